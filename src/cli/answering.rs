//! The steps that `find`, `path` and `unfold` share: try the outputs, compute under the budget, then save and print.

use std::path::PathBuf;

use super::console::Console;
use super::terminal::{Exit, Outcome, fail};
use super::{Context, progress};
use crate::engine::{self, Answer, Session};
use crate::formats::result::Findings;
use crate::real::Budget;
use crate::render::Output;
use crate::search::Progress;
use crate::vm::Host;

/// What a command line says of one source.
pub(super) struct Request<'a> {
    pub source: &'a str,
    pub outputs: &'a [PathBuf],
    pub as_json: bool,
}

/// `deliver` saves and prints. It has no budget, since what was found in time is written even though the time is up.
pub(super) fn answer(
    request: &Request,
    context: &Context,
    compute: impl FnOnce(&mut Session, &mut Console) -> Result<Answer, engine::Error>,
    deliver: impl FnOnce(&Answer) -> Outcome,
) -> Outcome {
    // Each output is tried now and begun later, so that a run that is killed leaves nothing behind.
    engine::input::protect(request.source.as_ref());
    begin_outputs(request.outputs)?;

    // The process ends soon, and freeing the session and the answer would only delay that.
    let session = Box::leak(Box::new(Session::new()));
    let mut console = Console::aside(context.threads);
    let mut answer = compute(session, &mut console).map_err(|error| console.stopped(session, error))?;
    let exit = report_aside(&mut answer, request.as_json, &mut console);
    console.flush()?;

    context.stop_watchdog();
    progress::show(Progress::of("writing"));
    let outcome = Budget::lifted(|| deliver(&answer));
    std::mem::forget(answer);
    outcome.and(Err(exit))
}

pub(super) fn begin_outputs(paths: &[PathBuf]) -> Outcome<Vec<Output>> {
    paths.iter().map(|path| Output::begin(path).map_err(fail)).collect()
}

pub(super) fn save(paths: &[PathBuf], findings: &Findings) -> Outcome {
    begin_outputs(paths)?.into_iter().try_for_each(|output| output.finish(findings)).map_err(fail)
}

/// Says what belongs on standard error: the shortfall, and the remarks if standard output is for JSON.
pub(super) fn report_aside(answer: &mut Answer, as_json: bool, console: &mut Console) -> Exit {
    if as_json {
        answer.remarks.iter().for_each(|remark| console.note(remark));
    }
    answer.shortfall.take().map_or(Exit::Success, |shortfall| console.fail(shortfall))
}

pub(super) fn with_remarks(text: String, remarks: &[String]) -> String {
    remarks.iter().fold(text, |text, remark| format!("{text}note: {remark}\n"))
}
