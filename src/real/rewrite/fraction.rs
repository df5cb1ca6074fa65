//! Fractions of machine words. An operation whose result does not fit gives `None`.

use num_integer::Integer;

use crate::real::Operator;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fraction {
    pub numerator: i64,
    pub denominator: i64,
}

impl Fraction {
    pub const ZERO: Fraction = Fraction::whole(0);
    pub const ONE: Fraction = Fraction::whole(1);

    pub const fn whole(numerator: i64) -> Fraction {
        Fraction { numerator, denominator: 1 }
    }

    pub fn new(numerator: i128, denominator: i128) -> Option<Fraction> {
        let common = match denominator {
            0 => return None,
            1 => 1,
            _ => numerator.gcd(&denominator) * denominator.signum(),
        };
        Some(Fraction {
            numerator: (numerator / common).try_into().ok()?,
            denominator: (denominator / common).try_into().ok()?,
        })
    }

    pub fn apply(self, op: Operator, other: Fraction) -> Option<Fraction> {
        let [p, q, r, s] = [self.numerator, self.denominator, other.numerator, other.denominator].map(i128::from);
        match op {
            Operator::Add => Fraction::new(p * s + r * q, q * s),
            Operator::Sub => Fraction::new(p * s - r * q, q * s),
            Operator::Mul => Fraction::new(p * r, q * s),
            Operator::Div => Fraction::new(p * s, q * r),
        }
    }

    /// A fraction with few digits that is very near `x`, from its continued fraction. It is only a guess.
    pub fn guess(x: f64) -> Option<Fraction> {
        /// Any double is within its rounding of some fraction whose terms multiply to 2^52.
        const MAX_TERMS_PRODUCT: f64 = (1u64 << 36) as f64;
        let mut rest = x;
        // Those of the last two convergents.
        let mut numerators = [0.0, 1.0];
        let mut denominators = [1.0, 0.0];
        loop {
            let digit = rest.round();
            numerators = [numerators[1], digit * numerators[1] + numerators[0]];
            denominators = [denominators[1], digit * denominators[1] + denominators[0]];
            let (p, q) = (numerators[1], denominators[1]);
            let is_short = p.abs().max(1.0) * q.abs() < MAX_TERMS_PRODUCT && x.is_finite();
            if !is_short {
                return None;
            }
            if (p / q - x).abs() <= 8.0 * f64::EPSILON * x.abs() {
                return Fraction::new(p as i128, q as i128);
            }
            rest = 1.0 / (rest - digit);
        }
    }
}
