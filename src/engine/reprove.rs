//! Repeats the searches behind what a saved result claims.

use std::collections::BTreeSet;

use crate::formats::result::{ClaimedPath, Distances, Findings};
use crate::real::Decimal;
use crate::search::paths::{ShortestPaths, distances};
use crate::search::unfolding;
use crate::search::{self, Effort, Kind, Query};
use crate::surface::curve::Curve;
use crate::surface::fault::count;
use crate::syntax::diagnostic::Diagnostic;

/// Proves every claim again, or fails on the first that is false.
///
/// A file may not say which curves its search ranged over. Then the widest range in which its claims hold is taken, and
/// the findings name that range.
pub(crate) fn reprove(findings: &mut Findings, effort: &Effort) -> Result<(), Diagnostic> {
    reprove_paths(findings)?;
    if findings.are_ends_farthest {
        reprove_farthest(findings)?;
    }
    findings.distances.iter().try_for_each(|stated| reprove_distances(findings, stated))?;
    if findings.claims.iter().all(|claims| claims.class_size.is_none() && claims.proved_shortest != Some(true)) {
        findings.are_claims_proved = true;
        return Ok(());
    }
    let mut first_fault = None;
    for query in findings.among.map_or_else(|| possible_queries(findings), |query| Ok(vec![query]))? {
        match false_claim(findings, query, effort)? {
            Some(fault) => _ = first_fault.get_or_insert(fault),
            None => {
                (findings.among, findings.are_claims_proved) = (Some(query), true);
                return Ok(());
            }
        }
    }
    Err(Diagnostic::error(first_fault.unwrap_or_default()))
}

fn reprove_paths(findings: &Findings) -> Result<(), Diagnostic> {
    let mut claimed: Vec<_> = findings.paths.iter().enumerate().filter(|(_, claimed)| claimed.is_shortest).collect();
    claimed.sort_by_key(|(_, claimed)| claimed.path.from());
    for group in claimed.chunk_by(|a, b| a.1.path.from() == b.1.path.from()) {
        let targets: Vec<u32> = group.iter().map(|(_, claimed)| claimed.path.to()).collect();
        let shortest = ShortestPaths::new(&findings.surface, group[0].1.path.from(), &targets)?;
        for (index, ClaimedPath { path, ties, .. }) in group {
            if !shortest.includes(path) {
                let distance = shortest.distance(path.to()).significant(15)?;
                return Err(Diagnostic::error(format!(
                    "path {index} is claimed to be shortest, but its ends are only {distance} apart"
                )));
            }
            let count = shortest.count(path.to());
            if let Some(stated) = ties.filter(|&stated| count != stated.into()) {
                return Err(Diagnostic::error(format!(
                    "path {index} is claimed to be one of {stated} shortest paths, but their number is {count}"
                )));
            }
        }
    }
    Ok(())
}

fn reprove_farthest(findings: &Findings) -> Result<(), Diagnostic> {
    let paths = || findings.paths.iter().map(|claimed| &claimed.path);
    let from = paths().next().map(|path| path.from()).filter(|&from| paths().all(|path| path.from() == from));
    let from = from.ok_or_else(|| Diagnostic::error("`farthest` needs one or more paths, all from one vertex"))?;
    let actual = unfolding::farthest(&findings.surface, from)?;
    // A farthest point that is no vertex of the file's surface has a number past all of those.
    if actual.iter().map(|tied| tied.path.to()).collect::<BTreeSet<_>>() != paths().map(|path| path.to()).collect() {
        let points = count(actual.len(), "point", "points");
        let distance = actual[0].path.length_digits(15)?;
        return Err(Diagnostic::error(format!(
            "the paths are claimed to end at the farthest points, but their ends are not the {points} at distance {distance}"
        )));
    }
    Ok(())
}

/// The search gives each distance to half a unit of its twelfth digit, so one as near to that is right to a whole unit.
fn reprove_distances(findings: &Findings, Distances { from, values }: &Distances) -> Result<(), Diagnostic> {
    let read = |text: &str| text.parse::<Decimal>().map_err(|fault| Diagnostic::error(format!("a distance {fault}")));
    for ((stated, actual), vertex) in values.iter().zip(distances(&findings.surface, *from)?).zip(0..) {
        let Some(stated) = stated.as_ref().filter(|stated| **stated != actual) else { continue };
        let value = read(&actual)?.to_real();
        let last_place = if vertex == *from { 0.into() } else { read(&value.significant(12)?)?.last_place() };
        if (read(stated)?.to_real() - value).abs()?.compare(&(last_place / 2))?.is_gt() {
            let vertex = findings.surface.label(vertex);
            return Err(Diagnostic::error(format!(
                "the distance of vertex {vertex} is {actual}, not the stated {stated}"
            )));
        }
    }
    Ok(())
}

/// The queries that all the curves answer to, the widest first.
fn possible_queries(findings: &Findings) -> Result<Vec<Query>, Diagnostic> {
    let mut vertices: Vec<u32> = findings.curves.iter().take(1).flat_map(|curve| curve.vertices()).collect();
    vertices.sort_unstable();
    vertices.dedup();
    let mut queries = Vec::new();
    for through in [None].into_iter().chain(vertices.into_iter().map(Some)) {
        for kind in [Kind::Any, Kind::WeaklySimple, Kind::Simple] {
            let query = Query { kind, through };
            let admitted = findings.curves.iter().map(|curve| query.admits(curve)).collect::<Result<Vec<_>, _>>()?;
            queries.extend((!admitted.contains(&false)).then_some(query));
        }
    }
    Ok(queries)
}

/// The first claim that is false among these curves, in words.
fn false_claim(findings: &Findings, query: Query, effort: &Effort) -> Result<Option<String>, Diagnostic> {
    let surface = &findings.surface;
    let range = query.describe(&findings.surface);
    let claimed = || findings.curves.iter().zip(&findings.claims).enumerate();
    for (index, (curve, _)) in claimed().filter(|(_, (_, claims))| claims.proved_shortest == Some(true)) {
        let shortest = search::shortest(surface, query, effort).map_err(|unfinished| unfinished.error)?;
        if search::compare_lengths(&shortest, curve)?.is_lt() {
            let length = shortest.length_digits(15)?;
            return Ok(Some(format!(
                "curve {index} is claimed to be shortest, but among {range} is one of length {length}"
            )));
        }
    }
    for is_band in [false, true] {
        let members: Vec<(usize, &Curve, u64)> = claimed()
            .filter(|(_, (curve, _))| curve.width.is_some() == is_band)
            .filter_map(|(index, (curve, claims))| Some((index, &**curve, claims.class_size?)))
            .collect();
        let curves: Vec<&Curve> = members.iter().map(|member| member.1).collect();
        let sizes = match is_band {
            _ if curves.is_empty() => continue,
            true => search::band_class_sizes(surface, &curves, effort)?,
            false => search::class_sizes(surface, query, &curves, effort)?,
        };
        if let Some(((index, _, stated), size)) =
            members.iter().zip(sizes).find(|(member, size)| Some(member.2) != *size)
        {
            let truth = size.map_or("the search does not list it".into(), |size| format!("its class has {size}"));
            return Ok(Some(format!(
                "curve {index} is claimed to be in a class of {stated}, but among {range} {truth}"
            )));
        }
    }
    Ok(None)
}
