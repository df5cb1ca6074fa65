//! Unfoldings and farthest points in words.

use std::fmt::Write;

use super::summary::{DIGITS, MAX_LISTED, table};
use crate::formats::result::Findings;
use crate::real::Error;
use crate::search::unfolding::Unfolding;
use crate::surface::Geometry;
use crate::surface::fault::count;
use crate::surface::site::in_words;

/// "the star unfolding from vertex 0", and a table of its parts.
pub(super) fn summary(unfolding: &Unfolding) -> Result<String, Error> {
    let nodes = unfolding.nodes();
    let junctions = nodes.iter().filter(|node| node.vertex.is_none()).count();
    let locus = format!(
        "{}, joining {} and {}",
        count(unfolding.arcs().count(), "arc", "arcs"),
        count(nodes.len() - junctions, "curved vertex", "curved vertices"),
        count(junctions, "junction", "junctions")
    );
    let rows = [
        ["outline", &format!("{} sides, glued in pairs", unfolding.sides())],
        ["area", &unfolding.area().significant(DIGITS)?],
        ["cut locus", &locus],
        ["farthest", &farthest(unfolding)?],
    ]
    .map(|row| row.map(String::from).to_vec());
    Ok(format!("{}\n{}", unfolding.name(), table(&rows)))
}

/// "vertex 7 and 2 junctions, at distance 2.5".
fn farthest(unfolding: &Unfolding) -> Result<String, Error> {
    let (nodes, farthest) = (unfolding.nodes(), unfolding.farthest_nodes());
    let vertices: Vec<u32> = farthest.iter().filter_map(|&node| nodes[node].vertex).collect();
    let mut parts = Vec::new();
    if !vertices.is_empty() {
        let mut names = String::from(if vertices.len() == 1 { "vertex" } else { "vertices" });
        vertices
            .iter()
            .take(MAX_LISTED)
            .for_each(|&vertex| _ = write!(names, " {}", unfolding.surface().label(vertex)));
        parts.push(names + if vertices.len() > MAX_LISTED { " …" } else { "" });
    }
    if vertices.len() < farthest.len() {
        parts.push(count(farthest.len() - vertices.len(), "junction", "junctions"));
    }
    Ok(format!("{}, at distance {}", parts.join(" and "), unfolding.distance_digits(farthest[0], DIGITS)?))
}

/// The ends of paths that lead to the farthest points, with where they lie in space.
pub(super) fn farthest_points(findings: &Findings) -> Result<String, Error> {
    let (surface, mut rows) = (&findings.surface, Vec::new());
    for end in findings.paths.iter().map(|claimed| claimed.path.to()) {
        let mut row = vec![format!("vertex {}", surface.label(end))];
        if let Geometry::Space(points) = &surface.geometry {
            row.push(format!("at ({})", in_words(&points[end as usize])?));
        }
        rows.push(row);
    }
    let points = count(rows.len(), "point is", "points are");
    let from = surface.label(findings.paths[0].path.from());
    Ok(format!("{points} proved farthest from vertex {from}\n{}with a certified path to each\n", table(&rows)))
}
