//! What a program keeps between runs: its globals and its compiled functions.

use std::rc::Rc;

use super::bytecode::{Chunk, Frame};
use super::host::Host;
use super::profile::Profile;
use super::trace::locate;
use super::trap::Stop;
use super::value::Value;
use super::{compile, operators};
use crate::check::program::{FunctionId, ModuleId, NodeId, Program, Slot, Widening};

/// The state of a running program. The variables of all top levels lie at the bottom of its stack.
#[derive(Default)]
pub(crate) struct Machine {
    pub(super) stack: Vec<Value>,
    /// The calls that wait for the running one.
    pub(super) frames: Vec<Frame>,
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

    pub(super) fn chunk(&mut self, program: &Program, function: FunctionId, caller: NodeId) -> Rc<Chunk> {
        if self.chunks.len() <= function.0 as usize {
            self.chunks.resize(program.functions.len(), None);
        }
        self.chunks[function.0 as usize]
            .get_or_insert_with(|| Rc::new(compile::function(program, function, caller, self.profile.as_ref())))
            .clone()
    }

    pub fn global(&self, slot: Slot) -> Option<&Value> {
        self.stack.get(slot as usize).filter(|value| !matches!(value, Value::Unset))
    }

    /// Fills the slot `to` with the value of `from`, changed to a wider type.
    pub fn copy_global(&mut self, [from, to]: [Slot; 2], widening: Option<&Widening>) {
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
