//! Radicals: found in the field already built where that is cheap, and adjoined to it otherwise.
//!
//! `sqrt(5 + 2 sqrt(6))` is found to be `sqrt(2) + sqrt(3)`, so a tie between the two cancels term by term. A search
//! that misses does no harm to soundness: the root is adjoined, and `vanish.rs` settles its ties at a higher cost.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::field::{Field, Nested, Subfield};
use super::halt::Work;
use super::poly::{Base, Generator, MAX_DENOMINATOR, Monomial, Poly, Power, fractional_power};
use crate::real::integer::{exact_root, gcd_effort, product_effort, remove_factor};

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
        self.spend(x.terms.len() as f64 * gcd_effort(x.coefficient_bits(), x.coefficient_bits()))?;

        // With the content split off, all the rational multiples of a radicand share one base.
        let (content, primitive) = x.primitive();
        let rest = self.root_of_primitive(primitive, degree)?;
        let scale = self.rational_root(&content, &x.denominator, degree)?;
        self.mul(&scale, &rest)
    }

    /// `x` is positive and has coprime integer coefficients. So if it has one term, its coefficient is 1.
    fn root_of_primitive(&mut self, x: Poly, degree: u32) -> Work<Poly> {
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
        let (x, _) = &key;
        let root = match self.search_root(x, degree)? {
            Some(root) => root,
            None => {
                let base = self.adjoin(x)?;
                Poly::monomial(fractional_power(base, 1, degree.into())?)
            }
        };
        self.found_roots.insert(key, root.clone());
        Ok(root)
    }

    fn monomial_root(&mut self, monomial: &Monomial, degree: u32) -> Work<Poly> {
        let mut root = Poly::integer(1);
        for &Power { base, numerator, denominator } in monomial {
            let numerator = u64::from(numerator);
            let denominator = u64::from(denominator) * u64::from(degree);
            let factor = if base.is_nested() {
                Poly::monomial(fractional_power(base, numerator, denominator)?)
            } else {
                self.integer_power(base, numerator, denominator)?
            };
            root = self.mul(&root, &factor)?;
        }
        Ok(root)
    }

    /// The base whose radicand this is, which is made if there is none.
    fn adjoin(&mut self, radicand: &Poly) -> Work<Base> {
        self.refresh_radicands()?;
        if let Some(&base) = self.bases_by_radicand.get(radicand) {
            return Ok(base);
        }

        self.spend(1000.0 * radicand.terms.len() as f64)?;
        let base = Base::nested(self.nested.len());
        let radicand = Rc::new(radicand.clone());
        self.bases_by_radicand.insert(radicand.clone(), base);
        self.nested.push(Nested {
            value: self.value(&radicand),
            subfield: self.subfield(&radicand),
            radicand,
            extension_degree: None,
        });
        Ok(base)
    }

    /// A split of an integer base changes how older radicands are spelled, so they are filed again under their new
    /// spelling. That may itself split a base.
    fn refresh_radicands(&mut self) -> Work<()> {
        while self.filed_at_split < self.integers.splits() {
            let splits = self.integers.splits();
            for index in 0..self.nested.len() {
                self.spend(200.0)?;
                let fresh = Rc::new(self.refreshed((*self.nested[index].radicand).clone())?);
                // A radicand may have no denominator, and the old spelling is as true as the new.
                if !fresh.denominator.is_one() {
                    continue;
                }
                if self.is_radical(Base::nested(index)) {
                    self.bases_by_radicand.entry(fresh.clone()).or_insert(Base::nested(index));
                }
                self.nested[index].subfield = self.subfield(&fresh);
                self.nested[index].radicand = fresh;
            }
            self.filed_at_split = splits;
        }
        Ok(())
    }

    /// Looks for the root among the numbers at hand. Whatever proposed it, its power is checked exactly and its sign is
    /// proved, so nothing that it calls has to be right.
    fn search_root(&mut self, x: &Poly, degree: u32) -> Work<Option<Poly>> {
        let is_quadratic =
            |subfield: &Subfield| subfield.iter().all(|generator| generator.denominator.is_power_of_two());
        let is_short_surd = x.terms.len() <= MAX_SURD_TERMS
            && x.powers().all(|power| power.base.is_integer() && power.denominator == 2);
        let candidate = match self.subfield(x) {
            Some(subfield) if degree != 2 || !is_quadratic(&subfield) => self.root_by_lattice(x, degree, &subfield)?,
            Some(subfield) if subfield.len() <= MAX_DESCENT => self.square_root(x)?,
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

    /// A candidate for a square root of `x`. It tries `x` itself, then `sqrt(x) = sqrt(x g^2)/g` for each likely `g`.
    fn square_root(&mut self, x: &Poly) -> Work<Option<Poly>> {
        let factors = self.likely_factors(x);
        for factor in std::iter::once(None).chain(factors.into_iter().map(Some)) {
            let factor = Poly::monomial(factor);
            let square = self.mul(&factor, &factor)?;
            let scaled = self.mul(x, &square)?;
            let Some(subfield) = self.subfield(&scaled).filter(|subfield| subfield.len() <= MAX_DESCENT) else {
                continue;
            };

            let bases = subfield.iter().map(|generator| generator.base);
            let integers: Vec<Base> = bases.filter(|base| !base.is_nested()).collect();
            if let Some(root) = self.descend(&scaled, &integers, true, 2 * MAX_DESCENT)?
                && let Some(inverse) = self.inverse(&factor)?
            {
                return self.mul(&root, &inverse).map(Some);
            }
        }
        Ok(None)
    }

    /// Radicals that may divide the square root of `x`: the latest nested square roots, and the fourth root of its
    /// greatest base if that is an integer under a square root.
    fn likely_factors(&self, x: &Poly) -> Vec<Power> {
        let root = |base, denominator| Power { base, numerator: 1, denominator };
        let latest_first = (0..self.nested.len()).rev().map(Base::nested).filter(|&base| self.is_radical(base));
        let square_roots = latest_first.take(RECENT_ROOTS).map(|base| root(base, 2));
        let surd = x.top().filter(|top| !top.base.is_nested() && top.denominator == 2);
        square_roots.chain(surd.map(|top| root(top.base, 4))).collect()
    }

    /// A square root of `x`, of either sign, from square roots in the field one quadratic step down.
    ///
    /// Split `x = even + odd` by the parity of the exponents of its top generator, and its root as `u + v` likewise.
    /// Then `even = u^2 + v^2` and `odd = 2uv`. So `even^2 - odd^2` is the square of `n = u^2 - v^2`, and
    /// `u^2 = (even ± n)/2`.
    ///
    /// The root may use the roots of `integers`, and if `may_extend`, one new root of a rational.
    fn descend(&mut self, x: &Poly, integers: &[Base], may_extend: bool, depth: usize) -> Work<Option<Poly>> {
        if let Some(numerator) = x.rational_numerator() {
            let exists =
                numerator.is_positive() && (may_extend || self.is_square_over(numerator * &x.denominator, integers)?);
            return exists.then(|| self.rational_root(numerator, &x.denominator, 2)).transpose();
        }
        let Some(top @ Generator { base, denominator }) = x.top().filter(|top| top.denominator % 2 == 0 && depth > 0)
        else {
            return Ok(None);
        };

        let even = x.part_fixed_by(top, 2);
        let odd = self.sub(x, &even)?;
        let even_square = self.mul(&even, &even)?;
        let odd_square = self.mul(&odd, &odd)?;
        let norm = self.sub(&even_square, &odd_square)?;

        // `n` must lie in the field below the top generator, or nothing has been gained.
        let lower: Vec<Base> = integers.iter().copied().filter(|&other| other != base || denominator > 2).collect();
        let Some(n) = self.descend(&norm, &lower, false, depth - 1)? else { return Ok(None) };

        for subtract in [false, true] {
            let u_square = self.combine(&even, &n, subtract)?.scaled(&1.into(), &2.into());
            if let Some(u) = self.descend(&u_square, integers, may_extend, depth - 1)?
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
