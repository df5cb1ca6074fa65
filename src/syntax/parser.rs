//! The grammar of `grammar/qg.ebnf`, in chumsky. Brackets arrive balanced, so recovery skips one statement at a time.

use std::cell::RefCell;

use chumsky::input::MappedInput;
use chumsky::pratt::{infix, left, postfix, prefix, right};
use chumsky::prelude::*;

use super::diagnostic::Diagnostic;
use super::expected::{Expected, Wanted};
use super::lexer::{MAX_FAULTS, Token};
use super::source::{FileId, Span};
use super::tree::*;

type Tokens<'a> = MappedInput<'a, Token, Span, &'a [(Token, Span)]>;
type Extra<'a> = extra::Err<Expected>;
type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra<'a>>;

impl chumsky::span::Span for Span {
    type Context = ();
    type Offset = u32;

    fn new((): (), range: std::ops::Range<u32>) -> Span {
        Span { start: range.start.min(range.end), end: range.end }
    }
    fn context(&self) {}
    fn start(&self) -> u32 {
        self.start
    }
    fn end(&self) -> u32 {
        self.end
    }
}

pub(super) fn parse(file: FileId, text: &str, tokens: &[(Token, Span)], diagnostics: &mut Vec<Diagnostic>) -> Tree {
    let tree = RefCell::new(Tree::default());
    let end = Span::empty(tokens.last().map_or(0, |(_, span)| span.end));
    let statements = {
        let grammar = Grammar { text, tree: &tree }.file();
        let (statements, errors) = grammar.parse(tokens.split_token_span(end)).into_output_errors();
        // A fault in the tokens explains whatever else goes wrong in its statement.
        let faults = diagnostics.iter().filter_map(|known| known.place.as_ref());
        let explained: Vec<Span> = faults.map(|place| statement_round(place.at.span.start, tokens, end.end)).collect();
        let fresh = errors.iter().filter(|error| !explained.iter().any(|span| span.touches(error.span.start)));
        diagnostics.extend(fresh.take(MAX_FAULTS).map(|error| error.explain(file, text)));
        statements
    };
    Tree { statements: statements.unwrap_or_default(), ..tree.into_inner() }
}

/// From the line end before `offset` to the one after it, or to `end` if there is none.
fn statement_round(offset: u32, tokens: &[(Token, Span)], end: u32) -> Span {
    let (before, after) = tokens.split_at(tokens.partition_point(|(_, span)| span.start < offset));
    let line_end = |&(token, span): &(Token, Span)| (token == Token::Newline).then_some(span.end);
    Span {
        start: before.iter().rev().find_map(line_end).map_or(0, |previous| previous + 1),
        end: after.iter().find_map(line_end).unwrap_or(end),
    }
}

/// Builds the rules. They add nodes to `tree` as they match, so an alternative that is dropped may leave unused ones.
#[derive(Clone, Copy)]
struct Grammar<'a> {
    text: &'a str,
    tree: &'a RefCell<Tree>,
}

#[derive(Clone)]
enum Suffix {
    Call(Vec<Argument>),
    Index(ExprId),
    Field(Span),
    Unwrap,
}

/// What follows the first expression inside square brackets.
#[derive(Clone)]
enum ListRest {
    Items(Vec<ExprId>),
    Entries(ExprId, Vec<(ExprId, ExprId)>),
    Clauses(Vec<Clause>),
}

fn name<'a>() -> impl Parser<'a, Tokens<'a>, Span, Extra<'a>> + Clone {
    just(Token::Name).to_span()
}

fn commas<'a, T: 'a>(item: impl Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a) -> Rule<'a, Vec<T>> {
    item.separated_by(just(Token::Comma)).allow_trailing().collect().boxed()
}

fn parenthesized<'a, T: 'a>(item: impl Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a) -> Rule<'a, Vec<T>> {
    commas(item).delimited_by(just(Token::OpenParen), just(Token::CloseParen)).boxed()
}

/// Succeeds, without consuming anything, where a statement may end.
fn line_end<'a>() -> Rule<'a, ()> {
    let token = one_of([Token::Newline, Token::Semicolon, Token::CloseBrace]).ignored();
    token.or(end()).rewind().labelled(Wanted::LineEnd).boxed()
}

