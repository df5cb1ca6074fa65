//! The variables that a loop carries from round to round: as unknowns inside it, and as bounds after it.

use rustc_hash::FxHashMap;

use super::Analyzer;
use super::interpret::State;
use super::quantity::{Measure, Quantity, Symbol};
use super::recurrence::{self, Unknown};
use super::terms::{Counts, NO_PEAKS, Role, TermId};
use super::value::{Heap, KEPT_MEASURES, Value};
use crate::check::program::NodeId;
use crate::check::types::Type;

/// What one round's expression is made of.
#[derive(Default)]
struct Cone {
    /// Nodes that are new in each round.
    fresh: Vec<TermId>,
    /// Terms that are the same in every round.
    fixed: Vec<TermId>,
    /// The parts of variables that it uses.
    parts: Vec<usize>,
}

/// One part of one variable.
struct Part {
    variable: usize,
    ty: Type,
    initial: Heap,
    /// What a round makes it from.
    cone: Cone,
    /// A term that holds its nodes, at the start or end of any round.
    closed: Option<TermId>,
    gains_roots: bool,
}

pub(super) struct Carried {
    types: Vec<Type>,
    parts: Vec<Part>,
    /// The loop's own level, and that of its results.
    level: u32,
    outer_level: u32,
    /// The first of its symbols, and the bound on each.
    first: usize,
    totals: Vec<Quantity>,
}

impl Carried {
    /// Also gives the variables as unknowns.
    pub fn begin(analyzer: &mut Analyzer, before: &[Value], types: &[Type]) -> (Carried, State) {
        let (first, level, mut parts) = (analyzer.symbols, analyzer.level, Vec::new());
        for (variable, (value, ty)) in before.iter().zip(types).enumerate() {
            let mut pieces = Vec::new();
            analyzer.split(value, ty, 0, &mut pieces);
            parts.extend(pieces.into_iter().map(|(initial, ty)| Part {
                variable,
                ty,
                initial,
                cone: Cone::default(),
                closed: None,
                gains_roots: false,
            }));
        }
        analyzer.symbols += KEPT_MEASURES.len() * parts.len();
        let carried = Carried { types: types.to_vec(), parts, level, outer_level: 0, first, totals: Vec::new() };
        let uncounted = Quantity::unbounded("`uniquify` copies a value that grows in a loop");
        let unknown =
            carried.variables(analyzer, level, &|id| Symbol::Carried(first + id).into(), &|analyzer, part, peaks| {
                analyzer.terms.opaque(
                    Vec::new(),
                    peaks,
                    Counts { roots: uncounted.clone(), nodes: uncounted.clone() },
                    Role::Carried(part),
                    level,
                )
            });
        (carried, unknown)
    }

    fn variables(
        &self,
        analyzer: &mut Analyzer,
        level: u32,
        figure: &dyn Fn(usize) -> Quantity,
        reals: &dyn Fn(&mut Analyzer, usize, [Quantity; 3]) -> TermId,
    ) -> State {
        let mut next = 0;
        let mut part = |analyzer: &mut Analyzer, ty: &Type| {
            let index = next;
            next += 1;
            let figures = std::array::from_fn(|measure| figure(KEPT_MEASURES.len() * index + measure));
            analyzer.heap_of(ty, figures, level, |analyzer, peaks| reals(analyzer, index, peaks))
        };
        self.types.iter().map(|ty| analyzer.assemble(ty, 0, &mut part)).collect()
    }

    fn cone(&self, analyzer: &Analyzer, term: Option<TermId>) -> Cone {
        let mut cone = Cone::default();
        for id in analyzer.terms.reachable(term.as_slice(), |term| term.level >= self.level) {
            match analyzer.terms[id].role() {
                _ if analyzer.terms[id].level < self.level => cone.fixed.push(id),
                Role::Carried(part) => cone.parts.push(part),
                _ if analyzer.terms[id].own_counts() != Counts::NONE => cone.fresh.push(id),
                _ => {}
            }
        }
        cone
    }

    fn bounded(&self, quantity: &Quantity) -> Quantity {
        quantity.substituted(&|symbol| {
            if let Symbol::Carried(id) = symbol { self.totals.get(id.checked_sub(self.first)?).cloned() } else { None }
        })
    }

    fn fresh_counts(&self, analyzer: &Analyzer, fresh: &[TermId]) -> Counts {
        fresh.iter().fold(Counts::NONE, |all, &term| {
            all.plus(&analyzer.terms[term].own_counts().map(|count| self.bounded(count)))
        })
    }

    /// The parts that `from` are made of, over one round or more.
    fn sources(&self, from: &[usize]) -> Vec<bool> {
        let (mut reached, mut pending) = (
            vec![false; self.parts.len()],
            from.iter().flat_map(|&part| self.parts[part].cone.parts.clone()).collect::<Vec<_>>(),
        );
        while let Some(part) = pending.pop() {
            if !std::mem::replace(&mut reached[part], true) {
                pending.extend(&self.parts[part].cone.parts);
            }
        }
        reached
    }

