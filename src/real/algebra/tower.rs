//! Radicals: found in the field already built where that is cheap, and adjoined to it otherwise.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::field::{Field, Nested, Span};
use super::halt::Work;
use super::poly::{Base, MAX_DENOMINATOR, Monomial, Poly, Power, fractional_power};
use crate::real::integer::{exact_root, product_effort, remove_factor};

/// Square roots are sought by descent only through this many bases, since the work triples with each.
const MAX_DESCENT: usize = 4;
/// A sum of this many square roots of integers lies in a small field however many bases it has, so descent is tried too.
const MAX_SURD_TERMS: usize = 2;
/// How many of the latest nested square roots are tried as factors of a new one.
const RECENT_ROOTS: usize = 6;

impl Field {
    /// The positive root of the positive polynomial `x`.
    pub(super) fn root(&mut self, x: &Poly, degree: u32) -> Work<Poly> {
        if degree == 1 {
            return Ok(x.clone());
        }
        let x = self.refreshed(x.clone())?;
        self.spend(
            x.terms.len() as f64 * crate::real::integer::gcd_effort(x.coefficient_bits(), x.coefficient_bits()),
        )?;
        let (content, primitive) = x.primitive();
        let rest = self.primitive_root(primitive, degree)?;
        let scale = self.rational_root(&content, &x.denominator, degree)?;
        self.mul(&scale, &rest)
    }

    fn primitive_root(&mut self, x: Poly, degree: u32) -> Work<Poly> {
        if let [(monomial, _)] = &x.terms[..]
            && monomial.iter().all(|power| self.is_radical(power.base))
            && monomial.iter().all(|power| u64::from(power.denominator) * u64::from(degree) <= MAX_DENOMINATOR)
        {
            return self.monomial_root(monomial, degree);
        }
        let key = (x, degree);
        if let Some(root) = self.found_roots.get(&key) {
            return Ok(root.clone());
        }
        let root = match self.search_root(&key.0, degree)? {
            Some(root) => root,
            None => {
                let base = self.adjoin(&key.0)?;
                Poly::term(fractional_power(base, 1, degree.into())?.into_iter().collect(), BigInt::one())
            }
        };
        self.found_roots.insert(key, root.clone());
        Ok(root)
    }

    fn monomial_root(&mut self, monomial: &Monomial, degree: u32) -> Work<Poly> {
        let mut root = Poly::integer(1);
        for &Power { base, numerator, denominator } in monomial {
            let (numerator, denominator) = (numerator.into(), u64::from(denominator) * u64::from(degree));
            let factor = if base.is_nested() {
                Poly::term(fractional_power(base, numerator, denominator)?.into_iter().collect(), BigInt::one())
            } else {
                self.integer_power(base, numerator, denominator)?
            };
            root = self.mul(&root, &factor)?;
        }
        Ok(root)
    }

    fn adjoin(&mut self, radicand: &Poly) -> Work<Base> {
        // A split changes how older radicands are spelled, so they are filed again under their new spelling.
        while self.filed_at_split < self.integers.splits() {
            let splits = self.integers.splits();
            for index in 0..self.nested.len() {
                self.spend(200.0)?;
                let fresh = Rc::new(self.refreshed((*self.nested[index].radicand).clone())?);
                if !fresh.denominator.is_one() {
                    continue;
                }
                if self.is_radical(Base::nested(index)) {
                    self.bases_by_radicand.entry(fresh.clone()).or_insert(Base::nested(index));
                }
                self.nested[index].span = self.span(&fresh);
                self.nested[index].radicand = fresh;
            }
            self.filed_at_split = splits;
        }
        if let Some(&base) = self.bases_by_radicand.get(radicand) {
            return Ok(base);
        }
        self.spend(1000.0 * radicand.terms.len() as f64)?;
        let (base, radicand) = (Base::nested(self.nested.len()), Rc::new(radicand.clone()));
        self.bases_by_radicand.insert(radicand.clone(), base);
        self.nested.push(Nested {
            value: self.value(&radicand),
            span: self.span(&radicand),
            radicand,
            extension_degree: None,
        });
        Ok(base)
    }

