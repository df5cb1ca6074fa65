//! Abstract interpretation of nodes. `None` means that control does not get past one.
//!
//! Nodes must be followed in the order in which `vm/compile.rs` evaluates them, and must build the terms that it would.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::frames::CallSite;
use super::ints::{Int, range_length};
use super::value::{Kind, State, Value};
use crate::check::program::{Binding, Node, NodeId, Slot};
use crate::check::types::Type;
use crate::real::Operator;
use crate::syntax::deeper;
use crate::syntax::tree::Comparison;

/// Longer ranges are not written out.
const MAX_LISTED_RANGE: i64 = 2000;

impl Analyzer<'_> {
    /// The variables that a node may change, apart from those that it defines.
    pub(super) fn written(&mut self, id: NodeId) -> Rc<[Slot]> {
        if let Some(known) = self.memory.writes.get(&id) {
            return known.clone();
        }

        let program = self.program;
        let mut written = Vec::new();
        let mut defined = Vec::new();
        let mut pending = vec![id];
        while let Some(node) = pending.pop() {
            match &program[node].node {
                Node::If(..) | Node::While(..) | Node::For(..) if node != id => {
                    written.extend(deeper(|| self.written(node)).iter())
                }
                other => {
                    if let Node::Let(binding, _) = other {
                        defined.extend(binding.slots());
                    }
                    written.extend(program.places_written(node).into_iter().filter_map(|place| program.root_of(place)));
                    pending.extend(other.children());
                }
            }
        }

        written.sort_unstable();
        written.dedup();
        written.retain(|slot| !defined.contains(slot));
        self.memory.writes.entry(id).or_insert(written.into()).clone()
    }

    pub(super) fn eval(&mut self, id: NodeId) -> Option<Value> {
        if self.unwinding_to.is_some() {
            return None;
        }
        self.work.steps += 1;
        let value = deeper(|| self.eval_here(id))?;
        let value = self.shaped(value, &self.program[id].ty);
        if self.is_recording {
            self.notes.observed.insert(id, value.clone());
        }
        Some(value)
    }

    /// Generic code may pass envelopes around. Where the type is known again, they take its shape.
    pub(super) fn shaped(&mut self, value: Value, ty: &Type) -> Value {
        match (&value, self.program.unifier.shallow(ty)) {
            (_, Type::Generic(_) | Type::Any | Type::Error | Type::Unknown(_)) => value,
            (Value::Envelope(envelope), _) => self.pick(envelope, ty),
            _ => value,
        }
    }

    pub(super) fn eval_all(&mut self, nodes: &[NodeId]) -> Option<Vec<Value>> {
        nodes.iter().map(|&node| self.eval(node)).collect()
    }

    fn eval_here(&mut self, id: NodeId) -> Option<Value> {
        let program = self.program;
        let ty = &program[id].ty;
        let site = CallSite { at: program[id].at, ty };
        Some(match &program[id].node {
            _ if *ty == Type::Error || matches!(program[id].node, Node::Error) => {
                program[id].node.children().for_each(|child| _ = self.eval(child));
                self.unbounded("the code has an error")
            }
            Node::Error | Node::Str(_) => Value::Plain,
            Node::None => Value::None,
            Node::Bool(value) => Value::Bool(*value),
            Node::Int(n) => Value::Int(Int::Known(n.clone())),
            Node::Decimal(decimal) => {
                let (above, below) = decimal.quotient();
                let above = self.terms.leaf(above);
                let below = below.map(|below| self.terms.leaf(below));
                Value::Real(below.map_or(above, |below| self.terms.binary(Operator::Div, above, below)))
            }
            Node::Text(parts) => self.eval_all(parts).map(|_| Value::Plain)?,
            Node::Local(slot) => self.frame().slots[*slot as usize].clone(),
            Node::Global(slot) => match &self.frames[0].slots[*slot as usize] {
                Value::Plain if program.holds_reals(ty) || program.type_of(id).contains(&|part| *part == Type::Int) => {
                    self.unbounded("a variable has no value yet")
                }
                value => value.clone(),
            },
            Node::Closure(function, captures) => {
                let captured = self.state(captures);
                if self.is_recording && program[*function].is_closure {
                    self.observe_closure(*function, &captured);
                }
                Value::Parts(Kind::Closure(*function), captured.into())
            }
            Node::Record(structure, fields) => {
                let is_recursive = structure.is_some_and(|id| self.is_recursive(id));
                Value::Parts(if is_recursive { Kind::Recursive } else { Kind::Record }, self.eval_all(fields)?.into())
            }
            Node::List(items) => Value::list(self.eval_all(items)?),
            Node::Map(entries) => {
                let entries = self.eval_all(entries)?;
                let [keys, values] = [0, 1].map(|first| entries.iter().skip(first).step_by(2).cloned().collect());
                self.map_of(keys, values)
            }
            Node::Polyhedron(declaration, numbers) => {
                let numbers = Value::list(self.eval_all(numbers)?);
                self.declared_polyhedron(declaration, numbers, site)?
            }
            Node::Range(from, to) => self.eval_ints([*from, *to]).map(|[from, to]| self.range(&from, &to))?,
            Node::Widen(inner, widening) => self.eval(*inner).map(|value| self.widen(&value, widening))?,
            Node::Not(inner) => match self.eval(*inner)? {
                Value::Bool(value) => Value::Bool(!value),
                _ => Value::Plain,
            },
            Node::Unwrap(inner) => present(self.eval(*inner)?)?,
            Node::Arithmetic(op, a, b) => {
                let (a, b) = (self.eval(*a)?, self.eval(*b)?);
                self.arithmetic(*op, &a, &b, site)
            }
            Node::Compare(op, a, b) => {
                let (a, b) = (self.eval(*a)?, self.eval(*b)?);
                self.compared(site.at, &a, &b);
                compare(*op, &a, &b).map_or(Value::Plain, Value::Bool)
            }
            Node::Contains(item, collection) => {
                let item = self.eval(*item)?;
                let collection = self.eval(*collection)?;
                if !item.reals().terms.is_empty() {
                    self.compared(site.at, &item, &collection);
                }
                Value::Plain
            }
            Node::OrElse(optional, fallback) => {
                let value = self.eval(*optional)?;
                self.branch(id, is_present(&value), |_| present(value.clone()), |this| this.eval(*fallback))?
            }
            Node::Field(base, index) => self.eval(*base).map(|base| self.field(&base, *index as usize, ty))?,
            Node::Property(base, name) => {
                let owner = self.eval(*base)?;
                self.property(owner, &program[*base].ty, name, site)?
            }
            Node::Index(base, index) => self.indexed(*base, *index)?,
            Node::Slice(list, from, to) => {
                let list = self.eval(*list)?;
                let [from, to] = self.eval_ints([*from, *to])?;
                self.slice(&list, &from, &to)
            }
            Node::Call(function, arguments) => self.call_node(*function, arguments, site)?,
            Node::CallValue(callee, arguments) => {
                let callee = self.eval(*callee)?;
                let arguments = self.eval_all(arguments)?;
                self.call_value(&callee, arguments, site)?
            }
            Node::Let(binding, value) => {
                let value = self.eval(*value)?;
                self.bind(binding, value);
                Value::Plain
            }
            Node::Matches(binding, optional) => {
                let value = self.eval(*optional)?;
                let known = is_present(&value);
                present(value).into_iter().for_each(|inner| self.bind(binding, inner));
                known.map_or(Value::Plain, Value::Bool)
            }
            Node::Assign(place, op, value) => self.assign(*place, *op, *value).map(|()| Value::Plain)?,
            Node::If(test, then, otherwise) => {
                let known = if let Value::Bool(known) = self.eval(*test)? { Some(known) } else { None };
                self.branch(id, known, |this| this.eval(*then), |this| this.eval(*otherwise))?
            }
            Node::While(..) | Node::For(..) => self.run_loop(id).map(|()| Value::Plain)?,
            Node::Block(nodes) => nodes.iter().try_fold(Value::Plain, |_, &node| self.eval(node))?,
            Node::Break | Node::Continue => {
                self.leave_round(matches!(program[id].node, Node::Break));
                return None;
            }
            Node::Return(value) => {
                let value = self.eval(*value)?;
                self.leave(value);
                return None;
            }
        })
    }

    pub(super) fn eval_ints(&mut self, nodes: [NodeId; 2]) -> Option<[Int; 2]> {
        let values = [self.eval(nodes[0])?, self.eval(nodes[1])?];
        Some(values.map(|value| self.int(&value)))
    }

    fn range(&mut self, from: &Int, to: &Int) -> Value {
        let is_short = |&(from, to): &(i64, i64)| to.saturating_sub(from) <= MAX_LISTED_RANGE && self.work.may_unroll();
        if let Some((from, to)) = from.small().zip(to.small()).filter(is_short) {
            return Value::list((from..to).inspect(|_| self.work.steps += 1).map(|n| Value::Int(Int::known(n))));
        }
        let level = from.level().max(to.level());
        let length = Int::up_to(range_length(from, to), true, level);
        Value::many(length, Some(Value::Int(Int::within(from, to, level))), level)
    }

    fn slice(&mut self, list: &Value, from: &Int, to: &Int) -> Value {
        if let Value::Parts(_, items) = list
            && let Some((from, to)) = from.small().zip(to.small())
            && let Some(items) = items.get(from as usize..to as usize)
        {
            return Value::list(items.iter().cloned());
        }
        self.shortened(list, Some(range_length(from, to)))
    }

    /// Records one way for the innermost loop's round to end, by `break` or by `continue`.
    fn leave_round(&mut self, is_break: bool) {
        let Some(mut exits) = self.frame().loops.pop() else { return };
        let state = self.state(&exits.written);
        let exit = if is_break { &mut exits.broken } else { &mut exits.continued };
        *exit = self.join_states(exit.take(), Some(state));
        self.frame().loops.push(exits);
    }

    /// Records one way for the current function to return.
    pub(super) fn leave(&mut self, result: Value) {
        let program = self.program;
        let frame = self.frame();
        let parameters = frame.callee.iter().flat_map(|callee| &program[callee.function].parameters);
        let lent =
            parameters.zip(&frame.slots).filter(|(parameter, _)| parameter.is_mutable).map(|(_, value)| value.clone());
        let outputs = std::iter::once(result).chain(lent).collect();

        let earlier = frame.returned.take();
        self.frame().returned = self.join_states(earlier, Some(outputs));
    }

    /// Takes the branch that is known to be taken, or else joins both.
    fn branch(
        &mut self,
        id: NodeId,
        known: Option<bool>,
        then: impl FnOnce(&mut Self) -> Option<Value>,
        otherwise: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        if let Some(known) = known {
            return if known { then(self) } else { otherwise(self) };
        }

        let written = self.written(id);
        let before = self.state(&written);
        let reentries_before = self.reentries;
        // The branch's value is joined as one more variable, after those that it writes.
        let outcome = |this: &mut Self, value: Value| -> State { [this.state(&written), vec![value]].concat() };
        self.doubts += 1;

        let first = then(self).map(|value| outcome(self, value));
        let first_reentries = self.reentries_passed_on(first.is_some(), reentries_before);

        self.restore(&written, before);
        let second = otherwise(self).map(|value| outcome(self, value));
        let second_reentries = self.reentries_passed_on(second.is_some(), reentries_before);

        self.reentries = first_reentries.max(second_reentries);
        // What follows a branch that may have left is as unsure as the branch itself.
        self.doubts -= u32::from(first.is_some() && second.is_some());
        let mut joined = self.join_states(first, second)?;
        let value = joined.pop();
        self.restore(&written, joined);
        value
    }

    pub(super) fn bind(&mut self, binding: &Binding, value: Value) {
        match binding {
            Binding::Slot(slot) => self.frame().slots[*slot as usize] = value,
            Binding::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let field = self.field(&value, index, &Type::Any);
                    self.bind(part, field);
                }
            }
        }
    }
}

/// Whether an optional holds a value, if that is known.
fn is_present(optional: &Value) -> Option<bool> {
    match optional {
        Value::None => Some(false),
        Value::Maybe(_) | Value::Envelope(_) | Value::Plain => None,
        _ => Some(true),
    }
}

/// What an optional holds, if it can hold anything.
fn present(optional: Value) -> Option<Value> {
    match optional {
        Value::None => None,
        Value::Maybe(inner) => Some((*inner).clone()),
        value => Some(value),
    }
}

/// Only Ints, Bools and `none` are compared here. No sign of a Real is ever decided.
fn compare(op: Comparison, a: &Value, b: &Value) -> Option<bool> {
    Some(op.holds(match (a, b) {
        (Value::Int(Int::Known(x)), Value::Int(Int::Known(y))) => x.cmp(y),
        (Value::Bool(x), Value::Bool(y)) => x.cmp(y),
        (Value::None, other) | (other, Value::None) => is_present(other)?.cmp(&false),
        _ => return None,
    }))
}
