//! Exact real numbers, and certified geodesics on polyhedra. Every answer is proved, or says that it is undecided.
//!
//! A [`Real`] is a number of the expression RAM of *Finding Closed Quasigeodesics on Convex Polyhedra*: it is built from
//! integers by `+ - * /` and roots. When a [`Limit`] is reached before a proof, the answer is an [`Error`].
//!
//! ```
//! use std::cmp::Ordering;
//! use qgc::Real;
//!
//! /// Which way the path from `a` through `b` to `c` turns.
//! fn turn(a: &[Real; 2], b: &[Real; 2], c: &[Real; 2]) -> Result<Ordering, qgc::Error> {
//!     ((&b[0] - &a[0]) * (&c[1] - &a[1]) - (&b[1] - &a[1]) * (&c[0] - &a[0])).sign()
//! }
//!
//! let root = |n: i64| Real::from(n).sqrt();
//! let origin = [Real::from(0), Real::from(0)];
//! assert_eq!(turn(&origin, &[root(2), root(3)], &[root(6), Real::from(3)])?, Ordering::Equal);
//! # Ok::<(), qgc::Error>(())
//! ```
//!
//! | feature | adds |
//! | --- | --- |
//! | none | `Real`, in pure Rust. |
//! | `geometry` | `Polyhedron`, where curves and paths begin, and `verify`. |
//! | `cli`, the default | The `qgc` command, and `geometry`. |

#![warn(missing_docs)]
// The folders below serve the command too, and a smaller build leaves that part unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "geometry")]
mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "geometry")]
mod check;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "geometry")]
mod cost;
#[cfg(feature = "geometry")]
mod embedding;
#[cfg(feature = "geometry")]
mod engine;
#[cfg(feature = "geometry")]
mod formats;
#[cfg(all(feature = "cli", any(fuzzing, test)))]
#[doc(hidden)]
pub mod fuzz;
#[cfg(feature = "cli")]
mod ide;
#[cfg(feature = "cli")]
mod lsp;
mod real;
#[cfg(feature = "geometry")]
mod render;
#[cfg(feature = "geometry")]
mod search;
#[cfg(feature = "geometry")]
mod surface;
#[cfg(feature = "geometry")]
mod syntax;
#[cfg(feature = "geometry")]
mod vm;

#[cfg(feature = "geometry")]
pub use api::{
    Among, Curve, Failure, Findings, Path, Place, Polyhedron, Reading, Search, Simplicity, Vertex, Wedges, verify,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use num_bigint::BigInt;
pub use real::{Budget, Cost, Error, Limit, ParseRealError, Real, RootsError, SharedReal, Undefined};

#[cfg(all(doctest, feature = "geometry"))]
#[doc = include_str!("../docs/rust.md")]
struct ManualExamples;
