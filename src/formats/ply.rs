//! The Polygon File Format, in text and in binary of either byte order.

use super::binary::{Bytes, Primitive};
use super::soup::{Position, Read, Soup, quoted};
use super::text::{content_lines, decode, lines, words};
use crate::real::Real;

struct Element {
    name: String,
    count: usize,
    at: Position,
    properties: Vec<Property>,
}

struct Property {
    name: String,
    /// The type of its length, if it is a list.
    length: Option<Primitive>,
    item: Primitive,
}

/// The values after the header.
enum Values<'a> {
    Text { words: std::iter::Peekable<Box<dyn Iterator<Item = (u32, &'a str)> + 'a>>, line: u32 },
    Binary(Bytes<'a>),
}

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let text = decode(bytes);
    let (elements, format, last_line) = header(&text, bytes.len())?;
    let mut values = match format {
        None => {
            let content = content_lines(&text).skip_while(move |(number, _)| *number <= last_line);
            let words: Box<dyn Iterator<Item = _>> =
                Box::new(content.flat_map(|(number, line)| words(line).map(move |word| (number, word))));
            Values::Text { words: words.peekable(), line: last_line }
        }
        Some(is_big_endian) => Values::Binary(Bytes { bytes, offset: body_offset(bytes), is_big_endian }),
    };
    let vertices = elements.iter().filter(|element| element.name == "vertex").map(|element| element.count).sum();
    let mut soup = Soup::default();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            let (at, mut point, mut face) = (values.position(), [None, None, None], None);
            for property in &element.properties {
                let axis = ["x", "y", "z"].iter().position(|axis| *axis == property.name && element.name == "vertex");
                let is_face = element.name == "face" && matches!(&*property.name, "vertex_indices" | "vertex_index");
                match (property.length, axis) {
                    (None, Some(axis)) => point[axis] = Some(values.coordinate(property.item)?),
                    (None, None) => values.skip(property.item)?,
                    (Some(length), _) => {
                        let length = at.count(values.integer(length)?, "list items", bytes.len())?;
                        if is_face {
                            let indices = (0..length).map(|_| at.index(values.integer(property.item)?, vertices));
                            face = Some(indices.collect::<Read<Vec<_>>>()?);
                        } else {
                            (0..length).try_for_each(|_| values.skip(property.item))?;
                        }
                    }
                }
            }
            match (&*element.name, point, face) {
                ("vertex", [Some(x), Some(y), Some(z)], _) => soup.add_point([x, y, z], at)?,
                ("vertex", ..) => return element.at.error("a vertex needs the properties x, y and z"),
                ("face", _, Some(face)) => soup.add_face(face, at),
                ("face", ..) => return element.at.error("a face needs the list property vertex_indices"),
                _ => {}
            }
        }
    }
    Ok(soup)
}

/// The elements, whether a binary body is big-endian, and the header's last line.
fn header(text: &str, size: usize) -> Read<(Vec<Element>, Option<bool>, u32)> {
    let (mut elements, mut format, mut last) = (Vec::<Element>::new(), None, 1);
    for (index, (number, line)) in lines(text).filter(|(_, line)| words(line).next().is_some()).enumerate() {
        let (at, line) = (Position::Line(number), line.to_ascii_lowercase());
        let property =
            |name: &str, length, item| Ok(Property { name: name.into(), length, item: primitive(item, at)? });
        last = number;
        match (&words(&line).collect::<Vec<_>>()[..], elements.last_mut()) {
            (["ply", ..], _) => {}
            _ if index == 0 => return at.error("a PLY file must begin with `ply`"),
            (["end_header", ..], _) => return Ok((elements, format, number)),
            (["format", "ascii", ..], _) => format = None,
            (["format", "binary_little_endian", ..], _) => format = Some(false),
            (["format", "binary_big_endian", ..], _) => format = Some(true),
            (["element", name, count, ..], _) => {
                let count = at.count(at.integer(count, "a count")?, &format!("{} elements", quoted(name)), size)?;
                elements.push(Element { name: name.to_string(), count, at, properties: Vec::new() });
            }
            (["property", "list", length, item, name, ..], Some(element)) => {
                element.properties.push(property(name, Some(primitive(length, at)?), item)?);
            }
            (["property", item, name, ..], Some(element)) => element.properties.push(property(name, None, item)?),
            (["format" | "element" | "property", ..], _) => {
                return at.error(format!("cannot read the header line {}", quoted(&line)));
            }
            // Comments, and the remarks that some exporters leave without the keyword.
            _ => {}
        }
    }
    Position::Line(last).error("the file is cut off: its header has no `end_header`")
}

/// The first byte of a binary body may look like part of a line end, so the header's own line end says how long that is.
fn body_offset(bytes: &[u8]) -> usize {
    const END: &[u8] = b"end_header";
    let begins_line = |at: usize| {
        bytes[..at].iter().rev().find(|byte| !b" \t".contains(byte)).is_some_and(|byte| b"\r\n".contains(byte))
    };
    let is_end = |&at: &usize| {
        bytes[at..].get(..END.len()).is_some_and(|word| word.eq_ignore_ascii_case(END)) && begins_line(at)
    };
    let keyword = (0..bytes.len()).find(is_end).unwrap_or(bytes.len());
    let line_end = (keyword..bytes.len()).find(|&at| b"\r\n".contains(&bytes[at])).unwrap_or(bytes.len());
    line_end + if bytes[line_end..].starts_with(b"\r\n") && !bytes[..keyword].ends_with(b"\r") { 2 } else { 1 }
}

fn primitive(name: &str, at: Position) -> Read<Primitive> {
    Ok(match name {
        "char" | "int8" => Primitive::Signed(1),
        "uchar" | "uint8" => Primitive::Unsigned(1),
        "short" | "int16" => Primitive::Signed(2),
        "ushort" | "uint16" => Primitive::Unsigned(2),
        "int" | "int32" => Primitive::Signed(4),
        "uint" | "uint32" => Primitive::Unsigned(4),
        "float" | "float32" => Primitive::Float(4),
        "double" | "float64" => Primitive::Float(8),
        _ => return at.error(format!("unknown property type {}", quoted(name))),
    })
}

impl<'a> Values<'a> {
    fn position(&mut self) -> Position {
        match self {
            Values::Text { words, line } => Position::Line(words.peek().map_or(*line, |word| word.0)),
            Values::Binary(input) => input.position(),
        }
    }

    /// The next value: a word of text, or a number.
    fn next(&mut self, primitive: Primitive) -> Read<(Position, Result<&'a str, f64>)> {
        let at = self.position();
        match self {
            Values::Binary(input) => Ok((at, Err(input.number(primitive)?))),
            Values::Text { words, line } => {
                let Some((number, word)) = words.next() else { return at.error("the file is cut off") };
                *line = number;
                Ok((at, Ok(word)))
            }
        }
    }

    fn skip(&mut self, primitive: Primitive) -> Read<()> {
        self.next(primitive).map(drop)
    }

    fn coordinate(&mut self, primitive: Primitive) -> Read<Real> {
        match self.next(primitive)? {
            (at, Ok(word)) => at.decimal(Some(word)),
            (at, Err(value)) => at.float(value),
        }
    }

    fn integer(&mut self, primitive: Primitive) -> Read<i64> {
        match self.next(primitive)? {
            (at, Ok(word)) => at.integer(word, "a whole number"),
            (_, Err(value)) if value.fract() == 0.0 => Ok(value as i64),
            (at, Err(value)) => at.error(format!("expected a whole number, found {value}")),
        }
    }
}