/// Skips what is left of a statement, which must not be nothing.
fn rest_of_line<'a>() -> Rule<'a, Span> {
    custom(|input| {
        let start = input.cursor();
        let mut depth = 0usize;
        while let Some(token) = input.peek() {
            let token: Token = token;
            if depth == 0 && (token.is_closer() || matches!(token, Token::Newline | Token::Semicolon)) {
                break;
            }
            depth = depth + usize::from(token.closer().is_some()) - usize::from(token.is_closer());
            input.skip();
        }
        let span = input.span_since(&start);
        if input.cursor() == start { Err(Expected::nothing_at(span)) } else { Ok(span) }
    })
    .boxed()
}

/// One item on each line. A line that cannot be read is reported and skipped.
fn lines<'a, T: 'a>(item: Rule<'a, T>, broken: impl Fn(Span) -> T + Clone + 'a) -> Rule<'a, Vec<T>> {
    let breaks = select! { Token::Newline | Token::Semicolon => () }.repeated();
    let line = item.then_ignore(line_end()).recover_with(via_parser(rest_of_line().map(broken)));
    breaks.ignore_then(line.then_ignore(breaks).repeated().collect()).boxed()
}

impl<'a> Grammar<'a> {
    fn add(self, expression: Expression, span: Span) -> ExprId {
        let arena = &mut self.tree.borrow_mut().expressions;
        arena.push((expression, span));
        ExprId(arena.len() as u32 - 1)
    }

    fn add_type(self, ty: TypeExpression, span: Span) -> TypeId {
        let arena = &mut self.tree.borrow_mut().types;
        arena.push((ty, span));
        TypeId(arena.len() as u32 - 1)
    }

    /// A name that acts as a keyword in one place only.
    fn word(self, word: &'static str) -> Rule<'a, Span> {
        name().filter(move |span| &self.text[span.range()] == word).boxed()
    }

    fn file(self) -> Rule<'a, Vec<Statement>> {
        let pattern = self.pattern();
        let ty = self.type_expression();
        let statements = |expression: Rule<'a, ExprId>, block: Rule<'a, ExprId>| {
            lines(self.statement(expression, block, pattern.clone(), ty.clone()), move |span| Statement {
                kind: StatementKind::Expression(self.add(Expression::Error, span)),
                span,
                is_public: false,
            })
        };
        let block_of = |expression: Rule<'a, ExprId>| {
            recursive(|block| {
                statements(expression, block.boxed())
                    .delimited_by(just(Token::OpenBrace), just(Token::CloseBrace))
                    .map_with(move |statements, e| self.add(Expression::Block(statements), e.span()))
            })
            .boxed()
        };

