//! The standard library's sources, embedded in the binary.

macro_rules! modules {
    ($($name:literal),*) => { &[$((concat!("std/", $name), include_str!(concat!("../../stdlib/", $name, ".qg")))),*] };
}

/// Each module's import path and text.
pub(crate) const MODULES: &[(&str, &str)] = modules![
    "prelude",
    "numbers",
    "collections",
    "products",
    "vectors",
    "polyhedra",
    "angles",
    "catalogue",
    "curves",
    "paths",
    "walk/surface",
    "walk/plane",
    "walk/unfolding",
    "walk/vertices",
    "walk/cones",
    "walk/wedges",
    "walk/cycle"
];

pub(super) const PRELUDE: &str = "std/prelude";

pub(super) const ARITHMETIC_PRELUDE: &str =
    r#"pub import "std/numbers"; pub import "std/collections"; pub import "std/vectors""#;

/// The walk's own modules are open to the standard library alone, so that they stay free to change.
pub(crate) fn is_internal(path: &str) -> bool {
    path.starts_with("std/walk/")
}

/// Whether `path` is a module's file in a folder named `stdlib`, as in a checkout or where an editor was sent to read it.
/// Such a file is checked by the standard library's rules.
pub(super) fn is_copy_of_module(path: &std::path::Path) -> bool {
    MODULES.iter().any(|(name, _)| path.ends_with(format!("stdlib/{}.qg", &name["std/".len()..])))
}
