//! The static cost analyzer: H, R, K and b* by abstract interpretation. This folder knows nothing of running.
//!
//! It runs the program on descriptions of values, and builds a DAG of its own as it goes. It decides no sign. Within an
//! allowance of steps it follows calls and loops one by one, and so gets the very DAG that a run would. Where it cannot,
//! it follows one round on unknowns and solves for all rounds. What only a run can tell gets a name, and so a bound is a
//! formula more often than it is missing.
//!
//! - `quantity`, `symbols`, `spelling`: bounds that may be formulas, what their letters mean, and how they are written.
//! - `terms`, `counting`: the DAG, and its roots and nodes.
//! - `ints`, `value`, `lists`, `typed`: descriptions of values.
//! - `interpret`, `places`, `arithmetic`, `work`: following expressions and statements, within the allowance.
//! - `calls`, `summary`: following a call, or using the function's formulas.
//! - `statement`, `natives`, `rules`: what the standard library says of its natives.
//! - `loops`, `counters`, `recursion`: what repeats; `shape`, `carried`, `recurrence`: solving it.
//! - `signs`, `report`, `warnings`, `polyhedron`: what is shown.

mod arithmetic;
mod calls;
mod carried;
mod counters;
mod counting;
mod interpret;
mod ints;
mod lists;
mod loops;
mod natives;
mod places;
mod polyhedron;
mod quantity;
mod recurrence;
mod recursion;
mod report;
mod rules;
mod shape;
mod signs;
mod spelling;
mod statement;
mod summary;
mod symbols;
mod terms;
mod typed;
mod value;
mod warnings;
mod work;

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::program::{DefinitionId, FunctionId, Meaning, ModuleId, Node, NodeId, Program, Slot, StructId};
use crate::real::Real;
use crate::syntax::source::{FileId, Location};
use interpret::Frame;
pub(crate) use polyhedron::PolyhedronReport;
use quantity::Quantity;
pub(crate) use report::{Figures, Subject, WORST_CASE_CAVEAT, Written, spell_worst_case};
pub(crate) use signs::Question;
use signs::{Event, PathId, Paths};
use symbols::Symbols;
use terms::{TermId, Terms};
use value::Value;
use work::Work;

pub(crate) const FIGURE_NAMES: [&str; 5] = ["height", "roots", "degree", "bits", "nodes"];
pub(crate) const SYMBOLS: [&str; 5] = ["H", "R", "K", "b*", "#"];

/// The number whose logarithm is given.
pub(crate) fn roughly(log2: f64) -> String {
    if log2 < 30.0 { format!("{:.0}", log2.exp2()) } else { crate::real::write_figure(log2) }
}

/// What is known about one file.
pub(crate) struct Analysis {
    root: FileId,
    terms: Terms,
    symbols: Symbols,
    notes: Notes,
    memory: Memory,
    /// The variables of all top levels, at the end.
    top_level: Vec<Value>,
    /// The signs that the top levels take, and how many of them come before this file's.
    events: Vec<Event>,
    events_before_root: usize,
}

/// What is noted about the analysed file, for hovers and warnings.
#[derive(Default)]
struct Notes {
    observed: FxHashMap<NodeId, Value>,
    variables: FxHashMap<DefinitionId, Value>,
    rounds_of: FxHashMap<NodeId, Quantity>,
    /// The operands of each place that asks about Reals.
    asked: FxHashMap<Location, Vec<TermId>>,
    /// Terms into which a loop has put a new root in every round, with that loop.
    grown: FxHashMap<TermId, NodeId>,
    /// The signs that each closure takes, in terms of its arguments.
    closure_events: BTreeMap<FunctionId, Vec<Event>>,
}

/// What need not be worked out twice.
#[derive(Default)]
struct Memory {
    /// An entry is empty while the summary is being worked out.
    summaries: FxHashMap<FunctionId, Option<Rc<summary::Summary>>>,
    paths: Paths,
    /// The shapes that each loop, recursive body or tree has needed so far, on each path of calls.
    shapes: FxHashMap<(PathId, Option<NodeId>), Vec<shape::Shape>>,
    /// The `while` loops that could not be followed round by round.
    unsettled: FxHashSet<(PathId, NodeId)>,
    writes: FxHashMap<NodeId, Rc<[Slot]>>,
    statements: FxHashMap<Location, Option<Rc<statement::Statement>>>,
    recursive_structs: FxHashMap<StructId, bool>,
}

struct Analyzer<'a> {
    program: &'a Program,
    terms: &'a mut Terms,
    symbols: &'a mut Symbols,
    notes: &'a mut Notes,
    memory: &'a mut Memory,
    work: &'a mut Work,
    frames: Vec<Frame>,
    /// How many frames each function has.
    under_way: FxHashMap<FunctionId, u32>,
    path: PathId,
    /// How many loops are being solved round the current node. A value's level says how many of them it changes with.
    level: u32,
    /// How many unsettled branches lead here. It only steers what is followed.
    doubts: u32,
    recursions: Vec<recursion::Recursion>,
    /// The most calls of those recursions on any one way to here.
    reentries: u32,
    /// The frame whose call is to be solved as a recursion. Nothing is followed until it has been left.
    unwinding_to: Option<usize>,
    events: Vec<Event>,
    /// Whether values are being noted for hovers and reports. They are not inside a call that is followed.
    is_recording: bool,
    /// Whether a generic function is being analysed by itself, so that its type parameters may be Int or Real.
    is_generic: bool,
}

