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
