//! The static figures against those of a run, on generated programs.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::Value;

use crate::formulas;
use crate::support::{Desk, items, number, root};

const FIGURES: [&str; 5] = ["height", "roots", "degree", "bits", "nodes"];

/// What generated programs import. Each function hides its Reals in another way.
///
/// Programs print what the analyzer cannot know. `@` becomes the file and line.
const LIBRARY: &str = r#"
pub fn either<T>(first: Bool, a: T, b: T) -> T { if first { a } else { b } }
pub fn doubled<T: Number>(x: T) -> T { x + x }
pub fn reset<T: Number>(var x: T) { x = 1000 }
pub fn size<T: Sized>(items: [T], index: Int) -> Int { len(items[index]) }
pub fn nth<T>(items: [T], index: Int) -> T { items[index] }
pub fn maybe(x: Real, n: Int) -> Real? { if n < 100 / 7 { sqrt(x) } else { none } }
pub fn descend(x: Real, n: Int = 1) -> Real { print("depth @", n); if n > 7 / 2 { x } else { descend(sqrt(x + n), n + 1) } }
pub fn relay(x: Real, n: Int) -> Real { print("depth @", n); if n > 7 / 2 { x } else { onward(x + sqrt(x), n + 1) } }
let onward = relay
pub fn fan(x: Real, n: Int = 1) -> Real { print("depth @", n)
  if n > 5 / 2 { return cbrt(x) }
  fan(x + n, n + 1) * fan(sqrt(x), n + 1)
}
pub fn thread(var x: Real, n: Int = 1) { print("depth @", n)
  x = sqrt(x + 1)
  if n < 5 / 2 { for i in 0..2 { thread(x, n + 1) } }
}
pub fn even(x: Real, n: Int = 1) -> Real { print("depth @", n); if n > 5 / 2 { x } else { odd(x / 3, n) + 1 } }
fn odd(x: Real, n: Int) -> Real { sqrt(even(x * x + 1, n + 1)) }
pub fn iterated(f: fn(Real) -> Real, x: Real) -> Real {
  var (y, w) = (x, 0)
  while w < 5 / 2 { w += 1; print("rounds @", w); y = f(y) }
  y
}
pub fn noted(x: Real) -> Bool {
  let c = cost(x - 1 / 7)
  print("sign @", c.height, c.roots, c.degree, c.bits, c.nodes); is_sure or x > 1 / 7
}
let is_sure = 1 / 2 > 0
pub struct Cell { held: Real?, name: Str }
pub struct Link { value: Real, next: Link? }
pub struct Pair { low: Real, all: [Vec2] }
"#;

/// A static record, with the figures of the run.
struct Row {
    record: Value,
    actual: Vec<f64>,
    /// Each figure's bound, with the true values put in for its letters. There is none if one of those was not printed.
    bounds: Vec<Option<f64>>,
}

fn with_places(file: &str, text: &str) -> String {
    text.lines().zip(1..).map(|(line, number)| line.replace('@', &format!("{file}:{number}")) + "\n").collect()
}

/// The greatest values that a run printed, by kind and place.
fn greatest_printed(lines: &[&str]) -> BTreeMap<String, Vec<f64>> {
    let (mut greatest, mut calls) = (BTreeMap::<String, Vec<f64>>::new(), BTreeMap::new());
    let mut note = |key: String, values: Vec<f64>| {
        let known = greatest.entry(key).or_insert(values.clone());
        known.iter_mut().zip(values).for_each(|(old, new)| *old = old.max(new));
    };
    for line in lines {
        let words: Vec<&str> = line.split(' ').collect();
        note(words[..2].join(" "), words[2..].iter().map(|word| word.parse().unwrap()).collect());
        if let ["depth", place, depth] = words[..] {
            let count = calls.entry(place).or_insert(0.0);
            *count = if depth == "1" { 1.0 } else { *count + 1.0 };
            note(format!("calls {place}"), vec![*count]);
        }
    }
    greatest
}

