//! Identities between cosines of fractions of a turn.
//!
//! A monomial holds at most one cosine, as `2 cos(2πr)` with `0 < r < 1/4`, which is positive. It comes first, since
//! its base is the least. A product of two is the sum of two others, so forms stay short however high the field's
//! degree is.

use num_bigint::BigInt;
use num_integer::Integer;

use super::halt::{Halt, Work};
use super::poly::{Base, Power, Term};
use crate::real::cosine::{MAX_PARTS, prime_powers};

pub(super) const MAX_EXPANDED_TERMS: usize = 1 << 20;

/// `2 cos(2πr)` for any `r`, as `factor` times `cosine`. There is no `cosine` if the value is an integer.
pub(super) struct DoubledCosine {
    pub factor: i32,
    pub cosine: Option<Power>,
}

impl DoubledCosine {
    /// For `r = steps / parts`.
    pub fn of(steps: i64, parts: i64) -> Work<DoubledCosine> {
        // The cosine is even, and half a turn changes its sign. That brings `r` between 0 and 1/4.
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

    /// The two whose sum is the product of `x` and `y`: `2 cos(a) * 2 cos(b) = 2 cos(a + b) + 2 cos(a - b)`.
    pub fn product(x: Power, y: Power) -> Work<[DoubledCosine; 2]> {
        let [a, m, b, n] = [x.numerator, x.denominator, y.numerator, y.denominator].map(i64::from);
        let (a, b, parts) = if m == n { (a, b, m) } else { (a * n, b * m, m * n) };
        Ok([DoubledCosine::of(a + b, parts)?, DoubledCosine::of(a - b, parts)?])
    }

    /// This times a term that has no cosine.
    pub fn times(&self, rest: &[Power], coefficient: &BigInt) -> Term {
        (self.cosine.into_iter().chain(rest.iter().copied()).collect(), coefficient * self.factor)
    }
}

/// How one cosine is written in the basis.
pub(super) struct Expansion {
    pub is_in_small_field: bool,
    /// Their sum is twice the power that was expanded. There are none if that is to be left as it is.
    pub terms: Option<Vec<DoubledCosine>>,
}

/// `sign` times the root of unity at `steps` parts of a turn.
struct SignedRoot {
    sign: i32,
    steps: i64,
}

/// Writes the cosine as `ζ^r + ζ^-r`, brings both into a basis of all roots of unity, and takes doubled real parts.
/// Gives `None` if both are in the basis already.
///
/// A root of unity is a product of one for each prime power. It is in the basis unless, for some odd prime `p`, that factor
/// is within `1/2p` of a half turn. Then it is minus the sum of the `p - 1` others that differ from it by `p`-ths of a turn.
/// That is an identity for any root, and it leaves the factors of the other primes as they are.
pub(super) fn real_part_in_basis(cosine: Power) -> Work<Option<Vec<DoubledCosine>>> {
    let parts = i64::from(cosine.denominator);
    let steps = i64::from(cosine.numerator);
    let mut roots = vec![SignedRoot { sign: 1, steps }, SignedRoot { sign: 1, steps: -steps }];
    let mut is_changed = false;
    for factor in prime_powers(cosine.denominator).into_iter().filter(|factor| factor.prime > 2) {
        let prime = i64::from(factor.prime);
        let power = i64::from(factor.power);
        // By the Chinese remainder theorem, this prime's factor of a root is at `steps * inverse / power` of a turn.
        let inverse = (parts / power).extended_gcd(&power).x;

        let mut in_basis = Vec::new();
        for SignedRoot { sign, steps } in roots {
            let past_half_turn = 2 * (steps * inverse).rem_euclid(power) - power;
            if -power / prime < past_half_turn && past_half_turn <= power / prime {
                is_changed = true;
                let other_corner = |corner| SignedRoot { sign: -sign, steps: (steps + corner * parts / prime) % parts };
                in_basis.extend((1..prime).map(other_corner));
            } else {
                in_basis.push(SignedRoot { sign, steps });
            }
            if in_basis.len() > MAX_EXPANDED_TERMS {
                return Err(Halt::TooLarge);
            }
        }
        roots = in_basis;
    }

    let real_part = |SignedRoot { sign, steps }| {
        DoubledCosine::of(steps, parts).map(|doubled| DoubledCosine { factor: sign * doubled.factor, ..doubled })
    };
    is_changed.then(|| roots.into_iter().map(real_part).collect()).transpose()
}
