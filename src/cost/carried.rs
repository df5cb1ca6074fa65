//! The variables that a loop, a recursion or a tree of calls carries from round to round: as unknowns inside it, and as
//! bounds after it. For `var x = start; for i in 0..n { x = sqrt(x + 1) }` the steps are these.
//!
//! 1. [`Analyzer::carry`] gives `x` a term of unknown height `h`, and follows the body once. That leaves a term of
//!    height `h + 2`, with one root of its own.
//! 2. [`Carried::solve`] bounds `h` by `H(start) + 2|n|` in `recurrence.rs`, and the roots by `R(start) + |n|` in
//!    `accumulation.rs`. It records both against the unknown.
//! 3. [`Carried::any_round`] gives `x` with those bounds.
//!
//! This is an induction on the rounds. The round that is followed assumes nothing of the variables but their shapes,
//! and it preserves those, so what it shows holds of every round. Whatever was noted on the way, such as a sign, holds
//! of every round too once the unknowns are resolved.

use std::ops::Range;

use super::accumulation::{Accumulation, LeafTerms, Round};
use super::analyzer::Analyzer;
use super::ints::{Int, IntFigures};
use super::quantity::{CarriedId, Measure, Quantity, Symbol};
use super::recurrence::{Figure, System};
use super::shape::{Leaf, Shape};
use super::symbols::About;
use super::terms::{Counts, Peaks, Role, TermId};
use super::value::{Envelope, State, Value};
use crate::check::program::NodeId;
use crate::syntax::source::Location;

const MEASURES: usize = Measure::KEPT.len();
const UNSOLVED: &str = "a loop has not been solved";

/// One leaf of one variable.
struct CarriedLeaf {
    /// The variable's place in the state.
    variable: usize,
    kind: Leaf,
    /// Its Reals at the start of the round that was followed.
    unknown: Option<TermId>,
    /// What it holds before the first round.
    initial: Envelope,
    /// What the round that was followed left in it, in terms of the unknowns.
    end: Envelope,
    /// Once it is solved, a term that holds its nodes at the start or end of any one round.
    any_round: Option<TermId>,
}

pub(super) struct Carried {
    /// The variables before the first round.
    before: State,
    /// For each variable, a shape that it has at the start and end of every round.
    shapes: Vec<Shape>,
    /// The leaves of those shapes, variable by variable.
    leaves: Vec<CarriedLeaf>,
    /// The number of its first leaf among all carried leaves.
    first: CarriedId,
    /// The level inside it, and that of its results.
    level: u32,
    outer_level: u32,
}

/// How often rounds happen.
pub(super) struct Repeats<'q> {
    /// How many can follow each other, which is what heights grow with. In a tree of calls that is fewer than all.
    pub depth: &'q Quantity,
    /// How many there are in all, which is what counts grow with.
    pub total: &'q Quantity,
    /// The variables before this one are solved first, and must not depend on the others. Each half gets `depth`
    /// rounds.
    pub second_half: usize,
    /// What to call a figure of a variable that is multiplied in each round, and where that happens.
    pub name: &'q dyn Fn(usize, Measure) -> About,
    pub at: Location,
}

/// A variable that takes in a new root in every round, with the term for its nodes.
pub(super) struct GainingRoots {
    pub variable: usize,
    pub term: TermId,
}

impl Analyzer<'_> {
    /// Follows one round on unknowns. It is followed again with wider shapes until its end has the shapes of its start.
    ///
    /// `guess` is the shapes to begin with, unless `node` has been through this before on the same path of calls.
    /// `outer_level` is how many of the enclosing loops change what it reads. `round` gives the variables at the start
    /// of the next round, if there can be one.
    pub(super) fn carry(
        &mut self,
        node: Option<NodeId>,
        before: State,
        guess: Vec<Shape>,
        outer_level: u32,
        round: &mut dyn FnMut(&mut Self, State) -> Option<State>,
    ) -> Carried {
        let key = (self.path, node);
        let events_before = self.events.len();
        let doubts_before = self.doubts;
        let known = self.memory.shapes.get(&key).unwrap_or(&guess);
        let shapes = known.iter().zip(&before).map(|(shape, value)| shape.covering(value, value)).collect();
        let mut carried = Carried { before, shapes, leaves: Vec::new(), first: 0, level: self.level + 1, outer_level };

        let after = loop {
            let unknown = carried.unknowns(self);
            self.level += 1;
            self.doubts = doubts_before + 1;
            let after = round(self, unknown.clone()).unwrap_or_else(|| unknown.clone());
            self.level -= 1;
            self.doubts = doubts_before;

            let wider = carried.shapes_covering(&unknown, &after);
            if wider == carried.shapes {
                break after;
            }
            carried.discard(self);
            carried.shapes = wider;
            self.events.truncate(events_before);
        };
        self.memory.shapes.insert(key, carried.shapes.clone());

        let initials = self.cut_all(&carried.shapes, &carried.before);
        let ends = self.cut_all(&carried.shapes, &after);
        for ((leaf, initial), end) in carried.leaves.iter_mut().zip(initials).zip(ends) {
            leaf.initial = initial;
            leaf.end = end;
        }
        carried
    }

    fn cut_all(&mut self, shapes: &[Shape], values: &[Value]) -> Vec<Envelope> {
        shapes.iter().zip(values).flat_map(|(shape, value)| self.cut(shape, std::slice::from_ref(value))).collect()
    }
}

