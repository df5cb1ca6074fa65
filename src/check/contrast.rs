//! Names for two types that a message sets side by side, which must not read alike.

use super::program::{Meaning, Program, StructId};
use super::types::{Constructor, Type};

impl Program {
    /// Each type's name. Where one word stands for different types, it is followed by which one it means.
    pub(super) fn contrast(&self, types: [&Type; 2]) -> [String; 2] {
        let named = types.map(named_parts);
        let is_ambiguous =
            |part: &Type| named.iter().flatten().any(|other| other != part && other.to_string() == part.to_string());
        [0, 1].map(|side| {
            let whole = types[side];
            let explain = |part: &Type| match self.origin(part) {
                origin if part == whole => origin,
                origin => format!("{part} is {origin}"),
            };
            let origins: Vec<String> = named[side].iter().filter(|part| is_ambiguous(part)).map(explain).collect();
            if origins.is_empty() { whole.to_string() } else { format!("{whole} ({})", origins.join("; ")) }
        })
    }

    fn origin(&self, ty: &Type) -> String {
        match ty {
            Type::Struct(id, _) => self.origin_of_struct(*id),
            Type::Generic(_) => "a type parameter".into(),
            Type::Compound(..) => "a tuple of Reals".into(),
            _ => "built in".into(),
        }
    }

    fn origin_of_struct(&self, id: StructId) -> String {
        let definition = self.definitions.iter().find(|definition| definition.meaning == Meaning::Struct(id));
        let at = definition.expect("every struct is defined somewhere").at;
        if self.is_standard(at.file) {
            return "from the standard library".into();
        }
        format!("from {}:{}", self.sources[at.file].name, self.line_of(at) + 1)
    }
}

/// The distinct parts of a type that are written as one word.
fn named_parts(ty: &Type) -> Vec<Type> {
    let mut named = Vec::new();
    let mut pending = vec![ty];
    while let Some(part) = pending.pop() {
        let is_vector = part.parts_of(Constructor::Tuple).is_some() && part.to_string().starts_with("Vec");
        match part {
            Type::Compound(_, parts) if !is_vector => pending.extend(parts.iter()),
            Type::Error | Type::Unknown(_) => {}
            _ if named.contains(part) => {}
            _ => named.push(part.clone()),
        }
    }
    named
}
