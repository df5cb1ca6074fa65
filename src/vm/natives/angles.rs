//! Natives for angles, and for what can be measured of a whole polyhedron.

use super::call::{Call, Native, array, not_in_space, real};
use crate::search;
use crate::surface::angle::{self, Angle};
use crate::surface::measures;
use crate::vm::trap::Trap;
use crate::vm::value::{Object, Value};

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("angle_of", angle_of),
    ("zero_angle", |_| Ok(Angle::zero().into())),
    ("degrees", |call| Ok(this(call)?.degrees(call.number(1, "the number of places")?)?.into())),
    ("Angle.cos", |call| Ok(this(call)?.direction()[0].clone().into())),
    ("Angle.sin", |call| Ok(this(call)?.direction()[1].clone().into())),
    ("curvature", |call| Ok(angle::curvature(call.surface()?, call.vertex(&call.arguments[1])?)?.into())),
    ("Curve.turns", |call| Ok(Value::list(angle::turns(call.curve()?)?))),
    ("Curve.points", points),
    ("area", |call| Ok(measures::area(call.surface()?).into())),
    ("volume", volume),
    ("isometric", isometric),
    ("symmetry_count", symmetry_count),
];

fn angle_of(call: &mut Call) -> Result<Value, Trap> {
    let angle = Angle::of(array(&call.arguments[0], real)?)?;
    Ok(angle.ok_or_else(|| Trap::error("the zero vector has no angle"))?.into())
}

fn points(call: &mut Call) -> Result<Value, Trap> {
    Ok(Value::list(call.curve()?.exact_points().ok_or_else(|| not_in_space("its curves have no points"))?))
}

fn volume(call: &mut Call) -> Result<Value, Trap> {
    Ok(measures::volume(call.surface()?)?.ok_or_else(|| not_in_space("it has no exact volume"))?.into())
}

fn isometric(call: &mut Call) -> Result<Value, Trap> {
    let other = call.arguments[1].surface().ok_or_else(Trap::unset)?;
    Ok(search::are_isometric([call.surface()?, other], &call.host.effort())?.into())
}

fn symmetry_count(call: &mut Call) -> Result<Value, Trap> {
    let count = search::symmetry_count(call.surface()?, &call.host.effort())?;
    let infinite = || Trap::error("a flat torus slides along itself, so it has infinitely many symmetries");
    Ok(count.ok_or_else(infinite)?.into())
}

fn this<'a>(call: &'a Call) -> Result<&'a Angle, Trap> {
    if let Object::Angle(angle) = call.object()? { Ok(angle) } else { Err(Trap::unset()) }
}
