//! Guesses at short curves, in plain floating point. They give the search an early answer and a length to stop at.
//!
//! A ray from a vertex that comes back near it is aimed again at that vertex's unfolded image, until it is a loop.
//! Nothing here decides anything: each guess goes to the verifier.

use super::metric::{Metric, Vector, times, wedge};
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// How often one ray is aimed again.
const CORRECTIONS: usize = 8;
/// A ray is worth correcting if its miss and its illegal turn add up to less than this many radians.
const PROMISING: f64 = 0.3;

pub(super) struct Scout<'a> {
    metric: &'a Metric,
    /// Vertices to start from, with the running sum of their weights.
    sources: Vec<(u32, f64)>,
}

enum Shot {
    Loop(f64, Leg),
    /// The angle to try next.
    Near(f64),
    Lost,
}

impl<'a> Scout<'a> {
    /// Sharper vertices allow more turns, so they are tried more often.
    pub fn new(metric: &'a Metric, vertices: impl Iterator<Item = u32>) -> Self {
        let weighted = vertices.scan(0.0, |sum, vertex| {
            *sum += metric.curvatures[vertex as usize].estimate.abs() + 1e-12;
            Some((vertex, *sum))
        });
        Scout { metric, sources: weighted.collect() }
    }

    /// Loops shorter than `reach` that look legal, from about `steps` face crossings. The seed settles the outcome.
    pub fn loops(&self, seed: u64, mut reach: f64, mut steps: usize) -> Vec<(f64, Leg)> {
        let (mut random, mut found, mut crossings) = (fastrand::Rng::with_seed(seed), Vec::new(), Vec::new());
        while let Some(&(_, weight)) = self.sources.last().filter(|_| steps > 0) {
            let pick = random.f64() * weight;
            let vertex = self.sources[self.sources.partition_point(|source| source.1 < pick)].0;
            let mut angle = random.f64() * self.metric.totals[vertex as usize].mid();
            for _ in 0..CORRECTIONS {
                let shot = self.shoot(vertex, angle, reach, steps, &mut crossings);
                steps = steps.saturating_sub(crossings.len() + 10);
                match shot {
                    Shot::Near(better) => angle = better,
                    Shot::Lost => break,
                    Shot::Loop(length, leg) => {
                        // One that crosses itself may be of no use to the caller, so longer ones are still sought.
                        reach = reach.min(1.2 * length);
                        found.push((length, leg));
                        break;
                    }
                }
            }
        }
        found
    }

    fn shoot(&self, vertex: u32, angle: f64, reach: f64, steps: usize, crossings: &mut Vec<Corner>) -> Shot {
        let Metric { topology, sides, offsets, totals, .. } = self.metric;
        let (total, (least, most)) = (totals[vertex as usize].mid(), self.metric.legal_turns(vertex));
        let (angle, offset) = (angle.rem_euclid(total), |corner: Corner| offsets[corner as usize].mid());
        let first = topology.first_corner(vertex);
        let start = topology.fan(first).take_while(|&corner| offset(corner) <= angle).last().unwrap_or(first);
        // The plane is turned so that the ray runs along the x axis.
        let (sine, cosine) = (offset(start) - angle).sin_cos();
        let (mut entry, mut axis) = (start, [cosine, sine]);
        let mut from = axis.map(|x| x * sides[start as usize].length);
        let (mut window, mut best) = (
            [from, times(axis, [-sides[start as usize].turn[0], sides[start as usize].turn[1]])],
            (PROMISING, Shot::Lost),
        );
        crossings.clear();
        while crossings.len() < steps {
            let (mut side, mut exit) = (sides[entry as usize].next, None::<(Corner, Vector, Vector, Vector)>);
            while side != entry {
                let step = &sides[side as usize];
                axis = times(axis, step.turn);
                let to = [from[0] + step.length * axis[0], from[1] + step.length * axis[1]];
                if exit.is_none() && to[1] > 0.0 {
                    exit = Some((side, from, to, axis));
                }
                let length = || to[0].hypot(to[1]);
                if step.next != entry && topology.vertex(step.next) == vertex && length() < reach {
                    let (miss, first_side) = (to[1].atan2(to[0]), times(axis, sides[step.next as usize].turn));
                    let arrival =
                        offset(step.next) + wedge(to, first_side).atan2(-to[0] * first_side[0] - to[1] * first_side[1]);
                    let turn = (angle + miss - arrival).rem_euclid(total);
                    let excess = (least - turn).max(turn - most);
                    let is_visible = wedge(window[0], to) > 0.0 && wedge(window[1], to) < 0.0;
                    // A turn on the very edge of the rule is left to the search: proving it may take long.
                    if is_visible && excess < -1e-10 {
                        return Shot::Loop(length(), Leg { start, crossings: crossings.clone(), end: step.next });
                    } else if !is_visible && excess.max(0.0) + miss.abs() < best.0 {
                        best = (excess.max(0.0) + miss.abs(), Shot::Near(angle + miss));
                    }
                }
                (side, from) = (step.next, to);
            }
            let Some((side, right, left, along)) = exit else { break };
            if right[0] + (left[0] - right[0]) * right[1] / (right[1] - left[1]) > reach {
                break;
            }
            window = [
                if wedge(window[0], right) > 0.0 { right } else { window[0] },
                if wedge(window[1], left) < 0.0 { left } else { window[1] },
            ];
            crossings.push(side);
            (entry, from, axis) = (sides[side as usize].twin, right, along.map(|x| -x));
        }
        best.1
    }
}
