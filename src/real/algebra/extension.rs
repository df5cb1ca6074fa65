//! Roots of polynomials: written in radicals where that is easy, and adjoined to the field otherwise.
//!
//! An adjoined root is first scaled to a positive `θ` whose equation of degree `d` is monic with integral coefficients.
//! It is then a nested base `θ^d`, whose radicand holds the lower powers of `θ` itself. The equation need not be
//! irreducible: `θ` is a simple root of it, and that is all that `vanish.rs` needs.
//!
//! For the real root `x` of `2x^3 - x - 2`, `θ = 2x` has the equation `θ^3 = 2θ + 8`. So the base `N` gets the radicand
//! `8 + 2 N^(1/3)`, and the form of `x` is `N^(1/3) / 2`.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::field::{Field, Nested, RootKey};
use super::form::Form;
use super::halt::{Halt, Work};
use super::poly::{Base, Poly, Power, Term, Univariate, fractional_power};
use crate::real::bracket::Bracket;
use crate::real::dag::PolynomialRoot;
use crate::real::integer::{self, product_effort, remove_factor};
use crate::real::{Enclosure, Real};

/// A root is guessed to be rational or quadratic from at most this many bits.
const MAX_GUESSED_BITS: u64 = 1500;
/// A relation is taken seriously if it is this many bits shorter than one that any number would have.
const GUESS_MARGIN: u64 = 24;

/// The monic equation that `scale` times a root satisfies.
struct ScaledEquation {
    /// Its coefficients but the leading one, from the constant term up.
    lower: Univariate,
    scale: Poly,
}

