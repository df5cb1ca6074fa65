//! The commands for scripts: `run`, `eval`, `check` and `fmt`.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::profile;
use super::terminal::{Exit, Outcome, fail, report, write_err, write_out};
use crate::check::Checker;
use crate::engine::Session;
use crate::engine::input::{decode_source, read_input, read_source};
use crate::formats::{Replacement, text};
use crate::ide::{Document, Purpose};
use crate::real::{self, Method, Proof};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Source, Sources};
use crate::vm::{self, Host, Value};

/// A session that holds one checked script, and lasts as long as the process.
fn session_of(source: Source, console: &mut Console) -> Outcome<&'static mut Session> {
    if let Some(session) = Session::without_geometry(&source) {
        return Ok(Box::leak(Box::new(session)));
    }
    let session = Box::leak(Box::new(Session::new()));
    session.check(source, None).map_err(|error| console.stopped(session, error))?;
    Ok(session)
}

pub(super) fn run_session(session: &mut Session, console: &mut Console) -> Outcome<Value> {
    session.run(console).map_err(|error| console.stopped(session, error))
}

/// Prints a value, unless it is the empty tuple.
pub(super) fn show(session: &Session, value: &Value, places: Option<u32>, console: &mut Console) -> Outcome {
    if !matches!(value, Value::Unit) {
        let text = vm::show(&session.checker.program, value, places).map_err(|stop| console.stopped(session, stop))?;
        console.print(&text);
    }
    console.flush()
}

pub(super) fn run(file: &Path, is_profiled: bool, console: &mut Console) -> Outcome {
    let session = session_of(read_source(file).map_err(fail)?, console)?;
    if is_profiled {
        session.machine.charge_to(profile::start());
    }
    std::mem::forget(run_session(session, console)?);
    console.flush()
}

pub(super) fn eval(expression: &str, places: Option<u32>, explain: bool, console: &mut Console) -> Outcome {
    let session = session_of(Source::new("<eval>", None, expression), console)?;
    let value = run_session(session, console)?;
    if let Value::Real(x) = &value {
        x.sign().map_err(|error| console.stopped(session, vm::blame(&session.checker.program, error)))?;
    }
    let proofs = real::tally().first_proofs;
    show(session, &value, places, console)?;
    if explain && proofs.is_empty() {
        write_out(
            "decided as the expression was built, by double-precision enclosures (53 bits) and the signs of its parts\n",
        )?;
    }
    proofs.iter().filter(|_| explain).try_for_each(|proof| write_out(&explanation(proof)))
}

fn explanation(Proof { sign, method, precision }: &Proof) -> String {
    let how = match method {
        Method::Balls => format!("by ball arithmetic at {precision} bits"),
        Method::Algebra => {
            format!("by exact algebra in the field of its roots, after ball arithmetic at {precision} bits")
        }
        Method::Rewriting => {
            format!("by rewriting it as an identity in its parts, after ball arithmetic at {precision} bits")
        }
        Method::SeparationBound => format!(
            "by the separation bound: at {precision} bits, its ball lies nearer zero than any non-zero value can"
        ),
    };
    format!("sign {}, proved {how}\n", *sign as i8)
}

/// Applies a command to each file, whatever becomes of the others.
pub(super) fn each_file(files: &[PathBuf], mut command: impl FnMut(&Path) -> Outcome) -> Outcome {
    files.iter().filter_map(|file| command(file).err()).max().map_or(Ok(()), Err)
}

pub(super) fn check(file: &Path) -> Outcome {
    let document = Document::new(Checker::new(), read_source(file).map_err(fail)?, &text::read_script);
    let mut diagnostics = document.diagnostics();
    diagnostics.extend(document.constants(Purpose::Check).faults);
    Err(report(&document.program().sources, &diagnostics))
}

pub(super) fn format(file: &Path, only_check: bool) -> Outcome {
    let bytes = read_input(file).map_err(fail)?;
    let mut sources = Sources::default();
    let id = sources.add(decode_source(file, &bytes).map_err(fail)?);
    let formatted = crate::syntax::format::format(id, &sources[id].text).map_err(|faults| report(&sources, &faults))?;
    let is_changed = formatted != *sources[id].text;
    if only_check && is_changed {
        write_err(&format!("{} is not formatted\n", sources[id].name));
        return Err(Exit::Wrong);
    }
    if only_check || !is_changed && sources[id].path.is_some() {
        return Ok(());
    }
    let lossy = || {
        Diagnostic::error("a comment is not UTF-8 or UTF-16 text, and would be lost; save the file as UTF-8")
            .within(&sources[id].name)
    };
    let encoded = text::encode_like(&bytes, &formatted).ok_or_else(|| fail(lossy()))?;
    match &sources[id].path {
        Some(path) => Replacement::begin_rewrite(path).and_then(|file| file.finish(&encoded)).map_err(fail),
        None => write_out(&formatted),
    }
}
