//! Standard output for results, and standard error for diagnostics, notes and progress.

use std::io::{IsTerminal, Write};
use std::ops::Range;
use std::sync::LazyLock;

use ariadne::{CharSet, Color, Config, IndexType, Report, ReportKind};

use super::progress;
use crate::syntax::diagnostic::{Diagnostic, Label, Severity};
use crate::syntax::source::{Location, Sources};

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
        match self {
            Exit::Success => 0,
            Exit::Wrong => 1,
            Exit::Usage => 2,
            Exit::Undecided => 3,
        }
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
            Err(fail(Diagnostic::error(format!("cannot write the output: {}", crate::formats::io_reason(&error)))))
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

/// The message with its source lines drawn by ariadne, or only named if they are too long, then the calls and the hints.
pub(super) fn render(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let (word, colour) = if diagnostic.is_error() { ("error", Color::Red) } else { ("warning", Color::Yellow) };
    let heading = diagnostic.code.map_or_else(|| word.into(), |code| format!("{word}[{code}]"));
    let labels: Vec<&Label> = diagnostic.place.iter().chain(&diagnostic.related).collect();
    let mut text = if !labels.is_empty() && labels.iter().all(|label| is_quotable(sources, label.at)) {
        draw(sources, &heading, colour, &diagnostic.message, &labels)
    } else {
        let heading = ariadne::Fmt::fg(&heading, COLOUR.then_some(colour));
        let places: String = labels.iter().map(|label| name_place(sources, label)).collect();
        format!("{heading}: {}\n{places}", diagnostic.message)
    };
    for call in &diagnostic.trace {
        text += &format!("  {} at {}\n", call.text, place(sources, call.at));
    }
    text.extend(diagnostic.help_lines().map(|line| line + "\n"));
    text
}

fn lines_of(sources: &Sources, at: Location) -> Range<usize> {
    sources[at.file].line_of(at.span.start)..sources[at.file].line_of(at.span.end) + 1
}

fn is_quotable(sources: &Sources, at: Location) -> bool {
    lines_of(sources, at).take(MAX_QUOTED_LINES).all(|line| sources[at.file].line(line).len() <= MAX_QUOTED_LINE)
}

fn name_place(sources: &Sources, label: &Label) -> String {
    let excerpt: String = sources.slice(label.at).chars().take_while(|c| !c.is_control()).take(60).collect();
    format!("  at {}: `{excerpt}` {}", place(sources, label.at), label.text).trim_end().to_owned() + "\n"
}

/// The file's name and the bytes to underline in it: only the first line of a long stretch.
fn underlined(sources: &Sources, at: Location) -> (String, Range<usize>) {
    let source = &sources[at.file];
    let lines = lines_of(sources, at);
    let start = at.span.start as usize;
    let end = if lines.len() > MAX_QUOTED_LINES { source.line(lines.start).end } else { at.span.end } as usize;
    // ariadne underlines nothing for an empty span, so the character before stands in.
    let stand_in = source.text[..start].chars().next_back().filter(|_| start == end);
    (source.name.clone(), start - stand_in.map_or(0, char::len_utf8)..end)
}

fn draw(sources: &Sources, heading: &str, colour: Color, message: &str, labels: &[&Label]) -> String {
    let config = Config::default().with_index_type(IndexType::Byte).with_color(*COLOUR).with_char_set(CharSet::Unicode);
    let mut report = Report::build(ReportKind::Custom(heading, colour), underlined(sources, labels[0].at))
        .with_config(config)
        .with_message(message);
    for (index, label) in labels.iter().enumerate() {
        let text = if label.text.is_empty() { "here" } else { &label.text };
        let colour = if index == 0 { colour } else { Color::Blue };
        report.add_label(ariadne::Label::new(underlined(sources, label.at)).with_message(text).with_color(colour));
    }

    let files = labels.iter().map(|label| &sources[label.at.file]);
    let mut bytes = Vec::new();
    _ = report.finish().write(ariadne::sources(files.map(|file| (file.name.clone(), file.text.clone()))), &mut bytes);
    let drawn = String::from_utf8_lossy(&bytes);

    // ariadne colours a custom heading even when told not to.
    let drawn = match drawn.split_once('\n') {
        Some((_, rest)) if !*COLOUR => format!("{heading}: {}\n{rest}", message.lines().next().unwrap_or("")),
        _ => drawn.into_owned(),
    };
    drawn.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}
