//! The one record in which terminal and editor are told what is wrong.

use super::source::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Warning,
    /// The program or its input is wrong.
    Error,
    /// A limit was reached, so nothing is known.
    Undecided,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub at: Location,
    pub text: String,
}

/// An edit that mends the fault.
#[derive(Clone, Debug)]
pub(crate) struct Fix {
    pub title: String,
    pub at: Location,
    pub replacement: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub severity: Severity,
    /// The name by which a warning is silenced.
    pub code: Option<&'static str>,
    /// Brief and in lower case. Advice goes in the hint.
    pub message: String,
    pub place: Option<Label>,
    pub related: Vec<Label>,
    /// The calls that led here, innermost first.
    pub trace: Vec<Label>,
    pub hint: Option<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Details {
            severity,
            code: None,
            message: message.into(),
            place: None,
            related: Vec::new(),
            trace: Vec::new(),
            hint: None,
            fixes: Vec::new(),
        }))
    }

    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    /// Each line of a hint is a hint of its own, unless it is indented under one.
    pub fn help_lines(&self) -> impl Iterator<Item = String> {
        let help = |line: &str| if line.starts_with(' ') { format!("    {line}") } else { format!("  help: {line}") };
        self.hint.iter().flat_map(|hint| hint.lines()).map(help)
    }

    pub fn at(self, at: Location) -> Diagnostic {
        self.labelled(at, "")
    }

    /// The first label is the diagnostic's place; later ones are related places.
    pub fn labelled(mut self, at: Location, text: impl Into<String>) -> Diagnostic {
        let label = Label { at, text: text.into() };
        match self.place {
            None => self.place = Some(label),
            Some(_) => self.related.push(label),
        }
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.0.hint = Some(hint.into());
        self
    }

    pub fn fix(mut self, title: impl Into<String>, at: Location, replacement: impl Into<String>) -> Diagnostic {
        self.fixes.push(Fix { title: title.into(), at, replacement: replacement.into() });
        self
    }

    /// Offers the candidate nearest in spelling to the name `wrong` at `at`, if one is near.
    pub fn suggest<'a>(self, wrong: &str, at: Location, candidates: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match nearest(wrong, candidates) {
            Some(name) => self.hint(format!("did you mean `{name}`?")).fix(format!("Change to `{name}`"), at, name),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity != Severity::Warning
    }
}

/// The candidate with the fewest edits from `wrong`, ignoring case, if that is at most one for every three characters.
pub(crate) fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = wrong.chars().count() / 3;
    let wrong = wrong.to_lowercase();
    let near_in_length = candidates.into_iter().filter(|name| name.len().abs_diff(wrong.len()) <= 3 && name.len() < 64);
    let scored = near_in_length.map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name));
    scored.filter(|&(distance, _)| distance <= allowed).min().map(|(_, name)| name)
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;
    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}
