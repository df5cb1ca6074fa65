//! A line on the terminal that says what is going on, once the command has been silent for a second.

use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::search::Progress;

const SILENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

struct Meter {
    /// `None` while nothing is being worked on.
    latest: Option<Progress>,
    began: Instant,
    silent_since: Instant,
    bar: Option<ProgressBar>,
}

/// Set only when standard error is a terminal.
static METER: OnceLock<Mutex<Meter>> = OnceLock::new();

fn meter() -> Option<MutexGuard<'static, Meter>> {
    Some(METER.get()?.lock().unwrap_or_else(PoisonError::into_inner))
}

pub(super) fn enable() {
    if !std::io::stderr().is_terminal() {
        return;
    }
    let now = Instant::now();
    METER.get_or_init(|| Mutex::new(Meter { latest: None, began: now, silent_since: now, bar: None }));
    _ = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(TICK);
            meter().iter_mut().for_each(|meter| meter.draw());
        }
    });
}

pub(super) fn show(progress: Progress) {
    if let Some(mut meter) = meter()
        && meter.latest.replace(progress).is_none()
    {
        (meter.began, meter.silent_since) = (Instant::now(), Instant::now());
    }
}

pub(super) fn end() {
    if let Some(mut meter) = meter() {
        meter.erase();
        meter.latest = None;
    }
}

/// Keeps the line off the screen while `write` runs.
pub(super) fn aside<T>(write: impl FnOnce() -> T) -> T {
    let mut meter = meter();
    meter.iter_mut().for_each(|meter| meter.erase());
    write()
}

impl Meter {
    fn erase(&mut self) {
        self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
        self.silent_since = Instant::now();
    }

    fn draw(&mut self) {
        let Some(Progress { stage, length, done, total }) =
            self.latest.filter(|_| self.silent_since.elapsed() >= SILENCE)
        else {
            return;
        };
        let template = if total == 0 { "{spinner} {msg} {elapsed}" } else { "{msg} {wide_bar} {elapsed}" };
        let bar = self.bar.get_or_insert_with(|| ProgressBar::no_length().with_elapsed(self.began.elapsed()));
        bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_message(length.map_or_else(|| stage.into(), |length| format!("{stage} up to length {length:.4}")));
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        bar.tick();
    }
}
