//! `qgc embed`, against solids that are known in space.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use fastrand::Rng;
use serde_json::Value;

use crate::support::{Desk, items, number, qgc, root};

type Point = [f64; 3];

fn points(list: &Value) -> Vec<Point> {
    let coordinate = |point: &Value, axis: usize| point.get(axis).map_or(0.0, number);
    items(list).iter().map(|point| [0, 1, 2].map(|axis| coordinate(point, axis))).collect()
}

fn indices(list: &Value) -> Vec<usize> {
    items(list).iter().map(|index| number(index) as usize).collect()
}

fn faces(list: &Value) -> Vec<Vec<usize>> {
    items(list).iter().map(indices).collect()
}

fn arrow(from: Point, to: Point) -> Point {
    [0, 1, 2].map(|axis| to[axis] - from[axis])
}

fn dot(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

fn cross(a: Point, b: Point) -> Point {
    [[1, 2], [2, 0], [0, 1]].map(|[i, j]| a[i] * b[j] - a[j] * b[i])
}

fn unit(a: Point) -> Point {
    a.map(|x| x / dot(a, a).sqrt())
}

fn distance(a: Point, b: Point) -> f64 {
    dot(arrow(a, b), arrow(a, b)).sqrt()
}

fn vector_area(polygon: &[Point]) -> Point {
    let fan = polygon.windows(2).map(|pair| cross(arrow(polygon[0], pair[0]), arrow(polygon[0], pair[1])));
    fan.fold([0.0; 3], |sum, part| [0, 1, 2].map(|axis| sum[axis] + part[axis] / 2.0))
}

/// The greatest distance between matching points, once a rotation and a shift have laid three of them on each other.
fn mismatch(known: &[Point], found: &[Point]) -> f64 {
    let farthest = |by: &dyn Fn(Point) -> f64| (0..known.len()).max_by(|&a, &b| by(known[a]).total_cmp(&by(known[b])));
    let second = farthest(&|point| distance(known[0], point)).unwrap();
    let third = farthest(&|point| distance([0.0; 3], vector_area(&[known[0], known[second], point]))).unwrap();
    let placed = |all: &[Point], index: usize| {
        let (x, z) = (unit(arrow(all[0], all[second])), unit(vector_area(&[all[0], all[second], all[third]])));
        [x, cross(z, x), z].map(|axis| dot(axis, arrow(all[0], all[index])))
    };
    assert_eq!(known.len(), found.len());
    (0..known.len()).map(|index| distance(placed(known, index), placed(found, index))).fold(0.0, f64::max)
}

/// Checks, with no knowledge of the answer, that a result is convex and that its pieces fold the surface onto it.
fn check_folding(result: &Value) {
    let (corners, solid_faces) = (points(&result["points"]), faces(&result["faces"]));
    assert!(result["approximate"] == true && number(&result["residual"]) < 1e-12, "{}", result["residual"]);
    let polygon = |face: &Vec<usize>| face.iter().map(|&corner| corners[corner]).collect::<Vec<_>>();
    let height = |face: usize, point: Point| {
        dot(unit(vector_area(&polygon(&solid_faces[face]))), arrow(corners[solid_faces[face][0]], point))
    };
    let mut uncovered: Vec<Point> = solid_faces.iter().map(|face| vector_area(&polygon(face))).collect();
    assert!((0..solid_faces.len()).all(|face| corners.iter().all(|&corner| height(face, corner) < 1e-9)));
    for piece in items(&result["pieces"]) {
        let (flat, folded, face) = (points(&piece["polygon"]), points(&piece["points"]), number(&piece["solid_face"]));
        for (i, j) in (0..flat.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            assert!((distance(flat[i], flat[j]) - distance(folded[i], folded[j])).abs() < 1e-11, "{piece}");
        }
        assert!(folded.iter().all(|&point| height(face as usize, point).abs() < 1e-9), "{piece}");
        uncovered[face as usize] = arrow(vector_area(&folded), uncovered[face as usize]);
    }
    assert!(uncovered.iter().all(|&area| distance(area, [0.0; 3]) < 1e-10), "{uncovered:?}");
    let images = points(&result["images"]);
    assert!(indices(&result["vertices"]).iter().zip(&corners).all(|(&vertex, corner)| images[vertex] == *corner));
}

/// Triangles that know only their lengths. Side 3t + s runs from corner s of triangle t to its next.
struct Triangles {
    vertices: Vec<usize>,
    twins: Vec<usize>,
    lengths: Vec<f64>,
}

fn next(side: usize) -> usize {
    side - side % 3 + (side + 1) % 3
}

impl Triangles {
    fn of(points: &[Point], faces: &[Vec<usize>]) -> Triangles {
        let vertices = faces.concat();
        let ends = |side: usize| (vertices[side], vertices[next(side)]);
        let sides: BTreeMap<_, _> = (0..vertices.len()).map(|side| (ends(side), side)).collect();
        let twins = (0..vertices.len()).map(ends).map(|(from, to)| sides[&(to, from)]).collect();
        let lengths = (0..vertices.len()).map(ends).map(|(from, to)| distance(points[from], points[to])).collect();
        Triangles { vertices, twins, lengths }
    }

    fn angle(&self, corner: usize) -> f64 {
        let [a, opposite, b] = [corner, next(corner), next(next(corner))].map(|side| self.lengths[side]);
        ((a * a + b * b - opposite * opposite) / (2.0 * a * b)).acos()
    }

    /// Flips a side, unless that would make a sliver, whose lengths lose digits.
    fn flip(&mut self, side: usize) {
        let twin = self.twins[side];
        let [side_1, twin_1] = [side, twin].map(next);
        let [side_2, twin_2] = [side_1, twin_1].map(next);
        let angles = [self.angle(side) + self.angle(twin_1), self.angle(twin) + self.angle(side_1)];
        if side / 3 == twin / 3 || angles.iter().any(|angle| !(0.1..3.0).contains(angle)) {
            return;
        }
        let (a, b) = (self.lengths[side_2], self.lengths[twin_1]);
        let moves = BTreeMap::from([(side_2, side_1), (twin_1, side_2), (twin_2, twin_1), (side_1, twin_2)]);
        let (vertices, twins, lengths) = (self.vertices.clone(), self.twins.clone(), self.lengths.clone());
        for (&old, &new) in &moves {
            let mate = *moves.get(&twins[old]).unwrap_or(&twins[old]);
            (self.vertices[new], self.lengths[new], self.twins[new], self.twins[mate]) =
                (vertices[old], lengths[old], mate, new);
        }
        (self.vertices[side], self.vertices[twin]) = (vertices[twin_2], vertices[side_2]);
        let diagonal = (a * a + b * b - 2.0 * a * b * angles[0].cos()).sqrt();
        (self.lengths[side], self.lengths[twin]) = (diagonal, diagonal);
    }

    fn has_loop(&self) -> bool {
        (0..self.twins.len()).any(|side| self.vertices[side] == self.vertices[next(side)])
    }

    /// As a gluing, which can have loops and double edges.
    fn script(&self) -> String {
        let triangles: Vec<String> =
            self.lengths.chunks(3).map(|sides| format!("laid({}, {}, {})", sides[0], sides[1], sides[2])).collect();
        let edges = (0..self.twins.len()).filter(|&side| side < self.twins[side]);
        let pairs: Vec<_> =
            edges.map(|side| ((side / 3, side % 3), (self.twins[side] / 3, self.twins[side] % 3))).collect();
        format!(
            "fn laid(a: Real, b: Real, c: Real) -> [Vec2] {{
              let x = (a^2 + c^2 - b^2) / (2 * a)
              [(0, 0), (a, 0), (x, sqrt(c^2 - x^2))]
            }}
            glue([{}], {pairs:?})",
            triangles.join(", ")
        )
    }
}

