//! Recursion. It is followed call by call while its tests are settled. Otherwise it is solved as two loops: the
//! arguments change on the way down, and the results on the way up.
//!
//! The carried variables are the function's inputs, and one list of the outputs of all calls below. A round follows the
//! body once. Each recursive call in it gives some item of that list, and its arguments become the next round's inputs.
//! The body's own outputs then join the list, which starts empty. By induction on the calls, the inputs cover those of
//! every call, and the list holds the outputs of every call that returns.
//!
//! For `fn f(x, n) { if n == 0 { x } else { 1 + f(sqrt(x), n - 1) } }` at depth `d`, the way down raises `x` to
//! `H(x) + d`, and the way up adds `d` more.

use super::analyzer::Analyzer;
use super::calls::MAX_INLINE_DEPTH;
use super::carried::Repeats;
use super::events::Event;
use super::frames::{Callee, Recursion};
use super::ints::Int;
use super::quantity::Quantity;
use super::shape::Shape;
use super::symbols::About;
use super::value::{State, Value};
use crate::check::program::FunctionId;

impl Analyzer<'_> {
    /// The count spares most calls a search through the frames.
    pub(super) fn is_under_way(&self, callee: Callee) -> bool {
        self.under_way.get(&callee.function).is_some_and(|&count| count > 0)
            && self.frames.iter().rev().any(|frame| frame.callee == Some(callee))
    }

    /// It is worth following if every test since the last call was settled, or if a known Int is counting down.
    pub(super) fn may_follow_recursion(&self, callee: Callee, inputs: &[Value]) -> bool {
        let Some(last) = self.frames.iter().rfind(|frame| frame.callee == Some(callee)) else { return true };
        let counts_down = |pair: (&Value, &Value)| match pair {
            (Value::Int(next @ Int::Known(new)), Value::Int(Int::Known(old))) => next.is_natural() && new < old,
            _ => false,
        };
        self.work.may_recurse()
            && self.frames.len() < MAX_INLINE_DEPTH
            && (last.doubts >= self.doubts || inputs.iter().zip(&last.inputs).any(counts_down))
    }

    /// Gives up all that has been followed since the outermost call of `callee`. That call is then solved as a whole.
    pub(super) fn unwind_to(&mut self, callee: Callee) -> Option<State> {
        self.unwinding_to = self.frames.iter().position(|frame| frame.callee == Some(callee));
        None
    }

    /// Follows a call, and solves it if it proves to be a recursion that cannot be followed.
    pub(super) fn enter(&mut self, callee: Callee, inputs: Vec<Value>) -> Option<State> {
        let body = self.program[callee.function].body;
        let was_solved_before = self.memory.shapes.contains_key(&(self.path, body));
        if !was_solved_before {
            let events_before = self.events.len();
            let outputs = self.run(callee, inputs.clone());
            if self.unwinding_to != Some(self.frames.len()) {
                return outputs;
            }
            self.unwinding_to = None;
            self.events.truncate(events_before);
        }
        self.solve_recursion(callee, inputs)
    }

    /// A call of a function that is being solved. It notes its inputs, and gives some one of the results below.
    pub(super) fn reenter(&mut self, index: usize, inputs: Vec<Value>) -> Option<State> {
        self.reentries += 1;
        let recursion = &mut self.recursions[index];
        let is_in_loop = self.level > recursion.level;
        let is_second_call = self.reentries > recursion.reentries_before + 1;
        recursion.branches |= is_in_loop || is_second_call;

        let function = recursion.callee.function;
        let results = recursion.results.clone();
        self.events.push(Event::Reentered { recursion: index, inputs });
        self.any_item(&results).map(|outputs| self.outputs_in(&outputs, function))
    }

    /// The recursive calls made by the end of a branch, as far as they count for what follows it. They do not if it has
    /// returned from the recursive body. The count then goes back to `before`, for the other branch.
    pub(super) fn reentries_passed_on(&mut self, goes_on: bool, before: u32) -> u32 {
        let is_in_body = self.recursions.last().is_some_and(|recursion| recursion.frame + 1 == self.frames.len());
        let has_returned = !goes_on && is_in_body && self.frame().loops.is_empty();
        let made = std::mem::replace(&mut self.reentries, before);
        if has_returned { before } else { made }
    }

    /// Takes the record of a function's outputs apart.
    fn outputs_in(&mut self, outputs: &Value, function: FunctionId) -> State {
        let types = std::iter::once(self.program[function].result.clone()).chain(self.lent_types(function));
        types.enumerate().map(|(index, ty)| self.field(outputs, index, &ty)).collect()
    }

    fn solve_recursion(&mut self, callee: Callee, inputs: Vec<Value>) -> Option<State> {
        let id = callee.function;
        let input_count = inputs.len();
        let reentries_before = self.reentries;
        let outer_level = self.level_of_results(&inputs);
        let no_results = Value::many(Int::known(1), None, outer_level);
        let before: State = inputs.into_iter().chain([no_results]).collect();

        let guess = vec![Shape::Fixed; before.len()];
        let mut branches = false;
        let mut carried = self.carry(self.program[id].body, before, guess, outer_level, &mut |this, unknown| {
            let (after, recursion) = this.one_level(callee, unknown);
            branches = recursion.branches;
            Some(after)
        });
        self.reentries = reentries_before;

        let at = self.program[id].at;
        let depth = self.symbols.name(About::Depth(id), at);
        let calls = if branches { self.symbols.name(About::Calls(id), at) } else { depth.clone() };
        let name = |_, measure| About::Passed(measure);
        let mut repeats = Repeats { depth: &depth, total: &calls, second_half: input_count, name: &name, at };
        // If a result is passed to another call, a value can travel down and up through all the calls.
        let there_and_back = calls.times(&Quantity::from(2));
        if carried.feeds_back(self, input_count) {
            repeats.depth = &there_and_back;
            repeats.second_half = 0;
        }
        carried.solve(self, &repeats);

        let results = carried.any_round(self).pop().filter(|_| self.unwinding_to.is_none())?;
        self.as_many(&results).item.as_ref().map(|outputs| self.outputs_in(outputs, id))
    }

    /// Follows the body once. `unknown` is its inputs, then the results of the calls below. Gives the inputs of those
    /// calls, then their results and its own.
    fn one_level(&mut self, callee: Callee, mut unknown: State) -> (State, Recursion) {
        let results = unknown.pop().unwrap_or_default();
        let index = self.recursions.len();
        let events_before = self.events.len();
        self.recursions.push(Recursion {
            callee,
            level: self.level,
            frame: self.frames.len(),
            results,
            branches: false,
            reentries_before: self.reentries,
        });
        let outputs = self.run(callee, unknown.clone());
        let recursion = self.recursions.pop().expect("it was pushed above");

        let passed_down = self.take_reentries(index, events_before);
        let below = self.as_many(&recursion.results);
        let results = outputs.map(|outputs| self.admitting(&below, &Value::record(outputs), below.length.clone()));
        let mut after = passed_down.unwrap_or(unknown);
        after.push(results.unwrap_or_else(|| recursion.results.clone()));
        (after, recursion)
    }

    /// Takes the calls of one recursion out of the events from `first_event` on, and joins their inputs.
    fn take_reentries(&mut self, index: usize, first_event: usize) -> Option<State> {
        let mut joined = None;
        for event in self.events.split_off(first_event) {
            match event {
                Event::Reentered { recursion, inputs } if recursion == index => {
                    joined = self.join_states(joined, Some(inputs))
                }
                other => self.events.push(other),
            }
        }
        joined
    }
}
