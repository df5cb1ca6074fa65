//! The expression as one fraction in the operands that its value does not depend on.
//!
//! From the top down, an identity with many divisions drags every denominator along, and grows. Here it is worked out
//! from the bottom up, as a product of powers of polynomials, so that common factors cancel as they appear.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::effort::{Effort, Stop, Work};
use super::polynomial::{Polynomial, Unknown};
use super::roots::Root;
use super::unknowns::{Definition, Node, Unknowns};
use crate::real::Operator;
use crate::real::ball::Ball;
use crate::real::integer::{divide, gcd, gcd_effort, multiply, product_effort};

/// `numerator / denominator` times powers of factors, by their places. A factor with a negative exponent is not zero,
/// since it comes from a divisor.
#[derive(Clone)]
struct Factored {
    numerator: BigInt,
    denominator: BigInt,
    exponents: BTreeMap<usize, i64>,
}

impl Factored {
    fn constant(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Factored {
        Factored { numerator: numerator.into(), denominator: denominator.into(), exponents: BTreeMap::new() }
    }

    fn reciprocal(&self) -> Factored {
        let exponents = self.exponents.iter().map(|(&place, &exponent)| (place, -exponent)).collect();
        Factored { numerator: self.denominator.clone(), denominator: self.numerator.clone(), exponents }
    }

    fn times(&self, other: &Factored, effort: &mut Effort) -> Work<Factored> {
        let bits = |x: &Factored| x.numerator.bits() + x.denominator.bits();
        let all_bits = bits(self) + bits(other);
        let factors = self.exponents.len() + other.exponents.len();
        effort.spend(400.0 + gcd_effort(all_bits, all_bits) + 30.0 * factors as f64)?;
        let above = multiply(&self.numerator, &other.numerator);
        let below = multiply(&self.denominator, &other.denominator);
        if above.is_zero() {
            return Ok(Factored::constant(0, 1));
        }

        let mut exponents = self.exponents.clone();
        for (&place, &exponent) in &other.exponents {
            let sum = exponents.entry(place).or_default();
            *sum = sum.checked_add(exponent).filter(|sum| sum.unsigned_abs() < 1 << 60).ok_or(Stop::GaveUp)?;
        }
        exponents.retain(|_, exponent| *exponent != 0);
        let common = gcd(&above, &below);
        Ok(Factored { numerator: divide(&above, &common), denominator: divide(&below, &common), exponents })
    }
}

/// A polynomial whose vanishing implies that of the whole expression.
pub(super) fn numerator(unknowns: &Unknowns, effort: &mut Effort) -> Work<Polynomial> {
    let roles = roles(unknowns, effort)?;
    let mut factors = Factors { unknowns, polynomials: Vec::new(), surds: Vec::new(), effort };
    let mut values = Vec::<Factored>::with_capacity(roles.len());
    for ((unknown, node), role) in (0..).zip(&unknowns.nodes).zip(roles) {
        values.push(match (role, &node.definition) {
            (Role::Unused, _) => Factored::constant(0, 1),
            (_, Definition::Constant(x)) => Factored::constant(x.numerator, x.denominator),
            (Role::Expanded, Definition::Integer(n)) => Factored::constant(n.clone(), 1),
            (Role::Expanded, &Definition::Binary(op, a, b)) => {
                factors.apply(op, &values[a as usize], &values[b as usize])?
            }
            _ => factors.unknown(unknown),
        });
    }

    // The whole is a product, so any factor above the line will do. Balls choose one.
    let whole = values.pop().filter(|whole| !whole.numerator.is_zero());
    let Some(whole) = whole else { return Ok(Polynomial::default()) };
    for (place, exponent) in whole.exponents {
        if exponent > 0 && unknowns.seems_zero(&factors.polynomials[place], factors.effort)? {
            return Ok(factors.polynomials.swap_remove(place));
        }
    }
    Err(Stop::GaveUp)
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// No expanded node has it as an operand.
    Unused,
    /// It is left as an unknown.
    Opaque,
    /// It is worked out from its operands.
    Expanded,
}

/// Chooses the nodes to leave as unknowns: roots, and those by which the whole seems to have the derivative zero, as it
/// must if it vanishes whatever they are. Any choice is sound. One pass from the top gives all the derivatives.
fn roles(unknowns: &Unknowns, effort: &mut Effort) -> Work<Vec<Role>> {
    let count = unknowns.nodes.len();
    let precision = unknowns.precision;
    let mut roles = vec![Role::Unused; count];
    let mut derivatives = vec![Ball::ZERO; count];
    roles[count - 1] = Role::Opaque;
    derivatives[count - 1] = Ball::exact(BigInt::one(), 0);

    for (place, node) in unknowns.nodes.iter().enumerate().rev() {
        let derivative = std::mem::replace(&mut derivatives[place], Ball::ZERO);
        if derivative.sign().is_none_or(|sign| sign.is_eq()) {
            continue;
        }
        effort.spend(6.0 * product_effort(precision, precision))?;
        let shares = chain_rule(unknowns, node, derivative)?;
        if roles[place] == Role::Opaque && !matches!(node.definition, Definition::Root(..)) {
            roles[place] = Role::Expanded;
            shares.iter().for_each(|&(operand, _)| roles[operand as usize] = Role::Opaque);
        }
        for (operand, share) in shares {
            derivatives[operand as usize] = derivatives[operand as usize].add(&share, precision);
        }
    }
    Ok(roles)
}

/// Each operand of `node`, with what it adds to the derivative of the whole by that operand. `derivative` is that by
/// `node`.
fn chain_rule(unknowns: &Unknowns, node: &Node, derivative: Ball) -> Work<Vec<(Unknown, Ball)>> {
    let in_range = |ball: Option<Ball>| ball.filter(Ball::is_in_range).ok_or(Stop::GaveUp);
    let times = |x: &Ball, by: &Ball| in_range(Some(x.mul(by, unknowns.precision)));
    let over = |x: &Ball, by: &Ball| in_range(x.div(by, unknowns.precision));
    let ball = |unknown: Unknown| &unknowns.node(unknown).ball;
    Ok(match node.definition {
        Definition::Constant(_) | Definition::Integer(_) | Definition::Opaque => vec![],
        Definition::Binary(Operator::Add, a, b) => vec![(a, derivative.clone()), (b, derivative)],
        Definition::Binary(Operator::Sub, a, b) => vec![(a, derivative.clone()), (b, derivative.negated())],
        Definition::Binary(Operator::Mul, a, b) => {
            vec![(a, times(&derivative, ball(b))?), (b, times(&derivative, ball(a))?)]
        }
        Definition::Binary(Operator::Div, a, b) => {
            let scaled = over(&derivative, ball(b))?;
            vec![(b, times(&scaled, &node.ball)?.negated()), (a, scaled)]
        }
        Definition::Root(degree, a) => {
            let divisor = times(ball(a), &Ball::exact(degree.into(), 0))?;
            vec![(a, over(&times(&derivative, &node.ball)?, &divisor)?)]
        }
    })
}

/// The polynomials met so far. They need not be irreducible or coprime: that only decides how much cancels.
struct Factors<'a> {
    unknowns: &'a Unknowns,
    polynomials: Vec<Polynomial>,
    /// The roots of integers among the unknowns, whose powers are reduced at once.
    surds: Vec<Root>,
    effort: &'a mut Effort,
}

