//! The standard library's sources, embedded in the binary.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

macro_rules! modules {
    ($($name:literal),*) => { &[$((concat!("std/", $name), include_str!(concat!("../../stdlib/", $name, ".qg")))),*] };
}

/// Each module's import path and text. The prelude is first.
pub(crate) const MODULES: &[(&str, &str)] = modules![
    "prelude",
    "numbers",
    "collections",
    "text",
    "products",
    "vectors",
    "polyhedra",
    "angles",
    "embedding",
    "catalogue",
    "johnson",
    "curves",
    "paths",
    "unfolding",
    "walk/surface",
    "walk/plane",
    "walk/unfolding",
    "walk/vertices",
    "walk/cones",
    "walk/wedges",
    "walk/cycle"
];

pub(super) const PRELUDE: &str = "std/prelude";

pub(super) fn prelude_text() -> &'static str {
    let (_, text) = MODULES[0];
    text
}

/// Every program sees this module's names too, but only one that spells some name of it waits for it to be checked.
pub(super) const ON_DEMAND: &str = "std/johnson";

pub(crate) fn names_on_demand() -> impl Iterator<Item = &'static str> {
    let lines = MODULES.iter().filter(|(name, _)| *name == ON_DEMAND).flat_map(|(_, text)| text.lines());
    lines.filter_map(|line| line.strip_prefix("pub fn ")?.split_once('(')).map(|(name, _)| name)
}

/// Whether `text` has one of those names as a word, be it in a comment.
pub(super) fn makes_demand(text: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| names_on_demand().collect());
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| NAMES.contains(word))
}

pub(super) const ARITHMETIC_PRELUDE: &str =
    r#"pub import "std/numbers"; pub import "std/collections"; pub import "std/text"; pub import "std/vectors""#;

/// The walk's own modules are open to the standard library alone, so that they stay free to change.
pub(crate) fn is_internal(path: &str) -> bool {
    path.starts_with("std/walk/")
}

/// Whether `path` is a module's file in a folder named `stdlib`, as in a checkout or where an editor was sent to read
/// it. Such a file is checked by the standard library's rules.
pub(super) fn is_copy_of_module(path: &std::path::Path) -> bool {
    MODULES.iter().any(|(name, _)| path.ends_with(format!("stdlib/{}.qg", &name["std/".len()..])))
}
