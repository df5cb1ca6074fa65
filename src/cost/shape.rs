//! Shapes: the part of a value's description that stays put while a loop changes its numbers.
//!
//! A shape cuts a value into leaves, each of which is bounded by itself. A list of `(Real, Int)` has three: its length,
//! all its Reals, and all its Ints. So the fields of the structs in a list are told apart, although its items are not.
//!
//! Shapes only ever widen, from `Fixed` and `Vacant` towards `Envelope`. Their depth is limited, so the search for one
//! that a round of a loop preserves comes to an end. This is the analyzer's only iteration to a fixed point; the
//! numbers in the leaves are solved for.

use super::ints::Int;
use super::quantity::Measure;
use super::value::{Kind, Value};
use crate::check::program::FunctionId;

/// Below this depth everything is one leaf. So shapes can widen only finitely often.
const MAX_DEPTH: usize = 14;
/// So is a value with more parts than this, counting shared ones again.
const MAX_PARTS: usize = 50_000;
/// A fixed record that has changed is widened field by field, if it has fewer leaves than this.
const MAX_SPLIT_LEAVES: usize = 1000;

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    /// It is the same in every round, and has no leaves.
    Fixed,
    /// No value has been seen, as for the items of an empty list.
    Vacant,
    /// It may change, but holds no number.
    Plain,
    Int {
        is_natural: bool,
    },
    Real,
    Optional(Box<Shape>),
    Record(Vec<Shape>),
    /// A list. Its length is `Fixed`, or a natural Int.
    Many {
        length: Box<Shape>,
        item: Box<Shape>,
    },
    /// The functions that it may be, in order, each with the shapes of its captured values.
    Functions(Vec<(FunctionId, Vec<Shape>)>),
    /// One leaf for everything in a value of any structure.
    Envelope {
        has_reals: bool,
        has_ints: bool,
    },
}

/// What one leaf of a shape can hold.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub has_reals: bool,
    pub has_ints: bool,
    pub has_lists: bool,
    /// Whether it stands for one number, and not for all those of a list.
    pub is_single: bool,
}

impl Leaf {
    /// Whether a measure applies to it.
    pub fn has(self, measure: Measure) -> bool {
        match measure {
            Measure::Size | Measure::IntBits => self.has_ints,
            Measure::Length => self.has_lists,
            _ => self.has_reals,
        }
    }
}

const COUNT: Shape = Shape::Int { is_natural: true };

impl Shape {
    /// The narrowest shape without a fixed part that `value` has.
    pub fn of(value: &Value) -> Shape {
        Shape::within(value, 0, &mut { MAX_PARTS })
    }

    /// The same for several values.
    pub fn of_all(values: &[Value]) -> Shape {
        let room = &mut { MAX_PARTS };
        values.iter().map(|value| Shape::within(value, 0, room)).fold(Shape::Vacant, Shape::merged)
    }

    /// `room` is how many more parts may be told apart.
    fn within(value: &Value, depth: usize, room: &mut usize) -> Shape {
        *room = room.saturating_sub(1);
        let is_shapeless = depth >= MAX_DEPTH || *room == 0;
        let mut inner = |part: &Value| Shape::within(part, depth + 1, room);
        match value {
            Value::Plain | Value::Bool(_) => Shape::Plain,
            Value::Int(int) => Shape::Int { is_natural: int.is_natural() },
            Value::Real(_) => Shape::Real,
            Value::Envelope(envelope) => {
                Shape::Envelope { has_reals: envelope.reals.is_some(), has_ints: envelope.ints.is_some() }
            }
            Value::Parts(Kind::Recursive, _) => {
                Shape::Envelope { has_reals: !value.reals().terms.is_empty(), has_ints: true }
            }
            _ if is_shapeless => Shape::Envelope { has_reals: true, has_ints: true },
            Value::None => Shape::Optional(Shape::Vacant.into()),
            Value::Maybe(held) => Shape::Optional(inner(held).into()),
            Value::Parts(Kind::Record, parts) => Shape::Record(parts.iter().map(inner).collect()),
            Value::Parts(Kind::List, items) => Shape::Many {
                length: COUNT.into(),
                item: items.iter().map(inner).fold(Shape::Vacant, Shape::merged).into(),
            },
            Value::Many(many) => {
                Shape::Many { length: COUNT.into(), item: many.item.as_ref().map_or(Shape::Vacant, inner).into() }
            }
            Value::Parts(Kind::Closure(function), captured) => {
                Shape::Functions(vec![(*function, captured.iter().map(inner).collect())])
            }
            Value::Either(closures) => closures.iter().map(inner).fold(Shape::Vacant, Shape::merged),
        }
    }