#[test]
fn a_scrambled_hull_folds_to_itself() {
    let mut rng = Rng::with_seed(17);
    let mut with_loops = 0;
    for (axes, is_round) in [([1.0; 3], true), ([1.0; 3], false), ([1.0, 1.0, 0.02], true), ([1.0, 0.03, 0.03], true)] {
        for count in [4, 5, 12, 60] {
            let point = |_| {
                let [x, y, z] = [(); 3].map(|_| 2.0 * rng.f64() - 1.0);
                let (radius, (sine, cosine)) = ((1.0 - z * z).sqrt(), (TAU * x).sin_cos());
                let point = if is_round { [radius * cosine, radius * sine, z] } else { [x, y, z] };
                <(i64, i64, i64)>::from([0, 1, 2].map(|axis| (1e9 * axes[axis] * point[axis]) as i64))
            };
            let given: Vec<(i64, i64, i64)> = (0..count).map(point).collect();
            let desk =
                Desk::with("hull.qg", format!("let p = hull({given:?}); print(p.faces); print(p.input_vertices)"));
            let printed = desk.run("run hull.qg").succeeds();
            let lists: Vec<Value> = printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
            let scaled = |index: usize| <[i64; 3]>::from(given[index]).map(|x| x as f64 / 1e9);
            let corners: Vec<Point> = indices(&lists[1]).into_iter().map(scaled).collect();

            let mut triangles = Triangles::of(&corners, &faces(&lists[0]));
            let sides = triangles.twins.len();
            (0..3 * sides).for_each(|_| triangles.flip(rng.usize(..sides)));
            with_loops += usize::from(triangles.has_loop());
            desk.write("glued.qg", triangles.script());
            let result = desk.run("embed glued.qg --json").json();

            let renumbered = faces(&result["surface"]["polygon_vertices"]).concat();
            let original: BTreeMap<usize, usize> = renumbered.into_iter().zip(triangles.vertices).collect();
            let known: Vec<Point> = original.values().map(|&vertex| corners[vertex]).collect();
            let error = mismatch(&known, &points(&result["points"]));
            assert!(error < 1e-8, "{axes:?}, {count} points: {error}");
            check_folding(&result);
        }
    }
    assert!(with_loops >= 4, "{with_loops}");
}

