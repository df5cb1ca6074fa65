//! Counts the roots and nodes that a loop's variables hold after any number of rounds.
//!
//! Counts obey no recurrence like that of heights: `x = x * x` adds one node, not as many as `x` had. So the nodes that
//! one round makes are counted once for each round that a value can still depend on. Which those are is read off a
//! graph, in which each carried leaf points at the leaves that a round makes it from.
//!
//! ```text
//! for x in xs { total += step; step = sqrt(x); shown = total + cbrt(x) }
//! ```
//!
//! `total` lies on a cycle and `step` feeds it, so their sum and square root accumulate: `total` holds one of each for
//! every round. `shown` holds those too, but only one cube root, since each round overwrites the last one's.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::analyzer::Analyzer;
use super::quantity::{CarriedId, Quantity};
use super::terms::{Counts, Role, TermId, Terms};

/// A count of rounds that is this large is replaced by that of all the rounds.
const MAX_COPIES: f64 = 1e6;

/// The terms of one carried leaf. There are none if it holds no Real.
pub(super) struct LeafTerms {
    /// Before the first round.
    pub initial: Option<TermId>,
    /// After the round that was followed on unknowns.
    pub end: Option<TermId>,
    /// Whether it is one number, and not all those of a list.
    pub is_single: bool,
}

/// The round that was followed on unknowns. Leaves are named by their places in `leaves`.
pub(super) struct Round<'r> {
    pub leaves: &'r [LeafTerms],
    /// The number of its first leaf among all carried leaves.
    pub first: CarriedId,
    /// Terms of this level or more may differ from round to round.
    pub level: u32,
    /// The level of the loop's results.
    pub outer_level: u32,
}

/// What one round makes a leaf from.
#[derive(Default)]
struct Dependencies {
    /// Terms whose own nodes are new in each round.
    fresh: Vec<TermId>,
    /// Terms that are the same in every round.
    invariant: Vec<TermId>,
    /// The leaves that it is made from, and those among them that it does arithmetic on.
    uses: Vec<usize>,
    computes_on: Vec<usize>,
    /// Whether it is one number that a round either keeps or replaces, as the best so far is. It then comes from a
    /// single round, though not a known one, and so is not said to use itself.
    is_held: bool,
}

/// How the nodes of a loop flow from leaf to leaf.
pub(super) struct Accumulation<'r> {
    round: Round<'r>,
    /// How many rounds there are in all.
    rounds: &'r Quantity,
    dependencies: Vec<Dependencies>,
    /// For each leaf, those that it is made from over one round or more, sorted.
    sources: Vec<Vec<usize>>,
    /// For each leaf that lies on a cycle or feeds one, terms for its fresh nodes over all rounds.
    accumulated: Vec<Vec<TermId>>,
}

/// The nodes of one leaf at the end of any one round.
pub(super) struct LeafNodes {
    pub term: TermId,
    /// Whether they take in a new root in every round, and go on being computed with. A list that only collects does
    /// not.
    pub gains_roots: bool,
}

impl Round<'_> {
    fn dependencies(&self, analyzer: &mut Analyzer, leaf: usize) -> Dependencies {
        let terms = &*analyzer.terms;
        let varies = |term: TermId| terms[term].level >= self.level;
        let leaf_of = |term: TermId| match terms[term].role() {
            Role::Carried(id) if varies(term) => id.checked_sub(self.first).filter(|&leaf| leaf < self.leaves.len()),
            _ => None,
        };
        let LeafTerms { end, is_single, .. } = self.leaves[leaf];

        let mut found = Dependencies::default();
        let reached = terms.reachable(end.as_slice(), varies);
        for &term in &reached {
            match leaf_of(term) {
                _ if !varies(term) => found.invariant.push(term),
                Some(used) => found.uses.push(used),
                None if terms.own_counts(term) != Counts::NONE => found.fresh.push(term),
                None => {}
            }
        }

        // A leaf that is reached through choices alone is passed on as it is.
        let is_choice = |term: TermId| varies(term) && terms[term].role() == Role::Choice;
        let mut computed = terms.reachable(end.as_slice(), is_choice);
        computed.retain(|&term| !is_choice(term) && leaf_of(term).is_none());
        found.computes_on = terms.reachable(&computed, varies).into_iter().filter_map(leaf_of).collect();

        found.is_held = is_single && found.uses.contains(&leaf) && !found.computes_on.contains(&leaf);
        if found.is_held {
            found.uses.retain(|&used| used != leaf);
        }
        analyzer.work.steps += reached.len() as u64 / 4;
        found
    }
}

