//! Sums of cosines of fractions of a turn.
//!
//! A monomial holds at most one, as `2 cos(2πr)` with `0 < r < 1/4`, which is positive. A product of two is the sum of two
//! others, so forms stay short however high the field's degree is. They have relations besides: the `p` corners of a regular
//! polygon round the origin add up to zero. Using one of each such `p` to stand for the others gives a basis.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::cosines::{DoubledCosine, Expansion, MAX_EXPANDED_TERMS, real_part_in_basis};
use super::field::Field;
use super::halt::{Halt, Work};
use super::poly::{Base, Monomial, Poly, Power};
use crate::real::cosine::{Cosine, totient};

/// In cyclotomic fields up to this degree, forms are kept in the basis and have inverses. Both would be long in larger ones.
const SMALL_DEGREE: u32 = 48;
const MAX_KEPT_EXPANSIONS: usize = 1 << 14;

impl Field {
    pub(super) fn cosine(&mut self, cosine: Cosine) -> Work<Poly> {
        self.has_cosines = true;
        let term = DoubledCosine::of(cosine.steps.into(), cosine.parts.into())?.times(&[], &BigInt::one());
        self.with_small_cosines_in_basis(Poly::collect(vec![term], 2.into()).reduced())
    }

    pub(super) fn with_small_cosines_in_basis(&mut self, x: Poly) -> Work<Poly> {
        if self.has_cosines && !self.is_for_show { self.expand_cosines(x, false) } else { Ok(x) }
    }

    /// A sum of cosines with rational coefficients has just one such form. So it comes out empty if it is zero.
    pub(super) fn with_cosines_in_basis(&mut self, x: Poly) -> Work<Poly> {
        if self.has_cosines { self.expand_cosines(x, true) } else { Ok(x) }
    }

    fn expand_cosines(&mut self, x: Poly, in_any_field: bool) -> Work<Poly> {
        let mut terms = Vec::with_capacity(x.terms.len());
        for (monomial, coefficient) in x.terms {
            let cosine = monomial.first().filter(|power| power.base == Base::COSINE);
            let expansion = cosine.map(|&cosine| self.expansion(cosine, in_any_field)).transpose()?;
            let wanted = expansion.as_deref().filter(|expansion| in_any_field || expansion.is_in_small_field);
            match wanted.and_then(|expansion| expansion.terms.as_ref()) {
                Some(parts) => {
                    self.spend(150.0 * parts.len() as f64)?;
                    terms.extend(parts.iter().map(|part| part.times(&monomial[1..], &coefficient)));
                }
                None => terms.push((monomial, coefficient * 2)),
            }
            if terms.len() > 4 * MAX_EXPANDED_TERMS {
                return Err(Halt::TooLarge);
            }
        }
        Ok(Poly::collect(terms, x.denominator * 2).reduced())
    }

    /// The terms of a large field's cosine are worked out only when they are needed.
    fn expansion(&mut self, cosine: Power, in_any_field: bool) -> Work<Rc<Expansion>> {
        if let Some(known) = self.expansions.get(&(cosine, in_any_field)) {
            return Ok(known.clone());
        }
        self.spend(1000.0)?;
        let is_in_small_field = totient(cosine.denominator) <= SMALL_DEGREE;
        let terms = if is_in_small_field || in_any_field { real_part_in_basis(cosine)? } else { None };
        if self.expansions.len() == MAX_KEPT_EXPANSIONS {
            self.expansions.clear();
        }
        let expansion = Rc::new(Expansion { is_in_small_field, terms });
        self.expansions.insert((cosine, in_any_field), expansion.clone());
        Ok(expansion)
    }

    /// The product of the other conjugates of `x`, which holds only cosines, if its field is small.
    pub(super) fn other_cyclotomic_conjugates(&mut self, x: &Poly) -> Work<Option<Poly>> {
        let widen = |all: u32, power: &Power| u32::try_from(u64::from(all).lcm(&power.denominator.into())).ok();
        let Some(conductor) = x.powers().try_fold(1, widen).filter(|&all| totient(all) <= SMALL_DEGREE) else {
            return Ok(None);
        };
        let (mut seen, mut product) = (vec![self.with_cosines_in_basis(x.clone())?], Poly::integer(1));
        for multiplier in (2..conductor.div_ceil(2)).filter(|multiplier| multiplier.gcd(&conductor) == 1) {
            let image = |(monomial, coefficient): &(Monomial, BigInt)| match monomial.first() {
                Some(cosine) => {
                    let steps = i64::from(cosine.numerator) * i64::from(multiplier);
                    Ok(DoubledCosine::of(steps, cosine.denominator.into())?.times(&[], coefficient))
                }
                None => Ok((Monomial::new(), coefficient.clone())),
            };
            let terms = x.terms.iter().map(image).collect::<Work<_>>()?;
            let conjugate = self.with_cosines_in_basis(Poly::collect(terms, x.denominator.clone()))?;
            if !seen.contains(&conjugate) {
                product = self.mul(&product, &conjugate)?;
                seen.push(conjugate);
            }
        }
        self.with_cosines_in_basis(product).map(Some)
    }
}
