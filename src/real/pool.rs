//! Hash-consing and reclamation: each thread keeps one node for each distinct expression that it still uses.
//!
//! The pool holds its nodes in the order they were built. A sweep goes from newest to oldest and drops those that
//! nothing else holds, so it frees a whole dead expression without recursion. Most sweeps look only at young nodes.
//!
//! An operation is looked up from its newest operand, which remembers its first user. Most nodes have one user, so most
//! look-ups need no hash table. A sweep renumbers the slots that it keeps, and so files those nodes again.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::Real;
use super::bracket::Bracket;
use super::cosine::Cosine;
use super::dag::{Kind, Node, Operator, PolynomialRoot};

const NODE_BYTES: usize = 80;
/// Young nodes are swept once they take this much, which keeps short-lived ones in cache.
const NURSERY_BYTES: usize = 1 << 20;
const NO_USER: u32 = u32::MAX;

/// Tells an operation from all others, for as long as its operands keep their slots.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    first_slot: u32,
    second_slot_or_degree: u32,
    /// An [`Operator`], or [`ROOT`].
    operation: u8,
}

const ROOT: u8 = 4;

impl Key {
    #[inline]
    fn binary(op: Operator, a: &Real, b: &Real) -> Key {
        Key { first_slot: a.0.slot.get(), second_slot_or_degree: b.0.slot.get(), operation: op as u8 }
    }

    #[inline]
    fn root(degree: u32, a: &Real) -> Key {
        Key { first_slot: a.0.slot.get(), second_slot_or_degree: degree, operation: ROOT }
    }
}

/// Slots by key. Old and young nodes are kept apart, so that a young sweep leaves the old table alone.
struct Table<K> {
    old: FxHashMap<K, u32>,
    young: FxHashMap<K, u32>,
}

impl<K> Default for Table<K> {
    fn default() -> Self {
        Table { old: FxHashMap::default(), young: FxHashMap::default() }
    }
}

impl<K: Hash + Eq> Table<K> {
    fn get(&self, key: &K) -> Option<u32> {
        self.young.get(key).or_else(|| self.old.get(key)).copied()
    }

    fn clear(&mut self, old_too: bool) {
        self.young.clear();
        if old_too {
            self.old = FxHashMap::default();
        }
    }
}

#[derive(Default)]
struct Pool {
    nodes: Vec<Real>,
    /// Nodes before this slot have survived a sweep.
    first_young: usize,
    /// Holds only the nodes that are not their newest operand's first user. Most nodes need no entry.
    operations: Table<Key>,
    small: Table<i64>,
    big: Table<Rc<BigInt>>,
    cosines: Table<Cosine>,
    polynomial_roots: Table<Vec<u32>>,
    young_bytes: usize,
    /// What the last full sweep kept, and what has been kept or cached since.
    settled_bytes: usize,
    promoted_bytes: usize,
    /// How many nodes have ever been made.
    built: u64,
}

thread_local! {
    static POOL: RefCell<Pool> = RefCell::default();
}

#[inline]
fn newest<'a>(a: &'a Real, b: &'a Real) -> &'a Real {
    if a.0.slot.get() >= b.0.slot.get() { a } else { b }
}

/// A node's key and newest operand, if it is an operation on one or two.
#[inline]
fn key_of(kind: &Kind) -> Option<(Key, &Real)> {
    match kind {
        Kind::Binary(op, a, b) => Some((Key::binary(*op, a, b), newest(a, b))),
        Kind::Root(degree, a) => Some((Key::root(*degree, a), a)),
        Kind::Small(_) | Kind::Big(_) | Kind::Cosine(_) | Kind::PolynomialRoot(_) => None,
    }
}

fn key_of_root(coefficients: &[Real], index: u32) -> Vec<u32> {
    coefficients.iter().map(|coefficient| coefficient.0.slot.get()).chain([index]).collect()
}

fn bytes_of(kind: &Kind) -> usize {
    match kind {
        Kind::Big(n) => NODE_BYTES + n.bits() as usize / 8,
        Kind::PolynomialRoot(root) => 3 * NODE_BYTES + 12 * root.coefficients.len(),
        _ => NODE_BYTES,
    }
}

impl Pool {
    #[inline]
    fn operation(&mut self, key: Key, newest: &Real, kind: impl FnOnce() -> Kind) -> Real {
        let slot = self.nodes.len() as u32;
        let first_user = newest.0.first_user.get();
        if first_user == NO_USER {
            newest.0.first_user.set(slot);
            return self.push(kind());
        }
        let candidate = &self.nodes[first_user as usize];
        if key_of(candidate.kind()).is_some_and(|(other, _)| other == key) {
            return candidate.clone();
        }

        // No user of `newest` is older than its first.
        let may_be_old = (first_user as usize) < self.first_young;
        let old = if may_be_old { self.operations.old.get(&key).copied() } else { None };
        match old.unwrap_or_else(|| *self.operations.young.entry(key).or_insert(slot)) {
            found if found == slot => self.push(kind()),
            found => self.nodes[found as usize].clone(),
        }
    }

