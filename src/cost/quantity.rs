//! Upper bounds that may be formulas: the largest of a few polynomials with non-negative coefficients.

use std::rc::Rc;

use super::symbols::{InputId, UnknownId};

/// Past these sizes a formula is replaced by a simpler and larger one.
const FEW_CHOICES: usize = 6;
const MAX_CHOICES: usize = 32;
const MAX_TERMS: usize = 60;
const MAX_FACTORS: usize = 10;
pub(super) const TOO_LARGE: &str = "its formula grows too large";

/// What can be bounded about a value. The first six are kept for each part of it; the last two are counted on demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Measure {
    Height,
    Degree,
    Bits,
    /// The absolute value of its Ints.
    Size,
    IntBits,
    /// The length of its lists.
    Length,
    Roots,
    Nodes,
}

impl Measure {
    pub const KEPT: [Measure; 6] =
        [Measure::Height, Measure::Degree, Measure::Bits, Measure::Size, Measure::IntBits, Measure::Length];

    /// The start of a phrase such as "height of `x`".
    pub fn words(self) -> &'static str {
        match self {
            Measure::Height => "height of",
            Measure::Degree => "largest root degree in",
            Measure::Bits => "bits of the largest leaf in",
            Measure::Size => "largest Int or length in",
            Measure::IntBits => "bits of the largest Int in",
            Measure::Length => "greatest length in",
            Measure::Roots => "roots of",
            Measure::Nodes => "nodes of",
        }
    }

    /// Whether it is one of a Real's figures that are maxima, not counts.
    pub fn is_peak(self) -> bool {
        matches!(self, Measure::Height | Measure::Degree | Measure::Bits)
    }
}

/// A non-negative unknown.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Symbol {
    /// A figure of an argument. Its roots and nodes are the very ones of the argument, so two arguments may share them.
    Argument(Measure, InputId),
    /// As many new roots or nodes as an argument has.
    Copied(Measure, InputId),
    /// A figure of one leaf of a variable, at the start of some round of a loop or recursion.
    Carried(Measure, usize),
    Unknown(UnknownId),
    /// `ceil(lg q)`, or 0 for `q <= 1`.
    Log(Rc<Quantity>),
}

/// A sum of products of symbols.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sum(pub(super) Vec<(Vec<Symbol>, f64)>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quantity {
    Number(f64),
    Formula(Rc<Vec<Sum>>),
    /// Nothing bounds it, for this reason.
    Unbounded(Rc<str>),
}

/// Whole numbers are exact up to 2^53. Past that, results are nudged upwards.
fn up(x: f64) -> f64 {
    if x < 9e15 { x } else { x.next_up() }
}

fn same_product(a: &[Symbol], b: &[Symbol]) -> bool {
    let count = |product: &[Symbol], symbol| product.iter().filter(|other| *other == symbol).count();
    a.len() == b.len() && a.iter().all(|symbol| count(a, symbol) == count(b, symbol))
}

impl Sum {
    pub(super) fn coefficient(&self, product: &[Symbol]) -> f64 {
        self.0.iter().find(|term| same_product(&term.0, product)).map_or(0.0, |term| term.1)
    }

    pub(super) fn merged(
        mut self,
        terms: impl IntoIterator<Item = (Vec<Symbol>, f64)>,
        combine: fn(f64, f64) -> f64,
    ) -> Sum {
        for (product, coefficient) in terms.into_iter().filter(|term| term.1 > 0.0) {
            match self.0.iter_mut().find(|term| same_product(&term.0, &product)) {
                Some(term) => term.1 = combine(term.1, coefficient),
                None => self.0.push((product, coefficient)),
            }
        }
        self
    }

    /// The figure of a Real that the rest of the sum is added to, as `H(x)` in `H(x) + 3k`.
    pub(super) fn base(&self) -> Option<&Symbol> {
        self.0.iter().find_map(|(product, coefficient)| match &product[..] {
            [symbol @ (Symbol::Argument(measure, _) | Symbol::Carried(measure, _))] if *coefficient == 1.0 => {
                measure.is_peak().then_some(symbol)
            }
            _ => None,
        })
    }

