//! Tokens, comments and line ends included.

use logos::Logos;

use super::diagnostic::Diagnostic;
use super::source::{FileId, Location, Span};

macro_rules! tokens {
    (keywords { $($keyword:ident $word:literal)* } symbols { $($symbol:ident $spelling:literal)* }) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[ \t\f\u{a0}\u{feff}\u{200b}]+")]
        pub(crate) enum Token {
            #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
            Name,
            #[regex(r"[0-9]+(_[0-9]+)*")]
            Integer,
            #[regex(r"[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)")]
            Decimal,
            #[regex(r"#[^\r\n]*", allow_greedy = true)]
            Comment,
            #[regex(r"\r\n|\r|\n")]
            Newline,
            #[token("\"")]
            OpenString,
            $(#[token($word)] $keyword,)*
            $(#[token($spelling)] $symbol,)*
            Text,
            CloseString,
            /// The braces round an expression inside a string.
            OpenSplice,
            CloseSplice,
            /// `<` and `>` round type arguments or parameters.
            OpenAngle,
            CloseAngle,
            /// Stands where an operand is missing or unreadable. The fault has been reported.
            Missing,
            /// Stands where a slice leaves out one of its ends.
            OpenEnd,
        }

        pub(crate) const KEYWORDS: &[&str] = &[$($word),*];

        impl Token {
            /// The tokens that a message may ask for.
            pub const WRITTEN: &[Token] = &[Token::Name, Token::OpenString, Token::CloseSplice, Token::CloseAngle, $(Token::$keyword,)* $(Token::$symbol),*];

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Token::$keyword)|*)
            }

            /// How a message names the token.
            pub fn describe(self) -> &'static str {
                match self {
                    $(Token::$keyword => concat!("`", $word, "`"),)*
                    $(Token::$symbol => concat!("`", $spelling, "`"),)*
                    Token::Name => "a name",
                    Token::Integer | Token::Decimal => "a number",
                    Token::Comment => "a comment",
                    Token::Newline => "the end of the line",
                    Token::OpenString | Token::Text => "a string",
                    Token::CloseString => "`\"`",
                    Token::OpenSplice => "`{`",
                    Token::CloseSplice => "`}`",
                    Token::OpenAngle => "`<`",
                    Token::CloseAngle => "`>`",
                    Token::Missing | Token::OpenEnd => "nothing",
                }
            }
        }
    };
}

tokens! {
    keywords {
        And "and" As "as" Break "break" Continue "continue" Else "else" Extern "extern" False "false" Fn "fn" For "for"
        If "if" Import "import" In "in" Let "let" None "none" Not "not" Or "or" Polyhedron "polyhedron" Pub "pub"
        Return "return" Struct "struct" True "true" Type "type" Var "var" While "while"
    }
    symbols {
        OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Comma "," Colon ":" Semicolon ";" Dot "." Range ".." Arrow "->" Bar "|" Question "?" OrElse "??" Bang "!"
        Plus "+" Minus "-" Star "*" Slash "/" SlashSlash "//" Percent "%" Caret "^"
        Equal "==" NotEqual "!=" Less "<" LessEqual "<=" Greater ">" GreaterEqual ">="
        Assign "=" PlusAssign "+=" MinusAssign "-=" StarAssign "*=" SlashAssign "/="
    }
}

/// The pieces of a string.
#[derive(Logos, Clone, Copy, PartialEq)]
enum Piece {
    #[regex(r#"([^"\\{\r\n]|\\["\\{}nrt])+"#)]
    Text,
    #[token("{")]
    Splice,
    #[token("\"")]
    End,
}

impl Token {
    pub fn closer(self) -> Option<Token> {
        Some(match self {
            Token::OpenParen => Token::CloseParen,
            Token::OpenBracket => Token::CloseBracket,
            Token::OpenBrace => Token::CloseBrace,
            Token::OpenString => Token::CloseString,
            Token::OpenSplice => Token::CloseSplice,
            _ => return None,
        })
    }

    pub fn is_closer(self) -> bool {
        use Token::*;
        matches!(self, CloseParen | CloseBracket | CloseBrace | CloseString | CloseSplice)
    }

    /// Whether a line that begins with it continues the statement.
    pub fn continues_line(self) -> bool {
        matches!(self, Token::Dot | Token::And | Token::Or)
    }

    /// Whether an operand must follow, so that a line end after it continues the statement.
    pub fn wants_operand(self) -> bool {
        use Token::*;
        matches!(
            self,
            Plus | Minus | Star | Slash | SlashSlash | Percent | Caret | Range | OrElse | And | Or | Not | In
        ) || matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
            || matches!(self, Assign | PlusAssign | MinusAssign | StarAssign | SlashAssign)
    }
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The splices that are open, outermost first.
    splices: Vec<Splice>,
    open_angles: usize,
}

/// An expression inside a string.
struct Splice {
    /// The opening quote of that string.
    quote: Span,
    open_braces: usize,
}

/// More faults than this in one file say nothing new.
pub(super) const MAX_FAULTS: usize = 100;

