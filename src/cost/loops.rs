//! Loops. A short one is followed round by round. Any other is followed once, on unknowns, and solved in closed form.

use std::rc::Rc;

use super::Analyzer;
use super::carried::Carried;
use super::interpret::{Exits, State, range_length};
use super::quantity::Quantity;
use super::value::{Int, Value};
use crate::check::program::{Node, NodeId, Slot};
use crate::check::types::{Former, Type};
use crate::syntax::tree::{Arithmetic, Comparison};

/// A loop with more rounds than this is not even begun round by round.
const MAX_UNROLLED: f64 = 10_000.0;
/// Loops that are known to be shorter than this earn no warning.
pub(super) const FEW_ROUNDS: f64 = 8.0;

/// What a loop goes through.
#[derive(Clone)]
enum Items {
    Range(Int, Int),
    Collection(Value),
    /// Nothing: it is a `while`.
    Tested,
}

/// How one round can end.
struct Round {
    onward: Option<State>,
    out: Option<State>,
}

impl Analyzer<'_> {
    pub(super) fn run_loop(&mut self, id: NodeId) -> Option<()> {
        let items = match self.program[id].node {
            Node::For(_, items, _) => match self.program[items].node {
                Node::Range(from, to) => self.eval_ints([from, to]).map(|[from, to]| Items::Range(from, to))?,
                _ => Items::Collection(self.eval(items)?),
            },
            _ => Items::Tested,
        };
        let (written, was_recording) = (self.written(id), self.is_recording);
        // What hovers show inside a loop must hold for all its rounds, so it comes from the closed form.
        let grown = if was_recording { self.observe(id, &written, &items) } else { Vec::new() };
        self.is_recording = false;
        let end = self.follow(id, &written, items);
        self.is_recording = was_recording;
        self.restore(&written, end?);
        for slot in grown {
            let (terms, _) = self.frame().slots[slot as usize].terms();
            terms.into_iter().for_each(|term| self.terms.mark_grown(term, id));
        }
        Some(())
    }

    /// Records bounds for the nodes inside a loop. Gives the variables that gain a root in every round.
    fn observe(&mut self, id: NodeId, written: &Rc<[Slot]>, items: &Items) -> Vec<Slot> {
        let (before, returned, doubts) = (self.state(written), self.frame().returned.clone(), self.doubts);
        self.is_recording = false;
        let rounds = self.rounds(id, written, items);
        self.rounds_of.insert(id, rounds.clone());
        let (any_round, _, grown) = self.solve(id, written, items, &rounds);
        self.restore(written, any_round);
        self.is_recording = true;
        self.level += 1;
        let item = self.any_of(id, items);
        self.round(id, written, item);
        self.level -= 1;
        self.restore(written, before);
        (self.frame().returned, self.doubts) = (returned, doubts);
        grown
    }

    /// The state after the loop.
    fn follow(&mut self, id: NodeId, written: &Rc<[Slot]>, mut items: Items) -> Option<State> {
        let is_short = match self.rounds(id, written, &items) {
            Quantity::Number(rounds) => rounds <= MAX_UNROLLED,
            _ => matches!(items, Items::Tested),
        };
        let (mut out, doubts, mut index) = (None, self.doubts, 0);
        loop {
            let item = match &items {
                Items::Range(Int::Known(from), Int::Known(to)) => {
                    (from < to).then(|| Value::Int(Int::Known(from.clone())))
                }
                Items::Collection(Value::Parts(parts)) => parts.get(index).cloned(),
                // A `while` is followed for as long as its tests are settled.
                Items::Tested if self.doubts == doubts => Some(Value::Plain),
                _ => break,
            };
            let Some(item) = item else {
                let state = self.state(written);
                return self.join_states(out, Some(state));
            };
            if !is_short || !self.may_unroll() {
                break;
            }
            let (began, Round { onward, out: left }) = (self.steps, self.round(id, written, item));
            self.unrolled += if self.level == 0 && self.frames.iter().all(|frame| frame.loops.is_empty()) {
                self.steps - began
            } else {
                0
            };
            out = self.join_states(out, left);
            let Some(onward) = onward else { return out };
            self.restore(written, onward);
            index += 1;
            if let Items::Range(from, _) = &mut items {
                *from = self.on_ints(Arithmetic::Add, from, &Int::known(1));
            }
        }
        if let Items::Collection(Value::Parts(parts)) = &items {
            items = Items::Collection(Value::parts(parts[index..].iter().cloned()));
        }
        // The closed form covers the start too. Following the last round apart drops what every round overwrites.
        let mut last = None;
        if let Items::Range(Int::Known(from), Int::Known(to)) = items.clone()
            && from < to
            && self.level == 0
            && self.may_inline()
        {
            let end = self.on_ints(Arithmetic::Sub, &Int::Known(to), &Int::known(1));
            (items, last) = (Items::Range(Int::Known(from), end.clone()), Some(Value::Int(end)));
        }
        let rounds = self.rounds(id, written, &items);
        let (any_round, left, _) = self.solve(id, written, &items, &rounds);
        let out = self.join_states(out, left);
        let Some(last) = last else { return self.join_states(out, Some(any_round)) };
        self.restore(written, any_round);
        let Round { onward, out: left } = self.round(id, written, last);
        let out = self.join_states(out, left);
        self.join_states(out, onward)
    }

    fn round(&mut self, id: NodeId, written: &Rc<[Slot]>, item: Value) -> Round {
        let (body, skipped) = match &self.program[id].node {
            Node::For(binding, _, body) => {
                self.bind(binding, item);
                (*body, None)
            }
            Node::While(test, body) => match self.eval(*test) {
                None => return Round { onward: None, out: None },
                Some(Value::Bool(false)) => return Round { onward: None, out: Some(self.state(written)) },
                Some(Value::Bool(true)) => (*body, None),
                Some(_) => (*body, Some(self.state(written))),
            },
            _ => unreachable!("only loops have rounds"),
        };
        self.doubts += u32::from(skipped.is_some());
        self.frame().loops.push(Exits { written: written.clone(), broken: None, continued: None });
        let end = self
            .eval(body)
            .map(|_| written.iter().map(|&slot| std::mem::take(&mut self.frame().slots[slot as usize])).collect());
        let (broken, continued) =
            self.frame().loops.pop().map_or((None, None), |exits| (exits.broken, exits.continued));
        Round { onward: self.join_states(end, continued), out: self.join_states(skipped, broken) }
    }

    /// Gives a state that covers the start and end of every round, one that covers the early exits, and the variables
    /// that gain a root in every round.
    fn solve(
        &mut self,
        id: NodeId,
        written: &Rc<[Slot]>,
        items: &Items,
        rounds: &Quantity,
    ) -> (State, Option<State>, Vec<Slot>) {
        let (types, before) =
            (written.iter().map(|&slot| self.slot_type(slot)).collect::<Vec<_>>(), self.state(written));
        let (outer_level, returned) = (self.level_of_inputs(id, items), self.frame().returned.take());
        self.level += 1;
        self.doubts += 1;
        let (mut carried, unknown) = Carried::begin(self, &before, &types);
        self.restore(written, unknown.clone());
        let item = self.any_of(id, items);
        let Round { onward, out } = self.round(id, written, item);
        carried.solve(self, onward.as_ref().unwrap_or(&unknown), [rounds; 2], outer_level);
        let is_long = rounds.number().is_none_or(|rounds| rounds >= FEW_ROUNDS);
        let grown = carried.gaining_roots(self, Some(id).filter(|_| is_long));
        let (any_round, out) = (carried.any_round(self), out.map(|state| carried.close(self, &state, &types)));
        let function = self.frame().function;
        let inner_returns =
            self.frame().returned.take().map(|state| carried.close(self, &state, &self.output_types(function)));
        self.level -= 1;
        self.frame().returned = self.join_states(returned, inner_returns);
        (any_round, out, grown.into_iter().map(|variable| written[variable]).collect())
    }

    /// How many of the enclosing loops change what this one reads. In the others it gives the same result every time.
    fn level_of_inputs(&mut self, id: NodeId, items: &Items) -> u32 {
        let (program, mut slots, mut defined) = (self.program, Vec::new(), Vec::new());
        for node in program.descendants(id).take_while(|_| self.level > 0) {
            match &program[node].node {
                Node::Local(slot) => slots.push(*slot),
                Node::Closure(_, captures) => slots.extend(captures),
                Node::Let(binding, _) | Node::For(binding, ..) | Node::Matches(binding, _) => {
                    defined.extend(binding.slots())
                }
                _ => {}
            }
        }
        slots.retain(|slot| !defined.contains(slot));
        let mut inputs = self.state(&slots);
        inputs.extend(match items {
            Items::Range(from, to) => vec![Value::Int(from.clone()), Value::Int(to.clone())],
            Items::Collection(collection) => vec![collection.clone()],
            Items::Tested => Vec::new(),
        });
        self.heap(&inputs.iter().collect::<Vec<_>>()).level.min(self.level)
    }

    fn any_of(&mut self, id: NodeId, items: &Items) -> Value {
        match (items, &self.program[id].node) {
            (Items::Range(from, to), _) => Value::Int(Int::bounded(
                from.size().max(&to.size()),
                from.bits().max(&to.bits()),
                from.is_natural(),
                self.level,
            )),
            (Items::Collection(collection), Node::For(_, list, _)) => {
                let ty = match self.program.type_of(*list) {
                    Type::Compound(Former::Map, parts) => Type::Compound(Former::Tuple, parts),
                    Type::Compound(_, parts) if !parts.is_empty() => parts[0].clone(),
                    other => other,
                };
                self.any_item(collection, &ty)
            }
            _ => Value::Plain,
        }
    }

    fn rounds(&mut self, id: NodeId, written: &[Slot], items: &Items) -> Quantity {
        match items {
            Items::Range(from, to) => range_length(from, to),
            Items::Collection(collection) => self.length(collection).size(),
            Items::Tested => self.counted_while(id, written).unwrap_or_else(|| {
                Quantity::unbounded(format!(
                    "the `while` loop on line {} has no known number of rounds",
                    self.program.line_of(self.program[id].at) + 1
                ))
            }),
        }
    }

    /// The rounds of `while i < n { ...; i += k }`, or of its mirror image, where nothing else changes `i` or `n`.
    fn counted_while(&mut self, id: NodeId, written: &[Slot]) -> Option<Quantity> {
        let program = self.program;
        let (&Node::While(test, body), node) = (&program[id].node, |id: NodeId| &program[id].node) else { return None };
        let (&Node::Compare(comparison, counter, limit), Node::Block(statements)) = (node(test), node(body)) else {
            return None;
        };
        let (&Node::Local(slot), Type::Int, Type::Int) =
            (node(counter), program.type_of(counter), program.type_of(limit))
        else {
            return None;
        };
        let is_counter = |id: NodeId| matches!(node(id), Node::Local(other) if *other == slot);
        let (op, step) = statements.iter().find_map(|&statement| match *node(statement) {
            Node::Assign(place, Some(op), step) if is_counter(place) => Some((op, step)),
            Node::Assign(place, None, sum) if let Node::Arithmetic(op, old, step) = *node(sum) => {
                (is_counter(place) && is_counter(old)).then_some((op, step))
            }
            _ => None,
        })?;
        let step = if let Node::Int(step) = node(step) {
            u32::try_from(&**step).ok().filter(|&step| step > 0)?
        } else {
            return None;
        };
        let writes = program
            .descendants(id)
            .flat_map(|inner| program.places_written(inner))
            .filter(|&place| program.root_of(place) == Some(slot))
            .count();
        let limit_changes = program.descendants(limit).any(|part| match node(part) {
            Node::Local(read) => written.contains(read),
            other => matches!(other, Node::Closure(..) | Node::Block(_)),
        });
        if writes != 1 || limit_changes || program.descendants(body).any(|inner| matches!(node(inner), Node::Continue))
        {
            return None;
        }
        let [start, end] = self.eval_ints([counter, limit])?;
        let distance = match (comparison, op) {
            (Comparison::Less | Comparison::LessEqual, Arithmetic::Add) => range_length(&start, &end),
            (Comparison::Greater | Comparison::GreaterEqual, Arithmetic::Sub) => range_length(&end, &start),
            _ => return None,
        };
        let distance = distance.plus(&u64::from(comparison.holds(std::cmp::Ordering::Equal)).into());
        Some(distance.number().map_or(distance, |distance| Quantity::of((distance / f64::from(step)).ceil())))
    }
}
