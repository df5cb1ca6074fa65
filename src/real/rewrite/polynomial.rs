//! Sparse polynomials with integer coefficients, whose unknowns stand for nodes.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::effort::{Effort, Stop, Work};
use crate::real::integer::{divide, exact_root, gcd, gcd_effort, multiply, product_effort};

/// The most memory that the terms of one product may take.
const MAX_PRODUCT_BYTES: f64 = 1e8;
/// The effort of moving a term, and of each power in it.
const TERM_EFFORT: f64 = 60.0;
const POWER_EFFORT: f64 = 10.0;

/// A node. It is greater than every node that it is built from.
pub(super) type Unknown = u32;

/// Powers are ordered by their unknowns, and then by their exponents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Power {
    pub unknown: Unknown,
    pub exponent: i64,
}

/// Unknowns with non-zero exponents, greatest first. Only an unknown that is not zero has a negative exponent.
pub(super) type Monomial = SmallVec<[Power; 4]>;

/// A monomial and its coefficient.
pub(super) type Term = (Monomial, BigInt);

/// Terms with non-zero coefficients, in order of their monomials. The last has the highest power of the greatest unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Polynomial {
    pub terms: Vec<Term>,
}

impl Polynomial {
    pub fn constant(n: impl Into<BigInt>) -> Polynomial {
        Polynomial::term(&[], n)
    }

    pub fn unknown(unknown: Unknown) -> Polynomial {
        Polynomial::power(unknown, 1)
    }

    pub fn power(unknown: Unknown, exponent: i64) -> Polynomial {
        Polynomial::term(&[Power { unknown, exponent }], 1)
    }

    /// `coefficient * unknown`.
    pub fn multiple(unknown: Unknown, coefficient: impl Into<BigInt>) -> Polynomial {
        Polynomial::term(&[Power { unknown, exponent: 1 }], coefficient)
    }

    pub fn term(monomial: &[Power], coefficient: impl Into<BigInt>) -> Polynomial {
        Polynomial::collect(vec![(Monomial::from_slice(monomial), coefficient.into())])
    }

