//! Each `# cost:` statement of the standard library against the figures of a run.
//!
//! A sample is an expression in some parameters. Its formulas are worked out with the true figures of the arguments, so
//! that no slack in another statement can hide a fault.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::formulas;
use crate::support::{Desk, files, items};

const FIGURES: [(&str, &str); 5] =
    [("height", "H("), ("roots", "R("), ("degree", "K("), ("bits", "b*("), ("nodes", "#(")];

/// `tall(n)` has height `n + 1`, which puts bounds on Ints and lengths to the test too.
const HELPERS: &str = "
fn tall(n: Int) -> Real {
  var x = 1 / 3
  for i in 0..n { x += 1 }
  x
}
fn most(ns: [Int]) -> Int { reduce(ns + [0], max) }
let lopsided = [(0, 0, 0), (sqrt(2), 1 / 7, 0), (1 / 5, cbrt(3), 0), (1 / 3, 1 / 9, 1), (1, 1, 6 / 7), (-1 / 2, 2 / 3, 3 / 5)]
let ell = [(0, 0), (2, 0), (2, 1), (1, 1), (1, sqrt(5)), (0, sqrt(5))]
let ell_points = [(x, y, z) for z in [0, 1] for (x, y) in ell]
let ell_faces = [[5, 4, 3, 2, 1, 0], [6, 7, 8, 9, 10, 11]] + [[i, (i + 1) % 6, 6 + (i + 1) % 6, 6 + i] for i in 0..6]
let triangle = [(0, 0), (sqrt(7), 1 / 3), (1 / 2, 3)]
let folds = [((0, side), (0, side)) for side in 0..3]
";

const SOLIDS: [&str; 6] = [
    "hull(lopsided)",
    "box(1 / 3, 2 / 5, 3 / 7)",
    "prism(5, 2 / 3)",
    "mesh(ell_points, ell_faces)",
    "glue([triangle], folds)",
    "doubly_covered(ell)",
];

/// What a letter is, by a phrase of its meaning. `result` is the sample's value.
type Letters = &'static [(&'static str, &'static str)];

struct Sample {
    parameters: &'static str,
    result: &'static str,
    body: &'static str,
    /// Each is the arguments of one call. With none, the solids are used.
    calls: &'static [&'static str],
    letters: Letters,
}

const fn on_solids(result: &'static str, body: &'static str, letters: Letters) -> Sample {
    Sample { parameters: "p: Polyhedron", result, body, calls: &[], letters }
}

const fn sample(parameters: &'static str, result: &'static str, body: &'static str, calls: &'static [&str]) -> Sample {
    Sample { parameters, result, body, calls, letters: &[] }
}

const ONE_CURVE: Letters = &[("`segments`", "result.segments")];
const CURVES: Letters = &[("`segments`", "most([c.segments for c in result])"), ("the length", "len(result)")];
/// Of bands and shortest paths, only the degree has a bound that says anything.
const BANDS: Letters = &[
    ("added height", "cost(result).height"),
    ("added roots", "cost(result).roots"),
    ("added nodes", "cost(result).nodes"),
    ("the bits", "cost(result).bits"),
];
const ANYTHING: Letters = &[
    ("added height", "cost(result).height"),
    ("added roots", "cost(result).roots"),
    ("added nodes", "cost(result).nodes"),
    ("the degree", "cost(result).degree"),
    ("the bits", "cost(result).bits"),
];
const NUMBERS: &[&str] = &["sqrt(2) + sqrt(4 / 2) * cbrt(5 / 3), 3", "1 - 1000 * sqrt(7), 40"];
const LISTS: &[&str] = &["[sqrt(n) / 3 for n in 2..35]", "[cbrt(2)]", "[sqrt(n) for n in 0..31]"];
const CURVES_GIVEN: &[&str] =
    &["shortest(hull(lopsided))", "quasigeodesic(dodecahedron())", "closed_geodesics(cube(), 4)[0]"];
const PATHS_GIVEN: &[&str] =
    &["shortest_paths(dodecahedron(), 0, 19)[0]", "shortest_paths(mesh(ell_points, ell_faces), 2, 10)[0]"];

const NETS_GIVEN: &[&str] = &["source_unfolding(hull(lopsided), 0)", "star_unfolding(glue([triangle], folds), 1)"];

