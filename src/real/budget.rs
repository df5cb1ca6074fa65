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
    /// A surface has a part too thin for the search for shortest paths.
    Thinness,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Time => write!(f, "the time limit was reached"),
            Limit::Interrupted => write!(f, "interrupted"),
            Limit::Precision => write!(f, "the precision limit of 2^{} bits was reached", MAX_PRECISION.ilog2()),
            Limit::Size => write!(f, "a number is past the size limit of 2^{} bits", MAX_INTEGER_BITS.ilog2()),
            Limit::Memory => write!(f, "the memory limit was reached"),
            Limit::Thinness => write!(f, "a part of the surface is too thin to tell the paths round it apart"),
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
    /// The flags of the runs that enclose this one.
    outer_interrupts: Vec<Arc<AtomicBool>>,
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

    /// Calls `work` with this budget in force on the current thread. Inside another `run`, that one's deadline and
    /// interrupt flag stay in force too.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        let mut both = self.clone();
        CURRENT.with_borrow(|outer| {
            both.deadline = both.deadline.into_iter().chain(outer.deadline).min();
            for flag in outer.interrupts() {
                if !both.interrupts().any(|known| Arc::ptr_eq(known, flag)) {
                    both.outer_interrupts.push(flag.clone());
                }
            }
        });
        both.run_alone(work)
    }

    /// Calls `work` free of every enclosing budget, even a spent one.
    pub(crate) fn lifted<T>(work: impl FnOnce() -> T) -> T {
        Budget::default().run_alone(work)
    }

    fn run_alone<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Budget);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(std::mem::take(&mut self.0));
            }
        }
        let _outer = Restore(CURRENT.replace(self));
        work()
    }

    fn interrupts(&self) -> impl Iterator<Item = &Arc<AtomicBool>> {
        self.interrupt.iter().chain(&self.outer_interrupts)
    }

    pub(crate) fn current() -> Budget {
        CURRENT.with_borrow(Budget::clone)
    }

    /// Fails once the budget in force is spent. Every long loop calls this.
    pub(crate) fn check() -> Result<(), Limit> {
        CURRENT.with_borrow(|budget| {
            if budget.interrupts().any(|flag| flag.load(Ordering::Relaxed)) {
                Err(Limit::Interrupted)
            } else if budget.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                Err(Limit::Time)
            } else {
                Ok(())
            }
        })
    }
}

#[test]
fn a_nested_run_keeps_its_callers_limits() {
    let flag = |is_set| Arc::new(AtomicBool::new(is_set));
    let generous = Budget::default().timeout(Duration::from_secs(3600)).interrupt(flag(false));
    let spent = [
        (Budget::default().timeout(Duration::ZERO), Limit::Time),
        (Budget::default().interrupt(flag(true)), Limit::Interrupted),
    ];
    for (spent, limit) in spent {
        assert_eq!(spent.run(|| generous.run(|| Budget::default().run(Budget::check))), Err(limit));
        assert_eq!(generous.run(|| (spent.run(Budget::check), Budget::check())), (Err(limit), Ok(())));
        assert_eq!(spent.run(|| (Budget::lifted(Budget::check), Budget::check())), (Ok(()), Err(limit)));
        let for_worker = spent.run(|| generous.run(Budget::current));
        assert_eq!(std::thread::spawn(move || for_worker.run(Budget::check)).join().unwrap(), Err(limit));
    }
}
