//! Large inputs work, and absurd ones are refused with the limit named.

use std::io::{BufRead, BufReader, Read, Write};

use crate::support::{BINARY, Desk, Run, finish, qgc, script};

/// Runs with 2 GB of data and 20 s of processor time.
fn capped(name: &str, text: &str, command: &str) -> Run {
    let desk = Desk::with(name, text);
    finish(
        desk.command("sh").args(["-c", "ulimit -d 2000000; ulimit -t 20; exec \"$@\"", "sh", BINARY, command, name]),
        "",
    )
}

#[test]
fn deep_brackets_and_long_sums_work() {
    assert_eq!(script(&format!("print({}1{})", "(1 + ".repeat(10_000), ")".repeat(10_000))).succeeds(), "10001\n");
    let sum = format!("print({} == 100000 * sqrt(2))", ["sqrt(2)"; 100_000].join(" + "));
    assert_eq!(script(&sum).succeeds(), "true\n");
    assert!(
        Desk::new()
            .pipe("cost - --json", &format!("let s = {}", ["0.5"; 100_000].join(" + ")))
            .succeeds()
            .contains("100000")
    );
}

#[test]
fn absurd_programs_are_refused() {
    for (text, cause) in [
        ("print(2^2^2^2^2^2)", "bits"),
        ("print(1e999999999999)", "exponent"),
        ("fn f(n: Int) -> Int { 1 + f(n + 1) }\nf(0)", "deep"),
        (&"(".repeat(1_000_000), "nest"),
        (&format!("{}1", "-".repeat(1_000_000)), "nest"),
        ("var s = \"ab\"\nwhile true { s = s + s }", "string"),
        ("var xs = [1]\nwhile true { xs = xs + xs }", "items"),
        ("print(digits(sqrt(2), 10^9))", "bits"),
    ] {
        capped("absurd.qg", text, "run").fails(3, cause);
    }
}

#[test]
fn headers_that_claim_billions_are_refused() {
    capped("a.off", "OFF\n4000000000 4000000000 0\n0 0 0\n", "find").fails(1, "4000000000");
    let ply = "ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
    capped("a.ply", ply, "find").fails(1, "4000000000");
}

#[test]
fn an_import_cycle_is_named() {
    let desk = Desk::with("a.qg", "import \"b.qg\"\n");
    desk.write("b.qg", "import \"a.qg\"\n");
    desk.run("run a.qg").fails(1, "cycle");
}

#[test]
fn a_timeout_ends_with_undecided() {
    Desk::new().pipe("run - --timeout 0.2", "while true {}").fails(3, "undecided");
    qgc("find snub_cube --all --max-length 1000 --timeout 0.2").fails(3, "undecided");
}

#[test]
fn at_a_timeout_the_best_curve_so_far_is_given() {
    let sphere = "hull([(2 * u, 2 * v, u^2 + v^2 - 900) / (u^2 + v^2 + 900) for u in -30..30 for v in -30..30])";
    let desk = Desk::with("sphere.qg", sphere);
    let run = desk.run("find sphere.qg --shortest --timeout 8 --threads 1 --json");
    run.fails(3, "not proved shortest");
    assert!(run.out.contains("\"proved_shortest\": false"));
    desk.pipe("verify -", &run.out).succeeds();
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::new();
    let mut child = desk.command(BINARY).args(["run", "-"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"while true { print(1) }").unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "1");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn ctrl_c_ends_with_undecided() {
    let desk = Desk::with("a.qg", "for i in 0..10^5 { print(i) }\nwhile true {}");
    let mut child = desk.command(BINARY).args(["run", "a.qg"]).spawn().unwrap();
    // Output shows that the handler is in place.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    finish(desk.command("sh").args(["-c", &format!("kill -INT {}", child.id())]), "").succeeds();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(3) && String::from_utf8_lossy(&output.stderr).contains("undecided"));
}