    /// Looks for the root among the numbers at hand. Whatever proposed it, it is checked before it is used.
    fn search_root(&mut self, x: &Poly, degree: u32) -> Work<Option<Poly>> {
        let is_quadratic = |span: &Span| span.iter().all(|(_, denominator)| denominator.is_power_of_two());
        let is_short_surd = x.terms.len() <= MAX_SURD_TERMS
            && x.powers().all(|power| power.base.is_integer() && power.denominator == 2);
        let candidate = match self.span(x) {
            Some(span) if degree != 2 || !is_quadratic(&span) => self.root_by_lattice(x, degree, &span)?,
            Some(span) if span.len() <= MAX_DESCENT => self.square_root(x)?,
            _ if degree == 2 && is_short_surd => self.descend(x, &[], true, MAX_SURD_TERMS)?,
            _ => None,
        };
        let Some(candidate) = candidate else { return Ok(None) };
        let power = self.pow(&candidate, degree.into())?;
        if !self.sub(&power, x)?.is_zero() {
            return Ok(None);
        }
        Ok(Some(if self.sign_of_nonzero(&candidate)?.is_lt() { candidate.negated() } else { candidate }))
    }

    /// Tries `x` itself, then `sqrt(x) = sqrt(x g^2)/g` for each likely radical `g`.
    fn square_root(&mut self, x: &Poly) -> Work<Option<Poly>> {
        let half = |base| Power { base, numerator: 1, denominator: 2 };
        let nested = (0..self.nested.len()).rev().map(Base::nested).filter(|&base| self.is_radical(base));
        let recent = nested.take(RECENT_ROOTS).map(half);
        let fourth = x.top().filter(|(base, denominator)| !base.is_nested() && *denominator == 2);
        let factors: Vec<_> =
            recent.map(Some).chain(fourth.map(|(base, _)| Some(Power { denominator: 4, ..half(base) }))).collect();
        for factor in std::iter::once(None).chain(factors) {
            let factor = Poly::term(factor.into_iter().collect(), BigInt::one());
            let square = self.mul(&factor, &factor)?;
            let scaled = self.mul(x, &square)?;
            let Some(span) = self.span(&scaled).filter(|span| span.len() <= MAX_DESCENT) else { continue };
            let integers: Vec<Base> = span.iter().map(|entry| entry.0).filter(|base| !base.is_nested()).collect();
            if let Some(root) = self.descend(&scaled, &integers, true, 2 * MAX_DESCENT)?
                && let Some(inverse) = self.inverse(&factor)?
            {
                return self.mul(&root, &inverse).map(Some);
            }
        }
        Ok(None)
    }

    /// A square root of `x`, of either sign. With `x = a + b` split by the parity of the last base, and `n^2 = a^2 - b^2`,
    /// it is `u + b/(2u)` where `u^2 = (a ± n)/2`.
    ///
    /// The root may use the roots of `integers`, and if `may_extend`, one new root of a rational.
    fn descend(&mut self, x: &Poly, integers: &[Base], may_extend: bool, depth: usize) -> Work<Option<Poly>> {
        if let Some(numerator) = x.rational_numerator() {
            let exists =
                numerator.is_positive() && (may_extend || self.is_square_over(numerator * &x.denominator, integers)?);
            return exists.then(|| self.rational_root(numerator, &x.denominator, 2)).transpose();
        }
        let Some((base, denominator)) = x.top().filter(|(_, denominator)| denominator % 2 == 0 && depth > 0) else {
            return Ok(None);
        };
        let even = x.part_fixed_by(base, denominator, 2);
        let odd = self.sub(x, &even)?;
        let (even_square, odd_square) = (self.mul(&even, &even)?, self.mul(&odd, &odd)?);
        let norm = self.sub(&even_square, &odd_square)?;
        let lower: Vec<Base> = integers.iter().copied().filter(|&other| other != base || denominator > 2).collect();
        let Some(n) = self.descend(&norm, &lower, false, depth - 1)? else { return Ok(None) };
        for subtract in [false, true] {
            let half = self.combine(&even, &n, subtract)?.scaled(&1.into(), &2.into());
            if let Some(u) = self.descend(&half, integers, may_extend, depth - 1)?
                && let Some(inverse) = self.inverse(&u.scaled(&2.into(), &1.into()))?
            {
                let v = self.mul(&odd, &inverse)?;
                return self.add(&u, &v).map(Some);
            }
        }
        Ok(None)
    }

    /// Whether `n` is a square times a product of `integers`.
    fn is_square_over(&mut self, mut n: BigInt, integers: &[Base]) -> Work<bool> {
        self.spend((1 + integers.len()) as f64 * product_effort(n.bits(), n.bits()))?;
        if exact_root(&n, 2).is_some() {
            return Ok(true);
        }
        for &base in integers {
            remove_factor(&mut n, self.integers.value(base));
        }
        Ok(exact_root(&n, 2).is_some())
    }
}
