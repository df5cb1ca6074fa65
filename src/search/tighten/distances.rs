//! Distances along edges, by Dijkstra's method on flat arrays. They only choose where loops start and what counts as near.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::real::{Budget, Limit};
use crate::search::rough::RoughMetric;
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

pub(super) struct Distances<'a> {
    metric: &'a RoughMetric,
    /// For each vertex, the least distance found so far from any source.
    pub to: Vec<f64>,
    /// The side by which that way arrives. A source has none.
    pub arrivals: Vec<Option<Corner>>,
    /// Non-negative doubles are in the order of their bits.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// How many vertices have been settled, which paces the checks of the budget.
    settled: usize,
}

impl<'a> Distances<'a> {
    pub fn new(metric: &'a RoughMetric) -> Self {
        let count = metric.totals.len();
        Distances {
            metric,
            to: vec![f64::INFINITY; count],
            arrivals: vec![None; count],
            queue: BinaryHeap::new(),
            settled: 0,
        }
    }

    pub fn add_source(&mut self, vertex: u32) {
        self.offer(vertex, 0.0, None);
    }

    /// Makes one source of a whole face. Its vertices follow each other at next to no distance, so all ways still start
    /// at one of them.
    pub fn add_face(&mut self, face: u32) {
        let topology = &self.metric.topology;
        for (corner, steps) in topology.faces.corners(face).zip(0..) {
            let arrival = (steps > 0).then(|| corner - 1);
            self.offer(topology.vertex(corner), f64::from(steps) * f64::MIN_POSITIVE, arrival);
        }
    }

    /// Makes sources of the vertices that a curve passes or whose edges it crosses.
    pub fn add_curve(&mut self, legs: &[Leg]) {
        for vertex in vertices_beside(self.metric, legs) {
            self.add_source(vertex);
        }
    }

    fn offer(&mut self, vertex: u32, distance: f64, arrival: Option<Corner>) {
        if distance < self.to[vertex as usize] {
            self.to[vertex as usize] = distance;
            self.arrivals[vertex as usize] = arrival;
            self.queue.push(Reverse((distance.to_bits(), vertex)));
        }
    }

    /// The nearest vertex whose distance was not yet final.
    pub fn settle(&mut self) -> Result<Option<u32>, Limit> {
        let metric = self.metric;
        let topology = &self.metric.topology;
        while let Some(Reverse((bits, vertex))) = self.queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.to[vertex as usize] {
                continue;
            }
            self.settled += 1;
            if self.settled.is_multiple_of(4096) {
                Budget::check()?;
            }

            let first = topology.first_corner(vertex);
            let mut side = first;
            loop {
                let step = metric.side(side);
                self.offer(topology.vertex(step.twin), distance + step.length, Some(side));
                side = metric.side(step.twin).next;
                if side == first {
                    return Ok(Some(vertex));
                }
            }
        }
        Ok(None)
    }

    /// Settles every vertex within `radius`.
    pub fn spread(&mut self, radius: f64) -> Result<(), Limit> {
        while self.settle()?.is_some_and(|vertex| self.to[vertex as usize] <= radius) {}
        Ok(())
    }

    /// The sides that lead from a source to a settled vertex.
    pub fn path_to(&self, vertex: u32) -> Vec<Corner> {
        let before = |&side: &Corner| self.arrivals[self.metric.topology.vertex(side) as usize];
        let mut sides: Vec<Corner> = std::iter::successors(self.arrivals[vertex as usize], before).collect();
        sides.reverse();
        sides
    }
}

/// The vertices that a curve passes, and the ends of the edges that it crosses.
pub(super) fn vertices_beside<'a>(metric: &'a RoughMetric, legs: &'a [Leg]) -> impl Iterator<Item = u32> + 'a {
    let corners = legs.iter().flat_map(|leg| {
        std::iter::once(leg.start).chain(leg.crossings.iter().flat_map(|&side| [side, metric.side(side).next]))
    });
    corners.map(|corner| metric.topology.vertex(corner))
}

/// A side, as a strip.
pub(super) fn along_side(metric: &RoughMetric, side: Corner) -> Leg {
    Leg { start: side, crossings: Vec::new(), end: metric.side(side).next }
}