        // Blocks and expressions hold each other, so the one rule is made inside the other.
        let mut block = None;
        let expression = recursive(|expression| {
            let block = block.insert(block_of(expression.clone().boxed())).clone();
            self.operators(
                self.atom(expression.clone().boxed(), block, pattern.clone(), ty.clone()),
                expression.boxed(),
            )
        })
        .boxed();
        statements(expression, block.expect("the expression rule has been built"))
    }

    fn pattern(self) -> Rule<'a, PatternId> {
        recursive(|pattern| {
            just(Token::Name)
                .to(Pattern::Name)
                .or(parenthesized(pattern).map(Pattern::Tuple))
                .labelled(Wanted::Name)
                .map_with(move |pattern, e| {
                    let arena = &mut self.tree.borrow_mut().patterns;
                    arena.push((pattern, e.span()));
                    PatternId(arena.len() as u32 - 1)
                })
        })
        .boxed()
    }

    fn type_expression(self) -> Rule<'a, TypeId> {
        recursive(|ty| {
            let arguments = commas(ty.clone()).delimited_by(just(Token::OpenAngle), just(Token::CloseAngle));
            let named = name().then_ignore(just(Token::Dot)).or_not().then(name()).then(arguments.or_not());
            let result = just(Token::Arrow).ignore_then(ty.clone()).or_not();
            choice((
                named.map(|((module, name), arguments)| TypeExpression::Named {
                    module,
                    name,
                    arguments: arguments.unwrap_or_default(),
                }),
                ty.clone().delimited_by(just(Token::OpenBracket), just(Token::CloseBracket)).map(TypeExpression::List),
                parenthesized(ty.clone()).map(TypeExpression::Tuple),
                just(Token::Fn)
                    .ignore_then(parenthesized(ty))
                    .then(result)
                    .map(|(parameters, result)| TypeExpression::Function(parameters, result)),
            ))
            .labelled(Wanted::Type)
            .map_with(move |ty, e| self.add_type(ty, e.span()))
            .then(just(Token::Question).or_not())
            .map_with(move |(ty, mark), e| mark.map_or(ty, |_| self.add_type(TypeExpression::Optional(ty), e.span())))
        })
        .boxed()
    }

    fn atom(
        self,
        expression: Rule<'a, ExprId>,
        block: Rule<'a, ExprId>,
        pattern: Rule<'a, PatternId>,
        ty: Rule<'a, TypeId>,
    ) -> Rule<'a, ExprId> {
        let literal = select! {
            Token::Name => Expression::Name,
            Token::Integer => Expression::Integer,
            Token::Decimal => Expression::Decimal,
            Token::True => Expression::Bool(true),
            Token::False => Expression::Bool(false),
            Token::None => Expression::None,
            Token::Break => Expression::Break,
            Token::Continue => Expression::Continue,
            Token::Missing => Expression::Error,
            Token::OpenEnd => Expression::OpenEnd,
        };
        let group = (expression.clone().separated_by(just(Token::Comma)).collect::<Vec<_>>())
            .then(just(Token::Comma).or_not())
            .delimited_by(just(Token::OpenParen), just(Token::CloseParen))
            .map(|(items, comma)| match (&items[..], comma) {
                ([only], None) => Expression::Parenthesized(*only),
                _ => Expression::Tuple(items),
            });

        let splice = expression.clone().delimited_by(just(Token::OpenSplice), just(Token::CloseSplice));
        let string = (just(Token::Text).to_span().map(StringPart::Text).or(splice.map(StringPart::Splice)))
            .repeated()
            .collect()
            .delimited_by(just(Token::OpenString), just(Token::CloseString))
            .map(Expression::String);

        let closure = commas(pattern.clone().then(just(Token::Colon).ignore_then(ty).or_not()))
            .delimited_by(just(Token::Bar), just(Token::Bar))
            .then(block.clone().or(expression.clone()))
            .map(|(parameters, body)| Expression::Closure(parameters, body));

        let condition = (just(Token::Let).ignore_then(pattern.clone()).then_ignore(just(Token::Assign)).or_not())
            .then(expression.clone())
            .map(|(pattern, value)| Condition { pattern, value })
            .boxed();
        let branch = recursive(|branch| {
            let chained = branch.map_with(move |branch, e| self.add(branch, e.span()));
            (just(Token::If).ignore_then(condition.clone()).then(block.clone()))
                .then(just(Token::Else).ignore_then(block.clone().or(chained)).or_not())
                .map(|((condition, then), otherwise)| Expression::If(condition, then, otherwise))
        });

        let iteration =
            just(Token::For).ignore_then(pattern).then_ignore(just(Token::In)).then(expression.clone()).boxed();
        let while_loop = just(Token::While).ignore_then(condition).then(block.clone());

        choice([
            literal.boxed(),
            group.boxed(),
            self.brackets(expression.clone(), iteration.clone()),
            string.boxed(),
            closure.boxed(),
            branch.boxed(),
            while_loop.map(|(condition, body)| Expression::While(condition, body)).boxed(),
            iteration.then(block).map(|((pattern, items), body)| Expression::For(pattern, items, body)).boxed(),
            just(Token::Return).ignore_then(expression.or_not()).map(Expression::Return).boxed(),
        ])
        .map_with(move |atom, e| self.add(atom, e.span()))
        .boxed()
    }

    /// A list, a map or a comprehension.
    fn brackets(self, expression: Rule<'a, ExprId>, iteration: Rule<'a, (PatternId, ExprId)>) -> Rule<'a, Expression> {
        let value = just(Token::Colon).ignore_then(expression.clone());
        let entries = just(Token::Comma).ignore_then(commas(expression.clone().then(value.clone()))).or_not();
        let filter = just(Token::If).ignore_then(expression.clone()).map(Clause::If);
        let clause = iteration.map(|(pattern, items)| Clause::For(pattern, items)).or(filter);
        let rest = choice((
            just(Token::Comma).ignore_then(commas(expression.clone())).map(ListRest::Items),
            value.then(entries).map(|(value, entries)| ListRest::Entries(value, entries.unwrap_or_default())),
            just(Token::For).rewind().ignore_then(clause.repeated().at_least(1).collect()).map(ListRest::Clauses),
        ));
        let filled = expression.then(rest.or_not()).map(|(first, rest)| match rest {
            None => Expression::List(vec![first]),
            Some(ListRest::Items(items)) => Expression::List([vec![first], items].concat()),
            Some(ListRest::Entries(value, entries)) => Expression::Map([vec![(first, value)], entries].concat()),
            Some(ListRest::Clauses(clauses)) => Expression::Comprehension(first, clauses),
        });
        (filled.or(select! { Token::Colon => Expression::Map(Vec::new()) }).or_not())
            .map(|inside| inside.unwrap_or(Expression::List(Vec::new())))
            .delimited_by(just(Token::OpenBracket), just(Token::CloseBracket))
            .boxed()
    }

    fn operators(self, atom: Rule<'a, ExprId>, expression: Rule<'a, ExprId>) -> Rule<'a, ExprId> {
        use BinaryOp::{Arithmetic as Compute, Comparison as Compare};
        let argument = (name().then_ignore(just(Token::Colon)).or_not().then(expression.clone()))
            .map(|(name, value)| Argument { name, value })
            .labelled(Wanted::Expression);
        let field = select! { Token::Name | Token::Integer | Token::Missing => () }.to_span().labelled(Wanted::Name);
        let suffix = choice((
            parenthesized(argument).map(Suffix::Call),
            expression.delimited_by(just(Token::OpenBracket), just(Token::CloseBracket)).map(Suffix::Index),
            just(Token::Dot).ignore_then(field).map(Suffix::Field),
            just(Token::Bang).to(Suffix::Unwrap),
        ))
        .labelled(Wanted::Operator);

        macro_rules! binary {
            ($power:expr, $($token:ident => $op:expr),*) => {
                infix($power, select! { $(Token::$token => $op),* }.labelled(Wanted::Operator), move |a, op, b, e| {
                    self.add(Expression::Binary(op, a, b), e.span())
                })
            };
        }
        let starts = |wanted: Token| just(wanted).labelled(Wanted::Expression);
        (atom.labelled(Wanted::Expression))
            .pratt((
                postfix(11, suffix, move |base, suffix, e| {
                    let expression = match suffix {
                        Suffix::Call(arguments) => Expression::Call(base, arguments),
                        Suffix::Index(index) => Expression::Index(base, index),
                        Suffix::Field(field) => Expression::Field(base, field),
                        Suffix::Unwrap => Expression::Unwrap(base),
                    };
                    self.add(expression, e.span())
                }),
                binary!(right(10), Caret => Compute(Arithmetic::Power)),
                prefix(9, starts(Token::Minus), move |_, x, e| self.add(Expression::Negate(x), e.span())),
                binary!(left(8), Star => Compute(Arithmetic::Mul), Slash => Compute(Arithmetic::Div),
                    SlashSlash => Compute(Arithmetic::FloorDiv), Percent => Compute(Arithmetic::Remainder)),
                binary!(left(7), Plus => Compute(Arithmetic::Add), Minus => Compute(Arithmetic::Sub)),
                binary!(left(6), Range => BinaryOp::Range),
                binary!(right(5), OrElse => BinaryOp::OrElse),
                binary!(left(4), Equal => Compare(Comparison::Equal), NotEqual => Compare(Comparison::NotEqual),
                    Less => Compare(Comparison::Less), LessEqual => Compare(Comparison::LessEqual), In => BinaryOp::In,
                    Greater => Compare(Comparison::Greater), GreaterEqual => Compare(Comparison::GreaterEqual)),
                infix(left(4), just([Token::Not, Token::In]).labelled(Wanted::Operator), move |a, _, b, e| {
                    self.add(Expression::Not(self.add(Expression::Binary(BinaryOp::In, a, b), e.span())), e.span())
                }),
                prefix(3, starts(Token::Not), move |_, x, e| self.add(Expression::Not(x), e.span())),
                binary!(left(2), And => BinaryOp::And),
                binary!(left(1), Or => BinaryOp::Or),
            ))
            .boxed()
    }

    fn statement(
        self,
        expression: Rule<'a, ExprId>,
        block: Rule<'a, ExprId>,
        pattern: Rule<'a, PatternId>,
        ty: Rule<'a, TypeId>,
    ) -> Rule<'a, Statement> {
        // A binding whose value cannot be read still binds its name.
        let unreadable = rest_of_line().map(move |span| self.add(Expression::Error, span));
        let binding = (select! { Token::Let => false, Token::Var => true }.then(pattern))
            .then(just(Token::Colon).ignore_then(ty.clone()).or_not())
            .then_ignore(just(Token::Assign))
            .then(expression.clone().then_ignore(line_end()).recover_with(via_parser(unreadable)))
            .map(|(((is_mutable, pattern), annotation), value)| StatementKind::Let {
                is_mutable,
                pattern,
                annotation,
                value,
            });

        let assigns = select! {
            Token::Assign => None,
            Token::PlusAssign => Some(Arithmetic::Add),
            Token::MinusAssign => Some(Arithmetic::Sub),
            Token::StarAssign => Some(Arithmetic::Mul),
            Token::SlashAssign => Some(Arithmetic::Div),
        };
        let effect =
            expression.clone().then(assigns.then(expression.clone()).or_not()).map(|(target, rest)| match rest {
                Some((op, value)) => StatementKind::Assign { target, op, value },
                None => StatementKind::Expression(target),
            });

        let parameter = (just(Token::Var).or_not().then(name()).labelled(Wanted::Name))
            .then(just(Token::Colon).labelled(Wanted::Annotation).ignore_then(ty.clone()))
            .then(just(Token::Assign).ignore_then(expression.clone()).or_not())
            .map(|(((var, name), annotation), default)| Parameter {
                is_mutable: var.is_some(),
                name,
                annotation,
                default,
            })
            .boxed();
        let separator = one_of([Token::Comma, Token::Newline]).repeated().at_least(1);
        let fields = (parameter.clone().separated_by(separator).allow_leading().allow_trailing().collect())
            .delimited_by(just(Token::OpenBrace), just(Token::CloseBrace));
        let structure = (just(Token::Extern).or_not().then_ignore(just(Token::Struct)).then(name()).then(fields))
            .map(|((external, name), fields)| StatementKind::Struct { name, is_extern: external.is_some(), fields });

        let alias = (just(Token::Type).ignore_then(name()).then_ignore(just(Token::Assign)).then(ty.clone()))
            .map(|(name, meaning)| StatementKind::Alias { name, meaning });
        let path = just(Token::Text).to_span().delimited_by(just(Token::OpenString), just(Token::CloseString));
        let import = just(Token::Import).ignore_then(path).then(just(Token::As).ignore_then(name()).or_not());

        let declaration = choice([
            binding.boxed(),
            self.function(parameter, block, ty),
            structure.boxed(),
            alias.boxed(),
            import.map(|(path, alias)| StatementKind::Import { path, alias }).boxed(),
            self.polyhedron(expression),
        ]);
        (just(Token::Pub).or_not().map(|public| public.is_some()).then(declaration))
            .or(effect.map(|kind| (false, kind)))
            .labelled(Wanted::Statement)
            .map_with(|(is_public, kind), e| Statement { kind, span: e.span(), is_public })
            .boxed()
    }

    fn function(
        self,
        parameter: Rule<'a, Parameter>,
        block: Rule<'a, ExprId>,
        ty: Rule<'a, TypeId>,
    ) -> Rule<'a, StatementKind> {
        let generics = commas(name().then(just(Token::Colon).ignore_then(name()).or_not()))
            .delimited_by(just(Token::OpenAngle), just(Token::CloseAngle));
        let signature = (name().then(generics.or_not()).then(parenthesized(parameter)))
            .then(just(Token::Arrow).ignore_then(ty).or_not())
            .map_with(|(((name, generics), parameters), result), e| Function {
                name,
                generics: generics.unwrap_or_default(),
                parameters,
                result,
                signature: e.span(),
                body: None,
            });
        let signature = just(Token::Fn).ignore_then(signature).boxed();
        (signature.clone().then(block).map(|(function, body)| Function { body: Some(body), ..function }))
            .or(just(Token::Extern).ignore_then(signature))
            .map(|function| StatementKind::Function(Box::new(function)))
            .boxed()
    }

    fn polyhedron(self, expression: Rule<'a, ExprId>) -> Rule<'a, StatementKind> {
        let value = just(Token::Assign).ignore_then(expression);
        let pair = name().then(name()).map(|(a, b)| [a, b]);
        let corner = name().then(value.clone().or_not());
        let corners = corner.clone().then_ignore(just(Token::Comma).or_not()).repeated().at_least(1).collect();
        let part = choice((
            self.word("vertex").ignore_then(corner).map(|(name, position)| Part::Vertex(name, position)),
            self.word("face").ignore_then(corners).map(Part::Face),
            self.word("edge").ignore_then(pair.clone()).then(value).map(|(ends, length)| Part::Edge(ends, length)),
            (self.word("glue").ignore_then(pair.clone()).then_ignore(self.word("to").labelled(Wanted::To)).then(pair))
                .map(|(first, second)| Part::Glue(first, second)),
        ))
        .labelled(Wanted::Part)
        .map_with(|part, e| Some((part, e.span())));
        (just(Token::Polyhedron).ignore_then(name()))
            .then(lines(part.boxed(), |_| None).delimited_by(just(Token::OpenBrace), just(Token::CloseBrace)))
            .map(|(name, parts)| StatementKind::Polyhedron { name, parts: parts.into_iter().flatten().collect() })
            .boxed()
    }
}
