//! What worked with a release works still. The evidence is in `tests/released`, and never changes.

#[rustfmt::skip]
#[path = "../released/defba46/api.rs"]
mod api;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Desk, files, finish, items, number, root, script};

const RELEASE: &str = "tests/released/defba46";

fn released(name: &str) -> PathBuf {
    root().join(RELEASE).join(name)
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// A copy of the release's folder, since some of its scripts and commands write files.
fn copy_of_release() -> Desk {
    let desk = Desk::new();
    finish(desk.command("cp").arg("-R").arg(released(".")).arg("."), "").succeeds();
    desk
}

fn documents(text: &str) -> Vec<Value> {
    serde_json::Deserializer::from_str(text).into_iter().map(Result::unwrap).collect()
}

/// The place of the first thing in `old` that `new` lacks or has changed. Objects may gain keys.
fn first_loss(old: &Value, new: &Value) -> Option<String> {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().find_map(|(key, value)| {
            let loss = new.get(key).map_or(Some(" is gone".into()), |kept| first_loss(value, kept))?;
            Some(format!(".{key}{loss}"))
        }),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            (0..old.len()).find_map(|index| Some(format!("[{index}]{}", first_loss(&old[index], &new[index])?)))
        }
        // Doubles are for plotting, and their last digits depend on the order of operations.
        (Value::Number(_), Value::Number(_)) if old.is_f64() && (number(old) - number(new)).abs() < 1e-9 => None,
        _ => (old != new).then(|| format!(" was {old}, and is {new}")),
    }
}

fn strings_within(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(list) => list.iter_mut().flat_map(strings_within).collect(),
        Value::String(_) => vec![value],
        _ => Vec::new(),
    }
}

/// Puts digits in the place of each coordinate, since a writer may spell the same number in another way.
fn evaluate_coordinates(surface: &mut Value) {
    let definitions = surface.as_object_mut().unwrap().remove("let").unwrap_or(Value::Array(Vec::new()));
    let define = |pair: &Value| format!("let {} = {}\n", pair[0].as_str().unwrap(), pair[1].as_str().unwrap());
    let mut program: String = items(&definitions).iter().map(define).collect();
    let key = if surface.get("polygons").is_some() { "polygons" } else { "vertices" };
    let coordinates = strings_within(&mut surface[key]);
    program.extend(coordinates.iter().map(|text| format!("print(digits({}, 60))\n", text.as_str().unwrap())));
    for (coordinate, digits) in coordinates.into_iter().zip(script(&program).succeeds().lines()) {
        *coordinate = digits.into();
    }
}

/// Calls the vertices of glued polygons by the input's numbers, since gluing them again may number them anew.
fn use_input_numbers(result: &mut Value) {
    let mut input_numbers = items(&result["surface"]["input_vertices"]).to_vec();
    let renumber = |vertex: &mut Value| *vertex = input_numbers[number(vertex) as usize].clone();
    for polygon in result["surface"]["polygon_vertices"].as_array_mut().unwrap() {
        polygon.as_array_mut().unwrap().iter_mut().for_each(renumber);
    }
    for curve in result["curves"].as_array_mut().unwrap() {
        curve["legs"].as_array_mut().unwrap().iter_mut().for_each(|leg| renumber(&mut leg["vertex"]));
    }
    input_numbers.sort_by_key(Value::as_u64);
    result["surface"]["input_vertices"] = input_numbers.into();
}

/// A result without the choices that are its writer's to make.
fn meaning(text: &str) -> Value {
    let mut result: Value = serde_json::from_str(text).unwrap();
    evaluate_coordinates(&mut result["surface"]);
    if result["surface"].get("polygons").is_some() {
        use_input_numbers(&mut result);
    }
    result
}

/// Each row as an object, so that a table may gain columns.
fn rows(table: &str) -> Value {
    let mut lines = table.lines();
    let header = lines.next().unwrap();
    let cell = |text: &str| text.parse::<f64>().map_or(Value::from(text), Value::from);
    lines.map(|line| header.split(',').zip(line.split(',').map(cell)).collect::<Value>()).collect()
}

/// Verifies a result and shows it in every form. Gives the desk, which holds `shown.csv` and the rest.
fn open_whole(saved: &str) -> Desk {
    let desk = Desk::with("saved.json", saved);
    desk.run("verify saved.json").succeeds();
    desk.run("show saved.json -o shown.json -o shown.svg -o shown.html -o shown.obj -o shown.csv").succeeds();
    desk.run("verify shown.json").succeeds();
    let result = meaning(saved);
    assert_eq!(first_loss(&result, &meaning(&desk.read("shown.json"))), None, "{saved}");

    let (picture, viewer) = (desk.read("shown.svg"), desk.read("shown.html"));
    roxmltree::Document::parse(&picture).unwrap();
    for curve in items(&result["curves"]) {
        let leading_digits = &curve["length"].as_str().unwrap()[..4];
        assert!(picture.contains(leading_digits) && viewer.contains(leading_digits), "{saved}");
    }
    assert_eq!(desk.read("shown.obj").matches("\no curve_").count(), items(&result["curves"]).len(), "{saved}");
    desk
}

