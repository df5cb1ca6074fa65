//! Natives for angles, and for what can be measured of a whole polyhedron.

use super::polyhedra::{array, real};
use super::{Call, Native};
use crate::search;
use crate::surface::angle::{self, Angle};
use crate::surface::measures;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Trap;
use crate::vm::value::{Object, Value};

pub(super) fn find(name: &str) -> Option<Native> {
    Some(match name {
        "angle_of" => |call| {
            let angle = Angle::of(array(&call.arguments[0], real)?)?;
            Ok(angle.ok_or_else(|| Trap::error("the zero vector has no angle"))?.into())
        },
        "zero_angle" => |_| Ok(Angle::zero().into()),
        "degrees" => |call| Ok(this(call)?.degrees(call.number(1, "the number of places")?)?.into()),
        "Angle.cos" => |call| Ok(this(call)?.direction()[0].clone().into()),
        "Angle.sin" => |call| Ok(this(call)?.direction()[1].clone().into()),
        "curvature" => {
            |call| Ok(angle::curvature(call.surface()?, super::curves::vertex(call, &call.arguments[1])?)?.into())
        }
        "Curve.turns" => |call| Ok(Value::list(angle::turns(call.curve()?)?)),
        "Curve.points" => |call| {
            Ok(Value::list(call.curve()?.exact_points().ok_or_else(|| not_in_space("its curves have no points"))?))
        },

        "area" => |call| Ok(measures::area(call.surface()?).into()),
        "volume" => {
            |call| Ok(measures::volume(call.surface()?)?.ok_or_else(|| not_in_space("it has no exact volume"))?.into())
        }
        "isometric" => |call| {
            let other = call.arguments[1].surface().ok_or_else(Trap::unset)?;
            Ok(search::are_isometric([call.surface()?, other], &call.host.effort())?.into())
        },
        "symmetry_count" => |call| {
            let count = search::symmetry_count(call.surface()?, &call.host.effort())?;
            Ok(count
                .ok_or_else(|| Trap::error("a flat torus slides along itself, so it has infinitely many symmetries"))?
                .into())
        },
        _ => return None,
    })
}

fn this<'a>(call: &'a Call) -> Result<&'a Angle, Trap> {
    if let Object::Angle(angle) = call.object()? { Ok(angle) } else { Err(Trap::unset()) }
}

pub(super) fn not_in_space(consequence: &str) -> Trap {
    Diagnostic::error(format!("this polyhedron has no coordinates in space, so {consequence}")).into()
}
