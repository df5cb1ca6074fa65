//! Pictures and exports. The viewer itself is tested in a browser, under `editors/vscode/test`.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::support::{Desk, fixture, qgc};

#[test]
fn a_picture_is_well_formed_and_shows_what_it_should() {
    let desk = Desk::with("cross.json", fixture("latin_cross_v1.json"));
    desk.run("find cube --shortest -o one.svg").succeeds();
    desk.run("find cube --all --simple --max-length 8 --up-to-symmetry -o sheet.svg").succeeds();
    desk.run("show cross.json -o cross.svg").succeeds();
    let words = |name: &str| {
        let text = desk.read(name);
        let picture = roxmltree::Document::parse(&text).unwrap();
        assert!(!text.contains("NaN") && !text.contains("inf\""));
        picture.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect::<Vec<_>>().join(" ")
    };
    assert!(words("one.svg").contains("180°") && desk.read("one.svg").contains("dasharray"));
    assert_eq!(words("sheet.svg").matches("class of").count(), 2 * 15, "each has a caption and a tooltip");
    assert!(words("cross.svg").contains('°'));
}

/// A post along the z axis with three waists, as an OFF file. Each of its rings has `sides` vertices.
fn turned_post(sides: usize) -> String {
    const RINGS: usize = 49;
    let mut text = format!("OFF\n{} {} 0\n", RINGS * sides, 2 * (RINGS - 1) * sides + 2);
    for ring in 0..RINGS {
        let radius = 1.0 + 0.4 * (TAU * ring as f64 / 16.0).cos();
        for side in 0..sides {
            let (sine, cosine) = (TAU * side as f64 / sides as f64).sin_cos();
            text += &format!("{:.7} {:.7} {}\n", radius * cosine, radius * sine, ring as f64 / 8.0);
        }
    }
    for vertex in 0..(RINGS - 1) * sides {
        let next = vertex - vertex % sides + (vertex + 1) % sides;
        text += &format!("3 {vertex} {next} {}\n3 {vertex} {} {}\n", next + sides, next + sides, vertex + sides);
    }
    let cap = |vertices: Vec<usize>| vertices.iter().map(|vertex| format!(" {vertex}")).collect::<String>();
    let (bottom, top) = (cap((0..sides).rev().collect()), cap(((RINGS - 1) * sides..RINGS * sides).collect()));
    text + &format!("{sides}{bottom}\n{sides}{top}\n")
}

