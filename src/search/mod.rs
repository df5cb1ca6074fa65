//! Finding closed quasigeodesics other than by the walk. This folder knows nothing of files or the language.
//!
//! Every closed quasigeodesic can be slid sideways, keeping its length, until it meets a curved vertex. It is then a
//! cycle of geodesics between curved vertices. So it is enough to list those geodesics up to a length, link the ones
//! that make a legal turn, and look for cycles. All of that is done in doubles with proved errors, and every doubt is
//! settled in favour of keeping a candidate. So no curve is lost, and the verifier rejects what was kept in error.
//!
//! | term | meaning |
//! | --- | --- |
//! | leg | A straight line between two vertices, with none between. Curves are written in legs. |
//! | stop | A vertex at which runs end: each curved one, and a flat one that is asked for. |
//! | run | A geodesic from a stop to a stop, with none between. It is one or more legs. |
//! | sweep | The listing of the runs from one corner, by unfolding the faces that its rays cross. |
//! | window | A range of directions from that corner whose rays have all crossed the same sides. |
//! | spurious run | What a lenient sweep lists when it leaves a tie open, though a vertex is in the way. |
//! | link | Two runs, of which the second may make a legal turn after the first. |
//! | walk | A chain of linked runs. A closed one is a cycle, and a candidate for a curve. |
//! | reach | The length up to which one round searches, in units of the longest edge. |
//!
//! - `query.rs` says which curves are asked for.
//! - `effort.rs` holds the number of threads and takes reports of progress.
//! - `workers.rs` shares tasks among those threads.
//! - `metric.rs` encloses the surface's lengths and angles.
//! - `rough.rs` estimates them, for what only steers.
//! - `automorphisms.rs` lets one corner of each orbit stand for the others.
//! - `space.rs` bundles the metric, the stops and those symmetries for one search.
//! - `sweep.rs` lists the runs from one corner.
//! - `angle.rs` encloses the angles of its vectors.
//! - `strip.rs` decides its ties exactly, and cuts a run into legs.
//! - `run.rs` is what is kept of a run.
//! - `graph.rs` holds the runs and links them.
//! - `cycles.rs` lists the graph's cycles, shortest first.
//! - `bands.rs` finds the bands of closed geodesics, by their rims.
//! - `certifier.rs` turns a cycle into a verified curve of the right kind.
//! - `standard_form.rs` writes each curve in one way, so that it is listed once.
//! - `weak.rs` decides whether a curve is weakly simple.
//! - `lengths.rs` compares lengths exactly.
//! - `symmetry.rs` finds the isometries.
//! - `classes.rs` sorts curves by them.
//! - `congruence.rs` counts them, and compares two surfaces.
//! - `listing.rs` lists all curves, bands or legs up to a length.
//! - `ray_shooting.rs` guesses at curves, by aiming rays back at their own vertex.
//! - `tighten/` shortens loops until they are curves.
//! - `short.rs` finds short curves by those two, with no proof that they are shortest.
//! - `shortest.rs` starts from such a curve, and searches until the shortest is proved.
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
mod query;
mod ray_shooting;
mod rough;
mod run;
mod short;
mod shortest;
mod space;
mod standard_form;
mod strip;
mod sweep;
mod symmetry;
mod tighten;
pub(crate) mod unfolding;
mod weak;
pub(crate) mod workers;

use crate::real::{Error, Wide};
use crate::surface::curve::Curve;
use crate::surface::parameters::longest_edge;
pub(crate) use congruence::{are_isometric, symmetry_count};
pub(crate) use effort::{Effort, Progress};
pub(crate) use lengths::compare_lengths;
pub(crate) use listing::{Class, all, band_class_sizes, class_sizes, geodesics, legs};
pub(crate) use query::{Kind, Query, Unfinished};
use rough::RoughMetric;
pub(crate) use short::short;
pub(crate) use shortest::shortest;
pub(crate) use tighten::{Plane, near, section};
pub(crate) use weak::is_weakly_simple;

/// Whether a curve is a tangle: it meets itself, and is several times as long as the way round the surface.
pub(crate) fn is_tangle(curve: &Curve) -> Result<bool, Error> {
    const LAPS: f64 = 3.0;
    if curve.is_simple {
        return Ok(false);
    }
    let length = curve.enclosed_length() / Wide::of(&longest_edge(&curve.surface)?);
    Ok(length.enclosure().mid() > LAPS * RoughMetric::of(&curve.surface)?.girth())
}
