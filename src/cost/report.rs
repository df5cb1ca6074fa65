//! What an analysis has found, as figures.

use petgraph::dot::{Config, Dot};
use petgraph::graph::DiGraph;

use super::analysis::Analysis;
use super::ints::Int;
use super::quantity::Quantity;
use super::spelling::Speller;
use super::terms::{Counts, Form, Known, Peaks, TermId};
use super::value::{Reals, Value};
use crate::check::program::{DefinitionId, FunctionId, Meaning, NodeId, Program};
use crate::real::{Figure, Real, simple_model_log2, write_figure};
use crate::syntax::source::Location;

pub(crate) const FIGURE_NAMES: [&str; 5] = ["height", "roots", "degree", "bits", "nodes"];
pub(super) const SYMBOLS: [&str; 5] = ["H", "R", "K", "b*", "#"];
/// Where each figure is in those lists, and in [`Figures::all`].
pub(super) const HEIGHT: usize = 0;
pub(super) const ROOTS: usize = 1;
const DEGREE: usize = 2;
const BITS: usize = 3;
pub(super) const NODES: usize = 4;

/// The figures that are shown beside formulas: all but the nodes.
const SHOWN_FIGURES: usize = 4;

pub(crate) const WORST_CASE_CAVEAT: &str =
    "It is paid only at or near a tie; `qgc run --profile` shows where time goes.";

/// The height, roots, degree, bits and nodes of a value.
#[derive(Clone)]
pub(crate) struct Figures {
    pub all: [Quantity; 5],
    /// Whether they are just those of the run-time value, or only upper bounds.
    pub is_exact: bool,
}

impl Figures {
    /// The larger of each figure. That is exact only if it is one of the two.
    pub(super) fn max(&self, other: &Figures) -> Figures {
        let all: [Quantity; 5] = std::array::from_fn(|index| self.all[index].max(&other.all[index]));
        Figures { is_exact: self.is_exact && other.is_exact && (all == self.all || all == other.all), all }
    }

    pub fn are_numbers(&self) -> bool {
        self.all.iter().all(|figure| figure.number().is_some())
    }

    /// Why some figure is unbounded.
    pub fn reason(&self) -> Option<&str> {
        self.all.iter().find_map(Quantity::reason)
    }

    /// The worst case of a sign, by the paper's theorems. `numbers` are all that it is asked of, if they are at hand.
    pub fn sign_cost(&self, numbers: &[Real]) -> Option<[f64; 2]> {
        let [height, roots, degree, bits] = [HEIGHT, ROOTS, DEGREE, BITS].map(|index| self.all[index].number());
        let height = height?;
        let roots = roots?;
        let degree = degree?;
        let bits = bits?;
        let bound = roots * degree.log2() + bits.log2() + (height + 2.0) * (16.0 * degree).log2();
        let worked_out = numbers.iter().map(|x| x.cost().figure_log2(Figure::T).unwrap_or(bound)).reduce(f64::max);
        Some([worked_out.unwrap_or(bound), simple_model_log2(height, roots, degree, bits)])
    }
}

/// The number whose logarithm is given.
pub(crate) fn roughly(log2: f64) -> String {
    if log2 < 30.0 { format!("{:.0}", log2.exp2()) } else { crate::real::write_figure(log2) }
}

pub(crate) fn spell_worst_case([recursive, simple]: [f64; 2]) -> String {
    format!("{} in the recursive model, {} in the simple model", write_figure(recursive), write_figure(simple))
}

/// Figures as text, with the letters that they use.
pub(crate) struct Written {
    figures: Figures,
    /// Each figure's number or formula, without its name.
    pub values: [String; 5],
    pub letters: Vec<Letter>,
    /// How many of the letters are in figures other than the nodes.
    shown_letters: usize,
}

pub(crate) struct Letter {
    pub symbol: String,
    pub kind: &'static str,
    pub at: Location,
    pub meaning: String,
}

