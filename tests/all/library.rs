//! The Rust API, beside the command and beside plain fractions.

use std::time::Duration;

use qgc::{Among, Budget, Findings, Polyhedron, Reading, Real, Search, SharedReal, Simplicity, Wedges};

use crate::support::{Desk, qgc, root};

const SQUARES: [[usize; 4]; 6] = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];

fn corners() -> Vec<[Real; 3]> {
    (0..8).map(|corner| [4, 2, 1].map(|bit| Real::from(corner / bit % 2))).collect()
}

#[track_caller]
fn assert_equal(x: &Real, y: impl Into<Real>) {
    assert!(x.compare(&y.into()).unwrap().is_eq(), "{x}");
}

#[test]
fn each_question_gives_what_the_command_gives() {
    let prism = Polyhedron::load("prism(5)").unwrap();
    let find = |search| prism.with_threads(1).find(search);
    let six = || Real::from(6);
    for (arguments, findings) in [
        ("find", find(Search::Any)),
        ("find --start 2 --parts 3", find(Search::Walk { start: Some(2.into()), parts: 3, wedges: Wedges::Local })),
        ("find --short --count 2", find(Search::Short { count: 2 })),
        ("find --section z=1/4", find(Search::Section { normal: [0, 0, 4].map(Real::from), offset: 1.into() })),
        ("find --simple --through 3", find(Search::Shortest(Among::from(Simplicity::Simple).through(3)))),
        (
            "find --all --max-length 6 --up-to-symmetry",
            find(Search::All { among: Among::default(), max_length: six(), up_to_symmetry: true }),
        ),
        (
            "find --geodesics --max-length 6",
            find(Search::Geodesics { simple: false, max_length: six(), up_to_symmetry: false }),
        ),
        ("path --from 0", prism.distances(0)),
        ("path --from 0 --to 7 --all", prism.shortest_paths(0, 7)),
        ("path --from 0 --to 0,0,9", prism.shortest_path(0, [0, 0, 9].map(Real::from))),
        ("path --from 0 --farthest", prism.farthest(0)),
    ] {
        let printed = qgc(&format!("{arguments} prism(5) --json")).succeeds();
        assert_eq!(findings.unwrap().to_json().unwrap(), printed, "{arguments}");
    }
}

#[test]
fn vertices_keep_the_inputs_numbers() {
    let mut points = corners();
    points.insert(0, [0; 3].map(|_| Real::fraction(1, 2)));
    points.push(points[0].clone());
    let cube = Polyhedron::hull(&points).unwrap();
    assert_eq!((cube.vertex_count(), cube.edge_count(), cube.face_count(), cube.genus()), (8, 12, 6, 0));

    let path = &cube.shortest_path(1, 8).unwrap().paths()[0];
    assert_eq!((path.vertices(), path.ties()), (vec![Some(1), Some(8)], Some(6)));
    assert_equal(&path.length().pow(2), 5);
    let distances = cube.distances(1).unwrap().distances().unwrap();
    assert_eq!((distances.len(), distances[0], distances[1], distances[9]), (10, None, Some(0.0), None));
    assert!((distances[8].unwrap() - 5f64.sqrt()).abs() < 1e-11);
}

#[test]
fn a_mesh_is_mended_with_a_note_or_refused_in_the_commands_words() {
    let mut faces = SQUARES;
    faces[2].reverse();
    assert!(Polyhedron::new(&corners(), &faces).unwrap().notes()[0].contains("winding"));

    let refusal = |faces: &[[usize; 4]]| Polyhedron::new(&corners(), faces).unwrap_err().to_string();
    assert!(refusal(&SQUARES[1..]).starts_with("the surface is open"));
    assert!(refusal(&[[0, 1, 2, usize::MAX]]).starts_with(&format!("face 0 uses vertex {}", usize::MAX)));
    let misspelled = Polyhedron::load("dodecahedrn").unwrap_err();
    assert_eq!(format!("error: {misspelled}\n"), qgc("find dodecahedrn").err);
    assert!(!misspelled.is_undecided());
}