/// Each binding, and each comparison that printed its figures.
fn rows(program: &str) -> Vec<Row> {
    let (program, library) = (with_places("a.qg", program), with_places("library.qg", LIBRARY));
    let desk = Desk::with("a.qg", &program);
    desk.write("library.qg", &library);
    let report = desk.run("cost a.qg --json").json();
    let bindings = items(&report["bindings"]);
    let print = |binding: &Value| {
        let name = binding["name"].as_str().unwrap();
        format!("\nprint(\"binding {name}\", {})", FIGURES.map(|figure| format!("cost({name}).{figure}")).join(", "))
    };
    let printed = desk.pipe("run -", &(program.clone() + &bindings.iter().map(print).collect::<String>())).succeeds();
    let truth = greatest_printed(&printed.lines().collect::<Vec<_>>());
    let place = |record: &Value| format!("{}:{}", record["file"].as_str().unwrap(), record["line"]);
    let true_value = |record: &Value, letter: &str| {
        let unknown = items(&record["unknowns"]).iter().find(|unknown| unknown["symbol"] == letter)?;
        let (kind, place) = (unknown["kind"].as_str()?, place(unknown));
        // A loop or recursion that prints, and did not, has not happened.
        let prints = [&program, &library]
            .iter()
            .any(|text| text.contains(&format!("\"{} {place}\"", kind.replace("calls", "depth"))));
        prints.then(|| truth.get(&format!("{kind} {place}")).map_or(0.0, |values| values[0]))
    };
    let row = |record: &Value, actual: &Vec<f64>| {
        let bound = |figure: &str| {
            let by_formula =
                || formulas::value(record["formulas"][figure].as_str()?, &mut |letter| true_value(record, letter));
            record[figure].as_f64().or_else(by_formula)
        };
        Row { record: record.clone(), actual: actual.clone(), bounds: FIGURES.map(bound).into() }
    };
    assert!(!bindings.is_empty());
    let of_bindings =
        bindings.iter().map(|binding| row(binding, &truth[&format!("binding {}", binding["name"].as_str().unwrap())]));
    let of_signs = truth.iter().filter_map(|(key, actual)| {
        let at = key.strip_prefix("sign ")?;
        let is_it = |record: &&Value| place(record) == at && record["reached"] == true;
        Some(row(items(&report["comparisons"]).iter().find(is_it).expect("a sign that is taken is listed"), actual))
    });
    of_bindings.chain(of_signs).collect()
}

fn both(program: &str) -> Vec<(Value, Vec<f64>)> {
    rows(program).into_iter().map(|row| (row.record, row.actual)).collect()
}

/// Gives how many figures were held to a number, how many to a formula, and how many rows lack a bound.
fn assert_sound(program: &str) -> [usize; 3] {
    let mut counts = [0; 3];
    for Row { record, actual, bounds } in rows(program) {
        counts[2] += usize::from(FIGURES[..4].iter().any(|figure| record["formulas"][figure] == "unbounded"));
        for (index, bound) in bounds.into_iter().enumerate() {
            let Some(bound) = bound else { continue };
            let is_exact = record["exact"] == true && record["reached"].is_null();
            assert!(
                if is_exact { bound == actual[index] } else { bound >= actual[index] },
                "{record} {actual:?}\n{program}"
            );
            counts[usize::from(record[FIGURES[index]].is_null())] += usize::from(!is_exact);
        }
    }
    counts
}

const ROUNDS: [&str; 8] = [
    "0",
    "3",
    "floor(1 / 2)",
    "floor(7 / 2)",
    "floor(13 / 2)",
    "len(\"abc\")",
    "size([\"abcde\" for j in 0..2 if j < 1 / 2], 0)",
    "len(nth([\"abcde\" for j in 0..2 if j < 1 / 2], 0))",
];

const MORE_VARIABLES: &str = "var chain: Link? = none
var pair = Pair(x, [(y, y)])
var sums = running_product(y, |p, q| p + q)
var step = |p: Real| sqrt(p)
";

/// Writes programs whose values are all positive, so that any may be compared.
struct Writer {
    rng: Rng,
    reals: Vec<String>,
    ints: Vec<String>,
    functions: usize,
    is_straight: bool,
}

impl Writer {
    fn new(seed: u64, is_straight: bool) -> Writer {
        Writer {
            rng: Rng::with_seed(seed),
            reals: vec!["0.5".into()],
            ints: vec!["3".into()],
            functions: 0,
            is_straight,
        }
    }

