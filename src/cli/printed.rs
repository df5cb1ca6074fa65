//! What a script prints to a pipe or a file. Lines are gathered, since a system call for each would slow a script that
//! prints much, but none waits longer than [`DELAY`], and they are written out before the process is ended.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, Thread};
use std::time::Duration;

use super::terminal::{Outcome, write_out};

const DELAY: Duration = Duration::from_millis(10);
const MAX_WAITING_BYTES: usize = 1 << 16;
/// How long a process that must end waits for a reader that is not reading.
const LAST_WAIT: Duration = Duration::from_secs(1);

struct Waiting {
    text: String,
    /// Once a write has failed, and been reported, no other is tried.
    outcome: Outcome,
}

/// The lock is held while writing, which keeps the lines in order and makes a script wait for a slow reader.
fn waiting() -> MutexGuard<'static, Waiting> {
    static WAITING: Mutex<Waiting> = Mutex::new(Waiting { text: String::new(), outcome: Ok(()) });
    WAITING.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Waiting {
    fn write(&mut self) -> Outcome {
        if self.outcome.is_ok() && !self.text.is_empty() {
            self.outcome = write_out(&self.text);
        }
        self.text.clear();
        self.outcome
    }
}

/// The thread that writes a little after it is woken. It is started by the first line.
static WRITER: LazyLock<Option<Thread>> = LazyLock::new(|| {
    #[cfg(unix)]
    flush_on_termination();
    let write_when_woken = || {
        loop {
            thread::park();
            thread::sleep(DELAY);
            _ = flush();
        }
    };
    thread::Builder::new().spawn(write_when_woken).ok().map(|handle| handle.thread().clone())
});

pub(super) fn line(line: &str) -> Outcome {
    let writer = WRITER.as_ref();
    let mut waiting = waiting();
    let is_first = waiting.text.is_empty();
    waiting.text.extend([line, "\n"]);
    match writer {
        Some(writer) if waiting.text.len() < MAX_WAITING_BYTES => {
            if is_first {
                writer.unpark();
            }
            waiting.outcome
        }
        _ => waiting.write(),
    }
}

pub(super) fn flush() -> Outcome {
    waiting().write()
}

/// Writes what is waiting, for a process that is about to end while its script may still be running.
pub(super) fn flush_for_good() {
    let (done, is_done) = mpsc::channel();
    _ = thread::Builder::new().spawn(move || {
        let mut waiting = waiting();
        _ = waiting.write();
        // The lock is never given back, so the script cannot begin a write that the end would cut short.
        std::mem::forget(waiting);
        _ = done.send(());
    });
    _ = is_done.recv_timeout(LAST_WAIT);
}

/// SIGTERM still ends the process, and is still what its parent is told.
#[cfg(unix)]
fn flush_on_termination() {
    use signal_hook::consts::SIGTERM;

    let (ready, is_ready) = mpsc::channel::<()>();
    // The thread takes over the signal itself: if it cannot be started, the signal must keep its usual effect.
    _ = thread::Builder::new().spawn(move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGTERM]) else { return };
        drop(ready);
        if signals.forever().next().is_some() {
            flush_for_good();
            _ = signal_hook::low_level::emulate_default_handler(SIGTERM);
        }
    });
    _ = is_ready.recv();
}
