//! Whether two surfaces are isometric, and how many isometries one has.

use std::rc::Rc;

use super::certifier::Certifier;
use super::effort::Effort;
use super::graph::Graph;
use super::query::Kind;
use super::space::SearchSpace;
use super::symmetry::{self, Network, RotationSystem};
use crate::real::{Enclosure, Error, Limit};
use crate::surface::{Surface, measures};

/// The runs are listed this much further than they are used, to find a length that none of them is in doubt against.
const SPARE: f64 = 1.001;

/// Mirror images count. There is no count for a flat torus, which slides along itself.
pub(crate) fn symmetry_count(surface: &Rc<Surface>, effort: &Effort) -> Result<Option<usize>, Error> {
    let (space, _) = SearchSpace::new(surface, None, effort)?;
    if !space.metric.curved().contains(&true) {
        return Ok(None);
    }
    let length = symmetry::determining_length(&space);
    let graph = Graph::new(&space, SPARE * length)?;
    let rings = RotationSystem::new(&graph, surface.topology.vertex_count(), length, SPARE * length)?;
    let mut certifier = Certifier::new(surface, &space, Kind::Any);
    Ok(Some(symmetry::isometries(&graph, &space.metric, &mut certifier, &rings)?.len()))
}

/// Whether some map takes one to the other and keeps all lengths. Flat vertices and the cuts between faces play no part.
///
/// The runs that determine one surface determine any other that has the same ones. So the shorter of the two determining
/// lengths will do.
pub(crate) fn are_isometric(surfaces: [&Rc<Surface>; 2], effort: &Effort) -> Result<bool, Error> {
    // If one is the other with its faces cut up, it goes first. Its faces then map into faces, which is easy to prove.
    let [mut first, mut second] = surfaces;
    if first.topology.face_count() < second.topology.face_count() {
        std::mem::swap(&mut first, &mut second);
    }
    let areas = measures::area(first) / measures::area(second);
    if first.topology.genus() != second.topology.genus() || !areas.tight_enclosure()?.overlaps(Enclosure::ONE) {
        return Ok(false);
    }

    let (space, unit) = SearchSpace::new(first, None, effort)?;
    let (other_space, other_unit) = SearchSpace::new(second, None, effort)?;
    let curved = |space: &SearchSpace| space.metric.curved().into_iter().filter(|&is_curved| is_curved).count();
    if curved(&space) != curved(&other_space) {
        return Ok(false);
    }

    // Lengths are in the first one's unit.
    let scale = (other_unit / unit).tight_enclosure()?;
    let length = symmetry::determining_length(&space).min(symmetry::determining_length(&other_space) * scale.upper());
    let reach = SPARE * SPARE * length;
    let other_reach = SPARE * SPARE * length / scale.lower();
    let graph = Graph::new(&space, reach)?;
    let other_graph = Graph::new(&other_space, other_reach)?;
    let lengths = |graph: &Graph, scale: Enclosure| {
        (0..graph.len() as u32).map(|run| graph.run(run).length() * scale).collect::<Vec<_>>()
    };
    let cutoff = clear_of([lengths(&graph, Enclosure::ONE), lengths(&other_graph, scale)].concat(), length);
    if cutoff > SPARE * length {
        return Err(Limit::Precision.into());
    }

    let rings = RotationSystem::new(&graph, first.topology.vertex_count(), cutoff, reach)?;
    let other_rings =
        RotationSystem::new(&other_graph, second.topology.vertex_count(), cutoff / scale.mid(), other_reach)?;
    let mut certifier = Certifier::new(first, &space, Kind::Any);
    let mut other_certifier = Certifier::new(second, &other_space, Kind::Any);
    let mut network = Network::new(&graph, &space.metric, &mut certifier, &rings)?;
    let mut other = Network::new(&other_graph, &other_space.metric, &mut other_certifier, &other_rings)?;
    network.maps_onto(&mut other, scale)
}

/// A length of at least `least` that is well clear of all of `lengths`, so that rounding cannot put a run on both sides.
fn clear_of(mut lengths: Vec<Enclosure>, least: f64) -> f64 {
    const CLEARANCE: f64 = 1.0 + 1e-10;
    lengths.sort_unstable_by(|a, b| a.lower().total_cmp(&b.lower()));
    let past = |cutoff: f64, length: &Enclosure| {
        if length.lower() <= cutoff * CLEARANCE { cutoff.max(length.upper() * CLEARANCE) } else { cutoff }
    };
    lengths.iter().fold(least, past)
}
