//! All runs up to a length, and which may follow which.
//!
//! A link is made wherever the enclosures leave a legal turn possible. So no closed quasigeodesic is missed, and the
//! verifier has the last word on each cycle.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::metric::Metric;
use super::sweep::{Run, Sweep};
use super::workers::in_parallel;
use super::{Progress, Terrain};
use crate::real::{Enclosure, Error, Limit};

/// The memory that the runs and their indices may take. The queue of partial cycles may take a third as much again.
pub(super) const MAX_GRAPH_BYTES: usize = 1400 << 20;
const MAX_RUNS: usize = MAX_GRAPH_BYTES / (size_of::<Run>() + 2 * size_of::<Spoke>());

/// One end of a run, as seen at its vertex.
#[derive(Clone, Copy)]
pub(super) struct Spoke {
    angle: f64,
    /// A bound below the run's length.
    pub length: f64,
    pub run: u32,
}

/// The spokes at one vertex, by angle.
#[derive(Default)]
struct Wheel {
    spokes: Vec<Spoke>,
    /// A bound on the error of their angles.
    slack: f64,
}

pub(super) struct Graph<'a> {
    metric: &'a Metric,
    /// By vertex, and at each vertex in exact counterclockwise order.
    runs: Vec<Vec<Run>>,
    /// The number of each vertex's first run.
    firsts: Vec<u32>,
    leaving: Vec<Wheel>,
    arriving: Vec<Wheel>,
}

impl<'a> Graph<'a> {
    pub fn new(terrain: &'a Terrain, reach: f64) -> Result<Self, Error> {
        let (metric, topology) = (&terrain.metric, &terrain.metric.topology);
        let (vertices, count, done) = (topology.vertex_count() as usize, AtomicUsize::new(0), AtomicUsize::new(0));
        let sweep_vertex = |sweep: &mut Sweep, vertex: usize| {
            let mut runs = Vec::new();
            for corner in topology.fan(topology.first_corner(vertex as u32)).filter(|_| terrain.stops[vertex]) {
                sweep.runs(corner, reach, |run| {
                    runs.push(run);
                    if runs.len() + count.load(Ordering::Relaxed) > MAX_RUNS {
                        Err(Limit::Memory.into())
                    } else {
                        Ok(())
                    }
                })?;
            }
            count.fetch_add(runs.len(), Ordering::Relaxed);
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            terrain.effort.report(Progress::of("listing legs").up_to(reach * terrain.unit_estimate).at(done, vertices));
            runs.shrink_to_fit();
            Ok::<_, Error>(runs)
        };
        let runs = in_parallel(terrain.effort.threads, vertices, || terrain.sweep(), sweep_vertex)?;
        let mut firsts = vec![0];
        runs.iter().for_each(|runs| firsts.push(firsts[firsts.len() - 1] + runs.len() as u32));
        let wheels = |end: fn(&Run) -> (u32, Enclosure)| {
            let mut wheels: Vec<Wheel> =
                runs.iter().map(|runs| Wheel { spokes: Vec::with_capacity(runs.len()), slack: 0.0 }).collect();
            for (run, number) in runs.iter().flatten().zip(0..) {
                let (corner, angle) = end(run);
                let wheel = &mut wheels[topology.vertex(corner) as usize];
                wheel.spokes.push(Spoke { angle: angle.mid(), length: run.length.lower().max(0.0), run: number });
                wheel.slack = wheel.slack.max(angle.upper() - angle.lower());
            }
            wheels.iter_mut().for_each(|wheel| wheel.spokes.sort_unstable_by(|a, b| a.angle.total_cmp(&b.angle)));
            wheels
        };
        let (leaving, arriving) = (wheels(|run| (run.start, run.departure)), wheels(|run| (run.end, run.arrival)));
        Ok(Graph { metric, runs, firsts, leaving, arriving })
    }

    pub fn len(&self) -> usize {
        self.firsts[self.runs.len()] as usize
    }

    /// The numbers of the runs that leave `vertex`, counterclockwise.
    pub fn leaving(&self, vertex: u32) -> Range<u32> {
        self.firsts[vertex as usize]..self.firsts[vertex as usize + 1]
    }

    pub fn run(&self, number: u32) -> &Run {
        let vertex = self.firsts.partition_point(|&first| first <= number) - 1;
        &self.runs[vertex][(number - self.firsts[vertex]) as usize]
    }

    pub fn successors(&self, run: &Run) -> impl Iterator<Item = &Spoke> {
        self.opposite(&self.leaving, self.metric.topology.vertex(run.end), run.arrival)
    }

    pub fn predecessors(&self, run: &Run) -> impl Iterator<Item = &Spoke> {
        self.opposite(&self.arriving, self.metric.topology.vertex(run.start), run.departure)
    }

    /// The runs that may leave exactly π to the left of `run`, going round its end as often as that takes.
    pub fn straight_on(&self, run: &Run) -> impl Iterator<Item = &Spoke> {
        let vertex = self.metric.topology.vertex(run.end) as usize;
        let (total, behind) = (self.metric.totals[vertex], run.arrival - Enclosure::PI);
        let laps = (-behind.mid() / total.mid()).ceil().max(0.0);
        let angle = behind + total * Enclosure::exact(laps);
        self.leaving[vertex].between(angle.lower(), angle.upper(), total)
    }

    /// The spokes that may make a legal turn with the direction at `angle`. The rule is the same both ways round.
    fn opposite<'w>(
        &self,
        wheels: &'w [Wheel],
        vertex: u32,
        angle: Enclosure,
    ) -> impl Iterator<Item = &'w Spoke> + use<'w> {
        let (least, most) = self.metric.legal_turns(vertex);
        wheels[vertex as usize].between(
            angle.lower() + least,
            angle.upper() + most,
            self.metric.totals[vertex as usize],
        )
    }
}

impl Wheel {
    /// The spokes whose angles may lie from `low` to `high`, up to whole turns of `total`.
    /// The range must lie between one turn back and three on.
    fn between(&self, low: f64, high: f64, total: Enclosure) -> impl Iterator<Item = &Spoke> + use<'_> {
        let (spokes, slack) = (&self.spokes, self.slack + 2.0 * total.radius() + 1e-13 * total.mid().max(1.0));
        let (low, high) = (low - slack, high + slack);
        let shifted = |turns: f64| {
            let shift = turns * total.mid();
            spokes.partition_point(|spoke| spoke.angle < low + shift)
                ..spokes.partition_point(|spoke| spoke.angle <= high + shift)
        };
        let ranges = match high - low < total.lower() {
            true if high < total.lower() - slack && low > slack => [shifted(0.0), 0..0, 0..0, 0..0],
            true => [-2.0, -1.0, 0.0, 1.0].map(shifted),
            false => [0..spokes.len(), 0..0, 0..0, 0..0],
        };
        ranges.into_iter().flat_map(|range| &spokes[range])
    }
}
