//! One pass of ball arithmetic over an expression.
//!
//! A node gets a ball only if its operands have, and its divisor or radicand is proved to allow it. So a ball also
//! proves that the value is defined.

use std::cmp::Ordering;

use super::ball::Ball;
use super::dag::{CachedBall, Kind, Operator, Status};
use super::tape::{Step, Tape, Values};
use super::{Budget, Error, Limit, Real, integer, pool};

/// Larger balls are not kept on inner nodes: they would cost more memory than they save time.
const MAX_CACHED_PRECISION: u64 = 1024;

/// What a pass does about a divisor or radicand whose ball holds zero.
pub(super) trait Guard {
    /// Tries to find the sign of `value`, and records it there. `effort` is what the pass has cost since the last call.
    fn prove_zero(&mut self, value: &Real, ball: &Ball, effort: f64) -> Result<(), Limit>;
}

/// For expressions that are known to have no zero divisor or radicand.
pub(super) struct MorePrecision;

impl Guard for MorePrecision {
    fn prove_zero(&mut self, _: &Real, _: &Ball, _: f64) -> Result<(), Limit> {
        Ok(())
    }
}

pub(super) struct Pass {
    /// `None` if some divisor or radicand needs more precision.
    pub ball: Option<Ball>,
    pub effort: f64,
}

/// Encloses `target`, and records on each node what its ball proves.
pub(super) fn evaluate(target: &Real, precision: u64, guard: &mut impl Guard) -> Result<Pass, Error> {
    let tape = Tape::cut([target], |node| is_known_zero(node) || with_cached(node, precision, |_| ()).is_some());
    let mut values = Values::new(&tape);
    let mut effort = 0.0;
    let mut next_check = 0.0;
    for step in &tape.steps {
        if effort >= next_check {
            Budget::check()?;
            next_check = effort + 1e6;
        }

        let mut ball = values.with_operands(step, |operands| apply(step, operands, precision, &mut effort));
        if ball.is_none() {
            let last = step.operands().last().expect("only a division or a root can fail");
            let doubtful = tape.steps[last].node;
            if doubtful.known_sign().is_none() {
                next_check = 0.0;
                guard.prove_zero(doubtful, values.get(last), std::mem::take(&mut effort))?;
            }
            match step.node.kind().infer_status() {
                Status::Undefined => return Err(mark_undefined(&tape, step)),
                Status::Signed(Ordering::Equal) => ball = Some(Ball::ZERO),
                _ => {}
            }
        }

        let Some(ball) = ball else { return Ok(Pass { ball: None, effort }) };
        if !ball.is_in_range() {
            return Err(Limit::Size.into());
        }
        if !step.is_source() {
            learn(step, &ball, precision, step.node.same_node(target));
        }
        values.push(step, ball);
    }
    Ok(Pass { ball: Some(values.get(tape.targets[0]).clone()), effort })
}

pub(super) fn is_known_zero(node: &Real) -> bool {
    node.known_sign() == Some(Ordering::Equal)
}

fn with_cached<T>(node: &Real, precision: u64, read: impl FnOnce(&Ball) -> T) -> Option<T> {
    node.read_notes(|notes| {
        let cached = notes.ball.as_ref().filter(|cached| cached.precision >= precision)?;
        Some(read(&cached.ball))
    })
}

/// The ball of one step, whose cost is added to `effort`. There is none if a divisor or radicand may be zero, or if an
/// even root's radicand is negative.
pub(super) fn apply(step: &Step, operands: &[&Ball], precision: u64, effort: &mut f64) -> Option<Ball> {
    let linear = integer::product_effort(precision, 0);
    let (ball, cost) = match (step.node.kind(), operands) {
        (Kind::Small(n), _) => (Some(Ball::exact((*n).into(), 0)), 0.0),
        (Kind::Big(n), _) => (Some(Ball::of_integer(n, precision)), 0.0),
        (Kind::Binary(op, ..), [a, b]) => match op {
            Operator::Add => (Some(a.add(b, precision)), linear),
            Operator::Sub => (Some(a.sub(b, precision)), linear),
            Operator::Mul => (Some(a.mul(b, precision)), integer::product_effort(a.bits(), b.bits())),
            Operator::Div => (a.div(b, precision), 2.0 * integer::product_effort(precision, b.bits())),
        },
        (Kind::Root(degree, _), [a]) if degree % 2 == 0 && a.sign() == Some(Ordering::Less) => (None, 0.0),
        (Kind::Root(degree, _), [a]) => {
            let products = if *degree == 2 { 2 } else { 8 + 4 * degree.ilog2() };
            (a.root(*degree, precision), f64::from(products) * integer::product_effort(precision, precision))
        }
        (Kind::PolynomialRoot(root), [_, ..]) => {
            let mut bracket = root.bracket.borrow_mut();
            let cost = bracket.refine(operands, precision);
            (Some(bracket.ball().rounded(precision)), cost)
        }
        (Kind::Cosine(cosine), _) if with_cached(step.node, precision, |_| ()).is_none() => {
            let ball = cosine.ball(precision);
            keep(step.node, &ball, precision);
            (Some(ball), f64::from(24 * cosine.parts.ilog2()) * integer::product_effort(precision, precision))
        }
        _ if is_known_zero(step.node) => (Some(Ball::ZERO), 0.0),
        _ => (with_cached(step.node, precision, Ball::clone), 0.0),
    };
    *effort += linear + cost;
    ball
}

/// Records on a step's node the sign that its ball proves, a tighter enclosure, and the ball if it may be asked for
/// again.
fn learn(step: &Step, ball: &Ball, precision: u64, is_target: bool) {
    let node = step.node;
    if node.known_sign().is_none()
        && let Some(sign) = ball.sign()
    {
        node.record_sign(sign);
    }
    let worth_keeping = is_target || precision <= MAX_CACHED_PRECISION && step.is_shared();
    if worth_keeping || !node.enclosure().is_known() {
        let enclosure = ball.enclosure();
        if enclosure.radius() < node.enclosure().radius() || !node.enclosure().is_known() {
            node.0.enclosure.set(enclosure);
        }
    }
    if worth_keeping {
        keep(node, ball, precision);
    }
}

fn keep(node: &Real, ball: &Ball, precision: u64) {
    pool::note_cached(128 + ball.bits() as usize / 8);
    node.write_notes(|notes| notes.ball = Some(CachedBall { precision, ball: ball.clone() }));
}

/// Marks the step at fault and everything on the tape that is built on it.
fn mark_undefined(tape: &Tape, at_fault: &Step) -> Error {
    at_fault.node.0.status.set(Status::Undefined);
    for step in &tape.steps {
        if step.operands().any(|operand| tape.steps[operand].node.status() == Status::Undefined) {
            step.node.0.status.set(Status::Undefined);
        }
    }
    Error::Undefined(at_fault.node.fault())
}
