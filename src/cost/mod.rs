//! The static cost analyzer: H, R, K and b* by abstract interpretation. This folder knows nothing of running.
//!
//! It decides no sign, and its work is bounded by a number of steps that does not depend on how long the program
//! would run. Within those steps it follows calls and loops exactly; past them it uses formulas.

mod arithmetic;
mod calls;
mod carried;
mod interpret;
mod loops;
mod polyhedron;
mod quantity;
mod recurrence;
mod report;
mod standard;
mod terms;
mod value;
mod warnings;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::check::program::{DefinitionId, FunctionId, Meaning, ModuleId, Node, NodeId, Program, Slot};
use crate::syntax::source::FileId;
use interpret::Frame;
pub(crate) use polyhedron::PolyhedronReport;
use quantity::Quantity;
use report::Question;
pub(crate) use report::{Figures, QuestionCost, Subject, spell_worst_case};
use terms::{TermId, Terms};
use value::Value;

pub(crate) const FIGURE_NAMES: [&str; 5] = ["height", "roots", "degree", "bits", "nodes"];
pub(crate) const SYMBOLS: [&str; 5] = ["H", "R", "K", "b*", "#"];

/// The steps in which calls are followed: for one top-level statement, for one function by itself, and in all.
/// Loops are followed round by round for a quarter of the first two.
const STATEMENT_STEPS: u64 = 200_000;
const FUNCTION_STEPS: u64 = 4_000;
const TOTAL_STEPS: u64 = 1_200_000;
const TOTAL_UNROLLED_STEPS: u64 = 150_000;
/// Even when the total is spent, each statement may take this many, so that a plain call stays exact.
const LEAST_STEPS: u64 = 400;
/// Once functions by themselves have taken this many, the rest lean on their callees' formulas almost at once.
const TOTAL_FUNCTION_STEPS: u64 = 60_000;
const LEAST_FUNCTION_STEPS: u64 = 30;

/// The number whose logarithm is given.
pub(crate) fn roughly(log2: f64) -> String {
    if log2 < 30.0 { format!("{:.0}", log2.exp2()) } else { crate::real::write_figure(log2) }
}

/// What is known about one file.
pub(crate) struct Analysis {
    terms: Terms,
    observed: FxHashMap<NodeId, Value>,
    variables: FxHashMap<DefinitionId, Value>,
    results: FxHashMap<FunctionId, Value>,
    /// The operands of each comparison and call that may ask about Reals.
    asked: FxHashMap<NodeId, Vec<TermId>>,
    rounds_of: FxHashMap<NodeId, Quantity>,
}

struct Analyzer<'a> {
    program: &'a Program,
    terms: Terms,
    frames: Vec<Frame>,
    /// How many loops are being solved round the current node, and how many unsettled branches lead to it.
    level: u32,
    doubts: u32,
    /// The carried symbols given out so far.
    symbols: usize,
    steps: u64,
    /// The step at which the current statement or function began, and how many it may take.
    began: u64,
    inline_steps: u64,
    unrolled: u64,
    function_steps: u64,
    summaries: FxHashMap<FunctionId, Option<Rc<calls::Summary>>>,
    open_components: Vec<calls::Component>,
    writes: FxHashMap<NodeId, Rc<[Slot]>>,
    /// Whether values are being noted for hovers and reports. They are not inside a call that is followed.
    is_recording: bool,
    observed: FxHashMap<NodeId, Value>,
    variables: FxHashMap<DefinitionId, Value>,
    rounds_of: FxHashMap<NodeId, Quantity>,
}

impl Analyzer<'_> {
    fn may_inline(&self) -> bool {
        self.steps - self.began < self.allowed_steps(self.steps >= TOTAL_STEPS)
    }

    fn may_unroll(&self) -> bool {
        self.steps - self.began < self.allowed_steps(self.unrolled >= TOTAL_UNROLLED_STEPS) / 4
    }

    fn allowed_steps(&self, is_total_spent: bool) -> u64 {
        if is_total_spent { self.inline_steps.min(LEAST_STEPS) } else { self.inline_steps }
    }

    fn is_standard(&self, file: FileId) -> bool {
        self.program.is_standard(file)
    }
}

/// Analyses the module `root`, with the functions that it defines and those in `also`.
pub(crate) fn analyze(program: &Program, root: ModuleId, also: &[FunctionId]) -> Analysis {
    let mut analyzer = Analyzer {
        program,
        terms: Terms::default(),
        frames: vec![Frame { slots: vec![Value::Plain; program.globals.len()], ..Frame::default() }],
        level: 0,
        doubts: 0,
        symbols: 0,
        steps: 0,
        began: 0,
        inline_steps: STATEMENT_STEPS,
        unrolled: 0,
        function_steps: 0,
        summaries: FxHashMap::default(),
        open_components: Vec::new(),
        writes: FxHashMap::default(),
        is_recording: false,
        observed: FxHashMap::default(),
        variables: FxHashMap::default(),
        rounds_of: FxHashMap::default(),
    };
    for (index, module) in program.modules[..=root.0 as usize].iter().enumerate() {
        analyzer.is_recording = index == root.0 as usize;
        for statement in program[module.body].node.children() {
            (analyzer.began, analyzer.doubts) = (analyzer.steps, 0);
            // The statements after one that must fail are still worth analysing.
            if let (None, Node::Let(binding, _)) = (analyzer.eval(statement), &program[statement].node) {
                let unreached = analyzer.unknown("the program stops before it has a value");
                analyzer.bind(binding, unreached);
            }
        }
    }
    let file = program[root].file;
    let defined_here = (0..program.functions.len() as u32)
        .map(FunctionId)
        .filter(|&id| program[id].at.file == file && !program[id].is_copy);
    let mut results = FxHashMap::default();
    for id in
        defined_here.chain(also.iter().copied()).filter(|&id| program[id].body.is_some() && !program[id].is_closure)
    {
        let outputs = analyzer.run_alone(id, program[id].at.file == file);
        results.extend(outputs.map(|outputs| (id, Value::parts(outputs))));
    }
    analyzer.finish(file, results)
}

impl Analyzer<'_> {
    fn finish(mut self, file: FileId, results: FxHashMap<FunctionId, Value>) -> Analysis {
        let (program, mut asked) = (self.program, FxHashMap::default());
        for (definition, id) in program.definitions.iter().zip(0..).filter(|(definition, _)| definition.at.file == file)
        {
            if let Meaning::Variable(variable) = definition.meaning
                && variable.is_top_level
            {
                self.variables.insert(DefinitionId(id), self.frames[0].slots[variable.slot as usize].clone());
            }
        }
        let observed = std::mem::take(&mut self.observed);
        for &id in observed.keys() {
            let count = match program[id].node {
                Node::Compare(..) => 2,
                Node::Call(function, _)
                    if program[function].body.is_none()
                        && program[function]
                            .parameters
                            .first()
                            .is_some_and(|first| first.ty == crate::check::types::Type::Real) =>
                {
                    1
                }
                _ => continue,
            };
            let operands: Option<Vec<&Value>> =
                program[id].node.children().take(count).map(|operand| observed.get(&operand)).collect();
            let takes_signs = |operands: &Vec<&Value>| {
                !operands.iter().all(|operand| matches!(operand, Value::Int(_) | Value::Plain))
                    && !operands.iter().any(|operand| matches!(operand, Value::None))
            };
            if let Some(operands) = operands.filter(takes_signs) {
                asked.insert(id, operands.into_iter().map(|operand| self.real(operand)).collect());
            }
        }
        Analysis { terms: self.terms, observed, variables: self.variables, results, asked, rounds_of: self.rounds_of }
    }
}
