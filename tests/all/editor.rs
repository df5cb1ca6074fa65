//! A client of the real language server.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::support::{BINARY, Desk, items};

pub struct Editor {
    pub server: Child,
    replies: BufReader<ChildStdout>,
    pub uri: String,
    version: u32,
    pub desk: Desk,
}

pub fn at(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

impl Editor {
    /// An editor with `text` open as `main.qg`, beside a small `lib.qg`.
    pub fn open(text: &str) -> Editor {
        let desk = Desk::with("lib.qg", "pub fn half(x: Real) -> Real { x / 2 }\n");
        let mut editor = Editor::start(desk, None);
        editor.show(&format!("file://{}", editor.desk.path("main.qg").display()), text);
        editor
    }

    pub fn start(desk: Desk, workspace: Option<&str>) -> Editor {
        Editor::start_with(desk, json!({ "capabilities": {}, "rootUri": workspace })).0
    }

    /// Also gives the server's capabilities.
    pub fn start_with(desk: Desk, introduction: Value) -> (Editor, Value) {
        let mut server =
            desk.command(BINARY).args(["lsp", "--stdio"]).env("XDG_CACHE_HOME", desk.path("")).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, replies, uri: String::new(), version: 0, desk };
        let offered = editor.call("initialize", introduction)["result"]["capabilities"].take();
        editor.send(json!({ "method": "initialized", "params": {} }));
        (editor, offered)
    }

    /// Opens a document, and makes it the one that requests are about.
    pub fn show(&mut self, uri: &str, text: &str) {
        self.uri = uri.into();
        let document = json!({ "uri": uri, "languageId": "qg", "version": 0, "text": text });
        self.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_text(&message.to_string());
    }

    pub fn send_text(&mut self, body: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let header: Vec<String> =
                self.replies.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            let mut body = vec![0; header[0].trim_start_matches("Content-Length: ").parse().unwrap()];
            self.replies.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": params }));
        self.wait_for(|message| message["id"] == 1)
    }

    pub fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri });
        self.call(&format!("textDocument/{method}"), params)["result"].clone()
    }

    pub fn hover(&mut self, position: Value) -> String {
        self.ask("hover", json!({ "position": position }))["contents"]["value"].as_str().unwrap().into()
    }

    pub fn edit(&mut self, start: Value, end: Value, text: &str) {
        self.version += 1;
        let change = json!({ "range": { "start": start, "end": end }, "text": text });
        let params =
            json!({ "textDocument": { "uri": self.uri, "version": self.version }, "contentChanges": [change] });
        self.send(json!({ "method": "textDocument/didChange", "params": params }));
    }

    /// Waits for this many diagnostics on the latest version.
    pub fn diagnostics(&mut self, count: usize) -> Value {
        let version = self.version;
        let is_news = |message: &Value| {
            message["params"]["version"] == version && items(&message["params"]["diagnostics"]).len() >= count
        };
        self.wait_for(is_news)["params"]["diagnostics"].clone()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
