//! Identities between single cosines.

use num_bigint::BigInt;
use num_integer::Integer;

use super::halt::{Halt, Work};
use super::poly::{Base, Monomial, Power};
use crate::real::cosine::{MAX_PARTS, prime_powers};

pub(super) const MAX_EXPANDED_TERMS: usize = 1 << 20;

/// `2 cos(2πr)`, as an integer times a monomial's cosine if it needs one.
pub(super) struct DoubledCosine {
    pub factor: i32,
    pub cosine: Option<Power>,
}

impl DoubledCosine {
    pub fn of(steps: i64, parts: i64) -> Work<DoubledCosine> {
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
    pub is_in_small_field: bool,
    /// Their sum is twice the cosine's value. There are none if it stands for itself.
    pub terms: Option<Vec<DoubledCosine>>,
}

/// Writes the cosine as `ζ^r + ζ^-r`, brings both into a basis of all roots of unity, and takes real parts again.
///
/// A root of unity is a product of one for each prime power. It is in the basis unless, for some odd prime `p`, that factor
/// is within `1/2p` of a half turn. Then it is minus the sum of the `p - 1` others that differ from it by `p`-ths of a turn.
pub(super) fn real_part_in_basis(cosine: Power) -> Work<Option<Vec<DoubledCosine>>> {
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
