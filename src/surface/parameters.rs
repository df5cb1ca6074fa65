//! What there is to say about a surface: convexity, and the parameters in the paper's main theorem.

use super::scalar::{Doubt, Scalar, dot, height, settle};
use super::topology::Corner;
use super::{Geometry, Point, Surface, chart, curvature};
use crate::real::{Budget, Error, Real, Wide};

/// The counts are exact. The lengths are those of the parts that doubles picked as extreme, so they are good to
/// about twelve digits.
pub(crate) struct Parameters {
    /// The numbers of vertices with negative, zero and positive curvature.
    pub by_curvature: [u32; 3],
    /// ε, the least absolute curvature of a curved vertex, in radians.
    pub epsilon: Option<f64>,
    /// L.
    pub longest_edge: Real,
    /// ℓ, the least distance within a face between a vertex and a side that does not touch it.
    pub narrowest: Real,
    /// Δ.
    pub largest_degree: u32,
}

impl Parameters {
    pub fn of(surface: &Surface) -> Result<Parameters, Error> {
        let topology = &surface.topology;
        let mut by_curvature = [0; 3];
        let mut epsilon = None::<f64>;
        let mut largest_degree = 0;
        for vertex in 0..topology.vertex_count() {
            largest_degree = largest_degree.max(topology.fan(topology.first_corner(vertex)).count() as u32);
            let curvature = curvature::at_vertex(surface, vertex)?;
            by_curvature[(curvature.sign as i8 + 1) as usize] += 1;
            if curvature.sign.is_ne() {
                epsilon = Some(curvature.estimate.abs().min(epsilon.unwrap_or(f64::INFINITY)));
            }
        }

        let narrowest = narrowest(surface)?;
        Ok(Parameters { by_curvature, epsilon, longest_edge: longest_edge(surface)?, narrowest, largest_degree })
    }

    pub fn is_intrinsically_convex(&self, surface: &Surface) -> bool {
        surface.topology.genus() == 0 && self.by_curvature[0] == 0
    }

    /// The number of curved vertices, which is the paper's n.
    pub fn curved(&self) -> u32 {
        self.by_curvature[0] + self.by_curvature[2]
    }

    /// `lg(L/ℓ)`.
    pub fn aspect_log2(&self) -> Result<f64, Error> {
        (&self.longest_edge / &self.narrowest).log2()
    }

    /// The logarithm of the theorem's bound on segments, `n L^2 / (ε^2 ℓ^2)`, without its constant factor.
    pub fn segment_bound_log2(&self) -> Result<Option<f64>, Error> {
        let aspect = self.aspect_log2()?;
        Ok(self.epsilon.map(|epsilon| f64::from(self.curved()).log2() + 2.0 * (aspect - epsilon.log2())))
    }
}

/// The least distance within a face between a vertex and a side that does not touch it.
fn narrowest(surface: &Surface) -> Result<Real, Error> {
    let topology = &surface.topology;
    let mut least_size = f64::INFINITY;
    let mut nearest = [0; 2];
    for side in topology.corners() {
        Budget::check()?;
        // In a convex face, the corner nearest to a side is next to one of its ends.
        for corner in [topology.after(side, 2), topology.previous(side)] {
            let size =
                log2(squared_distance::<Wide>(surface, side, corner), || squared_distance(surface, side, corner))?;
            if size < least_size {
                least_size = size;
                nearest = [side, corner];
            }
        }
    }
    let [side, corner] = nearest;
    Ok(settle(Err(Doubt::Unsure), || squared_distance::<Real>(surface, side, corner))?.sqrt())
}

/// The binary logarithm of a number, from its enclosure if that is sharp.
fn log2(quick: Result<Wide, Doubt>, exact: impl FnOnce() -> Result<Real, Doubt>) -> Result<f64, Error> {
    let sharp = quick.ok().map(Wide::enclosure).filter(|x| x.radius() < 1e-13 * x.mid());
    settle(sharp.map(|x| x.mid().log2()).ok_or(Doubt::Unsure), || Ok(exact()?.log2()?))
}

/// The length of the edge that doubles pick as longest. Another may be longer in about the thirteenth digit.
pub(crate) fn longest_edge(surface: &Surface) -> Result<Real, Error> {
    let mut greatest_size = f64::NEG_INFINITY;
    let mut longest = 0;
    for side in surface.topology.edges() {
        let size = log2(Ok(chart::squared_length(surface, side)), || Ok(chart::squared_length(surface, side)))?;
        if size > greatest_size {
            greatest_size = size;
            longest = side;
        }
    }
    Ok(chart::squared_length::<Real>(surface, longest).sqrt())
}

fn squared_distance<T: Scalar>(surface: &Surface, side: Corner, corner: Corner) -> Result<T, Doubt> {
    let [x, y] = chart::position::<T>(surface, side, corner);
    // The three cases agree where they meet, so a double may choose between them.
    let beyond = match x.tight()?.mid() {
        ..0.0 => x,
        0.0..=1.0 => T::integer(0),
        _ => x - T::integer(1),
    };
    let offset = [beyond, y];
    Ok(dot(&offset, &offset) * chart::squared_length(surface, side))
}

/// For a surface in space, whether it bounds a convex solid. Otherwise, whether it is the surface of one, which by
/// Alexandrov's theorem is so for a sphere with no negative curvature.
pub(crate) fn is_convex(surface: &Surface) -> Result<bool, Error> {
    is_convex_solid(surface)?.map_or_else(|| Ok(Parameters::of(surface)?.is_intrinsically_convex(surface)), Ok)
}

/// Whether a surface in space bounds a convex solid: its edges all bend one way, a point is behind all its faces, and
/// a ray from that point meets just one face. `None` for a surface that has no place in space.
fn is_convex_solid(surface: &Surface) -> Result<Option<bool>, Error> {
    let Geometry::Space(points) = &surface.geometry else { return Ok(None) };
    let topology = &surface.topology;
    let point = |corner: Corner| &points[topology.vertex(corner) as usize];
    let over = |face: u32, other: &Point| {
        let [a, b, c] = surface.spanning_corners(face).map(point);
        height(a, b, c, other)
    };
    let mean = |points: &[&Point]| -> Point {
        std::array::from_fn(|axis| points.iter().map(|point| point[axis].clone()).sum::<Real>() / points.len() as i64)
    };

    let [a, b, c] = surface.spanning_corners(0).map(point);
    let mut apex = None;
    for candidate in points {
        apex = Some((candidate, over(0, candidate)?)).filter(|(_, side)| side.is_ne());
        if apex.is_some() {
            break;
        }
    }
    let Some((apex, inside)) = apex else { return Ok(Some(false)) };

    let centre = mean(&[a, b, c, apex]);
    let target = mean(&[a, b, c]);
    for face in 0..topology.face_count() {
        Budget::check()?;
        let mut is_hit = face != 0;
        for side in topology.faces.corners(face) {
            is_hit = is_hit && height(&centre, point(side), point(topology.next(side)), &target)? != inside;
            let twin = topology.twin(side);
            for far in surface.spanning_corners(topology.face(twin)).into_iter().filter(|_| side < twin) {
                let is_shared = [side, twin].iter().any(|&end| topology.vertex(end) == topology.vertex(far));
                if !is_shared && over(face, point(far))? == inside.reverse() {
                    return Ok(Some(false));
                }
            }
        }
        if is_hit || over(face, &centre)? != inside {
            return Ok(Some(false));
        }
    }
    Ok(Some(true))
}
