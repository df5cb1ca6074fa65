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
    let literal = |text: &str| text.trim().parse::<Decimal>().ok().map(|value| value.trimmed().to_real());
    let plain =
        |text: &str| literal(text).or_else(|| text.split_once('/').and_then(|(a, b)| Some(literal(a)? / literal(b)?)));
    let all = || {
        definitions.iter().map(|(name, text)| (Some(&**name), &**text)).chain(texts.iter().map(|text| (None, *text)))
    };
    let unreadable = |text: &str| Diagnostic::error(format!("{} is not a number", quoted(text)));

    // One parse serves all the expressions, a line each.
    let (mut program, mut values, mut starts) = (String::new(), Vec::new(), Vec::new());
    for (_, text) in all() {
        values.push(plain(text));
        if values.last().is_some_and(Option::is_none) {
            if text.contains(['#', ';', '\n', '\r', '{', '"']) || text.trim().is_empty() {
                return Err(unreadable(text));
            }
            starts.push((program.len() as u32, text));
            program.extend([text, ";"]);
        }
    }
    let (tree, faults) = parse(FileId(0), &program);
    if let Some(place) = faults.first().and_then(|fault| fault.place.as_ref()) {
        return Err(unreadable(starts[starts.partition_point(|start| start.0 <= place.at.span.start).max(1) - 1].1));
    }
    let (mut reader, mut statements) = (Reader { text: &program, tree: &tree, names }, tree.statements.iter());
    let mut numbers = Vec::new();
    for ((name, text), value) in all().zip(values) {
        let value = match value.ok_or_else(|| statements.next().map(|statement| &statement.kind)) {
            Ok(value) => value,
            Err(Some(StatementKind::Expression(id))) => {
                reader.value(*id).map_err(|error| error.within(quoted(text)))?
            }
            Err(_) => return Err(unreadable(text)),
        };
        match name {
            Some(name) => _ = reader.names.insert(name, value),
            None => numbers.push(value),
        }
    }
    Ok(numbers)
}

impl Reader<'_> {
    fn value(&self, id: ExprId) -> Result<Real, Diagnostic> {
        let spelled = |id: ExprId| &self.text[self.tree[id].1.range()];
        let unknown =
            || Diagnostic::error(format!("{} is not a number, a name from `let`, or a root", quoted(spelled(id))));
        deeper(|| match &self.tree[id].0 {
            Expression::Integer | Expression::Decimal => {
                spelled(id).parse::<Decimal>().map(|x| x.to_real()).map_err(|_| unknown())
            }
            Expression::Name => self.names.get(spelled(id)).cloned().ok_or_else(unknown),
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
            Expression::Call(callee, arguments) => match (spelled(*callee), &arguments[..]) {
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

    fn integer(&self, id: ExprId) -> Result<Option<BigInt>, Diagnostic> {
        match self.tree[id].0 {
            Expression::Negate(inner) => Ok(self.value(inner)?.as_leaf().map(|n| -n)),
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
