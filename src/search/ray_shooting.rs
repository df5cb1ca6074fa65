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

/// Legs from a vertex to itself that look legal, each with its length.
type Loops = Vec<(f64, Leg)>;

enum Shot {
    Loop(f64, Leg),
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
    pub fn from(
        &self,
        vertices: impl Iterator<Item = u32>,
        seed: u64,
        reach: f64,
        steps: usize,
    ) -> Result<Loops, Limit> {
        let running_weight = |sum: &mut f64, vertex| {
            *sum += self.metric.curvature(vertex).abs() + 1e-12;
            Some((vertex, *sum))
        };
        let sources: Vec<(u32, f64)> = vertices.scan(0.0, running_weight).collect();
        let (mut random, Some(&(_, weight))) = (fastrand::Rng::with_seed(seed), sources.last()) else {
            return Ok(Vec::new());
        };
        let aim = || {
            let pick = random.f64() * weight;
            let vertex = sources[sources.partition_point(|source| source.1 < pick)].0;
            Aim { vertex, angle: random.f64() * self.metric.totals[vertex as usize] }
        };
        self.loops(aim, reach, steps)
    }

    /// The same from rays that keep close to `aims`.
    pub fn along(&self, aims: &[Aim], reach: f64, steps: usize) -> Result<Loops, Limit> {
        let mut random = fastrand::Rng::with_seed(0);
        let aim = || {
            let Aim { vertex, angle } = aims[random.usize(..aims.len())];
            Aim { vertex, angle: angle + SPREAD * (2.0 * random.f64() - 1.0).powi(3) }
        };
        self.loops(aim, reach, steps)
    }

    fn loops(&self, mut aim: impl FnMut() -> Aim, mut reach: f64, mut steps: usize) -> Result<Loops, Limit> {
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
                    Shot::Loop(length, leg) => {
                        // One that crosses itself may be of no use to the caller, so longer ones are still sought.
                        reach = reach.min(1.2 * length);
                        found.push((length, leg));
                        break;
                    }
                }
            }
            if steps == 0 {
                break;
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(found)
    }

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
        let mut window = [from, times(axis, [-sides[start as usize].turn[0], sides[start as usize].turn[1]])];
        let mut best = (PROMISING, Shot::Lost);
        crossings.clear();
        while crossings.len() < steps {
            let mut side = sides[entry as usize].next;
            let mut exit = None::<(Corner, Vector, Vector, Vector)>;
            while side != entry {
                let step = &sides[side as usize];
                axis = times(axis, step.turn);
                let to = [from[0] + step.length * axis[0], from[1] + step.length * axis[1]];
                if exit.is_none() && to[1] > 0.0 {
                    exit = Some((side, from, to, axis));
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
                        return Shot::Loop(length(), Leg { start, crossings: crossings.clone(), end: step.next });
                    } else if !is_visible && excess.max(0.0) + miss.abs() < best.0 {
                        best = (excess.max(0.0) + miss.abs(), Shot::Near(angle + miss));
                    }
                }
                side = step.next;
                from = to;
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
