//! Exact real numbers, as the expression RAM of *Finding Closed Quasigeodesics on Convex Polyhedra* defines them.
//!
//! This is the arithmetic under the `qgc` language, for use on its own. A [`Real`] is built from integers by
//! `+ - * /` and roots. Every answer about one is proved; when a [`Limit`] is reached first, the answer is an [`Error`].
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

#![warn(missing_docs)]

mod check;
mod cli;
mod cost;
mod embedding;
mod engine;
mod formats;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;
mod ide;
mod lsp;
mod real;
mod render;
mod search;
mod surface;
mod syntax;
mod vm;

#[doc(hidden)]
pub use cli::main;
pub use num_bigint::BigInt;
pub use real::{Budget, Cost, Error, Limit, Real, RootsError, Undefined};