#[test]
fn solids_get_their_own_faces_back() {
    // The Delaunay triangulations of the thin ones have loops and double edges.
    let solids = [
        "cube()",
        "dodecahedron()",
        "truncated_icosahedron()",
        "antiprism(8)",
        "prism(3,50)",
        "prism(12,1/1000)",
        "hull([(0,0,0),(1,0,0),(0,1,0),(1,2,300)])",
        "hull([(0,0,0),(9,0,0),(0,7,0),(2,2,1e-6)])",
    ];
    for solid in solids {
        let script = format!(
            "let p = {solid}\nprint(p.faces)\nprint([[digits(x, 18) for x in [v.x, v.y, v.z]] for v in p.points])"
        );
        let printed = crate::support::script(&script).succeeds();
        let lists: Vec<Value> = printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let result = qgc(&format!("embed to_lengths({solid}) --json")).json();
        assert!(mismatch(&points(&lists[1]), &points(&result["points"])) < 1e-11, "{solid}");
        let cycles = |list: &Value| {
            let mut cycles = faces(list);
            for cycle in &mut cycles {
                let lowest = (0..cycle.len()).min_by_key(|&index| cycle[index]).unwrap();
                cycle.rotate_left(lowest);
            }
            cycles.sort();
            cycles
        };
        assert_eq!(cycles(&result["faces"]), cycles(&lists[0]), "{solid}");
        assert_eq!(result["flat"], false);
    }
}

#[test]
fn the_latin_cross_folds_to_five_solids() {
    let example = std::fs::read_to_string(root().join("examples/cross_foldings.qg")).unwrap();
    let gluings = example.split("var solids").next().unwrap();
    let mut tally = BTreeMap::new();
    for index in 0..17 {
        let result = Desk::with("p.qg", format!("{gluings}gluings[{index}]")).run("embed p.qg --json").json();
        check_folding(&result);
        let sizes = (items(&result["points"]).len(), items(&result["faces"]).len());
        assert_eq!(result["flat"], sizes.1 == 2);
        *tally.entry(sizes).or_insert(0) += 1;
    }
    // A flat quadrilateral, a tetrahedron, a pentahedron, an octahedron and the cube.
    assert_eq!(tally.keys().map(|sizes| sizes.1).collect::<Vec<_>>(), [2, 4, 5, 8, 6], "{tally:?}");
}

