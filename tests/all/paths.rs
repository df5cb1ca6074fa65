//! `qgc path`, saved paths, and seeded properties of distance.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::naive::Solid;
use crate::random::{crumpled, gluing, hull};
use crate::support::{Desk, items, number, qgc, script};

fn distances(desk: &Desk, source: &str, from: &str) -> Vec<f64> {
    let found = desk.run(&format!("path {source} --from {from} --json")).json();
    items(&found["distances"]).iter().map(|entry| number(&entry["distance"])).collect()
}

/// A box of unit squares, each cut along a diagonal or not, whose vertices are nearly all flat.
fn meshed_cube(size: i32, is_cut: bool) -> Desk {
    let (mut points, mut faces) = (Vec::new(), Vec::<Vec<usize>>::new());
    for (axis, level) in (0..3).flat_map(|axis| [(axis, 0), (axis, size)]) {
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
            let first = points.len();
            for (u, v) in [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] {
                let mut point = [level, u, v];
                point.rotate_left(axis);
                points.push(format!("v {} {} {}\n", point[0], point[1], point[2]));
            }
            let parts: &[&[usize]] = if is_cut { &[&[1, 2, 3], &[1, 3, 4]] } else { &[&[1, 2, 3, 4]] };
            faces.extend(parts.iter().map(|part| part.iter().map(|corner| first + corner).collect()));
        }
    }
    let face = |face: &Vec<usize>| face.iter().fold("f".to_owned(), |line, number| format!("{line} {number}")) + "\n";
    Desk::with("cube.obj", points.concat() + &faces.iter().map(face).collect::<String>())
}

#[test]
fn the_output_reads_well() {
    let runs = ["cube --from 0 --to 7", "box(30,12,12) --from -15,0,5 --to 15,0,-5 --all", "cube --from 0"];
    insta::assert_snapshot!(runs.map(|run| qgc(&format!("path {run}")).succeeds()).join("\n"));
}

#[test]
fn a_point_becomes_a_vertex_and_moves_with_a_note() {
    let run = qgc("path cube --from 0,0,2 --to 1/2,1/2,sqrt(2)/4 --json");
    assert!(run.err.contains("(0, 0, 2) is 1.5 off the surface") && run.err.contains("(0, 0, 0.5)"), "{}", run.err);
    let found = run.json();
    assert_eq!(items(&found["surface"]["input_vertices"])[7..], [json!(7), Value::Null, Value::Null]);
    assert_eq!((&found["curves"], items(&found["paths"]).len()), (&json!([]), 1));
    assert!(qgc("path cube --from 0,0,0 --to 0").err.contains("6 nearest points"));
    assert_eq!(distances(&Desk::new(), "cube", "0,0,0.5").len(), 8, "only the input's vertices are listed");
}

#[test]
fn a_bad_end_is_named() {
    qgc("path cube --from 0 --to 8").fails(1, "no vertex `8`");
    qgc("path cube --from 1,2").fails(1, "2 coordinates");
    qgc("path cube --from 1,2,1/0").fails(1, "the point `1,2,1/0`");
    qgc("path to_lengths(cube()) --from 0,0,0").fails(1, "without coordinates in space");
    qgc("path cube --from 0 --all").fails(2, "--to");
}

#[test]
fn paths_run_straight_through_flat_vertices_and_are_counted_once() {
    for is_cut in [false, true] {
        let desk = meshed_cube(8, is_cut);
        let found = desk.run("path cube.obj --from 0,0,0 --to 8,8,8 --all --json").json();
        let shape = |path: &Value| (items(&path["legs"]).len(), (number(&path["length"]).powi(2) * 1e9).round());
        assert_eq!(items(&found["paths"]).iter().map(shape).collect::<Vec<_>>(), [(8, 320e9); 6]);
        desk.pipe("verify - --reprove", &found.to_string()).succeeds();
    }
}

