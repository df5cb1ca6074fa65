//! Mesh files and point lists.
//!
//! A reader turns bytes into a soup of exact points and faces, and `surface/` mends and joins that. Readers accept what
//! real programs write, and leave a note wherever they had to assume something. Each item keeps its place in the file,
//! so a fault that is found later can still name a line.
//!
//! - `format.rs` tells the format from a file's name and contents, and names those that are not read.
//! - `binary.rs` reads numbers from bytes.
//! - `off.rs` reads OFF, in text and binary.
//! - `obj.rs` reads Wavefront OBJ.
//! - `stl.rs` reads STL, in text and binary.
//! - `ply.rs` reads PLY, in text and binary.
//! - `gltf.rs` reads glTF and GLB.
//! - `threemf.rs` reads 3MF.
//! - `mccooey.rs` reads the text of Visual Polyhedra, with its formulas.
//! - `points.rs` reads lists of points.
//! - `placement.rs` moves the parts of a scene to their places.
//! - `soup.rs` is what the readers all produce.

mod binary;
mod format;
mod gltf;
mod mccooey;
mod obj;
mod off;
mod placement;
mod ply;
mod points;
mod soup;
mod stl;
mod threemf;

use std::path::Path;

pub(crate) use format::is_mesh_path;
use format::{Format, unknown_format};
pub(crate) use soup::fraction as parse_number;
use soup::{Position, Read, ReadError, Soup};

use crate::real::Real;
use crate::surface::fault::{Failure, FaultSite, count};
use crate::surface::topology::Faces;
use crate::surface::{Surface, hull, mesh};
use crate::syntax::diagnostic::Diagnostic;

/// How to make a surface of a file.
#[derive(Clone, Default)]
pub(crate) struct Loading {
    /// Take the convex hull of the points, and ignore the faces.
    pub hull: bool,
    pub weld: Option<Real>,
    pub part: Option<u32>,
}

pub(crate) fn load_mesh_file(path: &Path, loading: Loading, notes: &mut Vec<String>) -> Result<Surface, Diagnostic> {
    let bytes = super::read_bytes(path).map_err(|reason| super::cannot_read(path, &reason))?;
    load_mesh(&path.display().to_string(), &bytes, loading, notes)
}

/// Reads the mesh file `name`, whose contents are `bytes`. What had to be mended or assumed is said in `notes`.
pub(crate) fn load_mesh(
    name: &str,
    bytes: &[u8],
    loading: Loading,
    notes: &mut Vec<String>,
) -> Result<Surface, Diagnostic> {
    if bytes.is_empty() {
        return Err(Diagnostic::error("the file is empty").within(name));
    }
    let mut soup = read_soup(name, bytes)?;
    let mut remarks = std::mem::take(&mut soup.notes);
    let surface = surface_of(&mut soup, &loading, &mut remarks);
    notes.extend(remarks.into_iter().map(|note| format!("{name}: {note}")));

    surface.map_err(|failure| match (&failure, soup.ends_early) {
        (Failure::Fault(_), Some(end)) => Diagnostic::error("the file is cut off").within(end.within(name)),
        (Failure::Fault(fault), _) => {
            let position = soup.position_of(fault.site);
            Diagnostic::from(failure).within(position.within(name))
        }
        _ => Diagnostic::from(failure).within(name),
    })
}