    /// Degrees and bit lengths are at least 1, so each can also stand in for that much of a constant.
    pub(super) fn is_within(&self, other: &Sum) -> bool {
        let is_at_least_one =
            |product: &[Symbol]| matches!(product, [] | [Symbol::Argument(Measure::Degree | Measure::Bits, _)]);
        let floor = |sum: &Sum| sum.0.iter().filter(|term| is_at_least_one(&term.0)).map(|term| term.1).sum::<f64>();
        let mut terms = self.0.iter().filter(|(product, _)| !product.is_empty());
        floor(self) <= floor(other)
            && terms.all(|(product, c)| *c <= other.coefficient(product) + self.spare_powers(product, other))
    }

    /// Symbols are whole numbers, so `k ≤ k²`. A single symbol may draw on those of its powers that this sum lacks.
    fn spare_powers(&self, product: &[Symbol], other: &Sum) -> f64 {
        let [symbol] = product else { return 0.0 };
        let powers = other.0.iter().filter(|(power, _)| power.len() > 1 && power.iter().all(|factor| factor == symbol));
        powers.filter(|(power, _)| self.coefficient(power) == 0.0).map(|term| term.1).sum()
    }
}

/// Covers the sums that share a base by a single one. Sums with different bases stay apart, so that no two heights are added.
pub(super) fn one_for_each_base(choices: Vec<Sum>) -> Vec<Sum> {
    let mut merged: Vec<Sum> = Vec::new();
    for choice in choices {
        match merged.iter_mut().find(|other| other.base() == choice.base()) {
            Some(other) => *other = std::mem::take(other).merged(choice.0, f64::max),
            None => merged.push(choice),
        }
    }
    merged
}

impl From<u64> for Quantity {
    fn from(n: u64) -> Quantity {
        Quantity::Number(up(n as f64))
    }
}

impl From<Symbol> for Quantity {
    fn from(symbol: Symbol) -> Quantity {
        Quantity::Formula(Rc::new(vec![Sum(vec![(vec![symbol], 1.0)])]))
    }
}

impl Quantity {
    pub(super) const ZERO: Quantity = Quantity::Number(0.0);
    pub(super) const ONE: Quantity = Quantity::Number(1.0);

    pub(super) fn unbounded(reason: impl Into<Rc<str>>) -> Quantity {
        Quantity::Unbounded(reason.into())
    }

    pub(super) fn of(value: f64) -> Quantity {
        if value.is_finite() { Quantity::Number(up(value)) } else { Quantity::unbounded("it is past 2^1023") }
    }

    /// The whole number that bounds it, if it is no formula.
    pub fn number(&self) -> Option<f64> {
        if let Quantity::Number(n) = self { Some(n.ceil()) } else { None }
    }

    /// A number to rank by, with every symbol taken to be large.
    pub(super) fn rough_size(&self) -> f64 {
        let large = |_: &Symbol| Some(Quantity::from(1000));
        self.substituted(&large).number().unwrap_or(f64::INFINITY)
    }

    pub fn reason(&self) -> Option<&str> {
        if let Quantity::Unbounded(reason) = self { Some(reason) } else { None }
    }

    /// The sums whose largest it is. There are none if it is unbounded.
    pub(super) fn choices(&self) -> Vec<Sum> {
        match self {
            Quantity::Number(n) => vec![Sum::default().merged([(Vec::new(), *n)], f64::max)],
            Quantity::Formula(choices) => choices.to_vec(),
            Quantity::Unbounded(_) => Vec::new(),
        }
    }

    pub(super) fn largest(choices: impl IntoIterator<Item = Sum>) -> Quantity {
        let mut kept: Vec<Sum> = Vec::new();
        for choice in choices {
            if !kept.iter().any(|other| choice.is_within(other)) {
                kept.retain(|other| !other.is_within(&choice));
                kept.push(choice);
            }
        }
        if kept.len() > FEW_CHOICES {
            kept = one_for_each_base(kept);
        }
        if kept.len() > MAX_CHOICES {
            kept = vec![kept.into_iter().fold(Sum::default(), |all, choice| all.merged(choice.0, f64::max))];
        }
        let is_unwieldy = |sum: &Sum| {
            sum.0.len() > MAX_TERMS || sum.0.iter().any(|term| term.0.len() > MAX_FACTORS || !term.1.is_finite())
        };
        match &kept[..] {
            [only] if only.0.iter().all(|term| term.0.is_empty()) => Quantity::of(only.coefficient(&[])),
            _ if kept.iter().any(is_unwieldy) => Quantity::unbounded(TOO_LARGE),
            _ => Quantity::Formula(kept.into()),
        }
    }

