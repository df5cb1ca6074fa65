//! The field that the roots seen so far generate: its bases, what is known about them, and the effort that is left.
//!
//! Bases are only ever added, and each keeps its value. So a polynomial means the same number for as long as its field
//! lives, even once some of its powers have a newer spelling.

use std::cell::Cell;
use std::rc::Rc;

use num_integer::Integer;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::coprime::CoprimeBase;
use super::cosines::Expansion;
use super::form::Form;
use super::halt::{Halt, Work};
use super::poly::{Base, Generator, Poly, Power};
use crate::real::{Budget, Real};

/// Inverses and dense products are remembered, up to this many of each, for operands up to this size.
const MAX_KEPT_RESULTS: usize = 2048;
pub(super) const MAX_KEPT_OPERAND_BYTES: usize = 4096;
/// Roots are sought only inside subfields of at most this degree.
const SMALL_DEGREE: u64 = 64;

/// The generators of a small subfield, one for each base, in order. With a nested base come those of its radicand.
pub(super) type Subfield = SmallVec<[Generator; 6]>;

/// Names a root of a polynomial.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct RootKey {
    pub coefficients: Vec<Rc<Form>>,
    /// Its place among the distinct real roots.
    pub index: u32,
}

/// A base that is no integer: the radicand of an adjoined radical, or `θ^d` for an adjoined root `θ` of an equation.
pub(super) struct Nested {
    /// What a whole power of the base equals. It is positive, and holds only lesser bases and the lower powers of `θ`.
    /// Its denominator is 1, which products rely on.
    pub radicand: Rc<Poly>,
    /// For balls to evaluate: the radicand, or `θ` itself.
    pub value: Real,
    /// The subfield that the radicand lies in, if it is small.
    pub subfield: Option<Subfield>,
    /// `d`, if the base is `θ^d`. Its exponents are then all multiples of `1/d`.
    pub extension_degree: Option<u32>,
}

pub(super) struct Field {
    /// Tells this field's forms from those that another left on a node.
    pub identity: u64,

    /// The integer bases and the nested ones, each by [`Base::index`].
    pub integers: CoprimeBase,
    pub nested: Vec<Nested>,
    pub has_cosines: bool,

    /// The nested bases of radicals, so that all the roots of one radicand are powers of one base.
    pub bases_by_radicand: FxHashMap<Rc<Poly>, Base>,
    /// How many splits of the coprime base `bases_by_radicand` accounts for.
    pub filed_at_split: usize,
    /// The radicals that have been found or adjoined, by radicand and degree.
    pub found_roots: FxHashMap<(Poly, u32), Poly>,
    /// Adjoined square roots that a tie has shown to lie in the field below them, with their values there.
    pub dependent_roots: FxHashMap<Power, Poly>,
    /// The roots of polynomials that have been found or adjoined.
    pub polynomial_roots: FxHashMap<RootKey, Form>,

    /// Cosines in the basis, by cosine and by whether it was asked for in a field of any size.
    pub expansions: FxHashMap<(Power, bool), Rc<Expansion>>,
    /// Inverses, with `None` for one that was given up.
    pub inverses: FxHashMap<Poly, Option<Poly>>,
    /// Products of dense polynomials, by their factors in order, each with a positive first coefficient.
    pub products: FxHashMap<[Poly; 2], Poly>,

    /// Whether forms are for a reader, who would sooner see a cosine as it was given than in a basis.
    pub is_for_show: bool,
    /// The precision at which the caller's balls are working.
    pub precision: u64,
    /// The effort that may still be spent, roughly in nanoseconds. It may fall below zero.
    pub allowance: f64,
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

    /// How many bases and roots it keeps.
    pub fn size(&self) -> usize {
        self.integers.len() + self.nested.len() + self.found_roots.len() + self.polynomial_roots.len()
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

    /// The generators of `x` and of their radicands, if they are all radicals and the field that they generate is
    /// small.
    pub fn subfield(&self, x: &Poly) -> Option<Subfield> {
        let mut subfield = Subfield::new();
        for power in x.powers() {
            if !self.is_radical(power.base) {
                return None;
            }
            if power.base.is_nested() {
                for &generator in self.nested[power.base.index()].subfield.as_ref()? {
                    include(&mut subfield, generator);
                }
            }
            include(&mut subfield, Generator { base: power.base, denominator: power.denominator.into() });
            if degree_bound(&subfield) > SMALL_DEGREE {
                return None;
            }
        }
        Some(subfield)
    }
}

fn include(subfield: &mut Subfield, generator: Generator) {
    match subfield.binary_search_by_key(&generator.base, |known| known.base) {
        Ok(place) => subfield[place].denominator = subfield[place].denominator.lcm(&generator.denominator),
        Err(place) => subfield.insert(place, generator),
    }
}

/// How many monomials the generators make. That is the subfield's degree if they are independent.
pub(super) fn degree_bound(subfield: &Subfield) -> u64 {
    subfield.iter().fold(1, |degree, generator| degree.saturating_mul(generator.denominator))
}

/// Caches a result. A table that is full starts afresh.
pub(super) fn remember<K: std::hash::Hash + Eq, V>(table: &mut FxHashMap<K, V>, key: K, value: V) {
    if table.len() == MAX_KEPT_RESULTS {
        table.clear();
    }
    table.insert(key, value);
}
