//! The closed walks of the graph, shortest first.
//!
//! Each is found from its longest run, or from a run that leaves the vertex it must pass through. A search backwards
//! from that run gives the least length still needed to close, so the search forwards enters no dead end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use super::graph::{Graph, MAX_GRAPH_BYTES, Spoke};
use super::workers::in_parallel;
use super::{Progress, Terrain};
use crate::real::{Budget, Error, Limit};

/// Sums of lengths are rounded. This keeps every bound on them on the safe side.
pub(super) const MARGIN: f64 = 1.0 + 1e-9;
const MAX_PARTIAL_CYCLES: usize = MAX_GRAPH_BYTES / 3 / 64;
const RUNS_PER_TASK: usize = 2048;

/// Non-negative doubles are in the order of their bits.
type Key = Reverse<u64>;

/// A path from a start run, as its last run and the path before that.
struct Partial {
    run: u32,
    start: u32,
    before: Option<u32>,
    length: f64,
}

pub(super) struct Cycles<'a> {
    graph: &'a Graph<'a>,
    reach: f64,
    starts_are_longest: bool,
    /// For each start run that has come up, the least length to close from the start of each other run.
    to_close: FxHashMap<u32, FxHashMap<u32, f64>>,
    /// The size of all those tables together.
    entries: usize,
    partials: Vec<Partial>,
    /// Paths by the least length of a cycle that they begin, and whether they are to close now.
    queue: BinaryHeap<(Key, Reverse<u32>, bool)>,
}

impl<'a> Cycles<'a> {
    pub fn new(terrain: &Terrain, graph: &'a Graph, reach: f64, through: Option<u32>) -> Result<Self, Error> {
        let starts = through.map_or(0..graph.len() as u32, |vertex| graph.leaving(vertex));
        let (to_close, entries, partials, queue) = Default::default();
        let mut cycles = Cycles {
            graph,
            reach: reach * MARGIN,
            starts_are_longest: through.is_none(),
            to_close,
            entries,
            partials,
            queue,
        };
        let (tasks, done) = (starts.len().div_ceil(RUNS_PER_TASK), AtomicUsize::new(0));
        let shortest = in_parallel(terrain.effort.threads, tasks, FxHashMap::default, |to_close, task| {
            let mut found = Vec::new();
            for start in starts.clone().skip(task * RUNS_PER_TASK).take(RUNS_PER_TASK) {
                found.extend(cycles.search_back(start, to_close)?.map(|length| (start, length)));
            }
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            terrain.effort.report(Progress::of("linking legs").up_to(reach * terrain.unit_estimate).at(done, tasks));
            Budget::check().map(|()| found)
        })?;
        for (start, least) in shortest.into_iter().flatten() {
            cycles.push(Partial { run: start, start, before: None, length: cycles.length_of(start) }, least);
        }
        Ok(cycles)
    }

    fn length_of(&self, run: u32) -> f64 {
        self.graph.run(run).length.lower().max(0.0)
    }

    /// Dijkstra's search, backwards from `start`. Gives the length of the shortest cycle through it, if that is in reach.
    fn search_back(&self, start: u32, to_close: &mut FxHashMap<u32, f64>) -> Result<Option<f64>, Limit> {
        if to_close.capacity() > 1024 {
            *to_close = FxHashMap::default();
        }
        to_close.clear();
        let length = self.length_of(start);
        let is_allowed = |spoke: &Spoke| !self.starts_are_longest || (spoke.length, spoke.run) <= (length, start);
        let (mut queue, mut next, mut shortest) = (BinaryHeap::<(Key, u32)>::new(), Some((0.0, start)), None);
        while let Some((rest, run)) = next {
            for spoke in self.graph.predecessors(self.graph.run(run)) {
                if spoke.run == start && length + rest <= self.reach {
                    shortest = shortest.or(Some(length + rest));
                }
                // Runs come off the queue in order and cost the same from anywhere, so the first way found is the best.
                let rest = rest + spoke.length;
                if length + rest <= self.reach && is_allowed(spoke) && !to_close.contains_key(&spoke.run) {
                    to_close.insert(spoke.run, rest);
                    queue.push((Reverse(rest.to_bits()), spoke.run));
                    if to_close.len().is_multiple_of(512) {
                        Budget::check()?;
                    }
                }
            }
            next = queue.pop().map(|(rest, run)| (f64::from_bits(rest.0), run));
        }
        Ok(shortest)
    }

    fn push(&mut self, partial: Partial, least: f64) {
        self.queue.push((Reverse(least.to_bits()), Reverse(self.partials.len() as u32), false));
        self.partials.push(partial);
    }

    /// The next closed walk that may be at most `bound` long. `may_extend` can rule out a path by its last run.
    pub fn next(
        &mut self,
        bound: f64,
        mut may_extend: impl FnMut(&[u32]) -> Result<bool, Error>,
    ) -> Result<Option<Vec<u32>>, Error> {
        let bound = (bound * MARGIN).min(self.reach);
        while let Some((_, Reverse(index), closes)) =
            self.queue.pop().filter(|entry| f64::from_bits(entry.0.0) <= bound)
        {
            Budget::check()?;
            let links = std::iter::successors(Some(index), |&link| self.partials[link as usize].before);
            let mut path: Vec<u32> = links.map(|link| self.partials[link as usize].run).collect();
            path.reverse();
            if closes {
                return Ok(Some(path));
            }
            if !may_extend(&path)? {
                continue;
            }
            let Partial { run, start, length, .. } = self.partials[index as usize];
            let mut to_close = self.to_close.remove(&start).unwrap_or_default();
            if path.len() == 1 {
                self.search_back(start, &mut to_close)?;
                self.entries += to_close.len();
            }
            for spoke in self.graph.successors(self.graph.run(run)) {
                if spoke.run == start {
                    self.queue.push((Reverse(length.to_bits()), Reverse(index), true));
                }
                if let Some(rest) = to_close.get(&spoke.run).filter(|&rest| length + rest <= bound) {
                    self.push(
                        Partial { run: spoke.run, start, before: Some(index), length: length + spoke.length },
                        length + rest,
                    );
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
