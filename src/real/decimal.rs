//! Decimal text, read as the exact rational that it spells.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::{Real, integer};

/// The largest power of ten that a literal may name.
const MAX_EXPONENT: i64 = 1_000_000;

/// `digits * 10^exponent`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decimal {
    digits: BigInt,
    exponent: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalError {
    NotANumber,
    ExponentTooLarge,
}

impl fmt::Display for DecimalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DecimalError::NotANumber => write!(f, "is not a finite number"),
            DecimalError::ExponentTooLarge => write!(f, "has an exponent past the limit of {MAX_EXPONENT}"),
        }
    }
}

/// Whether `text` begins with a minus sign, and what follows its sign.
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        let (negative, text) = split_sign(text);
        let (number, (is_exponent_negative, exponent_digits)) = match text.bytes().position(|byte| byte | 0x20 == b'e')
        {
            Some(at) => (&text[..at], split_sign(&text[at + 1..])),
            None => (text, (false, "0")),
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let spelled = || whole.bytes().chain(fraction.bytes());
        if whole.len() + fraction.len() == 0
            || exponent_digits.is_empty()
            || !spelled().chain(exponent_digits.bytes()).all(|byte| byte.is_ascii_digit())
        {
            return Err(DecimalError::NotANumber);
        }

        let size = exponent_digits.parse::<i64>().ok().filter(|&size| size <= MAX_EXPONENT);
        let size = size.ok_or(DecimalError::ExponentTooLarge)?;
        let digits = match whole.len() + fraction.len() {
            ..=19 => spelled().fold(0u64, |value, digit| value * 10 + u64::from(digit - b'0')).into(),
            _ => integer::parse_digits(&[whole, fraction].concat()).ok_or(DecimalError::NotANumber)?,
        };
        Ok(Decimal {
            digits: if negative { -digits } else { digits },
            exponent: if is_exponent_negative { -size } else { size } - fraction.len() as i64,
        })
    }
}

impl Decimal {
    /// The same value without trailing zeros, so that equal values have equal parts.
    pub fn trimmed(mut self) -> Self {
        if self.digits.is_zero() {
            self.exponent = 0;
        } else if let Some(mut small) = self.digits.to_i64() {
            while small % 10 == 0 {
                small /= 10;
                self.exponent += 1;
            }
            self.digits = small.into();
        } else if self.digits.is_even() {
            let (sign, magnitude) = self.digits.into_parts();
            let mut rest = BigInt::from(magnitude);
            self.exponent += integer::remove_factor(&mut rest, &BigInt::from(10)) as i64;
            let (_, rest_magnitude) = rest.into_parts();
            self.digits = BigInt::from_biguint(sign, rest_magnitude);
        }
        self
    }

    /// The numerator and, unless the exponent makes the value whole, the power of ten below it.
    pub fn quotient(&self) -> (BigInt, Option<BigInt>) {
        let scale = match self.exponent.unsigned_abs() {
            small @ ..=19 => 10u64.pow(small as u32).into(),
            large => BigInt::from(10).pow(large as u32),
        };
        if self.exponent < 0 { (self.digits.clone(), Some(scale)) } else { (&self.digits * scale, None) }
    }

    /// One unit in the last place that is written.
    pub fn last_place(&self) -> Real {
        Decimal { digits: 1.into(), exponent: self.exponent }.to_real()
    }

    pub fn to_real(&self) -> Real {
        match self.quotient() {
            (numerator, Some(denominator)) => Real::from(numerator) / Real::from(denominator),
            (whole, None) => whole.into(),
        }
    }
}

/// Why a text is not a [`Real`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseRealError(Fault);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Fault {
    Decimal(DecimalError),
    ZeroDenominator,
}

impl fmt::Display for ParseRealError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Fault::Decimal(DecimalError::NotANumber) => write!(f, "expected an integer, a decimal or a fraction"),
            Fault::Decimal(fault) => write!(f, "the number {fault}"),
            Fault::ZeroDenominator => write!(f, "the denominator is zero"),
        }
    }
}

impl std::error::Error for ParseRealError {}

/// Reads an integer, a decimal or a quotient of two as the exact number that it spells.
///
/// ```
/// use qgc::Real;
///
/// let sum = "0.1".parse::<Real>()? + "2e-1".parse::<Real>()?;
/// assert!(sum.compare(&"3/10".parse()?)?.is_eq());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl FromStr for Real {
    type Err = ParseRealError;

    fn from_str(text: &str) -> Result<Real, ParseRealError> {
        let decimal = |text: &str| match text.trim().parse::<Decimal>() {
            Ok(decimal) => Ok(decimal.trimmed()),
            Err(fault) => Err(ParseRealError(Fault::Decimal(fault))),
        };
        let Some((above, below)) = text.split_once('/') else { return Ok(decimal(text)?.to_real()) };
        let (above, below) = (decimal(above)?, decimal(below)?);
        if below.digits.is_zero() {
            return Err(ParseRealError(Fault::ZeroDenominator));
        }
        Ok(above.to_real() / below.to_real())
    }
}