impl Carried {
    /// The variables at the start of some round. Each figure of each leaf is a new symbol.
    fn unknowns(&mut self, analyzer: &mut Analyzer) -> State {
        self.leaves.clear();
        for (variable, shape) in self.shapes.iter().enumerate() {
            self.leaves.extend(shape.leaves().into_iter().map(|kind| CarriedLeaf::new(variable, kind)));
        }
        self.first = analyzer.terms.reserve_leaves(self.leaves.len());

        let uncounted = Quantity::unbounded(UNSOLVED);
        let mut envelopes = Vec::new();
        for (leaf, id) in self.leaves.iter_mut().zip(self.first..) {
            let envelope = leaf.envelope(self.level, &|measure| Symbol::Carried(measure, id).into(), |peaks| {
                let counts = Counts { roots: uncounted.clone(), nodes: uncounted.clone() };
                analyzer.terms.opaque(Vec::new(), peaks, counts, Role::Carried(id), self.level)
            });
            leaf.unknown = envelope.reals;
            envelopes.push(envelope);
        }
        self.assemble(analyzer, self.level, envelopes)
    }

    fn assemble(&self, analyzer: &mut Analyzer, level: u32, leaves: Vec<Envelope>) -> State {
        let mut leaves = leaves.into_iter();
        let each = self.shapes.iter().zip(&self.before);
        each.map(|(shape, fixed)| analyzer.assemble(shape, fixed, level, &mut leaves).unwrap_or_default()).collect()
    }

    fn shapes_covering(&self, start: &[Value], end: &[Value]) -> Vec<Shape> {
        self.shapes.iter().zip(start).zip(end).map(|((shape, start), end)| shape.covering(start, end)).collect()
    }

    /// Gives up the unknowns of a pass whose shapes were too narrow. Whatever still mentions them claims nothing.
    fn discard(&self, analyzer: &mut Analyzer) {
        let unsolved = Quantity::unbounded(UNSOLVED);
        for id in self.first..self.first + self.leaves.len() {
            analyzer.terms.set_totals(id, [(); MEASURES].map(|()| unsolved.clone()));
        }
    }

    /// How many leaves the variables before `variable` have.
    fn leaves_before(&self, variable: usize) -> usize {
        self.leaves.partition_point(|leaf| leaf.variable < variable)
    }

    /// Whether what a round leaves in the variables before `split` depends on those from `split` on.
    pub fn feeds_back(&self, analyzer: &Analyzer, split: usize) -> bool {
        let count = self.leaves_before(split);
        let later = self.first + count..self.first + self.leaves.len();
        let is_later = |symbol: &Symbol| matches!(symbol, Symbol::Carried(_, id) if later.contains(id));
        let depends_on_later = |leaf: &CarriedLeaf| {
            Measure::KEPT.into_iter().any(|measure| leaf.next(analyzer, measure).mentions(&is_later))
        };
        self.leaves[..count].iter().any(depends_on_later)
    }

    /// Bounds every leaf over all rounds.
    pub fn solve(&mut self, analyzer: &mut Analyzer, repeats: &Repeats) -> Vec<GainingRoots> {
        let split = self.leaves_before(repeats.second_half);
        for half in [0..split, split..self.leaves.len()] {
            self.solve_figures(analyzer, half, repeats);
        }
        self.count_nodes(analyzer, repeats.total)
    }

    /// Records the totals of the kept measures of some leaves. They may depend on earlier leaves, but not on later
    /// ones.
    fn solve_figures(&self, analyzer: &mut Analyzer, leaves: Range<usize>, repeats: &Repeats) {
        // For each leaf, where each of its measures is among the figures; and for each figure, whose it is.
        let mut places = vec![[None; MEASURES]; leaves.len()];
        let mut owners = Vec::new();
        let mut figures = Vec::new();
        for (place, leaf) in places.iter_mut().zip(&self.leaves[leaves.clone()]) {
            for measure in Measure::KEPT.into_iter().filter(|&measure| leaf.kind.has(measure)) {
                place[measure as usize] = Some(figures.len());
                owners.push((leaf.variable, measure));
                figures.push(Figure {
                    initial: leaf.initial.measure(analyzer.terms, measure),
                    next: leaf.next(analyzer, measure),
                    size: place[Measure::Size as usize].filter(|_| measure == Measure::IntBits),
                });
            }
        }

        let first = self.first + leaves.start;
        let index_of = |symbol: &Symbol| match *symbol {
            Symbol::Carried(measure, id) => places.get(id.checked_sub(first)?)?[measure as usize],
            _ => None,
        };
        analyzer.work.steps += 4 * figures.len() as u64;
        let system = System { figures: &figures, index_of: &index_of, rounds: repeats.depth };
        let totals = system.solve(&mut |figure| {
            let (variable, measure) = owners[figure];
            analyzer.symbols.name((repeats.name)(variable, measure), repeats.at)
        });

        let total_at = |place: Option<usize>| place.map_or(Quantity::ZERO, |figure| totals[figure].clone());
        for (place, id) in places.iter().zip(first..) {
            analyzer.terms.set_totals(id, place.map(total_at));
        }
    }

