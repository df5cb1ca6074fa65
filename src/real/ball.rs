//! Ball arithmetic at any precision. Every result contains the exact result for all points of its operands.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::enclosure::Enclosure;
use super::integer;
use super::magnitude::{Magnitude, power_of_two};

/// Operands keep their exponents within this, so that no sum of two overflows.
const MAX_EXPONENT: u64 = 1 << 60;

/// The numbers within `radius` of `mantissa * 2^exponent`.
#[derive(Clone, Debug)]
pub(super) struct Ball {
    mantissa: BigInt,
    exponent: i64,
    radius: Magnitude,
}

impl Ball {
    pub const ZERO: Self = Self { mantissa: BigInt::ZERO, exponent: 0, radius: Magnitude::ZERO };

    pub fn exact(mantissa: BigInt, exponent: i64) -> Self {
        Self { mantissa, exponent, radius: Magnitude::ZERO }
    }

    pub fn of_integer(n: &BigInt, precision: u64) -> Self {
        let excess = n.bits().saturating_sub(precision);
        let lost = n.trailing_zeros().is_some_and(|zeros| zeros < excess);
        let radius = if lost { Magnitude::two_to(excess as i64) } else { Magnitude::ZERO };
        Self { mantissa: n >> excess, exponent: excess as i64, radius }
    }

    /// Cuts the mantissa to `precision` bits, and widens the ball by a unit if that lost anything.
    pub fn rounded(mut self, precision: u64) -> Self {
        let excess = self.mantissa.bits().saturating_sub(precision);
        if excess > 0 {
            self.exponent += excess as i64;
            if self.mantissa.trailing_zeros().is_some_and(|zeros| zeros < excess) {
                self.radius = self.radius + Magnitude::two_to(self.exponent);
            }
            self.mantissa >>= excess;
        } else if self.mantissa.is_zero() {
            self.exponent = 0;
        }
        self
    }

    pub fn is_in_range(&self) -> bool {
        self.exponent.unsigned_abs() < MAX_EXPONENT
            && (self.radius.is_zero() || self.radius.ceiling_exponent().unsigned_abs() < MAX_EXPONENT)
    }

    pub fn bits(&self) -> u64 {
        self.mantissa.bits()
    }

    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    pub fn midpoint(self) -> Self {
        Self { radius: Magnitude::ZERO, ..self }
    }

    pub fn widened(self, by: Magnitude) -> Self {
        Self { radius: self.radius + by, ..self }
    }

    pub fn radius(&self) -> Magnitude {
        self.radius
    }

    fn mid_above(&self) -> Magnitude {
        Magnitude::above(&self.mantissa, self.exponent)
    }

    pub fn mid_below(&self) -> Magnitude {
        Magnitude::below(&self.mantissa, self.exponent)
    }

    /// A bound above the absolute value of every point.
    pub fn reach(&self) -> Magnitude {
        self.mid_above() + self.radius
    }

    /// The sign that all points share. A non-zero sign also means that the radius is under half the midpoint.
    pub fn sign(&self) -> Option<Ordering> {
        let clear = self.radius.is_zero() || self.mid_below() > self.radius.shifted(1);
        clear.then(|| self.mantissa.cmp(&BigInt::ZERO))
    }

    fn is_clear_of_zero(&self) -> bool {
        self.sign().is_some_and(Ordering::is_ne)
    }

    pub fn negated(mut self) -> Self {
        self.mantissa = -self.mantissa;
        self
    }

    /// The midpoint is below `2^top()` in size.
    fn top(&self) -> i64 {
        self.exponent + self.bits() as i64
    }

    /// The midpoint in units of `2^exponent`, rounded down.
    pub fn mid_in_units(&self, exponent: i64) -> BigInt {
        let shift = self.exponent - exponent;
        if shift >= 0 { &self.mantissa << shift } else { &self.mantissa >> (-shift).min(self.bits() as i64 + 1) }
    }

    pub fn add(&self, other: &Self, precision: u64) -> Self {
        self.combine(other, precision, |a, b| a + b)
    }

    pub fn sub(&self, other: &Self, precision: u64) -> Self {
        self.combine(other, precision, |a, b| a - b)
    }

    /// A sum or difference, in a unit no finer than the precision needs. If that cuts the operands, each loses under a
    /// unit.
    fn combine(&self, other: &Self, precision: u64, op: fn(BigInt, BigInt) -> BigInt) -> Self {
        let terms = || [self, other].into_iter().filter(|ball| !ball.mantissa.is_zero());
        let finest = terms().map(|ball| ball.exponent).min().unwrap_or(0);
        let exponent = finest.max(terms().map(Ball::top).max().unwrap_or(0) - precision as i64 - 2);
        let mut radius = self.radius + other.radius;
        if exponent > finest {
            radius = radius + Magnitude::two_to(exponent + 1);
        }
        Self { mantissa: op(self.mid_in_units(exponent), other.mid_in_units(exponent)), exponent, radius }
            .rounded(precision)
    }

    pub fn mul(&self, other: &Self, precision: u64) -> Self {
        Self {
            mantissa: integer::multiply(&self.mantissa, &other.mantissa),
            exponent: self.exponent + other.exponent,
            radius: self.mid_above() * other.radius + self.radius * other.reach(),
        }
        .rounded(precision)
    }

