//! What the fuzzer in `tests/fuzz` drives. Each target must end without a panic, whatever its input.

use std::cell::RefCell;
use std::time::Duration;

use crate::check::Checker;
use crate::formats::{self, Loading};
use crate::ide::{self, Constants, Document};
use crate::real::Budget;
use crate::syntax::source::Source;
use crate::syntax::{format, lexer};
use crate::vm::{self, Machine, Sealed};

/// Feeds `bytes` to `script`, `result`, or the mesh reader for that extension.
pub fn feed(target: &str, bytes: &[u8]) {
    Budget::default().timeout(Duration::from_millis(30)).run(|| match target {
        "script" => formats::text::decode_script(bytes).into_iter().for_each(|text| script(&text)),
        "result" => drop(formats::result::read(bytes)),
        extension => {
            let loading = Loading { hull: extension == "csv", ..Loading::default() };
            drop(formats::load_mesh(&format!("mesh.{extension}"), bytes, loading, &mut Vec::new()))
        }
    });
}

fn script(text: &str) {
    thread_local!(static SPARE: RefCell<Option<Checker>> = const { RefCell::new(None) });
    let mut document =
        Document::new(SPARE.take().unwrap_or_else(Checker::new), Source::new("fuzz", None, text), &|_| {
            Err("no files".into())
        });
    if let Ok(formatted) = format::format(document.file, text) {
        let words = |text: &str| {
            let tokens = lexer::lex(document.file, text, &mut Vec::new())
                .into_iter()
                .filter(|token| token.0 != lexer::Token::Newline);
            tokens.map(|(token, span)| (token, text[span.range()].trim_end().to_owned())).collect::<Vec<_>>()
        };
        assert_eq!(words(text), words(&formatted));
        assert_eq!(format::format(document.file, &formatted).ok(), Some(formatted));
    }
    for offset in [text.len() / 2, text.len()].map(|offset| text.floor_char_boundary(offset) as u32) {
        ide::hover::hover(&mut document, &Constants::default(), offset);
        ide::signature::signature_help(&document, offset);
    }
    let program = document.program();
    if !document.diagnostics().iter().any(|diagnostic| diagnostic.is_error()) && !text.contains("load") {
        _ = Machine::default().run(program, &mut Sealed).and_then(|value| vm::show(program, &value, None));
    }
    SPARE.set(Some(document.into_checker()));
}

/// A short seeded run of the same targets. A panic, or a broken law of the formatter, fails it.
#[test]
fn damaged_fixtures_and_scripts_cause_no_panic() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    for file in ["tests/fixtures", "examples"].iter().flat_map(|folder| root.join(folder).read_dir().unwrap()) {
        let path = file.unwrap().path();
        let target = match path.extension().and_then(|extension| extension.to_str()) {
            Some("qg") => "script",
            Some("json") => "result",
            Some(mesh) => mesh,
            None => continue,
        };
        let (whole, mut rng) = (std::fs::read(&path).unwrap(), fastrand::Rng::with_seed(1));
        for _ in 0..100 {
            let (mut bytes, [to, from]) = (whole.clone(), [(); 2].map(|()| rng.usize(..whole.len() - 8)));
            bytes.splice(to..to + rng.usize(..8), whole[from..from + rng.usize(..8)].iter().copied());
            feed(target, &bytes);
        }
    }
}
