//! The separation bound of Burnikel, Funke, Mehlhorn, Schirra and Schmitt: how near zero a non-zero value can lie.

use std::convert::Infallible;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Real;
use super::cosine::{PrimePower, prime_powers};
use super::dag::{Kind, Operator};
use super::tape::Tape;

/// Keeps each logarithm above its true value through the roundings of one step.
const UP: f64 = 1.0 + 8.0 * f64::EPSILON;

/// A value is a quotient of two algebraic integers. Their conjugates are at most `2^u` and `2^l` in size.
#[derive(Clone, Copy)]
struct Bounds {
    u: f64,
    l: f64,
}

/// A number `s` such that the defined value `x` is zero or `|x| >= 2^-s`. It is infinite when it is out of all reach.
///
/// The conjugates of an algebraic integer that is not zero multiply to at least 1 in size. So in a field of degree `D`,
/// the numerator is at least `2^(-u (D - 1))`, and `s = l + u (D - 1)` will do.
pub(super) fn separation_bits(x: &Real) -> f64 {
    let tape = Tape::cut([x], |node| node.known_sign().is_some_and(|sign| sign.is_eq()));
    let mut degree = 1.0;
    let mut forms = FxHashSet::default();
    // Roots with one normal form have one value, and so extend the field once.
    let mut extend_field = |root: &Real, by: f64| {
        if root.read_notes(|notes| notes.form.clone()).is_none_or(|form| forms.insert(form)) {
            degree *= by * UP;
        }
    };
    // All cosines lie in the real part of one cyclotomic field. These are the prime powers of its conductor, by prime.
    let mut conductor = FxHashMap::<u32, u32>::default();

    let Ok(bounds) = tape.fold(|step, operands: &[&Bounds]| {
        let Bounds { u, l } = match (step.node.kind(), operands) {
            (Kind::Small(n), _) => Bounds { u: f64::from(u64::BITS - n.unsigned_abs().leading_zeros()), l: 0.0 },
            (Kind::Big(n), _) => Bounds { u: n.bits() as f64, l: 0.0 },
            (Kind::Binary(op, ..), [a, b]) => binary_bounds(*op, a, b),
            (Kind::Root(d, _), [radicand]) => {
                extend_field(step.node, f64::from(*d));
                radical_bounds(f64::from(*d), radicand)
            }
            (Kind::Cosine(cosine), _) => {
                for PrimePower { prime, power } in prime_powers(cosine.parts) {
                    conductor.entry(prime).and_modify(|known| *known = power.max(*known)).or_insert(power);
                }
                // Twice a cosine is an algebraic integer whose conjugates are at most 2.
                Bounds { u: 1.0, l: 1.0 }
            }
            (Kind::PolynomialRoot(_), [_, higher @ ..]) => {
                extend_field(step.node, higher.len() as f64);
                polynomial_root_bounds(operands)
            }
            // The tape was cut here, at a zero.
            _ => Bounds { u: 0.0, l: 0.0 },
        };
        Ok::<_, Infallible>(Bounds { u: u * UP, l: l * UP })
    });

    if !conductor.is_empty() {
        let totients = conductor.iter().map(|(&prime, &power)| f64::from(PrimePower { prime, power }.totient()) * UP);
        degree *= totients.product::<f64>() / 2.0;
    }
    let Bounds { u, l } = bounds[0];
    let bits = (l + (degree - 1.0) * u) * UP;
    if bits.is_nan() { f64::INFINITY } else { bits }
}

/// The rules for fractions, in logarithms.
fn binary_bounds(op: Operator, a: &Bounds, b: &Bounds) -> Bounds {
    match op {
        Operator::Add | Operator::Sub => Bounds { u: (a.u + b.l).max(a.l + b.u) + 1.0, l: a.l + b.l },
        Operator::Mul => Bounds { u: a.u + b.u, l: a.l + b.l },
        Operator::Div => Bounds { u: a.u + b.l, l: a.l + b.u },
    }
}

/// The `d`-th root of `U/L` is both `root(U L^(d-1)) / L` and `U / root(U^(d-1) L)`. The one with the smaller numerator
/// serves.
fn radical_bounds(d: f64, &Bounds { u, l }: &Bounds) -> Bounds {
    if u >= l { Bounds { u: (u + (d - 1.0) * l) / d, l } } else { Bounds { u, l: ((d - 1.0) * u + l) / d } }
}

/// Clearing denominators gives integral coefficients `a_i`. Then `a_d x` is an algebraic integer, a root of the monic
/// polynomial with coefficients `a_i a_d^(d-1-i)`, and Fujiwara's bound on those roots covers all its conjugates.
fn polynomial_root_bounds(coefficients: &[&Bounds]) -> Bounds {
    let cleared = |i: usize| {
        let factors = coefficients.iter().enumerate().map(|(k, bounds)| if k == i { bounds.u } else { bounds.l });
        factors.fold(0.0, |sum, factor| (sum + factor) * UP)
    };
    let d = coefficients.len() - 1;
    let leading = cleared(d);
    let largest = (0..d).map(|i| (cleared(i) + (d - 1 - i) as f64 * leading) / (d - i) as f64).fold(0.0, f64::max);
    Bounds { u: largest + 1.0, l: leading }
}
