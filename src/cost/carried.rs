//! The variables that a loop, a recursion or a tree of calls carries from round to round: as unknowns inside it, and as
//! bounds after it.
//!
//! One round is followed on unknowns. What it does to heights, degrees, bits and Ints gives a recurrence. Roots and nodes
//! are counted instead: those that a round makes are counted once for each round that a value can still depend on.

use rustc_hash::FxHashMap;

use super::Analyzer;
use super::interpret::State;
use super::ints::Int;
use super::quantity::{Measure, Quantity, Symbol};
use super::recurrence::{Figure, System};
use super::shape::{Leaf, Shape};
use super::symbols::About;
use super::terms::{Counts, NO_PEAKS, Role, TermId};
use super::value::{Envelope, Value};
use crate::check::program::NodeId;
use crate::syntax::source::Location;

const MEASURES: usize = Measure::KEPT.len();

/// One leaf of one variable.
struct Part {
    variable: usize,
    leaf: Leaf,
    /// Its Reals at the start of the round that was followed.
    term: Option<TermId>,
    initial: Envelope,
    /// What that round left in it.
    end: Envelope,
    /// A term that holds its nodes, at the start or end of any round.
    all_rounds: Option<TermId>,
}

/// What one round makes a part from.
#[derive(Default)]
struct Recipe {
    /// Nodes that are new in each round.
    fresh: Vec<TermId>,
    /// Terms that are the same in every round.
    fixed: Vec<TermId>,
    /// The parts that it is made from, and those among them that it does arithmetic on.
    uses: Vec<usize>,
    computes_on: Vec<usize>,
    /// Whether a round may leave it as it was, and otherwise does not use it. So it is for the best value so far.
    is_held: bool,
}

pub(super) struct Carried {
    before: State,
    shapes: Vec<Shape>,
    parts: Vec<Part>,
    /// The number of its first leaf among all carried leaves.
    first: usize,
    /// The level inside it, and that of its results.
    level: u32,
    outer_level: u32,
}

/// How often rounds happen.
pub(super) struct Repeats<'q> {
    /// How many can follow each other. In a tree of calls that is fewer than all.
    pub depth: &'q Quantity,
    pub total: &'q Quantity,
    /// The variables before this one are solved first, and must not depend on the others. Each half gets `depth` rounds.
    pub second_half: usize,
    /// What to call a figure of a variable that is multiplied in each round, and where that happens.
    pub name: &'q dyn Fn(usize, Measure) -> About,
    pub at: Location,
}

impl Analyzer<'_> {
    /// Follows one round on unknowns. It is followed again with wider shapes until its end has the shapes of its start.
    ///
    /// `guess` is the shapes to begin with, unless `node` has been through this before on the same path of calls.
    /// `outer_level` is how many of the enclosing loops change what it reads.
    pub(super) fn carry(
        &mut self,
        node: Option<NodeId>,
        before: State,
        guess: Vec<Shape>,
        outer_level: u32,
        round: &mut dyn FnMut(&mut Self, State) -> Option<State>,
    ) -> Carried {
        let (key, events, doubts) = ((self.path, node), self.events.len(), self.doubts);
        let known = self.memory.shapes.get(&key).unwrap_or(&guess);
        let shapes = known.iter().zip(&before).map(|(shape, value)| shape.covering(value, value)).collect();
        let mut carried = Carried { before, shapes, parts: Vec::new(), first: 0, level: self.level + 1, outer_level };
        let after = loop {
            let unknown = carried.unknowns(self);
            (self.level, self.doubts) = (self.level + 1, doubts + 1);
            let after = round(self, unknown.clone()).unwrap_or_else(|| unknown.clone());
            (self.level, self.doubts) = (self.level - 1, doubts);
            let ends = unknown.iter().zip(&after);
            let wider: Vec<Shape> =
                carried.shapes.iter().zip(ends).map(|(shape, (x, y))| shape.covering(x, y)).collect();
            if wider == carried.shapes {
                break after;
            }
            carried.discard(self);
            carried.shapes = wider;
            self.events.truncate(events);
        };
        self.memory.shapes.insert(key, carried.shapes.clone());
        let (initials, ends) = (self.cut_all(&carried.shapes, &carried.before), self.cut_all(&carried.shapes, &after));
        for (part, (initial, end)) in carried.parts.iter_mut().zip(initials.into_iter().zip(ends)) {
            (part.initial, part.end) = (initial, end);
        }
        carried
    }

    fn cut_all(&mut self, shapes: &[Shape], values: &[Value]) -> Vec<Envelope> {
        shapes.iter().zip(values).flat_map(|(shape, value)| self.cut(shape, std::slice::from_ref(value))).collect()
    }
}

