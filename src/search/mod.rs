//! Finding closed quasigeodesics other than by the walk. This folder knows nothing of files or the language.
//!
//! Every closed quasigeodesic can be slid sideways, keeping its length, until it meets a curved vertex. So it is enough to
//! list the geodesics between curved vertices, called runs, link those that make a legal turn, and look for cycles.
//!
//! - `metric.rs` encloses the surface's lengths and angles, and `rough.rs` estimates them.
//! - `sweep.rs` lists the runs from one corner, with `angle.rs` and `strip.rs`, and `graph.rs` links them.
//! - `automorphisms.rs` lets one corner of each orbit stand for the others.
//! - `cycles.rs` lists closed walks, and `bands.rs` the rims of bands of closed geodesics.
//! - `certifier.rs` turns a walk into a verified curve of the right kind, with `weak.rs` and `lengths.rs`.
//! - `symmetry.rs` finds the isometries, `classes.rs` sorts curves by them, and `congruence.rs` compares surfaces.
//! - `shortest.rs` and `listing.rs` put those together, on the threads of `workers.rs`.
//! - `short.rs` finds short curves without proof that they are shortest, by `tighten/` and `ray_shooting.rs`.
//! - `paths/` finds shortest paths, with the same sweep.
//! - `unfolding/` builds cut loci, unfoldings and farthest points on those paths.

mod angle;
mod automorphisms;
mod bands;
mod certifier;
mod classes;
mod congruence;
mod cycles;
mod effort;
mod graph;
mod lengths;
mod listing;
mod metric;
pub(crate) mod paths;
mod ray_shooting;
mod rough;
mod short;
mod shortest;
mod strip;
mod sweep;
mod symmetry;
mod tighten;
pub(crate) mod unfolding;
mod weak;
pub(crate) mod workers;

use std::cmp::Ordering;

use crate::real::{Error, Real, Wide};
use crate::surface::curve::Curve;
use crate::surface::parameters::longest_edge;
use crate::surface::topology::Corner;
use crate::surface::{PortableSurface, Surface};
use automorphisms::Automorphisms;
use certifier::Certifier;
pub(crate) use congruence::{are_isometric, symmetry_count};
use cycles::MARGIN;
pub(crate) use effort::{Effort, Progress};
pub(crate) use lengths::compare_lengths;
pub(crate) use listing::{Class, all, band_class_sizes, class_sizes, geodesics, legs};
use listing::{Range, shortest_first};
use metric::Metric;
use rough::RoughMetric;
pub(crate) use short::short;
pub(crate) use shortest::shortest;
use sweep::Sweep;
pub(crate) use tighten::{Plane, near, section};
pub(crate) use weak::is_weakly_simple;

/// The length searched grows by this factor, so each round costs about three times the last.
const GROWTH: f64 = 1.45;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    #[default]
    Any,
    /// No point is visited twice.
    Simple,
    /// It may touch itself or double back, but not cross.
    WeaklySimple,
}