    fn int(&mut self) -> String {
        let name = self.rng.choice(&self.ints).unwrap().clone();
        match self.rng.u8(..4) {
            0 => self.rng.u32(1..40).to_string(),
            1 => format!("({name} * {} + 1)", self.rng.u32(1..900)),
            _ => format!("({name} + 1)"),
        }
    }

    fn real(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.rng.choice(&self.reals).unwrap().clone();
        }
        let (a, b, n) = (self.real(depth - 1), self.real(depth / 2), self.int());
        match self.rng.u8(..if self.is_straight { 11 } else { 33 }) {
            0 => format!("({a} + {b})"),
            1 => format!("({a} * {n})"),
            2 => format!("({a} / {b})"),
            3 => format!("sqrt({a})"),
            4 => format!("({a} + root({n}, {}))", self.rng.u8(2..7)),
            5 => format!("({a} / ({b} + {a}))^{}", self.rng.i8(-2..6)),
            6 => format!("(-{a} * -{b})"),
            7 => format!("reduce([{a}, {b}, {a} + 1], |p, q| p + q)"),
            8 => format!("({a}, {b}).1"),
            9 | 10 if self.functions > 0 => format!("f{}({a}, {b})", self.rng.usize(..self.functions)),
            11 => format!("(if {n} < 1000 / 7 {{ {a} }} else {{ {b} }})"),
            12 => format!("sum([{a} + sqrt(j) for j in 0..1 + floor(17 / 5) if j != 1])"),
            13 => format!("[{a}, {b}][floor({n} / 3) % 2]"),
            14 => format!("either({n} < 1000 / 7, [{a}], [{b}, 1])[0]"),
            15 => format!("doubled({a})"),
            16 => format!("(maybe({a}, {n}) ?? {b})"),
            17 => format!("reduce([maybe({a} + j, 0) for j in 0..6 if j < 9 / 2], |p, q| sqrt(p!) + sqrt(q!))!"),
            18 => format!(
                "reduce([Cell({a} + j, \"\") for j in 0..6 if j < 9 / 2], |p, q| Cell(sqrt(p.held!) * sqrt(q.held!), p.name)).held!"
            ),
            19 => format!("sum([{a}, {b}].map(|p| sqrt(p + 2)))"),
            20 => format!("either({n} < 1000 / 7, doubled, cbrt)({a})"),
            21 => format!("descend({a})"),
            22 => format!("relay({a}, 1)"),
            23 if self.functions > 1 => format!("held({a}, {b})"),
            24 => format!("fan({a})"),
            25 => format!("even({a})"),
            26 => format!("iterated(|p| sqrt(p) + {n}, {a})"),
            27 => format!("(if noted({a}) {{ {b} }} else {{ 2 / 3 }})"),
            28 => format!("[{a}, {b}].sorted_by(|p| if noted(p) {{ 1 }} else {{ 0 }})[0]"),
            29 => format!("[\"a\": {a}, \"b\": {b}][\"a\"]"),
            30 => format!("running_product({a}, |p, q| cbrt(p * q)).extended({b}).extended({n}).product_so_far()"),
            31 => format!("[{n} + j for j in 0..3 if j < 3 / 2].map(|j| {a} / j)[1]"),
            _ => a,
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        let statement = |_| {
            let (target, value) = (self.rng.choice(["x", "y"]).unwrap(), self.real(2));
            let form = self.rng.u8(..if self.is_straight || depth == 0 { 2 } else { 19 });
            let rounds = self.rng.choice(ROUNDS).unwrap();
            let counter = format!("i{depth}");
            self.ints.extend(matches!(form, 2 | 3).then(|| counter.clone()));
            let text = match form {
                0 | 1 => format!("{target} = {value}\n"),
                2 => format!("for {counter} in 0..{rounds} {{\n{}}}\n", self.statements(depth - 1)),
                3 => format!(
                    "for {counter} in 0..5 {{\n{}if {counter} > 5 / 2 {{ break }}\n{target} = {value}\n}}\n",
                    self.statements(depth - 1)
                ),
                4 => format!(
                    "if {} > 50 / 3 {{\n{}}} else {{ {target} = {value} }}\n",
                    self.int(),
                    self.statements(depth - 1)
                ),
                5 => format!("var w = 0\nwhile w < {rounds} {{\nw += 1\n{target} = {value}\n}}\n"),
                10 | 11 => {
                    let (count, body) = (self.rng.u8(..9), self.statements(depth - 1));
                    let head = format!(
                        "var w{depth} = 0\nwhile w{depth} < {count} / 2 {{ w{depth} += 1; print(\"rounds @\", w{depth})\n"
                    );
                    format!("{head}{body}{target} = {value}\n}}\n")
                }
                12 => format!(
                    "var w = 0\nwhile true {{ w += 1; print(\"rounds @\", w)\n{target} = {value}\nif w > 5 / 2 {{ break }}\n}}\n"
                ),
                13 => format!("thread({target})\n"),
                14 => format!("kept[k % len(kept)] = {value}\n"),
                15 => format!("chain = Link({value}, chain)\n{target} = chain!.value\n"),
                16 => format!("pair.all.push(({value}, pair.low))\n{target} = pair.all[k % len(pair.all)].x\n"),
                17 => format!("if k < 50 / 3 {{ pair.low = {value} }}\nsums = sums.extended(pair.low)\n"),
                18 => format!(
                    "if k < 50 / 3 {{ let (old, c) = (step, {value}); step = |p| old(p) + c }}\n{target} = step({target})\n"
                ),
                6 => format!("for item in kept {{ {target} = {target} + item }}\n"),
                7 => format!("reset({target})\n"),
                8 => format!("if let some = maybe({value}, {}) {{ {target} = some + {target} }}\n", self.int()),
                _ => format!("kept.push({value})\nk = k * 5 + 1\n"),
            };
            self.ints.retain(|name| *name != counter);
            text
        };
        (0..2).map(statement).collect()
    }

