//! Recursion. It is followed call by call while its tests are settled. Otherwise it is solved as two loops: the arguments
//! change on the way down, and the results on the way up.

use super::Analyzer;
use super::calls::{Callee, MAX_INLINE_DEPTH};
use super::carried::Repeats;
use super::interpret::State;
use super::ints::Int;
use super::quantity::Quantity;
use super::shape::Shape;
use super::signs::Event;
use super::symbols::About;
use super::value::Value;
use crate::check::program::FunctionId;

/// A recursive function whose body is being followed on unknowns.
pub(super) struct Recursion {
    pub callee: Callee,
    /// The level and the frame of that body.
    pub level: u32,
    pub frame: usize,
    /// The outputs of the calls below, as a list.
    results: Value,
    /// Whether one call can make more than one call itself.
    branches: bool,
    /// How many calls had been met, of any function that is being solved, when this body began.
    reentries_before: u32,
}

impl Analyzer<'_> {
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
        if !self.memory.shapes.contains_key(&(self.path, body)) {
            let (events, outputs) = (self.events.len(), self.run(callee, inputs.clone()));
            if self.unwinding_to != Some(self.frames.len()) {
                return outputs;
            }
            self.unwinding_to = None;
            self.events.truncate(events);
        }
        self.solve_recursion(callee, inputs)
    }

    /// A call of a function that is being solved. It notes its inputs, and gives some one of the results below.
    pub(super) fn reenter(&mut self, index: usize, inputs: Vec<Value>) -> Option<State> {
        self.reentries += 1;
        let recursion = &mut self.recursions[index];
        recursion.branches |= self.level > recursion.level || self.reentries > recursion.reentries_before + 1;
        let (function, results) = (recursion.callee.function, recursion.results.clone());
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

    fn outputs_in(&mut self, outputs: &Value, function: FunctionId) -> State {
        let types = std::iter::once(self.program[function].result.clone()).chain(self.lent_types(function));
        types.enumerate().map(|(index, ty)| self.field(outputs, index, &ty)).collect()
    }

    fn solve_recursion(&mut self, callee: Callee, inputs: Vec<Value>) -> Option<State> {
        let (id, count, reentries) = (callee.function, inputs.len(), self.reentries);
        let outer_level = self.level_of(&inputs).max(self.recursions.last().map_or(0, |outer| outer.level));
        let before: State = inputs.into_iter().chain([Value::many(Int::known(1), None, outer_level)]).collect();
        let (guess, mut branches) = (vec![Shape::Fixed; before.len()], false);
        let mut carried = self.carry(self.program[id].body, before, guess, outer_level, &mut |this, unknown| {
            let (after, recursion) = this.one_level(callee, unknown);
            branches = recursion.branches;
            Some(after)
        });
        self.reentries = reentries;
        let at = self.program[id].at;
        let depth = self.symbols.name(About::Depth(id), at);
        let calls = if branches { self.symbols.name(About::Calls(id), at) } else { depth.clone() };
        // If a result is passed to another call, a value can travel down and up through all the calls.
        let there_and_back = calls.times(&Quantity::from(2));
        let (depth, second_half) = if carried.feeds_back(self, count) { (&there_and_back, 0) } else { (&depth, count) };
        carried.solve(
            self,
            &Repeats { depth, total: &calls, second_half, name: &|_, measure| About::Passed(measure), at },
        );
        let results = carried.any_round(self).pop().filter(|_| self.unwinding_to.is_none())?;
        self.as_many(&results).item.as_ref().map(|outputs| self.outputs_in(outputs, id))
    }

    /// Follows the body once. `unknown` is its inputs, then the results of the calls below. Gives the inputs of those
    /// calls, then their results and its own.
    fn one_level(&mut self, callee: Callee, mut unknown: State) -> (State, Recursion) {
        let (results, index, events) = (unknown.pop().unwrap_or_default(), self.recursions.len(), self.events.len());
        let (level, frame, reentries_before) = (self.level, self.frames.len(), self.reentries);
        self.recursions.push(Recursion { callee, level, frame, results, branches: false, reentries_before });
        let outputs = self.run(callee, unknown.clone());
        let recursion = self.recursions.pop().expect("it was pushed above");
        let mut passed_down = None;
        for event in self.events.split_off(events) {
            match event {
                Event::Reentered { recursion, inputs } if recursion == index => {
                    passed_down = self.join_states(passed_down, Some(inputs))
                }
                other => self.events.push(other),
            }
        }
        let below = self.as_many(&recursion.results);
        let results = outputs.map(|outputs| self.admitting(&below, &Value::record(outputs), below.length.clone()));
        let mut after = passed_down.unwrap_or(unknown);
        after.push(results.unwrap_or_else(|| recursion.results.clone()));
        (after, recursion)
    }
}
