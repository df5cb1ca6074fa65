//! The analyzer's own DAG. Where the program's DAG is known, this is the same, node for node.
//! Where it is not, an opaque term stands for it, with bounds.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::quantity::{Parameter, Quantity};
use crate::check::program::NodeId;
use crate::real::{Enclosure, Operator, Real, integer};

/// A term's operands have lower numbers than it has.
pub(super) type TermId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Known {
    Leaf(Rc<BigInt>),
    Binary(Operator, [TermId; 2]),
    Root(u32, [TermId; 1]),
}

pub(super) enum Shape {
    Known(Known),
    /// Some expression made from `parts` and at most so many other nodes, of which so many are roots.
    Opaque {
        parts: Vec<TermId>,
        counts: Counts,
        role: Role,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Plain,
    Argument(Parameter),
    /// A variable at the start of some round of a loop, by its index among that loop's parts.
    Carried(usize),
}

#[derive(Clone, PartialEq)]
pub(super) struct Counts {
    pub roots: Quantity,
    pub nodes: Quantity,
}

impl Counts {
    pub const NONE: Counts = Counts { roots: Quantity::ZERO, nodes: Quantity::ZERO };

    pub fn plus(&self, other: &Counts) -> Counts {
        Counts { roots: self.roots.plus(&other.roots), nodes: self.nodes.plus(&other.nodes) }
    }

    pub fn map(&self, change: impl Fn(&Quantity) -> Quantity) -> Counts {
        Counts { roots: change(&self.roots), nodes: change(&self.nodes) }
    }
}

/// The height, degree and bits: the figures that are maxima, not counts.
pub(super) type Peaks = [Quantity; 3];
pub(super) const NO_PEAKS: Peaks = [Quantity::ZERO, Quantity::ONE, Quantity::ONE];

pub(super) struct Term {
    pub shape: Shape,
    pub peaks: Peaks,
    /// Whether it has no opaque part.
    pub is_exact: bool,
    pub enclosure: Enclosure,
    /// How many of the enclosing loops it may change with. In a deeper loop it is the same node in every round.
    pub level: u32,
    /// A loop that has put a new root into it in every round.
    pub grown_by: Option<NodeId>,
}

impl Term {
    pub fn operands(&self) -> &[TermId] {
        match &self.shape {
            Shape::Known(Known::Leaf(_)) => &[],
            Shape::Known(Known::Binary(_, operands)) => operands,
            Shape::Known(Known::Root(_, operand)) => operand,
            Shape::Opaque { parts, .. } => parts,
        }
    }

    /// What it counts for, apart from its operands.
    pub fn own_counts(&self) -> Counts {
        match &self.shape {
            Shape::Known(known) => {
                Counts { roots: u64::from(matches!(known, Known::Root(..))).into(), nodes: Quantity::ONE }
            }
            Shape::Opaque { counts, .. } => counts.clone(),
        }
    }

    pub fn role(&self) -> Role {
        if let Shape::Opaque { role, .. } = self.shape { role } else { Role::Plain }
    }
}

#[derive(Default)]
pub(super) struct Terms {
    all: Vec<Term>,
    known: FxHashMap<Known, TermId>,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;
    fn index(&self, id: TermId) -> &Term {
        &self.all[id]
    }
}

impl Terms {
    pub fn peaks_of(&self, terms: &[TermId]) -> Peaks {
        let higher = |all: Peaks, next: &Peaks| std::array::from_fn(|i| all[i].max(&next[i]));
        terms.split_first().map_or(NO_PEAKS, |(&first, rest)| {
            rest.iter().fold(self[first].peaks.clone(), |all, &term| higher(all, &self[term].peaks))
        })
    }

    fn push(&mut self, shape: Shape, peaks: Peaks, enclosure: Enclosure, level: u32) -> TermId {
        let mut term =
            Term { is_exact: matches!(shape, Shape::Known(_)), shape, peaks, enclosure, level, grown_by: None };
        let operands = || term.operands().iter().map(|&operand| &self[operand]);
        (term.is_exact, term.level, term.grown_by) = (
            term.is_exact && operands().all(|operand| operand.is_exact),
            operands().map(|operand| operand.level).fold(level, u32::max),
            operands().find_map(|operand| operand.grown_by),
        );
        self.all.push(term);
        self.all.len() - 1
    }

