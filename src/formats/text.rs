//! Text as people's programs save it: any Unicode encoding, with or without a byte-order mark, and any line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::files::read_bytes;

/// The encoding, and the length of its byte-order mark.
fn sniff(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..0x80, 0, 1..0x80, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, 0, 1..0x80, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// Bytes that are not text become U+FFFD.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = sniff(bytes);
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    text
}

/// A script's text. A legacy code page cannot be told from another, so it is allowed in comments only.
pub(crate) fn decode_script(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = sniff(bytes);
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // Every other piece between quotes is code.
    let opens_comment = |start: &str| start.split('"').step_by(2).any(|code| code.contains('#'));
    let is_at_fault = |line: &str| {
        let round_damage = line.split_once('\u{fffd}').filter(|_| is_damaged);
        line.contains('\0') || round_damage.is_some_and(|(before, _)| !opens_comment(before))
    };
    let faulty = lines(&text).find(|(_, line)| is_at_fault(line)).map(|(number, _)| number);
    match faulty {
        Some(number) => Err(format!("line {number} is not UTF-8 or UTF-16 text; save the file as UTF-8")),
        None => Ok(text.into_owned()),
    }
}

pub(crate) fn read_script(path: &std::path::Path) -> Result<String, String> {
    decode_script(&read_bytes(path)?)
}

/// `text` in the encoding of `original`, unless decoding that lost something.
pub(crate) fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let (encoding, mark) = sniff(original);
    encoding.decode_without_bom_handling_and_without_replacement(&original[mark..])?;
    let body = match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.as_bytes().to_vec(),
    };
    Some([&original[..mark], &body].concat())
}

/// Lines with their numbers, from 1.
pub(crate) fn lines(mut text: &str) -> impl Iterator<Item = (u32, &str)> {
    let next_line = move || {
        let end = text.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(text.len());
        let (line, rest) = text.split_at(end);
        let is_line = !text.is_empty();
        text = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or("");
        is_line.then_some(line)
    };
    (1..).zip(std::iter::from_fn(next_line))
}

/// The lines that hold something once `#` comments are taken off.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = (u32, &str)> {
    let content =
        |(number, line): (u32, _)| (number, str::split(line, '#').next().unwrap_or("").trim_matches(is_blank));
    lines(text).map(content).filter(|(_, line)| !line.is_empty())
}

/// A no-break space counts, and so do the marks that old editors leave at a file's end.
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\u{1a}' | '\u{feff}')
}

pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_blank).filter(|word| !word.is_empty())
}

/// A piece of a file, as a message shows it.
pub(super) fn quoted(word: &str) -> String {
    format!("`{}`", word.chars().take(30).collect::<String>().escape_debug())
}

/// The text of a file of data, with `\n` for every line end. A legacy code page cannot be told from another, and is refused.
pub(crate) fn decode_data(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = sniff(bytes);
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    match lines(&text).find(|(_, line)| line.contains('\0') || is_damaged && line.contains('\u{fffd}')) {
        Some((number, _)) => Err(format!("line {number} is not UTF-8 or UTF-16 text; save the file as UTF-8")),
        None => Ok(with_plain_line_ends(&text)),
    }
}

pub(super) fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
