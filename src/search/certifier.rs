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

pub(super) struct Certifier<'a> {
    pub surface: Rc<Surface>,
    pub lengths: Lengths<'a>,
    space: &'a SearchSpace,
    kind: Kind,
    sweep: Sweep<'a>,
    seen: FxHashSet<Vec<Leg>>,
    /// These three are by the numbers of the current graph's runs.
    legs: FxHashMap<u32, Rc<[Leg]>>,
    measured: FxHashMap<u32, Vec<(Leg, Measured)>>,
    meetings: FxHashMap<(u32, u32), bool>,
}

impl<'a> Certifier<'a> {
    pub fn new(surface: &Rc<Surface>, space: &'a SearchSpace, kind: Kind) -> Self {
        let (seen, legs, measured, meetings) = Default::default();
        Certifier {
            surface: surface.clone(),
            lengths: Lengths::new(surface, &space.automorphisms),
            space,
            kind,
            sweep: space.sweep(),
            seen,
            legs,
            measured,
            meetings,
        }
    }

    /// Forgets what it knows by run numbers, which each graph gives out anew.
    pub fn begin_graph(&mut self) {
        (self.legs, self.measured, self.meetings) = Default::default();
    }

    /// A spurious run has none.
    pub fn legs(&mut self, graph: &Graph, run: u32) -> Result<Rc<[Leg]>, Error> {
        if let Some(legs) = self.legs.get(&run) {
            return Ok(legs.clone());
        }
        let mut legs = self.sweep.legs(graph.run(run), &self.surface)?.unwrap_or_default();
        for index in (0..legs.len()).filter(|_| self.space.is_lenient) {
            if verify::measure_leg(&self.surface, &legs[index])?.is_none() {
                legs.clear();
                break;
            }
        }
        let legs = legs.iter().map(|leg| leg.canonical(&self.surface.topology)).collect();
        Ok(self.legs.entry(run).or_insert(legs).clone())
    }

    pub fn is_genuine(&mut self, graph: &Graph, run: u32) -> Result<bool, Error> {
        Ok(!self.space.is_lenient || !self.legs(graph, run)?.is_empty())
    }

    pub fn legs_of_walk(&mut self, graph: &Graph, walk: &[u32]) -> Result<Vec<Leg>, Error> {
        Ok(walk.iter().map(|&run| self.legs(graph, run)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Whether a path could still become a curve of the right kind, given that it could before its last run.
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
        let mut legs: Vec<_> =
            [a, b].iter().flat_map(|run| &self.measured[run]).map(|(leg, measured)| (leg, measured)).collect();
        legs.sort_by_key(|entry| entry.0);
        legs.dedup_by_key(|entry| entry.0);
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
        let repeats = (1..legs.len())
            .any(|period| legs.len().is_multiple_of(period) && legs[period..] == legs[..legs.len() - period]);
        (!repeats && self.seen.insert(legs.clone())).then_some(legs)
    }

    pub fn verified(&self, legs: Vec<Leg>) -> Result<Option<Curve>, Error> {
        let curve = match verify::verify(&self.surface, legs) {
            Ok(curve) => curve.found_by(Method::Search),
            Err(Failure::Fault(_)) => return Ok(None),
            Err(Failure::Number(error)) => return Err(error),
        };
        Ok(Query { kind: self.kind, through: None }.admits(&curve)?.then_some(curve))
    }
}