impl Leaf {
    fn has(self, measure: Measure) -> bool {
        match measure {
            Measure::Size | Measure::IntBits => self.has_ints,
            Measure::Length => self.has_lists,
            _ => self.has_reals,
        }
    }
}

impl Carried {
    /// The variables at the start of some round.
    fn unknowns(&mut self, analyzer: &mut Analyzer) -> State {
        let leaves = self.shapes.iter().enumerate().flat_map(|(variable, shape)| {
            shape.leaves().into_iter().map(move |leaf| Part {
                variable,
                leaf,
                term: None,
                initial: Envelope::EMPTY,
                end: Envelope::EMPTY,
                all_rounds: None,
            })
        });
        self.parts = leaves.collect();
        self.first = analyzer.terms.reserve_leaves(self.parts.len());
        let uncounted = Quantity::unbounded("a loop has not been solved");
        let mut envelopes = Vec::new();
        for (part, number) in self.parts.iter_mut().zip(self.first..) {
            let envelope = part.envelope(self.level, &|measure| Symbol::Carried(measure, number).into(), |peaks| {
                let counts = Counts { roots: uncounted.clone(), nodes: uncounted.clone() };
                analyzer.terms.opaque(Vec::new(), peaks, counts, Role::Carried(number), self.level)
            });
            part.term = envelope.reals;
            envelopes.push(envelope);
        }
        self.assemble(analyzer, self.level, envelopes)
    }

    fn assemble(&self, analyzer: &mut Analyzer, level: u32, leaves: Vec<Envelope>) -> State {
        let mut leaves = leaves.into_iter();
        let each = self.shapes.iter().zip(&self.before);
        each.map(|(shape, fixed)| analyzer.assemble(shape, fixed, level, &mut leaves).unwrap_or_default()).collect()
    }

    /// Gives up the unknowns of a pass whose shapes were too narrow. Whatever still mentions them claims nothing.
    fn discard(&self, analyzer: &mut Analyzer) {
        let nothing = Quantity::unbounded("a loop has not been solved");
        (self.first..self.first + self.parts.len())
            .for_each(|leaf| analyzer.terms.set_totals(leaf, [(); MEASURES].map(|()| nothing.clone())));
    }

    /// Whether what a round leaves in the variables before `split` depends on those from `split` on.
    pub fn feeds_back(&self, analyzer: &Analyzer, split: usize) -> bool {
        let count = self.parts.partition_point(|part| part.variable < split);
        let later = self.first + count..self.first + self.parts.len();
        let is_later = |symbol: &Symbol| matches!(symbol, Symbol::Carried(_, leaf) if later.contains(leaf));
        let mentions_later = |part: &Part, measure| {
            analyzer.terms.resolved(&part.end.measure(analyzer.terms, measure)).mentions(&is_later)
        };
        self.parts[..count].iter().any(|part| Measure::KEPT.into_iter().any(|measure| mentions_later(part, measure)))
    }

    /// Bounds every part over all rounds. Gives the variables that take in a new root in every round.
    pub fn solve(&mut self, analyzer: &mut Analyzer, repeats: &Repeats) -> Vec<(usize, TermId)> {
        let split = self.parts.partition_point(|part| part.variable < repeats.second_half);
        for half in [0..split, split..self.parts.len()] {
            self.solve_figures(analyzer, half, repeats);
        }
        self.count_nodes(analyzer, repeats.total)
    }

    fn solve_figures(&self, analyzer: &mut Analyzer, parts: std::ops::Range<usize>, repeats: &Repeats) {
        let (mut figures, mut owners) = (Vec::new(), Vec::new());
        let mut places = vec![[None; MEASURES]; parts.len()];
        for (place, part) in places.iter_mut().zip(&self.parts[parts.clone()]) {
            for measure in Measure::KEPT.into_iter().filter(|&measure| part.leaf.has(measure)) {
                place[measure as usize] = Some(figures.len());
                figures.push(Figure {
                    initial: part.initial.measure(analyzer.terms, measure),
                    next: analyzer.terms.resolved(&part.end.measure(analyzer.terms, measure)),
                    size: place[Measure::Size as usize].filter(|_| measure == Measure::IntBits),
                });
                owners.push((part.variable, measure));
            }
        }
        let first = self.first + parts.start;
        let index_of = |symbol: &Symbol| match *symbol {
            Symbol::Carried(measure, leaf) => places.get(leaf.checked_sub(first)?)?[measure as usize],
            _ => None,
        };
        analyzer.work.steps += 4 * figures.len() as u64;
        let totals = System { figures: &figures, index_of: &index_of, rounds: repeats.depth }.solve(&mut |figure| {
            let (variable, measure) = owners[figure];
            analyzer.symbols.name((repeats.name)(variable, measure), repeats.at)
        });
        for (place, leaf) in places.iter().zip(first..) {
            analyzer
                .terms
                .set_totals(leaf, place.map(|figure| figure.map_or(Quantity::ZERO, |index| totals[index].clone())));
        }
    }

