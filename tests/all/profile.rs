//! `run --profile`: what it counts, which line it charges, and that it reports however the run ends.

use crate::support::{Desk, Run, files, root};

#[derive(Debug)]
struct Row {
    place: String,
    seconds: f64,
    signs: u64,
    ties: u64,
    bits: u64,
    steps: String,
}

fn rows(run: &Run) -> Vec<Row> {
    let table = run.err.lines().skip_while(|line| !line.ends_with("decided by")).skip(1);
    let row = |line: &str| {
        let cells: Vec<&str> = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect();
        let [place, time, signs, ties, bits, steps] = cells[..] else { panic!("{line:?} is no row") };
        let (amount, unit) = time.split_once(' ').unwrap();
        let seconds = amount.parse::<f64>().unwrap() / if unit == "ms" { 1e3 } else { 1.0 };
        let [signs, ties, bits] = [signs, ties, bits].map(|figure| figure.parse().unwrap());
        Row { place: place.into(), seconds, signs, ties, bits, steps: steps.into() }
    };
    table.take_while(|line| !line.starts_with("profile:")).map(row).collect()
}

/// The figures that are the same on every run, in the order of the places.
fn counts(run: &Run) -> Vec<String> {
    let describe = |row: &Row| format!("{} {} signs, {} ties: {}", row.place, row.signs, row.ties, row.steps);
    let mut counts: Vec<String> = rows(run).iter().map(describe).collect();
    counts.sort();
    counts
}

fn profile(text: &str, flags: &str) -> Run {
    Desk::with("a.qg", text).run(&format!("run a.qg --profile {flags}"))
}

#[test]
fn each_line_has_its_signs_ties_steps_and_precision() {
    let text = "\
let x = sqrt(2)
for i in 0..10 { let _ = x > i }
let close = cbrt(1 + cbrt(2 + (1/2)^300)) > cbrt(1 + cbrt(2))
let tie = sqrt(5 + 2 * sqrt(6)) == x + sqrt(3)
let again = sqrt(5 + 2 * sqrt(6)) == x + sqrt(3)
let whole = 3 < 4
";
    let run = profile(text, "");
    let expected = [
        "a.qg:2 10 signs, 0 ties: doubles 10",
        "a.qg:3 1 signs, 0 ties: balls 1",
        "a.qg:4 1 signs, 1 ties: algebra 1",
        "a.qg:5 1 signs, 1 ties: doubles 1",
    ];
    assert_eq!(counts(&run), expected);
    let rows = rows(&run);
    let bits = |place: &str| rows.iter().find(|row| row.place == place).unwrap().bits;
    assert_eq!(["a.qg:2", "a.qg:3", "a.qg:4"].map(bits), [53, 512, 128]);
    assert!(rows.is_sorted_by(|a, b| a.seconds >= b.seconds), "{rows:?}");
    run.fails(0, "profile: 13 signs in ");
}

#[test]
fn rewriting_is_named() {
    let text = "\
var x = sqrt(2)
for i in 1..40 { x = cbrt(x + i) + sqrt(x) }
let tie = (x + 1)^2 == x^2 + 2 * x + 1
";
    assert_eq!(counts(&profile(text, "")), ["a.qg:3 1 signs, 1 ties: rewriting 1"]);
}

#[test]
fn a_floor_an_approximation_and_a_printed_number_are_one_sign_each() {
    let text = "\
let easy = floor(sqrt(2))
let on_the_edge = floor(sqrt(3)^2)
let bounds = approx(sqrt(5), 1000)
let places = digits(sqrt(6), 100)
print(sqrt(7))
print([sqrt(1 + cbrt(2 + sqrt(3 + root(5, 7)))), sqrt(11)])
";
    let expected = [
        "a.qg:1 1 signs, 0 ties: doubles 1",
        "a.qg:2 1 signs, 1 ties: algebra 1",
        "a.qg:3 1 signs, 0 ties: balls 1",
        "a.qg:4 1 signs, 0 ties: balls 1",
        "a.qg:5 1 signs, 0 ties: balls 1",
    ];
    let counts = counts(&profile(text, ""));
    assert_eq!(counts[..5], expected);
    assert!(counts[5].starts_with("a.qg:6 2 signs, 0 ties"), "{counts:?}");
}

#[test]
fn a_zero_radicand_is_charged_to_the_line_that_needs_its_root() {
    let text = "let hidden = sqrt(sqrt(2) * sqrt(3) - sqrt(6))\nlet positive = hidden + 1 > 0\n";
    assert_eq!(counts(&profile(text, "")), ["a.qg:2 2 signs, 1 ties: algebra 1, balls 1"]);
}

#[test]
fn the_innermost_line_of_the_users_files_is_charged() {
    let text = "\
import \"lib/sides.qg\"
fn key(x: Real) -> Real {
  if is_large(x) { x } else { -x }
}
let ordered = sorted_by([sqrt(2), sqrt(5)], key)
let both = is_large(sqrt(7)) and sqrt(7) > 2
let size = abs(1 - sqrt(2))
var n = 0
while sqrt(n) < 1.5 {
  n += 1
}
";
    let desk = Desk::with("src/a.qg", text);
    desk.write("src/lib/sides.qg", "pub fn is_large(x: Real) -> Bool {\n  x > 2\n}\nlet checked = sqrt(2) > 1\n");
    let expected = [
        "src/a.qg:5 1 signs, 0 ties: doubles 1",
        "src/a.qg:6 1 signs, 0 ties: doubles 1",
        "src/a.qg:7 1 signs, 0 ties: doubles 1",
        "src/a.qg:9 4 signs, 0 ties: doubles 4",
        "src/lib/sides.qg:2 3 signs, 0 ties: doubles 3",
        "src/lib/sides.qg:4 1 signs, 0 ties: doubles 1",
    ];
    assert_eq!(counts(&desk.run("run src/a.qg --profile")), expected);
}

