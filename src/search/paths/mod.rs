//! Shortest paths from one vertex.
//!
//! Windows of rays spread from the source, and from each saddle that they reach, in doubles with proved errors. They
//! decide no tie, and leave an enclosure of each vertex's distance and the few narrow directions that its shortest paths
//! can come from. That answers a question about distances. For paths, the sweep then lists the true legs in those
//! directions, back from the target, and the lengths of the routes that they form are compared exactly.
//!
//! - `rounding.rs` has the allowances that keep every bound on its safe side.
//! - `triangulation.rs` cuts the faces into triangles and measures them.
//! - `measurements.rs` keeps that, and the sweep's metric, for the next question.
//! - `clusters.rs` finds the vertices that all but coincide.
//! - `window.rs` takes one window across a triangle.
//! - `shadow.rs` gives the directions in which paths go on from a saddle.
//! - `propagation.rs` sends all the windows, nearest first, and drops those that are proved too long.
//! - `candidates.rs` lists the legs that may be of use.
//! - `network.rs` picks the shortest routes along them.
//! - `samples.rs` estimates distances inside the faces, for pictures.

mod candidates;
mod clusters;
mod measurements;
mod network;
mod propagation;
mod rounding;
mod samples;
mod shadow;
mod triangulation;
mod window;

use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::real::{Enclosure, Error, Real};
use crate::surface::Surface;
use crate::surface::curve::Leg;
use crate::surface::fault::Failure;
use crate::surface::path::Path;
use crate::surface::verify::verify_path;
use measurements::Measurements;
use network::{Network, Ties};
use propagation::{Bounds, Reached, propagate};
pub(crate) use samples::{Lattice, Samples, sample_distances};

/// The most tied paths that are listed between two points, and the most segments that they may have in all.
pub(crate) const MAX_PATHS: usize = 10_000;
const MAX_SEGMENTS: usize = 1_000_000;

/// All shortest paths from one vertex to some targets, proved so. Its methods take only those targets.
pub(crate) struct ShortestPaths {
    surface: Rc<Surface>,
    network: Network,
}

impl ShortestPaths {
    pub fn new(surface: &Rc<Surface>, from: u32, targets: &[u32]) -> Result<ShortestPaths, Error> {
        let measurements = Measurements::of(surface)?;
        let reached = propagate(&measurements.triangulation, from, targets, &mut |_, _, _| ())?;
        let network = solve(surface, &measurements, &reached, from, targets, Ties::Decide)?;
        Ok(ShortestPaths { surface: surface.clone(), network })
    }

    pub fn distance(&self, target: u32) -> Real {
        self.network.distance(target)
    }

    /// The last legs of the shortest paths to a vertex, each with the vertex that it starts at. The source has none.
    fn ways_into(&self, vertex: u32) -> impl Iterator<Item = (u32, &Leg)> {
        let legs = self.network.last_legs.get(&vertex).into_iter().flatten();
        legs.map(|leg| (self.surface.topology.vertex(leg.start), leg))
    }

    /// Whether a path from the source to a target is one of them.
    pub fn includes(&self, path: &Path) -> bool {
        let topology = &self.surface.topology;
        let is_tight =
            |leg: &Leg| self.ways_into(topology.vertex(leg.end)).any(|(_, way)| *way == leg.canonical(topology));
        path.legs.iter().all(is_tight)
    }

    /// How many paths tie, without listing them.
    pub fn count(&self, target: u32) -> BigUint {
        let mut counts = FxHashMap::<u32, BigUint>::default();
        let mut pending = vec![target];
        while let Some(&vertex) = pending.last() {
            let starts = || self.ways_into(vertex).map(|(start, _)| start);
            if let Some(start) = starts().find(|start| !counts.contains_key(start)) {
                pending.push(start);
                continue;
            }
            let count: BigUint = starts().map(|start| &counts[&start]).sum();
            // The source has no way in, and one path.
            counts.insert(vertex, count.max(1u32.into()));
            pending.pop();
        }
        counts.remove(&target).unwrap_or_default()
    }

