//! The native that saves a polyhedron, an unfolding, curves or paths.

use std::rc::Rc;

use super::call::{Call, Native};
use crate::formats::result::{ClaimedPath, Claims, Findings};
use crate::render::Output;
use crate::surface::curve::Curve;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::trap::Trap;
use crate::vm::value::Value;

pub(super) const NATIVES: &[(&str, Native)] = &[("save", save)];

fn save(call: &mut Call) -> Result<Value, Trap> {
    if call.host.allows_files() {
        let output = Output::begin(&call.path(1))?;
        output.finish(&findings(&call.arguments[0])?)?;
    }
    Ok(Value::Unit)
}

fn findings(value: &Value) -> Result<Findings, Trap> {
    if let Some(unfolding) = value.unfolding() {
        return Ok(Findings::of_unfolding("", unfolding.clone())?);
    }
    if let Some(surface) = value.surface() {
        return Ok(Findings::new("", surface, Vec::new()));
    }

    let items = if matches!(value, Value::List(_)) { value.parts() } else { std::slice::from_ref(value) };
    // A class is a record that begins with its curve.
    let curve_of = |item: &Value| item.parts().first().unwrap_or(item).curve().cloned();
    if let Some(curves) = items.iter().map(curve_of).collect() {
        return of_curves(curves, items);
    }
    let paths = items.iter().map(|item| item.path().cloned()).collect::<Option<_>>();
    of_paths(paths.ok_or_else(cannot_be_saved)?)
}

fn of_curves(curves: Vec<Rc<Curve>>, items: &[Value]) -> Result<Findings, Trap> {
    let surface = curves.first().ok_or_else(cannot_be_saved)?.surface.clone();
    if !curves.iter().all(|curve| Rc::ptr_eq(&curve.surface, &surface)) {
        return Err(cannot_be_saved());
    }
    let size = |item: &Value| if let [_, Value::Int(size)] = item.parts() { u64::try_from(*size).ok() } else { None };
    // A script can pair a curve with any number, so a picture gives the size as a claim.
    let claims = items.iter().map(|item| Claims { class_size: size(item), proved_shortest: None }).collect();
    Ok(Findings { claims, are_claims_proved: false, ..Findings::new("", &surface, curves) })
}

fn of_paths(paths: Vec<ClaimedPath>) -> Result<Findings, Trap> {
    let surface = paths.first().ok_or_else(cannot_be_saved)?.path.surface.clone();
    if !paths.iter().all(|claimed| Rc::ptr_eq(&claimed.path.surface, &surface)) {
        let hint = "a path that ends at a point has a `surface` of its own, with a vertex there";
        return Err(Diagnostic::error("these paths do not lie on one polyhedron").hint(hint).into());
    }
    Ok(Findings::of_paths("", &surface, paths))
}

fn cannot_be_saved() -> Trap {
    Trap::error(
        "`save` takes a polyhedron, a curve, a path, an unfolding, or a non-empty list of curves, curve classes or paths on one polyhedron",
    )
}
