//! Sparse polynomials in radicals, with rational coefficients. Products need the field, and are in `arithmetic.rs`.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use smallvec::SmallVec;

use super::halt::{Halt, Work};
use crate::real::integer::{divide, gcd, multiply};

/// The largest denominator of an exponent.
pub(super) const MAX_DENOMINATOR: u64 = 1 << 31;

/// A positive number whose roots the field holds, by its place among the field's integers or its nested bases.
///
/// The order is that of the tower: the base that stands for cosines, then integers, then nested bases as they were
/// adjoined. So a nested base is greater than every other base in its radicand.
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

    /// Its place among the bases of its kind. `COSINE` has none.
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

/// `base^(1/denominator)`, of which all the powers of `base` in some polynomial are whole powers.
#[derive(Clone, Copy)]
pub(super) struct Generator {
    pub base: Base,
    pub denominator: u64,
}

/// A product of powers of distinct bases, least base first. Its value is always positive.
pub(super) type Monomial = SmallVec<[Power; 2]>;

/// A monomial and its coefficient.
pub(super) type Term = (Monomial, BigInt);

/// A sum of distinct monomials with non-zero integer coefficients, in order, over one positive denominator in lowest
/// terms. Zero has no terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Poly {
    pub terms: Vec<Term>,
    pub denominator: BigInt,
}

/// A polynomial in one more unknown, by its coefficients from the constant term up.
pub(super) type Univariate = Vec<Poly>;

impl Poly {
    /// `base^(1/degree)`.
    pub fn root_of(base: Base, degree: u32) -> Poly {
        Poly::monomial([Power { base, numerator: 1, denominator: degree }])
    }

    pub fn integer(n: impl Into<BigInt>) -> Poly {
        Poly::term(Monomial::new(), n.into())
    }

    /// A product of powers, given in order, with the coefficient 1.
    pub fn monomial(powers: impl IntoIterator<Item = Power>) -> Poly {
        Poly::term(powers.into_iter().collect(), BigInt::one())
    }

    pub fn term(monomial: Monomial, coefficient: BigInt) -> Poly {
        let terms = if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] };
        Poly { terms, denominator: BigInt::one() }
    }

    /// Sorts terms and adds up like ones. The caller reduces the fraction if it needs to.
    pub fn collect(mut terms: Vec<Term>, denominator: BigInt) -> Poly {
        terms.sort_by(|(a, _), (b, _)| a.cmp(b));
        terms.dedup_by(|(monomial, coefficient), (kept, sum)| {
            let alike = monomial == kept;
            if alike {
                *sum += &*coefficient;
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

    /// The sign, if all coefficients agree on it. It is proved, since monomials are positive.
    pub fn evident_sign(&self) -> Option<Ordering> {
        let mut signs = self.terms.iter().map(|(_, coefficient)| coefficient.cmp(&BigInt::ZERO));
        let first = signs.next().unwrap_or(Ordering::Equal);
        signs.all(|sign| sign == first).then_some(first)
    }

    pub fn powers(&self) -> impl Iterator<Item = &Power> {
        self.terms.iter().flat_map(|(monomial, _)| monomial)
    }

    /// The coefficient of the least monomial, in a polynomial that is not zero.
    pub fn first_coefficient(&self) -> &BigInt {
        let (_, coefficient) = &self.terms[0];
        coefficient
    }

    /// The greatest base that occurs, with the least common denominator of its exponents.
    /// That stops at `u32::MAX`, which is past [`MAX_DENOMINATOR`].
    pub fn top(&self) -> Option<Generator> {
        let base = self.powers().map(|power| power.base).max()?;
        let denominators = self.powers().filter(|power| power.base == base).map(|power| u64::from(power.denominator));
        let denominator = denominators.fold(1, |all, one| num_integer::lcm(all, one).min(u32::MAX.into()));
        Some(Generator { base, denominator })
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

    /// The product with a fraction in lowest terms, whose denominator may be negative.
    /// Cancelling across first keeps the gcds small, and leaves the result in lowest terms.
    pub fn scaled(&self, numerator: &BigInt, denominator: &BigInt) -> Poly {
        if numerator.is_zero() || self.is_zero() {
            return Poly::integer(0);
        }
        let from_coefficients = self.common_factor(denominator);
        let from_denominator = gcd(numerator, &self.denominator);
        let factor = divide(numerator, &from_denominator) * denominator.signum();

        let scale = |(monomial, coefficient): &Term| {
            (monomial.clone(), multiply(&divide(coefficient, &from_coefficients), &factor))
        };
        let terms = self.terms.iter().map(scale).collect();
        let own_denominator = divide(&self.denominator, &from_denominator);
        Poly { terms, denominator: multiply(&own_denominator, &divide(denominator, &from_coefficients)).abs() }
    }

    /// `self + other` or `self - other`. Only a factor that both denominators share can cancel.
    pub fn combined(&self, other: &Poly, subtract: bool) -> Poly {
        let shared = gcd(&self.denominator, &other.denominator);
        let own_factor = divide(&other.denominator, &shared);
        let other_factor = divide(&self.denominator, &shared);
        let other_factor = if subtract { -other_factor } else { other_factor };
        let denominator = multiply(&self.denominator, &own_factor);

        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        for (poly, factor) in [(self, &own_factor), (other, &other_factor)] {
            terms.extend(poly.terms.iter().map(|(monomial, c)| (monomial.clone(), multiply(c, factor))));
        }
        Poly::collect(terms, denominator).cancelled(&shared)
    }

    /// The polynomial as one in `base^(1/degree)`. Its exponents of `base` must be multiples of that.
    pub fn by_powers_of(&self, base: Base, degree: u64) -> Univariate {
        let mut groups = vec![Vec::new(); degree as usize];
        for (monomial, coefficient) in &self.terms {
            let rest = without_base(monomial, base);
            groups[exponent_of(monomial, base, degree) as usize].push((rest, coefficient.clone()));
        }
        groups.into_iter().map(|terms| Poly::collect(terms, self.denominator.clone()).reduced()).collect()
    }

    /// The fraction by which `other` must be multiplied to give this, if there is one. Neither is zero.
    pub fn ratio_to(&self, other: &Poly) -> Option<Poly> {
        let pairs = || self.terms.iter().zip(&other.terms);
        let mine = self.first_coefficient();
        let theirs = other.first_coefficient();
        let is_multiple = self.terms.len() == other.terms.len()
            && pairs().all(|((a, _), (b, _))| a == b)
            && pairs().skip(1).all(|((_, a), (_, b))| multiply(a, theirs) == multiply(b, mine));
        let whole = || Poly::integer(multiply(mine, &other.denominator));
        is_multiple.then(|| whole().scaled(&BigInt::one(), &multiply(theirs, &self.denominator)))
    }

    /// The terms whose exponent of the generator is a multiple of `prime`. They are those that stay as they are when
    /// the generator is multiplied by a `prime`-th root of unity.
    pub fn part_fixed_by(&self, Generator { base, denominator }: Generator, prime: u64) -> Poly {
        let keep = |monomial: &Monomial| exponent_of(monomial, base, denominator).is_multiple_of(prime);
        let terms = self.terms.iter().filter(|(monomial, _)| keep(monomial)).cloned().collect();
        Poly::collect(terms, self.denominator.clone()).reduced()
    }
}

pub(super) fn without_base(monomial: &Monomial, base: Base) -> Monomial {
    monomial.iter().filter(|power| power.base != base).copied().collect()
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
