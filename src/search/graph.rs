//! The runs up to a length, and which may follow which.
//!
//! A link is made wherever the enclosures leave a legal turn possible. So no closed quasigeodesic is missed, and the
//! verifier has the last word on each cycle. Links are not stored: the runs at a vertex are in order of angle, so those
//! that may follow a run are a range of them.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::metric::Metric;
use super::run::{Run, rounded_up};
use super::space::SearchSpace;
use super::sweep::{Cutoff, Sweep};
use super::workers::in_parallel;
use crate::real::{Enclosure, Error, Limit};
use crate::surface::topology::Corner;

/// The memory that the runs and their indices may take. The queue of partial cycles may take a third as much again.
pub(super) const MAX_GRAPH_BYTES: usize = 1400 << 20;
const MAX_RUNS: usize = MAX_GRAPH_BYTES / (size_of::<Run>() + 1);
/// The most vertices whose distances are kept in a table.
const MAX_TABLED: usize = 5000;
const RUNS_PER_SECTOR: usize = 4;

/// The runs that leave one vertex, counterclockwise. Their angles never decrease.
struct Outgoing {
    runs: Vec<Run>,
    /// The number of its first run.
    first: u32,
    /// The full turn is cut into equal sectors. This holds the index at which each begins, and then the end.
    sectors: Vec<u32>,
    total: Enclosure,
    /// A bound on the error of the angles, and of one that is moved by whole turns.
    slack: f64,
}

/// Runs go by numbers: vertex by vertex, counterclockwise at each, and then the long runs.
pub(super) struct Graph<'a> {
    pub metric: &'a Metric,
    /// For each vertex.
    outgoing: Vec<Outgoing>,
    /// Runs of over half the reach. They can begin a cycle, but follow nothing.
    long_runs: Vec<Run>,
    /// Bounds below the distances between vertices, row by row, or nothing.
    distances: Vec<f32>,
}

impl<'a> Graph<'a> {
    /// All runs up to `reach`. Only one corner of each orbit is swept.
    pub fn new(space: &'a SearchSpace, reach: f64) -> Result<Self, Error> {
        let metric = &space.metric;
        let vertices = metric.topology.vertex_count() as usize;
        let count = AtomicUsize::new(0);
        let done = AtomicUsize::new(0);
        let sweep_vertex = |sweep: &mut Sweep, vertex: usize| {
            let mut runs = Vec::new();
            for corner in space.corners_to_sweep(vertex as u32) {
                sweep.runs(corner, Cutoff::at(reach), |run| {
                    runs.push(run);
                    Ok(check_room(count.load(Ordering::Relaxed) + runs.len())?)
                })?;
            }
            count.fetch_add(runs.len(), Ordering::Relaxed);
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            space.effort.report(space.progress("listing legs", reach).at(done, vertices));
            runs.shrink_to_fit();
            Ok::<_, Error>(runs)
        };
        let mut runs = in_parallel(space.effort.threads, vertices, || space.sweep(), sweep_vertex)?;
        add_images(space, &mut runs, count.into_inner())?;

        let mut outgoing = Vec::with_capacity(vertices);
        let mut first = 0;
        for (runs, &total) in runs.into_iter().zip(&metric.totals) {
            let next = first + runs.len() as u32;
            outgoing.push(Outgoing::new(first, runs, total));
            first = next;
        }
        Ok(Graph { metric, outgoing, long_runs: Vec::new(), distances: Vec::new() })
    }

    /// With no negative curvature, the shortest path between two stops is one run. So the graph knows their distance, or
    /// that it is over `reach`. On a round solid nearly every long run is then seen to have no way back that is short enough.
    pub fn measure_distances(&mut self, stops: &[bool], reach: f64) {
        let count = stops.len();
        let below = |length: f64| (length as f32).next_down().max(0.0);
        let has_saddle = self.metric.curvatures.iter().any(|curvature| curvature.sign.is_lt());
        // A run ends at every stop that it meets, so a flat one would cut shortest paths in two.
        let has_flat_stop =
            self.metric.curvatures.iter().zip(stops).any(|(curvature, &is_stop)| is_stop && curvature.sign.is_eq());
        if has_saddle || has_flat_stop || count > MAX_TABLED || self.len() < count * count / 8 {
            return;
        }

        self.distances = vec![0.0; count * count];
        // A vertex that is no stop keeps the bound 0. A spurious run can only lower a bound, which is safe.
        for (vertex, row) in self.distances.chunks_mut(count).enumerate().filter(|(vertex, _)| stops[*vertex]) {
            for other in (0..count).filter(|&other| stops[other] && other != vertex) {
                row[other] = below(reach);
            }
            for run in &self.outgoing[vertex].runs {
                let distance = &mut row[self.metric.topology.vertex(run.end) as usize];
                *distance = distance.min(below(run.least_length()));
            }
        }
    }

