//! Rigorous double-precision enclosures: the first and cheapest way to decide a sign.
//!
//! Only the correctly rounded IEEE operations are trusted. Library functions supply guesses, which are then checked.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The relative error of one rounding.
const ROUNDING: f64 = f64::EPSILON / 2.0;
/// Covers the few roundings made while a radius is computed.
const INFLATION: f64 = 1.0 + 8.0 * f64::EPSILON;
/// Covers every underflow.
const TINY: f64 = f64::MIN_POSITIVE;
/// Above this, the error of a product is itself a double.
pub(super) const SAFE_FROM_UNDERFLOW: f64 = 1e-280;

/// The numbers within `radius` of `mid`. A finite radius also proves that the value is defined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Enclosure {
    mid: f64,
    radius: f64,
}

impl Enclosure {
    pub const UNKNOWN: Self = Self { mid: 0.0, radius: f64::INFINITY };
    pub const ZERO: Self = Self::exact(0.0);
    pub const ONE: Self = Self::exact(1.0);
    pub const PI: Self = Self { mid: std::f64::consts::PI, radius: 2e-16 };

    pub const fn exact(value: f64) -> Self {
        Self { mid: value, radius: 0.0 }
    }

    /// Encloses what lies within `spread` of a number that was rounded to `mid`.
    #[inline]
    pub fn around(mid: f64, spread: f64) -> Self {
        Self { mid, radius: (spread + mid.abs() * ROUNDING) * INFLATION + TINY }
    }

    /// The same radius about another midpoint.
    pub(super) fn moved_to(self, mid: f64) -> Self {
        Self { mid, radius: self.radius }
    }

    pub fn of_integer(value: i64) -> Self {
        if value.unsigned_abs() <= 1 << 53 { Self::exact(value as f64) } else { Self::around(value as f64, 0.0) }
    }

    fn between(low: f64, high: f64) -> Self {
        let mid = low / 2.0 + high / 2.0;
        Self::around(mid, (high - mid).max(mid - low))
    }

    pub fn mid(self) -> f64 {
        self.mid
    }

    pub fn radius(self) -> f64 {
        self.radius
    }

    pub fn lower(self) -> f64 {
        if self.is_known() { (self.mid - self.radius).next_down() } else { f64::NEG_INFINITY }
    }

    pub fn upper(self) -> f64 {
        if self.is_known() { (self.mid + self.radius).next_up() } else { f64::INFINITY }
    }

    #[inline]
    pub fn is_known(self) -> bool {
        self.radius < f64::INFINITY
    }

    /// Whether the radius is within a few roundings of the larger of the value and 1.
    pub fn is_tight(self) -> bool {
        self.is_known() && self.radius <= 16.0 * f64::EPSILON * self.mid.abs().max(1.0)
    }

    #[inline]
    fn is_zero(self) -> bool {
        self.mid == 0.0 && self.radius == 0.0
    }

    #[inline]
    pub fn sign(self) -> Option<Ordering> {
        if self.mid > self.radius {
            Some(Ordering::Greater)
        } else if -self.mid > self.radius {
            Some(Ordering::Less)
        } else {
            self.is_zero().then_some(Ordering::Equal)
        }
    }

