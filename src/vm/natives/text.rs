//! Natives for a script's input and output, and for taking text apart.

use super::call::{Call, Native};
use crate::formats::{self, Replacement, text};
use crate::vm::trap::{Trap, within};
use crate::vm::value::{MAX_ITEMS, MAX_TEXT_BYTES, Value};

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("args", |call| require_files(call).and_then(|()| pieces(call.host.arguments().iter().map(String::as_str)))),
    ("read", read),
    ("write", write),
    ("lines", |call| pieces(text::lines(call.text(0)).map(|(_, line)| line))),
    ("split", split),
    ("trim", |call| Ok(call.text(0).trim_matches(text::is_blank).to_string().into())),
    ("parse", |call| Ok(formats::parse_number(call.text(0).trim_matches(text::is_blank)).into())),
];

fn write(call: &mut Call) -> Result<Value, Trap> {
    if call.host.allows_files() {
        Replacement::begin(&call.path(0))?.finish(call.text(1).as_bytes())?;
    }
    Ok(Value::Unit)
}

fn split(call: &mut Call) -> Result<Value, Trap> {
    match call.text(1) {
        "" => pieces(call.text(0).split(text::is_blank).filter(|word| !word.is_empty())),
        separator => pieces(call.text(0).split(separator)),
    }
}

/// Ends the evaluation of a constant without a word, since its value is not known until the script runs.
fn require_files(call: &Call) -> Result<(), Trap> {
    if call.host.allows_files() { Ok(()) } else { Err(Trap::output_closed()) }
}

fn read(call: &mut Call) -> Result<Value, Trap> {
    require_files(call)?;
    let path = call.path(0);
    let text = formats::read_bytes(&path).and_then(|bytes| text::decode_data(&bytes));
    let text = text.map_err(|reason| formats::cannot_read(&path, &reason))?;
    within(text.len(), MAX_TEXT_BYTES, "bytes in a string")?;
    Ok(text.into())
}

fn pieces<'a>(texts: impl Iterator<Item = &'a str>) -> Result<Value, Trap> {
    let texts: Vec<&str> = texts.take(MAX_ITEMS + 1).collect();
    within(texts.len(), MAX_ITEMS, "items in a list")?;
    Ok(Value::list(texts.into_iter().map(String::from)))
}
