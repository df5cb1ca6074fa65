//! The result file, `qgc-curves`. It stands alone and is exact; reading one verifies it.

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
