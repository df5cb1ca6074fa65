//! What an analysis has found, as figures.

use petgraph::dot::{Config, Dot};
use petgraph::graph::DiGraph;

use super::quantity::Quantity;
use super::terms::{Known, Shape, TermId};
use super::value::{Int, Value};
use super::{Analysis, SYMBOLS};
use crate::check::program::{DefinitionId, FunctionId, Meaning, Node, NodeId, Program};
use crate::check::types::Type;
use crate::real::{Figure, Operator, Real, simple_model_log2, write_figure};

/// The recursive model is worked out node by node for DAGs up to this size, and bounded for larger ones.
const MAX_MODELLED_NODES: usize = 120;

/// The height, roots, degree, bits and nodes of a value.
#[derive(Clone)]
pub(crate) struct Figures {
    pub all: [Quantity; 5],
    /// Whether they are just those of the run-time value, or only upper bounds.
    pub is_exact: bool,
}

/// The terms whose sign, floor or digits a node asks for.
pub(super) struct Question {
    pub operation: &'static str,
    pub operands: Vec<TermId>,
}

/// A sign, comparison, floor or approximation, with its worst case.
pub(crate) struct QuestionCost {
    pub node: NodeId,
    pub operation: &'static str,
    pub figures: Figures,
    /// The logarithms of its time in the recursive and simple models.
    pub worst_case: Option<[f64; 2]>,
}

impl Figures {
    /// One figure's value or formula, without its name.
    pub fn spell(&self, index: usize, program: &Program) -> String {
        if index == 1 { self.all[1].spell_roots(program) } else { self.all[index].spell(program) }
    }

    /// `H 4`, `H ≤ H(x) + 2` or `H unbounded`.
    pub fn labelled(&self, index: usize, program: &Program) -> String {
        let relation = if self.is_exact || self.all[index].reason().is_some() { "" } else { "≤ " };
        format!("{} {relation}{}", SYMBOLS[index], self.spell(index, program))
    }

    /// Why some figure is unbounded.
    pub fn reason(&self) -> Option<&str> {
        self.all.iter().find_map(Quantity::reason)
    }

    /// The worst case of a sign, by the paper's theorems. `exact` is the number itself, if it is at hand.
    pub fn sign_cost(&self, exact: Option<&Real>) -> Option<[f64; 2]> {
        let [height, roots, degree, bits] = [0, 1, 2, 3].map(|index| self.all[index].number());
        let (height, roots, degree, bits) = (height?, roots?, degree?, bits?);
        let bound = roots * degree.log2() + bits.log2() + (height + 2.0) * (16.0 * degree).log2();
        Some([
            exact.and_then(|x| x.cost().figure_log2(Figure::T).ok()).unwrap_or(bound),
            simple_model_log2(height, roots, degree, bits),
        ])
    }
}

pub(crate) fn spell_worst_case([recursive, simple]: [f64; 2]) -> String {
    format!("{} in the recursive model, {} in the simple model", write_figure(recursive), write_figure(simple))
}

/// Something whose figures can be asked for.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Node(NodeId),
    /// A variable: for a top-level `var`, its value at the end.
    Variable(DefinitionId),
    /// A function's result, in terms of its arguments.
    Function(FunctionId),
}

impl Analysis {
    fn value(&self, subject: Subject) -> Option<&Value> {
        match subject {
            Subject::Node(node) => self.observed.get(&node),
            Subject::Variable(definition) => self.variables.get(&definition),
            Subject::Function(function) => self.results.get(&function),
        }
    }

    /// The figures of each subject that was reached. Asking for many at once is far quicker than one by one.
    pub fn figures(&self, subjects: &[Subject]) -> Vec<Option<Figures>> {
        let groups: Vec<_> = subjects.iter().map(|&subject| self.value(subject).map(Value::terms)).collect();
        let mut figures =
            self.figures_of(&groups.iter().flatten().map(|group| group.0.clone()).collect::<Vec<_>>()).into_iter();
        let each = |group: Option<(_, bool)>| {
            group.and_then(|(_, is_whole)| {
                figures.next().map(|figures| Figures { is_exact: figures.is_exact && is_whole, ..figures })
            })
        };
        groups.into_iter().map(each).collect()
    }

    fn figures_of(&self, groups: &[Vec<TermId>]) -> Vec<Figures> {
        let each = |(terms, counts): (&Vec<TermId>, super::terms::Counts)| {
            let [height, degree, bits] = self.terms.peaks_of(terms);
            Figures {
                all: [height, counts.roots, degree, bits, counts.nodes],
                is_exact: terms.iter().all(|&term| self.terms[term].is_exact),
            }
        };
        groups.iter().zip(self.terms.count(groups)).map(each).collect()
    }

    /// The number that a subject always is, if that is known and has at most `limit` nodes.
    pub fn constant(&self, subject: Subject, limit: usize) -> Option<Real> {
        if let Value::Real(term) = self.value(subject)? { self.terms.build(*term, limit) } else { None }
    }

