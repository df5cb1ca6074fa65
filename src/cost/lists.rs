//! Lists and maps. Taking an item out builds nothing, so sorting, filtering and choosing add no cost.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::ints::Int;
use super::quantity::{Measure, Quantity};
use super::symbols::About;
use super::value::{Envelope, Kind, Many, Value};
use crate::check::types::Type;
use crate::syntax::source::Location;
use crate::syntax::tree::Arithmetic;

/// An item of a list this short is the join of them all, which keeps what they have in common.
const MAX_JOINED_ITEMS: usize = 8;

/// The fields of the record that describes a map.
pub(super) const KEYS: usize = 0;
pub(super) const VALUES: usize = 1;

impl Analyzer<'_> {
    /// A list, with its items no longer told apart.
    pub(super) fn as_many(&mut self, list: &Value) -> Rc<Many> {
        match list {
            Value::Many(many) => many.clone(),
            Value::Parts(Kind::List, items) => {
                let level = self.level_of(items);
                Rc::new(Many { length: Int::known(items.len()), item: self.covering_all(items, level), level })
            }
            _ => {
                let envelope = self.envelope(&[list]);
                let length = Int::up_to(envelope.length.clone(), true, envelope.level);
                Rc::new(Many { length, level: envelope.level, item: Some(envelope.into()) })
            }
        }
    }

    /// Some item of a list. An empty one has none, and asking for one stops the run.
    pub(super) fn any_item(&mut self, list: &Value) -> Option<Value> {
        match list {
            Value::Parts(Kind::List, items) if items.len() <= MAX_JOINED_ITEMS => {
                let (first, rest) = items.split_first()?;
                Some(rest.iter().fold(first.clone(), |all, item| self.join(&all, item)))
            }
            _ => self.as_many(list).item.as_ref().map(|item| self.one_of(item)),
        }
    }

    /// One of the values that `item` describes. Its terms are new, so that two picks are never taken for the same one.
    pub(super) fn one_of(&mut self, item: &Value) -> Value {
        let level = self.level;
        self.mapped(item, level, &mut |this, part| {
            this.with_bounds(part, level, &|_, bound| bound.clone(), &mut |this, term| {
                this.terms.choice(vec![term], level)
            })
        })
    }

    /// A part of a record, or of a list at a known index.
    pub(super) fn field(&mut self, value: &Value, index: usize, ty: &Type) -> Value {
        match value {
            Value::Parts(_, parts) if index < parts.len() => parts[index].clone(),
            _ => {
                let envelope = self.envelope(&[value]);
                self.pick(&envelope, ty)
            }
        }
    }

    /// The length of a list or a map. That of text is not followed, and so is named. An envelope may be text.
    pub(super) fn length(&mut self, collection: &Value, at: Location) -> Int {
        match collection {
            Value::Parts(Kind::List, items) => Int::known(items.len()),
            Value::Parts(Kind::Record, map) if !map.is_empty() => self.length(&map[KEYS], at),
            Value::Many(many) => many.length.clone(),
            _ => Int::up_to(self.symbols.name(About::Value(Measure::Size), at), true, self.level),
        }
    }

    pub(super) fn concatenated(&mut self, first: &Value, second: &Value) -> Value {
        if let (Value::Parts(Kind::List, xs), Value::Parts(Kind::List, ys)) = (first, second)
            && self.work.may_inline()
        {
            self.work.steps += (xs.len() + ys.len()) as u64;
            return Value::list(xs.iter().chain(ys.iter()).cloned());
        }
        let [xs, ys] = [first, second].map(|list| self.as_many(list));
        let length = self.on_ints(Arithmetic::Add, &xs.length, &ys.length);
        let item = match (&xs.item, &ys.item) {
            (Some(x), Some(y)) => Some(self.join(x, y)),
            (x, y) => x.clone().or_else(|| y.clone()),
        };
        Value::many(length, item, self.level)
    }

    pub(super) fn pushed(&mut self, list: Value, item: &Value) -> Value {
        match list {
            Value::Parts(Kind::List, mut items) => {
                self.work.steps += if Rc::strong_count(&items) > 1 { items.len() as u64 / 16 } else { 0 };
                Rc::make_mut(&mut items).push(item.clone());
                Value::Parts(Kind::List, items)
            }
            list => {
                let many = self.as_many(&list);
                let length = self.on_ints(Arithmetic::Add, &many.length, &Int::known(1));
                self.admitting(&many, item, length)
            }
        }
    }

    /// A list of this length, that may hold `item` besides what `many` holds.
    pub(super) fn admitting(&mut self, many: &Many, item: &Value, length: Int) -> Value {
        let item = many.item.as_ref().map_or_else(|| item.clone(), |old| self.join(old, item));
        Value::many(length, Some(item), self.level)
    }

    /// Some of a list's items.
    pub(super) fn shortened(&mut self, list: &Value, at_most: Option<Quantity>) -> Value {
        let many = self.as_many(list);
        let length = at_most.filter(|length| length.number().is_some()).unwrap_or_else(|| many.length.size());
        Value::many(Int::up_to(length, true, self.level), many.item.clone(), self.level)
    }

    /// The last item, if there is one, and the list without it.
    pub(super) fn popped(&mut self, list: Value) -> [Value; 2] {
        match list {
            Value::Parts(Kind::List, mut items) => {
                [Rc::make_mut(&mut items).pop().map_or(Value::None, Value::wrapped), Value::Parts(Kind::List, items)]
            }
            list => [
                self.any_item(&list).map_or(Value::None, |item| Value::Maybe(item.into())),
                self.shortened(&list, None),
            ],
        }
    }

    pub(super) fn map_of(&mut self, keys: Vec<Value>, values: Vec<Value>) -> Value {
        // Keys may repeat, so their number is only a bound.
        Value::record([keys, values].map(|all| self.shortened(&Value::list(all), None)))
    }

    /// The keys or the values of a map, as a list.
    pub(super) fn column(&mut self, map: &Value, which: usize) -> Value {
        match map {
            Value::Parts(Kind::Record, columns) => columns[which].clone(),
            _ => Envelope { level: self.level, ..self.envelope(&[map]) }.into(),
        }
    }
}
