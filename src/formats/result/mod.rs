//! The result file, `qgc-curves`. It stands alone and is exact; reading one verifies it.
//!
//! A document holds a surface in exact numbers, and each curve or path as the corners and sides of its legs. All else
//! in it is derived from those, or is a claim that only a search can prove. Reading rebuilds the surface, puts the legs
//! to the verifier, and checks the derived figures against them. Claims are passed on as the file's own.
//!
//! - `findings.rs` is a result in memory, with its claims.
//! - `writing.rs` turns that into a document.
//! - `document.rs` is the document's keys.
//! - `legs.rs` is the record of a leg, which curves and paths share.
//! - `paths.rs` writes and reads paths and distances.
//! - `unfolding.rs` writes and reads an unfolding.
//! - `solid.rs` adds an approximate solid to a document.
//! - `layout.rs` lays the JSON out for a person.
//! - `reading.rs` turns a document back into findings.
//! - `checks.rs` compares what a file states with what was verified.

mod checks;
mod document;
mod findings;
mod layout;
mod legs;
mod paths;
mod reading;
mod solid;
mod unfolding;
mod writing;

pub(crate) use super::numbers::read_numbers;
pub(crate) use findings::{ClaimedPath, Claims, Distances, Findings};
pub(crate) use layout::to_json;
pub(crate) use paths::input_vertices;
pub(crate) use reading::read;
pub(crate) use solid::write_solid;
pub(crate) use unfolding::{Figures, has_exact_forms};
pub(crate) use writing::write;
