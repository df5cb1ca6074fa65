//! Roots of rationals, as monomials over the coprime base.

use num_bigint::BigInt;
use num_traits::One;

use super::field::Field;
use super::halt::Work;
use super::poly::{Base, Monomial, Poly, fractional_power};
use crate::real::integer;

impl Field {
    /// The root of the positive fraction `numerator/denominator`.
    pub(super) fn rational_root(&mut self, numerator: &BigInt, denominator: &BigInt, degree: u32) -> Work<Poly> {
        let above = self.integer_root(numerator, degree)?;
        if denominator.is_one() {
            return Ok(above);
        }
        let below = self.integer_root(denominator, degree)?;
        let inverse = self.inverse(&below)?.expect("a monomial in integers has an inverse");
        self.mul(&above, &inverse)
    }

    fn integer_root(&mut self, n: &BigInt, degree: u32) -> Work<Poly> {
        let factors = match self.integers.known_factors(n) {
            Some(factors) => factors.clone(),
            None => {
                self.spend(self.integers.factoring_effort(n))?;
                self.integers.factor_and_remember(n)
            }
        };

        let mut root = Poly::integer(1);
        for (base, count) in factors {
            let power = self.integer_power(base, count, degree.into())?;
            root = self.mul(&root, &power)?;
        }
        Ok(root)
    }

    /// `base^(numerator/denominator)`, over the unsplit members that `base` is a product of. The exponent may pass 1.
    pub(super) fn integer_power(&mut self, base: Base, numerator: u64, denominator: u64) -> Work<Poly> {
        let mut product = Poly::integer(1);
        let mut pending = vec![(base, numerator)];
        while let Some((base, numerator)) = pending.pop() {
            let fractional = fractional_power(base, numerator, denominator)?;
            if let Some(power) = fractional.filter(|_| !self.integers.is_split(base)) {
                self.integers.split_if_power(base, power.denominator.into());
            }
            if let Some(parts) = self.integers.parts(base) {
                pending.extend(parts.iter().map(|&(part, count)| (part, numerator * count)));
                continue;
            }

            let whole = integer::power(self.integers.value(base), numerator / denominator)?;
            product = self.mul(&product, &Poly::term(Monomial::from_iter(fractional), whole))?;
        }
        Ok(product)
    }
}
