//! The language server: a thin layer that carries requests to the pure functions of `ide`. tower-lsp's methods only
//! queue jobs. One thread owns the documents and does those jobs in order, so a request sees every edit before it.
//!
//! - `input.rs` frames standard input, and `server.rs` takes the protocol's methods from tower-lsp.
//! - `texts.rs` holds what is typed, and `folders.rs` finds the scripts on disk.
//! - `workspace.rs` checks documents and publishes diagnostics, and `evaluator.rs` works out constants on another thread.
//! - `features.rs`, `structure.rs` and `rename.rs` answer requests.
//! - `convert.rs` and `abilities.rs` put the answers in the records that the client can take.

mod abilities;
mod convert;
mod evaluator;
mod features;
mod folders;
mod input;
mod rename;
mod server;
mod structure;
mod texts;
mod workspace;

use std::future::ready;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};

use tokio::sync::Notify;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{LspService, Server};
use tower_service::Service;

/// Serves on standard input and output. Says whether the client ended it in good order.
pub(crate) fn serve() -> bool {
    let Ok(runtime) = tokio::runtime::Builder::new_current_thread().build() else { return false };
    let exit = Arc::new(Notify::new());
    let is_shut_down = Arc::new(AtomicBool::new(false));
    runtime.block_on(async {
        let (service, socket) = LspService::new(|client| server::Backend::new(client, is_shut_down.clone()));
        let server = Server::new(input::Input::start(), tokio::io::stdout(), socket).concurrency_level(64);
        tokio::select! {
            () = server.serve(Gate { service, exit: exit.clone() }) => {}
            () = exit.notified() => {}
        }
    });
    // A thread is still blocked on standard input, and must not be waited for.
    runtime.shutdown_background();
    is_shut_down.load(Ordering::Relaxed)
}

/// Sees each message before tower-lsp, which goes on waiting for input after `exit`, and never answers a `$/` request.
struct Gate<S> {
    service: S,
    exit: Arc<Notify>,
}

/// The error that a message gets without being served, if it gets one.
fn refusal(request: &Request) -> Option<Response> {
    if request.method() == input::UNDECODABLE {
        return Some(match request.params()?.get("id") {
            Some(id) => {
                Response::from_error(serde_json::from_value(id.clone()).unwrap_or(Id::Null), Error::invalid_request())
            }
            None => Response::from_error(Id::Null, Error::parse_error()),
        });
    }
    let id = request.id().filter(|_| request.method().starts_with("$/"))?;
    Some(Response::from_error(id.clone(), Error::method_not_found()))
}

impl<S> Service<Request> for Gate<S>
where
    S: Service<Request, Response = Option<Response>, Future: Send + 'static, Error: Send + 'static>,
{
    type Response = S::Response;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<S::Response, S::Error>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.service.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        if request.method() == "exit" {
            self.exit.notify_one();
        }
        match refusal(&request) {
            Some(response) => Box::pin(ready(Ok(Some(response)))),
            None => Box::pin(self.service.call(request)),
        }
    }
}