/// The name decides the format, unless the file cannot be read so and its contents say otherwise.
fn read_soup(name: &str, bytes: &[u8]) -> Result<Soup, Diagnostic> {
    let path = Path::new(name);
    let named = Format::of_path(path);
    let apparent = Format::of_content(bytes);
    // The analyzer counts on a file with a plain format's name to hold plain fractions.
    let apparent = apparent.filter(|format| format.is_plain() || !named.is_some_and(Format::is_plain));
    let named = if named == Some(Format::Points) { apparent.or(named) } else { named };

    let outcome = match named.map(|format| read(format, bytes, path)) {
        Some(Ok(soup)) if !soup.points.is_empty() => Ok(soup),
        Some(Err(ReadError::Limit(limit))) => Err(ReadError::Limit(limit)),
        as_named => match (apparent.filter(|&format| Some(format) != named), as_named) {
            (Some(format), None) => read(format, bytes, path),
            (Some(format), Some(as_named)) => match read(format, bytes, path) {
                Ok(mut soup) => {
                    soup.notes.push(format!("read as {}, which its contents are", format.name()));
                    Ok(soup)
                }
                Err(_) => as_named,
            },
            (None, as_named) => match unknown_format(path, bytes, as_named.is_some()) {
                Some(refusal) => return Err(refusal.within(name)),
                None => as_named.unwrap_or_else(|| points::read(bytes)),
            },
        },
    };

    outcome.map_err(|error| match error {
        ReadError::At(position, message) => {
            let foreign = unknown_format(path, bytes, true);
            foreign.map_or_else(|| Diagnostic::error(message).within(position.within(name)), |error| error.within(name))
        }
        ReadError::Limit(limit) => crate::real::Error::from(limit).into(),
    })
}

fn read(format: Format, bytes: &[u8], path: &Path) -> Read<Soup> {
    match format {
        Format::Off => off::read(bytes),
        Format::Obj => obj::read(bytes),
        Format::Stl => stl::read(bytes),
        Format::Ply => ply::read(bytes),
        Format::Gltf => gltf::read(bytes, path.parent().unwrap_or(Path::new(""))),
        Format::ThreeMf => threemf::read(bytes),
        Format::McCooey => mccooey::read(bytes),
        Format::Points => points::read(bytes),
    }
}

/// Faces past the count in a file's header are used only if the surface does not close without them.
fn surface_of(soup: &mut Soup, loading: &Loading, notes: &mut Vec<String>) -> Result<Surface, Failure> {
    if loading.hull && loading.part.is_none() {
        return hull::hull(&soup.points, Default::default(), !soup.has_computed_points);
    }
    if soup.faces.len() == 0 && !soup.points.is_empty() {
        let fault = FaultSite::Whole.fault("the file has points but no faces");
        return Err(mesh::with_hull_hint(fault, &soup.points)?);
    }

    let all_faces = std::mem::take(&mut soup.faces);
    let join = |faces: Faces, notes: &mut Vec<String>| {
        let Loading { weld, part, hull } = loading.clone();
        let options = mesh::Options { weld, part, has_computed_points: soup.has_computed_points, ..Default::default() };
        let surface = mesh::mesh(&soup.points, faces, options, notes)?;
        if hull { hull::hull_of(&surface) } else { Ok(surface) }
    };
    let Some(declared) = soup.declared_faces.filter(|&declared| declared < all_faces.len()) else {
        return join(all_faces, notes);
    };

    let mismatch =
        format!("the header counts {}, but the file holds {}", count(declared, "face", "faces"), all_faces.len());
    let mut notes_as_declared = vec![format!("{mismatch}; the rest were left out")];
    match join(all_faces.iter().take(declared).map(|face| face.iter().copied()).collect(), &mut notes_as_declared) {
        Err(Failure::Fault(_)) => {
            notes.push(format!("{mismatch}; all were read"));
            join(all_faces, notes)
        }
        as_declared => {
            notes.append(&mut notes_as_declared);
            as_declared
        }
    }
}

impl Soup {
    fn position_of(&self, site: FaultSite) -> Position {
        let position = match site {
            FaultSite::Vertex(vertex) => self.point_positions.get(vertex as usize),
            FaultSite::Face(face) | FaultSite::Side(face, _) => self.face_positions.get(face as usize),
            FaultSite::Whole | FaultSite::Pair(_) => None,
        };
        position.copied().unwrap_or(Position::Whole)
    }
}
