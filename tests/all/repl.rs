//! The REPL, through a pipe.

use crate::support::Desk;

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
