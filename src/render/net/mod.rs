//! Unfoldings: the net to print, and its cut locus on the solid.
//!
//! All is drawn from the unfolding's sketch, which is in doubles. The outline is turned to fill the page. Tabs and
//! labels are then placed one by one, each where it covers nothing that is there already, and one that finds no room is
//! left out.
//!
//! - `sheet.rs` sets the outline on the page, and finds room for tabs and labels.
//! - `page.rs` draws the SVG page.
//! - `tables.rs` adds the net and the cut locus to OBJ, and writes them as CSV.

mod page;
mod sheet;
mod tables;

pub(super) use page::page;
pub(super) use tables::{csv, obj};
