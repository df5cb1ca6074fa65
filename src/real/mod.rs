//! Exact real numbers: the expression RAM of *Finding Closed Quasigeodesics on Convex Polyhedra*.
//!
//! A number is a node of a hash-consed DAG, and building one only encloses it in doubles. Where that does not tell its
//! sign, the expression is evaluated in ball arithmetic at doubling precision, which proves every non-zero in time.
//! Between those passes exact algebra and rewriting try to prove a zero, and a separation bound proves it in the end.
//! What is proved is recorded on the nodes. This folder knows nothing of geometry or of the language.
//!
//! Building a number:
//!
//! - `decimal.rs` reads decimal text exactly.
//! - `operators.rs` has the conversions and the arithmetic operators.
//! - `folds.rs` fixes the order of the operations in a power or a long sum.
//! - `isolate.rs` finds the real roots of a polynomial.
//! - `pool.rs` keeps one node for each expression, and frees those that are no longer used.
//! - `dag.rs` is the node, with all that is known of it.
//! - `enclosure.rs` is the interval of doubles that each node gets.
//!
//! Deciding a sign:
//!
//! - `decide.rs` runs the rounds, and shares the effort among the methods.
//! - `tape.rs` lays a DAG out in a line, so that no pass recurses.
//! - `evaluate.rs` is one pass of ball arithmetic.
//! - `ball.rs` is that arithmetic.
//! - `magnitude.rs` has the upper bounds that are the radii of balls.
//! - `integer.rs` has the operations on big integers, and what they cost.
//! - `bracket.rs` narrows the interval round a root of a polynomial.
//! - `cosine.rs` encloses the cosine of a fraction of a turn.
//! - `algebra/` proves zeros from the bottom up, in a number field.
//! - `rewrite/` proves them from the top down.
//! - `separation.rs` bounds how small a non-zero can be.
//! - `budget.rs` limits the time, and `error.rs` says why there is no answer.
//! - `meter.rs` counts signs for a profile.
//!
//! Other questions:
//!
//! - `approximate.rs` gives bounds, floors and digits.
//! - `wide.rs` encloses to about 100 bits without building nodes.
//! - `fraction.rs` gives a rational in lowest terms.
//! - `text.rs` writes a number for a reader or for a file.
//! - `cost.rs` measures an expression as the paper does.
//! - `uniquify.rs` merges roots of equal value.
//! - `portable.rs` carries expressions to another thread.
//!
//! Two circles are real. Every file adds to or uses [`Real`], which is defined here. And a node caches the ball and the
//! form that `evaluate.rs` and `algebra/` compute from nodes.

mod algebra;
mod approximate;
mod ball;
mod bracket;
mod budget;
mod cosine;
mod cost;
mod dag;
mod decide;
mod decimal;
mod enclosure;
mod error;
mod evaluate;
mod folds;
mod fraction;
pub(crate) mod integer;
mod isolate;
mod magnitude;
pub(crate) mod meter;
mod operators;
mod pool;
mod portable;
mod rewrite;
mod separation;
mod tape;
#[cfg(test)]
mod tests;
mod text;
mod uniquify;
mod wide;

use std::cmp::Ordering;
use std::rc::Rc;

pub(crate) use approximate::with_point;
pub use budget::{Budget, Limit};
pub(crate) use cosine::MAX_PARTS;
pub use cost::Cost;
pub(crate) use cost::{Figure, simple_model_log2, write_figure};
pub(crate) use dag::{Kind, Operator};
pub(crate) use decide::{Method, Proof, impatiently, tally};
pub(crate) use decimal::Decimal;
pub use decimal::ParseRealError;
pub(crate) use enclosure::Enclosure;
pub use error::{Error, Undefined};
pub(crate) use folds::{balanced, by_squaring};
pub use isolate::RootsError;
pub(crate) use pool::census;
pub(crate) use portable::Portable;
pub use portable::SharedReal;
pub(crate) use tape::Tape;
pub(crate) use text::Listing;
pub(crate) use wide::Wide;

