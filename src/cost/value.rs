//! What the analyzer knows about a value, and how two such descriptions are joined.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Analyzer;
use super::ints::Int;
use super::quantity::{Measure, Quantity};
use super::terms::{Counts, NO_PEAKS, Role, TermId, Terms};
use crate::check::program::FunctionId;
use crate::syntax::deeper;

/// One join takes at most this many steps. Parts can be shared, so a small value may spell out a huge tree.
const MAX_JOIN_STEPS: u64 = 20_000;

#[derive(Clone, Default)]
pub(super) enum Value {
    /// It holds no number: a Str, a Bool that is not known, or the like.
    #[default]
    Plain,
    Bool(bool),
    None,
    /// This, or `none`.
    Maybe(Rc<Value>),
    Int(Int),
    Real(TermId),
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
    pub level: u32,
}

/// A value of any shape, known only by bounds on everything in it.
#[derive(Clone)]
pub(super) struct Envelope {
    pub reals: Option<TermId>,
    /// The size and bits of its Ints.
    pub ints: Option<[Quantity; 2]>,
    /// The length of any list or tuple in it.
    pub length: Quantity,
    pub level: u32,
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
    pub fn closures(&self) -> Vec<(FunctionId, &Rc<Vec<Value>>)> {
        match self {
            Value::Parts(Kind::Closure(function), captured) => vec![(*function, captured)],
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
        let (mut all, mut next, mut seen) = (vec![self], 0, FxHashSet::default());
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

    /// One of the six figures that it keeps.
    pub fn measure(&self, terms: &Terms, measure: Measure) -> Quantity {
        match (measure, self.reals, &self.ints) {
            (peak, Some(term), _) if peak.is_peak() => terms[term].peaks[peak as usize].clone(),
            (peak, None, _) if peak.is_peak() => NO_PEAKS[peak as usize].clone(),
            (Measure::Size, _, Some([size, _])) => size.clone(),
            (Measure::IntBits, _, Some([_, bits])) => bits.clone(),
            (Measure::Length, ..) => self.length.clone(),
            _ => Quantity::ZERO,
        }
    }
}

impl From<Envelope> for Value {
    fn from(envelope: Envelope) -> Value {
        Value::Envelope(Rc::new(envelope))
    }
}

/// Gives the replacement for a part of a value, or none to have its own parts replaced.
pub(super) type Replace<'r, 'a> = &'r mut dyn FnMut(&mut Analyzer<'a>, &Value) -> Option<Value>;

impl<'a> Analyzer<'a> {
    /// A value about which nothing can be said.
    pub(super) fn unbounded(&mut self, reason: &str) -> Value {
        let none = Quantity::unbounded(reason);
        let counts = Counts { roots: none.clone(), nodes: none.clone() };
        let reals = self.terms.opaque(Vec::new(), [(); 3].map(|()| none.clone()), counts, Role::Computed, self.level);
        Envelope { reals: Some(reals), ints: Some([none.clone(), none.clone()]), length: none, level: self.level }
            .into()
    }

    /// How many of the enclosing loops some of these values may change with.
    pub(super) fn level_of(&mut self, values: &[Value]) -> u32 {
        let contents = values.iter().filter(|_| self.level > 0).flat_map(Value::contents);
        let levels: Vec<u32> = contents.map(|value| self.own_level(value)).collect();
        self.work.steps += levels.len() as u64;
        levels.into_iter().max().unwrap_or(0).min(self.level)
    }

    /// The level of a value apart from its parts. What holds no number has no record of when it was made.
    fn own_level(&self, value: &Value) -> u32 {
        match value {
            Value::Int(int) => int.level(),
            Value::Real(term) => self.terms[*term].level,
            Value::Many(many) => many.level.max(many.length.level()),
            Value::Envelope(envelope) => envelope.level,
            Value::Plain | Value::Maybe(_) | Value::Either(_) => self.level,
            Value::Bool(_) | Value::None | Value::Parts(..) => 0,
        }
    }

