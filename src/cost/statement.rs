//! Reading the `# cost:` comments with which the standard library states what its natives do. `docs/costs.md` lists the
//! clauses. They are written as qgc statements, so the language's own parser reads them.

use std::rc::Rc;

use crate::check::program::Program;
use crate::syntax::source::{FileId, Location, Span};
use crate::syntax::tree::{self, Arithmetic, BinaryOp, Comparison, ExprId, Expression, StatementKind, Tree};

pub(super) type Name = Rc<str>;

pub(super) enum Statement {
    /// It is an operation of the analyzer's own, on these operands.
    Rule(Rule, Vec<Formula>),
    Bounds(Bounds),
    /// One statement if a flag is set, and another if not.
    Depends {
        flag: Name,
        then: Box<Statement>,
        otherwise: Box<Statement>,
    },
    /// A field whose value is followed as a part of its struct.
    Kept,
    /// A long function that gives no Real. Its body is analysed only when its signs are asked for.
    OnDemand,
}

#[derive(Clone, Copy)]
pub(super) enum Rule {
    Root,
    Dot,
    Floor,
    Ceil,
    Gcd,
    /// A number with as many nodes as another, as `uniquify` gives.
    Copy,
    Length,
    Push,
    Pop,
    Repeat,
    /// Any value of a map, or `none`.
    SomeValue,
    /// `reduce`.
    BalancedTree,
    RunningProduct,
    /// A running product with one more factor.
    Extended,
    ProductSoFar,
}

/// Each rule's name, and how many operands it takes.
const RULES: [(&str, Rule, usize); 15] = [
    ("root", Rule::Root, 2),
    ("dot", Rule::Dot, 2),
    ("floor", Rule::Floor, 1),
    ("ceil", Rule::Ceil, 1),
    ("gcd", Rule::Gcd, 2),
    ("copy", Rule::Copy, 1),
    ("length", Rule::Length, 1),
    ("push", Rule::Push, 2),
    ("pop", Rule::Pop, 1),
    ("repeat", Rule::Repeat, 2),
    ("some_value", Rule::SomeValue, 1),
    ("balanced_tree", Rule::BalancedTree, 2),
    ("running_product", Rule::RunningProduct, 2),
    ("extended", Rule::Extended, 2),
    ("product_so_far", Rule::ProductSoFar, 1),
];

#[derive(Default)]
pub(super) struct Bounds {
    /// The arguments whose nodes the result is made from.
    pub sources: Vec<Formula>,
    pub asks: Option<Asks>,
    /// What it adds, and bounds on the figures of its result, by name.
    pub figures: Vec<(Name, Formula)>,
    /// Kept fields of the result that are arguments.
    pub given: Vec<(Name, Formula)>,
}

/// The argument whose sign a native takes.
pub(super) struct Asks {
    pub operand: Formula,
    /// Whether it rounds it too.
    pub is_rounding: bool,
}

pub(super) enum Formula {
    Number(u64),
    /// A parameter and fields of it, or a figure of the result.
    Path(Vec<Name>),
    /// The figure that is being bounded has no bound, and gets a name.
    Unknown,
    Sum(Box<[Formula; 2]>),
    Product(Box<[Formula; 2]>),
    Apply(Function, Box<Formula>),
}

#[derive(Clone, Copy)]
pub(super) enum Function {
    /// `ceil(lg n)`.
    Log,
    Length,
    /// The greatest length of a list inside a list.
    Longest,
    /// The bits of a Real's integer part.
    Magnitude,
}

const FUNCTIONS: [(&str, Function); 4] = [
    ("lg", Function::Log),
    ("len", Function::Length),
    ("longest", Function::Longest),
    ("magnitude", Function::Magnitude),
];

impl Statement {
    /// The statement above a declaration, if there is one that can be read.
    pub fn above(program: &Program, declaration: Location) -> Option<Statement> {
        let text = program.sources[declaration.file].cost_statement_above(declaration.span.start);
        if text.is_empty() {
            return None;
        }
        let (tree, faults) = crate::syntax::parse(FileId(0), &text);
        Reader { tree: &tree, text: &text }.statement(&tree.statements).filter(|_| faults.is_empty())
    }

    /// What holds of a native that states nothing.
    pub fn unstated() -> Statement {
        let figures = ["height", "roots", "nodes", "degree", "bits"].map(|name| (name.into(), Formula::Unknown));
        Statement::Bounds(Bounds { figures: figures.into(), ..Bounds::default() })
    }
}

struct Reader<'t> {
    tree: &'t Tree,
    text: &'t str,
}

