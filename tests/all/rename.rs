//! A rename leaves every program in the workspace printing what it did, or is refused.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::editor::{Editor, at};
use crate::support::{Desk, items};

/// Clients differ in what they percent-encode. This one encodes brackets, which the server's own URIs do not.
const FOLDER: &str = "Project (copy)";

fn uri(path: &Path) -> String {
    Url::from_file_path(path).unwrap().as_str().replace('(', "%28").replace(')', "%29")
}

struct Project {
    editor: Editor,
}

/// The new text of each file that a rename edits.
type Edited = BTreeMap<PathBuf, String>;

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        let desk = Desk::new();
        files.iter().for_each(|(name, text)| desk.write(&format!("{FOLDER}/{name}"), text));
        let workspace = uri(&desk.path(FOLDER));
        Project { editor: Editor::start(desk, Some(&workspace)) }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.editor.desk.path(FOLDER).join(name)
    }

    fn open(&mut self, name: &str) {
        self.editor.show(&uri(&self.path(name)), &std::fs::read_to_string(self.path(name)).unwrap());
    }

    /// The server's edits by URI, for the name at a byte offset of an ASCII file, or its reason to refuse.
    fn request(&mut self, name: &str, offset: usize, new_name: &str) -> Result<Value, String> {
        self.open(name);
        let before = &std::fs::read_to_string(self.path(name)).unwrap()[..offset];
        let position = at(before.matches('\n').count() as u32, before.rsplit('\n').next().unwrap().len() as u32);
        let params = json!({ "textDocument": { "uri": self.editor.uri }, "position": position, "newName": new_name });
        let reply = self.editor.call("textDocument/rename", params);
        reply["error"]["message"].as_str().map_or(Ok(reply["result"]["changes"].clone()), |reason| Err(reason.into()))
    }

    fn rename_at(&mut self, name: &str, offset: usize, new_name: &str) -> Result<Edited, String> {
        let (changes, mut edited) = (self.request(name, offset, new_name)?, Edited::new());
        for (uri, edits) in changes.as_object().into_iter().flatten() {
            let path = Url::parse(uri).unwrap().to_file_path().unwrap().canonicalize().unwrap();
            let text = std::fs::read_to_string(&path).unwrap();
            let mut lines: Vec<String> = text.split_inclusive('\n').map(String::from).collect();
            for edit in items(edits).iter().rev() {
                let part = |end: &str, part: &str| edit["range"][end][part].as_u64().unwrap() as usize;
                lines[part("start", "line")]
                    .replace_range(part("start", "character")..part("end", "character"), new_name);
            }
            assert!(edited.insert(path, lines.concat()).is_none(), "a file is edited twice: {changes}");
        }
        Ok(edited)
    }

    /// Renames at the first place in a file that reads `marker`.
    fn rename(&mut self, name: &str, marker: &str, new_name: &str) -> Result<Edited, String> {
        let offset = std::fs::read_to_string(self.path(name)).unwrap().find(marker).unwrap();
        self.rename_at(name, offset, new_name)
    }
}

