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
                // A fraction `p/q` is a convergent of every number within `1/2q^2` of it.
                let bits = 2 * MAX_GUESSED_BITS + 64;
                let (scaled, _) = self.scaled_bounds(bits)?;
                let Convergent { above, below } = last_convergent(scaled, BigInt::one() << bits);
                let is_equal = (self * Real::from(below.clone())).compare(&above.clone().into())?.is_eq();
                Ok(is_equal.then_some((above, below)))
            }
            found => Ok(found),
        }
    }
}

struct Convergent {
    above: BigInt,
    below: BigInt,
}

/// Of the continued fraction of `above / below`, the last convergent whose denominator is short enough.
fn last_convergent(mut above: BigInt, mut below: BigInt) -> Convergent {
    let mut earlier = Convergent { above: BigInt::zero(), below: BigInt::one() };
    let mut latest = Convergent { above: BigInt::one(), below: BigInt::zero() };
    while !below.is_zero() {
        let (term, rest) = above.div_mod_floor(&below);
        let next =
            Convergent { above: &term * &latest.above + &earlier.above, below: term * &latest.below + &earlier.below };
        if next.below.bits() > MAX_GUESSED_BITS {
            break;
        }
        earlier = std::mem::replace(&mut latest, next);
        above = std::mem::replace(&mut below, rest);
    }
    latest
}