    fn program(&mut self) -> String {
        let mut text = String::from("import \"library.qg\"\n");
        self.reals.extend(["x", "y"].map(String::from));
        self.ints.push("k".into());
        for index in 0..2 {
            let (body, result) = (self.statements(1), self.real(1));
            text += &format!(
                "fn f{index}(a: Real, b: Real) -> Real {{\nvar (x, y, k, kept) = (a, b, 2, [a])\n{MORE_VARIABLES}{body}{result}\n}}\n"
            );
            self.functions += 1;
        }
        let (body, more, last) = (self.statements(2), self.statements(1), self.real(3));
        text + &format!(
            "let held = f0\nvar x = sqrt(2)\nvar y = 1 / 3\nvar k = 1\nvar kept = [y]\n{MORE_VARIABLES}{body}{more}let z = {last}\nlet all = (x, [y, z], kept)\n"
        )
    }
}

#[test]
fn straight_line_figures_are_exact() {
    for seed in 0..100 {
        let program = Writer::new(seed, true).program();
        for (record, actual) in both(&program).into_iter().filter(|(record, _)| record["name"] != "sums") {
            assert!(
                record["exact"] == true && actual == FIGURES.map(|figure| number(&record[figure])),
                "{record} {actual:?}\n{program}"
            );
        }
    }
}

#[test]
fn no_figure_is_below_that_of_the_run() {
    let seeds = std::env::var("QGC_COST_SEEDS").map_or(250, |count| count.parse().unwrap());
    let counts: Vec<[usize; 3]> = (0..seeds).map(|seed| assert_sound(&Writer::new(seed, false).program())).collect();
    let [by_number, by_formula, unbounded] =
        [0, 1, 2].map(|kind| counts.iter().map(|counts| counts[kind]).sum::<usize>());
    assert!(
        by_number > 2000 && by_formula > 1000 && unbounded < seeds as usize / 10,
        "{by_number} {by_formula} {unbounded}"
    );
}

