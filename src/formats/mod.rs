//! Mesh files and the result file. This folder knows nothing of the terminal.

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

pub(crate) use files::{cannot_read, explain, form_of, read_bytes};
pub(crate) use meshes::{Loading, is_mesh_path, load_mesh, load_mesh_file, parse_number};
pub(crate) use replacement::Replacement;
