//! Upper bounds that may be formulas: the largest of a few polynomials with non-negative coefficients, such as
//! `max(H(x) + 3k, H(y) + 1)`.
//!
//! Symbols are whole numbers from 0 up, and nothing is subtracted. So every formula is monotone: putting an upper bound
//! in the place of a symbol gives an upper bound again. Loops, recursions and summaries all rest on that.

use std::rc::Rc;

/// Past these many polynomials, a maximum is covered by fewer and larger ones: one for each base, then one in all.
const FEW_POLYNOMIALS: usize = 6;
const MAX_POLYNOMIALS: usize = 32;
/// Past these sizes a polynomial is given up as [`TOO_LARGE`].
const MAX_MONOMIALS: usize = 60;
const MAX_FACTORS: usize = 10;
pub(super) const TOO_LARGE: &str = "its formula grows too large";

/// An argument of a function, or a part of one, by its place in the table of symbols.
pub(super) type InputId = usize;
/// Something that only a run can tell, by its place in that table.
pub(super) type UnknownId = usize;
/// One leaf of one variable that a loop or recursion carries. They are numbered through the whole analysis.
pub(super) type CarriedId = usize;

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
    /// In the order of the variants, so that `measure as usize` indexes an array made from this one.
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

/// A whole number from 0 up, which is not known.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Symbol {
    /// A figure of an argument. Its roots and nodes are the very ones of the argument, so two arguments may share them.
    Argument(Measure, InputId),
    /// As many new roots or nodes as an argument has.
    Copied(Measure, InputId),
    /// A figure of one leaf of a variable, at the start of some round of a loop or recursion.
    Carried(Measure, CarriedId),
    Unknown(UnknownId),
    /// `ceil(lg q)`, or 0 for `q <= 1`.
    Log(Rc<Quantity>),
}

/// A positive number times a product of symbols. The constant term has no factors.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Monomial {
    /// In any order. A square has its symbol twice.
    pub factors: Vec<Symbol>,
    pub coefficient: f64,
}

/// A sum of monomials, no two of which have the same factors.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polynomial {
    pub(super) monomials: Vec<Monomial>,
}

/// An upper bound on a whole number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quantity {
    /// It may be a fraction, as a rate of growth is.
    Number(f64),
    /// The largest of these.
    Formula(Rc<Vec<Polynomial>>),
    /// Nothing bounds it, for this reason.
    Unbounded(Rc<str>),
}

/// Whole numbers are exact up to 2^53. Past that a result may have been rounded down, so it is nudged upwards.
fn up(x: f64) -> f64 {
    if x < 9e15 { x } else { x.next_up() }
}

fn add_up(a: f64, b: f64) -> f64 {
    up(a + b)
}

impl Monomial {
    pub fn is_constant(&self) -> bool {
        self.factors.is_empty()
    }

    /// The symbol that it is, if it is just one, with the coefficient 1.
    pub fn as_symbol(&self) -> Option<&Symbol> {
        match &self.factors[..] {
            [symbol] if self.coefficient == 1.0 => Some(symbol),
            _ => None,
        }
    }

    fn has_factors(&self, factors: &[Symbol]) -> bool {
        let count = |product: &[Symbol], symbol| product.iter().filter(|other| *other == symbol).count();
        self.factors.len() == factors.len()
            && self.factors.iter().all(|symbol| count(&self.factors, symbol) == count(factors, symbol))
    }

    fn times(&self, other: &Monomial) -> Monomial {
        Monomial {
            factors: [&self.factors[..], &other.factors].concat(),
            coefficient: up(self.coefficient * other.coefficient),
        }
    }
}

impl Polynomial {
    pub(super) fn coefficient(&self, factors: &[Symbol]) -> f64 {
        let found = self.monomials.iter().find(|monomial| monomial.has_factors(factors));
        found.map_or(0.0, |monomial| monomial.coefficient)
    }

    /// Takes in more monomials. Where it has their factors already, `combine` gives the new coefficient.
    pub(super) fn merged(
        mut self,
        monomials: impl IntoIterator<Item = Monomial>,
        combine: fn(f64, f64) -> f64,
    ) -> Polynomial {
        for new in monomials.into_iter().filter(|monomial| monomial.coefficient > 0.0) {
            match self.monomials.iter_mut().find(|old| old.has_factors(&new.factors)) {
                Some(old) => old.coefficient = combine(old.coefficient, new.coefficient),
                None => self.monomials.push(new),
            }
        }
        self
    }

    /// The larger of each coefficient. That is at least each of the two, since no symbol is negative.
    fn covering(self, other: Polynomial) -> Polynomial {
        self.merged(other.monomials, f64::max)
    }

    fn plus(&self, other: &Polynomial) -> Polynomial {
        self.clone().merged(other.monomials.iter().cloned(), add_up)
    }

    fn times(&self, other: &Polynomial) -> Polynomial {
        let products = self.monomials.iter().flat_map(|a| other.monomials.iter().map(move |b| a.times(b)));
        Polynomial::default().merged(products, add_up)
    }

