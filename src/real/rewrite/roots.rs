//! Getting a root out of a goal.

use std::collections::{BTreeMap, VecDeque};

use num_integer::Integer;

use super::effort::{Effort, Stop, Work};
use super::polynomial::{Monomial, Polynomial, Power, Unknown};
use super::unknowns::{Definition, Unknowns};

/// How many terms are looked at for one that cancels a root.
const MAX_PARTNERS: usize = 256;

/// An unknown whose `degree`-th power is `radicand`.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pub unknown: Unknown,
    pub degree: i64,
    pub radicand: Unknown,
}

impl Root {
    /// Brings every exponent of the root below its degree. A constant radicand's denominator is multiplied through.
    pub fn reduce(self, goal: Polynomial, unknowns: &Unknowns, effort: &mut Effort) -> Work<Polynomial> {
        let mut terms = Vec::new();
        let mut highest = 0;
        for (exponent, coefficient) in goal.by_powers_of(self.unknown) {
            let (whole, rest) = exponent.div_rem(&self.degree);
            let powers =
                [Power { unknown: self.unknown, exponent: rest }, Power { unknown: self.radicand, exponent: whole }];
            let monomial: Monomial = powers.into_iter().filter(|power| power.exponent != 0).collect();
            terms.extend(coefficient.times(&Polynomial::term(&monomial, 1), effort)?.terms);
            highest = whole;
        }
        let reduced = Polynomial::collect(terms);
        match unknowns.node(self.radicand).constant() {
            Some(_) => reduced.substituted(self.radicand, &unknowns.operand(self.radicand, highest), effort),
            None => Ok(reduced),
        }
    }

    /// Multiplies the goal by its conjugates under one prime step of the root. Their product is proved not to be zero,
    /// so the result is zero just when the goal is.
    pub fn norm(self, goal: Polynomial, unknowns: &Unknowns, effort: &mut Effort) -> Work<Polynomial> {
        let exponent_in = |monomial: &Monomial| {
            monomial.first().filter(|power| power.unknown == self.unknown).map_or(0, |power| power.exponent)
        };
        // The goal holds only powers of `root^step`, which is itself a root of this order.
        let step = goal.terms.iter().fold(self.degree, |step, (monomial, _)| step.gcd(&exponent_in(monomial)));
        let order = self.degree / step;

        // Terms fall into classes by those powers, modulo a factor of the order.
        let classes = [2, 3].into_iter().find(|prime| order % prime == 0).unwrap_or(order);
        let mut by_class = BTreeMap::<i64, Polynomial>::new();
        for (monomial, coefficient) in goal.terms {
            let class = exponent_in(&monomial) / step % classes;
            by_class.entry(class).or_default().terms.push((monomial, coefficient));
        }
        let parts: Vec<Polynomial> = by_class.into_values().collect();

        let norm = match &parts[..] {
            // `a^n = (-b)^n` gives `a = -b` if `n` is odd, or else if `a` is not `b`. Here `n` is odd or 2.
            [a, b] if classes % 2 == 1 || !unknowns.seems_zero(&a.clone().minus(b.clone()), effort)? => {
                power(a, classes, effort)?.minus(power(&b.clone().negated(), classes, effort)?)
            }
            // `a^3 + b^3 + c^3 - 3abc` is the goal times half the sum of the squares of the parts' differences.
            [a, b, c] if classes == 3 && !unknowns.seems_zero(&a.clone().minus(b.clone()), effort)? => {
                let mixed = a.times(b, effort)?.times(c, effort)?.times(&Polynomial::constant(3), effort)?;
                power(a, 3, effort)?.plus(power(b, 3, effort)?).plus(power(c, 3, effort)?).minus(mixed)
            }
            _ => return Err(Stop::GaveUp),
        };
        self.reduce(norm, unknowns, effort)
    }
}

fn power(x: &Polynomial, exponent: i64, effort: &mut Effort) -> Work<Polynomial> {
    Polynomial::constant(1).times_power(x, exponent, effort)
}

/// A term that seems to cancel `part`, from among those that `rest` yields as its sums and products are opened.
/// A sum of many roots that cancel in pairs is then proved pair by pair, where norms would double its size with each root.
pub(super) fn partner(
    part: &Polynomial,
    rest: &Polynomial,
    unknowns: &Unknowns,
    effort: &mut Effort,
) -> Work<Option<Polynomial>> {
    let wanted = unknowns.enclosure(part);
    let mut pending: VecDeque<_> = rest.terms.iter().take(MAX_PARTNERS).cloned().collect();
    for _ in 0..MAX_PARTNERS {
        let Some(term) = pending.pop_front() else { break };
        let term = Polynomial { terms: vec![term] };
        effort.spend(4.0 * term.weight())?;
        let may_cancel = (wanted + unknowns.enclosure(&term)).sign().is_none();
        if may_cancel && unknowns.seems_zero(&part.clone().plus(term.clone()), effort)? {
            return Ok(Some(term));
        }

        let can_open = |&Power { unknown, exponent }: &Power| {
            exponent == 1 && matches!(unknowns.node(unknown).definition, Definition::Binary(..))
        };
        let Some(Power { unknown, .. }) = term.powers().find(can_open) else { continue };
        if let Some(value) = unknowns.expansion(unknown, 1, effort)?.filter(|value| value.denominator == 1) {
            pending.extend(term.substituted(unknown, &value, effort)?.terms);
        }
    }
    Ok(None)
}
