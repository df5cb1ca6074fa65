//! Definitions and references.

use super::Document;
use crate::check::program::DefinitionId;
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
