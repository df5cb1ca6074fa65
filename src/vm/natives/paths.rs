//! Natives for shortest paths.

use std::rc::Rc;

use super::call::{Call, Native, array, not_in_space, real};
use super::curves::legs_on;
use crate::formats::result::ClaimedPath;
use crate::search::paths::{MAX_PATHS, ShortestPaths};
use crate::surface::path::Path;
use crate::surface::site::{self, Placed, Site};
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::vm::trap::Trap;
use crate::vm::value::{Object, Value};

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("distance", distance),
    ("distances", distances),
    ("shortest_paths", shortest_paths),
    ("Path.length", |call| Ok(this(call)?.length().clone().into())),
    ("Path.vertices", |call| Ok(Value::list(this(call)?.vertices()))),
    ("Path.points", points),
    ("Path.legs", |call| this(call).map(|path| legs_on(&path.surface, path.legs.clone()))),
    ("Path.segments", |call| Ok(this(call)?.segments().into())),
    ("Path.surface", |call| Ok(this(call)?.surface.clone().into())),
];

fn points(call: &mut Call) -> Result<Value, Trap> {
    Ok(Value::list(this(call)?.exact_points().ok_or_else(|| not_in_space("its paths have no points"))?))
}

fn this<'a>(call: &'a Call) -> Result<&'a Path, Trap> {
    Ok(&call.arguments[0].path().ok_or_else(Trap::unset)?.path)
}

/// Makes a vertex of each of the `count` arguments after the polyhedron.
pub(super) fn place_sites(call: &mut Call, count: usize) -> Result<Placed, Trap> {
    let site = |value: &Value| match value.is_tuple() {
        true => array(value, real).map(Site::Point),
        false => call.vertex(value).map(Site::Vertex),
    };
    let sites = call.arguments[1..=count].iter().map(site).collect::<Result<Vec<_>, _>>()?;
    let placed = site::place(call.surface()?, &sites)?;
    placed.notes.iter().for_each(|note| call.host.note(note));
    Ok(placed)
}

fn distance(call: &mut Call) -> Result<Value, Trap> {
    let Placed { surface, vertices, .. } = place_sites(call, 2)?;
    Ok(ShortestPaths::new(&surface, vertices[0], &vertices[1..])?.distance(vertices[1]).into())
}

fn distances(call: &mut Call) -> Result<Value, Trap> {
    let targets: Vec<u32> = (0..call.surface()?.topology.vertex_count()).collect();
    let Placed { surface, vertices, .. } = place_sites(call, 1)?;
    let shortest = ShortestPaths::new(&surface, vertices[0], &targets)?;
    Ok(Value::list(targets.into_iter().map(|target| shortest.distance(target))))
}

fn shortest_paths(call: &mut Call) -> Result<Value, Trap> {
    let Placed { surface, vertices, .. } = place_sites(call, 2)?;
    let shortest = ShortestPaths::new(&surface, vertices[0], &vertices[1..])?;
    Ok(Value::list(all_ties(&shortest, vertices[1])?))
}

/// Every shortest path to `target`, or an error if they are too many to list.
pub(super) fn all_ties(shortest: &ShortestPaths, target: u32) -> Result<Vec<Value>, Trap> {
    let count = shortest.count(target);
    let too_many = || {
        let message = format!("{count} shortest paths tie, which is over the limit on a list of paths");
        Trap::from(Diagnostic::new(Severity::Undecided, message).hint("`distance` gives their length"))
    };
    if count > MAX_PATHS.into() {
        return Err(too_many());
    }
    let paths = shortest.paths(target, MAX_PATHS)?;
    if !paths.is_empty() && count > paths.len().into() {
        return Err(too_many());
    }
    let ties = Some(paths.len() as u64);
    let value = |path| Object::Path(ClaimedPath { path: Rc::new(path), is_shortest: true, ties }).into();
    Ok(paths.into_iter().map(value).collect())
}
