//! Files that bend their formats, meshes of several bodies, scenes, and lists of points.

use serde_json::{Value, json};

use crate::support::{Desk, Run, fixture, items};

const HOUSE_POINTS: &str =
    "[(0, 0, 0), (2, 0, 0), (2, 3/2, 0), (0, 3/2, 0), (0, 0, 1), (2, 0, 1), (2, 3/2, 1), (0, 3/2, 1), (1, 3/4, 9/4)]";
const BOX: &str = "v 0 0 0\nv 0 0 1\nv 0 1 0\nv 0 1 1\nv 1 0 0\nv 1 0 1\nv 1 1 0\nv 1 1 1\n\
    f -8 -7 -5 -6\nf -4 -2 -1 -3\nf -8 -4 -3 -7\nf -6 -5 -1 -2\nf -8 -6 -2 -4\nf -7 -3 -1 -5\n";

/// Prints an expression in `p`, the polyhedron that `load` makes of a file.
fn ask(name: &str, bytes: impl AsRef<[u8]>, options: &str, expression: &str) -> Run {
    Desk::with(name, bytes).pipe("run -", &format!("let p = load(\"{name}\", {options})\nprint({expression})"))
}

fn ask_sample(name: &str, options: &str, expression: &str) -> Run {
    ask(name, fixture(&format!("files/{name}")), options, expression)
}

fn text(name: &str) -> String {
    String::from_utf8(fixture(name)).unwrap()
}

#[track_caller]
fn gives(run: Run, printed: &str, note: &str) {
    assert!(run.err.contains(note) && run.err.is_empty() == note.is_empty(), "expected {note:?}: {}", run.err);
    assert_eq!(run.succeeds().split(" ≈").next().unwrap().trim_end(), printed);
}

#[test]
fn each_format_is_read_by_its_grammar_and_each_repair_is_told() {
    for (name, volume, note) in [
        ("noff3.off", "30", ""),
        ("homogeneous.off", "1/6", ""),
        ("braces.off", "1/6", ""),
        ("wrapped_faces.off", "30", ""),
        ("binary_comment.off", "1/6", ""),
        ("fractions.off", "1/162", ""),
        ("tristrips.ply", "30", ""),
        ("int64.ply", "30", ""),
        ("end_solid.stl", "30", ""),
        ("oneline.stl", "1/6", ""),
        ("continued.obj", "1/6", ""),
        ("mccooey_style.txt", "30", ""),
        ("two_vertex_face.obj", "30", "left out 1 face of fewer than three vertices, from line 15"),
        ("duplicate_face.obj", "30", "removed 1 repeated face"),
        ("t_junction.stl", "30", "mended 1 T-junction"),
        ("count_too_low.stl", "30", "the header counts 10 faces, but the file holds 12; all were read"),
        ("extra_vertex_values.ply", "30", "line 10 has more values than the header lists"),
    ] {
        gives(ask_sample(name, "", "abs(volume(p))"), volume, note);
    }
    gives(ask_sample("twisted_quad.obj", "", "p.face_count"), "6", "split 1 bent face");
    gives(ask_sample("points.xyz", "hull: true", "volume(p)"), "30", "");
    ask_sample("points.xyz", "", "p").fails(1, "`--hull`");
    ask_sample("pentagram_prism.off", "", "p").fails(1, "a star polygon");
}

#[test]
fn line_ends_in_off_matter_only_after_a_face() {
    let corner = ["0 0 0", "1 0 0", "0 1 0", "0 0 1"];
    let faces = ["3 0 2 1", "3 0 1 3", "3 1 2 3", "3 0 3 2"];
    for file in [
        format!("OFF 4 4 6 {} {}", corner.join(" "), faces.join(" ")),
        format!("OFF\n4\n4\n6\n{}\n{} 1 0 0\n", corner.join(" "), faces.join(" 0.5 0.5 0.5\n")),
        format!("NOFF\n4 4 6\n{}\n0 0 1\n{}\n", corner.join("\n0 0 1\n"), faces.join("\n")),
        format!(
            "{{ appearance {{ +edge }}\n4nOFF 3\n4 4 6\n0 0 0 5\n2 0 0 2\n0 -1 0 -1\n0 0 1/2 0.5\n{}}}",
            faces.join("\n")
        ),
    ] {
        gives(ask("a.off", &file, "", "volume(p)"), "1/6", "");
    }
    let house = text("house.off");
    gives(ask("a.off", house.replace("9 9 16", "9 7 16"), "", "p.face_count"), "9", "all were read");
    gives(ask("a.off", format!("{house}3 0 1 8\n"), "", "p.face_count"), "9", "the rest were left out");
    ask("a.off", house.replace("9 9 16", "9 10 16"), "", "p").fails(1, "its header counts too many");
    ask("a.off", house.replace("3 5 6 8", "3 5 6"), "", "p").fails(1, "line 19: this face is cut off");
    ask("a.off", "4OFF\n5 10 10 5\n", "", "p").fails(1, "four dimensions");
    ask("a.off", "nOFF\n2\n3 1 0\n", "", "p").fails(1, "2 dimensions");
}