impl Field {
    /// The form of `x` as a rational or quadratic number, if it is guessed and then proved to be one.
    pub(super) fn recognised(&mut self, x: &Real, form: &Form, sources: &[Poly]) -> Work<Option<Form>> {
        for degree in [1, 2] {
            let Some(candidate) = self.guess_value(x, degree, sources)?.map(Form::from) else { continue };
            let difference = self.difference(form, &candidate)?;
            if self.vanishes(&difference.numerator)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// A radicand in plain numbers, if its form only hides one. Square roots over an adjoined root may be dependent, so that
    /// the area of a unit triangle has a long form. Proving it plain here also shows the dependence, while the tie is small.
    pub(super) fn plain_radicand(&mut self, radicand: &Real, form: &Form) -> Work<Option<Form>> {
        let is_nested_radical = |power: &Power| power.base.is_nested() && self.is_radical(power.base);
        let may_hide = !self.polynomial_roots.is_empty() && form.numerator.powers().any(is_nested_radical);
        if may_hide { self.recognised(radicand, form, &[]) } else { Ok(None) }
    }

    /// The form of the root `node`, whose polynomial's coefficients have these `forms`.
    pub(super) fn polynomial_root(&mut self, node: &Real, root: &PolynomialRoot, forms: &[&Rc<Form>]) -> Work<Form> {
        let key = RootKey { coefficients: forms.iter().map(|&form| form.clone()).collect(), index: root.index };
        if let Some(known) = self.polynomial_roots.get(&key) {
            return Ok(known.clone());
        }

        // The equation is the derivative of which this is a simple root, and the only root in the bracket.
        let bracket = root.bracket();
        let mut equation = Vec::new();
        for (power, form) in forms[bracket.order as usize..].iter().enumerate() {
            let multiplier = Poly::integer(Bracket::multiplier(bracket.order, power));
            equation.push(self.product(form, &multiplier.into())?);
        }

        let form = match self.in_radicals(node, &bracket, &equation)? {
            Some(form) => form,
            None => self.adjoin_root(node, &bracket, &equation)?,
        };
        self.polynomial_roots.insert(key, form.clone());
        Ok(form)
    }

    /// The root, if its equation is at most quadratic or has two terms, or if the root itself is rational or quadratic.
    fn in_radicals(&mut self, node: &Real, bracket: &Bracket, equation: &[Form]) -> Work<Option<Form>> {
        if equation.len() <= 3 {
            return self.solve_quadratic(equation, bracket.slope).map(Some);
        }

        let coefficients = self.without_divisors(equation)?;
        for degree in [1, 2] {
            if let Some(candidate) = self.guess_value(node, degree, &coefficients)?
                && self.is_root_in(&candidate, &coefficients, bracket)?
            {
                return Ok(Some(candidate.into()));
            }
        }

        match equation {
            [constant, middle @ .., leading] if middle.iter().all(|form| form.numerator.is_zero()) => {
                let degree = middle.len() as u32 + 1;
                let sign = self.sign_of_nonzero_value(node)?;
                let power = self.quotient(constant, leading)?.negated();
                let power_of_size = power.negated_if(sign.is_lt() && degree % 2 == 1);
                let size = self.form_root(&power_of_size, Ordering::Greater, degree)?;
                Ok(Some(size.negated_if(sign.is_lt())))
            }
            _ => Ok(None),
        }
    }

    /// The simple root of an equation of degree 1 or 2 at which it has this slope.
    ///
    /// At a root the derivative `2ax + b` is a square root of the discriminant, and the slope says which.
    fn solve_quadratic(&mut self, equation: &[Form], slope: Ordering) -> Work<Form> {
        let [c, b, a] = equation else { return Ok(self.quotient(&equation[0], &equation[1])?.negated()) };
        let [twice_a, twice_c] = [a, c].map(|form| form.scaled(2));
        let b_square = self.product(b, b)?;
        let four_ac = self.product(&twice_a, &twice_c)?;
        let discriminant = self.difference(&b_square, &four_ac)?;
        let derivative = self.form_root(&discriminant, Ordering::Greater, 2)?.negated_if(slope.is_lt());
        let numerator = self.difference(&derivative, b)?;
        self.quotient(&numerator, &twice_a)
    }

    /// The equation times each distinct divisor of its coefficients. None is zero, so the roots are the same.
    fn without_divisors(&mut self, equation: &[Form]) -> Work<Univariate> {
        let mut divisors: Vec<&Poly> = Vec::new();
        for divisor in equation.iter().filter_map(|form| form.divisor.as_ref()) {
            if !divisors.contains(&divisor) {
                divisors.push(divisor);
            }
        }

        let mut cleared = |form: &Form| {
            let mut others = divisors.iter().filter(|&&divisor| Some(divisor) != form.divisor.as_ref());
            others.try_fold(form.numerator.clone(), |product, divisor| self.mul(&product, divisor))
        };
        equation.iter().map(&mut cleared).collect()
    }

    /// A number of degree 1 or 2 over the rationals that agrees with `node` to many bits. It is sought among those that
    /// are about as long as the coefficients of `sources`. The caller must prove that the two are equal.
    fn guess_value(&mut self, node: &Real, degree: u64, sources: &[Poly]) -> Work<Option<Poly>> {
        let size = |x: &Poly| x.coefficient_bits() + x.denominator.bits();
        let coefficient_bits = sources.iter().map(size).max().unwrap_or(0);
        let bits = ((degree + 1) * (coefficient_bits + 8) + 2 * GUESS_MARGIN).min(MAX_GUESSED_BITS);
        self.spend(((degree + 1).pow(2) * bits) as f64 * product_effort(bits, bits))?;

        let powers: Vec<Real> = (0..=degree).map(|power| node.pow(power as i64)).collect();
        let relation = self.integer_relation(&powers, bits)?;
        let length = relation.iter().map(BigInt::bits).max().unwrap_or(0);
        if (degree + 1) * length + GUESS_MARGIN > bits || relation[degree as usize].is_zero() {
            return Ok(None);
        }

        // The sign of the derivative `2ax + b` tells a quadratic's two roots apart.
        let slope = match &relation[..] {
            [c, b, a] if (b * b - a * c * 4u32).is_positive() => {
                (a * self.measure(node, bits)? * 2u32 + (b << bits)).cmp(&BigInt::ZERO)
            }
            [_, _] => Ordering::Greater,
            _ => return Ok(None),
        };
        let relation: Vec<Form> = relation.into_iter().map(|n| Poly::integer(n).into()).collect();
        Ok(Some(self.solve_quadratic(&relation, slope)?.numerator))
    }

    /// Whether `candidate` is the bracket's root. A bracket holds one root of the equation, and its ends are none.
    fn is_root_in(&mut self, candidate: &Poly, equation: &[Poly], bracket: &Bracket) -> Work<bool> {
        let value = self.evaluated(equation, candidate)?;
        if !self.vanishes(&value)? {
            return Ok(false);
        }

        integer::check_size(bracket.exponent.unsigned_abs())?;
        let unit_numerator = BigInt::one() << bracket.exponent.max(0);
        let unit_denominator = BigInt::one() << (-bracket.exponent).max(0);
        let mut sides = Vec::new();
        for end in &bracket.ends {
            let end = Poly::integer(end.clone()).scaled(&unit_numerator, &unit_denominator);
            let offset = self.sub(candidate, &end)?;
            sides.push(self.sign_of_nonzero(&offset)?);
        }
        Ok(sides == [Ordering::Greater, Ordering::Less])
    }

    /// The form `θ / scale` of the root, for a base that is made unless one with this `θ` is there already.
    fn adjoin_root(&mut self, node: &Real, bracket: &Bracket, equation: &[Form]) -> Work<Form> {
        let cleared = self.without_divisors(equation)?;
        let monic = self.monic_equation(&cleared)?;
        let ScaledEquation { lower, scale } = self.with_positive_integral_root(monic, node)?;
        let theta = self.value(&scale) * node;
        let degree = lower.len() as u32;

        // It may be there already, as it is when an even polynomial has given its negative.
        let enclosure = self.enclosure_of(&theta)?;
        for known in (0..self.nested.len()).map(Base::nested) {
            if self.extension_degree(known) == Some(degree) && self.enclosure_of_root(known)?.overlaps(enclosure) {
                let candidate = self.quotient(&Poly::root_of(known, degree).into(), &scale.clone().into())?;
                if candidate.divisor.is_none() && self.is_root_in(&candidate.numerator, &cleared, bracket)? {
                    return Ok(candidate);
                }
            }
        }

        let base = Base::nested(self.nested.len());
        self.nested.push(Nested {
            radicand: Rc::new(highest_power(base, lower)?),
            value: theta,
            subfield: None,
            extension_degree: Some(degree),
        });
        self.quotient(&Poly::root_of(base, degree).into(), &scale.into())
    }

    /// Divides an equation by its leading coefficient `a`, or if that has no short inverse, scales the root by it.
    fn monic_equation(&mut self, equation: &[Poly]) -> Work<ScaledEquation> {
        let mut lower = equation.iter().map(|x| self.refreshed(x.clone())).collect::<Work<Vec<_>>>()?;
        let leading = lower.pop().ok_or(Halt::TooLarge)?;
        match self.inverse(&leading)? {
            Some(inverse) => {
                let lower = lower.iter().map(|x| self.mul(x, &inverse)).collect::<Work<_>>()?;
                Ok(ScaledEquation { lower, scale: Poly::integer(1) })
            }
            None => {
                // `a x` is a root of the equation whose coefficient of each power `i` is multiplied by `a^(d - 1 - i)`.
                let last = lower.len() - 1;
                self.scale_roots(&mut lower[..last], &leading)?;
                Ok(ScaledEquation { lower, scale: leading })
            }
        }
    }

    /// Scales the root `node` further, by an integer. A base must be positive, and its radicand may have no
    /// denominator.
    fn with_positive_integral_root(&mut self, equation: ScaledEquation, node: &Real) -> Work<ScaledEquation> {
        let ScaledEquation { mut lower, scale } = equation;
        let mut factor = least_integral_scale(&lower);
        if self.sign_of_nonzero(&scale)? != self.sign_of_nonzero_value(node)? {
            factor = -factor;
        }
        self.scale_roots(&mut lower, &Poly::integer(factor.clone()))?;
        if lower.iter().any(|coefficient| !coefficient.denominator.is_one()) {
            return Err(Halt::TooLarge);
        }
        Ok(ScaledEquation { lower, scale: scale.scaled(&factor, &BigInt::one()) })
    }

    /// Multiplies the roots of a monic equation, given without its leading term, by `factor`.
    fn scale_roots(&mut self, lower: &mut [Poly], factor: &Poly) -> Work<()> {
        let mut power = Poly::integer(1);
        for coefficient in lower.iter_mut().rev() {
            power = self.mul(&power, factor)?;
            *coefficient = self.mul(coefficient, &power)?;
        }
        Ok(())
    }

    /// The monic equation of an adjoined root.
    pub(super) fn equation_of(&self, base: Base, degree: u32) -> Univariate {
        let lower = self.nested[base.index()].radicand.by_powers_of(base, degree.into());
        lower.into_iter().map(Poly::negated).chain([Poly::integer(1)]).collect()
    }

    fn enclosure_of_root(&mut self, base: Base) -> Work<Enclosure> {
        self.enclosure_of(&self.nested[base.index()].value.clone())
    }

    /// The equation of an adjoined root, with those of its other roots divided out that occur in `x`, or whose
    /// negatives do. What is symmetric in the roots then vanishes at once.
    ///
    /// Enclosures show that each is another root than those before it. So each division is exact, and leaves this root.
    /// `base` is the greatest in `x`, so the coefficients still hold only lesser ones.
    pub(super) fn deflated_equation(&mut self, base: Base, degree: u32, x: &Poly) -> Work<Univariate> {
        let whole = self.equation_of(base, degree);
        let mirrored = with_roots_negated(&whole);
        let mut equation = whole.clone();
        let mut taken = vec![self.enclosure_of_root(base)?];

        let is_other_root = |other: &Base| *other != base && self.extension_degree(*other) == Some(degree);
        let others: BTreeSet<Base> = x.powers().map(|power| power.base).filter(is_other_root).collect();
        for other in others {
            let root = Poly::root_of(other, degree);
            let enclosure = self.enclosure_of_root(other)?;
            let own_equation = self.equation_of(other, degree);
            let itself_or_negative = [(&whole, root.clone(), enclosure), (&mirrored, root.negated(), -enclosure)];
            for (wanted, root, enclosure) in itself_or_negative {
                if own_equation == *wanted && !taken.iter().any(|earlier| earlier.overlaps(enclosure)) {
                    let linear_factor = [root.negated(), Poly::integer(1)];
                    equation = self.pseudo_divide(equation, &linear_factor, true)?.quotient;
                    taken.push(enclosure);
                }
            }
        }
        Ok(equation)
    }
}

/// `θ^d` in the lower powers of `θ`, from the coefficients of its monic equation. `base` is greater than all of theirs.
fn highest_power(base: Base, lower: Univariate) -> Work<Poly> {
    let degree = lower.len() as u64;
    let mut terms = Vec::new();
    for (exponent, coefficient) in (0..).zip(lower) {
        let power = fractional_power(base, exponent, degree)?;
        let moved_across = |(monomial, c): Term| (monomial.into_iter().chain(power).collect(), -c);
        terms.extend(coefficient.terms.into_iter().map(moved_across));
    }
    Ok(Poly::collect(terms, BigInt::one()))
}

/// The monic equation whose roots are the negatives of this one's.
fn with_roots_negated(equation: &[Poly]) -> Univariate {
    let mirror = |(coefficient, from_top): (&Poly, usize)| match from_top % 2 {
        0 => coefficient.clone(),
        _ => coefficient.clone().negated(),
    };
    equation.iter().zip((0..equation.len()).rev()).map(mirror).collect()
}

/// An integer, small in small primes, by which the roots of a monic equation can be multiplied to clear its denominators.
fn least_integral_scale(lower: &[Poly]) -> BigInt {
    // The `k`-th of these, from 1, is multiplied by the `k`-th power of the scale.
    let mut denominators: Vec<BigInt> = lower.iter().rev().map(|x| x.denominator.clone()).collect();
    let mut scale = BigInt::one();
    for prime in [2, 3, 5, 7, 11, 13].map(BigInt::from) {
        let needs = (1..).zip(&mut denominators).map(|(power, below)| remove_factor(below, &prime).div_ceil(power));
        let exponent = needs.max().unwrap_or(0);
        scale *= prime.pow(exponent as u32);
    }
    scale * denominators.iter().fold(BigInt::one(), |all, denominator| all.lcm(denominator))
}
