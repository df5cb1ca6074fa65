//! Loops. A short one is followed round by round, which loses nothing. Any other is followed once, on unknowns, and
//! solved in closed form by `carried.rs`.
//!
//! A `for` loop that uses up its allowance keeps the rounds that were followed, and only the rest are solved. A `while`
//! loop whose test is not settled is solved from its start.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::carried::{Carried, Repeats};
use super::frames::Exits;
use super::ints::{Int, range_length};
use super::lists::{KEYS, VALUES};
use super::quantity::Quantity;
use super::shape::Shape;
use super::symbols::About;
use super::value::{Kind, State, Value};
use crate::check::program::{Node, NodeId, Slot};
use crate::check::types::Constructor;
use crate::syntax::tree::Arithmetic;

/// A loop with more rounds than this is not even begun round by round.
const MAX_UNROLLED: f64 = 10_000.0;
/// Loops that are known to be shorter than this earn no warning.
pub(super) const FEW_ROUNDS: f64 = 8.0;

#[derive(Clone)]
struct Loop {
    id: NodeId,
    /// The variables that it may change. Each `State` in this file has their values, in this order.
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

/// The variables after one round. Each is absent if control cannot go that way.
struct Round {
    /// Where it goes on to the next round.
    onward: Option<State>,
    /// Where it leaves the loop, by `break` or by a test that fails.
    out: Option<State>,
}

/// A loop in closed form.
struct Solved {
    /// The variables at the start or end of any round, and so also once the items have run out.
    any_round: State,
    /// The variables where any round leaves the loop.
    out: Option<State>,
    /// The variables that take in a new root in every round.
    gaining_roots: Vec<Slot>,
}

/// All that following a loop can change.
struct Snapshot {
    state: State,
    returned: Option<State>,
    /// How many events had been noted.
    events: usize,
}

/// The outcome of following a loop round by round.
enum Followed {
    /// The variables after it. There are none if it never ends normally.
    Ended(Option<State>),
    GivenUp,
}

impl Analyzer<'_> {
    /// Runs a loop on the current frame. Gives none if control does not get past it.
    pub(super) fn run_loop(&mut self, id: NodeId) -> Option<()> {
        let whole = Loop { id, items: self.items_of(id)?, written: self.written(id) };
        let start = self.snapshot(&whole);
        let used_before = self.work.used();
        let doubts_before = self.doubts;

        let was_recording = std::mem::take(&mut self.is_recording);
        let followed =
            if matches!(whole.items, Items::Tested) { self.follow_while(&whole) } else { self.follow_for(&whole) };
        self.is_recording = was_recording;

        // Whatever the outcome, the closed form gets the allowance that the loop began with.
        let spent = self.work.used().saturating_sub(used_before);
        let end = match followed {
            Followed::GivenUp => {
                if self.is_outermost_loop() {
                    self.work.refund(spent);
                }
                self.rewind(&whole, start);
                let Solved { any_round, out, .. } = self.solve(&whole);
                let ends_by_test = !self.is_endless(id);
                self.join_states(out, ends_by_test.then_some(any_round))
            }
            Followed::Ended(end) if self.is_recording => {
                self.work.refund(spent);
                self.observe(&whole, start, end.as_deref());
                self.work.charge(spent);
                end
            }
            Followed::Ended(end) => end,
        };

        // Only a return from inside it leaves what follows in doubt.
        let may_have_returned = self.doubts > doubts_before && self.frame().returned.is_some();
        self.doubts = doubts_before + u32::from(may_have_returned);
        self.restore(&whole.written, end?);
        Some(())
    }

