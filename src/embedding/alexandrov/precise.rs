//! Floating point with about 32 digits, as the unevaluated sum of two doubles. It carries no error bound.
//!
//! A solid of thickness h differs from a flat one by h² in its lengths, so doubles would lose half their digits on it.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// The tail is at most half a unit in the head's last place, so the derived order is that of the values.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Precise {
    head: f64,
    tail: f64,
}

impl Precise {
    pub const ZERO: Precise = Precise { head: 0.0, tail: 0.0 };
    pub const ONE: Precise = Precise { head: 1.0, tail: 0.0 };
    pub const TAU: Precise = Precise { head: std::f64::consts::TAU, tail: 2.4492935982947064e-16 };

    /// The exact sum of two doubles, of which the first is the larger.
    #[inline]
    fn normalized(large: f64, small: f64) -> Precise {
        let head = large + small;
        Precise { head, tail: small - (head - large) }
    }

    #[inline]
    pub fn rounded(self) -> f64 {
        self.head
    }

    pub fn min(self, other: Precise) -> Precise {
        if other < self { other } else { self }
    }

    pub fn max(self, other: Precise) -> Precise {
        if other > self { other } else { self }
    }

    /// Zero for what is not positive.
    pub fn sqrt(self) -> Precise {
        if self.head <= 0.0 {
            return Precise::ZERO;
        }
        let root = self.head.sqrt();
        Precise::normalized(root, (self - Precise::from(root) * root).head / (2.0 * root))
    }
}

impl From<f64> for Precise {
    #[inline]
    fn from(head: f64) -> Precise {
        Precise { head, tail: 0.0 }
    }
}

impl Neg for Precise {
    type Output = Precise;
    #[inline]
    fn neg(self) -> Precise {
        Precise { head: -self.head, tail: -self.tail }
    }
}

impl Add for Precise {
    type Output = Precise;
    #[inline]
    fn add(self, other: Precise) -> Precise {
        let sum = self.head + other.head;
        let from_other = sum - self.head;
        let error = (self.head - (sum - from_other)) + (other.head - from_other);
        Precise::normalized(sum, error + (self.tail + other.tail))
    }
}

impl Sub for Precise {
    type Output = Precise;
    #[inline]
    fn sub(self, other: Precise) -> Precise {
        self + -other
    }
}

impl Mul for Precise {
    type Output = Precise;
    #[inline]
    fn mul(self, other: Precise) -> Precise {
        let product = self.head * other.head;
        let error = self.head.mul_add(other.head, -product);
        Precise::normalized(product, error + (self.head * other.tail + self.tail * other.head))
    }
}

impl Mul<f64> for Precise {
    type Output = Precise;
    #[inline]
    fn mul(self, other: f64) -> Precise {
        self * Precise::from(other)
    }
}

impl Div for Precise {
    type Output = Precise;
    #[inline]
    fn div(self, other: Precise) -> Precise {
        let quotient = self.head / other.head;
        Precise::normalized(quotient, (self - other * quotient).head / other.head)
    }
}

impl AddAssign for Precise {
    #[inline]
    fn add_assign(&mut self, other: Precise) {
        *self = *self + other;
    }
}

impl SubAssign for Precise {
    #[inline]
    fn sub_assign(&mut self, other: Precise) {
        *self = *self - other;
    }
}

impl Sum for Precise {
    fn sum<I: Iterator<Item = Precise>>(terms: I) -> Precise {
        terms.fold(Precise::ZERO, Add::add)
    }
}