const SAMPLES: &[Sample] = &[
    sample(
        "xs: [Real]",
        "[Real]",
        "real_roots(xs)",
        &["[sqrt(2), 1 / 3]", "[1, 3, -3, -4, 1, 1]", "[cbrt(2), -tall(9), 0, 1, 0]"],
    ),
    sample("k: Int, n: Int", "Real", "cos_turn(k, n)", &["1, 97", "5, 6", "1, 3", "0, 1"]),
    sample("x: Real, n: Int", "[Real]", "[sqrt(x^2), cbrt(x), root(x^2, n), uniquify(x)]", NUMBERS),
    sample("x: Real, n: Int", "Real", "uniquify(x)", NUMBERS),
    Sample { letters: &[("the Int", "abs(ceil(x))")], ..sample("x: Real, n: Int", "Vec2", "approx(x, n)", NUMBERS) },
    sample("x: Real, n: Int", "[Real]", "[tall(sign(x)), tall(gcd(n, 0)), tall(floor(7 / 2) + ceil(1 / 3))]", NUMBERS),
    sample("u: Vec3", "Real", "dot(u, (1, 2, u.x))", &["(sqrt(2), 1 / 3, 5 / 7)"]),
    sample("xs: [Real]", "Real", "reduce(xs, |a, b| sqrt(a * b) + 1)", LISTS),
    sample(
        "xs: [Real]",
        "Real",
        "var ys = xs + repeat(xs[0], len(xs)); ys.push(2); sum(ys) + ys.pop()! + tall(len(ys))",
        LISTS,
    ),
    sample("xs: [Real]", "Real", "var m = [0: xs[0], 1: 5]; m.remove(1)! + m.get(0)! + tall(len(m))", LISTS),
    sample(
        "xs: [Real]",
        "(Real, RunningProduct<Real>)",
        "var all = running_product(xs[0], |a, b| sqrt(a + b)); for x in xs { all = all.extended(x) }; (all.product_so_far(), all)",
        LISTS,
    ),
    sample("points: [Vec3]", "Polyhedron", "hull(points)", &["lopsided"]),
    sample(
        "points: [Vec3]",
        "[Real]",
        "let p = hull(points); [tall(p.vertex_count), tall(p.edge_count // 3), tall(p.face_count // 2)]",
        &["lopsided"],
    ),
    sample(
        "points: [Vec3], faces: [[Int]]",
        "(Polyhedron, Real)",
        "let p = mesh(points, faces); (p, tall(p.edge_count + p.face_count))",
        &["ell_points, ell_faces"],
    ),
    sample(
        "faces: [[Int]], lengths: [[Real]]",
        "Polyhedron",
        "from_lengths(faces, lengths)",
        &["[[0, 1, 2], [0, 2, 1]], [[sqrt(7), 3, 4], [4, 3, sqrt(7)]]"],
    ),
    sample(
        "polygons: [[Vec2]], pairs: [((Int, Int), (Int, Int))]",
        "Polyhedron",
        "glue(polygons, pairs)",
        &["[triangle], folds"],
    ),
    sample(
        "polygons: [[Vec2]], pairs: [((Int, Int), (Int, Int))]",
        "[Real]",
        "let p = glue(polygons, pairs); [tall(p.vertex_count), tall(p.edge_count), tall(p.face_count)]",
        &["[triangle], folds"],
    ),
    Sample {
        letters: &[("the bits", "cost(result).bits"), ("`vertex_count`", "result.vertex_count")],
        ..sample("n: Int", "Polyhedron", "load(\"../corner.off\")", &["0"])
    },
    Sample { letters: ANYTHING, ..sample("n: Int", "Polyhedron", "load(\"../corner\" + \".off\")", &["0"]) },
    Sample {
        letters: &[("the bits", "cost(result).bits")],
        ..sample("text: Str", "Real", "parse(text)!", &["\"0.5/-0.25\""])
    },
    sample("x: Real", "Real", "x + 0 * sign(numerator(x) * denominator(x))", &["6 / 4"]),
    on_solids("Real", "area(p)", &[]),
    sample("p: Polyhedron", "Real", "volume(p)", &["hull(lopsided)", "prism(12)", "mesh(ell_points, ell_faces)"]),
    on_solids("[Angle]", "[curvature(p, vertex) for vertex in 0..p.vertex_count]", &[]),
    sample(
        "v: Vec2, n: Int",
        "[Angle]",
        "[angle_of(v) * n, -angle_of(v) - angle_of(v)]",
        &["(sqrt(2), -1 / 3), -31", "(1, 1), 0"],
    ),
    sample("v: Vec2", "Vec2", "(angle_of(v).cos, angle_of(v).sin)", &["(sqrt(2), -1 / 3)"]),
    sample("v: Vec2", "Angle", "sum([angle_of(v)][0..0]) # This is zero_angle.\n", &["(1, 1)"]),
    sample("c: Curve", "[(Angle, Angle)]", "c.turns", CURVES_GIVEN),
    sample("c: Curve", "[Vec3]", "c.points", CURVES_GIVEN),
    on_solids("Polyhedron", "to_polygons(p)", &[]),
    on_solids("Polyhedron", "to_lengths(p)", &[]),
    on_solids("Real", "let q = to_lengths(p); tall(max(q.edge_count // 3, q.face_count // 2))", &[]),
    on_solids("[[Real]]", "p.lengths + p.lengths", &[]),
    on_solids("[[Vec2]]", "p.polygons", &[]),
    sample("p: Polyhedron", "([Vec3], Real)", "(p.points, tall(len(p.points)))", &["hull(lopsided)"]),
    on_solids(
        "[Real]",
        "[tall(len(p.faces)), tall(len(p.input_faces)), tall(len(p.lengths)), tall(len(p.polygons))]",
        &[],
    ),
    on_solids("[Real]", "[tall(v) for face in p.faces for v in face] + [tall(len(p.input_vertices))]", &[]),
    on_solids(
        "[Real]",
        "[tall(len(face)) for face in p.faces] + [tall(n) for ((f, s), _) in p.gluing for n in [f, s]]",
        &[],
    ),
    on_solids("[Real]", "[tall(len(p.gluing)), tall(p.genus)]", &[]),
    on_solids("[Vec2]", "[p.chart(side, k) for side in 0..2 * p.edge_count for k in 0..p.face_size(side)]", &[]),
    on_solids("[Real]", "[tall(max(p.across(side), p.after(side, 1))) for side in 0..2 * p.edge_count]", &[]),
    on_solids("[Real]", "[tall(p.vertex_at(p.first_corner(v))) for v in 0..p.vertex_count]", &[]),
    on_solids("Curve", "quasigeodesic(p) # It ends in certify.\n", ONE_CURVE),
    on_solids("Curve", "shortest(p)", ONE_CURVE),
    on_solids("Curve", "short_curve(p)", ONE_CURVE),
    on_solids("[Curve]", "short_curves(p, 3)", CURVES),
    Sample { calls: &["box(1, 1, 3)"], ..on_solids("Curve", "tighten(p, p.faces[0])!", ONE_CURVE) },
    Sample { calls: &["box(1, 1, 3)"], ..on_solids("[Curve]", "tighten_section(p, (0, 0, 1), 1 / 3)", CURVES) },
    Sample { calls: &["cube()", "prism(3)"], ..on_solids("[Curve]", "all_curves(p, 5)", CURVES) },
    Sample { calls: &["cube()"], ..on_solids("[Curve]", "[c for (c, _) in curve_classes(p, 5)]", CURVES) },
    Sample { calls: &["tetrahedron()"], ..on_solids("Curve", "shortest(p, simple: true)", BANDS) },
    Sample {
        calls: &["cube()"],
        ..on_solids("[Curve]", "closed_geodesics(p, 5) + [geodesic_classes(p, 5)[0].0]", BANDS)
    },
    on_solids(
        "[Leg]",
        "legs(p, 3 / 2)",
        &[("`crossings`", "most([len(leg.crossings) for leg in result])"), ("the length", "len(result)")],
    ),
    sample("c: Curve", "[Real]", "[c.length, c.width] + [leg.length for leg in c.legs]", CURVES_GIVEN),
    sample("c: Curve", "[Real]", "[tall(len(c.legs)), tall(len(c.vertices))]", CURVES_GIVEN),
    sample("c: Curve", "[Real]", "[tall(v) for v in c.vertices]", CURVES_GIVEN),
    on_solids("[Real]", "distances(p, 1)", BANDS),
    Sample { calls: &["hull(lopsided)"], ..on_solids("Real", "distance(p, 0, (100, 1, 1))", BANDS) },
    Sample { calls: &["cube()"], ..on_solids("[Path]", "shortest_paths(p, 0, 7)", BANDS) },
    Sample { calls: &["box(1, 1, 2)"], ..on_solids("[Path]", "farthest(p, 0)", BANDS) },
    Sample {
        calls: &["hull(lopsided)"],
        ..on_solids("[Unfolding]", "[source_unfolding(p, 0), star_unfolding(p, 1)]", BANDS)
    },
    sample("net: Unfolding", "([Vec2], [(Vec2, Vec2)], Real)", "(net.outline, net.cut_locus, net.area)", NETS_GIVEN),
    sample(
        "net: Unfolding",
        "[Real]",
        "[tall(len(net.outline)), tall(len(net.vertices)), tall(len(net.gluing))]",
        NETS_GIVEN,
    ),
    sample("net: Unfolding", "[Real]", "[tall(side) for (_, side) in net.gluing]", NETS_GIVEN),
    sample("net: Unfolding", "[Real]", "[tall(v ?? 0) for v in net.vertices]", NETS_GIVEN),
    sample("path: Path", "[Vec3]", "path.points", PATHS_GIVEN),
    sample("path: Path", "[Real]", "[path.length] + [leg.length for leg in path.legs]", PATHS_GIVEN),
    sample("path: Path", "[Real]", "[tall(len(path.vertices)), tall(len(path.points))]", PATHS_GIVEN),
];

