//! Sums and products of polynomials.
//!
//! A product is multiplied out term by term. Where exponents add up to a whole power, that is replaced by its value,
//! until all are below 1 again. Every step is an identity between real numbers, whether or not the bases are
//! independent.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cosines::DoubledCosine;
use super::field::{Field, MAX_KEPT_OPERAND_BYTES, remember};
use super::halt::{Halt, Work};
use super::poly::{Base, Monomial, Poly, Power, Term, exponent_of, fractional_power};
use crate::real::balanced;
use crate::real::integer::{self, gcd_effort, multiply, product_effort};

/// The most terms that a sum or a product may have before they are collected, and the most bits in all their
/// coefficients. These bound the memory that a hard tie takes.
const MAX_TERMS: usize = 1_000_000;
const MAX_TOTAL_BITS: u64 = 1 << 30;

/// Nested bases that a term holds to a whole power, once for each such power.
type WholePowers = SmallVec<[Base; 4]>;

/// A term of a product, which has yet to be multiplied by the radicand of each of its whole powers.
struct Unreduced {
    monomial: Monomial,
    coefficient: BigInt,
    whole_powers: WholePowers,
}

fn check_size(terms: usize, coefficient_bits: u64) -> Work<()> {
    integer::check_size(coefficient_bits)?;
    if terms > MAX_TERMS || terms as u64 * coefficient_bits > MAX_TOTAL_BITS { Err(Halt::TooLarge) } else { Ok(()) }
}

impl Field {
    pub fn add(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        self.combine(a, b, false)
    }

    pub fn sub(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        self.combine(a, b, true)
    }

    pub fn combine(&mut self, a: &Poly, b: &Poly, subtract: bool) -> Work<Poly> {
        let coefficient_bits = a.coefficient_bits().max(b.coefficient_bits());
        let denominator_bits = a.denominator.bits().max(b.denominator.bits());
        let scale_bits = if a.denominator == b.denominator { 0 } else { denominator_bits };
        check_size(a.terms.len() + b.terms.len(), coefficient_bits + scale_bits)?;
        let each_term = product_effort(coefficient_bits, denominator_bits) / 2.0;
        let cancelling = gcd_effort(a.denominator.bits(), b.denominator.bits());
        self.spend((a.terms.len() + b.terms.len()) as f64 * each_term + cancelling)?;
        self.refreshed(a.combined(b, subtract))
    }

    pub fn mul(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        let is_dense = a.terms.len().min(b.terms.len()) >= 4 && a.bytes() + b.bytes() <= MAX_KEPT_OPERAND_BYTES;
        if !is_dense {
            return self.multiplied_out(a, b);
        }

        // The ties on a symmetric solid ask for the same products again and again, up to sign and order.
        let is_negative = |x: &Poly| x.first_coefficient().is_negative();
        let [x, y] = [a, b].map(|x| if is_negative(x) { x.clone().negated() } else { x.clone() });
        let key = if (&x.terms, &x.denominator) <= (&y.terms, &y.denominator) { [x, y] } else { [y, x] };

        self.spend(100.0 * (a.terms.len() + b.terms.len()) as f64)?;
        let product = match self.products.get(&key) {
            Some(known) => self.refreshed(known.clone())?,
            None => {
                let product = self.multiplied_out(&key[0], &key[1])?;
                remember(&mut self.products, key, product.clone());
                product
            }
        };
        Ok(if is_negative(a) == is_negative(b) { product } else { product.negated() })
    }

    fn multiplied_out(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        let a_bits = a.coefficient_bits();
        let b_bits = b.coefficient_bits();
        let pairs = a.terms.len() * b.terms.len();
        check_size(pairs, a_bits + b_bits)?;
        let cancelling = gcd_effort(a_bits + b_bits, a.denominator.bits() + b.denominator.bits());
        self.spend(pairs as f64 * (100.0 + product_effort(a_bits, b_bits)) + cancelling)?;

        for (rational, other) in [(a, b), (b, a)] {
            if let Some(numerator) = rational.rational_numerator() {
                return self.refreshed(other.scaled(numerator, &rational.denominator));
            }
        }

        let mut pending = Vec::with_capacity(pairs);
        for (left, x) in &a.terms {
            for (right, y) in &b.terms {
                self.push_product([left, right], multiply(x, y), WholePowers::new(), &mut pending)?;
            }
        }
        let terms = self.reduce_whole_powers(pending)?;

        let product = Poly::collect(terms, multiply(&a.denominator, &b.denominator)).reduced();
        let product = self.with_small_cosines_in_basis(product)?;
        self.refreshed(product)
    }

    /// The product of two monomials is one term, or two if both have a cosine.
    #[inline]
    fn push_product(
        &self,
        factors: [&[Power]; 2],
        coefficient: BigInt,
        whole_powers: WholePowers,
        terms: &mut Vec<Unreduced>,
    ) -> Work<()> {
        match factors {
            [[x, a @ ..], [y, b @ ..]] if x.base == Base::COSINE && y.base == Base::COSINE => {
                let rest = self.multiply_monomials(a, b, coefficient, whole_powers)?;
                for cosine in DoubledCosine::product(*x, *y)? {
                    let (monomial, coefficient) = cosine.times(&rest.monomial, &rest.coefficient);
                    terms.push(Unreduced { monomial, coefficient, whole_powers: rest.whole_powers.clone() });
                }
            }
            [a, b] => terms.push(self.multiply_monomials(a, b, coefficient, whole_powers)?),
        }
        Ok(())
    }