    /// The legs of each path that ties. The source's own has none.
    pub fn routes(&self, target: u32) -> impl Iterator<Item = Vec<Leg>> {
        // From the target backwards, each vertex of the next route and which way into it is taken.
        let mut choices = vec![(target, 0)];
        std::iter::from_fn(move || {
            let way = |&(vertex, index): &(u32, usize)| self.ways_into(vertex).nth(index);
            while let Some((start, _)) = way(choices.last()?) {
                choices.push((start, 0));
            }
            let legs = choices.iter().rev().filter_map(way).map(|(_, leg)| leg.clone()).collect();
            while let Some((vertex, index)) = choices.pop() {
                if way(&(vertex, index + 1)).is_some() {
                    choices.push((vertex, index + 1));
                    break;
                }
            }
            Some(legs)
        })
    }

    /// The first `most` of the paths that tie, verified, or fewer at the limit on their segments. The source has none.
    pub fn paths(&self, target: u32, most: usize) -> Result<Vec<Path>, Failure> {
        let mut paths = Vec::new();
        let mut segments = 0;
        for legs in self.routes(target).filter(|legs| !legs.is_empty()).take(most) {
            let path = verify_path(&self.surface, legs)?;
            segments += path.segments();
            paths.push(path);
            if segments >= MAX_SEGMENTS {
                break;
            }
        }
        Ok(paths)
    }
}

/// The exact part: from the enclosed distances to the shortest routes.
fn solve(
    surface: &Rc<Surface>,
    measurements: &Measurements,
    reached: &Reached,
    from: u32,
    targets: &[u32],
    ties: Ties,
) -> Result<Network, Error> {
    let legs_into = candidates::candidates(surface, measurements, reached, from, targets)?;
    Network::solve(surface, from, &legs_into, |vertex| reached.bounds[vertex as usize].upper, ties)
}

/// The distance to each vertex, in decimal, to within half a unit of its twelfth significant digit.
pub(crate) fn distances(surface: &Rc<Surface>, from: u32) -> Result<Vec<String>, Error> {
    let measurements = Measurements::of(surface)?;
    let reached = propagate(&measurements.triangulation, from, &[], &mut |_, _, _| ())?;
    let unit = &measurements.triangulation.unit;
    let mut distances = Vec::new();
    let mut doubtful = Vec::new();
    for (vertex, &bounds) in (0..surface.topology.vertex_count()).zip(&reached.bounds) {
        let digits = if vertex == from { Some("0".into()) } else { twelve_digits(bounds, unit)? };
        doubtful.extend(digits.is_none().then_some(vertex));
        distances.push(digits.unwrap_or_default());
    }

    if !doubtful.is_empty() {
        let network = solve(surface, &measurements, &reached, from, &doubtful, Ties::Ignore)?;
        for vertex in doubtful {
            distances[vertex as usize] = network.distance_digits(vertex, 17)?;
        }
    }
    Ok(distances)
}

/// The middle of the bounds, if they are close enough for it to stand for the distance.
fn twelve_digits(Bounds { lower, upper }: Bounds, unit: &Real) -> Result<Option<String>, Error> {
    let middle = Enclosure::around((lower + upper) / 2.0, (upper - lower) / 2.0);
    let Some(exact) = Some(middle.mid()).filter(|mid| mid.is_normal() && lower > 0.0) else { return Ok(None) };
    let text = match middle.mid() * unit.enclosure().mid() {
        scaled if scaled.is_normal() && unit.enclosure().radius() == 0.0 => format!("{scaled:?}"),
        _ => Real::from_f64(exact).map_or(Ok(String::new()), |exact| (exact * unit).significant(17))?,
    };

    // A number that begins with the digit d is under d + 1 units of that place. Writing it down adds a rounding.
    let leading = text.bytes().find(|byte| (b'1'..=b'9').contains(byte)).map_or(9, |byte| byte - b'0');
    let relative_error = middle.radius() / lower + f64::EPSILON;
    Ok((relative_error * f64::from(leading + 1) < 4.99e-12).then_some(text))
}
