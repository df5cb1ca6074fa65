//! Closes the gaps of a generalized polytope, all in proportion, until it fits in space.
//!
//! Bobenko and Izmestiev prove that this path exists, and that the Hessian is regular on it, if each gap starts between
//! zero and its vertex's curvature. Each stride aims at a share of the first gaps, and Newton's method follows it there.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::error::FoldError;
use super::layout::{Layout, largest};
use super::polytope::Polytope;
use super::precise::Precise;
use super::triangulation::{Side, Triangulation};
use super::vectors::Complex;
use crate::real::Budget;

/// Work stops at this residual. A solid that is thinner than about its square root is taken for flat.
const GOAL: f64 = 1e-22;
/// Where the numbers' digits run out first, a residual up to this is still an answer.
const ACCEPTED: f64 = 1e-14;
/// Beyond these odds, the open part of the gaps is all rounding.
const LAST_ODDS: f64 = 1e29;
const LONGEST_STRIDE: f64 = 8.0;
const MAX_STEPS_IN_A_STRIDE: usize = 8;
/// The apex starts at most 2 to this power times the longest edge away. Further out, the weights' differences are lost.
const MAX_DOUBLINGS: i32 = 20;

/// A convex solid, triangulated.
pub(crate) struct Folded {
    /// Its vertices are those that were kept, in their order.
    pub mesh: Triangulation,
    pub layout: Layout,
    /// Whether it is a doubly covered polygon.
    pub is_flat: bool,
}

pub(super) fn fold(mesh: Triangulation, max_steps: usize) -> Result<Folded, FoldError> {
    let curvatures = mesh.curvatures();
    let mut steps = 0;
    // Keeping loosely to the path is quick, but can end at a polytope from which Newton's method finds no way back.
    for looseness in [1.0, 0.03, 0.001] {
        let continuation = Continuation { curvatures: &curvatures, looseness };
        if let Some(folded) = continuation.follow(distant_apex(&mesh, &curvatures)?, &mut steps, max_steps)? {
            return Ok(folded);
        }
    }
    Err(FoldError::Deformation { steps })
}

/// One attempt at the path.
struct Continuation<'a> {
    curvatures: &'a [Precise],
    /// Scales how far from its target gaps a stride may end.
    looseness: f64,
}

impl Continuation<'_> {
    /// The best solid on the way, if it is good enough. `steps` counts the Newton steps of all attempts.
    fn follow(&self, mut polytope: Polytope, steps: &mut usize, max_steps: usize) -> Result<Option<Folded>, FoldError> {
        let first_gaps = polytope.gaps.clone();
        // Progress is the odds of the curvature that has left the gaps against that which is still in them. Both ends of
        // the path need strides in proportion to the smaller part, so a stride is added to the odds' logarithm.
        let total = |angles: &[Precise]| angles.iter().copied().sum::<Precise>();
        let first_odds = ((total(self.curvatures) - total(&first_gaps)) / total(&first_gaps)).rounded();

        let mut odds = first_odds;
        let mut stride = 1.0f64;
        let mut best = None;
        let mut least_residual = f64::INFINITY;
        while least_residual > GOAL && odds < LAST_ODDS && *steps < max_steps {
            let next_odds = odds * stride.exp();
            let open = (Precise::ONE + first_odds.into()) / (Precise::ONE + next_odds.into());
            let targets: Vec<Precise> = first_gaps.iter().map(|&gap| gap * open).collect();
            let (reached, effort) = self.approach(&polytope, &targets)?;
            *steps += effort;
            let Some(reached) = reached else {
                stride /= 2.0;
                if stride < if least_residual <= ACCEPTED { 1e-2 } else { 1e-12 } {
                    break;
                }
                continue;
            };

            let growth = match effort {
                ..=2 => 2.0,
                3..=4 => 1.4,
                _ => 0.9,
            };
            polytope = reached;
            odds = next_odds;
            stride = LONGEST_STRIDE.min(stride * growth);

            if let Some(layout) = doubly_covered(&polytope) {
                return Ok(Some(Folded { mesh: polytope.mesh, layout, is_flat: true }));
            }
            let layout = Layout::new(&polytope.mesh, |side| dihedral(&polytope, side));
            if layout.residual < least_residual {
                least_residual = layout.residual;
                best = Some(Folded { mesh: polytope.mesh.clone(), layout, is_flat: false });
            }
        }
        Ok(best.filter(|_| least_residual <= ACCEPTED))
    }

    /// A polytope with nearly these gaps, if a few Newton steps from `start` find one, and the number of steps taken.
    fn approach(&self, start: &Polytope, targets: &[Precise]) -> Result<(Option<Polytope>, usize), FoldError> {
        // Each miss is measured against the room that the gap has before it leaves its range.
        let mean = targets.iter().map(|target| target.rounded()).sum::<f64>() / targets.len() as f64;
        let miss = |polytope: &Polytope| {
            largest((0..targets.len()).map(|vertex| {
                let room = (self.curvatures[vertex] - targets[vertex]).rounded().min(mean);
                ((polytope.gaps[vertex] - targets[vertex]).rounded() / room).abs()
            }))
        };

        let near_enough = self.looseness * f64::min(0.25, 0.1 * miss(start));
        let mut latest = None;
        for steps in 1..=MAX_STEPS_IN_A_STRIDE {
            latest = step(latest.as_ref().unwrap_or(start), targets)?;
            if latest.as_ref().is_none_or(|polytope| miss(polytope) <= near_enough) {
                return Ok((latest, steps));
            }
        }
        Ok((None, MAX_STEPS_IN_A_STRIDE))
    }
}

