//! The field that the roots seen so far generate, and its arithmetic.
//!
//! Every rewriting here is an identity between real numbers, whether or not the bases are independent. So a polynomial
//! that comes out empty is zero. Independence only decides how often a zero comes out empty.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::coprime::CoprimeBase;
use super::cyclotomic::{DoubledCosine, Expansion};
use super::extension::RootKey;
use super::form::Form;
use super::poly::{Base, Monomial, Poly, Power, exponent_of};
use super::{Halt, Work};
use crate::real::cosine::Cosine;
use crate::real::integer::{self, gcd_effort, multiply, product_effort};
use crate::real::{Budget, Real, balanced, pool};

/// The most pairs of terms in one product.
const MAX_PRODUCT_TERMS: usize = 1_000_000;
/// The largest denominator of an exponent.
pub(super) const MAX_DENOMINATOR: u64 = 1 << 31;
/// An inverse is given up once it has this many terms, or after this many rounds, each of which doubles its coefficients.
const MAX_INVERSE_TERMS: usize = 32;
const MAX_CONJUGATIONS: usize = 10;
/// Inverses and dense products are remembered, up to this many of each, for operands up to this size.
const MAX_KEPT_RESULTS: usize = 2048;
const MAX_KEPT_OPERAND_BYTES: usize = 4096;
/// Roots are sought only inside subfields of at most this degree.
const SMALL_DEGREE: u64 = 64;

/// Bases with the common denominators of their exponents, in order.
pub(super) type Span = SmallVec<[(Base, u64); 6]>;

/// A positive polynomial, with no rational content, whose roots have been adjoined.
pub(super) struct Nested {
    /// Its denominator is 1, which products rely on.
    pub radicand: Rc<Poly>,
    pub value: Real,
    /// The subfield that the radicand lies in, if it is small.
    pub span: Option<Span>,
    /// `d`, if this is the power `θ^d` of a root of a polynomial. Then `value` is `θ` itself.
    pub extension_degree: Option<u32>,
}

pub(super) struct Field {
    /// Tells this field's forms from those that another left on a node.
    pub identity: u64,
    pub integers: CoprimeBase,
    pub nested: Vec<Nested>,
    pub bases_by_radicand: FxHashMap<Rc<Poly>, Base>,
    /// How many splits of the coprime base `bases_by_radicand` accounts for.
    pub filed_at_split: usize,
    /// Roots that were found inside the field, by radicand and degree.
    pub found_roots: FxHashMap<(Poly, u32), Poly>,
    /// Adjoined square roots that a tie has shown to lie in the field below them, with their values there.
    pub dependent_roots: FxHashMap<Power, Poly>,
    pub polynomial_roots: FxHashMap<RootKey, Form>,
    pub has_cosines: bool,
    /// By cosine, and by whether it was asked for in a field of any size.
    pub expansions: FxHashMap<(Power, bool), Rc<Expansion>>,
    /// Whether forms are for a reader, who would sooner see a cosine as it was given than in a basis.
    pub is_for_show: bool,
    inverses: FxHashMap<Poly, Option<Poly>>,
    products: FxHashMap<[Poly; 2], Poly>,
    /// The effort that may still be spent.
    pub allowance: f64,
    /// The precision at which the caller's balls are working.
    pub precision: u64,
    effort_since_check: f64,
}

impl Field {
    pub fn new() -> Field {
        thread_local!(static COUNT: Cell<u64> = const { Cell::new(0) });
        COUNT.set(COUNT.get() + 1);
        Field {
            identity: COUNT.get(),
            integers: CoprimeBase::default(),
            nested: Vec::new(),
            bases_by_radicand: FxHashMap::default(),
            filed_at_split: 0,
            found_roots: FxHashMap::default(),
            dependent_roots: FxHashMap::default(),
            polynomial_roots: FxHashMap::default(),
            has_cosines: false,
            expansions: FxHashMap::default(),
            is_for_show: false,
            inverses: FxHashMap::default(),
            products: FxHashMap::default(),
            allowance: 0.0,
            precision: 128,
            effort_since_check: 0.0,
        }
    }

    /// Pays for work before it is done, so that what cannot be afforded costs nothing.
    pub fn spend(&mut self, effort: f64) -> Work<()> {
        if effort > self.allowance {
            return Err(Halt::Unfinished);
        }
        self.allowance -= effort;
        self.effort_since_check += effort;
        if self.effort_since_check > 1e6 {
            self.effort_since_check = 0.0;
            Budget::check()?;
        }
        Ok(())
    }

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

