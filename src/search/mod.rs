//! Finding closed quasigeodesics other than by the walk. This folder knows nothing of files or the language.
//!
//! Every closed quasigeodesic can be slid sideways, keeping its length, until it meets a curved vertex. So it is enough to
//! list the geodesics between curved vertices, called runs, link those that make a legal turn, and look for cycles.
//!
//! - `metric.rs` encloses the surface's lengths and angles, and `rough.rs` estimates them.
//! - `sweep.rs` lists the runs from one corner, with `strip.rs` for its ties, and `graph.rs` links them.
//! - `cycles.rs` lists closed walks, and `bands.rs` the rims of bands of closed geodesics.
//! - `judge.rs` turns a walk into a verified curve of the right kind, with `weak.rs` and `lengths.rs`.
//! - `symmetry.rs` finds the isometries, and `classes.rs` sorts curves by them.
//! - `shortest.rs` and `listing.rs` put those together, on the threads of `workers.rs`.
//! - `short.rs` finds short curves without proof that they are shortest, by `tighten/` and `scout.rs`.

mod bands;
mod classes;
mod cycles;
mod effort;
mod graph;
mod judge;
mod lengths;
mod listing;
mod metric;
mod rough;
mod scout;
mod short;
mod shortest;
mod strip;
mod sweep;
mod symmetry;
mod tighten;
mod weak;
pub(crate) mod workers;

use std::cmp::Ordering;

use crate::real::{Error, Real, Wide};
use crate::surface::curve::Curve;
use crate::surface::parameters::longest_edge;
use crate::surface::{PortableSurface, Surface};
use cycles::MARGIN;
pub(crate) use effort::{Effort, Progress};
use judge::Judge;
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
struct Terrain {
    metric: Metric,
    /// The vertices at which runs begin and end.
    stops: Vec<bool>,
    surface: PortableSurface,
    unit_estimate: f64,
    effort: Effort,
}

impl Terrain {
    /// The terrain, and the length that is its unit.
    fn new(surface: &Surface, also_stop_at: Option<u32>, effort: &Effort) -> Result<(Terrain, Real), Error> {
        let (metric, unit) = Metric::of(surface)?;
        let mut stops = metric.curved();
        // On a flat torus every vertex is like any other, so one stands for all.
        let base = (!stops.contains(&true)).then_some(0);
        also_stop_at.or(base).into_iter().for_each(|vertex| stops[vertex as usize] = true);
        Ok((
            Terrain {
                metric,
                stops,
                surface: surface.portable(),
                unit_estimate: unit.to_f64()?,
                effort: effort.clone(),
            },
            unit,
        ))
    }

    /// The length at which rounds of search begin.
    fn first_reach(&self) -> f64 {
        self.metric.sides.iter().map(|side| side.length).fold(1.0, f64::min).max(1e-9)
    }

    fn sweep(&self) -> Sweep<'_> {
        Sweep::new(&self.metric, &self.stops, &self.surface)
    }
}

/// A bound above `length` in units of `unit`.
fn in_units(length: &Real, unit: &Real) -> Result<f64, Error> {
    Ok((length / unit).tight_enclosure()?.upper().min(f64::MAX / 8.0) * MARGIN)
}

/// The order in which curves are listed: by length, simple ones first, then by their legs.
fn rank(judge: &mut Judge, a: &Curve, b: &Curve) -> Result<Ordering, Error> {
    if a.legs == b.legs {
        return Ok(Ordering::Equal);
    }
    Ok(judge.lengths.compare_curves(a, b)?.then(b.is_simple.cmp(&a.is_simple)).then_with(|| a.legs.cmp(&b.legs)))
}