/// The start of the path: the Delaunay triangulation, with the apex equally far from every vertex.
///
/// A vertex of very slight curvature needs a more distant apex than the digits allow. Its gap then starts below zero,
/// where the proof does not reach. The residual tests the outcome either way.
fn distant_apex(mesh: &Triangulation, curvatures: &[Precise]) -> Result<Polytope, FoldError> {
    let longest = largest(mesh.sides().map(|side| mesh.along(side).squared_length().rounded()));
    let mut last = None;
    for doublings in 0..=MAX_DOUBLINGS {
        Budget::check()?;
        let weights = vec![(longest * 4f64.powi(doublings)).into(); curvatures.len()];
        let Some(polytope) = Polytope::new(mesh.clone(), weights)? else { continue };
        let total: Precise = polytope.gaps.iter().copied().sum();
        let is_in_range = |(&gap, &curvature): (&Precise, &Precise)| {
            gap > curvature * 0.5 && gap < curvature && (total - gap).rounded() > TAU
        };
        if polytope.gaps.iter().zip(curvatures).all(is_in_range) {
            return Ok(polytope);
        }
        last = Some(polytope);
    }
    last.ok_or(FoldError::Deformation { steps: 0 })
}

/// One Newton step, shortened if the whole of it gives no convex polytope.
fn step(polytope: &Polytope, targets: &[Precise]) -> Result<Option<Polytope>, FoldError> {
    let change = polytope.newton_step(targets)?;
    let attempt = |share| Polytope::new(polytope.mesh.clone(), polytope.moved(&change, share)).transpose();
    [1.0, 0.5, 0.25, 0.125].into_iter().find_map(attempt).transpose()
}

fn dihedral(polytope: &Polytope, side: Side) -> Complex {
    polytope.slope(side) * polytope.slope(polytope.mesh.twins[side])
}

/// The flat layout that folds the sharp edges right over and no others, if it keeps every length.
///
/// If two sharp edges meet at each vertex and the layout closes up, they cut its angle into equal parts, each less than
/// half a turn. So they bound two copies of one convex polygon.
fn doubly_covered(polytope: &Polytope) -> Option<Layout> {
    let mesh = &polytope.mesh;
    let is_sharp: Vec<bool> =
        mesh.sides().map(|side| dihedral(polytope, side).rough_argument().abs() < FRAC_PI_2).collect();
    let has_rim = (0..mesh.vertex_count()).all(|vertex| mesh.fan(vertex).filter(|&side| is_sharp[side]).count() == 2);
    let folded = |side: Side| Complex::ONE.scaled(if is_sharp[side] { 1.0 } else { -1.0 }.into());
    has_rim.then(|| Layout::new(mesh, folded)).filter(|layout| layout.residual <= GOAL)
}
