//! Complex numbers and motions of the plane, over any kind of number, and the development of strips of faces.

use std::cmp::Ordering;
use std::convert::Infallible;

use rustc_hash::FxHashMap;

use crate::real::{Error, Real, Wide, balanced};
use crate::surface::curve::Leg;
use crate::surface::scalar::{Scalar, rotate};
use crate::surface::topology::Corner;
use crate::surface::{Surface, chart};

/// An estimate is this close to its value, in units of the longest edge.
const ESTIMATE_ERROR: f64 = 1e-14;

#[derive(Clone, Copy)]
pub(super) struct Complex<T> {
    pub x: T,
    pub y: T,
}

impl<T: Scalar> Complex<T> {
    pub fn real(x: T) -> Self {
        Complex { x, y: T::integer(0) }
    }

    pub fn zero() -> Self {
        Complex::real(T::integer(0))
    }

    pub fn one() -> Self {
        Complex::real(T::integer(1))
    }

    pub fn plus(&self, other: &Self) -> Self {
        Complex { x: self.x.clone() + other.x.clone(), y: self.y.clone() + other.y.clone() }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Complex { x: self.x.clone() - other.x.clone(), y: self.y.clone() - other.y.clone() }
    }

    pub fn times(&self, other: &Self) -> Self {
        let [x, y] = rotate([self.x.clone(), self.y.clone()], [other.x.clone(), other.y.clone()]);
        Complex { x, y }
    }

    pub fn times_conjugate(&self, other: &Self) -> Self {
        Complex { x: other.dot(self), y: other.wedge(self) }
    }

    pub fn scaled(&self, factor: &T) -> Self {
        Complex { x: self.x.clone() * factor.clone(), y: self.y.clone() * factor.clone() }
    }

    pub fn over(&self, divisor: &T) -> Self {
        Complex { x: self.x.clone() / divisor.clone(), y: self.y.clone() / divisor.clone() }
    }

    pub fn dot(&self, other: &Self) -> T {
        self.x.clone() * other.x.clone() + self.y.clone() * other.y.clone()
    }

    /// It is positive if `other` points to the left of this.
    pub fn wedge(&self, other: &Self) -> T {
        self.x.clone() * other.y.clone() - self.y.clone() * other.x.clone()
    }

    pub fn squared_length(&self) -> T {
        self.dot(self)
    }

    /// A quarter turn counterclockwise.
    pub fn perpendicular(&self) -> Self {
        Complex { x: T::integer(0) - self.y.clone(), y: self.x.clone() }
    }
}

impl Complex<Real> {
    pub fn enclosed(&self) -> Complex<Wide> {
        Complex { x: Wide::of(&self.x), y: Wide::of(&self.y) }
    }
}

impl Complex<Wide> {
    pub fn is_sharp(&self) -> bool {
        is_sharp(self.x) && is_sharp(self.y)
    }

    pub fn mid(&self) -> [f64; 2] {
        [self.x, self.y].map(|part| part.enclosure().mid())
    }

    /// The point in doubles. `exact` gives it again, for when this enclosure is too wide.
    pub fn estimate(&self, exact: impl FnOnce() -> Result<Complex<Real>, Error>) -> Result<[f64; 2], Error> {
        if self.is_sharp() {
            return Ok(self.mid());
        }
        let Complex { x, y } = exact()?;
        Ok([x.tight_enclosure()?.mid(), y.tight_enclosure()?.mid()])
    }
}

fn is_sharp(x: Wide) -> bool {
    x.enclosure().radius() < ESTIMATE_ERROR * x.enclosure().mid().abs().max(1.0)
}

/// The sign of a number from its enclosure, or failing that from its exact value.
pub(super) fn sign(quick: Wide, exact: impl FnOnce() -> Result<Real, Error>) -> Result<Ordering, Error> {
    quick.enclosure().sign().map_or_else(|| exact()?.sign(), Ok)
}

/// The centre of the circle through three points that are not on a line.
pub(super) fn circumcentre<T: Scalar>([a, b, c]: [&Complex<T>; 3]) -> Complex<T> {
    let (u, v) = (b.minus(a), c.minus(a));
    let numerator = u.scaled(&v.squared_length()).minus(&v.scaled(&u.squared_length()));
    a.plus(&numerator.perpendicular().over(&(T::integer(2) * u.wedge(&v))))
}

