//! Wavefront OBJ. Only vertices and faces matter; every other statement is passed over.

use super::soup::{Position, Read, Soup};
use crate::formats::text::{content_lines, decode, lines, words};
use crate::surface::fault::count;

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let text = decode(bytes);
    let (mut soup, mut content) = (Soup::default(), content_lines(&text));
    // A face may use a vertex that is listed after it, so the highest index is checked at the end.
    let mut highest = (0, Position::Line(1));
    let (mut short_faces, mut has_free_form_surface) = (Vec::new(), false);
    while let Some((number, first)) = content.next() {
        let (at, mut line) = (Position::Line(number), std::borrow::Cow::from(first));
        // Other statements may end in a Windows path, and what continues them is passed over in any case.
        let keyword = words(first).next().unwrap_or_default().trim_end_matches('\\');
        while line.ends_with('\\') && matches!(keyword, "v" | "f" | "fo") {
            let Some((_, more)) = content.next() else { return at.error("the file is cut off after a `\\`") };
            line.to_mut().pop();
            line.to_mut().extend([" ", more]);
        }
        let mut words = words(&line);
        match words.next() {
            Some("v") => soup.add_point(at.point(&mut words)?, at)?,
            Some("f" | "fo") => {
                let (mut face, known) = (Vec::new(), soup.points.len() as i64);
                for word in words {
                    face.push(match at.integer(word.split('/').next().unwrap_or(word), "a vertex index")? {
                        0 => return at.error("vertex index 0 is out of range: OBJ numbers vertices from 1"),
                        back if back < -known => {
                            return at.error(format!(
                                "vertex index {back} is out of range: only {known} vertices come before it"
                            ));
                        }
                        back @ ..0 => (known + back) as u32,
                        index => {
                            highest = if index > highest.0 { (index, at) } else { highest };
                            (index - 1) as u32
                        }
                    });
                }
                if face.len() < 3 {
                    short_faces.push(number);
                }
                soup.add_face(face, at);
            }
            Some("surf") => has_free_form_surface = true,
            _ => {}
        }
    }
    if highest.0 > soup.points.len() as i64 {
        return highest.1.error(format!(
            "vertex index {} is out of range: there are {} vertices",
            highest.0,
            soup.points.len()
        ));
    }
    if let [first, ..] = short_faces[..] {
        let faces = count(short_faces.len(), "face", "faces");
        soup.notes.push(format!("left out {faces} of fewer than three vertices, from line {first}"));
    }
    if has_free_form_surface {
        soup.notes.push("left out free-form surfaces; export them as polygons".into());
    }
    let last_line = (!text.ends_with(['\n', '\r'])).then(|| lines(&text).count() as u32);
    soup.ends_early = last_line.filter(|last| short_faces.last() == Some(last)).map(Position::Line);
    Ok(soup)
}