    /// Merges two monomials, of which at most one has a cosine. Two exponents add up to less than 2, so a base gives at
    /// most one whole power. That of an integer goes into the coefficient, and that of a nested base is noted.
    fn multiply_monomials(
        &self,
        a: &[Power],
        b: &[Power],
        mut coefficient: BigInt,
        mut whole_powers: WholePowers,
    ) -> Work<Unreduced> {
        let mut monomial = Monomial::new();
        let (mut i, mut j) = (0, 0);
        while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
            i += usize::from(x.base <= y.base);
            j += usize::from(y.base <= x.base);
            if x.base != y.base {
                monomial.push(x.min(y));
                continue;
            }

            let [p, q, r, s] = [x.numerator, x.denominator, y.numerator, y.denominator].map(u64::from);
            let (sum, denominator) = if q == s { (p + r, q) } else { (p * s + r * q, q * s) };
            if sum >= denominator && x.base.is_nested() {
                whole_powers.push(x.base);
            } else if sum >= denominator {
                coefficient *= self.integers.value(x.base);
            }
            monomial.extend(fractional_power(x.base, sum, denominator)?);
        }
        monomial.extend(a[i..].iter().chain(&b[j..]).copied());
        Ok(Unreduced { monomial, coefficient, whole_powers })
    }

    /// Replaces whole powers by their radicands, one of each term in a round. The terms in `done` and `pending` always
    /// add up to the product. A radicand holds only lesser bases, or lower powers of its own base, so this ends.
    fn reduce_whole_powers(&mut self, mut pending: Vec<Unreduced>) -> Work<Vec<Term>> {
        let mut done = Vec::with_capacity(pending.len());
        while !pending.is_empty() {
            // Like terms are added up first, so that each is multiplied out once.
            let mut sums = FxHashMap::<(Monomial, WholePowers), BigInt>::default();
            for Unreduced { monomial, coefficient, whole_powers } in pending.drain(..) {
                if whole_powers.is_empty() {
                    done.push((monomial, coefficient))
                } else {
                    *sums.entry((monomial, whole_powers)).or_default() += coefficient
                }
            }

            // The highest power of an adjoined root goes first, since it adds to the terms of the lower ones.
            let highest = sums.keys().filter_map(|(monomial, whole)| self.excess_power(monomial, whole)).max();
            for ((monomial, mut whole_powers), coefficient) in sums {
                let must_wait = highest.is_some()
                    && self.excess_power(&monomial, &whole_powers).is_some_and(|power| Some(power) < highest);
                if must_wait {
                    pending.push(Unreduced { monomial, coefficient, whole_powers });
                    continue;
                }

                let Some(base) = whole_powers.pop() else { continue };
                let radicand = self.nested[base.index()].radicand.clone();
                let each_term = 150.0 + product_effort(coefficient.bits(), radicand.coefficient_bits());
                self.spend(radicand.terms.len() as f64 * each_term)?;
                check_size(done.len() + pending.len(), coefficient.bits() + radicand.coefficient_bits())?;
                for (factor, factor_coefficient) in &radicand.terms {
                    let product = multiply(&coefficient, factor_coefficient);
                    self.push_product([&monomial, factor], product, whole_powers.clone(), &mut pending)?;
                }
            }
        }
        Ok(done)
    }

    /// If the next whole power to be replaced is `θ^d`: its base, and the power of `θ` that the term has besides.
    fn excess_power(&self, monomial: &Monomial, whole_powers: &WholePowers) -> Option<(Base, u64)> {
        let base = *whole_powers.last()?;
        let degree = self.extension_degree(base)?;
        Some((base, exponent_of(monomial, base, degree.into())))
    }

    /// Horner's rule.
    pub fn evaluated(&mut self, polynomial: &[Poly], at: &Poly) -> Work<Poly> {
        polynomial.iter().rev().try_fold(Poly::integer(0), |sum, coefficient| {
            let raised = self.mul(&sum, at)?;
            self.add(&raised, coefficient)
        })
    }

    pub fn pow(&mut self, x: &Poly, exponent: u64) -> Work<Poly> {
        let mut power = Poly::integer(1);
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.mul(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.mul(&power, x)?;
            }
        }
        Ok(power)
    }

    fn is_stale(&self, power: &Power) -> bool {
        self.integers.is_split(power.base) || self.dependent_roots.contains_key(power)
    }

    /// The same number in the newest spelling. It rewrites the powers of integers that have since been split, and the
    /// roots that have since been found to be dependent. Like terms cancel only if they are spelled alike.
    pub fn refreshed(&mut self, poly: Poly) -> Work<Poly> {
        let may_be_stale = self.integers.has_split() || !self.dependent_roots.is_empty();
        if !may_be_stale || !poly.powers().any(|power| self.is_stale(power)) {
            return Ok(poly);
        }

        // Terms with the same stale powers are multiplied out together.
        let mut groups = BTreeMap::<Monomial, Vec<Term>>::new();
        for (monomial, coefficient) in poly.terms {
            let (stale, fresh) = monomial.into_iter().partition(|power| self.is_stale(power));
            groups.entry(stale).or_default().push((fresh, coefficient));
        }

        let mut products = Vec::new();
        for (stale, terms) in groups {
            let mut product = Poly::collect(terms, BigInt::one());
            for power in stale {
                let rewritten = match self.dependent_roots.get(&power) {
                    Some(value) => value.clone(),
                    None => self.integer_power(power.base, power.numerator.into(), power.denominator.into())?,
                };
                product = self.mul(&product, &rewritten)?;
            }
            products.push(product);
        }

        // Rewriting one power may have split the base of another.
        let sum = balanced(products, |a, b| self.add(&a, &b))?.unwrap_or_else(|| Poly::integer(0));
        self.refreshed(sum.scaled(&BigInt::one(), &poly.denominator))
    }
}
