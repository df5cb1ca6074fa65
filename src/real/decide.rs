//! The sign procedure: balls at doubling precision, with algebra and rewriting in between and the separation bound last.
//!
//! Balls alone prove every non-zero sign. The exact methods may each spend a fixed multiple of what the balls have
//! cost, so that no method can hold up another for long.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use super::algebra;
use super::ball::Ball;
use super::budget::MAX_PRECISION;
use super::dag::{Kind, Operator, Status};
use super::evaluate::{Guard, evaluate};
use super::meter::{self, Step};
use super::rewrite::Rewriter;
use super::separation::separation_bits;
use super::{Error, Limit, Real};

pub(super) const FIRST_PRECISION: u64 = 128;
/// What algebra may spend for each unit of effort that balls spend.
const ALGEBRA_SHARE: f64 = 2.0;
/// What it may spend before that, so that small ties take a single round.
const ALGEBRA_ADVANCE: f64 = 200_000.0;
/// What it may spend once the balls can go no further.
const ALGEBRA_LAST_CHANCE: f64 = 2e10;
/// What the rounds that decide nothing may cost in all, inside [`impatiently`]. It is about a tenth of a second.
const PATIENCE: f64 = 1e8;
const PROOFS_KEPT: usize = 20;

/// What proved a sign that was not known when its node was built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Balls,
    Algebra,
    Rewriting,
    SeparationBound,
}

