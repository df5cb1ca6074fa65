//! The separation bound of Burnikel, Funke, Mehlhorn, Schirra and Schmitt: how near zero a non-zero value can lie.

use std::convert::Infallible;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Real;
use super::cosine::prime_powers;
use super::dag::{Kind, Operator};
use super::tape::Tape;

/// Keeps each logarithm above its true value through the roundings of one step.
const UP: f64 = 1.0 + 8.0 * f64::EPSILON;

/// A number `s` such that the defined value `x` is zero or `|x| >= 2^-s`. It is infinite when it is out of all reach.
///
/// The value is a quotient of two algebraic integers whose conjugates are at most `u` and `l` in size.
/// If it lies in a field of degree `D` and is not zero, it is at least `1/(l u^(D-1))`.
pub(super) fn separation_bits(x: &Real) -> f64 {
    let tape = Tape::cut([x], |node| node.known_sign().is_some_and(|sign| sign.is_eq()));
    let mut degree = 1.0;
    let mut roots = FxHashSet::default();
    // Roots with one normal form have one value, and so extend the field once.
    let mut extend_field = |root: &Real, by: f64| {
        if root.read_notes(|notes| notes.form.clone()).is_none_or(|form| roots.insert(form)) {
            degree *= by * UP;
        }
    };
    // All cosines lie in the real part of one cyclotomic field. These are the prime powers of its conductor.
    let mut conductor = FxHashMap::<u32, u32>::default();
    let Ok(bounds) = tape.fold(|step, operands: &[&(f64, f64)]| {
        let (u, l) = match (step.node.kind(), operands) {
            (Kind::Small(n), _) => (f64::from(u64::BITS - n.unsigned_abs().leading_zeros()), 0.0),
            (Kind::Big(n), _) => (n.bits() as f64, 0.0),
            (Kind::Binary(op, ..), [(u1, l1), (u2, l2)]) => match op {
                Operator::Add | Operator::Sub => ((u1 + l2).max(l1 + u2) + 1.0, l1 + l2),
                Operator::Mul => (u1 + u2, l1 + l2),
                Operator::Div => (u1 + l2, l1 + u2),
            },
            (Kind::Root(d, _), [(u, l)]) => {
                let d = f64::from(*d);
                extend_field(step.node, d);
                if u >= l { ((u + (d - 1.0) * l) / d, *l) } else { (*u, ((d - 1.0) * u + l) / d) }
            }
            (Kind::Cosine(cosine), _) => {
                for (prime, power) in prime_powers(cosine.parts) {
                    conductor.entry(prime).and_modify(|known| *known = power.max(*known)).or_insert(power);
                }
                (1.0, 1.0)
            }
            (Kind::PolynomialRoot(_), [_, higher @ ..]) => {
                extend_field(step.node, higher.len() as f64);
                polynomial_root_bounds(operands)
            }
            _ => (0.0, 0.0),
        };
        Ok::<_, Infallible>((u * UP, l * UP))
    });
    if !conductor.is_empty() {
        degree *= conductor.iter().map(|(prime, power)| f64::from(power - power / prime) * UP).product::<f64>() / 2.0;
    }
    let (u, l) = bounds[0];
    let bits = (l + (degree - 1.0) * u) * UP;
    if bits.is_nan() { f64::INFINITY } else { bits }
}

/// Clearing denominators gives integral coefficients `a_i`. Then `a_d x` is an algebraic integer, a root of the monic
/// polynomial with coefficients `a_i a_d^(d-1-i)`, and Fujiwara's bound on those roots covers all its conjugates.
fn polynomial_root_bounds(coefficients: &[&(f64, f64)]) -> (f64, f64) {
    let cleared = |i: usize| {
        let factors = coefficients.iter().enumerate().map(|(k, (u, l))| if k == i { u } else { l });
        factors.fold(0.0, |sum, factor| (sum + factor) * UP)
    };
    let d = coefficients.len() - 1;
    let leading = cleared(d);
    let largest = (0..d).map(|i| (cleared(i) + (d - 1 - i) as f64 * leading) / (d - i) as f64).fold(0.0, f64::max);
    (largest + 1.0, leading)
}