    fn recipe(&self, analyzer: &mut Analyzer, index: usize) -> Recipe {
        let (terms, mut recipe) = (&*analyzer.terms, Recipe::default());
        let is_inside = |term: TermId| terms[term].level >= self.level;
        let part_of = |term: TermId| match terms[term].role() {
            Role::Carried(leaf) if is_inside(term) => {
                leaf.checked_sub(self.first).filter(|&part| part < self.parts.len())
            }
            _ => None,
        };
        let end = self.parts[index].end.reals;
        let all = terms.reachable(end.as_slice(), is_inside);
        for &term in &all {
            match part_of(term) {
                _ if !is_inside(term) => recipe.fixed.push(term),
                Some(part) => recipe.uses.push(part),
                None if terms.own_counts(term) != Counts::NONE => recipe.fresh.push(term),
                None => {}
            }
        }
        let is_choice = |term: TermId| is_inside(term) && terms[term].role() == Role::Choice;
        let mut computed = terms.reachable(end.as_slice(), is_choice);
        computed.retain(|&term| !is_choice(term) && part_of(term).is_none());
        recipe.computes_on = terms.reachable(&computed, is_inside).into_iter().filter_map(part_of).collect();
        recipe.is_held =
            self.parts[index].leaf.is_single && recipe.uses.contains(&index) && !recipe.computes_on.contains(&index);
        if recipe.is_held {
            recipe.uses.retain(|&part| part != index);
        }
        analyzer.work.steps += all.len() as u64 / 4;
        recipe
    }

    /// Nodes pile up, round after round, only in a part that feeds itself and in those that feed such a part.
    fn count_nodes(&mut self, analyzer: &mut Analyzer, rounds: &Quantity) -> Vec<(usize, TermId)> {
        let recipes: Vec<Recipe> = (0..self.parts.len()).map(|index| self.recipe(analyzer, index)).collect();
        let sources: Vec<Vec<usize>> = (0..recipes.len()).map(|part| sources_of(&recipes, part)).collect();
        let feeds = |source: usize, part: usize| sources[part].binary_search(&source).is_ok();
        let piles = self.piles(analyzer, &recipes, &sources, rounds);
        let mut gaining = Vec::new();
        for index in (0..self.parts.len()).filter(|&index| self.parts[index].leaf.has_reals).collect::<Vec<_>>() {
            let mut used = sources[index].clone();
            used.extend((!feeds(index, index)).then_some(index));
            let cycles: Vec<usize> = used.iter().copied().filter(|&part| feeds(part, part)).collect();
            let (mut terms, mut passing, mut gains_roots) = (Vec::new(), Vec::new(), false);
            for &other in &used {
                terms.extend(self.parts[other].initial.reals.iter().filter(|_| feeds(other, index)));
                terms.extend(&recipes[other].fixed);
                if cycles.iter().any(|&cycle| feeds(other, cycle)) {
                    terms.extend(&piles[other]);
                    gains_roots |=
                        piles[other].iter().any(|&pile| analyzer.terms.own_counts(pile).roots != Quantity::ZERO);
                } else {
                    passing.push(other);
                }
            }
            // A part that does not pile up is used from as many different rounds as there are ways to it from this one.
            // Ways of equal length lead to the same round, unless a part on them is held.
            let others = passing.len().saturating_sub(1).max(1) as u64;
            let is_any_held = passing.iter().any(|&other| recipes[other].is_held);
            let copies = if is_any_held { Quantity::of(((others - 1) as f64).exp2()) } else { others.into() };
            let copies = if copies.number().is_some_and(|copies| copies < 1e6) { copies } else { rounds.clone() };
            let fresh = passing.iter().flat_map(|&other| &recipes[other].fresh);
            let counts = fresh.fold(Counts::NONE, |all, &term| all.plus(&analyzer.terms.own_counts(term)));
            analyzer.work.steps += terms.len() as u64;
            let made = analyzer.terms.nodes(terms, counts.map(|count| count.times(&copies)), self.outer_level);
            let choices = self.parts[index].initial.reals.into_iter().chain([made]).collect();
            let all_rounds = analyzer.terms.opaque(choices, NO_PEAKS, Counts::NONE, Role::Choice, self.outer_level);
            self.parts[index].all_rounds = Some(all_rounds);
            self.parts[index].term.into_iter().for_each(|term| analyzer.terms.settle(term, all_rounds));
            let builds_on_itself =
                |&cycle: &usize| recipes[cycle].computes_on.iter().any(|&part| part == cycle || feeds(cycle, part));
            gaining.extend(
                (gains_roots && cycles.iter().any(builds_on_itself)).then_some((self.parts[index].variable, made)),
            );
        }
        gaining
    }

