//! The `qgc` command.

mod arguments;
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
use terminal::{Console, Exit, Outcome, fail, write_err, write_out};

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
    let ((sender, receiver), watched, budget) = (mpsc::channel(), context.clone(), context.budget());
    let work = move || {
        let began = Instant::now();
        let budget = if has_many_budgets { Budget::default() } else { context.budget() };
        let exit = budget.run(|| dispatch(command, &context)).err().unwrap_or(Exit::Success);
        _ = printed::flush();
        progress::end();
        profile::report();
        if context.limits.stats {
            write_err(&statistics(began));
        }
        // Ending the process here spares freeing all that the command has built.
        let _open_until_now: mpsc::Sender<()> = sender;
        std::process::exit(exit.code())
    };
    if std::thread::Builder::new().stack_size(workers::STACK_BYTES).spawn(work).is_err() {
        std::process::exit(fail(real::Error::from(Limit::Memory)).code());
    }
    let mut overdue = Duration::ZERO;
    while receiver.recv_timeout(GRACE / 10) == Err(mpsc::RecvTimeoutError::Timeout) {
        if let Some(limit) = budget.run(Budget::check).err().filter(|_| watched.is_watched.load(Ordering::Relaxed)) {
            overdue += GRACE / 10;
            if overdue >= GRACE {
                printed::flush_for_good();
                let exit = fail(real::Error::from(limit));
                profile::report();
                std::process::exit(exit.code());
            }
        }
    }
    // Only a panic closes the channel. This is the status that Rust gives one.
    printed::flush_for_good();
    std::process::exit(101)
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
        Command::Unfold(arguments) => path::unfold(&arguments, context),
        Command::Info { source, json, reading } => {
            summary::info(&source, json, &reading, &mut Console::aside(context.threads))
        }
        Command::Embed(arguments) => embed::embed(&arguments, context),
        Command::Verify { file, reprove } => find::verify(&file, reprove, &Console::aside(context.threads)),
        Command::Show { file, output } => find::show(&file, &output),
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
    let (tally, (built, _)) = (real::tally(), real::census());
    format!(
        "time: {:.4} s\nnodes built: {built}\nsigns past doubles: {} by balls, {} by algebra, {} by the separation bound; at most {} bits\n",
        began.elapsed().as_secs_f64(),
        tally.by_balls,
        tally.by_algebra,
        tally.by_bound,
        tally.highest_precision.max(53),
    )
}
