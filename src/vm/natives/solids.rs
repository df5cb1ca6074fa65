//! The native that folds a surface into space.

use super::call::{Call, Native};
use crate::embedding::Embedding;
use crate::real::Real;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::trap::Trap;
use crate::vm::value::Value;

pub(super) const NATIVES: &[(&str, Native)] = &[("folded_solid", folded_solid)];

fn folded_solid(call: &mut Call) -> Result<Value, Trap> {
    let solid = Embedding::new(call.surface()?).map_err(Diagnostic::from)?;
    let exactly = |x: f64| Value::from(Real::from_f64(x));
    let parts = [
        Value::list(solid.true_points().into_iter().map(|point| point.map(exactly))),
        Value::list(solid.topology.faces.iter().map(|face| Value::list(face.iter().copied()))),
        Value::list(solid.vertices.iter().copied()),
        exactly(solid.residual),
        solid.is_flat.into(),
    ];
    Ok(parts.into())
}
