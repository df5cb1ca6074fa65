//! The closed walks of the graph, shortest first.
//!
//! Each is found from its longest run, or from a run that leaves the vertex it must pass through. Most such starts close
//! nowhere, and a quick search forwards drops them. For the others, the least length still needed to close is worked out
//! for each run on the way, so the enumeration enters no dead end.
//!
//! A walk has at most one run that is longer than half of it. So those runs, which are three quarters of all, are never
//! stored: each is tried as a start when the sweep meets it, and is kept only if it closes.
//!
//! Every length here is a bound below the true one, and is compared with a reach that has been rounded up. So a walk is
//! dropped only if it is proved too long.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, MAX_GRAPH_BYTES};
use super::run::Run;
use super::space::{MARGIN, SearchSpace};
use super::sweep::{Cutoff, CycleBounds, Sweep};
use super::workers::in_parallel;
use crate::real::{Budget, Enclosure, Error, Limit};
use crate::surface::topology::Corner;

const MAX_PARTIAL_CYCLES: usize = MAX_GRAPH_BYTES / 3 / 64;

/// Non-negative doubles are in the order of their bits.
type Key = Reverse<u64>;

/// The runs that a cycle from one start may use.
#[derive(Clone, Copy)]
struct Limits {
    /// The length of the whole cycle.
    reach: f64,
    /// The length of any one run.
    longest: f64,
}

impl Limits {
    /// If the start `is_longest`, each cycle that has a longer run is found from that run instead.
    fn new(start: &Run, reach: f64, is_longest: bool) -> Limits {
        Limits {
            reach: reach * MARGIN,
            longest: if is_longest { start.length().upper() * MARGIN } else { f64::INFINITY },
        }
    }
}

/// A run that a search has come to.
#[derive(Clone, Copy)]
struct Reached<'g> {
    number: u32,
    run: &'g Run,
    /// Of the shortest walk from the start up to this run's end, with both of them.
    length: f64,
}

/// Dijkstra's search over the runs that can follow a start. It is kept between starts for its memory.
#[derive(Default)]
struct ForwardSearch<'g> {
    reached: Vec<Reached<'g>>,
    /// The numbers of those runs.
    seen: FxHashSet<u32>,
    /// Indices into `reached`, of the runs that there is room to go on from.
    queue: BinaryHeap<(Key, usize)>,
}

impl<'g> ForwardSearch<'g> {
    /// The length of the shortest cycle from `start`, if it is within the limits. With `in_full`, the search goes on to
    /// reach every run that any such cycle has.
    fn search(&mut self, graph: &'g Graph, start: &Run, limits: Limits, in_full: bool) -> Result<Option<f64>, Limit> {
        self.reached.clear();
        let mut shortest = graph.may_follow(start, start).then_some(start.least_length());

        // Any other cycle ends with a run that may come before the start, and so needs room for the shortest of those.
        let last_lengths = graph.reversed_predecessors(start).map(|(_, run)| run.least_length());
        let least_last = last_lengths.fold(f64::INFINITY, f64::min);
        if shortest.is_some() && !in_full || least_last > limits.longest.min(limits.reach - start.least_length()) {
            return Ok(shortest);
        }

        if self.seen.capacity() > 1024 {
            self.seen = FxHashSet::default();
        }
        self.seen.clear();
        self.queue.clear();

        let mut next = Some((*start, start.least_length()));
        while let Some((run, before)) = next {
            for (number, after) in graph.successors(&run) {
                let length = before + after.least_length();
                if length > limits.reach || after.least_length() > limits.longest {
                    continue;
                }
                let closes = graph.may_follow(after, start);
                let can_go_on = length + least_last.max(graph.distance_below(start.start, after.end)) <= limits.reach;
                // Runs come off the queue in order and cost the same from anywhere, so the first way found is the best.
                if (closes || can_go_on) && self.seen.insert(number) {
                    if closes {
                        shortest = Some(shortest.map_or(length, |least| length.min(least)));
                    }
                    if can_go_on {
                        self.queue.push((Reverse(length.to_bits()), self.reached.len()));
                    }
                    self.reached.push(Reached { number, run: after, length });
                    if self.reached.len().is_multiple_of(512) {
                        Budget::check()?;
                    }
                }
            }
            let may_improve = |reached: &Reached| in_full || shortest.is_none_or(|least| reached.length < least);
            let nearest = self.queue.pop().map(|(_, index)| self.reached[index]);
            next = nearest.filter(may_improve).map(|reached| (*reached.run, reached.length));
        }
        Ok(shortest)
    }

