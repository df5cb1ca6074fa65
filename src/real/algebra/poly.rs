//! Sparse polynomials in radicals, with rational coefficients. Products need the field and live there.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use smallvec::SmallVec;

use super::halt::{Halt, Work};
use crate::real::integer::{divide, gcd, multiply};

/// The largest denominator of an exponent.
pub(super) const MAX_DENOMINATOR: u64 = 1 << 31;

/// A positive number whose roots the field holds. Nested bases sort after integers, and after those they are made of.
/// Before them all comes one that stands for cosines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Base(u32);

impl Base {
    const NESTED: u32 = 1 << 31;

    /// Its "power" `r` is `2 cos(2πr)`.
    pub const COSINE: Base = Base(0);

    pub fn integer(index: usize) -> Base {
        Base(index as u32 + 1)
    }

    pub fn nested(index: usize) -> Base {
        Base((index as u32 + 1) | Self::NESTED)
    }

    pub fn is_nested(self) -> bool {
        self.0 >= Self::NESTED
    }

    pub fn is_integer(self) -> bool {
        !self.is_nested() && self != Base::COSINE
    }

    pub fn index(self) -> usize {
        (self.0 & !Self::NESTED) as usize - 1
    }
}

/// `base^(numerator/denominator)`, with the exponent in lowest terms and strictly between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Power {
    pub base: Base,
    pub numerator: u32,
    pub denominator: u32,
}

/// A product of powers of distinct bases, in order. It is always positive.
pub(super) type Monomial = SmallVec<[Power; 2]>;

/// A sum of monomials with non-zero integer coefficients, in order, over one positive denominator in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Poly {
    pub terms: Vec<(Monomial, BigInt)>,
    pub denominator: BigInt,
}

/// Coefficients from the constant term up.
pub(super) type Univariate = Vec<Poly>;

impl Poly {
    /// `base^(1/degree)`.
    pub fn root_of(base: Base, degree: u32) -> Poly {
        Poly::term([Power { base, numerator: 1, denominator: degree }].into_iter().collect(), BigInt::one())
    }

    pub fn integer(n: impl Into<BigInt>) -> Poly {
        Poly::term(Monomial::new(), n.into())
    }

