//! Whether a curve is weakly simple: it may touch itself and double back, as long as some nudge would make it simple.
//!
//! Distinct legs can only meet by crossing. So what is left is to order the passes along each leg, side by side, in such
//! a way that no two of the curve's turns cross at any vertex.

use std::cmp::Ordering;

use indexmap::IndexMap;

use crate::real::{Budget, Error, Real};
use crate::surface::curve::{Curve, Leg};
use crate::surface::scalar::{try_sort, turn};
use crate::surface::verify;

/// One pass of the curve along a leg.
struct Strand {
    /// The passes along one leg, in either direction, make a bundle.
    bundle: usize,
    /// Whether it runs the way that its bundle is named.
    is_forward: bool,
}

/// The strands placed so far, side by side in their bundles. No two of the turns between them cross.
struct Arrangement {
    strands: Vec<Strand>,
    /// For each bundle, the places of its start and its end in the order of all ends: by vertex, then counterclockwise.
    end_places: Vec<[usize; 2]>,
    /// The strands placed so far in each bundle, from right to left.
    bundles: Vec<Vec<usize>>,
}

pub(crate) fn is_weakly_simple(curve: &Curve) -> Result<bool, Error> {
    if curve.is_simple {
        return Ok(true);
    }
    let surface = &curve.surface;
    let topology = &curve.surface.topology;

    let mut bundles = IndexMap::new();
    let mut strands = Vec::new();
    for (leg, measured) in curve.legs.iter().zip(&curve.measured) {
        let name = leg.undirected(topology);
        let is_forward = name == leg.canonical(topology);
        let (bundle, _) = bundles.insert_full(name, (leg, measured));
        strands.push(Strand { bundle, is_forward });
    }
    if verify::legs_meet(surface, &bundles.values().copied().collect::<Vec<_>>())? {
        return Ok(false);
    }

    // Bundle `b` has the ends `2b` and `2b + 1`, each as a leg that leaves its vertex.
    let ends: Vec<Leg> = bundles.keys().flat_map(|leg| [leg.clone(), leg.reversed(topology)]).collect();
    let order = try_sort((0..ends.len()).collect(), |&a, &b| {
        let place = |leg: &Leg| {
            let vertex = topology.vertex(leg.start);
            (vertex, topology.fan(topology.first_corner(vertex)).position(|corner| corner == leg.start))
        };
        let a = &ends[a];
        let b = &ends[b];
        let origin = [Real::from(0), Real::from(0)];
        match place(a).cmp(&place(b)) {
            Ordering::Equal => turn(&origin, &verify::direction(surface, b), &verify::direction(surface, a)),
            order => Ok(order),
        }
    })?;

    let mut end_places = vec![[0; 2]; bundles.len()];
    for (place, end) in order.into_iter().enumerate() {
        end_places[end / 2][end % 2] = place;
    }
    Arrangement { strands, end_places, bundles: vec![Vec::new(); bundles.len()] }.solve()
}

impl Arrangement {
    /// Places the strands in the curve's order, and goes back when one fits nowhere.
    fn solve(&mut self) -> Result<bool, Error> {
        let mut places = Vec::<usize>::new();
        let mut next_place = 0;
        while let Some(strand) = self.strands.get(places.len()) {
            Budget::check()?;
            if next_place <= self.bundles[strand.bundle].len() {
                self.bundles[strand.bundle].insert(next_place, places.len());
                places.push(next_place);
                if self.last_turns_fit(places.len()) {
                    next_place = 0;
                    continue;
                }
            }
            let Some(place) = places.pop() else { return Ok(false) };
            self.bundles[self.strands[places.len()].bundle].remove(place);
            next_place = place + 1;
        }
        Ok(true)
    }

    /// Whether the turns that the latest of `placed` strands completes cross none of those before.
    fn last_turns_fit(&self, placed: usize) -> bool {
        let turns = if placed == self.strands.len() { placed } else { placed - 1 };
        // Turn `t` joins strand `t` to the next. Two turns cross just when their ends alternate round a vertex.
        let chord = |turn: usize| {
            let (a, b) = (self.position(turn, true), self.position((turn + 1) % self.strands.len(), false));
            (a.min(b), a.max(b))
        };
        (placed.saturating_sub(2)..turns).all(|new| {
            let (from, to) = chord(new);
            (0..new).map(chord).all(|(a, b)| (from < a && a < to) == (from < b && b < to))
        })
    }

    /// Where one end of a strand lies round its vertex: the place of its bundle's end, and then its own within that.
    fn position(&self, strand: usize, at_its_end: bool) -> (usize, isize) {
        let Strand { bundle, is_forward } = self.strands[strand];
        let rank = self.bundles[bundle].iter().position(|&other| other == strand).unwrap_or(0) as isize;
        if is_forward == at_its_end { (self.end_places[bundle][1], -rank) } else { (self.end_places[bundle][0], rank) }
    }
}
