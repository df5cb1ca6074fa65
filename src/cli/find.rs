//! The `find` command, for one source or for many side by side.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::answering::{Request, answer, report_aside, save, with_remarks};
use super::arguments::FindArguments;
use super::console::Console;
use super::terminal::{Exit, Outcome, fail, write_err, write_out};
use super::{Context, progress, summary};
use crate::engine::{self, Answer, Session, source};
use crate::formats::result;
use crate::real::Error;
use crate::search::{Progress, workers};

pub(super) fn find(arguments: &FindArguments, context: &Context) -> Outcome {
    let [source] = &arguments.sources[..] else { return find_many(arguments, context) };
    let request = Request { source, outputs: &arguments.output, as_json: arguments.json };
    let deliver = |answer: &Answer| {
        let began = Instant::now();
        save(&arguments.output, &answer.findings)?;
        if context.limits.stats {
            if !arguments.output.is_empty() {
                write_err(&format!("saving: {:.4} s\n", began.elapsed().as_secs_f64()));
            }
            write_err(&summary::segments(&answer.findings).map_err(fail)?);
        }
        write_out(&describe(answer, arguments, false).map_err(fail)?)
    };
    answer(&request, context, |session, console| compute(source, arguments, session, console), deliver)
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
    Ok(with_remarks(text, remarks))
}

/// All that one source of a batch has to say.
struct Report {
    for_stderr: String,
    for_stdout: String,
    exit: Exit,
}

/// Reports come out in the order of the sources, each as soon as those before it have.
#[derive(Default)]
struct Outbox {
    written: usize,
    /// By the source's place on the command line.
    waiting: BTreeMap<usize, Report>,
}

impl Outbox {
    fn post(&mut self, index: usize, report: Report, as_json: bool) -> Outcome {
        self.waiting.insert(index, report);
        while let Some(Report { for_stderr, for_stdout, .. }) = self.waiting.remove(&self.written) {
            let needs_gap = self.written > 0 && !as_json && !for_stdout.is_empty();
            write_err(&for_stderr);
            write_out(&if needs_gap { format!("\n{for_stdout}") } else { for_stdout })?;
            self.written += 1;
        }
        Ok(())
    }
}

/// One source to a thread.
fn find_many(arguments: &FindArguments, context: &Context) -> Outcome {
    if !arguments.output.is_empty() {
        write_err("error: `--output` takes one source at a time\n");
        return Err(Exit::Usage);
    }
    let sources = &arguments.sources;
    let outbox = Mutex::new(Outbox::default());
    let task = |session: &mut Session, index: usize| -> Outcome<Exit> {
        let report = report_on(&sources[index], arguments, context, session);
        let exit = report.exit;
        let mut outbox = outbox.lock().unwrap_or_else(PoisonError::into_inner);
        outbox.post(index, report, arguments.json)?;
        progress::show(Progress::of("finding curves").at(outbox.written + outbox.waiting.len(), sources.len()));
        Ok(exit)
    };
    let exits = workers::in_parallel(context.threads, sources.len(), Session::new, task)?;
    Err(exits.into_iter().max().unwrap_or(Exit::Success))
}

/// It leaves the session as it was, for the thread's next source.
fn report_on(source: &str, arguments: &FindArguments, context: &Context, session: &mut Session) -> Report {
    let start = session.save();
    let mut console = Console::held();
    let answer = context.budget().run(|| compute(source, arguments, session, &mut console));
    let described = answer.and_then(|mut answer| {
        if context.limits.stats {
            console.say(&summary::segments(&answer.findings).unwrap_or_default());
        }
        let text = describe(&answer, arguments, true)?;
        Ok((text, report_aside(&mut answer, arguments.json, &mut console)))
    });
    let (for_stdout, exit) = described.unwrap_or_else(|error| {
        let message = error.message().map(String::from);
        let exit = console.stopped(session, error);
        let record = serde_json::json!({ "source": source, "error": message, "exit": exit.code() });
        (if arguments.json { format!("{record}\n") } else { String::new() }, exit)
    });
    session.roll_back(start);
    Report { for_stderr: console.into_held(), for_stdout, exit }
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
