//! What a script prints reaches a pipe promptly, however the run ends.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::{Duration, Instant};

use crate::support::{BINARY, Desk, finish};

const SIGTERM: i32 = 15;

/// The time limit only keeps a failing test from hanging.
fn start(desk: &Desk, text: &str) -> Child {
    desk.write("a.qg", text);
    desk.command(BINARY).args(["run", "a.qg", "--timeout", "20"]).spawn().unwrap()
}

fn terminate(desk: &Desk, child: &Child) {
    finish(desk.command("sh").args(["-c", &format!("kill -TERM {}", child.id())]), "").succeeds();
}

#[test]
fn lines_arrive_while_the_script_is_still_running() {
    let desk = Desk::new();
    let mut child = start(&desk, "print(1)\nprint(2)\nwhile true {}\n");
    let lines: Vec<String> = BufReader::new(child.stdout.take().unwrap()).lines().take(2).map(Result::unwrap).collect();
    terminate(&desk, &child);
    assert_eq!((lines, child.wait().unwrap().signal()), (vec!["1".into(), "2".into()], Some(SIGTERM)));
}

#[test]
fn termination_leaves_whole_lines_in_order() {
    let desk = Desk::new();
    let mut child = start(&desk, "for i in 0..10^12 { print(i) }\n");
    let (mut out, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    out.read_line(&mut text).unwrap();
    terminate(&desk, &child);
    out.read_to_string(&mut text).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert!(text.ends_with('\n') && text.lines().zip(0..).all(|(line, i)| line == i.to_string()));
}

#[test]
fn a_reader_that_does_not_read_cannot_hold_off_termination() {
    let desk = Desk::new();
    let mut child = start(&desk, "for i in 0..10^12 { print(i) }\n");
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let began = Instant::now();
    terminate(&desk, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert!(began.elapsed() < Duration::from_secs(10));
}

#[test]
fn lines_survive_the_watchdog() {
    // Writing this number in decimal is one long step, which never looks at the clock.
    let run = Desk::with("a.qg", "print(\"first\")\nprint(len(\"{2^130000000}\"))\n").run("run a.qg --timeout 0.5");
    run.fails(3, "time limit");
    assert_eq!(run.out, "first\n");
}