#[test]
fn saved_results_open_whole() {
    let results = files(released("results"), "json");
    assert_eq!(results.len(), 11);
    for path in results {
        let table = open_whole(&read(&path)).read("shown.csv");
        assert_eq!(first_loss(&rows(&read(path.with_extension("csv"))), &rows(&table)), None, "{path:?}");
    }
}

#[test]
fn saved_lines_verify_together_and_open_one_by_one() {
    let batch = read(released("results/batch.jsonl"));
    Desk::new().pipe("verify -", &batch).succeeds();
    for line in batch.lines() {
        open_whole(line);
    }
}

#[test]
fn scripts_print_what_they_did() {
    let desk = copy_of_release();
    let outputs = files(released("scripts"), "out");
    assert_eq!(outputs.len(), 8);
    for output in outputs {
        let name = output.file_stem().unwrap().display();
        assert_eq!(desk.run(&format!("run scripts/{name}.qg")).succeeds(), read(&output), "{name}");
    }
}

#[test]
fn a_warning_is_silenced_by_its_code() {
    let allowed = read(released("inputs/allowed.qg"));
    let warns = |text: &str| Desk::new().pipe("check -", text).err.contains("warning[compared-roots]");
    assert!(!warns(&allowed) && warns(&allowed.replace("# allow", "#")));
}

#[test]
fn commands_exit_as_they_did() {
    for line in read(released("commands.txt")).lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (status, arguments) = line.split_at(1);
        let run = copy_of_release().pipe(arguments, "print(1)\n");
        assert_eq!(run.code, status.parse().ok(), "qgc{arguments}\n{}", run.err);
    }
}

/// Each path to a value, with that value's type. The items of a list share a path, since which curve is found may
/// change. A null has no type to keep: it stands for a figure that a later release may know.
fn typed_paths(value: &Value, path: &str) -> Vec<String> {
    let (kind, within) = match value {
        Value::Null => return vec![path.into()],
        Value::Bool(_) => ("boolean", Vec::new()),
        Value::Number(number) => (if number.is_f64() { "double" } else { "integer" }, Vec::new()),
        Value::String(_) => ("string", Vec::new()),
        Value::Array(list) => ("list", list.iter().flat_map(|item| typed_paths(item, &format!("{path}[]"))).collect()),
        Value::Object(object) => {
            ("object", object.iter().flat_map(|(key, item)| typed_paths(item, &format!("{path}.{key}"))).collect())
        }
    };
    [vec![path.into(), format!("{path}: {kind}")], within].concat()
}

#[test]
fn reports_keep_their_keys_and_types() {
    let desk = copy_of_release();
    for report in documents(&read(released("reports.jsonl"))) {
        let arguments = report["arguments"].as_str().unwrap();
        let printed = documents(&desk.run(arguments).out);
        assert_eq!(printed.len(), items(&report["printed"]).len(), "{arguments}");
        for (old, new) in items(&report["printed"]).iter().zip(&printed) {
            let kept = typed_paths(new, "");
            // Whether a curve crosses any edge depends on which curve it is. The saved results fix these two lists.
            let depends_on_curve = |path: &str| path.contains(".crossings[]") || path.contains(".parameters[]");
            let lost = typed_paths(old, "").into_iter().find(|path| !kept.contains(path) && !depends_on_curve(path));
            assert_eq!(lost, None, "{arguments}");
        }
    }
}

#[test]
fn a_loss_is_noticed_and_a_gain_is_not() {
    let old = serde_json::json!({ "list": [1, 0.5], "name": "a" });
    let loss = |new: &str| first_loss(&old, &serde_json::from_str(new).unwrap());
    assert_eq!(loss(r#"{"list": [1, 0.5], "name": "a", "more": 2}"#), None);
    assert_eq!(loss(r#"{"list": [1, 0.5]}"#).unwrap(), ".name is gone");
    assert_eq!(loss(r#"{"list": [1, 0.6], "name": "a"}"#).unwrap(), ".list[1] was 0.5, and is 0.6");
    assert!(loss(r#"{"list": [1], "name": "a"}"#).is_some());
}