    /// Forgets the shape of some values.
    pub(super) fn envelope(&mut self, values: &[&Value]) -> Envelope {
        let (mut all, mut terms) = (Envelope::EMPTY, Vec::new());
        for value in values.iter().flat_map(|value| value.contents()) {
            self.work.steps += 1;
            all.level = all.level.max(self.own_level(value));
            let (ints, length) = match value {
                Value::Int(int) => (Some([int.size(), int.bits()]), Quantity::ZERO),
                Value::Parts(_, parts) => (None, (parts.len() as u64).into()),
                Value::Many(many) => (None, many.length.size()),
                Value::Envelope(inner) => {
                    terms.extend(inner.reals);
                    (inner.ints.clone(), inner.length.clone())
                }
                Value::Real(term) => {
                    terms.push(*term);
                    continue;
                }
                _ => continue,
            };
            all.ints = [all.ints, ints].into_iter().flatten().reduce(|[a, b], [c, d]| [a.max(&c), b.max(&d)]);
            all.length = all.length.max(&length);
        }
        terms.dedup();
        all.reals = if terms.len() > 1 { Some(self.terms.choice(terms, all.level)) } else { terms.pop() };
        all
    }

    /// One value or the other.
    pub(super) fn join(&mut self, a: &Value, b: &Value) -> Value {
        self.join_until(a, b, self.work.steps + MAX_JOIN_STEPS)
    }

    fn join_until(&mut self, a: &Value, b: &Value, last_step: u64) -> Value {
        self.work.steps += 1;
        let is_list = |value: &Value| matches!(value, Value::Parts(Kind::List, _) | Value::Many(_));
        let is_affordable = self.work.steps < last_step;
        let join = |this: &mut Self, x: &Value, y: &Value| deeper(|| this.join_until(x, y, last_step));
        match (a, b) {
            _ if a.is_same(b) => a.clone(),
            (Value::Bool(_) | Value::Plain, Value::Bool(_) | Value::Plain) => Value::Plain,
            (Value::None, maybe @ Value::Maybe(_)) | (maybe @ Value::Maybe(_), Value::None) => maybe.clone(),
            (Value::None, some) | (some, Value::None) => Value::Maybe(some.clone().into()),
            (Value::Maybe(x), Value::Maybe(y)) => Value::Maybe(join(self, x, y).into()),
            (Value::Maybe(x), y) | (y, Value::Maybe(x)) => Value::Maybe(join(self, x, y).into()),
            (Value::Real(x), Value::Real(y)) => Value::Real(self.terms.choice(vec![*x, *y], self.level)),
            (Value::Int(x), Value::Int(y)) => Value::Int(x.either(y, self.level)),
            (Value::Parts(kind, xs), Value::Parts(other_kind, ys))
                if kind == other_kind
                    && xs.len() == ys.len()
                    && is_affordable
                    && (*kind != Kind::List || self.work.may_inline()) =>
            {
                Value::Parts(*kind, Rc::new(xs.iter().zip(ys.iter()).map(|(x, y)| join(self, x, y)).collect()))
            }
            _ if is_affordable && is_list(a) && is_list(b) => {
                let [xs, ys] = [a, b].map(|list| self.as_many(list));
                let item = match (&xs.item, &ys.item) {
                    (Some(x), Some(y)) => Some(join(self, x, y)),
                    (x, y) => x.clone().or_else(|| y.clone()),
                };
                Value::many(xs.length.either(&ys.length, self.level), item, self.level)
            }
            _ if is_affordable && !a.closures().is_empty() && !b.closures().is_empty() => {
                let mut closures: Vec<Value> = Vec::new();
                for (function, captured) in a.closures().into_iter().chain(b.closures()) {
                    let closure = Value::Parts(Kind::Closure(function), captured.clone());
                    match closures.iter().position(|other| other.closures()[0].0 == function) {
                        Some(place) => closures[place] = self.join_captures(&closures[place], &closure, last_step),
                        None => closures.push(closure),
                    }
                }
                Value::Either(closures.into())
            }
            _ => Envelope { level: self.level, ..self.envelope(&[a, b]) }.into(),
        }
    }

    /// Two closures of one function, as one that stays a closure however little can be afforded.
    fn join_captures(&mut self, a: &Value, b: &Value, last_step: u64) -> Value {
        let [(function, xs), (_, ys)] = [a, b].map(|closure| closure.closures()[0]);
        let captured = xs.iter().zip(ys.iter()).map(|(x, y)| deeper(|| self.join_until(x, y, last_step)));
        Value::Parts(Kind::Closure(function), Rc::new(captured.collect()))
    }

