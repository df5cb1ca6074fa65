//! A module is checked again whenever a later line shows that an earlier choice of type was wrong.

use rustc_hash::FxHashMap;

use super::context::{Context, Imports, Opening};
use super::copies;
use super::program::{Checkpoint, Module, ModuleId, NodeId, Program};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{FileId, Span};
use crate::syntax::tree::Tree;

/// `var x = 0` is a Real if a Real is later stored in it. Each such discovery may lead to others, in a further pass.
const MAX_PASSES: usize = 12;
/// Each nested optional that is tried by itself costs a check of the module. Any further ones are opened all the way.
const MAX_OPENINGS_TRIED: usize = 64;

pub(super) fn check_module(
    program: &mut Program,
    file: FileId,
    tree: &Tree,
    imports: &Imports,
    diagnostics: &mut Vec<Diagnostic>,
) -> ModuleId {
    let start = program.checkpoint();
    let mut passes = Passes { program, start, file, tree, imports };
    let mut attempt = passes.attempt(&Opening::OneLayer);
    if !attempt.diagnostics.is_empty() && !attempt.nested_optionals.is_empty() {
        let opening = passes.best_opening(&attempt.nested_optionals);
        attempt = passes.attempt(&opening);
    }
    if attempt.diagnostics.is_empty() {
        diagnostics.extend(copies::redirect_uses(program, NodeId(start.nodes as u32)).err());
    }
    diagnostics.append(&mut attempt.diagnostics);
    program.modules.push(attempt.module);
    ModuleId(program.modules.len() as u32 - 1)
}

struct Passes<'a> {
    program: &'a mut Program,
    start: Checkpoint,
    file: FileId,
    tree: &'a Tree,
    imports: &'a Imports,
}

struct Attempt {
    module: Module,
    diagnostics: Vec<Diagnostic>,
    /// The nested optionals that the module opens.
    nested_optionals: Vec<Span>,
}

impl Passes<'_> {
    /// Checks the module until its variables are wide enough. The program is left holding this attempt.
    fn attempt(&mut self, opening: &Opening) -> Attempt {
        let text = self.program.sources[self.file].text.clone();
        let mut widened = FxHashMap::default();
        let mut pass = 0;
        loop {
            pass += 1;
            self.program.truncate(self.start);
            let source = (self.file, &*text, self.tree);
            let mut context = Context::new(self.program, source, self.imports, &mut widened, opening);
            context.may_widen = pass < MAX_PASSES;
            let module = context.module(self.imports);
            if !context.needs_another_pass {
                return Attempt {
                    module,
                    diagnostics: context.diagnostics,
                    nested_optionals: context.nested_optionals,
                };
            }
        }
    }

    /// Opens every nested optional all the way, then goes back to one layer wherever that causes no error.
    fn best_opening(&mut self, nested_optionals: &[Span]) -> Opening {
        let mut one_layer = Vec::new();
        let mut fewest_errors = self.attempt(&Opening::AllLayersExcept(Vec::new())).diagnostics.len();
        for &candidate in nested_optionals.iter().take(MAX_OPENINGS_TRIED) {
            let with_candidate = [&one_layer[..], &[candidate]].concat();
            let errors = self.attempt(&Opening::AllLayersExcept(with_candidate)).diagnostics.len();
            if errors <= fewest_errors {
                one_layer.push(candidate);
                fewest_errors = errors;
            }
        }
        Opening::AllLayersExcept(one_layer)
    }
}
