//! The report of `run --profile`. The VS Code extension reads its table.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::terminal::write_err;
use crate::real::meter::{Signs, Step};
use crate::surface::fault::count;
use crate::vm::{LineCost, Profile};

const HEADINGS: Row<&str> = ["line", "time", "signs", "ties", "bits", "decided by"];
/// A line that took no sign has no row. The report still names it if it was the dearest of all, and took this long.
const WORTH_NAMING: Duration = Duration::from_millis(100);

type Row<Cell> = [Cell; 6];

fn unreported() -> MutexGuard<'static, Option<Profile>> {
    static UNREPORTED: Mutex<Option<Profile>> = Mutex::new(None);
    UNREPORTED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts the profile that [`report`] will write.
pub(super) fn start() -> Profile {
    unreported().insert(Profile::start()).clone()
}

/// Writes the profile, if one was started. The run and the watchdog may both call this before they end the process, so
/// the second waits until the first has written it whole.
pub(super) fn report() {
    let mut unreported = unreported();
    if let Some(profile) = unreported.take() {
        write_err(&describe(&profile.lines()));
    }
}

/// `lines` are dearest first.
fn describe(lines: &[LineCost]) -> String {
    let (with_signs, without): (Vec<&LineCost>, Vec<&LineCost>) = lines.iter().partition(|cost| cost.signs.taken > 0);
    let mut text = if with_signs.is_empty() {
        "profile: the script took no signs\n".into()
    } else {
        table(&with_signs) + &totals(&with_signs, &without)
    };
    if let Some(dearest) = lines.first().filter(|cost| cost.signs.taken == 0 && cost.time >= WORTH_NAMING) {
        text += &format!("profile: the dearest line took no sign: {} at {}\n", time(dearest.time), place(dearest));
    }
    text
}

fn table(lines: &[&LineCost]) -> String {
    let mut rows = vec![HEADINGS.map(String::from)];
    rows.extend(lines.iter().map(|cost| row(cost)));
    let width_of = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Row<usize> = std::array::from_fn(width_of);
    let mut text = String::new();
    for [place, figures @ .., steps] in &rows {
        text += place;
        text += &" ".repeat(widths[0] - place.chars().count());
        for (figure, width) in figures.iter().zip(&widths[1..]) {
            text += &format!("  {figure:>width$}");
        }
        text += &format!("  {steps}\n");
    }
    text
}

fn row(cost: &LineCost) -> Row<String> {
    let signs = &cost.signs;
    let [taken, ties, bits] = [signs.taken, signs.ties, signs.precision()].map(|figure| figure.to_string());
    [place(cost), time(cost.time), taken, ties, bits, steps(signs)]
}

fn totals(with_signs: &[&LineCost], without: &[&LineCost]) -> String {
    let time_of = |lines: &[&LineCost]| time(lines.iter().map(|cost| cost.time).sum());
    let taken: u64 = with_signs.iter().map(|cost| cost.signs.taken).sum();
    format!(
        "profile: {} in {}, and {} on lines that took none\n",
        count(taken as usize, "sign", "signs"),
        time_of(with_signs),
        time_of(without)
    )
}

/// How many signs each step decided, the furthest step first.
fn steps(signs: &Signs) -> String {
    let decided = Step::ALL.into_iter().rev().map(|step| (name(step), signs.decided_by(step)));
    let outcomes = [("undecided", signs.undecided())].into_iter().chain(decided);
    let parts: Vec<String> =
        outcomes.filter(|&(_, count)| count > 0).map(|(name, count)| format!("{name} {count}")).collect();
    parts.join(", ")
}

fn name(step: Step) -> &'static str {
    match step {
        Step::Doubles => "doubles",
        Step::Balls => "balls",
        Step::Algebra => "algebra",
        Step::Rewriting => "rewriting",
        Step::SeparationBound => "separation bound",
    }
}

fn place(cost: &LineCost) -> String {
    format!("{}:{}", cost.file, cost.line)
}

fn time(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds @ 1.0.. => format!("{seconds:.2} s"),
        seconds => format!("{:.2} ms", seconds * 1e3),
    }
}
