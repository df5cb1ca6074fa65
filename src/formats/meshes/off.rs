//! Geomview's Object File Format, in text and binary. Normals, colours and texture coordinates are passed over.
//!
//! By the grammar, a line end matters only after a face, where it ends the colour. Many programs also add values to a
//! vertex's line without saying so in the header. So a file is read as one vertex to a line if that fits its counts, and by
//! the grammar if not.

use std::iter::Peekable;

use super::binary::{Bytes, Primitive};
use super::soup::{Position, Read, Soup, fraction, in_lowest_terms};
use crate::formats::text::{content_lines, decode, lines, quoted, words};
use crate::real::Real;
use crate::surface::Point;

/// What the letters before `OFF` say.
#[derive(Clone, Copy, Default)]
struct Keyword {
    /// The values that follow a vertex's coordinates.
    extra_values: usize,
    is_homogeneous: bool,
    states_dimension: bool,
}

struct Header {
    keyword: Keyword,
    vertices: usize,
    faces: usize,
}

/// Words with their lines. Geomview's braces are no part of the data.
struct Words<'a> {
    rest: Peekable<Box<dyn Iterator<Item = (u32, &'a str)> + 'a>>,
    text: &'a str,
    /// The line of the last word that was taken.
    line: u32,
}

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    if let Some((keyword, offset)) = binary_header(bytes)? {
        return read_binary(Bytes { bytes, offset, is_big_endian: true }, keyword);
    }
    let text = decode(bytes);
    let fits_header = |soup: &Soup| soup.notes.is_empty() && soup.declared_faces == Some(soup.faces.len());
    match read_text(&text, true) {
        Ok(soup) if fits_header(&soup) => Ok(soup),
        by_lines => read_text(&text, false).ok().filter(fits_header).map_or(by_lines, Ok),
    }
}

impl Keyword {
    /// Splits the keyword off a word, which some programs let run into the first count.
    fn split(word: &str, at: Position) -> Read<Option<(Keyword, &str)>> {
        let Some(start) = word.to_ascii_uppercase().find("OFF") else { return Ok(None) };
        let (prefix, keyword) = word.split_at(start);
        let prefix = if keyword.starts_with("OFF") { prefix.into() } else { prefix.to_ascii_uppercase() };
        if !prefix.chars().all(|flag| "STCNstc4n".contains(flag)) {
            return at.error(format!("{} is no kind of OFF", quoted(&word[..start + 3])));
        }
        let extras = [('N', 3), ('C', 4), ('c', 4), ('T', 2), ('t', 2)];
        let extra_values = extras.iter().filter(|(flag, _)| prefix.contains(*flag)).map(|(_, values)| values).sum();
        let is_homogeneous = prefix.contains('4');
        let states_dimension = prefix.contains('n');
        Ok(Some((Keyword { extra_values, is_homogeneous, states_dimension }, &keyword[3..])))
    }

    fn point(self, at: Position, mut coordinate: impl FnMut() -> Read<Real>) -> Read<Point> {
        let point = [coordinate()?, coordinate()?, coordinate()?];
        if !self.is_homogeneous {
            return Ok(point);
        }
        match coordinate()? {
            weight if weight.sign()?.is_eq() => at.error("this vertex is at infinity: its fourth coordinate is 0"),
            weight => {
                let [x, y, z] = point.map(|x| in_lowest_terms(x / &weight));
                Ok([x?, y?, z?])
            }
        }
    }
}

fn require_three_dimensions(dimension: i64, at: Position) -> Read<()> {
    if dimension == 3 {
        Ok(())
    } else {
        at.error(format!("its points have {dimension} dimensions, and only 3 are read"))
    }
}

impl<'a> Words<'a> {
    fn new(text: &'a str) -> Words<'a> {
        let of_line = |(line, content)| {
            let pieces = words(content).map(|word| word.trim_matches(['{', '}', '=']));
            pieces.filter(|word| !word.is_empty()).map(move |word| (line, word))
        };
        let rest: Box<dyn Iterator<Item = _>> = Box::new(content_lines(text).flat_map(of_line));
        Words { rest: rest.peekable(), text, line: 1 }
    }

    fn at(&self) -> Position {
        Position::Line(self.line)
    }

    fn next(&mut self, wanted: &dyn Fn() -> String) -> Read<&'a str> {
        let Some((line, word)) = self.rest.next() else {
            let end = Position::Line(lines(self.text).count() as u32);
            return end
                .error(format!("the file is cut off, or its header counts too many: it ends before {}", wanted()));
        };
        self.line = line;
        Ok(word)
    }

