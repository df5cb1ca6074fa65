//! Source files and places in them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The standard library states costs in comments that begin so, between a doc comment and its declaration.
const COST_STATEMENT: &str = "# cost:";

/// A range of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn empty(at: u32) -> Span {
        Span { start: at, end: at }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(self) -> u32 {
        self.end - self.start
    }

    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// A cursor just after the last character counts as inside.
    pub fn touches(self, offset: u32) -> bool {
        self.start <= offset && offset <= self.end
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Location {
    pub file: FileId,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct Source {
    /// What diagnostics call it.
    pub name: String,
    /// Where it lies, unless it is embedded or typed.
    pub path: Option<PathBuf>,
    pub text: Rc<str>,
    /// The offset of each line, beginning with 0.
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, path: Option<PathBuf>, text: &str) -> Source {
        let bytes = text.as_bytes();
        let ends_line = |at: &usize| bytes[*at] == b'\n' || bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let line_starts =
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at as u32 + 1)).collect();
        Source { name: name.into(), path, text: text.into(), line_starts }
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The line that holds `offset`, from 0.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// A line without its line end. Past the last line, the end of the text.
    pub fn line(&self, line: usize) -> Span {
        let bound = |line: usize| self.line_starts.get(line).map_or(self.text.len(), |&start| start as usize);
        let start = bound(line);
        Span::new(start..start + self.text[start..bound(line + 1)].trim_end_matches(['\r', '\n']).len())
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line_of(offset);
        (line + 1, self.slice(Span { start: self.line_starts[line], end: offset }).chars().count() + 1)
    }

    /// The lines before the one that holds `offset`, nearest first and without their indentation.
    fn lines_above(&self, offset: u32) -> impl Iterator<Item = &str> {
        (0..self.line_of(offset)).rev().map(|line| self.slice(self.line(line)).trim_start())
    }

    /// The `##` comment just above the line that holds `offset`.
    pub fn doc_above(&self, offset: u32) -> String {
        let above = self.lines_above(offset);
        let above = above.skip_while(|line| line.starts_with(COST_STATEMENT));
        let mut lines: Vec<&str> = above.map_while(|line| line.strip_prefix("##")).collect();
        lines.reverse();
        lines.iter().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect::<Vec<_>>().join("\n")
    }

    /// The text of the `# cost:` lines just above the line that holds `offset`. It is empty if there are none.
    pub fn cost_statement_above(&self, offset: u32) -> String {
        let above = self.lines_above(offset);
        let mut lines: Vec<&str> = above.map_while(|line| line.strip_prefix(COST_STATEMENT)).collect();
        lines.reverse();
        lines.join("\n")
    }

    /// Where the paths that are written in it start.
    pub fn folder(&self) -> &Path {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    /// The file that `import` means by `written` here, unless that names a standard module.
    pub fn imported_path(&self, written: &str) -> PathBuf {
        let mut file = self.folder().join(written);
        if file.extension().is_none() {
            file.set_extension("qg");
        }
        file
    }
}

/// The files of one program.
#[derive(Default)]
pub(crate) struct Sources(pub Vec<Rc<Source>>);

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        self.0.push(Rc::new(source));
        FileId(self.0.len() as u32 - 1)
    }

    pub fn slice(&self, at: Location) -> &str {
        self[at.file].slice(at.span)
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = Rc<Source>;
    fn index(&self, file: FileId) -> &Rc<Source> {
        &self.0[file.0 as usize]
    }
}
