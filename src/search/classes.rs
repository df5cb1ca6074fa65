//! Curves and bands, sorted into classes under the surface's isometries.
//!
//! Isometries act on the runs between curved vertices, so everything is described by those. Flat vertices, and the way
//! that the surface is cut into faces, then play no part.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::certifier::Certifier;
use super::effort::Effort;
use super::graph::Graph;
use super::query::Kind;
use super::space::SearchSpace;
use super::standard_form::standard_form;
use super::symmetry::{self, Isometry, RotationSystem};
use crate::real::{Budget, Error, Real};
use crate::surface::Surface;
use crate::surface::band::Band;
use crate::surface::curve::{Curve, Leg};

/// One way to name a curve or a band.
struct Name {
    /// A curve through a curved vertex, or else a rim with the band on its left.
    legs: Vec<Leg>,
    is_rim: bool,
    /// For one closed geodesic of a band, its distance from that rim.
    clearance: Option<Real>,
}

/// All the names of one curve or band.
pub(super) struct Member {
    names: Vec<Name>,
}

impl Member {
    pub fn of_band(band: &Band) -> Member {
        let name = |rim: &Vec<Leg>| Name { legs: rim.clone(), is_rim: true, clearance: None };
        Member { names: band.rims.iter().map(name).collect() }
    }

    /// A curve that meets no stop has no runs, so it is named by the rims of its band.
    pub fn of_curve(curve: &Curve, space: &SearchSpace) -> Result<Member, Error> {
        let meets_stop = curve.vertices().any(|vertex| space.stops[vertex as usize]);
        let Some(band) = (if meets_stop { None } else { Band::round(curve)? }) else {
            return Ok(Member { names: vec![Name { legs: curve.legs.clone(), is_rim: false, clearance: None }] });
        };
        let name = |(legs, clearance)| Name { legs, is_rim: true, clearance: Some(clearance) };
        Ok(Member { names: band.rims.into_iter().zip(band.clearances).map(name).collect() })
    }
}

/// For each member, the index of the first one in its class. None may be longer than `reach`.
///
/// `space` stops at the curved vertices alone. On a flat torus it stops at one vertex, which isometries must then fix;
/// that loses only translations.
pub(super) fn classify(
    surface: &Rc<Surface>,
    space: &SearchSpace,
    members: &[Member],
    reach: f64,
) -> Result<Vec<usize>, Error> {
    let topology = &surface.topology;
    let short = symmetry::determining_length(space);
    let long = reach.max(short);
    let mut certifier = Certifier::new(surface, space, Kind::Any);
    let graph = Graph::new(space, 1.001 * long)?;
    let rings = |length| RotationSystem::new(&graph, topology.vertex_count(), length, 1.001 * long);
    let isometries = symmetry::isometries(&graph, &space.metric, &mut certifier, &rings(short)?)?;
    let rings = rings(long)?;

    // A leg lies on one rim at most in each direction, so any of its legs stands for a rim.
    let mut known = FxHashMap::<&[Leg], Vec<(usize, &Name)>>::default();
    for (index, member) in members.iter().enumerate() {
        for name in &member.names {
            for key in name.legs.chunks(if name.is_rim { 1 } else { name.legs.len() }) {
                known.entry(key).or_default().push((index, name));
            }
        }
    }

    let mut firsts: Vec<usize> = (0..members.len()).collect();
    for (index, name) in members.iter().map(|member| &member.names[0]).enumerate() {
        if firsts[index] != index {
            continue;
        }
        let walk = runs_of(&name.legs, space, &graph, &mut certifier)?;
        for isometry in &isometries {
            Budget::check()?;
            let image: Vec<u32> = walk.iter().map(|&run| rings.image(isometry, run)).collect();
            let key = key_of(certifier.legs_of_walk(&graph, &image)?, name.is_rim, isometry, surface);
            for &(other, other_name) in known.get(&key[..]).into_iter().flatten() {
                let is_as_far = match name.clearance.as_ref().zip(other_name.clearance.as_ref()) {
                    Some((a, b)) => a.compare(b)?.is_eq(),
                    None => true,
                };
                if other_name.is_rim == name.is_rim && is_as_far {
                    firsts[other] = index;
                }
            }
        }
    }
    Ok(firsts)
}

/// What the image of a name is looked up by.
fn key_of(image: Vec<Leg>, is_rim: bool, isometry: &Isometry, surface: &Surface) -> Vec<Leg> {
    match is_rim {
        false => standard_form(&surface.topology, image),
        // A mirror puts the band on the right, so the rim is to be run the other way.
        true if isometry.is_mirror() => vec![image[0].reversed(&surface.topology)],
        true => vec![image[0].clone()],
    }
}

/// The runs that a closed chain of legs is made of.
fn runs_of(legs: &[Leg], space: &SearchSpace, graph: &Graph, certifier: &mut Certifier) -> Result<Vec<u32>, Error> {
    let surface = certifier.surface.clone();
    let mut walk = Vec::new();
    for leg in legs {
        let vertex = surface.topology.vertex(leg.start);
        if space.stops[vertex as usize] {
            let direction = space.metric.direction_of(&surface, leg)?;
            for run in graph.leaving(vertex).filter(|&run| graph.run(run).departure().overlaps(direction)) {
                walk.extend((certifier.legs(graph, run)?[0] == *leg).then_some(run));
            }
        }
    }
    Ok(walk)
}

/// The search space in which curves that were sought through a vertex are classified.
pub(super) fn space_for(surface: &Surface, through: Option<u32>, effort: &Effort) -> Result<SearchSpace, Error> {
    let (mut space, _) = SearchSpace::new(surface, through, effort)?;
    let curved = space.metric.curved();
    if curved.contains(&true) {
        space.stops = curved;
    }
    Ok(space)
}
