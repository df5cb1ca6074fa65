//! A surface's area, and the volume inside it.

use super::scalar::{arrow, cross, dot};
use super::{Geometry, Point, Surface, polygon};
use crate::real::{Error, Real};

/// In space, this adds one root for each face.
pub(crate) fn area(surface: &Surface) -> Real {
    let doubled = (0..surface.topology.face_count()).map(|face| match &surface.geometry {
        Geometry::Space(points) => {
            let normal = doubled_vector_area(surface, points, face);
            dot(&normal, &normal).sqrt()
        }
        Geometry::Flat(points) => {
            let corners = surface.topology.faces.corners(face);
            polygon::double_area(&points[corners.start as usize..corners.end as usize])
        }
    });
    doubled.sum::<Real>() / 2
}

/// The sum of the cones from the origin over the faces. A surface that is not in space has none.
pub(crate) fn volume(surface: &Surface) -> Result<Option<Real>, Error> {
    let Geometry::Space(points) = &surface.geometry else { return Ok(None) };
    let cone = |face: u32| {
        let corner = &points[surface.topology.faces.get(face)[0] as usize];
        dot(corner, &doubled_vector_area(surface, points, face))
    };
    ((0..surface.topology.face_count()).map(cone).sum::<Real>() / 6).abs().map(Some)
}

fn doubled_vector_area(surface: &Surface, points: &[Point], face: u32) -> [Real; 3] {
    let (first, rest) = surface.topology.faces.get(face).split_first().expect("a face has corners");
    let arms: Vec<[Real; 3]> =
        rest.iter().map(|&vertex| arrow(&points[*first as usize], &points[vertex as usize])).collect();
    let triangles: Vec<[Real; 3]> = arms.windows(2).map(|pair| cross(&pair[0], &pair[1])).collect();
    std::array::from_fn(|axis| triangles.iter().map(|triangle| triangle[axis].clone()).sum())
}
