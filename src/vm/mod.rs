//! The bytecode compiler, the interpreter and the native functions. This folder knows nothing of the terminal.
//!
//! Each function of a checked program is compiled at its first call, for a register machine. The registers of all open
//! calls lie on one stack, above the globals, and a callee's begin at its arguments. Values behave as copies but share
//! their parts, so the compiler moves and clears registers to let a list be changed in place. The checker has settled
//! all types, so a value of the wrong kind can only be a register that has been emptied.
//!
//! - `machine.rs`: the entry point, and what is kept between runs.
//! - `compile.rs`: from checked nodes to instructions.
//! - `marks.rs`: the instructions that a profile adds.
//! - `bytecode.rs`: the instructions, and the chunks and frames that hold them.
//! - `interpret.rs`: the loop that runs them.
//! - `value.rs`: what a register holds.
//! - `operators.rs`: what operators do, beyond the loop's fast cases.
//! - `natives/`: the standard library's `extern` functions.
//! - `host.rs`: output, notes and files.
//! - `show.rs`: values as text.
//! - `profile.rs`: signs and time, line by line.
//! - `trap.rs`: why a run ends early.
//! - `trace.rs`: where it did so.
//!
//! Values and operators need each other: a map is a value, and its keys are compared as values are.

mod bytecode;
mod compile;
mod host;
mod interpret;
mod machine;
mod marks;
mod natives;
mod operators;
mod profile;
mod show;
mod trace;
mod trap;
mod value;

pub(crate) use host::{Host, Sealed};
pub(crate) use machine::Machine;
pub(crate) use profile::{LineCost, Profile};
pub(crate) use show::show;
pub(crate) use trace::blame;
pub(crate) use trap::Stop;
pub(crate) use value::Value;
