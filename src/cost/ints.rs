//! What the analyzer knows about an Int: its value, or bounds on its size.

use std::cell::OnceCell;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::quantity::{Measure, Quantity};
use super::terms::TermId;

#[derive(Clone)]
pub(super) enum Int {
    Known(Rc<BigInt>),
    Bounded(Rc<IntBound>),
}

/// One Int whose value is not known. Copies of it share this, and so are known to be equal.
pub(super) struct IntBound {
    /// A bound on its absolute value.
    pub size: Quantity,
    /// A bound on its bit length. It stays useful where the size is too large to write down.
    pub bits: Quantity,
    /// Whether it is sure not to be negative.
    pub is_natural: bool,
    /// How many of the enclosing loops it may change with.
    pub level: u32,
    /// The one leaf that it becomes.
    pub leaf: OnceCell<TermId>,
}

/// Bounds on the absolute value and the bit length of each of several Ints.
#[derive(Clone)]
pub(super) struct IntFigures {
    pub size: Quantity,
    pub bits: Quantity,
}

impl IntFigures {
    pub const ZERO: IntFigures = IntFigures { size: Quantity::ZERO, bits: Quantity::ZERO };

    pub fn from_fn(figure: impl Fn(Measure) -> Quantity) -> IntFigures {
        IntFigures { size: figure(Measure::Size), bits: figure(Measure::IntBits) }
    }

    pub fn map(&self, change: impl Fn(&Quantity) -> Quantity) -> IntFigures {
        IntFigures { size: change(&self.size), bits: change(&self.bits) }
    }

    pub fn max(&self, other: &IntFigures) -> IntFigures {
        IntFigures { size: self.size.max(&other.size), bits: self.bits.max(&other.bits) }
    }
}

impl Int {
    pub fn known(n: impl Into<BigInt>) -> Int {
        Int::Known(Rc::new(n.into()))
    }

    /// The bits are worked out from the size, where that is a number or they have no bound of their own.
    pub fn bounded(size: Quantity, bits: Quantity, is_natural: bool, level: u32) -> Int {
        let bits = match (&size, &bits) {
            (Quantity::Number(_), _) | (Quantity::Formula(_), Quantity::Unbounded(_)) => bits_of(&size),
            _ => bits,
        };
        Int::Bounded(Rc::new(IntBound { bits, size, is_natural, level, leaf: OnceCell::new() }))
    }

    pub fn up_to(size: Quantity, is_natural: bool, level: u32) -> Int {
        let bits = bits_of(&size);
        Int::bounded(size, bits, is_natural, level)
    }

    /// Its value, if that is known and fits a word.
    pub fn small(&self) -> Option<i64> {
        if let Int::Known(n) = self { n.to_i64() } else { None }
    }

    pub fn size(&self) -> Quantity {
        match self {
            Int::Known(n) => Quantity::of(n.to_f64().map_or(f64::INFINITY, f64::abs)),
            Int::Bounded(bound) => bound.size.clone(),
        }
    }

    pub fn bits(&self) -> Quantity {
        match self {
            Int::Known(n) => n.bits().into(),
            Int::Bounded(bound) => bound.bits.clone(),
        }
    }

    pub fn figures(&self) -> IntFigures {
        IntFigures { size: self.size(), bits: self.bits() }
    }

    pub fn is_natural(&self) -> bool {
        match self {
            Int::Known(n) => !n.is_negative(),
            Int::Bounded(bound) => bound.is_natural,
        }
    }

    pub fn level(&self) -> u32 {
        if let Int::Bounded(bound) = self { bound.level } else { 0 }
    }

    /// Whether the two are sure to be the same number.
    pub fn is_same(&self, other: &Int) -> bool {
        match (self, other) {
            (Int::Known(a), Int::Known(b)) => a == b,
            (Int::Bounded(a), Int::Bounded(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Some Int from `from` up to `to`.
    pub fn within(from: &Int, to: &Int, level: u32) -> Int {
        match (from.is_natural(), to.small()) {
            (true, Some(to)) => Int::up_to((to.max(1) as u64 - 1).into(), true, level),
            (true, None) => Int::bounded(to.size(), to.bits(), true, level),
            (false, _) => Int::bounded(from.size().max(&to.size()), from.bits().max(&to.bits()), false, level),
        }
    }

    /// One or the other.
    pub fn either(&self, other: &Int, level: u32) -> Int {
        if self.is_same(other) {
            return self.clone();
        }
        let is_natural = self.is_natural() && other.is_natural();
        Int::bounded(self.size().max(&other.size()), self.bits().max(&other.bits()), is_natural, level)
    }
}

pub(super) fn bits_of(size: &Quantity) -> Quantity {
    size.plus(&Quantity::ONE).log()
}

/// A bound on the number of integers from `from` up to `to`.
pub(super) fn range_length(from: &Int, to: &Int) -> Quantity {
    match (from, to) {
        (Int::Known(from), Int::Known(to)) => Int::known((&**to - &**from).max(0.into())).size(),
        _ if from.is_natural() => to.size(),
        _ => to.size().plus(&from.size()),
    }
}
