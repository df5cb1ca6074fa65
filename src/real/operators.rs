//! The ways to build a [`Real`]: conversions, cosines and arithmetic operators.

use std::convert::Infallible;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::cosine::{Cosine, MAX_PARTS};
use super::{Operator, Real, balanced, integer, pool};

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

macro_rules! from_integer {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Real {
            fn from(n: $integer) -> Real {
                i64::try_from(n).map_or_else(|_| BigInt::from(n).into(), pool::small)
            }
        }
    )*};
}

from_integer!(u64, usize, i128, u128);

impl From<u32> for Real {
    fn from(n: u32) -> Real {
        pool::small(n.into())
    }
}

impl Default for Real {
    /// Zero.
    fn default() -> Real {
        pool::small(0)
    }
}

impl Real {
    /// The quotient of two integers, which is undefined if the second is zero.
    pub fn fraction(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Real {
        Real::from(numerator.into()) / Real::from(denominator.into())
    }

    pub(crate) fn from_shared(n: Rc<BigInt>) -> Real {
        n.to_i64().map_or_else(|| pool::big(n), pool::small)
    }

    /// The cosine of `k / n` of a turn, unless `n` is not positive or in lowest terms is past [`MAX_PARTS`].
    pub(crate) fn cos_turn(k: &BigInt, n: &BigInt) -> Option<Real> {
        if *n < BigInt::one() {
            return None;
        }
        let common = integer::gcd(k, n);
        let parts = (n / &common).to_u32().filter(|&parts| parts <= MAX_PARTS)?;
        let steps = (k / common).mod_floor(&parts.into()).to_u32()?;
        Some(match parts {
            1 => Real::from(1),
            2 => Real::from(-1),
            3 => Real::from(-1) / 2,
            4 => Real::from(0),
            6 => Real::from(1) / 2,
            _ => pool::cosine(Cosine { steps: steps.min(parts - steps), parts }),
        })
    }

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

macro_rules! assigning_operator {
    ($trait:ident, $method:ident, $operator:tt) => {
        assigning_operator!($trait, $method, $operator, Real);
        assigning_operator!($trait, $method, $operator, &Real);
        assigning_operator!($trait, $method, $operator, i64);
    };
    ($trait:ident, $method:ident, $operator:tt, $right:ty) => {
        impl $trait<$right> for Real {
            fn $method(&mut self, other: $right) {
                *self = &*self $operator other;
            }
        }
    };
}

assigning_operator!(AddAssign, add_assign, +);
assigning_operator!(SubAssign, sub_assign, -);
assigning_operator!(MulAssign, mul_assign, *);
assigning_operator!(DivAssign, div_assign, /);

fn balanced_tree(operator: Operator, operands: impl Iterator<Item = Real>) -> Option<Real> {
    let Ok(tree) = balanced(operands.collect(), |a, b| Ok::<_, Infallible>(Real::binary(operator, &a, &b)));
    tree
}

/// A balanced tree, so `n` terms add `ceil(lg n)` to the height.
impl Sum for Real {
    fn sum<I: Iterator<Item = Real>>(terms: I) -> Real {
        balanced_tree(Operator::Add, terms).unwrap_or_default()
    }
}

impl<'a> Sum<&'a Real> for Real {
    fn sum<I: Iterator<Item = &'a Real>>(terms: I) -> Real {
        terms.cloned().sum()
    }
}

/// A balanced tree, so `n` factors add `ceil(lg n)` to the height.
impl Product for Real {
    fn product<I: Iterator<Item = Real>>(factors: I) -> Real {
        balanced_tree(Operator::Mul, factors).unwrap_or_else(|| Real::from(1))
    }
}

impl<'a> Product<&'a Real> for Real {
    fn product<I: Iterator<Item = &'a Real>>(factors: I) -> Real {
        factors.cloned().product()
    }
}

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
