//! Guesses a root of any degree inside a small field, as an integer relation between it and the field's monomials.
//!
//! The tests and limits here only save work. A root that they turn away is adjoined instead.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::field::{Field, Subfield, degree_bound};
use super::halt::Work;
use super::inverse::Rationalized;
use super::lll;
use super::poly::{Generator, Monomial, Poly, fractional_power};
use crate::real::Real;
use crate::real::integer::{exact_root, product_effort, remove_factor};

/// Lattice reduction grows too dear beyond this dimension.
const MAX_DIMENSION: u64 = 12;
const MAX_DEGREE: u32 = 12;
const MAX_COEFFICIENT_BITS: u64 = 400;

impl Field {
    /// A candidate for the root of `x`, as a number of `subfield` times the root of a small rational.
    pub(super) fn root_by_lattice(&mut self, x: &Poly, degree: u32, subfield: &Subfield) -> Work<Option<Poly>> {
        let dimension = degree_bound(subfield);
        if dimension > MAX_DIMENSION || degree > MAX_DEGREE || x.coefficient_bits() > MAX_COEFFICIENT_BITS {
            return Ok(None);
        }
        let ramified = self.ramified_factors(u64::from(degree) * dimension, subfield);
        if !self.has_norm_of_power(x, degree, &ramified)? {
            return Ok(None);
        }

        // `x` has lost its content, which a power of one ramified factor may restore.
        let basis = monomials_of(subfield)?;
        let multipliers = ramified.iter().flat_map(|factor| (1..degree).map(|exponent| factor.pow(exponent)));
        for multiplier in std::iter::once(BigInt::one()).chain(multipliers) {
            let scaled = x.scaled(&multiplier, &BigInt::one());
            let Some(root) = self.root_in_basis(&scaled, degree, &basis)? else { continue };
            let correction = self.rational_root(&BigInt::one(), &multiplier, degree)?;
            return self.mul(&root, &correction).map(Some);
        }
        Ok(None)
    }

    /// The small primes of `total_degree`, and the subfield's integer bases. The content of a power is looked for among
    /// these alone.
    fn ramified_factors(&self, total_degree: u64, subfield: &Subfield) -> Vec<BigInt> {
        let primes = [2, 3, 5, 7, 11].into_iter().filter(|&prime| total_degree.is_multiple_of(prime));
        let mut factors: Vec<BigInt> = primes.map(BigInt::from).collect();
        for generator in subfield.iter().filter(|generator| !generator.base.is_nested()) {
            let value = self.integers.value(generator.base);
            if !factors.contains(value) {
                factors.push(value.clone());
            }
        }
        factors
    }

    /// Whether the norm of `x` is a `degree`-th power but for `ramified` factors. The norm of a power is a power.
    fn has_norm_of_power(&mut self, x: &Poly, degree: u32, ramified: &[BigInt]) -> Work<bool> {
        let Some(Rationalized { norm, .. }) = self.rationalize(x)? else { return Ok(false) };
        let mut whole_norm = (norm.first_coefficient() * norm.denominator.pow(degree - 1)).abs();
        for factor in ramified {
            remove_factor(&mut whole_norm, factor);
        }
        Ok(exact_root(&whole_norm, degree).is_some())
    }

    /// The root of `x` as a combination of `basis`, if a short relation gives one.
    fn root_in_basis(&mut self, x: &Poly, degree: u32, basis: &[Monomial]) -> Work<Option<Poly>> {
        let size = basis.len() as u64 + 1;
        let bits = size * (x.coefficient_bits() / u64::from(degree) + 12);

        // The root can always be adjoined instead, so the search is left out where it would hold up the rest.
        let effort = (size.pow(3) * bits) as f64 * product_effort(bits, bits) / 2.0;
        if effort > self.allowance / 2.0 {
            return Ok(None);
        }
        self.spend(effort)?;

        let value_of = |monomial: &Monomial| self.value(&Poly::term(monomial.clone(), BigInt::one()));
        let mut values: Vec<Real> = basis.iter().map(value_of).collect();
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
    ///
    /// Each row is a unit vector and a scaled value. A short combination of rows has small integers and a small sum.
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

/// Every monomial in the subfield's generators.
fn monomials_of(subfield: &Subfield) -> Work<Vec<Monomial>> {
    let mut monomials = vec![Monomial::new()];
    for &Generator { base, denominator } in subfield {
        let powers = (0..denominator).map(|k| fractional_power(base, k, denominator)).collect::<Work<Vec<_>>>()?;
        let mut longer = Vec::new();
        for monomial in &monomials {
            longer.extend(powers.iter().map(|&power| monomial.iter().copied().chain(power).collect()));
        }
        monomials = longer;
    }
    Ok(monomials)
}
