//! Whether a polynomial in nested roots is zero, in a tower that need not be independent.
//!
//! The greatest root `y` has `y^n = r`. A polynomial `P(y)` is zero just when `y` is a root of `G = gcd(P, y^n - r)`.
//! Since `y^n - r` has no repeated root, `y` is a root of exactly one of `G` and its cofactor, and balls tell which.
//! For `a + b sqrt(r)` this is the test that `a^2 = b^2 r` and the signs oppose.
//!
//! Euclid's algorithm must know which leading coefficients are zero. They hold only lesser bases, so that is the same
//! question one step down the tower.
//!
//! An adjoined root of a polynomial is a simple root of its equation, which serves as well. Roots of integers are
//! independent of each other but not of cosines, so beside those they are eliminated too, until only cosines are left.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::field::Field;
use super::halt::{Halt, Work};
use super::poly::{Base, Generator, MAX_DENOMINATOR, Poly, Power, Univariate, exponent_of, without_base};

/// The most roots that are eliminated in turn. It bounds the recursion; the work has run out long before.
const MAX_ELIMINATIONS: usize = 100;
const MAX_ELIMINATED_DEGREE: u64 = 4096;

/// A question about the greatest root `y` of a polynomial, which is `base^(1/degree)`.
struct Elimination {
    /// It is zero at `y` just when the polynomial that was asked about is zero.
    polynomial: Univariate,
    /// It is monic, and `y` is a simple root of it.
    equation: Univariate,
    degree: u32,
}

/// For some `c` that is a power of the divisor's leading coefficient, `c * dividend = quotient * divisor + remainder`.
pub(super) struct Division {
    /// It is empty unless it was asked for.
    pub quotient: Univariate,
    remainder: Univariate,
}

impl Field {
    /// Whether `x` is zero. Only `true` is taken as proved: no sign is ever recorded on the strength of `false`.
    pub(super) fn vanishes(&mut self, x: &Poly) -> Work<bool> {
        self.vanishes_within(x, MAX_ELIMINATIONS)
    }

    fn vanishes_within(&mut self, x: &Poly, depth: usize) -> Work<bool> {
        let x = self.refreshed(x.clone())?;
        if let Some(sign) = x.evident_sign() {
            return Ok(sign.is_eq());
        }
        let has_cosines = || x.powers().any(|power| power.base == Base::COSINE);
        let top = match x.top() {
            Some(top) if top.base == Base::COSINE => return Ok(self.with_cosines_in_basis(x)?.is_zero()),
            Some(top) if top.base.is_nested() || has_cosines() => top,
            // Roots of integers alone are independent, and `x` has terms.
            _ => return Ok(false),
        };
        if self.sign_at(&x, self.precision.min(512))?.is_some_and(Ordering::is_ne) {
            return Ok(false);
        }

        let depth = depth.checked_sub(1).ok_or(Halt::TooLarge)?;
        let Elimination { polynomial, equation, degree } = self.elimination(&x, top)?;
        let polynomial = self.trimmed(polynomial, depth)?;
        if polynomial.is_empty() {
            return Ok(true);
        }
        let is_extension = self.extension_degree(top.base).is_some();
        let Some(common) = self.common_divisor(equation.clone(), polynomial, is_extension, depth)? else {
            return Ok(false);
        };

        // The product of the two is zero at the root, so one of them is. The other is not, and a ball will show it.
        let cofactor = self.pseudo_divide(equation, &common, true)?.quotient;
        let root = Poly::root_of(top.base, degree);
        let values = [self.evaluated(&cofactor, &root)?, self.evaluated(&common, &root)?];
        let (nonzero_place, _) = self.first_nonzero(&values)?;
        let is_zero = nonzero_place == 0;
        if is_zero && degree == 2 && top.base.is_nested() {
            self.note_dependent_root(top.base, &common)?;
        }
        Ok(is_zero)
    }

    fn elimination(&mut self, x: &Poly, top: Generator) -> Work<Elimination> {
        match self.extension_degree(top.base) {
            Some(degree) => {
                let equation = self.deflated_equation(top.base, degree, x)?;
                let polynomial =
                    self.pseudo_divide(x.by_powers_of(top.base, degree.into()), &equation, false)?.remainder;
                Ok(Elimination { polynomial, equation, degree })
            }
            None => {
                let (polynomial, degree) = in_one_root(x, top)?;
                Ok(Elimination { polynomial, equation: self.radical_equation(top.base, degree), degree })
            }
        }
    }

    /// The greatest common divisor, up to a factor that is not zero, or `None` if it is a constant.
    ///
    /// `rest` is trimmed, here and after each step. So a pseudo-division multiplies only by what is proved not to be
    /// zero, and the pair keeps its common roots.
    fn common_divisor(
        &mut self,
        mut common: Univariate,
        mut rest: Univariate,
        is_extension: bool,
        depth: usize,
    ) -> Work<Option<Univariate>> {
        while !rest.is_empty() {
            if rest.len() == 1 {
                return Ok(None);
            }
            if is_extension && rest.len() > 2 {
                rest = self.monic_if_cheap(rest)?;
            }
            let remainder = self.pseudo_divide(common, &rest, false)?.remainder;
            common = std::mem::replace(&mut rest, self.trimmed(remainder, depth)?);
        }
        Ok(Some(common))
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

    /// `y^degree - base`.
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
        let Some(leading) = polynomial.last() else { return Ok(polynomial) };
        match self.inverse(leading)? {
            Some(inverse) => polynomial.iter().map(|coefficient| self.mul(coefficient, &inverse)).collect(),
            None => Ok(polynomial),
        }
    }

    /// Drops leading coefficients that are zero. Unless a constant is left, balls confirm that the new leading one is
    /// not, so that no theorem about independence is relied on.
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

    /// Long division that multiplies by the divisor's leading coefficient, and so needs no inverse.
    pub(super) fn pseudo_divide(
        &mut self,
        mut rest: Univariate,
        divisor: &[Poly],
        quotient_too: bool,
    ) -> Work<Division> {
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
        Ok(Division { quotient, remainder: rest })
    }
}

/// `x`, up to a positive factor, as a polynomial in `base^(1/degree)`, and that degree.
///
/// The lowest power of the base is divided out, which may lower the degree: `r^(1/4) - r^(3/4)` becomes `1 - r^(1/2)`.
fn in_one_root(x: &Poly, Generator { base, denominator }: Generator) -> Work<(Univariate, u32)> {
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
        let rest = without_base(monomial, base);
        groups[((exponent - lowest) / step) as usize].push((rest, coefficient.clone()));
    }
    Ok((groups.into_iter().map(|terms| Poly::collect(terms, BigInt::one())).collect(), degree as u32))
}
