//! The analyzer's own DAG. Where the program's DAG is known, this is the same, node for node. Where it is not, an
//! opaque term stands for it, with bounds.
//!
//! A term stands for some Reals of a run, and keeps two promises about them:
//!
//! - its peaks bound the height, the degree and the bits of each;
//! - all their nodes lie in the terms that it reaches, each of which holds at most its own counts.
//!
//! So roots and nodes are bounded by adding up the terms reached, each once. For
//! `if c { sqrt(2) } else { 1 + sqrt(2) }` the term is a choice between two known terms. It has height 2, the larger of
//! theirs, and reaches the leaves 1 and 2, one root and one sum: 4 nodes. Two terms that prove to be the same node in a
//! run are counted twice, which is safe.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::quantity::{CarriedId, InputId, Measure, Quantity, Symbol};
use crate::real::{Enclosure, Kind, Operator, Real, Tape, integer};
use crate::syntax::source::Location;

pub(super) type TermId = usize;

/// A node whose operation is known. Its operands may still be opaque.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Known {
    Leaf(Rc<BigInt>),
    Binary(Operator, [TermId; 2]),
    Root(u32, [TermId; 1]),
}

pub(super) enum Form {
    Known(Known),
    /// Some expression made from `parts` and at most so many other nodes, of which so many are roots.
    Opaque {
        parts: Vec<TermId>,
        counts: Counts,
        role: Role,
    },
}

/// What an opaque term stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It may do any arithmetic on its parts.
    Computed,
    /// Each Real that it stands for is one of those that its parts stand for. It has no nodes of its own.
    Choice,
    /// The nodes of an argument.
    Input(InputId),
    /// The nodes that all the calls of the native declared here share, on the one value that is its part.
    Shared(Location),
    /// A leaf of a variable at the start of some round. It becomes a choice once the loop is solved.
    Carried(CarriedId),
}

/// Bounds on how many distinct nodes there are, and how many of them are roots.
#[derive(Clone, PartialEq)]
pub(super) struct Counts {
    pub roots: Quantity,
    pub nodes: Quantity,
}

impl Counts {
    pub const NONE: Counts = Counts { roots: Quantity::ZERO, nodes: Quantity::ZERO };
    pub const ONE_ROOT: Counts = Counts { roots: Quantity::ONE, nodes: Quantity::ONE };

    pub fn without_roots(nodes: Quantity) -> Counts {
        Counts { roots: Quantity::ZERO, nodes }
    }

    pub fn plus(&self, other: &Counts) -> Counts {
        Counts { roots: self.roots.plus(&other.roots), nodes: self.nodes.plus(&other.nodes) }
    }

    pub fn map(&self, change: impl Fn(&Quantity) -> Quantity) -> Counts {
        Counts { roots: change(&self.roots), nodes: change(&self.nodes) }
    }
}

/// Bounds on the figures that are maxima, not counts.
#[derive(Clone)]
pub(super) struct Peaks {
    pub height: Quantity,
    /// The largest degree of a root, or 1.
    pub degree: Quantity,
    /// The largest bit length of a leaf, at least 1.
    pub bits: Quantity,
}

impl Peaks {
    /// The least that any Real has.
    pub const LEAST: Peaks = Peaks { height: Quantity::ZERO, degree: Quantity::ONE, bits: Quantity::ONE };

    pub fn from_fn(figure: impl Fn(Measure) -> Quantity) -> Peaks {
        Peaks { height: figure(Measure::Height), degree: figure(Measure::Degree), bits: figure(Measure::Bits) }
    }

    pub fn map(&self, change: impl Fn(&Quantity) -> Quantity) -> Peaks {
        Peaks { height: change(&self.height), degree: change(&self.degree), bits: change(&self.bits) }
    }

    fn max(&self, other: &Peaks) -> Peaks {
        Peaks {
            height: self.height.max(&other.height),
            degree: self.degree.max(&other.degree),
            bits: self.bits.max(&other.bits),
        }
    }

    /// Those of a node on operands that have these. `degree` is its own, or 1 if it is no root.
    pub fn one_above(self, degree: &Quantity) -> Peaks {
        Peaks { height: self.height.plus(&Quantity::ONE), degree: self.degree.max(degree), bits: self.bits }
    }
}

