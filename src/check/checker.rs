//! The entry point: a program that grows by one file at a time, and can go back.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::program::{Checkpoint, Definition, DefinitionId, Meaning, ModuleId, Program, Scope, Slot, Variable};
use super::stdlib;
use super::types::Type;
use super::unifier::Unifier;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;

/// Reads an imported file, or says why it cannot.
pub(crate) type ReadFile<'a> = &'a dyn Fn(&Path) -> Result<String, String>;

/// A program that grows by one root file at a time.
pub(crate) struct Checker {
    pub program: Program,
    /// The modules checked so far, by import path or canonical file path.
    pub(super) loaded: FxHashMap<String, ModuleId>,
    /// The names that every module starts with.
    pub(super) prelude: Rc<Scope>,
}

/// A state that a [`Checker`] can go back to.
pub(crate) struct Saved {
    checkpoint: Checkpoint,
    unifier: Unifier,
}

impl Checker {
    /// A program that holds the standard library.
    pub fn new() -> Checker {
        Checker::with_prelude(stdlib::prelude_text())
    }

    /// The same, with the part that is otherwise checked on demand, for those who list or complete names.
    pub fn with_every_name() -> Checker {
        Checker::with_prelude(&format!("{}pub import \"{}\"\n", stdlib::prelude_text(), stdlib::ON_DEMAND))
    }

    /// A program that holds only the modules without geometry, and so is ready several times sooner.
    pub fn for_arithmetic() -> Checker {
        Checker::with_prelude(stdlib::ARITHMETIC_PRELUDE)
    }

    /// One without even the standard library, to leave in the place of one that is lent out.
    pub fn empty() -> Checker {
        Checker { program: Program::default(), loaded: FxHashMap::default(), prelude: Rc::default() }
    }

    fn with_prelude(text: &str) -> Checker {
        let mut checker = Checker::empty();
        let source = Source::new(stdlib::PRELUDE, None, text);
        let (prelude, diagnostics) = checker.load(source, true, None, &|_| Err("no such module".into()));
        checker.prelude = checker.program[prelude].exports.clone();
        if let Some(fault) = diagnostics.first() {
            let sources = &checker.program.sources;
            let at = fault.place.as_ref().map(|place| place.at);
            let place = at.map(|at| (&sources[at.file].name, sources[at.file].position(at.span.start)));
            panic!("the standard library does not check: {} at {place:?}", fault.message);
        }
        checker
    }

    /// Checks a file and those that it imports. With `after`, it sees all that module's names, as a line of the REPL
    /// does. The module is made even if there are errors; its faulty parts are error nodes.
    pub fn add(&mut self, source: Source, after: Option<ModuleId>, read: ReadFile) -> (ModuleId, Vec<Diagnostic>) {
        let is_standard = source.path.as_deref().is_some_and(stdlib::is_copy_of_module);
        self.load(source, is_standard, after, read)
    }

    /// Gives a module's last value a name in its scope, and a slot that the caller fills.
    pub fn name_value_of(&mut self, module: ModuleId, name: &str) -> Slot {
        let body = self.program[module].body;
        self.declare(module, name, self.program.type_of(body), false)
    }

    /// Adds a top-level variable to a module's scope, with a slot that the caller fills.
    pub fn declare(&mut self, module: ModuleId, name: &str, ty: Type, is_mutable: bool) -> Slot {
        let program = &mut self.program;
        let slot = program.globals.len() as Slot;
        let at = program[program[module].body].at;
        let variable = Variable {
            slot,
            owner: None,
            is_mutable,
            is_annotated: !is_mutable,
            is_parameter: false,
            is_top_level: true,
        };
        let id = DefinitionId(program.definitions.len() as u32);
        program.globals.push(ty.clone());
        program.definitions.push(Definition {
            name: name.into(),
            meaning: Meaning::Variable(variable),
            ty,
            at,
            extent: at.span,
            visible: at.span,
            hides: None,
        });
        Rc::make_mut(&mut program[module].scope).insert(name.into(), id);
        slot
    }

    pub fn save(&self) -> Saved {
        Saved { checkpoint: self.program.checkpoint(), unifier: self.program.unifier.clone() }
    }

    /// Forgets all that was added, or inferred, since `saved`.
    pub fn roll_back(&mut self, saved: Saved) {
        self.program.truncate(saved.checkpoint);
        self.program.unifier = saved.unifier;
        self.loaded.retain(|_, module| (module.0 as usize) < saved.checkpoint.modules);
    }

    pub fn prelude(&self) -> &Scope {
        &self.prelude
    }
}
