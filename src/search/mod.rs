//! The shortest closed quasigeodesic, and all of them up to a length. This folder knows nothing of files or the language.
//!
//! Every closed quasigeodesic can be slid sideways, keeping its length, until it meets a curved vertex. So it is enough to
//! list the geodesics between curved vertices, link those that make a legal turn, and look for cycles.

mod cycles;
mod effort;
mod graph;
mod judge;
mod lengths;
mod metric;
mod rough;
mod scout;
mod short;
mod strip;
mod sweep;
mod symmetry;
mod tighten;
mod weak;
pub(crate) mod workers;

use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::real::{Budget, Error, Limit, Real, Wide};
use crate::surface::curve::{Curve, Leg, Method};
use crate::surface::parameters::longest_edge;
use crate::surface::scalar::try_sort;
use crate::surface::{PortableSurface, Surface};
use cycles::{Cycles, MARGIN};
pub(crate) use effort::{Effort, Progress};
use graph::Graph;
use judge::{Judge, standard_form};
use metric::Metric;
use rough::RoughMetric;
use scout::Scout;
pub(crate) use short::short;
use sweep::Sweep;
use symmetry::Rings;
use tighten::Shortlist;
pub(crate) use tighten::{Plane, near, section};
pub(crate) use weak::is_weakly_simple;

/// The length searched grows by this factor, so each round costs about three times the last.
const GROWTH: f64 = 1.45;
/// The most face crossings spent on guesses, in rounds of tasks.
const SCOUT_ROUNDS: u64 = 12;
const SCOUT_TASKS: u64 = 8;
const SCOUT_STEPS: usize = 500_000;
/// The most curves that one search lists.
const MAX_CURVES: usize = 200_000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Any,
    /// No point is visited twice.
    Simple,
    /// It may touch itself or double back, but not cross.
    WeaklySimple,
}

impl Kind {
    pub fn new(simple: bool, weakly_simple: bool) -> Kind {
        match (simple, weakly_simple) {
            (true, _) => Kind::Simple,
            (_, true) => Kind::WeaklySimple,
            _ => Kind::Any,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Query {
    pub kind: Kind,
    pub through: Option<u32>,
}

/// A limit came first. The curves are certified, but they are not all that was asked.
pub(crate) struct Unfinished {
    pub error: Error,
    pub curves: Vec<Curve>,
}

/// Whether a curve is a tangle: it meets itself, and is several times as long as the way round the surface.
pub(crate) fn is_tangle(curve: &Curve) -> Result<bool, Error> {
    const LAPS: f64 = 3.0;
    if curve.is_simple {
        return Ok(false);
    }
    let length = curve.enclosed_length() / Wide::of(&longest_edge(&curve.surface)?);
    Ok(length.enclosure().mid() > LAPS * RoughMetric::of(&curve.surface)?.girth())
}

/// What all threads of one search share.
struct Terrain {
    metric: Metric,
    /// The vertices at which runs begin and end.
    stops: Vec<bool>,
    surface: PortableSurface,
    unit_estimate: f64,
    effort: Effort,
}

impl Terrain {
    /// The terrain, and the length that is its unit.
    fn new(surface: &Surface, also_stop_at: Option<u32>, effort: &Effort) -> Result<(Terrain, Real), Error> {
        let (metric, unit) = Metric::of(surface)?;
        let mut stops = metric.curved();
        also_stop_at.into_iter().for_each(|vertex| stops[vertex as usize] = true);
        Ok((
            Terrain {
                metric,
                stops,
                surface: surface.portable(),
                unit_estimate: unit.to_f64()?,
                effort: effort.clone(),
            },
            unit,
        ))
    }

    fn sweep(&self) -> Sweep<'_> {
        Sweep::new(&self.metric, &self.stops, &self.surface)
    }
}

/// A bound above `length` in units of `unit`.
fn in_units(length: &Real, unit: &Real) -> Result<f64, Error> {
    Ok((length / unit).tight_enclosure()?.upper().min(f64::MAX / 8.0) * MARGIN)
}

/// The same for a curve's length.
fn bound_above(curve: &Curve, unit: &Real) -> Result<f64, Error> {
    let quick = (curve.enclosed_length() / Wide::of(unit)).enclosure();
    if quick.is_tight() { Ok(quick.upper() * MARGIN) } else { in_units(curve.length(), unit) }
}

/// The order in which curves are listed: by length, simple ones first, then by their legs.
fn rank(judge: &mut Judge, a: &Curve, b: &Curve) -> Result<Ordering, Error> {
    if a.legs == b.legs {
        return Ok(Ordering::Equal);
    }
    Ok(judge.lengths.compare_curves(a, b)?.then(b.is_simple.cmp(&a.is_simple)).then_with(|| a.legs.cmp(&b.legs)))
}

/// The best curve so far, with a bound above its length.
struct Best<'a> {
    curve: &'a mut Option<Curve>,
    bound: f64,
    unit: &'a Real,
}

impl Best<'_> {
    fn offer(&mut self, judge: &mut Judge, legs: Vec<Leg>) -> Result<(), Error> {
        let Some(curve) = judge.accept(legs)? else { return Ok(()) };
        if self.curve.as_ref().map_or(Ok(Ordering::Less), |best| rank(judge, &curve, best))?.is_lt() {
            self.bound = bound_above(&curve, self.unit)?;
            *self.curve = Some(curve);
        }
        Ok(())
    }
}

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