/// A tube of six rings whose ends are folded shut, the second a quarter turn on if `is_twisted`.
fn tube(is_twisted: bool) -> Desk {
    let shift = usize::from(is_twisted);
    Desk::with(
        "p.qg",
        format!(
            "let ring = [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (4, 9), (3, 9), (2, 9), (1, 9), (0, 9)]
            let seams = [((k, 4), (k, 9)) for k in 0..6] + [((k, 8 - s), (k + 1, s)) for k in 0..5 for s in 0..4]
            let bottom = [((0, s), (0, 3 - s)) for s in 0..2]
            let top = [((5, 5 + (s + {shift}) % 4), (5, 5 + (3 - s + {shift}) % 4)) for s in 0..2]
            glue([ring for k in 0..6], seams + bottom + top)"
        ),
    )
}

#[test]
fn flat_vertices_get_no_point_even_on_a_thin_tube() {
    for is_twisted in [false, true] {
        let result = tube(is_twisted).run("embed p.qg --json").json();
        check_folding(&result);
        assert_eq!((items(&result["points"]).len(), items(&result["images"]).len()), (4, 26));
        assert_eq!(result["flat"], !is_twisted);
    }
}

#[test]
fn a_vertex_of_very_slight_curvature_keeps_its_point() {
    for (height, face_count) in [("1e-6", 9), ("1e-20", 6)] {
        let result = qgc(&format!("embed hull(cube().points+[(0,0,1/2+{height})]) --json")).json();
        check_folding(&result);
        assert_eq!((items(&result["points"]).len(), items(&result["faces"]).len()), (9, face_count));
    }
}

#[test]
fn a_dent_pops_out() {
    let dented =
        "OFF\n5 6 0\n0 0 0\n6 0 0\n0 6 0\n2 2 5\n2 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n3 1 0 4\n3 2 1 4\n3 0 2 4\n";
    let result = Desk::with("p.off", dented).run("embed p.off --json").json();
    let popped = [[0.0, 0.0, 0.0], [6.0, 0.0, 0.0], [0.0, 6.0, 0.0], [2.0, 2.0, 5.0], [2.0, 2.0, -1.0]];
    assert!(mismatch(&popped, &points(&result["points"])) < 1e-13);
}

#[test]
fn what_has_no_solid_is_refused_and_what_is_not_found_is_undecided() {
    let torus = "glue([[(0,0),(1,0),(1,1),(0,1)]],[((0,0),(0,2)),((0,1),(0,3))])";
    qgc(&format!("embed {torus}")).fails(1, "there is 1 handle");
    qgc("embed doubly_covered([(0,0),(4,0),(4,4),(2,2),(0,4)])").fails(1, "negative curvature, about -180.000°");
    // No double could tell this corner from a straight one.
    let barely = "doubly_covered([(0,0),(1,1e-60),(2,0),(1,1)])";
    qgc(&format!("embed {barely}")).fails(1, "vertex 1 has negative curvature");
    qgc("embed box(1,1,1e80)").fails(3, "did not converge");
    qgc("embed box(1e400,1e400,1e400)").fails(3, "beyond the range of doubles");
    qgc("embed cube -o cube.csv").fails(1, "the forms are .off, .obj");
}

#[test]
fn every_output_says_that_it_is_approximate() {
    let desk = Desk::new();
    let said = desk.run("embed to_lengths(box(1,2,3)) -o a.off -o a.obj -o a.svg -o a.html -o a.json").succeeds();
    let files = ["a.off", "a.obj", "a.svg", "a.html", "a.json"].map(|name| desk.read(name));
    assert!(files.iter().chain([&said]).all(|text| text.contains("approximate") && text.contains("residual")));
    roxmltree::Document::parse(&files[2]).unwrap();
    let compared =
        r#"print([isometric(load(name), box(1, 2, 3)) and volume(load(name)) == 6 for name in ["a.off", "a.obj"]])"#;
    assert_eq!(desk.pipe("run -", compared).succeeds(), "[true, true]\n");
}

