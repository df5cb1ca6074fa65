//! Loops. A short one is followed round by round. Any other is followed once, on unknowns, and solved in closed form.

use std::rc::Rc;

use super::Analyzer;
use super::carried::Repeats;
use super::interpret::{Exits, State};
use super::ints::{Int, range_length};
use super::lists::{KEYS, VALUES};
use super::quantity::Quantity;
use super::shape::Shape;
use super::symbols::About;
use super::value::{Kind, Value};
use crate::check::program::{Node, NodeId, Slot};
use crate::check::types::Former;
use crate::syntax::tree::Arithmetic;

/// A loop with more rounds than this is not even begun round by round.
const MAX_UNROLLED: f64 = 10_000.0;
/// Loops that are known to be shorter than this earn no warning.
pub(super) const FEW_ROUNDS: f64 = 8.0;

#[derive(Clone)]
struct Loop {
    id: NodeId,
    /// The variables that it may change.
    written: Rc<[Slot]>,
    items: Items,
}

/// What a loop goes through.
#[derive(Clone)]
enum Items {
    Range(Int, Int),
    List(Value),
    /// Nothing: it is a `while`.
    Tested,
}

/// The variables after one round, if it can go on to the next, and if it can leave the loop.
struct Round {
    onward: Option<State>,
    out: Option<State>,
}

/// A loop's variables at the start or end of any round, and where it is left early.
struct Solved {
    any_round: State,
    out: Option<State>,
    /// The variables that take in a new root in every round.
    gaining_roots: Vec<Slot>,
}

/// All that following a loop can change.
struct Snapshot {
    state: State,
    returned: Option<State>,
    events: usize,
}

/// The outcome of following a loop round by round.
enum Followed {
    /// The variables after it. There are none if it never ends normally.
    Ended(Option<State>),
    GivenUp,
}