    /// After a search in full: for each run on a cycle from `start`, the least length to close from its beginning.
    ///
    /// This is Dijkstra's search backwards, over the runs that were reached. A run leaves `arriving`
    /// once it has its length.
    fn lengths_to_close(&self, graph: &Graph, start: &Run) -> Result<FxHashMap<u32, f64>, Limit> {
        let mut arriving = FxHashMap::<u32, Vec<(u32, &Run)>>::default();
        for &Reached { number, run, .. } in &self.reached {
            arriving.entry(graph.metric.topology.vertex(run.end)).or_default().push((number, run));
        }

        let mut to_close = FxHashMap::default();
        let mut queue = BinaryHeap::<(Key, u32)>::new();
        let mut next = Some((start, 0.0));
        while let Some((later, rest)) = next {
            Budget::check()?;
            if let Some(candidates) = arriving.get_mut(&graph.metric.topology.vertex(later.start)) {
                for (number, run) in candidates.extract_if(.., |(_, run)| graph.may_follow(run, later)) {
                    to_close.insert(number, rest + run.least_length());
                    queue.push((Reverse(to_close[&number].to_bits()), number));
                }
            }
            next = queue.pop().map(|(_, number)| (graph.run(number), to_close[&number]));
        }
        Ok(to_close)
    }
}

/// Bounds on the runs that are longer than half the reach, given the graph of all others.
struct LongRunBounds<'a> {
    space: &'a SearchSpace,
    graph: &'a Graph<'a>,
    reach: f64,
}

impl CycleBounds for LongRunBounds<'_> {
    fn least_length(&self) -> f64 {
        self.reach / 2.0
    }

    fn may_join(&self, start: Corner, end: Corner) -> bool {
        self.space.may_begin(start, end)
    }

    fn distance_below(&self, start: Corner, corner: Corner) -> f64 {
        self.graph.distance_below(start, corner)
    }

    /// A run that is not a loop by itself must leave room for the one before it. A loop's two ends point nearly opposite
    /// ways, so one of them is in the first half of the turn, and it is enough to follow loops from there.
    fn reach_at(&self, start: Corner, departure: Enclosure) -> f64 {
        let SearchSpace { metric, automorphisms, is_directed, .. } = self.space;
        let vertex = metric.topology.vertex(start);
        let (_, widest_turn) = metric.legal_turns(vertex);
        if *is_directed || !automorphisms.is_trivial() || departure.lower() <= widest_turn {
            return self.reach;
        }
        let before = self.graph.opposite(vertex, departure).map(|(_, run)| run.least_length());
        self.reach - before.fold(self.reach, f64::min)
    }
}

/// The graph that holds every cycle up to `reach`, up to symmetry and direction.
pub(super) fn graph_for_cycles(space: &SearchSpace, reach: f64, through: Option<u32>) -> Result<Graph<'_>, Error> {
    // A cycle through a given vertex is begun there, so its long run may come anywhere and all must be stored.
    if through.is_some() {
        return Graph::new(space, reach);
    }

    let half = reach * MARGIN / 2.0;
    let mut graph = Graph::new(space, half)?;
    let vertices = space.stops.len();
    let done = AtomicUsize::new(0);
    graph.measure_distances(&space.stops, half);

    let cycle_bounds = LongRunBounds { space, graph: &graph, reach: reach * MARGIN };
    let closing_runs = |sweep: &mut Sweep, vertex: usize| {
        let cutoff = Cutoff { reach: cycle_bounds.reach, closing: Some(&cycle_bounds) };
        let mut long_runs = Vec::new();
        let mut forward = ForwardSearch::default();
        for corner in space.corners_to_sweep(vertex as u32) {
            sweep.runs(corner, cutoff, |run| {
                let may_return = run.least_length() + graph.distance_below(run.start, run.end) <= cutoff.reach;
                if may_return && forward.search(&graph, &run, Limits::new(&run, reach, true), false)?.is_some() {
                    long_runs.push(run);
                }
                if long_runs.len() > MAX_PARTIAL_CYCLES { Err(Limit::Memory.into()) } else { Ok(()) }
            })?;
        }
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        space.effort.report(space.progress("following long legs", reach).at(done, vertices));
        Ok::<_, Error>(long_runs)
    };

    let long_runs = in_parallel(space.effort.threads, vertices, || space.sweep(), closing_runs)?.concat();
    graph.add_long_runs(long_runs);
    Ok(graph)
}

/// A path from a start run, as its last run and the path before that.
struct Partial {
    run: u32,
    start: u32,
    /// An index into the list of all partial cycles.
    before: Option<u32>,
    /// A bound below the length of all its runs.
    length: f64,
}

/// A path that waits its turn. The order is that of the fields, so the shortest comes first, and of those the oldest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    /// A bound below the length of any cycle that it begins.
    least: Key,
    partial: Reverse<u32>,
    /// Whether it is to be given out as a cycle, and not extended.
    closes: bool,
}

