//! What the Python package needs beyond the public API. It is built from the same checkout, so none of this is promised.

use crate::api::{Failure, Findings, Polyhedron};
use crate::formats::result::read_numbers;
use crate::real::{Error, Listing, Real};
use crate::surface::Origin;

pub use crate::cli::run as run_command;

/// The stack that a thread needs for any of qgc's work.
pub const STACK_BYTES: usize = crate::search::workers::STACK_BYTES;

/// A number written out in full, as a result file holds it.
pub struct Spelling {
    /// Each name that the text uses, with its own text.
    pub definitions: Vec<(String, String)>,
    /// An expression such as `3*sqrt(2)`.
    pub text: String,
}

impl Spelling {
    /// Its size is linear in that of the DAG.
    pub fn of(value: &Real) -> Spelling {
        let Listing { definitions, mut values, .. } = Listing::new([value]);
        Spelling { definitions, text: values.remove(0) }
    }

    /// The number that it spells.
    pub fn read(&self) -> Result<Real, Failure> {
        Ok(read_numbers(&self.definitions, &[&self.text]).map_err(Failure::of)?.remove(0))
    }
}

/// The value, correctly rounded to `count` significant digits.
pub fn significant(value: &Real, count: u32) -> Result<String, Error> {
    value.significant(count)
}

/// What `Display` writes, or why there is nothing to write.
pub fn describe(value: &Real) -> Result<String, Error> {
    value.describe(None)
}

/// What a polyhedron knows of its input's vertices, and its result file does not.
pub struct Numbering {
    /// How many there were.
    pub listed: u32,
    /// Each that was welded away, with the one that it became.
    pub welded: Vec<(u32, u32)>,
}

impl Numbering {
    /// That of this polyhedron.
    pub fn of(polyhedron: &Polyhedron) -> Numbering {
        let Origin { listed_vertices, welded, .. } = polyhedron.origin();
        Numbering { listed: *listed_vertices, welded: welded.clone() }
    }

    /// The polyhedron that was saved as `findings` and this.
    pub fn restore(self, findings: &Findings) -> Polyhedron {
        let saved = Polyhedron::from(findings);
        saved.with_origin(Origin { listed_vertices: self.listed, welded: self.welded, ..saved.origin().clone() })
    }
}
