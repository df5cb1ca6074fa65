//! The `path` command, and paths and distances in words.

use std::fmt::Write;

use super::Context;
use super::answering::{Request, answer, save, with_remarks};
use super::arguments::PathArguments;
use super::console::Console;
use super::summary::{DIGITS, MAX_LISTED, heading, table};
use super::terminal::{Outcome, fail, write_out};
use crate::engine::{self, Answer, Session, source};
use crate::formats::result::{self, Distances, Findings, input_vertices};
use crate::real::Error;
use crate::surface::Geometry;
use crate::surface::fault::count;
use crate::surface::path::Path;
use crate::surface::site::in_words;

pub(super) fn path(arguments: &PathArguments, context: &Context) -> Outcome {
    let PathArguments { source, output, json, reading, .. } = arguments;
    let compute = |session: &mut Session, console: &mut Console| {
        let surface = source::open(source, reading.exactly()?, session, console)?;
        engine::path::path(source, &surface, &arguments.question(), console)
    };
    answer(&Request { source, outputs: output, as_json: *json }, context, compute, |answer| {
        save(output, &answer.findings)?;
        write_out(&describe(answer, *json).map_err(fail)?)
    })
}

fn describe(Answer { findings, remarks, .. }: &Answer, as_json: bool) -> Result<String, Error> {
    if as_json {
        return Ok(result::write(findings, false)? + "\n");
    }
    let mut text = heading(findings);
    if let Some(distances) = &findings.distances {
        text += &distance_table(findings, distances)?;
    }
    if findings.are_ends_farthest {
        _ = write!(text, "{}{}", farthest_points(findings)?, rows(findings)?);
    } else if !findings.paths.is_empty() {
        let paths = count(findings.paths.len(), "certified path", "certified paths");
        _ = write!(text, "{paths}\n{}", rows(findings)?);
    }
    Ok(with_remarks(text, remarks))
}

fn distance_table(findings: &Findings, distances: &Distances) -> Result<String, Error> {
    let surface = &findings.surface;
    let values = distances.rounded()?;
    let mut rows = vec![vec!["vertex".to_owned(), "distance".to_owned()]];
    for input in input_vertices(surface) {
        let value = values[input.vertex as usize].clone().unwrap_or_default();
        rows.push(vec![surface.origin.names.of(input.number), value]);
    }
    let from = surface.label(distances.from);
    let digits = Distances::DIGITS;
    Ok(format!("distances from vertex {from}, each proved to {digits} significant digits\n{}", table(&rows)))
}

/// A line for each path.
pub(super) fn rows(findings: &Findings) -> Result<String, Error> {
    let mut rows = Vec::new();
    for (index, claimed) in findings.paths.iter().enumerate() {
        let mut row = vec![format!("length {}", claimed.path.length_digits(DIGITS)?)];
        row.extend(findings.path_claims_in_words(index));
        row.push(route(&claimed.path));
        rows.push(row);
    }
    Ok(table(&rows))
}

/// "from 0 to 7 through 3, across faces 1 4". Faces tell apart the paths that pass the same vertices.
fn route(path: &Path) -> String {
    let surface = &path.surface;
    let topology = &path.surface.topology;
    let listed = |mut names: Vec<String>| {
        if names.len() > MAX_LISTED {
            names.splice(MAX_LISTED.., ["…".into()]);
        }
        names.join(" ")
    };
    let mut text = format!("from {} to {}", surface.label(path.from()), surface.label(path.to()));
    let passed = path.legs[1..].iter().take(MAX_LISTED + 1).map(|leg| surface.label(topology.vertex(leg.start)));
    if path.legs.len() > 1 {
        _ = write!(text, " through {}", listed(passed.collect()));
    }
    let across = path.legs.iter().filter(|leg| {
        let input_face = |side| surface.origin.faces[topology.face(side) as usize];
        leg.along(topology).is_none_or(|side| input_face(side) == input_face(topology.twin(side)))
    });
    let exits = across.flat_map(|leg| leg.crossings.iter().chain([&leg.end]));
    let mut faces: Vec<u32> = exits.map(|&side| surface.origin.faces[topology.face(side) as usize]).collect();
    faces.dedup();
    match faces.len() {
        0 => format!("{text}, along {}", if path.legs.len() == 1 { "an edge" } else { "edges" }),
        1 => format!("{text}, across face {}", faces[0]),
        _ => format!("{text}, across faces {}", listed(faces.iter().map(u32::to_string).collect())),
    }
}

/// The ends of paths that lead to the farthest points, with where they lie in space.
fn farthest_points(findings: &Findings) -> Result<String, Error> {
    let surface = &findings.surface;
    let mut rows = Vec::new();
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
