//! JSON that a person can read.

use std::io::{self, Write};

use serde::Serialize;

/// JSON in which the objects down to `depth`, and the lists directly of them, have a line for each member.
pub(crate) fn to_json(value: &impl Serialize, depth: usize) -> String {
    let mut bytes = Vec::new();
    let layout = Layout { limit: depth, open: 0, objects: Vec::new() };
    value
        .serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, layout))
        .expect("these records have only string keys");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

struct Layout {
    /// The depth down to which objects are laid out.
    limit: usize,
    /// How many objects and lists are open.
    open: usize,
    /// For each open object, whether it is laid out.
    objects: Vec<bool>,
}

impl Layout {
    fn new_line(&self, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
        write!(out, "\n{}", "  ".repeat(self.objects.iter().filter(|laid_out| **laid_out).count()))
    }
}

impl serde_json::ser::Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open += 1;
        out.write_all(b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open -= 1;
        out.write_all(b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        if self.limit > 0 && self.open == self.limit + 1 {
            self.new_line(out)?;
            out.write_all(b"  ")?;
        }
        self.open += 1;
        self.objects.push(self.open <= self.limit);
        out.write_all(b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b"," })?;
        if self.objects.last() == Some(&true) { self.new_line(out) } else { Ok(()) }
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.objects.last() == Some(&true) { b": " } else { b":" })
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open -= 1;
        if self.objects.pop() == Some(true) {
            self.new_line(out)?;
        }
        out.write_all(b"}")
    }
}