    fn next_on_line(&mut self) -> Option<&'a str> {
        self.rest.next_if(|&(line, _)| line == self.line).map(|(_, word)| word)
    }

    /// Skips the rest of the line, and says how many words that was.
    fn end_line(&mut self) -> usize {
        std::iter::from_fn(|| self.next_on_line()).count()
    }

    fn count(&mut self, word: &str, what: &str) -> Read<usize> {
        self.at().count(self.at().integer(word, &format!("the number of {what}"))?, what, self.text.len())
    }
}

fn header(input: &mut Words, is_by_lines: bool) -> Read<Header> {
    let counts = || "its counts".to_string();
    let mut word = input.next(&|| "its header".into())?;
    // Geomview may put a name or an appearance first.
    if matches!(word, "define" | "appearance" | "geom") {
        while !word.ends_with("OFF") {
            word = input.next(&|| "the keyword OFF".into())?;
        }
    }

    let (keyword, rest) = Keyword::split(word, input.at())?.unwrap_or((Keyword::default(), word));
    word = if rest.is_empty() { input.next(&counts)? } else { rest };
    if keyword.states_dimension {
        require_three_dimensions(input.at().integer(word, "the dimension")?, input.at())?;
        word = input.next(&counts)?;
    }

    let vertices = input.count(word, "vertices")?;
    let word = input.next(&counts)?;
    let faces = input.count(word, "faces")?;
    if !is_by_lines {
        input.next(&counts)?;
    } else if input.end_line() == 2 && keyword.is_homogeneous {
        return input.at().error("the header counts cells too, so this is a polytope in four dimensions");
    }
    Ok(Header { keyword, vertices, faces })
}

fn read_text(text: &str, is_by_lines: bool) -> Read<Soup> {
    let mut input = Words::new(text);
    let header = header(&mut input, is_by_lines)?;
    let has_computed_points = header.keyword.is_homogeneous || content_lines(text).any(|(_, line)| line.contains('/'));
    let mut soup = Soup { declared_faces: Some(header.faces), has_computed_points, ..Soup::default() };
    read_vertices(&mut input, &header, is_by_lines, &mut soup)?;
    read_counted_faces(&mut input, &header, is_by_lines, &mut soup)?;
    read_uncounted_faces(&mut input, header.vertices, is_by_lines, &mut soup)?;
    Ok(soup)
}

fn read_vertices(input: &mut Words, header: &Header, is_by_lines: bool, soup: &mut Soup) -> Read<()> {
    let &Header { keyword, vertices, .. } = header;
    for vertex in 0..vertices {
        let wanted = || format!("vertex {vertex} of {vertices}");
        let mut first = Some(input.next(&wanted)?);
        let at = input.at();
        let point = keyword.point(at, || {
            let word = match first.take() {
                None if is_by_lines => input.next_on_line(),
                None => Some(input.next(&wanted)?),
                first => first,
            };
            word.filter(|word| word.contains('/')).and_then(fraction).map_or_else(|| at.decimal(word), in_lowest_terms)
        })?;
        soup.add_point(point, at)?;
        match is_by_lines {
            true => _ = input.end_line(),
            false => (0..keyword.extra_values).try_for_each(|_| input.next(&wanted).map(drop))?,
        }
    }
    Ok(())
}