impl Analyzer<'_> {
    pub(super) fn run_loop(&mut self, id: NodeId) -> Option<()> {
        let whole = Loop { id, items: self.items_of(id)?, written: self.written(id) };
        let (start, used, doubts) = (self.snapshot(&whole), self.work.used(), self.doubts);
        let was_recording = std::mem::take(&mut self.is_recording);
        let followed =
            if matches!(whole.items, Items::Tested) { self.follow_while(&whole) } else { self.follow_for(&whole) };
        self.is_recording = was_recording;
        // Whatever the outcome, the closed form gets the allowance that the loop began with.
        let spent = self.work.used().saturating_sub(used);
        let end = match followed {
            Followed::GivenUp => {
                self.work.task.began += if self.is_outermost_loop() { spent } else { 0 };
                self.rewind(&whole, start);
                let Solved { any_round, out, .. } = self.solve(&whole);
                let ends_by_test = !self.is_endless(id);
                self.join_states(out, Some(any_round).filter(|_| ends_by_test))
            }
            Followed::Ended(end) if self.is_recording => {
                self.work.task.began += spent;
                self.observe(&whole, start, end.as_deref());
                self.work.task.began -= spent;
                end
            }
            Followed::Ended(end) => end,
        };
        // Only a return from inside it leaves what follows in doubt.
        self.doubts = doubts + u32::from(self.doubts > doubts && self.frame().returned.is_some());
        self.restore(&whole.written, end?);
        Some(())
    }

    fn items_of(&mut self, id: NodeId) -> Option<Items> {
        let Node::For(_, items, _) = self.program[id].node else { return Some(Items::Tested) };
        if let Node::Range(from, to) = self.program[items].node {
            return self.eval_ints([from, to]).map(|[from, to]| Items::Range(from, to));
        }
        let collection = self.eval(items)?;
        if self.program.type_of(items).parts_of(Former::Map).is_none() {
            return Some(Items::List(collection));
        }
        let [keys, values] = [KEYS, VALUES].map(|which| {
            let column = self.column(&collection, which);
            self.as_many(&column)
        });
        let entry = keys.item.clone().zip(values.item.clone()).map(|(key, value)| Value::record([key, value]));
        Some(Items::List(Value::many(keys.length.clone(), entry, keys.level.max(values.level))))
    }

    fn is_endless(&self, id: NodeId) -> bool {
        matches!(self.program[id].node, Node::While(test, _) if matches!(self.program[test].node, Node::Bool(true)))
    }

    fn is_outermost_loop(&self) -> bool {
        self.level == 0 && self.frames.iter().all(|frame| frame.loops.is_empty())
    }

    fn snapshot(&mut self, whole: &Loop) -> Snapshot {
        Snapshot {
            state: self.state(&whole.written),
            returned: self.frame().returned.clone(),
            events: self.events.len(),
        }
    }

    fn rewind(&mut self, whole: &Loop, to: Snapshot) {
        self.restore(&whole.written, to.state);
        self.frame().returned = to.returned;
        self.events.truncate(to.events);
    }

    /// What hovers show inside a loop must hold for all its rounds. So it comes from the closed form, even for a loop that
    /// has been followed to `end`.
    fn observe(&mut self, whole: &Loop, start: Snapshot, end: Option<&[Value]>) {
        let followed = self.snapshot(whole);
        self.restore(&whole.written, start.state);
        for slot in self.solve(whole).gaining_roots {
            let values = whole.written.iter().zip(end.unwrap_or_default()).filter(|(other, _)| **other == slot);
            self.notes.grown.extend(values.flat_map(|(_, value)| value.reals().terms).map(|term| (term, whole.id)));
        }
        self.rewind(whole, followed);
    }

    /// A `while` is followed for as long as all its tests are settled.
    fn follow_while(&mut self, whole: &Loop) -> Followed {
        let (key, doubts) = ((self.path, whole.id), self.doubts);
        while self.work.may_unroll() && !self.memory.unsettled.contains(&key) {
            let Round { onward, out } = self.unrolled_round(whole, Value::Plain);
            match onward {
                _ if self.doubts > doubts && (onward.is_some() || out.is_none()) => break,
                None => return Followed::Ended(out),
                Some(_) if out.is_some() => break,
                Some(onward) => self.restore(&whole.written, onward),
            }
        }
        self.memory.unsettled.insert(key);
        Followed::GivenUp
    }

    fn follow_for(&mut self, whole: &Loop) -> Followed {
        let (mut rest, mut out) = (whole.clone(), None);
        let count = match &whole.items {
            Items::Range(from @ Int::Known(_), to @ Int::Known(_)) => range_length(from, to).number(),
            Items::List(Value::Parts(Kind::List, items)) => Some(items.len() as f64),
            _ => return Followed::GivenUp,
        };
        let mut done = 0;
        while count.is_some_and(|count| count <= MAX_UNROLLED) && self.work.may_unroll() || count == Some(done as f64) {
            let item = match &mut rest.items {
                _ if count == Some(done as f64) => {
                    let state = self.state(&whole.written);
                    return Followed::Ended(self.join_states(out, Some(state)));
                }
                Items::Range(from, _) => {
                    let next = self.on_ints(Arithmetic::Add, from, &Int::known(1));
                    Value::Int(std::mem::replace(from, next))
                }
                Items::List(Value::Parts(_, items)) => items[done].clone(),
                _ => unreachable!("the items were counted"),
            };
            let Round { onward, out: left } = self.unrolled_round(whole, item);
            out = self.join_states(out, left);
            let Some(onward) = onward else { return Followed::Ended(out) };
            self.restore(&whole.written, onward);
            done += 1;
        }
        if let Items::List(Value::Parts(_, items)) = &rest.items {
            rest.items = Items::List(Value::list(items[done..].iter().cloned()));
        }
        let end = self.solve_rest(rest);
        Followed::Ended(self.join_states(out, end))
    }

    /// The variables after the rounds of a counted loop that could not be followed. There is at least one such round.
    fn solve_rest(&mut self, mut rest: Loop) -> Option<State> {
        // The closed form covers the start too. Following the last round apart drops what every round overwrites.
        let mut last = None;
        if let Items::Range(_, to) = &mut rest.items
            && self.level == 0
            && self.work.may_inline()
        {
            *to = self.on_ints(Arithmetic::Sub, to, &Int::known(1));
            last = Some(Value::Int(to.clone()));
        }
        let Solved { any_round, out, .. } = self.solve(&rest);
        let Some(last) = last else { return self.join_states(out, Some(any_round)) };
        self.restore(&rest.written, any_round);
        let Round { onward, out: left } = self.round(&rest, last);
        let out = self.join_states(out, left);
        self.join_states(out, onward)
    }

    fn unrolled_round(&mut self, whole: &Loop, item: Value) -> Round {
        let began = self.work.steps;
        let round = self.round(whole, item);
        self.work.unrolled += if self.is_outermost_loop() { self.work.steps - began } else { 0 };
        round
    }

    fn round(&mut self, Loop { id, written, .. }: &Loop, item: Value) -> Round {
        let (body, skipped) = match &self.program[*id].node {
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

    fn solve(&mut self, whole: &Loop) -> Solved {
        let Loop { id, written, .. } = whole;
        let (rounds, before) = (self.rounds(whole), self.state(written));
        if self.is_recording {
            self.notes.rounds_of.insert(*id, rounds.clone());
        }
        // A number that a loop assigns nearly always changes, and guessing so saves a pass.
        let guess = |value: &Value| {
            if matches!(value, Value::Real(_) | Value::Int(_)) { Shape::of(value) } else { Shape::Fixed }
        };
        let (guess, outer_level) = (before.iter().map(guess).collect(), self.level_of_inputs(whole));
        let (returned_before, mut out) = (self.frame().returned.take(), None);
        let mut carried = self.carry(Some(*id), before, guess, outer_level, &mut |this, unknown| {
            (this.frame().returned, out) = (None, None);
            this.restore(written, unknown);
            let item = this.some_item(&whole.items)?;
            let round = this.round(whole, item);
            out = round.out;
            round.onward
        });
        let owner = self.frame().callee.map(|callee| callee.function);
        let name = |variable: usize, measure| About::Variable(measure, owner, written[variable]);
        let repeats = Repeats { depth: &rounds, total: &rounds, second_half: 0, name: &name, at: self.program[*id].at };
        let mut gaining = carried.solve(self, &repeats);
        gaining.retain(|_| rounds.number().is_none_or(|rounds| rounds >= FEW_ROUNDS));
        self.notes.grown.extend(gaining.iter().map(|&(_, term)| (term, *id)));
        let returned_inside = self.frame().returned.take().map(|state| carried.escaped(self, &state));
        self.doubts += u32::from(returned_inside.is_some());
        self.frame().returned = self.join_states(returned_before, returned_inside);
        Solved {
            any_round: carried.any_round(self),
            out: out.map(|state| carried.escaped(self, &state)),
            gaining_roots: gaining.into_iter().map(|(variable, _)| written[variable]).collect(),
        }
    }

    /// How many of the enclosing loops change what this one reads. In the others it gives the same result every time.
    fn level_of_inputs(&mut self, whole: &Loop) -> u32 {
        let (program, mut slots, mut defined) = (self.program, Vec::new(), Vec::new());
        for node in program.descendants(whole.id).take_while(|_| self.level > 0) {
            match &program[node].node {
                Node::Local(slot) => slots.push(*slot),
                Node::Closure(_, captures) => slots.extend(captures),
                Node::Let(binding, _) | Node::For(binding, ..) | Node::Matches(binding, _) => {
                    defined.extend(binding.slots())
                }
                _ => {}
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots.retain(|slot| !defined.contains(slot));
        let mut inputs = self.state(&slots);
        inputs.extend(match &whole.items {
            Items::Range(from, to) => vec![Value::Int(from.clone()), Value::Int(to.clone())],
            Items::List(list) => vec![list.clone()],
            Items::Tested => Vec::new(),
        });
        self.level_of(&inputs).max(self.recursions.last().map_or(0, |recursion| recursion.level))
    }

    /// The item of some round. There is none if there are no rounds.
    fn some_item(&mut self, items: &Items) -> Option<Value> {
        match items {
            Items::Range(from, to) => Some(Value::Int(Int::within(from, to, self.level))),
            Items::List(list) => self.any_item(list),
            Items::Tested => Some(Value::Plain),
        }
    }

    /// A bound on the rounds, or else a name for them.
    fn rounds(&mut self, whole: &Loop) -> Quantity {
        let at = self.program[whole.id].at;
        let bound = match &whole.items {
            Items::Range(from, to) => Some(range_length(from, to)),
            Items::List(list) => Some(self.length(list, at).size()),
            Items::Tested => self.counted_rounds(whole.id, &whole.written),
        };
        bound.filter(|bound| bound.reason().is_none()).unwrap_or_else(|| self.symbols.name(About::Rounds, at))
    }
}
