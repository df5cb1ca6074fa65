//! The REPL. Each input is a module that sees the names of the one before. One that fails is taken back whole.

use std::io::{BufRead, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::console::Console;
use super::line_editor::{LineEditor, is_unfinished};
use super::script::{run_session, show};
use super::terminal::{Exit, Outcome, allows_colour, fail, write_out};
use super::{Context, cost_tables, progress};
use crate::check::Checker;
use crate::check::program::{Meaning, ModuleId, Scope};
use crate::cost;
use crate::engine::Session;
use crate::engine::input::read_source;
use crate::ide::reference;
use crate::real::Cost;
use crate::search::Progress;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::lexer::KEYWORDS;
use crate::syntax::source::Source;
use crate::vm::Value;

const COMMANDS: [(&str, &str, &str); 7] = [
    (":cost", "EXPR", "the costs of a value or of a comparison's signs, or the formulas of a function"),
    (":type", "EXPR", "the type of an expression, without running it"),
    (":digits", "[N]", "show N digits after the point; without N, 20 significant ones"),
    (":doc", "NAME", "the documentation of a name"),
    (":load", "FILE", "run a script, and keep its definitions"),
    (":help", "", "this list"),
    (":quit", "", "leave; so does Ctrl-D"),
];

struct Repl<'a> {
    context: &'a Context,
    session: Session,
    /// The last input that was kept.
    latest: Option<ModuleId>,
    places: Option<u32>,
    inputs: usize,
}

