//! Forms as short text. One that would be long, or that holds an adjoined root of a polynomial, is `TooLarge`.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::field::Field;
use super::form::Form;
use super::halt::{Halt, Work};
use super::poly::{Base, Monomial, Poly};
use crate::real::Real;
use crate::real::text::root_text;

/// A longer form tells a reader less than digits do.
const MAX_LENGTH: usize = 100;
const MAX_NESTING: usize = 5;

impl Field {
    /// The form of `x` in plain square roots if it is found to have one, and otherwise with as few cosines as are found.
    pub(super) fn simplest(&mut self, x: &Real, mut form: Form) -> Work<Form> {
        if self.has_only_radicals() {
            return Ok(form);
        }
        if let Some(plain) = self.recognised(x, &form, std::slice::from_ref(&form.numerator))? {
            return Ok(plain);
        }
        let in_basis = self.with_cosines_in_basis(form.numerator.clone())?;
        if in_basis.terms.len() < form.numerator.terms.len() {
            form.numerator = in_basis;
        }
        Ok(form)
    }

    pub(super) fn spell(&mut self, form: &Form) -> Work<String> {
        let text = self.spell_poly(&form.numerator, MAX_NESTING)?;
        match &form.divisor {
            Some(divisor) => short(format!("({text})/({})", self.spell_poly(divisor, MAX_NESTING)?)),
            None => Ok(text),
        }
    }

    fn spell_poly(&mut self, x: &Poly, nesting: usize) -> Work<String> {
        let x = self.refreshed(x.clone())?;
        // The digits of a root of a polynomial say more than the polynomial does.
        if x.powers().any(|power| self.extension_degree(power.base).is_some()) {
            return Err(Halt::TooLarge);
        }
        let x = with_plain_cosines(x);
        if x.terms.len() > MAX_LENGTH / 8 || x.coefficient_bits().max(x.denominator.bits()) > 4 * MAX_LENGTH as u64 {
            return Err(Halt::TooLarge);
        }

        let mut terms = Vec::new();
        for (monomial, coefficient) in &x.terms {
            terms.push((coefficient, self.spell_monomial(monomial, nesting)?));
        }
        // The order must not depend on which root was met first. A positive term leads where there is one.
        terms.sort_by(|(_, a), (_, b)| (a.len(), a).cmp(&(b.len(), b)));
        if let Some(positive) = terms.iter().position(|(coefficient, _)| coefficient.is_positive()) {
            terms[..=positive].rotate_right(1);
        }

        let text = sum_text(&terms);
        short(match terms.len() {
            0 => "0".into(),
            _ if x.denominator.is_one() => text,
            1 => format!("{text}/{}", x.denominator),
            _ => format!("({text})/{}", x.denominator),
        })
    }

    /// Puts all radicals of one degree under one root sign.
    fn spell_monomial(&mut self, monomial: &Monomial, nesting: usize) -> Work<String> {
        let (cosines, monomial): (Monomial, Monomial) =
            monomial.iter().copied().partition(|power| power.base == Base::COSINE);
        let mut degrees: Vec<u32> = monomial.iter().map(|power| power.denominator).collect();
        degrees.sort_unstable();
        degrees.dedup();

        let mut roots = Vec::new();
        for degree in degrees {
            let mut radicand = Poly::integer(BigInt::one());
            for power in monomial.iter().filter(|power| power.denominator == degree) {
                let base = match power.base {
                    base if base.is_nested() => (*self.nested[base.index()].radicand).clone(),
                    base => Poly::integer(self.integers.value(base).clone()),
                };
                let factor = self.pow(&base, power.numerator.into())?;
                radicand = self.mul(&radicand, &factor)?;
            }
            let nesting_left = nesting.checked_sub(1).ok_or(Halt::TooLarge)?;
            roots.push(root_text(&self.spell_poly(&radicand, nesting_left)?, degree));
        }
        roots.extend(cosines.iter().map(|cosine| format!("cos_turn({}, {})", cosine.numerator, cosine.denominator)));
        Ok(roots.join("*"))
    }
}

/// Joins terms, each a coefficient and the text of its monomial.
fn sum_text(terms: &[(&BigInt, String)]) -> String {
    let mut text = String::new();
    for (coefficient, radical) in terms {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        text += &match coefficient.magnitude() {
            size if radical.is_empty() => size.to_string(),
            size if size.is_one() => radical.clone(),
            size => format!("{size}*{radical}"),
        };
    }
    text
}

/// Takes the factor 2 out of each cosine, and writes it by its supplement if that is simpler, as 3/7 is than 1/14.
fn with_plain_cosines(mut x: Poly) -> Poly {
    for (monomial, coefficient) in &mut x.terms {
        let Some(cosine) = monomial.first_mut().filter(|power| power.base == Base::COSINE) else { continue };
        *coefficient *= 2;
        if cosine.denominator % 4 == 2 {
            cosine.denominator /= 2;
            cosine.numerator = (cosine.denominator - cosine.numerator) / 2;
            *coefficient *= -1;
        }
    }
    x.reduced()
}

fn short(text: String) -> Work<String> {
    if text.len() <= MAX_LENGTH { Ok(text) } else { Err(Halt::TooLarge) }
}
