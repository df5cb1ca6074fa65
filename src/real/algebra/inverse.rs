//! Inverses, from the product of a number's other conjugates.
//!
//! Conjugates only suggest what to multiply by. Whatever is chosen, the product is worked out exactly, and an inverse
//! is given only if that product comes out as a rational that is not zero.

use num_bigint::BigInt;
use num_traits::One;

use super::field::{Field, MAX_KEPT_OPERAND_BYTES, remember};
use super::halt::Work;
use super::poly::{Base, Generator, Poly, Power};

/// An inverse is given up once it has this many terms, or after this many rounds, each of which doubles its coefficients.
const MAX_INVERSE_TERMS: usize = 32;
const MAX_CONJUGATIONS: usize = 10;
/// Inverses are worked out in extensions up to this degree.
const MAX_INVERTED_DEGREE: u32 = 24;

/// `x * cofactor = norm`, for some polynomial `x`.
pub(super) struct Rationalized {
    cofactor: Poly,
    /// It is rational, and not zero.
    pub norm: Poly,
}

impl Field {
    /// `1/x`, unless it would be long or is not found.
    pub fn inverse(&mut self, x: &Poly) -> Work<Option<Poly>> {
        let x = &self.refreshed(x.clone())?;
        if let Some(numerator) = x.rational_numerator() {
            return Ok((!x.is_zero()).then(|| Poly::integer(1).scaled(&x.denominator, numerator)));
        }
        if let Some(known) = self.inverses.get(x) {
            return Ok(known.clone());
        }

        let over_norm = |Rationalized { cofactor, norm }| cofactor.scaled(&norm.denominator, norm.first_coefficient());
        let inverse = self.rationalize(x)?.map(over_norm);
        if x.bytes() <= MAX_KEPT_OPERAND_BYTES {
            remember(&mut self.inverses, x.clone(), inverse.clone());
        }
        Ok(inverse)
    }

    /// A multiple of `x` that is rational and not zero, unless the cofactor would be long.
    ///
    /// Each round multiplies by the conjugates under the greatest base, and keeps `x * cofactor = norm`. In a dependent
    /// tower a conjugate of a number that is not zero may be zero. Then there is no result.
    pub fn rationalize(&mut self, x: &Poly) -> Work<Option<Rationalized>> {
        let mut cofactor = Poly::integer(1);
        let mut norm = x.clone();
        for _ in 0..=MAX_CONJUGATIONS {
            let Some(top) = norm.top() else {
                return Ok((!norm.is_zero()).then_some(Rationalized { cofactor, norm }));
            };
            let conjugates = match &norm.terms[..] {
                [(monomial, _)] if monomial.iter().all(|power| self.is_radical(power.base)) => {
                    let complement = |power: &Power| Power { numerator: power.denominator - power.numerator, ..*power };
                    Some(Poly::monomial(monomial.iter().map(complement)))
                }
                terms if terms.len().max(cofactor.terms.len()) > MAX_INVERSE_TERMS => None,
                _ if top.base == Base::COSINE => self.other_cyclotomic_conjugates(&norm)?,
                _ => match self.extension_degree(top.base) {
                    Some(degree) => self.other_conjugates_in_extension(&norm, top.base, degree)?,
                    None => self.other_radical_conjugates(&norm, top)?,
                },
            };
            let Some(conjugates) = conjugates else { return Ok(None) };

            norm = self.mul(&norm, &conjugates)?;
            if top.base == Base::COSINE {
                norm = self.with_cosines_in_basis(norm)?;
            }
            cofactor = self.mul(&cofactor, &conjugates)?;
        }
        Ok(None)
    }

    /// Up to sign, the product of the other conjugates of `x` over the field in which `top` is replaced by its `p`-th
    /// power, for a small prime `p`. For `a + b sqrt(r)` it is `-a + b sqrt(r)`.
    ///
    /// The recurrence of Faddeev and LeVerrier gets it from traces alone: `c` starts as 1, and step `k` makes it
    /// `x c - trace(x c)/k`. Here a trace is `p` times the part that lies in the smaller field.
    fn other_radical_conjugates(&mut self, x: &Poly, top: Generator) -> Work<Option<Poly>> {
        let Some(prime) = [2, 3, 5, 7].into_iter().find(|&prime| top.denominator.is_multiple_of(prime)) else {
            return Ok(None);
        };
        let mut conjugates = Poly::integer(1);
        for k in 1..prime {
            let product = self.mul(x, &conjugates)?;
            let trace = product.part_fixed_by(top, prime).scaled(&prime.into(), &k.into());
            conjugates = self.sub(&product, &trace)?;
        }
        Ok(Some(conjugates))
    }

    /// The same for an adjoined root `θ`, over the bases below it. A trace is linear, and that of `θ^i` is the sum of
    /// the `i`-th powers of the equation's roots.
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

    /// The sums of the powers of a monic equation's roots, for each exponent below its degree, by Newton's identities.
    fn power_sums(&mut self, equation: &[Poly]) -> Work<Vec<Poly>> {
        let degree = equation.len() - 1;
        let mut sums = vec![Poly::integer(degree)];
        for k in 1..degree {
            let earlier = self.dot(&equation[degree - k + 1..degree], &sums[1..])?;
            let own = equation[degree - k].scaled(&k.into(), &BigInt::one());
            sums.push(self.add(&earlier, &own)?.negated());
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