#[test]
fn declarations_and_natives_are_charged_to_their_lines() {
    let text = "\
polyhedron pyramid {
  vertex a = (1, 1, 0)
  vertex b = (-1, 1, 0)
  vertex c = (-1, -1, 0)
  vertex d = (1, -1, 0)
  vertex top = (0, 0, sqrt(2))
}
let solid = dodecahedron()
let curve = shortest(solid)
";
    let mut rows = rows(&profile(text, "--threads 2"));
    rows.sort_by(|a, b| a.place.cmp(&b.place));
    assert_eq!(rows.iter().map(|row| &row.place).collect::<Vec<_>>(), ["a.qg:1", "a.qg:8", "a.qg:9"]);
    assert!(rows[1..].iter().all(|row| row.ties > 0 && row.steps.contains("algebra")), "{rows:?}");
}

#[test]
fn ties_on_the_searchs_threads_are_counted() {
    let ties = |flags: &str| rows(&profile("let found = legs(icosahedron(), 7)\n", flags))[0].ties;
    let (alone, shared) = (ties("--threads 1"), ties("--threads 4"));
    // Each thread takes a few more, as it rebuilds the surface.
    assert!(alone > 1000 && alone.abs_diff(shared) < alone / 100, "{alone} and {shared}");
}

#[test]
fn the_output_and_the_exit_status_are_unchanged() {
    let optionals = root().join("tests/suite/optionals.qg");
    for path in files("examples", "qg").into_iter().chain([optionals]) {
        let desk = Desk::with("a.qg", std::fs::read(&path).unwrap());
        let (plain, profiled) = (desk.run("run a.qg"), desk.run("run a.qg --profile"));
        assert_eq!((plain.code, &plain.out), (profiled.code, &profiled.out), "{path:?}");
        assert!(profiled.err.starts_with(&plain.err) && !plain.err.contains("profile"), "{path:?}");
    }
}

#[test]
fn a_script_without_signs_says_so() {
    let run = Desk::new().pipe("run - --profile", "let x = sqrt(2) / 3\nprint(1 < 2)\n");
    assert!(run.err.starts_with("profile: the script took no signs\n"), "{}", run.err);
    assert_eq!(run.succeeds(), "true\n");
}

#[test]
fn a_script_that_never_ran_has_no_profile() {
    let run = profile("print(nothing)", "");
    run.fails(1, "nothing");
    assert!(!run.err.contains("profile"));
}

#[test]
fn an_error_is_followed_by_the_profile() {
    let run = profile("let fine = sqrt(2) > 1\nprint(1 / (sqrt(2) * sqrt(3) - sqrt(6)) > 0)\n", "");
    run.fails(1, "division by zero");
    assert_eq!(counts(&run), ["a.qg:1 1 signs, 0 ties: doubles 1", "a.qg:2 2 signs, 1 ties: algebra 1, balls 1"]);
}

#[test]
fn a_timeout_charges_the_undecided_sign_to_its_line() {
    let text = "\
let cheap = sqrt(2) > 1
fn deep(x: Real) -> Real { var y = x; for i in 1..400 { y = cbrt(y + i) }; y }
print(deep(sqrt(2) + (1/2)^20000000) > deep(sqrt(2)))
";
    // The two sides agree to twenty million bits.
    let run = profile(text, "--timeout 2");
    run.fails(3, "time limit");
    assert_eq!(counts(&run), ["a.qg:1 1 signs, 0 ties: doubles 1", "a.qg:3 1 signs, 0 ties: undecided 1"]);
    let dearest = &rows(&run)[0];
    assert!(dearest.place == "a.qg:3" && dearest.bits >= 128, "{dearest:?}");
}

#[test]
fn the_watchdog_reports_a_sign_that_is_stuck() {
    // One pass at this precision is a few long operations, which never look at the clock.
    let run = profile("let cheap = sqrt(2) > 1\nlet long = approx(root(3, 1000003), 33000000)\n", "--timeout 1");
    run.fails(3, "time limit");
    assert_eq!(counts(&run), ["a.qg:1 1 signs, 0 ties: doubles 1", "a.qg:2 1 signs, 0 ties: undecided 1"]);
}

#[test]
fn a_dear_line_without_signs_is_named_below_the_table() {
    let run = profile("let cheap = sqrt(2) > 1\nwhile true { let _ = len([1]) }\n", "--timeout 1");
    run.fails(3, "the dearest line took no sign");
    assert!(run.err.ends_with(" at a.qg:2\n"), "{}", run.err);
    assert_eq!(counts(&run), ["a.qg:1 1 signs, 0 ties: doubles 1"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_is_followed_by_the_profile() {
    use std::io::Read;

    use crate::support::{BINARY, finish};

    let desk = Desk::with("a.qg", "print(sqrt(2) > 1)\nwhile true {}\n");
    let mut child = desk.command(BINARY).args(["run", "a.qg", "--profile"]).spawn().unwrap();
    // Output shows that the handler is in place.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    finish(desk.command("sh").args(["-c", &format!("kill -INT {}", child.id())]), "").succeeds();
    let output = child.wait_with_output().unwrap();
    let run = Run { code: output.status.code(), out: String::new(), err: String::from_utf8(output.stderr).unwrap() };
    run.fails(3, "interrupted");
    assert_eq!(counts(&run), ["a.qg:1 1 signs, 0 ties: doubles 1"]);
}