/// A best-first enumeration of cycles.
///
/// Each cycle within the bound that has not been given out or ruled out begins with a path in the queue, whose key is
/// at most the cycle's length. So once the least key is past the bound, no cycle is left.
pub(super) struct Cycles<'a> {
    graph: &'a Graph<'a>,
    reach: f64,
    /// Whether each cycle is begun at its longest run, and not at a given vertex.
    starts_are_longest: bool,
    /// For each start run that has come up, the least length to close from the start of each other run.
    to_close: FxHashMap<u32, FxHashMap<u32, f64>>,
    /// The size of all those tables together.
    entries: usize,
    partials: Vec<Partial>,
    queue: BinaryHeap<Queued>,
}

impl<'a> Cycles<'a> {
    /// Queues each run from which some cycle within `reach` begins.
    pub fn new(space: &SearchSpace, graph: &'a Graph, reach: f64, through: Option<u32>) -> Result<Self, Error> {
        let vertices = through.map_or(0..space.stops.len() as u32, |vertex| vertex..vertex + 1);
        let done = AtomicUsize::new(0);

        let shortest_from = |forward: &mut ForwardSearch<'a>, starts: &mut dyn Iterator<Item = (u32, &Run)>| {
            let mut found = Vec::new();
            for (number, run) in starts.filter(|(_, run)| through.is_some() || space.may_begin(run.start, run.end)) {
                let shortest = forward.search(graph, run, Limits::new(run, reach, through.is_none()), false)?;
                found.extend(shortest.map(|length| (number, length)));
            }
            Budget::check().map(|()| found)
        };

        let mut starts = in_parallel(space.effort.threads, vertices.len(), ForwardSearch::default, |forward, task| {
            let done = done.fetch_add(1, Ordering::Relaxed);
            space.effort.report(space.progress("linking legs", reach).at(done, vertices.len()));
            shortest_from(forward, &mut graph.runs_leaving(vertices.start + task as u32))
        })?;
        let mut long_runs = graph.long_runs().map(|number| (number, graph.run(number)));
        starts.push(shortest_from(&mut ForwardSearch::default(), &mut long_runs)?);

        let mut cycles = Cycles {
            graph,
            reach,
            starts_are_longest: through.is_none(),
            to_close: FxHashMap::default(),
            entries: 0,
            partials: Vec::new(),
            queue: BinaryHeap::new(),
        };
        for (start, least) in starts.into_iter().flatten() {
            cycles.push(Partial { run: start, start, before: None, length: graph.run(start).least_length() }, least);
        }
        Ok(cycles)
    }

    fn push(&mut self, partial: Partial, least: f64) {
        let index = self.partials.len() as u32;
        self.queue.push(Queued { least: Reverse(least.to_bits()), partial: Reverse(index), closes: false });
        self.partials.push(partial);
    }

    /// The runs of a partial cycle, from its start.
    fn path(&self, index: u32) -> Vec<u32> {
        let indices = std::iter::successors(Some(index), |&index| self.partials[index as usize].before);
        let mut path: Vec<u32> = indices.map(|index| self.partials[index as usize].run).collect();
        path.reverse();
        path
    }

    /// The next closed walk that may be at most `bound` long. `may_extend` can rule out a path by its last run.
    /// The bound must not grow from call to call, since what is past it is dropped.
    pub fn next(
        &mut self,
        bound: f64,
        mut may_extend: impl FnMut(&[u32]) -> Result<bool, Error>,
    ) -> Result<Option<Vec<u32>>, Error> {
        let graph = self.graph;
        let reach = bound.min(self.reach);
        let bound = reach * MARGIN;
        while let Some(Queued { least: Reverse(least), partial: Reverse(index), closes }) = self.queue.pop()
            && f64::from_bits(least) <= bound
        {
            Budget::check()?;
            let path = self.path(index);
            if closes {
                return Ok(Some(path));
            }
            if !may_extend(&path)? {
                continue;
            }

            let Partial { run, start, length, .. } = self.partials[index as usize];
            let run = graph.run(run);
            let first = graph.run(start);
            let mut to_close = self.to_close.remove(&start).unwrap_or_default();
            // A start's table is made only when it comes up, which most never do.
            if path.len() == 1 {
                let mut forward = ForwardSearch::default();
                forward.search(graph, first, Limits::new(first, reach, self.starts_are_longest), true)?;
                to_close = forward.lengths_to_close(graph, first)?;
                self.entries += to_close.len();
            }

            if graph.may_follow(run, first) {
                self.queue.push(Queued { least: Reverse(length.to_bits()), partial: Reverse(index), closes: true });
            }
            for (number, next) in graph.successors(run) {
                if let Some(rest) = to_close.get(&number).filter(|&rest| length + rest <= bound) {
                    let partial =
                        Partial { run: number, start, before: Some(index), length: length + next.least_length() };
                    self.push(partial, length + rest);
                }
            }
            self.to_close.insert(start, to_close);
            if self.partials.len() + self.entries / 2 > MAX_PARTIAL_CYCLES {
                return Err(Limit::Memory.into());
            }
        }
        Ok(None)
    }
}
