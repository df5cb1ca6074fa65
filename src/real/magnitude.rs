//! Upper bounds with a double's precision and a 64-bit exponent: the radii of balls, and astronomical costs.

use std::ops::{Add, Mul};

use num_bigint::BigInt;

/// These factors outweigh the roundings of one operation, in one direction or the other.
const UP: f64 = 1.0 + 4.0 * f64::EPSILON;
const DOWN: f64 = 1.0 - 4.0 * f64::EPSILON;

/// `fraction * 2^exponent` with the fraction in `[1, 2)`, or zero. Arithmetic rounds up.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Magnitude {
    /// It comes first, so that the derived order is that of the values.
    exponent: i64,
    fraction: f64,
}

/// `2^exponent`, for an exponent in the normal range of a double.
pub(super) fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl Magnitude {
    pub const ZERO: Self = Self { exponent: i64::MIN, fraction: 0.0 };

    /// `value * 2^exponent`, for a value that is zero or a positive normal double.
    pub fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let shift = (value.to_bits() >> 52) as i64 - 1023;
        Self { exponent: exponent.saturating_add(shift).max(i64::MIN + 1), fraction: value * power_of_two(-shift) }
    }

    pub fn two_to(exponent: i64) -> Self {
        Self { exponent, fraction: 1.0 }
    }

    /// A bound above `|n| * 2^exponent`.
    pub fn above(n: &BigInt, exponent: i64) -> Self {
        Self::leading(n, exponent, UP)
    }

    /// A bound below `|n| * 2^exponent`.
    pub fn below(n: &BigInt, exponent: i64) -> Self {
        Self::leading(n, exponent, DOWN)
    }

    fn leading(n: &BigInt, exponent: i64, rounding: f64) -> Self {
        let mut words = n.iter_u64_digits();
        let count = words.len() as i64;
        let high = words.next_back().unwrap_or(0);
        let low = words.next_back().unwrap_or(0);
        Self::new((high as f64 + low as f64 * power_of_two(-64)) * rounding, exponent + 64 * (count - 1))
    }

    pub fn is_zero(self) -> bool {
        self.fraction == 0.0
    }

    /// The value is below `2^ceiling_exponent()`.
    pub fn ceiling_exponent(self) -> i64 {
        self.exponent.saturating_add(1)
    }

    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.fraction.log2()
    }

    pub fn shifted(self, bits: i64) -> Self {
        Self::new(self.fraction, self.exponent.saturating_add(bits))
    }

    /// A bound above the quotient, given a non-zero bound below the divisor.
    pub fn over(self, divisor: Self) -> Self {
        Self::new(self.fraction / divisor.fraction * UP, self.exponent.saturating_sub(divisor.exponent))
    }

    /// A double that is at least this large.
    pub fn to_f64(self) -> f64 {
        match self.exponent {
            _ if self.is_zero() => 0.0,
            1023.. => f64::INFINITY,
            exponent => self.fraction * power_of_two(exponent.max(-1022)),
        }
    }
}

impl Add for Magnitude {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        if small.is_zero() {
            return large;
        }
        let gap = small.exponent.saturating_sub(large.exponent).max(-100);
        Self::new((large.fraction + small.fraction * power_of_two(gap)) * UP, large.exponent)
    }
}

impl Mul for Magnitude {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.fraction * other.fraction * UP, self.exponent.saturating_add(other.exponent))
    }
}
