//! Hints for names that people bring from other languages.

/// Why the language lacks something that people look for.
pub(super) fn explain_absence(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "pi" | "π" | "tau" | "τ" => {
            "π is transcendental, and signs are decidable here only for numbers built from integers by + - * / and roots"
        }
        "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2" | "sine" | "exp" | "log" | "ln" => {
            "with sines or logarithms, no method is known to decide whether a value is zero; write an angle as a vector, \
             or take `turn(k, n)` for the point k/n of the way round the unit circle"
        }
        "float" | "double" | "f64" | "f32" => {
            "there is no floating-point type, since rounding proves nothing: `Real` is exact"
        }
        "help" => {
            "in the REPL, `:help` lists the commands and `:doc NAME` explains a name; `qgc doc` lists the library"
        }
        "exit" | "quit" => "in the REPL, `:quit` or Ctrl-D leaves; a script stops early with `fail(message)`",
        "true" | "false" | "none" | "null" | "nil" => "the constants are `true`, `false` and `none`",
        "some" | "unwrap" => "an optional is a plain value or `none`; `x!` insists that it is there",
        "range" => "a range is written `0..n`",
        "append" => "write `list.push(item)`",
        "println" => "write `print`",
        "str" | "to_string" | "format" => {
            "put values into a string with braces, as in \"x is {x}\"; the type of text is `Str`"
        }
        "pow" => "powers are written with `^`",
        "strip" => "write `trim`",
        "open" | "input" => "`read(path)` gives a file's text, and `write(path, text)` replaces it",
        "argv" => "`args()` gives the script's arguments",
        "iter" | "collect" | "clone" | "copy" | "items" => {
            "lists and maps are looped over as they are, and every value is a copy"
        }
        "list" => "a list type is written `[T]`",
        "string" => "the type of text is `Str`",
        _ => return None,
    })
}