pub(super) struct Term {
    pub form: Form,
    pub peaks: Peaks,
    /// Whether it has no opaque part.
    pub is_exact: bool,
    /// An interval round its value. That of an opaque term says nothing.
    pub enclosure: Enclosure,
    /// How many of the enclosing loops it may change with. In a deeper loop it is the same node in every round.
    pub level: u32,
    /// A second bound on the roots of any one Real that it stands for. It counts shared roots again, but of a choice it
    /// takes only the dearest part. It is infinite where nothing is known.
    pub roots_of_one: f64,
}

impl Term {
    pub fn operands(&self) -> &[TermId] {
        match &self.form {
            Form::Known(Known::Leaf(_)) => &[],
            Form::Known(Known::Binary(_, operands)) => operands,
            Form::Known(Known::Root(_, operand)) => operand,
            Form::Opaque { parts, .. } => parts,
        }
    }

    pub fn role(&self) -> Role {
        if let Form::Opaque { role, .. } = self.form { role } else { Role::Computed }
    }
}

#[derive(Default)]
pub(super) struct Terms {
    all: Vec<Term>,
    /// Known terms are hash-consed, as the nodes of a run are.
    known: FxHashMap<Known, TermId>,
    /// The terms of [`Role::Shared`], by their native and their source.
    shared: FxHashMap<(Location, TermId), TermId>,
    /// For each carried leaf whose loop has been solved, bounds on its kept measures over all rounds.
    totals: Vec<Option<[Quantity; Measure::KEPT.len()]>>,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;
    fn index(&self, id: TermId) -> &Term {
        &self.all[id]
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn peaks_of(&self, terms: &[TermId]) -> Peaks {
        let Some((&first, rest)) = terms.split_first() else { return Peaks::LEAST };
        rest.iter().fold(self[first].peaks.clone(), |all, &term| all.max(&self[term].peaks))
    }

    /// The level is taken as given.
    fn push(&mut self, form: Form, peaks: Peaks, enclosure: Enclosure, level: u32) -> TermId {
        let roots_of = |term: &TermId| self[*term].roots_of_one;
        let roots_of_one = match &form {
            Form::Known(Known::Leaf(_)) => 0.0,
            Form::Known(Known::Binary(_, [a, b])) => roots_of(a) + if a == b { 0.0 } else { roots_of(b) },
            Form::Known(Known::Root(_, [a])) => roots_of(a) + 1.0,
            Form::Opaque { parts, role: Role::Choice, .. } => parts.iter().map(roots_of).fold(0.0, f64::max),
            Form::Opaque { parts, counts, role: Role::Computed } if parts.is_empty() => {
                counts.roots.number().unwrap_or(f64::INFINITY)
            }
            Form::Opaque { .. } => f64::INFINITY,
        };
        let mut term = Term { is_exact: false, form, peaks, enclosure, level, roots_of_one };
        term.is_exact =
            matches!(term.form, Form::Known(_)) && term.operands().iter().all(|&operand| self[operand].is_exact);
        self.all.push(term);
        self.all.len() - 1
    }

    pub fn level_of(&self, terms: &[TermId]) -> u32 {
        terms.iter().map(|&term| self[term].level).max().unwrap_or(0)
    }

    fn intern(&mut self, known: Known) -> TermId {
        if let Some(&id) = self.known.get(&known) {
            return id;
        }

        let (peaks, enclosure) = match &known {
            Known::Leaf(n) => {
                let enclosure =
                    n.to_i64().map_or_else(|| Real::from_shared(n.clone()).enclosure(), Enclosure::of_integer);
                (Peaks { bits: n.bits().max(1).into(), ..Peaks::LEAST }, enclosure)
            }
            &Known::Binary(op, [a, b]) => {
                let peaks = self.peaks_of(&[a, b]).one_above(&Quantity::ONE);
                (peaks, op.apply(self[a].enclosure, self[b].enclosure))
            }
            &Known::Root(degree, [a]) => {
                let peaks = self.peaks_of(&[a]).one_above(&u64::from(degree).into());
                (peaks, self[a].enclosure.root(degree))
            }
        };

        let id = self.push(Form::Known(known.clone()), peaks, enclosure, 0);
        self.all[id].level = self.level_of(self[id].operands());
        self.known.insert(known, id);
        id
    }

    pub fn leaf(&mut self, n: impl Into<Rc<BigInt>>) -> TermId {
        self.intern(Known::Leaf(n.into()))
    }

    pub fn small(&mut self, n: i64) -> TermId {
        self.leaf(BigInt::from(n))
    }

    pub fn binary(&mut self, op: Operator, a: TermId, b: TermId) -> TermId {
        self.intern(Known::Binary(op, [a, b]))
    }

    pub fn root(&mut self, degree: u32, a: TermId) -> TermId {
        self.intern(Known::Root(degree, [a]))
    }

    /// The term of a number that is at hand.
    pub fn of_real(&mut self, x: &Real) -> TermId {
        let Ok(terms) = Tape::whole([x]).fold(|step, operands: &[&TermId]| {
            Ok::<_, std::convert::Infallible>(match step.node.kind() {
                Kind::Small(n) => self.small(*n),
                Kind::Big(n) => self.leaf(n.clone()),
                Kind::Binary(op, ..) => self.binary(*op, *operands[0], *operands[1]),
                Kind::Root(degree, _) => self.root(*degree, *operands[0]),
                kind @ (Kind::Cosine(_) | Kind::PolynomialRoot(_)) => {
                    let parts: Vec<TermId> = operands.iter().map(|&&operand| operand).collect();
                    let Peaks { height, degree, bits } = self.peaks_of(&parts);
                    let height = height.plus(&u64::from(!parts.is_empty()).into());
                    let degree = degree.max(&u64::from(kind.root_degree().unwrap_or(1)).into());
                    self.opaque(parts, Peaks { height, degree, bits }, Counts::ONE_ROOT, Role::Computed, 0)
                }
            })
        });
        terms[0]
    }

    /// A new unknown value. It is never taken to be the same as another.
    pub fn opaque(&mut self, parts: Vec<TermId>, peaks: Peaks, counts: Counts, role: Role, level: u32) -> TermId {
        let level = level.max(self.level_of(&parts));
        self.push(Form::Opaque { parts, counts, role }, peaks, Enclosure::UNKNOWN, level)
    }

    /// Any one of `parts`, or all of them.
    pub fn choice(&mut self, parts: Vec<TermId>, level: u32) -> TermId {
        let peaks = self.peaks_of(&parts);
        self.opaque(parts, peaks, Counts::NONE, Role::Choice, level)
    }

    /// Some nodes, for other terms to be made of. It is no value itself, and so has no peaks.
    pub fn nodes(&mut self, parts: Vec<TermId>, counts: Counts, level: u32) -> TermId {
        self.opaque(parts, Peaks::LEAST, counts, Role::Computed, level)
    }

    /// A value with these peaks, among the nodes that `nodes` stands for.
    pub fn among(&mut self, nodes: TermId, peaks: Peaks, level: u32) -> TermId {
        self.opaque(vec![nodes], peaks, Counts::NONE, Role::Computed, level)
    }

    /// The nodes that every call of one native on `source` draws from. They count once, however many calls there are.
    pub fn shared(&mut self, native: Location, source: TermId, counts: Counts) -> TermId {
        if let Some(&known) = self.shared.get(&(native, source)) {
            return known;
        }
        let term = self.opaque(vec![source], Peaks::LEAST, counts, Role::Shared(native), 0);
        self.shared.insert((native, source), term);
        term
    }

    /// A term from inside a solved loop, as seen from `level` outside it. The loop is over, so it no longer varies with
    /// it.
    pub fn escaped(&mut self, inner: TermId, level: u32) -> TermId {
        let peaks = self[inner].peaks.map(|peak| self.resolved(peak));
        let form = Form::Opaque { parts: vec![inner], counts: Counts::NONE, role: Role::Choice };
        self.push(form, peaks, Enclosure::UNKNOWN, level)
    }

    /// Numbers for `count` more carried leaves. Gives the first.
    pub fn reserve_leaves(&mut self, count: usize) -> CarriedId {
        self.totals.resize(self.totals.len() + count, None);
        self.totals.len() - count
    }

    pub fn set_totals(&mut self, leaf: CarriedId, totals: [Quantity; Measure::KEPT.len()]) {
        self.totals[leaf] = Some(totals);
    }

    /// Makes a carried term a choice among the nodes of all rounds. All that was built on it inside the loop then holds
    /// for every round, without a second pass.
    pub fn settle(&mut self, carried: TermId, all_rounds: TermId) {
        self.all[carried].form = Form::Opaque { parts: vec![all_rounds], counts: Counts::NONE, role: Role::Choice };
    }

    /// A bound without the carried symbols of the loops that have been solved. The totals of an inner loop may hold the
    /// symbols of an outer one, so they are resolved in turn.
    pub fn resolved(&self, quantity: &Quantity) -> Quantity {
        let total = |symbol: &Symbol| match *symbol {
            Symbol::Carried(measure, leaf) => self.totals[leaf].as_ref().map(|totals| &totals[measure as usize]),
            _ => None,
        };
        if !quantity.mentions(&|symbol| total(symbol).is_some()) {
            return quantity.clone();
        }
        quantity.substituted(&|symbol| total(symbol).map(|total| crate::syntax::deeper(|| self.resolved(total))))
    }

    /// What a term counts for, apart from its operands.
    pub fn own_counts(&self, term: TermId) -> Counts {
        match &self[term].form {
            Form::Known(known) => {
                Counts { roots: u64::from(matches!(known, Known::Root(..))).into(), nodes: Quantity::ONE }
            }
            Form::Opaque { counts, .. } => counts.map(|count| self.resolved(count)),
        }
    }

    /// The terms that `roots` reach, each after its operands, without going below those for which `enters` fails.
    pub fn reachable(&self, roots: &[TermId], enters: impl Fn(TermId) -> bool) -> Vec<TermId> {
        let mut seen = FxHashSet::default();
        let mut order = Vec::new();
        let mut pending: Vec<(TermId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, has_operands_done)) = pending.pop() {
            if has_operands_done {
                order.push(term);
            } else if seen.insert(term) {
                pending.push((term, true));
                if enters(term) {
                    pending.extend(self[term].operands().iter().map(|&operand| (operand, false)));
                }
            }
        }
        order
    }

