//! Noting where a program asks about a Real. The answer is never worked out.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::events::{Event, Operation};
use super::terms::{Counts, TermId};
use super::value::Value;
use crate::syntax::source::Location;

impl Analyzer<'_> {
    /// Notes that the sign of one operand is asked for, or that of the difference of two.
    pub(super) fn ask(&mut self, at: Location, name: &Rc<str>, is_rounding: bool, operands: Vec<TermId>) {
        if self.is_recording {
            self.notes.asked.insert(at, operands.clone());
        }
        let operation = Operation { name: name.clone(), is_rounding };
        self.events.push(Event::Asked { at, operation, operands, path: self.path });
    }

    /// Notes a comparison, if it is one of Reals. Values with parts are compared part by part, so any two of their
    /// numbers may meet.
    pub(super) fn compared(&mut self, at: Location, a: &Value, b: &Value) {
        if matches!((a, b), (Value::Int(_), Value::Int(_))) {
            return;
        }
        if (holds(a, is_real) || holds(b, is_real)) && holds(a, is_number) && holds(b, is_number) {
            let mut operands = vec![self.real(a), self.real(b)];
            // An envelope may be an angle, and two of those are compared by a cross product.
            if holds(a, |value| matches!(value, Value::Envelope(_))) {
                operands = vec![self.derived(operands, 2, Counts::without_roots(3.into()))];
            }
            self.ask(at, &"comparison".into(), false, operands);
        }
    }
}

/// Whether a value, or anything inside it, passes a test.
fn holds(value: &Value, test: fn(&Value) -> bool) -> bool {
    test(value) || value.address().is_some() && value.contents().into_iter().any(test)
}

fn is_real(value: &Value) -> bool {
    matches!(value, Value::Real(_)) || matches!(value, Value::Envelope(all) if all.reals.is_some())
}

fn is_number(value: &Value) -> bool {
    matches!(value, Value::Real(_) | Value::Int(_) | Value::Envelope(_))
}
