//! Renaming. The edits are tried out first: every program that they touch is checked before and after, and the rename
//! is refused unless each name still means what it did.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::rc::Rc;

use super::printed_names::place_that_prints;
use crate::check::program::{DefinitionId, Meaning, ModuleId, Program};
use crate::check::{Checker, ReadFile};
use crate::formats::identity::FileIdentity;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::lexer::{Token, lex};
use crate::syntax::source::{FileId, Location, Source, Span};

/// These mean a type wherever one is expected, whatever a program defines.
const BUILT_IN_TYPES: [&str; 5] = ["Int", "Real", "Bool", "Str", "Map"];

/// The places in one file at which to write the new name.
pub(crate) struct FileEdits {
    pub source: Rc<Source>,
    pub spans: BTreeSet<Span>,
}

/// The same for a file in every program that holds it, under any of its names.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum FileKey {
    OnDisk(FileIdentity),
    Named(String),
}

impl FileKey {
    fn of(source: &Source) -> FileKey {
        match &source.path {
            Some(path) => FileKey::OnDisk(FileIdentity::of(path)),
            None => FileKey::Named(source.name.clone()),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    file: FileKey,
    offset: u32,
}

/// The edits that rename what is at `offset` in `document`, or the reason not to. `None` if no name is there.
/// `other_scripts` gives every script that may import a file, and is called only if that could matter.
pub(crate) fn rename(
    checker: &mut Checker,
    (document, offset): (&Source, u32),
    new_name: &str,
    other_scripts: impl FnOnce(&Path) -> Result<Vec<Source>, String>,
    read: ReadFile,
) -> Result<Option<Vec<FileEdits>>, String> {
    let target = inspect(checker, document.clone(), read, |checked| checked.target_at(offset, new_name).transpose())?;
    let Some(mut rename) = target else { return Ok(None) };
    let mut roots = vec![document.clone()];
    if let Some(home) = rename.home.path.as_deref().filter(|_| rename.may_be_exported) {
        roots.extend(other_scripts(home)?);
    }
    let mut affected = Vec::new();
    for root in roots {
        if let Some(before) = inspect(checker, root.clone(), read, |checked| rename.gather(checked))? {
            affected.push((root, before));
        }
    }
    for (root, before) in affected {
        rename.try_out(checker, &root, &before, read)?;
    }
    Ok(Some(rename.edits.into_values().collect()))
}

/// One script with all that it imports.
struct Checked<'a> {
    program: &'a Program,
    root: ModuleId,
    errors: Vec<Diagnostic>,
    /// The files that were added for this script. The standard library's are not among them.
    files: BTreeMap<FileId, FileKey>,
}

/// Why a name cannot be changed from `file` to anything at all, if it cannot.
pub(crate) fn fixed_name(program: &Program, file: FileId, id: DefinitionId) -> Option<String> {
    let definition = &program[id];
    if program.is_standard(definition.at.file) && definition.at.file != file {
        return Some(format!("`{}` belongs to the standard library", definition.name));
    }
    let is_vertex = matches!(definition.meaning, Meaning::Vertex);
    is_vertex.then(|| format!("the vertex name `{}` appears in results and pictures", definition.name))
}

/// Checks a script, looks at the result, and leaves the checker as it was.
fn inspect<T>(checker: &mut Checker, script: Source, read: ReadFile, look: impl FnOnce(&Checked) -> T) -> T {
    let saved = checker.save();
    let first_file = checker.program.sources.0.len();
    let (root, errors) = checker.add(script, None, read);
    let program = &checker.program;
    let added = (first_file..program.sources.0.len()).map(|index| FileId(index as u32));
    let files = added.map(|file| (file, FileKey::of(&program.sources[file]))).collect();
    let seen = look(&Checked { program, root, errors, files });
    checker.roll_back(saved);
    seen
}

/// What a rename must leave as it is. Places are those of the text before the rename.
struct Resolution {
    /// Where each name is defined, by where it is used.
    definitions: BTreeSet<(Place, Place)>,
    /// The definitions in scope at the ends of their files, which importers and `qgc find` can ask for.
    top_level: BTreeSet<Place>,
    errors: BTreeMap<Place, String>,
}

impl Checked<'_> {
    fn place(&self, at: Location) -> Place {
        let standard = || FileKey::Named(self.program.sources[at.file].name.clone());
        Place { file: self.files.get(&at.file).cloned().unwrap_or_else(standard), offset: at.span.start }
    }

