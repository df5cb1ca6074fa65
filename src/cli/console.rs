//! The host of a running program: where its printed lines, notes and progress go.

use std::io::IsTerminal;
use std::sync::Arc;

use super::terminal::{Exit, Outcome, render, write_err, write_out};
use super::{printed, progress};
use crate::engine::{self, Session};
use crate::search::Effort;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Sources;
use crate::vm::Host;

/// Where a running program's words go.
pub(super) struct Console {
    /// Whether printed lines are gathered and written together, as they are unless a terminal shows them.
    gathers_lines: bool,
    /// What would go to standard error, if it is held back so that several sources do not mix.
    held: Option<String>,
    /// Whether `print` is a note too, because standard output is for something else.
    prints_aside: bool,
    closed: Option<Exit>,
    threads: usize,
    /// What the script was given on the command line.
    arguments: Vec<String>,
}

impl Console {
    pub fn new(threads: usize) -> Console {
        let gathers_lines = !std::io::stdout().is_terminal();
        Console { gathers_lines, held: None, prints_aside: false, closed: None, threads, arguments: Vec::new() }
    }

    pub fn with_arguments(self, arguments: Vec<String>) -> Console {
        Console { arguments, ..self }
    }

    /// A console for a command whose own results go to standard output.
    pub fn aside(threads: usize) -> Console {
        Console { prints_aside: true, ..Console::new(threads) }
    }

    /// A console that writes nothing until [`Console::into_held`].
    pub fn held() -> Console {
        Console { held: Some(String::new()), ..Console::aside(1) }
    }

    pub fn into_held(self) -> String {
        self.held.unwrap_or_default()
    }

    pub fn flush(&mut self) -> Outcome {
        self.closed.map_or_else(printed::flush, Err)
    }

    pub fn say(&mut self, text: &str) {
        self.closed = self.flush().err();
        match &mut self.held {
            Some(held) => *held += text,
            None => write_err(text),
        }
    }

    pub fn report(&mut self, sources: &Sources, diagnostics: &[Diagnostic]) -> Exit {
        diagnostics.iter().for_each(|diagnostic| self.say(&render(sources, diagnostic)));
        diagnostics.iter().map(Exit::of).max().unwrap_or(Exit::Success)
    }

    pub fn fail(&mut self, diagnostic: impl Into<Diagnostic>) -> Exit {
        self.report(&Sources::default(), &[diagnostic.into()])
    }

    pub fn stopped(&mut self, session: &Session, error: impl Into<engine::Error>) -> Exit {
        match error.into() {
            engine::Error::Diagnostics(diagnostics) => self.report(&session.checker.program.sources, &diagnostics),
            engine::Error::OutputClosed => self.closed.unwrap_or(Exit::Success),
        }
    }
}

impl Host for Console {
    fn print(&mut self, line: &str) -> bool {
        if self.prints_aside {
            self.say(&format!("{line}\n"));
        } else if self.gathers_lines {
            self.closed = printed::line(line).err();
        } else {
            self.closed = write_out(&format!("{line}\n")).err();
        }
        self.closed.is_none()
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn note(&mut self, note: &str) {
        self.say(&format!("note: {note}\n"));
    }

    fn effort(&self) -> Effort {
        // Sources that are worked on side by side are counted as a whole.
        let progress = if self.held.is_some() { drop } else { progress::show };
        Effort { threads: self.threads, progress: Arc::new(progress) }
    }
}
