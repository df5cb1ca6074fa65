//! Hover, completion and their kin, as pure functions of a checked text and an offset. A [`Document`] is one file,
//! checked and analysed however broken it is. Each feature reads the checker's record of which name means which
//! definition, and gives plain structs of offsets and strings. This folder knows nothing of LSP.
//!
//! - `structure.rs` finds items and folds from the syntax alone.
//! - `constants.rs` evaluates what can be known without running the program.
//! - `reference.rs` words a definition, for `hover.rs`, `completion.rs` and `signature.rs`, and for the library's manual.
//! - `navigation.rs` finds definitions and references, and `outline.rs` what is shown all over a file.
//! - `rename.rs` renames, and `printed_names.rs` tells it which names a program could print.

pub(crate) mod completion;
mod constants;
pub(crate) mod hover;
pub(crate) mod navigation;
pub(crate) mod outline;
mod printed_names;
pub(crate) mod reference;
pub(crate) mod rename;
pub(crate) mod signature;
pub(crate) mod structure;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use crate::check::program::{DefinitionId, ModuleId, NodeId, Program};
use crate::check::{Checker, ReadFile, Saved, certain_failures, requirements};
use crate::cost::{self, Analysis};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::lexer::{Token, lex};
use crate::syntax::source::{FileId, Source, Span};
pub(crate) use constants::{Constants, Purpose};

/// One file, checked and analysed. It may be half-typed.
pub(crate) struct Document {
    checker: Checker,
    before: Saved,
    pub module: ModuleId,
    pub file: FileId,
    errors: Vec<Diagnostic>,
    pub analysis: Analysis,
}

impl Document {
    pub fn new(checker: Checker, source: Source, read: ReadFile) -> Document {
        Document::after(checker, source, None, read)
    }

    /// One that sees the names of the module `earlier`, as a line of the REPL does.
    pub fn after(mut checker: Checker, source: Source, earlier: Option<ModuleId>, read: ReadFile) -> Document {
        let before = checker.save();
        let (module, errors) = checker.add(source, earlier, read);
        let file = checker.program[module].file;
        let analysis = cost::analyze(&checker.program, module, &[]);
        Document { checker, before, module, file, errors, analysis }
    }

    /// The checker as it was given, so that the standard library need not be checked again.
    pub fn into_checker(mut self) -> Checker {
        self.checker.roll_back(self.before);
        self.checker
    }

    pub fn program(&self) -> &Program {
        &self.checker.program
    }

    pub fn source(&self) -> &Rc<Source> {
        &self.program().sources[self.file]
    }

    /// Errors, here and in imported files, then this file's unmet requirements and cost warnings.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        // A faulty type would be reported twice.
        let certain =
            || [requirements::unmet, certain_failures::find].map(|find| find(self.program(), self.module)).concat();
        let unmet = if self.errors.is_empty() { certain() } else { Vec::new() };
        [self.errors.clone(), unmet, self.analysis.warnings(self.program())].concat()
    }

    pub fn constants(&self, purpose: Purpose) -> Constants {
        Constants::new(self.program(), self.module, self.errors.is_empty(), purpose)
    }

    /// The program, and the analysis for questions that make it work more.
    pub fn for_questions(&mut self) -> (&Program, &mut Analysis) {
        (&self.checker.program, &mut self.analysis)
    }

    /// The tokens of the text up to `offset`, as if it ended there.
    fn tokens_before(&self, offset: u32) -> Vec<(Token, Span)> {
        let mut tokens = lex(self.file, &self.source().text[..offset as usize], &mut Vec::new());
        tokens.retain(|(_, span)| span.len() > 0);
        tokens
    }

    /// This file's names, each with what it means.
    fn names(&self) -> impl Iterator<Item = (Span, DefinitionId)> + '_ {
        self.program().references.iter().filter(|(at, _)| at.file == self.file).map(|&(at, id)| (at.span, id))
    }

    pub fn name_at(&self, offset: u32) -> Option<(Span, DefinitionId)> {
        self.names().filter(|(span, _)| span.touches(offset)).max_by_key(|(span, _)| span.start)
    }

    /// This file's definitions.
    fn definitions(&self) -> impl Iterator<Item = DefinitionId> + '_ {
        (0..self.program().definitions.len() as u32)
            .map(DefinitionId)
            .filter(|&id| self.program()[id].at.file == self.file)
    }

    /// This file's nodes whose text holds `offset`, or ends there.
    fn nodes_at(&self, offset: u32) -> impl Iterator<Item = NodeId> + '_ {
        let nodes = self.program().nodes_in(self.file);
        nodes.filter(move |(_, node)| node.at.span.len() > 0 && node.at.span.touches(offset)).map(|(id, _)| id)
    }

    /// What each name means at `offset`.
    fn scope_at(&self, offset: u32) -> rustc_hash::FxHashMap<&str, DefinitionId> {
        let program = self.program();
        let imported = self
            .checker
            .prelude()
            .iter()
            .chain(program[self.module].scope.iter().filter(|(_, id)| program[**id].at.file != self.file));
        let mut own: Vec<DefinitionId> = self
            .definitions()
            .filter(|&id| program[id].visible.len() > 0 && program[id].visible.touches(offset))
            .collect();
        own.sort_by_key(|&id| program[id].visible.start);
        imported.map(|(_, &id)| id).chain(own).map(|id| (&*program[id].name, id)).collect()
    }
}
