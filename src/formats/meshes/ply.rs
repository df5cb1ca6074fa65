//! The Polygon File Format, in text and in binary of either byte order.

use super::binary::{Bytes, Primitive};
use super::soup::{Position, Read, ReadError, Soup, triangle_strip};
use crate::formats::text::{content_lines, decode, lines, quoted, words};
use crate::real::Real;

struct Header {
    elements: Vec<Element>,
    encoding: Encoding,
    last_line: u32,
}

#[derive(Clone, Copy)]
enum Encoding {
    Text,
    Binary { is_big_endian: bool },
}

/// A kind of item, such as `vertex` or `face`, with how many of them the body holds.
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
    Text {
        words: std::iter::Peekable<Box<dyn Iterator<Item = (u32, &'a str)> + 'a>>,
        line: u32,
        /// Whether each item must end on the line where it begins.
        is_by_lines: bool,
    },
    Binary(Bytes<'a>),
}

enum Value<'a> {
    Word(&'a str),
    Number(f64),
}

/// What one item of an element holds for us.
#[derive(Default)]
struct Item {
    point: [Option<Real>; 3],
    indices: Option<Vec<i64>>,
}

/// The grammar lets values run on across lines. But where there is one line for each item, the lines show whether the header
/// lists the right properties.
pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let text = decode(bytes);
    let Header { elements, encoding, last_line } = header(&text, bytes.len())?;
    if let Encoding::Binary { is_big_endian } = encoding {
        let input = Bytes { bytes, offset: body_offset(bytes), is_big_endian };
        return body(&elements, Values::Binary(input), bytes.len());
    }

    let content = || content_lines(&text).skip_while(move |(number, _)| *number <= last_line);
    let read_text = |is_by_lines| {
        let words: Box<dyn Iterator<Item = _>> =
            Box::new(content().flat_map(|(number, line)| words(line).map(move |word| (number, word))));
        body(&elements, Values::Text { words: words.peekable(), line: last_line, is_by_lines }, bytes.len())
    };
    let items: usize =
        elements.iter().filter(|element| !element.properties.is_empty()).map(|element| element.count).sum();
    match content().count() {
        lines if lines == items => read_text(true).or_else(|error| read_text(false).map_err(|_| error)),
        lines => read_text(false).map_err(|error| match error {
            ReadError::At(at, cause) => {
                ReadError::At(at, format!("{cause}; the header counts {items} items, and {lines} lines follow it"))
            }
            limit => limit,
        }),
    }
}

fn body(elements: &[Element], mut values: Values, size: usize) -> Read<Soup> {
    let vertices = elements.iter().filter(|element| element.name == "vertex").map(|element| element.count).sum();
    let mut soup = Soup::default();
    let mut last = None;
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        let mut first_surplus = None;
        for _ in 0..element.count {
            let at = values.begin_item();
            element.add(values.item(element, at, size)?, at, vertices, &mut soup)?;
            first_surplus = first_surplus.or(values.skip_rest_of_item());
        }
        soup.notes.extend(first_surplus.map(|line| {
            let listed = format!("the header lists for a {}", quoted(&element.name));
            format!("line {line} has more values than {listed}; those at the ends of lines were left out")
        }));
        last = Some(element);
    }

    // What follows the last face may be more faces, which the header has not counted.
    if let Some(faces) = last.filter(|element| element.name == "face") {
        soup.declared_faces = Some(soup.faces.len());
        while !values.is_at_end() {
            let at = values.begin_item();
            let is_polygon = |item: &Item| item.indices.as_ref().is_some_and(|indices| indices.len() > 2);
            let item = values.item(faces, at, size).ok().filter(is_polygon);
            if item.is_none_or(|item| faces.add(item, at, vertices, &mut soup).is_err()) {
                soup.notes.push(SURPLUS.into());
                return Ok(soup);
            }
        }
    }
    soup.notes.extend((!values.is_at_end()).then(|| SURPLUS.into()));
    Ok(soup)
}

const SURPLUS: &str = "the file goes on past what its header lists; the rest was left out";

impl Element {
    /// The list of a face's vertices has one of two names, or is the only list.
    fn is_index_list(&self, property: &Property) -> bool {
        let is_only_list = || self.properties.iter().filter(|other| other.length.is_some()).count() == 1;
        matches!(&*self.name, "face" | "tristrips")
            && (matches!(&*property.name, "vertex_indices" | "vertex_index") || is_only_list())
    }

    fn add(&self, item: Item, at: Position, vertices: usize, soup: &mut Soup) -> Read<()> {
        let in_range =
            |indices: &[i64]| indices.iter().map(|&index| at.index(index, vertices)).collect::<Read<Vec<_>>>();
        match (&*self.name, item.point, item.indices) {
            ("vertex", [Some(x), Some(y), Some(z)], _) => soup.add_point([x, y, z], at)?,
            ("vertex", ..) => return self.at.error("a vertex needs the properties x, y and z"),
            ("face", _, Some(face)) => soup.add_face(in_range(&face)?, at),
            ("tristrips", _, Some(strips)) => {
                for strip in strips.split(|&index| index == -1 || index == i64::from(u32::MAX)) {
                    triangle_strip(&in_range(strip)?).for_each(|triangle| soup.add_face(triangle, at));
                }
            }
            ("face" | "tristrips", ..) => return self.at.error("a face needs the list property vertex_indices"),
            _ => {}
        }
        Ok(())
    }
}

