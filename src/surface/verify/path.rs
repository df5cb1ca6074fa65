//! Whether legs make an open geodesic.

use std::rc::Rc;

use super::chain::{follow, turn_between};
use crate::surface::Surface;
use crate::surface::curve::Leg;
use crate::surface::fault::{Failure, FaultSite};
use crate::surface::path::Path;

/// Proves that `legs` are a geodesic: each is straight and meets no vertex on its way, each but the first starts where
/// the last one ended, and each turn leaves at least π on both sides.
pub(crate) fn verify_path(surface: &Rc<Surface>, legs: Vec<Leg>) -> Result<Path, Failure> {
    if legs.is_empty() {
        return Err(FaultSite::Whole.fault("a path needs at least one leg"));
    }
    let (traces, measured) = follow(surface, &legs, None)?;
    let mut angles = Vec::new();
    for index in 1..legs.len() {
        let turn = turn_between(surface, &legs, &traces, [index - 1, index])?;
        if let Some(side) = turn.against_half_turn.iter().position(|order| order.is_lt()) {
            let vertex = surface.label(surface.topology.vertex(legs[index].start));
            let [left, right] = turn.degrees;
            return Err(FaultSite::Whole.fault(format!(
                "the turn at vertex {vertex}, where leg {index} starts, can be cut short: it has under 180° on its {} \
                 (about {left:.6}° and {right:.6}°)",
                ["left", "right"][side]
            )));
        }
        angles.push(turn.degrees);
    }
    Ok(Path { surface: surface.clone(), legs, measured, angles, length: Default::default() })
}