fn moved(obj: &str, by: [i32; 3]) -> String {
    let line = |line: &str| match line.strip_prefix("v ") {
        Some(point) => {
            let moved = point.split(' ').zip(by).map(|(x, by)| (x.parse::<i32>().unwrap() + by).to_string());
            format!("v {}\n", moved.collect::<Vec<_>>().join(" "))
        }
        None => format!("{line}\n"),
    };
    obj.lines().map(line).collect()
}

/// Each part that a refusal lists is taken if, and only if, it is listed as closed.
#[track_caller]
fn closed_parts(name: &str, bytes: &[u8]) -> usize {
    let refusal = ask(name, bytes, "", "p");
    refusal.fails(1, "bodies");
    let listed = refusal.err.lines().filter_map(|line| line.trim().strip_prefix("part ")?.split_once(':'));
    let is_closed = |(part, state): &(&str, &str)| {
        let taken = ask(name, bytes, &format!("part: {part}"), "p.genus");
        assert_eq!(taken.code == Some(0), state.ends_with("closed"), "{}{}", refusal.err, taken.err);
        state.ends_with("closed")
    };
    listed.filter(is_closed).count()
}

#[test]
fn a_refusal_lists_the_bodies_and_each_closed_one_can_be_taken() {
    for (name, closed) in [("solid_plus_stray.obj", 1), ("touching_boxes.obj", 2), ("touching_boxes.stl", 2)] {
        assert_eq!(closed_parts(name, &fixture(&format!("files/{name}"))), closed, "{name}");
    }
    let as_triangle_soup = |obj: &str| {
        let (mut points, mut stl) = (Vec::new(), String::from("solid\n"));
        for line in obj.lines() {
            match line.split_once(' ') {
                Some(("v", point)) => points.push(point),
                Some((_, face)) => {
                    let corner =
                        |back: &str| format!(" vertex {}", points[points.len() - back[1..].parse::<usize>().unwrap()]);
                    stl += &format!("facet normal 0 0 0{} endfacet\n", face.split(' ').map(corner).collect::<String>());
                }
                None => {}
            }
        }
        stl + "endsolid\n"
    };
    let fin = "v 0 0 0\nv 0 0 1\nv -1 -1 0\nf -3 -2 -1\n".to_string();
    for (other, closed) in
        [(moved(BOX, [1, 0, 0]), 2), (moved(BOX, [1, 1, 0]), 2), (moved(BOX, [1, 1, 1]), 2), (fin, 1)]
    {
        for both in [format!("{BOX}{other}"), format!("{other}{BOX}")] {
            assert_eq!(closed_parts("a.obj", both.as_bytes()), closed, "{both}");
            assert_eq!(closed_parts("a.stl", as_triangle_soup(&both).as_bytes()), closed, "{both}");
        }
    }
}

#[test]
fn a_hint_is_given_only_if_it_works() {
    let hints = |obj: &str| ["--weld", "--hull", "--part"].map(|flag| ask("a.obj", obj, "", "p").err.contains(flag));
    let lidless = BOX.strip_suffix("f -7 -3 -1 -5\n").unwrap();
    assert_eq!(hints(lidless), [false, true, false]);
    assert_eq!(hints("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 5 0 0\nv 6 0 0\nv 5 1 0\nf 1 2 3\nf 4 5 6\n"), [false; 3]);
    let (mut soup, mut shift) = (String::new(), 0.0);
    for face in BOX.lines().filter_map(|line| line.strip_prefix("f ")) {
        for back in face.split(' ') {
            let corner = BOX.lines().nth(8 - back[1..].parse::<usize>().unwrap()).unwrap();
            shift += 1e-8;
            soup += &format!("{} {:.8}\n", &corner[..5], corner[6..].parse::<f64>().unwrap() + shift);
        }
        soup += "f -4 -3 -2 -1\n";
    }
    ask("a.obj", &soup, "", "p").fails(1, "the surface is open");
    ask("a.obj", &soup, "", "p").fails(1, "`--weld 0.000001`");
    let ajar = format!("{lidless}v 0 0 1.003\nf 9 6 8 4\n");
    ask("a.obj", &ajar, "", "p").fails(1, "`--weld 0.01`");
    gives(ask("a.obj", &ajar, "weld: 0.01", "volume(p)"), "1", "closed gaps");
}

