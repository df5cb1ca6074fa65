//! Every public item of the crate, with its exact signature and its traits.

use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use qgc::{BigInt, Budget, Cost, Error, Limit, Real, Undefined};

type Answer<T> = Result<T, Error>;

const _: fn() -> ! = qgc::main;
const _: fn(BigInt) -> num_bigint::BigInt = std::convert::identity;

const _: fn(f64) -> Option<Real> = Real::from_f64;
const _: [fn(&Real) -> Real; 2] = [Real::sqrt, Real::cbrt];
const _: fn(&Real, u32) -> Real = Real::root;
const _: fn(&Real, i64) -> Real = Real::pow;
const _: fn(&Real) -> Answer<Ordering> = Real::sign;
const _: fn(&Real, &Real) -> Answer<Ordering> = Real::compare;
const _: fn(&Real) -> Result<bool, Limit> = Real::is_defined;
const _: fn(&Real) -> Cost = Real::cost;
const _: fn(&Real) -> Result<BigInt, Limit> = Real::bit_bound;
const _: fn(&Real, u64) -> Answer<(Real, Real)> = Real::approx;
const _: [fn(&Real) -> Answer<BigInt>; 2] = [Real::floor, Real::ceil];
const _: fn(&Real, u32) -> Answer<String> = Real::digits;
const _: fn(&Real) -> Answer<f64> = Real::to_f64;
const _: fn(&Real) -> Answer<Real> = Real::uniquify;

const _: fn(Budget, Duration) -> Budget = Budget::timeout;
const _: fn(Budget, Arc<AtomicBool>) -> Budget = Budget::interrupt;

/// Compiles only if the type has the traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            check::<$type>();
        };
    };
}

implements!(Real: Clone + Debug + Display + Unpin + From<i32> + From<i64> + From<BigInt> + Neg<Output = Real>);
implements!(&Real: Neg<Output = Real>);
implements!(Cost: Clone + Debug + Display + Unpin);
implements!(Budget: Clone + Debug + Default + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
implements!(Error: Copy + Eq + std::error::Error + From<Limit> + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
implements!(Limit: Copy + Eq + Debug + Display + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
implements!(Undefined: Copy + Eq + Debug + Display + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);

/// Applies the four operators to a six and a two.
fn check_operators<Left, Right>(six: Left, two: Right)
where
    Left: Clone + Add<Right, Output = Real> + Sub<Right, Output = Real>,
    Left: Mul<Right, Output = Real> + Div<Right, Output = Real>,
    Right: Clone,
{
    let results = [six.clone() + two.clone(), six.clone() - two.clone(), six.clone() * two.clone(), six / two];
    assert_eq!(results.map(|result| result.to_f64()), [Ok(8.0), Ok(4.0), Ok(12.0), Ok(3.0)]);
}

#[test]
fn operators_take_values_references_and_integers() {
    let (six, two) = (Real::from(6), Real::from(2));
    check_operators::<&Real, &Real>(&six, &two);
    check_operators::<&Real, Real>(&six, two.clone());
    check_operators::<Real, &Real>(six.clone(), &two);
    check_operators::<Real, Real>(six.clone(), two.clone());
    check_operators::<&Real, i64>(&six, 2);
    check_operators::<Real, i64>(six.clone(), 2);
    check_operators::<i64, &Real>(6, &two);
    check_operators::<i64, Real>(6, two.clone());
    // A bare literal must go on finding its type.
    assert_eq!((1 - -&six * 2 + -two).to_f64(), Ok(11.0));
}

#[test]
fn questions_are_answered() -> Answer<()> {
    let root_two = Real::from(2).sqrt();
    assert_eq!(root_two.pow(2).compare(&Real::from(8).cbrt())?, Ordering::Equal);
    assert_eq!(Real::from(-32).root(5).sign()?, Ordering::Less);
    assert_eq!((root_two.floor()?, root_two.ceil()?), (BigInt::from(1), BigInt::from(2)));
    assert_eq!(root_two.uniquify()?.digits(5)?, "1.41421");
    let (low, high) = root_two.approx(30)?;
    assert!(low.compare(&root_two)?.is_le() && high.compare(&root_two)?.is_ge());
    assert_eq!(Real::from_f64(0.375).map(|x| x.to_f64()), Some(Ok(0.375)));
    assert!(Real::from_f64(f64::NAN).is_none());

    let x = (&root_two + Real::from(5).cbrt()).sqrt() + &root_two;
    let Cost { height, roots, degree, bits, nodes, .. } = x.cost();
    assert_eq!([height, roots, degree, bits, nodes], [4_u64, 3, 3, 3, 7]);
    assert_eq!(x.bit_bound()?, BigInt::from(816));
    Ok(())
}

#[test]
fn failures_are_told_apart() {
    let undefined = Real::from(1) / 0;
    assert_eq!(undefined.is_defined(), Ok(false));
    assert!(matches!(undefined.sign(), Err(Error::Undefined(Undefined { .. }))));

    let hard_zero = || (Real::from(7).sqrt().pow(2) - 7).sign();
    let out_of_time = Budget::default().timeout(Duration::ZERO);
    assert_eq!(out_of_time.run::<Answer<Ordering>>(hard_zero), Err(Error::Undecided(Limit::Time)));
    let interrupted = Budget::default().interrupt(Arc::new(AtomicBool::new(true)));
    assert_eq!(interrupted.run(hard_zero), Err(Limit::Interrupted.into()));

    let limits = [Limit::Time, Limit::Interrupted, Limit::Precision, Limit::Size, Limit::Memory];
    assert_eq!(limits.map(|limit| limit as u8), [0, 1, 2, 3, 4]);
}