pub(super) fn repl(context: &Context) -> Outcome {
    let mut repl = Repl { context, session: Session::with_every_name(), latest: None, places: None, inputs: 0 };
    if std::io::stdin().is_terminal() { repl.read_typed() } else { repl.read_piped() }
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("qgc");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

impl Repl<'_> {
    fn read_typed(&mut self) -> Outcome {
        let unusable = |error: ReadlineError| fail(Diagnostic::error(format!("cannot use the terminal: {error}")));
        let colour = if allows_colour(&std::io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
        let config =
            Config::builder().auto_add_history(true).color_mode(colour).completion_type(CompletionType::List).build();
        let (mut editor, history) =
            (Editor::<LineEditor, FileHistory>::with_config(config).map_err(unusable)?, history_file());
        history.iter().for_each(|file| _ = editor.load_history(file));
        write_out(concat!("qgc ", env!("CARGO_PKG_VERSION"), ". Type :help for help.\n"))?;
        loop {
            let names = self.scope().keys().map(|name| &**name);
            let mut words: Vec<String> = names
                .chain(KEYWORDS.iter().copied())
                .chain(COMMANDS.map(|command| command.0))
                .map(String::from)
                .collect();
            words.sort();
            let checker = std::mem::replace(&mut self.session.checker, Checker::empty()).into();
            editor.set_helper(Some(LineEditor { words, checker, latest: self.latest }));
            let typed = editor.readline("qg> ");
            if let Some(helper) = editor.helper_mut() {
                std::mem::swap(&mut self.session.checker, helper.checker.get_mut());
            }
            match typed {
                Ok(input) => {
                    history.iter().for_each(|file| _ = editor.append_history(file));
                    self.respond(&input)?;
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(()),
                Err(error) => return Err(unusable(error)),
            }
        }
    }

    fn read_piped(&mut self) -> Outcome {
        let mut input = String::new();
        for line in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
            input += String::from_utf8_lossy(&line).trim_end_matches('\r');
            if is_unfinished(&input) {
                input.push('\n');
            } else {
                self.respond(&std::mem::take(&mut input))?;
            }
        }
        self.respond(&input)
    }

    fn scope(&self) -> &Scope {
        self.latest.map_or(self.session.checker.prelude(), |module| &self.session.checker.program[module].scope)
    }

    /// Fails only to end the session.
    fn respond(&mut self, input: &str) -> Outcome {
        let before = self.session.save();
        let mut console = Console::new(self.context.threads);
        self.context.interrupt.store(false, Ordering::Relaxed);
        progress::show(Progress::of("working"));
        let outcome = self.context.budget().run(|| self.carry_out(input.trim(), &mut console));
        progress::end();
        match outcome {
            Ok(Some(module)) => self.latest = Some(module),
            Err(Exit::Success) => return Err(Exit::Success),
            Ok(None) | Err(_) => self.session.roll_back(before),
        }
        console.flush()
    }

    /// Gives the module to keep, if there is one.
    fn carry_out(&mut self, input: &str, console: &mut Console) -> Outcome<Option<ModuleId>> {
        let (command, argument) = if input.starts_with(':') {
            input.split_once(char::is_whitespace).unwrap_or((input, ""))
        } else {
            ("", input)
        };
        let argument = argument.trim();
        self.inputs += usize::from(!input.is_empty());
        let typed = Source::new(format!("<input {}>", self.inputs), None, argument);
        match command {
            "" if argument.is_empty() => {}
            "" => return self.run(typed, console).map(Some),
            ":cost" | ":type" | ":doc" | ":load" if argument.is_empty() => {
                return Err(fail(Diagnostic::error(format!("`{command}` needs an argument"))));
            }
            ":load" => {
                return self.run(read_source(Path::new(argument.trim_matches('"'))).map_err(fail)?, console).map(Some);
            }
            ":type" => {
                let module = self.check(typed, console)?;
                write_out(&format!(
                    "{}\n",
                    self.session.checker.program.type_of(self.session.checker.program[module].body)
                ))?;
            }
            ":cost" => self.cost(typed, console)?,
            ":doc" => {
                write_out(&reference::entry(&self.session.checker.program, self.scope(), argument).map_err(fail)?)?
            }
            ":digits" if argument.is_empty() => self.places = None,
            ":digits" => {
                self.places = Some(
                    argument
                        .parse()
                        .map_err(|_| fail(Diagnostic::error("`:digits` takes a whole number of places")))?,
                )
            }
            ":help" | ":h" | ":?" => {
                let rows = COMMANDS.map(|(name, argument, meaning)| vec![format!("{name} {argument}"), meaning.into()]);
                write_out(&format!(
                    "Type an expression or a statement. `ans` is the last value, and Ctrl-C stops a computation.\n{}",
                    super::summary::table(&rows)
                ))?;
            }
            ":quit" | ":q" => return Err(Exit::Success),
            _ => {
                return Err(fail(
                    Diagnostic::error(format!("unknown command `{command}`")).hint("`:help` lists the commands"),
                ));
            }
        }
        Ok(None)
    }

    fn check(&mut self, source: Source, console: &mut Console) -> Outcome<ModuleId> {
        self.session.check_line(source, self.latest).map_err(|error| console.stopped(&self.session, error))
    }

    fn run(&mut self, source: Source, console: &mut Console) -> Outcome<ModuleId> {
        let module = self.check(source, console)?;
        let value = run_session(&mut self.session, console)?;
        show(&self.session, &value, self.places, console)?;
        if !matches!(value, Value::Unit) {
            let slot = self.session.checker.name_value_of(module, "ans");
            self.session.machine.set_global(slot, value);
        }
        Ok(module)
    }

    /// A function gets its formulas, and a comparison or a predicate the cost of its signs, without being run.
    /// Any other value is computed and measured.
    fn cost(&mut self, source: Source, console: &mut Console) -> Outcome {
        let meaning = self.scope().get(&*source.text).map(|&id| self.session.checker.program[id].meaning);
        let given = self.session.computed_numbers();
        let module = self.check(source, console)?;
        let program = &self.session.checker.program;
        if let Some(Meaning::Function(function)) = meaning {
            return write_out(&cost_tables::function_alone(
                program,
                &mut cost::analyze(program, module, &given),
                function,
            ));
        }
        if !program.holds_reals(&program[program[module].body].ty)
            && let Some(signs) = cost_tables::signs_alone(program, &mut cost::analyze(program, module, &given))
        {
            return write_out(&signs);
        }
        let cost = Cost::of(run_session(&mut self.session, console)?.reals());
        console.flush().and_then(|()| write_out(&format!("{cost}\n")))
    }
}
