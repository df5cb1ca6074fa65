//! What an editor shows all over a file: symbols, the kinds of names, cost hints and polyhedra to preview.

use super::Document;
use crate::check::program::{Definition, Meaning, Node};
use crate::check::types::Type;
use crate::cost::Subject;
use crate::syntax::source::Span;

/// A longer formula is left to the hover.
const MAX_HINT_LENGTH: usize = 48;

/// The file's top-level definitions, in order.
pub(crate) fn symbols(document: &Document) -> Vec<&Definition> {
    let is_listed = |definition: &&Definition| match definition.meaning {
        Meaning::Variable(variable) => variable.is_top_level && &*definition.name != "_",
        meaning => !matches!(meaning, Meaning::Field | Meaning::Vertex),
    };
    let mut symbols: Vec<&Definition> =
        document.definitions().map(|id| &document.program()[id]).filter(is_listed).collect();
    symbols.sort_by_key(|definition| definition.at);
    symbols
}

pub(crate) fn polyhedra(document: &Document) -> Vec<&Definition> {
    let is_polyhedron = |definition: &&Definition| matches!(document.program().unifier.resolve(&definition.ty), Type::Struct(_, name) if &*name == "Polyhedron");
    symbols(document)
        .into_iter()
        .filter(|definition| matches!(definition.meaning, Meaning::Variable(_)))
        .filter(is_polyhedron)
        .collect()
}

/// Each name in the file with what it means, in order.
pub(crate) fn meanings(document: &Document) -> Vec<(Span, Meaning)> {
    let mut names: Vec<_> = document
        .names()
        .filter(|(span, _)| span.len() > 0)
        .map(|(span, id)| (span, document.program()[id].meaning))
        .collect();
    names.sort_by_key(|name| name.0);
    names.dedup_by_key(|name| name.0);
    names
}

/// The height and roots of each `let` or `var` in `range` that holds Reals, with the offset at which its statement ends.
pub(crate) fn cost_hints(document: &Document, range: Span) -> Vec<(u32, String)> {
    let program = document.program();
    let statements =
        program.nodes_in(document.file).map(|(_, node)| node).filter(|node| range.touches(node.at.span.end));
    let written = statements
        .filter(|node| ["let ", "var ", "pub "].iter().any(|word| program.sources.slice(node.at).starts_with(word)));
    let values = written.filter_map(|statement| match statement.node {
        Node::Let(_, value) if program.holds_reals(&program[value].ty) => {
            Some((statement.at.span.end, Subject::Node(value)))
        }
        _ => None,
    });
    let (ends, subjects): (Vec<u32>, Vec<Subject>) = values.unzip();
    let hints = ends.into_iter().zip(document.analysis.figures(&subjects)).filter_map(|(end, figures)| {
        let written = document.analysis.write(program, &figures?);
        let [height, roots] = [0, 1].map(|index| written.labelled(index));
        let both = format!("{height}, {roots}");
        [both, height].into_iter().find(|hint| hint.chars().count() <= MAX_HINT_LENGTH).map(|hint| (end, hint))
    });
    let mut hints: Vec<_> = hints.collect();
    hints.sort();
    hints
}
