//! Exact numbers written as text: literals, names, `+ - * / ^`, `sqrt`, `cbrt`, `root`, `real_root` and `cos_turn`.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::text::quoted;
use crate::real::{Decimal, MAX_PARTS, Operator, Real, RootsError};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::FileId;
use crate::syntax::tree::{Arithmetic, BinaryOp, ExprId, Expression, StatementKind, Tree};
use crate::syntax::{deeper, parse};

struct Reader<'a> {
    text: &'a str,
    tree: &'a Tree,
    names: FxHashMap<&'a str, Real>,
}

/// The values of `texts`, which may use `definitions`. Each definition may use those before it.
pub(crate) fn read_numbers(definitions: &[(String, String)], texts: &[&str]) -> Result<Vec<Real>, Diagnostic> {
    read_numbers_with(FxHashMap::default(), definitions, texts)
}

/// The same, with some names known from the start.
pub(super) fn read_numbers_with<'a>(
    names: FxHashMap<&'a str, Real>,
    definitions: &'a [(String, String)],
    texts: &[&str],
) -> Result<Vec<Real>, Diagnostic> {
    let named = || definitions.iter().map(|(name, text)| (Some(&**name), &**text));
    let all = || named().chain(texts.iter().map(|text| (None, *text)));

    // Plain numbers need no parser. One parse serves all the others, a statement each.
    let mut plain_values = Vec::new();
    let mut program = Program::default();
    for (_, text) in all() {
        let value = plain_number(text);
        if value.is_none() {
            program.push(text)?;
        }
        plain_values.push(value);
    }
    let tree = program.parse()?;

    let mut reader = Reader { text: &program.text, tree: &tree, names };
    let mut statements = tree.statements.iter().map(|statement| &statement.kind);
    let mut numbers = Vec::new();
    for ((name, text), plain_value) in all().zip(plain_values) {
        let value = match plain_value {
            Some(value) => value,
            None => {
                let Some(StatementKind::Expression(id)) = statements.next() else { return Err(unreadable(text)) };
                reader.value(*id).map_err(|error| error.within(quoted(text)))?
            }
        };
        match name {
            Some(name) => _ = reader.names.insert(name, value),
            None => numbers.push(value),
        }
    }
    Ok(numbers)
}

/// A decimal, or a quotient of two.
fn plain_number(text: &str) -> Option<Real> {
    let literal = |text: &str| text.trim().parse::<Decimal>().ok().map(|value| value.trimmed().to_real());
    literal(text).or_else(|| {
        let (above, below) = text.split_once('/')?;
        Some(literal(above)? / literal(below)?)
    })
}

fn unreadable(text: &str) -> Diagnostic {
    Diagnostic::error(format!("{} is not a number", quoted(text)))
}

/// Formulas joined into one text, to be parsed and never run.
#[derive(Default)]
struct Program<'a> {
    text: String,
    /// Each formula, with the offset at which it begins.
    formulas: Vec<(u32, &'a str)>,
}

impl<'a> Program<'a> {
    /// Refuses what could make a formula more or less than one statement.
    fn push(&mut self, formula: &'a str) -> Result<(), Diagnostic> {
        if formula.contains(['#', ';', '\n', '\r', '{', '"']) || formula.trim().is_empty() {
            return Err(unreadable(formula));
        }
        self.formulas.push((self.text.len() as u32, formula));
        self.text.extend([formula, ";"]);
        Ok(())
    }

    fn parse(&self) -> Result<Tree, Diagnostic> {
        let (tree, faults) = parse(FileId(0), &self.text);
        let Some(place) = faults.first().and_then(|fault| fault.place.as_ref()) else { return Ok(tree) };
        let begun = self.formulas.partition_point(|&(start, _)| start <= place.at.span.start);
        let (_, at_fault) = self.formulas[begun.max(1) - 1];
        Err(unreadable(at_fault))
    }
}

impl Reader<'_> {
    fn value(&self, id: ExprId) -> Result<Real, Diagnostic> {
        let (expression, _) = &self.tree[id];
        let unknown = || {
            Diagnostic::error(format!("{} is not a number, a name from `let`, or a root", quoted(self.spelling(id))))
        };
        deeper(|| match expression {
            Expression::Integer | Expression::Decimal => {
                self.spelling(id).parse::<Decimal>().map(|x| x.to_real()).map_err(|_| unknown())
            }
            Expression::Name => self.names.get(self.spelling(id)).cloned().ok_or_else(unknown),
            Expression::Parenthesized(inner) => self.value(*inner),
            Expression::Negate(inner) => Ok(-self.value(*inner)?),
            Expression::Binary(BinaryOp::Arithmetic(op), a, b) => {
                let (a, b) = (self.value(*a)?, self.value(*b)?);
                match op.on_reals() {
                    Some(op) => Ok(Real::binary(op, &a, &b)),
                    None if *op == Arithmetic::Power => a.rational_power(&b)?.ok_or_else(unknown),
                    None => Err(unknown()),
                }
            }
            Expression::Call(callee, arguments) => match (self.spelling(*callee), &arguments[..]) {
                ("sqrt", [x]) => Ok(self.value(x.value)?.sqrt()),
                ("cbrt", [x]) => Ok(self.value(x.value)?.cbrt()),
                ("root", [x, degree]) => {
                    let degree =
                        self.value(degree.value)?.as_leaf().and_then(|degree| degree.to_u32()).ok_or_else(unknown)?;
                    Ok(self.value(x.value)?.root(degree))
                }
                ("cos_turn", [k, n]) => {
                    let turns = self.integer(k.value)?.zip(self.integer(n.value)?);
                    turns.and_then(|(k, n)| Real::cos_turn(&k, &n)).ok_or_else(|| {
                        Diagnostic::error(format!("`cos_turn` needs two integers, the second from 1 to {MAX_PARTS}"))
                    })
                }
                ("real_root", [index, coefficients @ ..]) => {
                    let index = self.integer(index.value)?.and_then(|index| index.to_usize()).ok_or_else(unknown)?;
                    let coefficients =
                        coefficients.iter().map(|x| self.value(x.value)).collect::<Result<Vec<_>, _>>()?;
                    real_root(index, &coefficients)
                }
                _ => Err(unknown()),
            },
            _ => Err(unknown()),
        })
    }

    fn spelling(&self, id: ExprId) -> &str {
        let (_, span) = self.tree[id];
        &self.text[span.range()]
    }

    /// The value, if it is written as an integer with or without a minus sign.
    fn integer(&self, id: ExprId) -> Result<Option<BigInt>, Diagnostic> {
        match self.tree[id] {
            (Expression::Negate(inner), _) => Ok(self.value(inner)?.as_leaf().map(|n| -n)),
            _ => Ok(self.value(id)?.as_leaf()),
        }
    }
}

fn real_root(index: usize, coefficients: &[Real]) -> Result<Real, Diagnostic> {
    let roots = Real::real_roots(coefficients).map_err(|error| match error {
        RootsError::Number(error) => error.into(),
        error => Diagnostic::error(error.to_string()),
    })?;
    let missing =
        || format!("there is no real root {index}: they count from 0, and the polynomial has {}", roots.len());
    roots.get(index).cloned().ok_or_else(|| Diagnostic::error(missing()))
}

impl Arithmetic {
    /// The node that this operator builds on Reals, if it builds just one.
    #[inline]
    pub(crate) fn on_reals(self) -> Option<Operator> {
        [Operator::Add, Operator::Sub, Operator::Mul, Operator::Div].get(self as usize).copied()
    }
}