    fn describe(&self, at: Location) -> String {
        describe(&self.program.sources[at.file], at.span.start)
    }

    fn references(&self) -> impl Iterator<Item = (Location, DefinitionId)> {
        self.program.references.iter().copied().filter(|(at, _)| self.files.contains_key(&at.file))
    }

    fn target_at(&self, offset: u32, new_name: &str) -> Option<Result<Rename, String>> {
        let program = self.program;
        let file = self.program[self.root].file;
        let touching = self.references().filter(|(at, _)| at.file == file && at.span.touches(offset));
        let id = touching.max_by_key(|(at, _)| at.span.start)?.1;
        let definition = &program[id];
        let is_name = matches!(
            lex(file, new_name, &mut Vec::new())[..],
            [(Token::Name, span)] if span.range() == (0..new_name.len())
        );
        let home = program.sources[definition.at.file].clone();
        Some(match definition.meaning {
            _ if let Some(reason) = fixed_name(program, file, id) => Err(reason),
            _ if !is_name || new_name == "_" => Err(format!("`{new_name}` is not a name")),
            Meaning::Struct(_) | Meaning::Alias if BUILT_IN_TYPES.contains(&new_name) => {
                Err(format!("`{new_name}` is a built-in type"))
            }
            meaning => {
                let is_local = matches!(meaning, Meaning::Variable(x) if !x.is_top_level && !x.is_parameter);
                Ok(Rename {
                    definition: self.place(definition.at),
                    may_be_exported: !is_local && home.text.contains("pub"),
                    home,
                    old_name: definition.name.to_string(),
                    new_name: new_name.into(),
                    edits: BTreeMap::new(),
                    texts: BTreeMap::new(),
                })
            }
        })
    }

    /// `original` takes a place in this program's text to where it was before the rename.
    fn resolution(&self, original: impl Fn(Place) -> Place) -> Resolution {
        let (program, place) = (self.program, |at| original(self.place(at)));
        let modules = program.modules.iter().filter(|module| self.files.contains_key(&module.file));
        let own_names = modules.flat_map(|module| {
            module.scope.values().map(|&id| program[id].at).filter(move |at| at.file == module.file)
        });
        let placed_errors =
            self.errors.iter().filter_map(|error| Some((place(error.place.as_ref()?.at), error.message.clone())));
        Resolution {
            definitions: self.references().map(|(at, id)| (place(at), place(program[id].at))).collect(),
            top_level: own_names.map(place).collect(),
            errors: placed_errors.collect(),
        }
    }

    /// A word among `names` that an error may have kept from being resolved.
    fn unresolved(&self, names: [&str; 2]) -> Option<Location> {
        if self.errors.is_empty() {
            return None;
        }
        let resolved: BTreeSet<Location> = self.references().map(|(at, _)| at).collect();
        let mut words = self.files.keys().flat_map(|&file| {
            let tokens = lex(file, &self.program.sources[file].text, &mut Vec::new());
            tokens.into_iter().filter(|(token, _)| *token == Token::Name).map(move |(_, span)| Location { file, span })
        });
        words.find(|&at| names.contains(&self.program.sources.slice(at)) && !resolved.contains(&at))
    }
}

struct Rename {
    definition: Place,
    /// The file that holds the definition.
    home: Rc<Source>,
    may_be_exported: bool,
    old_name: String,
    new_name: String,
    edits: BTreeMap<FileKey, FileEdits>,
    /// Every file of the programs that hold the definition.
    texts: BTreeMap<FileKey, Rc<Source>>,
}

