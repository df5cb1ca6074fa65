//! LSP spoken to the real binary.

use serde_json::{Value, json};

use crate::editor::{Editor, at};
use crate::support::items;

#[test]
fn positions_count_utf16_units_through_a_burst_of_edits() {
    let mut editor = Editor::open("let s = \"😀\"; let φ = sqrt(2)\r\nlet 𝑥 = φ\r\n");
    for round in 0..300 {
        editor.edit(at(1, 10 + 4 * round), at(1, 10 + 4 * round), " + φ");
    }
    editor.edit(at(0, 27), at(0, 28), "né");
    let errors = editor.diagnostics(1);
    assert_eq!((items(&errors).len(), &errors[0]["range"]), (1, &json!({ "start": at(0, 27), "end": at(0, 29) })));
    editor.edit(at(0, 27), at(0, 29), "2");
    assert_eq!(editor.diagnostics(0), json!([]));
    assert!(editor.hover(at(1, 4)).contains("301"));
    let edits = editor.ask("rename", json!({ "position": at(0, 18), "newName": "phi" }));
    assert_eq!(items(&edits["changes"][&editor.uri]).len(), 302);
}

#[test]
fn every_feature_works_in_a_half_typed_file() {
    let mut editor = Editor::open(
        "import \"lib.qg\"\nlet e = half(sqrt(2))\nlet total = reduce([e, e], |a, b| a + b)\nlet c = quasigeodesic(cube(), ",
    );
    assert!(editor.hover(at(1, 4)).contains("Real"));
    assert_eq!(editor.ask("signatureHelp", json!({ "position": at(3, 30) }))["activeParameter"], 1);
    assert!(editor.ask("completion", json!({ "position": at(3, 30) })).to_string().contains("\"total\""));
    assert!(editor.ask("definition", json!({ "position": at(1, 9) })).to_string().contains("lib.qg"));
    let standard = editor.ask("definition", json!({ "position": at(2, 13) }));
    let text = std::fs::read_to_string(standard["uri"].as_str().unwrap().trim_start_matches("file://")).unwrap();
    assert!(
        text.lines().nth(standard["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap().contains("fn reduce")
    );
    assert_eq!(
        items(&editor.ask("references", json!({ "position": at(1, 4), "context": { "includeDeclaration": true } })))
            .len(),
        3
    );
    assert_eq!(editor.ask("documentSymbol", json!({}))[1]["name"], "total");
    assert!(items(&editor.ask("semanticTokens/full", json!({}))["data"]).len() >= 50);
    assert_eq!(editor.ask("formatting", json!({ "options": { "tabSize": 2, "insertSpaces": true } })), Value::Null);
    let whole = json!({ "range": { "start": at(0, 0), "end": at(9, 0) } });
    assert!(editor.ask("inlayHint", whole.clone())[0]["label"].as_str().unwrap().contains("H 2"));
    editor.send(json!({ "method": "workspace/didChangeConfiguration", "params": { "settings": { "qgc": { "inlayHints": false } } } }));
    assert!(editor.ask("inlayHint", whole).as_array().is_none_or(Vec::is_empty));
}

#[test]
fn mistakes_have_quick_fixes_and_sound_files_are_formatted() {
    let mut editor = Editor::open("let x=sqr(2)\n");
    let errors = editor.diagnostics(1);
    let fixes = editor.ask("codeAction", json!({ "range": errors[0]["range"], "context": { "diagnostics": errors } }));
    assert_eq!(fixes[0]["edit"]["changes"][&editor.uri][0]["newText"], "sqrt");
    assert_eq!(
        editor.ask("formatting", json!({ "options": { "tabSize": 2, "insertSpaces": true } }))[0]["newText"],
        "let x = sqr(2)\n"
    );
}

#[test]
fn declarations_are_checked_but_the_program_is_not_run() {
    let text = "save(cube(), \"made.obj\")\nfn endless() -> Real { while true {}; 1 }\nlet never = endless()\n\
        polyhedron thin {\n  face a b c\n  face a c b\n  edge a b = 1\n  edge b c = 1\n  edge c a = 3\n}\n";
    let mut editor = Editor::open(text);
    assert!(editor.diagnostics(1)[0]["message"].as_str().unwrap().contains("impossible triangle"));
    assert!(editor.hover(at(2, 5)).contains("Real") && !editor.desk.path("made.obj").exists());
}

#[test]
fn it_survives_bad_requests_and_exits_on_exit() {
    let mut editor = Editor::open("let x = 1\n");
    assert!(editor.call("textDocument/hover", json!({ "position": 3 }))["error"].is_object());
    editor.edit(at(70, 9), at(0, 400), "\n");
    editor.ask("hover", json!({ "position": at(99, 99) }));
    assert!(editor.hover(at(0, 4)).contains("Int"));
    editor.send(json!({ "id": 2, "method": "shutdown" }));
    editor.wait_for(|message| message["id"] == 2);
    editor.send(json!({ "method": "exit" }));
    // Waiting would close the server's input, which must not be what ends it.
    let _input = editor.server.stdin.take();
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}
