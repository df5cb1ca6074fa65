//! An angle in degrees, correctly rounded. Arctangents are summed in fixed point, with a bound on the error.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::angle::Angle;
use super::scalar::dot;
use crate::real::{Budget, Error, Real, impatiently, integer, with_point};

/// A rounding is tested for an exact tie if the boundary is a fraction of a turn with at most this denominator.
/// Past it, more bits are tried until a limit ends the run.
const MAX_TIED_DENOMINATOR: i64 = 1 << 20;
const GUARD_BITS: u64 = 64;

impl Angle {
    /// With `places` digits after the point, and ties to even.
    pub fn degrees(&self, places: u32) -> Result<String, Error> {
        let scale = integer::power(&10.into(), places.into())?;
        let mut bits = 4 * u64::from(places) + GUARD_BITS;
        let mut is_tie_tested = false;
        let rounded = loop {
            let nearest = |scaled: BigInt| (scaled * &scale + (BigInt::one() << (bits - 1))) >> bits;
            let [low, high] = self.scaled_degrees(bits)?.map(nearest);
            if low == high {
                break low;
            }
            // The bounds are far closer than one digit, so the only boundary between them is the one after `low`.
            if !std::mem::replace(&mut is_tie_tested, true) && self.is_turns(&(&low * 2 + 1), &(&scale * 720))? {
                break if low.is_even() { low } else { high };
            }
            bits *= 2;
        };
        Ok(with_point(&rounded, places as usize))
    }

    /// `90°` if it is a whole number of degrees and that is easy to prove, and otherwise `≈` and some digits.
    pub fn describe(&self, places: Option<u32>) -> Result<String, Error> {
        let whole = self.radians.mid().to_degrees().round();
        let is_near = places.is_none() && (self.radians.mid().to_degrees() - whole).abs() < 1e-6;
        if is_near && impatiently(|| self.is_turns(&(whole as i64).into(), &360.into())) == Ok(true) {
            return Ok(format!("{}°", whole as i64));
        }
        Ok(format!("≈{}°", self.degrees(places.unwrap_or(10))?))
    }

    /// Whether it is shown to be `above / below` of a turn.
    fn is_turns(&self, above: &BigInt, below: &BigInt) -> Result<bool, Error> {
        let common = integer::gcd(above, below);
        match (above / &common).to_i64().zip((below / &common).to_i64()) {
            Some((turns, parts)) if parts <= MAX_TIED_DENOMINATOR => {
                Ok(self.times(parts)?.compare(&Angle::full_turn().times(turns)?)?.is_eq())
            }
            _ => Ok(false),
        }
    }

    /// Bounds on the degrees times `2^bits`.
    fn scaled_degrees(&self, bits: u64) -> Result<[BigInt; 2], Error> {
        let (quarters, rest) = self.nearest_quarter();
        // The rest is little over 45°, so the tangent of its half is under 1/2.
        let half_tangent: Real = &rest[1] / (dot(&rest, &rest).sqrt() + &rest[0]);
        let (low, high) = half_tangent.scaled_bounds(bits)?;
        let one = BigInt::one() << bits;
        let half_angle = arctangent(&low, bits)?;
        let eighth_turn: BigInt = arctangent(&(&one / 2), bits)? + arctangent(&(&one / 3), bits)?;
        let middle = BigInt::from(90 * quarters) * &one + (half_angle * 90u32 * &one).div_floor(&eighth_turn);
        // Each series is within `2 * bits` units, the arctangent's slope is at most 1, and the quotient is under 1.
        let error: BigInt = (high - low + 8 * bits) * 256;
        Ok([&middle - &error, middle + error])
    }
}

/// For `|x| ≤ 1/2`, in units of `2^-bits`. There are at most `bits / 2` terms, each within three units.
fn arctangent(x: &BigInt, bits: u64) -> Result<BigInt, Error> {
    let square = integer::multiply(x, x) >> bits;
    let mut power = x.clone();
    let mut sum = BigInt::zero();
    for term in 0..bits / 2 {
        Budget::check()?;
        sum += &power / (2 * term + 1);
        power = -(integer::multiply(&power, &square) >> bits);
    }
    Ok(sum)
}