impl Kind {
    pub fn new(simple: bool, weakly_simple: bool) -> Kind {
        match (simple, weakly_simple) {
            (true, _) => Kind::Simple,
            (_, true) => Kind::WeaklySimple,
            _ => Kind::Any,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Query {
    pub kind: Kind,
    pub through: Option<u32>,
}

impl Query {
    fn passes(&self, curve: &Curve) -> bool {
        self.through.is_none_or(|through| curve.vertices().any(|vertex| vertex == through))
    }

    /// Whether a curve is one of those that are asked about.
    pub fn admits(&self, curve: &Curve) -> Result<bool, Error> {
        Ok(self.passes(curve)
            && match self.kind {
                Kind::Any => true,
                Kind::Simple => curve.is_simple,
                Kind::WeaklySimple => is_weakly_simple(curve)?,
            })
    }

    /// "simple curves through vertex 4".
    pub fn describe(&self, surface: &Surface) -> String {
        let kind = match self.kind {
            Kind::Any => "all curves",
            Kind::Simple => "simple curves",
            Kind::WeaklySimple => "weakly simple curves",
        };
        self.through.map_or_else(|| kind.into(), |vertex| format!("{kind} through vertex {}", surface.label(vertex)))
    }
}

/// A limit came first. The curves are certified, but they are not all that was asked.
pub(crate) struct Unfinished {
    pub error: Error,
    pub curves: Vec<Curve>,
}

/// Whether a curve is a tangle: it meets itself, and is several times as long as the way round the surface.
pub(crate) fn is_tangle(curve: &Curve) -> Result<bool, Error> {
    const LAPS: f64 = 3.0;
    if curve.is_simple {
        return Ok(false);
    }
    let length = curve.enclosed_length() / Wide::of(&longest_edge(&curve.surface)?);
    Ok(length.enclosure().mid() > LAPS * RoughMetric::of(&curve.surface)?.girth())
}

/// What all threads of one search share.
struct SearchSpace {
    metric: Metric,
    /// The vertices at which runs begin and end.
    stops: Vec<bool>,
    /// Those that the search makes use of, which take stops to stops.
    automorphisms: Automorphisms,
    /// Whether its runs may include spurious runs.
    is_lenient: bool,
    /// Whether a cycle and its reverse must both be found, as rims must.
    is_directed: bool,
    surface: PortableSurface,
    unit_estimate: f64,
    effort: Effort,
}

impl SearchSpace {
    /// The search space, and the length that is its unit.
    fn new(surface: &Surface, also_stop_at: Option<u32>, effort: &Effort) -> Result<(SearchSpace, Real), Error> {
        let (metric, unit) = Metric::of(surface)?;
        let mut stops = metric.curved();
        // On a flat torus every vertex is like any other, so one stands for all.
        let base = (!stops.contains(&true)).then_some(0);
        also_stop_at.or(base).into_iter().for_each(|vertex| stops[vertex as usize] = true);
        Ok((
            SearchSpace {
                metric,
                stops,
                automorphisms: Automorphisms::none(&surface.topology),
                is_lenient: false,
                is_directed: false,
                surface: surface.portable(),
                unit_estimate: unit.to_f64()?,
                effort: effort.clone(),
            },
            unit,
        ))
    }

    /// The length at which rounds of search begin: no side or height of a face is much shorter.
    fn first_reach(&self) -> f64 {
        let height = |side: &metric::Side| side.length * if side.turn[0] < 0.0 { side.turn[1] } else { 1.0 };
        self.metric.sides.iter().map(height).fold(1.0, f64::min).max(1e-9)
    }

    /// The corners at a stop that stand for their orbits.
    fn corners_to_sweep(&self, vertex: u32) -> impl Iterator<Item = Corner> {
        let (topology, is_stop) = (&self.metric.topology, self.stops[vertex as usize]);
        let fan = topology.fan(topology.first_corner(vertex));
        fan.filter(move |&corner| is_stop && self.automorphisms.source_of(corner).is_none())
    }

    /// Whether cycles are sought from a run between these corners. Of a run, its reverse and their images, they are from at least one.
    fn may_begin(&self, start: Corner, end: Corner) -> bool {
        let orbit = |corner| self.automorphisms.vertex_orbits[self.metric.topology.vertex(corner) as usize];
        self.automorphisms.source_of(start).is_none() && (self.is_directed || orbit(start) <= orbit(end))
    }

    fn sweep(&self) -> Sweep<'_> {
        Sweep::new(&self.metric, &self.stops, &self.surface, self.is_lenient)
    }
}

/// A bound above `length` in units of `unit`.
fn in_units(length: &Real, unit: &Real) -> Result<f64, Error> {
    Ok((length / unit).tight_enclosure()?.upper().min(f64::MAX / 8.0) * MARGIN)
}

/// The order in which curves are listed: by length, simple ones first, then by their legs.
fn rank(certifier: &mut Certifier, a: &Curve, b: &Curve) -> Result<Ordering, Error> {
    Ok(certifier.lengths.compare_curves(a, b)?.then(b.is_simple.cmp(&a.is_simple)).then_with(|| a.legs.cmp(&b.legs)))
}