/// An exact real number, built from integers by `+ - * /`, radicals and [roots of polynomials](Real::real_roots).
///
/// Building one (the paper's operation O1) takes constant time, evaluates nothing and never fails. A question about
/// one is answered with a proof or not at all. Dividing by zero, or taking an even root of a negative number, gives an
/// undefined value, and so does everything built on one.
///
/// Equal expressions share one node, so cloning is cheap. A `Real` belongs to the thread that built it, and a
/// [`SharedReal`] carries one to another.
///
/// ```
/// use qgc::Real;
///
/// let phi = (Real::from(5).sqrt() + 1) / 2;
/// assert!(phi.pow(2).compare(&(&phi + 1))?.is_eq());
/// assert_eq!(phi.digits(10)?, "1.6180339887");
/// assert_eq!(phi.pow(10).floor()?, 122.into());
/// assert_eq!(phi.pow(3).to_string(), "2 + sqrt(5) ≈ 4.2360679774997896964");
/// # Ok::<(), qgc::Error>(())
/// ```
#[derive(Clone)]
pub struct Real(Rc<dag::Node>);

impl Real {
    /// The non-negative square root.
    #[must_use]
    pub fn sqrt(&self) -> Real {
        self.root(2)
    }

    /// The real cube root.
    #[must_use]
    pub fn cbrt(&self) -> Real {
        self.root(3)
    }

    /// The real root of the given degree: negative for an odd root of a negative value, and undefined for degree 0.
    #[must_use]
    pub fn root(&self, degree: u32) -> Real {
        match degree {
            0 => self / 0,
            _ => pool::root(degree, self),
        }
    }

    /// A power, by repeated squaring.
    #[must_use]
    pub fn pow(&self, exponent: i64) -> Real {
        let power = by_squaring(self.clone(), exponent.unsigned_abs(), |a, b| a * b);
        match power {
            Some(power) if exponent < 0 => 1 / power,
            Some(power) => power,
            None if self.is_known_defined() => Real::from(1),
            // The zeroth power of an undefined value must stay undefined.
            None => 1 + Real::from(0) * self,
        }
    }

    /// The power with a rational exponent `p/q`, as the `p`-th power of a `q`-th root.
    /// `None` if the exponent is not found to be a fraction of machine words.
    pub(crate) fn rational_power(&self, exponent: &Real) -> Result<Option<Real>, Error> {
        let Some((p, q)) = exponent.as_fraction()? else { return Ok(None) };
        let (Ok(p), Ok(q)) = (i64::try_from(p), u32::try_from(q)) else { return Ok(None) };
        Ok(Some(if q == 1 { self.pow(p) } else { self.root(q).pow(p) }))
    }

    /// O2: how the value compares with zero.
    #[inline]
    pub fn sign(&self) -> Result<Ordering, Error> {
        if meter::is_on() { meter::sign(|| self.decide_sign()) } else { self.decide_sign() }
    }

    #[inline(always)]
    fn decide_sign(&self) -> Result<Ordering, Error> {
        match self.known_sign() {
            Some(sign) => Ok(sign),
            None => self.prove_sign(),
        }
    }

    /// How the value compares with `other`.
    #[inline]
    pub fn compare(&self, other: &Real) -> Result<Ordering, Error> {
        if meter::is_on() { meter::sign(|| self.decide_order(other)) } else { self.decide_order(other) }
    }

    #[inline(always)]
    fn decide_order(&self, other: &Real) -> Result<Ordering, Error> {
        match self.enclosure().compare(other.enclosure()) {
            Some(order) => Ok(order),
            None if self.is_known_defined() && self.commutes_to(other) => Ok(Ordering::Equal),
            None => (self - other).decide_sign(),
        }
    }

    /// Whether the value is free of divisions by zero and even roots of negative numbers.
    pub fn is_defined(&self) -> Result<bool, Limit> {
        if self.is_known_defined() {
            return Ok(true);
        }
        match decide::Prover::new(decide::FIRST_PRECISION).refine(self, |_| Ok(Some(()))) {
            Ok(()) => Ok(true),
            Err(Error::Undefined(_)) => Ok(false),
            Err(Error::Undecided(limit)) => Err(limit),
        }
    }

    /// The absolute value. It takes the sign, and so may be undecided.
    pub fn abs(&self) -> Result<Real, Error> {
        Ok(if self.sign()?.is_lt() { -self } else { self.clone() })
    }

    #[inline]
    pub(crate) fn binary(op: Operator, a: &Real, b: &Real) -> Real {
        pool::binary(op, a, b)
    }

    /// Spots `a*b` against `b*a`, which is how a vector is found parallel to itself.
    fn commutes_to(&self, other: &Real) -> bool {
        match (self.kind(), other.kind()) {
            (Kind::Binary(Operator::Mul, a, b), Kind::Binary(Operator::Mul, c, d)) => a.same_node(d) && b.same_node(c),
            _ => false,
        }
    }
}
