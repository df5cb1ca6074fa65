//! The shortest curve of a kind: a good one first, then rounds of search to ever greater lengths until it is proved.

use std::cmp::Ordering;
use std::rc::Rc;

use super::automorphisms::Automorphisms;
use super::bands::{BandFinder, middles, possible_rims};
use super::certifier::Certifier;
use super::cycles::{Cycles, graph_for_cycles};
use super::effort::Effort;
use super::query::{Kind, Query, Unfinished};
use super::ray_shooting::{Loop, RayShooter};
use super::rough::RoughMetric;
use super::space::{GROWTH, MARGIN, SearchSpace, in_units};
use super::tighten::Shortlist;
use super::{short, workers};
use crate::real::{Error, Limit, Real, Wide};
use crate::surface::Surface;
use crate::surface::curve::{Curve, Leg, Method};
use crate::surface::verify::may_be_simple;

/// Once there is a curve to beat, the length searched grows by this factor. All rounds but the last then cost little.
const STRIDE: f64 = 2.5;
/// The most face crossings spent on guesses, in rounds of tasks.
const RAY_ROUNDS: u64 = 12;
const RAY_TASKS: u64 = 8;
const RAY_STEPS: usize = 500_000;

/// The shortest curve of a kind. If a limit ends the search first, it comes with the best curve found by then.
pub(crate) fn shortest(surface: &Rc<Surface>, query: Query, effort: &Effort) -> Result<Curve, Unfinished> {
    let mut best = None;
    match (improve(surface, query, effort, &mut best), best) {
        (Ok(()), Some(curve)) => Ok(curve.found_by(Method::Search)),
        (outcome, curve) => {
            Err(Unfinished { error: outcome.err().unwrap_or(Limit::Size.into()), curves: curve.into_iter().collect() })
        }
    }
}

/// Keeps the best curve so far in `curve`: first a short one or a guess, and at last the shortest.
fn improve(surface: &Rc<Surface>, query: Query, effort: &Effort, curve: &mut Option<Curve>) -> Result<(), Error> {
    let rough = RoughMetric::of(surface)?;
    let automorphisms =
        if query.through.is_none() { Automorphisms::of(surface)? } else { Automorphisms::none(&surface.topology) };

    let mut shortlist = Shortlist::new(surface, &rough, &automorphisms, 1);
    let gathered = short::gather(&mut shortlist, &rough, effort).and_then(|()| shortlist.certify_if_far_better());
    let is_of_kind = |short: &Curve| short.is_simple || query.kind == Kind::Any;
    *curve = shortlist.curves.pop().filter(is_of_kind).filter(|short| query.passes(short));
    gathered?;

    let (mut space, unit) = SearchSpace::new(surface, query.through, effort)?;
    space.is_lenient = true;
    space.is_directed = query.kind == Kind::Simple;
    // On a flat torus, or through a flat vertex, symmetries need not take stops to stops.
    if space.stops == space.metric.curved() {
        space.automorphisms = automorphisms;
    }

    let mut certifier = Certifier::new(surface, &space, query.kind);
    let bound = curve.as_ref().map_or(Ok(f64::INFINITY), |short| bound_above(short, &unit))?;
    let mut best = Best { curve, rim: None, bound, unit: &unit };
    if best.curve.is_none() {
        guess(&space, &rough, &mut certifier, query, &mut best)?;
    }
    prove(surface, &space, &mut certifier, query, &mut best)
}

/// The best curve so far, with a bound above its length.
struct Best<'a> {
    curve: &'a mut Option<Curve>,
    /// If that is the middle of a band, on a surface with one more vertex: a rim, which is as long.
    rim: Option<Vec<Leg>>,
    /// In units of `unit`, and infinite while there is no curve.
    bound: f64,
    /// The length of the longest edge.
    unit: &'a Real,
}

impl Best<'_> {
    /// Takes a cycle of legs if it is shorter, or as long and simpler, or else earlier in the order of legs.
    /// Only one that may win goes to the verifier.
    fn offer(&mut self, certifier: &mut Certifier, legs: Vec<Leg>) -> Result<(), Error> {
        let Some(legs) = certifier.if_new(legs) else { return Ok(()) };
        let against_best = match (&self.rim, &*self.curve) {
            // Of two that tie, the one on the surface as it was given is the more useful.
            (Some(rim), _) => certifier.lengths.compare_sums(&legs, rim)?.then(Ordering::Less),
            (None, Some(best)) => certifier.lengths.compare_sums(&legs, &best.legs)?,
            (None, None) => Ordering::Less,
        };
        let wins = |is_simple: bool, legs: &Vec<Leg>| {
            let in_a_tie = |best: &Curve| (!is_simple, legs) < (!best.is_simple, &best.legs);
            against_best.is_lt() || against_best.is_eq() && self.curve.as_ref().is_some_and(in_a_tie)
        };
        if wins(may_be_simple(&certifier.surface.topology, &legs), &legs)
            && let Some(curve) = certifier.verified(legs)?
            && wins(curve.is_simple, &curve.legs)
        {
            self.replace(curve, None)?;
        }
        Ok(())
    }

    fn is_longer_than(&self, legs: &[Leg], certifier: &mut Certifier) -> Result<bool, Error> {
        let best = self.rim.as_ref().or(self.curve.as_ref().map(|curve| &curve.legs));
        best.map_or(Ok(true), |best| Ok(certifier.lengths.compare_sums(legs, best)?.is_lt()))
    }

    fn replace(&mut self, curve: Curve, rim: Option<Vec<Leg>>) -> Result<(), Error> {
        self.bound = bound_above(&curve, self.unit)?;
        *self.curve = Some(curve);
        self.rim = rim;
        Ok(())
    }
}

