//! The field that the roots seen so far generate, and its arithmetic.
//!
//! Every rewriting here is an identity between real numbers, whether or not the bases are independent. So a polynomial
//! that comes out empty is zero. Independence only decides how often a zero comes out empty.

use std::cell::Cell;
use std::rc::Rc;

use num_integer::Integer;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::coprime::CoprimeBase;
use super::cosines::Expansion;
use super::form::Form;
use super::halt::{Halt, Work};
use super::poly::{Base, Poly, Power};
use crate::real::{Budget, Real};

/// Inverses and dense products are remembered, up to this many of each, for operands up to this size.
const MAX_KEPT_RESULTS: usize = 2048;
pub(super) const MAX_KEPT_OPERAND_BYTES: usize = 4096;
/// Roots are sought only inside subfields of at most this degree.
const SMALL_DEGREE: u64 = 64;

/// Bases with the common denominators of their exponents, in order.
pub(super) type Span = SmallVec<[(Base, u64); 6]>;

/// A polynomial's coefficients, and the place of a root among its distinct real ones.
pub(super) type RootKey = (Vec<Rc<Form>>, u32);

/// A positive polynomial, with no rational content, whose roots have been adjoined.
pub(super) struct Nested {
    /// Its denominator is 1, which products rely on.
    pub radicand: Rc<Poly>,
    pub value: Real,
    /// The subfield that the radicand lies in, if it is small.
    pub span: Option<Span>,
    /// `d`, if this is the power `θ^d` of a root of a polynomial. Then `value` is `θ` itself.
    pub extension_degree: Option<u32>,
}

pub(super) struct Field {
    /// Tells this field's forms from those that another left on a node.
    pub identity: u64,
    pub integers: CoprimeBase,
    pub nested: Vec<Nested>,
    pub bases_by_radicand: FxHashMap<Rc<Poly>, Base>,
    /// How many splits of the coprime base `bases_by_radicand` accounts for.
    pub filed_at_split: usize,
    /// Roots that were found inside the field, by radicand and degree.
    pub found_roots: FxHashMap<(Poly, u32), Poly>,
    /// Adjoined square roots that a tie has shown to lie in the field below them, with their values there.
    pub dependent_roots: FxHashMap<Power, Poly>,
    pub polynomial_roots: FxHashMap<RootKey, Form>,
    pub has_cosines: bool,
    /// By cosine, and by whether it was asked for in a field of any size.
    pub expansions: FxHashMap<(Power, bool), Rc<Expansion>>,
    /// Whether forms are for a reader, who would sooner see a cosine as it was given than in a basis.
    pub is_for_show: bool,
    pub inverses: FxHashMap<Poly, Option<Poly>>,
    pub products: FxHashMap<[Poly; 2], Poly>,
    /// The effort that may still be spent.
    pub allowance: f64,
    /// The precision at which the caller's balls are working.
    pub precision: u64,
    effort_since_check: f64,
}

impl Field {
    pub fn new() -> Field {
        thread_local!(static COUNT: Cell<u64> = const { Cell::new(0) });
        COUNT.set(COUNT.get() + 1);
        Field {
            identity: COUNT.get(),
            integers: CoprimeBase::default(),
            nested: Vec::new(),
            bases_by_radicand: FxHashMap::default(),
            filed_at_split: 0,
            found_roots: FxHashMap::default(),
            dependent_roots: FxHashMap::default(),
            polynomial_roots: FxHashMap::default(),
            has_cosines: false,
            expansions: FxHashMap::default(),
            is_for_show: false,
            inverses: FxHashMap::default(),
            products: FxHashMap::default(),
            allowance: 0.0,
            precision: 128,
            effort_since_check: 0.0,
        }
    }

    /// Pays for work before it is done, so that what cannot be afforded costs nothing.
    pub fn spend(&mut self, effort: f64) -> Work<()> {
        if effort > self.allowance {
            return Err(Halt::Unfinished);
        }
        self.allowance -= effort;
        self.effort_since_check += effort;
        if self.effort_since_check > 1e6 {
            self.effort_since_check = 0.0;
            Budget::check()?;
        }
        Ok(())
    }

    /// The degree of its equation, if `base` stands for an adjoined root.
    pub fn extension_degree(&self, base: Base) -> Option<u32> {
        base.is_nested().then(|| self.nested[base.index()].extension_degree)?
    }

    pub fn has_only_radicals(&self) -> bool {
        !self.has_cosines && self.polynomial_roots.is_empty()
    }

    /// Whether the powers of `base` are plain radicals, which can have any exponent.
    pub fn is_radical(&self, base: Base) -> bool {
        base != Base::COSINE && self.extension_degree(base).is_none()
    }

    /// The bases of `x` and of their radicands, if the field that they generate is small.
    pub fn span(&self, x: &Poly) -> Option<Span> {
        let mut span = Span::new();
        for power in x.powers() {
            if !self.is_radical(power.base) {
                return None;
            }
            let below = if power.base.is_nested() { &self.nested[power.base.index()].span.as_ref()?[..] } else { &[] };
            for &(base, denominator) in below.iter().chain(&[(power.base, power.denominator.into())]) {
                match span.binary_search_by_key(&base, |entry| entry.0) {
                    Ok(place) => span[place].1 = span[place].1.lcm(&denominator),
                    Err(place) => span.insert(place, (base, denominator)),
                }
            }
            if span.iter().fold(1, |degree: u64, entry| degree.saturating_mul(entry.1)) > SMALL_DEGREE {
                return None;
            }
        }
        Some(span)
    }
}

pub(super) fn remember<K: std::hash::Hash + Eq, V>(table: &mut FxHashMap<K, V>, key: K, value: V) {
    if table.len() == MAX_KEPT_RESULTS {
        table.clear();
    }
    table.insert(key, value);
}
