//! Standard input, as messages that tower-lsp can decode. It stops reading for good at the first one that it cannot.

use std::io::{BufRead, Cursor, Read};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tower_lsp::jsonrpc::{Request, Response};

/// The notification that takes the place of such a message. Its `id` is there if the message was JSON.
pub(super) const UNDECODABLE: &str = "qgc/undecodable";

pub(super) struct Input {
    frames: UnboundedReceiver<Vec<u8>>,
    current: Cursor<Vec<u8>>,
}

impl Input {
    pub fn start() -> Input {
        let (sender, frames) = unbounded_channel();
        std::thread::spawn(move || {
            let mut stdin = std::io::stdin().lock();
            while let Some(body) = next_body(&mut stdin) {
                let message = decodable(&body);
                if sender.send(format!("Content-Length: {}\r\n\r\n{message}", message.len()).into_bytes()).is_err() {
                    break;
                }
            }
        });
        Input { frames, current: Cursor::default() }
    }
}

impl AsyncRead for Input {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<std::io::Result<()>> {
        if self.current.fill_buf()?.is_empty() {
            self.current = Cursor::new(ready!(self.frames.poll_recv(context)).unwrap_or_default());
        }
        let count = self.current.read(buffer.initialize_unfilled())?;
        buffer.advance(count);
        Poll::Ready(Ok(()))
    }
}

/// Whatever comes before a `Content-Length` is passed over, so a wrong length costs only its own message.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length: Option<u64> = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, stated)), _) => length = Some(stated.trim().parse().unwrap_or(0)),
            (None, Some(length)) if line.is_empty() => {
                let mut body = Vec::new();
                return input.take(length).read_to_end(&mut body).ok().map(|_| body);
            }
            _ => {}
        }
    }
}

fn decodable(body: &[u8]) -> String {
    let stand_in = |params: Value| json!({ "jsonrpc": "2.0", "method": UNDECODABLE, "params": params }).to_string();
    let Ok(mut message) = serde_json::from_str::<Value>(&String::from_utf8_lossy(body)) else {
        return stand_in(json!({}));
    };
    // Clients spell "no parameters" in several ways, and tower-lsp takes only their absence.
    let takes_none = message["params"].is_null() || ["shutdown", "exit"].iter().any(|name| message["method"] == *name);
    if let Some(fields) = message.as_object_mut().filter(|_| takes_none) {
        fields.remove("params");
    }
    match Request::deserialize(&message).is_ok() || Response::deserialize(&message).is_ok() {
        true => message.to_string(),
        false => stand_in(json!({ "id": message["id"] })),
    }
}