    /// Whether the powers of `base` are plain radicals, which can have any exponent.
    pub fn is_radical(&self, base: Base) -> bool {
        base != Base::COSINE && self.extension_degree(base).is_none()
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

    /// A polynomial `y` and a non-zero rational `n` with `x * y = n`, unless `y` would be long.
    ///
    /// Each round multiplies by the conjugates under the last base.
    pub fn rationalize(&mut self, x: &Poly) -> Work<Option<(Poly, Poly)>> {
        let (mut cofactor, mut norm) = (Poly::integer(1), x.clone());
        for _ in 0..=MAX_CONJUGATIONS {
            let Some((base, denominator)) = norm.top() else {
                return Ok((!norm.is_zero()).then_some((cofactor, norm)));
            };
            let conjugates = match &norm.terms[..] {
                [(monomial, _)] if monomial.iter().all(|power| self.is_radical(power.base)) => {
                    let complement = |power: &Power| Power { numerator: power.denominator - power.numerator, ..*power };
                    Some(Poly::term(monomial.iter().map(complement).collect(), BigInt::one()))
                }
                terms if terms.len().max(cofactor.terms.len()) > MAX_INVERSE_TERMS => None,
                _ if base == Base::COSINE => self.other_cyclotomic_conjugates(&norm)?,
                _ => match self.extension_degree(base) {
                    Some(degree) => self.other_conjugates_in_extension(&norm, base, degree)?,
                    None => self.other_radical_conjugates(&norm, base, denominator)?,
                },
            };
            let Some(conjugates) = conjugates else { return Ok(None) };
            norm = self.mul(&norm, &conjugates)?;
            if base == Base::COSINE {
                norm = self.with_cosines_in_basis(norm)?;
            }
            cofactor = self.mul(&cofactor, &conjugates)?;
        }
        Ok(None)
    }

    /// The product of the other conjugates of `x` under one prime step of `base`, which the recurrence of Faddeev and
    /// LeVerrier gets from traces alone.
    fn other_radical_conjugates(&mut self, x: &Poly, base: Base, denominator: u64) -> Work<Option<Poly>> {
        let Some(prime) = [2, 3, 5, 7].into_iter().find(|&prime| denominator.is_multiple_of(prime)) else {
            return Ok(None);
        };
        let mut conjugates = Poly::integer(1);
        for k in 1..prime {
            let product = self.mul(x, &conjugates)?;
            let trace = product.part_fixed_by(base, denominator, prime).scaled(&prime.into(), &k.into());
            conjugates = self.sub(&product, &trace)?;
        }
        Ok(Some(conjugates))
    }

    pub fn inverse(&mut self, x: &Poly) -> Work<Option<Poly>> {
        let x = &self.refreshed(x.clone())?;
        if let Some(numerator) = x.rational_numerator() {
            return Ok((!x.is_zero()).then(|| Poly::integer(1).scaled(&x.denominator, numerator)));
        }
        if let Some(known) = self.inverses.get(x) {
            return Ok(known.clone());
        }
        let inverse = self.rationalize(x)?.map(|(cofactor, norm)| cofactor.scaled(&norm.denominator, &norm.terms[0].1));
        if x.bytes() <= MAX_KEPT_OPERAND_BYTES {
            remember(&mut self.inverses, x.clone(), inverse.clone());
        }
        Ok(inverse)
    }

    /// The bases of `x` and of their radicands, if the field that they generate is small.
    pub fn span(&self, x: &Poly) -> Option<Span> {
        let mut span = Span::new();
        for power in x.powers() {
            if !self.is_radical(power.base) {
                return None;
            }
            let below = if power.base.is_nested() { &self.nested[power.base.index()].span.as_ref()?[..] } else { &[] };
            for &(base, denominator) in below.iter().chain(&[(power.base, power.denominator.into())]) {
                match span.binary_search_by_key(&base, |entry| entry.0) {
                    Ok(place) => span[place].1 = span[place].1.lcm(&denominator),
                    Err(place) => span.insert(place, (base, denominator)),
                }
            }
            if span.iter().fold(1, |degree: u64, entry| degree.saturating_mul(entry.1)) > SMALL_DEGREE {
                return None;
            }
        }
        Some(span)
    }

    /// The polynomial as an expression, so that balls can measure it.
    pub fn value(&self, x: &Poly) -> Real {
        let terms = x.terms.iter().map(|(monomial, coefficient)| {
            monomial
                .iter()
                .fold(Real::from(coefficient.clone()), |product, &power| product * self.value_of_power(power))
        });
        let sum = terms.sum::<Real>();
        if x.denominator.is_one() { sum } else { sum / Real::from(x.denominator.clone()) }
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
}

fn remember<K: std::hash::Hash + Eq, V>(table: &mut FxHashMap<K, V>, key: K, value: V) {
    if table.len() == MAX_KEPT_RESULTS {
        table.clear();
    }
    table.insert(key, value);
}

/// Nested bases by whose radicands a term has yet to be multiplied.
type Owed = SmallVec<[Base; 4]>;
type Pending = (Monomial, BigInt, Owed);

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
