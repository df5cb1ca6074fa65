//! Runs `tests/suite`. A case begins at `# --- name`. Each `#> text` is the next line that it must print, and each
//! `#! text` is a diagnostic that must point at that line and contain the text.

use crate::support::{Desk, root};

fn faults(case: &str) -> Option<String> {
    // A diagnostic quotes its line, so the expected text must not be on it.
    let unmarked: Vec<&str> = case.lines().map(|line| line.split_once("#! ").map_or(line, |(code, _)| code)).collect();
    let desk = Desk::with("case.qg", unmarked.join("\n"));
    let mut run = desk.run("run case.qg");
    if run.err.is_empty() {
        let check = desk.run("check case.qg");
        (run.err, run.code) = (check.err, check.code.max(run.code));
    }
    let marked =
        |mark: &'static str| case.lines().zip(1..).filter_map(move |(line, at)| Some((line.split_once(mark)?.1, at)));
    let mut reports: Vec<String> = Vec::new();
    for line in run.err.lines() {
        if ["error", "warning", "undecided"].iter().any(|start| line.starts_with(start)) {
            reports.push(String::new());
        }
        reports.last_mut().into_iter().for_each(|report| report.push_str(line));
    }
    let is_reported = |(text, line): (&str, u32)| {
        reports.iter().any(|report| report.contains(text) && report.contains(&format!("case.qg:{line}:")))
    };
    let has_error = reports.iter().any(|report| !report.lines().next().unwrap_or_default().contains("warning"));
    let is_right = marked("#> ").map(|(text, _)| text).eq(run.out.lines())
        && marked("#! ").all(is_reported)
        && marked("#! ").count() == reports.len()
        && if has_error { matches!(run.code, Some(1 | 3)) } else { run.code == Some(0) };
    (!is_right).then(|| format!("---{}\n{:?}\n{}{}", case.lines().next().unwrap(), run.code, run.out, run.err))
}

macro_rules! files {
    ($($name:ident),*) => {
        #[test]
        fn every_file_is_run() {
            let on_disk = crate::support::files("tests/suite", "qg");
            let names: Vec<_> = on_disk.iter().map(|file| file.file_stem().unwrap().to_str().unwrap()).collect();
            assert_eq!(names, [$(stringify!($name)),*]);
        }
    $(
        #[test]
        fn $name() {
            let text = std::fs::read_to_string(root().join(concat!("tests/suite/", stringify!($name), ".qg"))).unwrap();
            let failures: Vec<String> = text.split("# ---").skip(1).filter_map(|case| faults(&format!("#{case}"))).collect();
            assert!(text.starts_with("# ---") && failures.is_empty(), "{}", failures.join("\n"));
        }
    )*};
}

files!(
    angles,
    bands,
    catalogue,
    curves,
    embedding,
    errors,
    folded_triangle,
    generics,
    invariance,
    johnson,
    language,
    lists,
    numbers,
    optionals,
    paths,
    polyhedra,
    polynomial_roots,
    running_products,
    unfolding
);

#[test]
fn the_runner_notices_each_kind_of_mismatch() {
    for case in
        ["print(1)  #> 2", "print(1)", "1 + true", "print(1)  #> 1\n1  #! no", "1 + true  #! other", "#! unknown\nx"]
    {
        assert!(faults(case).is_some(), "{case}");
    }
}
