//! What a proof may spend, and how it ends without success.

use crate::real::{Budget, Limit};

/// Why a way of proof ended without one.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// A goal is not zero, or no step applies.
    GaveUp,
    OutOfEffort,
    Limit(Limit),
}

pub(super) type Work<T> = Result<T, Stop>;

pub(super) struct Effort {
    pub left: f64,
    /// The most that one operation may cost.
    pub largest_step: f64,
    /// What has been spent since the budget was last polled.
    pub since_check: f64,
}

impl Effort {
    /// Pays for work before it is done.
    pub fn spend(&mut self, effort: f64) -> Work<()> {
        if effort > self.left.min(self.largest_step) {
            return Err(Stop::OutOfEffort);
        }
        self.left -= effort;
        self.since_check += effort;
        if self.since_check > 1e6 {
            self.since_check = 0.0;
            Budget::check().map_err(Stop::Limit)?;
        }
        Ok(())
    }
}
