//! Pictures and exports. Doubles draw here and decide nothing. This folder knows nothing of the terminal.

mod camera;
mod contour;
mod creases;
mod embedding;
mod folded;
mod grid;
mod heat;
mod html;
mod isolines;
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