/// Keeps the best curve so far in `curve`: first a short one, then better guesses, and at last the shortest.
fn improve(surface: &Rc<Surface>, query: Query, effort: &Effort, curve: &mut Option<Curve>) -> Result<(), Error> {
    let rough = RoughMetric::of(surface)?;
    let mut shortlist = Shortlist::new(surface, &rough, 1);
    let gathered = short::gather(&mut shortlist, &rough, effort);
    let is_of_kind = |short: &Curve| short.is_simple || query.kind == Kind::Any;
    let passes = |short: &Curve| query.through.is_none_or(|through| short.vertices().any(|vertex| vertex == through));
    *curve = shortlist.curves.pop().filter(is_of_kind).filter(passes);
    gathered?;

    let (terrain, unit) = Terrain::new(surface, query.through, effort)?;
    let mut judge = Judge::new(surface, &terrain, query.kind);
    let bound = curve.as_ref().map_or(Ok(f64::INFINITY), |short| bound_above(short, &unit))?;
    let mut best = Best { curve, bound, unit: &unit };
    guess(&terrain, &rough, &mut judge, query, &mut best)?;
    prove(&terrain, &mut judge, query, &mut best)
}

fn guess(
    terrain: &Terrain,
    rough: &RoughMetric,
    judge: &mut Judge,
    query: Query,
    best: &mut Best,
) -> Result<(), Error> {
    let (vertices, girth) = (terrain.stops.len(), rough.girth());
    let is_source = |vertex: &u32| query.through.map_or(terrain.stops[*vertex as usize], |through| through == *vertex);
    for round in 0..SCOUT_ROUNDS {
        let reach = best.bound.min(girth * if round < SCOUT_ROUNDS * 2 / 3 { 1.5 } else { 4.0 });
        let progress = Progress::of("guessing").up_to(reach * terrain.unit_estimate);
        terrain.effort.report(progress.at(round as usize, SCOUT_ROUNDS as usize));
        let task = |(): &mut (), task: usize| {
            let (seed, steps) = (round * SCOUT_TASKS + task as u64, SCOUT_STEPS.min(vertices * vertices));
            Scout::new(rough).from((0..vertices as u32).filter(is_source), seed, reach, steps)
        };
        let threads = if vertices < 100 { 1 } else { terrain.effort.threads };
        let mut loops = workers::in_parallel(threads, SCOUT_TASKS as usize, || (), task)?.concat();
        loops.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (length, leg) in loops.into_iter().take(20) {
            if length < best.bound / MARGIN.powi(2) {
                best.offer(judge, vec![leg])?;
            }
        }
    }
    Ok(())
}

