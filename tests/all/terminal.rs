//! The REPL and the display of progress, on a real terminal.

use rexpect::session::{Options, PtySession, spawn_with_options};

use crate::support::{BINARY, Desk};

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

#[test]
fn long_work_shows_progress_on_a_terminal() {
    let mut command = std::process::Command::new(BINARY);
    command.args(["find", "snub_cube", "--all", "--max-length", "40"]).env("TERM", "xterm");
    let mut session = spawn_with_options(command, Options::new().timeout_ms(Some(60_000))).unwrap();
    session.exp_string("up to length 40").unwrap();
    session.send_control('c').unwrap();
    session.exp_string("interrupted").unwrap();
}
