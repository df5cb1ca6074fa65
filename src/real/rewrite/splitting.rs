//! Smaller goals inside a goal: a part that vanishes by itself, or the factor that does.

use std::collections::BTreeMap;

use num_integer::Integer;
use num_traits::Signed;

use super::effort::{Effort, Work};
use super::polynomial::{Monomial, Polynomial, Power};
use super::unknowns::Unknowns;
use crate::real::Enclosure;

/// Goals with more terms are not tried as quadratics.
const MAX_QUADRATIC_TERMS: usize = 24;
/// How many of the parts that doubles cannot tell from zero are put to balls.
const MAX_PARTS_TRIED: usize = 2;

/// Splits `goal` into the terms with one power of some unknown, if those seem to vanish, and the rest. That sheds the
/// factors which clearing denominators brings in, before their unknowns are expanded too.
pub(super) fn vanishing_part(
    goal: &Polynomial,
    unknowns: &Unknowns,
    effort: &mut Effort,
) -> Work<Option<[Polynomial; 2]>> {
    effort.spend(3.0 * goal.weight())?;
    let mut sums = BTreeMap::<Power, Enclosure>::new();
    for term @ (monomial, _) in &goal.terms {
        let value = unknowns.term_enclosure(term);
        for &power in monomial.iter().filter(|power| unknowns.is_nonzero(power.unknown)) {
            sums.entry(power).and_modify(|sum| *sum = *sum + value).or_insert(value);
        }
    }

    let doubtful = sums.into_iter().rev().filter(|(_, sum)| sum.is_known() && sum.sign().is_none());
    for (power, _) in doubtful.take(MAX_PARTS_TRIED) {
        let (part, rest) = goal.terms.iter().cloned().partition(|(monomial, _)| monomial.contains(&power));
        let [part, rest] = [part, rest].map(|terms| Polynomial { terms });
        if !rest.is_zero() && unknowns.seems_zero(&part, effort)? {
            return Ok(Some([rest, part]));
        }
    }
    Ok(None)
}

/// For a goal `a v^2 + b v + c` whose discriminant is the square of a polynomial `s`, the one of `2av + b ± s` that
/// seems to vanish. Their product is `4a` times the goal, and `a` is proved not to be zero.
///
/// An identity between two iterations of a quadratic map comes back this way to what it was one step before.
pub(super) fn linear_factor(goal: &Polynomial, unknowns: &Unknowns, effort: &mut Effort) -> Work<Option<Polynomial>> {
    let Some(Power { unknown: top, exponent: 2 }) = goal.top().filter(|_| goal.terms.len() <= MAX_QUADRATIC_TERMS)
    else {
        return Ok(None);
    };
    let mut coefficients: [Polynomial; 3] = Default::default();
    for (exponent, coefficient) in goal.clone().by_powers_of(top) {
        coefficients[exponent as usize] = coefficient;
    }
    let [c, b, a] = coefficients;

    let four_a = a.times(&Polynomial::constant(4), effort)?;
    let discriminant = b.times(&b, effort)?.minus(four_a.times(&c, effort)?);
    let Some(root) = discriminant.exact_square_root(effort)? else { return Ok(None) };
    if unknowns.seems_zero(&a, effort)? {
        return Ok(None);
    }

    let slope = a.times(&Polynomial::multiple(top, 2), effort)?.plus(b);
    for factor in [slope.clone().plus(root.clone()), slope.minus(root)] {
        if unknowns.seems_zero(&factor, effort)? {
            return Ok(Some(factor));
        }
    }
    Ok(None)
}

/// For a goal `a^n ± b^n` in monomials `a` and `b`, the factor `a ± b` that the signs point to, if it is a factor.
pub(super) fn binomial_factor(goal: &Polynomial, unknowns: &Unknowns, effort: &mut Effort) -> Work<Option<Polynomial>> {
    let [(first, p), (second, q)] = &goal.terms[..] else { return Ok(None) };
    let degree = goal.powers().fold(0, |degree, power| power.exponent.gcd(&degree));
    if degree < 2 || p.abs() != q.abs() {
        return Ok(None);
    }
    let [a, b] = [first, second].map(|monomial| {
        let root: Monomial =
            monomial.iter().map(|&power| Power { exponent: power.exponent / degree, ..power }).collect();
        Polynomial::term(&root, 1)
    });

    // `a - b` divides `a^n - b^n`. `a + b` divides that for even `n`, and `a^n + b^n` for odd `n`.
    let are_opposite = unknowns.nonzero_sign(&a, effort)? != unknowns.nonzero_sign(&b, effort)?;
    let powers_are_opposite = are_opposite && degree % 2 == 1;
    let is_factor = powers_are_opposite == (p == q);
    Ok(is_factor.then(|| if are_opposite { a.plus(b) } else { a.minus(b) }))
}