/// The map from `z` to `origin + axis * z`. The frame of a side takes 0 to its start and 1 to its end.
#[derive(Clone)]
pub(super) struct Motion<T> {
    pub origin: Complex<T>,
    pub axis: Complex<T>,
}

impl<T: Scalar> Motion<T> {
    pub fn about_origin(axis: Complex<T>) -> Self {
        Motion { origin: Complex::zero(), axis }
    }

    pub fn identity() -> Self {
        Motion::about_origin(Complex::one())
    }

    /// The motion that turns by `axis`, and takes `from` to `to`.
    pub fn taking(from: &Complex<T>, to: &Complex<T>, axis: Complex<T>) -> Self {
        Motion { origin: to.minus(&axis.times(from)), axis }
    }

    pub fn apply(&self, z: &Complex<T>) -> Complex<T> {
        self.origin.plus(&self.axis.times(z))
    }

    /// The point that goes to `z`. The motion must be rigid.
    pub fn undo(&self, z: &Complex<T>) -> Complex<T> {
        z.minus(&self.origin).times_conjugate(&self.axis)
    }

    /// `inner`, and then this.
    pub fn after(&self, inner: &Self) -> Self {
        Motion { origin: self.apply(&inner.origin), axis: self.axis.times(&inner.axis) }
    }
}

/// Charts of a surface's faces. Neighbouring paths cross the same faces, so each position is worked out once.
pub(super) struct Charts<'a, T> {
    pub surface: &'a Surface,
    positions: FxHashMap<[Corner; 2], Complex<T>>,
}

impl<'a, T: Scalar> Charts<'a, T> {
    pub fn new(surface: &'a Surface) -> Self {
        Charts { surface, positions: FxHashMap::default() }
    }

    /// Where a corner lies in the frame of a side of its face.
    pub fn position(&mut self, side: Corner, corner: Corner) -> Complex<T> {
        let charted = || {
            let [x, y] = chart::position(self.surface, side, corner);
            Complex { x, y }
        };
        self.positions.entry([side, corner]).or_insert_with(charted).clone()
    }

    fn frame_between(&mut self, side: Corner, from: Corner, to: Corner) -> Motion<T> {
        let origin = self.position(side, from);
        Motion { axis: self.position(side, to).minus(&origin), origin }
    }

    /// The frame of `other` within that of `side`, in one face.
    pub fn frame(&mut self, side: Corner, other: Corner) -> Motion<T> {
        self.frame_between(side, other, self.surface.topology.next(other))
    }

    /// The frame of the twin of `exit` within that of `side`.
    pub fn frame_across(&mut self, side: Corner, exit: Corner) -> Motion<T> {
        self.frame_between(side, self.surface.topology.next(exit), exit)
    }

    /// The quotient of a corner's two sides, which takes its frame to that of the next corner round its vertex.
    pub fn rotation(&mut self, corner: Corner) -> Complex<T> {
        self.position(corner, self.surface.topology.previous(corner))
    }

    /// The product of those rotations from one corner to another at the same vertex: a full lap if they are the same.
    pub fn rotation_between(&mut self, from: Corner, to: Corner) -> Complex<T> {
        let fan = self.surface.topology.fan(from).skip(1).take_while(|&corner| corner != to);
        let rotations = [from].into_iter().chain(fan).map(|corner| self.rotation(corner)).collect();
        let Ok(product) = balanced(rotations, |a: Complex<T>, b| Ok::<_, Infallible>(a.times(&b)));
        product.unwrap_or_else(Complex::one)
    }

    /// The frame of a path's last corner within that of its first. The vertices between its legs must be flat.
    pub fn develop(&mut self, legs: &[Leg]) -> Motion<T> {
        let mut steps = Vec::new();
        for (index, leg) in legs.iter().enumerate() {
            if index > 0 && legs[index - 1].end != leg.start {
                steps.push(Motion::about_origin(self.rotation_between(legs[index - 1].end, leg.start)));
            }
            let mut entry = leg.start;
            for &exit in &leg.crossings {
                steps.push(self.frame_across(entry, exit));
                entry = self.surface.topology.twin(exit);
            }
            steps.push(self.frame(entry, leg.end));
        }
        // A balanced product keeps enclosures narrow and expressions shallow.
        let Ok(motion) = balanced(steps, |outer: Motion<T>, inner| Ok::<_, Infallible>(outer.after(&inner)));
        motion.unwrap_or_else(Motion::identity)
    }
}
