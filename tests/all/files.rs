//! Replacing a file changes its contents and nothing else, and never replaces an input.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;

use crate::support::{BINARY, Desk, Run, finish, fixture};

const UNTIDY: &str = "let  x=1\n";
const TIDY: &str = "let x = 1\n";
const NOBODY: u32 = 65534;

fn set_mode(desk: &Desk, name: &str, mode: u32) {
    fs::set_permissions(desk.path(name), Permissions::from_mode(mode)).unwrap();
}

fn mode_and_owner(desk: &Desk, name: &str) -> (u32, u32, u32) {
    let metadata = desk.path(name).metadata().unwrap();
    (metadata.mode(), metadata.uid(), metadata.gid())
}

fn is_root(desk: &Desk) -> bool {
    mode_and_owner(desk, "").1 == 0
}

/// Permissions do not bind root, who therefore runs a copy of the binary as another user.
fn run_unprivileged(desk: &Desk, arguments: &str) -> Run {
    if !is_root(desk) {
        return desk.run(arguments);
    }
    set_mode(desk, "", 0o755);
    // A file that this process had open for writing could not be run while other tests are forking.
    finish(desk.command("install").args(["-m", "755", BINARY, "qgc"]), "").succeeds();
    let mut command = desk.command(desk.path("qgc").to_str().unwrap());
    finish(command.args(arguments.split_whitespace()).uid(NOBODY).gid(NOBODY), "")
}

#[test]
fn mode_and_owner_are_kept() {
    for mode in [0o664, 0o600, 0o777, 0o2775] {
        let desk = Desk::with("a.qg", UNTIDY);
        desk.write("a.svg", "old");
        for (name, arguments) in [("a.qg", "fmt a.qg"), ("a.svg", "find cube -o a.svg")] {
            if is_root(&desk) {
                chown(desk.path(name), Some(1234), Some(5678)).unwrap();
            }
            set_mode(&desk, name, mode);
            let (before, old_text) = (mode_and_owner(&desk, name), desk.read(name));
            desk.run(arguments).succeeds();
            assert_eq!(mode_and_owner(&desk, name), before);
            assert_ne!(desk.read(name), old_text);
        }
    }
}

#[test]
fn links_are_kept() {
    // One text shrinks and the other grows.
    for untidy in ["let     x    =    1\n", "let x=1"] {
        let desk = Desk::with("a.qg", untidy);
        fs::hard_link(desk.path("a.qg"), desk.path("hard.qg")).unwrap();
        symlink("a.qg", desk.path("soft.qg")).unwrap();
        desk.run("fmt soft.qg").succeeds();
        assert_eq!([desk.read("a.qg"), desk.read("hard.qg")], [TIDY; 2]);
        assert!(desk.path("soft.qg").is_symlink());
        assert_eq!(desk.path("").read_dir().unwrap().count(), 3, "a draft is left behind");
    }
    let desk = Desk::with("sub/other", "");
    symlink("sub/second.csv", desk.path("first.csv")).unwrap();
    symlink("made.csv", desk.path("sub/second.csv")).unwrap();
    desk.run("find cube -o first.csv").succeeds();
    assert!(desk.path("first.csv").is_symlink() && !desk.read("sub/made.csv").is_empty());
    symlink("loop.csv", desk.path("loop.csv")).unwrap();
    desk.run("find cube -o loop.csv").fails(1, "symbolic links");
}

#[test]
fn permissions_are_respected() {
    let desk = Desk::with("open/a.qg", UNTIDY);
    set_mode(&desk, "open", 0o777);
    // Someone may write this file, but not the user who tries.
    set_mode(&desk, "open/a.qg", if is_root(&desk) { 0o644 } else { 0o464 });
    run_unprivileged(&desk, "fmt open/a.qg").fails(1, "permission denied");
    set_mode(&desk, "open/a.qg", 0o444);
    desk.run("fmt open/a.qg").fails(1, "read-only");
    assert_eq!(desk.read("open/a.qg"), UNTIDY);

    desk.write("shut/a.qg", UNTIDY);
    set_mode(&desk, "shut", 0o555);
    for name in ["open/a.qg", "shut/a.qg"] {
        set_mode(&desk, name, 0o666);
        let before = mode_and_owner(&desk, name);
        run_unprivileged(&desk, &format!("fmt {name}")).succeeds();
        assert_eq!((desk.read(name), mode_and_owner(&desk, name)), (TIDY.into(), before));
    }
    run_unprivileged(&desk, "find cube -o shut/new.svg").fails(1, "permission denied");
    set_mode(&desk, "shut", 0o755);
}

#[test]
fn a_write_that_cannot_finish_leaves_the_old_contents() {
    let desk = Desk::with("a.html", "old");
    fs::hard_link(desk.path("a.html"), desk.path("b.html")).unwrap();
    let limited = "trap '' XFSZ; ulimit -f 1; exec \"$0\" find cube -o a.html";
    finish(desk.command("sh").args(["-c", limited, BINARY]), "").fails(1, "cannot write a.html");
    assert_eq!(desk.read("a.html"), "old");
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    let desk = Desk::with("in.obj", fixture("house.obj"));
    fs::hard_link(desk.path("in.obj"), desk.path("hard.obj")).unwrap();
    symlink("in.obj", desk.path("soft.svg")).unwrap();
    desk.write("sub/loads.qg", "load(\"../in.obj\")\n");
    desk.write("saves.qg", "save(load(\"in.obj\"), \"hard.obj\")\n");
    symlink("sub/loads.qg", desk.path("script.csv")).unwrap();
    desk.run("find cube -o x.json").succeeds();
    let contents = || ["in.obj", "sub/loads.qg", "x.json"].map(|name| desk.read(name));
    let before = contents();
    for arguments in [
        "find in.obj -o in.obj",
        "find in.obj -o sub/../in.obj",
        "find in.obj -o hard.obj",
        "find in.obj -o fine.svg -o soft.svg",
        "find sub/loads.qg -o in.obj",
        "find sub/loads.qg -o script.csv",
        "show x.json -o ./x.json",
        "run saves.qg",
    ] {
        desk.run(arguments).fails(1, "input");
    }
    finish(desk.command("sh").args(["-c", "exec \"$0\" show - -o x.json < x.json", BINARY]), "").fails(1, "input");
    assert_eq!(contents(), before);
}

#[test]
fn a_script_may_replace_what_it_saved_itself() {
    let text = "save(cube(), \"t.obj\")\nlet p = load(\"t.obj\")\nsave(octahedron(), \"t.obj\")\n\
        print(p.vertex_count, load(\"t.obj\").vertex_count)\n";
    assert_eq!(Desk::new().pipe("run -", text).succeeds(), "8 6\n");
}
