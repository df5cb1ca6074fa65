//! Whether a polynomial in nested roots is zero, in a tower that need not be independent.
//!
//! The last root `y` satisfies `y^n = r`. A polynomial `P(y)` is zero just when `y` is a root of `G = gcd(P, y^n - r)`.
//! Since `y^n - r` has no repeated root, `y` is a root of exactly one of `G` and its cofactor, and balls tell which.
//! For `a + b sqrt(r)` this is the test that `a^2 = b^2 r` and the signs oppose.
//!
//! An adjoined root of a polynomial is a simple root of its equation, which serves as well. Roots of integers are
//! independent of each other but not of cosines, so beside those they are eliminated too, until only cosines are left.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::field::Field;
use super::halt::{Halt, Work};
use super::poly::{Base, MAX_DENOMINATOR, Poly, Power, Univariate, exponent_of};

/// The most roots that are eliminated in turn. It bounds the recursion; the work has run out long before.
const MAX_ELIMINATIONS: usize = 100;
const MAX_ELIMINATED_DEGREE: u64 = 4096;

impl Field {
    pub(super) fn vanishes(&mut self, x: &Poly) -> Work<bool> {
        self.vanishes_within(x, MAX_ELIMINATIONS)
    }

    fn vanishes_within(&mut self, x: &Poly, depth: usize) -> Work<bool> {
        let x = self.refreshed(x.clone())?;
        if let Some(sign) = x.evident_sign() {
            return Ok(sign.is_eq());
        }
        let has_cosines = || x.powers().any(|power| power.base == Base::COSINE);
        let (base, denominator) = match x.top() {
            Some((Base::COSINE, _)) => return Ok(self.with_cosines_in_basis(x)?.is_zero()),
            Some((base, denominator)) if base.is_nested() || has_cosines() => (base, denominator),
            _ => return Ok(false),
        };
        if self.sign_at(&x, self.precision.min(512))?.is_some_and(Ordering::is_ne) {
            return Ok(false);
        }
        let depth = depth.checked_sub(1).ok_or(Halt::TooLarge)?;
        let extension = self.extension_degree(base);
        let (polynomial, defining, degree) = match extension {
            Some(degree) => {
                let defining = self.deflated_equation(base, degree, &x)?;
                (self.pseudo_divide(x.by_powers_of(base, degree.into()), &defining, false)?.1, defining, degree)
            }
            None => {
                let (polynomial, degree) = in_one_root(&x, base, denominator)?;
                (polynomial, self.radical_equation(base, degree), degree)
            }
        };

        let (mut common, mut rest) = (defining.clone(), self.trimmed(polynomial, depth)?);
        if rest.is_empty() {
            return Ok(true);
        }
        while !rest.is_empty() {
            if rest.len() == 1 {
                return Ok(false);
            }
            if extension.is_some() && rest.len() > 2 {
                rest = self.monic_if_cheap(rest)?;
            }
            let (_, remainder) = self.pseudo_divide(common, &rest, false)?;
            common = std::mem::replace(&mut rest, self.trimmed(remainder, depth)?);
        }
        let (cofactor, _) = self.pseudo_divide(defining, &common, true)?;
        let root = Poly::root_of(base, degree);
        let pair = [self.evaluated(&cofactor, &root)?, self.evaluated(&common, &root)?];
        let is_zero = self.first_nonzero(&pair)?.0 == 0;
        if is_zero && degree == 2 && base.is_nested() {
            self.note_dependent_root(base, &common)?;
        }
        Ok(is_zero)
    }

    /// Keeps the value that a linear equation gives the square root of `base`, so that later forms do without it.
    /// Among radicals alone, `tower.rs` finds most such roots before they are adjoined.
    fn note_dependent_root(&mut self, base: Base, equation: &[Poly]) -> Work<()> {
        if let [constant, slope] = equation
            && !self.has_only_radicals()
            && let Some(inverse) = self.inverse(slope)?
        {
            let value = self.mul(constant, &inverse)?.negated();
            self.dependent_roots.insert(Power { base, numerator: 1, denominator: 2 }, value);
        }
        Ok(())
    }

    fn radical_equation(&self, base: Base, degree: u32) -> Univariate {
        let mut equation = vec![Poly::integer(0); degree as usize + 1];
        equation[0] = match base.is_nested() {
            true => (*self.nested[base.index()].radicand).clone().negated(),
            false => Poly::integer(-self.integers.value(base)),
        };
        equation[degree as usize] = Poly::integer(1);
        equation
    }

    /// Without this, the coefficients of a long chain of remainders double in length at each step.
    fn monic_if_cheap(&mut self, polynomial: Univariate) -> Work<Univariate> {
        match polynomial.last().map(|leading| self.inverse(leading)).transpose()?.flatten() {
            Some(inverse) => polynomial.iter().map(|coefficient| self.mul(coefficient, &inverse)).collect(),
            None => Ok(polynomial),
        }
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
    pub(super) fn pseudo_divide(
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
}

/// `x`, up to a positive factor, as a polynomial in `base^(1/degree)` with the degree as low as can be.
fn in_one_root(x: &Poly, base: Base, denominator: u64) -> Work<(Univariate, u32)> {
    if denominator > MAX_DENOMINATOR {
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
    Ok((groups.into_iter().map(|terms| Poly::collect(terms, BigInt::one())).collect(), degree as u32))
}