    /// For each part that piles up, terms for its fresh nodes over all rounds. Parts that share nodes share those terms.
    fn piles(
        &self,
        analyzer: &mut Analyzer,
        recipes: &[Recipe],
        sources: &[Vec<usize>],
        rounds: &Quantity,
    ) -> Vec<Vec<TermId>> {
        let mut is_piling = vec![false; recipes.len()];
        for (part, sources) in sources.iter().enumerate().filter(|(part, sources)| sources.contains(part)) {
            sources.iter().chain([&part]).for_each(|&source| is_piling[source] = true);
        }
        let mut users = FxHashMap::<TermId, Vec<usize>>::default();
        for (part, recipe) in recipes.iter().enumerate().filter(|(part, _)| is_piling[*part]) {
            recipe.fresh.iter().for_each(|&term| users.entry(term).or_default().push(part));
        }
        let mut by_users = std::collections::BTreeMap::<Vec<usize>, Counts>::new();
        for (term, users) in users {
            let counts = by_users.entry(users).or_insert(Counts::NONE);
            *counts = counts.plus(&analyzer.terms.own_counts(term));
        }
        let mut piles = vec![Vec::new(); recipes.len()];
        for (users, counts) in by_users {
            let pile = analyzer.terms.nodes(Vec::new(), counts.map(|count| count.times(rounds)), self.outer_level);
            users.into_iter().for_each(|part| piles[part].push(pile));
        }
        piles
    }

    /// The variables at the start or end of any round.
    pub fn any_round(&self, analyzer: &mut Analyzer) -> State {
        let mut envelopes = Vec::new();
        for (part, number) in self.parts.iter().zip(self.first..) {
            let totals = Measure::KEPT.map(|measure| analyzer.terms.resolved(&Symbol::Carried(measure, number).into()));
            envelopes.push(part.envelope(self.outer_level, &|measure| totals[measure as usize].clone(), |peaks| {
                let parts = part.all_rounds.into_iter().collect();
                analyzer.terms.opaque(parts, peaks, Counts::NONE, Role::Choice, self.outer_level)
            }));
        }
        self.assemble(analyzer, self.outer_level, envelopes)
    }

    /// Values from inside some round, in terms that hold outside the loop.
    pub fn escaped(&self, analyzer: &mut Analyzer, values: &[Value]) -> State {
        let is_from_inside = |analyzer: &Analyzer, part: &Value| match part {
            Value::Real(term) => analyzer.terms[*term].level >= self.level,
            Value::Int(Int::Bounded(bound)) => bound.level >= self.level,
            Value::Many(many) => many.level.max(many.length.level()) >= self.level,
            Value::Envelope(envelope) => envelope.level >= self.level,
            _ => false,
        };
        let level = self.outer_level;
        let mut escape = |analyzer: &mut Analyzer, part: &Value| {
            if !part.contents().into_iter().any(|inner| is_from_inside(analyzer, inner)) {
                return Some(part.clone());
            }
            let resolved = |analyzer: &Analyzer, bound: &Quantity| analyzer.terms.resolved(bound);
            analyzer.with_bounds(part, level, &resolved, &mut |analyzer, term| analyzer.terms.escaped(term, level))
        };
        values.iter().map(|value| analyzer.mapped(value, level, &mut escape)).collect()
    }
}

impl Part {
    fn envelope(
        &self,
        level: u32,
        figure: &dyn Fn(Measure) -> Quantity,
        term: impl FnOnce([Quantity; 3]) -> TermId,
    ) -> Envelope {
        Envelope {
            reals: self.leaf.has_reals.then(|| term([Measure::Height, Measure::Degree, Measure::Bits].map(figure))),
            ints: self.leaf.has_ints.then(|| [Measure::Size, Measure::IntBits].map(figure)),
            length: if self.leaf.has_lists { figure(Measure::Length) } else { Quantity::ZERO },
            level,
        }
    }
}

/// The parts that `part` is made from, over one round or more, in order.
fn sources_of(recipes: &[Recipe], part: usize) -> Vec<usize> {
    let (mut reached, mut pending) = (std::collections::BTreeSet::new(), recipes[part].uses.clone());
    while let Some(source) = pending.pop() {
        if reached.insert(source) {
            pending.extend(&recipes[source].uses);
        }
    }
    reached.into_iter().collect()
}
