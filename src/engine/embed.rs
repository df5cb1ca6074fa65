//! The convex solid that a surface folds to.

use std::rc::Rc;

use super::Error;
use crate::embedding::Embedding;
use crate::search::Progress;
use crate::surface::Surface;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Host;

/// Folds the surface that was opened from `source`.
pub(crate) fn embed(source: &str, surface: &Rc<Surface>, host: &mut dyn Host) -> Result<Embedding, Error> {
    host.effort().report(Progress::of("folding"));
    Ok(Embedding::new(surface).map_err(|failure| Diagnostic::from(failure).within(source))?)
}
