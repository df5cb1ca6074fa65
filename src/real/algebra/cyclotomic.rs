//! Sums of cosines of fractions of a turn, in a basis.
//!
//! Cosines have linear relations: the `p` corners of a regular polygon round the origin add up to zero. Writing one of
//! each such `p` in terms of the others gives a basis, in which a sum that is zero has no terms.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::cosines::{DoubledCosine, Expansion, MAX_EXPANDED_TERMS, real_part_in_basis};
use super::field::Field;
use super::halt::{Halt, Work};
use super::poly::{Base, Monomial, Poly, Power, Term};
use crate::real::cosine::{Cosine, totient};

/// In cyclotomic fields up to this degree, forms are kept in the basis and have inverses. Both would be long in larger ones.
const SMALL_DEGREE: u32 = 48;
const MAX_KEPT_EXPANSIONS: usize = 1 << 14;

impl Field {
    /// A cosine node as a polynomial. It is half of a doubled cosine.
    pub(super) fn cosine(&mut self, cosine: Cosine) -> Work<Poly> {
        self.has_cosines = true;
        let term = DoubledCosine::of(cosine.steps.into(), cosine.parts.into())?.times(&[], &BigInt::one());
        self.with_small_cosines_in_basis(Poly::collect(vec![term], 2.into()).reduced())
    }

    /// Expands only the cosines of small fields, whose expansions are short.
    pub(super) fn with_small_cosines_in_basis(&mut self, x: Poly) -> Work<Poly> {
        if self.has_cosines && !self.is_for_show { self.expand_cosines(x, false) } else { Ok(x) }
    }

    /// A sum of cosines with rational coefficients has just one such form. So it comes out empty if it is zero.
    pub(super) fn with_cosines_in_basis(&mut self, x: Poly) -> Work<Poly> {
        if self.has_cosines { self.expand_cosines(x, true) } else { Ok(x) }
    }

    /// An expansion is worth twice its power. So the terms that are left alone are doubled too, and so is the
    /// denominator.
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
        let Some(conductor) = conductor(x).filter(|&conductor| totient(conductor) <= SMALL_DEGREE) else {
            return Ok(None);
        };
        // Where `x` lies in a smaller field its conjugates repeat, and each is needed once.
        let mut seen = vec![self.with_cosines_in_basis(x.clone())?];
        let mut product = Poly::integer(1);
        for multiplier in (2..conductor.div_ceil(2)).filter(|multiplier| multiplier.gcd(&conductor) == 1) {
            let conjugate = self.with_cosines_in_basis(with_angles_times(x, multiplier)?)?;
            if !seen.contains(&conjugate) {
                product = self.mul(&product, &conjugate)?;
                seen.push(conjugate);
            }
        }
        self.with_cosines_in_basis(product).map(Some)
    }
}

/// The least common denominator of the angles in a sum of cosines, if it fits.
fn conductor(x: &Poly) -> Option<u32> {
    x.powers().try_fold(1, |all: u32, cosine| u32::try_from(u64::from(all).lcm(&cosine.denominator.into())).ok())
}

/// A sum of cosines with each angle multiplied. That is a conjugate if the multiplier is coprime to the conductor.
fn with_angles_times(x: &Poly, multiplier: u32) -> Work<Poly> {
    let image = |(monomial, coefficient): &Term| match monomial.first() {
        Some(cosine) => {
            let steps = i64::from(cosine.numerator) * i64::from(multiplier);
            Ok(DoubledCosine::of(steps, cosine.denominator.into())?.times(&[], coefficient))
        }
        None => Ok((Monomial::new(), coefficient.clone())),
    };
    let terms = x.terms.iter().map(image).collect::<Work<_>>()?;
    Ok(Poly::collect(terms, x.denominator.clone()))
}
