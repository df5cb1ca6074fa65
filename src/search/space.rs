//! The space that one search ranges over: the metric, the stops, and the symmetries that it makes use of.

use super::automorphisms::Automorphisms;
use super::effort::{Effort, Progress};
use super::metric::{Metric, Side};
use super::sweep::Sweep;
use crate::real::{Error, Real};
use crate::surface::topology::Corner;
use crate::surface::{PortableSurface, Surface};

/// The length searched grows by this factor, so each round costs about three times the last.
pub(super) const GROWTH: f64 = 1.45;
/// Sums of lengths are rounded. This keeps every bound on them on the safe side.
pub(super) const MARGIN: f64 = 1.0 + 1e-9;

/// What all threads of one search share. It holds no `Real`, since those stay on their thread.
pub(super) struct SearchSpace {
    pub metric: Metric,
    /// For each vertex, whether runs begin and end at it. All curved vertices are stops.
    pub stops: Vec<bool>,
    /// Those that the search makes use of, which take stops to stops.
    pub automorphisms: Automorphisms,
    /// Whether its sweeps may leave ties open, and so list spurious runs too.
    pub is_lenient: bool,
    /// Whether a cycle and its reverse must both be found, as rims must.
    pub is_directed: bool,
    /// A thread builds its own surface from this, when it first has a tie to decide.
    surface: PortableSurface,
    /// The length of the longest edge, for reports of progress.
    unit_estimate: f64,
    pub effort: Effort,
}

impl SearchSpace {
    /// A space with no symmetries and no spurious runs, and the length that is its unit.
    pub fn new(surface: &Surface, also_stop_at: Option<u32>, effort: &Effort) -> Result<(SearchSpace, Real), Error> {
        let (metric, unit) = Metric::of(surface)?;
        let mut stops = metric.curved();
        // On a flat torus every vertex is like any other, so one stands for all.
        let base = (!stops.contains(&true)).then_some(0);
        if let Some(vertex) = also_stop_at.or(base) {
            stops[vertex as usize] = true;
        }
        let space = SearchSpace {
            metric,
            stops,
            automorphisms: Automorphisms::none(&surface.topology),
            is_lenient: false,
            is_directed: false,
            surface: surface.portable(),
            unit_estimate: unit.to_f64()?,
            effort: effort.clone(),
        };
        Ok((space, unit))
    }

    /// A stage of the round that searches up to `reach`.
    pub fn progress(&self, stage: &'static str, reach: f64) -> Progress {
        Progress::of(stage).up_to(reach * self.unit_estimate)
    }

    /// The length at which rounds of search begin: no side or height of a face is much shorter.
    pub fn first_reach(&self) -> f64 {
        let height = |side: &Side| side.length * if side.turn[0] < 0.0 { side.turn[1] } else { 1.0 };
        self.metric.sides.iter().map(height).fold(1.0, f64::min).max(1e-9)
    }

    /// The corners at a stop that stand for their orbits.
    pub fn corners_to_sweep(&self, vertex: u32) -> impl Iterator<Item = Corner> {
        let topology = &self.metric.topology;
        let is_stop = self.stops[vertex as usize];
        let fan = topology.fan(topology.first_corner(vertex));
        fan.filter(move |&corner| is_stop && self.automorphisms.source_of(corner).is_none())
    }

    /// Whether cycles are sought from a run between these corners.
    ///
    /// This loses no curve, up to symmetry and direction. A run or its reverse goes from the lower orbit of vertices to
    /// the higher, and some image of that one leaves a corner that stands for its orbit.
    pub fn may_begin(&self, start: Corner, end: Corner) -> bool {
        let orbit = |corner| self.automorphisms.vertex_orbits[self.metric.topology.vertex(corner) as usize];
        self.automorphisms.source_of(start).is_none() && (self.is_directed || orbit(start) <= orbit(end))
    }

    pub fn sweep(&self) -> Sweep<'_> {
        Sweep::new(&self.metric, &self.stops, &self.surface, self.is_lenient)
    }
}

/// A bound above `length` in units of `unit`.
pub(super) fn in_units(length: &Real, unit: &Real) -> Result<f64, Error> {
    Ok((length / unit).tight_enclosure()?.upper().min(f64::MAX / 8.0) * MARGIN)
}
