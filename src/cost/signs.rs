//! The signs that a program takes, gathered from its events. Each place gets the figures of its dearest one.
//!
//! A list of events becomes a table from places to figures. A call that was not followed brings in its function's
//! table, with bounds on the arguments put into the formulas. Each figure is the maximum over all the times that the
//! place is reached, taken by itself, so a row bounds every one of them although no single one may reach it.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Analysis;
use super::events::{Actual, Event, Operation, PathId, Summary};
use super::quantity::{InputId, Measure, Quantity, Symbol};
use super::report::{Figures, HEIGHT, NODES, ROOTS};
use super::terms::{Counts, TermId};
use super::value::Reals;
use crate::check::program::{FunctionId, Program};
use crate::real::Operator;
use crate::syntax::deeper;
use crate::syntax::source::Location;

/// The recursive model is worked out node by node for this many DAGs of a place, of up to this size. Otherwise it is
/// bounded.
const MAX_MODELLED_SIGNS: usize = 16;
const MAX_MODELLED_NODES: usize = 120;
const UNFOLLOWED: &str = "it calls a function that is not known here";

/// A sign, comparison, floor or approximation, or a call of the standard library that takes some.
#[derive(Clone)]
pub(crate) struct Question {
    pub at: Location,
    pub operation: Rc<str>,
    /// Each is the greatest over all the times that the place is reached.
    pub figures: Figures,
    /// The logarithms of its time in the recursive and simple models.
    pub worst_case: Option<[f64; 2]>,
    /// If the top level never leads to it, its figures are in terms of the arguments of its function.
    pub is_reached: bool,
}

/// The dearest sign of one place.
#[derive(Clone)]
struct Dearest {
    operation: Operation,
    figures: Figures,
    /// The numbers that are asked about, while they are few and known.
    numbers: Option<Vec<TermId>>,
}

/// By the innermost place outside the standard library. Signs that have none are left to whoever calls this code.
type Table = BTreeMap<Option<Location>, Dearest>;

/// Which signs to gather.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wanted {
    All,
    At(Location),
    /// Those that a call leads to.
    Under(Location),
}

/// A sign whose figures are still to be counted.
struct Asked {
    place: Option<Location>,
    operation: Operation,
    term: TermId,
}

/// A call that was not followed.
struct SummarisedCall {
    /// Its function's signs, in terms of that function's arguments.
    table: Rc<Table>,
    actual: Rc<Actual>,
    /// The place for those of them that have none.
    place: Option<Location>,
}

/// One search through the events.
struct Survey<'s> {
    program: &'s Program,
    analysis: &'s mut Analysis,
    /// For each file, whether the places in it are listed.
    is_listed: Vec<bool>,
    /// The table of each summary, by its address.
    tables: FxHashMap<(usize, Wanted), Rc<Table>>,
}

impl Analysis {
    /// Every place that takes signs, in this file and in those that it imports.
    pub fn questions(&mut self, program: &Program) -> Vec<Question> {
        let mut survey = Survey::new(program, self);
        let mut found: BTreeMap<Location, Question> =
            survey.at_top_level(Wanted::All).into_iter().map(|question| (question.at, question)).collect();
        for function in survey.functions_and_closures() {
            for question in survey.in_function(function, Wanted::All) {
                if contains(program, function, question.at) {
                    found.entry(question.at).or_insert(question);
                }
            }
        }

        let mut questions: Vec<Question> = found.into_values().collect();
        questions.sort_by_key(|question| (question.at.file != self.root, question.at));
        questions
    }

    /// The question that is written at a place of this file.
    pub fn question_at(&mut self, program: &Program, at: Location) -> Option<Question> {
        Survey::new(program, self).around(at, Wanted::At(at)).into_iter().find(|question| question.at == at)
    }

    /// The questions that a call in this file leads to, with their figures in this call.
    pub fn questions_under(&mut self, program: &Program, call: Location) -> Vec<Question> {
        Survey::new(program, self).around(call, Wanted::Under(call))
    }