    #[inline]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        (self - other).sign()
    }

    /// Whether the two values might be equal.
    pub fn overlaps(self, other: Self) -> bool {
        self.compare(other).is_none_or(Ordering::is_eq)
    }

    pub fn abs(self) -> Self {
        Self { mid: self.mid.abs(), radius: self.radius }
    }

    pub fn sqrt(self) -> Self {
        match self.sign() {
            Some(Ordering::Equal) => self,
            Some(Ordering::Greater) => {
                let mid = self.mid.sqrt();
                if self.radius == 0.0 && self.mid > SAFE_FROM_UNDERFLOW && mid.mul_add(mid, -self.mid) == 0.0 {
                    return Self::exact(mid);
                }
                Self::around(mid, self.radius / mid)
            }
            _ => Self::UNKNOWN,
        }
    }

    pub fn root(self, degree: u32) -> Self {
        match self.sign() {
            _ if degree == 2 => self.sqrt(),
            Some(Ordering::Equal) => self,
            Some(Ordering::Less) if degree % 2 == 1 => -(-self).root(degree),
            Some(Ordering::Greater) => {
                let guess = |x: f64| x.powf(1.0 / f64::from(degree));
                let margin = (guess(self.mid).ln().abs() + 8.0) * f64::EPSILON;
                let low = guess(self.lower()) * (1.0 - margin);
                let high = guess(self.upper()) * (1.0 + margin);

                // `powf` is not trusted, so the powers of both bounds are compared with the radicand.
                let side = |bound: f64| Self::exact(bound).pow(degree).compare(self);
                let proved = low > 0.0 && side(low) == Some(Ordering::Less) && side(high) == Some(Ordering::Greater);
                if proved { Self::between(low, high) } else { Self::UNKNOWN }
            }
            _ => Self::UNKNOWN,
        }
    }

    fn pow(self, exponent: u32) -> Self {
        (0..=exponent.ilog2())
            .rev()
            .fold(Self::ONE, |power, bit| if exponent >> bit & 1 == 1 { power * power * self } else { power * power })
    }

    /// The angle of the vector `(x, y)`, which must lie in the closed upper half plane.
    pub fn angle(x: Self, y: Self) -> Self {
        if x.mid.abs() < y.mid {
            Self::PI * Self::exact(0.5) - (x / y).arctangent()
        } else {
            match x.sign() {
                Some(Ordering::Greater) => (y / x).arctangent(),
                Some(Ordering::Less) => Self::PI + (y / x).arctangent(),
                _ => Self::UNKNOWN,
            }
        }
    }

    /// Halves the angle twice, then sums the alternating series, whose error is below its first omitted term.
    fn arctangent(self) -> Self {
        const TERMS: u32 = 12;
        let halve = |tangent: Self| tangent / (Self::ONE + (Self::ONE + tangent * tangent).sqrt());
        let small = halve(halve(self));
        if small.abs().upper() > 0.21 {
            return Self::UNKNOWN;
        }
        let square = small * small;
        let omitted = Self { mid: 0.0, radius: 1.0 / f64::from(2 * TERMS) };
        let series =
            (0..TERMS).rev().fold(omitted, |sum, k| Self::around(1.0 / f64::from(2 * k + 1), 0.0) - square * sum);
        small * series * Self::exact(4.0)
    }
}

/// A rounded sum and its exact error, by Knuth's method. It lets exact sums stay exact.
#[inline]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

impl Neg for Enclosure {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { mid: -self.mid, radius: self.radius }
    }
}

impl Add for Enclosure {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let mid = self.mid + other.mid;
        let spread = self.radius + other.radius;
        if spread == 0.0 {
            let (_, error) = two_sum(self.mid, other.mid);
            return Self { mid, radius: error.abs() };
        }
        Self::around(mid, spread)
    }
}

impl Sub for Enclosure {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Enclosure {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let mid = self.mid * other.mid;
        if mid == 0.0 && (self.is_zero() && other.is_known() || other.is_zero() && self.is_known()) {
            return Self::ZERO;
        }
        if self.radius + other.radius == 0.0 && mid.abs() > SAFE_FROM_UNDERFLOW {
            return Self { mid, radius: self.mid.mul_add(other.mid, -mid).abs() };
        }
        Self::around(mid, self.mid.abs() * other.radius + self.radius * (other.mid.abs() + other.radius))
    }
}

impl Div for Enclosure {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        if other.sign().is_none_or(Ordering::is_eq) {
            return Self::UNKNOWN;
        }
        if self.is_zero() {
            return self;
        }
        let mid = self.mid / other.mid;
        let exact_operands = self.radius + other.radius == 0.0;
        if exact_operands && self.mid.abs() > SAFE_FROM_UNDERFLOW && mid.mul_add(other.mid, -self.mid) == 0.0 {
            return Self::exact(mid);
        }
        let spread = self.radius + (mid.abs() + TINY) * other.radius + TINY;
        Self::around(mid, spread / (other.mid.abs() - other.radius))
    }
}
