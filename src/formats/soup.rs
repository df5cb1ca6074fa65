//! What all mesh readers produce, and the way from there to a surface.

use std::path::Path;

use super::{obj, off, ply, stl, text};
use crate::real::{Budget, Decimal, Limit, Real};
use crate::surface::fault::{Culprit, Failure};
use crate::surface::topology::Faces;
use crate::surface::{Point, Surface, hull, mesh};
use crate::syntax::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MeshFormat {
    Off,
    Obj,
    Stl,
    Ply,
}

/// Where in a file something stands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Position {
    Line(u32),
    Offset(usize),
}

pub(super) enum ReadError {
    At(Position, String),
    Limit(Limit),
}

pub(super) type Read<T> = Result<T, ReadError>;

impl Position {
    pub fn error<T>(self, message: impl Into<String>) -> Read<T> {
        Err(ReadError::At(self, message.into()))
    }

    /// A coordinate in text. Equal values become the same expression, however they are spelled.
    pub fn decimal(self, word: Option<&str>) -> Read<Real> {
        let Some(word) = word else { return self.error("a vertex needs three coordinates") };
        match word.parse::<Decimal>() {
            Ok(value) => Ok(value.trimmed().to_real()),
            Err(_) if word.contains(',') => {
                self.error(format!("{} has a comma; write decimals with a point", quoted(word)))
            }
            Err(fault) => self.error(format!("the coordinate {} {fault}", quoted(word))),
        }
    }

    pub fn point<'a>(self, words: &mut impl Iterator<Item = &'a str>) -> Read<Point> {
        Ok([self.decimal(words.next())?, self.decimal(words.next())?, self.decimal(words.next())?])
    }

    pub fn float(self, value: f64) -> Read<Real> {
        Real::from_f64(value).map_or_else(|| self.error(format!("the coordinate {value} is not a finite number")), Ok)
    }

    /// A count or an index. Some programs write `3.0` for 3.
    pub fn integer(self, word: &str, what: &str) -> Read<i64> {
        let whole =
            word.split_once('.').filter(|(_, zeros)| zeros.bytes().all(|digit| digit == b'0')).map_or(word, |x| x.0);
        whole.parse().or_else(|_| self.error(format!("expected {what}, found {}", quoted(word))))
    }

    /// A number of items, each of which needs at least one of the `room` bytes that are left.
    pub fn count(self, claimed: i64, what: &str, room: usize) -> Read<usize> {
        match usize::try_from(claimed) {
            Ok(count) if count <= room => Ok(count),
            Ok(_) => self
                .error(format!("the file is cut off or its header is wrong: it is too short to hold {claimed} {what}")),
            Err(_) => self.error(format!("the number of {what} is negative")),
        }
    }

    /// An index from 0 among `vertices` vertices.
    pub fn index(self, index: i64, vertices: usize) -> Read<u32> {
        match usize::try_from(index) {
            Ok(index) if index < vertices => Ok(index as u32),
            _ => self
                .error(format!("vertex index {index} is out of range: there are {vertices} vertices, numbered from 0")),
        }
    }

    fn within(self, name: &str) -> String {
        match self {
            Position::Line(line) => format!("{name}, line {line}"),
            Position::Offset(offset) => format!("{name}, byte offset {offset}"),
        }
    }
}

pub(super) fn quoted(word: &str) -> String {
    format!("`{}`", word.chars().take(30).collect::<String>().escape_debug())
}

/// Points and faces, as a file lists them.
#[derive(Default)]
pub(super) struct Soup {
    pub points: Vec<Point>,
    pub faces: Faces,
    point_positions: Vec<Position>,
    face_positions: Vec<Position>,
    /// Where the file ends, if its closing words are missing. That explains a surface that does not close.
    pub ends_early: Option<Position>,
}

