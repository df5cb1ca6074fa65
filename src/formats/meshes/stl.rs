//! STL, in text and binary. It has no vertex numbers, so vertices are numbered in the order in which they first appear.

use rustc_hash::FxHashMap;

use super::binary::{Bytes, Primitive};
use super::soup::{Position, Read, Soup};
use crate::formats::text::{content_lines, decode, quoted, words};
use crate::real::Real;
use crate::surface::Point;

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

#[derive(Default)]
struct Triangles {
    soup: Soup,
    /// Vertices by the identities of their coordinates. Equal coordinates are read as the same node.
    numbers: FxHashMap<[usize; 3], u32>,
}

impl Triangles {
    fn vertex(&mut self, point: Point, at: Position) -> Read<u32> {
        let fresh = self.soup.points.len() as u32;
        let number = *self.numbers.entry(point.each_ref().map(Real::identity)).or_insert(fresh);
        if number == fresh {
            self.soup.add_point(point, at)?;
        }
        Ok(number)
    }
}

fn claimed_triangles(bytes: &[u8]) -> Read<usize> {
    Ok(Bytes { bytes, offset: HEADER_BYTES - 4, is_big_endian: false }.number(Primitive::Unsigned(4))? as usize)
}

pub(super) fn has_binary_size(bytes: &[u8]) -> bool {
    claimed_triangles(bytes).is_ok_and(|count| count.saturating_mul(TRIANGLE_BYTES) == bytes.len() - HEADER_BYTES)
}

/// Binary files may begin with "solid" too, so the size and the content decide.
pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let start = decode(&bytes[..bytes.len().min(1024)]);
    let is_text = !start.trim_end_matches('\0').contains('\0')
        && ["solid", "facet"].iter().any(|word| start.to_ascii_lowercase().contains(word));
    if is_text && !has_binary_size(bytes) { read_text(&decode(bytes)) } else { read_binary(bytes) }
}

fn read_binary(bytes: &[u8]) -> Read<Soup> {
    let count = claimed_triangles(bytes)?;
    let present = (bytes.len() - HEADER_BYTES) / TRIANGLE_BYTES;
    if count > present {
        return Position::Offset(bytes.len())
            .error(format!("the file is cut off: it holds {present} of the {count} triangles that its header claims"));
    }

    // Some writers leave the count at zero, and some never bring it up to date. Others pad the file.
    let corners_of = |index: usize| {
        let mut input = Bytes { bytes, offset: HEADER_BYTES + index * TRIANGLE_BYTES + 12, is_big_endian: false };
        let mut corner = || Read::Ok((input.position(), input.point()?));
        Read::Ok([corner()?, corner()?, corner()?])
    };
    let is_triangle = |index| corners_of(index).is_ok_and(|[(_, a), (_, b), _]| (0..3).any(|i| !a[i].same_node(&b[i])));
    let is_whole = (bytes.len() - HEADER_BYTES).is_multiple_of(TRIANGLE_BYTES);
    let read = if count == 0 || is_whole && (count..present).any(is_triangle) { present } else { count };

    let mut triangles = Triangles::default();
    for index in 0..read {
        let [a, b, c] = match corners_of(index) {
            Err(_) if count > 0 && index >= count => break,
            corners => corners?.map(|(at, point)| triangles.vertex(point, at)),
        };
        triangles.soup.add_face([a?, b?, c?], Position::Offset(HEADER_BYTES + index * TRIANGLE_BYTES));
    }

    let unread = bytes.len() - HEADER_BYTES - triangles.soup.faces.len() * TRIANGLE_BYTES;
    if unread > 0 {
        triangles.soup.notes.push(format!("left out {unread} bytes after the last triangle"));
    }
    Ok(Soup { declared_faces: Some(count), ..triangles.soup })
}

/// Line ends matter only after `solid`, `endsolid` and a colour, whose rest of the line is free text.
fn read_text(text: &str) -> Read<Soup> {
    let mut triangles = Triangles::default();
    let mut face = Vec::new();
    // Where the open facet began.
    let mut began = None;
    let mut input =
        content_lines(text).flat_map(|(line, content)| words(content).map(move |word| (line, word))).peekable();
    let is_one_of = |word: &str, keywords: &[&str]| keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword));
    while let Some((line, word)) = input.next() {
        let at = Position::Line(line);
        let mut keyword = word.to_ascii_lowercase();
        triangles.soup.ends_early = Some(at);
        if keyword == "end" {
            keyword += &input.next().map_or(String::new(), |(_, next)| next.to_ascii_lowercase());
        }
        match keyword.as_str() {
            "solid" | "endsolid" | "color" | "colour" => {
                // A name may be any words, so only `facet normal` ends one before its line does.
                while input.peek().is_some_and(|&(number, _)| number == line) {
                    let is_facet = input.next().is_some_and(|(_, word)| is_one_of(word, &["facet"]));
                    if is_facet && input.peek().is_some_and(|(_, next)| is_one_of(next, &["normal"])) {
                        began = Some(at);
                        break;
                    }
                }
                if keyword == "endsolid" {
                    triangles.soup.ends_early = None;
                }
            }
            "facet" if began.is_some() => return at.error("a facet begins before the last one has ended"),
            "facet" => began = Some(at),
            "normal" => {
                for _ in 0..3 {
                    input.next_if(|(_, next)| !is_one_of(next, &["outer", "outerloop", "vertex"]));
                }
            }
            "vertex" => face.push(triangles.vertex(at.point(&mut input.by_ref().map(|(_, next)| next))?, at)?),
            "endfacet" if face.len() < 3 => return at.error("a facet needs three vertices"),
            "endfacet" => triangles.soup.add_face(face.drain(..), began.take().unwrap_or(at)),
            "outer" | "loop" | "outerloop" | "endloop" => {}
            _ => return at.error(format!("unexpected {}; the file may be cut off", quoted(word))),
        }
    }
    match began {
        Some(at) => at.error("the file is cut off inside this facet"),
        None => Ok(triangles.soup),
    }
}
