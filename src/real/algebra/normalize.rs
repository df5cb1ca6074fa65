//! The forms of nodes, from the leaves up.
//!
//! A division or a root gets a form only once the sign of its divisor or radicand is known, and allows it. So a node
//! that has a form is defined, and equals that form.

use std::cmp::Ordering;
use std::rc::Rc;

use super::field::Field;
use super::form::Form;
use super::halt::{Halt, Work};
use super::poly::Poly;
use crate::real::dag::CachedForm;
use crate::real::tape::{Step, Tape, Values};
use crate::real::{Kind, Operator, Real, pool};

/// A larger form is kept only on the node that was asked about, or where a computation stops.
const MAX_CACHED_BYTES: usize = 2048;

impl Field {
    /// The form of `x`, which also shows that it is defined. If the effort runs out, or a divisor or radicand has no known
    /// sign yet, the forms that are still needed stay on their nodes for the next attempt.
    pub(super) fn normalize(&mut self, x: &Real) -> Work<Rc<Form>> {
        let tape = Tape::cut([x], |node| node.known_sign() == Some(Ordering::Equal) || self.cached(node).is_some());
        self.allowance -= 20.0 * tape.steps.len() as f64;

        let mut values: Values<Rc<Form>> = Values::new(&tape);
        for step in &tape.steps {
            let form = match values.with_operands(step, |operands| self.form_of(step, operands)) {
                Ok(form) => form,
                Err(halt) => {
                    values.pending().for_each(|(place, form)| self.keep(tape.steps[place].node, form));
                    return Err(halt);
                }
            };

            if let Some(sign) = form.evident_sign().filter(|_| step.node.known_sign().is_none()) {
                step.node.record_sign(sign);
            }

            let is_root = matches!(step.node.kind(), Kind::Root(..) | Kind::PolynomialRoot(_));
            let is_wanted = step.node.same_node(x) || (is_root || step.is_shared()) && form.bytes() <= MAX_CACHED_BYTES;
            if is_wanted && !step.is_source() {
                self.keep(step.node, &form);
            }
            values.push(step, form);
        }
        Ok(values.get(tape.targets[0]).clone())
    }

    fn cached(&self, node: &Real) -> Option<Rc<Form>> {
        node.read_notes(|notes| {
            let cached = notes.form.as_ref().filter(|cached| cached.field == self.identity)?;
            Some(cached.form.clone())
        })
    }

    fn keep(&self, node: &Real, form: &Rc<Form>) {
        pool::note_cached(128 + form.bytes());
        node.write_notes(|notes| notes.form = Some(CachedForm { field: self.identity, form: form.clone() }));
    }

    fn form_of(&mut self, step: &Step, operands: &[&Rc<Form>]) -> Work<Rc<Form>> {
        let zero = || Form::from(Poly::integer(0));
        Ok(Rc::new(match (step.node.kind(), operands) {
            (Kind::Small(n), _) => Poly::integer(*n).into(),
            (Kind::Big(n), _) => Poly::integer((**n).clone()).into(),
            (Kind::Binary(Operator::Mul, ..), [a, b]) => self.product(a, b)?,
            (Kind::Binary(Operator::Div, _, divisor), [_, _]) if divisor.known_sign().is_none_or(Ordering::is_eq) => {
                return Err(Halt::Unfinished);
            }
            (Kind::Binary(Operator::Div, ..), [a, b]) => self.quotient(a, b)?,
            (Kind::Binary(op, ..), [a, b]) => {
                let sum = self.sum_or_difference(a, b, *op == Operator::Sub)?;
                // A part that is zero is far cheaper to prove so by itself than inside the whole.
                let is_hidden_zero = step.node.known_sign().is_none() && self.vanishes(&sum.numerator)?;
                if is_hidden_zero { zero() } else { sum }
            }
            (Kind::Root(degree, radicand), [a]) => match radicand.known_sign().ok_or(Halt::Unfinished)? {
                // The value is undefined, which the next pass of balls reports.
                Ordering::Less if degree % 2 == 0 => return Err(Halt::Unfinished),
                Ordering::Equal => zero(),
                sign => {
                    let plain = self.plain_radicand(radicand, a)?;
                    self.form_root(plain.as_ref().unwrap_or(a), sign, *degree)?
                }
            },
            (Kind::Cosine(cosine), _) => self.cosine(*cosine)?.into(),
            (Kind::PolynomialRoot(root), [_, ..]) => self.polynomial_root(step.node, root, operands)?,
            // The tape was cut here, so the node has a form already or is known to be zero.
            _ => return Ok(self.cached(step.node).unwrap_or_else(|| Rc::new(zero()))),
        }))
    }