impl Soup {
    pub fn add_point(&mut self, point: Point, at: Position) -> Read<()> {
        if self.points.len().is_multiple_of(256) {
            Budget::check().map_err(ReadError::Limit)?;
        }
        self.points.push(point);
        self.point_positions.push(at);
        Ok(())
    }

    pub fn add_face(&mut self, face: impl IntoIterator<Item = u32>, at: Position) {
        self.faces.push(face);
        self.face_positions.push(at);
    }
}

impl MeshFormat {
    pub fn of_path(path: &Path) -> Option<MeshFormat> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        let known =
            [("off", MeshFormat::Off), ("obj", MeshFormat::Obj), ("stl", MeshFormat::Stl), ("ply", MeshFormat::Ply)];
        known.into_iter().find(|entry| entry.0 == extension).map(|entry| entry.1)
    }

    /// For a file whose name does not tell.
    fn of_content(bytes: &[u8]) -> Option<MeshFormat> {
        let start = text::decode(&bytes[..bytes.len().min(4096)]);
        let first_words = || text::content_lines(&start).filter_map(|(_, line)| text::words(line).next());
        match first_words().next()?.to_ascii_lowercase().as_str() {
            _ if stl::has_binary_size(bytes) => Some(MeshFormat::Stl),
            "ply" => Some(MeshFormat::Ply),
            "solid" => Some(MeshFormat::Stl),
            word if word.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with("off") => Some(MeshFormat::Off),
            _ => first_words().any(|word| word == "v").then_some(MeshFormat::Obj),
        }
    }
}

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

/// Reads the mesh file `name`, whose contents are `bytes`. What had to be mended is said in `notes`.
pub(crate) fn load_mesh(
    name: &str,
    bytes: &[u8],
    loading: Loading,
    notes: &mut Vec<String>,
) -> Result<Surface, Diagnostic> {
    if bytes.is_empty() {
        return Err(Diagnostic::error("the file is empty").within(name));
    }
    let soup = match MeshFormat::of_path(Path::new(name)).or_else(|| MeshFormat::of_content(bytes)) {
        Some(MeshFormat::Off) => off::read(bytes),
        Some(MeshFormat::Obj) => obj::read(bytes),
        Some(MeshFormat::Stl) => stl::read(bytes),
        Some(MeshFormat::Ply) => ply::read(bytes),
        None => return Err(Diagnostic::error("this is not an OFF, OBJ, STL or PLY file").within(name)),
    };
    let Soup { points, faces, point_positions, face_positions, ends_early } = soup.map_err(|error| match error {
        ReadError::At(position, message) => Diagnostic::error(message).within(position.within(name)),
        ReadError::Limit(limit) => crate::real::Error::from(limit).into(),
    })?;
    let mut mended = Vec::new();
    let surface = match loading {
        Loading { hull: true, part: None, .. } => hull::hull(&points, Default::default(), true),
        _ if faces.len() == 0 && !points.is_empty() => Err(Culprit::Whole
            .fault("the file has points but no faces")
            .hint("`--hull` takes the convex hull of the points")),
        Loading { weld, part, hull } => {
            mesh::mesh(&points, faces, mesh::Options { weld, part, ..Default::default() }, &mut mended)
                .and_then(|surface| if hull { hull::hull_of(&surface) } else { Ok(surface) })
        }
    };
    notes.extend(mended.into_iter().map(|note| format!("{name}: {note}")));
    surface.map_err(|failure| {
        let position = match (&failure, ends_early) {
            (Failure::Fault(_), Some(end)) => return Diagnostic::error("the file is cut off").within(end.within(name)),
            (Failure::Fault(fault), _) => match fault.culprit {
                Culprit::Vertex(vertex) => point_positions.get(vertex as usize),
                Culprit::Face(face) | Culprit::Side(face, _) => face_positions.get(face as usize),
                Culprit::Whole | Culprit::Pair(_) => None,
            },
            _ => None,
        };
        Diagnostic::from(failure).within(position.map_or_else(|| name.into(), |position| position.within(name)))
    })
}
