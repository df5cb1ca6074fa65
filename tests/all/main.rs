//! Tests of the `qgc` binary, as its users meet it. They are one crate so that they link once.

mod commands;
mod costs;
#[cfg(unix)]
mod documents;
mod editor;
mod embedding;
#[cfg(unix)]
mod files;
mod formulas;
mod johnson;
mod language_server;
mod library;
#[cfg(unix)]
mod limits;
mod meshes;
mod naive;
mod paths;
mod pictures;
#[cfg(unix)]
mod pipes;
mod profile;
mod random;
mod released;
mod rename;
mod repl;
mod script_files;
mod sources;
mod stated_costs;
mod suite;
mod support;
#[cfg(unix)]
mod terminal;
mod tightening;
mod unfolding;
mod verifier;
