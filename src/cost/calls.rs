//! Calls. One is followed into the function while that is affordable; otherwise the function's summary is put to use.

use super::analyzer::Analyzer;
use super::events::Event;
use super::frames::{CallSite, Callee, Frame};
use super::places::Place;
use super::quantity::Measure;
use super::symbols::About;
use super::terms::{Counts, Peaks};
use super::typed::{Piece, Route, holds};
use super::value::{Closure, Envelope, State, Value};
use crate::check::program::{FunctionId, NodeId};
use crate::check::types::{Constructor, Type};

/// At most so many calls are followed one inside another.
pub(super) const MAX_INLINE_DEPTH: usize = 1500;

/// An argument for a `var` parameter.
struct Lent {
    /// Its position among the arguments.
    index: usize,
    place: Place,
    node: NodeId,
}

impl Analyzer<'_> {
    /// The types of a function's `var` parameters.
    pub(super) fn lent_types(&self, function: FunctionId) -> Vec<Type> {
        let lent = self.program[function].parameters.iter().filter(|parameter| parameter.is_mutable);
        lent.map(|parameter| parameter.ty.clone()).collect()
    }

    /// A written call. Each `var` argument is taken out of its place before it, and put back after it.
    pub(super) fn call_node(&mut self, function: FunctionId, nodes: &[NodeId], site: CallSite) -> Option<Value> {
        let program = self.program;
        let pairs = || program[function].parameters.iter().zip(nodes);
        // A run evaluates the indices of all `var` arguments before any other argument.
        let mut lent = Vec::new();
        for (index, (parameter, &node)) in pairs().enumerate() {
            if parameter.is_mutable {
                lent.push(Lent { index, place: self.place(node)?, node });
            }
        }
        let mut arguments = Vec::new();
        for (parameter, &node) in pairs() {
            arguments.push(if parameter.is_mutable { Value::Plain } else { self.eval(node)? });
        }
        for Lent { index, place, node } in &lent {
            arguments[*index] = self.take(place, &program[*node].ty)?;
        }

        let mut outputs = self.call(function, arguments, site)?.into_iter();
        let result = outputs.next();

        for (Lent { place, node, .. }, value) in lent.iter().zip(outputs) {
            let value = program.given_back.get(node).map_or_else(|| value.clone(), |change| self.widen(&value, change));
            if self.is_recording && program[*node].at.span.len() > 0 {
                self.notes.observed.insert(*node, value.clone());
            }
            self.put(place, value);
        }
        result
    }

    /// Calls each function that `callee` may be, and joins their results.
    pub(super) fn call_value(&mut self, callee: &Value, arguments: Vec<Value>, site: CallSite) -> Option<Value> {
        let closures = callee.closures();
        if closures.is_empty() {
            return self.unfollowed(&arguments, &[], site).into_iter().next();
        }
        let mut result: Option<Value> = None;
        for Closure { function, captured } in closures {
            let inputs = arguments.iter().chain(captured.iter()).cloned().collect();
            if let Some(value) = self.call(function, inputs, site).and_then(|outputs| outputs.into_iter().next()) {
                result = Some(result.map_or_else(|| value.clone(), |earlier| self.join(&earlier, &value)));
            }
        }
        result
    }

    /// The result, then the new value of each `var` argument. `inputs` are the arguments, then the captured values.
    pub(super) fn call(&mut self, id: FunctionId, inputs: Vec<Value>, site: CallSite) -> Option<State> {
        if let Some(statement) = self.statement_of(id) {
            return self.call_stated(id, &statement, inputs, site);
        }

        let callee = Callee::new(id, &inputs);
        if let Some(index) = self.recursions.iter().rposition(|recursion| recursion.callee == callee) {
            return self.reenter(index, inputs);
        }
        let is_recursive = self.is_under_way(callee);
        if is_recursive && !self.may_follow_recursion(callee, &inputs) {
            return self.unwind_to(callee);
        }

        let caller_path = self.path;
        let was_recording = std::mem::take(&mut self.is_recording);
        self.path = self.memory.paths.extended(caller_path, site.at);
        let outputs = if is_recursive || self.is_worth_following(id) {
            self.enter(callee, inputs)
        } else if let Some(summary) = self.summary(id) {
            self.apply(&summary, &inputs)
        } else {
            Some(self.unfollowed(&inputs, &self.lent_types(id), site))
        };
        self.path = caller_path;
        self.is_recording = was_recording;
        outputs
    }

    /// A summary knows nothing of the functions and the types that a call passes in, so such a call may overrun the
    /// allowance.
    fn is_worth_following(&self, id: FunctionId) -> bool {
        let program = self.program;
        let function = &program[id];
        let is_open = |part: &Type| {
            matches!(part, Type::Generic(_) | Type::Compound(Constructor::Function | Constructor::RunningProduct, _))
        };
        let has_no_good_summary = || {
            function.is_closure
                || matches!(self.memory.summaries.get(&id), Some(None))
                || function.parameters.iter().any(|parameter| holds(program, &parameter.ty, &is_open))
        };
        self.frames.len() < MAX_INLINE_DEPTH
            && (self.work.may_inline() || self.work.may_overrun() && has_no_good_summary())
    }

    /// Follows a function's body once.
    pub(super) fn run(&mut self, callee: Callee, inputs: Vec<Value>) -> Option<State> {
        let function = &self.program[callee.function];
        let doubts = self.doubts;
        let mut slots = inputs.clone();
        let captured = slots.split_off(function.parameters.len().min(inputs.len()));
        slots.resize(function.slots.len(), Value::Plain);
        function.captures.iter().zip(captured).for_each(|(&slot, value)| slots[slot as usize] = value);

        *self.under_way.entry(callee.function).or_default() += 1;
        self.frames.push(Frame { callee: Some(callee), inputs, slots, doubts, ..Frame::default() });
        if let Some(result) = function.body.and_then(|body| self.eval(body)) {
            self.leave(result);
        }
        *self.under_way.entry(callee.function).or_default() -= 1;
        self.doubts = doubts;
        self.frames.pop()?.returned.filter(|_| self.unwinding_to.is_none())
    }

    /// The outputs of a call that cannot be followed. What it adds to its inputs is named, and its signs are not known.
    fn unfollowed(&mut self, inputs: &[Value], lent: &[Type], site: CallSite) -> State {
        self.events.push(Event::Unfollowed { at: site.at, path: self.path });
        let types = std::iter::once(site.ty).chain(lent);
        types.map(|ty| self.with_unknown_additions(inputs, CallSite { ty, ..site })).collect()
    }

    /// A value that is made from `inputs` in some way. The height, roots and nodes that it adds get names, and so do
    /// its other figures as a whole.
    pub(super) fn with_unknown_additions(&mut self, inputs: &[Value], site: CallSite) -> Value {
        let given = self.envelope(&inputs.iter().collect::<Vec<_>>());
        let level = self.level;
        let [height, degree, bits, size, roots, nodes] =
            [Measure::Height, Measure::Degree, Measure::Bits, Measure::Size, Measure::Roots, Measure::Nodes]
                .map(|measure| self.symbols.name(About::Added(measure), site.at));
        let all = self.terms.nodes(given.reals.into_iter().collect(), Counts { roots, nodes }, level);
        let peaks = Peaks { height: given.measure(self.terms, Measure::Height).plus(&height), degree, bits };

        self.of_type(site.ty, level, &mut Route::default(), &mut |this, piece, _| {
            let reals =
                (!matches!(piece, Piece::Int | Piece::Count)).then(|| this.terms.among(all, peaks.clone(), level));
            Envelope { reals, length: size.clone(), ..Envelope::count(size.clone()) }
        })
    }
}
