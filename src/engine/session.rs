//! A checked program and the machine that runs it.

use super::Error;
use crate::check::program::{Definition, DefinitionId, Meaning, ModuleId, Slot};
use crate::check::types::Type;
use crate::check::{Checker, Saved};
use crate::cost::KnownValue;
use crate::formats::text::read_script;
use crate::syntax::deeper;
use crate::syntax::source::Source;
use crate::vm::{Host, Machine, Value};

/// Larger values are left to the analyzer's own bounds.
const MAX_KNOWN_NUMBERS: usize = 20_000;

pub(crate) struct Session {
    pub checker: Checker,
    pub machine: Machine,
}

impl Session {
    /// A session that holds the standard library.
    pub fn new() -> Session {
        Session { checker: Checker::new(), machine: Machine::default() }
    }

    /// The same, for one who completes names.
    pub fn with_every_name() -> Session {
        Session { checker: Checker::with_every_name(), machine: Machine::default() }
    }

    /// A session that holds `script`, if that is sound without geometry. It is spared the time to check that part of the
    /// standard library.
    pub fn without_geometry(script: &Source) -> Option<Session> {
        if ["import", "polyhedron"].iter().any(|word| script.text.contains(word)) {
            return None;
        }
        let mut checker = Checker::for_arithmetic();
        let (_, diagnostics) = checker.add(script.clone(), None, &read_script);
        diagnostics.is_empty().then(|| Session { checker, machine: Machine::default() })
    }

    pub fn save(&self) -> (Saved, Machine) {
        (self.checker.save(), self.machine.snapshot(&self.checker.program))
    }

    pub fn roll_back(&mut self, (saved, machine): (Saved, Machine)) {
        self.checker.roll_back(saved);
        self.machine = machine;
    }

    /// Adds a script, which sees the names of the module `after`.
    pub fn check(&mut self, script: Source, after: Option<ModuleId>) -> Result<ModuleId, Error> {
        let (module, diagnostics) = self.checker.add(script, after, &read_script);
        if diagnostics.is_empty() { Ok(module) } else { Err(Error::Diagnostics(diagnostics)) }
    }

    /// Like `check`, for a line of the REPL. Where a script would have made an earlier `var` wider for this line's sake, as
    /// from Int to Real, it is declared anew with its value.
    pub fn check_line(&mut self, line: Source, mut after: Option<ModuleId>) -> Result<ModuleId, Error> {
        loop {
            let before = self.checker.save();
            self.checker.program.too_narrow.clear();
            let checked = self.check(line.clone(), after);
            let (program, Some(earlier)) = (&self.checker.program, after) else { return checked };
            let is_in_sight = |(id, wider): &&(DefinitionId, Type)| {
                program[earlier].scope.get(&program[*id].name) == Some(id)
                    && !wider.contains(&|part| matches!(part, Type::Unknown(_)))
            };
            let Some((id, wider)) = program.too_narrow.iter().find(is_in_sight).cloned() else { return checked };
            let Definition { name, ty, meaning: Meaning::Variable(variable), .. } = &program[id] else {
                return checked;
            };
            let name = name.clone();
            let narrow = ty.clone();
            let slot = variable.slot;
            self.checker.roll_back(before);
            let Ok(widening) = self.checker.program.unifier.convert(&narrow, &wider) else {
                return self.check(line, after);
            };
            let module = self.check(Source::new(&*line.name, None, ""), after)?;
            let wider_slot = self.checker.declare(module, &name, wider, true);
            self.machine.copy_global([slot, wider_slot], widening.as_ref());
            after = Some(module);
        }
    }

    /// The top-level variables that hold just numbers by now, for the analyzer to start from.
    pub fn computed_numbers(&self) -> Vec<(Slot, KnownValue)> {
        let slots = 0..self.checker.program.globals.len() as Slot;
        slots
            .filter_map(|slot| Some((slot, as_known(self.machine.global(slot)?, &mut { MAX_KNOWN_NUMBERS })?)))
            .collect()
    }

    /// Runs what has not run yet, and gives its last value.
    pub fn run(&mut self, host: &mut dyn Host) -> Result<Value, Error> {
        Ok(self.machine.run(&self.checker.program, host)?)
    }
}

fn as_known(value: &Value, room: &mut usize) -> Option<KnownValue> {
    *room = room.checked_sub(1)?;
    let mut parts = || value.parts().iter().map(|part| deeper(|| as_known(part, room))).collect::<Option<_>>();
    match value {
        Value::Real(x) => Some(KnownValue::Real(x.clone())),
        Value::List(_) => parts().map(KnownValue::List),
        _ if value.is_tuple() => parts().map(KnownValue::Record),
        _ => value.to_big().map(|n| KnownValue::Int(n.into_owned())),
    }
}