    fn intern(&mut self, known: Known) -> TermId {
        if let Some(&id) = self.known.get(&known) {
            return id;
        }
        let above = |[height, degree, bits]: Peaks, least_degree: u32| {
            [height.plus(&Quantity::ONE), degree.max(&u64::from(least_degree).into()), bits]
        };
        let (peaks, enclosure) = match &known {
            Known::Leaf(n) => {
                let enclosure =
                    n.to_i64().map_or_else(|| Real::from_shared(n.clone()).enclosure(), Enclosure::of_integer);
                ([Quantity::ZERO, Quantity::ONE, n.bits().max(1).into()], enclosure)
            }
            Known::Binary(op, operands) => {
                (above(self.peaks_of(operands), 1), op.apply(self[operands[0]].enclosure, self[operands[1]].enclosure))
            }
            Known::Root(degree, operand) => {
                (above(self.peaks_of(operand), *degree), self[operand[0]].enclosure.root(*degree))
            }
        };
        let id = self.push(Shape::Known(known.clone()), peaks, enclosure, 0);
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

    /// A new unknown value. It is never taken to be the same as another.
    pub fn opaque(&mut self, parts: Vec<TermId>, peaks: Peaks, counts: Counts, role: Role, level: u32) -> TermId {
        self.push(Shape::Opaque { parts, counts, role }, peaks, Enclosure::UNKNOWN, level)
    }

    /// Any one of `parts`, or all of them.
    pub fn union(&mut self, parts: Vec<TermId>, level: u32) -> TermId {
        let peaks = self.peaks_of(&parts);
        self.opaque(parts, peaks, Counts::NONE, Role::Plain, level)
    }

    pub fn mark_grown(&mut self, term: TermId, by: NodeId) {
        self.all[term].grown_by = Some(by);
    }

    /// The terms that `roots` reach, in order, without going below those for which `enters` fails.
    pub fn reachable(&self, roots: &[TermId], enters: impl Fn(&Term) -> bool) -> Vec<TermId> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(term) = pending.pop() {
            if seen.insert(term) && enters(&self[term]) {
                pending.extend(self[term].operands());
            }
        }
        let mut all: Vec<TermId> = seen.into_iter().collect();
        all.sort_unstable();
        all
    }

    /// The distinct roots and nodes below each group of terms. One pass over the DAG serves 64 groups.
    pub fn count(&self, groups: &[Vec<TermId>]) -> Vec<Counts> {
        let order = self.reachable(&groups.concat(), |_| true);
        let place = |term: &TermId| order.binary_search(term).unwrap_or(0);
        let (mut operands, mut ends) = (Vec::new(), vec![0]);
        for &term in &order {
            operands.extend(self[term].operands().iter().map(place));
            ends.push(operands.len());
        }
        let own: Vec<Counts> = order.iter().map(|&term| self[term].own_counts()).collect();
        let (mut results, mut masks) = (Vec::new(), vec![0u64; order.len()]);
        for batch in groups.chunks(64) {
            batch
                .iter()
                .enumerate()
                .for_each(|(bit, group)| group.iter().for_each(|term| masks[place(term)] |= 1 << bit));
            let (mut roots, mut nodes) = (Tally::new(batch.len()), Tally::new(batch.len()));
            for index in (0..batch.iter().flatten().max().map_or(0, |last| place(last) + 1)).rev() {
                let mask = std::mem::take(&mut masks[index]);
                if mask != 0 {
                    operands[ends[index]..ends[index + 1]].iter().for_each(|&operand| masks[operand] |= mask);
                    roots.add(mask, &own[index].roots);
                    nodes.add(mask, &own[index].nodes);
                }
            }
            results
                .extend(roots.finish().into_iter().zip(nodes.finish()).map(|(roots, nodes)| Counts { roots, nodes }));
        }
        results
    }

    /// The value of a small constant without roots, in lowest terms.
    pub fn fraction(&self, term: TermId, depth: u32) -> Option<(BigInt, BigInt)> {
        let (op, [a, b]) = match &self[term].shape {
            Shape::Known(Known::Leaf(n)) if n.bits() < 256 => return Some(((**n).clone(), 1.into())),
            Shape::Known(Known::Binary(op, operands)) => (op, *operands),
            _ => return None,
        };
        let ((p, q), (r, s)) = (self.fraction(a, depth.checked_sub(1)?)?, self.fraction(b, depth - 1)?);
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
        let is_small = self[term].is_exact && self[term].peaks[0].number().is_some_and(|height| height < limit as f64);
        let mut built = FxHashMap::<TermId, Real>::default();
        for id in Some(self.reachable(is_small.then_some(&[term])?, |_| true)).filter(|all| all.len() <= limit)? {
            let Shape::Known(known) = &self[id].shape else { return None };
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

/// Up to 64 sums, each of which takes the amounts whose masks have its bit.
struct Tally {
    sums: Vec<Quantity>,
    /// A run of plain numbers with one mask, not yet handed out. Neighbours in a DAG mostly share their mask.
    pending: (u64, f64),
    numbers: Vec<f64>,
}

impl Tally {
    fn new(size: usize) -> Tally {
        Tally { sums: vec![Quantity::ZERO; size], pending: (0, 0.0), numbers: vec![0.0; size] }
    }

    #[inline]
    fn add(&mut self, mask: u64, amount: &Quantity) {
        match *amount {
            Quantity::Number(0.0) => {}
            Quantity::Number(n) if n < 1e6 => {
                if mask != self.pending.0 {
                    self.hand_out(mask);
                }
                self.pending.1 += n;
            }
            _ => self
                .sums
                .iter_mut()
                .enumerate()
                .filter(|(bit, _)| mask >> bit & 1 == 1)
                .for_each(|(_, sum)| *sum = sum.plus(amount)),
        }
    }

    fn hand_out(&mut self, next_mask: u64) {
        let (mut mask, amount) = std::mem::replace(&mut self.pending, (next_mask, 0.0));
        while mask != 0 {
            self.numbers[mask.trailing_zeros() as usize] += amount;
            mask &= mask - 1;
        }
    }

    fn finish(mut self) -> Vec<Quantity> {
        self.hand_out(0);
        self.sums.iter().zip(self.numbers).map(|(sum, number)| sum.plus(&Quantity::Number(number))).collect()
    }
}
