//! Places the triangles in space one after another, each hinged on one that is already placed.

use std::collections::VecDeque;

use super::precise::Precise;
use super::triangulation::{Side, Triangulation, sides_of};
use super::vectors::{Complex, Vector};

pub(crate) struct Layout {
    /// One for each vertex.
    pub points: Vec<Vector>,
    /// How far the triangles' corners are from those points, at most, as a share of the side that starts there.
    /// Lengths alone would not do: a polygon's two copies keep theirs when they are bent along a common diagonal.
    pub residual: f64,
}

/// Where a triangle's plane lies in space.
#[derive(Clone, Copy)]
struct Frame {
    origin: Vector,
    axes: [Vector; 2],
}

impl Frame {
    fn arrow(&self, arrow: Complex) -> Vector {
        self.axes[0].scaled(arrow.x) + self.axes[1].scaled(arrow.y)
    }

    fn point(&self, point: Complex) -> Vector {
        self.origin + self.arrow(point)
    }

    /// The frame of the triangle across a side, where the solid's inside has the angle of the vector `dihedral`.
    fn across(&self, mesh: &Triangulation, side: Side, dihedral: Complex) -> Frame {
        let twin = mesh.twins[side];
        let dihedral = dihedral.direction();
        let hinge = self.arrow(mesh.along(side)).direction();
        let normal = self.axes[0].cross(self.axes[1]);
        let inward = (normal.cross(hinge).scaled(dihedral.x) - normal.scaled(dihedral.y)).direction();
        // The twin runs against the hinge, and has its triangle on its left.
        let Complex { x, y } = mesh.along(twin).direction();
        let axes = [hinge.scaled(-x) - inward.scaled(y), inward.scaled(x) - hinge.scaled(y)];
        let turned = Frame { origin: Vector::default(), axes };
        Frame { origin: self.point(mesh.segment(side)[1]) - turned.arrow(mesh.positions[twin]), axes }
    }
}

impl Layout {
    /// `dihedral` gives the angle inside the solid at a side, as a vector. Each vertex stays where it is first placed.
    pub(super) fn new(mesh: &Triangulation, dihedral: impl Fn(Side) -> Complex) -> Layout {
        let axis = |index: usize| Vector([0, 1, 2].map(|each| f64::from(each == index).into()));
        let mut queue = VecDeque::from([(0, Frame { origin: Vector::default(), axes: [axis(0), axis(1)] })]);
        let mut points = vec![None; mesh.vertex_count()];
        let mut is_queued = vec![false; mesh.triangle_count()];
        is_queued[0] = true;
        let mut errors = Vec::new();
        while let Some((triangle, frame)) = queue.pop_front() {
            for side in sides_of(triangle) {
                let corner = frame.point(mesh.positions[side]);
                let miss = corner - *points[mesh.vertices[side]].get_or_insert(corner);
                errors.push((miss.dot(miss).rounded() / mesh.along(side).squared_length().rounded()).sqrt());
                let neighbour = mesh.twins[side] / 3;
                if !std::mem::replace(&mut is_queued[neighbour], true) {
                    queue.push_back((neighbour, frame.across(mesh, side, dihedral(side))));
                }
            }
        }
        Layout { points: points.into_iter().flatten().collect(), residual: largest(errors) }
    }
}

/// The largest relative error of a side's length, when the vertices are at these points.
pub(crate) fn residual(mesh: &Triangulation, points: &[Vector]) -> f64 {
    let error = |side: Side| {
        let [from, to] = mesh.ends(side).map(|vertex| points[vertex]);
        ((to - from).length() / mesh.along(side).length() - Precise::ONE).rounded().abs()
    };
    largest(mesh.sides().map(error))
}

/// An error that is no number counts as infinite.
pub(super) fn largest(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
}
