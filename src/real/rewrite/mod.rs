//! Proves zeros from the top down, so that an identity costs what it takes to state, however deep its operands are.
//!
//! A goal is a polynomial whose unknowns are nodes, and the first goal is the whole expression. Each step replaces a goal
//! by others whose vanishing implies its own, chiefly by putting the greatest unknown's definition in its place. The
//! proof is complete when every goal has become the empty polynomial. A wrong guess leaves a goal that never does.
//!
//! For `(a + b) * (a - b) - (a*a - b*b)`, the goal is opened node by node until it is `a^2 - b^2 - a^2 + b^2`, which is
//! empty. Neither `a` nor `b` is ever looked into.
//!
//! Balls choose the steps. That a polynomial seems to be zero is only ever a reason to make it a goal. That one is not
//! zero is proved, by a ball that excludes zero.
//!
//! - `effort.rs` is what a proof may spend.
//! - `unknowns.rs` numbers the nodes, and gives each a definition and a ball.
//! - `fraction.rs` is the small rationals that constants fold to.
//! - `polynomial.rs` is the arithmetic of goals.
//! - `factored.rs` finds a better first goal for an expression with many divisions.
//! - `twins.rs` guesses which nodes are equal, for a proof by induction.
//! - `proof.rs` keeps the goals, and chooses the step for each.
//! - `splitting.rs` has the steps that go to a part or a factor of a goal.
//! - `roots.rs` has those that remove a root.

mod effort;
mod factored;
mod fraction;
mod polynomial;
mod proof;
mod roots;
mod splitting;
#[cfg(test)]
mod tests;
mod twins;
mod unknowns;

use std::cell::Cell;

use effort::{Effort, Stop, Work};
use polynomial::{Polynomial, Unknown};
use proof::prove;
use unknowns::Unknowns;

use super::{Limit, Real};

/// What rewriting may spend for each unit of effort that balls spend, and before they have spent any.
const SHARE: f64 = 2.0;
const ADVANCE: f64 = 4e6;
/// The least part of its share that rewriting gets, however often it has failed.
const LEAST_TRUST: f64 = 0.25;
/// A way of proof is taken to be blowing up, and is left for now, once one operation needs this part of its allowance.
const LARGEST_STEP: f64 = 1.0 / 32.0;
/// Guesses may be wrong for want of bits, so the precision doubles at least once in this many attempts.
const ATTEMPTS_PER_DOUBLING: u32 = 4;

thread_local! {
    /// The part of its advance and share that rewriting gets. It halves with each question that rewriting fails on, so
    /// that a crowd of ties which belong to the field pays little for it.
    static TRUST: Cell<f64> = const { Cell::new(1.0) };
}

/// What rewriting keeps across the rounds of one question. Each attempt starts afresh, with more to spend.
pub(super) struct Rewriter {
    allowance: f64,
    pub spent: f64,
    /// [`TRUST`], as it was when the question began.
    trust: f64,
    /// The bits of the balls that guide it. They grow only as they must, since the effort of a proof grows with them.
    precision: u64,
    attempts: u32,
}

impl Rewriter {
    pub fn new() -> Rewriter {
        let trust = TRUST.get();
        Rewriter { allowance: ADVANCE * trust, spent: 0.0, trust, precision: 0, attempts: 0 }
    }

    /// Takes its share of what balls have spent, and says how much that is.
    pub fn earn(&mut self, effort: f64) -> f64 {
        let earned = SHARE * self.trust.max(LEAST_TRUST) * effort;
        self.allowance += earned;
        earned
    }

    /// Tries to prove that `x` is zero. A ball of `precision` bits has shown that it is defined.
    pub fn proves_zero(&mut self, x: &Real, precision: u64) -> Result<bool, Limit> {
        if self.attempts == 0 {
            self.precision = 2 * precision;
        }
        self.attempts += 1;

        let mut effort = Effort { left: self.allowance, largest_step: f64::INFINITY, since_check: 0.0 };
        let outcome = attempt(x, self.precision, &mut effort);
        self.spent += self.allowance - effort.left;
        self.allowance = effort.left;
        TRUST.set(if outcome.is_ok() { 1.0 } else { self.trust / 2.0 });

        let wants_bits = match outcome {
            Ok(()) => return Ok(true),
            Err(Stop::Limit(limit)) => return Err(limit),
            Err(Stop::GaveUp) => true,
            Err(Stop::OutOfEffort) => self.attempts.is_multiple_of(ATTEMPTS_PER_DOUBLING),
        };
        if wants_bits {
            self.precision = (precision / 2).clamp(self.precision, 2 * self.precision);
        }
        Ok(false)
    }
}

/// Each way has identities on which the others blow up, so they take turns, and each leaves half for the later ones.
fn attempt(x: &Real, precision: u64, effort: &mut Effort) -> Work<()> {
    let unknowns = Unknowns::new(x, precision, effort)?;
    effort.largest_step = LARGEST_STEP * effort.left;

    let whole = || Polynomial::unknown(unknowns.nodes.len() as Unknown - 1);
    let directly = |effort: &mut Effort| prove(whole(), &unknowns, None, effort);
    let as_one_fraction = |effort: &mut Effort| prove(factored::numerator(&unknowns, effort)?, &unknowns, None, effort);

    for way in [&directly as &dyn Fn(&mut Effort) -> Work<()>, &as_one_fraction] {
        let reserve = effort.left / 2.0;
        effort.left -= reserve;
        let outcome = way(effort);
        effort.left += reserve;
        if matches!(outcome, Ok(()) | Err(Stop::Limit(_))) {
            return outcome;
        }
    }
    prove(whole(), &unknowns, Some(twins::guess(&unknowns, effort)?), effort)
}
