//! Rigorous enclosures of about 100 bits that allocate nothing. They give long curves their 20 digits without a DAG.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::ball::Ball;
use super::decide::{FIRST_PRECISION, Prover};
use super::enclosure::{SAFE_FROM_UNDERFLOW, two_sum};
use super::{Enclosure, Error, Kind, Operator, Real};

/// A double, taken exactly, plus a small enclosure. All rounding is accounted for by the enclosure's own arithmetic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    head: f64,
    tail: Enclosure,
}

impl Wide {
    const UNKNOWN: Wide = Wide { head: 0.0, tail: Enclosure::UNKNOWN };

    pub const fn exact(head: f64) -> Wide {
        Wide { head, tail: Enclosure::ZERO }
    }

    #[inline]
    fn normalized(head: f64, tail: Enclosure) -> Wide {
        let (head, rest) = two_sum(head, tail.mid());
        if rest.is_finite() { Wide { head, tail: tail.moved_to(rest) } } else { Wide::UNKNOWN }
    }

    /// Where `x` is out of a double's range, or cannot be enclosed, the result is simply unknown.
    #[inline]
    pub fn of(x: &Real) -> Wide {
        let exactly = |x: &Real| (x.enclosure().radius() == 0.0).then(|| Wide::exact(x.enclosure().mid()));
        let quick = exactly(x).or_else(|| match x.kind() {
            Kind::Binary(Operator::Div, a, b) => Some(exactly(a)? / exactly(b)?),
            _ => None,
        });
        quick.unwrap_or_else(|| Wide::by_balls(x).unwrap_or(Wide::UNKNOWN))
    }

    fn by_balls(x: &Real) -> Result<Wide, Error> {
        Prover::new(FIRST_PRECISION).refine(x, |ball| {
            let head = ball.enclosure().mid();
            Ok(Some(Wide::normalized(head, ball.sub(&Ball::of_double(head), FIRST_PRECISION).enclosure())))
        })
    }

    #[inline]
    pub fn enclosure(self) -> Enclosure {
        Enclosure::exact(self.head) + self.tail
    }

    pub fn sqrt(self) -> Wide {
        if self.head <= 0.0 {
            return Wide::normalized(0.0, self.enclosure().sqrt());
        }
        let root = self.head.sqrt();
        let rest = (self - Wide::exact(root) * Wide::exact(root)).enclosure();
        Wide::normalized(root, rest / (Enclosure::exact(root) + self.enclosure().sqrt()))
    }

    /// The value correctly rounded to `count` significant digits, if the enclosure is tight enough to tell.
    pub fn significant(self, count: u32) -> Option<String> {
        let rounded = |offset: f64| (Real::from_f64(self.head)? + Real::from_f64(offset)?).significant(count).ok();
        let [low, high] =
            if self.tail.radius() == 0.0 { [self.tail.mid(); 2] } else { [self.tail.lower(), self.tail.upper()] };
        let low = rounded(low)?;
        (low == rounded(high)?).then_some(low)
    }
}

impl Enclosure {
    pub fn significant(self, count: u32) -> Option<String> {
        self.sign().and_then(|_| Wide::normalized(0.0, self).significant(count))
    }
}

impl Neg for Wide {
    type Output = Wide;
    #[inline]
    fn neg(self) -> Wide {
        Wide { head: -self.head, tail: -self.tail }
    }
}

impl Add for Wide {
    type Output = Wide;
    #[inline]
    fn add(self, other: Wide) -> Wide {
        let (sum, error) = two_sum(self.head, other.head);
        Wide::normalized(sum, Enclosure::exact(error) + self.tail + other.tail)
    }
}

impl Sub for Wide {
    type Output = Wide;
    #[inline]
    fn sub(self, other: Wide) -> Wide {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Wide;
    #[inline]
    fn mul(self, other: Wide) -> Wide {
        let product = self.head * other.head;
        let error = self.head.mul_add(other.head, -product);
        let is_exact = product.abs() > SAFE_FROM_UNDERFLOW || self.head == 0.0 || other.head == 0.0;
        let error = if is_exact { Enclosure::exact(error) } else { Enclosure::around(error, 0.0) };
        Wide::normalized(product, error + Enclosure::exact(self.head) * other.tail + self.tail * other.enclosure())
    }
}

impl Div for Wide {
    type Output = Wide;
    #[inline]
    fn div(self, other: Wide) -> Wide {
        let quotient = self.head / other.head;
        Wide::normalized(quotient, (self - Wide::exact(quotient) * other).enclosure() / other.enclosure())
    }
}