    /// Sorts terms and adds up like ones.
    pub fn collect(mut terms: Vec<Term>) -> Polynomial {
        terms.sort_by(|(a, _), (b, _)| a.cmp(b));
        terms.dedup_by(|(monomial, coefficient), (kept, sum)| {
            let alike = monomial == kept;
            if alike {
                *sum += &*coefficient;
            }
            alike
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial { terms }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The greatest unknown and its highest exponent, in a polynomial with no negative exponent.
    pub fn top(&self) -> Option<Power> {
        let (monomial, _) = self.terms.last()?;
        monomial.first().copied()
    }

    pub fn powers(&self) -> impl Iterator<Item = Power> {
        self.terms.iter().flat_map(|(monomial, _)| monomial.iter().copied())
    }

    fn coefficient_bits(&self) -> u64 {
        self.terms.iter().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0)
    }

    fn longest_monomial(&self) -> usize {
        self.terms.iter().map(|(monomial, _)| monomial.len()).max().unwrap_or(0)
    }

    /// The effort of one pass over the terms.
    pub fn weight(&self) -> f64 {
        let weigh = |(monomial, coefficient): &Term| {
            TERM_EFFORT + POWER_EFFORT * monomial.len() as f64 + coefficient.bits() as f64 / 64.0
        };
        self.terms.iter().map(weigh).sum()
    }

    pub fn negated(mut self) -> Polynomial {
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -std::mem::take(coefficient));
        self
    }

    pub fn plus(mut self, other: Polynomial) -> Polynomial {
        self.terms.extend(other.terms);
        Polynomial::collect(self.terms)
    }

    pub fn minus(self, other: Polynomial) -> Polynomial {
        self.plus(other.negated())
    }

    pub fn times(&self, other: &Polynomial, effort: &mut Effort) -> Work<Polynomial> {
        let pairs = self.terms.len() as f64 * other.terms.len() as f64;
        let my_bits = self.coefficient_bits();
        let other_bits = other.coefficient_bits();
        let powers = (self.longest_monomial() + other.longest_monomial()) as f64;
        if pairs * (128.0 + 16.0 * powers + (my_bits + other_bits) as f64 / 8.0) > MAX_PRODUCT_BYTES {
            return Err(Stop::OutOfEffort);
        }
        effort.spend(pairs * (TERM_EFFORT + POWER_EFFORT * powers + product_effort(my_bits, other_bits)))?;

        // Each term of the shorter gives one run that is nearly in order, which suits the sort.
        let (short, long) = if self.terms.len() <= other.terms.len() { (self, other) } else { (other, self) };
        let mut terms = Vec::with_capacity(pairs as usize);
        for (left, a) in &short.terms {
            for (right, b) in &long.terms {
                terms.push((monomial_product(left, right)?, multiply(a, b)));
            }
        }
        Ok(Polynomial::collect(terms))
    }

    /// The product with `base^exponent`.
    pub fn times_power(self, base: &Polynomial, exponent: i64, effort: &mut Effort) -> Work<Polynomial> {
        let is_one = matches!(&base.terms[..], [(monomial, c)] if monomial.is_empty() && c.is_one());
        if exponent == 0 || is_one || self.is_zero() {
            return Ok(self);
        }
        let mut power = base.clone();
        for bit in (0..exponent.ilog2()).rev() {
            power = power.times(&power, effort)?;
            if exponent >> bit & 1 == 1 {
                power = power.times(base, effort)?;
            }
        }
        self.times(&power, effort)
    }

    /// The coefficient of each power of `unknown` that occurs, lowest first.
    pub fn by_powers_of(self, unknown: Unknown) -> Vec<(i64, Polynomial)> {
        let mut groups = BTreeMap::<i64, Vec<_>>::new();
        for (mut monomial, coefficient) in self.terms {
            let place = monomial.iter().position(|power| power.unknown == unknown);
            let exponent = place.map_or(0, |place| monomial.remove(place).exponent);
            groups.entry(exponent).or_default().push((monomial, coefficient));
        }
        groups.into_iter().map(|(exponent, terms)| (exponent, Polynomial::collect(terms))).collect()
    }

    /// Puts `value` for `unknown`, which has no negative exponent, and multiplies through by the value's denominator.
    pub fn substituted(self, unknown: Unknown, value: &Quotient, effort: &mut Effort) -> Work<Polynomial> {
        let groups = self.by_powers_of(unknown);
        let degree = groups.last().map_or(0, |&(exponent, _)| exponent);
        let denominator = Polynomial::constant(value.denominator);

        // Horner's rule, over the exponents that occur.
        let mut sum = Polynomial::default();
        let mut reached = degree;
        for (exponent, coefficient) in groups.into_iter().rev() {
            let raised = sum.times_power(&value.numerator, reached - exponent, effort)?;
            sum = raised.plus(coefficient.times_power(&denominator, degree - exponent, effort)?);
            reached = exponent;
        }
        sum.times_power(&value.numerator, reached, effort)
    }

    /// Clears negative exponents, and divides by the content and by each common unknown that `may_cancel`. Any other
    /// common unknown keeps one power, since it may be the factor that is zero.
    ///
    /// If the result is zero then so is `self`, since only unknowns that are not zero have been multiplied in.
    pub fn primitive(mut self, may_cancel: impl Fn(Unknown) -> bool, effort: &mut Effort) -> Work<Polynomial> {
        effort.spend(300.0 + 2.0 * self.weight())?;
        let Some((first, _)) = self.terms.first() else { return Ok(self) };

        // What to add to each unknown's exponent in every term.
        let mut shifts = FxHashMap::<Unknown, i64>::default();
        for Power { unknown, exponent } in self.powers().filter(|power| power.exponent < 0) {
            let shift = shifts.entry(unknown).or_default();
            *shift = (*shift).max(-exponent);
        }
        for &Power { unknown, .. } in first {
            if let Some(least) = self.least_exponent(unknown).filter(|&least| least > 0) {
                shifts.insert(unknown, i64::from(!may_cancel(unknown)) - least);
            }
        }

        let powers = shifts.into_iter().map(|(unknown, exponent)| Power { unknown, exponent });
        let mut factor: Monomial = powers.filter(|power| power.exponent != 0).collect();
        if !factor.is_empty() {
            factor.sort_unstable_by(|a, b| b.cmp(a));
            self = self.times(&Polynomial::term(&factor, 1), effort)?;
        }
        let (_, primitive) = self.split_content(effort)?;
        Ok(primitive)
    }

    /// The least exponent of `unknown`, if it is in every term.
    fn least_exponent(&self, unknown: Unknown) -> Option<i64> {
        self.terms.iter().try_fold(i64::MAX, |least, (monomial, _)| {
            let power = monomial.iter().find(|power| power.unknown == unknown)?;
            Some(least.min(power.exponent))
        })
    }

    /// An integer, and the polynomial with coprime coefficients and a positive leading one that it multiplies.
    pub fn split_content(mut self, effort: &mut Effort) -> Work<(BigInt, Polynomial)> {
        let mut content = BigInt::ZERO;
        for (_, coefficient) in &self.terms {
            effort.spend(gcd_effort(content.bits(), coefficient.bits()))?;
            content = gcd(&content, coefficient);
            if content.is_one() {
                break;
            }
        }
        if !content.is_one() {
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = divide(coefficient, &content));
        }
        let is_negative = self.terms.last().is_some_and(|(_, leading)| leading.is_negative());
        Ok(if is_negative { (-content, self.negated()) } else { (content, self) })
    }

