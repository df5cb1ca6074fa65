//! Formulas as a person would write them: `H(a, b) + 3k + 6⌈lg n⌉`, with a letter for each unknown.

use std::rc::Rc;

use super::quantity::{InputId, Measure, Monomial, Polynomial, Quantity, Symbol, UnknownId, one_for_each_base};
use super::symbols::{About, Symbols};
use crate::real::write_figure;

const LETTERS: [&str; 12] = ["k", "m", "n", "j", "r", "s", "t", "u", "v", "w", "g", "q"];
/// A maximum of more polynomials than this is hard to read, and is covered by fewer and larger ones.
const MAX_WRITTEN_CHOICES: usize = 3;

/// Writes the formulas of one row, so that an unknown has the same letter in all of them.
pub(super) struct Speller<'a> {
    symbols: &'a Symbols,
    /// Names of arguments, which no unknown may take.
    taken: Vec<&'a str>,
    /// The unknowns written so far.
    pub letters: Vec<(UnknownId, String)>,
}

/// One operand of a written maximum: `figure(inputs…) + rest`. As in the paper, `H(a, b)` is the figure of `a` and `b`
/// together.
struct Choice {
    figure: Option<Measure>,
    inputs: Vec<InputId>,
    rest: Polynomial,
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

        let mut choices = grouped(with_one_log_of_each_kind(quantity).polynomials());
        if choices.len() > MAX_WRITTEN_CHOICES {
            choices = grouped(one_for_each_base(with_one_log_of_each_kind(quantity).polynomials()));
        }
        if let [only] = &choices[..] {
            return self.choice(only);
        }

        let shared = take_shared(&mut choices);
        choices.sort_by_key(|choice| choice.inputs.first().copied().unwrap_or(usize::MAX));
        let written: Vec<String> = choices.iter().map(|choice| self.choice(choice)).collect();
        let mut terms = vec![format!("max({})", written.join(", "))];
        terms.extend(self.terms(&shared));
        terms.join(" + ")
    }

    fn choice(&mut self, choice: &Choice) -> String {
        let figure = choice.figure.map(|measure| self.figure_of(measure, &choice.inputs));
        let terms: Vec<String> = figure.into_iter().chain(self.terms(&choice.rest)).collect();
        if terms.is_empty() { "0".into() } else { terms.join(" + ") }
    }

    /// Products come first, then logarithms, then the constant.
    fn terms(&mut self, polynomial: &Polynomial) -> Vec<String> {
        let mut monomials: Vec<&Monomial> = polynomial.monomials.iter().collect();
        monomials.sort_by_key(|Monomial { factors, .. }| {
            let degree = factors.iter().filter(|symbol| !matches!(symbol, Symbol::Log(_))).count();
            std::cmp::Reverse((degree, factors.len()))
        });
        monomials.into_iter().map(|monomial| self.product(&monomial.factors, monomial.coefficient)).collect()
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
        let names = names.join(", ");
        let is_count = self.symbols.inputs[inputs[0]].is_count;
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
        let numbered = (1..).map(|index| format!("k{index}"));
        let mut candidates = apt.into_iter().chain(LETTERS).map(String::from).chain(numbered);
        let is_free = |letter: &String| {
            !self.taken.contains(&letter.as_str()) && self.letters.iter().all(|(_, used)| used != letter)
        };
        let letter = candidates.find(is_free).expect("there is no last one");
        self.letters.push((unknown, letter.clone()));
        letter
    }
}

/// Takes out what varies and is in every choice, to be written once, after the maximum.
fn take_shared(choices: &mut [Choice]) -> Polynomial {
    let least = |Monomial { factors, .. }: &Monomial| {
        let coefficients = choices.iter().map(|choice| choice.rest.coefficient(factors));
        Monomial { factors: factors.clone(), coefficient: coefficients.fold(f64::MAX, f64::min) }
    };
    let varying = choices[0].rest.monomials.iter().filter(|monomial| !monomial.is_constant());
    let shared = Polynomial::default().merged(varying.map(least), f64::max);

    for choice in choices {
        let mut monomials = std::mem::take(&mut choice.rest).monomials;
        for monomial in &mut monomials {
            monomial.coefficient -= shared.coefficient(&monomial.factors);
        }
        choice.rest = Polynomial::default().merged(monomials, f64::max);
    }
    shared
}

impl Choice {
    /// Arguments' counts are gathered, since a DAG's shared nodes count once. Of their peaks only the first is taken.
    fn of(polynomial: Polynomial) -> Choice {
        let mut choice = Choice { figure: None, inputs: Vec::new(), rest: Polynomial::default() };
        for monomial in polynomial.monomials {
            match monomial.as_symbol() {
                Some(&Symbol::Argument(measure, input))
                    if measure.is_peak() && choice.figure.is_none()
                        || matches!(measure, Measure::Roots | Measure::Nodes) =>
                {
                    choice.figure = Some(measure);
                    choice.inputs.push(input);
                }
                _ => choice.rest.monomials.push(monomial),
            }
        }
        choice
    }
}

/// Polynomials that differ only in whose figure they start from become one choice.
fn grouped(polynomials: Vec<Polynomial>) -> Vec<Choice> {
    let mut choices: Vec<Choice> = Vec::new();
    for choice in polynomials.into_iter().map(Choice::of) {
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
    let polynomials = quantity.polynomials();
    let factors = polynomials.iter().flat_map(Polynomial::factors);
    let insides: Vec<&Rc<Quantity>> =
        factors.filter_map(|symbol| if let Symbol::Log(inside) = symbol { Some(inside) } else { None }).collect();

    let widen_symbol = |symbol: &Symbol| {
        let Symbol::Log(inside) = symbol else { return symbol.clone() };
        let widest = insides.iter().fold(inside, |widest, other| if covers(other, widest) { other } else { widest });
        Symbol::Log(widest.clone())
    };
    let widen_monomial = |monomial: &Monomial| Monomial {
        factors: monomial.factors.iter().map(widen_symbol).collect(),
        coefficient: monomial.coefficient,
    };
    let widen = |polynomial: &Polynomial| {
        Polynomial::default().merged(polynomial.monomials.iter().map(widen_monomial), |a, b| a + b)
    };
    Quantity::largest(polynomials.iter().map(widen))
}

/// Whether `large` is at least `small`, and brings in no other symbol.
fn covers(large: &Quantity, small: &Quantity) -> bool {
    let known = small.symbols();
    let is_covered = |polynomial: &Polynomial| large.polynomials().iter().any(|other| polynomial.is_within(other));
    large.symbols().iter().all(|symbol| known.contains(symbol)) && small.polynomials().iter().all(is_covered)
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