/// The curves that [`shortest_first`] ranges over.
struct Range<'a> {
    kind: Kind,
    /// In units of the longest edge. It may be infinite.
    reach: f64,
    /// The vertices at which they may turn.
    corridor: Option<&'a [bool]>,
}

/// Visits curves in about the order of their lengths, until told to stop.
fn shortest_first(
    surface: &Rc<Surface>,
    range: Range,
    effort: &Effort,
    mut visit: impl FnMut(Curve) -> ControlFlow<()>,
) -> Result<(), Error> {
    let (terrain, _) = Terrain::new(surface, None, effort)?;
    let (mut judge, mut reach) = (Judge::new(surface, &terrain, range.kind), first_reach(&terrain));
    while reach < range.reach {
        reach = range.reach.min(reach * GROWTH);
        let graph = Graph::new(&terrain, reach)?;
        let mut cycles = Cycles::new(&terrain, &graph, reach, None)?;
        let is_inside = |run: &u32| {
            range.corridor.is_none_or(|inside| inside[surface.topology.vertex(graph.run(*run).start) as usize])
        };
        judge.begin_graph();
        while let Some(walk) =
            cycles.next(reach, |path| Ok(path.iter().all(is_inside) && judge.may_extend(&graph, path)?))?
        {
            let legs = judge.legs_of_walk(&graph, &walk)?;
            if judge.accept(legs)?.is_some_and(|curve| visit(curve).is_break()) {
                return Ok(());
            }
        }
    }
    Ok(())
}

fn first_reach(terrain: &Terrain) -> f64 {
    terrain.metric.sides.iter().map(|side| side.length).fold(1.0, f64::min).max(1e-9)
}

/// Searches ever further, until the best curve is within the length that has been searched in full.
fn prove(terrain: &Terrain, judge: &mut Judge, query: Query, best: &mut Best) -> Result<(), Error> {
    let mut reach = first_reach(terrain);
    while reach.is_finite() {
        // Steps are laid out to end just at the best length so far.
        if best.bound.is_finite() {
            reach = best.bound / GROWTH.powf((best.bound / reach).log(GROWTH).floor().max(0.0));
        }
        let graph = Graph::new(terrain, reach)?;
        let mut cycles = Cycles::new(terrain, &graph, reach, query.through)?;
        judge.begin_graph();
        while let Some(walk) = cycles.next(best.bound, |path| judge.may_extend(&graph, path))? {
            let legs = judge.legs_of_walk(&graph, &walk)?;
            best.offer(judge, legs)?;
        }
        if best.bound <= reach {
            break;
        }
        reach *= GROWTH / 1.01;
    }
    Ok(())
}

/// Every curve of a kind up to `max_length`, once, by length. With `up_to_symmetry`, one of each class.
/// Each comes with the number of listed curves that it stands for.
pub(crate) fn all(
    surface: &Rc<Surface>,
    query: Query,
    max_length: &Real,
    up_to_symmetry: bool,
    effort: &Effort,
) -> Result<Vec<(Curve, u64)>, Error> {
    let (terrain, unit) = Terrain::new(surface, query.through, effort)?;
    let (reach, mut judge) = (in_units(max_length, &unit)?.max(0.0), Judge::new(surface, &terrain, query.kind));
    let graph = Graph::new(&terrain, reach)?;
    let (mut cycles, mut curves) = (Cycles::new(&terrain, &graph, reach, query.through)?, Vec::new());
    while let Some(walk) = cycles.next(reach, |path| judge.may_extend(&graph, path))? {
        let legs = judge.legs_of_walk(&graph, &walk)?;
        if let Some(curve) = judge.accept(legs)? {
            let quick = (curve.enclosed_length() - Wide::of(max_length)).enclosure().sign();
            if quick.map_or_else(|| curve.length().compare(max_length), Ok)?.is_le() {
                curves.push(curve);
            }
        }
        if curves.len() > MAX_CURVES {
            return Err(Limit::Memory.into());
        }
    }
    let curves = try_sort(curves, |a, b| Budget::check().map_err(Error::from).and_then(|()| rank(&mut judge, a, b)))?;
    if up_to_symmetry && !curves.is_empty() {
        classes(surface, curves, reach, effort)
    } else {
        Ok(curves.into_iter().map(|curve| (curve, 1)).collect())
    }
}

