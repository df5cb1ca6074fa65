//! Sums of cosines of fractions of a turn.
//!
//! A monomial holds at most one, as `2 cos(2πr)` with `0 < r < 1/4`, which is positive. A product of two is the sum of two
//! others, so forms stay short however high the field's degree is. They have relations besides: the `p` corners of a regular
//! polygon round the origin add up to zero. Using one of each such `p` to stand for the others gives a basis.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::field::Field;
use super::poly::{Base, Monomial, Poly, Power};
use super::{Halt, Work};
use crate::real::cosine::{Cosine, MAX_PARTS, prime_powers, totient};

/// In cyclotomic fields up to this degree, forms are kept in the basis and have inverses. Both would be long in larger ones.
const SMALL_DEGREE: u32 = 48;
const MAX_EXPANDED_TERMS: usize = 1 << 20;
const MAX_KEPT_EXPANSIONS: usize = 1 << 14;

/// `2 cos(2πr)`, as an integer times a monomial's cosine if it needs one.
pub(super) struct DoubledCosine {
    pub factor: i32,
    pub cosine: Option<Power>,
}

impl DoubledCosine {
    fn of(steps: i64, parts: i64) -> Work<DoubledCosine> {
        let steps = steps.rem_euclid(parts).min((-steps).rem_euclid(parts));
        let (sign, steps, parts) =
            if 4 * steps > parts { (-1, parts - 2 * steps, 2 * parts) } else { (1, steps, parts) };
        let common = steps.gcd(&parts);
        let rational = |factor| Ok(DoubledCosine { factor: sign * factor, cosine: None });
        match parts / common {
            1 => rational(2),
            4 => rational(0),
            6 => rational(1),
            parts if parts > MAX_PARTS.into() => Err(Halt::TooLarge),
            parts => {
                let cosine =
                    Power { base: Base::COSINE, numerator: (steps / common) as u32, denominator: parts as u32 };
                Ok(DoubledCosine { factor: sign, cosine: Some(cosine) })
            }
        }
    }

    /// The two whose sum is the product of `x` and `y`.
    pub fn product(x: Power, y: Power) -> Work<[DoubledCosine; 2]> {
        let [a, m, b, n] = [x.numerator, x.denominator, y.numerator, y.denominator].map(i64::from);
        let (a, b, parts) = if m == n { (a, b, m) } else { (a * n, b * m, m * n) };
        Ok([DoubledCosine::of(a + b, parts)?, DoubledCosine::of(a - b, parts)?])
    }

    /// This times a term that has no cosine.
    pub fn times(&self, rest: &[Power], coefficient: &BigInt) -> (Monomial, BigInt) {
        (self.cosine.into_iter().chain(rest.iter().copied()).collect(), coefficient * self.factor)
    }
}

/// How one cosine is written in the basis.
pub(super) struct Expansion {
    is_in_small_field: bool,
    /// Their sum is twice the cosine's value. There are none if it stands for itself.
    terms: Option<Vec<DoubledCosine>>,
}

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

/// Writes the cosine as `ζ^r + ζ^-r`, brings both into a basis of all roots of unity, and takes real parts again.
///
/// A root of unity is a product of one for each prime power. It is in the basis unless, for some odd prime `p`, that factor
/// is within `1/2p` of a half turn. Then it is minus the sum of the `p - 1` others that differ from it by `p`-ths of a turn.
fn real_part_in_basis(cosine: Power) -> Work<Option<Vec<DoubledCosine>>> {
    let parts = i64::from(cosine.denominator);
    let mut roots = vec![(1, i64::from(cosine.numerator)), (1, -i64::from(cosine.numerator))];
    let mut is_changed = false;
    for (prime, power) in prime_powers(cosine.denominator).into_iter().filter(|&(prime, _)| prime > 2) {
        let (prime, power) = (i64::from(prime), i64::from(power));
        let inverse = (parts / power).extended_gcd(&power).x;
        let mut in_basis = Vec::new();
        for (sign, steps) in roots {
            let past_half_turn = 2 * (steps * inverse).rem_euclid(power) - power;
            if -power / prime < past_half_turn && past_half_turn <= power / prime {
                is_changed = true;
                in_basis.extend((1..prime).map(|j| (-sign, (steps + j * parts / prime) % parts)));
            } else {
                in_basis.push((sign, steps));
            }
            if in_basis.len() > MAX_EXPANDED_TERMS {
                return Err(Halt::TooLarge);
            }
        }
        roots = in_basis;
    }
    let real_part = |(sign, steps): (i32, i64)| {
        DoubledCosine::of(steps, parts).map(|doubled| DoubledCosine { factor: sign * doubled.factor, ..doubled })
    };
    is_changed.then(|| roots.into_iter().map(real_part).collect()).transpose()
}
