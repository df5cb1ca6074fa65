//! The analyzer's allowance of steps. It does not depend on how long the program would run.
//!
//! It only chooses between following code and bounding it. Both are sound, so running out costs precision and nothing
//! else.

/// The steps in which calls are followed: for one top-level statement, for one function by itself, and in all.
/// Loops are followed round by round for a quarter of the first two.
const STATEMENT_STEPS: u64 = 200_000;
const FUNCTION_STEPS: u64 = 4_000;
const TOTAL_STEPS: u64 = 1_200_000;
const TOTAL_UNROLLED_STEPS: u64 = 150_000;
/// Even when the total is spent, each statement may take this many, so that a plain call stays exact.
const LEAST_STEPS: u64 = 400;
/// Once functions by themselves have taken this many, the rest lean on their callees' formulas almost at once.
const TOTAL_FUNCTION_STEPS: u64 = 60_000;
const LEAST_FUNCTION_STEPS: u64 = 30;
/// Calls that a summary would describe badly may overrun any allowance by this much.
const GRACE_STEPS: u64 = 2_000;

#[derive(Default)]
pub(super) struct Work {
    /// All the steps so far. One is about the work of following one node.
    pub steps: u64,
    /// The part of them spent on following loops round by round.
    pub unrolled: u64,
    /// The part spent on functions by themselves.
    in_functions: u64,
    task: Task,
}

/// One statement or function that is being analysed.
#[derive(Clone, Copy, Default)]
pub(super) struct Task {
    /// The count of steps from which it is charged.
    began: u64,
    allowance: u64,
}

impl Work {
    /// Begins a statement, or a function whose formulas have been asked for. Gives the task that it interrupts.
    pub fn begin_thorough(&mut self) -> Task {
        self.begin(STATEMENT_STEPS)
    }

    /// Begins a function whose formulas may never be looked at. Gives the task that it interrupts.
    pub fn begin_quick(&mut self) -> Task {
        self.begin(if self.in_functions < TOTAL_FUNCTION_STEPS { FUNCTION_STEPS } else { LEAST_FUNCTION_STEPS })
    }

    fn begin(&mut self, allowance: u64) -> Task {
        std::mem::replace(&mut self.task, Task { began: self.steps, allowance })
    }

    /// Ends a function's task. Its steps are not charged to the one that it interrupted.
    pub fn resume(&mut self, interrupted: Task) {
        let used = self.used();
        self.in_functions += used;
        self.task = Task { began: interrupted.began + used, ..interrupted };
    }

    pub fn is_spent(&self) -> bool {
        self.steps >= TOTAL_STEPS
    }

    /// The steps that are charged to the current task.
    pub fn used(&self) -> u64 {
        self.steps - self.task.began
    }

    /// Gives steps back to the current task.
    pub fn refund(&mut self, steps: u64) {
        self.task.began += steps;
    }

    /// Undoes a refund.
    pub fn charge(&mut self, steps: u64) {
        self.task.began -= steps;
    }

    fn allowed(&self, is_total_spent: bool) -> u64 {
        if is_total_spent { self.task.allowance.min(LEAST_STEPS) } else { self.task.allowance }
    }

    /// Whether a call may be followed, or a list be gone through item by item.
    pub fn may_inline(&self) -> bool {
        self.used() < self.allowed(self.is_spent())
    }

    /// Whether a call that has no good summary may still be followed.
    pub fn may_overrun(&self) -> bool {
        self.used() < 2 * self.allowed(self.is_spent()) + GRACE_STEPS
    }

    /// Half is kept back, to solve the recursion with if it proves too long to follow.
    pub fn may_recurse(&self) -> bool {
        self.used() < self.allowed(self.is_spent()) / 2
    }

    /// Whether the current task might have gone better as a thorough one.
    pub fn was_hurried(&self) -> bool {
        self.task.allowance < STATEMENT_STEPS && !self.may_unroll()
    }

    /// Whether a loop may be followed for one more round.
    pub fn may_unroll(&self) -> bool {
        self.used() < self.allowed(self.unrolled >= TOTAL_UNROLLED_STEPS) / 4
    }
}