/// A term of a formula, as an expression that gives its true value.
fn expression(atom: &str, record: &Value, letters: Letters) -> String {
    if let Some(unknown) = record["unknowns"].as_array().into_iter().flatten().find(|unknown| unknown["symbol"] == atom)
    {
        let meaning = unknown["meaning"].as_str().unwrap();
        return letters
            .iter()
            .find(|(phrase, _)| meaning.contains(phrase))
            .unwrap_or_else(|| panic!("{meaning}"))
            .1
            .into();
    }
    if let Some((figure, of)) = FIGURES.iter().find_map(|(figure, open)| Some((figure, atom.strip_prefix(open)?))) {
        return format!("cost(({}, 0)).{figure}", of.trim_end_matches(')'));
    }
    match (atom.strip_prefix("bits("), atom.strip_prefix("len(").and_then(|list| list.strip_suffix("[i])"))) {
        (Some(int), _) => format!("cost({int}.bits"),
        (_, Some(list)) => format!("most([len(item) for item in {list}])"),
        _ => format!("abs({})", atom.trim_matches('|')),
    }
}

/// The file is named as a part of the standard library, and so can reach the walk's natives too.
fn assert_holds(figures: &[(&str, &str)], prelude: &str, path: &str, sample: &Sample) {
    let Sample { parameters, result, body, calls, letters } = sample;
    let program = format!("{prelude}{HELPERS}fn sample({parameters}) -> {result} {{ {body} }}\n");
    let desk = Desk::with(path, &program);
    desk.write("corner.off", "OFF\n4 4 0\n0 0 0\n-1.25 0 0\n0 3e-2 0\n0 0 1e3\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n");
    let report = desk.run(&format!("cost {path} --json")).json();
    let record = items(&report["functions"]).iter().find(|function| function["name"] == "sample").unwrap();
    let formula =
        |figure: &str| record["formulas"][figure].as_str().map_or_else(|| record[figure].to_string(), String::from);
    let mut atoms = BTreeSet::new();
    for (figure, _) in figures {
        formulas::value(&formula(figure), &mut |atom| Some(f64::from(atoms.insert(atom.to_owned()))));
    }
    let wanted = figures.iter().map(|(figure, _)| format!("cost(result).{figure}"));
    let wanted: Vec<String> = wanted.chain(atoms.iter().map(|atom| expression(atom, record, letters))).collect();
    let names: Vec<&str> = parameters.split(": ").filter_map(|before| before.rsplit(' ').next()).collect();
    let names = names[..names.len() - 1].join(", ");
    let measure =
        format!("fn measure({parameters}) {{\nlet result = sample({names})\nprint({})\n}}\n", wanted.join(", "));
    let calls = if calls.is_empty() { &SOLIDS } else { *calls };
    desk.write(path, calls.iter().fold(program + &measure, |text, call| text + &format!("measure({call})\n")));
    let printed = desk.run(&format!("run {path}")).succeeds();
    assert_eq!(printed.lines().count(), calls.len());
    for (line, call) in printed.lines().zip(calls) {
        let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let mut true_value = |atom: &str| Some(numbers[figures.len() + atoms.iter().position(|other| other == atom)?]);
        for ((figure, _), actual) in figures.iter().zip(&numbers) {
            let bound = formulas::value(&formula(figure), &mut true_value).unwrap();
            assert!(bound >= *actual, "{body} on {call}: {figure} {actual} is over {} = {bound}", formula(figure));
        }
    }
}

