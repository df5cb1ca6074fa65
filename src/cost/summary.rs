//! A function by itself: its outputs and signs as formulas in its arguments, and putting actual arguments into those.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Analyzer;
use super::calls::{CallSite, Callee};
use super::interpret::{Frame, State};
use super::quantity::{Measure, Quantity, Symbol};
use super::signs::Event;
use super::statement::Statement;
use super::symbols::{Input, InputId, Step};
use super::terms::{Counts, NO_PEAKS, Role, TermId, Terms};
use super::typed::{Piece, Route};
use super::value::{Envelope, Kind, Value};
use crate::check::program::FunctionId;
use crate::check::types::Type;
use crate::syntax::deeper;

pub(super) struct Summary {
    arguments: Vec<Value>,
    inputs: Vec<InputId>,
    /// The result and the `var` parameters. There are none if it never returns.
    pub outputs: Option<State>,
    pub events: Vec<Event>,
    /// Terms before this one were there before it was analysed, and are the same in every call.
    first_term: TermId,
    /// Whether more steps might have given tighter formulas.
    pub was_hurried: bool,
}

/// Bounds on each input of a summary, at one call.
pub(super) type Actual = FxHashMap<InputId, Envelope>;

/// What the parts of a summary's arguments are at one call. An output that is such a part is just what was passed.
#[derive(Default)]
struct Passed {
    by_address: FxHashMap<usize, Value>,
    by_term: FxHashMap<TermId, TermId>,
}

