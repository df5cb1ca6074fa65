//! Placing a trap in the user's own code, with the calls that led there.

use super::bytecode::Frame;
use super::trap::{Cause, Stop, Trap};
use crate::check::program::Program;
use crate::real::Error;
use crate::syntax::diagnostic::Label;
use crate::syntax::source::Location;

/// A trace shows this many of the innermost calls, and as many of the outermost.
const TRACE_ENDS: usize = 4;

/// The diagnostic for a question asked outside the program. It points at an undefined value's fault.
pub(crate) fn blame(program: &Program, error: Error) -> Stop {
    locate(program, error.into(), &[])
}

/// `frames` are the open calls, from the outermost in. Those inside the user's innermost one are left out.
pub(super) fn locate(program: &Program, trap: Trap, frames: &[Frame]) -> Stop {
    let Cause { stop: Stop::Failed(mut diagnostic), undefined } = *trap.0 else { return Stop::OutputClosed };
    let users = frames.iter().rposition(|frame| is_users(program, frame)).map_or(0, |innermost| innermost + 1);
    let frames = &frames[..users];
    let here = frames.last().map(|frame| site(program, frame));

    if let Some(fault) = undefined.and_then(|node| program.nodes.get(node.0 as usize)) {
        diagnostic = diagnostic.labelled(fault.at, "this is undefined");
        if let Some(asked) = here.filter(|&asked| asked != fault.at) {
            diagnostic = diagnostic.labelled(asked, "its value is needed here");
        }
    } else if let Some(here) = here.filter(|_| diagnostic.place.is_none()) {
        diagnostic = diagnostic.at(here);
    }

    diagnostic.trace.extend(calls(program, frames));
    Stop::Failed(diagnostic)
}

/// The source of the instruction that a frame has come to.
fn site(program: &Program, frame: &Frame) -> Location {
    program[frame.chunk.origins[frame.next.max(1) - 1]].at
}

fn is_users(program: &Program, frame: &Frame) -> bool {
    let is_native = frame.chunk.function.is_some_and(|function| program[function].body.is_none());
    !program.is_standard(site(program, frame).file) && !is_native
}

/// A label for each call at the two ends of the trace, from the innermost out.
fn calls(program: &Program, frames: &[Frame]) -> Vec<Label> {
    let calls = frames.iter().zip(frames.iter().skip(1)).rev();
    let count = calls.len();
    let mut labels = Vec::new();
    for (depth, (caller, callee)) in calls.enumerate() {
        if depth >= TRACE_ENDS && depth + TRACE_ENDS < count {
            continue;
        }
        let name = match callee.chunk.function.map(|function| &program[function]) {
            Some(function) if !function.is_closure => format!("`{}`", function.name),
            _ => "a closure".into(),
        };
        let follows_gap = depth > TRACE_ENDS && depth + TRACE_ENDS == count;
        let gap = if follows_gap { format!("({} calls later) ", depth - TRACE_ENDS) } else { String::new() };
        labels.push(Label { at: site(program, caller), text: format!("{gap}in {name}, called") });
    }
    labels
}
