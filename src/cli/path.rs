//! The `path` and `unfold` commands, and paths and distances in words.

use std::fmt::Write;
use std::path::PathBuf;

use super::arguments::{PathArguments, UnfoldArguments};
use super::find::{begin_outputs, report_aside};
use super::summary::{DIGITS, MAX_LISTED, heading, table};
use super::terminal::{Console, Outcome, fail, write_out};
use super::{Context, unfold};
use crate::engine::find::Answer;
use crate::engine::{self, Session, source};
use crate::formats::result::{self, Distances, Findings, input_vertices};
use crate::real::{Budget, Error};
use crate::search::Progress;
use crate::surface::fault::count;
use crate::surface::path::Path;

pub(super) fn path(arguments: &PathArguments, context: &Context) -> Outcome {
    let PathArguments { source, output, json, reading, .. } = arguments;
    answer(source, output, *json, context, |session, console| {
        let surface = source::open(source, reading.exactly()?, session, console)?;
        engine::path::path(source, &surface, &arguments.question(), console)
    })
}

pub(super) fn unfold(arguments: &UnfoldArguments, context: &Context) -> Outcome {
    let UnfoldArguments { source, from, output, json, reading, .. } = arguments;
    answer(source, output, *json, context, |session, console| {
        let surface = source::open(source, reading.exactly()?, session, console)?;
        let mut answer = engine::unfold::unfold(source, &surface, from, arguments.cut(), console)?;
        if let Some(unfolding) = answer.findings.unfolding.as_deref().filter(|_| *json || !output.is_empty()) {
            // The sketch may need exact numbers, so it is made while the budget still holds.
            if unfolding.sketch()?.lacks_arcs() {
                let loss = "the outline is whole, but some creases and some of the cut locus on the faces are missing";
                answer.remarks.push(format!("a face is too thin for doubles: {loss}"));
            }
            let is_json = |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"));
            if (*json || output.iter().any(is_json)) && !result::has_exact_forms(unfolding) {
                answer
                    .remarks
                    .push("the net is past the limit on exact forms, so its coordinates are only doubles".into());
            }
        }
        Ok(answer)
    })
}

/// Computes an answer under the budget, then saves and prints it.
fn answer(
    source: &str,
    output: &[PathBuf],
    as_json: bool,
    context: &Context,
    compute: impl FnOnce(&mut Session, &mut Console) -> Result<Answer, engine::Error>,
) -> Outcome {
    // Each output is tried now and begun later, so that a run that is killed leaves nothing behind.
    engine::input::protect(source.as_ref());
    begin_outputs(output)?;
    let (mut console, session) = (Console::aside(context.threads), Box::leak(Box::new(Session::new())));
    let mut answer = compute(session, &mut console).map_err(|error| console.stopped(session, error))?;
    let exit = report_aside(&mut answer, as_json, &mut console);
    console.flush()?;
    context.stop_watchdog();
    let outcome = Budget::lifted(|| {
        super::progress::show(Progress::of("writing"));
        let mut outputs = begin_outputs(output)?.into_iter();
        outputs.try_for_each(|output| output.finish(&answer.findings)).map_err(fail)?;
        write_out(&describe(&answer, as_json).map_err(fail)?)
    });
    std::mem::forget(answer);
    outcome.and(Err(exit))
}

fn describe(Answer { findings, remarks, .. }: &Answer, as_json: bool) -> Result<String, Error> {
    if as_json {
        return Ok(result::write(findings, false)? + "\n");
    }
    let mut text = heading(findings);
    if let Some(distances) = &findings.distances {
        text += &distance_table(findings, distances)?;
    }
    if let Some(unfolding) = &findings.unfolding {
        text += &unfold::summary(unfolding)?;
    } else if findings.are_ends_farthest {
        _ = write!(text, "{}{}", unfold::farthest_points(findings)?, rows(findings)?);
    } else if !findings.paths.is_empty() {
        let paths = count(findings.paths.len(), "certified path", "certified paths");
        _ = write!(text, "{paths}\n{}", rows(findings)?);
    }
    Ok(remarks.iter().fold(text, |text, remark| format!("{text}note: {remark}\n")))
}

fn distance_table(findings: &Findings, distances: &Distances) -> Result<String, Error> {
    let (surface, values) = (&findings.surface, distances.rounded()?);
    let mut rows = vec![vec!["vertex".to_owned(), "distance".to_owned()]];
    for input in input_vertices(surface) {
        let value = values[input.vertex as usize].clone().unwrap_or_default();
        rows.push(vec![surface.origin.names.of(input.number), value]);
    }
    let (from, digits) = (surface.label(distances.from), Distances::DIGITS);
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
    let (surface, topology) = (&path.surface, &path.surface.topology);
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