impl Rename {
    /// Adds the edits that one program needs. `None` if it does not hold the definition.
    fn gather(&mut self, checked: &Checked) -> Result<Option<Resolution>, String> {
        let program = checked.program;
        if !checked.files.values().any(|key| *key == self.definition.file) {
            return Ok(None);
        }
        for (&file, key) in &checked.files {
            let source = &program.sources[file];
            if self.texts.entry(key.clone()).or_insert_with(|| source.clone()).text != source.text {
                return Err(format!("{} is open under two names, with different contents", source.name));
            }
        }
        if let Some(at) = checked.unresolved([&self.old_name, &self.new_name]) {
            let name = program.sources.slice(at);
            let place = checked.describe(at);
            return Err(format!("an error hides what `{name}` means at {place}; mend that first"));
        }
        for (at, id) in checked.references().filter(|&(_, id)| checked.place(program[id].at) == self.definition) {
            if at == program[id].at
                && let Some(printing) = place_that_prints(program, id)
            {
                let name = &self.old_name;
                let place = checked.describe(printing);
                return Err(format!("the name `{name}` may be part of what is printed at {place}"));
            }
            let no_edits = || FileEdits { source: program.sources[at.file].clone(), spans: BTreeSet::new() };
            self.edits.entry(checked.place(at).file).or_insert_with(no_edits).spans.insert(at.span);
        }
        Ok(Some(checked.resolution(|place| place)))
    }

    /// A program can differ only through what its names mean, since a name that could be printed has been refused.
    /// So it is enough that each use keeps its definition, no error appears, and no top-level name is hidden.
    fn try_out(&self, checker: &mut Checker, root: &Source, before: &Resolution, read: ReadFile) -> Result<(), String> {
        let read_edited =
            |path: &Path| self.edited(&FileKey::OnDisk(FileIdentity::of(path))).map_or_else(|| read(path), Ok);
        let text = self.edited(&FileKey::of(root)).unwrap_or_else(|| root.text.to_string());
        let edited_root = Source::new(root.name.clone(), root.path.clone(), &text);
        let shifts = self.shifts();
        let original = |Place { file, offset }| {
            let ends = shifts.get(&file).map_or(&[][..], Vec::as_slice);
            let edits_before = ends.partition_point(|&end| end <= offset);
            let offset = offset as usize + edits_before * self.old_name.len() - edits_before * self.new_name.len();
            Place { file, offset: offset as u32 }
        };
        let after = inspect(checker, edited_root, &read_edited, |checked| checked.resolution(original));

        let new_name = &self.new_name;
        if let Some((place, _)) = before.definitions.symmetric_difference(&after.definitions).next() {
            return Err(format!("`{new_name}` would change what the name at {} means", self.describe(place)));
        }
        if let Some((place, message)) = after.errors.iter().find(|(place, _)| !before.errors.contains_key(place)) {
            return Err(format!("`{new_name}` would cause an error at {}: {message}", self.describe(place)));
        }
        match before.top_level.difference(&after.top_level).next() {
            Some(place) => Err(format!("`{new_name}` would hide what is defined at {}", self.describe(place))),
            None => Ok(()),
        }
    }

    /// For each edited file, the offsets in its new text at which the new names end.
    fn shifts(&self) -> BTreeMap<&FileKey, Vec<u32>> {
        let old_length = self.old_name.len();
        let new_length = self.new_name.len();
        let new_end =
            |(span, count): (&Span, usize)| (span.end as usize + count * new_length - count * old_length) as u32;
        self.edits.iter().map(|(file, edits)| (file, edits.spans.iter().zip(1..).map(new_end).collect())).collect()
    }

    fn edited(&self, file: &FileKey) -> Option<String> {
        let FileEdits { source, spans } = self.edits.get(file)?;
        let mut text = String::new();
        let mut copied = 0;
        for span in spans {
            text.extend([&source.text[copied..span.start as usize], &self.new_name]);
            copied = span.end as usize;
        }
        Some(text + &source.text[copied..])
    }

    fn describe(&self, Place { file, offset }: &Place) -> String {
        self.texts.get(file).map_or_else(|| "another file".into(), |source| describe(source, *offset))
    }
}

fn describe(source: &Source, offset: u32) -> String {
    format!("{}:{}", source.name, source.line_of(offset) + 1)
}