fn read_counted_faces(input: &mut Words, header: &Header, is_by_lines: bool, soup: &mut Soup) -> Read<()> {
    let &Header { vertices, faces, .. } = header;
    // With fewer lines left than faces, a line's end cannot be what ends each face.
    let has_line_for_each =
        is_by_lines || content_lines(input.text).filter(|&(line, _)| line >= input.line).count() > faces;
    let mut first_doubt = None;
    for number in 0..faces {
        let face = read_face(input, vertices, &|| format!("face {number} of {faces}"));
        let Face { corners, at, first_line_holds } = face.map_err(|error| first_doubt.take().unwrap_or(error))?;
        // A face that runs on into the middle of a line may be a short one that has eaten the start of the next.
        if has_line_for_each && input.end_line() > 0 && first_line_holds < corners.len() && first_doubt.is_none() {
            let message =
                format!("this face is cut off: it lists {first_line_holds} of its {} vertices", corners.len());
            first_doubt = at.error::<()>(message).err();
        }
        soup.add_face(corners, at);
    }
    Ok(())
}

fn read_uncounted_faces(input: &mut Words, vertices: usize, is_by_lines: bool, soup: &mut Soup) -> Read<()> {
    while input.rest.peek().is_some() {
        match read_face(input, vertices, &String::new) {
            Ok(face) if face.corners.len() > 2 => soup.add_face(face.corners, face.at),
            _ if !is_by_lines => return input.at().error("the file goes on past what its header counts"),
            _ => {
                soup.notes
                    .push(format!("left out line {} and all after it, which the header does not count", input.line));
                break;
            }
        }
        input.end_line();
    }
    Ok(())
}

struct Face {
    corners: Vec<u32>,
    at: Position,
    /// How many of the corners are on the line where it begins.
    first_line_holds: usize,
}

fn read_face(input: &mut Words, vertices: usize, wanted: &dyn Fn() -> String) -> Read<Face> {
    let word = input.next(wanted)?;
    let at = input.at();
    let line = input.line;
    let size = at.count(at.integer(word, "a face's size")?, "corners", input.text.len())?;
    let mut face = Face { corners: Vec::new(), at, first_line_holds: 0 };
    while face.corners.len() < size {
        let Ok(word) = input.next(&String::new) else {
            return at.error(format!("this face is cut off: it lists {} of its {size} vertices", face.corners.len()));
        };
        face.corners.push(input.at().index(input.at().integer(word, "a vertex index")?, vertices)?);
        face.first_line_holds += usize::from(input.line == line);
    }
    Ok(face)
}

/// The keyword and the place of the data, if the first line that is no comment says `BINARY`.
fn binary_header(bytes: &[u8]) -> Read<Option<(Keyword, usize)>> {
    let mut offset = 0;
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        offset += line.len();
        let line = String::from_utf8_lossy(&line[..line.len().min(256)]);
        let content = line.split('#').next().unwrap_or_default();
        match words(content).filter(|word| !matches!(*word, "{" | "=")).collect::<Vec<_>>()[..] {
            [] => {}
            [keyword, "BINARY", ..] => {
                return Ok(Keyword::split(keyword, Position::Line(number))?.map(|(keyword, _)| (keyword, offset)));
            }
            _ => break,
        }
    }
    Ok(None)
}

fn read_binary(mut input: Bytes, keyword: Keyword) -> Read<Soup> {
    if keyword.states_dimension {
        let at = input.position();
        require_three_dimensions(input.integer()?, at)?;
    }
    let size = input.bytes.len();
    let mut count = |what| input.position().count(input.integer()?, what, size);
    let vertices = count("vertices")?;
    let faces = count("faces")?;
    // The number of edges is not used.
    input.integer()?;

    let mut soup = Soup { has_computed_points: keyword.is_homogeneous, ..Soup::default() };
    for _ in 0..vertices {
        let at = input.position();
        soup.add_point(keyword.point(at, || input.position().float(input.number(Primitive::Float(4))?))?, at)?;
        input.offset += 4 * keyword.extra_values;
    }
    for _ in 0..faces {
        let at = input.position();
        let size = at.count(input.integer()?, "corners", input.remaining())?;
        soup.add_face((0..size).map(|_| at.index(input.integer()?, vertices)).collect::<Read<Vec<_>>>()?, at);
        input.offset += 4 * at.count(input.integer()?, "colour components", input.remaining())?;
    }
    if input.bytes.iter().skip(input.offset).any(|byte| !b"\r\n }".contains(byte)) {
        soup.notes.push(format!("left out {} bytes that the header does not count", input.remaining()));
    }
    Ok(soup)
}