    /// The questions that a function leads to, in terms of its arguments.
    pub fn questions_of(&mut self, program: &Program, function: FunctionId) -> Vec<Question> {
        Survey::new(program, self).in_function(function, Wanted::All)
    }

    /// The same for many functions, whose callees are then gone through only once.
    pub fn questions_of_each(&mut self, program: &Program, functions: &[FunctionId]) -> Vec<Vec<Question>> {
        let mut survey = Survey::new(program, self);
        functions.iter().map(|&function| survey.in_function(function, Wanted::All)).collect()
    }

    /// The questions that the last module's top level leads to.
    pub fn last_questions(&mut self, program: &Program) -> Vec<Question> {
        let events = self.events.split_off(self.events_before_root);
        let mut survey = Survey::new(program, self);
        let table = survey.table(&events, Wanted::All);
        let questions = survey.listed(table, None, true);
        self.events.extend(events);
        questions
    }
}

fn contains(program: &Program, function: FunctionId, at: Location) -> bool {
    let whole = program[function].body.map(|body| program[body].at);
    whole.is_some_and(|whole| {
        whole.file == at.file && whole.span.start <= at.span.start && at.span.end <= whole.span.end
    })
}

impl<'s> Survey<'s> {
    fn new(program: &'s Program, analysis: &'s mut Analysis) -> Survey<'s> {
        let mut is_listed = vec![false; program.sources.0.len()];
        for module in program.modules.iter().filter(|module| !module.is_standard || module.file == analysis.root) {
            is_listed[module.file.0 as usize] = true;
        }
        Survey { program, analysis, is_listed, tables: FxHashMap::default() }
    }

    fn functions_and_closures(&self) -> Vec<FunctionId> {
        let mut functions = self.analysis.functions(self.program);
        functions.extend(self.analysis.notes.closure_events.keys());
        functions
    }

    fn at_top_level(&mut self, wanted: Wanted) -> Vec<Question> {
        let events = std::mem::take(&mut self.analysis.events);
        let table = self.table(&events, wanted);
        self.analysis.events = events;
        self.listed(table, None, true)
    }

    /// A function that is given a function has no formula for that one's signs, so they are left out.
    fn in_function(&mut self, function: FunctionId, wanted: Wanted) -> Vec<Question> {
        let mut table = match self.analysis.memory.summaries.get(&function).cloned().flatten() {
            Some(summary) => (*self.table_of(&summary, wanted)).clone(),
            None => {
                let events = self.analysis.notes.closure_events.remove(&function).unwrap_or_default();
                let table = self.table(&events, wanted);
                self.analysis.notes.closure_events.insert(function, events);
                table
            }
        };
        table.retain(|_, dearest| dearest.figures.all[HEIGHT].reason() != Some(UNFOLLOWED));
        self.listed(table, Some(self.program[function].at), false)
    }

    /// From the top level if that leads to `at`, and otherwise from the outermost function that holds it and does.
    fn around(&mut self, at: Location, wanted: Wanted) -> Vec<Question> {
        let is_found =
            |questions: &[Question]| questions.iter().any(|question| wanted != Wanted::At(at) || question.at == at);
        let mut questions = self.at_top_level(wanted);
        for function in self.functions_and_closures() {
            if !is_found(&questions) && contains(self.program, function, at) {
                questions = self.in_function(function, wanted);
            }
        }
        questions
    }

    /// `library` is the place to give for signs that lie wholly inside the standard library.
    fn listed(&self, table: Table, library: Option<Location>, is_reached: bool) -> Vec<Question> {
        let question = |(place, dearest): (Option<Location>, Dearest)| {
            let worst_case = self.worst_case(&dearest);
            let Dearest { operation, figures, .. } = dearest;
            Some(Question { at: place.or(library)?, operation: operation.name, figures, worst_case, is_reached })
        };
        table.into_iter().filter_map(question).collect()
    }

    fn worst_case(&self, Dearest { operation, figures, numbers }: &Dearest) -> Option<[f64; 2]> {
        let is_small = figures.all[NODES].number().is_some_and(|nodes| nodes <= MAX_MODELLED_NODES as f64);
        let build = |&term: &TermId| self.analysis.terms.build(term, MAX_MODELLED_NODES);
        let terms = numbers.as_ref().filter(|_| is_small);
        let numbers: Vec<_> = terms.and_then(|terms| terms.iter().map(build).collect()).unwrap_or_default();

        let [recursive, simple] = figures.sign_cost(&numbers)?;
        // A floor costs T(E) S(E) in the recursive model, and S(E) is at most T(E). These are logarithms.
        let factor = if operation.is_rounding { 2.0 } else { 1.0 };
        Some([factor * recursive, simple])
    }

    fn table_of(&mut self, summary: &Rc<Summary>, wanted: Wanted) -> Rc<Table> {
        let key = (Rc::as_ptr(summary) as usize, wanted);
        if !self.tables.contains_key(&key) {
            let table = deeper(|| self.table(&summary.events, wanted));
            self.tables.insert(key, table.into());
        }
        self.tables[&key].clone()
    }

    /// The innermost listed place among `at` and the calls that led to it.
    fn place(&self, at: Option<Location>, path: PathId) -> Option<Location> {
        at.into_iter().chain(self.analysis.memory.paths.calls(path)).find(|at| self.is_listed[at.file.0 as usize])
    }

    /// What is still to be asked of the signs below a path.
    fn narrowed(&self, wanted: Wanted, at: Option<Location>, path: PathId) -> Wanted {
        let passes = |call| at.into_iter().chain(self.analysis.memory.paths.calls(path)).any(|other| other == call);
        if matches!(wanted, Wanted::Under(call) if passes(call)) { Wanted::All } else { wanted }
    }

    /// A sign that has no place yet may get the wanted one from a caller, so it is kept.
    fn is_wanted(&self, wanted: Wanted, at: Location, path: PathId) -> bool {
        match self.narrowed(wanted, Some(at), path) {
            Wanted::All => true,
            Wanted::At(place) => self.place(Some(at), path).is_none_or(|other| other == place),
            Wanted::Under(_) => false,
        }
    }

    /// Signs are first collected and then counted together, which is far quicker than one by one.
    fn table(&mut self, events: &[Event], wanted: Wanted) -> Table {
        let mut table = Table::new();
        let mut asked = Vec::new();
        let mut seen = FxHashSet::default();
        let mut summarised = Vec::new();
        for event in events {
            match event {
                Event::Asked { at, operation, operands, path } if self.is_wanted(wanted, *at, *path) => {
                    let term = match operands[..] {
                        [a, b] => self.analysis.terms.binary(Operator::Sub, a, b),
                        _ => operands[0],
                    };
                    let place = self.place(Some(*at), *path);
                    if seen.insert((place, term, operation.is_rounding)) {
                        asked.push(Asked { place, operation: operation.clone().seen_from(place == Some(*at)), term });
                    }
                }
                Event::Summarised { summary, actual, path } => {
                    let table = self.table_of(summary, self.narrowed(wanted, None, *path));
                    if !table.is_empty() {
                        summarised.push(SummarisedCall {
                            table,
                            actual: actual.clone(),
                            place: self.place(None, *path),
                        });
                    }
                }
                Event::Deferred { function, arguments, at, path } if self.is_wanted(wanted, *at, *path) => {
                    self.analysis.examine(self.program, &[*function]);
                    let Some(summary) = self.analysis.memory.summaries[function].clone() else { continue };
                    let actual =
                        self.analysis.resume(self.program, |analyzer| analyzer.actual_inputs(&summary, arguments));
                    let table = self.table_of(&summary, Wanted::All);
                    summarised.push(SummarisedCall { table, actual, place: self.place(Some(*at), *path) });
                }
                Event::Unfollowed { at, path } if self.is_wanted(wanted, *at, *path) => {
                    let figures = Figures { all: [(); 5].map(|()| Quantity::unbounded(UNFOLLOWED)), is_exact: false };
                    let operation = Operation { name: "call".into(), is_rounding: false };
                    include(&mut table, self.place(Some(*at), *path), Dearest { operation, figures, numbers: None });
                }
                _ => {}
            }
        }

        self.include_asked(&mut table, asked);
        self.include_summarised(&mut table, &summarised);
        table
    }

    fn include_asked(&self, table: &mut Table, asked: Vec<Asked>) {
        let single = |asked: &Asked| Reals { terms: vec![asked.term], are_single: true, are_all_there: true };
        let figures = self.analysis.figures_of(&asked.iter().map(single).collect::<Vec<_>>());
        for (Asked { place, operation, term }, figures) in asked.into_iter().zip(figures) {
            include(table, place, Dearest { operation, numbers: figures.is_exact.then(|| vec![term]), figures });
        }
    }

    /// Puts the arguments of each call into the formulas of its function's signs. Nodes that two arguments share are
    /// counted for each, which can only raise the bound.
    fn include_summarised(&self, table: &mut Table, calls: &[SummarisedCall]) {
        let terms = &self.analysis.terms;
        let inputs = calls.iter().flat_map(|call| call.actual.values());
        let groups: Vec<Vec<TermId>> = inputs.map(|input| input.reals.into_iter().collect()).collect();
        // They come out call by call, in the order of each call's keys.
        let mut all_counts = terms.count(&groups).into_iter();

        for call in calls {
            let counts: FxHashMap<InputId, Counts> = call.actual.keys().copied().zip(all_counts.by_ref()).collect();
            let as_copy = |count: &Quantity| count.copied().unwrap_or_else(|| count.clone());
            let put_in = |symbol: &Symbol| match *symbol {
                Symbol::Argument(Measure::Roots, input) => Some(counts.get(&input)?.roots.clone()),
                Symbol::Argument(Measure::Nodes, input) => Some(counts.get(&input)?.nodes.clone()),
                Symbol::Copied(Measure::Roots, input) => Some(as_copy(&counts.get(&input)?.roots)),
                Symbol::Copied(_, input) => Some(as_copy(&counts.get(&input)?.nodes)),
                Symbol::Argument(measure, input) => {
                    Some(terms.resolved(&call.actual.get(&input)?.measure(terms, measure)))
                }
                _ => None,
            };
            for (place, dearest) in call.table.iter() {
                let all = dearest.figures.all.each_ref().map(|figure| figure.substituted(&put_in));
                let in_this_call = Dearest {
                    operation: dearest.operation.clone().seen_from(place.is_some()),
                    figures: Figures { all, ..dearest.figures },
                    numbers: dearest.numbers.clone(),
                };
                include(table, place.or(call.place), in_this_call);
            }
        }
    }
}

/// Makes a place's row cover one more sign.
fn include(table: &mut Table, place: Option<Location>, new: Dearest) {
    let Some(old) = table.get_mut(&place) else {
        table.insert(place, new);
        return;
    };
    old.figures = old.figures.max(&new.figures);
    old.operation.is_rounding |= new.operation.is_rounding;
    let numbers = old.numbers.take().zip(new.numbers).map(|(old, new)| [old, new].concat());
    old.numbers = numbers.filter(|numbers| numbers.len() <= MAX_MODELLED_SIGNS);
}

impl Question {
    /// One question that is at least as dear as each of these, at the place of the one with the most roots and height.
    pub fn dearest(questions: &[Question]) -> Option<Question> {
        let rank = |question: &Question| [ROOTS, HEIGHT].map(|index| question.figures.all[index].rough_size());
        let first =
            questions.iter().rev().max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        let cover = |all: Question, other: &Question| {
            let worst_case = all.worst_case.zip(other.worst_case).map(|(a, b)| [a[0].max(b[0]), a[1].max(b[1])]);
            Question { figures: all.figures.max(&other.figures), worst_case, ..all }
        };
        Some(questions.iter().fold(first.clone(), cover))
    }
}
