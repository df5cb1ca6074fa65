//! Natives that certify and search for curves.

use std::rc::Rc;

use super::call::{Call, Native, array, each, number, real};
use crate::search::{self, Class, Kind, Plane, Query};
use crate::surface::curve::{Curve, Leg, Method};
use crate::surface::{Surface, verify};
use crate::vm::trap::Trap;
use crate::vm::value::{Object, Value};

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("certify", certify),
    ("shortest", shortest),
    ("short_curve", |call| Ok(short(call, 1)?.pop().into())),
    ("short_curves", |call| Ok(Value::list(short(call, call.number(1, "the count")? as usize)?))),
    ("tighten", tighten),
    ("tighten_section", tighten_section),
    ("all_curves", |call| Ok(Value::list(all(call, false)?.into_iter().map(|(curve, _)| curve)))),
    ("curve_classes", |call| Ok(with_sizes(all(call, true)?))),
    ("closed_geodesics", |call| Ok(Value::list(geodesics(call, false)?.into_iter().map(|(curve, _)| curve)))),
    ("geodesic_classes", |call| Ok(with_sizes(geodesics(call, true)?))),
    ("legs", |call| Ok(legs_on(call.surface()?, search::legs(call.surface()?, &call.real(1)?, &call.host.effort())?))),
    ("Curve.length", |call| Ok(call.curve()?.length().clone().into())),
    ("Curve.width", |call| Ok(call.curve()?.width.clone().unwrap_or_else(|| 0.into()).into())),
    ("Curve.simple", |call| Ok(call.curve()?.is_simple.into())),
    ("Curve.weakly_simple", |call| Ok(search::is_weakly_simple(call.curve()?)?.into())),
    ("Curve.vertices", |call| Ok(Value::list(call.curve()?.vertices()))),
    ("Curve.legs", |call| Ok(legs_on(&call.curve()?.surface, call.curve()?.legs.clone()))),
    ("Curve.segments", |call| Ok(call.curve()?.segments().into())),
    ("Curve.surface", |call| Ok(call.curve()?.surface.clone().into())),
    ("Leg.length", |call| leg(call).map(|(surface, leg)| leg.length(surface).into())),
    ("Leg.from", |call| leg(call).map(|(surface, leg)| surface.topology.vertex(leg.start).into())),
    ("Leg.to", |call| leg(call).map(|(surface, leg)| surface.topology.vertex(leg.end).into())),
    ("Leg.start", |call| leg(call).map(|(surface, leg)| surface.topology.place(leg.start).into())),
    ("Leg.end", |call| leg(call).map(|(surface, leg)| surface.topology.place(leg.end).into())),
    ("Leg.crossings", crossings),
];

fn shortest(call: &mut Call) -> Result<Value, Trap> {
    let found = search::shortest(call.surface()?, query(call, 1)?, &call.host.effort());
    Ok(found.map_err(|unfinished| unfinished.error)?.into())
}

fn crossings(call: &mut Call) -> Result<Value, Trap> {
    leg(call).map(|(surface, leg)| Value::list(leg.crossings.iter().map(|&side| surface.topology.place(side))))
}

fn leg<'a>(call: &'a Call) -> Result<(&'a Surface, &'a Leg), Trap> {
    if let Object::Leg(surface, leg) = call.object()? { Ok((surface, leg)) } else { Err(Trap::unset()) }
}

pub(super) fn legs_on(surface: &Rc<Surface>, legs: Vec<Leg>) -> Value {
    Value::list(legs.into_iter().map(|leg| Object::Leg(surface.clone(), leg)))
}

fn certify(call: &mut Call) -> Result<Value, Trap> {
    let corner = |value: &Value| number(value, "a corner");
    let legs = each(&call.arguments[1], |route| match route.parts() {
        [start, crossings, end] => {
            Ok(Leg { start: corner(start)?, crossings: each(crossings, corner)?, end: corner(end)? })
        }
        _ => Err(Trap::unset()),
    })?;
    Ok(verify::verify(call.surface()?, legs)?.found_by(Method::Walk).into())
}

fn short(call: &Call, count: usize) -> Result<Vec<Curve>, Trap> {
    if count == 0 {
        return Ok(Vec::new());
    }
    Ok(search::short(call.surface()?, count, &call.host.effort()).map_err(|unfinished| unfinished.error)?)
}

fn tighten(call: &mut Call) -> Result<Value, Trap> {
    let vertices = each(&call.arguments[1], |value| call.vertex(value))?;
    Ok(search::near(call.surface()?, &vertices, &call.host.effort())?.into())
}

fn tighten_section(call: &mut Call) -> Result<Value, Trap> {
    let plane = Plane { normal: array(&call.arguments[1], real)?, offset: call.real(2)? };
    Ok(Value::list(search::section(call.surface()?, &plane, &call.host.effort())?.curves))
}

/// The arguments `simple`, `weakly_simple` and `through`, from `first` on.
fn query(call: &Call, first: usize) -> Result<Query, Trap> {
    let through = Some(&call.arguments[first + 2]).filter(|value| !matches!(value, Value::None));
    let through = through.map(|value| call.vertex(value)).transpose()?;
    Ok(Query { kind: Kind::new(call.flag(first), call.flag(first + 1)), through })
}

fn all(call: &Call, up_to_symmetry: bool) -> Result<Vec<Class>, Trap> {
    Ok(search::all(call.surface()?, query(call, 2)?, &call.real(1)?, up_to_symmetry, &call.host.effort())?)
}

fn geodesics(call: &Call, up_to_symmetry: bool) -> Result<Vec<Class>, Trap> {
    Ok(search::geodesics(call.surface()?, call.flag(2), &call.real(1)?, up_to_symmetry, &call.host.effort())?)
}

fn with_sizes(classes: Vec<Class>) -> Value {
    Value::list(classes.into_iter().map(|(curve, size)| [Value::from(curve), size.into()]))
}
