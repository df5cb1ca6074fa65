//! Limits on work. Reaching one leaves a question undecided; it never changes an answer.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The most bits that ball arithmetic works with.
pub(crate) const MAX_PRECISION: u64 = 1 << 25;
/// The most bits that an integer may have.
pub(crate) const MAX_INTEGER_BITS: u64 = 1 << 27;

/// Why a question was left undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The budget's time ran out.
    Time,
    /// The budget's interrupt flag was set.
    Interrupted,
    /// The answer needs more than 2^25 bits of precision.
    Precision,
    /// An integer needs more than 2^27 bits, or an exponent more than 60.
    Size,
    /// The work needs more memory than it may use.
    Memory,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Time => write!(f, "the time limit was reached"),
            Limit::Interrupted => write!(f, "interrupted"),
            Limit::Precision => write!(f, "the precision limit of 2^{} bits was reached", MAX_PRECISION.ilog2()),
            Limit::Size => write!(f, "a number is past the size limit of 2^{} bits", MAX_INTEGER_BITS.ilog2()),
            Limit::Memory => write!(f, "the memory limit was reached"),
        }
    }
}

/// A deadline and an interrupt flag for the questions asked inside [`Budget::run`].
///
/// ```
/// use std::time::Duration;
/// use qgc::{Budget, Error, Limit, Real};
///
/// let zero = Real::from(2).sqrt().pow(2) - 2;
/// let answer = Budget::default().timeout(Duration::ZERO).run(|| zero.sign());
/// assert_eq!(answer, Err(Error::Undecided(Limit::Time)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
}

thread_local! {
    static CURRENT: RefCell<Budget> = RefCell::default();
}

impl Budget {
    /// Ends work once `duration` has passed from now, or at an earlier deadline that is already set.
    #[must_use]
    pub fn timeout(mut self, duration: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(duration)).min();
        self
    }

    /// Ends work once `flag` is set, which any thread may do.
    #[must_use]
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// Calls `work` with this budget in force on the current thread.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Budget);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(std::mem::take(&mut self.0));
            }
        }
        let _outer = Restore(CURRENT.replace(self.clone()));
        work()
    }

    pub(crate) fn current() -> Budget {
        CURRENT.with_borrow(Budget::clone)
    }

    /// Fails once the budget in force is spent. Every long loop calls this.
    pub(crate) fn check() -> Result<(), Limit> {
        CURRENT.with_borrow(|budget| {
            if budget.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                Err(Limit::Interrupted)
            } else if budget.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                Err(Limit::Time)
            } else {
                Ok(())
            }
        })
    }
}
