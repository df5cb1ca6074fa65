//! What can be asked about a polyhedron, and the engine's question for each.

use crate::engine::find::{MAX_COUNT, Question, Restriction, Walk};
use crate::engine::path::End;
use crate::real::Real;
use crate::search::{Kind, Plane};
use crate::syntax::diagnostic::Diagnostic;

/// A vertex, by its number in the input or by the name that a script gave it. It is made by `into`: `0.into()`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vertex(String);

impl From<usize> for Vertex {
    fn from(number: usize) -> Vertex {
        Vertex(number.to_string())
    }
}

impl From<&str> for Vertex {
    fn from(name: &str) -> Vertex {
        Vertex(name.into())
    }
}

/// An end of a path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Place {
    /// One of the input's vertices.
    Vertex(Vertex),
    /// The point of the surface that is nearest to this one. A note says so if the two differ.
    Point([Real; 3]),
}

impl From<usize> for Place {
    fn from(number: usize) -> Place {
        Place::Vertex(number.into())
    }
}

impl From<&str> for Place {
    fn from(name: &str) -> Place {
        Place::Vertex(name.into())
    }
}

impl From<[Real; 3]> for Place {
    fn from(point: [Real; 3]) -> Place {
        Place::Point(point)
    }
}

impl Place {
    pub(super) fn end(self) -> End {
        match self {
            Place::Vertex(Vertex(label)) => End::Written(label),
            Place::Point(point) => End::Point(point),
        }
    }
}

/// Which closed quasigeodesics to find. The flags named here are those of `qgc find`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Search {
    /// Some curve, soon: the walk's if that closes quickly, and otherwise a short one.
    #[default]
    Any,
    /// `--walk`: the paper's algorithm, however long it takes.
    Walk {
        /// Where it begins.
        start: Option<Vertex>,
        /// Wedges are at most this part of the curvature. It is at least 2, which is the paper's.
        parts: u32,
        /// Whose curvature that is.
        wedges: Wedges,
    },
    /// `--short`: short curves, with no claim that one is shortest.
    Short {
        /// How many distinct ones, from 1 to 10,000.
        count: usize,
    },
    /// `--near`: the curve that the loop through these vertices tightens to.
    Near(Vec<Vertex>),
    /// `--section`: the same for each loop in which a plane cuts the surface.
    Section {
        /// The plane holds the points whose product with this is `offset`.
        normal: [Real; 3],
        /// That product.
        offset: Real,
    },
    /// `--shortest`: the shortest curve, proved so.
    Shortest(Among),
    /// `--all`: every curve through a curved vertex.
    All {
        /// Which curves count.
        among: Among,
        /// The greatest length.
        max_length: Real,
        /// Whether one curve stands for each class under the surface's isometries.
        up_to_symmetry: bool,
    },
    /// `--geodesics`: the middle curve of each band of closed geodesics.
    Geodesics {
        /// Whether only simple ones count.
        simple: bool,
        /// The greatest length.
        max_length: Real,
        /// Whether one band stands for each class under the surface's isometries.
        up_to_symmetry: bool,
    },
}

/// How the walk divides the directions at a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wedges {
    /// By that vertex's own curvature.
    #[default]
    Local,
    /// By the least curvature of any vertex, as in the paper.
    Uniform,
}

/// The curves that a search ranges over. The default is all of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Among {
    simplicity: Simplicity,
    through: Option<Vertex>,
}

/// How a curve may meet itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simplicity {
    /// In any way.
    #[default]
    Any,
    /// It may touch itself or double back, but not cross.
    WeaklySimple,
    /// It visits no point twice.
    Simple,
}

impl From<Simplicity> for Among {
    fn from(simplicity: Simplicity) -> Among {
        Among { simplicity, through: None }
    }
}

impl Among {
    /// Only those of them that pass this vertex.
    #[must_use]
    pub fn through(self, vertex: impl Into<Vertex>) -> Among {
        Among { through: Some(vertex.into()), ..self }
    }

    fn restriction(self) -> Restriction {
        let kind = match self.simplicity {
            Simplicity::Any => Kind::Any,
            Simplicity::WeaklySimple => Kind::WeaklySimple,
            Simplicity::Simple => Kind::Simple,
        };
        Restriction { kind, through: self.through.map(|vertex| vertex.0) }
    }
}

impl Search {
    /// Refuses the values that the command's flags refuse.
    pub(super) fn question(self) -> Result<Question, Diagnostic> {
        Ok(match self {
            Search::Any => Question::Any,
            Search::Walk { parts: ..2, .. } => return Err(Diagnostic::error("`parts` must be at least 2")),
            Search::Walk { start, parts, wedges } => {
                let start = start.map(|vertex| vertex.0);
                Question::Walk(Walk { start, parts, has_uniform_wedges: wedges == Wedges::Uniform })
            }
            Search::Short { count: count @ 1..=MAX_COUNT } => Question::Short { count },
            Search::Short { .. } => return Err(Diagnostic::error(format!("`count` must be from 1 to {MAX_COUNT}"))),
            Search::Near(vertices) if vertices.len() < 2 => {
                return Err(Diagnostic::error("a loop needs at least two vertices"));
            }
            Search::Near(vertices) => Question::Near(vertices.into_iter().map(|vertex| vertex.0).collect()),
            Search::Section { normal, offset } => Question::Section(Plane { normal, offset }),
            Search::Shortest(among) => Question::Shortest(among.restriction()),
            Search::All { among, max_length, up_to_symmetry } => {
                let max_length = not_negative(max_length, "max_length")?;
                Question::All { restriction: among.restriction(), max_length, up_to_symmetry }
            }
            Search::Geodesics { simple, max_length, up_to_symmetry } => {
                Question::Geodesics { simple, max_length: not_negative(max_length, "max_length")?, up_to_symmetry }
            }
        })
    }
}

pub(super) fn not_negative(length: Real, name: &str) -> Result<Real, Diagnostic> {
    if length.sign()?.is_lt() { Err(Diagnostic::error(format!("`{name}` must not be negative"))) } else { Ok(length) }
}
