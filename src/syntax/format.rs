//! The formatter. It settles spaces, indentation and blank lines. Line breaks are the author's, except that a brace
//! that ends its line is closed on a line of its own. No other token moves, so the meaning cannot change.

use super::diagnostic::Diagnostic;
use super::lexer::{Token, lex};
use super::source::{FileId, Location, Span};

const INDENT: &str = "  ";
/// Indentation stops growing here, so that the output stays linear in the input.
const MAX_INDENT: usize = 40;

#[derive(Default)]
struct Line<'a> {
    code: String,
    comment: Option<&'a str>,
}

/// The formatted text, or the syntax errors that prevent it.
pub(crate) fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let (tree, diagnostics) = super::parse(file, text);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }

    let mut printer = Printer { text, ..Printer::default() };
    for tokens in with_closing_lines(&tree.tokens).split(|&(token, _)| token == Token::Newline) {
        printer.line(tokens);
    }
    let first_line_end = tree.tokens.iter().find(|&&(token, _)| token == Token::Newline);
    let line_end = if first_line_end.is_some_and(|(_, span)| span.len() == 2) { "\r\n" } else { "\n" };
    let formatted = join(&printer.lines, line_end);

    // The result is about to replace someone's file, so the rules of spacing are not taken on trust.
    match first_changed_token(file, text, &tree.tokens, &formatted) {
        None => Ok(formatted),
        Some(span) => {
            let error = Diagnostic::error("formatting would change how this is read, so the file is left as it is");
            Err(vec![error.at(Location { file, span })])
        }
    }
}

/// Where the original's tokens, line ends apart, first differ from those of `formatted`.
fn first_changed_token(file: FileId, text: &str, tokens: &[(Token, Span)], formatted: &str) -> Option<Span> {
    let is_word = |(token, _): &(Token, Span)| *token != Token::Newline;
    let mut after = lex(file, formatted, &mut Vec::new()).into_iter().filter(is_word);
    let mut is_kept = |&(token, span): &(Token, Span)| {
        after.next().is_some_and(|(new_token, new_span)| {
            new_token == token && formatted[new_span.range()].trim_end() == text[span.range()].trim_end()
        })
    };
    tokens.iter().copied().filter(is_word).find(|token| !is_kept(token)).map(|(_, span)| span)
}

/// Adds a line end before each `}` whose `{` ends a line, unless it has one.
fn with_closing_lines(tokens: &[(Token, Span)]) -> Vec<(Token, Span)> {
    let mut all = Vec::with_capacity(tokens.len());
    // For each open brace, whether it ends its line.
    let mut ends_line = Vec::new();
    for (index, &(token, span)) in tokens.iter().enumerate() {
        if token == Token::OpenBrace {
            ends_line.push(matches!(tokens.get(index + 1), Some((Token::Newline | Token::Comment, _))));
        } else if token == Token::CloseBrace
            && ends_line.pop() == Some(true)
            && !matches!(tokens[index - 1], (Token::Newline, _))
        {
            all.push((Token::Newline, Span::empty(span.start)));
        }
        all.push((token, span));
    }
    all
}

#[derive(Default)]
struct Printer<'a> {
    text: &'a str,
    lines: Vec<Line<'a>>,
    open: Vec<Opener>,
    previous: Option<Token>,
    /// Whether the previous token clings to the next: a sign, or the bar that opens a closure.
    clings: bool,
    in_closure_bars: bool,
    wants_blank: bool,
}

/// A bracket that is still open.
struct Opener {
    token: Token,
    /// The indentation of the line that opened it, which its closer gets too.
    indent: usize,
}

