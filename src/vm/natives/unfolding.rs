//! Natives for unfoldings and farthest points.

use super::call::{Call, Native};
use super::paths::place_sites;
use crate::search::unfolding::{self, Cut, Unfolding};
use crate::surface::site::Placed;
use crate::vm::trap::Trap;
use crate::vm::value::{Object, Value};

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("farthest", farthest),
    ("source_unfolding", |call| unfold(call, Cut::Source)),
    ("star_unfolding", |call| unfold(call, Cut::Star)),
    ("Unfolding.outline", |call| Ok(Value::list(this(call)?.exact_outline()?))),
    ("Unfolding.vertices", |call| Ok(Value::list(this(call)?.outline_vertices()))),
    ("Unfolding.gluing", |call| Ok(Value::list(this(call)?.gluing()))),
    ("Unfolding.cut_locus", |call| Ok(Value::list(this(call)?.exact_arcs()?))),
    ("Unfolding.area", |call| Ok(this(call)?.area().into())),
    ("Unfolding.sides", |call| Ok(this(call)?.sides().into())),
    ("Unfolding.surface", |call| Ok(this(call)?.surface().clone().into())),
];

fn this<'a>(call: &'a Call) -> Result<&'a Unfolding, Trap> {
    Ok(call.arguments[0].unfolding().ok_or_else(Trap::unset)?)
}

fn farthest(call: &mut Call) -> Result<Value, Trap> {
    let Placed { surface, vertices, .. } = place_sites(call, 1)?;
    Ok(Value::list(unfolding::farthest(&surface, vertices[0])?.into_iter().map(|tied| Object::Path(tied.into()))))
}

fn unfold(call: &mut Call, cut: Cut) -> Result<Value, Trap> {
    let Placed { surface, vertices, .. } = place_sites(call, 1)?;
    Ok(Object::Unfolding(Unfolding::new(&surface, vertices[0], cut)?.into()).into())
}
