//! Calls. One is followed into the function while that is affordable; otherwise the function's formulas are put to use.

use std::rc::Rc;

use petgraph::graphmap::DiGraphMap;

use super::interpret::{Frame, State};
use super::quantity::{Measure, Quantity, Symbol};
use super::terms::{Counts, NO_PEAKS, Role, TermId};
use super::value::{Heap, KEPT_MEASURES, Value};
use super::{Analyzer, FUNCTION_STEPS, LEAST_FUNCTION_STEPS, TOTAL_FUNCTION_STEPS};
use crate::check::program::{FunctionId, Node, NodeId};
use crate::check::types::Type;
use crate::syntax::deeper;

const MAX_INLINE_DEPTH: usize = 1500;
/// A figure of a recursive function that still grows after this many passes is taken to grow for ever.
const PATIENT_PASSES: usize = 2;

/// Bounds on a function's outputs, in the figures of its arguments.
#[derive(Clone, PartialEq)]
pub(super) struct Summary {
    /// For each part of the result, and of each `var` parameter.
    parts: Vec<[Quantity; 6]>,
    /// What all the outputs together are made of: some arguments, some constants, and so many other nodes.
    arguments: Vec<usize>,
    constants: Vec<TermId>,
    counts: Counts,
}

/// Functions that are being summarised together.
pub(super) struct Component {
    members: Vec<FunctionId>,
    is_recursive: bool,
}