impl<'a> Printer<'a> {
    fn line(&mut self, tokens: &[(Token, Span)]) {
        let Some(&(first, _)) = tokens.first() else {
            self.wants_blank = !self.lines.is_empty();
            return;
        };
        let follows_opener = self.previous.is_some_and(|token| token.closer().is_some())
            && self.lines.last().is_some_and(|line| !line.code.trim().is_empty());
        if std::mem::take(&mut self.wants_blank) && !first.is_closer() && !follows_opener {
            self.lines.push(Line::default());
        }

        let in_brackets = self.open.last().is_some_and(|open| open.token != Token::OpenBrace);
        let lists_corners = self.previous == Some(Token::Comma)
            && !matches!(tokens, [_, (Token::Colon, _), ..])
            && first == Token::Name;
        let continues = self.previous.is_some_and(Token::wants_operand) || first.continues_line() || lists_corners;
        let indent = match self.open.last() {
            Some(open) if first.is_closer() => open.indent,
            Some(open) => open.indent + 1,
            None => 0,
        } + usize::from(continues && !in_brackets);
        if !continues && !in_brackets && first != Token::Comment {
            self.previous = None;
        }

        let mut line = Line { code: INDENT.repeat(indent.min(MAX_INDENT)), comment: None };
        // Brackets that open after this line has closed others belong to the statement that those began.
        let mut level = indent;
        for (index, &(token, span)) in tokens.iter().enumerate() {
            if token == Token::Comment {
                line.comment = Some(self.text[span.range()].trim_end());
                continue;
            }
            if index > 0 && (self.would_fuse(tokens, index) || self.wants_space_before(token)) {
                line.code.push(' ');
            }
            line.code += &self.text[span.range()];
            if token.closer().is_some() {
                let body_of_long_header =
                    token == Token::OpenBrace && continues && !in_brackets && index + 1 == tokens.len();
                self.open.push(Opener { token, indent: level.saturating_sub(body_of_long_header.into()) });
            } else if token.is_closer() {
                level = level.min(self.open.pop().map_or(0, |open| open.indent));
            }
            self.advance_past(token);
        }
        self.lines.push(line);
    }

    fn advance_past(&mut self, token: Token) {
        self.clings = match token {
            Token::Minus => !self.follows_operand(),
            Token::Bar => {
                self.in_closure_bars = !self.in_closure_bars;
                self.in_closure_bars
            }
            _ => false,
        };
        self.previous = Some(token);
    }

    fn follows_operand(&self) -> bool {
        use Token::*;
        self.previous.is_some_and(|token| {
            token.is_closer() || matches!(token, Name | Integer | Decimal | True | False | None | Bang)
        })
    }

    /// Whether a line's token at `index` would be read otherwise if it touched the one before.
    fn would_fuse(&self, line: &[(Token, Span)], index: usize) -> bool {
        use Token::*;
        match (&line[..index], &line[index..]) {
            // The lexer takes `0.1` apart again only straight after a dot, and only if it is all digits.
            ([.., (Dot, _), (Integer, _)], [(Dot, _), (Integer, next), ..]) => self.text[next.range()].contains('_'),
            ([.., (Dot, _), (Integer, _)], [(Dot, _), ..]) => false,
            ([.., (Integer, _)], [(Dot, _), ..]) | ([.., (Question, _)], [(Question, _), ..]) => true,
            _ => false,
        }
    }

    fn wants_space_before(&self, token: Token) -> bool {
        use Token::*;
        let Some(previous) = self.previous else { return false };
        match (previous, token) {
            _ if self.clings => false,
            (
                OpenParen | OpenBracket | OpenString | OpenSplice | OpenAngle | Text | CloseSplice | Dot | Range
                | Caret,
                _,
            ) => false,
            (OpenBrace, CloseBrace) => false,
            (_, Comma | Colon | Semicolon | Dot | Range | Caret | Question | Bang | OpenAngle | CloseAngle) => false,
            (_, CloseParen | CloseBracket | CloseString | CloseSplice) => false,
            (_, Bar) => !self.in_closure_bars,
            (Fn | CloseAngle, OpenParen) => false,
            (_, OpenParen | OpenBracket) => !self.follows_operand(),
            _ => true,
        }
    }
}

/// Joins lines. Comments after code line up within each run of lines that have no blank line between them.
fn join(lines: &[Line], line_end: &str) -> String {
    let is_trailing = |line: &&Line| line.comment.is_some() && !line.code.trim().is_empty();
    let mut text = String::new();
    for run in lines.split_inclusive(|line| line.code.is_empty() && line.comment.is_none()) {
        let column = run.iter().filter(is_trailing).map(|line| line.code.chars().count()).max().unwrap_or(0) + 2;
        for line in run {
            text += &line.code;
            if is_trailing(&line) {
                text += &" ".repeat(column - line.code.chars().count());
            }
            text += line.comment.unwrap_or("");
            text += line_end;
        }
    }
    text
}