    /// A bound below the length of any path between two corners' vertices.
    #[inline]
    pub fn distance_below(&self, from: Corner, to: Corner) -> f64 {
        let vertex = |corner| self.metric.topology.vertex(corner) as usize;
        match self.distances.get(vertex(from) * self.outgoing.len() + vertex(to)) {
            Some(&distance) => distance.into(),
            None => self.metric.chord_below(from, to),
        }
    }

    pub fn add_long_runs(&mut self, runs: Vec<Run>) {
        self.long_runs.extend(runs);
    }

    fn first_long_run(&self) -> u32 {
        self.leaving(self.outgoing.len() as u32 - 1).end
    }

    pub fn len(&self) -> usize {
        self.first_long_run() as usize + self.long_runs.len()
    }

    pub fn long_runs(&self) -> Range<u32> {
        self.first_long_run()..self.len() as u32
    }

    /// The numbers of the runs that leave `vertex`, counterclockwise.
    pub fn leaving(&self, vertex: u32) -> Range<u32> {
        let outgoing = &self.outgoing[vertex as usize];
        outgoing.first..outgoing.first + outgoing.runs.len() as u32
    }

    pub fn runs_leaving(&self, vertex: u32) -> impl Iterator<Item = (u32, &Run)> {
        self.leaving(vertex).zip(&self.outgoing[vertex as usize].runs)
    }

    pub fn run(&self, number: u32) -> &Run {
        if let Some(index) = number.checked_sub(self.first_long_run()) {
            return &self.long_runs[index as usize];
        }
        let outgoing = &self.outgoing[self.outgoing.partition_point(|outgoing| outgoing.first <= number) - 1];
        &outgoing.runs[(number - outgoing.first) as usize]
    }

    /// The runs that may make a legal turn after `run`, with their numbers.
    #[inline]
    pub fn successors(&self, run: &Run) -> impl Iterator<Item = (u32, &Run)> + use<'_> {
        self.opposite(self.metric.topology.vertex(run.end), run.arrival())
    }

    /// The runs whose reverses may come before `run`. The rule for a turn is the same both ways round.
    #[inline]
    pub fn reversed_predecessors(&self, run: &Run) -> impl Iterator<Item = (u32, &Run)> + use<'_> {
        self.opposite(self.metric.topology.vertex(run.start), run.departure())
    }

    /// The runs that may make a legal turn with the direction at `angle`.
    #[inline]
    pub fn opposite(&self, vertex: u32, angle: Enclosure) -> impl Iterator<Item = (u32, &Run)> {
        let (least, most) = self.metric.legal_turns(vertex);
        self.outgoing[vertex as usize].between(angle.lower() + least, angle.upper() + most)
    }

    /// Whether `next` may make a legal turn after `run`.
    #[inline]
    pub fn may_follow(&self, run: &Run, next: &Run) -> bool {
        let vertex = self.metric.topology.vertex(run.end);
        vertex == self.metric.topology.vertex(next.start) && {
            let (least, most) = self.metric.legal_turns(vertex);
            self.outgoing[vertex as usize].may_lie_between(next.departure() - run.arrival(), least, most)
        }
    }

    /// The runs that may leave exactly π to the left of `run`, going round its end as often as that takes.
    pub fn straight_on(&self, run: &Run) -> impl Iterator<Item = (u32, &Run)> + use<'_> {
        let angle = self.straight_angle(run);
        self.outgoing[self.metric.topology.vertex(run.end) as usize].between(angle.lower(), angle.upper())
    }

    /// Whether `next` may be one of those.
    pub fn may_be_straight_on(&self, run: &Run, next: &Run) -> bool {
        let vertex = self.metric.topology.vertex(run.end);
        vertex == self.metric.topology.vertex(next.start)
            && self.outgoing[vertex as usize].may_lie_between(next.departure() - self.straight_angle(run), 0.0, 0.0)
    }

    /// The angle round its end that lies π clockwise from the way back along `run`. Whole turns make it non-negative.
    fn straight_angle(&self, run: &Run) -> Enclosure {
        let total = self.metric.totals[self.metric.topology.vertex(run.end) as usize];
        let behind = run.arrival() - Enclosure::PI;
        behind + total * Enclosure::exact((-behind.mid() / total.mid()).ceil().max(0.0))
    }
}

fn check_room(runs: usize) -> Result<(), Limit> {
    if runs > MAX_RUNS { Err(Limit::Memory) } else { Ok(()) }
}

