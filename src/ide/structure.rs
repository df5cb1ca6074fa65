//! What can be told of a file from its syntax alone, and so without checking it or its imports.

use crate::syntax::lexer::{Token, lex};
use crate::syntax::parse;
use crate::syntax::source::{FileId, Source, Span};
use crate::syntax::tree::{Pattern, StatementKind};

#[derive(Clone, Copy)]
pub(crate) enum Item {
    Variable,
    Function,
    Struct,
    Alias,
}

/// Lines, counted from 0, of which all but the first can be hidden.
pub(crate) struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub is_comment: bool,
}

/// The names that a file defines at its top level.
pub(crate) fn items(text: &str) -> Vec<(Span, Item)> {
    let tree = parse(FileId(0), text).0;
    let mut found = Vec::new();
    for statement in &tree.statements {
        match &statement.kind {
            StatementKind::Function(function) => found.push((function.name, Item::Function)),
            StatementKind::Struct { name, .. } => found.push((*name, Item::Struct)),
            StatementKind::Alias { name, .. } => found.push((*name, Item::Alias)),
            StatementKind::Polyhedron { name, .. } => found.push((*name, Item::Variable)),
            StatementKind::Let { pattern, .. } => {
                let mut pending = vec![*pattern];
                while let Some(pattern) = pending.pop() {
                    match &tree[pattern] {
                        (Pattern::Tuple(parts), _) => pending.extend(parts.iter().rev()),
                        (Pattern::Name, span) if &text[span.range()] != "_" => found.push((*span, Item::Variable)),
                        (Pattern::Name, _) => {}
                    }
                }
            }
            _ => {}
        }
    }
    found
}

/// Brackets over several lines, whose closing line stays in sight, and runs of lines that hold only comments.
pub(crate) fn folds(source: &Source) -> Vec<Fold> {
    let (mut found, mut open, mut previous) = (Vec::<Fold>::new(), Vec::new(), Token::Newline);
    for (token, span) in lex(FileId(0), &source.text, &mut Vec::new()) {
        let line = source.line_of(span.start);
        if token.closer().is_some() {
            open.push(line);
        } else if token.is_closer() {
            found.extend(open.pop().map(|first_line| Fold {
                first_line,
                last_line: line.saturating_sub(1),
                is_comment: false,
            }));
        } else if token == Token::Comment && previous == Token::Newline {
            match found.last_mut().filter(|run| run.is_comment && run.last_line + 1 == line) {
                Some(run) => run.last_line = line,
                None => found.push(Fold { first_line: line, last_line: line, is_comment: true }),
            }
        }
        previous = token;
    }
    found.retain(|fold| fold.first_line < fold.last_line);
    found.sort_by_key(|fold| (fold.first_line, std::cmp::Reverse(fold.last_line)));
    found.dedup_by_key(|fold| fold.first_line);
    found
}
