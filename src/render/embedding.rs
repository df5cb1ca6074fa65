//! The files that an approximate solid is saved in.

use std::path::Path;

use super::folded::Folded;
use super::scene::Scene;
use super::{html, svg};
use crate::embedding::Embedding;
use crate::formats::result::{Findings, write_solid};
use crate::formats::{Replacement, form_of, writing};
use crate::real::Error;
use crate::surface::topology::Faces;
use crate::syntax::diagnostic::Diagnostic;

/// It is given what the surface was called.
type Form = fn(&str, &Embedding) -> Result<String, Error>;

const FORMS: [(&str, Form); 5] = [
    ("off", |_, solid| Ok(mesh(solid, writing::off))),
    ("obj", |_, solid| Ok(mesh(solid, writing::obj))),
    ("svg", |source, solid| picture(source, solid, svg::page_beside)),
    ("html", |source, solid| picture(source, solid, html::page_beside)),
    ("json", write_solid),
];

fn mesh(solid: &Embedding, write: fn(&str, &[String], &Faces) -> String) -> String {
    let points: Vec<String> = solid.true_points().iter().map(|[x, y, z]| format!("{x:?} {y:?} {z:?}")).collect();
    write(&format!("qgc embed: {}", solid.caveat()), &points, &solid.topology.faces)
}

fn picture(
    source: &str,
    solid: &Embedding,
    page: fn(&Scene, Option<&Scene>) -> Result<String, Error>,
) -> Result<String, Error> {
    let findings = Findings::new(source, &solid.surface, Vec::new());
    page(&Scene::new(&findings)?, Some(&Scene::of_solid(&findings, Folded::new(solid))?))
}

/// A file to save a solid in, in the form that its extension names.
pub(crate) struct SolidOutput {
    form: Form,
    file: Replacement,
}

impl SolidOutput {
    /// Fails before any work is done if the form is unknown or the path cannot be written.
    pub fn begin(path: &Path) -> Result<SolidOutput, Diagnostic> {
        Ok(SolidOutput { form: form_of(path, FORMS)?, file: Replacement::begin(path)? })
    }

    pub fn finish(self, source: &str, solid: &Embedding) -> Result<(), Diagnostic> {
        self.file.finish((self.form)(source, solid)?.as_bytes())
    }
}
