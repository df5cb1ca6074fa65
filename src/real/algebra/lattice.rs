//! Guesses a root of any degree inside a small field, as an integer relation between it and the field's basis.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::field::{Field, Span};
use super::halt::Work;
use super::lll;
use super::poly::{Monomial, Poly, fractional_power};
use crate::real::Real;
use crate::real::integer::{exact_root, product_effort, remove_factor};

/// Lattice reduction grows too dear beyond this dimension.
const MAX_DIMENSION: u64 = 12;
const MAX_DEGREE: u32 = 12;
const MAX_COEFFICIENT_BITS: u64 = 400;

impl Field {
    /// A candidate for the root of `x`, as a number of `span` times the root of a small rational.
    pub(super) fn root_by_lattice(&mut self, x: &Poly, degree: u32, span: &Span) -> Work<Option<Poly>> {
        let dimension: u64 = span.iter().map(|entry| entry.1).product();
        if dimension > MAX_DIMENSION || degree > MAX_DEGREE || x.coefficient_bits() > MAX_COEFFICIENT_BITS {
            return Ok(None);
        }
        // Only these can divide the content of a power, so away from them its norm is a power too.
        let mut ramified: Vec<BigInt> = [2, 3, 5, 7, 11]
            .into_iter()
            .filter(|&p| (u64::from(degree) * dimension).is_multiple_of(p))
            .map(BigInt::from)
            .collect();
        for (base, _) in span.iter().filter(|(base, _)| !base.is_nested()) {
            if !ramified.contains(self.integers.value(*base)) {
                ramified.push(self.integers.value(*base).clone());
            }
        }
        let Some((_, norm)) = self.rationalize(x)? else { return Ok(None) };
        let mut norm = (&norm.terms[0].1 * norm.denominator.pow(degree - 1)).abs();
        ramified.iter().for_each(|factor| _ = remove_factor(&mut norm, factor));
        if exact_root(&norm, degree).is_none() {
            return Ok(None);
        }
        let mut basis = vec![Monomial::new()];
        for &(base, denominator) in span {
            let powers = (0..denominator).map(|k| fractional_power(base, k, denominator)).collect::<Work<Vec<_>>>()?;
            let extend = |monomial: &Monomial, power: &Option<_>| monomial.iter().copied().chain(*power).collect();
            basis = basis.iter().flat_map(|monomial| powers.iter().map(|power| extend(monomial, power))).collect();
        }
        let multipliers = ramified.iter().flat_map(|factor| (1..degree).map(|exponent| factor.pow(exponent)));
        for multiplier in std::iter::once(BigInt::one()).chain(multipliers) {
            let scaled = x.scaled(&multiplier, &BigInt::one());
            let Some(root) = self.relation(&scaled, degree, &basis)? else { continue };
            let correction = self.rational_root(&BigInt::one(), &multiplier, degree)?;
            return self.mul(&root, &correction).map(Some);
        }
        Ok(None)
    }

    /// The root of `x` as a combination of `basis`, if a short relation gives one.
    fn relation(&mut self, x: &Poly, degree: u32, basis: &[Monomial]) -> Work<Option<Poly>> {
        let size = basis.len() as u64 + 1;
        let bits = size * (x.coefficient_bits() / u64::from(degree) + 12);
        // The root can always be adjoined instead, so the search is left out where it would hold up the rest.
        let effort = (size.pow(3) * bits) as f64 * product_effort(bits, bits) / 2.0;
        if effort > self.allowance / 2.0 {
            return Ok(None);
        }
        self.spend(effort)?;
        let mut values: Vec<Real> = basis.iter().map(|m| self.value(&Poly::term(m.clone(), BigInt::one()))).collect();
        values.push(self.value(x).root(degree));
        let coefficients = self.integer_relation(&values, bits)?;
        let divisor = -&coefficients[basis.len()];
        if divisor.is_zero() {
            return Ok(None);
        }
        let terms = basis.iter().cloned().zip(coefficients.iter().cloned()).collect();
        let root = Poly::collect(terms, BigInt::one()).scaled(&BigInt::one(), &divisor);
        let power = self.pow(&root, degree.into())?;
        Ok(self.sub(&power, x)?.is_zero().then_some(root))
    }

    /// Small integers, one for each value, with which the values add up to nearly zero at this many bits.
    pub(super) fn integer_relation(&mut self, values: &[Real], bits: u64) -> Work<Vec<BigInt>> {
        let mut rows = Vec::new();
        for (index, value) in values.iter().enumerate() {
            let mut row = vec![BigInt::zero(); values.len()];
            row[index] = BigInt::one();
            row.push(self.measure(value, bits)?);
            rows.push(row);
        }
        lll::reduce(&mut rows);
        Ok(rows.swap_remove(0).into_iter().take(values.len()).collect())
    }
}
