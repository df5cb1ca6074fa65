//! Evaluates a file's constants under a budget. It never runs the program: no statement is carried out but a `let`
//! whose value depends on constants alone, nothing is printed, and no file is written.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::program::{Meaning, ModuleId, Node, NodeId, Program, Slot};
use crate::check::types::Type;
use crate::cost::PolyhedronReport;
use crate::real::Budget;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::syntax::source::Location;
use crate::vm::{self, Machine, Sealed, Stop, Value};

const MAX_VALUE_TEXT: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Only the faults of polyhedra are wanted.
    Check,
    /// Everything is wanted, soon.
    Editor,
    /// The polyhedra are wanted, even those that the file's own functions build.
    Costs,
}

pub(crate) struct BuiltPolyhedron {
    /// The name that it is bound to, or the expression that is given to the walk.
    pub at: Location,
    pub report: Option<PolyhedronReport>,
}

/// Plain data, so that it can be worked out on another thread.
#[derive(Default)]
pub(crate) struct Constants {
    pub polyhedra: Vec<BuiltPolyhedron>,
    /// The value of each Real constant as text, by where it is defined.
    pub values: FxHashMap<Location, String>,
    /// What is wrong with the polyhedra that could not be built.
    pub faults: Vec<Diagnostic>,
}

struct Evaluator<'a> {
    program: &'a Program,
    machine: Machine,
    follows_own_functions: bool,
    total: Budget,
    each: Duration,
}

fn is_named(ty: &Type, wanted: &str) -> bool {
    matches!(ty, Type::Struct(_, name) if &**name == wanted)
}

impl Constants {
    /// `is_sound` says whether the program is free of errors.
    pub(crate) fn new(program: &Program, root: ModuleId, is_sound: bool, purpose: Purpose) -> Constants {
        let (total, each) = if purpose == Purpose::Editor { (600, 200) } else { (4000, 2000) };
        let (total, each) = (Budget::current().timeout(Duration::from_millis(total)), Duration::from_millis(each));
        let mut evaluator = Evaluator {
            program,
            machine: Machine::default(),
            follows_own_functions: is_sound && purpose == Purpose::Costs,
            total,
            each,
        };
        let (mut constants, file) = (Constants::default(), program[root].file);
        let has_polyhedra = program.nodes.iter().any(|node| node.at.file == file && is_named(&node.ty, "Polyhedron"));
        if !has_polyhedra && purpose != Purpose::Editor {
            return constants;
        }
        let variables = program.definitions.iter().filter_map(|definition| match definition.meaning {
            Meaning::Variable(variable) if variable.is_top_level && !variable.is_mutable => {
                Some((variable.slot, definition))
            }
            _ => None,
        });
        let variables: FxHashMap<Slot, _> = variables.collect();
        for statement in
            program.modules[..=root.0 as usize].iter().flat_map(|module| program[module.body].node.children())
        {
            let is_here = program[statement].at.file == file;
            if let Node::Let(binding, value) = &program[statement].node
                && binding.slots().iter().all(|slot| variables.contains_key(slot))
                && let Some(Err(Stop::Failed(fault))) = evaluator.evaluate(statement)
            {
                let reads_file = || {
                    program
                        .descendants(*value)
                        .any(|node| matches!(program[node].node, Node::Call(f, _) if matches!(&*program[f].name, "load" | "load_mesh")))
                };
                let is_fault = is_here
                    && fault.severity == Severity::Error
                    && is_named(&program[*value].ty, "Polyhedron")
                    && !reads_file();
                constants.faults.extend(is_fault.then_some(fault));
            }
            if !is_here || purpose == Purpose::Check {
                continue;
            }
            let bound = if let Node::Let(binding, _) = &program[statement].node { binding.slots() } else { Vec::new() };
            for (slot, definition) in bound.into_iter().filter_map(|slot| Some((slot, variables.get(&slot)?))) {
                let value = evaluator.machine.global(slot).cloned();
                if is_named(&program.unifier.resolve(&definition.ty), "Polyhedron") {
                    constants.polyhedra.push(evaluator.measure(definition.at, value));
                } else if let Some(value @ Value::Real(_)) = value.filter(|_| purpose == Purpose::Editor) {
                    let text =
                        evaluator.budget().and_then(|budget| budget.run(|| vm::show(program, &value, None).ok()));
                    constants
                        .values
                        .extend(text.filter(|text| text.len() <= MAX_VALUE_TEXT).map(|text| (definition.at, text)));
                }
            }
            for walked in program.descendants(statement).filter_map(|node| walked_polyhedron(program, node)) {
                if !matches!(program[walked].node, Node::Local(_)) {
                    let value = evaluator.evaluate(walked).and_then(Result::ok);
                    constants.polyhedra.push(evaluator.measure(program[walked].at, value));
                }
            }
        }
        constants
    }
}

/// The `p` of a call `quasigeodesic(p)`.
pub(super) fn walked_polyhedron(program: &Program, node: NodeId) -> Option<NodeId> {
    match &program[node].node {
        Node::Call(function, arguments) if &*program[*function].name == "quasigeodesic" => arguments.first().copied(),
        _ => None,
    }
}

impl Evaluator<'_> {
    fn budget(&self) -> Option<Budget> {
        self.total.run(Budget::check).ok().map(|()| self.total.clone().timeout(self.each))
    }

    /// `None` unless the node is a constant and there is time left.
    fn evaluate(&mut self, node: NodeId) -> Option<Result<Value, Stop>> {
        let budget = self.budget().filter(|_| self.is_constant(node))?;
        Some(budget.run(|| self.machine.evaluate(self.program, node, &mut Sealed)))
    }

    fn measure(&self, at: Location, value: Option<Value>) -> BuiltPolyhedron {
        let report = |surface| self.budget()?.run(|| PolyhedronReport::of(surface).ok());
        BuiltPolyhedron { at, report: value.as_ref().and_then(Value::surface).and_then(|surface| report(surface)) }
    }

    fn is_constant(&self, root: NodeId) -> bool {
        let (program, mut bodies, mut own, mut read) = (self.program, vec![root], FxHashSet::default(), Vec::new());
        while let Some(body) = bodies.pop() {
            for id in program.descendants(body) {
                let ty = program.type_of(id);
                if ty.contains(&|part| {
                    *part == Type::Error
                        || ["Curve", "Leg", "Path", "Unfolding"].iter().any(|name| is_named(part, name))
                }) {
                    return false;
                }
                match &program[id].node {
                    Node::Error => return false,
                    Node::Closure(function, captures) if program[*function].is_closure => {
                        bodies.extend(program[*function].body);
                        read.extend(captures.iter().filter(|_| body == root));
                    }
                    Node::Call(f, _) | Node::Closure(f, _)
                        if !self.follows_own_functions && !program.is_standard(program[*f].at.file) =>
                    {
                        return false;
                    }
                    Node::Local(slot) if body == root => read.push(*slot),
                    Node::Let(binding, _) | Node::For(binding, ..) | Node::Matches(binding, _) if body == root => {
                        own.extend(binding.slots())
                    }
                    _ => {}
                }
            }
        }
        read.into_iter().all(|slot| own.contains(&slot) || self.machine.global(slot).is_some())
    }
}
