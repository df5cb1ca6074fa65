//! What the analyzer knows about a value: the abstract domain.
//!
//! A description keeps as much structure as is known, and each variant further down says less. `[sqrt(2), 3 / 4]` is
//! `Parts` with two terms. Once a loop of unknown length pushes to it, it is `Many`: a bound on its length, and one
//! description for all its items. A value whose very structure is unknown is an `Envelope` of bounds.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ints::{Int, IntFigures, bits_of};
use super::quantity::{Measure, Quantity};
use super::terms::{Peaks, TermId, Terms};
use crate::check::program::FunctionId;

/// The values of some variables, or the outputs of a call.
pub(super) type State = Vec<Value>;

#[derive(Clone, Default)]
pub(super) enum Value {
    /// It holds no number: a Str, a Bool that is not known, or the like.
    #[default]
    Plain,
    Bool(bool),
    /// An optional that is sure to be absent. One that is sure to be present is described as what it holds.
    None,
    /// This, or `none`.
    Maybe(Rc<Value>),
    Int(Int),
    Real(TermId),
    /// A known number of parts, each with a description of its own.
    Parts(Kind, Rc<Vec<Value>>),
    Many(Rc<Many>),
    /// One of several closures, each of a different function.
    Either(Rc<Vec<Value>>),
    Envelope(Rc<Envelope>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A tuple or a struct. A map is the record of its keys and its values, as two lists.
    Record,
    /// A struct that can hold its own kind, and so has no fixed shape.
    Recursive,
    /// A list of known length.
    List,
    /// The parts are the captured values.
    Closure(FunctionId),
}

/// A list whose items are not told apart.
pub(super) struct Many {
    pub length: Int,
    /// It describes each item, and its terms hold the nodes of all of them. An empty list has none.
    pub item: Option<Value>,
    /// How many of the enclosing loops it may change with.
    pub level: u32,
}

/// A value of any shape, known only by bounds on everything in it.
#[derive(Clone)]
pub(super) struct Envelope {
    /// One term for all its Reals, if it can hold any.
    pub reals: Option<TermId>,
    pub ints: Option<IntFigures>,
    /// The length of any list or tuple in it.
    pub length: Quantity,
    /// How many of the enclosing loops it may change with.
    pub level: u32,
}

/// A function that a value may be.
#[derive(Clone, Copy)]
pub(super) struct Closure<'v> {
    pub function: FunctionId,
    pub captured: &'v Rc<Vec<Value>>,
}

impl Value {
    pub fn record(parts: impl IntoIterator<Item = Value>) -> Value {
        Value::Parts(Kind::Record, Rc::new(parts.into_iter().collect()))
    }

    pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
        Value::Parts(Kind::List, Rc::new(items.into_iter().collect()))
    }

    pub fn many(length: Int, item: Option<Value>, level: u32) -> Value {
        Value::Many(Rc::new(Many { length, item, level }))
    }

    /// An optional that may hold this value. It must not be taken for an absent one, even if the value is `none`.
    pub fn wrapped(self) -> Value {
        if matches!(self, Value::None | Value::Maybe(_)) { Value::Maybe(self.into()) } else { self }
    }

    /// The closures that it may be. There are none if it is no function, or not a known one.
    pub fn closures(&self) -> Vec<Closure<'_>> {
        match self {
            Value::Parts(Kind::Closure(function), captured) => vec![Closure { function: *function, captured }],
            Value::Either(closures) => closures.iter().flat_map(Value::closures).collect(),
            _ => Vec::new(),
        }
    }

    /// Where it lies in memory, if it has parts. Copies of a value share that.
    pub fn address(&self) -> Option<usize> {
        match self {
            Value::Maybe(inner) => Some(Rc::as_ptr(inner) as usize),
            Value::Parts(_, parts) | Value::Either(parts) => Some(Rc::as_ptr(parts) as usize),
            Value::Many(many) => Some(Rc::as_ptr(many) as usize),
            Value::Envelope(envelope) => Some(Rc::as_ptr(envelope) as usize),
            Value::Int(Int::Bounded(bound)) => Some(Rc::as_ptr(bound) as usize),
            _ => None,
        }
    }

    /// Whether one description serves for both, with no loss.
    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Plain, Value::Plain) | (Value::None, Value::None) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Real(a), Value::Real(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a.is_same(b),
            _ => self.address().is_some() && self.address() == other.address(),
        }
    }

    /// The value, and everything inside it. What is shared comes once.
    pub fn contents(&self) -> Vec<&Value> {
        let mut all = vec![self];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&value) = all.get(next) {
            match value {
                Value::Maybe(inner) => all.push(inner),
                Value::Many(many) if seen.insert(value.address()) => all.extend(&many.item),
                Value::Parts(_, parts) | Value::Either(parts) if seen.insert(value.address()) => {
                    all.extend(parts.iter())
                }
                _ => {}
            }
            next += 1;
        }
        all
    }

    pub fn reals(&self) -> Reals {
        let mut reals = Reals { terms: Vec::new(), are_all_there: true, are_single: true };
        for value in self.contents() {
            match value {
                Value::Real(term) => reals.terms.push(*term),
                Value::Envelope(envelope) => reals.terms.extend(envelope.reals),
                _ => {}
            }
            reals.are_single &= !matches!(value, Value::Many(_) | Value::Envelope(_));
            reals.are_all_there &= reals.are_single
                && !matches!(value, Value::Maybe(_) | Value::Either(_) | Value::Parts(Kind::Closure(_), _));
        }
        reals
    }
}

/// The terms of a value's Reals.
pub(super) struct Reals {
    pub terms: Vec<TermId>,
    /// Whether each stands for one Real at most, and not for all those of a list.
    pub are_single: bool,
    /// Whether, beyond that, the value is sure to hold each of them.
    pub are_all_there: bool,
}

impl Envelope {
    pub const EMPTY: Envelope = Envelope { reals: None, ints: None, length: Quantity::ZERO, level: 0 };

    /// An Int of at most this size.
    pub fn count(size: Quantity) -> Envelope {
        Envelope { ints: Some(IntFigures { bits: bits_of(&size), size }), ..Envelope::EMPTY }
    }

    /// Any one of its Ints.
    pub fn as_int(&self, is_natural: bool, level: u32) -> Int {
        let IntFigures { size, bits } = self.ints.clone().unwrap_or(IntFigures::ZERO);
        Int::bounded(size, bits, is_natural, level)
    }

    /// One of the figures that it keeps. Roots and nodes are not among them: they must be counted from `reals`.
    pub fn measure(&self, terms: &Terms, measure: Measure) -> Quantity {
        let no_reals = Peaks::LEAST;
        let no_ints = IntFigures::ZERO;
        let peaks = self.reals.map_or(&no_reals, |term| &terms[term].peaks);
        let ints = self.ints.as_ref().unwrap_or(&no_ints);
        match measure {
            Measure::Height => peaks.height.clone(),
            Measure::Degree => peaks.degree.clone(),
            Measure::Bits => peaks.bits.clone(),
            Measure::Size => ints.size.clone(),
            Measure::IntBits => ints.bits.clone(),
            Measure::Length => self.length.clone(),
            Measure::Roots | Measure::Nodes => Quantity::ZERO,
        }
    }
}

impl From<Envelope> for Value {
    fn from(envelope: Envelope) -> Value {
        Value::Envelope(Rc::new(envelope))
    }
}