#[test]
fn statements_hold_of_the_run() {
    let prelude = "import \"std/prelude\"\nimport \"std/walk/surface\"\n";
    SAMPLES.iter().for_each(|sample| assert_holds(&FIGURES, prelude, "stdlib/catalogue.qg", sample));
}

const SEALED: Sample = sample("x: Real", "Real", "opened(sealed((none, 1, x, x + 1, |a, b| a))).3", &["sqrt(2)"]);

#[test]
fn the_statements_inside_running_products_hold() {
    let module = std::fs::read_to_string(crate::support::root().join("stdlib/products.qg")).unwrap();
    assert_holds(
        &FIGURES,
        &format!("import \"std/numbers\"\nimport \"std/collections\"\n{module}"),
        "stdlib/products.qg",
        &SEALED,
    );
}

const FOLDED: Sample = Sample {
    calls: &["hull(lopsided)", "prism(5, 1e-3)", "glue([triangle], folds)"],
    ..on_solids(
        "([Vec3], [Real])",
        "let solid = folded_solid(p); (solid.0, [solid.3, tall(len(solid.1)), tall(len(solid.1[0])), tall(solid.2[0])])",
        &[],
    )
};

#[test]
fn the_statement_inside_approximate_solids_holds() {
    let module = std::fs::read_to_string(crate::support::root().join("stdlib/embedding.qg")).unwrap();
    let imports = ["numbers", "collections", "catalogue"].map(|name| format!("import \"std/{name}\"\n")).concat();
    assert_holds(&FIGURES, &(imports + &module), "stdlib/embedding.qg", &FOLDED);
}

