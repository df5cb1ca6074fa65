//! Exact algebra in radicals, cosines and roots of polynomials, which settles the zeros that balls never can.
//!
//! Each node of an expression gets a *form*, from the leaves up: a polynomial with rational coefficients in the roots
//! met so far, perhaps over another such polynomial. Those roots generate the *field*. A new root is first looked for
//! in the field, and is adjoined only if it is not found. A value is zero if its form cancels to nothing, or if
//! eliminating the roots from the form, one at a time, shows that it vanishes.
//!
//! # An example
//!
//! In `sqrt(8)/3 + sqrt(1 + sqrt(2))`, the integer 2 becomes a *base*, and `sqrt(8)` is `2 * 2^(1/2)`. The root of
//! `1 + 2^(1/2)` is not found in the field, so that polynomial becomes the *radicand* of a *nested* base `N`:
//!
//! ```text
//! Poly { terms: [([2^(1/2)], 2), ([N^(1/2)], 3)], denominator: 3 }
//! ```
//!
//! Exponents stay strictly between 0 and 1. In the square of this form `2^(1/2) * 2^(1/2)` goes into the coefficient as
//! 2, and `N^(1/2) * N^(1/2)` is replaced by `1 + 2^(1/2)`. The same notation holds two other kinds of number:
//!
//! | base | its power `r` stands for | in a product |
//! | --- | --- | --- |
//! | an integer `n` | `n^r` | exponents add, and a whole power is `n` |
//! | nested, with the radicand `R` | `R^r` | exponents add, and a whole power is `R` |
//! | nested, for a root `θ` of an equation of degree `d` | `θ^(d r)` | exponents add, and the equation gives `θ^d` |
//! | `Base::COSINE` | `2 cos(2πr)`, with `r < 1/4` | two cosines make a sum of two |
//!
//! # Why it is sound
//!
//! - Every power stands for one positive real number, and every operation is an identity between real numbers. So a
//!   form equals its node, and a polynomial whose coefficients share a sign has that sign.
//! - Forms are not canonical, since a root that is adjoined may lie in the field after all. So a form with terms of
//!   both signs proves nothing. That a number is not zero is always shown by its terms' common sign or by a ball.
//! - Whatever is guessed, from digits or by a search, is checked exactly before it is used.
//!
//! # Files
//!
//! The types come first, and then the operations on [`Field`], from the top down.
//!
//! - `halt.rs` is why a computation stops short.
//! - `poly.rs` has bases, powers and polynomials, with the operations that need no field.
//! - `form.rs` is a quotient of two polynomials.
//! - `coprime.rs` keeps the integer bases pairwise coprime.
//! - `cosines.rs` has the identities for a product of two cosines, and for one cosine in a basis.
//! - `field.rs` is the state: the bases, what has been found out about them, and the effort that is left.
//! - `normalize.rs` walks an expression and gives each node its form.
//! - `arithmetic.rs` adds and multiplies polynomials.
//! - `inverse.rs` inverts one by multiplying its conjugates.
//! - `tower.rs` finds or adjoins a radical.
//! - `rationals.rs` does so for a rational radicand.
//! - `lattice.rs` guesses a radical from its digits.
//! - `lll.rs` is the lattice reduction for such guesses.
//! - `extension.rs` finds or adjoins a root of a polynomial.
//! - `cyclotomic.rs` brings sums of cosines into a basis.
//! - `vanish.rs` decides whether a polynomial is zero.
//! - `numeric.rs` evaluates one in balls.
//! - `spell.rs` writes a form for a reader.
//!
//! The operations do call each other in circles: a product rewrites outdated powers, which takes roots and more
//! products.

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

/// A field that has grown past this size is given up between questions, since each new root is compared with all.
const MAX_KEPT_BASES: usize = 400;
/// The effort spent on a form that is only for show.
pub(super) const DISPLAY_EFFORT: f64 = 5e7;

/// The field is shared by all of a thread's questions, so that forms cached on nodes stay valid.
struct Shared {
    field: Field,
    /// Whether the last question is unfinished. The forms that it left on nodes are lost if the field is replaced.
    is_resuming: bool,
}

thread_local! {
    static SHARED: RefCell<Shared> = RefCell::new(Shared { field: Field::new(), is_resuming: false });
}

/// Works on the form of `x` within `allowance`, and records on each node the sign that its form shows.
/// Says whether algebra has done all that it can.
pub(super) fn examine(x: &Real, precision: u64, allowance: &mut f64) -> Result<bool, Limit> {
    SHARED.with_borrow_mut(|Shared { field, is_resuming }| {
        if !*is_resuming && field.size() > MAX_KEPT_BASES {
            *field = Field::new();
        }

        field.allowance = *allowance;
        field.precision = precision;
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
    field.allowance = effort;
    field.is_for_show = true;
    match simplest_form(&mut field, x).and_then(|form| read(&mut field, &form)) {
        Err(Halt::Limit(limit)) => Err(limit),
        result => Ok(result.ok()),
    }
}

fn simplest_form(field: &mut Field, x: &Real) -> Work<Form> {
    // A pass of balls records the signs of divisors and radicands, which `normalize` waits for.
    evaluate(x, 128, &mut MorePrecision)?;
    let form = Rc::unwrap_or_clone(field.normalize(x)?);
    field.simplest(x, form)
}

/// The defined value `x` as text, if it has a short form that is soon found.
pub(super) fn short_form(x: &Real) -> Result<Option<String>, Limit> {
    read_form(x, DISPLAY_EFFORT, Field::spell)
}

/// The numerator and denominator of the defined value `x`, if `effort` is enough to show that it is rational.
pub(super) fn fraction(x: &Real, effort: f64) -> Result<Option<(BigInt, BigInt)>, Limit> {
    read_form(x, effort, |_, form| match (form.numerator.rational_numerator(), &form.divisor) {
        (Some(numerator), None) => Ok((numerator.clone(), form.numerator.denominator.clone())),
        _ => Err(Halt::TooLarge),
    })
}
