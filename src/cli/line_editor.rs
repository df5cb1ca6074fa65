//! What rustyline needs from us: completion, colour, and whether an input is finished.

use std::borrow::Cow;
use std::cell::RefCell;

use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use crate::check::Checker;
use crate::check::program::ModuleId;
use crate::ide::Document;
use crate::ide::completion::completions;
use crate::syntax::lexer::{Token, lex};
use crate::syntax::source::{FileId, Source};

pub(super) struct LineEditor {
    /// The commands, keywords and names in scope.
    pub words: Vec<String>,
    /// The session's, lent while a line is typed.
    pub checker: RefCell<Checker>,
    /// The input whose names the line sees.
    pub latest: Option<ModuleId>,
}

impl LineEditor {
    /// The fields and functions that may follow the dot at the end of `text`.
    fn members(&self, text: &str) -> Vec<String> {
        let code = if text.starts_with(':') { text.split_once(' ').map_or("", |(_, argument)| argument) } else { text };
        let source = Source::new("<input>", None, code);
        let document =
            Document::after(self.checker.replace(Checker::empty()), source, self.latest, &|_| Err("no files".into()));
        let found = completions(&document, code.len() as u32);
        self.checker.replace(document.into_checker());
        found.into_iter().map(|completion| completion.label).collect()
    }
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
        let follows_dot = line[..start].ends_with('.') && !line[..start].ends_with("..");
        let words = if follows_dot { &self.members(&line[..start]) } else { &self.words };
        Ok((start, words.iter().filter(|word| word.starts_with(&line[start..cursor])).cloned().collect()))
    }
}

impl Highlighter for LineEditor {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let mut coloured = String::new();
        let mut done = 0;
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
