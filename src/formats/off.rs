//! The Object File Format, in text and binary. Normals, colours and texture coordinates are passed over.

use super::binary::Bytes;
use super::soup::{Position, Read, Soup, quoted};
use super::text::{content_lines, decode, lines, words};

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let text = decode(bytes);
    let mut content = content_lines(&text).map(|(number, line)| (Position::Line(number), line));
    let mut next = |what: &dyn Fn() -> String| {
        let end = || Position::Line(lines(&text).count() as u32);
        content.next().map_or_else(|| end().error(format!("the file is cut off: it ends before {}", what())), Ok)
    };
    let (mut at, mut header) = next(&|| "its header".into())?;
    if let Some(keyword) = header.to_ascii_uppercase().find("OFF") {
        let prefix = &header[..keyword];
        if prefix.contains(['4', 'n']) || !prefix.chars().all(|flag| "STCNstc".contains(flag)) {
            return at.error(format!("only three-dimensional OFF is read, not {}", quoted(&header[..keyword + 3])));
        }
        header = header[keyword + 3..].trim_start();
        if header.starts_with("BINARY") {
            return read_binary(bytes, prefix);
        }
        if header.is_empty() {
            (at, header) = next(&|| "its counts".into())?;
        }
    }
    let mut counts = words(header);
    let mut count = |what: &str| {
        at.count(at.integer(counts.next().unwrap_or(""), &format!("the number of {what}"))?, what, text.len())
    };
    let (vertices, faces) = (count("vertices")?, count("faces")?);
    let (mut soup, mut face) = (Soup::default(), Vec::new());
    for vertex in 0..vertices {
        let (at, line) = next(&|| format!("vertex {vertex} of {vertices}"))?;
        soup.add_point(at.point(&mut words(line))?, at)?;
    }
    for number in 0..faces {
        let (at, line) = next(&|| format!("face {number} of {faces}"))?;
        let mut numbers = words(line);
        let size = at.count(at.integer(numbers.next().unwrap_or(""), "a face's size")?, "corners", text.len())?;
        for word in numbers.take(size) {
            face.push(at.index(at.integer(word, "a vertex index")?, vertices)?);
        }
        if face.len() < size {
            return at.error(format!("this face is cut off: it lists {} of its {size} vertices", face.len()));
        }
        soup.add_face(face.drain(..), at);
    }
    Ok(soup)
}

fn read_binary(bytes: &[u8], prefix: &str) -> Read<Soup> {
    let keyword = bytes.windows(6).position(|window| window == b"BINARY").unwrap_or(0);
    let offset = bytes[keyword..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| keyword + end + 1);
    let mut input = Bytes { bytes, offset, is_big_endian: true };
    let mut count = |what| input.position().count(input.integer()?, what, bytes.len());
    let (vertices, faces) = (count("vertices")?, count("faces")?);
    input.integer()?;
    let extra: usize =
        [("N", 3), ("C", 4), ("ST", 2)].iter().filter(|(flag, _)| prefix.contains(flag)).map(|x| x.1).sum();
    let mut soup = Soup::default();
    for _ in 0..vertices {
        let at = input.position();
        soup.add_point(input.point()?, at)?;
        input.offset += 4 * extra;
    }
    for _ in 0..faces {
        let at = input.position();
        let size = at.count(input.integer()?, "corners", input.remaining())?;
        soup.add_face((0..size).map(|_| at.index(input.integer()?, vertices)).collect::<Read<Vec<_>>>()?, at);
        input.offset += 4 * at.count(input.integer()?, "colour components", input.remaining())?;
    }
    Ok(soup)
}
