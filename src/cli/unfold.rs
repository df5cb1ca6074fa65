//! The `unfold` command, and an unfolding in words.

use std::fmt::Write;
use std::path::PathBuf;

use super::Context;
use super::answering::{Request, answer, save, with_remarks};
use super::arguments::UnfoldArguments;
use super::console::Console;
use super::summary::{DIGITS, MAX_LISTED, heading, table};
use super::terminal::{Outcome, fail, write_out};
use crate::engine::{self, Answer, Session, source};
use crate::formats::result;
use crate::real::Error;
use crate::search::unfolding::Unfolding;
use crate::surface::fault::count;

pub(super) fn unfold(arguments: &UnfoldArguments, context: &Context) -> Outcome {
    let UnfoldArguments { source, from, output, json, reading, .. } = arguments;
    let compute = |session: &mut Session, console: &mut Console| {
        let surface = source::open(source, reading.exactly()?, session, console)?;
        let mut answer = engine::unfold::unfold(source, &surface, from, arguments.cut(), console)?;
        if let Some(unfolding) = &answer.findings.unfolding {
            answer.remarks.extend(losses(unfolding, arguments)?);
        }
        Ok(answer)
    };
    answer(&Request { source, outputs: output, as_json: *json }, context, compute, |answer| {
        save(output, &answer.findings)?;
        write_out(&describe(answer, *json).map_err(fail)?)
    })
}

/// What the outputs will lack. The sketch may need exact numbers, so it is made here, while the budget still holds.
fn losses(unfolding: &Unfolding, arguments: &UnfoldArguments) -> Result<Vec<String>, engine::Error> {
    let mut losses = Vec::new();
    if (arguments.json || !arguments.output.is_empty()) && unfolding.sketch()?.lacks_arcs() {
        let loss = "the outline is whole, but some creases and some of the cut locus on the faces are missing";
        losses.push(format!("a face is too thin for doubles: {loss}"));
    }
    let is_json = |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"));
    if (arguments.json || arguments.output.iter().any(is_json)) && !result::has_exact_forms(unfolding) {
        losses.push("the net is past the limit on exact forms, so its coordinates are only doubles".into());
    }
    Ok(losses)
}

fn describe(Answer { findings, remarks, .. }: &Answer, as_json: bool) -> Result<String, Error> {
    if as_json {
        return Ok(result::write(findings, false)? + "\n");
    }
    let parts = findings.unfolding.as_deref().map(summary).transpose()?.unwrap_or_default();
    Ok(with_remarks(heading(findings) + &parts, remarks))
}

/// "the star unfolding from vertex 0", and a table of its parts.
fn summary(unfolding: &Unfolding) -> Result<String, Error> {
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
    let nodes = unfolding.nodes();
    let farthest = unfolding.farthest_nodes();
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
