//! The bytecode compiler, the interpreter and the native functions. This folder knows nothing of the terminal.

mod bytecode;
mod compile;
mod interpret;
mod marks;
mod natives;
mod operators;
mod profile;
mod show;
mod value;

use std::rc::Rc;

use crate::check::program::{FunctionId, ModuleId, NodeId, Program, Slot};
use crate::real::{Error, Limit};
use crate::search::Effort;
use crate::surface::fault::Failure;
use crate::syntax::diagnostic::{Diagnostic, Label, Severity};
use bytecode::Chunk;
use interpret::Frame;
pub(crate) use profile::{LineCost, Profile};
pub(crate) use value::Value;

/// A trace shows this many of the innermost calls, and as many of the outermost.
const TRACE_ENDS: usize = 4;

/// What a running program can do to the world.
pub(crate) trait Host {
    /// Returns false if nobody is reading any more.
    fn print(&mut self, line: &str) -> bool;
    fn note(&mut self, note: &str);
    fn effort(&self) -> Effort;
    /// Whether the program may write files, read text and see its arguments.
    fn allows_files(&self) -> bool {
        true
    }
    fn arguments(&self) -> &[String] {
        &[]
    }
}

/// A host for evaluating constants, which must have no effect.
pub(crate) struct Sealed;

impl Host for Sealed {
    fn print(&mut self, _: &str) -> bool {
        true
    }
    fn note(&mut self, _: &str) {}
    fn effort(&self) -> Effort {
        Effort { threads: 1, ..Effort::default() }
    }
    fn allows_files(&self) -> bool {
        false
    }
}

/// Why a run ended early.
#[derive(Debug)]
pub(crate) enum Stop {
    Failed(Diagnostic),
    OutputClosed,
}

impl Stop {
    /// Names what was being worked on.
    pub fn within(self, name: &str) -> Stop {
        if let Stop::Failed(diagnostic) = self { Stop::Failed(diagnostic.within(name)) } else { self }
    }
}

/// A [`Stop`] that does not yet know where it happened.
struct Trap(Box<(Stop, Option<NodeId>)>);

impl Trap {
    fn error(message: impl Into<String>) -> Trap {
        Diagnostic::error(message).into()
    }

    fn limit(message: String) -> Trap {
        Diagnostic::new(Severity::Undecided, format!("undecided: {message}")).into()
    }

    /// A checked program meets an empty register only by lending one value to two `var` parameters.
    #[cold]
    fn unset() -> Trap {
        Trap::error("this value is already lent to a `var` parameter")
    }
}

impl From<Diagnostic> for Trap {
    fn from(diagnostic: Diagnostic) -> Trap {
        Trap(Box::new((Stop::Failed(diagnostic), None)))
    }
}

impl From<Error> for Trap {
    #[cold]
    fn from(error: Error) -> Trap {
        let origin = if let Error::Undefined(undefined) = error { undefined.origin.map(NodeId) } else { None };
        Trap(Box::new((Stop::Failed(error.into()), origin)))
    }
}

impl From<Limit> for Trap {
    fn from(limit: Limit) -> Trap {
        Error::from(limit).into()
    }
}

impl From<Failure> for Trap {
    fn from(failure: Failure) -> Trap {
        if let Failure::Number(error) = failure { error.into() } else { Diagnostic::from(failure).into() }
    }
}

/// The state of a running program. The variables of all top levels lie at the bottom of its stack.
#[derive(Default)]
pub(crate) struct Machine {
    stack: Vec<Value>,
    frames: Vec<Frame>,
    /// Functions are compiled at their first call.
    chunks: Vec<Option<Rc<Chunk>>>,
    modules_run: usize,
    profile: Option<Profile>,
}

impl Machine {
    /// Charges the run to `profile`. Nothing may have run yet, since code is marked as it is compiled.
    pub fn charge_to(&mut self, profile: Profile) {
        self.profile = Some(profile);
    }

    /// Runs the modules that have not run yet, which must be free of errors, and gives the value of the last.
    pub fn run(&mut self, program: &Program, host: &mut dyn Host) -> Result<Value, Stop> {
        let mut value = Value::Unit;
        while self.modules_run < program.modules.len() {
            value = self.evaluate(program, program[ModuleId(self.modules_run as u32)].body, host)?;
            self.modules_run += 1;
        }
        Ok(value)
    }

    /// Evaluates one node of a top level.
    pub fn evaluate(&mut self, program: &Program, node: NodeId, host: &mut dyn Host) -> Result<Value, Stop> {
        self.start(program, Rc::new(compile::top_level(program, node, self.profile.as_ref())), 0, host)
    }

