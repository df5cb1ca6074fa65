//! Abstract interpretation of nodes. `None` means that control does not get past one.

use std::rc::Rc;

use super::Analyzer;
use super::quantity::Quantity;
use super::value::{Heap, Int, Value};
use crate::check::program::{Binding, FunctionId, Node, NodeId, Slot};
use crate::check::types::{Former, Type};
use crate::real::Operator;
use crate::syntax::deeper;
use crate::syntax::tree::{Arithmetic, Comparison};

/// Longer ranges are not written out.
const MAX_LISTED_RANGE: i64 = 2000;

/// The values of some variables.
pub(super) type State = Vec<Value>;

#[derive(Default)]
pub(super) struct Frame {
    pub function: Option<FunctionId>,
    pub slots: Vec<Value>,
    /// The result and the `var` parameters, over all returns so far.
    pub returned: Option<State>,
    pub loops: Vec<Exits>,
    /// How many unsettled branches were open when it was called.
    pub doubts: u32,
}

/// The variables that a loop writes, and their values over all the `break`s and `continue`s so far.
pub(super) struct Exits {
    pub written: Rc<[Slot]>,
    pub broken: Option<State>,
    pub continued: Option<State>,
}

/// One step from a variable down to a part of it. An index may be unknown.
pub(super) struct Step {
    index: Option<usize>,
    /// The key, if this is a map, which may gain it.
    key: Option<Value>,
}