    /// The numerator and denominator of a constant without roots, in lowest terms, if it is at most `depth` high.
    pub fn fraction(&self, term: TermId, depth: u32) -> Option<(BigInt, BigInt)> {
        let (op, [a, b]) = match &self[term].form {
            Form::Known(Known::Leaf(n)) if n.bits() < 256 => return Some(((**n).clone(), 1.into())),
            Form::Known(Known::Binary(op, operands)) => (op, *operands),
            _ => return None,
        };
        let depth = depth.checked_sub(1)?;
        let (p, q) = self.fraction(a, depth)?;
        let (r, s) = self.fraction(b, depth)?;
        let (above, below) = match op {
            Operator::Add => (p * &s + r * &q, q * s),
            Operator::Sub => (p * &s - r * &q, q * s),
            Operator::Mul => (p * r, q * s),
            Operator::Div => (p * s, q * r),
        };
        let common = integer::gcd(&above, &below) * below.signum();
        (!common.is_zero()).then(|| (above / &common, below / common))
    }

    /// An exact term as a number, unless it has more than `limit` nodes.
    pub fn build(&self, term: TermId, limit: usize) -> Option<Real> {
        let is_low = self[term].peaks.height.number().is_some_and(|height| height < limit as f64);
        if !self[term].is_exact || !is_low {
            return None;
        }
        let order = self.reachable(&[term], |_| true);
        if order.len() > limit {
            return None;
        }

        let mut built = FxHashMap::<TermId, Real>::default();
        for id in order {
            let Form::Known(known) = &self[id].form else { return None };
            let value = match known {
                Known::Leaf(n) => Real::from_shared(n.clone()),
                Known::Binary(op, [a, b]) => Real::binary(*op, &built[a], &built[b]),
                Known::Root(degree, [a]) => built[a].root(*degree),
            };
            built.insert(id, value);
        }
        built.remove(&term)
    }
}