    pub fn call(
        &mut self,
        program: &Program,
        function: FunctionId,
        arguments: Vec<Value>,
        host: &mut dyn Host,
    ) -> Result<Value, Stop> {
        self.stack.resize(program.globals.len(), Value::Unset);
        self.stack.extend(arguments);
        let chunk = self.chunk(program, function, NodeId(0));
        self.start(program, chunk, program.globals.len(), host)
    }

    fn start(&mut self, program: &Program, chunk: Rc<Chunk>, base: usize, host: &mut dyn Host) -> Result<Value, Stop> {
        self.execute(program, host, Frame { chunk, next: 0, base, result: 0 }).map_err(|trap| {
            self.profile.iter().for_each(Profile::stop);
            let frames = std::mem::take(&mut self.frames);
            self.stack.truncate(program.globals.len());
            locate(program, trap, &frames)
        })
    }

    pub fn global(&self, slot: Slot) -> Option<&Value> {
        self.stack.get(slot as usize).filter(|value| !matches!(value, Value::Unset))
    }

    /// Fills the slot `to` with the value of `from`, changed to a wider type.
    pub fn copy_global(&mut self, [from, to]: [Slot; 2], widening: Option<&crate::check::program::Widening>) {
        if let Some(mut value) = self.global(from).cloned() {
            widening.into_iter().for_each(|widening| operators::widen(&mut value, widening));
            self.set_global(to, value);
        }
    }

    pub fn set_global(&mut self, slot: Slot, value: Value) {
        self.stack.resize(self.stack.len().max(slot as usize + 1), Value::Unset);
        self.stack[slot as usize] = value;
    }

    /// A machine in this one's state, which holds nothing of what `program` may gain later.
    pub fn snapshot(&self, program: &Program) -> Machine {
        let stack = self.stack.iter().take(program.globals.len()).cloned().collect();
        Machine {
            stack,
            frames: Vec::new(),
            chunks: self.chunks.clone(),
            modules_run: self.modules_run,
            profile: self.profile.clone(),
        }
    }
}

/// A value as `print` writes it, but with `places` digits after the point if that is given.
pub(crate) fn show(program: &Program, value: &Value, places: Option<u32>) -> Result<String, Stop> {
    let mut printer = show::Printer { program, places, text: String::new() };
    printer.whole(value).map_err(|trap| locate(program, trap, &[]))?;
    Ok(printer.text)
}

/// The diagnostic for a question asked outside the program. It points at an undefined value's fault.
pub(crate) fn blame(program: &Program, error: Error) -> Stop {
    locate(program, error.into(), &[])
}

/// Places a trap in the user's own code, and says which calls led there.
fn locate(program: &Program, trap: Trap, frames: &[Frame]) -> Stop {
    let (Stop::Failed(mut diagnostic), fault) = *trap.0 else { return Stop::OutputClosed };
    let site = |frame: &Frame| program[frame.chunk.origins[frame.next.max(1) - 1]].at;
    let is_users = |frame: &&Frame| {
        !program.is_standard(site(frame).file) && frame.chunk.function.is_none_or(|f| program[f].body.is_some())
    };
    let innermost = frames.iter().rposition(|frame| is_users(&frame));
    if let Some(fault) = fault.and_then(|node| program.nodes.get(node.0 as usize)) {
        diagnostic = diagnostic.labelled(fault.at, "this is undefined");
        if let Some(asked) = innermost.map(|index| site(&frames[index])).filter(|&asked| asked != fault.at) {
            diagnostic = diagnostic.labelled(asked, "its value is needed here");
        }
    } else if let Some(index) = innermost.filter(|_| diagnostic.place.is_none()) {
        diagnostic = diagnostic.at(site(&frames[index]));
    }
    let calls = frames[..innermost.map_or(0, |index| index + 1)].windows(2).rev();
    let count = calls.len();
    for (depth, pair) in calls.enumerate().filter(|(depth, _)| *depth < TRACE_ENDS || depth + TRACE_ENDS >= count) {
        let callee = match pair[1].chunk.function.map(|function| &program[function]) {
            Some(function) if !function.is_closure => format!("`{}`", function.name),
            _ => "a closure".into(),
        };
        let skipped = if depth > TRACE_ENDS && depth + TRACE_ENDS == count {
            format!("({} calls later) ", depth - TRACE_ENDS)
        } else {
            String::new()
        };
        diagnostic.trace.push(Label { at: site(&pair[0]), text: format!("{skipped}in {callee}, called") });
    }
    Stop::Failed(diagnostic)
}
