//! Definitions, references and renaming.

use super::Document;
use crate::check::program::{DefinitionId, Meaning};
use crate::syntax::lexer::{Token, lex};
use crate::syntax::source::Location;

pub(crate) fn definition(document: &Document, offset: u32) -> Option<Location> {
    document.name_at(offset).map(|(_, id)| document.program()[id].at)
}

/// Every mention of a definition, in the document and in the files that it imports, the definition itself among them.
pub(crate) fn references(document: &Document, id: DefinitionId) -> Vec<Location> {
    let mut found: Vec<Location> = document
        .program()
        .references
        .iter()
        .filter(|reference| reference.1 == id)
        .map(|reference| reference.0)
        .collect();
    found.sort_unstable();
    found.dedup();
    found
}

/// The places to write `new_name` in, or why that would change what the program means.
pub(crate) fn rename(document: &Document, id: DefinitionId, new_name: &str) -> Result<Vec<Location>, String> {
    let (program, places) = (document.program(), references(document, id));
    let definition = &program[id];
    if program.is_standard(definition.at.file) && definition.at.file != document.file {
        return Err(format!("`{}` belongs to the standard library", definition.name));
    }
    if !matches!(lex(document.file, new_name, &mut Vec::new())[..], [(Token::Name, span)] if span.len() as usize == new_name.len())
        || new_name == "_"
    {
        return Err(format!("`{new_name}` is not a name"));
    }
    let rivals = || program.references.iter().filter(|(_, other)| *other != id && &*program[*other].name == new_name);
    let is_scoped = |meaning| !matches!(meaning, Meaning::Field | Meaning::Vertex);
    let clashes = if is_scoped(definition.meaning) {
        // Either a use of the old name would find the rival, or a use of the rival would find the renamed one.
        let sees = |id: DefinitionId, at: Location| {
            program[id].at.file == at.file && program[id].visible.touches(at.span.start)
        };
        let is_nearer = |a: DefinitionId, b: DefinitionId| {
            program[b].at.file != program[a].at.file || program[a].visible.start >= program[b].visible.start
        };
        rivals().filter(|(_, rival)| is_scoped(program[*rival].meaning)).any(|&(at, rival)| {
            at != program[rival].at && sees(id, at) && is_nearer(id, rival)
                || is_nearer(rival, id) && places.iter().any(|&place| sees(rival, place))
        })
    } else {
        let owner = |at: Location| {
            let statements = document
                .definitions()
                .filter(|&other| is_scoped(program[other].meaning) && program[other].at.file == at.file);
            statements.into_iter().find(|&other| program[other].extent.touches(at.span.start))
        };
        rivals().any(|&(_, rival)| {
            program[rival].meaning == definition.meaning && owner(program[rival].at) == owner(definition.at)
        })
    };
    if clashes { Err(format!("`{new_name}` already means something else here")) } else { Ok(places) }
}
