//! Upper bounds that may be formulas: the largest of a few polynomials with non-negative coefficients.

use std::rc::Rc;

use crate::check::program::{FunctionId, Program};

/// Past these sizes a formula is replaced by a simpler and larger one.
const MAX_CHOICES: usize = 8;
const MAX_TERMS: usize = 40;
const MAX_FACTORS: usize = 8;

/// What can be bounded about a value. The first six are kept for each part of it; the last two are counted on demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// A function, and the index of one of its parameters.
pub(super) type Parameter = (FunctionId, usize);

/// A non-negative unknown.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Symbol {
    Argument(Measure, Parameter),
    /// A figure of a variable at the start of some round of a loop that is being solved.
    Carried(usize),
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
    fn coefficient(&self, product: &[Symbol]) -> f64 {
        self.0.iter().find(|term| same_product(&term.0, product)).map_or(0.0, |term| term.1)
    }

    fn merged(mut self, terms: impl IntoIterator<Item = (Vec<Symbol>, f64)>, combine: fn(f64, f64) -> f64) -> Sum {
        for (product, coefficient) in terms.into_iter().filter(|term| term.1 > 0.0) {
            match self.0.iter_mut().find(|term| same_product(&term.0, &product)) {
                Some(term) => term.1 = combine(term.1, coefficient),
                None => self.0.push((product, coefficient)),
            }
        }
        self
    }

    /// Degrees and bit lengths are at least 1, so each can also stand in for that much of a constant.
    fn is_within(&self, other: &Sum) -> bool {
        let is_at_least_one =
            |product: &[Symbol]| matches!(product, [] | [Symbol::Argument(Measure::Degree | Measure::Bits, _)]);
        let floor = |sum: &Sum| sum.0.iter().filter(|term| is_at_least_one(&term.0)).map(|term| term.1).sum::<f64>();
        floor(self) <= floor(other)
            && self.0.iter().all(|(product, c)| product.is_empty() || *c <= other.coefficient(product))
    }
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
        if kept.len() > MAX_CHOICES {
            kept = vec![kept.into_iter().fold(Sum::default(), |all, choice| all.merged(choice.0, f64::max))];
        }
        let is_unwieldy = |sum: &Sum| {
            sum.0.len() > MAX_TERMS || sum.0.iter().any(|term| term.0.len() > MAX_FACTORS || !term.1.is_finite())
        };
        match &kept[..] {
            [only] if only.0.iter().all(|term| term.0.is_empty()) => Quantity::of(only.coefficient(&[])),
            _ if kept.iter().any(is_unwieldy) => Quantity::unbounded("its formula grows too large"),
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
        self.pairwise(other, |a, b| a + b, |a, b| a.clone().merged(b.0.iter().cloned(), |x, y| up(x + y)))
    }

    /// Nothing, however often, is nothing.
    pub(super) fn times(&self, other: &Quantity) -> Quantity {
        if *self == Quantity::ZERO || *other == Quantity::ZERO {
            return Quantity::ZERO;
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
            _ if self == other => self.clone(),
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

    /// The carried figures that it mentions.
    pub(super) fn carried(&self) -> Vec<usize> {
        let Quantity::Formula(choices) = self else { return Vec::new() };
        let symbols = choices.iter().flat_map(|sum| &sum.0).flat_map(|term| &term.0);
        let each = |symbol: &Symbol| match symbol {
            Symbol::Carried(id) => vec![*id],
            Symbol::Log(inner) => inner.carried(),
            Symbol::Argument(..) => Vec::new(),
        };
        symbols.flat_map(each).collect()
    }

    /// As text, with what all choices share written once: `max(H(p), H(q)) + 4`.
    pub fn spell(&self, program: &Program) -> String {
        let Quantity::Formula(choices) = self else {
            return self.number().map_or_else(|| "unbounded".into(), spell_number);
        };
        if let [only] = &choices[..] {
            return spell_sum(only, program);
        }
        let least = |(product, _): &(Vec<Symbol>, f64)| {
            (product.clone(), choices.iter().map(|sum| sum.coefficient(product)).fold(f64::MAX, f64::min))
        };
        let shared = Sum::default().merged(choices[0].0.iter().map(least), f64::max);
        let rest = |sum: &Sum| {
            Sum::default()
                .merged(sum.0.iter().map(|(product, c)| (product.clone(), c - shared.coefficient(product))), f64::max)
        };
        let largest =
            format!("max({})", choices.iter().map(|sum| spell_sum(&rest(sum), program)).collect::<Vec<_>>().join(", "));
        if shared.0.is_empty() { largest } else { format!("{largest} + {}", spell_sum(&shared, program)) }
    }

    /// A count of roots as text, with the arguments' roots as sets: `R(p) ∪ R(q) + 1 new`.
    pub(super) fn spell_roots(&self, program: &Program) -> String {
        let is_set =
            |term: &(Vec<Symbol>, f64)| matches!((&term.0[..], term.1), ([Symbol::Argument(Measure::Roots, _)], 1.0));
        let choices = self.choices();
        let mut sets: Vec<String> = choices
            .iter()
            .take(1)
            .flat_map(|sum| &sum.0)
            .filter(|term| is_set(term))
            .map(|term| spell_symbol(&term.0[0], program))
            .collect();
        if sets.is_empty() {
            return self.spell(program);
        }
        sets.sort();
        match Quantity::largest(
            choices.into_iter().map(|sum| Sum(sum.0.into_iter().filter(|term| !is_set(term)).collect())),
        ) {
            none if none == Quantity::ZERO => sets.join(" ∪ "),
            new => format!("{} + {} new", sets.join(" ∪ "), new.spell(program)),
        }
    }
}

fn spell_number(n: f64) -> String {
    if n < 1e18 { format!("{}", (n * 100.0).ceil() / 100.0) } else { crate::real::write_figure(n.log2()) }
}

fn spell_sum(sum: &Sum, program: &Program) -> String {
    let mut terms: Vec<_> = sum.0.iter().collect();
    terms.sort_by_key(|(product, _)| {
        (product.is_empty(), !matches!(product[..], [Symbol::Argument(Measure::Height | Measure::Nodes, _)]))
    });
    let term = |(product, c): &(Vec<Symbol>, f64)| {
        let coefficient = (*c != 1.0 || product.is_empty()).then(|| spell_number(*c));
        coefficient
            .into_iter()
            .chain(product.iter().map(|symbol| spell_symbol(symbol, program)))
            .collect::<Vec<_>>()
            .join("*")
    };
    if terms.is_empty() { "0".into() } else { terms.into_iter().map(term).collect::<Vec<_>>().join(" + ") }
}

fn spell_symbol(symbol: &Symbol, program: &Program) -> String {
    match symbol {
        Symbol::Log(inner) => format!("ceil(lg({}))", inner.spell(program)),
        Symbol::Carried(id) => format!("carried{id}"),
        Symbol::Argument(measure, (function, index)) => {
            let name = &program[*function].parameters[*index].name;
            match measure {
                Measure::Size => format!("|{name}|"),
                _ => format!("{}({name})", ["H", "K", "b*", "", "bits", "len", "R", "#"][*measure as usize]),
            }
        }
    }
}