    /// A constant's value, to as many digits as the enclosure that it was built with proves.
    pub fn estimate(&self, subject: Subject) -> Option<String> {
        match self.value(subject)? {
            Value::Int(Int::Known(n)) if n.bits() <= 256 => Some(n.to_string()),
            Value::Real(term) => (3..=12)
                .rev()
                .find_map(|count| self.terms[*term].enclosure.significant(count))
                .map(|digits| format!("≈ {digits}")),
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
            self.variables.keys().copied().filter(is_wanted).filter(|&id| &*program[id].name != "_").collect();
        bindings.sort_unstable();
        bindings
    }

    pub fn functions(&self) -> Vec<FunctionId> {
        let mut functions: Vec<_> = self.results.keys().copied().collect();
        functions.sort_unstable();
        functions
    }

    pub(super) fn question_nodes(&self, program: &Program) -> Vec<(NodeId, Question)> {
        let question = |id: NodeId| {
            let (operation, operands) = match &program[id].node {
                Node::Compare(_, a, b) => ("comparison", vec![*a, *b]),
                Node::Call(function, arguments) if program[*function].body.is_none() => (
                    ["sign", "floor", "ceil", "approx", "digits"]
                        .into_iter()
                        .find(|name| **name == *program[*function].name)?,
                    vec![*arguments.first()?],
                ),
                _ => return None,
            };
            let holds_reals =
                operands.iter().any(|&operand| program.type_of(operand).contains(&|part| *part == Type::Real));
            let terms = self.asked.get(&id).filter(|_| holds_reals)?.clone();
            Some((id, Question { operation, operands: terms }))
        };
        let mut questions: Vec<_> = self.asked.keys().filter_map(|&id| question(id)).collect();
        questions.sort_unstable_by_key(|(id, _)| program[*id].at);
        questions
    }

    /// The cost of each question in the analysed file that `is_wanted`.
    pub fn questions(&mut self, program: &Program, is_wanted: impl Fn(NodeId) -> bool) -> Vec<QuestionCost> {
        let questions: Vec<_> = self.question_nodes(program).into_iter().filter(|(id, _)| is_wanted(*id)).collect();
        let subject = |(_, question): &(NodeId, Question)| match question.operands[..] {
            [a, b] => vec![self.terms.binary(Operator::Sub, a, b)],
            _ => question.operands.clone(),
        };
        let groups: Vec<Vec<TermId>> = questions.iter().map(subject).collect();
        let each = |(((node, question), terms), figures): ((&(NodeId, Question), &Vec<TermId>), Figures)| {
            let is_small = figures.all[4].number().is_some_and(|nodes| nodes <= MAX_MODELLED_NODES as f64);
            let exact = terms.first().filter(|_| is_small).and_then(|&term| self.terms.build(term, MAX_MODELLED_NODES));
            // A floor costs T(E) S(E) in the recursive model, and S(E) is at most T(E).
            let factor = if matches!(question.operation, "floor" | "ceil" | "digits") { 2.0 } else { 1.0 };
            let worst_case = figures.sign_cost(exact.as_ref()).map(|[recursive, simple]| [factor * recursive, simple]);
            QuestionCost { node: *node, operation: question.operation, figures, worst_case }
        };
        questions.iter().zip(&groups).zip(self.figures_of(&groups)).map(each).collect()
    }

    /// A variable's DAG for Graphviz. What is only bounded is drawn as a box.
    pub fn dot(&self, program: &Program, variable: DefinitionId) -> String {
        let terms = self
            .terms
            .reachable(&self.variables.get(&variable).map(|value| value.terms().0).unwrap_or_default(), |_| true);
        let mut graph = DiGraph::<String, &str>::new();
        for &id in &terms {
            let term = &self.terms[id];
            let node = graph.add_node(match &term.shape {
                Shape::Known(Known::Leaf(n)) if n.bits() > 64 => format!("{} bits", n.bits()),
                Shape::Known(Known::Leaf(n)) => n.to_string(),
                Shape::Known(Known::Binary(op, _)) => op.symbol().into(),
                Shape::Known(Known::Root(degree, _)) => ["sqrt", "cbrt"]
                    .get((*degree as usize).wrapping_sub(2))
                    .map_or_else(|| format!("root {degree}"), |name| name.to_string()),
                Shape::Opaque { counts, .. } => {
                    format!("≤ {} nodes, {} roots", counts.nodes.spell(program), counts.roots.spell(program))
                }
            });
            let places = term.operands().iter().filter_map(|operand| terms.binary_search(operand).ok());
            places.for_each(|place| _ = graph.add_edge(node, (place as u32).into(), ""));
        }
        let shape = |_, (_, label): (_, &String)| if label.starts_with('≤') { "shape = box" } else { "" }.to_owned();
        Dot::with_attr_getters(&graph, &[Config::EdgeNoLabel], &|_, _| String::new(), &shape).to_string()
    }
}
