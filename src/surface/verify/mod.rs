//! The exact verifier. Every curve and path passes it before it is shown.
//!
//! It trusts only the surface's coordinates and the signs of numbers. It lays faces flat with code of its own, and shares
//! no geometry with the walk or the search.
//!
//! Each leg is unfolded and must pass strictly between the ends of every side that it crosses. At each vertex, the
//! angle on either side is then compared with π. All is tried on enclosures of about 100 bits, and again exactly if a
//! sign is in doubt.
//!
//! - `plane.rs` has complex numbers, and a face as one of its sides sees it.
//! - `leg.rs` unfolds one leg, and checks that it is straight.
//! - `congruence.rs` finds legs that cross the same shapes in the same way.
//! - `holonomy.rs` uses that to settle a turn that is exactly straight.
//! - `turn.rs` measures the angles at a vertex.
//! - `chain.rs` checks a list of legs, and pairs them up for their turns.
//! - `simple.rs` decides whether a curve meets itself.
//! - `path.rs` verifies an open path, as this file does a closed curve.

mod chain;
mod congruence;
mod holonomy;
mod leg;
mod path;
mod plane;
mod simple;
mod turn;

use std::rc::Rc;

use super::Surface;
use super::curve::{Curve, Leg};
use super::fault::{Failure, FaultSite};
pub(crate) use chain::measure_leg;
use chain::{follow, turn_between};
pub(crate) use congruence::{Handedness, are_congruent};
pub(crate) use leg::{direction, exact_length, exact_parameters, squared_length};
pub(crate) use path::verify_path;
pub(crate) use simple::{legs_meet, may_be_simple};

/// Proves that `legs` are a closed quasigeodesic: each is straight and meets no vertex on its way, each starts where the
/// last one ended, and each turn leaves at most π on both sides, or at a vertex of negative curvature at least π.
pub(crate) fn verify(surface: &Rc<Surface>, legs: Vec<Leg>) -> Result<Curve, Failure> {
    let topology = &surface.topology;
    if legs.is_empty() {
        return Err(FaultSite::Whole.fault("a curve needs at least one leg"));
    }
    let (traces, measured) = follow(surface, &legs, legs.last())?;

    let mut angles = Vec::new();
    for (index, leg) in legs.iter().enumerate() {
        let turn = turn_between(surface, &legs, &traces, [(index + legs.len() - 1) % legs.len(), index])?;
        if !turn.is_legal() {
            let vertex = surface.label(topology.vertex(leg.start));
            let [left, right] = turn.degrees;
            let larger = if turn.against_half_turn[0].is_gt() { "left" } else { "right" };
            return Err(FaultSite::Whole.fault(format!(
                "the turn at vertex {vertex}, where leg {index} starts, is illegal: it has over 180° on its {larger} and under \
                 180° on the other side (about {left:.6}° and {right:.6}°)"
            )));
        }
        angles.push(turn.degrees);
    }

    let is_simple = simple::is_simple(surface, &legs, &measured)?;
    Ok(Curve {
        surface: surface.clone(),
        legs,
        measured,
        angles,
        is_simple,
        method: None,
        width: None,
        length: Default::default(),
    })
}
