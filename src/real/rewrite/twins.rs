//! Guesses that a node is a small fraction, or a simple linear function of a deeper node.
//!
//! Two routes to one number often meet again at every step. Each meeting is a shallow identity once the one before it
//! is known. Nothing here is proved: a guess that is used becomes a goal of its own.

use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::effort::{Effort, Work};
use super::fraction::Fraction;
use super::polynomial::{Polynomial, Quotient, Unknown};
use super::unknowns::{Definition, Unknowns};
use crate::real::Operator::{Add, Div, Mul, Sub};
use crate::real::ball::Ball;
use crate::real::integer::product_effort;

/// How many odd multiples of each value are filed. They come from the constants nearest the top of the expression,
/// since a scale that lasts through a construction shows in its last comparison.
const MAX_MULTIPLIERS: usize = 3;

/// `scale * core + offset`.
#[derive(Clone, Copy)]
pub(super) struct Linear {
    core: Unknown,
    scale: Fraction,
    offset: Fraction,
}

impl Linear {
    fn of(core: Unknown) -> Linear {
        Linear { core, scale: Fraction::ONE, offset: Fraction::ZERO }
    }

    /// `scale * self + offset`.
    fn mapped(self, scale: Fraction, offset: Fraction) -> Option<Linear> {
        let offset = self.offset.apply(Mul, scale)?.apply(Add, offset)?;
        Some(Linear { core: self.core, scale: self.scale.apply(Mul, scale)?, offset })
    }

    /// This one's core, if `self` equals `other`.
    fn solved(self, other: Linear) -> Option<Linear> {
        let shifted = other.mapped(Fraction::ONE, Fraction::ZERO.apply(Sub, self.offset)?)?;
        shifted.mapped(Fraction::ONE.apply(Div, self.scale)?, Fraction::ZERO)
    }

    pub fn value(self) -> Quotient {
        let Linear { core, scale, offset } = self;
        let cross = |a: Fraction, b: Fraction| i128::from(a.numerator) * i128::from(b.denominator);
        Quotient {
            numerator: Polynomial::multiple(core, cross(scale, offset))
                .plus(Polynomial::constant(cross(offset, scale))),
            denominator: i128::from(scale.denominator) * i128::from(offset.denominator),
        }
    }

    /// What is zero just when `unknown` has this value.
    pub fn equation(self, unknown: Unknown) -> Polynomial {
        let value = self.value();
        Polynomial::multiple(unknown, value.denominator).minus(value.numerator)
    }
}

/// A hash of what two values share if their ratio is a signed power of two, or their sum or difference is whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Mantissa(u64),
    DistanceToWhole(u64),
}

/// Guessed values, by unknown. Each involves at most one unknown, which is a lesser one.
pub(super) type Twins = FxHashMap<Unknown, Linear>;

/// Goes through the nodes from the deepest up, and compares each with the first that had one of its keys.
///
/// A node's *shape* is what it provably is as a linear function of a deeper node. A guess that two nodes are related is
/// filed as one between the cores of their shapes, so that it serves every node with that core.
pub(super) fn guess(unknowns: &Unknowns, effort: &mut Effort) -> Work<Twins> {
    let mut twins = Twins::default();
    let mut shapes = Vec::<Linear>::with_capacity(unknowns.nodes.len());
    let mut first_with_key = FxHashMap::<Key, Unknown>::default();
    let multipliers = multipliers(unknowns);
    for (unknown, node) in (0..).zip(&unknowns.nodes) {
        let shape = linear_shape(unknowns, &shapes, unknown).unwrap_or(Linear::of(unknown));
        shapes.push(shape);
        if node.constant().is_some() {
            continue;
        }
        effort.spend((2 + multipliers.len()) as f64 * 3.0 * product_effort(unknowns.precision, 0))?;

        let mut propose = |a: Linear, b: Linear| -> Work<bool> {
            let (upper, lower) = if a.core >= b.core { (a, b) } else { (b, a) };
            let Some(twin) = upper.solved(lower).filter(|_| !twins.contains_key(&upper.core)) else { return Ok(false) };
            let is_plausible = unknowns.seems_zero(&twin.equation(upper.core), effort)?;
            twins.extend(is_plausible.then_some((upper.core, twin)));
            Ok(is_plausible)
        };

        let value = if unknowns.is_nonzero(unknown) { approximate(unknowns, unknown) } else { 0.0 };
        if let Some(offset) = Fraction::guess(value)
            && propose(shape, Linear { core: 0, scale: Fraction::ZERO, offset })?
        {
            continue;
        }

        for key in keys(&node.ball, &multipliers, unknowns.precision) {
            let earlier = *first_with_key.entry(key).or_insert(unknown);
            let earlier_shape = shapes[earlier as usize];
            if earlier_shape.core == shape.core {
                continue;
            }
            for (scale, offset) in relations(key, value, approximate(unknowns, earlier)) {
                if let Some(image) = earlier_shape.mapped(scale, offset) {
                    propose(shape, image)?;
                }
            }
        }
    }
    Ok(twins)
}

