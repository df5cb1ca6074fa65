//! A function by itself: its outputs and signs as formulas in its arguments, and putting actual arguments into those.
//!
//! The function is followed once, on arguments whose every figure is a symbol. For
//! `fn f(x: Real) -> Real { sqrt(x + 1) }` that gives a term of height `H(x) + 2`, which reaches the nodes of `x`, the
//! leaf 1, and two nodes of its own.
//!
//! At a call, peaks come from putting in bounds on the arguments, which is sound since formulas are monotone. Counts
//! are not put in: the result is made a term on the arguments' own terms and the constants, with so many new nodes. So
//! `f(a) + a` still counts the nodes of `a` once.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::analyzer::Analyzer;
use super::events::{Actual, Event, Summary};
use super::frames::{CallSite, Callee};
use super::ints::IntFigures;
use super::quantity::{InputId, Measure, Quantity, Symbol};
use super::statement::Statement;
use super::symbols::{Input, Step};
use super::terms::{Counts, Peaks, Role, TermId, Terms};
use super::typed::{Piece, Route, RouteStep};
use super::value::{Envelope, Kind, State, Value};
use crate::check::program::FunctionId;
use crate::check::types::Type;
use crate::syntax::deeper;

/// What the parts of a summary's arguments are at one call. An output that is such a part is just what was passed.
#[derive(Default)]
struct Passed {
    by_address: FxHashMap<usize, Value>,
    by_term: FxHashMap<TermId, TermId>,
}