pub(crate) fn lex(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<(Token, Span)> {
    let mut lexer = Lexer { file, text, tokens: Vec::new(), diagnostics, splices: Vec::new(), open_angles: 0 };
    let mut code = Token::lexer(text);
    while let Some(token) = code.next() {
        let span = Span::new(code.span());
        let resumed_string = match token {
            Ok(token) => lexer.code_token(token, span),
            Err(()) => {
                lexer.stray(span);
                None
            }
        };
        if let Some(quote) = resumed_string {
            code.bump(lexer.string(quote, span.end as usize) - span.end as usize);
        }
    }
    lexer.abandon_splices(text.len() as u32);
    lexer.tokens
}

impl Lexer<'_> {
    fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_FAULTS {
            self.diagnostics.push(diagnostic.at(Location { file: self.file, span }));
        }
    }

    /// Files one token of code. If string text follows it, returns that string's opening quote.
    fn code_token(&mut self, mut token: Token, span: Span) -> Option<Span> {
        let mut resumed = None;
        let opens_angle = token == Token::Less && self.follows_generic_name(span);
        match (token, self.splices.last_mut()) {
            (Token::OpenString, _) => resumed = Some(span),
            (Token::OpenBrace, Some(splice)) => splice.open_braces += 1,
            (Token::CloseBrace, Some(Splice { open_braces: 0, .. })) => {
                token = Token::CloseSplice;
                resumed = self.splices.pop().map(|splice| splice.quote);
            }
            (Token::CloseBrace, Some(splice)) => splice.open_braces -= 1,
            (Token::Newline, _) => {
                self.open_angles = 0;
                self.abandon_splices(span.start);
            }
            _ if opens_angle => {
                token = Token::OpenAngle;
                self.open_angles += 1;
            }
            (Token::Greater, _) if self.open_angles > 0 => {
                token = Token::CloseAngle;
                self.open_angles -= 1;
            }
            (Token::Decimal, _) if matches!(self.tokens.last(), Some((Token::Dot, _))) => {
                // `pair.0.1` takes two fields.
                let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
                if let Some((first, _)) = self.text[span.range()].split_once('.').filter(|(_, rest)| digits(rest)) {
                    let dot = span.start + first.len() as u32;
                    self.tokens.push((Token::Integer, Span { end: dot, ..span }));
                    self.tokens.push((Token::Dot, Span { start: dot, end: dot + 1 }));
                    self.tokens.push((Token::Integer, Span { start: dot + 1, ..span }));
                    return None;
                }
            }
            _ => {}
        }
        self.tokens.push((token, span));
        resumed
    }

    /// Whether the `<` at `less` opens type arguments or parameters, and is no comparison.
    fn follows_generic_name(&self, less: Span) -> bool {
        match self.tokens[..] {
            [.., (Token::Fn, _), (Token::Name, _)] => true,
            // A script may have a variable of this name, and compare it.
            [.., (Token::Name, name)] if &self.text[name.range()] == "RunningProduct" => {
                let rest_of_line = self.text[less.end as usize..].lines().next().unwrap_or_default();
                name.end == less.start && rest_of_line.contains('>')
            }
            [.., (Token::Name, name)] => matches!(&self.text[name.range()], "Map" | "List"),
            _ => false,
        }
    }

    /// Reads string text from `start` up to the closing quote or a splice, and returns where it stopped.
    fn string(&mut self, quote: Span, start: usize) -> usize {
        let mut pieces = Piece::lexer(&self.text[start..]);
        loop {
            let piece = pieces.next();
            let span = Span::new(start + pieces.span().start..start + pieces.span().end);
            match piece {
                Some(Ok(Piece::Text)) => self.tokens.push((Token::Text, span)),
                Some(Ok(Piece::End)) => {
                    self.tokens.push((Token::CloseString, span));
                    return span.end as usize;
                }
                Some(Ok(Piece::Splice)) => {
                    self.tokens.push((Token::OpenSplice, span));
                    self.splices.push(Splice { quote, open_braces: 0 });
                    return span.end as usize;
                }
                Some(Err(())) if pieces.slice().starts_with('\\') => {
                    let hint = r#"the escapes are \" \\ \{ \} \n \r and \t; paths may use `/` on every system"#;
                    self.report(span, Diagnostic::error("unknown escape in a string").hint(hint));
                }
                _ => {
                    self.report(quote, Diagnostic::error("this string is not closed on its line"));
                    self.tokens.push((Token::CloseString, Span::empty(span.start)));
                    return span.start as usize;
                }
            }
        }
    }

    fn abandon_splices(&mut self, at: u32) {
        while let Some(Splice { quote, .. }) = self.splices.pop() {
            let hint = r"`{` begins an expression; write `\{` for the character";
            self.report(quote, Diagnostic::error("a `{` in this string is not closed").hint(hint));
            self.tokens.extend([Token::CloseSplice, Token::CloseString].map(|token| (token, Span::empty(at))));
        }
    }

    /// Reports a character that begins no token. A run of them is one fault.
    fn stray(&mut self, span: Span) {
        if let Some((Token::Missing, previous)) = self.tokens.last_mut().filter(|(_, last)| last.end == span.start) {
            previous.end = span.end;
            return;
        }

        let character = self.text[span.start as usize..].chars().next().unwrap_or('?');
        let meant = match character {
            '−' | '–' | '—' => Some("-"),
            '×' | '·' | '⋅' => Some("*"),
            '÷' => Some("/"),
            '≤' => Some("<="),
            '≥' => Some(">="),
            '≠' => Some("!="),
            '√' => Some("sqrt"),
            '²' => Some("^2"),
            '³' => Some("^3"),
            '“' | '”' | '\'' | '‘' | '’' => Some("\""),
            '&' => Some("and"),
            _ => None,
        };
        let mut diagnostic = Diagnostic::error(format!("unexpected character `{}`", character.escape_debug()));
        if let Some(meant) = meant {
            let at = Location { file: self.file, span };
            diagnostic = diagnostic.hint(format!("write `{meant}`")).fix(format!("Change to `{meant}`"), at, meant);
        }
        self.report(span, diagnostic);
        self.tokens.push((Token::Missing, span));
    }
}

/// The characters that a piece of string text stands for.
pub(crate) fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next().map(|escaped| match escaped {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            other => other,
        }),
        plain => Some(plain),
    })
    .collect()
}
