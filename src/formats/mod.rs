//! Mesh files and the result file. This folder knows nothing of the terminal.
//!
//! Every number is read as the exact value that the file spells. Nothing in a file is taken on trust: `surface/` builds
//! and checks each surface, and verifies each curve. A file is written whole to a draft before it replaces another, and
//! never over one that the process has read.
//!
//! - `files.rs` reads a file's bytes, or says why it cannot.
//! - `identity.rs` tells whether two paths lead to one file.
//! - `inputs.rs` records the files that were read.
//! - `text.rs` decodes bytes, and splits text into lines and words.
//! - `numbers.rs` reads exact numbers that are written as formulas.
//! - `meshes/` reads meshes and lists of points.
//! - `result/` writes the result file, and reads and verifies one.
//! - `writing.rs` writes a mesh as OFF or OBJ.
//! - `replacement.rs` puts new contents in a file's place.
//! - `failures.rs` words the failures of the folders below as diagnostics.

mod failures;
mod files;
pub(crate) mod identity;
pub(crate) mod inputs;
mod meshes;
mod numbers;
mod replacement;
pub(crate) mod result;
pub(crate) mod text;
pub(crate) mod writing;

pub(crate) use files::{cannot_read, form_of, io_reason, read_bytes};
pub(crate) use meshes::{Loading, is_mesh_path, load_mesh, load_mesh_file, parse_number};
pub(crate) use replacement::Replacement;
