//! Polynomials as numbers: their values as expressions, and what balls prove about those.
//!
//! The loops here double the precision until they have an answer. Asked for the sign of a zero, they end with a
//! [`Halt`].

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::One;

use super::field::Field;
use super::halt::{Halt, Work};
use super::poly::{Base, Poly, Power, Term};
use crate::real::ball::Ball;
use crate::real::budget::MAX_PRECISION;
use crate::real::cosine::Cosine;
use crate::real::evaluate::{MorePrecision, evaluate};
use crate::real::{Enclosure, Real, pool};

impl Field {
    /// The polynomial as an expression, so that balls can measure it.
    pub fn value(&self, x: &Poly) -> Real {
        let sum: Real = x.terms.iter().map(|term| self.value_of_term(term)).sum();
        if x.denominator.is_one() { sum } else { sum / Real::from(x.denominator.clone()) }
    }

    fn value_of_term(&self, (monomial, coefficient): &Term) -> Real {
        monomial.iter().fold(Real::from(coefficient.clone()), |product, &power| product * self.value_of_power(power))
    }

    fn value_of_power(&self, Power { base, numerator, denominator }: Power) -> Real {
        if base == Base::COSINE {
            return 2 * pool::cosine(Cosine { steps: numerator, parts: denominator });
        }
        let value = if base.is_nested() {
            self.nested[base.index()].value.clone()
        } else {
            self.integers.value(base).clone().into()
        };
        match self.extension_degree(base) {
            Some(degree) => value.pow((degree / denominator * numerator).into()),
            None => value.root(denominator).pow(numerator.into()),
        }
    }

    pub(super) fn sign_of_nonzero_value(&mut self, value: &Real) -> Work<Ordering> {
        let mut precision = 128;
        loop {
            if let Some(sign) = value.known_sign() {
                return Ok(sign);
            }
            self.ball(value, precision)?;
            precision *= 2;
        }
    }

    pub(super) fn sign_of_nonzero(&mut self, x: &Poly) -> Work<Ordering> {
        let (_, sign) = self.first_nonzero(std::slice::from_ref(x))?;
        Ok(sign)
    }

    /// Raises the precision until one of `candidates` is proved not to be zero, and gives its place and sign.
    pub(super) fn first_nonzero(&mut self, candidates: &[Poly]) -> Work<(usize, Ordering)> {
        let mut precision = 128;
        loop {
            for (place, candidate) in candidates.iter().enumerate() {
                if let Some(sign) = self.sign_at(candidate, precision)?.filter(|sign| sign.is_ne()) {
                    return Ok((place, sign));
                }
            }
            precision *= 2;
        }
    }

    /// The sign, if the terms or a ball of this precision prove it.
    pub(super) fn sign_at(&mut self, x: &Poly, precision: u64) -> Work<Option<Ordering>> {
        self.spend(100.0 + 300.0 * x.terms.len() as f64)?;
        if let Some(sign) = x.evident_sign() {
            return Ok(Some(sign));
        }
        let value = self.value(x);
        if value.known_sign().is_none() {
            self.ball(&value, precision)?;
        }
        Ok(value.known_sign())
    }

    /// One pass of ball arithmetic. There is no ball if some divisor or radicand needs more precision.
    pub(super) fn ball(&mut self, value: &Real, precision: u64) -> Work<Option<Ball>> {
        if precision > MAX_PRECISION {
            return Err(Halt::TooLarge);
        }
        self.spend(precision as f64)?;
        let pass = evaluate(value, precision, &mut MorePrecision)?;
        self.allowance -= pass.effort;
        Ok(pass.ball)
    }

    /// About `value * 2^bits`.
    pub(super) fn measure(&mut self, value: &Real, bits: u64) -> Work<BigInt> {
        let mut precision = 2 * bits + 64;
        loop {
            if let Some(ball) = self.ball(value, precision)?
                && ball.radius().ceiling_exponent() < -(bits as i64)
            {
                let (low, _) = ball.bounds(-(bits as i64));
                return Ok(low);
            }
            precision *= 2;
        }
    }

    pub(super) fn enclosure_of(&mut self, value: &Real) -> Work<Enclosure> {
        if value.enclosure().is_tight() {
            return Ok(value.enclosure());
        }
        Ok(self.ball(value, 128)?.map_or(Enclosure::UNKNOWN, |ball| ball.enclosure()))
    }
}
