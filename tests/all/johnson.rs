//! The Johnson solids against a table of their measures, and the result files that their numbers need.

use serde_json::json;

use crate::support::{Desk, fixture, qgc, script};

/// A face with unit sides is regular if the ends of every two that meet are equally far apart, and it is convex.
const MEASURES: &str = "
for n in 1..93 {
  let p = johnson(n)
  let points = p.points
  let apart = |a: Int, b: Int| dot(points[a] - points[b], points[a] - points[b])
  for face in p.faces {
    let at = |i: Int| face[i % len(face)]
    let across = 2 + 2 * turn(1, len(face)).x
    assert((0..len(face)).all(|i| apart(at(i), at(i + 1)) == 1 and apart(at(i), at(i + 2)) == across), \"J{n}\")
  }
  let distances = sum([sqrt(apart(a, b)) for a in 0..len(points) for b in 0..a])
  print(p.vertex_count, p.edge_count, p.face_count, digits(volume(p), 10), digits(distances, 10))
}";

fn table() -> Vec<Vec<String>> {
    let text = String::from_utf8(fixture("johnson.tsv")).unwrap();
    text.lines().skip(2).map(|line| line.split('\t').map(String::from).collect()).collect()
}

#[test]
fn each_solid_has_regular_faces_and_the_measures_of_its_row() {
    let (printed, table) = (script(MEASURES).succeeds(), table());
    assert_eq!((printed.lines().count(), table.len()), (92, 92));
    for (line, row) in printed.lines().zip(table) {
        for (ours, theirs) in line.split(' ').zip(&row[2..]) {
            let [ours, theirs] = [ours, theirs].map(|figure| figure.parse::<f64>().unwrap());
            assert!((ours - theirs).abs() < 1e-8 * theirs.max(1.0), "{line} against {row:?}");
        }
    }
}

#[test]
fn names_and_numbers_agree() {
    let same =
        |row: &Vec<String>| format!("assert({}().points == johnson({}).points)\n", row[1].replace(' ', "_"), row[0]);
    script(&table().iter().map(same).collect::<String>()).succeeds();
    let surface = |source: &str| qgc(&format!("find {source} --json")).json()["surface"].take();
    assert_eq!(surface("J12"), surface("triangular-bipyramid"));
    assert_eq!(surface("j84"), surface("snub_disphenoid"));
    qgc("find J93").fails(1, "numbered from 1 to 92");
    qgc("find snub_disfenoid").fails(1, "did you mean `snub_disphenoid`?");
}

#[test]
fn an_imported_file_sees_the_names_too() {
    let desk = Desk::with("main.qg", "import \"solids\"\nprint(faces)");
    desk.write("solids.qg", "pub let faces = sphenocorona().face_count");
    assert_eq!(desk.run("run main.qg").succeeds(), "14\n");
}

#[test]
fn a_result_has_version_2_only_if_its_numbers_need_it() {
    let sources =
        [("J83", 1, "sqrt("), ("prism(17)", 1, "sqrt("), ("J88", 2, "real_root(1, "), ("prism(7)", 2, "cos_turn(")];
    for (source, version, number) in sources {
        let desk = Desk::new();
        desk.run(&format!("find {source} --shortest -o saved.json")).succeeds();
        let saved = desk.read("saved.json");
        assert!(saved.contains(&format!("qgc-curves/{version}")) && saved.contains(number), "{source}");
        assert!(desk.run("verify saved.json --reprove").succeeds().contains("proved shortest"), "{source}");
    }
}

#[test]
fn a_saved_number_that_does_not_exist_is_named() {
    let faults = [
        ("real_root(2, -2, 0, 1)", "there is no real root 2"),
        ("real_root(0, 0, 0)", "the zero polynomial"),
        ("cos_turn(1, 0)", "`cos_turn` needs two integers"),
        ("cos_turn(0.5, 7)", "`cos_turn` needs two integers"),
    ];
    let mut saved = qgc("find prism(7) --json").json();
    for (number, cause) in faults {
        saved["surface"]["vertices"][0][0] = json!(number);
        Desk::with("saved.json", saved.to_string()).run("verify saved.json").fails(1, cause);
    }
}
