//! The language server: a thin layer that carries requests to the pure functions of `ide`.

mod convert;
mod evaluator;
mod features;
mod folders;
mod rename;
mod server;
mod workspace;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};

use tokio::sync::Notify;
use tower_lsp::jsonrpc::Request;
use tower_lsp::{LspService, Server};
use tower_service::Service;

/// Serves on standard input and output. Says whether the client ended it in good order.
pub(crate) fn serve() -> bool {
    let Ok(runtime) = tokio::runtime::Builder::new_current_thread().build() else { return false };
    let (exit, is_shut_down) = (Arc::new(Notify::new()), Arc::new(AtomicBool::new(false)));
    runtime.block_on(async {
        let (service, socket) = LspService::new(|client| server::Backend::new(client, is_shut_down.clone()));
        let server = Server::new(tokio::io::stdin(), tokio::io::stdout(), socket).concurrency_level(64);
        tokio::select! {
            () = server.serve(ExitWatch { service, exit: exit.clone() }) => {}
            () = exit.notified() => {}
        }
    });
    // A thread is still blocked on standard input, and must not be waited for.
    runtime.shutdown_background();
    is_shut_down.load(Ordering::Relaxed)
}

/// tower-lsp goes on waiting for input after `exit`, so that message is watched for here.
struct ExitWatch<S> {
    service: S,
    exit: Arc<Notify>,
}

impl<S: Service<Request>> Service<Request> for ExitWatch<S> {
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.service.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> S::Future {
        if request.method() == "exit" {
            self.exit.notify_one();
        }
        self.service.call(request)
    }
}
