//! The `qgc` command. The main thread reads the arguments and then only watches the clock, while a thread with a large
//! stack does the work under a budget. A command opens its source and asks its question through `engine/`; this folder
//! words the answer or the error, and chooses the exit status.
//!
//! - `arguments.rs` is the command line, and its help.
//! - `script.rs` has `run`, `eval`, `check` and `fmt`, and `profile.rs` the report of `run --profile`.
//! - `repl.rs` is the REPL, and `line_editor.rs` its completion and colours.
//! - `costs.rs` has `cost`, and `cost_tables.rs` its text.
//! - `find.rs`, `path.rs`, `unfold.rs` and `embed.rs` have the commands that ask about a surface, and `answering.rs`
//!   the steps that they share.
//! - `results.rs` has `verify` and `show`.
//! - `summary.rs` puts surfaces and curves in words, and has `info`.
//! - `console.rs` takes a running script's words, and `printed.rs` gathers them for a pipe.
//! - `terminal.rs` writes results and diagnostics, and `progress.rs` the line that says what is going on.

mod answering;
mod arguments;
mod console;
mod cost_tables;
mod costs;
mod embed;
mod find;
mod line_editor;
mod path;
mod printed;
mod profile;
mod progress;
mod repl;
mod results;
mod script;
mod summary;
mod terminal;
mod unfold;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};

use crate::real::{self, Budget, Limit};
use crate::search::{Effort, Progress, workers};
use arguments::{Arguments, Command, Limits};
use console::Console;
use terminal::{Exit, Outcome, fail, write_err, write_out};

/// How long work may go on after its budget is spent. One operation on huge integers cannot be stopped from inside.
const GRACE: Duration = Duration::from_millis(1500);

/// What every command is given.
#[derive(Clone)]
struct Context {
    limits: Limits,
    threads: usize,
    interrupt: Arc<AtomicBool>,
    /// Whether the process is to end if the command overruns its budget.
    is_watched: Arc<AtomicBool>,
}

impl Context {
    /// A budget whose time starts now.
    fn budget(&self) -> Budget {
        self.limits.timeout.into_iter().fold(Budget::default().interrupt(self.interrupt.clone()), Budget::timeout)
    }

    fn stop_watchdog(&self) {
        self.is_watched.store(false, Ordering::Relaxed);
    }
}

/// Runs the `qgc` command with the process's arguments, and ends the process.
pub fn main() -> ! {
    run(std::env::args_os().collect())
}

/// The same with these words, of which the first is the command's name.
pub fn run(words: Vec<OsString>) -> ! {
    let Arguments { command, limits } = Arguments::parse_from(&words);
    let command = command.unwrap_or(Command::Repl);
    let has_many_budgets = matches!(&command, Command::Repl | Command::Lsp { .. })
        || matches!(&command, Command::Find(find) if find.sources.len() > 1);
    let threads = limits.threads.map_or_else(|| Effort::default().threads, usize::from);
    let context =
        Context { limits, threads, interrupt: Arc::default(), is_watched: Arc::new((!has_many_budgets).into()) };
    if !matches!(command, Command::Lsp { .. }) {
        let interrupt = context.interrupt.clone();
        _ = ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed));
    }
    if waits_for_nobody(&command, &words) {
        progress::enable();
    }
    if !matches!(command, Command::Repl) {
        progress::show(Progress::of("working"));
    }

    let (sender, receiver) = mpsc::channel();
    let worker_context = context.clone();
    let budget = context.budget();
    let work = move || {
        let _open_until_the_end: mpsc::Sender<()> = sender;
        let exit = carry_out(command, &worker_context, has_many_budgets);
        // Ending the process here spares freeing all that the command has built.
        std::process::exit(exit.code())
    };
    if std::thread::Builder::new().stack_size(workers::STACK_BYTES).spawn(work).is_err() {
        std::process::exit(fail(real::Error::from(Limit::Memory)).code());
    }
    watch(&receiver, &budget, &context)
}

