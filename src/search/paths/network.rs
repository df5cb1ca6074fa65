//! Shortest routes in the graph of candidate legs, with lengths compared exactly.
//!
//! Vertices are settled in the order of their estimated distances, and again whenever one before them improves. So only
//! routes to one vertex are ever compared, and no tie between two vertices is waited on.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::real::{Budget, Error, Real, Wide};
use crate::search::automorphisms::Automorphisms;
use crate::search::lengths::Lengths;
use crate::surface::curve::Leg;
use crate::surface::{Surface, verify};

/// What to do about two lengths that are very close.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ties {
    Decide,
    /// Lengths within 2^-64 of each other, as a ratio, may count as equal. The result is then as good as shortest.
    Ignore,
}

/// A route from the source, as an earlier route and one more leg.
struct Route {
    /// The source's own route is the first, and has no leg.
    last: Option<LastLeg>,
    length: Wide,
}

struct LastLeg {
    /// The index of the route that it extends.
    before: usize,
    leg: Leg,
}

/// The shortest routes from the source. Routes go by their indices, and are never changed once another builds on them.
pub(super) struct Network {
    surface: Rc<Surface>,
    routes: Vec<Route>,
    /// For each vertex, a shortest route.
    best: FxHashMap<u32, usize>,
    /// For each vertex but the source, the last legs of all its shortest routes.
    pub last_legs: FxHashMap<u32, Vec<Leg>>,
}

impl Network {
    /// `estimate` only chooses the order of work. A vertex is settled again whenever one before it improves, so any
    /// order gives the same distances.
    pub fn solve(
        surface: &Rc<Surface>,
        from: u32,
        legs_into: &BTreeMap<u32, Vec<Leg>>,
        estimate: impl Fn(u32) -> f64,
        ties: Ties,
    ) -> Result<Network, Error> {
        let topology = &surface.topology;
        let automorphisms = Automorphisms::none(&surface.topology);
        let mut lengths = Lengths::new(surface, &automorphisms);
        let mut network = Network {
            surface: surface.clone(),
            routes: vec![Route { last: None, length: Wide::exact(0.0) }],
            best: [(from, 0)].into_iter().collect(),
            last_legs: FxHashMap::default(),
        };

        // For each vertex, those that its legs lead to, keyed by the bits of their estimates.
        let mut followers = FxHashMap::<u32, Vec<(u64, u32)>>::default();
        for (&vertex, legs) in legs_into {
            for leg in legs {
                followers.entry(topology.vertex(leg.start)).or_default().push((estimate(vertex).to_bits(), vertex));
            }
        }

        let followers_of = |vertex: u32| followers.get(&vertex).into_iter().flatten().copied();
        let mut unsettled: BTreeSet<(u64, u32)> = followers_of(from).collect();
        while let Some((_, vertex)) = unsettled.pop_first() {
            if network.settle(vertex, &legs_into[&vertex], &mut lengths, ties)? {
                unsettled.extend(followers_of(vertex));
            }
        }
        Ok(network)
    }

    /// Picks the shortest of the ways into a vertex that are known by now. Says whether its distance has fallen.
    fn settle(&mut self, vertex: u32, legs: &[Leg], lengths: &mut Lengths, ties: Ties) -> Result<bool, Error> {
        let earlier = self.best.get(&vertex).copied();
        let mut last_legs = Vec::new();
        let mut best = earlier;
        for leg in legs {
            Budget::check()?;
            let Some(&before) = self.best.get(&self.surface.topology.vertex(leg.start)) else { continue };
            let route = self.routes.len();
            let length = self.routes[before].length + lengths.enclosure(leg);
            self.routes.push(Route { last: Some(LastLeg { before, leg: leg.clone() }), length });
            match best.map_or(Ok(Ordering::Less), |best| self.compare([route, best], lengths, ties))? {
                Ordering::Less => (best, last_legs) = (Some(route), vec![leg.clone()]),
                Ordering::Equal => last_legs.push(leg.clone()),
                Ordering::Greater => {}
            }
            self.routes.pop_if(|_| best != Some(route));
        }
        self.best.extend(best.map(|best| (vertex, best)));
        self.last_legs.insert(vertex, last_legs);
        Ok(best != earlier)
    }

    fn compare(&self, routes: [usize; 2], lengths: &mut Lengths, ties: Ties) -> Result<Ordering, Error> {
        let [a, b] = routes.map(|route| self.routes[route].length);
        if let Some(order) = (a - b).enclosure().sign() {
            return Ok(order);
        }
        if ties == Ties::Ignore {
            let is_close = ((a - b) / a).enclosure().abs().upper() < 1e-20;
            return if is_close {
                Ok(Ordering::Equal)
            } else {
                (self.length(routes[0]) / self.length(routes[1]) - 1).rough_sign()
            };
        }
        // What the two routes share cancels.
        let [a, b] = routes.map(|route| self.legs(route));
        let shared = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
        lengths.compare(&a[shared..], &b[shared..])
    }

    fn legs(&self, route: usize) -> Vec<Leg> {
        let last_of = |route: usize| self.routes[route].last.as_ref();
        let steps = std::iter::successors(last_of(route), |step| last_of(step.before));
        let mut legs: Vec<Leg> = steps.map(|step| step.leg.clone()).collect();
        legs.reverse();
        legs
    }

    fn length(&self, route: usize) -> Real {
        self.legs(route).iter().map(|leg| verify::exact_length(&self.surface, leg)).sum()
    }

    pub fn distance(&self, target: u32) -> Real {
        self.length(self.best[&target])
    }

    pub fn distance_digits(&self, target: u32, count: u32) -> Result<String, Error> {
        let enclosed = self.routes[self.best[&target]].length;
        enclosed.significant(count).map_or_else(|| self.distance(target).significant(count), Ok)
    }
}
