//! The native half of the Python package: handles to values of the Rust API. `../qgc` gives them their Python manners.
//!
//! - `worker.rs` keeps each value on the thread that built it, whichever Python thread asks about it.
//! - `raising.rs` turns failures into the package's exceptions.
//! - `number.rs`, `surface.rs` and `findings.rs` are the three kinds of handle.

mod findings;
mod number;
mod raising;
mod surface;
mod worker;

/// Expression nodes and integers are many and small, and the system allocator is slow for them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{findings::Findings, number::Number, surface::Search, surface::Surface};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `qgc` command, and ends the process.
    #[pyfunction]
    fn run_command(py: Python, words: Vec<OsString>) {
        py.detach(|| qgc::bindings::run_command(words))
    }
}
