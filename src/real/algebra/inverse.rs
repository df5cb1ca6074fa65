//! Inverses.

use num_bigint::BigInt;
use num_traits::One;

use super::field::{Field, MAX_KEPT_OPERAND_BYTES, remember};
use super::halt::Work;
use super::poly::{Base, Poly, Power};

/// An inverse is given up once it has this many terms, or after this many rounds, each of which doubles its coefficients.
const MAX_INVERSE_TERMS: usize = 32;
const MAX_CONJUGATIONS: usize = 10;
/// Inverses are worked out in extensions up to this degree.
const MAX_INVERTED_DEGREE: u32 = 24;

impl Field {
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

    /// The product of the other conjugates of `x` over the bases below `base`, by the recurrence of Faddeev and LeVerrier.
    fn other_conjugates_in_extension(&mut self, x: &Poly, base: Base, degree: u32) -> Work<Option<Poly>> {
        if degree > MAX_INVERTED_DEGREE {
            return Ok(None);
        }
        let traces = self.power_sums(&self.equation_of(base, degree))?;
        let mut conjugates = Poly::integer(1);
        for k in 1..degree {
            let product = self.mul(x, &conjugates)?;
            let trace = self.dot(&product.by_powers_of(base, degree.into()), &traces)?;
            conjugates = self.sub(&product, &trace.scaled(&BigInt::one(), &k.into()))?;
        }
        Ok(Some(conjugates))
    }

    /// The sums of the powers of a monic equation's roots, up to its degree, by Newton's identities.
    fn power_sums(&mut self, equation: &[Poly]) -> Work<Vec<Poly>> {
        let degree = equation.len() - 1;
        let mut sums = vec![Poly::integer(degree)];
        for k in 1..degree {
            let earlier = self.dot(&equation[degree - k + 1..degree], &sums[1..])?;
            sums.push(self.add(&earlier, &equation[degree - k].scaled(&k.into(), &BigInt::one()))?.negated());
        }
        Ok(sums)
    }

    fn dot(&mut self, left: &[Poly], right: &[Poly]) -> Work<Poly> {
        left.iter().zip(right).try_fold(Poly::integer(0), |sum, (a, b)| {
            let product = self.mul(a, b)?;
            self.add(&sum, &product)
        })
    }
}