impl Written {
    /// `4`, `≤ H(x) + 2` or `unbounded`.
    pub fn bound(&self, index: usize) -> String {
        let is_bound = !self.figures.is_exact && self.figures.all[index].reason().is_none();
        format!("{}{}", if is_bound { "≤ " } else { "" }, self.values[index])
    }

    /// `H 4`, `H ≤ H(x) + 2` or `H unbounded`.
    pub fn labelled(&self, index: usize) -> String {
        format!("{} {}", SYMBOLS[index], self.bound(index))
    }

    /// H, R, K and b*.
    pub fn shown(&self) -> Vec<String> {
        (0..SHOWN_FIGURES).map(|index| self.labelled(index)).collect()
    }

    /// What a reader needs beside those four: what the letters mean, and why a figure is unbounded.
    pub fn remarks(&self) -> Vec<String> {
        let meanings = self.letters[..self.shown_letters].iter().enumerate().map(|(index, letter)| {
            format!("{} {} is {}", if index == 0 { "where" } else { "  and" }, letter.symbol, letter.meaning)
        });
        let reason = self.figures.all[..SHOWN_FIGURES].iter().find_map(Quantity::reason);
        meanings.chain(reason.map(|reason| format!("unbounded because {reason}"))).collect()
    }
}

/// Something whose figures can be asked for.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Node(NodeId),
    /// A variable: for a top-level `var`, its value at the end.
    Variable(DefinitionId),
    /// A function's result and its `var` parameters afterwards, together, in terms of its arguments.
    Function(FunctionId),
    /// One of those: 0 is the result.
    Output(FunctionId, usize),
}

impl Analysis {
    fn value(&self, subject: Subject) -> Option<Value> {
        let outputs = |function| self.memory.summaries.get(&function)?.as_ref()?.outputs.as_ref();
        match subject {
            Subject::Node(node) => self.notes.observed.get(&node).cloned(),
            Subject::Variable(definition) => self.notes.variables.get(&definition).cloned(),
            Subject::Function(function) => outputs(function).map(|all| Value::record(all.iter().cloned())),
            Subject::Output(function, index) => outputs(function)?.get(index).cloned(),
        }
    }

    /// The figures of each subject that was reached. Asking for many at once is far quicker than one by one.
    pub fn figures(&self, subjects: &[Subject]) -> Vec<Option<Figures>> {
        let values: Vec<Option<Value>> = subjects.iter().map(|&subject| self.value(subject)).collect();
        let mut figures = self.figures_of(&values.iter().flatten().map(Value::reals).collect::<Vec<_>>()).into_iter();
        values.into_iter().map(|value| value.and_then(|_| figures.next())).collect()
    }

    pub(super) fn figures_of(&self, groups: &[Reals]) -> Vec<Figures> {
        let counts = self.terms.count(&groups.iter().map(|group| group.terms.clone()).collect::<Vec<_>>());
        groups.iter().zip(counts).map(|(group, counts)| self.figures_with(group, counts)).collect()
    }

    fn figures_with(&self, group: &Reals, Counts { roots, nodes }: Counts) -> Figures {
        let Peaks { height, degree, bits } = self.terms.peaks_of(&group.terms).map(|peak| self.terms.resolved(peak));

        // Counting the DAG adds up all the parts of a choice. Where each term is one Real, only one part is really
        // there.
        let one_by_one: f64 = group.terms.iter().map(|&term| self.terms[term].roots_of_one).sum();
        let is_tighter = group.are_single && one_by_one < roots.number().unwrap_or(1e15);
        // The sum of no doubles is -0.
        let roots = if is_tighter { Quantity::of(one_by_one.abs()) } else { roots };

        let is_exact = group.are_all_there && group.terms.iter().all(|&term| self.terms[term].is_exact);
        Figures { all: [height, roots, degree, bits, nodes], is_exact }
    }

