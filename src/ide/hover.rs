//! What a hover says: the type, the value of a constant, the costs, and the doc comment.

use super::constants::walked_polyhedron;
use super::reference::{description, signature};
use super::{Constants, Document};
use crate::check::program::{DefinitionId, FunctionId, Meaning, Node, NodeId, Slot};
use crate::check::types::Type;
use crate::cost::{Figures, Question, Subject, WORST_CASE_CAVEAT, spell_worst_case};
use crate::syntax::source::{Location, Span};

const PLAIN_WORDS: [&str; 4] = ["height", "roots", "largest root degree", "bits in the largest integer"];
/// The recursive model is worked out for constants up to this many nodes.
const MAX_MODELLED_NODES: usize = 300;

pub(crate) struct Hover {
    pub span: Span,
    pub markdown: String,
}

/// `constants` is what has been evaluated elsewhere so far. Nothing is evaluated here.
pub(crate) fn hover(document: &mut Document, constants: &Constants, offset: u32) -> Option<Hover> {
    let name = document.name_at(offset);
    let node = expression_at(document, offset);
    // A name that ends just here gives way to the operator that begins here.
    let name = name.filter(|(span, _)| {
        span.end > offset || node.is_none_or(|node| document.program()[node].at.span.end <= offset)
    });
    let signs = about_signs(document, name, node);
    let program = document.program();
    let mut sections = Vec::new();
    let span = match name {
        Some((span, id)) => {
            sections.push(format!("```qg\n{}\n```", signature(program, id)));
            sections.extend(about_name(document, constants, (span, id), node));
            span
        }
        None => {
            sections.push(format!("```qg\n{}\n```", program.type_of(node?)));
            sections.extend(about_value(document, Subject::Node(node?), &program.type_of(node?), None));
            program[node?].at.span
        }
    };
    sections.extend(signs);
    sections.extend(name.map(|(_, id)| description(program, id).trim_end().to_owned()).filter(|text| !text.is_empty()));
    Some(Hover { span, markdown: sections.join("\n\n") })
}

/// The signs that a comparison or a call takes, or that a function does.
fn about_signs(document: &mut Document, name: Option<(Span, DefinitionId)>, node: Option<NodeId>) -> Vec<String> {
    let (program, analysis) = document.for_questions();
    let function =
        name.and_then(|(_, id)| if let Meaning::Function(id) = program[id].meaning { Some(id) } else { None });
    analysis.examine(program, function.as_slice());
    let is_called = |node: NodeId| match program[node].node {
        Node::Call(called, _) => {
            name.is_none() || function.is_some_and(|function| program[function].at == program[called].at)
        }
        Node::CallValue(..) => name.is_none(),
        _ => false,
    };
    let (subject, questions) = match (node, function) {
        (Some(node), _) if is_called(node) => ("This call's", analysis.questions_under(program, program[node].at)),
        (_, Some(function)) => ("In terms of its arguments, its", analysis.questions_of(program, function)),
        (Some(node), _) if name.is_none() && matches!(program[node].node, Node::Compare(..) | Node::Contains(..)) => {
            ("", Vec::from_iter(analysis.question_at(program, program[node].at)))
        }
        _ => return Vec::new(),
    };
    let Some(question) = Question::dearest(&questions) else { return Vec::new() };
    let program = document.program();
    let is_here = node.is_some_and(|node| program[node].at == question.at);
    let heading = match &*question.operation {
        "call" if is_here || program.is_standard(question.at.file) => {
            format!("{subject} dearest sign is of a number with")
        }
        operation if is_here => format!("This {operation} asks about a number with"),
        _ => {
            let line = program.line_of(question.at) + 1;
            let file = &program.sources[question.at.file].name;
            format!("{subject} dearest sign, at line {line} of {file}, is of a number with")
        }
    };
    let worst_case =
        question.worst_case.map(|cost| format!("Worst case: {}. {WORST_CASE_CAVEAT}", spell_worst_case(cost)));
    [format!("{heading}\n{}", table(document, &question.figures))].into_iter().chain(worst_case).collect()
}

/// The smallest expression with a value that holds the character at `offset`, or else one that ends there.
fn expression_at(document: &Document, offset: u32) -> Option<NodeId> {
    let program = document.program();
    let smallest = document.nodes_at(offset).min_by_key(|&node| {
        (program[node].at.span.end == offset && !is_line_end(document, offset), program[node].at.span.len())
    })?;
    let ty = program.type_of(smallest);
    let is_statement = matches!(program[smallest].node, Node::Block(_))
        && !program.sources.slice(program[smallest].at).starts_with('[')
        || ty.is_unit();
    (!is_statement && !matches!(ty, Type::Error | Type::Never)).then_some(smallest)
}

