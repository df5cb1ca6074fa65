//! Operations O4 and O5, and decimal digits.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::ball::Ball;
use super::budget::MAX_PRECISION;
use super::decide::{FIRST_PRECISION, Prover};
use super::magnitude::Magnitude;
use super::{Enclosure, Error, Limit, Real, integer, meter};

impl Real {
    /// Integers `low` and `high`, at most 3 apart, with `low <= self * 2^bits <= high`.
    pub(crate) fn scaled_bounds(&self, bits: u64) -> Result<(BigInt, BigInt), Error> {
        if bits >= MAX_PRECISION {
            return Err(Limit::Precision.into());
        }
        let unit = -(bits as i64);
        let size = self.enclosure().abs().upper().log2().clamp(0.0, 1024.0) as u64;
        Prover::new(FIRST_PRECISION.max(bits + size + 32).min(MAX_PRECISION)).refine(self, |ball| {
            integer::check_size(ball.mid_below().ceiling_exponent().max(0) as u64)?;
            Ok((ball.radius() < Magnitude::two_to(unit)).then(|| ball.bounds(unit)))
        })
    }

    /// The sign, unless the value is within 2^-64 of zero, when it may count as zero. It is for choices that only steer,
    /// and never waits on a tie.
    pub(crate) fn rough_sign(&self) -> Result<Ordering, Error> {
        if let Some(sign) = self.enclosure().sign() {
            return Ok(sign);
        }
        let (low, high) = self.scaled_bounds(66)?;
        Ok(if low.is_positive() {
            Ordering::Greater
        } else if high.is_negative() {
            Ordering::Less
        } else {
            Ordering::Equal
        })
    }

    /// O4: two rationals, at most `2^-bits` apart, between which the value lies. Each is a quotient of two integers.
    pub fn approx(&self, bits: u64) -> Result<(Real, Real), Error> {
        let bits = bits.saturating_add(2);
        let (low, high) = self.scaled_bounds(bits)?;
        let denominator = Real::from(BigInt::one() << bits);
        Ok((Real::from(low) / &denominator, Real::from(high) / denominator))
    }

    /// O5: the greatest integer that is at most the value.
    pub fn floor(&self) -> Result<BigInt, Error> {
        meter::question(|| self.decide_floor())
    }

    fn decide_floor(&self) -> Result<BigInt, Error> {
        const GUARD_BITS: u64 = 32;
        let (low, high) = (self.enclosure().lower().floor(), self.enclosure().upper().floor());
        if low == high && low.abs() < 1e15 {
            return Ok(BigInt::from(low as i64));
        }

        // The bounds are far less than 1 apart, so at most one integer lies between them. An exact comparison settles
        // it.
        let (low, high) = self.scaled_bounds(GUARD_BITS)?;
        let (low, high) = (low >> GUARD_BITS, high >> GUARD_BITS);
        Ok(if low == high || self.compare(&high.clone().into())?.is_lt() { low } else { high })
    }

    /// O5: the least integer that is at least the value.
    pub fn ceil(&self) -> Result<BigInt, Error> {
        Ok(-(-self).floor()?)
    }

    /// The nearest integer, and the even one of two.
    fn round(&self) -> Result<BigInt, Error> {
        let raised = self + Real::from(1) / 2;
        let nearest = raised.floor()?;
        let is_tie = nearest.is_odd() && raised.compare(&nearest.clone().into())?.is_eq();
        Ok(nearest - i32::from(is_tie))
    }

    /// The value in decimal, correctly rounded to `places` digits after the point, with ties to even.
    pub fn digits(&self, places: u32) -> Result<String, Error> {
        if u64::from(places) * 10 / 3 >= MAX_PRECISION {
            return Err(Limit::Precision.into());
        }
        let scale = Real::from(integer::power_of_ten(places.into())?);
        let scaled = meter::question(|| (self * scale).round())?;
        Ok(with_point(&scaled, places as usize))
    }

    /// The value correctly rounded to `count` significant digits, with an exponent if it is very large or small.
    pub(crate) fn significant(&self, count: u32) -> Result<String, Error> {
        meter::question(|| self.round_to_significant(count))
    }

    fn round_to_significant(&self, count: u32) -> Result<String, Error> {
        if self.sign()?.is_eq() {
            return Ok(with_point(&BigInt::ZERO, count as usize - 1));
        }

        // An enclosure that only just excludes zero tells the sign, but the value may be far smaller than its midpoint.
        let rough = self.enclosure().abs();
        let tells_size = rough.radius() < rough.mid() / 256.0;
        let estimate = if tells_size { rough.mid().log2() } else { self.relative_ball(8)?.mid_below().log2() };

        // Starting just under the true decimal exponent leaves only upward corrections.
        let mut exponent = (estimate * std::f64::consts::LOG10_2 - 0.4 - estimate.abs() * 1e-14).floor() as i64;
        let limit = integer::power_of_ten(count.into())?;
        loop {
            let places = i64::from(count) - 1 - exponent;
            let scale = Real::from(10).pow(places);
            let scaled = (self * scale).round()?;
            if scaled.abs() >= limit {
                exponent += (scaled.magnitude().to_string().len() as i64 - i64::from(count) - 1).max(1);
            } else if exponent >= -5 && places >= 0 {
                return Ok(with_point(&scaled, places as usize));
            } else {
                return Ok(format!("{}e{exponent}", with_point(&scaled, count as usize - 1)));
            }
        }
    }

    /// A ball with about `bits` correct leading bits. The value must not be zero.
    fn relative_ball(&self, bits: i64) -> Result<Ball, Error> {
        Prover::new(FIRST_PRECISION)
            .refine(self, |ball| Ok((ball.radius().shifted(bits) < ball.mid_below()).then(|| ball.clone())))
    }

    /// An enclosure whose radius is about one rounding of the larger of the value and 1.
    pub(crate) fn tight_enclosure(&self) -> Result<Enclosure, Error> {
        if self.enclosure().is_tight() {
            return Ok(self.enclosure());
        }
        Prover::new(FIRST_PRECISION).refine(self, |ball| {
            let is_sharp = ball.radius().shifted(60) < ball.mid_below() || ball.radius() < Magnitude::two_to(-60);
            Ok(is_sharp.then(|| ball.enclosure()))
        })
    }

    /// The value to within about 12 digits, for drawing and for guiding a search. It is infinite or zero where a double
    /// cannot hold it.
    pub fn to_f64(&self) -> Result<f64, Error> {
        let rough = self.enclosure();
        if rough.is_known() && rough.radius() <= 1e-12 * rough.mid().abs() {
            return Ok(rough.mid());
        }
        Ok(match self.sign()? {
            Ordering::Equal => 0.0,
            sign => match self.relative_ball(60)?.enclosure() {
                enclosure if enclosure.is_known() => enclosure.mid(),
                _ => f64::from(sign as i8) * f64::INFINITY,
            },
        })
    }

    /// An estimate of `lg |self|`, which holds far beyond the range of a double.
    pub(crate) fn log2(&self) -> Result<f64, Error> {
        Ok(if self.sign()?.is_eq() { f64::NEG_INFINITY } else { self.relative_ball(40)?.mid_below().log2() })
    }
}

/// Writes `scaled / 10^places`.
pub(crate) fn with_point(scaled: &BigInt, places: usize) -> String {
    let mut text = integer::to_decimal(&scaled.abs());
    if places > 0 {
        text.insert_str(0, &"0".repeat((places + 1).saturating_sub(text.len())));
        text.insert(text.len() - places, '.');
    }
    if scaled.is_negative() { format!("-{text}") } else { text }
}
