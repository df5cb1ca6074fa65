//! Wavefront OBJ. Only vertices and faces matter; every other statement is passed over.

use std::borrow::Cow;

use super::soup::{Position, Read, Soup};
use crate::formats::text::{content_lines, decode, lines, words};
use crate::surface::fault::count;

/// The highest vertex index so far. A face may use a vertex that is listed after it, so this is checked at the end.
struct HighestIndex {
    index: i64,
    at: Position,
}

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let text = decode(bytes);
    let mut content = content_lines(&text);
    let mut soup = Soup::default();
    let mut highest = HighestIndex { index: 0, at: Position::Line(1) };
    let mut short_faces = Vec::new();
    let mut has_free_form_surface = false;
    while let Some((number, first)) = content.next() {
        let at = Position::Line(number);
        let statement = continued(first, &mut content, at)?;
        let mut words = words(&statement);
        match words.next() {
            Some("v") => soup.add_point(at.point(&mut words)?, at)?,
            Some("f" | "fo") => {
                let face = read_face(words, soup.points.len() as i64, &mut highest, at)?;
                if face.len() < 3 {
                    short_faces.push(number);
                }
                soup.add_face(face, at);
            }
            Some("surf") => has_free_form_surface = true,
            _ => {}
        }
    }

    let HighestIndex { index, at } = highest;
    if index > soup.points.len() as i64 {
        return at.error(format!("vertex index {index} is out of range: there are {} vertices", soup.points.len()));
    }
    if let [first, ..] = short_faces[..] {
        let faces = count(short_faces.len(), "face", "faces");
        soup.notes.push(format!("left out {faces} of fewer than three vertices, from line {first}"));
    }
    if has_free_form_surface {
        soup.notes.push("left out free-form surfaces; export them as polygons".into());
    }

    // OBJ has no closing words. A short face on a last line that has no end is the sign of a cut.
    let last_line = (!text.ends_with(['\n', '\r'])).then(|| lines(&text).count() as u32);
    soup.ends_early = last_line.filter(|last| short_faces.last() == Some(last)).map(Position::Line);
    Ok(soup)
}

/// A line, joined to those that a `\` continues it on.
fn continued<'a>(first: &'a str, rest: &mut impl Iterator<Item = (u32, &'a str)>, at: Position) -> Read<Cow<'a, str>> {
    let mut line = Cow::from(first);
    // Other statements may end in a Windows path, and what continues them is passed over in any case.
    let keyword = words(first).next().unwrap_or_default().trim_end_matches('\\');
    while line.ends_with('\\') && matches!(keyword, "v" | "f" | "fo") {
        let Some((_, more)) = rest.next() else { return at.error("the file is cut off after a `\\`") };
        line.to_mut().pop();
        line.to_mut().extend([" ", more]);
    }
    Ok(line)
}

/// A face's vertices, from 0. A negative index counts back from the `known` vertices that come before the face.
fn read_face<'a>(
    words: impl Iterator<Item = &'a str>,
    known: i64,
    highest: &mut HighestIndex,
    at: Position,
) -> Read<Vec<u32>> {
    let mut face = Vec::new();
    for word in words {
        face.push(match at.integer(word.split('/').next().unwrap_or(word), "a vertex index")? {
            0 => return at.error("vertex index 0 is out of range: OBJ numbers vertices from 1"),
            back if back < -known => {
                return at.error(format!("vertex index {back} is out of range: only {known} vertices come before it"));
            }
            back @ ..0 => (known + back) as u32,
            index => {
                if index > highest.index {
                    *highest = HighestIndex { index, at };
                }
                (index - 1) as u32
            }
        });
    }
    Ok(face)
}