const LIBRARY: &str = "\
pub struct Size { width: Int, depth: Int = 2 }
pub struct Tag { label: Str }
pub struct Tool { apply: fn(Int) -> Int }
pub type Pair = (Int, Int)
pub let unit = 3
pub fn area(size: Size, scale: Int = 1) -> Int { size.width * size.depth * scale * unit }
pub fn twice(n: Int) -> Int { 2 * n }
pub fn describe<T>(item: T) -> Str { \"<{item}>\" }
fn hidden(a: Int, b: Int) -> Int { a - b }
pub fn gap(pair: Pair) -> Int { hidden(b: pair.0, a: pair.1) }
";

const MAIN: &str = "\
import \"../all.qg\"
import \"../other.qg\" as extra
let size = Size(width: 4)
var total = size.area(scale: 2) + abs(-4)
for step in 0..3 {
  let part = |n: Int| n + step + unit
  total += part(extra.thrice(step))
}
let pair: Pair = (1, 5)
let tool = Tool(apply: |n| n + 1)
if let last = [k * total for k in 0..3].map(|v| v + size.depth)[2..3].reversed().map(|v| [v: 1].get(v))[0] { print(last) }
print(\"{total} and {gap(pair)}\", describe([Tag(\"t\")]), tool.apply(1), twice, max(1, 2))
";

const FILES: [(&str, &str); 5] = [
    ("lib.qg", LIBRARY),
    ("other.qg", "pub fn thrice(n: Int) -> Int { 3 * n }\n"),
    ("all.qg", "pub import \"lib.qg\"\n"),
    ("sub/main.qg", MAIN),
    (
        "closed.qg",
        "import \"lib\"\r\nimport \"other\"\r\nlet n = 7\r\nprint(area(Size(n, depth: unit)), thrice(n), min(n, 1))\r\n",
    ),
];

#[test]
fn a_random_rename_changes_no_output_or_is_refused() {
    let words = |text: &'static str| {
        let all = text.split(|c: char| !c.is_alphanumeric()).filter(|word| word.starts_with(char::is_alphabetic));
        all.map(move |word| (word.as_ptr() as usize - text.as_ptr() as usize, word)).collect::<Vec<_>>()
    };
    let outputs = |desk: &Desk| ["sub/main.qg", "closed.qg"].map(|name| desk.run(&format!("run {name}")).succeeds());
    let copy_with = |project: &Project, edited: &Edited| {
        let desk = Desk::new();
        for (name, text) in FILES {
            desk.write(name, edited.get(&project.path(name).canonicalize().unwrap()).map_or(text, String::as_str));
        }
        desk
    };
    let mut project = Project::new(&FILES);
    let expected = outputs(&copy_with(&project, &Edited::new()));
    let taken: Vec<&str> = FILES.iter().flat_map(|(_, text)| words(text)).map(|(_, word)| word).collect();
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (name, text) = FILES[[0, 0, 1, 3, 3][rng.usize(..5)]];
        let (offset, old_name) = rng.choice(words(text)).unwrap();
        let new_name = if rng.u8(..5) == 0 { "quite_new" } else { taken[rng.usize(..taken.len())] };
        match project.rename_at(name, offset, new_name) {
            Ok(edited) if edited.is_empty() => {}
            Ok(edited) => {
                assert_eq!(outputs(&copy_with(&project, &edited)), expected, "{old_name} to {new_name} in {name}");
                accepted += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(accepted > 80 && refused > 40, "{accepted} accepted, {refused} refused");
}

#[test]
fn harmless_renames_reach_every_importer() {
    let mut project = Project::new(&FILES);
    for (marker, files) in
        [("area", 3), ("Size", 3), ("depth", 3), ("scale", 2), ("unit", 3), ("Pair", 2), ("hidden", 1)]
    {
        assert_eq!(project.rename("lib.qg", marker, "fresh").unwrap().len(), files, "{marker}");
    }
    assert_eq!(project.rename("sub/main.qg", "extra", "fresh").unwrap().len(), 1);
}

#[test]
fn a_refusal_says_why_and_where() {
    let mut project = Project::new(&FILES);
    for (marker, new_name, reason) in [
        ("area", "abs", "main.qg:4"),
        ("twice", "double", "printed at"),
        ("gap", "thrice", "closed.qg"),
        ("Size", "Int", "built-in type"),
        ("scale", "size", "lib.qg:6"),
        ("label", "text", "lib.qg:8"),
        ("Tag", "Note", "printed at"),
        ("area", "let", "not a name"),
    ] {
        let refusal = project.rename("lib.qg", marker, new_name).unwrap_err();
        assert!(refusal.contains(reason), "{marker}: {refusal}");
    }
    let declared =
        "polyhedron p {\n  face a b c\n  face a c b\n  edge a b = 3\n  edge b c = 4\n  edge c a = 5\n}\nlet n = 1\n";
    let mut project = Project::new(&[("p.qg", declared)]);
    assert!(project.rename("p.qg", "b c", "top").unwrap_err().contains("vertex name"));
    assert!(project.rename("p.qg", "n = 1", "p").unwrap_err().contains("would hide"));
}

#[test]
fn an_error_stops_a_rename_only_if_it_may_hide_a_use() {
    let broken = "import \"lib.qg\"\nprint(twice(1))\nprint(unknown.width)\nlet x = (";
    let mut project = Project::new(&[("lib.qg", LIBRARY), ("broken.qg", broken)]);
    assert_eq!(project.rename("lib.qg", "twice", "double").unwrap().len(), 2);
    assert!(project.rename("lib.qg", "width", "breadth").unwrap_err().contains("broken.qg:3"));
}

#[test]
fn closed_files_are_edited_as_an_editor_decodes_them() {
    let (mut project, text) =
        (Project::new(&[("lib.qg", LIBRARY)]), "import \"lib\"; print(\"😀\", twice(1))\r\ntwice(2)");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(project.path("wide.qg"), utf16).unwrap();
    std::fs::write(project.path("marked.qg"), format!("\u{feff}{text}")).unwrap();
    let changes = project.request("lib.qg", LIBRARY.find("twice").unwrap(), "double").unwrap();
    for name in ["wide.qg", "marked.qg"] {
        let edits = items(&changes[Url::from_file_path(project.path(name)).unwrap().as_str()]);
        assert_eq!(edits.iter().map(|edit| &edit["range"]["start"]).collect::<Vec<_>>(), [&at(0, 26), &at(1, 0)]);
    }
    std::fs::write(project.path("legacy.qg"), b"import \"lib\"\ntwice(2)  # caf\xe9\n").unwrap();
    assert!(project.rename("lib.qg", "twice", "double").unwrap_err().contains("legacy.qg"));
}

#[cfg(unix)]
#[test]
fn a_file_with_many_names_is_edited_once() {
    let importer = |path: &str| format!("import \"{path}\"\nprint(area(1))\n");
    let [dots, soft, hard] = ["../lib.qg", "here/soft.qg", "hard.qg"].map(importer);
    let library = "pub fn area(x: Int) -> Int { x }\n";
    let mut project = Project::new(&[("lib.qg", library), ("sub/dots.qg", &dots), ("a.qg", &soft), ("b.qg", &hard)]);
    std::os::unix::fs::symlink("lib.qg", project.path("soft.qg")).unwrap();
    std::os::unix::fs::symlink(".", project.path("here")).unwrap();
    std::fs::hard_link(project.path("lib.qg"), project.path("hard.qg")).unwrap();
    project.open("lib.qg");
    project.open("soft.qg");
    let edited = project.rename("sub/dots.qg", "area", "surface_of").unwrap();
    assert_eq!(edited.len(), 4, "{edited:?}");
    assert!(edited.values().all(|text| text.contains("surface_of(")), "{edited:?}");
    let mentions =
        project.editor.ask("references", json!({ "position": at(1, 7), "context": { "includeDeclaration": true } }));
    assert_eq!(items(&mentions).len(), 2, "{mentions}");

    project.editor.show(&uri(&project.path("soft.qg")), &format!("\n{library}"));
    assert!(project.rename("sub/dots.qg", "area", "surface_of").unwrap_err().contains("two names"));
}