#[test]
fn two_sided_faces_and_rounded_junctions_are_mended() {
    let backs = BOX
        .lines()
        .filter_map(|line| line.strip_prefix("f "))
        .map(|face| face.rsplit(' ').collect::<Vec<_>>().join(" "));
    let two_sided = backs.fold(BOX.to_string(), |obj, face| obj + "f " + &face + "\n");
    gives(ask("a.obj", two_sided, "", "volume(p)"), "1", "removed 6 repeated faces");
    let slanted =
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 0.3333333 0.6666666 0\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 5 4\nf 5 3 4\n";
    gives(ask("a.obj", slanted, "", "p.vertex_count"), "5", "mended 1 T-junction, within 10^-6");
}

#[test]
fn a_scene_is_placed_exactly() {
    let unplaced = "[(y, 1 / 10 - x, z) for (x, y, z) in p.points]";
    for name in ["house.gltf", "house.glb", "house.3mf"] {
        let bytes = fixture(name);
        gives(ask(name, &bytes, "", unplaced), HOUSE_POINTS, "");
        for eighths in 0..8 {
            ask(name, &bytes[..bytes.len() * eighths / 8], "", "p").fails(1, name);
        }
    }
    gives(ask("a.stl", fixture("house.ply"), "", "p.points"), HOUSE_POINTS, "read as PLY");
}

fn changed_house(change: impl FnOnce(&mut Value)) -> String {
    let mut scene: Value = serde_json::from_slice(&fixture("house.gltf")).unwrap();
    change(&mut scene);
    scene.to_string()
}

