//! The manual and the project's own rules.

use std::path::{Path, PathBuf};

use crate::support::{BINARY, Desk, files, finish, qgc, root};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files("docs", "md").into_iter().chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// A `qg` block is a script, with `#> text` for each line that it prints. Beginning with `# NAME.qg`, it is saved for
/// the blocks after it. In a `console` block, each `$ command` is followed by what it prints, or by the beginning of
/// that and `…`, or by nothing. In the README, a table's last cell may be a command.
#[test]
fn every_example_runs() {
    let mut count = 0;
    for (path, text) in pages() {
        let desk = Desk::new();
        [files("examples", "qg"), files("examples", "csv")].concat().iter().for_each(|file| {
            desk.write(&format!("examples/{}", file.file_name().unwrap().display()), std::fs::read(file).unwrap())
        });
        let run = |command: &str| {
            let line = format!("qgc() {{ {BINARY} \"$@\"; }}; {command}");
            finish(desk.command("sh").args(["-c", &line]), "").succeeds()
        };
        if path.ends_with("README.md") {
            let rows: Vec<_> = text.lines().filter_map(|row| row.strip_suffix("` |")?.rsplit_once("| `")).collect();
            assert!(!rows.is_empty());
            rows.iter().for_each(|(_, command)| drop(run(command)));
        }
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if language == "qg" {
                count += 1;
                let name = block
                    .lines()
                    .next()
                    .and_then(|line| line.strip_prefix("# "))
                    .filter(|name| name.ends_with(".qg"))
                    .unwrap_or("block.qg");
                desk.write(name, block);
                let expected: Vec<&str> = block.lines().filter_map(|line| Some(line.split_once("#> ")?.1)).collect();
                assert_eq!(
                    desk.run(&format!("run {name}")).succeeds().lines().collect::<Vec<_>>(),
                    expected,
                    "{path:?}"
                );
            }
            for (command, shown) in
                block.split("$ ").filter(|_| language == "console").filter_map(|step| step.split_once('\n'))
            {
                let printed = run(command);
                let matches = shown
                    .strip_suffix("…\n")
                    .map_or(shown.is_empty() || shown == printed, |start| printed.starts_with(start));
                assert!(matches, "{path:?}: {command}\n{printed}");
            }
        }
    }
    assert!(count >= 10);
}

#[test]
fn links_lead_somewhere() {
    for (path, text) in pages() {
        for target in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|target| !target.contains("://"))
        {
            assert!(path.parent().unwrap().join(target).exists(), "{path:?}: {target}");
        }
    }
}

#[test]
fn the_stdlib_reference_is_current() {
    assert!(
        qgc("doc").succeeds() == std::fs::read_to_string(root().join("docs/stdlib.md")).unwrap(),
        "run `qgc doc > docs/stdlib.md`"
    );
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let order = [
        "syntax",
        "real",
        "surface",
        "embedding",
        "search",
        "formats",
        "render",
        "check",
        "cost",
        "vm",
        "engine",
        "api",
        "ide",
        "lsp",
        "cli",
    ];
    for (rank, folder) in order.iter().enumerate() {
        for file in files(Path::new("src").join(folder), "rs") {
            let text = std::fs::read_to_string(&file).unwrap();
            assert!(!text.contains("crate::{"), "{file:?} hides what it imports");
            assert_eq!(
                order[rank + 1..].iter().find(|later| text.contains(&format!("crate::{later}"))),
                None,
                "{file:?}"
            );
        }
    }
}

#[test]
fn each_folder_introduces_its_files() {
    for index in files("src", "rs").iter().filter(|file| file.ends_with("mod.rs")) {
        let text = std::fs::read_to_string(index).unwrap();
        let introduction: String = text.lines().take_while(|line| line.starts_with("//!")).collect();
        for entry in index.parent().unwrap().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let name = entry.file_name().unwrap().to_string_lossy();
            let mention = match &*name {
                "mod.rs" | "tests.rs" | "snapshots" => continue,
                _ if entry.is_dir() => format!("`{name}/`"),
                _ if name.ends_with(".rs") => format!("`{name}`"),
                _ => continue,
            };
            assert!(introduction.contains(&mention), "{index:?} does not name {mention}");
        }
    }
}