/// The counts are too large for the analyzer to follow round by round.
#[test]
fn counted_loops_are_within_a_factor_of_two() {
    let steps = [
        "x = 4 * x * (1 - x)",
        "x = x + y; y = x * y",
        "(x, y) = (y, x + y)",
        "x = sqrt(x + y)",
        "y = y + sqrt(3) * x",
        "y = y * cbrt(i)",
        "x = y + 1",
        "y = inner(x, 3) / y",
    ];
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let body = [(); 2].map(|()| rng.choice(steps).unwrap()).join("; ");
        let looped = format!("var (x, y) = (sqrt(2), 1 / 3)\nfor i in 0..{} {{ {body} }}\n", rng.u32(20_000..30_000));
        let inner = "fn inner(a: Real, n: Int) -> Real { var b = a; for j in 0..n { b = b * b + a }; b }\n";
        let program = if rng.bool() {
            format!("{inner}{looped}")
        } else {
            format!("{inner}fn outer() -> Vec2 {{\n{looped}(x, y) }}\nlet both = outer()\n")
        };
        for (record, actual) in both(&program) {
            let is_close = |index: usize| {
                record[FIGURES[index]]
                    .as_f64()
                    .is_some_and(|bound| (actual[index]..=2.0 * actual[index]).contains(&bound))
            };
            assert!(is_close(0) && is_close(1), "{record} {actual:?}\n{program}");
        }
    }
}

#[test]
fn hidden_recursion_optionals_and_text_are_not_underrated() {
    for program in [
        "fn f(x: Real, n: Int) -> Real { print(\"depth @\", n); if x > 100 { x } else { g(x + sqrt(x), n + 1) } }\nlet g = f\nlet x = f(1, 1)",
        "fn f(x: Real, n: Int) -> Real { if x > 9 { x } else { g(x, n + 1) } }\nfn h(x: Real, n: Int) -> Real { print(\"depth @\", n); f(x + sqrt(x), n) }\nlet g = h\nlet x = h(1, 1)",
        "let xs: [Real?] = [i + 1 / 2 for i in 0..40 if sqrt(i) < 100]\nlet x = reduce(xs, |a, b| sqrt(a!) + sqrt(b!))!",
        "import \"library.qg\"\nvar x = sqrt(2)\nfor i in 0..size(repeat(\"aaaaaaaaaaaaaaaaaaaa\", 9), sign(x)) { x = sqrt(x + 1) }",
    ] {
        assert_sound(program);
    }
}

#[test]
fn indices_are_followed_in_the_order_of_a_run() {
    let start = "fn next(var i: Int) -> Int { i += 1; i - 1 }\nvar i = 0\nlet r = sqrt(3)\n";
    for rest in [
        "var grid = [[r, r], [r, r]]\ngrid[next(i)][next(i)] = sqrt(sqrt(2))\nlet x = grid[0][1]",
        "var grid = [[r, r], [r, r]]\ngrid[i][next(i)] = sqrt(sqrt(2))\nlet x = grid[0][0]",
        "fn set(k: Int, var y: Real) { y = sqrt(sqrt(2)) }\nvar xs = [r, r]\nset(next(i), xs[next(i)])\nlet x = xs[0]",
    ] {
        assert_sound(&format!("{start}{rest}"));
    }
}

#[test]
fn a_comparison_with_none_takes_no_sign() {
    let program = "let d: Real? = if sqrt(2) > 1 { sqrt(3) } else { none }\nprint(d == none)";
    assert_eq!(items(&Desk::new().pipe("cost - --json", program).json()["comparisons"]).len(), 1);
}

fn formulas_of(program: &str, section: &str) -> Value {
    Desk::with("a.qg", program).run("cost a.qg --json").json()[section][0].clone()
}

#[test]
fn what_is_not_known_is_named_with_its_place() {
    let newton = "fn newton(x: Real) -> Real {\n  var y = x\n  while y * y > 3 { y = (y + 2 / y) / 2 }\n  y\n}";
    let record = formulas_of(newton, "functions");
    assert!(record["height"].is_null() && record["formulas"]["height"] == "H(x) + 3k", "{record}");
    assert_eq!(record["unknowns"][0]["meaning"], "the rounds of the loop at line 3 of a.qg");
    let apply = "fn apply(f: fn(Real) -> Real, x: Real, n: Int) -> Real { var y = x; for i in 0..n { y = f(y) }; y }";
    assert_eq!(formulas_of(apply, "functions")["formulas"]["height"], "H(x) + h·|n|");
    let generic = "fn reset<T: Number>(var x: T) { x = 1000 }";
    assert_eq!(formulas_of(generic, "functions")["bits"], 10);
}