    /// A value of the same shape, with the parts that `replace` gives. Its lists vary with `level` loops.
    pub(super) fn mapped(&mut self, value: &Value, level: u32, replace: Replace<'_, 'a>) -> Value {
        self.mapped_once(value, level, replace, &mut FxHashMap::default())
    }

    fn mapped_once(
        &mut self,
        value: &Value,
        level: u32,
        replace: Replace<'_, 'a>,
        done: &mut FxHashMap<usize, Value>,
    ) -> Value {
        self.work.steps += 1;
        if let Some(known) = value.address().and_then(|address| done.get(&address)) {
            return known.clone();
        }
        let new = replace(self, value).unwrap_or_else(|| {
            let mut inner = |part: &Value| deeper(|| self.mapped_once(part, level, replace, done));
            match value {
                Value::Maybe(held) => Value::Maybe(inner(held).into()),
                Value::Parts(kind, parts) => Value::Parts(*kind, Rc::new(parts.iter().map(inner).collect())),
                Value::Either(closures) => Value::Either(Rc::new(closures.iter().map(inner).collect())),
                Value::Many(many) => {
                    let (length, item) = (inner(&Value::Int(many.length.clone())), many.item.as_ref().map(&mut inner));
                    Value::many(self.int(&length), item, level)
                }
                _ => value.clone(),
            }
        });
        done.extend(value.address().map(|address| (address, new.clone())));
        new
    }

    /// The same shape, with each bound changed by `bound` and each term by `term`.
    pub(super) fn with_bounds(
        &mut self,
        value: &Value,
        level: u32,
        bound: &dyn Fn(&Self, &Quantity) -> Quantity,
        term: &mut dyn FnMut(&mut Self, TermId) -> TermId,
    ) -> Option<Value> {
        Some(match value {
            Value::Real(inner) => Value::Real(term(self, *inner)),
            Value::Int(Int::Bounded(int)) => {
                Value::Int(Int::bounded(bound(self, &int.size), bound(self, &int.bits), int.is_natural, level))
            }
            Value::Envelope(envelope) => Envelope {
                ints: envelope.ints.as_ref().map(|ints| ints.each_ref().map(|each| bound(self, each))),
                length: bound(self, &envelope.length),
                reals: envelope.reals.map(|inner| term(self, inner)),
                level,
            }
            .into(),
            _ => return None,
        })
    }

    /// The leaf that an Int becomes.
    pub(super) fn leaf(&mut self, int: &Int) -> TermId {
        match int {
            Int::Known(n) => self.terms.leaf(n.clone()),
            Int::Bounded(bound) => *bound.leaf.get_or_init(|| self.leaves(&bound.bits, Quantity::ONE, bound.level)),
        }
    }

    pub(super) fn leaves(&mut self, bits: &Quantity, count: Quantity, level: u32) -> TermId {
        let peaks = [Quantity::ZERO, Quantity::ONE, bits.max(&Quantity::ONE)];
        self.terms.opaque(Vec::new(), peaks, Counts { roots: Quantity::ZERO, nodes: count }, Role::Computed, level)
    }

    /// A number as a term. For a value with several numbers, any one of them.
    pub(super) fn real(&mut self, value: &Value) -> TermId {
        match value {
            Value::Real(term) => *term,
            Value::Int(int) => self.leaf(int),
            _ => {
                let envelope = self.envelope(&[value]);
                let leaf = envelope.ints.map(|[_, bits]| self.leaves(&bits, Quantity::ONE, self.level));
                self.terms.choice(envelope.reals.into_iter().chain(leaf).collect(), self.level)
            }
        }
    }

    pub(super) fn int(&mut self, value: &Value) -> Int {
        match value {
            Value::Int(int) => int.clone(),
            _ => {
                let [size, bits] = self.envelope(&[value]).ints.unwrap_or([Quantity::ZERO; 2]);
                Int::bounded(size, bits, false, self.level)
            }
        }
    }
}
