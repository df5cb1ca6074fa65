//! Hash-consing and reclamation: each thread keeps one node for each distinct expression that it still uses.
//!
//! The pool holds its nodes in the order they were built. A sweep goes from newest to oldest and drops those that
//! nothing else holds, so it frees a whole dead expression without recursion. Most sweeps look only at young nodes.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::Real;
use super::dag::{Kind, Node, Operator};

const NODE_BYTES: usize = 80;
/// Young nodes are swept once they take this much, which keeps short-lived ones in cache.
const NURSERY_BYTES: usize = 1 << 20;
const NO_USER: u32 = u32::MAX;

/// Two operand slots and an operator, or a slot, a degree and `ROOT`.
type Key = (u32, u32, u8);
const ROOT: u8 = 4;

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
    young_bytes: usize,
    /// What the last full sweep kept, and what has been kept or cached since.
    settled_bytes: usize,
    promoted_bytes: usize,
    built: u64,
}

thread_local! {
    static POOL: RefCell<Pool> = RefCell::default();
}

#[inline]
fn newest<'a>(a: &'a Real, b: &'a Real) -> &'a Real {
    if a.0.slot.get() >= b.0.slot.get() { a } else { b }
}

/// A node's key and newest operand, unless it is a leaf.
#[inline]
fn key_of(kind: &Kind) -> Option<(Key, &Real)> {
    match kind {
        Kind::Binary(op, a, b) => Some(((a.0.slot.get(), b.0.slot.get(), *op as u8), newest(a, b))),
        Kind::Root(degree, a) => Some(((a.0.slot.get(), *degree, ROOT), a)),
        Kind::Small(_) | Kind::Big(_) => None,
    }
}

fn bytes_of(kind: &Kind) -> usize {
    NODE_BYTES + if let Kind::Big(n) = kind { n.bits() as usize / 8 } else { 0 }
}

impl Pool {
    #[inline]
    fn operation(&mut self, key: Key, newest: &Real, kind: impl FnOnce() -> Kind) -> Real {
        let (slot, first_user) = (self.nodes.len() as u32, newest.0.first_user.get());
        if first_user == NO_USER {
            newest.0.first_user.set(slot);
            return self.push(kind());
        }
        let candidate = &self.nodes[first_user as usize];
        if key_of(candidate.kind()).is_some_and(|(other, _)| other == key) {
            return candidate.clone();
        }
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
        (self.settled_bytes, self.promoted_bytes) =
            if full { (kept, 0) } else { (self.settled_bytes, self.promoted_bytes + kept) };
        self.first_young = self.nodes.len();
        self.young_bytes = 0;
    }

    fn promote(&mut self, node: Real) {
        let slot = self.nodes.len() as u32;
        node.0.slot.set(slot);
        match (node.kind(), key_of(node.kind())) {
            (_, Some((_, newest))) if newest.0.first_user.get() == NO_USER => newest.0.first_user.set(slot),
            (_, Some((key, _))) => drop(self.operations.old.insert(key, slot)),
            (Kind::Small(n), _) => drop(self.small.old.insert(*n, slot)),
            (Kind::Big(n), _) => drop(self.big.old.insert(n.clone(), slot)),
            _ => {}
        }
        self.nodes.push(node);
    }
}

pub(super) fn small(n: i64) -> Real {
    POOL.with_borrow_mut(|pool| match pool.small.get(&n) {
        Some(slot) => pool.nodes[slot as usize].clone(),
        None => {
            pool.small.young.insert(n, pool.nodes.len() as u32);
            pool.push(Kind::Small(n))
        }
    })
}

pub(super) fn big(n: Rc<BigInt>) -> Real {
    POOL.with_borrow_mut(|pool| match pool.big.get(&n) {
        Some(slot) => pool.nodes[slot as usize].clone(),
        None => {
            pool.big.young.insert(n.clone(), pool.nodes.len() as u32);
            pool.push(Kind::Big(n))
        }
    })
}

pub(super) fn binary(op: Operator, a: &Real, b: &Real) -> Real {
    let key = (a.0.slot.get(), b.0.slot.get(), op as u8);
    POOL.with_borrow_mut(|pool| pool.operation(key, newest(a, b), || Kind::Binary(op, a.clone(), b.clone())))
}

pub(super) fn root(degree: u32, a: &Real) -> Real {
    POOL.with_borrow_mut(|pool| pool.operation((a.0.slot.get(), degree, ROOT), a, || Kind::Root(degree, a.clone())))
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