/// One argument whose figures are being given names.
struct Formal<'f> {
    function: FunctionId,
    parameter: usize,
    name: &'f str,
    /// The function's inputs so far, to which it adds its own.
    inputs: &'f mut Vec<InputId>,
    /// The one term for the nodes of each input that has Reals.
    nodes_of: FxHashMap<InputId, TermId>,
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
        let first_term = self.terms.len();
        let top_level = std::mem::take(&mut self.frames[0].slots);
        let mut alone =
            Analyzer::new(self.program, self.terms, self.symbols, self.notes, self.memory, self.work, top_level);
        alone.is_recording = is_recording;
        alone.is_generic = !self.program[id].generics.is_empty();

        let (arguments, inputs) = alone.symbolic_arguments(id);
        let outputs = deeper(|| alone.run_on(id, arguments.clone()));
        let events = std::mem::take(&mut alone.events);
        self.frames[0].slots = alone.into_top_level();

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
        let events_before = self.events.len();
        let path = self.path;
        let unwinding_to = self.unwinding_to;

        let (mut inputs, _) = self.symbolic_arguments(id);
        inputs.extend_from_slice(captured);
        self.path = self.memory.paths.new_root();
        self.run_on(id, inputs);

        self.path = path;
        self.unwinding_to = unwinding_to;
        self.notes.closure_events.insert(id, self.events.split_off(events_before));
    }

    /// Arguments of which only the names of their figures are known, and the inputs that those names are about.
    fn symbolic_arguments(&mut self, function: FunctionId) -> (Vec<Value>, Vec<InputId>) {
        let program = self.program;
        let mut arguments = Vec::new();
        let mut inputs = Vec::new();
        for (index, parameter) in program[function].parameters.iter().enumerate() {
            let mut formal = Formal {
                function,
                parameter: index,
                name: &parameter.name,
                inputs: &mut inputs,
                nodes_of: FxHashMap::default(),
            };
            let argument = self.of_type(&parameter.ty, 0, &mut Route::default(), &mut |this, piece, route| {
                formal.piece(this, piece, route)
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

        let outputs = summary.outputs.as_ref()?;
        let level = self.level_of(arguments);
        let mut passed = Passed::default();
        summary.arguments.iter().zip(arguments).for_each(|(formal, argument)| passed.note(formal, argument));
        let nodes = self.nodes_of_call(summary, &actual, &passed, level);

        let bound_at_call = |this: &Self, formula: &Quantity| this.put_in(formula, &actual);
        let mut term_at_call = |this: &mut Self, term: TermId| match passed.by_term.get(&term) {
            Some(&argument) => argument,
            None if summary.is_constant(this.terms, term) => term,
            None => {
                let peaks = this.terms[term].peaks.map(|peak| bound_at_call(this, peak));
                this.terms.among(nodes, peaks, level)
            }
        };
        let mut instance =
            |this: &mut Self, part: &Value| match part.address().and_then(|address| passed.by_address.get(&address)) {
                Some(argument) => Some(argument.clone()),
                None => this.with_bounds(part, level, &bound_at_call, &mut term_at_call),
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

    /// A formula of a summary at one call. It must not hold the roots or nodes of an argument, other than as copies.
    /// Only the terms of [`Role::Input`] do, and those are exchanged whole.
    fn put_in(&self, formula: &Quantity, actual: &Actual) -> Quantity {
        formula.substituted(&|symbol| match *symbol {
            Symbol::Argument(measure, input) => Some(actual.get(&input)?.measure(self.terms, measure)),
            Symbol::Copied(measure, input) => {
                let Counts { roots, nodes } = self.terms.count_one(actual.get(&input)?.reals.into_iter().collect());
                let count = if measure == Measure::Roots { &roots } else { &nodes };
                Some(count.copied().unwrap_or_else(|| roots.max(&nodes)))
            }
            _ => None,
        })
    }

    /// A term for all that the outputs of one call are made of: some arguments, some constants, and so many other
    /// nodes.
    fn nodes_of_call(&mut self, summary: &Summary, actual: &Actual, passed: &Passed, level: u32) -> TermId {
        let outputs: Vec<TermId> = summary.outputs.iter().flatten().flat_map(|output| output.reals().terms).collect();
        let mut parts = Vec::new();
        let mut counts = Counts::NONE;
        for term in self.terms.reachable(&outputs, |term| !summary.is_constant(self.terms, term)) {
            self.work.steps += 1;
            let source = self.terms[term].operands().first().and_then(|source| passed.by_term.get(source));
            match (self.terms[term].role(), source) {
                _ if summary.is_constant(self.terms, term) => parts.push(term),
                (Role::Input(input), _) => parts.extend(actual.get(&input).and_then(|envelope| envelope.reals)),
                // What a native shares on an argument is shared with the calls outside too.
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

impl Formal<'_> {
    /// Symbols for the figures of one piece of the argument.
    fn piece(&mut self, analyzer: &mut Analyzer, piece: Piece, route: &Route) -> Envelope {
        let mut envelope = Envelope::EMPTY;
        if !matches!(piece, Piece::Real | Piece::Contents { has_ints: false, .. }) {
            let own = self.input(analyzer, &route.steps, piece == Piece::Count);
            let figure = |measure| Quantity::from(Symbol::Argument(measure, own));
            envelope = if piece == Piece::Count {
                Envelope::count(figure(Measure::Size))
            } else {
                Envelope { ints: Some(IntFigures::from_fn(figure)), length: figure(Measure::Length), ..envelope }
            };
        }

        // Reals are measured for the argument as a whole. Only a polyhedron or curve in it has a name of its own.
        if matches!(piece, Piece::Real | Piece::Contents { has_reals: true, .. }) {
            let whole = self.input(analyzer, &route.steps[..route.to_object], false);
            let figure = |measure| Quantity::from(Symbol::Argument(measure, whole));
            let nodes = *self.nodes_of.entry(whole).or_insert_with(|| {
                let counts = Counts { roots: figure(Measure::Roots), nodes: figure(Measure::Nodes) };
                analyzer.terms.opaque(Vec::new(), Peaks::LEAST, counts, Role::Input(whole), 0)
            });
            envelope.reals = Some(analyzer.terms.among(nodes, Peaks::from_fn(figure), 0));
        }
        envelope
    }

    /// The input for the part of the argument that `steps` lead to.
    fn input(&mut self, analyzer: &mut Analyzer, steps: &[RouteStep], is_count: bool) -> InputId {
        let path = steps.iter().fold(self.name.to_string(), |path, step| path + &step.text);
        let is_length = steps.last().is_some_and(|last| last.step == Step::Length);
        let id = analyzer.symbols.input(Input {
            function: self.function,
            parameter: self.parameter,
            steps: steps.iter().map(|step| step.step).collect(),
            name: if is_length { format!("len({path})") } else { path },
            is_count,
        });
        self.inputs.push(id);
        id
    }
}

impl Summary {
    /// Whether a term is the same in every call.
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
            (Value::Parts(Kind::Record, formals), Value::Parts(Kind::Record, arguments)) => {
                for (formal, argument) in formals.iter().zip(arguments.iter()) {
                    deeper(|| self.note(formal, argument));
                }
            }
            _ => {}
        }
    }
}
