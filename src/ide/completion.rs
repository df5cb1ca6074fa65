//! Completion.

use super::Document;
use super::reference::{description, signature};
use crate::check::program::{DefinitionId, Meaning, Node, NodeId, Program};
use crate::check::types::{Constructor, Type};
use crate::syntax::lexer::{KEYWORDS, Token};
use crate::syntax::source::Span;

pub(crate) struct Completion {
    pub label: String,
    /// There is none for a keyword.
    pub meaning: Option<Meaning>,
    pub detail: String,
    pub documentation: String,
}

impl Completion {
    fn of(program: &Program, id: DefinitionId) -> Completion {
        let definition = &program[id];
        Completion {
            label: definition.name.to_string(),
            meaning: Some(definition.meaning),
            detail: signature(program, id),
            documentation: description(program, id),
        }
    }

    fn word(label: &str, meaning: Option<Meaning>) -> Completion {
        Completion { label: label.into(), meaning, detail: String::new(), documentation: String::new() }
    }
}

/// What may be written at `offset`, by name. The editor filters it by what has been typed.
pub(crate) fn completions(document: &Document, offset: u32) -> Vec<Completion> {
    let program = document.program();
    let mut tokens = document.tokens_before(offset);
    tokens.pop_if(|(token, span)| (*token == Token::Name || token.is_keyword()) && span.end == offset);
    let mut found: Vec<Completion> = match tokens[..] {
        [.., (Token::Comment | Token::Text | Token::OpenString | Token::CloseSplice, _)]
        | [.., (Token::Integer, _), (Token::Dot, _)]
            if !is_tuple_field(&tokens) =>
        {
            Vec::new()
        }
        [.., (Token::Dot, dot)] => members(document, dot, offset),
        _ => {
            let names = document.scope_at(offset).into_values().map(|id| Completion::of(program, id));
            let keywords = KEYWORDS.iter().filter(|word| **word != "extern").map(|word| Completion::word(word, None));
            names
                .chain(keywords)
                .chain(["Int", "Real", "Bool", "Str", "Map"].map(|name| Completion::word(name, Some(Meaning::Alias))))
                .collect()
        }
    };
    found.sort_by(|a, b| a.label.cmp(&b.label));
    found
}

fn is_tuple_field(tokens: &[(Token, Span)]) -> bool {
    matches!(tokens, [.., (Token::Dot, _), (Token::Integer, _), (Token::Dot, _)])
}

/// A module's exports, or a value's fields and the functions that take it first.
fn members(document: &Document, dot: Span, offset: u32) -> Vec<Completion> {
    let program = document.program();
    if let Some((_, id)) = document.name_at(dot.start)
        && let Meaning::Module(module) = program[id].meaning
    {
        return program[module].exports.values().map(|&id| Completion::of(program, id)).collect();
    }
    let base_of = |node: NodeId| match program[node].node {
        Node::Field(base, _) | Node::Property(base, _)
            if program[node].at.span.end > dot.start && program[base].at.span.end <= dot.start =>
        {
            Some(base)
        }
        _ => (program[node].at.span.end == dot.start).then_some(node),
    };
    let Some(base) = document.nodes_at(dot.start).filter_map(base_of).max_by_key(|&base| program[base].at.span.end)
    else {
        return Vec::new();
    };
    let ty = program.type_of(base);
    let mut found: Vec<Completion> = match &ty {
        Type::Struct(id, _) => program[*id]
            .fields
            .iter()
            .filter_map(|field| field.definition)
            .map(|id| Completion::of(program, id))
            .collect(),
        Type::Compound(Constructor::Tuple, parts) => {
            ["x", "y", "z"].iter().take(parts.len()).map(|axis| Completion::word(axis, Some(Meaning::Field))).collect()
        }
        _ => Vec::new(),
    };
    let takes_it = |id: &DefinitionId| match program[*id].meaning {
        Meaning::Function(function) => {
            program[function].parameters.first().is_some_and(|first| may_fit(&ty, &first.ty))
        }
        _ => false,
    };
    found.extend(document.scope_at(offset).into_values().filter(takes_it).map(|id| Completion::of(program, id)));
    found
}

fn may_fit(found: &Type, wanted: &Type) -> bool {
    match (found, wanted) {
        (Type::Error, _) => false,
        (_, Type::Any) | (Type::Unknown(_), _) | (Type::Int, Type::Real) => true,
        (_, Type::Generic(generic)) => generic.bound.is_none_or(|bound| bound.admits(found)),
        (Type::Compound(f, xs), Type::Compound(g, ys)) => {
            f == g && xs.len() == ys.len() && xs.iter().zip(ys.iter()).all(|(x, y)| may_fit(x, y))
        }
        _ => found == wanted,
    }
}
