//! The static figures against those of a run, on generated programs.

use fastrand::Rng;
use serde_json::Value;

use crate::support::{Desk, items, number};

const FIGURES: [&str; 5] = ["height", "roots", "degree", "bits", "nodes"];

/// What generated programs import. Each function hides its Reals in another way.
const LIBRARY: &str = "
pub fn either<T>(first: Bool, a: T, b: T) -> T { if first { a } else { b } }
pub fn doubled<T: Number>(x: T) -> T { x + x }
pub fn reset<T: Number>(var x: T) { x = 1000 }
pub fn size<T: Sized>(items: [T], index: Int) -> Int { len(items[index]) }
pub fn nth<T>(items: [T], index: Int) -> T { items[index] }
pub fn maybe(x: Real, n: Int) -> Real? { if n < 100 / 7 { sqrt(x) } else { none } }
pub fn descend(x: Real, n: Int) -> Real { if n <= 0 { x } else { descend(sqrt(x + n), n - 1) } }
pub fn relay(x: Real, n: Int) -> Real { if n <= 0 { x } else { onward(x + sqrt(x), n - 1) } }
let onward = relay
pub struct Cell { held: Real?, name: Str }
";

/// Each binding's static record beside its run-time figures.
fn both(program: &str) -> Vec<(Value, Vec<f64>)> {
    let desk = Desk::with("a.qg", program);
    desk.write("library.qg", LIBRARY);
    let report = desk.run("cost a.qg --json").json();
    let bindings = items(&report["bindings"]);
    let print = |binding: &Value| {
        format!(
            "\nprint({})",
            FIGURES.map(|figure| format!("cost({}).{figure}", binding["name"].as_str().unwrap())).join(", ")
        )
    };
    let printed =
        desk.pipe("run -", &(program.to_owned() + &bindings.iter().map(print).collect::<String>())).succeeds();
    assert!(!bindings.is_empty() && printed.lines().count() == bindings.len());
    bindings
        .iter()
        .cloned()
        .zip(printed.lines().map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()))
        .collect()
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
        match self.rng.u8(..if self.is_straight { 11 } else { 24 }) {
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
            21 => format!("descend({a}, floor(7 / 2))"),
            22 => format!("relay({a}, floor(7 / 2))"),
            23 if self.functions > 1 => format!("held({a}, {b})"),
            _ => a,
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        let statement = |_| {
            let (target, value) = (self.rng.choice(["x", "y"]).unwrap(), self.real(2));
            let form = self.rng.u8(..if self.is_straight || depth == 0 { 2 } else { 10 });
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
                "fn f{index}(a: Real, b: Real) -> Real {{\nvar (x, y, k, kept) = (a, b, 2, [a])\n{body}{result}\n}}\n"
            );
            self.functions += 1;
        }
        let (body, more, last) = (self.statements(2), self.statements(1), self.real(3));
        text + &format!(
            "let held = f0\nvar x = sqrt(2)\nvar y = 1 / 3\nvar k = 1\nvar kept = [y]\n{body}{more}let z = {last}\nlet all = (x, [y, z], kept)\n"
        )
    }
}

#[test]
fn straight_line_figures_are_exact() {
    for seed in 0..100 {
        let program = Writer::new(seed, true).program();
        for (record, actual) in both(&program) {
            assert!(
                record["exact"] == true && actual == FIGURES.map(|figure| number(&record[figure])),
                "{record} {actual:?}\n{program}"
            );
        }
    }
}

#[test]
fn no_figure_is_below_that_of_the_run() {
    let mut bounded = 0;
    for seed in 0..300 {
        let program = Writer::new(seed, false).program();
        for (record, actual) in both(&program) {
            for (bound, &actual) in
                FIGURES.iter().zip(&actual).filter_map(|(figure, actual)| Some((record[figure].as_f64()?, actual)))
            {
                assert!(
                    if record["exact"] == true { bound == actual } else { bound >= actual },
                    "{record} {actual:?}\n{program}"
                );
                bounded += usize::from(record["exact"] == false);
            }
        }
    }
    assert!(bounded > 2000, "{bounded}");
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
        "fn f(x: Real) -> Real { if x > 100 { x } else { g(x + sqrt(x)) } }\nlet g = f\nlet x = f(1)",
        "fn f(x: Real) -> Real { if x > 9 { x } else { g(x) } }\nfn h(x: Real) -> Real { f(x + sqrt(x)) }\nlet g = h\nlet x = h(1)",
        "let xs: [Real?] = [i + 1 / 2 for i in 0..40 if sqrt(i) < 100]\nlet x = reduce(xs, |a, b| sqrt(a!) + sqrt(b!))!",
        "import \"library.qg\"\nvar x = sqrt(2)\nfor i in 0..size(repeat(\"aaaaaaaaaaaaaaaaaaaa\", 9), sign(x)) { x = sqrt(x + 1) }",
    ] {
        for (record, actual) in both(program) {
            let holds = |(figure, actual): (&&str, &f64)| record[figure].as_f64().is_none_or(|bound| bound >= *actual);
            assert!(FIGURES.iter().zip(&actual).all(holds), "{record} {actual:?}\n{program}");
        }
    }
}

#[test]
fn a_comparison_with_none_takes_no_sign() {
    let program = "let d: Real? = if sqrt(2) > 1 { sqrt(3) } else { none }\nprint(d == none)";
    assert_eq!(items(&Desk::new().pipe("cost - --json", program).json()["comparisons"]).len(), 1);
}
