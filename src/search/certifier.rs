//! Turns walks of the graph into verified curves of the kind that was asked for, each once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::lengths::Lengths;
use super::query::{Kind, Query};
use super::space::SearchSpace;
use super::sweep::Sweep;
use crate::real::Error;
use crate::surface::curve::{Curve, Leg, Measured, Method};
use crate::surface::fault::Failure;
use crate::surface::{Surface, verify};

/// The exact side of a search. It lives on the calling thread, and remembers what it has proved.
pub(super) struct Certifier<'a> {
    pub surface: Rc<Surface>,
    pub lengths: Lengths<'a>,
    space: &'a SearchSpace,
    kind: Kind,
    /// It finds a run's legs again.
    sweep: Sweep<'a>,
    /// The cycles that have been offered, each in its least form.
    seen: FxHashSet<Vec<Leg>>,
    /// The legs of each run that has been asked about. This and the next two go by the current graph's run numbers.
    legs: FxHashMap<u32, Rc<[Leg]>>,
    /// What the verifier measured along each of those legs, in its undirected form.
    measured: FxHashMap<u32, Vec<(Leg, Measured)>>,
    /// Whether two runs meet, with the lower number first.
    meetings: FxHashMap<(u32, u32), bool>,
}

impl<'a> Certifier<'a> {
    pub fn new(surface: &Rc<Surface>, space: &'a SearchSpace, kind: Kind) -> Self {
        Certifier {
            surface: surface.clone(),
            lengths: Lengths::new(surface, &space.automorphisms),
            space,
            kind,
            sweep: space.sweep(),
            seen: FxHashSet::default(),
            legs: FxHashMap::default(),
            measured: FxHashMap::default(),
            meetings: FxHashMap::default(),
        }
    }

    /// Forgets what it knows by run numbers, which each graph gives out anew.
    pub fn begin_graph(&mut self) {
        (self.legs, self.measured, self.meetings) = Default::default();
    }

    /// A run's legs. A spurious run has none. This is where the ties that a lenient sweep left open are decided.
    pub fn legs(&mut self, graph: &Graph, run: u32) -> Result<Rc<[Leg]>, Error> {
        if let Some(legs) = self.legs.get(&run) {
            return Ok(legs.clone());
        }
        let mut legs = self.sweep.legs(graph.run(run), &self.surface)?.unwrap_or_default();
        if self.space.is_lenient && !self.are_straight(&legs)? {
            legs.clear();
        }
        let legs = legs.iter().map(|leg| leg.canonical(&self.surface.topology)).collect();
        Ok(self.legs.entry(run).or_insert(legs).clone())
    }

    fn are_straight(&self, legs: &[Leg]) -> Result<bool, Error> {
        for leg in legs {
            if verify::measure_leg(&self.surface, leg)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a run is not spurious.
    pub fn is_genuine(&mut self, graph: &Graph, run: u32) -> Result<bool, Error> {
        Ok(!self.space.is_lenient || !self.legs(graph, run)?.is_empty())
    }

    pub fn legs_of_walk(&mut self, graph: &Graph, walk: &[u32]) -> Result<Vec<Leg>, Error> {
        Ok(walk.iter().map(|&run| self.legs(graph, run)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Whether a path could still become a curve of the right kind, given that it could before its last run.
    ///
    /// Only what no later run can undo is held against it: a spurious run, two legs that cross, or for a simple curve a
    /// stop that is met twice. The whole curve is tested again when it closes.
    pub fn may_extend(&mut self, graph: &Graph, path: &[u32]) -> Result<bool, Error> {
        let Some((&last, before)) = path.split_last() else { return Ok(true) };
        if !self.is_genuine(graph, last)? {
            return Ok(false);
        } else if self.kind == Kind::Any {
            return Ok(true);
        }
        let topology = self.surface.topology.clone();
        let vertex = |run: u32| topology.vertex(graph.run(run).start);
        if self.kind == Kind::Simple && before.iter().any(|&run| vertex(run) == vertex(last)) {
            return Ok(false);
        }
        Ok(!self.meets_any(graph, last, path)?)
    }

    /// Whether a walk has no spurious run, and none of its runs crosses itself or another.
    pub fn is_uncrossed(&mut self, graph: &Graph, walk: &[u32]) -> Result<bool, Error> {
        for (index, &run) in walk.iter().enumerate() {
            if !self.is_genuine(graph, run)? || self.meets_any(graph, run, &walk[..=index])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn meets_any(&mut self, graph: &Graph, run: u32, others: &[u32]) -> Result<bool, Error> {
        for &other in others.iter().rev() {
            if self.meet(graph, other.min(run), other.max(run))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the legs of two runs, or of one, meet away from vertices. A leg that both have does not count as a
    /// meeting, since a weakly simple curve may pass it twice.
    fn meet(&mut self, graph: &Graph, a: u32, b: u32) -> Result<bool, Error> {
        if let Some(&known) = self.meetings.get(&(a, b)) {
            return Ok(known);
        }
        for run in [a, b] {
            if !self.measured.contains_key(&run) {
                let mut measured = Vec::new();
                for leg in self.legs(graph, run)?.iter().map(|leg| leg.undirected(&self.surface.topology)) {
                    measured.extend(verify::measure_leg(&self.surface, &leg)?.map(|straight| (leg, straight)));
                }
                self.measured.insert(run, measured);
            }
        }

        let of_both = [a, b].into_iter().flat_map(|run| &self.measured[&run]);
        let mut legs: Vec<_> = of_both.map(|(leg, measured)| (leg, measured)).collect();
        legs.sort_by_key(|&(leg, _)| leg);
        legs.dedup_by_key(|&mut (leg, _)| leg);
        let meet = verify::legs_meet(&self.surface, &legs)?;
        self.meetings.insert((a, b), meet);
        Ok(meet)
    }

    /// The curve that `legs` make, unless it has been seen, repeats a shorter one, is illegal or is of the wrong kind.
    pub fn accept(&mut self, legs: Vec<Leg>) -> Result<Option<Curve>, Error> {
        self.if_new(legs).map_or(Ok(None), |legs| self.verified(legs))
    }

    /// The least form of a cycle of legs, unless it or an image of it has been seen, or it repeats a shorter one.
    pub fn if_new(&mut self, legs: Vec<Leg>) -> Option<Vec<Leg>> {
        let legs = self.space.automorphisms.least_curve(&self.surface.topology, legs);
        let has_period =
            |period: usize| legs.len().is_multiple_of(period) && legs[period..] == legs[..legs.len() - period];
        let repeats = (1..legs.len()).any(has_period);
        (!repeats && self.seen.insert(legs.clone())).then_some(legs)
    }

    /// The curve that `legs` make, if the verifier passes it and it is of the right kind.
    pub fn verified(&self, legs: Vec<Leg>) -> Result<Option<Curve>, Error> {
        let curve = match verify::verify(&self.surface, legs) {
            Ok(curve) => curve.found_by(Method::Search),
            Err(Failure::Fault(_)) => return Ok(None),
            Err(Failure::Number(error)) => return Err(error),
        };
        Ok(Query { kind: self.kind, through: None }.admits(&curve)?.then_some(curve))
    }
}
