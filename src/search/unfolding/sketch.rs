//! An unfolding in doubles, for pictures: where the edges lie in the net, and where the cut locus lies on the faces.

use crate::search::metric::Vector;
use crate::surface::topology::Corner;

/// A point of a face, as a weighted mean of three of its corners.
#[derive(Clone, Copy)]
pub(crate) struct FacePoint {
    pub corners: [Corner; 3],
    pub weights: [f64; 3],
}

impl FacePoint {
    pub fn at(corner: Corner) -> FacePoint {
        FacePoint { corners: [corner; 3], weights: [1.0, 0.0, 0.0] }
    }

    /// Where it lies, given where the corners do.
    pub fn among(self, place: impl Fn(Corner) -> [f64; 3]) -> [f64; 3] {
        let corners = self.corners.map(place);
        [0, 1, 2].map(|axis| (0..3).map(|index| self.weights[index] * corners[index][axis]).sum())
    }
}

/// A stretch of an edge that lies inside the net.
pub(crate) struct Crease {
    pub side: Corner,
    pub ends: [Vector; 2],
}

pub(crate) struct SketchedArc {
    pub in_net: [Vector; 2],
    /// Its straight pieces within faces, in order.
    pub on_faces: Vec<[FacePoint; 2]>,
}

pub(crate) struct SketchedNode {
    pub distance: f64,
    pub on_face: Option<FacePoint>,
}

/// Lengths are in units of the longest edge.
pub(crate) struct Sketch {
    pub outline: Vec<Vector>,
    pub creases: Vec<Crease>,
    pub nodes: Vec<SketchedNode>,
    pub arcs: Vec<SketchedArc>,
}

impl Sketch {
    /// Whether an arc that is long enough to see was lost behind a face too thin for doubles.
    pub fn lacks_arcs(&self) -> bool {
        let length = |[from, to]: [Vector; 2]| (to[0] - from[0]).hypot(to[1] - from[1]);
        self.arcs.iter().any(|arc| arc.on_faces.is_empty() && length(arc.in_net) > 1e-3)
    }
}
