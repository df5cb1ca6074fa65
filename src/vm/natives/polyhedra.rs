//! Natives that build polyhedra and look things up in them.

use super::call::{Call, Native, array, each, number, points, real};
use crate::formats::{self, Loading};
use crate::real::Real;
use crate::surface::fault::Failure;
use crate::surface::flat::{self, CornerNames};
use crate::surface::mesh::{self, Trust};
use crate::surface::topology::{Corner, Faces};
use crate::surface::{ADDED, Geometry, Names, Surface, chart, hull, parameters};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::trap::Trap;
use crate::vm::value::{ChartEntry, Value};

/// How many chart positions a polyhedron remembers.
const CHARTS_KEPT: usize = 1024;

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("hull", convex_hull),
    ("mesh", from_mesh),
    ("from_lengths", from_lengths),
    ("glue", glue),
    ("load", load),
    ("load_mesh", load),
    ("to_polygons", |call| Ok(call.surface()?.to_polygons().into())),
    ("to_lengths", |call| Ok(call.surface()?.to_lengths()?.into())),
    ("Polyhedron.vertex_count", |call| Ok(call.surface()?.topology.vertex_count().into())),
    ("Polyhedron.edge_count", |call| Ok(call.surface()?.topology.edge_count().into())),
    ("Polyhedron.face_count", |call| Ok(call.surface()?.topology.face_count().into())),
    ("Polyhedron.genus", |call| Ok(call.surface()?.topology.genus().into())),
    ("Polyhedron.convex", |call| Ok(parameters::is_convex(call.surface()?)?.into())),
    ("Polyhedron.points", points_in_space),
    ("Polyhedron.faces", |call| by_face(call, |surface, corner| surface.topology.vertex(corner).into())),
    ("Polyhedron.lengths", lengths),
    ("Polyhedron.polygons", polygons),
    ("Polyhedron.gluing", gluing),
    ("Polyhedron.input_vertices", input_vertices),
    ("Polyhedron.input_faces", |call| Ok(Value::list(call.surface()?.origin.faces.iter().copied()))),
    // Only the walk can reach these, and it passes only corners that it was given.
    ("first_corner", |call| Ok(call.surface()?.topology.first_corner(call.number(1, "a vertex")?).into())),
    ("vertex_at", |call| Ok(call.surface()?.topology.vertex(corner(call)?).into())),
    ("face_size", |call| Ok(call.surface()?.topology.face_size(corner(call)?).into())),
    ("across", |call| Ok(call.surface()?.topology.twin(corner(call)?).into())),
    ("after", |call| Ok(call.surface()?.topology.after(corner(call)?, call.number(2, "a count")?).into())),
    ("is_evidently_positive", |call| Ok(call.real(0)?.rough_sign()?.is_gt().into())),
    ("chart", chart_position),
];

fn convex_hull(call: &mut Call) -> Result<Value, Trap> {
    Ok(hull::hull(&points(&call.arguments[0])?, Names::default(), false)?.into())
}

fn from_mesh(call: &mut Call) -> Result<Value, Trap> {
    let points = points(&call.arguments[0])?;
    let faces = faces(&call.arguments[1])?;
    Ok(mesh_with_notes(call, &points, faces, Names::default())?.into())
}

fn from_lengths(call: &mut Call) -> Result<Value, Trap> {
    let lengths = each(&call.arguments[1], |sides| each(sides, real))?;
    Ok(flat::from_lengths(faces(&call.arguments[0])?, &lengths, Names::default())?.into())
}

fn glue(call: &mut Call) -> Result<Value, Trap> {
    let side = |side: &Value| array(side, |n| number(n, "a face or side number"));
    let pairs = each(&call.arguments[1], |pair| array(pair, side))?;
    Ok(flat::glue(&each(&call.arguments[0], points)?, &pairs, CornerNames::default(), Trust::Program)?.into())
}

fn points_in_space(call: &mut Call) -> Result<Value, Trap> {
    match &call.surface()?.geometry {
        Geometry::Space(points) => Ok(Value::list(points.iter().cloned())),
        Geometry::Flat(_) => Err(Diagnostic::error("this polyhedron has no coordinates in space")
            .hint("it has `polygons` and `lengths`")
            .into()),
    }
}

fn lengths(call: &mut Call) -> Result<Value, Trap> {
    by_face(call, |surface, side| chart::squared_length::<Real>(surface, side).sqrt().into())
}

fn polygons(call: &mut Call) -> Result<Value, Trap> {
    let surface = call.surface()?;
    Ok(Value::list((0..surface.topology.face_count()).map(|face| Value::list(chart::polygon(surface, face)))))
}

fn gluing(call: &mut Call) -> Result<Value, Trap> {
    let topology = &call.surface()?.topology;
    Ok(Value::list(topology.edges().map(|side| [topology.place(side), topology.place(topology.twin(side))])))
}

fn input_vertices(call: &mut Call) -> Result<Value, Trap> {
    let number = |&number: &u32| if number == ADDED { -1 } else { i64::from(number) };
    Ok(Value::list(call.surface()?.origin.vertices.iter().map(number)))
}

fn corner(call: &Call) -> Result<Corner, Trap> {
    call.number(1, "a corner")
}

fn faces(list: &Value) -> Result<Faces, Trap> {
    Ok(each(list, |face| each(face, |vertex| number(vertex, "a vertex number")))?.into_iter().collect())
}

fn by_face(call: &Call, of_corner: impl Fn(&Surface, Corner) -> Value) -> Result<Value, Trap> {
    let surface = call.surface()?;
    let of_face = |face| Value::list(surface.topology.faces.corners(face).map(|corner| of_corner(surface, corner)));
    Ok(Value::list((0..surface.topology.face_count()).map(of_face)))
}

fn chart_position(call: &mut Call) -> Result<Value, Trap> {
    let polyhedron = call.polyhedron()?;
    let side = corner(call)?;
    let corner = polyhedron.surface.topology.after(side, call.number(2, "a count")?);

    let mut charts = polyhedron.charts.borrow_mut();
    charts.resize(CHARTS_KEPT, ChartEntry { side: Corner::MAX, corner: Corner::MAX, position: Value::Unset });
    let entry = &mut charts[(side as usize * 31 + corner as usize * 6) % CHARTS_KEPT];
    if entry.side != side || entry.corner != corner {
        *entry =
            ChartEntry { side, corner, position: chart::position::<Real>(&polyhedron.surface, side, corner).into() };
    }
    Ok(entry.position.clone())
}

pub(super) fn mesh_with_notes(
    call: &mut Call,
    points: &[[Real; 3]],
    faces: Faces,
    names: Names,
) -> Result<Surface, Failure> {
    let mut notes = Vec::new();
    let surface =
        mesh::mesh(points, faces, mesh::Options { trust: Trust::Program, names, ..Default::default() }, &mut notes);
    notes.iter().for_each(|note| call.host.note(note));
    surface
}

fn load(call: &mut Call) -> Result<Value, Trap> {
    let path = call.path(0);
    let mut notes = Vec::new();
    let loading =
        Loading { hull: call.flag(1), weld: call.arguments[2].to_real(), part: call.optional_number(3, "a part")? };
    let surface = formats::load_mesh_file(&path, loading, &mut notes);
    notes.iter().for_each(|note| call.host.note(note));
    Ok(surface?.into())
}