fn header(text: &str, size: usize) -> Read<Header> {
    let mut elements: Vec<Element> = Vec::new();
    let mut encoding = Encoding::Text;
    let mut last = 1;
    for (index, (number, line)) in lines(text).filter(|(_, line)| words(line).next().is_some()).enumerate() {
        let at = Position::Line(number);
        let line = line.to_ascii_lowercase();
        let property =
            |name: &str, length, item| Read::Ok(Property { name: name.into(), length, item: primitive(item, at)? });
        last = number;
        match (&words(&line).collect::<Vec<_>>()[..], elements.last_mut()) {
            (["ply", ..], _) => {}
            _ if index == 0 => return at.error("a PLY file must begin with `ply`"),
            (["end_header", ..], _) => return Ok(Header { elements, encoding, last_line: number }),
            (["format", "ascii", ..], _) => encoding = Encoding::Text,
            (["format", "binary_little_endian", ..], _) => encoding = Encoding::Binary { is_big_endian: false },
            (["format", "binary_big_endian", ..], _) => encoding = Encoding::Binary { is_big_endian: true },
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
        "long" | "int64" => Primitive::Signed(8),
        "ulong" | "uint64" => Primitive::Unsigned(8),
        "float" | "float32" => Primitive::Float(4),
        "double" | "float64" => Primitive::Float(8),
        _ => return at.error(format!("unknown property type {}", quoted(name))),
    })
}

impl<'a> Values<'a> {
    fn position(&mut self) -> Position {
        match self {
            Values::Text { words, line, .. } => Position::Line(words.peek().map_or(*line, |&(number, _)| number)),
            Values::Binary(input) => input.position(),
        }
    }

    fn begin_item(&mut self) -> Position {
        if let Values::Text { words, line, .. } = self {
            *line = words.peek().map_or(*line, |&(number, _)| number);
        }
        self.position()
    }

    fn item(&mut self, element: &Element, at: Position, size: usize) -> Read<Item> {
        let mut item = Item::default();
        for property in &element.properties {
            let axis = ["x", "y", "z"].iter().position(|axis| *axis == property.name && element.name == "vertex");
            match (property.length, axis) {
                (None, Some(axis)) => item.point[axis] = Some(self.coordinate(property.item)?),
                (None, None) => self.skip(property.item)?,
                (Some(length), _) => {
                    let length = at.count(self.integer(length)?, "list items", size)?;
                    if element.is_index_list(property) {
                        item.indices = Some((0..length).map(|_| self.integer(property.item)).collect::<Read<_>>()?);
                    } else {
                        (0..length).try_for_each(|_| self.skip(property.item))?;
                    }
                }
            }
        }
        Ok(item)
    }

    /// Gives the line, if it has values that its item does not use.
    fn skip_rest_of_item(&mut self) -> Option<u32> {
        let Values::Text { words, line, is_by_lines: true } = self else { return None };
        std::iter::from_fn(|| words.next_if(|(number, _)| number == line)).last().map(|(number, _)| number)
    }

    fn is_at_end(&mut self) -> bool {
        match self {
            Values::Text { words, .. } => words.peek().is_none(),
            Values::Binary(input) => input.bytes.iter().skip(input.offset).all(|byte| b"\r\n\0 ".contains(byte)),
        }
    }

    fn next(&mut self, primitive: Primitive) -> Read<(Position, Value<'a>)> {
        let at = self.position();
        match self {
            Values::Binary(input) => Ok((at, Value::Number(input.number(primitive)?))),
            Values::Text { words, line, is_by_lines } => {
                let Some((number, word)) = words.next() else { return at.error("the file is cut off") };
                if *is_by_lines && number != *line {
                    return Position::Line(*line).error("this line has fewer values than the header lists for it");
                }
                *line = number;
                Ok((at, Value::Word(word)))
            }
        }
    }

    fn skip(&mut self, primitive: Primitive) -> Read<()> {
        match self {
            Values::Binary(input) => input.skip(primitive),
            Values::Text { .. } => self.next(primitive).map(drop),
        }
    }

    fn coordinate(&mut self, primitive: Primitive) -> Read<Real> {
        match self.next(primitive)? {
            (at, Value::Word(word)) => at.decimal(Some(word)),
            (at, Value::Number(value)) => at.float(value),
        }
    }

    fn integer(&mut self, primitive: Primitive) -> Read<i64> {
        match self.next(primitive)? {
            (at, Value::Word(word)) => at.integer(word, "a whole number"),
            (_, Value::Number(value)) if value.fract() == 0.0 => Ok(value as i64),
            (at, Value::Number(value)) => at.error(format!("expected a whole number, found {value}")),
        }
    }
}