/// A bound above a curve's length, in units of `unit`.
fn bound_above(curve: &Curve, unit: &Real) -> Result<f64, Error> {
    let quick = (curve.enclosed_length() / Wide::of(unit)).enclosure();
    if quick.is_tight() { Ok(quick.upper() * MARGIN) } else { in_units(curve.length(), unit) }
}

/// Shoots rays for a first curve, when tightening has given none. It only shortens the search, and proves nothing.
fn guess(
    space: &SearchSpace,
    rough: &RoughMetric,
    certifier: &mut Certifier,
    query: Query,
    best: &mut Best,
) -> Result<(), Error> {
    let vertices = space.stops.len();
    let girth = rough.girth();
    let is_source = |vertex: &u32| query.through.map_or(space.stops[*vertex as usize], |through| through == *vertex);
    for round in 0..RAY_ROUNDS {
        let reach = best.bound.min(girth * if round < RAY_ROUNDS * 2 / 3 { 1.5 } else { 4.0 });
        let progress = space.progress("guessing", reach);
        space.effort.report(progress.at(round as usize, RAY_ROUNDS as usize));
        let task = |(): &mut (), task: usize| {
            let seed = round * RAY_TASKS + task as u64;
            let steps = RAY_STEPS.min(vertices * vertices);
            RayShooter::new(rough).at_vertices((0..vertices as u32).filter(is_source), seed, reach, steps)
        };
        let threads = if vertices < 100 { 1 } else { space.effort.threads };

        let mut loops = workers::in_parallel(threads, RAY_TASKS as usize, || (), task)?.concat();
        loops.sort_by(|a, b| a.length.total_cmp(&b.length));
        for Loop { length, leg } in loops.into_iter().take(20) {
            if length < best.bound / MARGIN.powi(2) {
                best.offer(certifier, vec![leg])?;
            }
        }
    }
    Ok(())
}

/// Searches ever further, until the best curve is within the length that has been searched in full.
///
/// A round offers every cycle that may be as short as both its reach and the best curve. So if the best curve is then
/// within that reach, none is shorter.
fn prove(
    surface: &Rc<Surface>,
    space: &SearchSpace,
    certifier: &mut Certifier,
    query: Query,
    best: &mut Best,
) -> Result<(), Error> {
    let mut reach = space.first_reach();
    let mut finder = BandFinder::new(surface, space);
    while reach.is_finite() {
        // Steps are laid out to end just at the best length so far.
        if best.bound.is_finite() {
            reach = best.bound / STRIDE.powf((best.bound / reach).log(STRIDE).floor().max(0.0));
        }

        let graph = graph_for_cycles(space, reach, query.through)?;
        let mut cycles = Cycles::new(space, &graph, reach, query.through)?;
        certifier.begin_graph();
        while let Some(walk) = cycles.next(best.bound, |path| certifier.may_extend(&graph, path))? {
            let legs = certifier.legs_of_walk(&graph, &walk)?;
            best.offer(certifier, legs)?;
        }

        // A band's rim is a curve of the same length, and is weakly simple if the band is simple. So it is only among
        // simple curves that a band can beat all those through a vertex.
        if query.kind == Kind::Simple && query.through.is_none() {
            for rim in possible_rims(space, &graph, certifier, reach.min(best.bound), true)? {
                if rim.length <= best.bound
                    && certifier.is_uncrossed(&graph, &rim.runs)?
                    && best.is_longer_than(&certifier.legs_of_walk(&graph, &rim.runs)?, certifier)?
                    && let Some(band) = finder.band_beside(&rim, space, &graph, certifier)?
                    && best.is_longer_than(&band.rims[0], certifier)?
                    && let Some(middle) = middles(surface, &[&band])?.pop().filter(|middle| middle.is_simple)
                {
                    best.replace(middle, Some(band.rims[0].clone()))?;
                }
            }
        }

        if best.bound <= reach {
            break;
        }
        reach *= GROWTH / 1.01;
    }
    Ok(())
}
