//! Shapes: the part of a value's description that stays put while a loop changes its numbers.
//!
//! A shape cuts a value into leaves, each of which is bounded by itself. So the fields of the structs in a list are
//! told apart, although the list's items are not.

use std::rc::Rc;

use super::Analyzer;
use super::ints::Int;
use super::value::{Envelope, Kind, Value};
use crate::check::program::FunctionId;

/// Below this depth everything is one leaf. So shapes can widen only finitely often.
const MAX_DEPTH: usize = 14;
/// So is a value with more parts than this, counting shared ones again.
const MAX_PARTS: usize = 50_000;

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    /// It is the same in every round, and has no leaves.
    Fixed,
    /// No value has been seen, as for the items of an empty list.
    Vacant,
    Plain,
    Int {
        is_natural: bool,
    },
    Real,
    Optional(Box<Shape>),
    Record(Vec<Shape>),
    Many {
        length: Box<Shape>,
        item: Box<Shape>,
    },
    /// The functions that it may be, in order, each with the shapes of its captured values.
    Functions(Vec<(FunctionId, Vec<Shape>)>),
    Envelope {
        has_reals: bool,
        has_ints: bool,
    },
}

/// What kind of leaf is to be built.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub has_reals: bool,
    pub has_ints: bool,
    pub has_lists: bool,
    /// Whether it stands for one number, and not for all those of a list.
    pub is_single: bool,
}

const COUNT: Shape = Shape::Int { is_natural: true };

impl Shape {
    /// The narrowest shape without a fixed part that `value` has.
    pub fn of(value: &Value) -> Shape {
        Shape::within(value, 0, &mut { MAX_PARTS })
    }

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
                    match functions.binary_search_by_key(&function, |known| known.0) {
                        Ok(place) => functions[place].1 = pairwise(std::mem::take(&mut functions[place].1), captured),
                        Err(place) => functions.insert(place, (function, captured)),
                    }
                }
                Shape::Functions(functions)
            }
            (a, b) => {
                let leaves = [a.leaves(), b.leaves()].concat();
                let (has_reals, has_ints) =
                    (leaves.iter().any(|leaf| leaf.has_reals), leaves.iter().any(|leaf| leaf.has_ints));
                Shape::Envelope { has_reals, has_ints }
            }
        }
    }

    /// A shape at least as wide as this one that covers `after` too. What is fixed stays so where `after` is the same as
    /// `before`, which is what a round began with.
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
                if xs.len() == ys.len() && Shape::of(before).leaves().len() < MAX_PARTS / 50 =>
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

    /// Adds to `found`, for each leaf in turn, all the parts of `values` that it stands for. They must have this shape.
    fn cut(&self, values: Vec<Value>, found: &mut Vec<Vec<Value>>) {
        let column = |rows: &[&Rc<Vec<Value>>], index: usize| rows.iter().map(|row| row[index].clone()).collect();
        match self {
            Shape::Fixed | Shape::Vacant | Shape::Plain => {}
            Shape::Int { .. } | Shape::Real | Shape::Envelope { .. } => found.push(values),
            Shape::Optional(inner) => {
                let held = values.into_iter().filter_map(|value| match value {
                    Value::None => None,
                    Value::Maybe(held) => Some((*held).clone()),
                    present => Some(present),
                });
                inner.cut(held.collect(), found)
            }
            Shape::Record(parts) => {
                let rows =
                    values.iter().filter_map(|value| if let Value::Parts(_, row) = value { Some(row) } else { None });
                let rows: Vec<_> = rows.collect();
                parts.iter().enumerate().for_each(|(index, part)| part.cut(column(&rows, index), found));
            }
            Shape::Many { length, item } => {
                let (mut lengths, mut items) = (Vec::new(), Vec::new());
                for list in &values {
                    match list {
                        Value::Parts(_, all) => {
                            lengths.push(Value::Int(Int::known(all.len())));
                            items.extend(all.iter().cloned());
                        }
                        Value::Many(many) => {
                            lengths.push(Value::Int(many.length.clone()));
                            items.extend(many.item.clone());
                        }
                        _ => unreachable!("only lists have the shape of a list"),
                    }
                }
                length.cut(lengths, found);
                item.cut(items, found);
            }
            Shape::Functions(functions) => {
                for (function, captured) in functions {
                    let closures = values.iter().flat_map(Value::closures).filter(|closure| closure.0 == *function);
                    let rows: Vec<_> = closures.map(|closure| closure.1).collect();
                    captured.iter().enumerate().for_each(|(index, part)| part.cut(column(&rows, index), found));
                }
            }
        }
    }
}

