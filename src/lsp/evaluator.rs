//! The thread that evaluates constants, so that no request waits for it.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender};

use tower_lsp::lsp_types::Url;

use super::workspace::{Job, Texts};
use crate::check::Checker;
use crate::ide::{Constants, Purpose};

/// A document to evaluate, at one revision of the workspace.
pub(super) type Order = (Url, u64, Texts);

pub(super) fn run(orders: &Receiver<Order>, results: &Sender<Job>) {
    let mut spare = None;
    while let Ok(first) = orders.recv() {
        // Only the latest order for each document is still of use.
        let latest: HashMap<Url, (u64, Texts)> = std::iter::once(first)
            .chain(orders.try_iter())
            .map(|(uri, revision, texts)| (uri, (revision, texts)))
            .collect();
        for (uri, (revision, texts)) in latest {
            let evaluate = AssertUnwindSafe(|| {
                let mut checker = spare.take().unwrap_or_else(Checker::new);
                let before = checker.save();
                let (module, errors) = checker.add(texts.source(&uri), None, &|path| texts.read(path));
                let constants = Constants::new(&checker.program, module, errors.is_empty(), Purpose::Editor);
                checker.roll_back(before);
                spare = Some(checker);
                constants
            });
            let constants = catch_unwind(evaluate).unwrap_or_default();
            _ = results.send(Box::new(move |workspace| workspace.evaluated(&uri, revision, constants)));
        }
    }
}
