//! Mesh files as people save them, and as they go wrong.

use serde_json::{Value, json};

use crate::support::{Desk, Run, files, fixture, items, number};

const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n";
const SIDES: &str = "f 1 3 2\nf 1 2 4\nf 2 3 4\n";

fn find(name: &str, bytes: impl AsRef<[u8]>, flags: &str) -> Run {
    Desk::with(name, bytes).run(&format!("find {name} --json {flags}"))
}

fn shortest(name: &str, bytes: impl AsRef<[u8]>) -> Value {
    find(name, bytes, "--shortest").json()["curves"][0]["length"].clone()
}

fn text(name: &str) -> String {
    String::from_utf8(fixture(name)).unwrap()
}

#[test]
fn every_format_gives_the_same_solid_and_none_may_be_cut_off() {
    let expected = shortest("a.off", fixture("house.off"));
    for extension in ["off", "obj", "stl", "ply"] {
        for file in
            files("tests/fixtures", extension).into_iter().filter(|file| file.to_string_lossy().contains("house"))
        {
            let (name, bytes) = (format!("a.{}", extension.to_uppercase()), std::fs::read(&file).unwrap());
            assert_eq!(shortest(&name, &bytes), expected, "{file:?}");
            for eighths in 0..7 {
                find(&name, &bytes[..bytes.len() * eighths / 8], "").fails(1, &name);
            }
        }
    }
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    for name in ["house.off", "house.obj", "house.stl", "house.ply"] {
        let (plain, marked) = (text(name), format!("\u{feff}{}", text(name)));
        let wide = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        let texts = [&marked, &plain.replace('\n', "\r\n"), &plain.replace('\n', "\r"), plain.trim_end()]
            .map(|text: &str| text.into());
        for bytes in texts.into_iter().chain([wide(u16::to_le_bytes), wide(u16::to_be_bytes)]) {
            assert_eq!(shortest(name, bytes), shortest(name, &plain), "{name}");
        }
    }
}

#[test]
fn decimals_and_floats_keep_their_exact_values() {
    let is_tenth = |name: &str, bytes: &[u8]| {
        let program = format!("print(load(\"{name}\").points.any(|point| point.x == 1 / 10))");
        Desk::with(name, bytes).pipe("run -", &program).succeeds()
    };
    assert_eq!(
        is_tenth("a.obj", format!("{}{SIDES}f -4 -1 -2\n", CORNERS.replace("v 1", "v 0.1")).as_bytes()),
        "true\n"
    );
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 4\nproperty double x\nproperty double y\nproperty double z\nelement face 4\nproperty list uchar uchar vertex_indices\nend_header\n";
    let points = [0.0, 0.0, 0.0, 0.1, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0].map(f64::to_le_bytes).concat();
    assert_eq!(
        is_tenth("a.ply", &[header.as_bytes(), &points, &[3, 0, 2, 1, 3, 0, 1, 3, 3, 1, 2, 3, 3, 0, 3, 2]].concat()),
        "false\n"
    );
}

#[test]
fn repairs_are_made_and_told() {
    for (faces, note) in [
        ("f 1 3 4\n", "winding"),
        ("v 0 0 1\nf 1 5 3\n", "weld"),
        ("v 0 0 1.00000000000001\nf 1 5 3\n", "gap"),
        ("v 0 0 0.5\nf 1 5 3\nf 5 4 3\nf 1 4 5\n", "area"),
        ("v -1 0.5 0.5\nf 1 4 5 3\nf 5 4 3\n", "bent face"),
    ] {
        find("a.obj", format!("{CORNERS}{SIDES}{faces}"), "").fails(0, note);
    }
}

#[test]
fn faults_are_named_with_their_place() {
    for (faces, cause, place) in [
        ("", "boundary", "vert"),
        ("f 1 4 9\n", "9", "8"),
        ("v 0 nan 0\n", "nan", "8"),
        ("f 1 4 3\nv 1 1 1\nf 1 2 5\n", "more than two faces", "vert"),
        ("f 1 4 3\nv -1 0 0\nv 0 -1 0\nv 0 0 -1\nf 1 6 5\nf 1 5 7\nf 5 6 7\nf 1 7 6\n", "manifold", "vertex 0"),
    ] {
        let run = find("a.obj", format!("{CORNERS}{SIDES}{faces}"), "");
        run.fails(1, cause);
        run.fails(1, place);
    }
}

#[test]
fn a_wide_gap_needs_weld_or_hull() {
    let open = format!("{CORNERS}{SIDES}v 0 0 1.001\nf 1 5 3\n");
    find("a.obj", &open, "").fails(1, "--weld");
    find("a.obj", &open, "--weld 0.0009").fails(1, "boundary");
    for flags in ["--weld 0.001", "--hull"] {
        assert_eq!(items(&find("a.obj", &open, flags).json()["surface"]["vertices"]).len(), 4);
    }
}

#[test]
fn a_part_keeps_the_numbers_of_the_input() {
    let two =
        format!("{CORNERS}{SIDES}f 1 4 3\nv 5 0 0\nv 6 0 0\nv 5 1 0\nv 5 0 1\nf 5 7 6\nf 5 6 8\nf 6 7 8\nf 5 8 7\n");
    find("a.obj", &two, "").fails(1, "--part");
    let surface = &find("a.obj", &two, "--part 1 --start 6").json()["surface"];
    assert_eq!([&surface["input_vertices"], &surface["input_faces"]], [&json!([4, 5, 6, 7]); 2]);
}

#[test]
fn a_dented_solid_has_half_a_turn_on_both_sides_of_a_saddle() {
    let desk = Desk::with(
        "dent.qg",
        "let p = icosahedron()\nmesh([p.points[v] * if v % 5 == 0 { 3 } else { 1 } for v in 0..12], p.faces)",
    );
    assert_eq!(desk.run("info dent.qg --json").json()["convex"], false);
    let found = desk.run("find dent.qg --all --max-length 9 --json").json();
    let turns = items(&found["curves"]).iter().flat_map(|curve| items(&curve["legs"]));
    let saddles: Vec<[f64; 2]> =
        turns.map(|leg| [0, 1].map(|side| number(&leg["angles"][side]))).filter(|[a, b]| a + b > 360.001).collect();
    assert!(!saddles.is_empty() && saddles.iter().flatten().all(|&angle| angle > 179.999));
}