#[test]
fn a_net_shows_each_crease_once() {
    // Of the cube's 12 edges, some run along the cuts that make the cross's faces convex, and 7 along its rim.
    let example = std::fs::read_to_string(root().join("examples/cross_foldings.qg")).unwrap();
    let gluings = example.split("var solids").next().unwrap();
    let desk = Desk::with("p.qg", format!("{gluings}gluings.filter(|p| isometric(p, cube()))[0]"));
    desk.run("embed p.qg -o a.html").succeeds();
    let data = viewer_data(&desk.read("a.html"));
    let side = glued_length(&data) / 7.0;
    assert!((length(&ends(&data["solid"]["creases"])) / side - 12.0).abs() < 1e-4);
}

/// The viewer's segments, end after end.
fn ends(list: &Value) -> Vec<Point> {
    items(list).iter().map(number).collect::<Vec<_>>().as_chunks().0.to_vec()
}

fn length(ends: &[Point]) -> f64 {
    ends.chunks(2).map(|pair| distance(pair[0], pair[1])).sum()
}

fn viewer_data(page: &str) -> Value {
    serde_json::from_str(page.split("application/json\">").nth(1).unwrap().split("</script>").next().unwrap()).unwrap()
}

#[test]
fn curves_and_paths_are_drawn_whole_on_the_solid() {
    let desk = tube(true);
    desk.write("cross.qg", std::fs::read(root().join("examples/latin_cross.qg")).unwrap());
    let along_an_edge = "find to_lengths(tetrahedron()) --shortest";
    for command in [
        along_an_edge,
        "find cross.qg --simple",
        "find p.qg --geodesics --max-length 5",
        "path p.qg --from 0 --to 20 --all",
    ] {
        desk.run(&format!("{command} -o a.html -o a.svg")).succeeds();
        let (picture, data) = (desk.read("a.svg"), viewer_data(&desk.read("a.html")));
        assert!(picture.contains("folds to: approximate") && !picture.contains("NaN"));
        // The two pictures have different scales, which the glued sides tell.
        let scale = length(&ends(&data["solid"]["seams"])) / glued_length(&data);
        assert!(!items(&data["curves"]).is_empty());
        for curve in items(&data["curves"]) {
            let (flat, folded): (Vec<Point>, Vec<Point>) =
                (ends(&curve["segments"]), ends(&curve["folded"]["segments"]));
            assert!((length(&folded) / length(&flat) / scale - 1.0).abs() < 1e-4, "{command}");
            assert!(folded[1..].chunks_exact(2).all(|joint| distance(joint[0], joint[1]) < 1e-6), "{command}");
            assert_eq!(items(&curve["patches"]).is_empty(), items(&curve["folded"]["patches"]).is_empty());
        }
    }
    desk.run("find doubly_covered([(0,0),(4,0),(4,4),(2,2),(0,4)]) -o a.svg").succeeds();
    assert!(!desk.read("a.svg").contains("folds to"));
}

/// Half the perimeter of the viewer's flat polygons: that of their triangles, less the sides that lie on each other.
fn glued_length(data: &Value) -> f64 {
    let coordinates: Vec<f64> = items(&data["points"]).iter().map(number).collect();
    let (points, flat_count) = (coordinates.as_chunks::<3>().0, number(&data["solid"]["first_point"]) as usize);
    let triangles = indices(&data["triangles"]);
    let flat = triangles.chunks(4).filter(|triangle| triangle[0] < flat_count);
    let sides: Vec<[Point; 2]> = flat.flat_map(|t| [0, 1, 2].map(|i| [points[t[i]], points[t[(i + 1) % 3]]])).collect();
    sides.iter().filter(|&&[a, b]| !sides.contains(&[b, a])).map(|&[a, b]| distance(a, b) / 2.0).sum()
}
