//! Surfaces and curves in words, and the `info` command.

use std::fmt::Write;

use serde_json::{Value, json};

use super::arguments::Reading;
use super::console::Console;
use super::progress;
use super::terminal::{Outcome, fail, write_out};
use crate::cost::{PolyhedronReport, roughly};
use crate::engine::{Session, source};
use crate::formats::result::{Findings, to_json};
use crate::real::Error;
use crate::search::Progress;
use crate::surface::ADDED;
use crate::surface::curve::Curve;
use crate::surface::fault::count;
use crate::surface::parameters::Parameters;

/// A summary lists at most this many of a curve's vertices.
pub(super) const MAX_LISTED: usize = 24;
pub(super) const DIGITS: u32 = 15;

/// Lays out rows in columns as wide as their widest cells.
pub(super) fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter(|row| column + 1 < row.len()).map(|row| row[column].chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| format!("  {cell:width$}"))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

pub(super) fn heading(findings: &Findings) -> String {
    let added = findings.surface.origin.vertices.iter().filter(|&&number| number == ADDED).count();
    let note = (added > 0)
        .then(|| format!(", counting {} marked *", count(added, "added flat vertex", "added flat vertices")));
    format!("{}: {}{}\n", findings.source, findings.surface.topology.counts(), note.unwrap_or_default())
}

pub(super) fn curve(findings: &Findings) -> Result<String, Error> {
    let mut text = heading(findings);
    for (index, curve) in findings.curves.iter().enumerate() {
        let what = if curve.width.is_some() {
            "a certified closed geodesic, the middle of a band"
        } else {
            "a certified closed quasigeodesic"
        };
        _ = writeln!(text, "{}", [vec![what.into()], findings.claims_in_words(index)].concat().join(", "));
        let along_edges = curve.legs.iter().filter(|leg| leg.along(&curve.surface.topology).is_some()).count();
        let edges = if along_edges > 0 {
            format!(", and runs along {}", count(along_edges, "edge", "edges"))
        } else {
            String::new()
        };
        _ = writeln!(text, "  length   {}", curve.length_digits(DIGITS)?);
        if let Some(width) = &curve.width {
            _ = writeln!(text, "  width    {}", width.significant(DIGITS)?);
        }
        _ = writeln!(text, "  simple   {}", if curve.is_simple { "yes" } else { "no" });
        _ = writeln!(text, "  crosses  {}{edges}", count(curve.segments() - along_edges, "face", "faces"));
        _ = writeln!(
            text,
            "  passes   {}, with this much surface on each side:",
            count(curve.legs.len(), "vertex", "vertices")
        );
        let turn = |(vertex, [left, right]): (u32, &[f64; 2])| {
            vec![format!("  {}", curve.surface.label(vertex)), format!("{left:10.6}°"), format!("{right:10.6}°")]
        };
        let header = ["  vertex", "       left", "      right"].map(String::from).to_vec();
        text += &table(
            &[header]
                .into_iter()
                .chain(curve.vertices().zip(&curve.angles).take(MAX_LISTED).map(turn))
                .collect::<Vec<_>>(),
        );
        if curve.legs.len() > MAX_LISTED {
            _ = writeln!(text, "    and {} more; --json lists them all", curve.legs.len() - MAX_LISTED);
        }
    }
    Ok(text)
}

pub(super) fn list(findings: &Findings, of_bands: bool) -> Result<String, Error> {
    let total = findings.claims.iter().map(|claims| claims.class_size.unwrap_or(1)).sum::<u64>() as usize;
    let total = match of_bands {
        true => count(total, "band of closed geodesics", "bands of closed geodesics"),
        false => count(total, "certified closed quasigeodesic", "certified closed quasigeodesics"),
    };
    let classes = findings.has_classes().then(|| format!(", in {}", count(findings.curves.len(), "class", "classes")));
    Ok(format!("{}{total}{}\n{}", heading(findings), classes.unwrap_or_default(), rows(findings)?))
}

/// A line for each curve.
pub(super) fn rows(findings: &Findings) -> Result<String, Error> {
    let route = |curve: &Curve| {
        let names: Vec<String> = curve.vertices().take(MAX_LISTED).map(|vertex| curve.surface.label(vertex)).collect();
        format!("through {}{}", names.join(" "), if curve.legs.len() > MAX_LISTED { " …" } else { "" })
    };
    let mut rows = Vec::new();
    for (index, curve) in findings.curves.iter().enumerate() {
        let mut row = vec![
            format!("length {}", curve.length_digits(DIGITS)?),
            if curve.is_simple { "simple" } else { "not simple" }.into(),
        ];
        if let Some(width) = &curve.width {
            row.push(format!("width {}", width.significant(DIGITS)?));
        }
        row.extend(findings.claims_in_words(index));
        row.push(route(curve));
        rows.push(row);
    }
    Ok(table(&rows))
}

/// The segments of the first curve, beside the theorem's bound on them.
pub(super) fn segments(findings: &Findings) -> Result<String, Error> {
    let Some(curve) = findings.curves.first() else { return Ok(String::new()) };
    let bound = Parameters::of(&findings.surface)?
        .segment_bound_log2()?
        .map_or_else(|| "none, with no curved vertex".into(), roughly);
    Ok(format!("segments: {}; the theorem's bound n L²/(ε² ℓ²), without its constant: {bound}\n", curve.segments()))
}

/// A number for JSON. One that a double cannot hold stays text.
fn json_number(digits: &str) -> Value {
    digits.parse::<f64>().ok().filter(|x| x.is_normal()).map_or_else(|| digits.into(), Value::from)
}

pub(super) fn polyhedron_json(report: &PolyhedronReport) -> Value {
    json!({
        "vertices": report.counts[0], "edges": report.counts[1], "faces": report.counts[2], "genus": report.genus,
        "convex": report.is_convex, "intrinsically_convex": report.is_intrinsically_convex,
        "negative_vertices": report.by_curvature[0], "flat_vertices": report.by_curvature[1],
        "n": report.n, "epsilon": report.epsilon, "L": json_number(&report.longest_edge), "l": json_number(&report.narrowest), "Delta": report.largest_degree,
        "segment_bound": report.theorem.as_ref().map(|theorem| theorem.segments_log2.exp2()),
        "segment_bound_log2": report.theorem.as_ref().map(|theorem| theorem.segments_log2),
        "height_bound": report.theorem.as_ref().map(|theorem| theorem.height.ceil() as u64),
        "time_bound_log2": report.theorem.as_ref().map(|theorem| theorem.time_log2),
        "cost": crate::cost::FIGURE_NAMES.iter().zip(report.figures).map(|(name, figure)| (name.to_string(), figure.into())).collect::<serde_json::Map<_, _>>(),
        "added_roots": report.added_roots,
    })
}

pub(super) fn info(source: &str, as_json: bool, reading: &Reading, console: &mut Console) -> Outcome {
    let session = Box::leak(Box::new(Session::new()));
    let surface = source::open(source, reading.exactly().map_err(fail)?, session, console)
        .map_err(|error| console.stopped(session, error))?;
    progress::show(Progress::of("measuring"));
    let report = PolyhedronReport::of(&surface).map_err(fail)?;
    if as_json {
        return write_out(&(to_json(&polyhedron_json(&report), 1) + "\n"));
    }
    write_out(&format!("{source}: {}\n{}", surface.topology.counts(), table(&report.rows())))
}