    pub fn term(monomial: Monomial, coefficient: BigInt) -> Poly {
        let terms = if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] };
        Poly { terms, denominator: BigInt::one() }
    }

    /// Sorts terms and adds up like ones. The caller reduces the fraction if it needs to.
    pub fn collect(mut terms: Vec<(Monomial, BigInt)>, denominator: BigInt) -> Poly {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let alike = later.0 == earlier.0;
            if alike {
                earlier.1 += &later.1;
            }
            alike
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        let denominator = if terms.is_empty() { BigInt::one() } else { denominator };
        Poly { terms, denominator }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The numerator, if no radical is involved.
    pub fn rational_numerator(&self) -> Option<&BigInt> {
        static ZERO: BigInt = BigInt::ZERO;
        match &self.terms[..] {
            [] => Some(&ZERO),
            [(monomial, coefficient)] if monomial.is_empty() => Some(coefficient),
            _ => None,
        }
    }

    /// The sign, if all terms agree on it.
    pub fn evident_sign(&self) -> Option<Ordering> {
        let mut signs = self.terms.iter().map(|(_, coefficient)| coefficient.cmp(&BigInt::ZERO));
        let first = signs.next().unwrap_or(Ordering::Equal);
        signs.all(|sign| sign == first).then_some(first)
    }

    pub fn powers(&self) -> impl Iterator<Item = &Power> {
        self.terms.iter().flat_map(|(monomial, _)| monomial)
    }

    /// The last base that occurs, and the least common denominator of its exponents.
    pub fn top(&self) -> Option<(Base, u64)> {
        let base = self.powers().map(|power| power.base).max()?;
        let denominators = self.powers().filter(|power| power.base == base).map(|power| u64::from(power.denominator));
        Some((base, denominators.fold(1, |all, one| num_integer::lcm(all, one).min(u32::MAX.into()))))
    }

    pub fn coefficient_bits(&self) -> u64 {
        self.terms.iter().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0)
    }

    pub fn bytes(&self) -> usize {
        self.terms.iter().map(|(_, coefficient)| 64 + coefficient.bits() as usize / 8).sum::<usize>()
            + self.denominator.bits() as usize / 8
    }

    pub fn negated(mut self) -> Poly {
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -std::mem::take(coefficient));
        self
    }

    /// The gcd of `start` and all coefficients.
    pub fn common_factor(&self, start: &BigInt) -> BigInt {
        let mut common = start.abs();
        for (_, coefficient) in &self.terms {
            if common.is_one() {
                break;
            }
            common = gcd(&common, coefficient);
        }
        common
    }

    /// Cancels what the coefficients share with `candidates`, a divisor of the denominator.
    pub fn cancelled(mut self, candidates: &BigInt) -> Poly {
        let common = self.common_factor(candidates);
        if !common.is_one() && !self.is_zero() {
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = divide(coefficient, &common));
            self.denominator = divide(&self.denominator, &common);
        }
        self
    }

    pub fn reduced(self) -> Poly {
        let denominator = self.denominator.clone();
        self.cancelled(&denominator)
    }

    /// Splits off the positive content: `self = content / self.denominator * primitive`.
    pub fn primitive(&self) -> (BigInt, Poly) {
        let content = self.common_factor(&BigInt::ZERO);
        let terms = self.terms.iter().map(|(monomial, c)| (monomial.clone(), divide(c, &content))).collect();
        (content, Poly { terms, denominator: BigInt::one() })
    }

    /// The product with a fraction in lowest terms. Cancelling across first keeps the gcds small.
    pub fn scaled(&self, numerator: &BigInt, denominator: &BigInt) -> Poly {
        if numerator.is_zero() || self.is_zero() {
            return Poly::integer(0);
        }
        let (above, below) = (self.common_factor(denominator), gcd(numerator, &self.denominator));
        let factor = divide(numerator, &below) * denominator.signum();
        Poly {
            terms: self.terms.iter().map(|(m, c)| (m.clone(), multiply(&divide(c, &above), &factor))).collect(),
            denominator: multiply(&divide(&self.denominator, &below), &divide(denominator, &above)).abs(),
        }
    }

    /// `self + other` or `self - other`. Only a factor that both denominators share can cancel.
    pub fn combined(&self, other: &Poly, subtract: bool) -> Poly {
        let shared = gcd(&self.denominator, &other.denominator);
        let (mine, theirs) = (divide(&other.denominator, &shared), divide(&self.denominator, &shared));
        let denominator = multiply(&self.denominator, &mine);
        let theirs = if subtract { -theirs } else { theirs };
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        for (poly, factor) in [(self, &mine), (other, &theirs)] {
            terms.extend(poly.terms.iter().map(|(monomial, c)| (monomial.clone(), multiply(c, factor))));
        }
        Poly::collect(terms, denominator).cancelled(&shared)
    }

    /// The polynomial as one in `base^(1/degree)`. Its exponents of `base` must be multiples of that.
    pub fn by_powers_of(&self, base: Base, degree: u64) -> Univariate {
        let mut groups = vec![Vec::new(); degree as usize];
        for (monomial, coefficient) in &self.terms {
            let rest = monomial.iter().filter(|power| power.base != base).copied().collect();
            groups[exponent_of(monomial, base, degree) as usize].push((rest, coefficient.clone()));
        }
        groups.into_iter().map(|terms| Poly::collect(terms, self.denominator.clone()).reduced()).collect()
    }

    /// The fraction by which `other` must be multiplied to give this, if there is one. Neither is zero.
    pub fn ratio_to(&self, other: &Poly) -> Option<Poly> {
        let pairs = || self.terms.iter().zip(&other.terms);
        let (mine, theirs) = (&self.terms[0].1, &other.terms[0].1);
        let is_multiple = self.terms.len() == other.terms.len()
            && pairs().all(|(a, b)| a.0 == b.0)
            && pairs().skip(1).all(|(a, b)| multiply(&a.1, theirs) == multiply(&b.1, mine));
        let whole = || Poly::integer(multiply(mine, &other.denominator));
        is_multiple.then(|| whole().scaled(&BigInt::one(), &multiply(theirs, &self.denominator)))
    }

    /// The terms whose exponent of `base`, in units of `1/denominator`, is a multiple of `prime`.
    pub fn part_fixed_by(&self, base: Base, denominator: u64, prime: u64) -> Poly {
        let keep = |monomial: &Monomial| exponent_of(monomial, base, denominator).is_multiple_of(prime);
        let terms = self.terms.iter().filter(|(monomial, _)| keep(monomial)).cloned().collect();
        Poly::collect(terms, self.denominator.clone()).reduced()
    }
}

/// The exponent of `base` in `monomial`, in units of `1/denominator`.
pub(super) fn exponent_of(monomial: &Monomial, base: Base, denominator: u64) -> u64 {
    let power = monomial.iter().find(|power| power.base == base);
    power.map_or(0, |power| u64::from(power.numerator) * denominator / u64::from(power.denominator))
}

/// `base` to the fractional part of `numerator/denominator`, unless that is zero.
pub(super) fn fractional_power(base: Base, numerator: u64, denominator: u64) -> Work<Option<Power>> {
    let numerator = numerator % denominator;
    if numerator == 0 {
        return Ok(None);
    }
    let common = numerator.gcd(&denominator);
    if denominator / common > MAX_DENOMINATOR {
        return Err(Halt::TooLarge);
    }
    Ok(Some(Power { base, numerator: (numerator / common) as u32, denominator: (denominator / common) as u32 }))
}