    /// `after` is the state after one round on the unknowns. At most `depth` rounds follow each other, out of `rounds`
    /// in all. For a loop those are the same, and for a tree they are not.
    pub fn solve(
        &mut self,
        analyzer: &mut Analyzer,
        after: &[Value],
        [depth, rounds]: [&Quantity; 2],
        outer_level: u32,
    ) {
        let (mut ends, mut unknowns) = (Vec::new(), Vec::new());
        after.iter().zip(&self.types).for_each(|(value, ty)| analyzer.split(value, ty, 0, &mut ends));
        for (index, (end, _)) in ends.iter().enumerate() {
            for measure in KEPT_MEASURES {
                let size = (measure == Measure::IntBits).then(|| unknowns.len() - 1);
                unknowns.push(Unknown {
                    initial: analyzer.measure(&self.parts[index].initial, measure),
                    next: analyzer.measure(end, measure),
                    size,
                });
            }
            self.parts[index].cone = self.cone(analyzer, end.reals);
        }
        (self.totals, self.outer_level) = (recurrence::solve(&unknowns, self.first, depth), outer_level);

        // Nodes pile up, round after round, only in a part that feeds itself and in those that feed such a part.
        let indices = || 0..self.parts.len();
        let sources: Vec<Vec<bool>> = indices().map(|part| self.sources(&[part])).collect();
        let (mut repeated, mut closed) = (FxHashMap::default(), Vec::new());
        for part in indices() {
            let used: Vec<usize> = indices().filter(|&other| other == part || sources[part][other]).collect();
            let piles_up = |other: usize| used.iter().any(|&cycle| sources[cycle][cycle] && sources[cycle][other]);
            let (mut terms, mut brief, mut gains_roots) = (Vec::new(), Vec::new(), false);
            for &other in &used {
                let Part { initial, cone, .. } = &self.parts[other];
                terms.extend(initial.reals.iter().chain(&cone.fixed));
                if !piles_up(other) {
                    brief.push(self.fresh_counts(analyzer, &cone.fresh));
                    continue;
                }
                for &term in &cone.fresh {
                    gains_roots |= analyzer.terms[term].own_counts().roots != Quantity::ZERO;
                    terms.push(*repeated.entry(term).or_insert_with(|| {
                        let counts = self.fresh_counts(analyzer, &[term]).map(|count| count.times(rounds));
                        analyzer.terms.opaque(Vec::new(), NO_PEAKS, counts, Role::Plain, outer_level)
                    }));
                }
            }
            // A part that does not pile up is used from at most as many different rounds as there are other such parts.
            let copies = (brief.len() as u64).saturating_sub(1).max(1).into();
            let counts =
                brief.iter().fold(Counts::NONE, |all, counts| all.plus(counts)).map(|count| count.times(&copies));
            analyzer.steps += terms.len() as u64;
            closed.push((analyzer.terms.opaque(terms, NO_PEAKS, counts, Role::Plain, outer_level), gains_roots));
        }
        self.parts
            .iter_mut()
            .zip(closed)
            .for_each(|(part, (term, gains_roots))| (part.closed, part.gains_roots) = (Some(term), gains_roots));
    }

    /// Marks the single Reals that gain a root in every round of the loop `by`, and gives their variables.
    pub fn gaining_roots(&self, analyzer: &mut Analyzer, by: Option<NodeId>) -> Vec<usize> {
        let gaining = self.parts.iter().filter(|part| part.gains_roots && part.ty == Type::Real);
        let marked = gaining.filter_map(|part| Some((part.variable, part.closed?, by?)));
        marked.inspect(|&(_, term, by)| analyzer.terms.mark_grown(term, by)).map(|entry| entry.0).collect()
    }

    /// The variables at the start or end of any round.
    pub fn any_round(&self, analyzer: &mut Analyzer) -> State {
        self.variables(analyzer, self.outer_level, &|id| self.totals[id].clone(), &|analyzer, part, peaks| {
            analyzer.terms.opaque(
                self.parts[part].closed.into_iter().collect(),
                peaks,
                Counts::NONE,
                Role::Plain,
                self.outer_level,
            )
        })
    }

    /// Values from inside some round, in terms that hold outside the loop.
    pub fn close(&self, analyzer: &mut Analyzer, values: &[Value], types: &[Type]) -> State {
        let mut pieces = Vec::new();
        values.iter().zip(types).for_each(|(value, ty)| analyzer.split(value, ty, 0, &mut pieces));
        let mut pieces = pieces.into_iter();
        let mut part = |analyzer: &mut Analyzer, ty: &Type| {
            let heap = pieces.next().map_or(Heap::EMPTY, |piece| piece.0);
            let figures = KEPT_MEASURES.map(|measure| self.bounded(&analyzer.measure(&heap, measure)));
            analyzer.heap_of(ty, figures, self.outer_level, |analyzer, peaks| {
                let Cone { fresh, mut fixed, parts } = self.cone(analyzer, heap.reals);
                fixed.extend(parts.into_iter().filter_map(|part| self.parts[part].closed));
                let counts = self.fresh_counts(analyzer, &fresh);
                analyzer.terms.opaque(fixed, peaks, counts, Role::Plain, self.outer_level)
            })
        };
        types.iter().map(|ty| analyzer.assemble(ty, 0, &mut part)).collect()
    }
}
