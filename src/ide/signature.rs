//! Signature help. The call is found from the tokens, so that it need not be finished.

use super::Document;
use super::reference::description;
use crate::check::program::Meaning;
use crate::syntax::lexer::Token;
use crate::syntax::source::Span;

pub(crate) struct SignatureHelp {
    pub label: String,
    pub documentation: String,
    /// Each is a part of the label.
    pub parameters: Vec<String>,
    pub active: usize,
}

/// A call whose closing bracket has not come yet.
struct OpenCall {
    callee: Span,
    /// What stands before the dot, if one precedes the callee.
    receiver: Option<Span>,
    finished_arguments: usize,
    /// The place among the tokens at which the unfinished argument begins.
    last_argument: usize,
}

/// For the innermost call that is open at `offset`.
pub(crate) fn signature_help(document: &Document, offset: u32) -> Option<SignatureHelp> {
    let program = document.program();
    let source = document.source();
    let tokens = document.tokens_before(offset);
    let call = innermost_open_call(&tokens)?;

    let resolved = document.name_at(call.callee.start).map(|(_, id)| id);
    let id = resolved.or_else(|| document.scope_at(offset).get(source.slice(call.callee)).copied())?;
    let (parameters, result) = match program[id].meaning {
        Meaning::Function(function) => (&program[function].parameters, &program[function].result),
        Meaning::Struct(structure) => (&program[structure].fields, &program[id].ty),
        _ => return None,
    };

    let is_module = |span: Span| {
        document.name_at(span.start).is_some_and(|(_, id)| matches!(program[id].meaning, Meaning::Module(_)))
    };
    let is_method = call.receiver.is_some_and(|receiver| !is_module(receiver));
    let by_name = argument_name(&tokens[call.last_argument..])
        .and_then(|name| parameters.iter().position(|parameter| *parameter.name == *source.slice(name)));
    let active = by_name.unwrap_or(call.finished_arguments + usize::from(is_method));

    let parameters: Vec<String> =
        parameters.iter().map(|parameter| format!("{}: {}", parameter.name, parameter.ty)).collect();
    let arrow = if result.is_unit() { String::new() } else { format!(" -> {result}") };
    let label = format!("{}({}){arrow}", program[id].name, parameters.join(", "));
    Some(SignatureHelp { label, documentation: description(program, id), parameters, active })
}

/// Reads backwards, over whole brackets. A call outside the block that is open does not count.
fn innermost_open_call(tokens: &[(Token, Span)]) -> Option<OpenCall> {
    let mut depth = 0usize;
    let mut commas = Vec::new();
    for (index, &(token, _)) in tokens.iter().enumerate().rev() {
        match token {
            _ if token.is_closer() => depth += 1,
            _ if token.closer().is_some() && depth > 0 => depth -= 1,
            Token::Comma if depth == 0 => commas.push(index),
            Token::OpenParen if let [before @ .., (Token::Name, callee)] = &tokens[..index] => {
                return Some(OpenCall {
                    callee: *callee,
                    receiver: if let [.., (_, receiver), (Token::Dot, _)] = before { Some(*receiver) } else { None },
                    finished_arguments: commas.len(),
                    last_argument: commas.first().unwrap_or(&index) + 1,
                });
            }
            Token::OpenBrace => return None,
            // Those commas were a tuple's or a list's.
            _ if token.closer().is_some() => commas.clear(),
            _ => {}
        }
    }
    None
}

/// The `name` of an argument that begins `name:`.
fn argument_name(argument: &[(Token, Span)]) -> Option<Span> {
    let mut tokens = argument.iter().filter(|(token, _)| *token != Token::Newline);
    match (tokens.next()?, tokens.next()?) {
        ((Token::Name, name), (Token::Colon, _)) => Some(*name),
        _ => None,
    }
}
