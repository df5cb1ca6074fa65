//! Where a profiled chunk says which line is running.

use super::bytecode::Op;
use super::profile::{LineId, Profile};
use crate::check::program::{NodeId, Program};

/// Chooses the marks of one chunk of the user's code, as it is compiled.
pub(super) struct Marker<'a> {
    program: &'a Program,
    profile: &'a Profile,
    /// The line that is sure to be running at the end of the code so far. Calls give it back when they return.
    running: Option<LineId>,
}

impl<'a> Marker<'a> {
    /// `None` if `body` belongs to the standard library.
    pub fn of(program: &'a Program, profile: &'a Profile, body: NodeId) -> Option<Self> {
        (!program.is_standard(program[body].at.file)).then_some(Marker { program, profile, running: None })
    }

    /// The mark that must come before `op`, if any.
    pub fn before(&mut self, op: Op, origin: NodeId) -> Option<Op> {
        let at = self.program[origin].at;
        match op {
            Op::Return(_) => Some(Op::Leave),
            // These take no sign, and less time than a mark would.
            Op::Int(..) | Op::Constant(..) | Op::Copy(..) | Op::Jump(_) | Op::Loop(_) => None,
            // The default of a standard function's parameter is compiled into its caller.
            _ if self.program.is_standard(at.file) => None,
            _ => {
                let line = self.profile.line_at(&self.program.sources, at);
                (self.running.replace(line) != Some(line)).then_some(Op::Line(line))
            }
        }
    }

    /// Says that a jump may land here, from any line.
    pub fn forget_line(&mut self) {
        self.running = None;
    }
}
