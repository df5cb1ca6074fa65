//! Counts the signs that all threads take, for a profile. Until it is switched on, a question pays for one test of a flag.
//!
//! A question counts as one sign, whatever it asks on its way: a floor may take a ball and then a comparison.

use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::AddAssign;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use super::Error;

/// The steps of the sign procedure, in the order in which they are tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    /// The answer was at hand: from an enclosure, the signs of the parts, or an earlier proof.
    #[default]
    Doubles,
    Balls,
    Algebra,
    Rewriting,
    SeparationBound,
}

impl Step {
    pub const ALL: [Step; 5] = [Step::Doubles, Step::Balls, Step::Algebra, Step::Rewriting, Step::SeparationBound];
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Signs {
    /// A sign is counted when it is asked for, so one that is never answered is here too.
    pub taken: u64,
    pub ties: u64,
    decided: [u64; Step::ALL.len()],
    /// The bits of the widest pass of ball arithmetic that was begun.
    widest_ball: u64,
}

impl Signs {
    pub fn decided_by(&self, step: Step) -> u64 {
        self.decided[step as usize]
    }

    pub fn undecided(&self) -> u64 {
        self.taken.saturating_sub(self.decided.iter().sum())
    }

    /// The highest precision, in bits.
    pub fn precision(&self) -> u64 {
        self.widest_ball.max(f64::MANTISSA_DIGITS.into())
    }

    fn count_answer(&mut self, answer: Answer) {
        self.decided[answer.step as usize] += 1;
        self.ties += u64::from(answer.is_tie);
    }
}

impl AddAssign for Signs {
    fn add_assign(&mut self, other: Signs) {
        self.taken += other.taken;
        self.ties += other.ties;
        self.decided.iter_mut().zip(other.decided).for_each(|(count, more)| *count += more);
        self.widest_ball = self.widest_ball.max(other.widest_ball);
    }
}

#[derive(Clone, Copy, Default)]
struct Answer {
    /// The furthest step that it needed.
    step: Step,
    /// Whether it rests on a sign that was zero.
    is_tie: bool,
}

static IS_ON: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// What the question that this thread is working on has needed so far.
    static OPEN: Cell<Option<Answer>> = const { Cell::new(None) };
}

/// The lock is never held during work, so the counts can be read while a question is stuck.
fn counts() -> MutexGuard<'static, Signs> {
    static COUNTS: LazyLock<Mutex<Signs>> = LazyLock::new(Mutex::default);
    COUNTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts counting, for the rest of the process.
pub(crate) fn switch_on() {
    IS_ON.store(true, Relaxed);
}

/// The signs since the last call.
pub(crate) fn collect() -> Signs {
    std::mem::take(&mut counts())
}

#[inline(always)]
pub(super) fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

/// Counts `work` as one sign, unless it is part of another question.
#[inline(always)]
pub(crate) fn question<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    if !is_on() || OPEN.get().is_some() {
        return work();
    }
    counted(work)
}

#[cold]
#[inline(never)]
fn counted<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    counts().taken += 1;
    OPEN.set(Some(Answer::default()));
    let result = work();
    let answer = OPEN.take().unwrap_or_default();
    if !matches!(result, Err(Error::Undecided(_))) {
        counts().count_answer(answer);
    }
    result
}

/// A [`question`] that is a tie if its answer is `Equal`.
#[cold]
#[inline(never)]
pub(super) fn sign(decide: impl FnOnce() -> Result<Ordering, Error>) -> Result<Ordering, Error> {
    question(|| {
        let sign = decide()?;
        OPEN.set(OPEN.get().map(|answer| Answer { is_tie: answer.is_tie || sign.is_eq(), ..answer }));
        Ok(sign)
    })
}

/// Notes that the open question needed `step`.
pub(super) fn note_step(step: Step) {
    if is_on() {
        OPEN.set(OPEN.get().map(|answer| Answer { step: answer.step.max(step), ..answer }));
    }
}

/// Notes a pass of ball arithmetic before it begins, since it may never end.
pub(super) fn note_pass(precision: u64) {
    if is_on() {
        note_step(Step::Balls);
        let mut counts = counts();
        counts.widest_ball = counts.widest_ball.max(precision);
    }
}

/// Counts the sign of a divisor or radicand that balls could not tell from zero, as a sign of its own.
pub(super) fn count_guard(sign: Ordering, step: Step) {
    if is_on() {
        let mut counts = counts();
        counts.taken += 1;
        counts.count_answer(Answer { step, is_tie: sign.is_eq() });
    }
}
