//! Modules, names and types: from syntax trees to a checked [`Program`]. This folder knows nothing of running.

mod calls;
mod context;
mod contrast;
mod control;
mod copies;
mod expressions;
mod imports;
mod items;
mod operators;
mod optionals;
mod passes;
mod polyhedron;
pub(crate) mod program;
pub(crate) mod requirements;
pub(crate) mod slips;
pub(crate) mod stdlib;
pub(crate) mod types;

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use program::{Definition, DefinitionId, Meaning, ModuleId, Program, Scope, Slot, Variable};
use types::{Type, Unifier};

/// Reads an imported file, or says why it cannot.
pub(crate) type ReadFile<'a> = &'a dyn Fn(&Path) -> Result<String, String>;

/// A program that grows by one root file at a time.
pub(crate) struct Checker {
    pub program: Program,
    /// The modules checked so far, by import path or canonical file path.
    loaded: FxHashMap<String, ModuleId>,
    prelude: Rc<Scope>,
}

/// A state that a [`Checker`] can go back to.
pub(crate) struct Saved {
    checkpoint: Checkpoint,
    unifier: Unifier,
}

/// The sizes of a program's tables.
#[derive(Clone, Copy)]
struct Checkpoint {
    sources: usize,
    nodes: usize,
    functions: usize,
    structs: usize,
    modules: usize,
    globals: usize,
    definitions: usize,
    references: usize,
}

impl Program {
    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            sources: self.sources.0.len(),
            nodes: self.nodes.len(),
            functions: self.functions.len(),
            structs: self.structs.len(),
            modules: self.modules.len(),
            globals: self.globals.len(),
            definitions: self.definitions.len(),
            references: self.references.len(),
        }
    }

    fn truncate(&mut self, to: Checkpoint) {
        self.sources.0.truncate(to.sources);
        self.nodes.truncate(to.nodes);
        self.functions.truncate(to.functions);
        self.structs.truncate(to.structs);
        self.modules.truncate(to.modules);
        self.globals.truncate(to.globals);
        self.definitions.truncate(to.definitions);
        self.references.truncate(to.references);
        let first_dropped = program::NodeId(to.nodes as u32);
        self.type_arguments.split_off(&first_dropped);
        self.given_back.split_off(&first_dropped);
        self.copies.retain(|_, copy| (copy.0 as usize) < to.functions);
    }
}

impl Checker {
    /// A program that holds the standard library.
    pub fn new() -> Checker {
        Checker::with_prelude(stdlib::MODULES[0].1)
    }

    /// The same, with the part that is otherwise checked on demand, for those who list or complete names.
    pub fn with_every_name() -> Checker {
        Checker::with_prelude(&format!("{}pub import \"{}\"\n", stdlib::MODULES[0].1, stdlib::ON_DEMAND))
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
            let place = fault
                .place
                .as_ref()
                .map(|place| (&sources[place.at.file].name, sources[place.at.file].position(place.at.span.start)));
            panic!("the standard library does not check: {} at {place:?}", fault.message);
        }
        checker
    }

    /// Checks a file and those that it imports. With `after`, it sees all that module's names, as a line of the REPL does.
    /// The module is made even if there are errors; its faulty parts are error nodes.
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
        let (slot, at) = (program.globals.len() as Slot, program[program[module].body].at);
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
