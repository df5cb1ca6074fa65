//! The bands of closed geodesics up to a length, found by their rims.
//!
//! A rim is a cycle of runs, each of which leaves 180° to the left of the one before. The enclosures find every such
//! cycle, and perhaps some near misses. Following a line beside it exactly tells which is which.

use std::f64::consts::PI;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::certifier::Certifier;
use super::graph::Graph;
use super::space::{MARGIN, SearchSpace};
use super::standard_form::standard_form;
use crate::real::{Budget, Error};
use crate::surface::Surface;
use crate::surface::band::Band;
use crate::surface::curve::{Curve, Leg, Method};
use crate::surface::fault::Failure;
use crate::surface::subdivision::Subdivision;
use crate::surface::verify::verify;

/// A cycle of runs that may be a rim, with a bound below its length.
pub(super) struct Rim {
    pub runs: Vec<u32>,
    pub length: f64,
}

/// Every rim up to `reach`, shortest first. With `simple`, those may be left out whose bands must cross themselves.
pub(super) fn possible_rims(
    space: &SearchSpace,
    graph: &Graph,
    certifier: &mut Certifier,
    reach: f64,
    simple: bool,
) -> Result<Vec<Rim>, Error> {
    // A band that wraps right round a vertex overlaps itself there.
    let wraps = |run: u32| space.metric.totals[space.metric.topology.vertex(graph.run(run).end) as usize].upper() < PI;
    let mut rims = Vec::new();
    for first in 0..graph.len() as u32 {
        // Each cycle is found from its run with the highest number, which is the long run if it has one.
        let mut paths = vec![Rim { runs: vec![first], length: graph.run(first).least_length() }];
        while let Some(path) = paths.pop() {
            let last = path.runs[path.runs.len() - 1];
            if path.runs.len() > 1 || first % 1024 == 0 {
                Budget::check()?;
            }
            // Spurious runs along a rim would make many false ones, so a path that has gone far is checked as it goes.
            if simple && wraps(last) || path.runs.len() > 3 && !certifier.is_genuine(graph, last)? {
                continue;
            }
            for (number, next) in graph.straight_on(graph.run(last)) {
                let length = path.length + next.least_length();
                if number < first && length <= reach * MARGIN && !path.runs.contains(&number) {
                    paths.push(Rim { runs: [&path.runs[..], &[number]].concat(), length });
                }
            }
            if graph.may_be_straight_on(graph.run(last), graph.run(first)) {
                rims.push(path);
            }
        }
    }
    rims.sort_by(|a, b| a.length.total_cmp(&b.length));
    Ok(rims)
}

/// Finds each band once, though it has two rims.
pub(super) struct BandFinder<'a> {
    surface: &'a Surface,
    is_stop: &'a [bool],
    /// The legs that are known to have a band that was found on their left.
    on_rims: FxHashSet<Leg>,
}

impl<'a> BandFinder<'a> {
    pub fn new(surface: &'a Surface, space: &'a SearchSpace) -> Self {
        BandFinder { surface, is_stop: &space.stops, on_rims: FxHashSet::default() }
    }

    /// The band on the left of a possible rim's first run, if there is one and it is new.
    pub fn band_beside(
        &mut self,
        rim: &Rim,
        space: &SearchSpace,
        graph: &Graph,
        certifier: &mut Certifier,
    ) -> Result<Option<Band<'a>>, Error> {
        let legs = certifier.legs_of_walk(graph, &rim.runs)?;
        let topology = &self.surface.topology;
        if self.on_rims.contains(&legs[0]) {
            return Ok(None);
        }

        // A line just beside a leg crosses the leg's sides, and those round its first vertex for half a turn. If it has
        // not closed within that many, this is no rim.
        let gates_beside = |leg: &Leg| {
            let laps = PI / space.metric.totals[topology.vertex(leg.start) as usize].lower().max(0.0) + 1.0;
            leg.crossings.len() as f64 + laps.ceil() * topology.fan(leg.start).count() as f64
        };
        let max_gates = legs.iter().map(gates_beside).sum::<f64>() as usize;
        let band = Band::beside(self.surface, &legs[0], max_gates, self.is_stop)?;
        self.on_rims.extend(band.iter().flat_map(|band| band.rims.concat()));
        Ok(band)
    }
}

/// The middle curves of bands, all on one surface. It has gained a flat vertex for each that would meet none.
pub(super) fn middles(surface: &Rc<Surface>, bands: &[&Band]) -> Result<Vec<Curve>, Error> {
    let geodesics = bands.iter().map(|band| band.middle()).collect::<Result<Vec<_>, _>>()?;
    let anchors =
        geodesics.iter().filter_map(|geodesic| geodesic.anchor().transpose()).collect::<Result<Vec<_>, _>>()?;
    let is_unchanged = anchors.is_empty();
    let subdivision = Subdivision::at(surface, anchors)?;
    let finer = if is_unchanged { surface.clone() } else { Rc::new(subdivision.surface()?) };

    let mut curves = Vec::new();
    for (band, geodesic) in bands.iter().zip(geodesics) {
        let mut curve = match verify(&finer, standard_form(&finer.topology, geodesic.legs(&subdivision)?)) {
            Ok(curve) => curve.found_by(Method::Search),
            Err(Failure::Number(error)) => return Err(error),
            Err(Failure::Fault(fault)) => unreachable!("the middle of a band is a closed geodesic: {}", fault.message),
        };
        curve.width = Some(band.width());
        curves.push(curve);
    }
    Ok(curves)
}