impl Analyzer<'_> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the top level is always there")
    }

    pub(super) fn slot_type(&self, slot: Slot) -> Type {
        let function = self.frames.last().and_then(|frame| frame.function);
        self.program
            .unifier
            .resolve(&function.map_or(&self.program.globals, |function| &self.program[function].slots)[slot as usize])
    }

    pub(super) fn state(&mut self, slots: &[Slot]) -> State {
        slots.iter().map(|&slot| self.frame().slots[slot as usize].clone()).collect()
    }

    pub(super) fn restore(&mut self, slots: &[Slot], state: State) {
        slots.iter().zip(state).for_each(|(&slot, value)| self.frame().slots[slot as usize] = value);
    }

    pub(super) fn join_states(&mut self, a: Option<State>, b: Option<State>) -> Option<State> {
        match (a, b) {
            (Some(a), Some(b)) => Some(a.iter().zip(&b).map(|(x, y)| self.join(x, y)).collect()),
            (a, b) => a.or(b),
        }
    }

    /// The variables that a node may change, apart from those that it defines.
    pub(super) fn written(&mut self, id: NodeId) -> Rc<[Slot]> {
        if let Some(known) = self.writes.get(&id) {
            return known.clone();
        }
        let (program, mut written, mut defined, mut pending) = (self.program, Vec::new(), Vec::new(), vec![id]);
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
        self.writes.entry(id).or_insert(written.into()).clone()
    }

    pub(super) fn eval(&mut self, id: NodeId) -> Option<Value> {
        self.steps += 1;
        let (program, mut value) = (self.program, deeper(|| self.eval_here(id))?);
        // Generic code passes heaps around. Where the type is known again, they take its shape.
        if let (
            Value::Heap(heap),
            Type::Real | Type::Int | Type::Str | Type::Compound(Former::Tuple | Former::Optional, _),
        ) = (&value, program.unifier.shallow(&program[id].ty))
        {
            value = self.pick(&heap.clone(), &program[id].ty);
        }
        if self.is_recording {
            self.observed.insert(id, value.clone());
        }
        Some(value)
    }

    pub(super) fn eval_all(&mut self, nodes: &[NodeId]) -> Option<Vec<Value>> {
        nodes.iter().map(|&node| self.eval(node)).collect()
    }

    fn eval_here(&mut self, id: NodeId) -> Option<Value> {
        let (program, ty) = (self.program, &self.program[id].ty);
        Some(match &program[id].node {
            _ if *ty == Type::Error || matches!(program[id].node, Node::Error) => {
                program[id].node.children().for_each(|child| _ = self.eval(child));
                self.unknown("the code has an error")
            }
            Node::Error | Node::Str(_) => Value::Plain,
            Node::None => Value::None,
            Node::Bool(value) => Value::Bool(*value),
            Node::Int(n) => Value::Int(Int::Known(n.clone())),
            Node::Decimal(decimal) => {
                let (above, below) = decimal.quotient();
                let (above, below) = (self.terms.leaf(above), below.map(|below| self.terms.leaf(below)));
                Value::Real(below.map_or(above, |below| self.terms.binary(Operator::Div, above, below)))
            }
            Node::Text(parts) => self.eval_all(parts).map(|_| Value::Plain)?,
            Node::Local(slot) => self.frame().slots[*slot as usize].clone(),
            Node::Global(slot) => match &self.frames[0].slots[*slot as usize] {
                Value::Plain if program.holds_reals(ty) || program.type_of(id).contains(&|part| *part == Type::Int) => {
                    self.unknown("a variable has no value yet")
                }
                value => value.clone(),
            },
            Node::Closure(function, captures) => {
                let captured = self.state(captures);
                if self.is_recording && program[*function].is_closure {
                    self.run_symbolically(*function, &captured);
                }
                Value::Closure(*function, captured.into())
            }
            Node::Record(_, parts) | Node::List(parts) => Value::Parts(self.eval_all(parts)?.into()),
            Node::Map(parts) => {
                let all = Value::Parts(self.eval_all(parts)?.into());
                self.heap(&[&all]).into()
            }
            Node::Polyhedron(declaration, values) => {
                let values = Value::Parts(self.eval_all(values)?.into());
                self.declared_polyhedron(declaration, &values)
            }
            Node::Range(from, to) => {
                let [from, to] = self.eval_ints([*from, *to])?;
                match from
                    .small()
                    .zip(to.small())
                    .filter(|(from, to)| to.saturating_sub(*from) <= MAX_LISTED_RANGE && self.may_unroll())
                {
                    Some((from, to)) => {
                        Value::parts((from..to).inspect(|_| self.steps += 1).map(|n| Value::Int(Int::known(n))))
                    }
                    None => {
                        Heap { length: range_length(&from, &to), ..self.heap(&[&Value::Int(from), &Value::Int(to)]) }
                            .into()
                    }
                }
            }
            Node::Widen(inner, widening) => self.eval(*inner).map(|value| self.widen(&value, widening))?,
            Node::Not(inner) => match self.eval(*inner)? {
                Value::Bool(value) => Value::Bool(!value),
                _ => Value::Plain,
            },
            Node::Unwrap(inner) => present(self.eval(*inner)?)?,
            Node::Arithmetic(op, a, b) => {
                let (a, b) = (self.eval(*a)?, self.eval(*b)?);
                self.arithmetic(*op, &a, &b, ty)
            }
            Node::Compare(op, a, b) => compare(*op, &self.eval(*a)?, &self.eval(*b)?).map_or(Value::Plain, Value::Bool),
            Node::Contains(a, b) => self.eval_all(&[*a, *b]).map(|_| Value::Plain)?,
            Node::OrElse(optional, fallback) => {
                let value = self.eval(*optional)?;
                self.branch(id, is_present(&value), |_| present(value.clone()), |this| this.eval(*fallback))?
            }
            Node::Field(base, index) => self.eval(*base).map(|base| self.field(&base, *index as usize, ty))?,
            Node::Property(base, name) => self.eval(*base).map(|base| self.property(&base, name))?,
            Node::Index(base, index) => match (self.eval(*base)?, self.eval(*index)?) {
                (list @ Value::Parts(_), Value::Int(index)) if let Some(index) = index.small() => {
                    self.field(&list, index as usize, ty)
                }
                (collection, _) => self.any_item(&collection, ty),
            },
            Node::Slice(list, from, to) => {
                match (self.eval(*list)?, self.eval_ints([*from, *to])?.map(|end| end.small())) {
                    (Value::Parts(ref items), [Some(from), Some(to)])
                        if let Some(items) = items.get(from as usize..to as usize) =>
                    {
                        Value::parts(items.iter().cloned())
                    }
                    (list, _) => Heap { level: self.level, ..self.heap(&[&list]) }.into(),
                }
            }
            Node::Call(function, arguments) => self.call_node(*function, arguments, ty)?,
            Node::CallValue(callee, arguments) => {
                let (callee, arguments) = (self.eval(*callee)?, self.eval_all(arguments)?);
                self.call_value(&callee, arguments, ty)?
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
                let mut exits = self.frame().loops.pop()?;
                let (state, exit) = (
                    self.state(&exits.written),
                    if matches!(program[id].node, Node::Break) { &mut exits.broken } else { &mut exits.continued },
                );
                *exit = self.join_states(exit.take(), Some(state));
                self.frame().loops.push(exits);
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

    /// Records one way for the current function to return.
    pub(super) fn leave(&mut self, result: Value) {
        let (program, frame) = (self.program, self.frame());
        let parameters = frame.function.iter().flat_map(|&function| &program[function].parameters);
        let lent =
            parameters.zip(&frame.slots).filter(|(parameter, _)| parameter.is_mutable).map(|(_, value)| value.clone());
        let (state, earlier) = (std::iter::once(result).chain(lent).collect(), frame.returned.take());
        self.frame().returned = self.join_states(earlier, Some(state));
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
        let (before, outcome) =
            (self.state(&written), |this: &mut Self, value: Value| [this.state(&written), vec![value]].concat());
        self.doubts += 1;
        let first = then(self).map(|value| outcome(self, value));
        self.restore(&written, before);
        let second = otherwise(self).map(|value| outcome(self, value));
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

    /// Evaluates a place's indices.
    pub(super) fn place(&mut self, node: NodeId) -> Option<(Slot, Vec<Step>)> {
        let (program, mut part, mut steps) = (self.program, node, Vec::new());
        loop {
            let (base, step) = match program[part].node {
                Node::Field(base, field) => (base, Step { index: Some(field as usize), key: None }),
                Node::Index(base, index) => match self.eval(index)? {
                    key if program.type_of(base).parts_of(Former::Map).is_some() => {
                        (base, Step { index: None, key: Some(key) })
                    }
                    index => (base, Step { index: self.int(&index).small().map(|index| index as usize), key: None }),
                },
                _ => return Some((program.root_of(part)?, steps)),
            };
            steps.push(step);
            part = base;
        }
    }

    /// The value in a place. Where the way there is known, it is moved out, so that a list can grow without a copy.
    pub(super) fn take(&mut self, (slot, steps): &(Slot, Vec<Step>), ty: &Type) -> Value {
        let root = &mut self.frame().slots[*slot as usize];
        if steps.is_empty() {
            return std::mem::take(root);
        }
        let root = root.clone();
        steps.iter().enumerate().rev().fold(root, |value, (depth, step)| {
            let ty = if depth == 0 { ty } else { &Type::Any };
            match step.index {
                Some(index) => self.field(&value, index, ty),
                None => self.any_item(&value, ty),
            }
        })
    }

    pub(super) fn put(&mut self, (slot, steps): &(Slot, Vec<Step>), new: Value) {
        let root = std::mem::take(&mut self.frame().slots[*slot as usize]);
        self.frame().slots[*slot as usize] = self.replaced(root, steps, new);
    }

    /// `steps` runs from the innermost part out.
    fn replaced(&mut self, old: Value, steps: &[Step], new: Value) -> Value {
        match (old, steps.split_last()) {
            (_, None) => new,
            (Value::Parts(mut parts), Some((Step { index: Some(index), .. }, inner))) if *index < parts.len() => {
                let part = std::mem::take(&mut Rc::make_mut(&mut parts)[*index]);
                Rc::make_mut(&mut parts)[*index] = deeper(|| self.replaced(part, inner, new));
                Value::Parts(parts)
            }
            (old, _) => {
                let keys: Vec<&Value> = steps.iter().filter_map(|step| step.key.as_ref()).collect();
                let length = self.heap(&[&old]).length.plus(&u64::from(!keys.is_empty()).into());
                let all = self.heap(&[&[&old, &new][..], &keys].concat());
                Heap { length: length.max(&all.length), level: self.level, ..all }.into()
            }
        }
    }

    fn assign(&mut self, place: NodeId, op: Option<Arithmetic>, value: NodeId) -> Option<()> {
        let (target, mut new, ty) = (self.place(place)?, self.eval(value)?, &self.program[place].ty);
        if let Some(op) = op {
            let old = self.take(&target, ty);
            new = self.arithmetic(op, &old, &new, ty);
        }
        if self.is_recording {
            self.observed.insert(place, new.clone());
        }
        self.put(&target, new);
        Some(())
    }
}

/// A bound on the number of integers from `from` up to `to`.
pub(super) fn range_length(from: &Int, to: &Int) -> Quantity {
    match (from, to) {
        (Int::Known(from), Int::Known(to)) => Int::known((&**to - &**from).max(0.into())).size(),
        _ if from.is_natural() => to.size(),
        _ => to.size().plus(&from.size()),
    }
}

fn is_present(optional: &Value) -> Option<bool> {
    match optional {
        Value::None => Some(false),
        Value::Maybe(_) | Value::Heap(_) | Value::Plain => None,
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
