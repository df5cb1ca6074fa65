//! Guesses at short curves, in plain floating point. They find saddles that no descent settles on.
//!
//! A ray from a vertex that comes back near it is aimed again at that vertex's unfolded image, until it is a loop.
//! Nothing here decides anything: each guess goes to the verifier.

use std::f64::consts::PI;

use super::metric::{Vector, times, wedge};
use super::rough::RoughMetric;
use crate::real::{Budget, Limit};
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// How often one ray is aimed again.
const CORRECTIONS: usize = 8;
/// A ray is worth correcting if its miss and its illegal turn add up to less than this many radians.
const PROMISING: f64 = 0.3;

/// A ray along a loop strays from it by up to this many radians.
const SPREAD: f64 = 0.2;

pub(super) struct RayShooter<'a> {
    metric: &'a RoughMetric,
}

/// A vertex, and an angle round it.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub vertex: u32,
    pub angle: f64,
}

/// A leg from a vertex to itself that looks legal.
#[derive(Clone)]
pub(super) struct Loop {
    pub length: f64,
    pub leg: Leg,
}

/// The side by which a ray leaves a face, unfolded.
struct Exit {
    side: Corner,
    right: Vector,
    left: Vector,
    /// The direction from its right end to its left.
    along: Vector,
}

/// What came of one ray.
enum Shot {
    Closed(Loop),
    /// The angle to try next.
    Near(f64),
    Lost,
}

impl<'a> RayShooter<'a> {
    pub fn new(metric: &'a RoughMetric) -> Self {
        RayShooter { metric }
    }

    /// Loops shorter than `reach`, shortest first, from about `steps` face crossings in random directions.
    /// The seed settles the outcome. Sharper vertices allow more turns, so they are tried more often.
    pub fn at_vertices(
        &self,
        vertices: impl Iterator<Item = u32>,
        seed: u64,
        reach: f64,
        steps: usize,
    ) -> Result<Vec<Loop>, Limit> {
        let running_weight = |sum: &mut f64, vertex| {
            *sum += self.metric.curvature(vertex).abs() + 1e-12;
            Some((vertex, *sum))
        };
        let sources: Vec<(u32, f64)> = vertices.scan(0.0, running_weight).collect();
        let Some(&(_, weight)) = sources.last() else { return Ok(Vec::new()) };

        let mut random = fastrand::Rng::with_seed(seed);
        let aim = || {
            let pick = random.f64() * weight;
            let (vertex, _) = sources[sources.partition_point(|&(_, running)| running < pick)];
            Aim { vertex, angle: random.f64() * self.metric.totals[vertex as usize] }
        };
        self.loops(aim, reach, steps)
    }

    /// The same from rays that keep close to `aims`.
    pub fn along(&self, aims: &[Aim], reach: f64, steps: usize) -> Result<Vec<Loop>, Limit> {
        let mut random = fastrand::Rng::with_seed(0);
        let aim = || {
            let Aim { vertex, angle } = aims[random.usize(..aims.len())];
            Aim { vertex, angle: angle + SPREAD * (2.0 * random.f64() - 1.0).powi(3) }
        };
        self.loops(aim, reach, steps)
    }

    fn loops(&self, mut aim: impl FnMut() -> Aim, mut reach: f64, mut steps: usize) -> Result<Vec<Loop>, Limit> {
        let mut found = Vec::new();
        let mut crossings = Vec::new();
        for ray in (0u32..).take(steps) {
            if ray % 64 == 0 {
                Budget::check()?;
            }
            let Aim { vertex, mut angle } = aim();
            for _ in 0..CORRECTIONS {
                let shot = self.shoot(vertex, angle, reach, steps, &mut crossings);
                steps = steps.saturating_sub(crossings.len() + 10);
                match shot {
                    Shot::Near(better) => angle = better,
                    Shot::Lost => break,
                    Shot::Closed(closed) => {
                        // One that crosses itself may be of no use to the caller, so longer ones are still sought.
                        reach = reach.min(1.2 * closed.length);
                        found.push(closed);
                        break;
                    }
                }
            }
            if steps == 0 {
                break;
            }
        }
        found.sort_by(|a, b| a.length.total_cmp(&b.length));
        Ok(found)
    }

    /// Follows one ray, and looks at each image of its own vertex in the faces that it crosses. An image that can be
    /// seen from the start through all crossed sides ends a loop. One that is hidden suggests a better angle.
    fn shoot(&self, vertex: u32, angle: f64, reach: f64, steps: usize, crossings: &mut Vec<Corner>) -> Shot {
        let RoughMetric { topology, sides, totals } = self.metric;
        let total = totals[vertex as usize];
        // The legal angles from an arrival counterclockwise to a departure.
        let (least, most) = (PI.min(total - PI), PI.max(total - PI));
        let angle = angle.rem_euclid(total);
        let offset = |corner: Corner| sides[corner as usize].offset;
        let first = topology.first_corner(vertex);
        let start = topology.fan(first).take_while(|&corner| offset(corner) <= angle).last().unwrap_or(first);

        // The plane is turned so that the ray runs along the x axis.
        let (sine, cosine) = (offset(start) - angle).sin_cos();
        let mut entry = start;
        let mut axis = [cosine, sine];
        let mut from = axis.map(|x| x * sides[start as usize].length);
        // The right and left bounds of what can be seen through all the sides crossed so far.
        let mut window = [from, times(axis, [-sides[start as usize].turn[0], sides[start as usize].turn[1]])];
        let mut least_defect = PROMISING;
        let mut best = Shot::Lost;

        crossings.clear();
        while crossings.len() < steps {
            let mut side = sides[entry as usize].next;
            let mut exit = None;
            while side != entry {
                let step = &sides[side as usize];
                axis = times(axis, step.turn);
                let to = [from[0] + step.length * axis[0], from[1] + step.length * axis[1]];
                if exit.is_none() && to[1] > 0.0 {
                    exit = Some(Exit { side, right: from, left: to, along: axis });
                }
                let length = || to[0].hypot(to[1]);
                if step.next != entry && topology.vertex(step.next) == vertex && length() < reach {
                    let miss = to[1].atan2(to[0]);
                    let first_side = times(axis, sides[step.next as usize].turn);
                    let arrival =
                        offset(step.next) + wedge(to, first_side).atan2(-to[0] * first_side[0] - to[1] * first_side[1]);
                    let turn = (angle + miss - arrival).rem_euclid(total);
                    let excess = (least - turn).max(turn - most);
                    let is_visible = wedge(window[0], to) > 0.0 && wedge(window[1], to) < 0.0;
                    // A turn on the very edge of the rule is left to the search: proving it may take long.
                    if is_visible && excess < -1e-10 {
                        let leg = Leg { start, crossings: crossings.clone(), end: step.next };
                        return Shot::Closed(Loop { length: length(), leg });
                    }
                    let defect = excess.max(0.0) + miss.abs();
                    if !is_visible && defect < least_defect {
                        least_defect = defect;
                        best = Shot::Near(angle + miss);
                    }
                }
                side = step.next;
                from = to;
            }

            let Some(Exit { side, right, left, along }) = exit else { break };
            let travelled = right[0] + (left[0] - right[0]) * right[1] / (right[1] - left[1]);
            if travelled > reach {
                break;
            }
            window = [
                if wedge(window[0], right) > 0.0 { right } else { window[0] },
                if wedge(window[1], left) < 0.0 { left } else { window[1] },
            ];
            crossings.push(side);
            entry = sides[side as usize].twin;
            from = right;
            axis = along.map(|x| -x);
        }
        best
    }
}
