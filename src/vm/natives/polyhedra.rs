//! Natives that build polyhedra and look things up in them.

use super::{Call, Native, number};
use crate::check::program::{Declaration, Encoding, Glue, Node};
use crate::formats::{self, Loading};
use crate::real::Real;
use crate::surface::fault::{Culprit, Failure};
use crate::surface::flat::{self, CornerNames, Side};
use crate::surface::mesh::{self, Trust};
use crate::surface::topology::{Corner, Faces};
use crate::surface::{ADDED, Geometry, Names, Surface, chart, hull, parameters};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Trap;
use crate::vm::value::Value;

/// How many chart positions a polyhedron remembers.
const CHARTS_KEPT: usize = 1024;

pub(super) fn find(name: &str) -> Option<Native> {
    Some(match name {
        "hull" => |call| Ok(hull::hull(&points(&call.arguments[0])?, Names::default(), false)?.into()),
        "mesh" => |call| {
            let (points, faces) = (points(&call.arguments[0])?, faces(&call.arguments[1])?);
            Ok(mesh_with_notes(call, &points, faces, Names::default())?.into())
        },
        "from_lengths" => |call| {
            let lengths = each(&call.arguments[1], |sides| each(sides, real))?;
            Ok(flat::from_lengths(faces(&call.arguments[0])?, &lengths, Names::default())?.into())
        },
        "glue" => |call| {
            let pairs = each(&call.arguments[1], |pair| {
                array(pair, |side| array(side, |n| number(n, "a face or side number")))
            })?;
            Ok(flat::glue(&each(&call.arguments[0], points)?, &pairs, CornerNames::default(), Trust::Program)?.into())
        },
        "load" | "load_mesh" => load,
        "to_polygons" => |call| Ok(call.surface()?.to_polygons().into()),
        "to_lengths" => |call| Ok(call.surface()?.to_lengths()?.into()),

        "Polyhedron.vertex_count" => |call| Ok(call.surface()?.topology.vertex_count().into()),
        "Polyhedron.edge_count" => |call| Ok(call.surface()?.topology.edge_count().into()),
        "Polyhedron.face_count" => |call| Ok(call.surface()?.topology.face_count().into()),
        "Polyhedron.genus" => |call| Ok(call.surface()?.topology.genus().into()),
        "Polyhedron.convex" => |call| Ok(parameters::is_convex(call.surface()?)?.into()),
        "Polyhedron.points" => |call| match &call.surface()?.geometry {
            Geometry::Space(points) => Ok(Value::list(points.iter().cloned())),
            Geometry::Flat(_) => Err(Diagnostic::error("this polyhedron has no coordinates in space")
                .hint("it has `polygons` and `lengths`")
                .into()),
        },
        "Polyhedron.faces" => |call| by_face(call, |surface, corner| surface.topology.vertex(corner).into()),
        "Polyhedron.lengths" => {
            |call| by_face(call, |surface, side| chart::squared_length::<Real>(surface, side).sqrt().into())
        }
        "Polyhedron.polygons" => |call| {
            let surface = call.surface()?;
            Ok(Value::list((0..surface.topology.face_count()).map(|face| Value::list(chart::polygon(surface, face)))))
        },
        "Polyhedron.gluing" => |call| {
            let topology = &call.surface()?.topology;
            Ok(Value::list(topology.edges().map(|side| [topology.place(side), topology.place(topology.twin(side))])))
        },
        "Polyhedron.input_vertices" => |call| {
            let number = |&number: &u32| if number == ADDED { -1 } else { i64::from(number) };
            Ok(Value::list(call.surface()?.origin.vertices.iter().map(number)))
        },
        "Polyhedron.input_faces" => |call| Ok(Value::list(call.surface()?.origin.faces.iter().copied())),

        // Only the walk can reach these, and it passes only corners that it was given.
        "first_corner" => |call| Ok(call.surface()?.topology.first_corner(call.number(1, "a vertex")?).into()),
        "vertex_at" => |call| Ok(call.surface()?.topology.vertex(corner(call)?).into()),
        "face_size" => |call| Ok(call.surface()?.topology.face_size(corner(call)?).into()),
        "across" => |call| Ok(call.surface()?.topology.twin(corner(call)?).into()),
        "after" => |call| Ok(call.surface()?.topology.after(corner(call)?, call.number(2, "a count")?).into()),
        "is_evidently_positive" => |call| Ok(call.real(0)?.evident_sign()?.is_gt().into()),
        "chart" => chart_position,
        _ => return None,
    })
}

