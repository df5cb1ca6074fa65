//! Whether a polynomial in nested roots is zero, in a tower that need not be independent.
//!
//! The last root `y` satisfies `y^n = r`. A polynomial `P(y)` is zero just when `y` is a root of `G = gcd(P, y^n - r)`.
//! Since `y^n - r` has no repeated root, `y` is a root of exactly one of `G` and its cofactor, and balls tell which.
//! For `a + b sqrt(r)` this is the test that `a^2 = b^2 r` and the signs oppose.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::field::{Field, fractional_power};
use super::poly::{Base, Poly, exponent_of};
use super::{Halt, Work};
use crate::real::Real;
use crate::real::ball::Ball;
use crate::real::budget::MAX_PRECISION;
use crate::real::evaluate::{MorePrecision, evaluate};

/// The most roots that are eliminated in turn. It bounds the recursion; the work has run out long before.
const MAX_ELIMINATIONS: usize = 100;
const MAX_ELIMINATED_DEGREE: u64 = 4096;

/// Coefficients from the constant term up.
type Univariate = Vec<Poly>;

impl Field {
    pub(super) fn vanishes(&mut self, x: &Poly) -> Work<bool> {
        self.vanishes_within(x, MAX_ELIMINATIONS)
    }

    fn vanishes_within(&mut self, x: &Poly, depth: usize) -> Work<bool> {
        let x = self.refreshed(x.clone())?;
        if let Some(sign) = x.evident_sign() {
            return Ok(sign.is_eq());
        }
        let Some((base, denominator)) = x.top().filter(|(base, _)| base.is_nested()) else { return Ok(false) };
        if self.sign_at(&x, self.precision.min(512))?.is_some_and(Ordering::is_ne) {
            return Ok(false);
        }
        let (polynomial, degree) = in_one_root(&x, base, denominator)?;
        let depth = depth.checked_sub(1).ok_or(Halt::TooLarge)?;
        let mut defining = vec![Poly::integer(0); degree as usize + 1];
        defining[0] = (*self.nested[base.index()].radicand).clone().negated();
        defining[degree as usize] = Poly::integer(1);

        let (mut common, mut rest) = (defining.clone(), self.trimmed(polynomial, depth)?);
        if rest.is_empty() {
            return Ok(true);
        }
        while !rest.is_empty() {
            if rest.len() == 1 {
                return Ok(false);
            }
            let (_, remainder) = self.pseudo_divide(common, &rest, false)?;
            common = std::mem::replace(&mut rest, self.trimmed(remainder, depth)?);
        }
        let (cofactor, _) = self.pseudo_divide(defining, &common, true)?;
        let pair = [self.substitute(&cofactor, base, degree)?, self.substitute(&common, base, degree)?];
        Ok(self.first_nonzero(&pair)?.0 == 0)
    }

    /// Drops leading coefficients that are zero. Balls confirm that the one left is not, so that no theorem about
    /// independence is relied on.
    fn trimmed(&mut self, mut polynomial: Univariate, depth: usize) -> Work<Univariate> {
        while let Some(leading) = polynomial.last() {
            if !self.vanishes_within(leading, depth)? {
                if polynomial.len() > 1 {
                    self.sign_of_nonzero(leading)?;
                }
                break;
            }
            polynomial.pop();
        }
        Ok(polynomial)
    }

    /// The quotient, if asked for, and the remainder, both up to a power of the divisor's leading coefficient.
    fn pseudo_divide(
        &mut self,
        mut rest: Univariate,
        divisor: &[Poly],
        quotient_too: bool,
    ) -> Work<(Univariate, Univariate)> {
        let (leading, lower) = divisor.split_last().expect("a divisor is not zero");
        let mut quotient = Univariate::new();
        while rest.len() > lower.len() {
            let top = rest.pop().unwrap_or_else(|| Poly::integer(0));
            if !top.is_zero() {
                for coefficient in rest.iter_mut().chain(&mut quotient) {
                    *coefficient = self.mul(coefficient, leading)?;
                }
                for (coefficient, factor) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                    let product = self.mul(&top, factor)?;
                    *coefficient = self.sub(coefficient, &product)?;
                }
            }
            if quotient_too {
                quotient.insert(0, top);
            }
        }
        Ok((quotient, rest))
    }

    fn substitute(&mut self, polynomial: &[Poly], base: Base, degree: u64) -> Work<Poly> {
        let root = Poly::term(fractional_power(base, 1, degree)?.into_iter().collect(), BigInt::one());
        polynomial.iter().rev().try_fold(Poly::integer(0), |sum, coefficient| {
            let raised = self.mul(&sum, &root)?;
            self.add(&raised, coefficient)
        })
    }

    pub(super) fn sign_of_nonzero(&mut self, x: &Poly) -> Work<Ordering> {
        Ok(self.first_nonzero(std::slice::from_ref(x))?.1)
    }

    /// Raises the precision until one of `candidates` is proved not to be zero, and gives its place and sign.
    fn first_nonzero(&mut self, candidates: &[Poly]) -> Work<(usize, Ordering)> {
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

    fn sign_at(&mut self, x: &Poly, precision: u64) -> Work<Option<Ordering>> {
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

    pub(super) fn ball(&mut self, value: &Real, precision: u64) -> Work<Option<Ball>> {
        if precision > MAX_PRECISION {
            return Err(Halt::TooLarge);
        }
        self.spend(precision as f64)?;
        let pass = evaluate(value, precision, &mut MorePrecision)?;
        self.allowance -= pass.effort;
        Ok(pass.ball)
    }
}

/// `x`, up to a positive factor, as a polynomial in `base^(1/degree)` with the degree as low as can be.
fn in_one_root(x: &Poly, base: Base, denominator: u64) -> Work<(Univariate, u64)> {
    if denominator > super::field::MAX_DENOMINATOR {
        return Err(Halt::TooLarge);
    }
    let exponents = || x.terms.iter().map(|(monomial, _)| exponent_of(monomial, base, denominator));
    let lowest = exponents().min().unwrap_or(0);
    let step = exponents().fold(denominator, |step, exponent| step.gcd(&(exponent - lowest)));
    let degree = denominator / step;
    if degree > MAX_ELIMINATED_DEGREE {
        return Err(Halt::TooLarge);
    }
    let mut groups = vec![Vec::new(); degree as usize];
    for ((monomial, coefficient), exponent) in x.terms.iter().zip(exponents()) {
        let rest = monomial.iter().filter(|power| power.base != base).copied().collect();
        groups[((exponent - lowest) / step) as usize].push((rest, coefficient.clone()));
    }
    Ok((groups.into_iter().map(|terms| Poly::collect(terms, BigInt::one())).collect(), degree))
}