    fn items_of(&mut self, id: NodeId) -> Option<Items> {
        let Node::For(_, items, _) = self.program[id].node else { return Some(Items::Tested) };
        if let Node::Range(from, to) = self.program[items].node {
            return self.eval_ints([from, to]).map(|[from, to]| Items::Range(from, to));
        }
        let collection = self.eval(items)?;
        if self.program.type_of(items).parts_of(Constructor::Map).is_none() {
            return Some(Items::List(collection));
        }

        // A map is gone through as the list of its entries.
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

    /// What hovers show inside a loop must hold for all its rounds. So it comes from the closed form, even for a loop
    /// that has been followed to `end`.
    fn observe(&mut self, whole: &Loop, start: Snapshot, end: Option<&[Value]>) {
        let followed = self.snapshot(whole);
        self.restore(&whole.written, start.state);
        for slot in self.solve(whole).gaining_roots {
            let ends = whole.written.iter().zip(end.unwrap_or_default());
            for (_, value) in ends.filter(|(other, _)| **other == slot) {
                self.notes.grown.extend(value.reals().terms.into_iter().map(|term| (term, whole.id)));
            }
        }
        self.rewind(whole, followed);
    }

    /// A `while` is followed for as long as all its tests are settled: each round must be sure to go on, or to be the
    /// last.
    fn follow_while(&mut self, whole: &Loop) -> Followed {
        let key = (self.path, whole.id);
        let doubts_before = self.doubts;
        while self.work.may_unroll() && !self.memory.unsettled.contains(&key) {
            let Round { onward, out } = self.unrolled_round(whole, Value::Plain);
            match onward {
                _ if self.doubts > doubts_before && (onward.is_some() || out.is_none()) => break,
                None => return Followed::Ended(out),
                Some(_) if out.is_some() => break,
                Some(onward) => self.restore(&whole.written, onward),
            }
        }
        self.memory.unsettled.insert(key);
        Followed::GivenUp
    }

    /// A `for` is followed if its items are known one by one. It may be left in any round, so those ways out are
    /// joined.
    fn follow_for(&mut self, whole: &Loop) -> Followed {
        let count = match &whole.items {
            Items::Range(from @ Int::Known(_), to @ Int::Known(_)) => range_length(from, to).number(),
            Items::List(Value::Parts(Kind::List, items)) => Some(items.len() as f64),
            _ => return Followed::GivenUp,
        };
        let is_short = count.is_some_and(|count| count <= MAX_UNROLLED);

        let mut rest = whole.clone();
        let mut out = None;
        let mut done = 0;
        loop {
            if count == Some(done as f64) {
                let state = self.state(&whole.written);
                return Followed::Ended(self.join_states(out, Some(state)));
            }
            if !is_short || !self.work.may_unroll() {
                break;
            }
            let item = match &mut rest.items {
                Items::Range(from, _) => {
                    let next = self.on_ints(Arithmetic::Add, from, &Int::known(1));
                    Value::Int(std::mem::replace(from, next))
                }
                Items::List(Value::Parts(_, items)) => items[done].clone(),
                _ => unreachable!("the items were counted"),
            };
            let round = self.unrolled_round(whole, item);
            out = self.join_states(out, round.out);
            let Some(onward) = round.onward else { return Followed::Ended(out) };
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
        let last_round = self.round(&rest, last);
        let out = self.join_states(out, last_round.out);
        self.join_states(out, last_round.onward)
    }

    /// Only the outermost loop is charged for unrolling, since its steps include those of the loops inside it.
    fn unrolled_round(&mut self, whole: &Loop, item: Value) -> Round {
        let began = self.work.steps;
        let round = self.round(whole, item);
        self.work.unrolled += if self.is_outermost_loop() { self.work.steps - began } else { 0 };
        round
    }

    /// Follows one round from the frame's variables, which it moves out of the frame.
    fn round(&mut self, Loop { id, written, .. }: &Loop, item: Value) -> Round {
        // If the test is not settled, `skipped` has the variables for when it fails.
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
        let end = self.eval(body).map(|_| self.take_state(written));
        let (broken, continued) =
            self.frame().loops.pop().map_or((None, None), |exits| (exits.broken, exits.continued));
        Round { onward: self.join_states(end, continued), out: self.join_states(skipped, broken) }
    }

    /// The closed form of a loop, from the frame's variables. Returns from inside it are added to the frame's.
    fn solve(&mut self, whole: &Loop) -> Solved {
        let Loop { id, written, .. } = whole;
        let rounds = self.rounds(whole);
        let before = self.state(written);
        if self.is_recording {
            self.notes.rounds_of.insert(*id, rounds.clone());
        }

        let guess = before.iter().map(guess_shape).collect();
        let outer_level = self.level_of_inputs(whole);
        let returned_before = self.frame().returned.take();
        let mut out = None;
        let mut carried = self.carry(Some(*id), before, guess, outer_level, &mut |this, unknown| {
            // Only the last pass counts.
            this.frame().returned = None;
            out = None;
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
        if rounds.number().is_some_and(|rounds| rounds < FEW_ROUNDS) {
            gaining.clear();
        }
        self.notes.grown.extend(gaining.iter().map(|gaining| (gaining.term, *id)));

        self.join_returns(&carried, returned_before);
        Solved {
            any_round: carried.any_round(self),
            out: out.map(|state| carried.escaped(self, &state)),
            gaining_roots: gaining.iter().map(|gaining| written[gaining.variable]).collect(),
        }
    }

    /// Brings the frame's returns out of a solved loop, and joins them to those from before it.
    fn join_returns(&mut self, carried: &Carried, before: Option<State>) {
        let inside = self.frame().returned.take().map(|state| carried.escaped(self, &state));
        self.doubts += u32::from(inside.is_some());
        self.frame().returned = self.join_states(before, inside);
    }

    /// How many of the enclosing loops change what this one reads. In the others it gives the same result every time.
    fn level_of_inputs(&mut self, whole: &Loop) -> u32 {
        let program = self.program;
        let mut slots = Vec::new();
        let mut defined = Vec::new();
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
        self.level_of_results(&inputs)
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
        bound.filter(Quantity::is_bounded).unwrap_or_else(|| self.symbols.name(About::Rounds, at))
    }
}

/// A number that a loop assigns nearly always changes, and guessing so saves a pass.
fn guess_shape(value: &Value) -> Shape {
    if matches!(value, Value::Real(_) | Value::Int(_)) { Shape::of(value) } else { Shape::Fixed }
}