/// The SVG of the post with a curve along the edges of each waist.
fn picture_of_waists(sides: usize) -> String {
    let desk = Desk::with("post.off", turned_post(sides));
    desk.pipe("run -", r#"save(load("post.off"), "post.json")"#).succeeds();
    let mut result: Value = serde_json::from_str(&desk.read("post.json")).unwrap();
    let waist = |ring: usize| {
        let faces = (ring * sides..(ring + 1) * sides).map(|vertex| 2 * vertex);
        let legs: Vec<Value> =
            faces.map(|face| json!({ "start": [face, 0], "crossings": [], "end": [face, 1] })).collect();
        let measure = format!(
            "let ring = load(\"post.off\").points[{ring} * {sides}..{ring} * {sides} + {sides}]
            print(digits(sum([norm(ring[k] - ring[(k + 1) % {sides}]) for k in 0..{sides}]), 20))"
        );
        json!({ "length": desk.pipe("run -", &measure).succeeds().trim(), "legs": legs })
    };
    result["curves"] = [8, 24, 40].map(waist).to_vec().into();
    desk.write("post.json", result.to_string());
    desk.run("show post.json -o post.svg").succeeds();
    desk.read("post.svg")
}

#[test]
fn a_few_curves_on_a_mesh_share_one_upright_picture() {
    let text = picture_of_waists(32);
    let picture = roxmltree::Document::parse(&text).unwrap();
    let strokes = |attribute: &str, value: &str| -> BTreeSet<&str> {
        let chosen = picture.descendants().filter(|node| node.attribute(attribute) == Some(value));
        chosen.filter_map(|node| node.attribute("stroke")).collect()
    };
    let (hidden, bold) = (strokes("stroke-dasharray", "4 5"), strokes("stroke-width", "3.2"));
    assert_eq!((hidden.len(), &hidden), (3, &bold), "each curve has its own colour, in view and out of it");
    assert_eq!(text.matches(">3.7638").count(), 3, "the legend has each length");

    // The numbers on the body come before those of the legend.
    let badges = picture.descendants().filter(|node| node.has_tag_name("circle")).take(3);
    let heights: Vec<f64> = badges.map(|badge| badge.attribute("cy").unwrap().parse().unwrap()).collect();
    assert!(heights.windows(2).all(|pair| pair[0] > pair[1] + 100.0), "the post stands on its base: {heights:?}");
}

#[test]
fn a_finer_mesh_makes_no_larger_a_picture() {
    let [fine, finer] = [32, 256].map(|sides| picture_of_waists(sides).len());
    assert!(fine < 200_000 && finer < 2 * fine, "{fine} and {finer} bytes");
}

#[test]
fn curves_on_a_small_solid_share_a_picture_only_if_they_are_apart() {
    let desk = Desk::new();
    let program = r#"
        let rings = all_curves(box(1, 1, 3), 4)
        save(rings.filter(|ring| ring.simple), "apart.svg")
        save(all_curves(cube(), 4), "meeting.svg")"#;
    desk.pipe("run -", program).succeeds();
    let cells = |name: &str| desk.read(name).matches("<use ").count();
    assert_eq!((cells("apart.svg"), cells("meeting.svg")), (0, 6));
    assert!(desk.read("apart.svg").contains("2 closed quasigeodesics"));
}

#[test]
fn names_stay_text() {
    let mut document: Value = serde_json::from_slice(&fixture("tetrahedron_v1.json")).unwrap();
    document["source"] = "</title></script><b>&\u{1}".into();
    document["surface"]["input_names"] = json!(["=1+1", "</script><b>", "a,\"b\"\nv 1", "]]>"]);
    let desk = Desk::with("a.json", document.to_string());
    desk.run("show a.json -o a.svg -o a.html -o a.csv -o a.obj").succeeds();
    let picture = desk.read("a.svg");
    assert!(
        roxmltree::Document::parse(&picture)
            .unwrap()
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.contains("<b>")))
    );
    assert!(
        !desk.read("a.html").contains("<b>")
            && !desk.read("a.csv").contains(",=")
            && !desk.read("a.obj").contains("\nv 1\n")
    );
}

#[test]
fn tables_read_well_and_an_exported_solid_opens_again() {
    let desk = Desk::new();
    desk.run("find cube --all --max-length 4.3 --up-to-symmetry -o cube.csv -o cube.obj").succeeds();
    insta::assert_snapshot!("csv", desk.read("cube.csv"));
    assert_eq!(desk.read("cube.obj").matches("\nl ").count(), 2);
    assert_eq!(desk.run("find cube.obj --shortest --json").json()["curves"][0]["length"], "4.00000000000000000000");
}

#[cfg(unix)]
#[test]
fn a_bad_output_is_reported_before_the_work_and_a_failed_run_keeps_the_old_file() {
    qgc("find absent.off -o a.png").fails(1, ".svg");
    qgc("find absent.off -o nowhere/a.svg").fails(1, "nowhere/a.svg");
    let desk = Desk::with("a.svg", "old");
    desk.run("find absent.off -o a.svg").fails(1, "absent.off");
    let full_disk = format!("trap '' XFSZ; ulimit -f 1; exec {} find cube -o a.svg", crate::support::BINARY);
    crate::support::finish(desk.command("sh").args(["-c", &full_disk]), "").fails(1, "a.svg");
    assert_eq!((desk.read("a.svg").as_str(), desk.path("").read_dir().unwrap().count()), ("old", 1));
}
