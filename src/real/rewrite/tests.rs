//! Seeded properties of rewriting, on operands too deep for the field.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::time::Duration;

use fastrand::Rng;

use super::{Effort, attempt};
use crate::real::{Budget, Error, Real};

fn int(n: i64) -> Real {
    Real::from(n)
}

/// Three positive values, each the end of a random chain that draws on all three.
fn deep_operands(rng: &mut Rng, steps: usize) -> [Real; 3] {
    let mut values = [2, 3, 5].map(|prime| int(prime).sqrt() + rng.i64(1..9));
    for step in 0..steps {
        let [a, b, c] = &values;
        values[step % 3] = match rng.u8(..4) {
            0 => (a * b + c + rng.i64(1..9)).sqrt(),
            1 => (a + b * c + rng.i64(1..9)).cbrt(),
            2 => (a + b) / (c + rng.i64(1..9)) + 1,
            _ => (a * a + b * b).sqrt() / (c + 1) + 1,
        };
    }
    values
}

/// A random expression in positive operands, written in two ways that differ by a law at every level.
fn two_spellings(rng: &mut Rng, operands: &[Real; 3], depth: u32) -> [Real; 2] {
    let c = &operands[rng.usize(..3)];
    if depth == 0 {
        return [c.clone(), c.clone()];
    }
    let [a, x] = two_spellings(rng, operands, depth - 1);
    let [b, y] = two_spellings(rng, operands, 0);
    match rng.u8(..9) {
        0 => [a + b + c, c + (y + x)],
        1 => [(a + b) * c, c * y + x * c],
        2 => [1 / a + 1 / b, (&x + &y) / (x * y)],
        3 => [(a * b).sqrt(), y.sqrt() * x.sqrt()],
        4 => [(a / b).cbrt(), x.cbrt() / y.cbrt()],
        5 => [(&a + &b + 2 * (a * b).sqrt()).sqrt(), x.sqrt() + y.sqrt()],
        6 => [(&a + &b).pow(2), &x * &x + 2 * &x * &y + &y * &y],
        7 => [(&a + &b).sqrt() - b.sqrt(), &x / ((&x + &y).sqrt() + y.sqrt())],
        _ => [(c * c * a + c * c * b).sqrt(), c * (x + y).sqrt()],
    }
}

fn identity(rng: &mut Rng, operands: &[Real; 3]) -> Real {
    let depth = rng.u32(1..3);
    let [left, right] = two_spellings(rng, operands, depth);
    left - right
}

fn in_time<T>(work: impl FnOnce() -> T) -> T {
    Budget::default().timeout(Duration::from_secs(60)).run(work)
}

/// Rewriting alone, so that balls cannot cover for a false proof.
fn is_proved(x: &Real, precision: u64, allowance: f64) -> bool {
    attempt(x, precision, &mut Effort { left: allowance, largest_step: f64::INFINITY, since_check: 0.0 }).is_ok()
}

#[test]
fn shallow_identities_on_deep_operands_are_zero_and_the_least_push_shows() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let operands = deep_operands(rng, 24);
        let (zero, push) = (identity(rng, &operands), int(10).pow(-rng.i64(1..400)));
        let signs = in_time(|| [&zero + &push, &zero - &push, zero].map(|x| x.sign()));
        assert_eq!(signs, [Greater, Less, Equal].map(Ok), "{seed}");
    }
}

#[test]
fn an_identity_with_an_undefined_operand_is_undefined() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let operands = deep_operands(rng, 24);
        let zero = identity(rng, &operands);
        let fault = if rng.bool() { 1 / zero } else { (zero - int(10).pow(-rng.i64(1..200))).sqrt() };
        let spoilt = identity(rng, &operands.map(|operand| operand + &fault));
        assert!(matches!(in_time(|| spoilt.sign()), Err(Error::Undefined(_))), "{seed}");
    }
}

/// The push is far below the balls' precision, so every guess that they make is as it would be for a true zero.
#[test]
fn a_push_that_balls_cannot_see_is_never_proved_away() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let operands = deep_operands(rng, 6);
        let mut moved = operands.clone();
        moved.iter_mut().for_each(|operand| *operand = &*operand * (1 + int(10).pow(-300)));
        let [left, _] = two_spellings(&mut rng.clone(), &operands, 2);
        let [_, right] = two_spellings(rng, &moved, 2);
        let difference = left - right;
        // Some expressions do not change with the scale of their operands.
        let is_zero = is_proved(&difference, 256, 1e7);
        assert!(!is_zero || in_time(|| (difference * int(10).pow(600)).floor()) == Ok(0.into()), "{seed}");
    }
}

