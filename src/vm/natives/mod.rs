//! The standard library's `extern` functions, and the fields of its `extern` structs.

mod angles;
mod basics;
mod curves;
mod paths;
mod polyhedra;
mod solids;
mod text;
mod unfolding;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::value::{Object, Polyhedron, Value};
use super::{Host, Trap};
use crate::check::program::{NodeId, Program};
use crate::real::Real;
use crate::surface::Surface;
use crate::surface::curve::Curve;
pub(super) use polyhedra::declared;

pub(super) type Native = fn(&mut Call) -> Result<Value, Trap>;

/// The arguments have the types that the `extern` declaration gives.
pub(super) struct Call<'a> {
    pub arguments: &'a mut [Value],
    pub program: &'a Program,
    pub host: &'a mut dyn Host,
    pub origin: NodeId,
}

/// A function by its name, or a field by `Struct.field`.
pub(super) fn function(name: &str) -> Native {
    find(name).unwrap_or(|_| Err(Trap::error("this `extern` declaration has no native code")))
}

fn find(name: &str) -> Option<Native> {
    [basics::find, text::find, angles::find, polyhedra::find, curves::find, paths::find, unfolding::find, solids::find]
        .into_iter()
        .find_map(|find| find(name))
}

impl Call<'_> {
    fn real(&self, index: usize) -> Result<Real, Trap> {
        self.arguments[index].to_real().ok_or_else(Trap::unset)
    }

    fn number(&self, index: usize, what: &str) -> Result<u32, Trap> {
        number(&self.arguments[index], what)
    }

    fn optional_number(&self, index: usize, what: &str) -> Result<Option<u32>, Trap> {
        (!matches!(self.arguments[index], Value::None)).then(|| self.number(index, what)).transpose()
    }

    fn flag(&self, index: usize) -> bool {
        matches!(self.arguments[index], Value::Bool(true))
    }

    fn text(&self, index: usize) -> &str {
        if let Value::Str(text) = &self.arguments[index] { text } else { "" }
    }

    fn object(&self) -> Result<&Object, Trap> {
        self.arguments[0].object().ok_or_else(Trap::unset)
    }

    fn polyhedron(&self) -> Result<&Polyhedron, Trap> {
        if let Object::Polyhedron(polyhedron) = self.object()? { Ok(polyhedron) } else { Err(Trap::unset()) }
    }

    fn surface(&self) -> Result<&Rc<Surface>, Trap> {
        Ok(&self.polyhedron()?.surface)
    }

    fn curve(&self) -> Result<&Rc<Curve>, Trap> {
        self.arguments[0].curve().ok_or_else(Trap::unset)
    }

    /// A path argument, relative to the script that holds the call. One that came from the command line, or lies in a folder
    /// that did, means what it meant there.
    fn path(&self, index: usize) -> PathBuf {
        let written = Path::new(self.text(index));
        if self.host.arguments().iter().any(|argument| !argument.is_empty() && written.starts_with(argument)) {
            return written.into();
        }
        let script = &self.program.sources[self.program[self.origin].at.file];
        script.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(self.text(index))
    }
}

fn number(value: &Value, what: &str) -> Result<u32, Trap> {
    match value {
        Value::Int(n) if let Ok(n) = u32::try_from(*n) => Ok(n),
        _ => Err(Trap::error(format!(
            "{what} must be from 0 to {}, not {}",
            u32::MAX,
            value.to_big().unwrap_or_default()
        ))),
    }
}

#[test]
fn every_extern_declaration_has_native_code() {
    let program = crate::check::Checker::with_every_name().program;
    let functions =
        program.functions.iter().filter(|function| function.body.is_none()).map(|function| function.name.to_string());
    let structs = program.structs.iter().filter(|structure| structure.is_extern);
    let fields =
        structs.flat_map(|structure| structure.fields.iter().map(|field| format!("{}.{}", structure.name, field.name)));
    let missing: Vec<String> = functions.chain(fields).filter(|name| find(name).is_none()).collect();
    assert_eq!(missing, [""; 0]);
}