impl Analyzer<'_> {
    /// The types of a function's result and `var` parameters.
    pub(super) fn output_types(&self, function: Option<FunctionId>) -> Vec<Type> {
        let Some(function) = function.map(|function| &self.program[function]) else { return Vec::new() };
        let lent = function.parameters.iter().filter(|parameter| parameter.is_mutable).map(|parameter| &parameter.ty);
        std::iter::once(&function.result).chain(lent).cloned().collect()
    }

    pub(super) fn call_node(&mut self, function: FunctionId, nodes: &[NodeId], ty: &Type) -> Option<Value> {
        let (program, mut arguments, mut places) = (self.program, Vec::new(), Vec::new());
        for (parameter, &node) in program[function].parameters.iter().zip(nodes) {
            if parameter.is_mutable {
                places.push((arguments.len(), self.place(node)?, node));
            }
            arguments.push(if parameter.is_mutable { Value::Plain } else { self.eval(node)? });
        }
        places.iter().for_each(|(index, place, node)| arguments[*index] = self.take(place, &program[*node].ty));
        // A heap's length is that of its lists. What generic code measures may be text.
        if let ([node], [collection @ Value::Heap(_)]) = (nodes, &mut arguments[..])
            && program[function].body.is_none()
            && &*program[function].name == "len"
            && matches!(program.unifier.shallow(&program[*node].ty), Type::Generic(_))
        {
            *collection = Value::Plain;
        }
        let mut outputs = self.call(function, arguments, &[], ty)?.into_iter();
        let result = outputs.next();
        for ((_, place, node), value) in places.iter().zip(outputs) {
            if self.is_recording && program[*node].at.span.len() > 0 {
                self.observed.insert(*node, value.clone());
            }
            self.put(place, value);
        }
        result
    }

    pub(super) fn call_value(&mut self, callee: &Value, arguments: Vec<Value>, ty: &Type) -> Option<Value> {
        match callee {
            Value::Closure(function, captured) => self.call(*function, arguments, captured, ty)?.into_iter().next(),
            _ => Some(self.unknown("it depends on a function that is not known here")),
        }
    }

    /// The result, then the new value of each `var` argument.
    fn call(&mut self, id: FunctionId, mut arguments: Vec<Value>, captured: &[Value], ty: &Type) -> Option<State> {
        let function = &self.program[id];
        if self.is_standard(function.at.file)
            && let Some(outputs) = self.standard_call(id, &mut arguments, ty)
        {
            return outputs;
        }
        // Recursion is followed only while every test on the way has been settled.
        let is_open_ended =
            self.frames.iter().take_while(|frame| frame.doubts < self.doubts).any(|frame| frame.function == Some(id));
        let is_affordable = self.may_inline() || function.is_closure && self.steps - self.began < 4 * self.inline_steps;
        if is_affordable && !is_open_ended && self.frames.len() < MAX_INLINE_DEPTH {
            let was_recording = std::mem::take(&mut self.is_recording);
            let outputs = self.run(id, arguments, captured);
            self.is_recording = was_recording;
            return outputs;
        }
        if function.is_closure {
            return Some(vec![self.unknown("a closure is called too often to follow")]);
        }
        if self.is_unforeseen_recursion(id) {
            let reason = format!("`{}` calls itself through a function value", function.name);
            return Some(self.output_types(Some(id)).iter().map(|_| self.unknown(&*reason)).collect());
        }
        self.summary(id).map(|summary| self.apply(id, &summary, &arguments))
    }

    /// Whether a function's summary is still being worked out, by passes that will not come back to this call.
    /// The call graph has no edge for a call through a value, so it does not see such a cycle.
    fn is_unforeseen_recursion(&self, id: FunctionId) -> bool {
        let Some((innermost, outer)) = self.open_components.split_last() else { return false };
        outer.iter().any(|open| open.members.contains(&id))
            || !innermost.is_recursive && innermost.members.contains(&id)
    }

    fn run(&mut self, id: FunctionId, mut slots: Vec<Value>, captured: &[Value]) -> Option<State> {
        let (function, doubts) = (&self.program[id], self.doubts);
        slots.resize(function.slots.len(), Value::Plain);
        function.captures.iter().zip(captured).for_each(|(&slot, value)| slots[slot as usize] = value.clone());
        self.frames.push(Frame { function: Some(id), slots, doubts, ..Frame::default() });
        if let Some(result) = function.body.and_then(|body| self.eval(body)) {
            self.leave(result);
        }
        self.doubts = doubts;
        self.frames.pop()?.returned
    }

    /// Runs a function on arguments of which only their figures' names are known.
    pub(super) fn run_symbolically(&mut self, id: FunctionId, captured: &[Value]) -> Option<State> {
        let mut arguments = Vec::new();
        for (index, parameter) in self.program[id].parameters.iter().enumerate() {
            let figure = |measure| Quantity::from(Symbol::Argument(measure, (id, index)));
            let counts = Counts { roots: figure(Measure::Roots), nodes: figure(Measure::Nodes) };
            let whole = self.terms.opaque(Vec::new(), NO_PEAKS, counts, Role::Argument((id, index)), 0);
            let argument = self.assemble(&parameter.ty, 0, &mut |this, ty| {
                this.heap_of(ty, KEPT_MEASURES.map(figure), 0, |this, peaks| {
                    this.terms.opaque(vec![whole], peaks, Counts::NONE, Role::Plain, 0)
                })
            });
            if let Some(definition) = parameter.definition.filter(|_| self.is_recording) {
                self.variables.insert(definition, argument.clone());
            }
            arguments.push(argument);
        }
        self.run(id, arguments, captured)
    }

    /// Analyses a function by itself, outside any loop and with an allowance of its own.
    pub(super) fn run_alone(&mut self, id: FunctionId, is_recording: bool) -> Option<State> {
        let inner_frames = self.frames.split_off(1);
        let allowance = if self.function_steps < TOTAL_FUNCTION_STEPS { FUNCTION_STEPS } else { LEAST_FUNCTION_STEPS };
        let outer = (self.level, self.doubts, self.is_recording, self.began, self.inline_steps);
        (self.level, self.doubts, self.is_recording, self.began, self.inline_steps) =
            (0, 0, is_recording, self.steps, allowance);
        let (before, outputs) = (self.steps, deeper(|| self.run_symbolically(id, &[])));
        (self.level, self.doubts, self.is_recording, self.began, self.inline_steps) = outer;
        self.began += self.steps - before;
        self.function_steps += self.steps - before;
        self.frames.extend(inner_frames);
        outputs
    }

    /// `None` for a function that never returns. Callees are summarised first, one component of the call graph at a time.
    fn summary(&mut self, id: FunctionId) -> Option<Rc<Summary>> {
        let (program, mut graph, mut pending) = (self.program, DiGraphMap::<FunctionId, ()>::new(), vec![id]);
        while let Some(caller) = pending.pop().filter(|_| !self.summaries.contains_key(&id)) {
            graph.add_node(caller);
            let is_opaque = &*program[caller].name == "quasigeodesic" && self.is_standard(program[caller].at.file);
            for node in
                program[caller].body.into_iter().filter(|_| !is_opaque).flat_map(|body| program.descendants(body))
            {
                if let Node::Call(callee, _) | Node::Closure(callee, _) = program[node].node
                    && !self.summaries.contains_key(&callee)
                {
                    pending.extend((!graph.contains_node(callee)).then_some(callee));
                    graph.add_edge(caller, callee, ());
                }
            }
        }
        for mut component in petgraph::algo::kosaraju_scc(&graph) {
            let is_recursive = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            component.retain(|&member| {
                program[member].body.is_some() && !program[member].is_closure && !self.summaries.contains_key(&member)
            });
            self.open_components.push(Component { members: component.clone(), is_recursive });
            self.summarise(&component, is_recursive);
            self.open_components.pop();
        }
        self.summaries.get(&id).cloned().flatten()
    }

    fn summarise(&mut self, component: &[FunctionId], is_recursive: bool) {
        self.summaries.extend(component.iter().map(|&member| (member, None)));
        for pass in 0.. {
            let mut has_changed = false;
            for &member in component {
                let Some(new) = self.run_alone(member, false).map(|outputs| self.summary_of(member, &outputs)) else {
                    continue;
                };
                let reason = (pass >= PATIENT_PASSES).then(|| {
                    Quantity::unbounded(format!(
                        "`{}` is recursive, to a depth that is not known",
                        self.program[member].name
                    ))
                });
                let old = self.summaries[&member].clone();
                let merged = old.as_ref().map_or(new.clone(), |old| old.merged(new, reason));
                has_changed |= old.is_none_or(|old| *old != merged);
                self.summaries.insert(member, Some(merged.into()));
            }
            if !is_recursive || !has_changed {
                break;
            }
        }
    }

    fn summary_of(&mut self, id: FunctionId, outputs: &[Value]) -> Summary {
        let mut pieces = Vec::new();
        outputs.iter().zip(self.output_types(Some(id))).for_each(|(value, ty)| self.split(value, &ty, 0, &mut pieces));
        let parts = pieces.iter().map(|(heap, _)| KEPT_MEASURES.map(|measure| self.measure(heap, measure))).collect();
        let mut summary = Summary { parts, arguments: Vec::new(), constants: Vec::new(), counts: Counts::NONE };
        for term in self
            .terms
            .reachable(&pieces.iter().filter_map(|(heap, _)| heap.reals).collect::<Vec<_>>(), |term| !term.is_exact)
        {
            match self.terms[term].role() {
                Role::Argument((_, index)) => summary.arguments.push(index),
                _ if self.terms[term].is_exact => summary.constants.push(term),
                _ => summary.counts = summary.counts.plus(&self.terms[term].own_counts()),
            }
        }
        summary
    }

    fn apply(&mut self, id: FunctionId, summary: &Summary, arguments: &[Value]) -> State {
        let heaps: Vec<Heap> = arguments.iter().map(|argument| self.heap(&[argument])).collect();
        let level = heaps.iter().map(|heap| heap.level).max().unwrap_or(0);
        let put_in = |this: &Self, formula: &Quantity| {
            formula.substituted(&|symbol| match *symbol {
                Symbol::Argument(measure, (function, index)) if function == id => Some(match measure {
                    Measure::Roots => this.terms.count(&[heaps[index].reals.into_iter().collect()]).remove(0).roots,
                    Measure::Nodes => this.terms.count(&[heaps[index].reals.into_iter().collect()]).remove(0).nodes,
                    _ => this.measure(&heaps[index], measure),
                }),
                _ => None,
            })
        };
        let sources = summary
            .arguments
            .iter()
            .filter_map(|&index| heaps[index].reals)
            .chain(summary.constants.iter().copied())
            .collect();
        let counts = summary.counts.map(|count| put_in(self, count));
        let (all, mut parts) = (self.terms.opaque(sources, NO_PEAKS, counts, Role::Plain, level), summary.parts.iter());
        let mut part = |this: &mut Self, ty: &Type| {
            let figures = parts
                .next()
                .map_or([Quantity::ZERO; 6], |figures| figures.each_ref().map(|figure| put_in(this, figure)));
            this.heap_of(ty, figures, level, |this, peaks| {
                this.terms.opaque(vec![all], peaks, Counts::NONE, Role::Plain, level)
            })
        };
        self.output_types(Some(id)).iter().map(|ty| self.assemble(ty, 0, &mut part)).collect()
    }
}

impl Summary {
    /// A summary that covers both. With `give_up`, that replaces each figure that has grown.
    fn merged(&self, new: Summary, give_up: Option<Quantity>) -> Summary {
        let cover = |old: &Quantity, new: &Quantity| match (old.max(new), &give_up) {
            (larger, Some(unbounded)) if larger != *old => unbounded.clone(),
            (larger, _) => larger,
        };
        let union = |old: &[usize], new: Vec<usize>| {
            old.iter().copied().chain(new.into_iter().filter(|item| !old.contains(item))).collect()
        };
        Summary {
            parts: self
                .parts
                .iter()
                .zip(&new.parts)
                .map(|(old, new)| std::array::from_fn(|i| cover(&old[i], &new[i])))
                .collect(),
            counts: Counts {
                roots: cover(&self.counts.roots, &new.counts.roots),
                nodes: cover(&self.counts.nodes, &new.counts.nodes),
            },
            arguments: union(&self.arguments, new.arguments),
            constants: union(&self.constants, new.constants),
        }
    }
}
