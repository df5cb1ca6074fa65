//! A script's arguments, and the files that it reads and writes.

use crate::support::{Desk, root, script};

#[test]
fn the_example_turns_a_table_of_points_into_a_table_of_results() {
    let desk = Desk::with("scripts/table.qg", std::fs::read(root().join("examples/curvature_table.qg")).unwrap());
    let text = "\u{feff}x,y,z\r\n0,0,0\r\n1,0,0\r\n0.1,0.1,0.1\r\n0,1,0\r\n0,0,1/1\r\n\r\n";
    let wide = text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for bytes in [text.as_bytes(), &wide] {
        desk.write("in.csv", bytes);
        assert_eq!(desk.run("run scripts/table.qg -- in.csv out.csv").succeeds(), "wrote 4 corners\n");
        let rest = [1, 3, 4].map(|point| format!("{point},210.000000,1.000000000000\n")).concat();
        assert_eq!(
            desk.read("out.csv"),
            format!("point,curvature in degrees,distance\n0,90.000000,0.000000000000\n{rest}")
        );
    }
    desk.run("run scripts/table.qg in.csv in.csv").fails(1, "in.csv");
    assert_eq!(std::fs::read(desk.path("in.csv")).unwrap(), wide);
    desk.write("in.csv", b"x,y,z\ncaf\xe9");
    desk.run("run scripts/table.qg in.csv out.csv").fails(1, "line 2 is not UTF-8");
    desk.run("run scripts/table.qg gone.csv out.csv").fails(1, "cannot read gone.csv");
}

#[test]
fn arguments_may_look_like_flags_and_other_paths_are_the_scripts() {
    let desk = Desk::with("sub/a.qg", "print(args(), read(\"data.txt\"))\nwrite(\"{args()[0]}/b.txt\", \"b\")");
    desk.write("sub/data.txt", "beside");
    desk.write("out/b.txt", "old");
    assert_eq!(
        desk.run("run sub/a.qg --timeout 60 -- out -1 --json").succeeds(),
        "[\"out\", \"-1\", \"--json\"] beside\n"
    );
    assert_eq!(desk.read("out/b.txt"), "b");
}

#[test]
fn checking_neither_reads_nor_writes() {
    let text = "fn build() -> Polyhedron {\n  write(\"made.txt\", \"x\")\n  box(1, 1, parse(read(\"size.txt\"))!)\n}\n\
        let p = build()\nlet q = box(1, 1, parse(args()[0])!)\n";
    let desk = Desk::with("a.qg", text);
    desk.write("size.txt", "-1");
    desk.run("check a.qg").succeeds();
    desk.run("cost a.qg").succeeds();
    assert!(!desk.path("made.txt").exists());
    desk.run("run a.qg").fails(1, "must be positive");
    assert_eq!(desk.read("made.txt"), "x");
}

#[test]
fn check_catches_what_cannot_be_saved_or_indexed() {
    let check = |text: &str| Desk::with("a.qg", text).run("check a.qg");
    for value in ["1 / 3", "\"text\"", "[cube()]", "cube().points", "[[shortest(cube())]]"] {
        check(&format!("save({value}, \"a.svg\")")).fails(1, "`save` cannot save a value of type");
    }
    for value in [
        "cube()",
        "shortest(cube())",
        "curve_classes(cube(), 4)",
        "shortest_paths(cube(), 0, 7)",
        "star_unfolding(cube(), 0)",
    ] {
        check(&format!("save({value}, \"a.svg\")")).succeeds();
    }
    check("let xs = [1, 2]\nprint(xs[-1])").fails(1, "`last(xs)`");
    assert_eq!(script("if false { save([1][-1], \"a.svg\") }\nprint(1)").succeeds(), "1\n");
}

#[test]
fn habits_from_other_languages_get_our_way() {
    for (text, hint) in [
        ("let xs = [1]\nlet i = 0 - 1\nxs[i]", "`last(xs)`"),
        ("loop {\n  break\n}", "while true"),
        ("let x = 1\nlet y = match x {\n  1 => 2\n}", "there is no `match`"),
        ("let mut x = 1", "`var`"),
        ("def f(x):\n  return x", "fn name"),
        ("for i in 0..3:\n  print(i)", "a block goes in braces"),
        ("if true { 1 } elif false { 2 }", "else if"),
        ("[1, 2][1:]", "`xs[a..]`"),
        ("[1, 2][:1]", "`xs[a..]`"),
        ("for i in 0..=3 {}", "a..b + 1"),
        ("for i in range(3) {}", "`0..n`"),
        ("var xs = [1]\nxs.append(2)", "push"),
        ("print(True)", "`true`"),
        ("let x = 1 if true else 2", "if test"),
    ] {
        script(text).fails(1, hint);
    }
    for (input, hint) in [("help", ":help"), ("exit", ":quit"), ("quit()", ":quit")] {
        Desk::new().pipe("repl", input).fails(0, hint);
    }
}

#[test]
fn an_imported_name_wins_over_a_newer_one_of_the_library() {
    for imports in ["import \"lib\"\nimport \"std/collections\"", "import \"std/collections\"\nimport \"lib\""] {
        let desk = Desk::with("a.qg", format!("{imports}\nprint(zip(2), len([1]))"));
        desk.write("lib.qg", "pub fn zip(n: Int) -> Int { 2 * n }");
        assert_eq!(desk.run("run a.qg").succeeds(), "4 1\n");
    }
}
