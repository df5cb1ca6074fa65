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
        ("/curves/0/simple", json!(true), "simple"),
        ("/curves/0/legs", json!([]), "leg"),
        ("/surface/vertices/2/0", json!("1/0"), "undefined"),
        ("/format", json!("qgc-curves/2"), "qgc-curves/2"),
    ] {
        let mut document = doubled_edge("1");
        *document.pointer_mut(place).unwrap() = claim;
        verify(&document).fails(1, cause);
    }
}
