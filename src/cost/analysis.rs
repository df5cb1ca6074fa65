//! Analysing a file: its top level after those that it imports, and then each of its functions by itself.

use num_bigint::BigInt;

use super::analyzer::{Analyzer, Memory, Notes};
use super::events::Event;
use super::ints::Int;
use super::symbols::Symbols;
use super::terms::Terms;
use super::value::Value;
use super::work::Work;
use crate::check::program::{DefinitionId, FunctionId, Meaning, ModuleId, Node, Program, Slot};
use crate::real::Real;
use crate::syntax::source::FileId;

/// What is known about one file.
pub(crate) struct Analysis {
    pub(super) root: FileId,
    pub(super) terms: Terms,
    pub(super) symbols: Symbols,
    pub(super) notes: Notes,
    pub(super) memory: Memory,
    /// The variables of all top levels, at the end.
    top_level: Vec<Value>,
    /// The signs that the top levels take, and how many of them come before this file's.
    pub(super) events: Vec<Event>,
    pub(super) events_before_root: usize,
}

/// A value that a run has already computed.
pub(crate) enum KnownValue {
    Int(BigInt),
    Real(Real),
    Record(Vec<KnownValue>),
    List(Vec<KnownValue>),
}

/// Analyses the module `root`. `given` has the values of variables of earlier modules, where those have already run.
pub(crate) fn analyze(program: &Program, root: ModuleId, given: &[(Slot, KnownValue)]) -> Analysis {
    let mut terms = Terms::default();
    let mut symbols = Symbols::default();
    let mut notes = Notes::default();
    let mut memory = Memory::default();
    let mut work = Work::default();
    let top_level = vec![Value::Plain; program.globals.len()];
    let mut analyzer = Analyzer::new(program, &mut terms, &mut symbols, &mut notes, &mut memory, &mut work, top_level);

    (0..root.0).for_each(|earlier| analyzer.run_top_level(ModuleId(earlier)));
    for (slot, value) in given {
        analyzer.frames[0].slots[*slot as usize] = analyzer.described(value);
    }

    let file = program[root].file;
    let events_before_root = analyzer.events.len();
    analyzer.is_recording = true;
    analyzer.run_top_level(root);
    for function in functions_in(program, file) {
        let interrupted = analyzer.work.begin_quick();
        analyzer.summarise(function, true);
        analyzer.work.resume(interrupted);
    }

    let events = std::mem::take(&mut analyzer.events);
    let top_level = analyzer.into_top_level();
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
    pub(super) fn resume<T>(&mut self, program: &Program, more: impl FnOnce(&mut Analyzer) -> T) -> T {
        let Analysis { terms, symbols, notes, memory, top_level, .. } = self;
        let mut work = Work::default();
        let mut analyzer = Analyzer::new(program, terms, symbols, notes, memory, &mut work, std::mem::take(top_level));
        let outcome = more(&mut analyzer);
        *top_level = analyzer.into_top_level();
        outcome
    }
}

impl Analyzer<'_> {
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

    fn described(&mut self, given: &KnownValue) -> Value {
        let mut all = |parts: &[KnownValue]| parts.iter().map(|part| self.described(part)).collect::<Vec<_>>();
        match given {
            KnownValue::Record(fields) => Value::record(all(fields)),
            KnownValue::List(items) => Value::list(all(items)),
            KnownValue::Int(n) => Value::Int(Int::known(n.clone())),
            KnownValue::Real(x) => Value::Real(self.terms.of_real(x)),
        }
    }
}