#[test]
fn sorting_filtering_and_choosing_add_no_cost() {
    let list = "[sqrt(n) for n in [7, 2, 5, 3]]";
    let least = "var least = xs[0]\nfor x in xs { if x < least { least = x } }";
    for (choice, roots) in
        [("sorted(xs)[0]", 1), ("xs.filter(|x| x > 2)[0]", 1), ("max(xs[0], xs[1])", 1), ("least", 1)]
    {
        let program = format!("fn choose(xs: [Real]) -> Real {{\n{least}\n{choice} }}\nlet chosen = choose({list})");
        let (chosen, general) = (formulas_of(&program, "bindings"), formulas_of(&program, "functions"));
        assert!(chosen["height"] == 1 && chosen["roots"] == roots, "{choice}: {chosen}");
        assert!(
            general["formulas"]["height"] == "H(xs)" && general["formulas"]["roots"] == "R(xs)",
            "{choice}: {general}"
        );
    }
    assert_eq!(formulas_of(&format!("let total = sum(sorted({list}))"), "bindings")["height"], 3);
}

#[test]
fn limits_follow_calls_imports_and_the_standard_library() {
    let desk = Desk::with(
        "deep.qg",
        "pub fn positive(x: Real) -> Bool { x * x - 2 > 0 }\npub fn unused(x: Real) -> Bool { x > 1 }",
    );
    let tower =
        "import \"deep.qg\"\nfn tower(n: Int) -> Real { var y = sqrt(2); for i in 0..n { y = sqrt(y + 1) }; y }\n";
    let limited = |last: &str| desk.pipe("cost - --max height=20", &format!("{tower}{last}"));
    limited("print(positive(tower(3)), positive(tower(8)))").succeeds();
    limited("print(positive(tower(3)), positive(tower(50)))").fails(1, "deep.qg:1");
    limited("print([tower(50)].any(positive))").fails(1, "H 104");
    limited("print(len(sorted([tower(50), 1])))").fails(1, "this call may exceed");
    limited("print(tower(50) in [1, 2])").fails(1, "this comparison may exceed");
    limited("print(positive(tower(len(\"abc\"))))").fails(1, "where k is");
    desk.run("cost deep.qg --max height=0").succeeds();
}

/// Past its allowance the analyzer puts arguments into summaries. Their signs must not be lost on the way.
#[test]
fn signs_are_found_in_calls_that_are_not_followed() {
    let calls =
        (1..24).map(|n| format!("fn f{n}(x: Real) -> Bool {{ f{0}(x + 1) or k < 1 / 2 and f{0}(x) }}\n", n - 1));
    let program = format!(
        "import \"library.qg\"\nlet k = 1\nfn f0(x: Real) -> Bool {{ noted(x) }}\n{}",
        calls.collect::<String>()
    );
    let found = rows(&(program + "let x = sqrt(2)\nlet is_positive = f23(x)"));
    assert_eq!((found[1].actual[0], found[1].bounds[0]), (25.0, Some(25.0)));
}

#[test]
fn ordinary_programs_get_a_bound_in_every_row() {
    let mut count = 0;
    for path in crate::support::files("tests/fixtures/programs", "qg") {
        let report = Desk::new().run(&format!("cost {} --json", path.display())).json();
        for record in
            ["bindings", "functions", "predicates", "comparisons"].iter().flat_map(|section| items(&report[section]))
        {
            assert!(FIGURES[..4].iter().all(|figure| record["formulas"][figure] != "unbounded"), "{path:?}: {record}");
            count += 1;
        }
    }
    assert!(count > 60, "{count}");
}

#[test]
fn the_walk_has_the_formulas_that_the_manual_gives() {
    let manual = std::fs::read_to_string(root().join("docs/paper.md")).unwrap();
    for (file, section, name) in [
        ("walk/cones", "functions", "follow_cone"),
        ("walk/cycle", "predicates", "walk"),
        ("curves", "functions", "quasigeodesic"),
    ] {
        let report =
            Desk::new().run(&format!("cost {} --json", root().join(format!("stdlib/{file}.qg")).display())).json();
        let record = items(&report[section]).iter().find(|record| record["name"] == name).unwrap();
        let record = record.get("result").unwrap_or(record);
        for figure in &FIGURES[..4] {
            assert!(manual.contains(record["formulas"][figure].as_str().unwrap()), "{name}: {record}");
        }
    }
}