impl Analyzer<'_> {
    /// There is none for a closure, nor while it is being worked out.
    pub(super) fn summary(&mut self, id: FunctionId) -> Option<Rc<Summary>> {
        if !self.program[id].is_closure && !self.memory.summaries.contains_key(&id) {
            let interrupted = self.work.begin_quick();
            self.summarise(id, false);
            self.work.resume(interrupted);
        }
        self.memory.summaries.get(&id).cloned().flatten()
    }

    /// Analyses a function outside any loop or call.
    pub(super) fn summarise(&mut self, id: FunctionId, is_recording: bool) {
        self.memory.summaries.insert(id, None);
        let (first_term, top_level) = (self.terms.len(), std::mem::take(&mut self.frames[0].slots));
        let mut alone =
            Analyzer::new(self.program, self.terms, self.symbols, self.notes, self.memory, self.work, top_level);
        (alone.is_recording, alone.is_generic) = (is_recording, !self.program[id].generics.is_empty());
        let (arguments, inputs) = alone.symbolic_arguments(id);
        let outputs = deeper(|| alone.run_on(id, arguments.clone()));
        let (events, Frame { slots: top_level, .. }) = (std::mem::take(&mut alone.events), alone.frames.swap_remove(0));
        self.frames[0].slots = top_level;
        let summary = Summary { arguments, inputs, outputs, events, first_term, was_hurried: self.work.was_hurried() };
        self.memory.summaries.insert(id, Some(summary.into()));
    }

    fn run_on(&mut self, id: FunctionId, inputs: Vec<Value>) -> Option<State> {
        let function = &self.program[id];
        match self.statement_of(id).filter(|statement| !matches!(**statement, Statement::OnDemand)) {
            Some(statement) => {
                self.call_stated(id, &statement, inputs, CallSite { at: function.at, ty: &function.result })
            }
            None => self.enter(Callee::new(id, &inputs), inputs),
        }
    }

    /// Follows a closure where it is written, for the sake of hovers inside it. That is no call, so it takes no signs.
    pub(super) fn observe_closure(&mut self, id: FunctionId, captured: &[Value]) {
        let (events, path, unwinding_to) = (self.events.len(), self.path, self.unwinding_to);
        let inputs = self.symbolic_arguments(id).0.into_iter().chain(captured.iter().cloned()).collect();
        self.path = self.memory.paths.new_root();
        self.run_on(id, inputs);
        (self.path, self.unwinding_to) = (path, unwinding_to);
        self.notes.closure_events.insert(id, self.events.split_off(events));
    }

    /// Arguments of which only the names of their figures are known.
    fn symbolic_arguments(&mut self, function: FunctionId) -> (Vec<Value>, Vec<InputId>) {
        let (program, mut arguments, mut inputs) = (self.program, Vec::new(), Vec::new());
        for (index, parameter) in program[function].parameters.iter().enumerate() {
            let mut nodes_of = FxHashMap::<InputId, TermId>::default();
            let argument = self.of_type(&parameter.ty, 0, &mut Route::default(), &mut |this, piece, route| {
                let mut input = |this: &mut Self, steps: &[(Step, Rc<str>)], is_count: bool| {
                    let path = steps.iter().fold(parameter.name.to_string(), |path, (_, text)| path + text);
                    let is_length = steps.last().is_some_and(|(step, _)| *step == Step::Length);
                    let name = if is_length { format!("len({path})") } else { path };
                    let steps = steps.iter().map(|(step, _)| *step).collect();
                    inputs.push(this.symbols.input(Input { function, parameter: index, steps, name, is_count }));
                    inputs[inputs.len() - 1]
                };
                let mut envelope = Envelope::EMPTY;
                if !matches!(piece, Piece::Real | Piece::Contents { has_ints: false, .. }) {
                    let own = input(this, &route.steps, piece == Piece::Count);
                    let [size, bits, length] = [Measure::Size, Measure::IntBits, Measure::Length]
                        .map(|measure| Quantity::from(Symbol::Argument(measure, own)));
                    envelope = if piece == Piece::Count {
                        Envelope::count(size)
                    } else {
                        Envelope { ints: Some([size, bits]), length, ..envelope }
                    };
                }
                // Reals are measured for the argument as a whole. Only a polyhedron or curve in it has a name of its own.
                if matches!(piece, Piece::Real | Piece::Contents { has_reals: true, .. }) {
                    let whole = input(this, &route.steps[..route.to_object], false);
                    let figure = |measure| Quantity::from(Symbol::Argument(measure, whole));
                    let counts = Counts { roots: figure(Measure::Roots), nodes: figure(Measure::Nodes) };
                    let nodes = *nodes_of
                        .entry(whole)
                        .or_insert_with(|| this.terms.opaque(Vec::new(), NO_PEAKS, counts, Role::Input(whole), 0));
                    envelope.reals =
                        Some(this.terms.among(nodes, [Measure::Height, Measure::Degree, Measure::Bits].map(figure), 0));
                }
                envelope
            });
            if let Some(definition) = parameter.definition.filter(|_| self.is_recording) {
                self.notes.variables.insert(definition, argument.clone());
            }
            arguments.push(argument);
        }
        inputs.sort_unstable();
        inputs.dedup();
        (arguments, inputs)
    }

    /// The outputs of a call, by the function's formulas.
    pub(super) fn apply(&mut self, summary: &Rc<Summary>, arguments: &[Value]) -> Option<State> {
        let actual = self.actual_inputs(summary, arguments);
        if !summary.events.is_empty() {
            self.events.push(Event::Summarised { summary: summary.clone(), actual: actual.clone(), path: self.path });
        }
        let (outputs, level, mut passed) = (summary.outputs.as_ref()?, self.level_of(arguments), Passed::default());
        summary.arguments.iter().zip(arguments).for_each(|(formal, argument)| passed.note(formal, argument));
        let all = self.nodes_of_call(summary, &actual, &passed, level);
        let put_in = |this: &Self, formula: &Quantity| this.put_in(formula, &actual);
        let mut instance = |this: &mut Self, part: &Value| {
            if let Some(argument) = part.address().and_then(|address| passed.by_address.get(&address)) {
                return Some(argument.clone());
            }
            this.with_bounds(part, level, &put_in, &mut |this, term| match passed.by_term.get(&term) {
                Some(&argument) => argument,
                None if summary.is_constant(this.terms, term) => term,
                None => {
                    let peaks = this.terms[term].peaks.each_ref().map(|peak| put_in(this, peak));
                    this.terms.among(all, peaks, level)
                }
            })
        };
        Some(outputs.iter().map(|output| self.mapped(output, level, &mut instance)).collect())
    }

    pub(super) fn actual_inputs(&mut self, summary: &Summary, arguments: &[Value]) -> Rc<Actual> {
        Rc::new(summary.inputs.iter().map(|&input| (input, self.actual(input, arguments))).collect())
    }

    /// Bounds on the part of the arguments that an input names.
    fn actual(&mut self, input: InputId, arguments: &[Value]) -> Envelope {
        let Input { parameter, steps, .. } = self.symbols.inputs[input].clone();
        let mut part = arguments[parameter].clone();
        for step in steps {
            while let Value::Maybe(held) = &part {
                part = (**held).clone();
            }
            part = match (step, &part) {
                (_, Value::None | Value::Plain) => break,
                (Step::Field(index), _) => self.field(&part, index, &Type::Any),
                (Step::Length, Value::Parts(Kind::List, items)) => return Envelope::count((items.len() as u64).into()),
                (Step::Length, _) => Value::Int(self.as_many(&part).length.clone()),
                (Step::Item, _) => self.as_many(&part).item.clone().unwrap_or(Value::None),
            };
        }
        self.envelope(&[&part])
    }

    fn put_in(&self, formula: &Quantity, actual: &Actual) -> Quantity {
        formula.substituted(&|symbol| match *symbol {
            Symbol::Argument(measure, input) => Some(actual.get(&input)?.measure(self.terms, measure)),
            Symbol::Copied(measure, input) => {
                let Counts { roots, nodes } =
                    self.terms.count(&[actual.get(&input)?.reals.into_iter().collect()]).remove(0);
                Some(
                    copied(if measure == Measure::Roots { &roots } else { &nodes })
                        .unwrap_or_else(|| roots.max(&nodes)),
                )
            }
            _ => None,
        })
    }

    /// A term for all that the outputs of one call are made of: some arguments, some constants, and so many other nodes.
    fn nodes_of_call(&mut self, summary: &Summary, actual: &Actual, passed: &Passed, level: u32) -> TermId {
        let outputs: Vec<TermId> = summary.outputs.iter().flatten().flat_map(|output| output.reals().terms).collect();
        let (mut parts, mut counts) = (Vec::new(), Counts::NONE);
        for term in self.terms.reachable(&outputs, |term| !summary.is_constant(self.terms, term)) {
            self.work.steps += 1;
            let source = self.terms[term].operands().first().and_then(|source| passed.by_term.get(source));
            match (self.terms[term].role(), source) {
                _ if summary.is_constant(self.terms, term) => parts.push(term),
                (Role::Input(input), _) => parts.extend(actual.get(&input).and_then(|envelope| envelope.reals)),
                (Role::Shared(native), Some(&source)) => {
                    let shared = self.terms.own_counts(term).map(|count| self.put_in(count, actual));
                    parts.push(self.terms.shared(native, source, shared));
                }
                _ => counts = counts.plus(&self.terms.own_counts(term)),
            }
        }
        let counts = counts.map(|count| self.put_in(count, actual));
        self.terms.nodes(parts, counts, level)
    }
}

