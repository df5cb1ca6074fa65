//! Unfoldings and farthest points, judged by plane geometry of the tests' own and by shortest paths.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::random::hull;
use crate::support::{Desk, items, number, qgc, root, script};

type Spot = [f64; 2];

fn numbers<const N: usize>(list: &Value) -> [f64; N] {
    std::array::from_fn(|index| number(&list[index]))
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn apart<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn turn(a: Spot, b: Spot, c: Spot) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn sides(polygon: &[Spot]) -> Vec<[Spot; 2]> {
    (0..polygon.len()).map(|side| [polygon[side], polygon[(side + 1) % polygon.len()]]).collect()
}

/// A closed line whose sides do not cross, and which turns once round, bounds a polygon that does not overlap itself.
#[track_caller]
fn assert_is_simple_and_counterclockwise(outline: &[Spot]) {
    let sides = sides(outline);
    let separates = |[a, b]: [Spot; 2], [c, d]: [Spot; 2]| {
        let [c, d] = [c, d].map(|end| turn(a, b, end) / apart(a, b));
        c.min(d) < -1e-9 && c.max(d) > 1e-9
    };
    assert!(!sides.iter().any(|&one| sides.iter().any(|&other| separates(one, other) && separates(other, one))));
    let bend = |side: usize| {
        let ([a, b], [_, c]) = (sides[side], sides[(side + 1) % sides.len()]);
        turn(a, b, c).atan2((b[0] - a[0]) * (c[0] - b[0]) + (b[1] - a[1]) * (c[1] - b[1]))
    };
    assert!(((0..sides.len()).map(bend).sum::<f64>() - std::f64::consts::TAU).abs() < 1e-6);
}

/// Checks a net against `area`, and its parts against each other.
#[track_caller]
fn check_net(result: &Value, area: f64) {
    let (outline, net): (Vec<Spot>, _) =
        (items(&result["outline"]).iter().map(numbers).collect(), &result["unfolding"]);
    assert_is_simple_and_counterclockwise(&outline);
    let enclosed: f64 = sides(&outline).into_iter().map(|[a, b]| turn([0.0; 2], a, b) / 2.0).sum();
    assert!((enclosed / area - 1.0).abs() < 1e-10, "{enclosed} {area}");
    let length = |side: &Value| apart(outline[index(side)], outline[(index(side) + 1) % outline.len()]);
    assert!(!items(&result["paths"]).is_empty());
    assert_eq!(2 * items(&net["glue"]).len(), outline.len());
    assert!(items(&net["glue"]).iter().all(|pair| (length(&pair[0]) - length(&pair[1])).abs() < 1e-9));
    assert_eq!(items(&net["arcs"]).len() + 1, items(&net["nodes"]).len(), "the cut locus is a tree");
    // An arc is as long on the faces as it is in the net.
    for arc in items(&net["arcs"]) {
        let step = |piece: &Value| {
            (0..items(&piece[0]).len())
                .map(|i| (number(&piece[0][i]) - number(&piece[1][i])).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let on_faces: f64 = items(&arc["segments"]).iter().map(step).sum();
        assert!(
            (on_faces - apart::<2>(numbers(&arc["ends"][0]), numbers(&arc["ends"][1]))).abs() < 1e-5 * area.sqrt(),
            "{arc}"
        );
    }
}

fn area_of(desk: &Desk, source: &str) -> f64 {
    desk.pipe("run -", &format!("print(digits(area({source}), 15))")).succeeds().trim().parse().unwrap()
}

/// The input's number for a vertex of `p.qg`. A hull need not keep its first points.
fn input_number(desk: &Desk, vertex: u32) -> String {
    let program = format!("print({}.input_vertices[{vertex}])", desk.read("p.qg"));
    script(&program).succeeds().trim().into()
}

fn random_point(rng: &mut Rng, size: i32) -> [i32; 3] {
    [(); 3].map(|()| rng.i32(-size..=size))
}

#[test]
fn nets_of_random_hulls_have_their_area_and_do_not_overlap() {
    let mut rng = Rng::with_seed(16);
    // Small coordinates make ties, and large ones make none.
    for (count, size) in [(3, 1), (6, 1), (12, 1), (5, 2), (9, 2), (20, 2), (8, 50), (15, 50), (40, 1000), (150, 1000)]
    {
        let desk = hull(&mut rng, count, size);
        let (area, [x, y, z]) = (area_of(&desk, &desk.read("p.qg")), random_point(&mut rng, size));
        for (from, flag) in [input_number(&desk, rng.u32(0..4)), format!("{x}/3,{y}/3,{z}/3")]
            .iter()
            .flat_map(|from| [(from, ""), (from, "--star")])
        {
            println!("{} from {from} {flag}", desk.read("p.qg"));
            check_net(&desk.run(&format!("unfold p.qg --from {from} --json {flag}")).json(), area);
        }
    }
}

#[test]
fn nets_of_symmetric_and_intrinsic_surfaces_do_too() {
    let sources = [
        ("tetrahedron()", "0"),
        ("cube()", "0,0,1"),
        ("cube()", "0,1,1"),
        ("dodecahedron()", "0"),
        ("icosahedron()", "0"),
        ("rhombic_dodecahedron()", "1"),
        ("truncated_icosahedron()", "0"),
        ("snub_cube()", "0"),
        ("pyramid(12)", "0,0,1"),
        ("to_lengths(box(1,2,3))", "0"),
        ("doubly_covered(regular_polygon(3))", "0"),
        ("doubly_covered(regular_polygon(8))", "0"),
        ("doubly_covered([(0,0),(1,0),(2,0),(2,1),(0,1)])", "1"),
        ("closed_geodesics(cube(),4)[0].surface", "0"),
    ];
    for (source, from) in sources {
        let desk = Desk::with("p.qg", source);
        for flag in ["", "--star"] {
            println!("{source} from {from} {flag}");
            let result = desk.run(&format!("unfold p.qg --from {from} --json {flag}")).json();
            check_net(&result, area_of(&desk, source));
            desk.pipe("verify -", &result.to_string()).succeeds();
        }
    }
}

/// Behind a vertex that is nearly flat, the cut locus runs almost straight away from the source.
#[test]
fn the_cut_locus_is_whole_behind_a_nearly_flat_vertex() {
    for height in ["1e-2", "3e-3", "1e-3", "1e-4", "1e-5"] {
        let source = format!("hull(box(2, 3, 2).points + [(0.1, 0.3, 1 + {height})])");
        let desk = Desk::with("p.qg", &source);
        check_net(&desk.run("unfold p.qg --from -0.7,-0.9,1 --json").json(), area_of(&desk, &source));
    }
}

#[test]
fn a_drawing_that_lacks_parts_says_so() {
    assert!(qgc("unfold box(1,1,1e-40) --from 0 -o n.svg").succeeds().contains("too thin for doubles"));
    assert!(!qgc("unfold box(1,1,1e-3) --from 0 -o n.svg").succeeds().contains("note"));
}

#[test]
fn a_net_says_from_which_side_it_is_seen() {
    for (faces, side, fold) in [
        ("3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3", "outside", "away from"),
        ("3 0 1 2\n3 0 3 1\n3 1 3 2\n3 2 3 0", "inside", "towards"),
    ] {
        let desk = Desk::with("t.off", format!("OFF\n4 4 0\n0 0 0\n3 0 0\n0 4 0\n0 0 5\n{faces}\n"));
        desk.run("unfold t.off --from 0 -o n.svg").succeeds();
        assert!(
            desk.read("n.svg").contains(&format!("seen from {side}"))
                && desk.read("n.svg").contains(&format!("fold {fold} you"))
        );
    }
}

/// From a point in general position no edge lies along a cut, so the creases are the edges, each once.
#[test]
fn creases_add_up_to_the_edges() {
    let desk = hull(&mut Rng::with_seed(3), 30, 1000);
    for flag in ["", "--star"] {
        let result = desk.run(&format!("unfold p.qg --from 37,11,5 --json {flag}")).json();
        let (faces, mut creased) = (&result["surface"]["faces"], std::collections::BTreeMap::new());
        for crease in items(&result["unfolding"]["creases"]) {
            let (face, side) = (items(&faces[index(&crease["side"][0])]), index(&crease["side"][1]));
            let ends = [side, (side + 1) % face.len()].map(|corner| index(&face[corner]));
            *creased.entry(ends).or_insert(0.0) += apart::<2>(numbers(&crease["ends"][0]), numbers(&crease["ends"][1]));
        }
        let source = items(&result["surface"]["vertices"]).len() - 1;
        creased.retain(|ends, _| !ends.contains(&source));
        assert_eq!(creased.len(), 3 * source - 6);
        for (ends, length) in creased {
            let [from, to] = ends.map(|vertex| numbers::<3>(&result["surface"]["vertices"][vertex]));
            assert!((length / apart(from, to) - 1.0).abs() < 1e-6, "{ends:?}");
        }
    }
}

#[test]
fn no_point_is_farther_than_the_farthest() {
    let mut rng = Rng::with_seed(5);
    for (count, size) in [(2, 1), (7, 1), (6, 2), (4, 30), (10, 30), (40, 300)] {
        let desk = hull(&mut rng, count, size);
        let samples: Vec<(i32, i32, i32)> = (0..12).map(|_| random_point(&mut rng, 3 * size).into()).collect();
        let result = desk.run(&format!("path p.qg --from {} --farthest --json", input_number(&desk, 0))).json();
        desk.pipe("verify -", &result.to_string()).succeeds();
        let (length, end) =
            (number(&result["paths"][0]["length"]), items(&result["paths"][0]["points"]).last().unwrap());
        let [x, y, z] = numbers(end).map(|x| format!("{x:.9}"));
        let program = format!(
            "let p = {}\nlet points = [({x}, {y}, {z})] + p.points + [(x / 4, y / 4, z / 4) for (x, y, z) in {samples:?}]\n\
             for point in points {{ print(digits(distance(p, 0, point), 12)) }}",
            desk.read("p.qg")
        );
        let distances: Vec<f64> = script(&program).succeeds().lines().map(|line| line.parse().unwrap()).collect();
        assert!((distances[0] - length).abs() < 1e-7, "{program}");
        assert!(distances.iter().all(|&distance| distance < length + 1e-10), "{program}");
    }
}

/// Its faces have dozens of different roots, so only its mirrors can settle its ties in time.
#[test]
fn a_mirror_settles_ties_between_long_strips() {
    let mut rng = Rng::with_seed(8);
    let mut points = vec![(0, 0, 1000), (0, 0, -1000)];
    for _ in 0..40 {
        let direction = [(); 3].map(|()| rng.f64() - 0.5);
        let [x, y, z] = direction.map(|part| (990.0 * part / apart(direction, [0.0; 3])) as i32);
        points.extend([(x, y, z), (-x, y, z)]);
    }
    let desk = Desk::with("p.qg", format!("hull({points:?})"));
    let result = desk.run("unfold p.qg --from 0 --json --timeout 60").json();
    check_net(&result, area_of(&desk, &desk.read("p.qg")));
    assert!(items(&result["unfolding"]["nodes"]).iter().any(|node| node["paths"] == 4));
    desk.run("path p.qg --from 0 --farthest --json --timeout 60").succeeds();
}

#[test]
fn kotanis_ant_does_not_go_to_the_opposite_corner() {
    let printed = script(&std::fs::read_to_string(root().join("examples/kotani_ant.qg")).unwrap()).succeeds();
    assert!(printed.contains("the farthest point is (1/4, 1/4, 1), at sqrt(130)/4"), "{printed}");
    let result = qgc("path box(1,1,2) --from 0 --farthest --json").json();
    assert!((number(&result["paths"][0]["length"]) - 130f64.sqrt() / 4.0).abs() < 1e-14);
    assert_eq!((&result["paths"][0]["ties"], &result["farthest"]), (&json!(4), &json!(true)));
}

#[test]
fn a_surface_that_is_not_convex_is_told_why() {
    let torus = Desk::with("p.qg", "glue([[(0, 0), (1, 0), (1, 1), (0, 1)]], [((0, 0), (0, 2)), ((0, 1), (0, 3))])");
    let ell = Desk::with("p.qg", "doubly_covered([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])");
    for command in ["unfold p.qg --from 0", "unfold p.qg --from 0 --star", "path p.qg --from 0 --farthest"] {
        torus.run(command).fails(1, "it has genus 1");
        ell.run(command).fails(1, "the angles at vertex 3 exceed 360° by about 180.000°");
    }
    qgc("unfold cube --from 8").fails(1, "no vertex `8`");
    qgc("path cube --from 0 --to 1 --farthest").fails(2, "--farthest");
}

#[test]
fn a_saved_net_or_farthest_point_that_is_wrong_is_rejected() {
    let (desk, result) = (Desk::new(), qgc("unfold box(1,1,2) --from 0 --star --json").json());
    for (pointer, wrong, key) in [
        ("/outline/1/0", json!(0.123), "outline"),
        ("/unfolding/kind", json!("source"), "outline"),
        ("/unfolding/area", json!("10.1"), "area"),
        ("/unfolding/glue/0/1", json!(5), "glue"),
        ("/unfolding/exact/outline/1/1", json!("7"), "exact"),
    ] {
        let mut changed = result.clone();
        *changed.pointer_mut(pointer).unwrap() = wrong;
        desk.pipe("verify -", &changed.to_string()).fails(1, &format!("its `{key}` is not"));
    }
    desk.pipe("verify - --reprove", &qgc("path box(1,1,2) --from 0 --farthest --json").succeeds()).succeeds();
    let mut corner = qgc("path box(1,1,2) --from 0 --to 7 --json").json();
    corner["farthest"] = json!(true);
    desk.pipe("verify - --reprove", &corner.to_string()).fails(1, "farthest");
}

#[test]
fn a_net_is_written_in_every_form() {
    let desk = Desk::new();
    desk.run("unfold dodecahedron --from 0 --star -o n.svg -o n.html -o n.obj -o n.csv -o n.json").succeeds();
    let svg = desk.read("n.svg");
    let page = roxmltree::Document::parse(&svg).unwrap();
    let drawn =
        |class| page.descendants().find(|node| node.attribute("class") == Some(class)).unwrap().attribute("d").unwrap();
    assert_eq!(drawn("net").matches(['M', 'L']).count(), 38);
    assert_eq!(drawn("tab").matches('Z').count(), 19);
    assert!(!drawn("fold").is_empty() && !drawn("locus").is_empty() && svg.contains(" mm at full size"));
    for letter in "abcdefghijkmnpqrstu".chars() {
        assert_eq!(svg.matches(&format!(">{letter}</text>")).count(), 2, "{letter}");
    }
    assert!(desk.read("n.html").contains("the cut locus"));
    assert!(
        ["o cut_locus\nv ", "o net_outline\nv ", "o net_creases\nv "]
            .iter()
            .all(|part| desk.read("n.obj").contains(part))
    );
    let csv = desk.read("n.csv");
    assert!(csv.lines().all(|row| row.split(',').count() == 10) && csv.contains("\ncut_locus,"));
    assert_eq!(csv.lines().filter(|row| row.starts_with("outline,")).count(), 39);
    desk.run("show n.json -o shown.svg").succeeds();
    assert_eq!(desk.read("shown.svg"), svg);
    desk.write("s.qg", "save(star_unfolding(dodecahedron(), 0), \"saved.csv\")");
    desk.run("run s.qg").succeeds();
    assert_eq!(desk.read("saved.csv"), csv);
}
