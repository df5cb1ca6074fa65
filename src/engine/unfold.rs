//! The unfoldings of a convex surface.

use std::rc::Rc;

use super::path::{End, resolve};
use super::{Answer, Error};
use crate::formats::result::Findings;
use crate::search::Progress;
use crate::search::unfolding::{Cut, Unfolding};
use crate::surface::Surface;
use crate::surface::site::Placed;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Host;

/// Unfolds the surface that was opened from `source`. `from` is a vertex as the input names it, or a point `x,y,z`.
pub(crate) fn unfold(
    source: &str,
    surface: &Rc<Surface>,
    from: &str,
    cut: Cut,
    host: &mut dyn Host,
) -> Result<Answer, Error> {
    let Placed { surface, vertices, .. } = resolve(source, surface, &[&End::Written(from.into())], host)?;
    host.effort().report(Progress::of("finding the cut locus"));
    let findings =
        Unfolding::new(&surface, vertices[0], cut).and_then(|net| Findings::of_unfolding(source, Rc::new(net)));
    let findings = findings.map_err(|error| Diagnostic::from(error).within(source))?;
    Ok(findings.into())
}