    /// The product with a divisor, where none stands for 1.
    fn times(&mut self, a: &Poly, b: Option<&Poly>) -> Work<Poly> {
        b.map_or_else(|| Ok(a.clone()), |b| self.mul(a, b))
    }

    fn divisor_product(&mut self, a: &Form, b: &Form) -> Work<Option<Poly>> {
        match &a.divisor {
            Some(divisor) => self.times(divisor, b.divisor.as_ref()).map(Some),
            None => Ok(b.divisor.clone()),
        }
    }

    pub(super) fn difference(&mut self, a: &Form, b: &Form) -> Work<Form> {
        self.sum_or_difference(a, b, true)
    }

    fn sum_or_difference(&mut self, a: &Form, b: &Form, subtract: bool) -> Work<Form> {
        if a.divisor == b.divisor {
            return Ok(Form::new(self.combine(&a.numerator, &b.numerator, subtract)?, a.divisor.clone()));
        }
        let left = self.times(&a.numerator, b.divisor.as_ref())?;
        let right = self.times(&b.numerator, a.divisor.as_ref())?;
        Ok(Form::new(self.combine(&left, &right, subtract)?, self.divisor_product(a, b)?))
    }

    pub(super) fn product(&mut self, a: &Form, b: &Form) -> Work<Form> {
        for (x, y) in [(a, b), (b, a)] {
            if x.divisor.as_ref() == Some(&y.numerator) {
                return Ok(Form::new(x.numerator.clone(), y.divisor.clone()));
            }
        }
        Ok(Form::new(self.mul(&a.numerator, &b.numerator)?, self.divisor_product(a, b)?))
    }

    /// The value of `b` must not be zero. If its numerator has no short inverse, that becomes a divisor.
    pub(super) fn quotient(&mut self, a: &Form, b: &Form) -> Work<Form> {
        let reciprocal = match self.inverse(&b.numerator)? {
            Some(inverse) => self.times(&inverse, b.divisor.as_ref())?.into(),
            None => {
                let (content, primitive) = b.numerator.primitive();
                let scale = Poly::integer(1).scaled(&b.numerator.denominator, &content);
                Form::new(self.times(&scale, b.divisor.as_ref())?, Some(primitive))
            }
        };
        self.product(a, &reciprocal)
    }

    /// The real root of `x`, whose value has this `sign`. That is not zero, and is negative only if the degree is odd.
    pub(super) fn form_root(&mut self, x: &Form, sign: Ordering, degree: u32) -> Work<Form> {
        let with_sign = |poly: Poly, sign: Ordering| if sign.is_lt() { poly.negated() } else { poly };
        let Some(divisor) = &x.divisor else {
            let root = self.root(&with_sign(x.numerator.clone(), sign), degree)?;
            return Ok(with_sign(root, sign).into());
        };

        // Only a positive polynomial has a root, so the numerator and the divisor each shed their own sign.
        let divisor_sign = self.sign_of_nonzero(divisor)?;
        let numerator_sign = if divisor_sign.is_lt() { sign.reverse() } else { sign };
        let numerator = self.root(&with_sign(x.numerator.clone(), numerator_sign), degree)?;
        let divisor = self.root(&with_sign(divisor.clone(), divisor_sign), degree)?;
        Ok(Form::new(with_sign(numerator, sign), Some(divisor)))
    }
}
