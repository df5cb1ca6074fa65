//! The thread that evaluates constants, so that no request waits for it.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use tower_lsp::lsp_types::Url;

use super::texts::Texts;
use crate::check::Checker;
use crate::ide::{Constants, Purpose};

/// A document to evaluate, at one revision of the workspace.
pub(super) struct Order {
    pub uri: Url,
    pub revision: u64,
    pub texts: Texts,
}

pub(super) fn run(orders: &Receiver<Order>, report: impl Fn(Order, Constants)) {
    let mut spare = None;
    while let Ok(first) = orders.recv() {
        // Only the latest order for each document is still of use.
        let waiting = std::iter::once(first).chain(orders.try_iter());
        let latest: HashMap<Url, Order> = waiting.map(|order| (order.uri.clone(), order)).collect();
        for order in latest.into_values() {
            let constants = catch_unwind(AssertUnwindSafe(|| evaluate(&order, &mut spare))).unwrap_or_default();
            report(order, constants);
        }
    }
}

/// The checker is out of `spare` while it works, so a panic leaves none that is half done.
fn evaluate(Order { uri, texts, .. }: &Order, spare: &mut Option<Checker>) -> Constants {
    let mut checker = spare.take().unwrap_or_else(Checker::new);
    let before = checker.save();
    let (module, errors) = checker.add(texts.source(uri), None, &|path| texts.read(path));
    let constants = Constants::new(&checker.program, module, errors.is_empty(), Purpose::Editor);
    checker.roll_back(before);
    *spare = Some(checker);
    constants
}