impl<'a> Analyzer<'a> {
    fn new(
        program: &'a Program,
        terms: &'a mut Terms,
        symbols: &'a mut Symbols,
        notes: &'a mut Notes,
        memory: &'a mut Memory,
        work: &'a mut Work,
        top_level: Vec<Value>,
    ) -> Analyzer<'a> {
        Analyzer {
            program,
            terms,
            symbols,
            notes,
            path: memory.paths.new_root(),
            memory,
            work,
            frames: vec![Frame { slots: top_level, ..Frame::default() }],
            under_way: FxHashMap::default(),
            level: 0,
            doubts: 0,
            recursions: Vec::new(),
            reentries: 0,
            unwinding_to: None,
            events: Vec::new(),
            is_recording: false,
            is_generic: false,
        }
    }

    fn run_top_level(&mut self, module: ModuleId) {
        let program = self.program;
        for statement in program[program[module].body].node.children() {
            self.work.begin_thorough();
            self.doubts = 0;
            // The statements after one that must fail are still worth analysing.
            if let (None, Node::Let(binding, _)) = (self.eval(statement), &program[statement].node) {
                let unreached = self.unbounded("the program stops before it has a value");
                self.bind(binding, unreached);
            }
        }
    }

    fn described(&mut self, given: &Given) -> Value {
        let mut all = |parts: &[Given]| parts.iter().map(|part| self.described(part)).collect::<Vec<_>>();
        match given {
            Given::Record(fields) => Value::record(all(fields)),
            Given::List(items) => Value::list(all(items)),
            Given::Int(n) => Value::Int(ints::Int::known(n.clone())),
            Given::Real(x) => Value::Real(self.terms.of_real(x)),
        }
    }
}

/// A value that a run has already computed.
pub(crate) enum Given {
    Int(BigInt),
    Real(Real),
    Record(Vec<Given>),
    List(Vec<Given>),
}

/// Analyses the module `root`. `given` has the values of variables of earlier modules, where those have already run.
pub(crate) fn analyze(program: &Program, root: ModuleId, given: &[(Slot, Given)]) -> Analysis {
    let (mut terms, mut symbols, mut notes, mut memory, mut work) = Default::default();
    let top_level = vec![Value::Plain; program.globals.len()];
    let mut analyzer = Analyzer::new(program, &mut terms, &mut symbols, &mut notes, &mut memory, &mut work, top_level);
    (0..root.0).for_each(|earlier| analyzer.run_top_level(ModuleId(earlier)));
    for (slot, value) in given {
        analyzer.frames[0].slots[*slot as usize] = analyzer.described(value);
    }
    let (file, events_before_root) = (program[root].file, analyzer.events.len());
    analyzer.is_recording = true;
    analyzer.run_top_level(root);
    for function in functions_in(program, file) {
        let interrupted = analyzer.work.begin_quick();
        analyzer.summarise(function, true);
        analyzer.work.resume(interrupted);
    }
    let (events, top_level) = (std::mem::take(&mut analyzer.events), analyzer.frames.swap_remove(0).slots);
    for (definition, id) in program.definitions.iter().zip(0..).filter(|(definition, _)| definition.at.file == file) {
        if let Meaning::Variable(variable) = definition.meaning
            && variable.is_top_level
        {
            notes.variables.insert(DefinitionId(id), top_level[variable.slot as usize].clone());
        }
    }
    Analysis { root: file, terms, symbols, notes, memory, top_level, events, events_before_root }
}

fn functions_in(program: &Program, file: FileId) -> Vec<FunctionId> {
    let is_named_here = |id: &FunctionId| {
        let function = &program[*id];
        function.at.file == file && function.body.is_some() && !function.is_copy && !function.is_closure
    };
    (0..program.functions.len() as u32).map(FunctionId).filter(is_named_here).collect()
}

impl Analysis {
    pub fn is_about(&self, file: FileId) -> bool {
        self.root == file
    }

    /// The functions that the analysed file defines.
    pub fn functions(&self, program: &Program) -> Vec<FunctionId> {
        functions_in(program, self.root)
    }

    /// Works out the formulas of these functions with a full allowance. The analysis itself spends only a small one on
    /// each, and none on those of other files, since it runs after every edit.
    pub fn examine(&mut self, program: &Program, functions: &[FunctionId]) {
        let root = self.root;
        self.resume(program, |analyzer| {
            for &function in functions {
                let known = analyzer.memory.summaries.get(&function).and_then(Option::as_ref);
                if known.is_none_or(|summary| summary.was_hurried && !analyzer.work.is_spent()) {
                    analyzer.work.begin_thorough();
                    analyzer.summarise(function, program[function].at.file == root);
                }
            }
        })
    }

    /// Analyses some more, with a new allowance.
    fn resume<T>(&mut self, program: &Program, more: impl FnOnce(&mut Analyzer) -> T) -> T {
        let (Analysis { terms, symbols, notes, memory, top_level, .. }, mut work) = (self, Work::default());
        let mut analyzer = Analyzer::new(program, terms, symbols, notes, memory, &mut work, std::mem::take(top_level));
        let outcome = more(&mut analyzer);
        *top_level = analyzer.frames.swap_remove(0).slots;
        outcome
    }
}
