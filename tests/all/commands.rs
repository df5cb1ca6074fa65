//! What each command prints, and its exit status.

use serde_json::{Value, json};

use crate::support::{Desk, files, fixture, items, number, qgc, script};

const COSTLY: &str = "\
let e = sqrt(sqrt(2) + cbrt(5)) + sqrt(2)

fn logistic(start: Real, steps: Int) -> Real {
  var x = start
  for i in 0..steps { x = 4 * x * (1 - x) }
  x
}

let far = logistic(1 / 3, 10^12)
print(e > 3)
";

#[test]
fn summaries_read_well() {
    insta::assert_snapshot!("find", qgc("find cube").succeeds());
    insta::assert_snapshot!("classes", qgc("find cube --all --simple --max-length 8 --up-to-symmetry").succeeds());
    insta::assert_snapshot!("info", qgc("info dodecahedron").succeeds());
    insta::assert_snapshot!("cost", Desk::new().pipe("cost -", COSTLY).succeeds());
}

#[test]
fn diagnostics_read_well() {
    let text = "fn inverse(x: Real) -> Real { 1 / x }\nfn is_large(x: Real) -> Bool { inverse(x) < 1 }\nprint(is_large(sqrt(4) - 2))\n";
    insta::assert_snapshot!("undefined", script(text).err);
    insta::assert_snapshot!("mistakes", script("let a = (1 +\nlet b: Int = 1 / 2\nprint(sqr(b), pi)\n").err);
}

#[test]
fn eval_prints_one_value() {
    assert_eq!(qgc("eval -2^2").succeeds(), "-4\n");
    assert_eq!(qgc("eval sqrt(2)*sqrt(3)==sqrt(6)").succeeds(), "true\n");
    assert!(qgc("eval sqrt(2) --digits 5").succeeds().ends_with("1.41421\n"));
    assert!(qgc("eval (2^200/1-1-2^200+1.000000000001)/3").succeeds().ends_with(" 3.3333333333333333333e-13\n"));
    let explained = qgc("eval sign(sqrt(2)*sqrt(3)-sqrt(6)) --explain");
    assert!(format!("{}{}", explained.out, explained.err).contains("algebra"), "{explained:?}");
    let explained = qgc("eval sign((sqrt(2)+1)^(10^12)*(sqrt(2)-1)^(10^12)-1) --explain");
    assert!(explained.out.contains("sign 0, proved by rewriting"), "{explained:?}");
}

#[test]
fn wrong_input_and_wrong_usage_are_told_apart() {
    qgc("run absent.qg").fails(1, "absent.qg");
    qgc("find absent.off").fails(1, "absent.off");
    qgc("find dodecahedorn").fails(1, "dodecahedron");
    qgc("find cube --start 8").fails(1, "no vertex `8`");
    qgc("eval 1/0").fails(1, "undefined");
    qgc("find cube --all").fails(2, "--max-length");
    qgc("find cube --parts 1").fails(2, "--parts");
    qgc("find cube --shortest --start 0").fails(2, "--start");
}

#[test]
fn costs_come_as_json_and_as_a_graph() {
    let report = Desk::new().pipe("cost - --json", COSTLY).json();
    let figures = |index: usize| {
        json!(
            ["name", "line", "exact", "height", "roots", "degree", "bits", "nodes"]
                .map(|key| &report["bindings"][index][key])
        )
    };
    assert_eq!(figures(0), json!(["e", 1, true, 4, 3, 3, 3, 7]));
    assert!((2e12..4e12).contains(&number(&figures(1)[3])), "{}", figures(1));
    assert_eq!(Desk::new().pipe("cost - --dot e", COSTLY).succeeds().matches("->").count(), 7);
    Desk::new().pipe("cost - --max roots=2", COSTLY).fails(1, "roots");
    Desk::new().pipe("cost - --max roots=3,bits=3", COSTLY).succeeds();
}

#[test]
fn a_file_with_errors_has_costs_for_its_sound_parts() {
    let run = Desk::new().pipe("cost - --json", "let a = 1 + * 2\nlet b = unknown\nlet c = sqrt(2) + 1\n");
    let report: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!((run.code, &items(&report["bindings"]).last().unwrap()["height"]), (Some(1), &json!(2)));
}

#[test]
fn fmt_rewrites_only_sound_files() {
    let desk = Desk::with("a.qg", "let  x=[1,2 ,3]# three\nfn f(a:Int)->Int{\na+1}\n");
    desk.write("broken.qg", "let  x = (\n");
    desk.run("fmt --check a.qg").fails(1, "a.qg");
    desk.run("fmt broken.qg a.qg").fails(1, "broken.qg");
    desk.run("fmt --check a.qg").succeeds();
    assert_eq!(desk.read("broken.qg"), "let  x = (\n");
    insta::assert_snapshot!("formatted", desk.read("a.qg"));
    assert_eq!(desk.pipe("fmt", "1+ 2").succeeds(), "1 + 2\n");
}

#[test]
fn imports_and_loads_are_relative_to_the_script() {
    let desk = Desk::with("work/parts/house.off", fixture("house.off"));
    desk.write(
        "work/parts/shapes.qg",
        "pub fn house() -> Polyhedron { load(\"house.off\") }\nfn hidden() -> Int { 1 }\n",
    );
    desk.write("work/main.qg", "import \"parts/shapes.qg\" as shapes\nshapes.house()\n");
    assert_eq!(items(&desk.run("find work/main.qg --json").json()["surface"]["vertices"]).len(), 9);
    desk.write("work/main.qg", "import \"parts/shapes.qg\"\nhidden()\n");
    desk.run("run work/main.qg").fails(1, "hidden");
}

#[test]
fn one_bad_source_does_not_stop_the_rest() {
    let run = Desk::with("bad.off", "OFF\n").run("find cube bad.off octahedron --json --shortest");
    run.fails(1, "bad.off");
    let lines: Vec<Value> = run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.iter().map(|line| &line["source"]).collect::<Vec<_>>(), ["cube", "bad.off", "octahedron"]);
    assert!(lines[1]["error"].is_string() && number(&lines[2]["curves"][0]["length"]) == 3.0);
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    for search in ["truncated_icosahedron --shortest", "octahedron --all --max-length 7"] {
        let [one, five] = [1, 5].map(|threads| qgc(&format!("find {search} --json --threads {threads}")).succeeds());
        assert_eq!(one, five);
    }
}

#[test]
fn every_example_runs() {
    let examples = files("examples", "qg");
    assert!(!examples.is_empty());
    // The one that takes arguments has a test of its own.
    for file in examples.into_iter().filter(|file| !file.ends_with("curvature_table.qg")) {
        let printed = Desk::with("example.qg", std::fs::read(&file).unwrap()).run("run example.qg").succeeds();
        insta::assert_snapshot!(format!("example_{}", file.file_stem().unwrap().display()), printed);
    }
}

#[test]
fn shells_get_completions() {
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| qgc(&format!("completions {shell}")).succeeds().contains("weakly-simple"))
    );
}
