//! Unfoldings: the net to print, and its cut locus on the solid. They are drawn from the unfolding's sketch.
//!
//! - `sheet.rs` sets the outline on the page, and finds room for tabs and labels.
//! - `page.rs` draws the SVG page.
//! - `tables.rs` adds the net and the cut locus to OBJ, and writes them as CSV.

mod page;
mod sheet;
mod tables;

pub(super) use page::page;
pub(super) use tables::{csv, obj};
