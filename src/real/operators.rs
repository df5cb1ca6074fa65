//! Conversions and arithmetic operators for [`Real`].

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Operator, Real, pool};

impl From<i64> for Real {
    fn from(n: i64) -> Real {
        pool::small(n)
    }
}

impl From<i32> for Real {
    fn from(n: i32) -> Real {
        pool::small(n.into())
    }
}

impl From<BigInt> for Real {
    fn from(n: BigInt) -> Real {
        n.to_i64().map_or_else(|| pool::big(Rc::new(n)), pool::small)
    }
}

impl Real {
    /// The exact value of a finite double.
    pub fn from_f64(value: f64) -> Option<Real> {
        use num_traits::float::FloatCore;
        if !value.is_finite() {
            return None;
        }
        let (mantissa, exponent, sign) = FloatCore::integer_decode(value);
        if mantissa == 0 {
            return Some(Real::from(0));
        }
        let zeros = mantissa.trailing_zeros();
        let odd = (mantissa >> zeros) as i64 * i64::from(sign);
        Some(match i32::from(exponent) + zeros as i32 {
            shift @ 0.. => Real::from(BigInt::from(odd) << shift),
            shift => Real::from(odd) / Real::from(BigInt::from(1) << -shift),
        })
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        operator!($trait, $method, &Real, &Real, |a, b| a, b);
        operator!($trait, $method, Real, &Real, |a, b| &a, b);
        operator!($trait, $method, &Real, Real, |a, b| a, &b);
        operator!($trait, $method, Real, Real, |a, b| &a, &b);
        operator!($trait, $method, &Real, i64, |a, b| a, &b.into());
        operator!($trait, $method, Real, i64, |a, b| &a, &b.into());
        operator!($trait, $method, i64, &Real, |a, b| &a.into(), b);
        operator!($trait, $method, i64, Real, |a, b| &a.into(), &b);
    };
    ($trait:ident, $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| $first:expr, $second:expr) => {
        impl $trait<$right> for $left {
            type Output = Real;
            #[inline]
            fn $method(self, $b: $right) -> Real {
                let $a = self;
                Real::binary(Operator::$trait, $first, $second)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        0 - self
    }
}

impl Neg for Real {
    type Output = Real;
    fn neg(self) -> Real {
        0 - self
    }
}
