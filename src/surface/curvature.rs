//! The angles at corners and the curvature of vertices.

use std::cmp::Ordering;

use super::scalar::{Doubt, Scalar, dot, rotate, settle};
use super::topology::Corner;
use super::{Surface, chart};
use crate::real::{Budget, Enclosure, Error, Real, Wide, balanced};

/// A corner's angle as a complex number: the quotient of its two sides.
pub(crate) fn rotation<T: Scalar>(surface: &Surface, corner: Corner) -> [T; 2] {
    chart::position(surface, corner, surface.topology.previous(corner))
}

/// The cosine and sine of a corner's angle, tightly enclosed.
pub(crate) fn cosine_and_sine(surface: &Surface, corner: Corner) -> Result<[Enclosure; 2], Error> {
    fn unit<T: Scalar>(surface: &Surface, corner: Corner) -> Result<[Enclosure; 2], Doubt> {
        let vector = rotation::<T>(surface, corner);
        let length = dot(&vector, &vector).square_root();
        let [x, y] = vector.map(|part| (part / length.clone()).tight());
        Ok([x?, y?])
    }
    settle(unit::<Wide>(surface, corner), || unit::<Real>(surface, corner))
}

/// 2π less the angles round a vertex.
#[derive(Clone, Copy)]
pub(crate) struct Curvature {
    /// This is exact.
    pub sign: Ordering,
    /// In radians, to about six digits however small it is.
    pub estimate: f64,
}

/// `total` encloses the sum of the angles at `vertex`.
pub(crate) fn curvature(surface: &Surface, vertex: u32, total: Enclosure) -> Result<Curvature, Error> {
    let rough = Enclosure::PI + Enclosure::PI - total;
    if let Some(sign) = rough.sign().filter(|_| rough.radius() < 1e-7 * rough.mid().abs()) {
        return Ok(Curvature { sign, estimate: rough.mid() });
    }
    // The curvature is tiny. The sides' lengths cancel round the fan, so the product is the unit vector at minus it.
    let fan = surface.topology.fan(surface.topology.first_corner(vertex));
    let product =
        balanced(fan.map(|corner| rotation::<Real>(surface, corner)).collect(), |a, b| Ok::<_, Error>(rotate(a, b)))?;
    let sine = product.map_or_else(|| 0.into(), |[_, sine]| -sine);
    Ok(Curvature { sign: sine.sign()?, estimate: sine.to_f64()?.asin() })
}

/// The curvature of one vertex, when its angles are not at hand.
pub(crate) fn at_vertex(surface: &Surface, vertex: u32) -> Result<Curvature, Error> {
    Budget::check()?;
    let mut total = Enclosure::ZERO;
    for corner in surface.topology.fan(surface.topology.first_corner(vertex)) {
        let [cosine, sine] = cosine_and_sine(surface, corner)?;
        total = total + Enclosure::angle(cosine, sine);
    }
    curvature(surface, vertex, total)
}

pub(crate) fn curved_vertices(surface: &Surface) -> Result<Vec<bool>, Error> {
    (0..surface.topology.vertex_count()).map(|vertex| Ok(at_vertex(surface, vertex)?.sign.is_ne())).collect()
}
