//! The nodes of an expression as unknowns: their order, their definitions, and balls round polynomials in them.

use std::cell::Cell;
use std::cmp::{Ordering, Reverse};

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use super::effort::{Effort, Stop, Work};
use super::fraction::Fraction;
use super::polynomial::{Polynomial, Power, Quotient, Term, Unknown};
use crate::real::ball::Ball;
use crate::real::evaluate::{apply, is_known_zero};
use crate::real::integer::product_effort;
use crate::real::tape::Tape;
use crate::real::{Enclosure, Kind, Operator, Real, by_squaring};

/// The effort of listing and ordering one node.
const NODE_EFFORT: f64 = 300.0;
/// The most memory that the nodes and their balls may take.
const MAX_BYTES: u64 = 1 << 28;
const NODE_BYTES: u64 = 300;
/// A higher power of a constant is left as a power of an unknown, since it may yet cancel.
const MAX_FOLDED_EXPONENT: i64 = 64;

pub(super) enum Definition {
    Constant(Fraction),
    /// One that is too large for a `Constant`.
    Integer(BigInt),
    Binary(Operator, Unknown, Unknown),
    Root(u32, Unknown),
    /// A cosine or a root of a polynomial. Only what holds whatever its value is can be proved here.
    Opaque,
}

pub(super) struct Node {
    pub definition: Definition,
    pub ball: Ball,
    pub enclosure: Enclosure,
}

pub(super) struct Unknowns {
    /// Ordered by the longest path from the whole expression, which comes last. So a node's turn to be replaced comes
    /// after that of all its users, when it has had every chance to cancel.
    pub nodes: Vec<Node>,
    pub precision: u64,
}

impl Unknowns {
    /// `x` must be defined. It gives up if some divisor or radicand has no ball clear of zero at this precision.
    pub fn new(x: &Real, precision: u64, effort: &mut Effort) -> Work<Unknowns> {
        let affordable = ((effort.left / NODE_EFFORT) as u64).min(MAX_BYTES / (NODE_BYTES + precision / 8));
        let listed = Cell::new(0);
        let tape = Tape::cut([x], |node| {
            listed.set(listed.get() + 1);
            is_known_zero(node) || listed.get() > affordable
        });
        effort.spend(NODE_EFFORT * listed.get().min(affordable) as f64)?;
        if listed.get() > affordable {
            return Err(Stop::OutOfEffort);
        }

        let mut unknown_at = vec![0; tape.steps.len()];
        let mut nodes = Vec::<Node>::with_capacity(tape.steps.len());
        for place in deepest_first(&tape) {
            let step = &tape.steps[place];
            let operands: SmallVec<[Unknown; 2]> = step.operands().map(|at| unknown_at[at]).collect();
            let balls: SmallVec<[&Ball; 2]> = operands.iter().map(|&x| &nodes[x as usize].ball).collect();
            let mut cost = 0.0;
            let ball = apply(step, &balls, precision, &mut cost).filter(Ball::is_in_range).ok_or(Stop::GaveUp)?;
            drop(balls);
            effort.spend(cost)?;

            let definition = define(step.node.kind(), &operands, &ball, &nodes);
            unknown_at[place] = nodes.len() as Unknown;
            nodes.push(Node { definition, enclosure: ball.enclosure(), ball });
        }
        Ok(Unknowns { nodes, precision })
    }

    pub fn node(&self, unknown: Unknown) -> &Node {
        &self.nodes[unknown as usize]
    }

    pub fn is_nonzero(&self, unknown: Unknown) -> bool {
        self.node(unknown).ball.sign().is_some_and(Ordering::is_ne)
    }

    pub fn is_product(&self, unknown: Unknown) -> bool {
        matches!(self.node(unknown).definition, Definition::Binary(Operator::Mul | Operator::Div, ..))
    }

    /// An operand that is about to be raised to `exponent`.
    pub fn operand(&self, unknown: Unknown, exponent: i64) -> Quotient {
        match self.node(unknown).constant().filter(|_| exponent <= MAX_FOLDED_EXPONENT) {
            Some(constant) => constant.into(),
            None => Polynomial::unknown(unknown).into(),
        }
    }

    /// `unknown` in terms of its operands, ready to be raised to `exponent`. A root has no such form.
    pub fn expansion(&self, unknown: Unknown, exponent: i64, effort: &mut Effort) -> Work<Option<Quotient>> {
        let (op, a, b) = match self.node(unknown).definition {
            Definition::Constant(constant) => return Ok(Some(constant.into())),
            Definition::Integer(ref n) => return Ok(Some(Polynomial::constant(n.clone()).into())),
            Definition::Root(..) | Definition::Opaque => return Ok(None),
            Definition::Binary(op, a, b) => (op, a, b),
        };

        let left = self.operand(a, exponent);
        let right = match self.node(b).constant().filter(|_| exponent <= MAX_FOLDED_EXPONENT) {
            _ if op != Operator::Div => self.operand(b, exponent),
            Some(divisor) => Fraction::ONE.apply(op, divisor).ok_or(Stop::GaveUp)?.into(),
            None => Polynomial::power(b, -1).into(),
        };

        let denominator = left.denominator * right.denominator;
        if self.is_product(unknown) {
            return Ok(Some(Quotient { numerator: left.numerator.times(&right.numerator, effort)?, denominator }));
        }
        let first = left.numerator.times_power(&Polynomial::constant(right.denominator), 1, effort)?;
        let second = right.numerator.times_power(&Polynomial::constant(left.denominator), 1, effort)?;
        let numerator = if op == Operator::Add { first.plus(second) } else { first.minus(second) };
        Ok(Some(Quotient { numerator, denominator }))
    }

