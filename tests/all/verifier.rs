//! `qgc verify` accepts what was saved, and nothing that has been tampered with.

use serde_json::{Value, json};

use crate::support::{Desk, Run, fixture, items, qgc};

fn verify(document: &Value) -> Run {
    Desk::new().pipe("verify -", &document.to_string())
}

#[test]
fn files_of_the_first_format_open_whole() {
    for name in ["tetrahedron_v1.json", "latin_cross_v1.json"] {
        let desk = Desk::with("old.json", fixture(name));
        assert!(desk.run("verify old.json").succeeds().starts_with("verified"));
        desk.run("show old.json -o new.json").succeeds();
        let [old, new] = ["old.json", "new.json"].map(|name| serde_json::from_str::<Value>(&desk.read(name)).unwrap());
        for key in [
            "/surface/faces",
            "/surface/glue",
            "/surface/input_names",
            "/curves/0/length",
            "/curves/0/legs/0/crossings",
        ] {
            assert_eq!(old.pointer(key), new.pointer(key), "{name} {key}");
        }
    }
}

#[test]
fn any_one_changed_crossing_or_corner_is_rejected() {
    let document = qgc("find dodecahedron --all --max-length 9 --up-to-symmetry --json").json();
    verify(&document).succeeds();
    let curves = items(&document["curves"]);
    let index = (0..curves.len()).max_by_key(|&index| items(&curves[index]["legs"][0]["crossings"]).len()).unwrap();
    let crossings =
        (0..items(&curves[index]["legs"][0]["crossings"]).len()).map(|crossing| format!("crossings/{crossing}"));
    for place in crossings.chain(["start".into(), "end".into()]) {
        for (part, step, modulus) in [(0, 1, 12), (1, 1, 5), (1, 4, 5), (1, 5, 99)] {
            let mut changed = document.clone();
            let entry = changed.pointer_mut(&format!("/curves/{index}/legs/0/{place}/{part}")).unwrap();
            *entry = json!((entry.as_u64().unwrap() + step) % modulus);
            verify(&changed).fails(1, &format!("curve {index}"));
        }
    }
}

/// The edge from 0 to 1, there and back, has the whole angle at each end on one side: 180° while the solid is regular.
fn doubled_edge(width: &str) -> Value {
    json!({
        "format": "qgc-curves/1",
        "surface": {
            "let": [["s", "sqrt(2)"], ["w", width]],
            "vertices": [["w", "0", "-1/s"], ["-w", "0", "-1/s"], ["0", "1", "1/s"], ["0", "-1", "1/s"]],
            "faces": [[0, 1, 2], [1, 0, 3], [0, 2, 3], [1, 3, 2]],
        },
        "curves": [{ "length": "4.00000000000000000000", "simple": false, "legs": [
            { "start": [0, 0], "crossings": [], "end": [0, 1] },
            { "start": [1, 0], "crossings": [], "end": [1, 1] },
        ]}],
    })
}

#[test]
fn a_turn_that_is_illegal_by_a_hair_is_rejected() {
    verify(&doubled_edge("1")).succeeds();
    verify(&doubled_edge("1 + 10^-60")).succeeds();
    verify(&doubled_edge("1 - 10^-60")).fails(1, "180°");
}

#[test]
fn false_claims_and_other_formats_are_rejected() {
    for (place, claim, cause) in [
        ("/curves/0/length", json!("4.00000000000000001000"), "length"),
        ("/curves/0/length", json!("0e9"), "length"),
        ("/curves/0/simple", json!(true), "simple"),
        ("/curves/0/legs", json!([]), "leg"),
        ("/surface/vertices/2/0", json!("1/0"), "undefined"),
        ("/format", json!("qgc-curves/3"), "qgc-curves/3"),
    ] {
        let mut document = doubled_edge("1");
        *document.pointer_mut(place).unwrap() = claim;
        verify(&document).fails(1, cause);
    }
}

