//! Reals as text: short exact forms for people, and complete listings for files.

use std::convert::Infallible;
use std::fmt;

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::approximate::with_point;
use super::tape::Tape;
use super::{Error, Kind, Operator, Real, algebra, integer, meter};

/// The digits shown when no number is asked for.
const SIGNIFICANT_DIGITS: u32 = 20;
/// A listing names any part that grows longer than this, which also bounds how deep its brackets nest.
const MAX_INLINE_LENGTH: usize = 60;

impl Real {
    /// A short expression in normal form, such as `(1 + sqrt(5))/2`, if one is found with little effort.
    pub(crate) fn exact_form(&self) -> Result<Option<String>, Error> {
        if self.sign()?.is_eq() {
            return Ok(Some("0".into()));
        }
        Ok(algebra::short_form(self)?)
    }

    /// The exact form where there is a short one, and proved digits unless that form is an integer.
    pub(crate) fn describe(&self, places: Option<u32>) -> Result<String, Error> {
        let digits = || places.map_or_else(|| self.significant(SIGNIFICANT_DIGITS), |places| self.digits(places));
        meter::question(|| {
            Ok(match self.exact_form()? {
                Some(whole) if places.is_none() && whole.parse::<BigInt>().is_ok() => whole,
                Some(exact) => format!("{exact} ≈ {}", digits()?),
                None => format!("≈ {}", digits()?),
            })
        })
    }
}

/// Writes a short exact form if there is one, then proved digits: 20 significant ones, or `{:.N}` places.
/// A value that has no digits is written as the reason why.
impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.describe(f.precision().map(|places| places as u32)) {
            Ok(text) => f.write_str(&text),
            Err(error) => write!(f, "<{error}>"),
        }
    }
}

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Values written out in full. Shared parts are named, so the text is linear in the size of the DAG.
pub(crate) struct Listing {
    /// Each name with its text, which may use the names before it.
    pub definitions: Vec<(String, String)>,
    pub values: Vec<String>,
    /// Whether the text has neither `cos_turn` nor `real_root`.
    pub is_in_radicals: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Sum,
    Product,
    Atom,
}

/// The text of a value, and how tightly its outermost operator binds.
#[derive(Clone)]
struct Phrase {
    text: String,
    tightness: Tightness,
}

impl Phrase {
    fn atom(text: String) -> Phrase {
        Phrase { text, tightness: Tightness::Atom }
    }

    fn as_operand(&self, needed: Tightness) -> String {
        if self.tightness < needed { format!("({})", self.text) } else { self.text.clone() }
    }

    fn binary(op: Operator, a: &Phrase, b: &Phrase) -> Phrase {
        use Tightness::{Atom, Product, Sum};
        let symbol = op.symbol();
        match op {
            Operator::Sub if a.text == "0" => Phrase { text: format!("-{}", b.as_operand(Product)), tightness: Sum },
            Operator::Add | Operator::Sub => {
                Phrase { text: format!("{} {symbol} {}", a.text, b.as_operand(Product)), tightness: Sum }
            }
            Operator::Mul | Operator::Div => {
                Phrase { text: format!("{}{symbol}{}", a.as_operand(Product), b.as_operand(Atom)), tightness: Product }
            }
        }
    }
}

impl Listing {
    pub fn new<'a>(values: impl IntoIterator<Item = &'a Real>) -> Listing {
        let mut definitions = Vec::new();
        let mut is_in_radicals = true;
        let Ok(values) = Tape::cut(values, is_fraction).fold(|step, operands: &[&Phrase]| {
            let phrase = match (step.node.kind(), operands) {
                (Kind::Binary(op, ..), [a, b]) => Phrase::binary(*op, a, b),
                (Kind::Root(degree, _), [a]) => Phrase::atom(root_text(&a.text, *degree)),
                (Kind::Cosine(cosine), _) => {
                    is_in_radicals = false;
                    return Ok(Phrase::atom(format!("cos_turn({}, {})", cosine.steps, cosine.parts)));
                }
                (Kind::PolynomialRoot(root), coefficients) => {
                    is_in_radicals = false;
                    let coefficients: Vec<&str> = coefficients.iter().map(|phrase| phrase.text.as_str()).collect();
                    Phrase::atom(format!("real_root({}, {})", root.index, coefficients.join(", ")))
                }
                _ => return Ok::<_, Infallible>(number_text(step.node)),
            };
            if step.uses == 1 && phrase.text.len() <= MAX_INLINE_LENGTH {
                return Ok(phrase);
            }

            let name = format!("t{}", definitions.len());
            definitions.push((name.clone(), phrase.text));
            Ok(Phrase::atom(name))
        });
        Listing { definitions, values: values.into_iter().map(|phrase| phrase.text).collect(), is_in_radicals }
    }
}

fn is_fraction(node: &Real) -> bool {
    let is_integer = |x: &Real| matches!(x.kind(), Kind::Small(_) | Kind::Big(_));
    matches!(node.kind(), Kind::Binary(Operator::Div, a, b) if is_integer(a) && is_integer(b))
}

pub(super) fn root_text(radicand: &str, degree: u32) -> String {
    match degree {
        2 => format!("sqrt({radicand})"),
        3 => format!("cbrt({radicand})"),
        _ => format!("root({radicand}, {degree})"),
    }
}

/// Writes an integer or a quotient of two, as a decimal if the denominator is a power of ten.
fn number_text(node: &Real) -> Phrase {
    let leaf = |x: &Real| x.as_leaf().unwrap_or_default();
    let (numerator, denominator) = match node.kind() {
        Kind::Binary(_, a, b) => (leaf(a), leaf(b)),
        _ => (leaf(node), BigInt::one()),
    };
    let signed = |tightness| if numerator.is_negative() { Tightness::Sum } else { tightness };
    let places = denominator.trailing_zeros().unwrap_or(0);
    if integer::power_of_ten(places).is_ok_and(|power| power == denominator) {
        let text = if places > 40 { format!("{numerator}e-{places}") } else { with_point(&numerator, places as usize) };
        return Phrase { text, tightness: signed(Tightness::Atom) };
    }
    Phrase { text: format!("{numerator}/{denominator}"), tightness: signed(Tightness::Product) }
}