    /// `None` if the divisor may be zero.
    pub fn div(&self, other: &Self, precision: u64) -> Option<Self> {
        if !other.is_clear_of_zero() {
            return None;
        }
        let shift = (precision + other.bits()).saturating_sub(self.bits());
        let mantissa = integer::divide(&(&self.mantissa << shift), &other.mantissa);
        let exponent = self.exponent - other.exponent - shift as i64;

        let divisor = other.mid_below();
        let spread = self.radius + self.mid_above().over(divisor) * other.radius;
        // The divisor's points are at least `1 - share` times its midpoint, and `1/(1 - share) <= 1 + 2 share`.
        let growth = Magnitude::two_to(0) + other.radius.over(divisor).shifted(1);
        let truncation = if self.mantissa.is_zero() { Magnitude::ZERO } else { Magnitude::two_to(exponent) };
        Some(Self { mantissa, exponent, radius: spread.over(divisor) * growth + truncation }.rounded(precision))
    }

    /// The root of the absolute value, with this ball's sign. `None` if the ball is too wide for its distance from zero.
    pub fn root(&self, degree: u32, precision: u64) -> Option<Self> {
        match self.sign()? {
            Ordering::Equal => Some(Self::ZERO),
            Ordering::Less => self.clone().negated().root(degree, precision).map(Ball::negated),
            Ordering::Greater if degree == 2 => Some(self.sqrt(precision)),
            Ordering::Greater => self.higher_root(degree, precision),
        }
    }

    fn sqrt(&self, precision: u64) -> Self {
        let mut shift = (2 * precision).saturating_sub(self.bits()) as i64;
        shift += (self.exponent - shift) & 1;
        let mantissa = integer::sqrt(&(&self.mantissa << shift));
        let exponent = (self.exponent - shift) / 2;

        // The slope is `1/(sqrt(x) + sqrt(mid))`, and `sqrt(x) >= sqrt(mid) * (1 - share)`.
        let growth = Magnitude::two_to(0) + self.radius.over(self.mid_below());
        let spread = self.radius.over(Magnitude::below(&mantissa, exponent + 1)) * growth;
        Self { mantissa, exponent, radius: spread + Magnitude::two_to(exponent) }
    }

    /// Newton's method finds a candidate `y`. With `t = x/y^d` within a half of 1, the root is within `2y|t - 1|/d`.
    fn higher_root(&self, degree: u32, precision: u64) -> Option<Self> {
        let d = i64::from(degree);
        let one = Self::exact(BigInt::one(), 0);
        let excess =
            |y: &Self, bits: u64| Some(self.clone().rounded(bits).div(&y.pow(degree, bits), bits)?.sub(&one, bits));

        // The start is a double, with the exponent divided apart so that it cannot overflow.
        let fraction = Magnitude::below(&self.mantissa, -(self.bits() as i64)).log2();
        let start = ((self.top().rem_euclid(d) as f64 + fraction) / d as f64).exp2();
        let mut y = Self::exact(BigInt::from((start * power_of_two(52)) as u64), self.top().div_euclid(d) - 52);

        let guard = u64::from(degree.ilog2()) + 4;
        let mut accurate = 49;
        while accurate < precision {
            accurate = (2 * accurate - guard).min(precision);
            let bits = accurate + 2 * guard;
            let step = y.mul(&excess(&y, bits)?, bits).div(&Self::exact(d.into(), 0), bits)?;
            y = y.add(&step, bits);
            y.radius = Magnitude::ZERO;
        }

        let miss = excess(&y, precision + 2 * guard)?.reach();
        y.radius = (y.mid_above() * miss.shifted(1)).over(Magnitude::new(d as f64, 0));
        (miss < Magnitude::two_to(-1)).then(|| y.rounded(precision))
    }

    fn pow(&self, exponent: u32, precision: u64) -> Self {
        (0..exponent.ilog2()).rev().fold(self.clone(), |power, bit| {
            let square = power.mul(&power, precision);
            if exponent >> bit & 1 == 1 { square.mul(self, precision) } else { square }
        })
    }

    /// Integers `low` and `high` such that the ball lies in `[low, high] * 2^exponent`.
    pub fn bounds(&self, exponent: i64) -> (BigInt, BigInt) {
        let mid = self.mid_in_units(exponent);
        let slack = match self.radius.ceiling_exponent().saturating_sub(exponent) {
            _ if self.radius.is_zero() => BigInt::ZERO,
            bits => BigInt::one() << bits.max(0),
        };
        (&mid - &slack, mid + slack + i32::from(self.exponent < exponent))
    }

    pub fn of_double(value: f64) -> Self {
        let (mantissa, exponent, sign) = num_traits::float::FloatCore::integer_decode(value);
        Self::exact(BigInt::from(mantissa) * sign, exponent.into())
    }

    pub fn enclosure(&self) -> Enclosure {
        if self.mantissa.is_zero() || self.top() < -900 {
            return if self.sign() == Some(Ordering::Equal) {
                Enclosure::ZERO
            } else {
                Enclosure::around(0.0, self.reach().to_f64())
            };
        }
        if self.top() > 1000 {
            return Enclosure::UNKNOWN;
        }

        let dropped = self.bits().saturating_sub(62);
        let leading = (self.mantissa.magnitude() >> dropped).to_u64().unwrap_or(0);
        let unit = power_of_two(self.exponent + dropped as i64);
        let mid = if self.mantissa.is_negative() { -(leading as f64) } else { leading as f64 } * unit;
        let fits = self.bits() - self.mantissa.trailing_zeros().unwrap_or(0) <= 53;
        if fits && self.radius.is_zero() {
            return Enclosure::exact(mid);
        }
        Enclosure::around(mid, self.radius.to_f64() + if dropped > 0 { unit } else { 0.0 })
    }
}
