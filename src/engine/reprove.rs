//! Repeats the searches behind what a saved result claims.

use crate::formats::result::Findings;
use crate::search::{self, Effort, Kind, Query};
use crate::surface::curve::Curve;
use crate::syntax::diagnostic::Diagnostic;

/// Proves every claim again, or fails on the first that is false.
///
/// A file may not say which curves its search ranged over. Then the widest range in which its claims hold is taken, and
/// the findings name that range.
pub(crate) fn reprove(findings: &mut Findings, effort: &Effort) -> Result<(), Diagnostic> {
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
    let (surface, range) = (&findings.surface, query.describe(&findings.surface));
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
