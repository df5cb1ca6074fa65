//! The standard library's `extern` functions, and the fields of its `extern` structs.
//!
//! Each file has a table from names to Rust functions, in which a field is `Struct.field`. The compiler looks a name up
//! once, where it is called. To add a native, declare it in `stdlib/`, with a `# cost:` comment if it meets Reals, and
//! list it in a table. Tests hold the tables to the declarations.
//!
//! - `call.rs`: a call, and the reading of its arguments.
//! - `basics.rs`: numbers, collections and output.
//! - `text.rs`: files, the command line, and taking text apart.
//! - `polyhedra.rs`: building polyhedra, and looking things up in them.
//! - `declaration.rs`: building one from a `polyhedron` declaration, which has no name in a table.
//! - `angles.rs`: angles, and measures of a whole polyhedron.
//! - `solids.rs`: folding a surface into space.
//! - `curves.rs`: certifying and searching for curves.
//! - `paths.rs`: shortest paths.
//! - `unfolding.rs`: unfoldings and farthest points.
//! - `save.rs`: writing any of those to a file.

mod angles;
mod basics;
mod call;
mod curves;
mod declaration;
mod paths;
mod polyhedra;
mod save;
mod solids;
mod text;
mod unfolding;

use super::trap::Trap;
pub(super) use call::{Call, Native};
pub(super) use declaration::declared;

const TABLES: &[&[(&str, Native)]] = &[
    basics::NATIVES,
    text::NATIVES,
    polyhedra::NATIVES,
    angles::NATIVES,
    solids::NATIVES,
    curves::NATIVES,
    paths::NATIVES,
    unfolding::NATIVES,
    save::NATIVES,
];

/// A function by its name, or a field by `Struct.field`.
pub(super) fn function(name: &str) -> Native {
    match all().find(|(known, _)| *known == name) {
        Some((_, native)) => native,
        None => |_| Err(Trap::error("this `extern` declaration has no native code")),
    }
}

fn all() -> impl Iterator<Item = (&'static str, Native)> {
    TABLES.iter().copied().flatten().copied()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    fn listed() -> BTreeSet<String> {
        super::all().map(|(name, _)| name.to_owned()).collect()
    }

    fn declared() -> BTreeSet<String> {
        let program = crate::check::Checker::with_every_name().program;
        let functions = program.functions.iter().filter(|function| function.body.is_none());
        let mut names: BTreeSet<String> = functions.map(|function| function.name.to_string()).collect();
        for structure in program.structs.iter().filter(|structure| structure.is_extern) {
            names.extend(structure.fields.iter().map(|field| format!("{}.{}", structure.name, field.name)));
        }
        names
    }

    #[test]
    fn no_native_is_listed_twice() {
        let mut seen = BTreeSet::new();
        for (name, _) in super::all() {
            assert!(seen.insert(name), "`{name}` is listed twice");
        }
    }

    #[test]
    fn every_extern_declaration_has_native_code() {
        assert_eq!(&declared() - &listed(), BTreeSet::new());
    }

    #[test]
    fn every_native_has_an_extern_declaration() {
        assert_eq!(&listed() - &declared(), BTreeSet::new());
    }
}
