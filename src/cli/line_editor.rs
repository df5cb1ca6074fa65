//! What rustyline needs from us: completion, colour, and whether an input is finished.

use std::borrow::Cow;

use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use crate::syntax::lexer::{Token, lex};
use crate::syntax::source::FileId;

pub(super) struct LineEditor {
    /// The commands, keywords and names in scope.
    pub words: Vec<String>,
}

/// Whether a bracket is still open, or the text ends in an operator. Two empty lines end any input.
pub(super) fn is_unfinished(text: &str) -> bool {
    let tokens = lex(FileId(0), text, &mut Vec::new());
    let code = || tokens.iter().map(|token| token.0).filter(|token| !matches!(token, Token::Comment | Token::Newline));
    let is_open =
        code().filter(|token| token.closer().is_some()).count() > code().filter(|token| token.is_closer()).count();
    !text.trim_start().starts_with(':')
        && !text.ends_with("\n\n")
        && (is_open || code().next_back().is_some_and(Token::wants_operand))
}

impl rustyline::Helper for LineEditor {}

impl rustyline::hint::Hinter for LineEditor {
    type Hint = String;
}

impl Validator for LineEditor {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::completion::Completer for LineEditor {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = match line[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_') {
            ":" => 0,
            before => before.len(),
        };
        Ok((start, self.words.iter().filter(|word| word.starts_with(&line[start..cursor])).cloned().collect()))
    }
}

impl Highlighter for LineEditor {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (mut coloured, mut done) = (String::new(), 0);
        for (token, span) in lex(FileId(0), line, &mut Vec::new()) {
            let colour = match token {
                _ if token.is_keyword() => 35,
                Token::Integer | Token::Decimal => 36,
                Token::OpenString | Token::Text | Token::CloseString => 32,
                Token::Comment => 90,
                _ => continue,
            };
            coloured += &format!("{}\x1b[{colour}m{}\x1b[0m", &line[done..span.start as usize], &line[span.range()]);
            done = span.end as usize;
        }
        (coloured + &line[done..]).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
