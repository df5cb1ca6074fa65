//! The REPL, through a pipe and through a real terminal.

use rexpect::session::{Options, PtySession, spawn_with_options};

use crate::support::{BINARY, Desk};

#[test]
fn a_piped_session() {
    let desk = Desk::with("lib.qg", "let root = sqrt(5)\n");
    let input = ":load lib.qg\n(1 + root) / 2\nans^2 - ans\nfn twice(x: Real) -> Real {\n  x + x\n}\n:type twice\n:cost twice\n\
        :cost twice(root)\n:digits 3\ntwice(root)\n:doc cbrt\nvar n = 1\nn = 2; floor(1 / 0)\nlet n = oops\nn\n";
    let run = desk.pipe("repl", input);
    run.fails(0, "undefined");
    insta::assert_snapshot!("session", run.out);
}

#[test]
fn the_cost_of_a_comparison_or_predicate_is_that_of_its_signs() {
    let input = "var x = 1 / 3\nwhile x < 5 { x = x + sqrt(x) }\n:cost x > 5\nfn small(x: Real) -> Bool { x * x < 2 }\n\
        :cost small\n:cost small(x)\n:cost len([x])\n";
    insta::assert_snapshot!("signs", Desk::new().pipe("repl", input).succeeds());
}

#[test]
fn a_variable_widens_as_in_a_script() {
    let input = "var (x, xs) = (0, [1])\nx += 1 / 2; xs.push(sqrt(2))\n(x, xs)\n:type xs\n\
        var n = 1\nn = 1 / 3; fail(\"stop\")\nn // 1\nvar m: Int = 1\nm = 1 / 3\n";
    let run = Desk::new().pipe("repl", input);
    run.fails(0, "expected Int, found Real");
    assert_eq!(run.out, "(1/2, [1, sqrt(2)])\n[Real]\n1\n");
}

fn terminal(desk: &Desk) -> PtySession {
    let mut command = std::process::Command::new(BINARY);
    command.env("TERM", "xterm").env("XDG_STATE_HOME", desk.path("")).env_remove("NO_COLOR");
    let mut session = spawn_with_options(command, Options::new().timeout_ms(Some(60_000))).unwrap();
    session.exp_string("qg> ").unwrap();
    session
}

/// Types keys, and waits for the answer and the next prompt.
fn exchange(session: &mut PtySession, keys: &str, answer: &str) -> String {
    session.send(keys).unwrap();
    session.flush().unwrap();
    let echo = session.exp_string(answer).unwrap();
    session.exp_string("qg> ").unwrap();
    echo
}

#[test]
fn a_terminal_has_colour_completion_history_and_ctrl_c() {
    let desk = Desk::new();
    let mut session = terminal(&desk);
    assert!(exchange(&mut session, "let kept = 41; kept * 3\r", "123").contains("\u{1b}[3"));
    exchange(&mut session, "[kept,\r  kept + 1]\r", "[41, 42]");
    exchange(&mut session, "dodecahedr\t().face_count * 1000\r", "12000");
    exchange(&mut session, "let solid = cube(); 7 * 111\r", "777");
    exchange(&mut session, "1001 * (solid.edge_c\t)\r", "12012");
    session.send("print(6 * 111); while true {}\r").unwrap();
    session.flush().unwrap();
    session.exp_string("666").unwrap();
    exchange(&mut session, "\u{3}", "undecided");
    exchange(&mut session, "kept * 1001\r", "41041");
    exchange(&mut session, "2^20\r", "1048576");
    session.send_control('d').unwrap();
    session.exp_eof().unwrap();
    exchange(&mut terminal(&desk), "\u{1b}[A\r", "1048576");
}
