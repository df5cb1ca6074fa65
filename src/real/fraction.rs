//! Reals as fractions in lowest terms.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::tape::Tape;
use super::{Error, Real, algebra};

/// A value that has roots is tried against the fractions whose denominators have up to this many bits.
const MAX_GUESSED_BITS: u64 = 500;

impl Real {
    /// The value as a fraction in lowest terms, if algebra shows with little effort that it is one.
    pub(crate) fn as_fraction(&self) -> Result<Option<(BigInt, BigInt)>, Error> {
        self.sign()?;
        Ok(algebra::fraction(self, algebra::DISPLAY_EFFORT)?)
    }

    /// The numerator and the positive denominator, in lowest terms.
    ///
    /// A value that was built without roots always has them. For one with roots, `None` proves that it is no fraction
    /// with a denominator under 2^500, and nothing more.
    ///
    /// ```
    /// use qgc::Real;
    ///
    /// let x = Real::from(8).sqrt() / Real::from(18).sqrt();
    /// assert_eq!(x.to_fraction()?, Some((2.into(), 3.into())));
    /// assert_eq!(x.sqrt().to_fraction()?, None);
    /// # Ok::<(), qgc::Error>(())
    /// ```
    pub fn to_fraction(&self) -> Result<Option<(BigInt, BigInt)>, Error> {
        self.sign()?;
        let has_roots = Tape::whole([self]).steps.iter().any(|step| step.node.kind().root_degree().is_some());
        match algebra::fraction(self, if has_roots { algebra::DISPLAY_EFFORT } else { f64::INFINITY })? {
            None if has_roots => {
                let bits = 2 * MAX_GUESSED_BITS + 64;
                let (above, below) = last_convergent(self.scaled_bounds(bits)?.0, BigInt::one() << bits);
                let is_equal = (self * Real::from(below.clone())).compare(&above.clone().into())?.is_eq();
                Ok(is_equal.then_some((above, below)))
            }
            found => Ok(found),
        }
    }
}

/// Of the continued fraction of `above / below`, the last convergent whose denominator is short enough.
fn last_convergent(mut above: BigInt, mut below: BigInt) -> (BigInt, BigInt) {
    let (mut earlier, mut latest) = ((BigInt::zero(), BigInt::one()), (BigInt::one(), BigInt::zero()));
    while !below.is_zero() {
        let (term, rest) = above.div_mod_floor(&below);
        let next = (&term * &latest.0 + &earlier.0, term * &latest.1 + &earlier.1);
        if next.1.bits() > MAX_GUESSED_BITS {
            break;
        }
        (earlier, latest, above, below) = (latest, next, below, rest);
    }
    latest
}
