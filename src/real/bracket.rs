//! An interval that isolates one root of a polynomial, and its refinement.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::binomial;
use num_traits::Signed;

use super::ball::Ball;
use super::magnitude::Magnitude;
use super::{Budget, Limit, integer};

/// The bits that a step of bisection aims to gain.
const LEAST_GAIN: i64 = 2;

/// The interval between two integers, in units of `2^exponent`.
///
/// A root of multiplicity `m` is a simple root of the derivative of order `m - 1`. That derivative is strictly monotone on
/// the interval, and has opposite signs at its ends.
#[derive(Clone)]
pub(crate) struct Bracket {
    /// The order of that derivative.
    pub(super) order: u32,
    /// The derivative's sign at the upper end.
    pub(super) slope: Ordering,
    pub(super) ends: [BigInt; 2],
    pub(super) exponent: i64,
    /// The size of the first interval, as a power of two. Bits are counted from there while the interval holds zero.
    scale: i64,
    /// The bits that the next step aims to gain.
    gain: i64,
}

impl Bracket {
    /// For a simple root between two exact balls, unless they are out of order.
    pub(super) fn new(ends: [&Ball; 2], slope: Ordering) -> Result<Option<Bracket>, Limit> {
        let exponent = ends[0].exponent().min(ends[1].exponent());
        let scale = ends.map(|end| end.exponent() + end.bits() as i64).into_iter().max().unwrap_or(exponent);
        integer::check_size(scale.abs_diff(exponent))?;
        let ends = ends.map(|end| end.mid_in_units(exponent));
        Ok((ends[0] < ends[1]).then_some(Bracket { order: 0, slope, ends, exponent, scale, gain: LEAST_GAIN }))
    }

    /// The same interval, for a polynomial whose derivative is the one that this was made for, if it has the root too.
    pub(super) fn for_antiderivative(&self) -> Bracket {
        Bracket { order: self.order + 1, ..self.clone() }
    }

    /// What coefficient `power + order` is multiplied by in the derivative, which is divided by the factorial of its order.
    pub(super) fn multiplier(order: u32, power: usize) -> BigInt {
        binomial(BigInt::from(power + order as usize), order.into())
    }

    pub(super) fn ball(&self) -> Ball {
        let half_width = Magnitude::above(&self.width(), self.exponent - 1);
        Ball::exact(&self.ends[0] + &self.ends[1], self.exponent - 1).widened(half_width)
    }

    fn width(&self) -> BigInt {
        &self.ends[1] - &self.ends[0]
    }

    /// How many more bits the root needs to have `precision` of them.
    fn missing_bits(&self, precision: u64) -> i64 {
        let [low, high] = &self.ends;
        let holds_zero = !low.is_positive() && !high.is_negative();
        let size = if holds_zero { self.scale - self.exponent } else { low.bits().min(high.bits()) as i64 };
        self.width().bits() as i64 - size + precision as i64
    }

    /// Narrows the interval until it has `precision` bits, or the coefficients' balls can tell no more. Gives the effort.
    ///
    /// This is Abbott's quadratic interval refinement. Each step probes two points close to where the secant meets zero.
    /// An end moves only to a point at which a ball proves the sign, so a poor guess costs time and nothing else.
    pub(super) fn refine(&mut self, coefficients: &[&Ball], precision: u64) -> f64 {
        if self.missing_bits(precision) < LEAST_GAIN {
            return 0.0;
        }
        let multiplied = |(power, coefficient): (usize, &&Ball)| {
            coefficient.mul(&Ball::exact(Bracket::multiplier(self.order, power), 0), precision)
        };
        let derivative: Vec<Ball> = coefficients[self.order as usize..].iter().enumerate().map(multiplied).collect();
        let mut effort = 0.0;
        let mut value_at = |point: &BigInt, exponent: i64| {
            effort += 2.0 * derivative.len() as f64 * integer::product_effort(precision, point.bits());
            evaluate_at(&derivative, &Ball::exact(point.clone(), exponent), precision)
        };

        let mut values = self.ends.each_ref().map(|end| value_at(end, self.exponent));
        while Budget::check().is_ok() {
            let rise = values[1].sub(&values[0], precision);
            let useful = self.missing_bits(precision).min(known_bits(&rise) - 3);
            if useful < LEAST_GAIN {
                break;
            }
            self.gain = self.gain.min(useful);
            self.make_room();

            let width = self.width();
            let centre = self.guess(&values[0], &rise);
            let reach = &width >> self.gain;
            for probe in [&centre - &reach, &centre + &reach] {
                if self.ends[0] < probe && probe < self.ends[1] {
                    let value = value_at(&probe, self.exponent);
                    if let Some(sign) = value.sign().filter(|sign| sign.is_ne()) {
                        let end = usize::from(sign == self.slope);
                        self.ends[end] = probe;
                        values[end] = value;
                    }
                }
            }

            match self.width() {
                narrowed if narrowed <= reach * 2 => self.gain *= 2,
                narrowed if narrowed == width && self.gain == LEAST_GAIN => break,
                _ => self.gain = (self.gain / 2).max(LEAST_GAIN),
            }
        }
        effort
    }

    /// Makes the unit fine enough for the next step.
    fn make_room(&mut self) {
        let shift = (self.gain + 4 - self.width().bits() as i64).max(0);
        self.ends.iter_mut().for_each(|end| *end <<= shift);
        self.exponent -= shift;
    }

    /// Where the secant meets zero, or the middle once secants have failed.
    fn guess(&self, at_low_end: &Ball, rise: &Ball) -> BigInt {
        let bits = self.gain as u64 + 8;
        let share = at_low_end.clone().negated().div(rise, bits).filter(|_| self.gain > LEAST_GAIN);
        let share = share.unwrap_or_else(|| Ball::exact(1.into(), -1));
        &self.ends[0] + share.mul(&Ball::exact(self.width(), 0), bits).mid_in_units(0)
    }
}

/// About how many leading bits the ball's points share.
fn known_bits(ball: &Ball) -> i64 {
    ball.mid_below().ceiling_exponent().saturating_sub(ball.radius().ceiling_exponent()).max(0)
}

/// Horner's rule.
pub(super) fn evaluate_at(coefficients: &[Ball], point: &Ball, precision: u64) -> Ball {
    coefficients.iter().rev().fold(Ball::ZERO, |sum, coefficient| sum.mul(point, precision).add(coefficient, precision))
}
