//! Formulas as a person would write them: `H(a, b) + 3k + 6⌈lg n⌉`, with a letter for each unknown.

use std::rc::Rc;

use super::quantity::{Measure, Quantity, Sum, Symbol, one_for_each_base};
use super::symbols::{About, InputId, Symbols, UnknownId};
use crate::real::write_figure;

const LETTERS: [&str; 12] = ["k", "m", "n", "j", "r", "s", "t", "u", "v", "w", "g", "q"];
/// A maximum of more sums than this is hard to read, and is covered by fewer and larger ones.
const MAX_WRITTEN_CHOICES: usize = 3;

/// Writes the formulas of one row, so that an unknown has the same letter in all of them.
pub(super) struct Speller<'a> {
    symbols: &'a Symbols,
    /// Names of arguments, which no unknown may take.
    taken: Vec<&'a str>,
    /// The unknowns written so far.
    pub letters: Vec<(UnknownId, String)>,
}

/// `figure(inputs…) + rest`. As in the paper, `H(a, b)` is the figure of `a` and `b` together.
struct Choice {
    figure: Option<Measure>,
    inputs: Vec<InputId>,
    rest: Sum,
}

impl<'a> Speller<'a> {
    pub fn new(symbols: &'a Symbols, formulas: &[Quantity]) -> Speller<'a> {
        let argument = |symbol: &Symbol| match symbol {
            Symbol::Argument(_, input) => Some(symbols.inputs[*input].name.as_str()),
            _ => None,
        };
        let taken = formulas.iter().flat_map(Quantity::symbols).filter_map(argument).collect();
        Speller { symbols, taken, letters: Vec::new() }
    }

    pub fn quantity(&mut self, quantity: &Quantity) -> String {
        if !matches!(quantity, Quantity::Formula(_)) {
            return quantity.number().map_or_else(|| "unbounded".into(), number);
        }
        let mut choices = grouped(with_one_log_of_each_kind(quantity).choices());
        if choices.len() > MAX_WRITTEN_CHOICES {
            choices = grouped(one_for_each_base(with_one_log_of_each_kind(quantity).choices()));
        }
        if let [only] = &choices[..] {
            return self.choice(only);
        }
        // What varies and is in every choice is written once, after the maximum.
        let least = |(product, _): &(Vec<Symbol>, f64)| {
            (product.clone(), choices.iter().map(|choice| choice.rest.coefficient(product)).fold(f64::MAX, f64::min))
        };
        let shared =
            Sum::default().merged(choices[0].rest.0.iter().filter(|term| !term.0.is_empty()).map(least), f64::max);
        for choice in &mut choices {
            let terms = std::mem::take(&mut choice.rest).0.into_iter();
            let less_shared = terms.map(|(product, c)| (product.clone(), c - shared.coefficient(&product)));
            choice.rest = Sum::default().merged(less_shared, f64::max);
        }
        choices.sort_by_key(|choice| choice.inputs.first().copied().unwrap_or(usize::MAX));
        let written: Vec<String> = choices.iter().map(|choice| self.choice(choice)).collect();
        let largest = format!("max({})", written.join(", "));
        [largest].into_iter().chain(self.terms(&shared)).collect::<Vec<_>>().join(" + ")
    }

    fn choice(&mut self, choice: &Choice) -> String {
        let figure = choice.figure.map(|measure| self.figure_of(measure, &choice.inputs));
        let terms: Vec<String> = figure.into_iter().chain(self.terms(&choice.rest)).collect();
        if terms.is_empty() { "0".into() } else { terms.join(" + ") }
    }

    /// Products come first, then logarithms, then the constant.
    fn terms(&mut self, sum: &Sum) -> Vec<String> {
        let mut terms: Vec<_> = sum.0.iter().collect();
        terms.sort_by_key(|(product, _)| {
            std::cmp::Reverse((
                product.iter().filter(|symbol| !matches!(symbol, Symbol::Log(_))).count(),
                product.len(),
            ))
        });
        terms.into_iter().map(|(product, coefficient)| self.product(product, *coefficient)).collect()
    }

    fn product(&mut self, product: &[Symbol], coefficient: f64) -> String {
        let mut factors: Vec<String> = product.iter().map(|symbol| self.symbol(symbol)).collect();
        factors.sort_by_key(|factor| (factor.starts_with('⌈'), factor.len(), factor.clone()));
        let powers: Vec<String> = factors.chunk_by(|a, b| a == b).map(|run| power(&run[0], run.len())).collect();
        let Some(first) = factors.first() else { return number(coefficient) };
        let is_short = first.starts_with(['|', '⌈']) || self.letters.iter().any(|(_, letter)| letter == first);
        match coefficient {
            1.0 => powers.join("·"),
            _ if is_short && coefficient < 1e18 => number(coefficient) + &powers.join("·"),
            _ => format!("{}·{}", number(coefficient), powers.join("·")),
        }
    }

    fn symbol(&mut self, symbol: &Symbol) -> String {
        match symbol {
            Symbol::Argument(measure, input) | Symbol::Copied(measure, input) => self.figure_of(*measure, &[*input]),
            Symbol::Unknown(unknown) => self.letter(*unknown),
            Symbol::Carried(..) => unreachable!("every loop is solved before its figures are written"),
            Symbol::Log(inner) => match self.quantity(inner) {
                inside if inside.contains([' ', '·']) => format!("⌈lg({inside})⌉"),
                inside => format!("⌈lg {inside}⌉"),
            },
        }
    }

    fn figure_of(&self, measure: Measure, inputs: &[InputId]) -> String {
        let names: Vec<&str> = inputs.iter().map(|&input| self.symbols.inputs[input].name.as_str()).collect();
        let (names, is_count) = (names.join(", "), self.symbols.inputs[inputs[0]].is_count);
        match measure {
            Measure::Size if is_count => names,
            Measure::Size => format!("|{names}|"),
            Measure::Height => format!("H({names})"),
            Measure::Degree => format!("K({names})"),
            Measure::Bits => format!("b*({names})"),
            Measure::IntBits => format!("bits({names})"),
            Measure::Length => format!("len({names})"),
            Measure::Roots => format!("R({names})"),
            Measure::Nodes => format!("#({names})"),
        }
    }

    fn letter(&mut self, unknown: UnknownId) -> String {
        if let Some((_, letter)) = self.letters.iter().find(|(other, _)| *other == unknown) {
            return letter.clone();
        }
        let apt = match self.symbols.unknowns[unknown].about {
            About::Depth(_) => Some("d"),
            About::Calls(_) => Some("c"),
            About::Added(Measure::Height) => Some("h"),
            _ => None,
        };
        let candidates = apt.into_iter().chain(LETTERS).map(String::from).chain((1..).map(|index| format!("k{index}")));
        let mut free = candidates.filter(|letter| !self.taken.contains(&letter.as_str()));
        let letter =
            free.find(|letter| self.letters.iter().all(|(_, used)| used != letter)).expect("there is no last one");
        self.letters.push((unknown, letter.clone()));
        letter
    }
}

/// Sums that differ only in whose peak they start from become one choice. So do the arguments' counts within a sum.
fn grouped(sums: Vec<Sum>) -> Vec<Choice> {
    let mut choices: Vec<Choice> = Vec::new();
    for sum in sums {
        let mut choice = Choice { figure: None, inputs: Vec::new(), rest: Sum::default() };
        for (product, coefficient) in sum.0 {
            match product[..] {
                [Symbol::Argument(measure, input)]
                    if coefficient == 1.0
                        && (measure.is_peak() && choice.figure.is_none()
                            || matches!(measure, Measure::Roots | Measure::Nodes)) =>
                {
                    choice.figure = Some(measure);
                    choice.inputs.push(input);
                }
                _ => choice.rest.0.push((product, coefficient)),
            }
        }
        let is_alike = |other: &&mut Choice| {
            other.figure == choice.figure && other.rest.is_within(&choice.rest) && choice.rest.is_within(&other.rest)
        };
        match choices.iter_mut().find(is_alike) {
            Some(other) => other.inputs.extend(choice.inputs),
            None => choices.push(choice),
        }
    }
    for choice in &mut choices {
        choice.inputs.sort_unstable();
        choice.inputs.dedup();
    }
    choices
}

/// Replaces `lg k` by `lg(k + 1)` where both occur, so that they add up.
fn with_one_log_of_each_kind(quantity: &Quantity) -> Quantity {
    let choices = quantity.choices();
    let symbols = || choices.iter().flat_map(|sum| &sum.0).flat_map(|term| &term.0);
    let insides: Vec<&Rc<Quantity>> =
        symbols().filter_map(|symbol| if let Symbol::Log(inside) = symbol { Some(inside) } else { None }).collect();
    let covers = |large: &Quantity, small: &Quantity| {
        let (mine, theirs) = (large.symbols(), small.symbols());
        mine.iter().all(|symbol| theirs.contains(symbol))
            && small.choices().iter().all(|sum| large.choices().iter().any(|other| sum.is_within(other)))
    };
    let widened = |symbol: &Symbol| match symbol {
        Symbol::Log(inside) => Symbol::Log(
            insides.iter().fold(inside, |best, other| if covers(other, best) { other } else { best }).clone(),
        ),
        other => other.clone(),
    };
    let each = |sum: &Sum| {
        let terms = sum.0.iter().map(|(product, coefficient)| (product.iter().map(widened).collect(), *coefficient));
        Sum::default().merged(terms, |a, b| a + b)
    };
    Quantity::largest(choices.iter().map(each))
}

fn power(factor: &str, exponent: usize) -> String {
    match exponent {
        1 => factor.into(),
        2 => format!("{factor}²"),
        3 => format!("{factor}³"),
        _ => format!("{factor}^{exponent}"),
    }
}

fn number(n: f64) -> String {
    if n < 1e18 { format!("{}", (n * 100.0).ceil() / 100.0) } else { write_figure(n.log2()) }
}
