//! STL, in text and binary. It has no vertex numbers, so vertices are numbered in the order in which they first appear.

use rustc_hash::FxHashMap;

use super::binary::{Bytes, Primitive};
use super::soup::{Position, Read, Soup, quoted};
use super::text::{content_lines, decode, words};
use crate::real::Real;
use crate::surface::Point;

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

#[derive(Default)]
struct Triangles {
    soup: Soup,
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
    let (count, mut triangles) = (claimed_triangles(bytes)?, Triangles::default());
    let present = (bytes.len() - HEADER_BYTES) / TRIANGLE_BYTES;
    if count > present {
        return Position::Offset(bytes.len())
            .error(format!("the file is cut off: it holds {present} of the {count} triangles that its header claims"));
    }
    // Some writers leave the count at zero.
    for index in 0..if count == 0 { present } else { count } {
        let start = HEADER_BYTES + index * TRIANGLE_BYTES;
        let mut input = Bytes { bytes, offset: start + 12, is_big_endian: false };
        let mut corner = || {
            let at = input.position();
            triangles.vertex(input.point()?, at)
        };
        let face = [corner()?, corner()?, corner()?];
        triangles.soup.add_face(face, Position::Offset(start));
    }
    Ok(triangles.soup)
}

fn read_text(text: &str) -> Read<Soup> {
    let (mut triangles, mut face, mut began) = (Triangles::default(), Vec::new(), None);
    for (number, line) in content_lines(text) {
        let (at, mut words) = (Position::Line(number), words(line));
        triangles.soup.ends_early = Some(at);
        while let Some(word) = words.next() {
            match word.to_ascii_lowercase().as_str() {
                "solid" => break,
                "endsolid" => {
                    triangles.soup.ends_early = None;
                    break;
                }
                "facet" if began.is_some() => return at.error("a facet begins before the last one has ended"),
                "facet" => began = Some(at),
                "normal" => _ = words.nth(2),
                "vertex" => face.push(triangles.vertex(at.point(&mut words)?, at)?),
                "endfacet" if face.len() < 3 => return at.error("a facet needs three vertices"),
                "endfacet" => triangles.soup.add_face(face.drain(..), began.take().unwrap_or(at)),
                "outer" | "loop" | "endloop" => {}
                "color" | "colour" => break,
                _ => return at.error(format!("unexpected {}; the file may be cut off", quoted(word))),
            }
        }
    }
    match began {
        Some(at) => at.error("the file is cut off inside this facet"),
        None => Ok(triangles.soup),
    }
}
