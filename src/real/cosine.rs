//! Cosines of fractions of a turn, as leaves of the DAG.

use num_bigint::BigInt;
use num_traits::One;

use super::ball::Ball;
use super::enclosure::Enclosure;
use super::folds::by_squaring;
use super::magnitude::Magnitude;

/// The largest denominator. Up to it, doubles tell the cosines of its multiples apart.
pub(crate) const MAX_PARTS: u32 = 1 << 24;

/// The cosine of `steps / parts` of a turn. The fraction is in lowest terms and under a half, and the cosine is irrational.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cosine {
    pub steps: u32,
    pub parts: u32,
}

type Complex = [Ball; 2];

impl Cosine {
    /// The degree of its minimal polynomial.
    pub fn degree(self) -> u32 {
        totient(self.parts) / 2
    }

    pub(super) fn enclosure(self) -> Enclosure {
        enclose_cosine(self.steps.into(), self.parts.into())
    }

    /// Newton's method refines a solution `z` of `z^n = 1`. If `|z^n - 1| = ε ≤ 1/2`, some root of unity lies within `4ε/n`
    /// of `z`. Its real part is this cosine if the two are closer than any two cosines of multiples of `1/n` can be.
    pub(super) fn ball(self, precision: u64) -> Ball {
        let steps = i64::from(self.steps);
        let parts = i64::from(self.parts);
        let rough = self.enclosure();
        let rough_sine = enclose_cosine(parts - 4 * steps, 4 * parts);
        let mut z = [rough, rough_sine].map(|part| Ball::of_double(part.mid()));

        // Each step nearly doubles the correct bits. None of this is trusted: the bound comes from the residual.
        let lost = u64::from(self.parts.ilog2()) + 4;
        let mut accurate = 48;
        while accurate < precision {
            accurate = (2 * accurate - lost).min(precision);
            let bits = accurate + 2 * lost;
            let reciprocal = Ball::exact((BigInt::one() << (bits + lost)) / parts, -((bits + lost) as i64));
            let step = times(&z, &self.excess(&z, bits), bits);
            z = [0, 1].map(|part| z[part].sub(&step[part].mul(&reciprocal, bits), bits).midpoint());
        }

        let [real_miss, imaginary_miss] = self.excess(&z, precision + 2 * lost).map(|part| part.reach());
        let miss = real_miss + imaginary_miss;
        let [cosine, _] = z;
        let ball = cosine.widened(miss.shifted(2).over(Magnitude::new(parts as f64, 0))).rounded(precision);

        let least_gap = 16.0 / (parts as f64 * parts as f64);
        let is_this_cosine = miss < Magnitude::two_to(-1) && (ball.enclosure() - rough).abs().upper() < least_gap;
        if is_this_cosine { ball } else { Ball::of_double(rough.mid()).widened(Magnitude::new(rough.radius(), 0)) }
    }

    /// `z^n - 1`.
    fn excess(self, z: &Complex, bits: u64) -> Complex {
        let power = by_squaring(z.clone(), self.parts.into(), |a, b| times(a, b, bits));
        let [real, imaginary] = power.expect("a turn has at least one part");
        [real.sub(&Ball::exact(BigInt::one(), 0), bits), imaginary]
    }
}

fn times([a, b]: &Complex, [c, d]: &Complex, bits: u64) -> Complex {
    [a.mul(c, bits).sub(&b.mul(d, bits), bits), a.mul(d, bits).add(&b.mul(c, bits), bits)]
}

/// Folds the angle into the first eighth of a turn, where both series alternate with falling terms.
fn enclose_cosine(steps: i64, parts: i64) -> Enclosure {
    const TERMS: i64 = 10;
    let steps = steps.rem_euclid(parts).min((-steps).rem_euclid(parts));
    if 4 * steps > parts {
        return -enclose_cosine(parts - 2 * steps, 2 * parts);
    }

    let is_sine = 8 * steps > parts;
    let quarters = if is_sine { parts - 4 * steps } else { 4 * steps };
    let angle = Enclosure::PI * Enclosure::of_integer(quarters) / Enclosure::of_integer(2 * parts);

    // In nested form, all that follows the last term is a factor between 0 and 1.
    let tail = Enclosure::around(0.5, 0.5);
    let series = (0..TERMS).rev().fold(tail, |tail, term| {
        let power = 2 * term + i64::from(is_sine);
        Enclosure::ONE - angle * angle / Enclosure::of_integer((power + 1) * (power + 2)) * tail
    });
    if is_sine { angle * series } else { series }
}

/// A prime factor of some number, with the greatest power of it that divides that number.
#[derive(Clone, Copy)]
pub(super) struct PrimePower {
    pub prime: u32,
    pub power: u32,
}

impl PrimePower {
    pub fn totient(self) -> u32 {
        self.power - self.power / self.prime
    }
}

pub(super) fn prime_powers(mut n: u32) -> Vec<PrimePower> {
    let mut factors = Vec::new();
    let mut prime = 2;
    while n > 1 {
        if prime > n / prime {
            prime = n;
        }
        let mut power = 1;
        while n.is_multiple_of(prime) {
            n /= prime;
            power *= prime;
        }
        if power > 1 {
            factors.push(PrimePower { prime, power });
        }
        prime = prime.saturating_add(1);
    }
    factors
}

pub(super) fn totient(n: u32) -> u32 {
    prime_powers(n).into_iter().map(PrimePower::totient).product()
}