fn is_line_end(document: &Document, offset: u32) -> bool {
    document.source().line(document.source().line_of(offset)).end == offset
}

fn about_name(
    document: &Document,
    constants: &Constants,
    (span, id): (Span, DefinitionId),
    node: Option<NodeId>,
) -> Vec<String> {
    let program = document.program();
    let definition = &program[id];
    let ty = program.unifier.resolve(&definition.ty);
    let is_defined_here = definition.at == Location { file: document.file, span };
    let subject = match definition.meaning {
        Meaning::Function(function) => return about_function(document, constants, function, node),
        Meaning::Variable(_) if let Some(report) = polyhedron(constants, definition.at) => return vec![report],
        Meaning::Variable(variable) if is_defined_here => match variable.is_top_level || variable.is_parameter {
            true => Some(Subject::Variable(id)),
            false => initial_value(document, variable.slot, span).map(Subject::Node),
        },
        Meaning::Variable(_) | Meaning::Field if !is_defined_here => node.map(Subject::Node),
        _ => None,
    };
    subject.map_or_else(Vec::new, |subject| about_value(document, subject, &ty, constants.values.get(&definition.at)))
}

/// What the `let` at `name` gives to `slot`, if it binds nothing else.
fn initial_value(document: &Document, slot: Slot, name: Span) -> Option<NodeId> {
    document.nodes_at(name.start).find_map(|node| match &document.program()[node].node {
        Node::Let(binding, value) if binding.slots() == [slot] => Some(*value),
        _ => None,
    })
}

/// Its formulas, and if `node` is a call of it, the figures of that call.
fn about_function(
    document: &Document,
    constants: &Constants,
    function: FunctionId,
    node: Option<NodeId>,
) -> Vec<String> {
    let program = document.program();
    let mut sections = Vec::new();
    if let Some(figures) = document.analysis.figures(&[Subject::Output(function, 0)]).remove(0)
        && program.holds_reals(&program[function].result)
    {
        sections.push(format!("In terms of its arguments:\n{}", table(document, &figures)));
    }

    let is_call = |node: &NodeId| matches!(program[*node].node, Node::Call(called, _) if called == function);
    let Some(call) = node.filter(is_call) else { return sections };
    let about_call = about_value(document, Subject::Node(call), &program.type_of(call), None);
    if !about_call.is_empty() {
        sections.push("This call:".to_owned());
        sections.extend(about_call);
    }
    if let Some(walked) = walked_polyhedron(program, call) {
        let named = document.name_at(program[walked].at.span.start).map(|(_, id)| program[id].at);
        sections.extend(polyhedron(constants, program[walked].at).or_else(|| polyhedron(constants, named?)));
    }
    sections
}

/// `evaluated` is the value as text, if that has been worked out.
fn about_value(document: &Document, subject: Subject, ty: &Type, evaluated: Option<&String>) -> Vec<String> {
    let analysis = &document.analysis;
    let mut sections = Vec::new();
    sections.extend(
        evaluated
            .cloned()
            .or_else(|| analysis.estimate(subject))
            .map(|value| format!("`{}{value}`", if value.starts_with('≈') { "" } else { "= " })),
    );
    if let Some(figures) = analysis.figures(&[subject]).remove(0).filter(|_| document.program().holds_reals(ty)) {
        sections.push(table(document, &figures));
        let worst_case =
            figures.sign_cost(analysis.constant(subject, MAX_MODELLED_NODES).as_slice()).filter(|_| *ty == Type::Real);
        sections.extend(
            worst_case.map(|cost| format!("Worst case of its sign: {}. {WORST_CASE_CAVEAT}", spell_worst_case(cost))),
        );
    }
    sections
}

fn table(document: &Document, figures: &Figures) -> String {
    let written = document.analysis.write(document.program(), figures);
    let labels = written.shown();
    let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
    let rows = labels.iter().zip(PLAIN_WORDS).map(|(label, word)| format!("{label:width$}   {word}"));
    format!("```text\n{}\n```", rows.chain(written.remarks()).collect::<Vec<_>>().join("\n"))
}

fn polyhedron(constants: &Constants, at: Location) -> Option<String> {
    let report = constants.polyhedra.iter().find(|polyhedron| polyhedron.at == at)?.report.as_ref()?;
    let [vertices, edges, faces] = report.counts;
    let rows: String = report
        .rows()
        .iter()
        .map(|row| format!("{:26} {}", format!("{} {}", row[0], row[1]), row[2]).trim_end().to_owned() + "\n")
        .collect();
    Some(format!("{vertices} vertices, {edges} edges, {faces} faces\n```text\n{rows}```"))
}
