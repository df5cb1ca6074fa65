//! What all mesh readers produce, and the reading of the numbers that they share.

use crate::formats::text::quoted;
use crate::real::{Budget, Decimal, Error, Limit, Real};
use crate::surface::Point;
use crate::surface::topology::Faces;

/// Where in a file something stands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Position {
    Line(u32),
    Offset(usize),
    /// A numbered item of a scene, such as a mesh or an object.
    Item(&'static str, usize),
    Whole,
}

pub(super) enum ReadError {
    At(Position, String),
    Limit(Limit),
}

pub(super) type Read<T> = Result<T, ReadError>;

impl From<Limit> for ReadError {
    fn from(limit: Limit) -> ReadError {
        ReadError::Limit(limit)
    }
}

impl From<Error> for ReadError {
    fn from(error: Error) -> ReadError {
        match error {
            Error::Undecided(limit) => ReadError::Limit(limit),
            undefined => ReadError::At(Position::Whole, undefined.to_string()),
        }
    }
}

/// A decimal, with Fortran's `D` for an exponent or a typeset minus sign if it likes.
pub(super) fn decimal(word: &str) -> Option<Real> {
    let value = word.parse::<Decimal>().or_else(|_| word.replace(['d', 'D'], "e").replace('−', "-").parse());
    Some(value.ok()?.trimmed().to_real())
}

/// A decimal, or a quotient of two.
pub(crate) fn fraction(word: &str) -> Option<Real> {
    let Some((above, below)) = word.split_once('/') else { return decimal(word) };
    let below = decimal(below).filter(|below| below.known_sign().is_some_and(|sign| sign.is_ne()))?;
    Some(decimal(above)? / below)
}

impl Position {
    pub fn error<T>(self, message: impl Into<String>) -> Read<T> {
        Err(ReadError::At(self, message.into()))
    }

    /// A coordinate in text. Equal values become the same expression, however they are spelled.
    pub fn decimal(self, word: Option<&str>) -> Read<Real> {
        let Some(word) = word else { return self.error("a vertex needs three coordinates") };
        match word.parse::<Decimal>() {
            Ok(value) => Ok(value.trimmed().to_real()),
            Err(_) if let Some(value) = decimal(word) => Ok(value),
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
        let whole = match word.split_once('.') {
            Some((whole, zeros)) if zeros.bytes().all(|digit| digit == b'0') => whole,
            _ => word,
        };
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

    pub fn within(self, name: &str) -> String {
        match self {
            Position::Line(line) => format!("{name}, line {line}"),
            Position::Offset(offset) => format!("{name}, byte offset {offset}"),
            Position::Item(kind, number) => format!("{name}, {kind} {number}"),
            Position::Whole => name.into(),
        }
    }
}

/// Points and faces, as a file lists them.
#[derive(Default)]
pub(super) struct Soup {
    pub points: Vec<Point>,
    pub faces: Faces,
    pub point_positions: Vec<Position>,
    pub face_positions: Vec<Position>,
    /// Where the file ends, if its closing words are missing. That explains a surface that does not close.
    pub ends_early: Option<Position>,
    /// How many faces the header counts, if the file may hold more.
    pub declared_faces: Option<usize>,
    /// Whether equal coordinates may be different expressions, as they never are when they are read as decimals or floats.
    pub has_computed_points: bool,
    /// What the reader had to assume, or left out.
    pub notes: Vec<String>,
}

impl Soup {
    pub fn add_point(&mut self, point: Point, at: Position) -> Read<()> {
        if self.points.len().is_multiple_of(256) {
            Budget::check()?;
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

/// Each three neighbours of a strip, wound alike. Those that repeat a vertex only join one run to the next.
pub(super) fn triangle_strip(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let triangles =
        strip.array_windows().enumerate().map(|(i, &[a, b, c])| if i % 2 == 0 { [a, b, c] } else { [b, a, c] });
    triangles.filter(|[a, b, c]| a != b && b != c && c != a)
}

/// An expression without roots, as an integer or a quotient of two.
pub(super) fn in_lowest_terms(x: Real) -> Read<Real> {
    Ok(match x.to_fraction()? {
        Some((above, below)) if below == 1.into() => above.into(),
        Some((above, below)) => Real::from(above) / Real::from(below),
        None => return Err(Limit::Size.into()),
    })
}