    pub fn write(&self, program: &Program, figures: &Figures) -> Written {
        let mut speller = Speller::new(&self.symbols, &figures.all);
        // The nodes come last, so this ends as the number of letters before them.
        let mut shown_letters = 0;
        let values = std::array::from_fn(|index| {
            shown_letters = speller.letters.len();
            speller.quantity(&figures.all[index])
        });
        let explain = |(id, symbol): (usize, String)| {
            let unknown = &self.symbols.unknowns[id];
            Letter { symbol, kind: unknown.kind(), at: unknown.at, meaning: unknown.meaning(program) }
        };
        Written {
            figures: figures.clone(),
            values,
            letters: speller.letters.into_iter().map(explain).collect(),
            shown_letters,
        }
    }

    /// The number that a subject always is, if that is known and has at most `limit` nodes.
    pub fn constant(&self, subject: Subject, limit: usize) -> Option<Real> {
        if let Value::Real(term) = self.value(subject)? { self.terms.build(term, limit) } else { None }
    }

    /// A constant's value, to as many digits as the enclosure that it was built with proves.
    pub fn estimate(&self, subject: Subject) -> Option<String> {
        match self.value(subject)? {
            Value::Int(Int::Known(n)) if n.bits() <= 256 => Some(n.to_string()),
            Value::Real(term) => {
                let digits = (3..=12).rev().find_map(|count| self.terms[term].enclosure.significant(count))?;
                Some(format!("≈ {digits}"))
            }
            _ => None,
        }
    }

    /// The top-level variables of the analysed file that can hold Reals, in order.
    pub fn bindings(&self, program: &Program) -> Vec<DefinitionId> {
        let is_wanted = |id: &DefinitionId| {
            matches!(program[*id].meaning, Meaning::Variable(variable) if variable.is_top_level)
                && program.holds_reals(&program[*id].ty)
        };
        let mut bindings: Vec<_> =
            self.notes.variables.keys().copied().filter(is_wanted).filter(|&id| &*program[id].name != "_").collect();
        bindings.sort_unstable();
        bindings
    }

    /// A variable's DAG for Graphviz. What is only bounded is drawn as a box.
    pub fn dot(&self, variable: DefinitionId) -> String {
        let held = self.notes.variables.get(&variable).map(|value| value.reals().terms).unwrap_or_default();
        let mut terms = self.terms.reachable(&held, |_| true);
        terms.sort_unstable();

        let mut graph = DiGraph::<String, &str>::new();
        let mut speller = Speller::new(&self.symbols, &[]);
        for &id in &terms {
            graph.add_node(self.label(id, &mut speller));
        }
        for (&id, place) in terms.iter().zip(0..) {
            let operands = self.terms[id].operands().iter().filter_map(|operand| terms.binary_search(operand).ok());
            operands.for_each(|operand| _ = graph.add_edge(place.into(), (operand as u32).into(), ""));
        }

        let shape = |_, (_, label): (_, &String)| if label.starts_with('≤') { "shape = box" } else { "" }.to_owned();
        Dot::with_attr_getters(&graph, &[Config::EdgeNoLabel], &|_, _| String::new(), &shape).to_string()
    }

    fn label(&self, term: TermId, speller: &mut Speller) -> String {
        match &self.terms[term].form {
            Form::Known(Known::Leaf(n)) if n.bits() > 64 => format!("{} bits", n.bits()),
            Form::Known(Known::Leaf(n)) => n.to_string(),
            Form::Known(Known::Binary(op, _)) => op.symbol().into(),
            Form::Known(Known::Root(2, _)) => "sqrt".into(),
            Form::Known(Known::Root(3, _)) => "cbrt".into(),
            Form::Known(Known::Root(degree, _)) => format!("root {degree}"),
            Form::Opaque { .. } => {
                let Counts { roots, nodes } = self.terms.own_counts(term);
                format!("≤ {} nodes, {} roots", speller.quantity(&nodes), speller.quantity(&roots))
            }
        }
    }
}
