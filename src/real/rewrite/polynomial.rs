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

/// Unknowns with non-zero exponents, greatest first. Only an unknown that is not zero has a negative exponent.
pub(super) type Monomial = SmallVec<[(Unknown, i64); 4]>;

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

    pub fn term(monomial: &[(Unknown, i64)], coefficient: impl Into<BigInt>) -> Polynomial {
        Polynomial::collect(vec![(Monomial::from_slice(monomial), coefficient.into())])
    }

    /// Sorts terms and adds up like ones.
    pub fn collect(mut terms: Vec<Term>) -> Polynomial {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let alike = later.0 == earlier.0;
            if alike {
                earlier.1 += &later.1;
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
    pub fn top(&self) -> Option<(Unknown, i64)> {
        self.terms.last()?.0.first().copied()
    }

    pub fn powers(&self) -> impl Iterator<Item = (Unknown, i64)> {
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
        let (my_bits, other_bits) = (self.coefficient_bits(), other.coefficient_bits());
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
            let place = monomial.iter().position(|power| power.0 == unknown);
            let exponent = place.map_or(0, |place| monomial.remove(place).1);
            groups.entry(exponent).or_default().push((monomial, coefficient));
        }
        groups.into_iter().map(|(exponent, terms)| (exponent, Polynomial::collect(terms))).collect()
    }

    /// Puts `value` for `unknown`, which has no negative exponent, and multiplies through by the value's denominator.
    pub fn substituted(self, unknown: Unknown, value: &Quotient, effort: &mut Effort) -> Work<Polynomial> {
        let groups = self.by_powers_of(unknown);
        let degree = groups.last().map_or(0, |group| group.0);
        let denominator = Polynomial::constant(value.denominator);
        let (mut sum, mut reached) = (Polynomial::default(), degree);
        for (exponent, coefficient) in groups.into_iter().rev() {
            let raised = sum.times_power(&value.numerator, reached - exponent, effort)?;
            sum = raised.plus(coefficient.times_power(&denominator, degree - exponent, effort)?);
            reached = exponent;
        }
        sum.times_power(&value.numerator, reached, effort)
    }

    /// Clears negative exponents, and divides by the content and by each common unknown that `may_cancel`.
    /// If the result is zero then so is `self`, since only unknowns that are not zero have been multiplied in.
    pub fn primitive(mut self, may_cancel: impl Fn(Unknown) -> bool, effort: &mut Effort) -> Work<Polynomial> {
        effort.spend(300.0 + 2.0 * self.weight())?;
        let Some((first, _)) = self.terms.first() else { return Ok(self) };
        let mut shifts = FxHashMap::<Unknown, i64>::default();
        for (unknown, exponent) in self.powers().filter(|power| power.1 < 0) {
            let shift = shifts.entry(unknown).or_default();
            *shift = (*shift).max(-exponent);
        }
        for &(unknown, _) in first {
            let exponent_in = |term: &Term| term.0.iter().find(|x| x.0 == unknown).map(|x| x.1);
            let least = self.terms.iter().try_fold(i64::MAX, |least, term| Some(least.min(exponent_in(term)?)));
            if let Some(least) = least.filter(|&least| least > 0) {
                shifts.insert(unknown, i64::from(!may_cancel(unknown)) - least);
            }
        }
        let mut factor: Monomial = shifts.into_iter().filter(|shift| shift.1 != 0).collect();
        if !factor.is_empty() {
            factor.sort_unstable_by(|a, b| b.cmp(a));
            self = self.times(&Polynomial::term(&factor, 1), effort)?;
        }
        Ok(self.split_content(effort)?.1)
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
        let is_negative = self.terms.last().is_some_and(|term| term.1.is_negative());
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
        let (lower, mut quotient) = (Polynomial { terms: lower.to_vec() }, Vec::new());
        let mut remainder: BTreeMap<Monomial, BigInt> = self.terms.iter().cloned().collect();
        while let Some(term) = remainder.pop_last() {
            if term.1.is_zero() {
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
        let may_be_square = coefficient.is_positive() && monomial.iter().all(|power| power.1 % 2 == 0);
        let Some(size) = may_be_square.then(|| exact_root(coefficient, 2)).flatten() else { return Ok(None) };
        let half: Monomial = monomial.iter().map(|&(unknown, exponent)| (unknown, exponent / 2)).collect();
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
        let lower = self.terms.partition_point(|term| term.0.first().copied() != top);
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
    for &(unknown, exponent) in by_monomial {
        quotient.iter_mut().find(|power| power.0 == unknown && power.1 >= exponent)?.1 -= exponent;
    }
    quotient.retain(|power| power.1 != 0);
    (coefficient % by_coefficient).is_zero().then(|| (quotient, divide(coefficient, by_coefficient)))
}

fn monomial_product(a: &[(Unknown, i64)], b: &[(Unknown, i64)]) -> Work<Monomial> {
    /// Leaves room to negate an exponent or add two.
    const MAX_EXPONENT: i64 = 1 << 61;
    let mut product = Monomial::new();
    let (mut i, mut j) = (0, 0);
    while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
        match x.0.cmp(&y.0) {
            Ordering::Greater => product.push(x),
            Ordering::Less => product.push(y),
            Ordering::Equal if (x.1 + y.1).abs() > MAX_EXPONENT => return Err(Stop::GaveUp),
            Ordering::Equal => product.extend(Some((x.0, x.1 + y.1)).filter(|power| power.1 != 0)),
        }
        i += usize::from(x.0 >= y.0);
        j += usize::from(y.0 >= x.0);
    }
    product.extend_from_slice(&a[i..]);
    product.extend_from_slice(&b[j..]);
    Ok(product)
}
