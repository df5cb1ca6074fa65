//! The commands for saved results: `verify` and `show`.

use std::path::{Path, PathBuf};

use super::answering::{begin_outputs, save};
use super::console::Console;
use super::terminal::{Outcome, fail, write_out};
use super::{path, summary};
use crate::engine::input::{input_name, protect, read_input};
use crate::engine::reprove::reprove;
use crate::formats::result::{self, Findings};
use crate::surface::fault::count;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Host;

fn read_results(file: &Path) -> Outcome<Vec<Findings>> {
    result::read(&read_input(file).map_err(fail)?).map_err(|error| fail(error.within(input_name(file))))
}

pub(super) fn verify(file: &Path, should_reprove: bool, console: &Console) -> Outcome {
    for mut findings in read_results(file)? {
        let names_its_range = findings.among.is_some();
        let has_claims = has_claims(&findings);
        if should_reprove && has_claims {
            reprove(&mut findings, &console.effort()).map_err(|error| fail(error.within(input_name(file))))?;
        }

        let mut text =
            format!("verified: {}a surface with {}\n", verified(&findings), findings.surface.topology.counts());
        text += &summary::rows(&findings).map_err(fail)?;
        text += &path::rows(&findings).map_err(fail)?;
        text += &other_rows(&findings, should_reprove);
        if has_claims && !should_reprove {
            text += "note: what the file claims was not checked; `--reprove` repeats the search for it\n";
        } else if let Some(among) = findings.among.filter(|_| !names_its_range) {
            let range = among.describe(&findings.surface);
            text += &format!("note: the file does not say which curves were searched; its claims hold among {range}\n");
        }
        write_out(&text)?;
    }
    Ok(())
}

/// Whether the file says anything that only a search can show.
fn has_claims(findings: &Findings) -> bool {
    findings.claims.iter().any(|claims| claims.class_size.is_some() || claims.proved_shortest == Some(true))
        || findings.paths.iter().any(|claimed| claimed.is_shortest)
        || findings.are_ends_farthest
        || findings.distances.is_some()
}

/// A line each for distances, farthest points and an unfolding, which says how far that was checked.
fn other_rows(findings: &Findings, is_reproved: bool) -> String {
    let mut text = String::new();
    if let Some(distances) = &findings.distances {
        let standing = if is_reproved { "proved to 12 significant digits" } else { "only the file's claims" };
        text += &format!("  distances from vertex {}  {standing}\n", findings.surface.label(distances.from));
    }
    if findings.are_ends_farthest {
        text += match is_reproved {
            true => "  the paths are proved to end at all the farthest points\n",
            false => "  the file claims that the paths end at all the farthest points\n",
        };
    }
    if let Some(net) = &findings.unfolding {
        text += &format!("  {} was computed again, and agrees\n", net.name());
    }
    text
}

/// What reading a result has proved, as far as the words "a surface".
fn verified(findings: &Findings) -> String {
    let curves = count(findings.curves.len(), "closed quasigeodesic", "closed quasigeodesics");
    let paths = count(findings.paths.len(), "geodesic path", "geodesic paths");
    match (findings.curves.is_empty(), findings.paths.is_empty()) {
        (true, true) if findings.distances.is_some() => String::new(),
        (_, true) => format!("{curves} on "),
        (true, false) => format!("{paths} on "),
        (false, false) => format!("{curves} and {paths} on "),
    }
}

pub(super) fn show(file: &Path, paths: &[PathBuf]) -> Outcome {
    protect(file);
    begin_outputs(paths)?;
    match &read_results(file)?[..] {
        [findings] => save(paths, findings),
        _ => Err(fail(Diagnostic::error("the file holds several results; `show` takes one").within(input_name(file)))),
    }
}
