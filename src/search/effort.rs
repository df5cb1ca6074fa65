//! The threads that a search may use, and whom it tells how far it has got. Its result depends on neither.

use std::sync::Arc;

#[derive(Clone, Copy)]
pub(crate) struct Progress {
    pub stage: &'static str,
    /// The length up to which this round searches.
    pub length: Option<f64>,
    pub done: usize,
    /// Zero where the end cannot be foreseen.
    pub total: usize,
}

impl Progress {
    pub fn of(stage: &'static str) -> Progress {
        Progress { stage, length: None, done: 0, total: 0 }
    }

    pub fn up_to(self, length: f64) -> Progress {
        Progress { length: Some(length), ..self }
    }

    pub fn at(self, done: usize, total: usize) -> Progress {
        Progress { done, total, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct Effort {
    pub threads: usize,
    pub progress: Arc<dyn Fn(Progress) + Send + Sync>,
}

impl Effort {
    pub fn report(&self, progress: Progress) {
        (self.progress)(progress)
    }
}

impl Default for Effort {
    fn default() -> Effort {
        Effort { threads: std::thread::available_parallelism().map_or(1, usize::from), progress: Arc::new(drop) }
    }
}
