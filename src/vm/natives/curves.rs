//! Natives that certify, search for and save curves.

use std::rc::Rc;

use super::polyhedra::{array, each, real};
use super::{Call, Native, number};
use crate::formats::result::{ClaimedPath, Claims, Findings};
use crate::render::Output;
use crate::search::{self, Class, Kind, Plane, Query};
use crate::surface::curve::{Curve, Leg, Method};
use crate::surface::{Surface, verify};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Trap;
use crate::vm::value::{Object, Value};

pub(super) fn find(name: &str) -> Option<Native> {
    Some(match name {
        "certify" => certify,
        "shortest" => |call| {
            Ok(search::shortest(call.surface()?, query(call, 1)?, &call.host.effort())
                .map_err(|unfinished| unfinished.error)?
                .into())
        },
        "short_curve" => |call| Ok(short(call, 1)?.pop().into()),
        "short_curves" => |call| Ok(Value::list(short(call, call.number(1, "the count")? as usize)?)),
        "tighten" => tighten,
        "tighten_section" => tighten_section,
        "all_curves" => |call| Ok(Value::list(all(call, false)?.into_iter().map(|(curve, _)| curve))),
        "curve_classes" => |call| Ok(with_sizes(all(call, true)?)),
        "closed_geodesics" => |call| Ok(Value::list(geodesics(call, false)?.into_iter().map(|(curve, _)| curve))),
        "geodesic_classes" => |call| Ok(with_sizes(geodesics(call, true)?)),
        "legs" => {
            |call| Ok(legs_on(call.surface()?, search::legs(call.surface()?, &call.real(1)?, &call.host.effort())?))
        }
        "save" => save,

        "Curve.length" => |call| Ok(call.curve()?.length().clone().into()),
        "Curve.width" => |call| Ok(call.curve()?.width.clone().unwrap_or_else(|| 0.into()).into()),
        "Curve.simple" => |call| Ok(call.curve()?.is_simple.into()),
        "Curve.weakly_simple" => |call| Ok(search::is_weakly_simple(call.curve()?)?.into()),
        "Curve.vertices" => |call| Ok(Value::list(call.curve()?.vertices())),
        "Curve.legs" => |call| Ok(legs_on(&call.curve()?.surface, call.curve()?.legs.clone())),
        "Curve.segments" => |call| Ok(call.curve()?.segments().into()),
        "Curve.surface" => |call| Ok(call.curve()?.surface.clone().into()),

        "Leg.length" => |call| leg(call).map(|(surface, leg)| leg.length(surface).into()),
        "Leg.from" => |call| leg(call).map(|(surface, leg)| surface.topology.vertex(leg.start).into()),
        "Leg.to" => |call| leg(call).map(|(surface, leg)| surface.topology.vertex(leg.end).into()),
        "Leg.start" => |call| leg(call).map(|(surface, leg)| surface.topology.place(leg.start).into()),
        "Leg.end" => |call| leg(call).map(|(surface, leg)| surface.topology.place(leg.end).into()),
        "Leg.crossings" => |call| {
            leg(call).map(|(surface, leg)| Value::list(leg.crossings.iter().map(|&side| surface.topology.place(side))))
        },
        _ => return None,
    })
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
    let vertices = each(&call.arguments[1], |value| vertex(call, value))?;
    Ok(search::near(call.surface()?, &vertices, &call.host.effort())?.into())
}

fn tighten_section(call: &mut Call) -> Result<Value, Trap> {
    let plane = Plane { normal: array(&call.arguments[1], real)?, offset: call.real(2)? };
    Ok(Value::list(search::section(call.surface()?, &plane, &call.host.effort())?.curves))
}

pub(super) fn vertex(call: &Call, value: &Value) -> Result<u32, Trap> {
    let (vertex, vertices) = (number(value, "a vertex")?, call.surface()?.topology.vertex_count());
    if vertex >= vertices {
        return Err(Trap::error(format!(
            "there is no vertex {vertex}: the polyhedron has {vertices}, numbered from 0"
        )));
    }
    Ok(vertex)
}

/// The arguments `simple`, `weakly_simple` and `through`, from `first` on.
fn query(call: &Call, first: usize) -> Result<Query, Trap> {
    let through = Some(&call.arguments[first + 2]).filter(|value| !matches!(value, Value::None));
    let through = through.map(|value| vertex(call, value)).transpose()?;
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

fn save(call: &mut Call) -> Result<Value, Trap> {
    if !call.host.allows_files() {
        return Ok(Value::Unit);
    }
    let (value, output) = (&call.arguments[0], Output::begin(&call.path(1))?);
    if let Some(unfolding) = value.unfolding() {
        return Ok(output.finish(&Findings::of_unfolding("", unfolding.clone())?)?.into());
    }
    let wrong = || {
        Trap::error(
            "`save` takes a polyhedron, a curve, a path, an unfolding, or a non-empty list of curves, curve classes or paths on one polyhedron",
        )
    };
    let items = if matches!(value, Value::List(_)) { value.parts() } else { std::slice::from_ref(value) };
    let curves: Option<Vec<Rc<Curve>>> =
        items.iter().map(|item| item.parts().first().unwrap_or(item).curve().cloned()).collect();
    let paths: Option<Vec<ClaimedPath>> = items.iter().map(|item| item.path().cloned()).collect();
    let findings = match (value.surface(), curves, paths) {
        (Some(surface), ..) => Findings::new("", surface, Vec::new()),
        (None, None, Some(paths)) => {
            let surface = paths.first().ok_or_else(wrong)?.path.surface.clone();
            if !paths.iter().all(|claimed| Rc::ptr_eq(&claimed.path.surface, &surface)) {
                let hint = "a path that ends at a point has a `surface` of its own, with a vertex there";
                return Err(Diagnostic::error("these paths do not lie on one polyhedron").hint(hint).into());
            }
            Findings::of_paths("", &surface, paths)
        }
        (None, Some(curves), _) => {
            let surface = curves.first().ok_or_else(wrong)?.surface.clone();
            if !curves.iter().all(|curve| Rc::ptr_eq(&curve.surface, &surface)) {
                return Err(wrong());
            }
            let size =
                |item: &Value| if let [_, Value::Int(size)] = item.parts() { u64::try_from(*size).ok() } else { None };
            // A script can pair a curve with any number, so a picture gives the size as a claim.
            let claims = items.iter().map(|item| Claims { class_size: size(item), proved_shortest: None }).collect();
            Findings { claims, are_claims_proved: false, ..Findings::new("", &surface, curves) }
        }
        _ => return Err(wrong()),
    };
    Ok(output.finish(&findings)?.into())
}