    /// The sign of the value of `x`, if doubles or balls prove that it is not zero.
    pub fn nonzero_sign(&self, x: &Polynomial, effort: &mut Effort) -> Work<Option<Ordering>> {
        effort.spend(x.weight())?;
        if let [(monomial, coefficient)] = &x.terms[..] {
            return Ok(monomial.iter().try_fold(
                coefficient.cmp(&BigInt::ZERO),
                |sign, &Power { unknown, exponent }| {
                    let factor = self.node(unknown).ball.sign().filter(|factor| factor.is_ne())?;
                    Some(if factor.is_lt() && exponent % 2 != 0 { sign.reverse() } else { sign })
                },
            ));
        }
        let sign = match self.enclosure(x).sign() {
            Some(sign) => Some(sign),
            None => self.ball(x, effort)?.sign(),
        };
        Ok(sign.filter(|sign| sign.is_ne()))
    }

    /// `true` is evidence, and no proof, that `x` is zero. `false` is a proof that it is not.
    pub fn seems_zero(&self, x: &Polynomial, effort: &mut Effort) -> Work<bool> {
        Ok(self.nonzero_sign(x, effort)?.is_none())
    }

    pub fn enclosure(&self, x: &Polynomial) -> Enclosure {
        x.terms.iter().fold(Enclosure::ZERO, |sum, term| sum + self.term_enclosure(term))
    }

    pub fn term_enclosure(&self, (monomial, coefficient): &Term) -> Enclosure {
        let large = || Ball::of_integer(coefficient, 64).enclosure();
        let mut term = coefficient.to_i64().map_or_else(large, Enclosure::of_integer);
        for &Power { unknown, exponent } in monomial {
            if let Some(power) = by_squaring(self.node(unknown).enclosure, exponent.unsigned_abs(), |a, b| *a * *b) {
                term = if exponent < 0 { term / power } else { term * power };
            }
        }
        term
    }

    fn ball(&self, x: &Polynomial, effort: &mut Effort) -> Work<Ball> {
        let precision = self.precision;
        let in_range = |ball: Option<Ball>| ball.filter(Ball::is_in_range).ok_or(Stop::GaveUp);
        let product = |a: &Work<Ball>, b: &Work<Ball>| match (a, b) {
            (Ok(a), Ok(b)) => in_range(Some(a.mul(b, precision))),
            _ => Err(Stop::GaveUp),
        };
        let mut sum = Ball::ZERO;
        for (monomial, coefficient) in &x.terms {
            let products: u32 = monomial.iter().map(|power| 1 + 2 * power.exponent.unsigned_abs().ilog2()).sum();
            effort.spend(f64::from(1 + products) * 2.0 * product_effort(precision, precision))?;
            let mut term = Ball::of_integer(coefficient, precision);
            for &Power { unknown, exponent } in monomial {
                let base = Ok(self.node(unknown).ball.clone());
                let power = by_squaring(base, exponent.unsigned_abs(), product).expect("no exponent is zero")?;
                let next = if exponent < 0 { term.div(&power, precision) } else { Some(term.mul(&power, precision)) };
                term = in_range(next)?;
            }
            sum = sum.add(&term, precision);
        }
        Ok(sum)
    }
}

/// What a node is in terms of its operands, which are among `nodes`. An operation on constants is folded if it fits.
fn define(kind: &Kind, operands: &[Unknown], ball: &Ball, nodes: &[Node]) -> Definition {
    match (kind, operands) {
        _ if ball.sign() == Some(Ordering::Equal) => Definition::Constant(Fraction::ZERO),
        (Kind::Small(n), _) => Definition::Constant(Fraction::whole(*n)),
        (Kind::Big(n), _) => Definition::Integer((**n).clone()),
        (Kind::Binary(op, ..), &[a, b]) => {
            let constants = nodes[a as usize].constant().zip(nodes[b as usize].constant());
            let folded = constants.and_then(|(a, b)| a.apply(*op, b));
            folded.map_or(Definition::Binary(*op, a, b), Definition::Constant)
        }
        (Kind::Root(degree, _), &[a]) => Definition::Root(*degree, a),
        (Kind::Cosine(_) | Kind::PolynomialRoot(_), _) => Definition::Opaque,
        _ => unreachable!("the tape is cut only at zeros"),
    }
}

impl Node {
    pub fn constant(&self) -> Option<Fraction> {
        match self.definition {
            Definition::Constant(constant) => Some(constant),
            _ => None,
        }
    }
}

impl From<Fraction> for Quotient {
    fn from(x: Fraction) -> Quotient {
        Quotient { numerator: Polynomial::constant(x.numerator), denominator: x.denominator.into() }
    }
}

/// The tape's places, by falling length of the longest path from its target. At one depth, the nodes that are cheapest
/// to replace come last, and so go first.
fn deepest_first(tape: &Tape) -> Vec<usize> {
    let mut depths = vec![0u32; tape.steps.len()];
    for (place, step) in tape.steps.iter().enumerate().rev() {
        step.operands().for_each(|operand| depths[operand] = depths[operand].max(depths[place] + 1));
    }
    let ease = |place: usize| match tape.steps[place].node.kind() {
        Kind::Root(..) | Kind::Cosine(_) | Kind::PolynomialRoot(_) => 0u8,
        Kind::Binary(Operator::Add | Operator::Sub, ..) => 1,
        _ => 2,
    };
    let mut places: Vec<usize> = (0..tape.steps.len()).collect();
    places.sort_by_cached_key(|&place| (Reverse(depths[place]), ease(place)));
    places
}
