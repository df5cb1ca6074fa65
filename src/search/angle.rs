//! The angle of a vector, with a proved error, at the speed of a library call. The sweep takes two for every run.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::LazyLock;

use super::metric::Vector;
use crate::real::Enclosure;

const STEPS: usize = 32;
/// Covers a dozen roundings of numbers below 4, the error of π, and the series' first omitted term, which is under 64^-9.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The arctangents of 0, 1/32, ..., 1.
static TABLE: LazyLock<[Enclosure; STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|step| Enclosure::angle(Enclosure::ONE, Enclosure::exact(step as f64 / STEPS as f64)))
});

/// The angle of a vector that lies in the closed upper half plane, and within `error` of `[x, y]`.
#[inline]
pub(super) fn angle_of([x, y]: Vector, error: f64) -> Enclosure {
    let y = y.max(0.0);
    let (larger, smaller) = if x.abs() >= y { (x.abs(), y) } else { (y, x.abs()) };
    let is_clear_of_origin = larger > 4.0 * error;
    if !is_clear_of_origin {
        // This covers the whole half plane.
        return Enclosure::around(FRAC_PI_2, 2.0);
    }

    // The tangent of the difference from the nearest angle in the table is at most 1/64.
    let tangent = smaller / larger;
    let step = ((tangent * STEPS as f64 + 0.5) as usize).min(STEPS);
    let nearest = step as f64 / STEPS as f64;
    let rest = (tangent - nearest) / (1.0 + tangent * nearest);
    let square = rest * rest;
    let acute = TABLE[step].mid() + rest * (1.0 - square * (1.0 / 3.0 - square * (1.0 / 5.0 - square / 7.0)));

    let from_axis = if x.abs() >= y { acute } else { FRAC_PI_2 - acute };
    let angle = if x < 0.0 { PI - from_axis } else { from_axis };
    Enclosure::around(angle, TABLE[step].radius() + ROUNDING + 2.0 * error / larger)
}

#[test]
fn it_agrees_with_the_enclosure_of_the_angle() {
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..20_000 {
        let [x, y] = [2.0 * random.f64() - 1.0, random.f64()].map(|part| part * 10f64.powi(random.i32(-3..3)));
        let slow = Enclosure::angle(Enclosure::exact(x), Enclosure::exact(y));
        let quick = angle_of([x, y], 0.0);
        assert!((quick.mid() - slow.mid()).abs() <= quick.radius() && quick.radius() < 1e-13, "{x} {y}");
    }
}