#[test]
fn a_conjugate_is_not_taken_for_a_zero() {
    let [a, b, _] = deep_operands(&mut Rng::with_seed(1), 12);
    let tiny = int(10).pow(-300);
    // Each would be zero with the other sign, and is too small for the balls to tell.
    let hidden = &a + &tiny - &a;
    let cases = [
        ((&a * &b).sqrt() * &hidden, a.sqrt() * b.sqrt() * &hidden),
        ((&a * &b).cbrt() * &hidden, a.cbrt() * b.cbrt() * &hidden),
        (hidden.pow(1001), (&b + &tiny - &b).pow(1001)),
    ];
    for (left, right) in cases {
        assert!(!is_proved(&(&left + &right), 256, 1e8));
        assert!(is_proved(&(left - right), 4096, 1e9));
    }
}

#[test]
fn iterated_constructions_are_proved_step_by_step() {
    let mut zeros = Vec::new();

    let (mut x, mut y) = (int(1) / 3, int(2) / 3);
    for _ in 0..40 {
        (x, y) = (4 * &x * (1 - &x), &y * &y - 2);
    }
    zeros.push(("the logistic map", 2 - 4 * x - y));

    let (mut outer, mut inner, mut side) = (2 * int(3).sqrt(), int(3), int(1));
    for _ in 0..16 {
        outer = 2 * &outer * &inner / (&outer + &inner);
        inner = (&outer * &inner).sqrt();
        side = (2 - (4 - &side * &side).sqrt()).sqrt();
    }
    zeros.push(("Archimedes' polygons", inner - (3 << 16) * side));

    let (mut cosine, mut product) = (int(0), int(1));
    for _ in 0..30 {
        cosine = (2 + cosine).sqrt();
        product *= &cosine;
    }
    zeros.push(("Viete's product", product * (4 - cosine.pow(2)).sqrt() - 2));

    let mut unit = 2 + int(3).sqrt();
    let mut trace = &unit + 1 / &unit;
    for _ in 0..30 {
        (unit, trace) = (unit.pow(2), trace.pow(2) - 2);
    }
    zeros.push(("Chebyshev's doubling", trace - &unit - 1 / &unit));

    let (root, exponent) = (int(2).sqrt(), 1_000_000_000_000);
    zeros.push(("a power of a unit", (&root + 1).pow(exponent) * (root - 1).pow(exponent) - 1));

    let phi = (1 + int(5).sqrt()) / 2;
    let length = |scale: &Real| {
        let corner = |k: i64| [7 + 4 * k, 101 + 6 * k].map(|n| scale * int(n).sqrt());
        let leg = |[a, b]: [Real; 2], [c, d]: [Real; 2]| ((a - c).pow(2) + (b - d).pow(2)).sqrt();
        (0..12).fold(int(0), |sum, k| sum + leg(corner(k), corner(k + 1)))
    };
    zeros.push(("a scaled path", length(&phi) - &phi * length(&int(1))));

    for (name, zero) in zeros {
        assert_eq!(in_time(|| zero.sign()), Ok(Equal), "{name}");
    }
}

#[test]
fn an_identity_with_many_divisions_is_worked_out_as_one_fraction() {
    let [a, b, _] = deep_operands(&mut Rng::with_seed(2), 24);
    let tangent_of_sum = |x: &Real, y: &Real| (x + y) / (1 - x * y);
    let multiple = |x: &Real| (1..6).fold(x.clone(), |sum, _| tangent_of_sum(&sum, x));
    let zero = multiple(&tangent_of_sum(&a, &b)) - tangent_of_sum(&multiple(&a), &multiple(&b));
    let effort = &mut Effort { left: 1e9, largest_step: f64::INFINITY, since_check: 0.0 };
    let numerator =
        super::Unknowns::new(&zero, 256, effort).and_then(|nodes| super::factored::numerator(&nodes, effort));
    assert!(numerator.is_ok_and(|numerator| numerator.is_zero()));
}
