//! Changing one description into another: an envelope, a term, an Int, or the same structure with other bounds.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::analyzer::Analyzer;
use super::ints::{Int, IntFigures};
use super::quantity::Quantity;
use super::terms::{Counts, Peaks, Role, TermId};
use super::value::{Envelope, Value};
use crate::syntax::deeper;

/// Gives the replacement for a part of a value, or none to have its own parts replaced.
pub(super) type Replace<'r, 'a> = &'r mut dyn FnMut(&mut Analyzer<'a>, &Value) -> Option<Value>;

impl<'a> Analyzer<'a> {
    /// A value about which nothing can be said.
    pub(super) fn unbounded(&mut self, reason: &str) -> Value {
        let none = Quantity::unbounded(reason);
        let counts = Counts { roots: none.clone(), nodes: none.clone() };
        let peaks = Peaks::from_fn(|_| none.clone());
        let reals = self.terms.opaque(Vec::new(), peaks, counts, Role::Computed, self.level);
        let ints = IntFigures::from_fn(|_| none.clone());
        Envelope { reals: Some(reals), ints: Some(ints), length: none, level: self.level }.into()
    }

    /// How many of the enclosing loops some of these values may change with.
    pub(super) fn level_of(&mut self, values: &[Value]) -> u32 {
        let contents = values.iter().filter(|_| self.level > 0).flat_map(Value::contents);
        let levels: Vec<u32> = contents.map(|value| self.own_level(value)).collect();
        self.work.steps += levels.len() as u64;
        levels.into_iter().max().unwrap_or(0).min(self.level)
    }

    /// The level of what a loop or a recursion makes from these inputs. It may call a recursion that is being solved,
    /// whose results are among nobody's inputs, so it is taken to change with that too.
    pub(super) fn level_of_results(&mut self, inputs: &[Value]) -> u32 {
        self.level_of(inputs).max(self.recursions.last().map_or(0, |recursion| recursion.level))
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
        let mut all = Envelope::EMPTY;
        let mut terms = Vec::new();
        for value in values.iter().flat_map(|value| value.contents()) {
            self.work.steps += 1;
            all.level = all.level.max(self.own_level(value));
            let (ints, length) = match value {
                Value::Int(int) => (Some(int.figures()), Quantity::ZERO),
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
            all.ints = [all.ints, ints].into_iter().flatten().reduce(|old, new| old.max(&new));
            all.length = all.length.max(&length);
        }

        terms.dedup();
        all.reals = if terms.len() > 1 { Some(self.terms.choice(terms, all.level)) } else { terms.pop() };
        all
    }

    /// A value of the same shape, with the parts that `replace` gives. Its lists vary with `level` loops.
    pub(super) fn mapped(&mut self, value: &Value, level: u32, replace: Replace<'_, 'a>) -> Value {
        self.mapped_once(value, level, replace, &mut FxHashMap::default())
    }

    /// `done` has the parts that have been replaced, by their address. So what was shared stays shared.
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
                    let length = inner(&Value::Int(many.length.clone()));
                    let item = many.item.as_ref().map(&mut inner);
                    Value::many(self.int(&length), item, level)
                }
                _ => value.clone(),
            }
        });
        done.extend(value.address().map(|address| (address, new.clone())));
        new
    }

    /// A number or an envelope, with each bound changed by `bound` and each term by `term`. Any other value gives none,
    /// so that this can serve as a [`Replace`].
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
                ints: envelope.ints.as_ref().map(|ints| ints.map(|each| bound(self, each))),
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

    /// A term for so many leaves, each of at most so many bits.
    pub(super) fn leaves(&mut self, bits: &Quantity, count: Quantity, level: u32) -> TermId {
        let peaks = Peaks { bits: bits.max(&Quantity::ONE), ..Peaks::LEAST };
        self.terms.opaque(Vec::new(), peaks, Counts::without_roots(count), Role::Computed, level)
    }

    /// A number as a term. For a value with several numbers, any one of them.
    pub(super) fn real(&mut self, value: &Value) -> TermId {
        match value {
            Value::Real(term) => *term,
            Value::Int(int) => self.leaf(int),
            _ => {
                let envelope = self.envelope(&[value]);
                let leaf = envelope.ints.map(|ints| self.leaves(&ints.bits, Quantity::ONE, self.level));
                self.terms.choice(envelope.reals.into_iter().chain(leaf).collect(), self.level)
            }
        }
    }

    /// A number as an Int. For a value with several Ints, any one of them.
    pub(super) fn int(&mut self, value: &Value) -> Int {
        match value {
            Value::Int(int) => int.clone(),
            _ => self.envelope(&[value]).as_int(false, self.level),
        }
    }
}
