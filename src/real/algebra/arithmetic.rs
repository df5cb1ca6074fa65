//! Sums and products in the field.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cosines::DoubledCosine;
use super::field::{Field, MAX_KEPT_OPERAND_BYTES, remember};
use super::halt::{Halt, Work};
use super::poly::{Base, Monomial, Poly, Power, exponent_of, fractional_power};
use crate::real::balanced;
use crate::real::integer::{self, gcd_effort, multiply, product_effort};

/// The most pairs of terms in one product.
const MAX_PRODUCT_TERMS: usize = 1_000_000;

/// Nested bases by whose radicands a term has yet to be multiplied.
type Owed = SmallVec<[Base; 4]>;

type Pending = (Monomial, BigInt, Owed);

impl Field {
    pub fn add(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        self.combine(a, b, false)
    }

    pub fn sub(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        self.combine(a, b, true)
    }

    pub fn combine(&mut self, a: &Poly, b: &Poly, subtract: bool) -> Work<Poly> {
        let below = a.denominator.bits().max(b.denominator.bits());
        let each = product_effort(a.coefficient_bits().max(b.coefficient_bits()), below) / 2.0;
        self.spend(
            (a.terms.len() + b.terms.len()) as f64 * each + gcd_effort(a.denominator.bits(), b.denominator.bits()),
        )?;
        self.refreshed(a.combined(b, subtract))
    }

    pub fn mul(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        let is_dense = a.terms.len().min(b.terms.len()) >= 4 && a.bytes() + b.bytes() <= MAX_KEPT_OPERAND_BYTES;
        if !is_dense {
            return self.expanded(a, b);
        }
        // The ties on a symmetric solid ask for the same products again and again, up to sign and order.
        let is_negative = |x: &Poly| x.terms[0].1.is_negative();
        let [x, y] = [a, b].map(|x| if is_negative(x) { x.clone().negated() } else { x.clone() });
        let key = if (&x.terms, &x.denominator) <= (&y.terms, &y.denominator) { [x, y] } else { [y, x] };
        self.spend(100.0 * (a.terms.len() + b.terms.len()) as f64)?;
        let product = match self.products.get(&key) {
            Some(known) => self.refreshed(known.clone())?,
            None => {
                let product = self.expanded(&key[0], &key[1])?;
                remember(&mut self.products, key, product.clone());
                product
            }
        };
        Ok(if is_negative(a) == is_negative(b) { product } else { product.negated() })
    }

    fn expanded(&mut self, a: &Poly, b: &Poly) -> Work<Poly> {
        let (a_bits, b_bits) = (a.coefficient_bits(), b.coefficient_bits());
        let pairs = a.terms.len() * b.terms.len();
        if pairs > MAX_PRODUCT_TERMS || integer::check_size((a_bits + b_bits) * pairs.div_ceil(64) as u64).is_err() {
            return Err(Halt::TooLarge);
        }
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
                self.push_product([left, right], multiply(x, y), Owed::new(), &mut pending)?;
            }
        }
        let terms = self.pay_out(pending)?;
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
        owed: Owed,
        terms: &mut Vec<Pending>,
    ) -> Work<()> {
        match factors {
            [[x, a @ ..], [y, b @ ..]] if x.base == Base::COSINE && y.base == Base::COSINE => {
                let (rest, coefficient, owed) = self.multiply_terms(a, b, coefficient, owed)?;
                for cosine in DoubledCosine::product(*x, *y)? {
                    let (monomial, coefficient) = cosine.times(&rest, &coefficient);
                    terms.push((monomial, coefficient, owed.clone()));
                }
            }
            [a, b] => terms.push(self.multiply_terms(a, b, coefficient, owed)?),
        }
        Ok(())
    }

    /// Multiplies monomials. A whole power of an integer goes into the coefficient; one of a nested base is owed.
    fn multiply_terms(&self, a: &[Power], b: &[Power], mut coefficient: BigInt, mut owed: Owed) -> Work<Pending> {
        let mut product = Monomial::new();
        let (mut i, mut j) = (0, 0);
        while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
            i += usize::from(x.base <= y.base);
            j += usize::from(y.base <= x.base);
            if x.base != y.base {
                product.push(x.min(y));
                continue;
            }
            let [p, q, r, s] = [x.numerator, x.denominator, y.numerator, y.denominator].map(u64::from);
            let (sum, denominator) = if q == s { (p + r, q) } else { (p * s + r * q, q * s) };
            if sum >= denominator && x.base.is_nested() {
                owed.push(x.base);
            } else if sum >= denominator {
                coefficient *= self.integers.value(x.base);
            }
            product.extend(fractional_power(x.base, sum, denominator)?);
        }
        product.extend(a[i..].iter().chain(&b[j..]).copied());
        Ok((product, coefficient, owed))
    }

    /// Multiplies terms by the radicands that they owe. A radicand holds only earlier bases, or lower powers of its own
    /// base, so this ends.
    fn pay_out(&mut self, mut pending: Vec<Pending>) -> Work<Vec<(Monomial, BigInt)>> {
        let mut done = Vec::with_capacity(pending.len());
        while !pending.is_empty() {
            // Like terms are added up first, so that each is multiplied out once.
            let mut owing = FxHashMap::<(Monomial, Owed), BigInt>::default();
            for (monomial, coefficient, owed) in pending.drain(..) {
                if owed.is_empty() {
                    done.push((monomial, coefficient))
                } else {
                    *owing.entry((monomial, owed)).or_default() += coefficient
                }
            }
            // The highest power of an adjoined root goes first, since it adds to the terms of the lower ones.
            let highest = owing.keys().filter_map(|(monomial, owed)| self.overflow(monomial, owed)).max();
            for ((monomial, mut owed), coefficient) in owing {
                if highest.is_some() && self.overflow(&monomial, &owed).is_some_and(|power| Some(power) < highest) {
                    pending.push((monomial, coefficient, owed));
                    continue;
                }
                let Some(radicand) = owed.pop().map(|base| self.nested[base.index()].radicand.clone()) else {
                    continue;
                };
                let each = 150.0 + product_effort(coefficient.bits(), radicand.coefficient_bits());
                self.spend(radicand.terms.len() as f64 * each)?;
                if done.len() + pending.len() > MAX_PRODUCT_TERMS {
                    return Err(Halt::TooLarge);
                }
                for (factor, c) in &radicand.terms {
                    self.push_product([&monomial, factor], multiply(&coefficient, c), owed.clone(), &mut pending)?;
                }
            }
        }
        Ok(done)
    }

    /// If a term next owes an adjoined root's equation: that base, and the power of the root that the term has besides.
    fn overflow(&self, monomial: &Monomial, owed: &Owed) -> Option<(Base, u64)> {
        let base = *owed.last()?;
        Some((base, exponent_of(monomial, base, self.extension_degree(base)?.into())))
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

    /// Rewrites powers of integers that the coprime base has since split, and roots since found to be dependent.
    pub fn refreshed(&mut self, poly: Poly) -> Work<Poly> {
        let may_be_stale = self.integers.has_split() || !self.dependent_roots.is_empty();
        if !may_be_stale || !poly.powers().any(|power| self.is_stale(power)) {
            return Ok(poly);
        }
        // Terms with the same stale powers are multiplied out together.
        let mut groups = BTreeMap::<Monomial, Vec<(Monomial, BigInt)>>::new();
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
        let sum = balanced(products, |a, b| self.add(&a, &b))?.unwrap_or_else(|| Poly::integer(0));
        self.refreshed(sum.scaled(&BigInt::one(), &poly.denominator))
    }
}
