//! The value of a node, as the field writes it.

use std::cmp::Ordering;

use super::poly::Poly;

/// `numerator / divisor`. A divisor is kept only where its inverse would be long, and its value is never zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::real) struct Form {
    pub(super) numerator: Poly,
    pub(super) divisor: Option<Poly>,
}

impl From<Poly> for Form {
    fn from(numerator: Poly) -> Form {
        Form { numerator, divisor: None }
    }
}

impl Form {
    /// Drops the divisor if the numerator is a rational multiple of it.
    pub(super) fn new(numerator: Poly, divisor: Option<Poly>) -> Form {
        match divisor {
            _ if numerator.is_zero() => numerator.into(),
            Some(divisor) if let Some(ratio) = numerator.ratio_to(&divisor) => ratio.into(),
            divisor => Form { numerator, divisor },
        }
    }

    pub(super) fn negated(self) -> Form {
        Form { numerator: self.numerator.negated(), ..self }
    }

    pub(super) fn negated_if(self, condition: bool) -> Form {
        if condition { self.negated() } else { self }
    }

    pub(super) fn scaled(&self, factor: i32) -> Form {
        Form { numerator: self.numerator.scaled(&factor.into(), &1.into()), divisor: self.divisor.clone() }
    }

    /// The sign, if there is no divisor and all terms agree on it.
    pub(super) fn evident_sign(&self) -> Option<Ordering> {
        self.numerator.evident_sign().filter(|_| self.divisor.is_none())
    }

    pub(super) fn bytes(&self) -> usize {
        self.numerator.bytes() + self.divisor.as_ref().map_or(0, Poly::bytes)
    }
}
