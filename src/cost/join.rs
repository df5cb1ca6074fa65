//! The join of two descriptions: one that holds of either value.
//!
//! It keeps the structure that the two have in common. Where they differ, or its steps run out, it falls back on an
//! envelope, which holds of anything. Which value it is may change in any round, so a join has the current level.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::value::{Closure, Envelope, Kind, State, Value};
use crate::syntax::deeper;

/// One join takes at most this many steps. Parts can be shared, so a small value may spell out a huge tree.
const MAX_JOIN_STEPS: u64 = 20_000;

impl Analyzer<'_> {
    /// One value or the other.
    pub(super) fn join(&mut self, a: &Value, b: &Value) -> Value {
        self.join_until(a, b, self.work.steps + MAX_JOIN_STEPS)
    }

    /// The variables where two ways meet. A way that control cannot take has none.
    pub(super) fn join_states(&mut self, a: Option<State>, b: Option<State>) -> Option<State> {
        match (a, b) {
            (Some(a), Some(b)) => Some(a.iter().zip(&b).map(|(x, y)| self.join(x, y)).collect()),
            (a, b) => a.or(b),
        }
    }

    fn join_until(&mut self, a: &Value, b: &Value, last_step: u64) -> Value {
        self.work.steps += 1;
        let is_list = |value: &Value| matches!(value, Value::Parts(Kind::List, _) | Value::Many(_));
        let is_affordable = self.work.steps < last_step;
        match (a, b) {
            _ if a.is_same(b) => a.clone(),
            (Value::Bool(_) | Value::Plain, Value::Bool(_) | Value::Plain) => Value::Plain,
            (Value::None, maybe @ Value::Maybe(_)) | (maybe @ Value::Maybe(_), Value::None) => maybe.clone(),
            (Value::None, some) | (some, Value::None) => Value::Maybe(some.clone().into()),
            (Value::Maybe(x), Value::Maybe(y)) => Value::Maybe(self.join_inner(x, y, last_step).into()),
            (Value::Maybe(x), y) | (y, Value::Maybe(x)) => Value::Maybe(self.join_inner(x, y, last_step).into()),
            (Value::Real(x), Value::Real(y)) => Value::Real(self.terms.choice(vec![*x, *y], self.level)),
            (Value::Int(x), Value::Int(y)) => Value::Int(x.either(y, self.level)),
            (Value::Parts(kind, xs), Value::Parts(other_kind, ys))
                if kind == other_kind
                    && xs.len() == ys.len()
                    && is_affordable
                    && (*kind != Kind::List || self.work.may_inline()) =>
            {
                self.join_parts(*kind, xs, ys, last_step)
            }
            _ if is_affordable && is_list(a) && is_list(b) => self.join_lists(a, b, last_step),
            _ if is_affordable && !a.closures().is_empty() && !b.closures().is_empty() => {
                self.join_closures(a, b, last_step)
            }
            _ => Envelope { level: self.level, ..self.envelope(&[a, b]) }.into(),
        }
    }

    fn join_inner(&mut self, a: &Value, b: &Value, last_step: u64) -> Value {
        deeper(|| self.join_until(a, b, last_step))
    }

    fn join_parts(&mut self, kind: Kind, xs: &[Value], ys: &[Value], last_step: u64) -> Value {
        let parts = xs.iter().zip(ys).map(|(x, y)| self.join_inner(x, y, last_step));
        Value::Parts(kind, Rc::new(parts.collect()))
    }

    fn join_lists(&mut self, a: &Value, b: &Value, last_step: u64) -> Value {
        let [xs, ys] = [a, b].map(|list| self.as_many(list));
        let item = match (&xs.item, &ys.item) {
            (Some(x), Some(y)) => Some(self.join_inner(x, y, last_step)),
            (x, y) => x.clone().or_else(|| y.clone()),
        };
        Value::many(xs.length.either(&ys.length, self.level), item, self.level)
    }

    /// Two closures of one function become one, which stays a closure however little can be afforded.
    fn join_closures(&mut self, a: &Value, b: &Value, last_step: u64) -> Value {
        let mut closures: Vec<Value> = Vec::new();
        for Closure { function, captured } in a.closures().into_iter().chain(b.closures()) {
            let kind = Kind::Closure(function);
            match closures.iter_mut().find(|other| other.closures()[0].function == function) {
                Some(other) => *other = self.join_parts(kind, other.closures()[0].captured, captured, last_step),
                None => closures.push(Value::Parts(kind, captured.clone())),
            }
        }
        Value::Either(closures.into())
    }
}
