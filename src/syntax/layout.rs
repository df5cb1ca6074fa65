//! Prepares tokens for the parser: which line ends end a statement, and brackets that always balance.
//!
//! Mending brackets and missing operands here keeps the parser's recovery linear, and keeps half-typed lines in the tree.

use super::diagnostic::{Diagnostic, Severity};
use super::lexer::{MAX_FAULTS, Token};
use super::source::{FileId, Location, Span};

/// How deep brackets, or a run of prefix and power operators, may nest.
pub(crate) const MAX_NESTING: usize = 20_000;

struct Layout<'a> {
    file: FileId,
    output: Vec<(Token, Span)>,
    /// The brackets that are open, outermost first.
    open: Vec<(Token, Span)>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub(super) fn arrange(file: FileId, tokens: &[(Token, Span)], diagnostics: &mut Vec<Diagnostic>) -> Vec<(Token, Span)> {
    let mut layout = Layout { file, output: Vec::with_capacity(tokens.len()), open: Vec::new(), diagnostics };
    let mut line_end = None;
    let mut chained = 0;
    for &(token, span) in tokens {
        match token {
            Token::Comment => continue,
            Token::Newline => {
                line_end = line_end.or(Some(span));
                continue;
            }
            _ => {}
        }
        if let Some(line_end) = line_end.take() {
            layout.end_line(line_end, token);
        }

        chained = chain_length(chained, layout.last(), token);
        if layout.open.len() >= MAX_NESTING || chained > 2 * MAX_NESTING {
            let message = format!("this is nested too deeply: the limit is {MAX_NESTING} levels");
            layout.diagnostics.push(Diagnostic::new(Severity::Undecided, message).at(Location { file, span }));
            return Vec::new();
        }
        layout.push(token, span);
    }
    layout.supply_operand();
    layout.close_while(|_| true);
    layout.output
}

/// How many operators that nest to the right there are since the last comma or statement, once `token` follows `last`.
/// Counting them all errs on the safe side.
fn chain_length(so_far: usize, last: Option<Token>, token: Token) -> usize {
    match (last, token) {
        (Some(Token::Newline | Token::Comma | Token::Semicolon), _) => 0,
        (_, Token::Caret | Token::Not | Token::Else | Token::Bar | Token::OrElse | Token::Arrow) => so_far + 1,
        (_, Token::If | Token::While | Token::For | Token::Return | Token::OpenAngle) => so_far + 1,
        (Some(last), Token::Minus) if last.wants_operand() => so_far + 1,
        (Some(Token::Name | Token::Integer | Token::CloseParen), Token::Plus | Token::Minus) => so_far.max(1) - 1,
        _ => so_far,
    }
}

impl Layout<'_> {
    fn last(&self) -> Option<Token> {
        self.output.last().map(|&(token, _)| token)
    }

    fn end(&self) -> Span {
        Span::empty(self.output.last().map_or(0, |(_, span)| span.end))
    }

    fn report(&mut self, span: Span, message: String) {
        if self.diagnostics.len() < MAX_FAULTS {
            self.diagnostics.push(Diagnostic::error(message).at(Location { file: self.file, span }));
        }
    }

    /// Keeps a line end only if it finishes a statement. A word that can only begin one does so even inside brackets.
    fn end_line(&mut self, line_end: Span, next: Token) {
        use Token::*;
        let in_brackets = self.open.last().is_some_and(|&(opener, _)| opener != OpenBrace);
        let begins_statement = matches!(next, Let | Var | Struct | Polyhedron | Import | Pub | Type | While | Return)
            || next == Fn && !matches!(self.last(), Some(Colon | Arrow));
        let continues = self.last().is_some_and(|last| last.wants_operand() || last == Comma)
            || next == Else
            || next.continues_line();
        if begins_statement || !in_brackets && !continues {
            self.supply_operand();
            self.close_while(|opener| opener != OpenBrace);
            self.output.push((Newline, Span::empty(line_end.start)));
        }
    }

    fn push(&mut self, token: Token, span: Span) {
        if let (Some(Token::OpenBracket), Token::Range) | (Some(Token::Range), Token::CloseBracket) =
            (self.last(), token)
        {
            self.output.push((Token::OpenEnd, self.end()));
        }
        if token.is_closer() || matches!(token, Token::Comma | Token::Semicolon) {
            self.supply_operand();
        }
        if token.is_closer() {
            // Only a near opener counts, so that many stray closers cost no more than linear time.
            if !self.open.iter().rev().take(8).any(|(opener, _)| opener.closer() == Some(token)) {
                return self.report(span, format!("this {} closes nothing", token.describe()));
            }
            self.close_while(|opener| opener.closer() != Some(token));
            self.open.pop();
        } else if token.closer().is_some() {
            self.open.push((token, span));
        }
        self.output.push((token, span));
    }

    /// Reports an operator or dot that has nothing after it, and puts [`Token::Missing`] there.
    fn supply_operand(&mut self) {
        if let Some(&(last, span)) = self.output.last()
            && (last.wants_operand() || last == Token::Dot)
        {
            let wanted = if last == Token::Dot { "a name" } else { "an expression" };
            self.report(span, format!("expected {wanted} after {}", last.describe()));
            self.output.push((Token::Missing, self.end()));
        }
    }

    fn close_while(&mut self, is_unclosed: impl Fn(Token) -> bool) {
        while let Some((opener, span)) = self.open.pop_if(|(opener, _)| is_unclosed(*opener)) {
            self.report(span, format!("this {} is never closed", opener.describe()));
            self.output.extend(opener.closer().map(|closer| (closer, self.end())));
        }
    }
}