    /// Makes each unknown term a choice between its leaf's initial value and what any round leaves there.
    fn count_nodes(&mut self, analyzer: &mut Analyzer, rounds: &Quantity) -> Vec<GainingRoots> {
        let terms: Vec<LeafTerms> = self.leaves.iter().map(CarriedLeaf::terms).collect();
        let round = Round { leaves: &terms, first: self.first, level: self.level, outer_level: self.outer_level };
        let accumulation = Accumulation::new(analyzer, round, rounds);

        let mut gaining = Vec::new();
        for (index, leaf) in self.leaves.iter_mut().enumerate().filter(|(_, leaf)| leaf.kind.has_reals) {
            let made = accumulation.nodes_of(analyzer, index);
            let either = leaf.initial.reals.into_iter().chain([made.term]).collect();
            let any_round = analyzer.terms.opaque(either, Peaks::LEAST, Counts::NONE, Role::Choice, self.outer_level);
            leaf.any_round = Some(any_round);
            if let Some(unknown) = leaf.unknown {
                analyzer.terms.settle(unknown, any_round);
            }
            if made.gains_roots {
                gaining.push(GainingRoots { variable: leaf.variable, term: made.term });
            }
        }
        gaining
    }

    /// The variables at the start or end of any round. It must have been solved.
    pub fn any_round(&self, analyzer: &mut Analyzer) -> State {
        let mut envelopes = Vec::new();
        for (leaf, id) in self.leaves.iter().zip(self.first..) {
            let totals = Measure::KEPT.map(|measure| analyzer.terms.resolved(&Symbol::Carried(measure, id).into()));
            envelopes.push(leaf.envelope(self.outer_level, &|measure| totals[measure as usize].clone(), |peaks| {
                let parts = leaf.any_round.into_iter().collect();
                analyzer.terms.opaque(parts, peaks, Counts::NONE, Role::Choice, self.outer_level)
            }));
        }
        self.assemble(analyzer, self.outer_level, envelopes)
    }

    /// Values that leave some round early, as by `break` or `return`, in terms that hold outside the loop.
    pub fn escaped(&self, analyzer: &mut Analyzer, values: &[Value]) -> State {
        let level = self.outer_level;
        let resolve_bound = |analyzer: &Analyzer, bound: &Quantity| analyzer.terms.resolved(bound);
        let mut escape = |analyzer: &mut Analyzer, part: &Value| {
            if !part.contents().into_iter().any(|inner| self.is_from_inside(analyzer, inner)) {
                return Some(part.clone());
            }
            analyzer.with_bounds(part, level, &resolve_bound, &mut |analyzer, term| analyzer.terms.escaped(term, level))
        };
        values.iter().map(|value| analyzer.mapped(value, level, &mut escape)).collect()
    }

    fn is_from_inside(&self, analyzer: &Analyzer, value: &Value) -> bool {
        match value {
            Value::Real(term) => analyzer.terms[*term].level >= self.level,
            Value::Int(Int::Bounded(bound)) => bound.level >= self.level,
            Value::Many(many) => many.level.max(many.length.level()) >= self.level,
            Value::Envelope(envelope) => envelope.level >= self.level,
            _ => false,
        }
    }
}

impl CarriedLeaf {
    fn new(variable: usize, kind: Leaf) -> CarriedLeaf {
        CarriedLeaf { variable, kind, unknown: None, initial: Envelope::EMPTY, end: Envelope::EMPTY, any_round: None }
    }

    /// A figure after the round. It is in the unknowns of this loop and outer ones, since inner ones have been solved.
    fn next(&self, analyzer: &Analyzer, measure: Measure) -> Quantity {
        analyzer.terms.resolved(&self.end.measure(analyzer.terms, measure))
    }

    fn terms(&self) -> LeafTerms {
        LeafTerms { initial: self.initial.reals, end: self.end.reals, is_single: self.kind.is_single }
    }

    /// An envelope of its kind with these figures. `term` makes the term for its Reals, if it has any.
    fn envelope(
        &self,
        level: u32,
        figure: &dyn Fn(Measure) -> Quantity,
        term: impl FnOnce(Peaks) -> TermId,
    ) -> Envelope {
        Envelope {
            reals: self.kind.has_reals.then(|| term(Peaks::from_fn(figure))),
            ints: self.kind.has_ints.then(|| IntFigures::from_fn(figure)),
            length: if self.kind.has_lists { figure(Measure::Length) } else { Quantity::ZERO },
            level,
        }
    }
}
