//! Short curves soon: by tightening, and where that finds too few, by rays and then by the search.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::automorphisms::Automorphisms;
use super::effort::{Effort, Progress};
use super::listing::{Range, shortest_first};
use super::query::{Kind, Unfinished};
use super::ray_shooting::RayShooter;
use super::rough::RoughMetric;
use super::tighten::Shortlist;
use crate::real::Error;
use crate::surface::Surface;
use crate::surface::curve::Curve;

/// The face crossings spent on rays, when tightening has found no simple curve. They double in each round.
const RAY_STEPS: usize = 4_000_000;
const RAY_STEPS_PER_VERTEX: usize = 200;
const ROUNDS: usize = 8;
/// Up to this many vertices, the search makes up the number of curves that was asked for.
const FEW_VERTICES: u32 = 200;

/// Up to `count` distinct curves, by length, spread over the surface. They are simple where such are found.
/// There is always one. There are fewer than `count` only on a surface that is too large to search.
pub(crate) fn short(surface: &Rc<Surface>, count: usize, effort: &Effort) -> Result<Vec<Curve>, Unfinished> {
    let mut curves = Vec::new();
    let outcome = by_tightening(surface, count, effort, &mut curves)
        .and_then(|()| by_search(surface, count, effort, &mut curves));
    // Lengths too close for enclosures stay in the order in which they were found.
    let estimate = |curve: &Curve| curve.enclosed_length().enclosure().mid();
    curves.sort_by(|a, b| estimate(a).total_cmp(&estimate(b)));
    match outcome {
        Ok(()) => Ok(curves),
        Err(error) => Err(Unfinished { error, curves }),
    }
}

/// Leaves in `curves` those that were certified, even if a limit ends it.
fn by_tightening(surface: &Rc<Surface>, count: usize, effort: &Effort, curves: &mut Vec<Curve>) -> Result<(), Error> {
    let metric = RoughMetric::of(surface)?;
    let no_symmetry = Automorphisms::none(&surface.topology);
    let mut shortlist = Shortlist::new(surface, &metric, &no_symmetry, count);
    let outcome = gather(&mut shortlist, &metric, effort).and_then(|()| {
        shortlist.certify_best(true)?;
        shortlist.insist()?;
        shortlist.spread_out()
    });
    *curves = shortlist.curves;
    outcome
}

/// Makes up the number of curves, or on a large surface makes sure of one.
fn by_search(surface: &Rc<Surface>, count: usize, effort: &Effort, curves: &mut Vec<Curve>) -> Result<(), Error> {
    let wanted = if surface.topology.vertex_count() <= FEW_VERTICES { count } else { 1 };
    if curves.len() >= wanted {
        return Ok(());
    }
    shortest_first(surface, Range { kind: Kind::Any, reach: f64::INFINITY, corridor: None }, effort, |curve| {
        if curves.iter().all(|known| known.legs != curve.legs) {
            curves.push(curve);
        }
        if curves.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })
}

/// Finds loops and certifies a good one, with a bounded effort.
pub(super) fn gather(shortlist: &mut Shortlist, metric: &RoughMetric, effort: &Effort) -> Result<(), Error> {
    shortlist.tighten_rings(effort)?;
    let vertices = metric.totals.len();
    // Rays suit a nearly round surface, where a loop drifts for long, and rings suit a bumpy one. So they take turns.
    for round in 0..ROUNDS {
        if shortlist.has_simple_curve() {
            break;
        }
        effort.report(Progress::of("looking for a saddle").at(round, ROUNDS));
        if round == 0 || shortlist.curves.is_empty() {
            let reach = (2 + round) as f64 * metric.girth();
            let steps = ((RAY_STEPS + RAY_STEPS_PER_VERTEX * vertices) << round).min(100 * vertices * vertices);
            shortlist.add_rays(RayShooter::new(metric).at_vertices(
                0..vertices as u32,
                round as u64,
                reach,
                steps,
            )?)?;
        }
        if !shortlist.has_simple_curve() {
            shortlist.try_last_resorts(effort)?;
        }
    }
    Ok(())
}
