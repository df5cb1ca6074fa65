//! An intrinsic triangulation, which may have loops and double edges, and its flips to a weighted Delaunay one.

use super::error::FoldError;
use super::precise::Precise;
use super::vectors::{AngleSum, Complex, Motion};
use crate::real::Budget;

/// Triangle t has the corners 3t, 3t + 1 and 3t + 2. The same number names the side that runs on from a corner.
pub(crate) type Side = usize;

/// The share of a sum's terms that rounding may leave of a zero.
const ROUNDING: f64 = 1e-29;
/// A triangle with less than this share of a quadrilateral's area is taken to have none.
const SLIVER: f64 = 1e-20;
/// A twisted tube needs a flip for each twist, however few its edges.
const MAX_FLIPS: usize = 5_000_000;

pub(crate) fn next(side: Side) -> Side {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

pub(crate) fn previous(side: Side) -> Side {
    next(next(side))
}

pub(crate) fn sides_of(triangle: usize) -> [Side; 3] {
    [0, 1, 2].map(|index| 3 * triangle + index)
}

/// A point of the surface, and how the plane that it was given in lies on the triangle that holds it.
#[derive(Clone, Copy)]
pub(crate) struct BasePoint {
    pub point: Complex,
    pub triangle: usize,
    pub motion: Motion,
}

#[derive(Clone)]
pub(crate) struct Triangulation {
    /// The vertex at each corner.
    pub vertices: Vec<usize>,
    pub twins: Vec<Side>,
    /// Each corner's position, in a plane of its triangle's own.
    pub positions: Vec<Complex>,
    /// One corner at each vertex.
    pub corners: Vec<Side>,
    /// It is carried through every change, and so ties the last triangulation to the first.
    pub base_point: BasePoint,
}

/// The two triangles at a side, unfolded. Its corners are the side's start and end, then those to the left and right.
pub(super) struct Quadrilateral {
    pub vertices: [usize; 4],
    /// Measured from the start.
    points: [Complex; 4],
    /// For each corner, twice the signed area of the other three. They are all positive if it is convex.
    pub areas: [Precise; 4],
}

impl Quadrilateral {
    /// How far the side is from needing a flip, when each corner is lifted to its squared length less its weight.
    /// Within rounding it is zero.
    pub fn slack(&self, weights: [Precise; 4]) -> f64 {
        let mut sum = Precise::ZERO;
        let mut size = 0.0;
        for (corner, sign) in [(1, -1.0), (2, 1.0), (3, 1.0)] {
            let square = self.points[corner].squared_length();
            sum += (square - (weights[corner] - weights[0])) * self.areas[corner] * sign;
            size += (square + weights[corner]).rounded() * self.areas[corner].rounded().abs();
        }
        if sum.rounded().abs() <= ROUNDING * size { 0.0 } else { sum.rounded() }
    }

    /// The area that a triangle inside it must exceed to count.
    pub fn least_area(&self) -> Precise {
        (self.areas[2] + self.areas[3]) * SLIVER
    }

    /// Of the diagonal that a flip would make.
    pub fn squared_diagonal(&self) -> f64 {
        (self.points[2] - self.points[3]).squared_length().rounded()
    }

    pub fn is_convex(&self) -> bool {
        self.areas[..2].iter().all(|&area| area > self.least_area())
    }
}

impl Triangulation {
    /// The base point is the middle of the first triangle.
    pub fn new(vertices: Vec<usize>, twins: Vec<Side>, positions: Vec<Complex>) -> Triangulation {
        let mut corners = vec![0; vertices.iter().max().map_or(0, |last| last + 1)];
        for (corner, &vertex) in vertices.iter().enumerate() {
            corners[vertex] = corner;
        }
        let base_point = BasePoint { point: Complex::mean(&positions[..3]), triangle: 0, motion: Motion::identity() };
        Triangulation { vertices, twins, positions, corners, base_point }
    }

    pub fn vertex_count(&self) -> usize {
        self.corners.len()
    }

    pub fn triangle_count(&self) -> usize {
        self.twins.len() / 3
    }

    pub fn sides(&self) -> std::ops::Range<Side> {
        0..self.twins.len()
    }

    /// One side of each edge.
    pub fn edges(&self) -> impl Iterator<Item = Side> + '_ {
        self.sides().filter(|&side| side < self.twins[side])
    }

    pub fn ends(&self, side: Side) -> [usize; 2] {
        [side, next(side)].map(|corner| self.vertices[corner])
    }

    pub fn segment(&self, side: Side) -> [Complex; 2] {
        [side, next(side)].map(|corner| self.positions[corner])
    }

    pub fn along(&self, side: Side) -> Complex {
        self.positions[next(side)] - self.positions[side]
    }

    /// The two sides at a corner, as arrows that leave it, counterclockwise.
    pub fn arms(&self, corner: Side) -> [Complex; 2] {
        [next(corner), previous(corner)].map(|end| self.positions[end] - self.positions[corner])
    }

    /// From the plane of a side's triangle to that of its twin's.
    pub fn across(&self, side: Side) -> Motion {
        let [from, to] = self.segment(self.twins[side]);
        Motion::laying(self.segment(side), [to, from])
    }

    /// The corner that lies across a side, in the side's own plane.
    pub fn opposite(&self, side: Side) -> Complex {
        let twin = self.twins[side];
        self.across(twin).of(self.positions[previous(twin)])
    }

    /// The corners at a vertex, counterclockwise.
    pub fn fan(&self, vertex: usize) -> impl Iterator<Item = Side> + '_ {
        let first = self.corners[vertex];
        std::iter::successors(Some(first), move |&corner| Some(self.twins[previous(corner)]).filter(|&c| c != first))
    }

    /// 2π less the angles round each vertex.
    pub fn curvatures(&self) -> Vec<Precise> {
        let mut sums = vec![AngleSum::ZERO; self.vertex_count()];
        for corner in self.sides() {
            let [u, v] = self.arms(corner);
            sums[self.vertices[corner]].add(v.angle_from(u));
        }
        sums.into_iter().map(AngleSum::deficit).collect()
    }

    pub(super) fn quadrilateral(&self, side: Side) -> Quadrilateral {
        let [end, left] = self.arms(side);
        let right = self.opposite(side) - self.positions[side];
        Quadrilateral {
            vertices: [side, next(side), previous(side), previous(self.twins[side])].map(|c| self.vertices[c]),
            points: [Complex::default(), end, left, right],
            areas: [(end - right).cross(left - right), right.cross(left), right.cross(end), end.cross(left)],
        }
    }

    /// Moves the base point across a side, if it is in that side's triangle.
    pub(super) fn carry_base_point(&mut self, side: Side) {
        if self.base_point.triangle == side / 3 {
            self.base_point.motion = self.base_point.motion.then(self.across(side));
            self.base_point.triangle = self.twins[side] / 3;
        }
    }

    /// Gives sides new numbers, from the first of each pair to the second, and keeps them glued as they were.
    pub(super) fn renumber<const N: usize>(&mut self, moves: [[Side; 2]; N]) {
        let moved = |side: Side| moves.iter().find(|[old, _]| *old == side).map_or(side, |[_, new]| *new);
        for (side, twin) in moves.map(|[old, new]| (new, moved(self.twins[old]))) {
            (self.twins[side], self.twins[twin]) = (twin, side);
        }
    }

    pub(super) fn set_corner(&mut self, corner: Side, (vertex, position): (usize, Complex)) {
        self.vertices[corner] = vertex;
        self.positions[corner] = position;
        self.corners[vertex] = corner;
    }

    /// Replaces a side by the other diagonal of its quadrilateral. Gives the four sides round that.
    pub(super) fn flip(&mut self, side: Side) -> [Side; 4] {
        let twin = self.twins[side];
        self.carry_base_point(twin);
        let [start, end, left] = [side, next(side), previous(side)].map(|c| (self.vertices[c], self.positions[c]));
        let opposite = self.opposite(side);
        let right = (self.vertices[previous(twin)], opposite);

        self.renumber([
            [previous(side), next(side)],
            [next(twin), previous(side)],
            [previous(twin), next(twin)],
            [next(side), previous(twin)],
        ]);
        for (first, corners) in [(side, [right, left, start]), (twin, [left, right, end])] {
            for (corner, content) in [first, next(first), previous(first)].into_iter().zip(corners) {
                self.set_corner(corner, content);
            }
        }

        // Both new triangles are in the plane of the old one at `side`, so the base point only has to pick one.
        let BasePoint { point, triangle, motion } = self.base_point;
        if triangle == side / 3 && self.along(side).cross(motion.of(point) - opposite) < Precise::ZERO {
            self.base_point.triangle = twin / 3;
        }
        [next(side), previous(side), next(twin), previous(twin)]
    }

    /// Flips until every side is Delaunay for these weights, given that all but the `suspects` are. False means that
    /// some side needs a flip and cannot have one: a vertex is too light to appear in the triangulation.
    pub(super) fn make_delaunay(&mut self, weights: &[Precise], mut suspects: Vec<Side>) -> Result<bool, FoldError> {
        let mut flips = 0;
        while let Some(side) = suspects.pop() {
            let quadrilateral = self.quadrilateral(side);
            if quadrilateral.slack(quadrilateral.vertices.map(|vertex| weights[vertex])) < 0.0 {
                if !quadrilateral.is_convex() || side / 3 == self.twins[side] / 3 {
                    return Ok(false);
                }
                Budget::check()?;
                flips += 1;
                if flips > MAX_FLIPS {
                    return Err(FoldError::Triangulation);
                }
                suspects.extend(self.flip(side));
            }
        }
        Ok(true)
    }
}