#[test]
fn every_statement_that_bounds_something_has_a_sample() {
    let bodies = || SAMPLES.iter().chain([&SEALED, &FOLDED]).map(|sample| sample.body);
    let words: BTreeSet<&str> =
        bodies().flat_map(|body| body.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    let (mut untested, mut count) = (Vec::new(), 0);
    for text in files("stdlib", "qg").into_iter().map(|path| std::fs::read_to_string(path).unwrap()) {
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        for pair in lines.windows(2).filter(|pair| !pair[1].starts_with('#')) {
            let Some(statement) = pair[0].strip_prefix("# cost: ") else { continue };
            let name = pair[1].split("fn ").nth(1).unwrap_or(pair[1]).split(['(', '<', ':']).next().unwrap();
            count += 1;
            if !["nothing", "kept", "on_demand", "asks(x)", "rounds(x)", "rounds(angle)"].contains(&statement)
                && !words.contains(name.trim_end_matches("_mesh"))
            {
                untested.push(name.to_owned());
            }
        }
    }
    assert!(untested.is_empty() && count > 50, "{untested:?}");
}

/// On these solids no cone splits, so the rounds of the loop are the faces that the geodesic passes through.
#[test]
fn the_formulas_for_following_a_cone_hold() {
    const CONE: Sample = Sample {
        parameters: "p: Polyhedron, width: Real",
        result: "Geodesic",
        body: "var atlas = Atlas(p, skips_slight: false); atlas.follow_cone(0, (1, 1 / 7), (1, 1 / 7 + width))!",
        calls: &[
            "hull(lopsided), 1 / 50",
            "hull(lopsided), 1 / 3000",
            "dodecahedron(), 1 / 10000",
            "glue([triangle], folds), 1 / 999",
        ],
        letters: &[("of std/walk/cones", "len(result.routes[0].crossings) + 1")],
    };
    let prelude = "import \"std/prelude\"\nimport \"std/walk/cones\"\nimport \"std/walk/vertices\"\n";
    assert_holds(&FIGURES[..4], prelude, "stdlib/catalogue.qg", &CONE);
}