/// Gives each corner that was not swept the images of the runs from the corner that stands for it. `runs` has a list
/// for each vertex, and `count` runs in all.
fn add_images(space: &SearchSpace, runs: &mut [Vec<Run>], mut count: usize) -> Result<(), Limit> {
    let SearchSpace { metric, automorphisms, .. } = space;
    let topology = &metric.topology;
    for vertex in 0..runs.len() {
        let fan = || topology.fan(topology.first_corner(vertex as u32));
        if fan().all(|corner| automorphisms.source_of(corner).is_none()) {
            continue;
        }
        let swept =
            |corner: Corner| runs[topology.vertex(corner) as usize].iter().filter(move |run| run.start == corner);
        let mut all = Vec::new();
        for corner in fan() {
            match automorphisms.source_of(corner) {
                Some((source, image)) => all.extend(swept(source).map(|run| run.moved(image, metric))),
                None => all.extend(swept(corner)),
            }
        }
        count += all.len() - runs[vertex].len();
        check_room(count)?;
        runs[vertex] = all;
    }
    Ok(())
}

impl Outgoing {
    /// The sweep lists runs counterclockwise, but rounding may have left their angles out of order. Such an angle is
    /// raised, and its error grows by as much.
    fn new(first: u32, mut runs: Vec<Run>, total: Enclosure) -> Outgoing {
        let mut highest = 0f64;
        let mut error = 0f32;
        for run in &mut runs {
            if run.departure < highest {
                run.angle_error = rounded_up(f64::from(run.angle_error) + (highest - run.departure));
                run.departure = highest;
            }
            highest = run.departure;
            error = error.max(run.angle_error);
        }

        let slack = f64::from(error) + 4.0 * total.radius() + 1e-13 * total.mid().max(1.0);
        let mut outgoing = Outgoing { sectors: vec![0; runs.len() / RUNS_PER_SECTOR + 2], runs, first, total, slack };
        for index in 0..outgoing.runs.len() {
            let sector = outgoing.sector(outgoing.runs[index].departure);
            outgoing.sectors[sector + 1] += 1;
        }
        for sector in 1..outgoing.sectors.len() {
            outgoing.sectors[sector] += outgoing.sectors[sector - 1];
        }
        outgoing
    }

    /// The sector of an angle. It never decreases with the angle.
    #[inline]
    fn sector(&self, angle: f64) -> usize {
        ((angle / self.total.mid() * (self.sectors.len() - 1) as f64) as usize).min(self.sectors.len() - 2)
    }

    /// The number of runs that leave before `angle`.
    #[inline]
    fn before(&self, angle: f64) -> usize {
        let sector = self.sector(angle);
        let (from, to) = (self.sectors[sector] as usize, self.sectors[sector + 1] as usize);
        from + self.runs[from..to].partition_point(|run| run.departure < angle)
    }

    /// The runs whose angles may lie from `low` to `high`, up to whole turns.
    #[inline]
    fn between(&self, low: f64, high: f64) -> impl Iterator<Item = (u32, &Run)> + use<'_> {
        // Stored angles may overshoot the turn by the slack, so the range is widened on both counts.
        let total = self.total.mid();
        let width = high - low + 2.0 * self.slack;
        let ranges = if width + 4.0 * self.slack < total {
            // The range is moved to begin in the first turn. It may then wrap past the end of that turn, or take in
            // angles that were stored just past it.
            let low = (low - self.slack) - total * ((low - self.slack) / total).floor();
            let shifted = |turns: f64| {
                let first = self.before(low + turns * total);
                let high = low + turns * total + width;
                // Most ranges are empty or nearly so.
                let is_empty = self.runs.get(first).is_none_or(|run| run.departure >= high);
                first..if is_empty { first } else { self.before(high) }
            };
            let wrapped = if low + width < total { 0..0 } else { shifted(-1.0) };
            let overshot = if low > self.slack { 0..0 } else { shifted(1.0) };
            [wrapped, shifted(0.0), overshot]
        } else {
            [0..self.runs.len(), 0..0, 0..0]
        };
        let [wrapped, within, overshot] = ranges;
        wrapped.chain(within).chain(overshot).map(|index| (self.first + index as u32, &self.runs[index]))
    }

    /// Whether an angle may lie from `low` to `high`, up to whole turns.
    fn may_lie_between(&self, angle: Enclosure, low: f64, high: f64) -> bool {
        let total = self.total.mid();
        let slack = self.slack + angle.radius();
        let is_outside = (angle.mid() - low + slack).rem_euclid(total) > high - low + 2.0 * slack;
        !is_outside
    }
}