impl From<Method> for Step {
    fn from(method: Method) -> Step {
        match method {
            Method::Balls => Step::Balls,
            Method::Algebra => Step::Algebra,
            Method::Rewriting => Step::Rewriting,
            Method::SeparationBound => Step::SeparationBound,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Proof {
    pub sign: Ordering,
    pub method: Method,
    /// The bits of the last pass of ball arithmetic.
    pub precision: u64,
}

/// How this thread has settled the signs that doubles could not.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    pub by_balls: u64,
    pub by_algebra: u64,
    pub by_bound: u64,
    pub highest_precision: u64,
    pub first_proofs: Vec<Proof>,
}

thread_local! {
    /// Ties come in crowds. After one is settled exactly, algebra starts on the next with as much as that took.
    static RECENT_EFFORT: Cell<f64> = const { Cell::new(0.0) };
    /// What is left of [`PATIENCE`].
    static PATIENCE_LEFT: Cell<f64> = const { Cell::new(f64::INFINITY) };
    static TALLY: RefCell<Tally> = RefCell::default();
}

pub(crate) fn tally() -> Tally {
    TALLY.with_borrow(Tally::clone)
}

/// Calls `work` for a choice that only steers, and that has another way to go. Once ties have cost it a fixed effort,
/// which is the same on every run, further ones end with [`Limit::Precision`].
pub(crate) fn impatiently<T>(work: impl FnOnce() -> T) -> T {
    let outer = PATIENCE_LEFT.replace(PATIENCE);
    let result = work();
    PATIENCE_LEFT.set(outer);
    result
}

/// The state of one question across its rounds.
pub(super) struct Prover {
    precision: u64,
    /// What algebra may still spend, and what it has.
    allowance: f64,
    spent: f64,
    rewriter: Rewriter,
    /// What decided the last sign.
    method: Method,
    /// The separation bound of the last value that needed one.
    bound: Option<KnownBound>,
}

#[derive(Clone, Copy)]
struct KnownBound {
    /// The identity of the node that it is for.
    node: usize,
    bits: f64,
}

impl Prover {
    pub fn new(precision: u64) -> Self {
        Prover {
            precision,
            allowance: ALGEBRA_ADVANCE + RECENT_EFFORT.get(),
            spent: 0.0,
            rewriter: Rewriter::new(),
            method: Method::Balls,
            bound: None,
        }
    }

    /// Evaluates `x` at rising precision until `accept` makes something of its ball.
    pub fn refine<T>(
        &mut self,
        x: &Real,
        mut accept: impl FnMut(&Ball) -> Result<Option<T>, Limit>,
    ) -> Result<T, Error> {
        meter::question(|| self.rounds(x, |_, ball| ball.map_or(Ok(None), &mut accept)))
    }

    /// There is no ball in a round that some divisor or radicand has held up.
    fn rounds<T>(
        &mut self,
        x: &Real,
        mut accept: impl FnMut(&mut Self, Option<&Ball>) -> Result<Option<T>, Limit>,
    ) -> Result<T, Error> {
        if x.status() == Status::Undefined {
            return Err(Error::Undefined(x.fault()));
        }
        while self.precision <= MAX_PRECISION {
            if self.precision > MAX_PRECISION / 2 {
                self.allowance += ALGEBRA_LAST_CHANCE;
            }
            meter::note_pass(self.precision);
            let pass = evaluate(x, self.precision, self)?;
            let shares = self.earn(pass.effort);
            if let Some(answer) = accept(self, pass.ball.as_ref())? {
                return Ok(answer);
            }

            // The next round costs at least twice this one, and the exact methods have their shares of that.
            PATIENCE_LEFT.set(PATIENCE_LEFT.get() - 2.0 * (pass.effort + shares));
            if PATIENCE_LEFT.get() < 0.0 {
                break;
            }
            self.precision *= 2;
        }
        Err(Limit::Precision.into())
    }

    /// Gives the exact methods their shares of what balls have spent, and says how much that is.
    fn earn(&mut self, effort: f64) -> f64 {
        self.allowance += ALGEBRA_SHARE * effort;
        ALGEBRA_SHARE * effort + self.rewriter.earn(effort)
    }

    /// `x` must be known to be defined.
    fn rewrite(&mut self, x: &Real) -> Result<(), Limit> {
        if x.known_sign().is_none() && self.rewriter.proves_zero(x, self.precision)? {
            algebra::abandon();
            x.record_sign(Ordering::Equal);
            self.method = Method::Rewriting;
        }
        Ok(())
    }

    /// `x` need not be known to be defined, since a form proves that too.
    fn examine(&mut self, x: &Real) -> Result<(), Limit> {
        let before = self.allowance;
        let is_done = x.read_notes(|notes| notes.algebra_is_done.then_some(())).is_some();
        if !is_done && algebra::examine(x, self.precision, &mut self.allowance)? {
            x.write_notes(|notes| notes.algebra_is_done = true);
        }
        self.spent += before - self.allowance;
        if x.known_sign().is_some() {
            self.method = Method::Algebra;
        }
        Ok(())
    }

    /// Records the sign of the defined value `x`, if algebra or rewriting can find it with the effort at hand.
    fn try_algebra(&mut self, x: &Real) -> Result<(), Limit> {
        // A product is zero through one of its factors, which is a smaller problem.
        let mut path = vec![x];
        while let Some(Kind::Binary(Operator::Mul | Operator::Div, a, b)) = path.last().map(|node| node.kind())
            && let Some(factor) = [a, b].into_iter().find(|factor| factor.known_sign().is_none())
        {
            path.push(factor);
        }

        let core = path.pop().unwrap_or(x);
        if let Status::Signed(sign) = core.kind().infer_status() {
            core.record_sign(sign);
        } else {
            self.examine(core)?;
            self.rewrite(core)?;
        }

        // No divisor in a defined value is zero. So a factor that is zero is above the line, and makes each product
        // zero.
        let is_zero = core.known_sign() == Some(Ordering::Equal);
        for product in path.into_iter().rev() {
            match product.kind().infer_status() {
                _ if is_zero => product.record_sign(Ordering::Equal),
                Status::Signed(sign) => product.record_sign(sign),
                _ => break,
            }
        }
        Ok(())
    }

    /// Whether all of the ball is nearer to zero than `x` can be without being zero.
    fn is_below_separation(&mut self, x: &Real, ball: &Ball) -> bool {
        let bits = match self.bound {
            Some(known) if known.node == x.identity() => known.bits,
            _ => separation_bits(x),
        };
        self.bound = Some(KnownBound { node: x.identity(), bits });
        (ball.reach().ceiling_exponent() as f64) < -bits - 1.0
    }

    /// Counts a sign that has been proved, and sets what algebra starts with on the next.
    fn note_success(self, sign: Ordering) {
        let Prover { method, precision, spent, rewriter, .. } = self;
        meter::note_step(method.into());
        let worthwhile = match method {
            Method::Algebra => spent,
            // Algebra keeps its results, so it is the cheaper on a crowd of ties if it can do them at all.
            Method::Rewriting => rewriter.spent / 2.0,
            Method::Balls | Method::SeparationBound => 0.0,
        };
        let worthwhile = worthwhile.min(100.0 * ALGEBRA_ADVANCE);
        RECENT_EFFORT.set((0.8 * RECENT_EFFORT.get()).max(2.0 * worthwhile));
        TALLY.with_borrow_mut(|tally| tally.count(Proof { sign, method, precision }));
    }

    /// Records the sign of `x`, whose ball holds zero, if a step past balls can find it.
    fn try_exact_steps(&mut self, x: &Real, ball: &Ball) -> Result<(), Limit> {
        self.try_algebra(x)?;
        if x.known_sign().is_none() && self.is_below_separation(x, ball) {
            self.method = Method::SeparationBound;
            x.record_sign(Ordering::Equal);
        }
        Ok(())
    }
}

impl Tally {
    fn count(&mut self, proof: Proof) {
        self.highest_precision = self.highest_precision.max(proof.precision);
        match proof.method {
            Method::Balls => self.by_balls += 1,
            Method::Algebra | Method::Rewriting => self.by_algebra += 1,
            Method::SeparationBound => self.by_bound += 1,
        }
        if self.first_proofs.len() < PROOFS_KEPT {
            self.first_proofs.push(proof);
        }
    }
}

impl Guard for Prover {
    fn prove_zero(&mut self, x: &Real, ball: &Ball, effort: f64) -> Result<(), Limit> {
        self.earn(effort);
        self.method = Method::Balls;
        self.try_exact_steps(x, ball)?;
        if let Some(sign) = x.known_sign() {
            meter::count_guard(sign, self.method.into());
        }
        Ok(())
    }
}

impl Real {
    pub(super) fn prove_sign(&self) -> Result<Ordering, Error> {
        let mut prover = Prover::new(FIRST_PRECISION);
        let sign = prover.rounds(self, |prover, ball| {
            prover.method = Method::Balls;
            match ball {
                _ if self.known_sign().is_some() => {}
                Some(ball) => prover.try_exact_steps(self, ball)?,
                None => prover.examine(self)?,
            }
            Ok(self.known_sign())
        })?;
        prover.note_success(sign);
        Ok(sign)
    }
}
