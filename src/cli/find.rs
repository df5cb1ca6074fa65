//! The commands for curves: `find`, `verify` and `show`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::arguments::FindArguments;
use super::terminal::{Console, Exit, Outcome, fail, write_err, write_out};
use super::{Context, path, progress, summary};
use crate::engine::find::Answer;
use crate::engine::input::{input_name, read_input};
use crate::engine::{self, Session, source};
use crate::formats::result::{self, Findings};
use crate::real::{Budget, Error};
use crate::render::Output;
use crate::search::{Progress, workers};
use crate::surface::fault::count;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Host;

pub(super) fn find(arguments: &FindArguments, context: &Context) -> Outcome {
    let [source] = &arguments.sources[..] else { return find_many(arguments, context) };
    // Each output is tried now and begun later, so that a run that is killed leaves nothing behind.
    engine::input::protect(Path::new(source));
    begin_outputs(&arguments.output)?;
    let (mut console, session) = (Console::aside(context.threads), Box::leak(Box::new(Session::new())));
    let mut answer =
        compute(source, arguments, session, &mut console).map_err(|error| console.stopped(session, error))?;
    let exit = report_aside(&mut answer, arguments.json, &mut console);
    let findings = &answer.findings;
    console.flush()?;
    context.stop_watchdog();
    // What was found in time is written even though the time is up.
    let outcome = Budget::lifted(|| {
        let began = std::time::Instant::now();
        progress::show(Progress::of("writing"));
        begin_outputs(&arguments.output)?.into_iter().try_for_each(|output| output.finish(findings)).map_err(fail)?;
        if context.limits.stats {
            if !arguments.output.is_empty() {
                write_err(&format!("saving: {:.4} s\n", began.elapsed().as_secs_f64()));
            }
            write_err(&summary::segments(findings).map_err(fail)?);
        }
        write_out(&describe(&answer, arguments, false).map_err(fail)?)
    });
    std::mem::forget(answer);
    outcome.and(Err(exit))
}

pub(super) fn begin_outputs(paths: &[PathBuf]) -> Outcome<Vec<Output>> {
    paths.iter().map(|path| Output::begin(path).map_err(fail)).collect()
}

/// Says what belongs on standard error: the shortfall, and the remarks if standard output is for JSON.
pub(super) fn report_aside(answer: &mut Answer, as_json: bool, console: &mut Console) -> Exit {
    answer.remarks.iter().filter(|_| as_json).for_each(|remark| console.note(remark));
    answer.shortfall.take().map_or(Exit::Success, |shortfall| console.fail(shortfall))
}

fn describe(
    Answer { findings, remarks, .. }: &Answer,
    arguments: &FindArguments,
    on_one_line: bool,
) -> Result<String, Error> {
    if arguments.json {
        return Ok(result::write(findings, on_one_line)? + "\n");
    }
    let text = if arguments.max_length.is_some() || findings.curves.len() > 1 {
        summary::list(findings, arguments.geodesics)?
    } else {
        summary::curve(findings)?
    };
    Ok(remarks.iter().fold(text, |text, remark| format!("{text}note: {remark}\n")))
}

