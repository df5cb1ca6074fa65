//! Modules, names and types: from syntax trees to a checked [`program::Program`]. This folder knows nothing of running.
//!
//! Each file is checked after those that it imports, by one walk of its tree that resolves names, infers types by
//! unification, and builds nodes with every conversion written out. An expression that is wrong becomes an error node,
//! whose type fits anywhere, so one mistake gives one message. When a later line shows that an earlier choice was
//! wrong, as a Real stored in `var x = 0` does, the file is checked again with that knowledge.
//!
//! - `checker.rs`: the entry point, which adds a file to a program.
//! - `imports.rs`: finding the files that it needs, and their order.
//! - `stdlib.rs`: the standard library's sources.
//! - `passes.rs`: checking one module until its types are settled.
//! - `context.rs`: the scopes and frames of one pass, and the making of nodes.
//! - `items.rs`: a file's imports, types and signatures.
//! - `control.rs`: statements, places and control flow.
//! - `expressions.rs`: literals, collections, fields and closures.
//! - `operators.rs`: the types of operators.
//! - `calls.rs`: arguments, and the uses of generic functions.
//! - `optionals.rs`: opening an optional.
//! - `polyhedron.rs`: `polyhedron` declarations.
//! - `types.rs`: types and bounds.
//! - `unifier.rs`: unification, conversion and joins.
//! - `widening.rs`: what a conversion changes inside a value.
//! - `contrast.rs`: names for two types in one message.
//! - `absent.rs`: hints for names that the language lacks.
//! - `copies.rs`: copies of generic functions for Reals.
//! - `program.rs`: the result.
//! - `requirements.rs`: a lint on the result, for `==` and keys.
//! - `certain_failures.rs`: another, for calls and indices that must fail.
//!
//! The files from items to declarations call each other through `Context`'s methods, since the grammar nests.

mod absent;
mod calls;
pub(crate) mod certain_failures;
mod checker;
mod context;
mod contrast;
mod control;
mod copies;
mod expressions;
mod imports;
mod items;
mod operators;
mod optionals;
mod passes;
mod polyhedron;
pub(crate) mod program;
pub(crate) mod requirements;
pub(crate) mod stdlib;
pub(crate) mod types;
mod unifier;
mod widening;

pub(crate) use checker::{Checker, ReadFile, Saved};