/// A command that has many budgets, one for each source or line, sets them itself.
fn carry_out(command: Command, context: &Context, has_many_budgets: bool) -> Exit {
    let began = Instant::now();
    let budget = if has_many_budgets { Budget::default() } else { context.budget() };
    let exit = budget.run(|| dispatch(command, context)).err().unwrap_or(Exit::Success);
    _ = printed::flush();
    progress::end();
    profile::report();
    if context.limits.stats {
        write_err(&statistics(began));
    }
    exit
}

/// Ends the process if the work overruns its budget. Nothing is ever sent to `worker`, and only a panic closes it.
fn watch(worker: &mpsc::Receiver<()>, budget: &Budget, context: &Context) -> ! {
    const TICK: Duration = Duration::from_millis(150);
    /// The status that Rust gives a panic.
    const PANICKED: i32 = 101;

    let mut overdue = Duration::ZERO;
    while worker.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
        if let Err(limit) = budget.run(Budget::check)
            && context.is_watched.load(Ordering::Relaxed)
        {
            overdue += TICK;
            if overdue >= GRACE {
                printed::flush_for_good();
                let exit = fail(real::Error::from(limit));
                profile::report();
                std::process::exit(exit.code());
            }
        }
    }
    printed::flush_for_good();
    std::process::exit(PANICKED)
}

/// Whether a silence means work. A command that reads what someone is typing must not draw over it.
fn waits_for_nobody(command: &Command, words: &[OsString]) -> bool {
    let reads_keyboard = std::io::stdin().is_terminal() && words.iter().any(|word| word == "-");
    !reads_keyboard && !matches!(command, Command::Lsp { .. } | Command::Fmt { .. })
}

fn dispatch(command: Command, context: &Context) -> Outcome {
    match command {
        Command::Run { file, profile, arguments } => {
            script::run(&file, profile, &mut Console::new(context.threads).with_arguments(arguments))
        }
        Command::Eval { expression, digits, explain } => {
            script::eval(&expression, digits, explain, &mut Console::new(context.threads))
        }
        Command::Repl => repl::repl(context),
        Command::Check { files } => script::each_file(&files, script::check),
        Command::Fmt { check, files } if files.is_empty() => script::format("-".as_ref(), check),
        Command::Fmt { check, files } => script::each_file(&files, |file| script::format(file, check)),
        Command::Cost(arguments) => costs::cost(&arguments, context.limits.stats),
        Command::Find(arguments) => find::find(&arguments, context),
        Command::Path(arguments) => path::path(&arguments, context),
        Command::Unfold(arguments) => unfold::unfold(&arguments, context),
        Command::Info { source, json, reading } => {
            summary::info(&source, json, &reading, &mut Console::aside(context.threads))
        }
        Command::Embed(arguments) => embed::embed(&arguments, context),
        Command::Verify { file, reprove } => results::verify(&file, reprove, &Console::aside(context.threads)),
        Command::Show { file, output } => results::show(&file, &output),
        Command::Lsp { .. } => crate::lsp::serve().then_some(()).ok_or(Exit::Wrong),
        Command::Doc { name } => {
            let checker = crate::check::Checker::with_every_name();
            match name {
                Some(name) => {
                    write_out(&crate::ide::reference::entry(&checker.program, checker.prelude(), &name).map_err(fail)?)
                }
                None => write_out(&crate::ide::reference::standard_library(&checker.program)),
            }
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "qgc", &mut script);
            write_out(&String::from_utf8_lossy(&script))
        }
    }
}

fn statistics(began: Instant) -> String {
    let tally = real::tally();
    let (built, _) = real::census();
    format!(
        "time: {:.4} s\nnodes built: {built}\nsigns past doubles: {} by balls, {} by algebra, {} by the separation bound; at most {} bits\n",
        began.elapsed().as_secs_f64(),
        tally.by_balls,
        tally.by_algebra,
        tally.by_bound,
        tally.highest_precision.max(53),
    )
}
