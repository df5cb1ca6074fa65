//! How flat polygons fold: their creases, and the seams at which they are glued on the solid.

use super::folded::Folded;
use super::scene::Scene;
use super::vector::{Vector, arrow};

/// The solid's edges, where they cross the polygons of `flat`.
pub(super) fn creases(flat: &Scene, folded: &Folded) -> Vec<[Vector; 2]> {
    let of_face = |face: u32| {
        let first = flat.topology.faces.corners(face).start;
        let [x, y, _] = flat.at(first);
        let [dx, dy, _] = arrow(flat.at(first), flat.along(first, 1.0));
        let place = move |[along, up]: [f64; 2]| [x + along * dx - up * dy, y + along * dy + up * dx, 0.0];
        folded.solid.creases(face).map(move |ends| ends.map(place))
    };
    (0..flat.topology.face_count()).filter(|_| flat.is_flat && flat.is_coarse()).flat_map(of_face).collect()
}

/// Each glued edge of `flat`, as its parts on the solid. There are none if they would be too many to follow.
pub(super) fn seams(flat: &Scene, folded: &Folded) -> Vec<Vec<[Vector; 2]>> {
    let glued = flat.topology.edges().filter(|&side| flat.is_flat && flat.is_coarse() && !flat.is_cut(side));
    glued.map(|side| folded.trace([(side, 0.0), (side, 1.0)]).into_iter().map(|(_, ends)| ends).collect()).collect()
}
