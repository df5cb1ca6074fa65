//! The verifier's own plane geometry: complex numbers, and the quotient of two vectors in a face.

use std::cmp::Ordering;

use crate::real::{Enclosure, Real};
use crate::surface::scalar::{Doubt, Scalar};
use crate::surface::topology::Corner;
use crate::surface::{Geometry, Surface};

#[derive(Clone)]
pub(crate) struct Complex<T> {
    pub re: T,
    pub im: T,
}

impl<T: Scalar> Complex<T> {
    pub fn real(n: i32) -> Self {
        Complex { re: T::integer(n), im: T::integer(0) }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Complex { re: self.re.clone() + other.re.clone(), im: self.im.clone() + other.im.clone() }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Complex { re: self.re.clone() - other.re.clone(), im: self.im.clone() - other.im.clone() }
    }

    pub fn times(&self, other: &Self) -> Self {
        let Complex { re: a, im: b } = self.clone();
        let Complex { re: c, im: d } = other.clone();
        Complex { re: a.clone() * c.clone() - b.clone() * d.clone(), im: a * d + b * c }
    }

    /// A number whose argument is the angle from `other` to `self`.
    pub fn seen_from(&self, other: &Self) -> Self {
        Complex { re: self.re.clone() * other.re.clone() + self.im.clone() * other.im.clone(), im: other.wedge(self) }
    }

    /// Positive when `other` points to the left of `self`.
    pub fn wedge(&self, other: &Self) -> T {
        self.re.clone() * other.im.clone() - self.im.clone() * other.re.clone()
    }

    pub fn side_of(&self, other: &Self) -> Result<Ordering, Doubt> {
        (self.re.clone() * other.im.clone()).order(self.im.clone() * other.re.clone())
    }

    pub fn squared_size(&self) -> T {
        self.re.clone() * self.re.clone() + self.im.clone() * self.im.clone()
    }

    /// The argument of a number in the closed upper half plane.
    pub fn angle(&self) -> Result<Enclosure, Doubt> {
        let size = self.squared_size().square_root();
        let [x, y] = [&self.re, &self.im].map(|part| (part.clone() / size.clone()).tight());
        Ok(Enclosure::angle(x?, y?))
    }
}

/// A face seen from one of its sides.
pub(super) struct View<'a, T> {
    surface: &'a Surface,
    side: Corner,
    base: [T; 3],
    along: [T; 3],
    pub squared_length: T,
}

fn coordinates<T: Scalar>(surface: &Surface, corner: Corner) -> [T; 3] {
    match &surface.geometry {
        Geometry::Space(points) => points[surface.topology.vertex(corner) as usize].each_ref().map(T::of),
        Geometry::Flat(points) => {
            [T::of(&points[corner as usize][0]), T::of(&points[corner as usize][1]), T::integer(0)]
        }
    }
}

fn difference<T: Scalar>([a, b, c]: [T; 3], [x, y, z]: &[T; 3]) -> [T; 3] {
    [a - x.clone(), b - y.clone(), c - z.clone()]
}

fn inner<T: Scalar>(u: &[T; 3], v: &[T; 3]) -> T {
    u[0].clone() * v[0].clone() + u[1].clone() * v[1].clone() + u[2].clone() * v[2].clone()
}

fn minor<T: Scalar>(u: &[T; 3], v: &[T; 3], i: usize, j: usize) -> T {
    u[i].clone() * v[j].clone() - u[j].clone() * v[i].clone()
}

fn outer<T: Scalar>(u: &[T; 3], v: &[T; 3]) -> [T; 3] {
    [minor(u, v, 1, 2), minor(u, v, 2, 0), minor(u, v, 0, 1)]
}

/// The squared distance between two corners of one face.
pub(super) fn squared_distance(surface: &Surface, from: Corner, to: Corner) -> Real {
    let along = difference(coordinates::<Real>(surface, to), &coordinates(surface, from));
    inner(&along, &along)
}

impl<'a, T: Scalar> View<'a, T> {
    pub fn new(surface: &'a Surface, side: Corner) -> Self {
        let base = coordinates(surface, side);
        let along = difference(coordinates(surface, surface.topology.next(side)), &base);
        View { surface, side, base, squared_length: inner(&along, &along), along }
    }

    /// The vector from the side's start to `corner`, divided by the side.
    pub fn locate(&self, corner: Corner) -> Complex<T> {
        let surface = self.surface;
        let topology = &self.surface.topology;
        if corner == self.side || corner == topology.next(self.side) {
            return Complex::real((corner != self.side).into());
        }
        let arm = difference(coordinates(surface, corner), &self.base);
        let area = match surface.geometry {
            Geometry::Flat(_) => minor(&self.along, &arm, 0, 1),
            Geometry::Space(_) if topology.face_size(corner) == 3 => {
                let normal = outer(&self.along, &arm);
                inner(&normal, &normal).square_root()
            }
            // Measuring against one normal for the whole face keeps to one root for it, which exact ties need.
            Geometry::Space(_) => {
                let [a, b, c] =
                    surface.spanning_corners(topology.face(corner)).map(|corner| coordinates::<T>(surface, corner));
                let normal = outer(&difference(b, &a), &difference(c, &a));
                inner(&outer(&self.along, &arm), &normal) / inner(&normal, &normal).square_root()
            }
        };
        Complex { re: inner(&self.along, &arm) / self.squared_length.clone(), im: area / self.squared_length.clone() }
    }

    /// Twice the face's area.
    pub fn area(&self) -> T {
        let topology = &self.surface.topology;
        let sides = topology.faces.corners(topology.face(self.side));
        sides.fold(T::integer(0), |sum, side| sum + self.locate(side).wedge(&self.locate(topology.next(side))))
            * self.squared_length.clone()
    }

    /// The angle at the side's start, as the quotient of that corner's two sides.
    pub fn corner_angle(&self) -> Complex<T> {
        self.locate(self.surface.topology.previous(self.side))
    }
}

/// The products of the first 1, 2, 3, ... factors. Each is a tree of logarithmic height, which keeps enclosures narrow.
pub(super) fn running_products<T: Scalar>(mut factors: Vec<Complex<T>>) -> Vec<Complex<T>> {
    let strides: Vec<usize> = (0..).map(|level| 1 << level).take_while(|&stride| stride < factors.len()).collect();
    // This is Brent and Kung's scan: up the tree, and then down it.
    let up = strides.iter().map(|&stride| (stride, 2 * stride));
    let down = strides.iter().rev().map(|&stride| (stride, 3 * stride));
    for (stride, first) in up.chain(down) {
        for index in (first - 1..factors.len()).step_by(2 * stride) {
            factors[index] = factors[index - stride].times(&factors[index]);
        }
    }
    factors
}
