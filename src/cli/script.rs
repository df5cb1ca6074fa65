//! The commands for scripts: `run`, `eval`, `check` and `fmt`.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::terminal::{Console, Exit, Outcome, fail, report, write_err, write_out};
use crate::check::program::ModuleId;
use crate::check::{Checker, Saved};
use crate::formats::{self, Replacement, text};
use crate::ide::{Document, Purpose};
use crate::real::{self, Method, Proof};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Source, Sources};
use crate::vm::{self, Host, Machine, Value};

/// A file's bytes, or those of standard input for `-`.
pub(super) fn read_input(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let read = match path == Path::new("-") {
        true => std::io::stdin()
            .take(1 << 30)
            .read_to_end(&mut bytes)
            .map(|_| bytes)
            .map_err(|error| formats::explain(&error)),
        false => formats::read_bytes(path),
    };
    read.map_err(|reason| formats::cannot_read(path, &reason))
}

pub(super) fn input_name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() }
}

fn decode(path: &Path, bytes: &[u8]) -> Result<Source, Diagnostic> {
    let text = text::decode_script(bytes).map_err(|reason| formats::cannot_read(path, &reason))?;
    Ok(Source::new(input_name(path), (path != Path::new("-")).then(|| path.into()), &text))
}

pub(super) fn read_source(path: &Path) -> Result<Source, Diagnostic> {
    decode(path, &read_input(path)?)
}

/// A checked program and the machine that runs it.
pub(super) struct Session {
    pub checker: Checker,
    pub machine: Machine,
}

impl Session {
    pub fn new() -> Session {
        Session { checker: Checker::new(), machine: Machine::default() }
    }

    /// A session that holds one checked script, and lasts as long as the process.
    /// A script that is sound without geometry is spared the time to check that part of the standard library.
    fn of_script(source: Source, console: &mut Console) -> Outcome<&'static mut Session> {
        if !["import", "polyhedron"].iter().any(|word| source.text.contains(word)) {
            let mut checker = Checker::for_arithmetic();
            if checker.add(source.clone(), None, &text::read_script).1.is_empty() {
                return Ok(Box::leak(Box::new(Session { checker, machine: Machine::default() })));
            }
        }
        let session = Box::leak(Box::new(Session::new()));
        session.check(source, None, console)?;
        Ok(session)
    }

    pub fn save(&self) -> (Saved, Machine) {
        (self.checker.save(), self.machine.snapshot(&self.checker.program))
    }

    pub fn roll_back(&mut self, (saved, machine): (Saved, Machine)) {
        self.checker.roll_back(saved);
        self.machine = machine;
    }

    pub fn check(&mut self, source: Source, after: Option<ModuleId>, console: &mut Console) -> Outcome<ModuleId> {
        let (module, diagnostics) = self.checker.add(source, after, &text::read_script);
        if diagnostics.is_empty() {
            Ok(module)
        } else {
            Err(console.report(&self.checker.program.sources, &diagnostics))
        }
    }

    pub fn run(&mut self, console: &mut Console) -> Outcome<Value> {
        let program = &self.checker.program;
        self.machine.run(program, console).map_err(|stop| console.stopped(&program.sources, stop))
    }

    /// Prints a value, unless it is the empty tuple.
    pub fn show(&self, value: &Value, places: Option<u32>, console: &mut Console) -> Outcome {
        if !matches!(value, Value::Unit) {
            let program = &self.checker.program;
            let text = vm::show(program, value, places).map_err(|stop| console.stopped(&program.sources, stop))?;
            console.print(&text);
        }
        console.flush()
    }
}

pub(super) fn run(file: &Path, console: &mut Console) -> Outcome {
    let session = Session::of_script(read_source(file).map_err(fail)?, console)?;
    std::mem::forget(session.run(console)?);
    console.flush()
}

pub(super) fn eval(expression: &str, places: Option<u32>, explain: bool, console: &mut Console) -> Outcome {
    let session = Session::of_script(Source::new("<eval>", None, expression), console)?;
    let value = session.run(console)?;
    if let Value::Real(x) = &value {
        x.sign().map_err(|error| {
            console.stopped(&session.checker.program.sources, vm::blame(&session.checker.program, error))
        })?;
    }
    let proofs = real::tally().first_proofs;
    session.show(&value, places, console)?;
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
    let (bytes, mut sources) = (read_input(file).map_err(fail)?, Sources::default());
    let id = sources.add(decode(file, &bytes).map_err(fail)?);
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
        Some(path) => Replacement::begin(path).and_then(|file| file.finish(&encoded)).map_err(fail),
        None => write_out(&formatted),
    }
}