impl Analyzer<'_> {
    /// For each leaf of a shape, bounds on what `values` hold there.
    pub(super) fn cut(&mut self, shape: &Shape, values: &[Value]) -> Vec<Envelope> {
        let mut found = Vec::new();
        shape.cut(values.to_vec(), &mut found);
        found.iter().map(|parts| self.envelope(&parts.iter().collect::<Vec<_>>())).collect()
    }

    /// The value that has these leaves, and is `fixed` where the shape says so. A vacant shape has no value.
    pub(super) fn assemble(
        &mut self,
        shape: &Shape,
        fixed: &Value,
        level: u32,
        leaves: &mut dyn Iterator<Item = Envelope>,
    ) -> Option<Value> {
        self.work.steps += 1;
        Some(match shape {
            Shape::Fixed => fixed.clone(),
            Shape::Vacant => return None,
            Shape::Plain => Value::Plain,
            Shape::Int { is_natural } => Value::Int(leaves.next()?.as_int(*is_natural, level)),
            Shape::Real => Value::Real(leaves.next()?.reals.unwrap_or_else(|| self.terms.choice(Vec::new(), level))),
            Shape::Envelope { .. } => Envelope { level, ..leaves.next()? }.into(),
            Shape::Optional(inner) => {
                self.assemble(inner, fixed, level, leaves).map_or(Value::None, |held| Value::Maybe(held.into()))
            }
            Shape::Record(parts) => {
                let given = if let Value::Parts(Kind::Record, given) = fixed { &given[..] } else { &[] };
                let each = parts.iter().enumerate().map(|(index, part)| {
                    self.assemble(part, given.get(index).unwrap_or(&Value::Plain), level, leaves).unwrap_or_default()
                });
                Value::record(each)
            }
            Shape::Many { length, item } => {
                let length = match (&**length, fixed) {
                    (Shape::Fixed, Value::Many(many)) => many.length.clone(),
                    (Shape::Fixed, Value::Parts(_, items)) => Int::known(items.len()),
                    _ => leaves.next()?.as_int(true, level),
                };
                Value::many(length, self.assemble(item, &Value::Plain, level, leaves), level)
            }
            Shape::Functions(functions) => {
                let mut closures = Vec::new();
                for (function, captured) in functions {
                    let each = captured.iter().map(|part| self.assemble(part, &Value::Plain, level, leaves));
                    closures.push(Value::Parts(
                        Kind::Closure(*function),
                        Rc::new(each.map(Option::unwrap_or_default).collect()),
                    ));
                }
                if closures.len() == 1 { closures.remove(0) } else { Value::Either(closures.into()) }
            }
        })
    }

    /// One description that covers all the items of a list. An empty one has none.
    pub(super) fn covering_all(&mut self, items: &[Value], level: u32) -> Option<Value> {
        if let [first, rest @ ..] = items
            && rest.iter().all(|item| item.is_same(first))
        {
            return Some(first.clone());
        }
        let room = &mut { MAX_PARTS };
        let shape = items.iter().map(|item| Shape::within(item, 0, room)).fold(Shape::Vacant, Shape::merged);
        let leaves = self.cut(&shape, items);
        self.assemble(&shape, &Value::Plain, level, &mut leaves.into_iter())
    }
}
