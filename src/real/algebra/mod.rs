//! Exact algebra in radicals, cosines and roots of polynomials, which settles the zeros that balls never can.

mod arithmetic;
mod coprime;
mod cosines;
mod cyclotomic;
mod extension;
mod field;
mod form;
mod halt;
mod inverse;
mod lattice;
mod lll;
mod normalize;
mod numeric;
mod poly;
mod rationals;
mod spell;
mod tower;
mod vanish;

use std::cell::RefCell;
use std::rc::Rc;

use num_bigint::BigInt;

use field::Field;
pub(super) use form::Form;
use halt::{Halt, Work};

use super::evaluate::{MorePrecision, evaluate};
use super::{Limit, Real};

/// A field that has grown past this many bases is given up between questions, since each new root is compared with all.
const MAX_KEPT_BASES: usize = 400;
/// The effort spent on a form that is only for show.
pub(super) const DISPLAY_EFFORT: f64 = 5e7;

/// The field is shared by all of a thread's questions, so that forms cached on nodes stay valid.
struct Shared {
    field: Field,
    is_resuming: bool,
}

thread_local! {
    static SHARED: RefCell<Shared> = RefCell::new(Shared { field: Field::new(), is_resuming: false });
}

/// Works on the form of `x` within `allowance`, and records on each node the sign that its form shows.
/// Says whether algebra has done all that it can.
pub(super) fn examine(x: &Real, precision: u64, allowance: &mut f64) -> Result<bool, Limit> {
    SHARED.with_borrow_mut(|Shared { field, is_resuming }| {
        if !*is_resuming
            && field.integers.len() + field.nested.len() + field.found_roots.len() + field.polynomial_roots.len()
                > MAX_KEPT_BASES
        {
            *field = Field::new();
        }
        (field.allowance, field.precision) = (*allowance, precision);
        let form = field.normalize(x);
        *allowance = field.allowance;
        *is_resuming = matches!(form, Err(Halt::Unfinished));
        match form {
            Ok(_) | Err(Halt::TooLarge) => Ok(true),
            Err(Halt::Unfinished) => Ok(false),
            Err(Halt::Limit(limit)) => Err(limit),
        }
    })
}

/// Says that the unfinished question has been settled otherwise, so that the field need not be kept for its sake.
pub(super) fn abandon() {
    SHARED.with_borrow_mut(|shared| shared.is_resuming = false);
}

/// Reads the form of the defined value `x` in a field of its own, so that it does not depend on earlier questions.
fn read_form<T>(x: &Real, effort: f64, read: impl FnOnce(&mut Field, &Form) -> Work<T>) -> Result<Option<T>, Limit> {
    let mut field = Field::new();
    (field.allowance, field.is_for_show) = (effort, true);
    let result = (|| {
        evaluate(x, 128, &mut MorePrecision)?;
        let form = Rc::unwrap_or_clone(field.normalize(x)?);
        let form = field.simplest(x, form)?;
        read(&mut field, &form)
    })();
    match result {
        Err(Halt::Limit(limit)) => Err(limit),
        result => Ok(result.ok()),
    }
}

pub(super) fn short_form(x: &Real) -> Result<Option<String>, Limit> {
    read_form(x, DISPLAY_EFFORT, Field::spell)
}

pub(super) fn fraction(x: &Real, effort: f64) -> Result<Option<(BigInt, BigInt)>, Limit> {
    read_form(x, effort, |_, form| match (form.numerator.rational_numerator(), &form.divisor) {
        (Some(numerator), None) => Ok((numerator.clone(), form.numerator.denominator.clone())),
        _ => Err(Halt::TooLarge),
    })
}
