//! Integer kernels. `num-bigint` is the integer type; the operations at which `dashu-int` is much faster go through it.

use dashu_int::UBig;
use dashu_int::ops::{Gcd, SquareRoot};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::budget::{Limit, MAX_INTEGER_BITS};

/// From this size on, dashu's multiplication and division repay the conversion.
const LARGE_BITS: u64 = 8192;

fn to_dashu(n: &BigUint) -> UBig {
    #[cfg(target_pointer_width = "64")]
    return UBig::from_words(&n.to_u64_digits());
    #[cfg(not(target_pointer_width = "64"))]
    return UBig::from_le_bytes(&n.to_bytes_le());
}

fn from_dashu(n: &UBig) -> BigUint {
    match u128::try_from(n) {
        Ok(small) => small.into(),
        Err(_) => BigUint::from_bytes_le(&n.to_le_bytes()),
    }
}

/// The greatest common divisor, never negative.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = (a.magnitude(), b.magnitude());
    let (small, large) = if a.bits() <= b.bits() { (a, b) } else { (b, a) };
    match small.to_u64() {
        Some(0) => large.clone().into(),
        Some(1) => BigInt::one(),
        Some(word) => Integer::gcd(&word, &(large % word).to_u64().unwrap_or(0)).into(),
        None if a == b => a.clone().into(),
        None => from_dashu(&Gcd::gcd(to_dashu(a), to_dashu(b))).into(),
    }
}

/// The square root of `|n|`, rounded down.
pub(crate) fn sqrt(n: &BigInt) -> BigInt {
    from_dashu(&to_dashu(n.magnitude()).sqrt()).into()
}

pub(crate) fn multiply(a: &BigInt, b: &BigInt) -> BigInt {
    if a.bits().min(b.bits()) < LARGE_BITS {
        return a * b;
    }
    let left = to_dashu(a.magnitude());
    let product = if std::ptr::eq(a, b) { left.sqr() } else { left * to_dashu(b.magnitude()) };
    BigInt::from_biguint(a.sign() * b.sign(), from_dashu(&product))
}

/// The quotient, rounded towards zero.
pub(crate) fn divide(a: &BigInt, b: &BigInt) -> BigInt {
    if b.is_one() {
        return a.clone();
    }
    if b.bits() < LARGE_BITS {
        return a / b;
    }
    BigInt::from_biguint(a.sign() * b.sign(), from_dashu(&(to_dashu(a.magnitude()) / to_dashu(b.magnitude()))))
}

pub(crate) fn check_size(bits: u64) -> Result<(), Limit> {
    if bits > MAX_INTEGER_BITS { Err(Limit::Size) } else { Ok(()) }
}

pub(crate) fn power(base: &BigInt, exponent: u64) -> Result<BigInt, Limit> {
    // For 0, 1 and -1, only the parity of a positive exponent matters.
    if base.bits() <= 1 {
        return Ok(base.pow(if exponent == 0 { 0 } else { 2 - (exponent % 2) as u32 }));
    }
    check_size((log2(base) * exponent as f64) as u64)?;
    if base.bits() * exponent < LARGE_BITS {
        return Ok(base.pow(exponent as u32));
    }
    let sign = if exponent.is_multiple_of(2) { Sign::Plus } else { base.sign() };
    Ok(BigInt::from_biguint(sign, from_dashu(&to_dashu(base.magnitude()).pow(exponent as usize))))
}

pub(crate) fn power_of_ten(exponent: u64) -> Result<BigInt, Limit> {
    power(&BigInt::from(10), exponent)
}

/// An estimate of `lg |n|`.
pub(crate) fn log2(n: &BigInt) -> f64 {
    let dropped = n.bits().saturating_sub(64);
    (n.magnitude() >> dropped).to_f64().unwrap_or(0.0).log2() + dropped as f64
}

/// The integer whose `degree`-th power is the positive number `n`, if there is one.
pub(crate) fn exact_root(n: &BigInt, degree: u32) -> Option<BigInt> {
    if n.bits() <= u64::from(degree) {
        return n.is_one().then(BigInt::one);
    }
    if degree == 2 {
        // Most numbers are told from squares by a residue, far sooner than by a root.
        let residue = (n % (64 * 63 * 65 * 11u32)).to_u32()?;
        if ![64, 63, 65, 11].iter().all(|m| (0..=m / 2).any(|x| x * x % m == residue % m)) {
            return None;
        }
    }
    let root = from_dashu(&to_dashu(n.magnitude()).nth_root(degree as usize)).into();
    (power(&root, degree.into()).ok()? == *n).then_some(root)
}

/// Divides the positive number `n` by `factor` as often as it goes, and says how often.
pub(crate) fn remove_factor(n: &mut BigInt, factor: &BigInt) -> u64 {
    if n.bits() < factor.bits() || !(&*n % factor).is_zero() {
        return 0;
    }
    let mut rest = to_dashu(n.magnitude());
    let count = rest.remove(&to_dashu(factor.magnitude())).unwrap_or(0);
    *n = from_dashu(&rest).into();
    count as u64
}

pub(crate) fn to_decimal(n: &BigInt) -> String {
    format!("{}{}", if n.sign() == Sign::Minus { "-" } else { "" }, to_dashu(n.magnitude()))
}

/// Reads a run of decimal digits.
pub(crate) fn parse_digits(digits: &str) -> Option<BigInt> {
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    match digits.parse::<u64>() {
        Ok(small) => Some(small.into()),
        Err(_) => UBig::from_str_radix(digits, 10).ok().map(|n| from_dashu(&n).into()),
    }
}

/// Roughly the nanoseconds that a product of two such integers takes. It paces balls against algebra.
pub(crate) fn product_effort(a_bits: u64, b_bits: u64) -> f64 {
    let short = (a_bits.min(b_bits) / 64 + 1) as f64;
    let long = (a_bits.max(b_bits) / 64 + 1) as f64;
    60.0 + long * short.min(6.0 * short.sqrt()).min(300.0)
}

/// Like [`product_effort`], for a gcd.
pub(crate) fn gcd_effort(a_bits: u64, b_bits: u64) -> f64 {
    let short = (a_bits.min(b_bits) / 64) as f64;
    product_effort(a_bits, b_bits) + short * (150.0 + 2.0 * short)
}
