//! An approximate solid, scaled to fit the unit ball, and the way from the surface to it.

use crate::embedding::{Embedding, OnSolid, Position, Station};
use crate::surface::topology::Corner;

/// The two sides of a doubly covered polygon are drawn this far from its plane, so that one hides the other.
const HALF_THICKNESS: f64 = 0.008;

#[derive(Clone, Copy)]
pub(super) struct Folded<'a> {
    pub solid: &'a Embedding,
    centre: Position,
    radius: f64,
}

impl<'a> Folded<'a> {
    pub fn new(solid: &'a Embedding) -> Folded<'a> {
        let points = || solid.images.iter().map(|image| image.shape);
        let bound = |axis: usize, pick: fn(f64, f64) -> f64| points().map(|point| point[axis]).fold(0.0, pick);
        let centre = [0, 1, 2].map(|axis| (bound(axis, f64::min) + bound(axis, f64::max)) / 2.0);
        let distance = |[x, y, z]: Position| (x - centre[0]).hypot(y - centre[1]).hypot(z - centre[2]);
        Folded { solid, centre, radius: points().map(distance).fold(0.0, f64::max) }
    }

    /// The surface's own length of one unit here.
    pub fn unit(&self) -> f64 {
        self.solid.at_true_size([self.radius])[0]
    }

    fn place(&self, face: u32, point: Position) -> Position {
        let [x, y, z] = [0, 1, 2].map(|axis| (point[axis] - self.centre[axis]) / self.radius);
        match (self.solid.is_flat, face) {
            (false, _) => [x, y, z],
            (true, 0) => [x, y, -HALF_THICKNESS],
            (true, _) => [x, y, HALF_THICKNESS],
        }
    }

    /// A corner of one of the solid's own faces.
    pub fn corner(&self, corner: Corner) -> Position {
        let topology = &self.solid.topology;
        self.place(topology.face(corner), self.solid.point(topology.vertex(corner)))
    }

    /// A vertex of the surface.
    pub fn vertex(&self, vertex: u32) -> Position {
        let OnSolid { face, shape } = self.solid.images[vertex as usize];
        self.place(face, shape)
    }

    /// The parts of a segment across a face of the surface, each with its face of the solid.
    pub fn trace(&self, ends: [Station; 2]) -> Vec<(u32, [Position; 2])> {
        let placed = |OnSolid { face, shape }: OnSolid<[Position; 2]>| (face, shape.map(|end| self.place(face, end)));
        self.solid.trace(ends).into_iter().map(placed).collect()
    }

    pub fn cover(&self, corners: &[Station]) -> Vec<Vec<Position>> {
        let placed = |part: OnSolid<Vec<Position>>| part.shape.iter().map(|&end| self.place(part.face, end)).collect();
        self.solid.cover(corners).into_iter().map(placed).collect()
    }

    pub fn caption(&self) -> String {
        let what = if self.solid.is_flat { "the flat solid" } else { "the solid" };
        format!("{what} that it folds to: {}", self.solid.caveat())
    }
}
