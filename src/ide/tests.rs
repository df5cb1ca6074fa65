//! What the editor shows. `§` marks the cursor.

use super::*;

fn open(marked: &str) -> (Document, u32) {
    let source = Source::new("test.qg", None, &marked.replace('§', ""));
    (Document::new(Checker::new(), source, &|_| Err("no files".into())), marked.find('§').unwrap() as u32)
}

#[test]
fn hovers_read_well() {
    let pages = [
        "## A nested radical.\nlet §e = sqrt(sqrt(2) + cbrt(5)) + sqrt(2)",
        "let e = 1 + sqrt(2) §* sqrt(3)",
        "let is_less = sqrt(2) + 1 §< cbrt(15)",
        "fn §distance(p: Vec2, q: Vec2) -> Real { sqrt((p.x - q.x)^2 + (p.y - q.y)^2) }",
        "fn grow(x: Real, n: Int) -> Real {\n  var y = x\n  for i in 0..n { y = y * y + 1 }\n  §y\n}",
        "var §x = 1 / 3\nwhile x < 5 { x = sqrt(x) + 4 }",
        "let §p = dodecahedron()",
        "fn left(a: Vec2, b: Vec2) -> Bool { a.x * b.y > a.y * b.x }\nlet is_left = §left((1, sqrt(2)), (sqrt(3), 2))",
        "fn small(x: Real) -> Bool { x * x §< 2 }\nprint(small(1 / 2), small(sqrt(sqrt(5) + 1)))",
    ];
    let shown = pages.map(|marked| {
        let (mut document, offset) = open(marked);
        let constants = document.constants(Purpose::Editor);
        format!("{marked}\n\n{}\n", hover::hover(&mut document, &constants, offset).unwrap().markdown)
    });
    insta::assert_snapshot!(shown.join("\n==========\n\n"));
}

#[test]
fn completion_offers_what_fits() {
    for (marked, offered, withheld) in [
        ("let c = quasigeodesic(cube())\nc.§", "length", "face_count"),
        ("fn f(width: Real) -> Real { wi§\nfn g(wide: Int) -> Int { 1 }", "width", "wide"),
        ("let early = 1\n§\nlet late = 2", "early", "late"),
        ("let xs = [1]\nxs.§", "push", "sqrt"),
    ] {
        let (document, offset) = open(marked);
        let labels: Vec<String> =
            completion::completions(&document, offset).into_iter().map(|item| item.label).collect();
        assert!(labels.contains(&offered.into()) && !labels.contains(&withheld.into()), "{marked}: {labels:?}");
    }
}

#[test]
fn hints_and_hovers_survive_every_stage_of_typing() {
    let whole = "let φ = sqrt(5)\nfor ι in 0..2 {\n  let χ = ι * φ\n}\nstruct Σ { α: Real = 1 }\n\
        fn ψ<Τ: Number>(ω: Τ) -> Τ {\n  if ω < 1 { var é = \"ü{φ}ñ\" } else { let λ = |β| β * φ }\n  ω\n}\nΣ(α: ψ(φ)).α";
    let mut checker = Checker::new();
    for (end, _) in whole.char_indices() {
        let text = &whole[..end];
        let mut document = Document::new(checker, Source::new("test.qg", None, text), &|_| Err("no files".into()));
        let spans =
            document.program().nodes.iter().filter(|node| node.at.file == document.file).map(|node| node.at.span);
        assert!(spans.into_iter().all(|span| text.get(span.range()).is_some()), "{text}");
        let hints = outline::cost_hints(&document, Span::new(0..end));
        assert!(!hints.is_empty() || !text.contains('\n'), "{text}");
        hover::hover(&mut document, &Constants::default(), end as u32);
        checker = document.into_checker();
    }
}
