//! Numbers from the binary forms of mesh files.

use super::soup::{Position, Read};
use crate::surface::Point;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Primitive {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Primitive {
    pub fn size(self) -> usize {
        let (Primitive::Signed(size) | Primitive::Unsigned(size) | Primitive::Float(size)) = self;
        size
    }
}

#[derive(Clone)]
pub(super) struct Bytes<'a> {
    pub bytes: &'a [u8],
    pub offset: usize,
    pub is_big_endian: bool,
}

impl Bytes<'_> {
    pub fn position(&self) -> Position {
        Position::Offset(self.offset)
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len().saturating_sub(self.offset)
    }

    /// A 64-bit integer that does not fit a double exactly is refused. Every other primitive fits.
    pub fn number(&mut self, primitive: Primitive) -> Read<f64> {
        let size = primitive.size();
        let Some(bytes) = self.bytes.get(self.offset..self.offset + size) else {
            return Position::Offset(self.bytes.len()).error("the file is cut off");
        };
        self.offset += size;
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        let whole = match primitive {
            Primitive::Unsigned(_) => i128::from(bits),
            Primitive::Signed(_) => i128::from((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)),
            Primitive::Float(4) => return Ok(f32::from_bits(bits as u32).into()),
            Primitive::Float(_) => return Ok(f64::from_bits(bits)),
        };
        if whole.abs() > 1 << 53 {
            return Position::Offset(self.offset - size)
                .error(format!("the integer {whole} is past the limit of 2^53"));
        }
        Ok(whole as f64)
    }

    pub fn skip(&mut self, primitive: Primitive) -> Read<()> {
        self.offset += primitive.size();
        if self.offset > self.bytes.len() {
            Position::Offset(self.bytes.len()).error("the file is cut off")
        } else {
            Ok(())
        }
    }

    pub fn integer(&mut self) -> Read<i64> {
        Ok(self.number(Primitive::Signed(4))? as i64)
    }

    /// Three single-precision coordinates.
    pub fn point(&mut self) -> Read<Point> {
        let mut coordinate = || self.position().float(self.number(Primitive::Float(4))?);
        Ok([coordinate()?, coordinate()?, coordinate()?])
    }
}
