//! Standard output for results, and standard error for diagnostics, notes and progress.

use std::io::{IsTerminal, Write};
use std::sync::{Arc, LazyLock};

use ariadne::{CharSet, Color, Config, IndexType, Label, Report, ReportKind};

use super::{printed, progress};
use crate::engine::{self, Session};
use crate::search::Effort;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::syntax::source::{Location, Sources, Span};
use crate::vm::Host;

/// Longer lines are not quoted whole.
const MAX_QUOTED_LINE: u32 = 400;
const MAX_QUOTED_LINES: usize = 6;

/// How a command ends. Of several, the last in this order counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    Success,
    Undecided,
    Wrong,
    Usage,
}

impl Exit {
    pub fn code(self) -> i32 {
        [0, 3, 1, 2][self as usize]
    }

    pub fn of(diagnostic: &Diagnostic) -> Exit {
        match diagnostic.severity {
            Severity::Warning => Exit::Success,
            Severity::Error => Exit::Wrong,
            Severity::Undecided => Exit::Undecided,
        }
    }
}

/// What a command gives back. An error has already been reported.
pub(super) type Outcome<T = ()> = Result<T, Exit>;

pub(super) fn allows_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var("TERM").as_deref() != Ok("dumb")
}

static COLOUR: LazyLock<bool> = LazyLock::new(|| allows_colour(&std::io::stderr()));

/// Writes a result. A reader that has gone away ends the command quietly.
pub(super) fn write_out(text: &str) -> Outcome {
    let write = || {
        let mut out = std::io::stdout().lock();
        out.write_all(text.as_bytes()).and_then(|()| out.flush())
    };
    match progress::aside(write) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Err(Exit::Success),
        Err(error) => {
            Err(fail(Diagnostic::error(format!("cannot write the output: {}", crate::formats::explain(&error)))))
        }
    }
}

pub(super) fn write_err(text: &str) {
    _ = progress::aside(|| std::io::stderr().write_all(text.as_bytes()));
}

/// Reports a diagnostic that has no place in a script.
pub(super) fn fail(diagnostic: impl Into<Diagnostic>) -> Exit {
    report(&Sources::default(), &[diagnostic.into()])
}

pub(super) fn report(sources: &Sources, diagnostics: &[Diagnostic]) -> Exit {
    diagnostics.iter().for_each(|diagnostic| write_err(&render(sources, diagnostic)));
    diagnostics.iter().map(Exit::of).max().unwrap_or(Exit::Success)
}

pub(super) fn place(sources: &Sources, at: Location) -> String {
    let (line, column) = sources[at.file].position(at.span.start);
    format!("{}:{line}:{column}", sources[at.file].name)
}

pub(super) fn render(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let (word, colour) = if diagnostic.is_error() { ("error", Color::Red) } else { ("warning", Color::Yellow) };
    let heading = diagnostic.code.map_or_else(|| word.into(), |code| format!("{word}[{code}]"));
    let labels: Vec<_> = diagnostic.place.iter().chain(&diagnostic.related).collect();
    let lines = |at: Location| sources[at.file].line_of(at.span.start)..sources[at.file].line_of(at.span.end) + 1;
    let is_quotable = |at: Location| {
        lines(at).take(MAX_QUOTED_LINES).all(|line| sources[at.file].line(line).len() <= MAX_QUOTED_LINE)
    };
    let mut text = String::new();
    if labels.is_empty() || !labels.iter().all(|label| is_quotable(label.at)) {
        text += &format!("{}: {}\n", ariadne::Fmt::fg(&heading, COLOUR.then_some(colour)), diagnostic.message);
        for label in labels {
            let excerpt: String = sources.slice(label.at).chars().take_while(|c| !c.is_control()).take(60).collect();
            text += format!("  at {}: `{excerpt}` {}", place(sources, label.at), label.text).trim_end();
            text += "\n";
        }
    } else {
        let span = |at: Location| {
            let source = &sources[at.file];
            let cut = if lines(at).len() > MAX_QUOTED_LINES {
                Span { end: source.line(lines(at).start).end, ..at.span }
            } else {
                at.span
            };
            // ariadne underlines nothing for an empty span, so the character before stands in.
            let before = source.text[..cut.start as usize]
                .chars()
                .next_back()
                .filter(|_| cut.len() == 0)
                .map_or(0, char::len_utf8);
            (source.name.clone(), cut.start as usize - before..cut.end as usize)
        };
        let config =
            Config::default().with_index_type(IndexType::Byte).with_color(*COLOUR).with_char_set(CharSet::Unicode);
        let mut report = Report::build(ReportKind::Custom(&heading, colour), span(labels[0].at))
            .with_config(config)
            .with_message(&diagnostic.message);
        for (index, label) in labels.iter().enumerate() {
            let text = if label.text.is_empty() { "here" } else { &label.text };
            report.add_label(Label::new(span(label.at)).with_message(text).with_color(if index == 0 {
                colour
            } else {
                Color::Blue
            }));
        }
        let files =
            labels.iter().map(|label| &sources[label.at.file]).map(|source| (source.name.clone(), source.text.clone()));
        let mut bytes = Vec::new();
        _ = report.finish().write(ariadne::sources(files), &mut bytes);
        let drawn = String::from_utf8_lossy(&bytes);
        // ariadne colours a custom heading even when told not to.
        let plain = drawn
            .split_once('\n')
            .filter(|_| !*COLOUR)
            .map(|(_, rest)| format!("{heading}: {}\n{rest}", diagnostic.message.lines().next().unwrap_or("")));
        plain.as_deref().unwrap_or(&drawn).lines().for_each(|line| text.extend([line.trim_end(), "\n"]));
    }
    diagnostic.trace.iter().for_each(|call| text += &format!("  {} at {}\n", call.text, place(sources, call.at)));
    text.extend(diagnostic.help_lines().map(|line| line + "\n"));
    text
}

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