    /// The narrowest shape that covers both. Neither may have a fixed part.
    fn merged(self, other: Shape) -> Shape {
        let pairwise = |xs: Vec<Shape>, ys: Vec<Shape>| xs.into_iter().zip(ys).map(|(x, y)| x.merged(y)).collect();
        match (self, other) {
            (Shape::Vacant, shape) | (shape, Shape::Vacant) => shape,
            (a, b) if a == b => a,
            (Shape::Int { .. }, Shape::Int { .. }) => Shape::Int { is_natural: false },
            (Shape::Optional(a), Shape::Optional(b)) => Shape::Optional(a.merged(*b).into()),
            (Shape::Optional(a), b) | (b, Shape::Optional(a)) => Shape::Optional(a.merged(b).into()),
            (Shape::Record(xs), Shape::Record(ys)) if xs.len() == ys.len() => Shape::Record(pairwise(xs, ys)),
            (Shape::Many { item: a, .. }, Shape::Many { item: b, .. }) => {
                Shape::Many { length: COUNT.into(), item: a.merged(*b).into() }
            }
            (Shape::Functions(mut functions), Shape::Functions(others)) => {
                for (function, captured) in others {
                    match functions.binary_search_by_key(&function, |(known, _)| *known) {
                        Ok(place) => {
                            let (_, known) = &mut functions[place];
                            *known = pairwise(std::mem::take(known), captured);
                        }
                        Err(place) => functions.insert(place, (function, captured)),
                    }
                }
                Shape::Functions(functions)
            }
            (a, b) => {
                let leaves = [a.leaves(), b.leaves()].concat();
                let has_reals = leaves.iter().any(|leaf| leaf.has_reals);
                let has_ints = leaves.iter().any(|leaf| leaf.has_ints);
                Shape::Envelope { has_reals, has_ints }
            }
        }
    }

    /// A shape at least as wide as this one that covers `after` too. What is fixed stays so where `after` is the same
    /// as `before`, which is what a round began with.
    pub fn covering(&self, before: &Value, after: &Value) -> Shape {
        let length_of = |list: &Value| match list {
            Value::Parts(Kind::List, items) => Some(Int::known(items.len())),
            Value::Many(many) => Some(many.length.clone()),
            _ => None,
        };
        let fieldwise = |shapes: &[Shape], xs: &[Value], ys: &[Value]| {
            Shape::Record(shapes.iter().zip(xs.iter().zip(ys)).map(|(shape, (x, y))| shape.covering(x, y)).collect())
        };
        match (self, before, after) {
            (Shape::Fixed, ..) if before.is_same(after) => Shape::Fixed,
            (Shape::Fixed, Value::Parts(Kind::Record, xs), Value::Parts(Kind::Record, ys))
                if xs.len() == ys.len() && Shape::of(before).leaves().len() < MAX_SPLIT_LEAVES =>
            {
                fieldwise(&vec![Shape::Fixed; xs.len()], xs, ys)
            }
            (Shape::Record(shapes), Value::Parts(Kind::Record, xs), Value::Parts(Kind::Record, ys))
                if shapes.len() == xs.len() && xs.len() == ys.len() =>
            {
                fieldwise(shapes, xs, ys)
            }
            _ => {
                let was_length_fixed = match self {
                    Shape::Many { length, .. } => **length == Shape::Fixed,
                    other => *other == Shape::Fixed,
                };
                let lengths = length_of(before).zip(length_of(after));
                let is_length_fixed = was_length_fixed && lengths.is_some_and(|(old, new)| old.is_same(&new));
                match self.loosened().merged(Shape::of(before)).merged(Shape::of(after)) {
                    Shape::Many { item, .. } if is_length_fixed => Shape::Many { length: Shape::Fixed.into(), item },
                    shape => shape,
                }
            }
        }
    }

    /// The same, with nothing said of the parts that were fixed.
    fn loosened(&self) -> Shape {
        match self {
            Shape::Fixed => Shape::Vacant,
            Shape::Record(parts) => Shape::Record(parts.iter().map(Shape::loosened).collect()),
            Shape::Many { item, .. } => Shape::Many { length: COUNT.into(), item: item.clone() },
            other => other.clone(),
        }
    }

    /// Its leaves, in the order in which `leaves.rs` cuts values and assembles them.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        self.add_leaves(true, &mut leaves);
        leaves
    }

    fn add_leaves(&self, is_single: bool, leaves: &mut Vec<Leaf>) {
        let number = |is_real: bool| Leaf { has_reals: is_real, has_ints: !is_real, has_lists: false, is_single };
        match self {
            Shape::Fixed | Shape::Vacant | Shape::Plain => {}
            Shape::Int { .. } => leaves.push(number(false)),
            Shape::Real => leaves.push(number(true)),
            &Shape::Envelope { has_reals, has_ints } => {
                leaves.push(Leaf { has_reals, has_ints, has_lists: true, is_single: false })
            }
            Shape::Optional(inner) => inner.add_leaves(is_single, leaves),
            Shape::Record(parts) => parts.iter().for_each(|part| part.add_leaves(is_single, leaves)),
            Shape::Many { length, item } => {
                length.add_leaves(is_single, leaves);
                item.add_leaves(false, leaves);
            }
            Shape::Functions(functions) => {
                functions.iter().flat_map(|(_, captured)| captured).for_each(|part| part.add_leaves(is_single, leaves))
            }
        }
    }
}
