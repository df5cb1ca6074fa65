//! The parser's error: where it stopped, and a set of what would have done there.
//!
//! Every alternative that is tried and dropped makes one of these, so it must not allocate.

use chumsky::DefaultExpected;
use chumsky::input::Input;
use chumsky::label::LabelError;
use chumsky::util::MaybeRef;

use super::diagnostic::Diagnostic;
use super::lexer::Token;
use super::source::{FileId, Location, Span};

/// What the parser can ask for, other than a single token.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Expression,
    Operator,
    Name,
    Type,
    Annotation,
    Statement,
    LineEnd,
    Part,
    To,
}

/// How a message names each [`Wanted`], in the same order.
const WANTED: [&str; 9] = [
    "an expression",
    "an operator",
    "a name",
    "a type",
    "`:` and a type",
    "a statement",
    "the end of the line",
    "`vertex`, `face`, `edge` or `glue`",
    "`to`",
];

#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub span: Span,
    found: Option<Token>,
    /// A bit for each [`Wanted`], then one for each token.
    wanted: u128,
}

fn bit_of(token: Token) -> u128 {
    1 << (WANTED.len() + token as usize)
}

impl<'a, I: Input<'a, Token = Token, Span = Span>> chumsky::error::Error<'a, I> for Expected {
    fn merge(self, other: Self) -> Self {
        Expected { wanted: self.wanted | other.wanted, found: self.found.or(other.found), ..self }
    }
}

impl<'a, I: Input<'a, Token = Token, Span = Span>> LabelError<'a, I, DefaultExpected<'a, Token>> for Expected {
    fn expected_found<E: IntoIterator<Item = DefaultExpected<'a, Token>>>(
        expected: E,
        found: Option<MaybeRef<'a, Token>>,
        span: Span,
    ) -> Self {
        let bits =
            expected.into_iter().map(|one| if let DefaultExpected::Token(token) = one { bit_of(*token) } else { 0 });
        Expected { span, found: found.map(|token| *token), wanted: bits.fold(0, |all, bit| all | bit) }
    }
}

impl<'a, I: Input<'a, Token = Token, Span = Span>> LabelError<'a, I, Wanted> for Expected {
    fn expected_found<E: IntoIterator<Item = Wanted>>(
        expected: E,
        found: Option<MaybeRef<'a, Token>>,
        span: Span,
    ) -> Self {
        Expected {
            span,
            found: found.map(|token| *token),
            wanted: expected.into_iter().fold(0, |all, one| all | 1 << one as u32),
        }
    }

    fn label_with(&mut self, label: Wanted) {
        self.wanted = 1 << label as u32;
    }
}

impl Expected {
    pub fn nothing_at(span: Span) -> Expected {
        Expected { span, found: None, wanted: 0 }
    }

    pub fn explain(&self, file: FileId, text: &str) -> Diagnostic {
        let diagnostic = Diagnostic::error(self.message(text)).at(Location { file, span: self.span });
        match self.hint(text) {
            Some(hint) => diagnostic.hint(hint),
            None => diagnostic,
        }
    }

    fn wants_any(&self, bits: u128) -> bool {
        self.wanted & bits != 0
    }

    fn message(&self, text: &str) -> String {
        let tokens = Token::WRITTEN.iter().filter(|&&token| self.wants_any(bit_of(token)));
        let labels = WANTED.iter().enumerate().filter(|(index, _)| self.wants_any(1 << index)).map(|(_, label)| *label);
        let mut wanted: Vec<&str> = tokens.map(|token| token.describe()).chain(labels).collect();
        wanted.sort_unstable();
        wanted.dedup();

        let found = match self.found {
            Some(Token::Name | Token::Integer | Token::Decimal) if self.span.len() < 30 => {
                format!("`{}`", &text[self.span.range()])
            }
            Some(token) => token.describe().into(),
            None => "the end of the file".into(),
        };
        match &wanted[..] {
            [one] => format!("expected {one}, found {found}"),
            [some @ .., last] if some.len() < 4 => format!("expected {} or {last}, found {found}", some.join(", ")),
            _ => format!("unexpected {}", found.trim_start_matches("the ").trim_start_matches("a ")),
        }
    }

    /// Advice for the mistakes that habits from other languages cause.
    fn hint(&self, text: &str) -> Option<&'static str> {
        let before = &text[..self.span.start as usize];
        Some(match self.found {
            _ if let Some(hint) = habit(before.rsplit(['\n', '\r', ';', '{']).next().unwrap_or_default()) => hint,
            Some(Token::Name) if matches!(&text[self.span.range()], "elif" | "elsif") => "write `else if`",
            Some(Token::Assign) if before.ends_with("..") => "a range leaves out its end: write `a..b + 1`",
            Some(Token::Colon) if self.wants_any(bit_of(Token::CloseBracket)) || before.ends_with('[') => {
                "a slice is written `xs[a..b]`, `xs[a..]` or `xs[..b]`"
            }
            Some(Token::Colon) if self.wants_any(bit_of(Token::OpenBrace)) => "a block goes in braces, with no colon",
            Some(Token::If) if self.wants_any(1 << Wanted::Operator as u32) => {
                "a choice is written `if test { a } else { b }`"
            }
            Some(Token::Star) if before.ends_with('*') => "powers are written with `^`",
            Some(Token::SlashSlash) => "comments begin with `#`",
            Some(Token::Bang) => "negation is written `not`",
            Some(Token::Bar) => "the logical operators are `and`, `or` and `not`",
            Some(Token::Dot) => "a decimal needs a digit before its point",
            Some(Token::OpenBrace) if self.wants_any(1 << Wanted::Operator as u32) => {
                "a struct is built by a call: `Name(field: value)`"
            }
            Some(Token::Assign) if self.wants_any(bit_of(Token::CloseParen)) => {
                "a named argument is written `name: value`; equality is `==`"
            }
            Some(token) if token.is_keyword() && self.wants_any(1 << Wanted::Name as u32 | bit_of(Token::Name)) => {
                "a keyword cannot be a name"
            }
            _ => return None,
        })
    }
}

/// Our way to write what other languages begin with the last word of `line_so_far`, which is an ordinary name here.
fn habit(line_so_far: &str) -> Option<&'static str> {
    let word = line_so_far.trim_end().rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    Some(match word {
        "loop" => "write `while true { … }`, and leave it with `break`",
        "match" | "switch" => "there is no `match`: use `if` and `else if`, or `if let` for an optional",
        "elif" | "elsif" => "write `else if`",
        "def" | "func" | "function" => "a function is written `fn name(x: Real) -> Real { … }`",
        "lambda" => "a closure is written `|x| x + 1`",
        "mut" => "a variable that changes is declared with `var`, in place of `let`",
        "const" => "a constant is declared with `let`",
        "class" | "impl" => "declare a `struct`, and functions that take it first; `x.f(y)` means `f(x, y)`",
        "use" | "from" | "import" => "write `import \"file.qg\"`; the standard library needs no import",
        _ => return None,
    })
}