impl Factors<'_> {
    fn unknown(&mut self, unknown: Unknown) -> Factored {
        if let Definition::Root(degree, radicand) = self.unknowns.node(unknown).definition
            && self.unknowns.node(radicand).constant().is_some_and(|constant| constant.denominator == 1)
        {
            self.surds.push(Root { unknown, degree: degree.into(), radicand });
        }
        self.polynomials.push(Polynomial::unknown(unknown));
        Factored { exponents: [(self.polynomials.len() - 1, 1)].into(), ..Factored::constant(1, 1) }
    }

    fn apply(&mut self, op: Operator, a: &Factored, b: &Factored) -> Work<Factored> {
        match op {
            Operator::Mul => a.times(b, self.effort),
            Operator::Div => a.times(&b.reciprocal(), self.effort),
            Operator::Add => self.sum(a, b),
            Operator::Sub => self.sum(a, &Factored { numerator: -&b.numerator, ..b.clone() }),
        }
    }

    /// Multiplies out only what the two do not share.
    fn sum(&mut self, a: &Factored, b: &Factored) -> Work<Factored> {
        self.effort.spend(product_effort(a.denominator.bits(), b.denominator.bits()))?;
        let exponent_in = |x: &Factored, place: &usize| x.exponents.get(place).copied().unwrap_or(0);
        let mut shared = Factored::constant(1, multiply(&a.denominator, &b.denominator));
        for place in a.exponents.keys().chain(b.exponents.keys()) {
            shared.exponents.insert(*place, exponent_in(a, place).min(exponent_in(b, place)));
        }

        let mut sum = Polynomial::default();
        for (x, other) in [(a, b), (b, a)] {
            let scale = Polynomial::constant(other.denominator.clone());
            let mut part = Polynomial::constant(x.numerator.clone()).times(&scale, self.effort)?;
            for (place, least) in &shared.exponents {
                part = part.times_power(&self.polynomials[*place], exponent_in(x, place) - least, self.effort)?;
            }
            sum = sum.plus(part);
        }

        self.effort.spend(sum.weight() * (1 + self.surds.len()) as f64 / 8.0)?;
        for surd in &self.surds {
            if sum.powers().any(|power| power.unknown == surd.unknown && power.exponent >= surd.degree) {
                sum = surd.reduce(sum, self.unknowns, self.effort)?;
            }
        }
        self.factor(sum)?.times(&shared, self.effort)
    }

    /// Divides out the known factors, and makes a new one of what is left.
    fn factor(&mut self, x: Polynomial) -> Work<Factored> {
        let (content, mut rest) = x.split_content(self.effort)?;
        let mut factored = Factored::constant(content, 1);
        for (place, known) in self.polynomials.iter().enumerate() {
            while rest.top().is_some()
                && let Some(quotient) = rest.exact_quotient(known, self.effort)?
            {
                *factored.exponents.entry(place).or_default() += 1;
                rest = quotient;
            }
        }
        // With no content and a positive leading coefficient, what is left is 1 if it is a constant.
        if rest.top().is_some() {
            factored.exponents.insert(self.polynomials.len(), 1);
            self.polynomials.push(rest);
        }
        Ok(factored)
    }
}