impl Reader<'_> {
    fn spell(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    fn expression(&self, id: ExprId) -> &Expression {
        let (expression, _) = &self.tree[id];
        expression
    }

    fn name(&self, id: ExprId) -> Option<&str> {
        let (expression, span) = &self.tree[id];
        matches!(expression, Expression::Name).then(|| self.spell(*span))
    }

    fn call(&self, id: ExprId) -> Option<(&str, Vec<Formula>)> {
        let Expression::Call(callee, arguments) = self.expression(id) else { return None };
        let name = self.name(*callee)?;
        let operands = arguments.iter().map(|argument| self.formula(argument.value)).collect::<Option<_>>()?;
        Some((name, operands))
    }

    fn statement(&self, clauses: &[tree::Statement]) -> Option<Statement> {
        if let [tree::Statement { kind: StatementKind::Expression(only), .. }] = *clauses {
            let block = |id: ExprId| match self.expression(id) {
                Expression::Block(clauses) => self.statement(clauses).map(Box::new),
                _ => None,
            };
            match (self.expression(only), self.name(only), self.call(only)) {
                (&Expression::If(test, then, Some(otherwise)), ..) => {
                    let flag = self.name(test.value)?.into();
                    return Some(Statement::Depends { flag, then: block(then)?, otherwise: block(otherwise)? });
                }
                (_, Some("kept"), _) => return Some(Statement::Kept),
                (_, Some("on_demand"), _) => return Some(Statement::OnDemand),
                (_, Some("nothing"), _) => return Some(Statement::Bounds(Bounds::default())),
                (.., Some((name, operands)))
                    if let Some(&(_, rule, count)) = RULES.iter().find(|(known, ..)| *known == name) =>
                {
                    return (operands.len() == count).then_some(Statement::Rule(rule, operands));
                }
                _ => {}
            }
        }
        let mut bounds = Bounds::default();
        clauses.iter().try_for_each(|clause| self.clause(&clause.kind, &mut bounds))?;
        Some(Statement::Bounds(bounds))
    }

    fn clause(&self, clause: &StatementKind, bounds: &mut Bounds) -> Option<()> {
        let entry = |name: ExprId, formula: ExprId| Some((Name::from(self.name(name)?), self.formula(formula)?));
        match *clause {
            StatementKind::Assign { target, op: Some(Arithmetic::Add), value } => {
                bounds.figures.push(entry(target, value)?)
            }
            StatementKind::Expression(id) => match *self.expression(id) {
                Expression::Binary(BinaryOp::Comparison(Comparison::LessEqual), name, bound) => {
                    bounds.figures.push(entry(name, bound)?)
                }
                Expression::Binary(BinaryOp::Comparison(Comparison::Equal), name, argument) => {
                    bounds.given.push(entry(name, argument)?)
                }
                _ => match self.call(id)? {
                    ("from", sources) => bounds.sources = sources,
                    (word @ ("asks" | "rounds"), mut operands) => {
                        bounds.asks = Some(Asks { operand: operands.pop()?, is_rounding: word == "rounds" })
                    }
                    _ => return None,
                },
            },
            _ => return None,
        }
        Some(())
    }

    fn formula(&self, id: ExprId) -> Option<Formula> {
        let (expression, span) = &self.tree[id];
        Some(match *expression {
            Expression::Integer => Formula::Number(self.spell(*span).parse().ok()?),
            Expression::Name if self.spell(*span) == "unknown" => Formula::Unknown,
            Expression::Name | Expression::Field(..) => {
                Formula::Path(self.spell(*span).split('.').map(Name::from).collect())
            }
            Expression::Parenthesized(inner) => self.formula(inner)?,
            Expression::Binary(BinaryOp::Arithmetic(op @ (Arithmetic::Add | Arithmetic::Mul)), a, b) => {
                let operands = Box::new([self.formula(a)?, self.formula(b)?]);
                if op == Arithmetic::Add { Formula::Sum(operands) } else { Formula::Product(operands) }
            }
            _ => {
                let (name, mut operands) = self.call(id)?;
                let &(_, function) = FUNCTIONS.iter().find(|(known, _)| *known == name)?;
                Formula::Apply(function, operands.pop()?.into())
            }
        })
    }
}

#[test]
fn every_native_that_meets_reals_states_its_cost() {
    let program = crate::check::Checker::new().program;
    let natives = program.functions.iter().filter(|function| function.body.is_none());
    let natives = natives.filter(|native| {
        let meets_reals = |ty| program.holds_reals(ty) || *ty == crate::check::types::Type::Any;
        meets_reals(&native.result) || native.parameters.iter().any(|parameter| meets_reals(&parameter.ty))
    });
    let fields = program.structs.iter().filter(|structure| structure.is_extern).flat_map(|structure| &structure.fields);
    let fields = fields.filter(|field| program.holds_reals(&field.ty)).filter_map(|field| field.definition);
    let declarations: Vec<Location> =
        natives.map(|native| native.at).chain(fields.map(|field| program[field].at)).collect();
    let silent = declarations.iter().filter(|&&at| Statement::above(&program, at).is_none());
    assert_eq!(silent.map(|&at| program.sources.slice(at)).collect::<Vec<_>>(), [""; 0]);
    assert!(declarations.len() > 40);
}