/// 1, and the odd parts of the constants nearest the top.
fn multipliers(unknowns: &Unknowns) -> Vec<u64> {
    let constants = unknowns.nodes.iter().rev().filter_map(|node| node.constant());
    let integers = constants.flat_map(|x| [x.numerator, x.denominator]).map(i64::unsigned_abs).filter(|&n| n > 0);
    let mut multipliers = vec![1];
    for odd in integers.map(|n| n >> n.trailing_zeros()) {
        if multipliers.len() < MAX_MULTIPLIERS && !multipliers.contains(&odd) {
            multipliers.push(odd);
        }
    }
    multipliers
}

/// The node as a linear function of a deeper one, if one of its operands is a constant.
fn linear_shape(unknowns: &Unknowns, shapes: &[Linear], unknown: Unknown) -> Option<Linear> {
    let Definition::Binary(op, a, b) = unknowns.node(unknown).definition else { return None };
    let (zero, one) = (Fraction::ZERO, Fraction::ONE);
    let (left, right) = (shapes[a as usize], shapes[b as usize]);
    match (op, unknowns.node(a).constant(), unknowns.node(b).constant()) {
        (Add | Sub, None, Some(constant)) => left.mapped(one, zero.apply(op, constant)?),
        (Mul | Div, None, Some(constant)) => left.mapped(one.apply(op, constant)?, zero),
        (Add | Sub, Some(constant), None) => right.mapped(zero.apply(op, one)?, constant),
        (Mul, Some(constant), None) => right.mapped(constant, zero),
        _ => None,
    }
}

fn approximate(unknowns: &Unknowns, unknown: Unknown) -> f64 {
    let enclosure = unknowns.node(unknown).enclosure;
    (enclosure.lower() + enclosure.upper()) / 2.0
}

/// Keys use half of the bits, which leaves the rest for rounding errors.
fn keys(ball: &Ball, multipliers: &[u64], precision: u64) -> Vec<Key> {
    let bits = precision / 2;
    let size = match ball.sign() {
        Some(sign) if sign.is_lt() => ball.clone().negated(),
        Some(sign) if sign.is_gt() => ball.clone(),
        _ => return Vec::new(),
    };
    let top = size.reach().ceiling_exponent();
    let mantissa = size.mid_in_units(top - precision as i64);
    let leading_bits = |n: BigInt| FxBuildHasher.hash_one(&n >> n.bits().saturating_sub(bits));
    let mut keys: Vec<Key> = multipliers.iter().map(|&odd| Key::Mantissa(leading_bits(&mantissa * odd))).collect();
    if top.unsigned_abs() < bits / 2 {
        let mask = (BigInt::one() << bits) - 1;
        let above_whole: BigInt = size.mid_in_units(-(bits as i64)) & &mask;
        let below_whole: BigInt = mask - &above_whole;
        keys.push(Key::DistanceToWhole(FxBuildHasher.hash_one(above_whole.min(below_whole))));
    }
    keys
}

/// Scales and offsets that may take `from` to `to`, which share `key`.
fn relations(key: Key, to: f64, from: f64) -> Vec<(Fraction, Fraction)> {
    match key {
        Key::Mantissa(_) => Fraction::guess(to / from).map(|scale| (scale, Fraction::ZERO)).into_iter().collect(),
        Key::DistanceToWhole(_) => {
            let offset = |sign: i64| Fraction::whole((to - sign as f64 * from).round() as i64);
            [1, -1].map(|sign| (Fraction::whole(sign), offset(sign))).into()
        }
    }
}
