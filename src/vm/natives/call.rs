//! One call of a native, and the reading of its arguments.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::check::program::{NodeId, Program};
use crate::real::Real;
use crate::surface::Surface;
use crate::surface::curve::Curve;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::host::Host;
use crate::vm::trap::Trap;
use crate::vm::value::{Object, Polyhedron, Value};

pub(in crate::vm) type Native = fn(&mut Call) -> Result<Value, Trap>;

/// The arguments have the types that the `extern` declaration gives.
pub(in crate::vm) struct Call<'a> {
    pub arguments: &'a mut [Value],
    pub program: &'a Program,
    pub host: &'a mut dyn Host,
    /// The node of the call.
    pub origin: NodeId,
}

impl Call<'_> {
    pub(super) fn real(&self, index: usize) -> Result<Real, Trap> {
        self.arguments[index].to_real().ok_or_else(Trap::unset)
    }

    pub(super) fn number(&self, index: usize, what: &str) -> Result<u32, Trap> {
        number(&self.arguments[index], what)
    }

    pub(super) fn optional_number(&self, index: usize, what: &str) -> Result<Option<u32>, Trap> {
        (!matches!(self.arguments[index], Value::None)).then(|| self.number(index, what)).transpose()
    }

    pub(super) fn flag(&self, index: usize) -> bool {
        matches!(self.arguments[index], Value::Bool(true))
    }

    pub(super) fn text(&self, index: usize) -> &str {
        if let Value::Str(text) = &self.arguments[index] { text } else { "" }
    }

    /// The first argument, as are the three below.
    pub(super) fn object(&self) -> Result<&Object, Trap> {
        self.arguments[0].object().ok_or_else(Trap::unset)
    }

    pub(super) fn polyhedron(&self) -> Result<&Polyhedron, Trap> {
        if let Object::Polyhedron(polyhedron) = self.object()? { Ok(polyhedron) } else { Err(Trap::unset()) }
    }

    pub(super) fn surface(&self) -> Result<&Rc<Surface>, Trap> {
        Ok(&self.polyhedron()?.surface)
    }

    pub(super) fn curve(&self) -> Result<&Rc<Curve>, Trap> {
        self.arguments[0].curve().ok_or_else(Trap::unset)
    }

    /// A vertex of the polyhedron that is the first argument.
    pub(super) fn vertex(&self, value: &Value) -> Result<u32, Trap> {
        let vertex = number(value, "a vertex")?;
        let count = self.surface()?.topology.vertex_count();
        if vertex >= count {
            return Err(Trap::error(format!(
                "there is no vertex {vertex}: the polyhedron has {count}, numbered from 0"
            )));
        }
        Ok(vertex)
    }

    /// A path argument, relative to the script that holds the call. One that came from the command line, or lies in a
    /// folder that did, means what it meant there.
    pub(super) fn path(&self, index: usize) -> PathBuf {
        let written = Path::new(self.text(index));
        if self.host.arguments().iter().any(|argument| !argument.is_empty() && written.starts_with(argument)) {
            return written.into();
        }
        let script = &self.program.sources[self.program[self.origin].at.file];
        script.folder().join(written)
    }
}

/// An Int that counts or names something. `what` is what an error calls it.
pub(super) fn number(value: &Value, what: &str) -> Result<u32, Trap> {
    match value {
        Value::Int(n) if let Ok(n) = u32::try_from(*n) => Ok(n),
        _ => {
            let found = value.to_big().unwrap_or_default();
            Err(Trap::error(format!("{what} must be from 0 to {}, not {found}", u32::MAX)))
        }
    }
}

pub(super) fn real(value: &Value) -> Result<Real, Trap> {
    value.to_real().ok_or_else(Trap::unset)
}

pub(super) fn each<T>(list: &Value, read: impl Fn(&Value) -> Result<T, Trap>) -> Result<Vec<T>, Trap> {
    list.parts().iter().map(read).collect()
}

pub(super) fn array<T, const N: usize>(
    tuple: &Value,
    read: impl Fn(&Value) -> Result<T, Trap>,
) -> Result<[T; N], Trap> {
    each(tuple, read)?.try_into().map_err(|_| Trap::unset())
}

pub(super) fn points<const N: usize>(list: &Value) -> Result<Vec<[Real; N]>, Trap> {
    each(list, |point| array(point, real))
}

pub(super) fn not_in_space(consequence: &str) -> Trap {
    Diagnostic::error(format!("this polyhedron has no coordinates in space, so {consequence}")).into()
}
