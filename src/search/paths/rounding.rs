//! The allowances for rounding that keep bounds in doubles on their safe side.

/// The relative error of one rounding.
pub(super) const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// A path that bends by no more than this at a vertex counts as straight, and the error of its image covers the bend.
pub(super) const SLIGHT_BEND: f64 = UNIT_ROUNDOFF / 2048.0;
/// These cover up to eight roundings of a positive number.
pub(super) const UP: f64 = 1.0 + 10.0 * UNIT_ROUNDOFF;
pub(super) const DOWN: f64 = 1.0 - 10.0 * UNIT_ROUNDOFF;
/// Covers the roundings made while an error bound is itself computed.
pub(super) const INFLATION: f64 = 1.0 + 1e-12;
/// Covers every underflow, those of squares too.
pub(super) const TINY: f64 = 1e-140;
/// A complex product errs by at most √5 roundings of its size. The rest of this covers a slight bend.
pub(super) const PRODUCT_ROUNDING: f64 = 2.25 * UNIT_ROUNDOFF;
