//! Pictures and exports. The viewer itself is tested in a browser, under `editors/vscode/test`.

use crate::support::{Desk, fixture, qgc};

#[test]
fn a_picture_is_well_formed_and_shows_what_it_should() {
    let desk = Desk::with("cross.json", fixture("latin_cross_v1.json"));
    desk.run("find cube --shortest -o one.svg").succeeds();
    desk.run("find cube --all --simple --max-length 8 --up-to-symmetry -o sheet.svg").succeeds();
    desk.run("show cross.json -o cross.svg").succeeds();
    let words = |name: &str| {
        let text = desk.read(name);
        let picture = roxmltree::Document::parse(&text).unwrap();
        assert!(!text.contains("NaN") && !text.contains("inf\""));
        picture.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect::<Vec<_>>().join(" ")
    };
    assert!(words("one.svg").contains("180°") && desk.read("one.svg").contains("dasharray"));
    assert_eq!(words("sheet.svg").matches("class of").count(), 2 * 15, "each has a caption and a tooltip");
    assert!(words("cross.svg").contains('°'));
}

#[test]
fn names_stay_text() {
    let mut document: serde_json::Value = serde_json::from_slice(&fixture("tetrahedron_v1.json")).unwrap();
    document["source"] = "</title></script><b>&\u{1}".into();
    document["surface"]["input_names"] = serde_json::json!(["=1+1", "</script><b>", "a,\"b\"\nv 1", "]]>"]);
    let desk = Desk::with("a.json", document.to_string());
    desk.run("show a.json -o a.svg -o a.html -o a.csv -o a.obj").succeeds();
    let picture = desk.read("a.svg");
    assert!(
        roxmltree::Document::parse(&picture)
            .unwrap()
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.contains("<b>")))
    );
    assert!(
        !desk.read("a.html").contains("<b>")
            && !desk.read("a.csv").contains(",=")
            && !desk.read("a.obj").contains("\nv 1\n")
    );
}

#[test]
fn tables_read_well_and_an_exported_solid_opens_again() {
    let desk = Desk::new();
    desk.run("find cube --all --max-length 4.3 --up-to-symmetry -o cube.csv -o cube.obj").succeeds();
    insta::assert_snapshot!("csv", desk.read("cube.csv"));
    assert_eq!(desk.read("cube.obj").matches("\nl ").count(), 2);
    assert_eq!(desk.run("find cube.obj --shortest --json").json()["curves"][0]["length"], "4.00000000000000000000");
}

#[test]
fn a_bad_output_is_reported_before_the_work_and_a_failed_run_keeps_the_old_file() {
    qgc("find absent.off -o a.png").fails(1, ".svg");
    qgc("find absent.off -o nowhere/a.svg").fails(1, "nowhere/a.svg");
    let desk = Desk::with("a.svg", "old");
    desk.run("find absent.off -o a.svg").fails(1, "absent.off");
    let full_disk = format!("trap '' XFSZ; ulimit -f 1; exec {} find cube -o a.svg", crate::support::BINARY);
    crate::support::finish(desk.command("sh").args(["-c", &full_disk]), "").fails(1, "a.svg");
    assert_eq!((desk.read("a.svg").as_str(), desk.path("").read_dir().unwrap().count()), ("old", 1));
}