    /// Every factor of every monomial.
    pub(super) fn factors(&self) -> impl Iterator<Item = &Symbol> {
        self.monomials.iter().flat_map(|monomial| &monomial.factors)
    }

    /// The figure of a Real that the rest is added to, as `H(x)` in `H(x) + 3k`.
    fn base(&self) -> Option<&Symbol> {
        self.monomials.iter().filter_map(Monomial::as_symbol).find(|symbol| match symbol {
            Symbol::Argument(measure, _) | Symbol::Carried(measure, _) => measure.is_peak(),
            _ => false,
        })
    }

    /// Whether it is sure to be at most `other`, whatever the symbols are. `false` proves nothing.
    ///
    /// No monomial but the constant may exceed its match in `other`. Then `other - self` grows with every symbol, and
    /// it is enough to compare the two where the symbols are least.
    pub(super) fn is_within(&self, other: &Polynomial) -> bool {
        let is_covered = |monomial: &Monomial| {
            monomial.coefficient <= other.coefficient(&monomial.factors) + self.spare_powers(&monomial.factors, other)
        };
        self.at_least() <= other.at_least()
            && self.monomials.iter().filter(|monomial| !monomial.is_constant()).all(is_covered)
    }

    /// Degrees and bit lengths are at least 1, so each can also stand in for that much of a constant.
    fn at_least(&self) -> f64 {
        let is_never_zero = |monomial: &&Monomial| {
            matches!(monomial.factors[..], [] | [Symbol::Argument(Measure::Degree | Measure::Bits, _)])
        };
        self.monomials.iter().filter(is_never_zero).map(|monomial| monomial.coefficient).sum()
    }

    /// Symbols are whole numbers, so `k ≤ k²`. A single symbol may draw on those of its powers in `other` that this
    /// polynomial lacks.
    fn spare_powers(&self, factors: &[Symbol], other: &Polynomial) -> f64 {
        let [symbol] = factors else { return 0.0 };
        let is_spare = |power: &&Monomial| {
            power.factors.len() > 1
                && power.factors.iter().all(|factor| factor == symbol)
                && self.coefficient(&power.factors) == 0.0
        };
        other.monomials.iter().filter(is_spare).map(|power| power.coefficient).sum()
    }

    fn is_too_large(&self) -> bool {
        let is_too_large =
            |monomial: &Monomial| monomial.factors.len() > MAX_FACTORS || !monomial.coefficient.is_finite();
        self.monomials.len() > MAX_MONOMIALS || self.monomials.iter().any(is_too_large)
    }
}

/// Covers the polynomials that share a base by a single one. Those with different bases stay apart, so that no two
/// heights are added.
pub(super) fn one_for_each_base(polynomials: Vec<Polynomial>) -> Vec<Polynomial> {
    let mut covers: Vec<Polynomial> = Vec::new();
    for polynomial in polynomials {
        match covers.iter_mut().find(|cover| cover.base() == polynomial.base()) {
            Some(cover) => *cover = std::mem::take(cover).covering(polynomial),
            None => covers.push(polynomial),
        }
    }
    covers
}

impl From<u64> for Quantity {
    fn from(n: u64) -> Quantity {
        Quantity::Number(up(n as f64))
    }
}

