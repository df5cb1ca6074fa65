//! Implicit conversions, as the interpreter and the analyzer carry them out.

use std::rc::Rc;

use super::types::Generic;

/// What changes inside a value when it is converted. Only the variants for optionals touch `none`.
#[derive(Debug)]
pub(crate) enum Widening {
    /// An Int becomes a Real.
    Number,
    /// An Int stays one, except in the copies of its function for which this type parameter is Real.
    IfReal(Rc<Generic>),
    Fields(Vec<Option<Widening>>),
    /// The items of a list, or the values of a map.
    Items(Box<Widening>),
    /// After the inner change, a value that may itself be `none` becomes a present optional.
    Wrap(Option<Box<Widening>>),
    /// Before the inner change, the two outer layers of a nested optional become one.
    Merge(Option<Box<Widening>>),
    /// What an optional holds, if it is present.
    Present(Box<Widening>),
}

impl Widening {
    pub fn items(each: Widening) -> Widening {
        Widening::Items(Box::new(each))
    }

    pub fn if_present(self) -> Widening {
        if matches!(self, Widening::Wrap(_) | Widening::Present(_)) { Widening::Present(Box::new(self)) } else { self }
    }

    pub fn contains(&self, test: &impl Fn(&Widening) -> bool) -> bool {
        test(self)
            || match self {
                Widening::Number | Widening::IfReal(_) => false,
                Widening::Fields(each) => each.iter().flatten().any(|field| field.contains(test)),
                Widening::Items(inner) | Widening::Present(inner) => inner.contains(test),
                Widening::Wrap(inner) | Widening::Merge(inner) => inner.as_ref().is_some_and(|x| x.contains(test)),
            }
    }
}