#[test]
fn verify_proves_a_path_straight_and_only_reprove_proves_it_shortest() {
    let saved = qgc("path box(1,1,2) --from 0 --to 7 --json").json();
    let verify = |flags: &str, document: &Value| Desk::new().pipe(&format!("verify - {flags}"), &document.to_string());
    let said = verify("", &saved).succeeds();
    assert!(said.contains("the file claims") && !said.contains("proved"), "{said}");
    assert!(verify("--reprove", &saved).succeeds().contains("proved to be one of 2 shortest paths"));

    let with = |pointer: &str, value: Value| {
        let mut document = saved.clone();
        *document.pointer_mut(pointer).unwrap() = value;
        document
    };
    verify("", &with("/paths/0/length", "2.8".into())).fails(1, "its length is");
    verify("", &with("/paths/0/legs/0/crossings", json!([]))).fails(1, "path 0");
    verify("", &with("/paths/0/legs", json!([]))).fails(1, "at least one leg");
    verify("--reprove", &with("/paths/0/ties", 3.into())).fails(1, "their number is 2");

    // Each of the cube's six paths stays straight on the box, but four of them are then too long.
    let mut stretched = qgc("path cube --from 0 --to 7 --all --json").json();
    let outcomes = items(&stretched["paths"]).to_vec().into_iter().map(|mut path| {
        let legs = items(&path["legs"]).iter();
        let bare = legs.map(|leg| json!({ "start": leg["start"], "crossings": leg["crossings"], "end": leg["end"] }));
        path = json!({ "length": "3.16227766016837933200", "proved_shortest": true, "legs": bare.collect::<Vec<_>>() });
        (stretched["surface"], stretched["paths"]) = (saved["surface"].clone(), json!([path]));
        verify("", &stretched).code == Some(0) && verify("--reprove", &stretched).err.contains("are only 2.828")
    });
    assert_eq!(outcomes.filter(|&is_caught| is_caught).count(), 4);

    let edge = |side: usize| json!({ "start": [0, side], "crossings": [], "end": [0, side + 1] });
    verify("", &with("/paths/0/legs", json!([edge(0), edge(1)]))).fails(1, "can be cut short");
}

#[test]
fn saved_distances_are_claims_until_they_are_reproved() {
    let mut saved = qgc("path dodecahedron --from 3 --json").json();
    let verify = |flags: &str, document: &Value| Desk::new().pipe(&format!("verify - {flags}"), &document.to_string());
    assert!(verify("--reprove", &saved).succeeds().contains("proved to 12 significant digits"));
    let distance = number(&saved["distances"][5]["distance"]);
    saved["distances"][5]["distance"] = (distance + 1e-10).to_string().into();
    assert!(verify("", &saved).succeeds().contains("only the file's claims"));
    verify("--reprove", &saved).fails(1, "the distance of vertex 5");
}