fn corner(call: &Call) -> Result<Corner, Trap> {
    call.number(1, "a corner")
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

fn points<const N: usize>(list: &Value) -> Result<Vec<[Real; N]>, Trap> {
    each(list, |point| array(point, real))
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
    let (polyhedron, side) = (call.polyhedron()?, corner(call)?);
    let key = [side, polyhedron.surface.topology.after(side, call.number(2, "a count")?)];
    let mut charts = polyhedron.charts.borrow_mut();
    charts.resize(CHARTS_KEPT, ([Corner::MAX; 2], Value::Unset));
    let entry = &mut charts[(key[0] as usize * 31 + key[1] as usize * 6) % CHARTS_KEPT];
    if entry.0 != key {
        *entry = (key, chart::position::<Real>(&polyhedron.surface, key[0], key[1]).into());
    }
    Ok(entry.1.clone())
}

fn mesh_with_notes(call: &mut Call, points: &[[Real; 3]], faces: Faces, names: Names) -> Result<Surface, Failure> {
    let mut notes = Vec::new();
    let surface =
        mesh::mesh(points, faces, mesh::Options { trust: Trust::Program, names, ..Default::default() }, &mut notes);
    notes.iter().for_each(|note| call.host.note(note));
    surface
}

fn load(call: &mut Call) -> Result<Value, Trap> {
    let (path, mut notes) = (call.path(0), Vec::new());
    let loading =
        Loading { hull: call.flag(1), weld: call.arguments[2].to_real(), part: call.optional_number(3, "a part")? };
    let surface = formats::load_mesh_file(&path, loading, &mut notes);
    notes.iter().for_each(|note| call.host.note(note));
    Ok(surface?.into())
}

/// Builds the `polyhedron` declaration that is being run, from the list of its positions or lengths.
pub(in crate::vm) fn declared(call: &mut Call) -> Result<Value, Trap> {
    let program = call.program;
    let Node::Polyhedron(declaration, value_nodes) = &program[call.origin].node else { return Err(Trap::unset()) };
    let (Declaration { vertices, faces: written, encoding }, values) = (&**declaration, call.arguments[0].clone());
    let names = Names(vertices.iter().map(|vertex| vertex.name.to_string()).collect());
    let faces: Faces = written.iter().map(|face| face.vertices.iter().map(|&vertex| vertex as u32)).collect();
    let built = match encoding {
        Encoding::Space if written.is_empty() => hull::hull(&points(&values)?, names, false),
        Encoding::Space => mesh_with_notes(call, &points(&values)?, faces, names),
        Encoding::Lengths { edges } => {
            let lengths = each(&values, real)?;
            flat::from_lengths(
                faces,
                &edges
                    .iter()
                    .map(|sides| sides.iter().map(|&edge| lengths[edge].clone()).collect())
                    .collect::<Vec<_>>(),
                names,
            )
        }
        Encoding::Flat { glue } => {
            let mut corners = points(&values)?.into_iter();
            let polygons: Vec<Vec<_>> = faces.iter().map(|face| corners.by_ref().take(face.len()).collect()).collect();
            let pairs: Vec<[Side; 2]> =
                glue.iter().map(|pair| pair.sides.map(|side| [side.face as u32, side.index as u32])).collect();
            flat::glue(&polygons, &pairs, CornerNames { names, corners: faces }, Trust::Program)
        }
    };
    built.map(Value::from).map_err(|failure| {
        let Failure::Fault(fault) = &failure else { return failure.into() };
        let places = match (fault.culprit, encoding) {
            (Culprit::Vertex(vertex), _) => vec![vertices[vertex as usize].at],
            (Culprit::Side(face, side), Encoding::Lengths { edges }) => {
                vec![program[value_nodes[edges[face as usize][side as usize]]].at, written[face as usize].at]
            }
            (Culprit::Face(face) | Culprit::Side(face, _), _) => vec![written[face as usize].at],
            (Culprit::Pair(pair), Encoding::Flat { glue }) => match glue[pair as usize] {
                Glue { line: Some(line), .. } => vec![line],
                Glue { sides, line: None } => sides.map(|side| written[side.face].at).to_vec(),
            },
            _ => Vec::new(),
        };
        places.into_iter().fold(Diagnostic::from(failure), Diagnostic::at).into()
    })
}