impl<'r> Accumulation<'r> {
    pub fn new(analyzer: &mut Analyzer, round: Round<'r>, rounds: &'r Quantity) -> Accumulation<'r> {
        let leaves = 0..round.leaves.len();
        let dependencies: Vec<_> = leaves.clone().map(|leaf| round.dependencies(analyzer, leaf)).collect();
        let sources = leaves.map(|leaf| sources_of(&dependencies, leaf)).collect();
        let mut accumulation = Accumulation { round, rounds, dependencies, sources, accumulated: Vec::new() };
        accumulation.accumulated = accumulation.accumulate(analyzer.terms);
        accumulation
    }

    fn feeds(&self, source: usize, leaf: usize) -> bool {
        self.sources[leaf].binary_search(&source).is_ok()
    }

    fn is_on_cycle(&self, leaf: usize) -> bool {
        self.feeds(leaf, leaf)
    }

    /// Fresh terms are grouped by the leaves that use them, and each group becomes one term. So nodes that two leaves
    /// share still count once in a value that is made from both.
    fn accumulate(&self, terms: &mut Terms) -> Vec<Vec<TermId>> {
        let leaves = 0..self.dependencies.len();
        let mut accumulates = vec![false; leaves.len()];
        for leaf in leaves.clone().filter(|&leaf| self.is_on_cycle(leaf)) {
            self.sources[leaf].iter().for_each(|&source| accumulates[source] = true);
        }

        let mut users_of = FxHashMap::<TermId, Vec<usize>>::default();
        for leaf in leaves.clone().filter(|&leaf| accumulates[leaf]) {
            self.dependencies[leaf].fresh.iter().for_each(|&term| users_of.entry(term).or_default().push(leaf));
        }
        let mut groups = BTreeMap::<Vec<usize>, Counts>::new();
        for (term, users) in users_of {
            let counts = groups.entry(users).or_insert(Counts::NONE);
            *counts = counts.plus(&terms.own_counts(term));
        }

        let mut accumulated = vec![Vec::new(); leaves.len()];
        for (users, in_one_round) in groups {
            let in_all_rounds = in_one_round.map(|count| count.times(self.rounds));
            let term = terms.nodes(Vec::new(), in_all_rounds, self.round.outer_level);
            users.into_iter().for_each(|leaf| accumulated[leaf].push(term));
        }
        accumulated
    }

    /// Each node of a leaf was there before the loop, or was made in some round for the leaf or for one of its sources.
    /// A source that feeds a cycle on the way may have given nodes in every round. Any other gives those of only a few.
    pub fn nodes_of(&self, analyzer: &mut Analyzer, leaf: usize) -> LeafNodes {
        let mut contributors = self.sources[leaf].clone();
        if !self.is_on_cycle(leaf) {
            contributors.push(leaf);
        }
        let on_cycles: Vec<usize> = contributors.iter().copied().filter(|&other| self.is_on_cycle(other)).collect();

        let mut parts = Vec::new();
        let mut transient = Vec::new();
        let mut accumulates_roots = false;
        for &other in &contributors {
            if self.feeds(other, leaf) {
                parts.extend(self.round.leaves[other].initial);
            }
            parts.extend(&self.dependencies[other].invariant);
            if on_cycles.iter().any(|&on_cycle| self.feeds(other, on_cycle)) {
                let has_roots = |&term: &TermId| analyzer.terms.own_counts(term).roots != Quantity::ZERO;
                parts.extend(&self.accumulated[other]);
                accumulates_roots |= self.accumulated[other].iter().any(has_roots);
            } else {
                transient.push(other);
            }
        }

        let copies = self.rounds_drawn_on(&transient);
        let fresh = transient.iter().flat_map(|&other| &self.dependencies[other].fresh);
        let in_one_round = fresh.fold(Counts::NONE, |all, &term| all.plus(&analyzer.terms.own_counts(term)));
        let counts = in_one_round.map(|count| count.times(&copies));
        analyzer.work.steps += parts.len() as u64;
        LeafNodes {
            term: analyzer.terms.nodes(parts, counts, self.round.outer_level),
            gains_roots: accumulates_roots && on_cycles.iter().any(|&on_cycle| self.builds_on_itself(on_cycle)),
        }
    }

    /// From how many different rounds one value can draw the nodes of any one of these leaves, which have no cycle.
    ///
    /// There is at most one round for each path to that leaf, and among `n` leaves there are at most `2^(n-2)` paths.
    /// Each step goes back one round, unless its leaf is held. So if none is, paths of equal length lead to the same
    /// round, and there are at most `n - 1` lengths.
    fn rounds_drawn_on(&self, transient: &[usize]) -> Quantity {
        let lengths = transient.len().saturating_sub(1).max(1) as u64;
        let is_any_held = transient.iter().any(|&leaf| self.dependencies[leaf].is_held);
        let copies = if is_any_held { Quantity::of(((lengths - 1) as f64).exp2()) } else { lengths.into() };
        if copies.number().is_some_and(|copies| copies < MAX_COPIES) { copies } else { self.rounds.clone() }
    }

    fn builds_on_itself(&self, leaf: usize) -> bool {
        self.dependencies[leaf].computes_on.iter().any(|&operand| operand == leaf || self.feeds(leaf, operand))
    }
}

/// The leaves that `leaf` is made from, over one round or more, in order.
fn sources_of(dependencies: &[Dependencies], leaf: usize) -> Vec<usize> {
    let mut reached = BTreeSet::new();
    let mut pending = dependencies[leaf].uses.clone();
    while let Some(source) = pending.pop() {
        if reached.insert(source) {
            pending.extend(&dependencies[source].uses);
        }
    }
    reached.into_iter().collect()
}
