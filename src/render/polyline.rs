//! What pictures need of a closed curve and of an open path alike.

use crate::formats::result::Findings;
use crate::real::{Error, Real};
use crate::surface::curve::{Curve, Leg, Measured};
use crate::surface::path::Path;
use crate::surface::topology::Corner;

#[derive(Clone, Copy)]
pub(super) enum Polyline<'a> {
    Closed(&'a Curve),
    Open(&'a Path),
}

impl<'a> Polyline<'a> {
    /// The curves, then the paths.
    pub fn all(findings: &'a Findings) -> Vec<Polyline<'a>> {
        let curves = findings.curves.iter().map(|curve| Polyline::Closed(curve));
        curves.chain(findings.paths.iter().map(|claimed| Polyline::Open(&claimed.path))).collect()
    }

    pub fn curve(self) -> Option<&'a Curve> {
        if let Polyline::Closed(curve) = self { Some(curve) } else { None }
    }

    pub fn path(self) -> Option<&'a Path> {
        if let Polyline::Open(path) = self { Some(path) } else { None }
    }

    /// What exports and the viewer call it.
    pub fn kind(self) -> &'static str {
        if self.curve().is_some() { "curve" } else { "path" }
    }

    pub fn legs(self) -> &'a [Leg] {
        match self {
            Polyline::Closed(curve) => &curve.legs,
            Polyline::Open(path) => &path.legs,
        }
    }

    pub fn measured(self) -> &'a [Measured] {
        match self {
            Polyline::Closed(curve) => &curve.measured,
            Polyline::Open(path) => &path.measured,
        }
    }

    /// The degrees of surface on the left and on the right at the start of a leg. A path starts without a turn.
    pub fn turn(self, leg: usize) -> Option<[f64; 2]> {
        match self {
            Polyline::Closed(curve) => Some(curve.angles[leg]),
            Polyline::Open(path) => Some(path.angles[leg.checked_sub(1)?]),
        }
    }

    /// Each point at which it meets a vertex or an edge. A curve's first is not repeated.
    pub fn stations(self) -> Vec<(Corner, f64)> {
        match self {
            Polyline::Closed(curve) => curve.stations().collect(),
            Polyline::Open(path) => path.stations().collect(),
        }
    }

    pub fn width(self) -> Option<&'a Real> {
        self.curve()?.width.as_ref()
    }

    pub fn length_digits(self, count: u32) -> Result<String, Error> {
        match self {
            Polyline::Closed(curve) => curve.length_digits(count),
            Polyline::Open(path) => path.length_digits(count),
        }
    }
}