    fn pairwise(
        &self,
        other: &Quantity,
        on_numbers: fn(f64, f64) -> f64,
        on_sums: impl Fn(&Sum, &Sum) -> Sum,
    ) -> Quantity {
        match (self, other) {
            (Quantity::Number(a), Quantity::Number(b)) => Quantity::of(on_numbers(*a, *b)),
            (unbounded @ Quantity::Unbounded(_), _) | (_, unbounded @ Quantity::Unbounded(_)) => unbounded.clone(),
            _ => {
                let (mine, theirs) = (self.choices(), other.choices());
                Quantity::largest(mine.iter().flat_map(|a| theirs.iter().map(|b| on_sums(a, b))))
            }
        }
    }

    pub(super) fn plus(&self, other: &Quantity) -> Quantity {
        if *other == Quantity::ZERO {
            return self.clone();
        }
        if *self == Quantity::ZERO {
            return other.clone();
        }
        self.pairwise(other, |a, b| a + b, |a, b| a.clone().merged(b.0.iter().cloned(), |x, y| up(x + y)))
    }

    /// Nothing, however often, is nothing.
    pub(super) fn times(&self, other: &Quantity) -> Quantity {
        if *self == Quantity::ZERO || *other == Quantity::ZERO {
            return Quantity::ZERO;
        }
        if *self == Quantity::ONE {
            return other.clone();
        }
        self.pairwise(
            other,
            |a, b| a * b,
            |a, b| {
                let products =
                    a.0.iter().flat_map(|(x, c)| b.0.iter().map(move |(y, d)| ([&x[..], y].concat(), up(c * d))));
                Sum::default().merged(products, |x, y| up(x + y))
            },
        )
    }

    pub(super) fn max(&self, other: &Quantity) -> Quantity {
        match (self, other) {
            (Quantity::Number(a), Quantity::Number(b)) => Quantity::Number(a.max(*b)),
            (unbounded @ Quantity::Unbounded(_), _) | (_, unbounded @ Quantity::Unbounded(_)) => unbounded.clone(),
            _ if self == other || *other == Quantity::ZERO => self.clone(),
            _ if *self == Quantity::ZERO => other.clone(),
            _ => Quantity::largest([self.choices(), other.choices()].concat()),
        }
    }

    pub(super) fn log(&self) -> Quantity {
        match self {
            Quantity::Number(n) if *n < 1e18 => u64::from((n.ceil() as u64).next_power_of_two().ilog2()).into(),
            Quantity::Number(n) => Quantity::Number(n.log2().floor() + 1.0),
            Quantity::Formula(_) => Symbol::Log(self.clone().into()).into(),
            Quantity::Unbounded(_) => self.clone(),
        }
    }

    /// Puts in a bound for each symbol that `bound_on` has one for.
    pub(super) fn substituted(&self, bound_on: &dyn Fn(&Symbol) -> Option<Quantity>) -> Quantity {
        let Quantity::Formula(choices) = self else { return self.clone() };
        let value = |symbol: &Symbol| match symbol {
            Symbol::Log(inner) => inner.substituted(bound_on).log(),
            _ => bound_on(symbol).unwrap_or_else(|| symbol.clone().into()),
        };
        let product = |(symbols, c): &(Vec<Symbol>, f64)| {
            symbols.iter().fold(Quantity::Number(*c), |product, symbol| product.times(&value(symbol)))
        };
        let sums = choices.iter().map(|sum| sum.0.iter().fold(Quantity::ZERO, |sum, term| sum.plus(&product(term))));
        sums.fold(Quantity::ZERO, |largest, sum| largest.max(&sum))
    }

    /// Every symbol in it, with those inside logarithms in place of the logarithms.
    pub(super) fn symbols(&self) -> Vec<&Symbol> {
        let Quantity::Formula(choices) = self else { return Vec::new() };
        let mut found = Vec::new();
        for symbol in choices.iter().flat_map(|sum| &sum.0).flat_map(|term| &term.0) {
            match symbol {
                Symbol::Log(inner) => found.extend(inner.symbols()),
                _ => found.push(symbol),
            }
        }
        found
    }

    pub(super) fn mentions(&self, is_it: &dyn Fn(&Symbol) -> bool) -> bool {
        let Quantity::Formula(choices) = self else { return false };
        let mut symbols = choices.iter().flat_map(|sum| &sum.0).flat_map(|term| &term.0);
        symbols.any(|symbol| if let Symbol::Log(inner) = symbol { inner.mentions(is_it) } else { is_it(symbol) })
    }
}