/// The first of `curves` in each class under the surface's isometries, with how many of them that class holds.
fn classes(surface: &Rc<Surface>, curves: Vec<Curve>, reach: f64, effort: &Effort) -> Result<Vec<(Curve, u64)>, Error> {
    let ((terrain, _), topology) = (Terrain::new(surface, None, effort)?, &surface.topology);
    let short = symmetry::determining_length(&terrain);
    let (long, mut judge) = (reach.max(short), Judge::new(surface, &terrain, Kind::Any));
    let graph = Graph::new(&terrain, 1.001 * long)?;
    let rings = |length| Rings::new(&graph, topology.vertex_count(), length, 1.001 * long);
    let (isometries, rings) =
        (symmetry::isometries(&graph, &terrain.metric, &mut judge, &rings(short)?)?, rings(long)?);
    let mut unclassed: FxHashSet<Vec<Leg>> = curves.iter().map(|curve| curve.legs.clone()).collect();
    let mut classes = Vec::new();
    for curve in curves {
        if !unclassed.contains(&curve.legs) {
            continue;
        }
        let mut walk = Vec::new();
        for leg in curve.legs.iter().filter(|leg| terrain.stops[topology.vertex(leg.start) as usize]) {
            let direction = terrain.metric.direction_of(surface, leg)?;
            for run in
                graph.leaving(topology.vertex(leg.start)).filter(|&run| graph.run(run).departure.overlaps(direction))
            {
                walk.extend((judge.legs(&graph, run)?[0] == *leg).then_some(run));
            }
        }
        let mut size = u64::from(unclassed.remove(&curve.legs));
        for isometry in &isometries {
            Budget::check()?;
            let image: Vec<u32> = walk.iter().map(|&run| rings.image(isometry, run)).collect();
            size += u64::from(unclassed.remove(&standard_form(topology, judge.legs_of_walk(&graph, &image)?)));
        }
        classes.push((curve, size));
    }
    Ok(classes)
}

/// Every leg up to `max_length`, once for both its directions, by length. Flat vertices end legs too.
pub(crate) fn legs(surface: &Rc<Surface>, max_length: &Real, effort: &Effort) -> Result<Vec<Leg>, Error> {
    let (mut terrain, unit) = Terrain::new(surface, None, effort)?;
    terrain.stops.fill(true);
    let (reach, topology) = (in_units(max_length, &unit)?, &surface.topology);
    let (graph, mut judge) = (Graph::new(&terrain, reach)?, Judge::new(surface, &terrain, Kind::Any));
    let mut found = Vec::new();
    for number in 0..graph.len() as u32 {
        let run = graph.run(number);
        if topology.vertex(run.start) > topology.vertex(run.end) {
            continue;
        }
        let leg = judge.legs(&graph, number)?[0].clone();
        let is_second_of_loop =
            topology.vertex(run.start) == topology.vertex(run.end) && leg != leg.undirected(topology);
        let is_clearly_short = run.length.upper() * MARGIN.powi(2) < reach - 1e-12;
        if !is_second_of_loop && (is_clearly_short || leg.length(surface).compare(max_length)?.is_le()) {
            found.push((run.length, leg));
        }
    }
    let sorted = try_sort(found, |(x, a), (y, b)| {
        let exact = || judge.lengths.compare(std::slice::from_ref(a), std::slice::from_ref(b));
        Budget::check().map_err(Error::from).and_then(|()| x.compare(*y).map_or_else(exact, Ok))
    })?;
    Ok(sorted.into_iter().map(|(_, leg)| leg).collect())
}
