//! Meshes as OFF and OBJ text. Each point comes spelled, as three numbers with spaces between.

use std::fmt::Write;

use crate::surface::topology::Faces;

fn numbers(face: &[u32], first: u32) -> String {
    face.iter().map(|vertex| (vertex + first).to_string()).collect::<Vec<_>>().join(" ")
}

/// `comment` is one line.
pub(crate) fn off(comment: &str, points: &[String], faces: &Faces) -> String {
    let mut text = format!("OFF\n# {comment}\n{} {} {}\n", points.len(), faces.len(), faces.vertices.len() / 2);
    points.iter().for_each(|point| _ = writeln!(text, "{point}"));
    faces.iter().for_each(|face| _ = writeln!(text, "{} {}", face.len(), numbers(face, 0)));
    text
}

pub(crate) fn obj(comment: &str, points: &[String], faces: &Faces) -> String {
    let mut text = format!("# {comment}\n");
    points.iter().for_each(|point| _ = writeln!(text, "v {point}"));
    faces.iter().for_each(|face| _ = writeln!(text, "f {}", numbers(face, 1)));
    text
}