    #[inline]
    fn push(&mut self, kind: Kind) -> Real {
        self.young_bytes += bytes_of(&kind);
        self.built += 1;
        let node = Real(Rc::new(Node::new(kind)));
        node.0.slot.set(self.nodes.len() as u32);
        self.nodes.push(node.clone());
        if self.young_bytes > NURSERY_BYTES {
            self.sweep();
        }
        node
    }

    #[cold]
    fn sweep(&mut self) {
        let full = self.promoted_bytes > self.settled_bytes.max(16 * NURSERY_BYTES);
        let from = if full { 0 } else { self.first_young };
        self.operations.clear(full);
        self.small.clear(full);
        self.big.clear(full);
        self.cosines.clear(full);
        self.polynomial_roots.clear(full);

        // Users come after their operands, so a node is looked at once all its dead users have let go of it.
        let mut survivors = Vec::new();
        for node in self.nodes.drain(from..).rev() {
            if let Some((_, newest)) = key_of(node.kind())
                && newest.0.first_user.get() as usize >= from
            {
                newest.0.first_user.set(NO_USER);
            }
            if Rc::strong_count(&node.0) > 1 {
                survivors.push(node);
            }
        }

        let kept: usize = survivors.iter().map(|node| bytes_of(node.kind())).sum();
        survivors.into_iter().rev().for_each(|node| self.promote(node));
        if full {
            self.settled_bytes = kept;
            self.promoted_bytes = 0;
        } else {
            self.promoted_bytes += kept;
        }
        self.first_young = self.nodes.len();
        self.young_bytes = 0;
    }

    /// Gives a survivor its new slot, and files it among the old. Its operands have their new slots already.
    fn promote(&mut self, node: Real) {
        let slot = self.nodes.len() as u32;
        node.0.slot.set(slot);
        match (node.kind(), key_of(node.kind())) {
            (_, Some((_, newest))) if newest.0.first_user.get() == NO_USER => newest.0.first_user.set(slot),
            (_, Some((key, _))) => drop(self.operations.old.insert(key, slot)),
            (Kind::Small(n), _) => drop(self.small.old.insert(*n, slot)),
            (Kind::Big(n), _) => drop(self.big.old.insert(n.clone(), slot)),
            (Kind::Cosine(cosine), _) => drop(self.cosines.old.insert(*cosine, slot)),
            (Kind::PolynomialRoot(root), _) => {
                self.polynomial_roots.old.insert(key_of_root(&root.coefficients, root.index), slot);
            }
            _ => {}
        }
        self.nodes.push(node);
    }
}

/// The node that `key` has in one of the pool's tables, which is made if there is none.
#[inline]
fn intern<K: Hash + Eq>(table: impl Fn(&mut Pool) -> &mut Table<K>, key: K, kind: impl FnOnce(&K) -> Kind) -> Real {
    POOL.with_borrow_mut(|pool| match table(pool).get(&key) {
        Some(slot) => pool.nodes[slot as usize].clone(),
        None => {
            let kind = kind(&key);
            let slot = pool.nodes.len() as u32;
            table(pool).young.insert(key, slot);
            pool.push(kind)
        }
    })
}

pub(super) fn small(n: i64) -> Real {
    intern(|pool| &mut pool.small, n, |&n| Kind::Small(n))
}

pub(super) fn big(n: Rc<BigInt>) -> Real {
    intern(|pool| &mut pool.big, n, |n| Kind::Big(n.clone()))
}

pub(super) fn cosine(cosine: Cosine) -> Real {
    intern(|pool| &mut pool.cosines, cosine, |&cosine| Kind::Cosine(cosine))
}

/// `bracket` must isolate the root that `index` names.
pub(super) fn polynomial_root(coefficients: &[Real], index: u32, bracket: Bracket) -> Real {
    let root = || PolynomialRoot { coefficients: coefficients.into(), index, bracket: bracket.into() };
    intern(|pool| &mut pool.polynomial_roots, key_of_root(coefficients, index), |_| Kind::PolynomialRoot(root().into()))
}

pub(super) fn binary(op: Operator, a: &Real, b: &Real) -> Real {
    let key = Key::binary(op, a, b);
    POOL.with_borrow_mut(|pool| pool.operation(key, newest(a, b), || Kind::Binary(op, a.clone(), b.clone())))
}

pub(super) fn root(degree: u32, a: &Real) -> Real {
    POOL.with_borrow_mut(|pool| pool.operation(Key::root(degree, a), a, || Kind::Root(degree, a.clone())))
}

/// Counts memory that was cached on a node, so that a sweep comes in time to free it.
pub(super) fn note_cached(bytes: usize) {
    POOL.with_borrow_mut(|pool| {
        pool.young_bytes += bytes;
        pool.promoted_bytes += bytes;
    });
}

/// How many nodes this thread has built, and how many it holds now.
pub(crate) fn census() -> (u64, usize) {
    POOL.with_borrow(|pool| (pool.built, pool.nodes.len()))
}