/// A count of roots or nodes, as that of a copy which shares none of them. There is none if it has no bound.
pub(super) fn copied(count: &Quantity) -> Option<Quantity> {
    let copy = count.substituted(&|symbol| match *symbol {
        Symbol::Argument(measure @ (Measure::Roots | Measure::Nodes), input) => {
            Some(Symbol::Copied(measure, input).into())
        }
        _ => None,
    });
    copy.reason().is_none().then_some(copy)
}

impl Summary {
    fn is_constant(&self, terms: &Terms, term: TermId) -> bool {
        term < self.first_term || terms[term].is_exact
    }
}

impl Passed {
    fn note(&mut self, formal: &Value, argument: &Value) {
        self.by_address.extend(formal.address().map(|address| (address, argument.clone())));
        match (formal, argument) {
            (Value::Real(formal), Value::Real(argument)) => _ = self.by_term.insert(*formal, *argument),
            (Value::Envelope(formal), Value::Envelope(argument)) => {
                self.by_term.extend(formal.reals.zip(argument.reals))
            }
            (Value::Parts(Kind::Record, formals), Value::Parts(Kind::Record, arguments)) => formals
                .iter()
                .zip(arguments.iter())
                .for_each(|(formal, argument)| deeper(|| self.note(formal, argument))),
            _ => {}
        }
    }
}
