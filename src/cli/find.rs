//! The commands for curves: `find`, `verify` and `show`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Mutex;

use super::arguments::{FindArguments, Wedges};
use super::script::{Session, input_name, read_input};
use super::terminal::{Console, Exit, Outcome, fail, write_err, write_out};
use super::{Context, source, summary};
use crate::formats::result::{self, Findings};
use crate::real::{Budget, Error};
use crate::render::Output;
use crate::search::{self, Kind, Query, workers};
use crate::surface::Surface;
use crate::surface::fault::count;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::{Host, Value};

pub(super) fn find(arguments: &FindArguments, context: &Context) -> Outcome {
    let [source] = &arguments.sources[..] else { return find_many(arguments, context) };
    // Each output is tried now and begun later, so that a run that is killed leaves nothing behind.
    begin_outputs(&arguments.output)?;
    let mut console = Console::aside(context.threads);
    let (findings, exit) = compute(source, arguments, Box::leak(Box::new(Session::new())), &mut console)?;
    console.flush()?;
    context.stop_watchdog();
    // What was found in time is written even though the time is up.
    let outcome = Budget::default().run(|| {
        let began = std::time::Instant::now();
        begin_outputs(&arguments.output)?.into_iter().try_for_each(|output| output.finish(&findings)).map_err(fail)?;
        if context.limits.stats {
            if !arguments.output.is_empty() {
                write_err(&format!("saving: {:.4} s\n", began.elapsed().as_secs_f64()));
            }
            write_err(&summary::segments(&findings).map_err(fail)?);
        }
        write_out(&describe(&findings, arguments, false).map_err(fail)?)
    });
    std::mem::forget(findings);
    outcome.and(Err(exit))
}

fn begin_outputs(paths: &[PathBuf]) -> Outcome<Vec<Output>> {
    paths.iter().map(|path| Output::begin(path).map_err(fail)).collect()
}

fn describe(findings: &Findings, arguments: &FindArguments, on_one_line: bool) -> Result<String, Error> {
    match arguments.json {
        true => Ok(result::write(findings, on_one_line)? + "\n"),
        false if arguments.all => summary::list(findings),
        false => summary::curve(findings),
    }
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
        let outcome =
            context.budget().run(|| compute(source, arguments, session, &mut console)).and_then(|(findings, exit)| {
                if context.limits.stats {
                    console.say(&summary::segments(&findings).unwrap_or_default());
                }
                Ok((describe(&findings, arguments, true).map_err(|error| console.fail(error))?, exit))
            });
        session.roll_back(start);
        let aside = console.into_held();
        let (text, exit) = outcome.unwrap_or_else(|exit| {
            let record = serde_json::json!({ "source": source, "error": aside.lines().find_map(|line| line.split_once("error")?.1.split_once(' ')).map(|x| x.1), "exit": exit.code() });
            (if arguments.json { format!("{record}\n") } else { String::new() }, exit)
        });
        let mut queue = queue.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let (next, ready, worst) = &mut *queue;
        *worst = exit.max(*worst);
        ready.insert(index, (aside, text));
        while let Some((aside, text)) = ready.remove(next) {
            write_err(&aside);
            write_out(&if *next > 0 && !arguments.json && !text.is_empty() { format!("\n{text}") } else { text })?;
            *next += 1;
        }
        Ok(*worst)
    };
    Err(workers::in_parallel(context.threads, arguments.sources.len(), Session::new, task)?
        .into_iter()
        .max()
        .unwrap_or(Exit::Success))
}

/// The findings, and whether a limit kept them from being all that was asked.
fn compute(
    source: &str,
    arguments: &FindArguments,
    session: &mut Session,
    console: &mut Console,
) -> Outcome<(Findings, Exit)> {
    let surface = source::open(source, &arguments.reading, session, console)?;
    let mut vertex = |label: &Option<String>| {
        label
            .as_deref()
            .map(|label| vertex(&surface, label))
            .transpose()
            .map_err(|error| console.fail(error.within(source)))
    };
    let (start, through) = (vertex(&arguments.start)?, vertex(&arguments.through)?);
    let query = Query { kind: Kind::new(arguments.simple, arguments.weakly_simple), through };
    let (mut findings, mut exit) = (Findings::new(source, surface.clone(), Vec::new()), Exit::Success);
    let undecided = |error: Error| Diagnostic::from(error).within(source);
    if let Some(max_length) = &arguments.max_length {
        let max_length = source::number(max_length).map_err(|error| console.fail(error))?;
        let found = search::all(&surface, query, &max_length, arguments.up_to_symmetry, &console.effort())
            .map_err(|error| console.fail(undecided(error)))?;
        findings.class_sizes = arguments.up_to_symmetry.then(|| found.iter().map(|class| class.1).collect());
        findings.curves = found.into_iter().map(|(curve, _)| Rc::new(curve)).collect();
    } else if arguments.shortest || query.kind != Kind::Any || through.is_some() {
        let curve = match search::shortest(&surface, query, &console.effort()) {
            Ok(curve) => curve,
            Err((error, None)) => return Err(console.fail(undecided(error).hint("no such curve was found by then"))),
            Err((error, Some(best))) => {
                exit =
                    console.fail(undecided(error).hint("the best curve so far is certified, but not proved shortest"));
                *best
            }
        };
        (findings.curves, findings.proved_shortest) = (vec![Rc::new(curve)], Some(exit == Exit::Success));
    } else {
        let wedges = if matches!(arguments.wedges, Some(Wedges::Uniform)) { "uniform" } else { "local" };
        let values: Vec<Value> = vec![surface.into(), start.into(), arguments.parts.unwrap_or(2).into(), wedges.into()];
        session.run(console)?;
        let program = &session.checker.program;
        let walk = program.standard_function("quasigeodesic");
        let curve = session
            .machine
            .call(program, walk, values, console)
            .map_err(|stop| console.stopped(&program.sources, stop.within(source)))?;
        findings.curves.extend(curve.curve().cloned());
    }
    Ok((findings, exit))
}

fn vertex(surface: &Surface, label: &str) -> Result<u32, Diagnostic> {
    let hint = "vertices go by their names, or by their numbers in the input, from 0; a hull keeps only its corners";
    surface
        .vertex_labelled(label)
        .ok_or_else(|| Diagnostic::error(format!("the surface has no vertex `{label}`")).hint(hint))
}

fn read_results(file: &Path) -> Outcome<Vec<Findings>> {
    result::read(&read_input(file).map_err(fail)?).map_err(|error| fail(error.within(input_name(file))))
}

pub(super) fn verify(file: &Path) -> Outcome {
    for findings in read_results(file)? {
        if findings.curves.is_empty() {
            return Err(fail(Diagnostic::error("the document holds no curve").within(input_name(file))));
        }
        let curves = count(findings.curves.len(), "closed quasigeodesic", "closed quasigeodesics");
        write_out(&format!(
            "verified: {curves} on a surface with {}\n{}",
            findings.surface.topology.counts(),
            summary::rows(&findings).map_err(fail)?
        ))?;
    }
    Ok(())
}

pub(super) fn show(file: &Path, paths: &[PathBuf]) -> Outcome {
    begin_outputs(paths)?;
    match &read_results(file)?[..] {
        [findings] => begin_outputs(paths)?.into_iter().try_for_each(|output| output.finish(findings)).map_err(fail),
        _ => Err(fail(Diagnostic::error("the file holds several results; `show` takes one").within(input_name(file)))),
    }
}