#[test]
fn whatever_needs_no_search_is_checked() {
    let (band, curve) = ("icosahedron --geodesics --max-length 5", "dodecahedron --shortest --through 3");
    for (found, place, claim, cause) in [
        (curve, "/curves/0/length", json!("8"), "length"),
        (curve, "/curves/0/length", json!("7.8541019662497"), "length"),
        (curve, "/curves/0/legs/0/vertex", json!(19), "`vertex`"),
        (curve, "/curves/0/legs/0/angles", json!([1, 2]), "`angles`"),
        (curve, "/curves/0/legs/0/parameters", json!([7]), "`parameters`"),
        (curve, "/curves/0/points/0", json!([9, 9, 9]), "`points`"),
        (curve, "/surface/input_vertices/0", json!(3), "two vertices"),
        (curve, "/among/through", json!([99, 0]), "no such face"),
        (band, "/curves/1/width", json!("0.866"), "width"),
    ] {
        let mut document = qgc(&format!("find {found} --json")).json();
        verify(&document).succeeds();
        *document.pointer_mut(place).unwrap() = claim;
        verify(&document).fails(1, cause);
    }
    let mut document = doubled_edge("1");
    document["curves"][0]["width"] = json!("1");
    verify(&document).fails(1, "meets a curved vertex");
    document = doubled_edge("1");
    document["curves"][0]["length"] = json!("4");
    verify(&document).succeeds();
}

#[test]
fn what_a_file_claims_is_marked_as_its_own_until_it_is_proved_again() {
    for (flags, key, proved) in [
        ("cube --shortest", "proved_shortest", "proved shortest"),
        ("tetrahedron --simple", "proved_shortest", "proved shortest of simple curves"),
        ("pyramid(4,height:3) --through 4", "proved_shortest", "proved shortest of all curves through vertex 4"),
        ("cube --all --max-length 4 --up-to-symmetry", "class_size", "class of 6"),
        ("cube --all --max-length 4 --through 5 --up-to-symmetry", "class_size", "class of 3"),
        ("cube --geodesics --max-length 4 --up-to-symmetry", "class_size", "class of 3"),
    ] {
        let desk = Desk::new();
        assert!(desk.run(&format!("find {flags} -o a.json -o first.svg")).succeeds().contains(proved), "{flags}");
        desk.run("show a.json -o a.svg -o a.html").succeeds();
        assert!(desk.read("first.svg").contains(proved));
        for shown in [desk.run("verify a.json").succeeds(), desk.read("a.svg"), desk.read("a.html")] {
            assert!(shown.contains("the file claims") && !shown.contains(proved), "{flags}");
        }
        assert!(desk.run("verify a.json --reprove").succeeds().contains(proved), "{flags}");

        // A file of the first release does not say what was searched.
        let mut document: Value = serde_json::from_str(&desk.read("a.json")).unwrap();
        document.as_object_mut().unwrap().remove("among");
        assert!(desk.pipe("verify - --reprove", &document.to_string()).succeeds().contains("does not say which"));
        if key == "class_size" {
            document["curves"][0][key] = json!(999);
            desk.pipe("verify - --reprove", &document.to_string()).fails(1, "class of 999");
        }
    }
    let mut document = qgc("find cube --all --max-length 4.5 --json").json();
    document["curves"][10]["proved_shortest"] = json!(true);
    Desk::new().pipe("verify - --reprove", &document.to_string()).fails(1, "curve 10 is claimed to be shortest");
}

#[test]
fn an_empty_result_is_a_result() {
    let desk = Desk::new();
    desk.run("find cube --all --max-length 3 -o none.json").succeeds();
    assert!(desk.run("verify none.json --reprove").succeeds().starts_with("verified: 0"));
}

#[test]
fn bands_are_saved_with_the_vertices_that_they_need_and_drawn() {
    for source in ["cube", "to_lengths(octahedron())", "doubly_covered([(0,0),(1,0),(0.4,1)])"] {
        let desk = Desk::new();
        let saved = desk.run(&format!("find {source} --geodesics --max-length 4.5 --json -o a.json")).json();
        assert!(items(&saved["surface"]["input_vertices"]).contains(&Value::Null), "{source}");
        desk.run("show a.json -o b.json -o a.svg -o a.csv -o a.obj").succeeds();
        assert!(desk.run("verify b.json").succeeds().contains("through *"));
        assert_eq!(
            desk.read("a.svg").matches("class=\"band\"").count().min(items(&saved["curves"]).len()),
            items(&saved["curves"]).len()
        );
    }
}