    /// The quotient, if `divisor` divides this polynomial. Neither has a negative exponent.
    pub fn exact_quotient(&self, divisor: &Polynomial, effort: &mut Effort) -> Work<Option<Polynomial>> {
        effort.spend(TERM_EFFORT)?;
        let (Some((leading, lower)), Some(least)) = (divisor.terms.split_last(), divisor.terms.first()) else {
            return Ok(None);
        };
        // The greatest and least terms of a product are the products of the greatest and of the least.
        let divides = |term: Option<&Term>, by| term.is_some_and(|term| term_quotient(term, by).is_some());
        if !divides(self.terms.last(), leading) || !divides(self.terms.first(), least) {
            return Ok(None);
        }

        effort.spend(self.weight())?;
        let lower = Polynomial { terms: lower.to_vec() };
        let mut quotient = Vec::new();
        let mut remainder: BTreeMap<Monomial, BigInt> = self.terms.iter().cloned().collect();
        while let Some(term) = remainder.pop_last() {
            let (_, coefficient) = &term;
            if coefficient.is_zero() {
                continue;
            }
            let Some(factor) = term_quotient(&term, leading) else { return Ok(None) };
            for (monomial, coefficient) in lower.times(&Polynomial { terms: vec![factor.clone()] }, effort)?.terms {
                *remainder.entry(monomial).or_default() -= coefficient;
            }
            effort.spend(TERM_EFFORT * divisor.terms.len() as f64)?;
            quotient.push(factor);
        }
        Ok(Some(Polynomial::collect(quotient)))
    }

    /// A polynomial whose square this is, found term by term from the greatest.
    pub fn exact_square_root(&self, effort: &mut Effort) -> Work<Option<Polynomial>> {
        let Some((monomial, coefficient)) = self.terms.last() else { return Ok(Some(Polynomial::default())) };
        let may_be_square = coefficient.is_positive() && monomial.iter().all(|power| power.exponent % 2 == 0);
        let Some(size) = may_be_square.then(|| exact_root(coefficient, 2)).flatten() else { return Ok(None) };

        let half: Monomial = monomial.iter().map(|&power| Power { exponent: power.exponent / 2, ..power }).collect();
        let mut root = Polynomial::term(&half, size.clone());
        let twice_leading = (half, 2 * size);
        while root.terms.len() <= self.terms.len() {
            let Some(excess) = self.clone().minus(root.times(&root, effort)?).terms.pop() else {
                return Ok(Some(root));
            };
            let Some(next) = term_quotient(&excess, &twice_leading) else { break };
            root = root.plus(Polynomial { terms: vec![next] });
        }
        Ok(None)
    }

    /// Splits off the terms with the highest power of the greatest unknown, and gives them first.
    pub fn split_leading(mut self) -> (Polynomial, Polynomial) {
        let top = self.top();
        let lower = self.terms.partition_point(|(monomial, _)| monomial.first().copied() != top);
        (Polynomial { terms: self.terms.split_off(lower) }, self)
    }
}

/// A polynomial over a positive integer.
pub(super) struct Quotient {
    pub numerator: Polynomial,
    pub denominator: i128,
}

impl From<Polynomial> for Quotient {
    fn from(numerator: Polynomial) -> Quotient {
        Quotient { numerator, denominator: 1 }
    }
}

fn term_quotient((monomial, coefficient): &Term, (by_monomial, by_coefficient): &Term) -> Option<Term> {
    let mut quotient = monomial.clone();
    for by in by_monomial {
        let power = quotient.iter_mut().find(|power| power.unknown == by.unknown && power.exponent >= by.exponent)?;
        power.exponent -= by.exponent;
    }
    quotient.retain(|power| power.exponent != 0);
    (coefficient % by_coefficient).is_zero().then(|| (quotient, divide(coefficient, by_coefficient)))
}

fn monomial_product(a: &[Power], b: &[Power]) -> Work<Monomial> {
    /// Leaves room to negate an exponent or add two.
    const MAX_EXPONENT: i64 = 1 << 61;
    let mut product = Monomial::new();
    let (mut i, mut j) = (0, 0);
    while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
        match x.unknown.cmp(&y.unknown) {
            Ordering::Greater => product.push(x),
            Ordering::Less => product.push(y),
            Ordering::Equal if (x.exponent + y.exponent).abs() > MAX_EXPONENT => return Err(Stop::GaveUp),
            Ordering::Equal if x.exponent + y.exponent == 0 => {}
            Ordering::Equal => product.push(Power { exponent: x.exponent + y.exponent, ..x }),
        }
        i += usize::from(x.unknown >= y.unknown);
        j += usize::from(y.unknown >= x.unknown);
    }
    product.extend_from_slice(&a[i..]);
    product.extend_from_slice(&b[j..]);
    Ok(product)
}
