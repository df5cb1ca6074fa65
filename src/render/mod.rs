//! Pictures and exports. Doubles draw here and decide nothing. This folder knows nothing of the terminal.
//!
//! Findings first become a scene: the surface and its curves in doubles, inside the unit ball. For SVG, a camera
//! chooses a view and finds the nearest face at each of a square of samples, which tells what is hidden. A coarse solid
//! is painted face by face. A fine one, and distance, are drawn as filled level curves, so that a file's size does not
//! grow with the mesh. The HTML viewer is given the scene itself, and draws it in the browser. This file chooses the
//! form by a path's extension.
//!
//! The scene:
//!
//! - `vector.rs`: points and vectors in space.
//! - `layout.rs`: the surface's corners in doubles, with flat faces side by side.
//! - `polyline.rs`: curves and paths alike.
//! - `folded.rs`: the approximate solid that a gluing folds to.
//! - `scene.rs`: all of those together.
//! - `creases.rs`: where flat faces fold, and where they meet on the solid.
//! - `heat.rs`: distance as levels and colours.
//!
//! Looking at it:
//!
//! - `viewpoint.rs`: where to look from.
//! - `camera.rs`: the projection, and what is hidden.
//! - `grid.rs`: a number at each sample.
//! - `contour.rs`: the level curves of a grid.
//!
//! Drawing it:
//!
//! - `markup.rs`: the pieces of SVG.
//! - `relief.rs`: a fine mesh as a lit body.
//! - `isolines.rs`: distance as bands of colour.
//! - `solid.rs`: one picture of the surface with a curve on it.
//! - `views.rs`: that picture beside one of the folded solid.
//! - `overlay.rs`: several curves in one picture.
//! - `strip.rs`: the faces along each leg, unfolded.
//!
//! The files that are written:
//!
//! - `svg.rs`: the SVG page.
//! - `html.rs`: the viewer, from `viewer.html`, `viewer.css` and `viewer.js`.
//! - `tables.rs`: OBJ, OFF and CSV.
//! - `net/`: SVG, OBJ and CSV for an unfolding.
//! - `embedding.rs`: the forms of an approximate solid.

mod camera;
mod contour;
mod creases;
mod embedding;
mod folded;
mod grid;
mod heat;
mod html;
mod isolines;
mod layout;
mod markup;
mod net;
mod overlay;
mod polyline;
mod relief;
mod scene;
mod solid;
mod strip;
mod svg;
mod tables;
mod vector;
mod viewpoint;
mod views;

use std::path::Path;

use crate::formats::result::{self, Findings};
use crate::formats::{Replacement, form_of};
use crate::real::Error;
use crate::syntax::diagnostic::Diagnostic;
pub(crate) use embedding::SolidOutput;
use scene::Scene;

type Form = fn(&Findings) -> Result<String, Error>;

const FORMS: [(&str, Form); 6] = [
    ("svg", to_svg),
    ("html", |findings| html::page(&Scene::new(findings)?)),
    ("obj", |findings| {
        findings.unfolding.as_ref().map_or_else(|| tables::obj(findings), |net| net::obj(findings, net))
    }),
    ("off", tables::off),
    ("csv", |findings| findings.unfolding.as_deref().map_or_else(|| tables::csv(findings), net::csv)),
    ("json", |findings| Ok(result::write(findings, false)? + "\n")),
];

pub(crate) fn to_svg(findings: &Findings) -> Result<String, Error> {
    match &findings.unfolding {
        Some(unfolding) => net::page(&Scene::new(findings)?, unfolding),
        None => svg::page(&Scene::new(findings)?),
    }
}

/// A file to save findings in, in the form that its extension names.
pub(crate) struct Output {
    form: Form,
    file: Replacement,
}

impl Output {
    /// Fails before any work is done if the form is unknown or the path cannot be written.
    pub fn begin(path: &Path) -> Result<Output, Diagnostic> {
        Ok(Output { form: form_of(path, FORMS)?, file: Replacement::begin(path)? })
    }

    pub fn finish(self, findings: &Findings) -> Result<(), Diagnostic> {
        self.file.finish((self.form)(findings)?.as_bytes())
    }
}
