//! Paths and distances in a result. Reading verifies that each path is a geodesic of its length, and no more.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::checks::{check_digits, check_plotting_data, corner_at, read_legs};
use super::findings::{ClaimedPath, Distances};
use super::legs::{LegRecord, fits_doubles, if_readable, leg_records};
use crate::real::{Decimal, Error};
use crate::surface::curve::LENGTH_DIGITS;
use crate::surface::flat::Side;
use crate::surface::verify::verify_path;
use crate::surface::{ADDED, Surface};
use crate::syntax::diagnostic::Diagnostic;

/// One of the input's vertices.
pub(crate) struct InputVertex {
    pub number: u32,
    /// The vertex of the surface that it is, or was welded into.
    pub vertex: u32,
}

/// The input's vertices that are on the surface, by number.
pub(crate) fn input_vertices(surface: &Surface) -> Vec<InputVertex> {
    let numbered = surface.origin.vertices.iter().zip(0..).filter(|(number, _)| **number != ADDED);
    let mut all: Vec<InputVertex> = numbered.map(|(&number, vertex)| InputVertex { number, vertex }).collect();
    all.sort_by_key(|input| input.number);

    let alias = |&(number, kept): &(u32, u32)| {
        let place = all.binary_search_by_key(&kept, |input| input.number).ok()?;
        Some(InputVertex { number, vertex: all[place].vertex })
    };
    let aliases: Vec<InputVertex> = surface.origin.welded.iter().filter_map(alias).collect();
    all.extend(aliases);
    all.sort_by_key(|input| input.number);
    all
}

#[derive(Serialize, Deserialize)]
pub(super) struct PathRecord {
    length: String,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "std::ops::Not::not")]
    proved_shortest: bool,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    ties: Option<u64>,
    legs: Vec<LegRecord>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    points: Option<Vec<[f64; 3]>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct DistanceRecord {
    vertex: u32,
    distance: String,
    /// The input's vertex that this one was welded into.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    same_as: Option<u32>,
}

pub(super) fn path_record(ClaimedPath { path, is_shortest, ties }: &ClaimedPath) -> Result<PathRecord, Error> {
    Ok(PathRecord {
        length: path.length_digits(LENGTH_DIGITS)?,
        proved_shortest: *is_shortest,
        ties: *ties,
        legs: leg_records(&path.surface.topology, &path.legs, &path.measured, &path.angles),
        points: path.points()?.filter(|points| fits_doubles(points)),
    })
}

pub(super) fn distance_records(surface: &Surface, distances: &Distances) -> Vec<DistanceRecord> {
    let record = |InputVertex { number, vertex }| {
        let same_as = Some(surface.origin.vertices[vertex as usize]).filter(|&kept| kept != number);
        Some(DistanceRecord { vertex: number, distance: distances.values[vertex as usize].clone()?, same_as })
    };
    input_vertices(surface).into_iter().filter_map(record).collect()
}

pub(super) fn rebuild_path(
    surface: &Rc<Surface>,
    record: &PathRecord,
    listed: &[u32],
) -> Result<ClaimedPath, Diagnostic> {
    let path = verify_path(surface, read_legs(surface, &record.legs)?)?;
    check_digits("length", &record.length, &path.length_digits(LENGTH_DIGITS)?, || path.length().clone())?;
    let actual = leg_records(&surface.topology, &path.legs, &path.measured, &path.angles);
    check_plotting_data(&record.legs, &actual, listed, record.points.as_deref(), || path.points())?;
    Ok(ClaimedPath {
        path: Rc::new(path),
        is_shortest: record.proved_shortest || record.ties.is_some(),
        ties: record.ties,
    })
}

/// The vertices that a list of distances says were welded, each with the one that it was welded into.
pub(super) fn welded(records: &[DistanceRecord]) -> Vec<(u32, u32)> {
    records.iter().filter_map(|record| Some((record.vertex, record.same_as?))).collect()
}

pub(super) fn rebuild_distances(
    surface: &Surface,
    from: Option<Side>,
    records: Vec<DistanceRecord>,
) -> Result<Distances, Diagnostic> {
    let from = from.ok_or_else(|| Diagnostic::error("the file has no `from` to say where they are measured from"))?;
    let from = surface.topology.vertex(corner_at(surface, &from)?);
    let inputs = input_vertices(surface);
    if !inputs.iter().map(|input| input.number).eq(records.iter().map(|record| record.vertex)) {
        return Err(Diagnostic::error("they must list each of the input's vertices once, in order"));
    }

    let mut values = vec![None; surface.topology.vertex_count() as usize];
    for (InputVertex { number, vertex }, DistanceRecord { distance, .. }) in inputs.into_iter().zip(records) {
        distance.parse::<Decimal>().map_err(|fault| Diagnostic::error(format!("that of vertex {number} {fault}")))?;
        if *values[vertex as usize].get_or_insert_with(|| distance.clone()) != distance {
            return Err(Diagnostic::error(format!("vertex {number} is the same as another, but its distance is not")));
        }
    }
    Ok(Distances { from, values })
}