#[test]
fn gltf_has_instances_mirrors_and_buffers_beside_it() {
    let twice = changed_house(|scene| {
        scene["scenes"][0]["nodes"] = json!([0, 2]);
        let mirror = json!({ "mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 20, 0, 0, 1] });
        scene["nodes"].as_array_mut().unwrap().push(mirror);
    });
    assert_eq!(closed_parts("a.gltf", twice.as_bytes()), 2);
    gives(ask("a.gltf", twice, "part: 1", "volume(p), p.points[1]"), "34 (16, 0, 0)", "");

    let (glb, desk) = (fixture("house.glb"), Desk::new());
    desk.write("scene/my house.bin", &glb[glb.len() - 192..]);
    desk.write("scene/a.gltf", changed_house(|scene| scene["buffers"][0]["uri"] = json!("my%20house.bin")));
    assert_eq!(items(&desk.run("find scene/a.gltf --json").json()["surface"]["vertices"]).len(), 9);

    for (pointer, value, cause) in [
        ("/buffers/0/uri", json!("https://example.invalid/a.bin"), "is not fetched"),
        ("/buffers/0/uri", json!("//example.invalid/a.bin"), "is not fetched"),
        ("/buffers/0/uri", json!("gone.bin"), "cannot read gone.bin"),
        ("/nodes/0/children", json!([0]), "node 0: this node is reached twice"),
        ("/accessors/0/count", json!(8), "vertex index 8 is out of range"),
        ("/accessors/0/count", json!(10), "accessor 0: it counts more items"),
        ("/accessors/0/count", json!(1u64 << 40), "past the limit"),
        ("/meshes/0/primitives/0/indices", json!(7), "there is no accessor 7"),
    ] {
        ask("a.gltf", changed_house(|scene| *scene.pointer_mut(pointer).unwrap() = value), "", "p").fails(1, cause);
    }
    let compressed = changed_house(|scene| scene["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]));
    ask("a.gltf", compressed, "", "p").fails(1, "it needs KHR_draco_mesh_compression");
}

#[test]
fn a_3mf_that_never_ends_is_refused() {
    let archive = |resources: &str| {
        let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        zip.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default()).unwrap();
        let model = format!("<model><resources>{resources}</resources><build><item objectid=\"0\"/></build></model>");
        std::io::Write::write_all(&mut zip, model.as_bytes()).unwrap();
        zip.finish().unwrap().into_inner()
    };
    let holding = |id: u32, inner: u32| {
        format!(
            "<object id=\"{id}\"><components>{}</components></object>",
            format!("<component objectid=\"{inner}\"/>").repeat(2)
        )
    };
    ask("a.3mf", archive(&holding(0, 0)), "", "p").fails(1, "it contains itself");
    ask("a.3mf", archive(&holding(0, 1)), "", "p").fails(1, "object 1: 3D/3dmodel.model does not define it");
    let doubling = (0..60).map(|id| holding(id, id + 1)).collect::<String>() + "<object id=\"60\"/>";
    ask("a.3mf", archive(&doubling), "", "p").fails(1, "past the limit");
    let mut huge = archive("");
    let directory = huge.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
    huge[directory + 24..][..4].copy_from_slice(&(1u32 << 31).to_le_bytes());
    ask("a.3mf", huge, "", "p").fails(1, "past the limit of 1 GiB");
}

#[test]
fn mccooeys_formulas_are_used_where_they_can_be() {
    let (file, is_exact) = (text("bipyramid.txt"), "p.lengths.all(|sides| sides == [1, 1, 1])");
    gives(ask("a.txt", &file, "", is_exact), "true", "");
    gives(ask("a.txt", file.replace("sqrt(3) / 6", "sqrt(3) / 7"), "", is_exact), "false", "C0 disagree");
    let worded = file.replace("sqrt(3) / 6", "root of the polynomial:  12*(x^2) - 1");
    gives(ask("a.txt", worded, "", is_exact), "false", "C0 on line 3 has no formula in radicals");
    ask("a.txt", file.replace("0.0,  C2", "0.0,  C7"), "", "p").fails(1, "line 15: `C7` is no number");
}

#[test]
fn points_are_read_as_spreadsheets_save_them() {
    let csv = text("house.csv");
    let bare: String = csv.lines().skip(1).map(|row| row.split_once(',').unwrap().1.to_string() + "\n").collect();
    let numbered: String = bare.lines().zip(1..).map(|(row, number)| format!("{number},{row}\n")).collect();
    let reordered: String = csv.lines().map(|row| row.rsplit(',').collect::<Vec<_>>().join(",") + "\n").collect();
    for (name, file, note) in [
        ("a.csv", format!("\u{feff}My survey, 2024,,\r\n,,,\r\n{}\r\n,,,", csv.replace('\n', "\r\n")), ""),
        ("a.csv", format!("sep=;\n{}", csv.replace(',', ";").replace('.', ",")), "commas as decimal points"),
        ("a.csv", reordered.replace("z,y,x", "Z (mm),Y (mm),X (mm)"), ""),
        ("a.csv", format!("\"{}", bare.replace(',', "\",\"").replace('\n', "\"\n\"").trim_end_matches('"')), ""),
        ("a.csv", numbered, "took columns 2, 3 and 4"),
        ("a.csv", format!("{csv}Total,9,6.75,6.25\n"), "left out the row `Total`"),
        ("a.txt", csv.replace(',', "\t"), ""),
        ("a.txt", format!("# x y z\n({}", bare.replace(',', ", ").replace('\n', ")\n(")), ""),
        ("a.xyz", format!("9\na house\nC {}", bare.replace(',', "  ").trim_end().replace('\n', "\nC ")), ""),
        ("a.xyz", format!("12\n{}", bare.replace(',', " ").replace('\n', " 0 0 1\n")), "counts 12 points"),
    ] {
        gives(ask(name, &file, "hull: true", "p.points"), HOUSE_POINTS, note);
    }
    for (file, cause) in [
        (csv.replace("2,1.5,1", "2,,1"), "line 8: a vertex needs three coordinates"),
        (csv.replace("\ncorner e,0", "\n\n\ncorner e,#N/A"), "line 8: the coordinate `#N/A`"),
        (csv.replace("2.25", "\"2,250\""), "`2,250` may separate thousands or decimals"),
        (bare.replacen("0,0,0", "0,0,o", 1), "line 1: the coordinate `o`"),
    ] {
        ask("a.csv", file, "hull: true", "p").fails(1, cause);
    }
}

#[test]
fn a_known_format_that_is_not_read_is_named_with_a_way_to_convert_it() {
    for (name, start, cause) in [
        ("a.step", "ISO-10303-21;", "FreeCAD"),
        ("a.fbx", "?", "Blender"),
        ("a.xlsx", "PK\x03\x04", "save it as CSV"),
        ("a.obj", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.stl", "<!DOCTYPE html>", "a web page"),
        ("a.what", "hello", "format is not known"),
    ] {
        Desk::with(name, start).run(&format!("find {name}")).fails(1, cause);
    }
}

#[test]
fn an_off_file_that_is_written_reads_back() {
    let desk = Desk::with("a.gltf", fixture("house.gltf"));
    desk.run("find a.gltf -o b.off").succeeds();
    gives(desk.pipe("run -", "print(load(\"a.gltf\").points == load(\"b.off\").points)"), "true", "");
}
