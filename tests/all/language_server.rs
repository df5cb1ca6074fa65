//! LSP spoken to the real binary.

use serde_json::{Value, json};

use crate::editor::{Editor, at};
use crate::support::{Desk, items};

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
    for (text, code) in [("{ oops", -32700), ("", -32700), ("[1]", -32600), (r#"{ "id": 7, "method": 3 }"#, -32600)] {
        editor.send_text(text);
        assert_eq!(editor.wait_for(|message| message["error"].is_object())["error"]["code"], code, "{text}");
    }
    assert_eq!(editor.call("$/unheardOf", json!({}))["error"]["code"], -32601);
    assert!(editor.hover(at(0, 4)).contains("Int"));
    editor.send(json!({ "id": 2, "method": "shutdown", "params": null }));
    assert_eq!(editor.wait_for(|message| message["id"] == 2).get("result"), Some(&Value::Null));
    editor.send(json!({ "method": "exit" }));
    // Waiting would close the server's input, which must not be what ends it.
    let _input = editor.server.stdin.take();
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

fn uri_of(desk: &Desk, name: &str) -> String {
    format!("file://{}", desk.path(name).display())
}

#[test]
fn hints_follow_an_import_that_changes_on_disk() {
    let workspace =
        json!({ "didChangeWatchedFiles": { "dynamicRegistration": true }, "inlayHint": { "refreshSupport": true } });
    let desk = Desk::with("lib.qg", "pub let x = sqrt(2)\n");
    let (mut editor, _) = Editor::start_with(desk, json!({ "capabilities": { "workspace": workspace } }));
    let asked = editor.wait_for(|message| message["method"] == "client/registerCapability");
    assert_eq!(asked["params"]["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"], "**/*.qg");
    editor.send(json!({ "id": asked["id"], "result": null }));
    editor.show(&uri_of(&editor.desk, "main.qg"), "import \"lib\"\nlet y = x + 1\n");
    editor.diagnostics(0);
    editor.desk.write("lib.qg", "pub let x = sqrt(sqrt(2))\n");
    let changes = json!([{ "uri": uri_of(&editor.desk, "lib.qg"), "type": 2 }]);
    editor.send(json!({ "method": "workspace/didChangeWatchedFiles", "params": { "changes": changes } }));
    editor.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(
        editor.ask("inlayHint", json!({ "range": { "start": at(0, 0), "end": at(9, 0) } }))[0]["label"],
        "H 3, R 2"
    );
}

#[test]
fn answers_keep_to_what_the_client_can_take() {
    let answers = |text_document: Value| {
        let (mut editor, offered) =
            Editor::start_with(Desk::new(), json!({ "capabilities": { "textDocument": text_document } }));
        editor.show(
            &uri_of(&editor.desk, "main.qg"),
            "struct P { x: Int }\nlet r = sqrt(2)\nfn f() {}\nfn f() { sqr(2) }\n",
        );
        let errors = editor.diagnostics(2);
        let (hover, symbols) =
            (editor.ask("hover", json!({ "position": at(1, 4) })), editor.ask("documentSymbol", json!({})));
        let fixes = editor.ask("codeAction", json!({ "range": errors[1]["range"], "context": { "diagnostics": [] } }));
        json!({
            "prepares": offered["renameProvider"].is_object(),
            "related": errors[0]["relatedInformation"].is_array(),
            "markup": [hover["contents"]["kind"], hover["contents"]["value"].as_str().unwrap().contains('`')],
            "symbol": [symbols[0]["selectionRange"].is_object(), symbols[0]["kind"]],
            "fixes": fixes.is_array(),
        })
    };
    assert_eq!(
        answers(json!({ "hover": { "contentFormat": ["plaintext"] }, "codeAction": {} })),
        json!({ "prepares": false, "related": false, "markup": ["plaintext", false], "symbol": [false, 5], "fixes": false })
    );
    let able = json!({
        "hover": { "contentFormat": ["markdown", "plaintext"] },
        "rename": { "prepareSupport": true },
        "publishDiagnostics": { "relatedInformation": true },
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [23] } },
        "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
    });
    assert_eq!(
        answers(able),
        json!({ "prepares": true, "related": true, "markup": ["markdown", true], "symbol": [true, 23], "fixes": true })
    );
}

#[test]
fn names_imports_and_blocks_can_be_found() {
    let desk = Desk::with("sub/lib.qg", "pub fn half_of(x: Real) -> Real { x / 2 }\nlet (hole, _) = (1, 2)\n");
    let root = uri_of(&desk, "");
    let mut editor = Editor::start(desk, Some(&root));
    let text = "import \"sub/lib\"\nimport \"std/vectors\"\n# One,\n# two.\nfn halfway(x: Real) -> Real {\n  half_of(sqrt(x) + x)\n}\n";
    editor.show(&uri_of(&editor.desk, "main.qg"), text);
    let mut at_place = |method: &str, line, column| editor.ask(method, json!({ "position": at(line, column) }));
    assert!(at_place("definition", 0, 10)["uri"].as_str().unwrap().ends_with("sub/lib.qg"));
    assert!(at_place("definition", 1, 10)["uri"].as_str().unwrap().ends_with("stdlib/vectors.qg"));
    assert_eq!(items(&at_place("documentHighlight", 4, 11)).len(), 3);
    assert_eq!(at_place("prepareRename", 5, 4), json!({ "start": at(5, 2), "end": at(5, 9) }));
    let standard = json!({ "textDocument": { "uri": editor.uri }, "position": at(5, 11) });
    assert_eq!(
        editor.call("textDocument/prepareRename", standard)["error"]["message"],
        "`sqrt` belongs to the standard library"
    );
    assert_eq!(
        editor.ask("foldingRange", json!({})),
        json!([{ "startLine": 2, "endLine": 3, "kind": "comment" }, { "startLine": 4, "endLine": 5 }])
    );
    let found = editor.call("workspace/symbol", json!({ "query": "HL" }));
    // Going to a standard definition has put a copy of the library in this folder.
    let own = items(&found["result"]).iter().filter(|symbol| !symbol["location"].to_string().contains("stdlib"));
    assert_eq!(own.map(|symbol| &symbol["name"]).collect::<Vec<_>>(), ["halfway", "half_of", "hole"]);
}

#[test]
fn a_preview_is_of_the_polyhedron_under_its_lens() {
    let text = "let p = cube()\nlet p = tetrahedron()\nlet p = 3\n";
    let introduction = json!({ "capabilities": {}, "initializationOptions": { "preview": true } });
    let (mut editor, _) = Editor::start_with(Desk::with("main.qg", text), introduction);
    editor.show(&uri_of(&editor.desk, "main.qg"), text);
    let lenses = editor.ask("codeLens", json!({}));
    let corners = |lens: &Value| {
        let [_, name, line] = items(&lens["command"]["arguments"]) else { panic!("{lens}") };
        let found = editor.desk.run(&format!("find main.qg --name {}:{line} --json", name.as_str().unwrap())).json();
        items(&found["surface"]["vertices"]).len()
    };
    assert_eq!(items(&lenses).iter().map(corners).collect::<Vec<_>>(), [8, 4]);
}