/// One source to a thread. Results come out in the order of the sources, each as soon as those before it have.
fn find_many(arguments: &FindArguments, context: &Context) -> Outcome {
    if !arguments.output.is_empty() {
        write_err("error: `--output` takes one source at a time\n");
        return Err(Exit::Usage);
    }
    let queue = Mutex::new((0, BTreeMap::new(), Exit::Success));
    let task = |session: &mut Session, index: usize| {
        let (source, mut console, start) = (&arguments.sources[index], Console::held(), session.save());
        let answer = context.budget().run(|| compute(source, arguments, session, &mut console));
        let described = answer.and_then(|mut answer| {
            if context.limits.stats {
                console.say(&summary::segments(&answer.findings).unwrap_or_default());
            }
            let text = describe(&answer, arguments, true)?;
            Ok((text, report_aside(&mut answer, arguments.json, &mut console)))
        });
        let (text, exit) = described.unwrap_or_else(|error| {
            let message = error.message().map(String::from);
            let exit = console.stopped(session, error);
            let record = serde_json::json!({ "source": source, "error": message, "exit": exit.code() });
            (if arguments.json { format!("{record}\n") } else { String::new() }, exit)
        });
        session.roll_back(start);
        let aside = console.into_held();
        let mut queue = queue.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let (next, ready, worst) = &mut *queue;
        *worst = exit.max(*worst);
        ready.insert(index, (aside, text));
        while let Some((aside, text)) = ready.remove(next) {
            write_err(&aside);
            write_out(&if *next > 0 && !arguments.json && !text.is_empty() { format!("\n{text}") } else { text })?;
            *next += 1;
        }
        progress::show(Progress::of("finding curves").at(*next + ready.len(), arguments.sources.len()));
        Ok(*worst)
    };
    Err(workers::in_parallel(context.threads, arguments.sources.len(), Session::new, task)?
        .into_iter()
        .max()
        .unwrap_or(Exit::Success))
}

fn compute(
    source: &str,
    arguments: &FindArguments,
    session: &mut Session,
    console: &mut Console,
) -> Result<Answer, engine::Error> {
    let surface = source::open(source, arguments.reading.exactly()?, session, console)?;
    engine::find::find(source, &surface, &arguments.question()?, session, console)
}

fn read_results(file: &Path) -> Outcome<Vec<Findings>> {
    result::read(&read_input(file).map_err(fail)?).map_err(|error| fail(error.within(input_name(file))))
}

pub(super) fn verify(file: &Path, reprove: bool, console: &Console) -> Outcome {
    for mut findings in read_results(file)? {
        let has_claims =
            findings.claims.iter().any(|claims| claims.class_size.is_some() || claims.proved_shortest == Some(true))
                || findings.paths.iter().any(|claimed| claimed.is_shortest)
                || findings.are_ends_farthest
                || findings.distances.is_some();
        let names_its_range = findings.among.is_some();
        if reprove && has_claims {
            engine::reprove::reprove(&mut findings, &console.effort())
                .map_err(|error| fail(error.within(input_name(file))))?;
        }
        let (verified, counts) = (verified(&findings), findings.surface.topology.counts());
        let distances = match &findings.distances {
            Some(distances) => format!(
                "  distances from vertex {}  {}\n",
                findings.surface.label(distances.from),
                if reprove { "proved to 12 significant digits" } else { "only the file's claims" }
            ),
            None => String::new(),
        };
        let farthest = match (findings.are_ends_farthest, reprove) {
            (false, _) => "",
            (true, true) => "  the paths are proved to end at all the farthest points\n",
            (true, false) => "  the file claims that the paths end at all the farthest points\n",
        };
        let unfolding =
            findings.unfolding.as_ref().map(|net| format!("  {} was computed again, and agrees\n", net.name()));
        let unfolding = unfolding.unwrap_or_default();
        let note = match findings.among {
            _ if has_claims && !reprove => {
                "note: what the file claims was not checked; `--reprove` repeats the search for it\n".into()
            }
            Some(among) if !names_its_range => {
                format!(
                    "note: the file does not say which curves were searched; its claims hold among {}\n",
                    among.describe(&findings.surface)
                )
            }
            _ => String::new(),
        };
        write_out(&format!(
            "verified: {verified}a surface with {counts}\n{}{}{distances}{farthest}{unfolding}{note}",
            summary::rows(&findings).map_err(fail)?,
            path::rows(&findings).map_err(fail)?
        ))?;
    }
    Ok(())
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
    engine::input::protect(file);
    begin_outputs(paths)?;
    match &read_results(file)?[..] {
        [findings] => begin_outputs(paths)?.into_iter().try_for_each(|output| output.finish(findings)).map_err(fail),
        _ => Err(fail(Diagnostic::error("the file holds several results; `show` takes one").within(input_name(file)))),
    }
}
