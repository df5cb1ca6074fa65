//! Faces laid in the plane. The walk, the search and the pictures look surfaces up through these; the verifier does not.

use super::scalar::{Scalar, arrow, cross, dot};
use super::topology::Corner;
use super::{FlatPoint, Geometry, Point, Surface};
use crate::real::Real;

pub(crate) fn squared_length<T: Scalar>(surface: &Surface, side: Corner) -> T {
    squared_distance(surface, [side, surface.topology.next(side)])
}

/// The same between any two corners of one face.
pub(crate) fn squared_distance<T: Scalar>(surface: &Surface, [from, to]: [Corner; 2]) -> T {
    let topology = &surface.topology;
    match &surface.geometry {
        Geometry::Space(points) => {
            let along = arrow::<T, 3>(&points[topology.vertex(from) as usize], &points[topology.vertex(to) as usize]);
            dot(&along, &along)
        }
        Geometry::Flat(points) => {
            let along = arrow::<T, 2>(&points[from as usize], &points[to as usize]);
            dot(&along, &along)
        }
    }
}

/// Where `corner` lies when its face is placed with `side` running from (0, 0) to (1, 0).
///
/// A face in space needs one root for this, its area, whichever side and corner are asked for.
pub(crate) fn position<T: Scalar>(surface: &Surface, side: Corner, corner: Corner) -> [T; 2] {
    let topology = &surface.topology;
    let next = surface.topology.next(side);
    if corner == side || corner == next {
        return [T::integer((corner == next).into()), T::integer(0)];
    }
    let (x, y, scale) = match &surface.geometry {
        Geometry::Flat(points) => {
            let [u, v] = [next, corner].map(|end| arrow::<T, 2>(&points[side as usize], &points[end as usize]));
            (dot(&u, &v), u[0].clone() * v[1].clone() - u[1].clone() * v[0].clone(), dot(&u, &u))
        }
        Geometry::Space(points) => {
            let point = |corner: Corner| &points[topology.vertex(corner) as usize];
            let [u, v] = [next, corner].map(|end| arrow::<T, 3>(point(side), point(end)));
            let normal = normal::<T>(surface, points, topology.face(side));
            let area = dot(&normal, &normal).square_root();
            let y = if topology.face_size(side) == 3 { area } else { dot(&cross(&u, &v), &normal) / area };
            (dot(&u, &v), y, dot(&u, &u))
        }
    };
    [x / scale.clone(), y / scale]
}

/// An outward normal of a face: twice the vector area of one of its triangles.
fn normal<T: Scalar>(surface: &Surface, points: &[Point], face: u32) -> [T; 3] {
    let [a, b, c] = surface.spanning_corners(face).map(|corner| &points[surface.topology.vertex(corner) as usize]);
    cross(&arrow(a, b), &arrow(a, c))
}

/// A face at its true size.
pub(crate) fn polygon(surface: &Surface, face: u32) -> Vec<FlatPoint> {
    let corners = surface.topology.faces.corners(face);
    match &surface.geometry {
        Geometry::Flat(points) => corners.map(|corner| points[corner as usize].clone()).collect(),
        Geometry::Space(_) => {
            let first = corners.start;
            let length = squared_length::<Real>(surface, corners.start).sqrt();
            corners.map(|corner| position::<Real>(surface, first, corner).map(|x| x * &length)).collect()
        }
    }
}
