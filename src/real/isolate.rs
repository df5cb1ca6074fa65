//! The real roots of a polynomial whose coefficients are Reals.
//!
//! They are found from those of its derivative, and so on down. Between two neighbouring critical points a polynomial is
//! monotone, so it has one root there if its signs at them differ, and none otherwise. A critical point at which it is
//! zero is a repeated root. Those signs are exact, so no root is missed or counted twice.

use std::cmp::Ordering;
use std::fmt;

use super::ball::Ball;
use super::bracket::{Bracket, evaluate_at};
use super::decide::{FIRST_PRECISION, Prover};
use super::{Budget, Error, Kind, Real, pool};

/// The highest degree. The work grows with its cube.
pub(crate) const MAX_DEGREE: usize = 100;

/// Why [`Real::real_roots`] has no list to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RootsError {
    /// Every coefficient is zero, so every number is a root.
    ZeroPolynomial,
    /// The polynomial has this degree, which is past the limit of 100.
    DegreeTooHigh(usize),
    /// A coefficient is undefined, or a limit was reached.
    Number(Error),
}

impl fmt::Display for RootsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            RootsError::ZeroPolynomial => f.write_str("every number is a root of the zero polynomial"),
            RootsError::DegreeTooHigh(degree) => {
                write!(f, "the polynomial has degree {degree}, and the limit is {MAX_DEGREE}")
            }
            RootsError::Number(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for RootsError {}

impl From<Error> for RootsError {
    fn from(error: Error) -> Self {
        RootsError::Number(error)
    }
}

impl Real {
    /// The distinct real roots of a polynomial, in increasing order. The constant term comes first.
    ///
    /// Unlike arithmetic, this evaluates: the degree and the number of roots are decided exactly.
    ///
    /// ```
    /// use qgc::Real;
    ///
    /// let roots = Real::real_roots(&[-1, -1, 0, 0, 0, 1].map(Real::from))?;
    /// let [x] = &roots[..] else { panic!("x^5 = x + 1 has one real solution") };
    /// assert!(x.pow(5).compare(&(x + 1))?.is_eq());
    /// assert_eq!(x.digits(10)?, "1.1673039783");
    /// # Ok::<(), qgc::RootsError>(())
    /// ```
    pub fn real_roots(coefficients: &[Real]) -> Result<Vec<Real>, RootsError> {
        for coefficient in coefficients {
            if !coefficient.is_defined().map_err(Error::from)? {
                coefficient.sign()?;
            }
        }

        let mut polynomial = coefficients;
        while let [lower @ .., leading] = polynomial
            && leading.sign()?.is_eq()
        {
            polynomial = lower;
        }

        match polynomial {
            [] => Err(RootsError::ZeroPolynomial),
            [constant, slope] => Ok(vec![-constant / slope]),
            [_, higher @ ..] if higher.len() > MAX_DEGREE => Err(RootsError::DegreeTooHigh(higher.len())),
            [_, higher @ ..] => {
                let mut roots = Vec::new();
                for order in (0..higher.len() as u32).rev() {
                    roots = roots_between(&derivative(polynomial, order), &roots)?;
                }
                Ok(roots)
            }
        }
    }
}

/// Up to a positive factor.
fn derivative(polynomial: &[Real], order: u32) -> Vec<Real> {
    if order == 0 {
        return polynomial.to_vec();
    }
    let terms = polynomial[order as usize..].iter().enumerate();
    terms.map(|(power, coefficient)| coefficient * Real::from(Bracket::multiplier(order, power))).collect()
}

/// `critical_points` are all the real roots of the polynomial's derivative, in order.
fn roots_between(polynomial: &[Real], critical_points: &[Real]) -> Result<Vec<Real>, Error> {
    let (leading, lower) = polynomial.split_last().expect("the polynomial is not zero");
    let sign_far_right = leading.sign()?;
    let mut left_sign = if lower.len() % 2 == 0 { sign_far_right } else { sign_far_right.reverse() };
    let mut left = None;
    let mut brackets = Vec::new();
    for right in critical_points.iter().map(Some).chain([None]) {
        Budget::check()?;
        let value_at = |point| lower.iter().rev().fold(leading.clone(), |sum, coefficient| sum * point + coefficient);
        let right_sign = right.map_or(Ok(sign_far_right), |point| value_at(point).sign())?;
        match (right_sign, right.map(Real::kind)) {
            (Ordering::Equal, Some(Kind::PolynomialRoot(critical))) => {
                brackets.push(critical.bracket().for_antiderivative())
            }
            _ if right_sign == left_sign.reverse() => brackets.push(bracket(polynomial, [left, right], right_sign)?),
            _ => {}
        }
        left = right;
        left_sign = right_sign;
    }
    Ok((0..).zip(brackets).map(|(index, bracket)| pool::polynomial_root(polynomial, index, bracket)).collect())
}

/// A bracket for the one root between two neighbouring critical points, where `None` stands for infinity.
///
/// Its ends lie strictly between those points, so the polynomial is monotone on it. Balls prove the signs at its ends.
fn bracket(polynomial: &[Real], limits: [Option<&Real>; 2], slope: Ordering) -> Result<Bracket, Error> {
    let mut precision = FIRST_PRECISION;
    loop {
        let ball = |x: &Real| Prover::new(precision).refine(x, |ball| Ok(Some(ball.clone())));
        let coefficients = polynomial.iter().map(ball).collect::<Result<Vec<_>, _>>()?;
        let [left, right] = limits.map(|limit| limit.map(ball).transpose());
        let (left, right) = (left?, right?);

        // The upper end is found as the mirror image of a lower one.
        let lows = lower_ends(left.clone(), right.clone(), precision);
        let highs = lower_ends(right.map(Ball::negated), left.map(Ball::negated), precision);
        let has_sign = |point: &Ball, sign| evaluate_at(&coefficients, point, precision).sign() == Some(sign);
        let low = lows.into_iter().find(|point| has_sign(point, slope.reverse()));
        let high = highs.into_iter().map(Ball::negated).find(|point| has_sign(point, slope));

        if let Some((low, high)) = low.zip(high)
            && let Some(bracket) = Bracket::new([&low, &high], slope)?
        {
            return Ok(bracket);
        }
        precision *= 2;
    }
}

/// Exact points to try as a bracket's lower end: one just above `left`, or without that, ever farther ones below `right`.
fn lower_ends(left: Option<Ball>, right: Option<Ball>, precision: u64) -> Vec<Ball> {
    if let Some(left) = left {
        let unit = (left.reach().shifted(-(precision as i64)) + left.radius()).ceiling_exponent();
        let unit = if left.reach().is_zero() { -(precision as i64) } else { unit };
        let (_, high) = left.bounds(unit);
        return vec![Ball::exact(high + 1, unit)];
    }
    let size = right.map_or(0, |right| right.reach().ceiling_exponent().max(0));
    (0..precision.ilog2()).map(|doublings| Ball::exact((-1).into(), size + (1 << doublings))).collect()
}
