//! Evaluates a file's constants under a budget. It never runs the program: no statement is carried out but a `let`
//! whose value depends on constants alone, nothing is printed, and no file is written.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::program::{Definition, Meaning, ModuleId, Node, NodeId, Program, Slot};
use crate::check::types::Type;
use crate::cost::PolyhedronReport;
use crate::real::Budget;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::syntax::source::Location;
use crate::vm::{self, Machine, Sealed, Stop, Value};

const MAX_VALUE_TEXT: usize = 200;
/// A value of one of these types takes a search, which is too dear for a keystroke.
const SEARCHED_FOR: [&str; 4] = ["Curve", "Leg", "Path", "Unfolding"];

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
        let file = program[root].file;
        let mut constants = Constants::default();
        let has_polyhedra = program.nodes.iter().any(|node| node.at.file == file && is_named(&node.ty, "Polyhedron"));
        if !has_polyhedra && purpose != Purpose::Editor {
            return constants;
        }

        let mut evaluator = Evaluator::new(program, is_sound, purpose);
        let lets = top_level_lets(program);
        let modules = &program.modules[..=root.0 as usize];
        for statement in modules.iter().flat_map(|module| program[module.body].node.children()) {
            let is_here = program[statement].at.file == file;
            let mut bound = Vec::new();
            if let Node::Let(binding, value) = &program[statement].node {
                bound = binding.slots();
                if bound.iter().all(|slot| lets.contains_key(slot))
                    && let Some(Err(Stop::Failed(fault))) = evaluator.evaluate(statement)
                    && is_here
                    && is_fault_of_polyhedron(program, *value, &fault)
                {
                    constants.faults.push(fault);
                }
            }
            if !is_here || purpose == Purpose::Check {
                continue;
            }

            for (slot, definition) in bound.into_iter().filter_map(|slot| Some((slot, lets.get(&slot)?))) {
                let value = evaluator.machine.global(slot).cloned();
                if is_named(&program.unifier.resolve(&definition.ty), "Polyhedron") {
                    constants.polyhedra.push(evaluator.measure(definition.at, value));
                } else if purpose == Purpose::Editor
                    && let Some(value @ Value::Real(_)) = value
                    && let Some(text) = evaluator.short_text(&value)
                {
                    constants.values.insert(definition.at, text);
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

fn top_level_lets(program: &Program) -> FxHashMap<Slot, &Definition> {
    let lets = program.definitions.iter().filter_map(|definition| match definition.meaning {
        Meaning::Variable(variable) if variable.is_top_level && !variable.is_mutable => {
            Some((variable.slot, definition))
        }
        _ => None,
    });
    lets.collect()
}

/// A file that cannot be loaded now may be there when the program runs, so that is no fault.
fn is_fault_of_polyhedron(program: &Program, value: NodeId, fault: &Diagnostic) -> bool {
    let loads = |node: NodeId| match program[node].node {
        Node::Call(function, _) => matches!(&*program[function].name, "load" | "load_mesh"),
        _ => false,
    };
    fault.severity == Severity::Error
        && is_named(&program[value].ty, "Polyhedron")
        && !program.descendants(value).any(loads)
}

/// The `p` of a call `quasigeodesic(p)`.
pub(super) fn walked_polyhedron(program: &Program, node: NodeId) -> Option<NodeId> {
    match &program[node].node {
        Node::Call(function, arguments) if &*program[*function].name == "quasigeodesic" => arguments.first().copied(),
        _ => None,
    }
}

impl<'a> Evaluator<'a> {
    fn new(program: &'a Program, is_sound: bool, purpose: Purpose) -> Evaluator<'a> {
        let (total_ms, each_ms) = if purpose == Purpose::Editor { (600, 200) } else { (4000, 2000) };
        Evaluator {
            program,
            machine: Machine::default(),
            follows_own_functions: is_sound && purpose == Purpose::Costs,
            total: Budget::current().timeout(Duration::from_millis(total_ms)),
            each: Duration::from_millis(each_ms),
        }
    }

    fn short_text(&self, value: &Value) -> Option<String> {
        let text = self.budget()?.run(|| vm::show(self.program, value, None)).ok()?;
        (text.len() <= MAX_VALUE_TEXT).then_some(text)
    }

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

    /// Whether the node reads only its own variables and globals that have been evaluated, and starts no search.
    fn is_constant(&self, root: NodeId) -> bool {
        let program = self.program;
        let is_out_of_reach =
            |part: &Type| *part == Type::Error || SEARCHED_FOR.iter().any(|name| is_named(part, name));
        // The root, then the body of each closure in it. A closure's slots are its own, so only the root's count.
        let mut bodies = vec![root];
        let mut own = FxHashSet::default();
        let mut read = Vec::new();
        while let Some(body) = bodies.pop() {
            for id in program.descendants(body) {
                if program.type_of(id).contains(&is_out_of_reach) {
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