impl From<Symbol> for Quantity {
    fn from(symbol: Symbol) -> Quantity {
        let monomials = vec![Monomial { factors: vec![symbol], coefficient: 1.0 }];
        Quantity::Formula(Rc::new(vec![Polynomial { monomials }]))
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

    /// Why it is unbounded, if it is.
    pub fn reason(&self) -> Option<&str> {
        if let Quantity::Unbounded(reason) = self { Some(reason) } else { None }
    }

    pub(super) fn is_bounded(&self) -> bool {
        self.reason().is_none()
    }

    /// The polynomials whose largest it is. There are none if it is unbounded.
    pub(super) fn polynomials(&self) -> Vec<Polynomial> {
        match self {
            Quantity::Number(n) => {
                let constant = Monomial { factors: Vec::new(), coefficient: *n };
                vec![Polynomial::default().merged([constant], f64::max)]
            }
            Quantity::Formula(polynomials) => polynomials.to_vec(),
            Quantity::Unbounded(_) => Vec::new(),
        }
    }

    /// A bound on all of `polynomials`. One is dropped only for another that is sure to be as large.
    pub(super) fn largest(polynomials: impl IntoIterator<Item = Polynomial>) -> Quantity {
        let mut kept: Vec<Polynomial> = Vec::new();
        for polynomial in polynomials {
            if !kept.iter().any(|other| polynomial.is_within(other)) {
                kept.retain(|other| !other.is_within(&polynomial));
                kept.push(polynomial);
            }
        }

        if kept.len() > FEW_POLYNOMIALS {
            kept = one_for_each_base(kept);
        }
        if kept.len() > MAX_POLYNOMIALS {
            kept = vec![kept.into_iter().fold(Polynomial::default(), Polynomial::covering)];
        }

        match &kept[..] {
            [only] if only.monomials.iter().all(Monomial::is_constant) => Quantity::of(only.coefficient(&[])),
            _ if kept.iter().any(Polynomial::is_too_large) => Quantity::unbounded(TOO_LARGE),
            _ => Quantity::Formula(kept.into()),
        }
    }

    /// Sums and products of numbers from 0 up distribute over maxima, so they are taken pair by pair.
    fn pairwise(
        &self,
        other: &Quantity,
        on_numbers: fn(f64, f64) -> f64,
        on_polynomials: impl Fn(&Polynomial, &Polynomial) -> Polynomial,
    ) -> Quantity {
        match (self, other) {
            (Quantity::Number(a), Quantity::Number(b)) => Quantity::of(on_numbers(*a, *b)),
            (unbounded @ Quantity::Unbounded(_), _) | (_, unbounded @ Quantity::Unbounded(_)) => unbounded.clone(),
            _ => {
                let (mine, theirs) = (self.polynomials(), other.polynomials());
                Quantity::largest(mine.iter().flat_map(|a| theirs.iter().map(|b| on_polynomials(a, b))))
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
        self.pairwise(other, |a, b| a + b, Polynomial::plus)
    }

    /// Zero times an unbounded quantity is zero, since that is still finite in any one run.
    pub(super) fn times(&self, other: &Quantity) -> Quantity {
        if *self == Quantity::ZERO || *other == Quantity::ZERO {
            return Quantity::ZERO;
        }
        if *self == Quantity::ONE {
            return other.clone();
        }
        self.pairwise(other, |a, b| a * b, Polynomial::times)
    }

    pub(super) fn max(&self, other: &Quantity) -> Quantity {
        match (self, other) {
            (Quantity::Number(a), Quantity::Number(b)) => Quantity::Number(a.max(*b)),
            (unbounded @ Quantity::Unbounded(_), _) | (_, unbounded @ Quantity::Unbounded(_)) => unbounded.clone(),
            _ if self == other || *other == Quantity::ZERO => self.clone(),
            _ if *self == Quantity::ZERO => other.clone(),
            _ => Quantity::largest([self.polynomials(), other.polynomials()].concat()),
        }
    }

    /// A bound on `ceil(lg q)`.
    pub(super) fn log(&self) -> Quantity {
        match self {
            Quantity::Number(n) if *n < 1e18 => u64::from((n.ceil() as u64).next_power_of_two().ilog2()).into(),
            Quantity::Number(n) => Quantity::Number(n.log2().floor() + 1.0),
            Quantity::Formula(_) => Symbol::Log(self.clone().into()).into(),
            Quantity::Unbounded(_) => self.clone(),
        }
    }

    /// Puts in a bound for each symbol that `bound_on` has one for. Formulas are monotone, so the result is a bound
    /// too.
    pub(super) fn substituted(&self, bound_on: &dyn Fn(&Symbol) -> Option<Quantity>) -> Quantity {
        let Quantity::Formula(polynomials) = self else { return self.clone() };
        let value_of = |symbol: &Symbol| match symbol {
            Symbol::Log(inner) => inner.substituted(bound_on).log(),
            _ => bound_on(symbol).unwrap_or_else(|| symbol.clone().into()),
        };

        let mut largest = Quantity::ZERO;
        for polynomial in polynomials.iter() {
            let mut sum = Quantity::ZERO;
            for Monomial { factors, coefficient } in &polynomial.monomials {
                let coefficient = Quantity::Number(*coefficient);
                let product = factors.iter().fold(coefficient, |product, symbol| product.times(&value_of(symbol)));
                sum = sum.plus(&product);
            }
            largest = largest.max(&sum);
        }
        largest
    }

    /// A count of roots or nodes, as that of a copy which shares none of them. There is none if it has no bound.
    pub(super) fn copied(&self) -> Option<Quantity> {
        let copy = self.substituted(&|symbol| match *symbol {
            Symbol::Argument(measure @ (Measure::Roots | Measure::Nodes), input) => {
                Some(Symbol::Copied(measure, input).into())
            }
            _ => None,
        });
        copy.is_bounded().then_some(copy)
    }

    /// Every symbol in it, with those inside logarithms in place of the logarithms.
    pub(super) fn symbols(&self) -> Vec<&Symbol> {
        let Quantity::Formula(polynomials) = self else { return Vec::new() };
        let mut found = Vec::new();
        for symbol in polynomials.iter().flat_map(Polynomial::factors) {
            match symbol {
                Symbol::Log(inner) => found.extend(inner.symbols()),
                _ => found.push(symbol),
            }
        }
        found
    }

    /// Whether any of those symbols passes a test.
    pub(super) fn mentions(&self, is_it: &dyn Fn(&Symbol) -> bool) -> bool {
        let Quantity::Formula(polynomials) = self else { return false };
        polynomials.iter().flat_map(Polynomial::factors).any(|symbol| match symbol {
            Symbol::Log(inner) => inner.mentions(is_it),
            _ => is_it(symbol),
        })
    }
}
