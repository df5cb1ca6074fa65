//! The syntax tree. Nodes live in arenas, so a tree of any depth is dropped without recursion.
//! A name is the span that spells it.

use super::lexer::Token;
use super::source::Span;

#[derive(Default)]
pub(crate) struct Tree {
    pub statements: Vec<Statement>,
    pub expressions: Vec<(Expression, Span)>,
    pub patterns: Vec<(Pattern, Span)>,
    pub types: Vec<(TypeExpression, Span)>,
    /// Every token, with comments and line ends.
    pub tokens: Vec<(Token, Span)>,
}

macro_rules! arena_id {
    ($id:ident, $arena:ident, $node:ty) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $id(pub(super) u32);

        impl std::ops::Index<$id> for Tree {
            type Output = ($node, Span);
            fn index(&self, id: $id) -> &Self::Output {
                &self.$arena[id.0 as usize]
            }
        }
    };
}

arena_id!(ExprId, expressions, Expression);
arena_id!(PatternId, patterns, Pattern);
arena_id!(TypeId, types, TypeExpression);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Remainder,
    Power,
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "//", "%", "^"][self as usize]
    }
}

/// Each discriminant is the set of orderings that satisfy the comparison: less 1, equal 2, greater 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less = 1,
    Equal = 2,
    LessEqual = 3,
    Greater = 4,
    NotEqual = 5,
    GreaterEqual = 6,
}

impl Comparison {
    #[inline]
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        self as u8 >> (order as i8 + 1) & 1 == 1
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Comparison::Equal | Comparison::NotEqual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Arithmetic(Arithmetic),
    Comparison(Comparison),
    And,
    Or,
    OrElse,
    In,
    Range,
}

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Error,
    /// The end that a slice leaves out.
    OpenEnd,
    Integer,
    Decimal,
    Bool(bool),
    None,
    String(Vec<StringPart>),
    Name,
    Parenthesized(ExprId),
    Tuple(Vec<ExprId>),
    List(Vec<ExprId>),
    Map(Vec<(ExprId, ExprId)>),
    Comprehension(ExprId, Vec<Clause>),
    Negate(ExprId),
    Not(ExprId),
    Unwrap(ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    Call(ExprId, Vec<Argument>),
    /// The field is empty in a half-typed line.
    Field(ExprId, Span),
    Index(ExprId, ExprId),
    Closure(Vec<(PatternId, Option<TypeId>)>, ExprId),
    If(Condition, ExprId, Option<ExprId>),
    While(Condition, ExprId),
    For(PatternId, ExprId, ExprId),
    Block(Vec<Statement>),
    Break,
    Continue,
    Return(Option<ExprId>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum StringPart {
    Text(Span),
    Splice(ExprId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Clause {
    For(PatternId, ExprId),
    If(ExprId),
}

/// A Bool, or `let PATTERN = OPTIONAL`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Condition {
    pub pattern: Option<PatternId>,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Argument {
    pub name: Option<Span>,
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Name,
    Tuple(Vec<PatternId>),
}

#[derive(Clone, Debug)]
pub(crate) enum TypeExpression {
    Named { module: Option<Span>, name: Span, arguments: Vec<TypeId> },
    Tuple(Vec<TypeId>),
    List(TypeId),
    Optional(TypeId),
    Function(Vec<TypeId>, Option<TypeId>),
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    pub is_public: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Expression(ExprId),
    Let { is_mutable: bool, pattern: PatternId, annotation: Option<TypeId>, value: ExprId },
    Assign { target: ExprId, op: Option<Arithmetic>, value: ExprId },
    Function(Box<Function>),
    Struct { name: Span, is_extern: bool, fields: Vec<Parameter> },
    Alias { name: Span, meaning: TypeId },
    Import { path: Span, alias: Option<Span> },
    Polyhedron { name: Span, parts: Vec<(Part, Span)> },
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: Span,
    /// Each with its bound.
    pub generics: Vec<(Span, Option<Span>)>,
    pub parameters: Vec<Parameter>,
    pub result: Option<TypeId>,
    /// From the name to the result type.
    pub signature: Span,
    /// An `extern` function has none.
    pub body: Option<ExprId>,
}

/// A parameter of a function, or a field of a struct.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter {
    /// A `var` parameter changes the caller's variable.
    pub is_mutable: bool,
    pub name: Span,
    pub annotation: TypeId,
    pub default: Option<ExprId>,
}

/// One line of a `polyhedron` declaration.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    Vertex(Span, Option<ExprId>),
    /// Corners, with positions in the plane if the face is flat.
    Face(Vec<(Span, Option<ExprId>)>),
    Edge([Span; 2], ExprId),
    Glue([Span; 2], [Span; 2]),
}