#[test]
fn a_script_is_read_by_name_and_its_faults_have_places() {
    let desk = Desk::with("two.qg", "let first = octahedron()\nprint(\"built\")\nlet second = cube()");
    let first = Reading::default().name("first").load(desk.path("two.qg")).unwrap();
    assert_eq!((first.vertex_count(), first.notes()), (6, &["built".to_owned()][..]));

    desk.write("wrong.qg", "\nprism(true)");
    assert!(Polyhedron::load(desk.path("wrong.qg")).unwrap_err().to_string().contains("wrong.qg:2:7"));
}

#[test]
fn a_files_claim_counts_only_once_it_is_proved_again() {
    let cube = Polyhedron::new(&corners(), &SQUARES).unwrap();
    let desk = Desk::new();
    let longer = cube.find(Search::Shortest(Among::from(Simplicity::Simple).through(0))).unwrap();
    Findings::from(&longer.curves()[0]).save(desk.path("curve.json")).unwrap();
    let read = qgc::verify(desk.read("curve.json")).unwrap().remove(0);
    assert!(!read.curves()[0].is_proved_shortest() && read.reprove().unwrap().curves()[0].is_proved_shortest());

    let distances = cube.distances(0).unwrap().to_json().unwrap();
    let forged = qgc::verify(distances.replace("\"2.236", "\"2.336")).unwrap().remove(0);
    assert!(forged.distances().is_none() && forged.reprove().is_err());
}

#[test]
fn a_budget_leaves_a_search_undecided() {
    let cube = Polyhedron::load("cube").unwrap();
    let endless = Search::All { among: Among::default(), max_length: 1000.into(), up_to_symmetry: false };
    let failure = Budget::default().timeout(Duration::from_millis(50)).run(|| cube.find(endless)).unwrap_err();
    let crosses_threads: Box<dyn std::error::Error + Send + Sync> = failure.clone().into();
    assert!(failure.is_undecided() && crosses_threads.to_string().contains("time limit"));
}

#[test]
fn a_small_stack_is_enough() {
    let work = || Polyhedron::load("J84")?.find(Search::Shortest(Among::default()))?.to_svg();
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap();
    assert!(thread.join().unwrap().unwrap().contains("<svg"));
}

#[test]
fn reals_parse_sum_and_assign_as_fractions_do() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let numerators: Vec<i64> = (0..random.usize(0..9)).map(|_| random.i64(-99..100)).collect();
        let terms: Vec<Real> = numerators.iter().map(|n| format!(" {n}e-1 / 0.7").parse().unwrap()).collect();
        let total: i64 = numerators.iter().sum();
        let product: i128 = numerators.iter().map(|&n| i128::from(n)).product();
        assert_equal(&terms.iter().sum(), Real::fraction(total, 7));
        assert_equal(&terms.iter().product(), Real::from(product) / Real::from(7).pow(terms.len() as i64));

        let mut x: Real = terms.into_iter().sum();
        x *= 14;
        x -= Real::from(total);
        x += &Real::from(1u64);
        x /= -1;
        assert_eq!(x.abs().unwrap().to_fraction(), Ok(Some(((total + 1).abs().into(), 1.into()))));
    }
    assert_eq!((0..1024).map(Real::from).sum::<Real>().cost().height, 10);
    for (text, cause) in [("", "expected"), ("1/2/3", "expected"), ("1/0.0", "zero"), ("1e9999999", "limit")] {
        assert!(text.parse::<Real>().unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn a_shared_real_is_the_same_on_each_thread() {
    let root = Real::real_roots(&[-1, -1, 0, 0, 0, 1].map(Real::from)).unwrap().remove(0);
    let shared = SharedReal::from(&root);
    let fifth_power = std::thread::scope(|scope| scope.spawn(|| SharedReal::from(&Real::from(&shared).pow(5))).join());
    assert_equal(&(root + 1), &fifth_power.unwrap());
    assert_eq!(Real::from(&SharedReal::from(&Real::fraction(1, 0))).is_defined(), Ok(false));
}

#[test]
fn real_alone_takes_few_packages_and_no_c() {
    let tree = "tree --frozen --no-default-features --edges normal,build --prefix none --format {p}";
    let listed = std::process::Command::new(env!("CARGO")).args(tree.split(' ')).current_dir(root()).output().unwrap();
    let text = String::from_utf8(listed.stdout).unwrap();
    let packages: std::collections::BTreeSet<&str> = text.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(packages.contains("num-bigint") && packages.len() < 25 && !packages.contains("cc"), "{packages:?}");
}