#[test]
fn pictures_and_tables_hold_paths_and_distances() {
    let desk = Desk::new();
    desk.run("path cube --from 0 --to 7 --all -o p.svg -o p.html -o p.obj -o p.csv -o p.json").succeeds();
    desk.run("path cube --from 0 -o d.svg -o d.html -o d.obj -o d.csv").succeeds();
    desk.run("show p.json -o shown.svg").succeeds();
    desk.pipe("run -", r#"save(shortest_paths(to_polygons(cube()), 0, 7), "flat.svg")"#).succeeds();
    for name in ["p.svg", "d.svg", "shown.svg", "flat.svg"] {
        assert!(roxmltree::Document::parse(&desk.read(name)).is_ok() && !desk.read(name).contains("NaN"), "{name}");
    }
    assert!(desk.read("p.svg").contains("proved to be") && !desk.read("shown.svg").contains("proved"));
    assert_eq!(desk.read("p.html").matches(r#""kind":"path""#).count(), 6);
    let polylines: Vec<usize> =
        desk.read("p.obj").lines().filter_map(|line| Some(line.strip_prefix("l ")?.split(' ').count())).collect();
    assert_eq!(polylines, [3; 6], "a path is not closed");
    assert_eq!(desk.read("p.csv").lines().count(), 1 + 6 * 3);
    assert!(desk.read("d.csv").contains("\n7,0.5,0.5,0.5,2.23606797749"));
    assert!(desk.read("d.obj").contains("vt 2.23606797749") && desk.run("info d.obj").code == Some(0));
}

/// On the three faces at the source, the colour must follow the straight distance, and not a blend of the corners'.
#[test]
fn the_viewer_has_true_distances_inside_the_faces() {
    let desk = Desk::new();
    desk.run("path cube --from 0 -o d.html").succeeds();
    let page = desk.read("d.html");
    let data: Value =
        serde_json::from_str(page.split("application/json\">").nth(1).unwrap().split('<').next().unwrap()).unwrap();
    let coordinates: Vec<f64> = items(&data["points"]).iter().map(|x| (number(x) * 3f64.sqrt() + 1.0) / 2.0).collect();
    let levels = items(&data["distance"]["levels"]);
    assert!(levels.len() > 1000);
    for (point, level) in coordinates.chunks(3).zip(levels) {
        let mut sorted = point.to_vec();
        sorted.sort_by(f64::total_cmp);
        let [low, middle, high] = sorted[..] else { unreachable!() };
        let expected = if low < 1e-6 { middle.hypot(high) } else { middle.hypot(high + low) };
        assert!((number(level) / 10.0 - expected).abs() < 1e-3, "{point:?}: {level} against {expected}");
    }
}

#[test]
fn distances_agree_with_a_naive_search_convex_or_not() {
    for seed in 0..18 {
        let mut rng = Rng::with_seed(seed);
        let desk = if seed % 3 == 0 { hull(&mut rng, 12, 1000) } else { crumpled(&mut rng, seed % 3 == 1) };
        let from = &desk.run("path p.qg --from 0,0,0 --json").json()["distances"][seed as usize % 4]["vertex"];
        let found = desk.run(&format!("path p.qg --from {from} --json")).json();
        let solid = Solid::of(&found["surface"]);
        let [face, corner] = [0, 1].map(|index| number(&found["from"][index]) as usize);
        let stated = items(&found["distances"]);
        let reach = 1.01 * stated.iter().map(|entry| number(&entry["distance"])).fold(0.0, f64::max);
        let expected = solid.distances(solid.faces[face][corner], reach);
        for entry in stated {
            let vertex = items(&found["surface"]["input_vertices"]).iter().position(|input| *input == entry["vertex"]);
            assert!((number(&entry["distance"]) - expected[vertex.unwrap()]).abs() < 1e-6, "seed {seed}: {entry}");
        }
    }
}

/// Small hulls of lattice points and gluings of unit polygons are full of ties, and these comparisons are exact.
#[test]
fn distance_is_a_metric_and_ties_are_the_same_both_ways() {
    const LAWS: &str = "
        let n = p.vertex_count
        let d = [distances(p, from) for from in 0..n]
        for a in 0..n {
          for b in 0..a {
            let there = shortest_paths(p, a, b)
            assert(d[a][b] > 0 and d[a][b] == d[b][a] and there.all(|path| path.length == d[a][b]))
            assert(len(there) > 0 and len(there) == len(shortest_paths(p, b, a)))
            for c in 0..n { assert(d[a][b] <= d[a][c] + d[c][b]) }
          }
        }
        print(n)";
    let mut vertices = 0;
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let desk = match seed % 4 {
            0 => hull(&mut rng, 6, 2),
            1 => crumpled(&mut rng, false),
            _ => gluing(&mut rng, [3, 4, 6][seed as usize % 3], 6),
        };
        vertices += script(&format!("let p = {}{LAWS}", desk.read("p.qg"))).succeeds().trim().parse::<u32>().unwrap();
    }
    assert!(vertices > 100);
}
