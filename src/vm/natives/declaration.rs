//! Builds the polyhedron of a `polyhedron` declaration, and points a fault at the line that causes it.

use super::call::{Call, each, points, real};
use super::polyhedra::mesh_with_notes;
use crate::check::program::{Declaration, Encoding, Glue, Node, NodeId, Program};
use crate::surface::fault::{Failure, FaultSite};
use crate::surface::flat::{self, CornerNames, Side};
use crate::surface::mesh::Trust;
use crate::surface::topology::Faces;
use crate::surface::{Names, hull};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Location;
use crate::vm::trap::Trap;
use crate::vm::value::Value;

/// The call's origin is the declaration, and its one argument is the list of its positions or lengths.
pub(in crate::vm) fn declared(call: &mut Call) -> Result<Value, Trap> {
    let program = call.program;
    let Node::Polyhedron(declaration, value_nodes) = &program[call.origin].node else { return Err(Trap::unset()) };
    let values = call.arguments[0].clone();
    let names = Names(declaration.vertices.iter().map(|vertex| vertex.name.to_string()).collect());
    let faces: Faces = declaration.faces.iter().map(|face| face.vertices.iter().map(|&vertex| vertex as u32)).collect();

    let built = match &declaration.encoding {
        Encoding::Space if declaration.faces.is_empty() => hull::hull(&points(&values)?, names, false),
        Encoding::Space => mesh_with_notes(call, &points(&values)?, faces, names),
        Encoding::Lengths { edges } => {
            let lengths = each(&values, real)?;
            let of_face = |sides: &Vec<usize>| sides.iter().map(|&edge| lengths[edge].clone()).collect();
            flat::from_lengths(faces, &edges.iter().map(of_face).collect::<Vec<_>>(), names)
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
        let places = places_of(fault.site, program, declaration, value_nodes);
        places.into_iter().fold(Diagnostic::from(failure), Diagnostic::at).into()
    })
}

fn places_of(site: FaultSite, program: &Program, declaration: &Declaration, values: &[NodeId]) -> Vec<Location> {
    let Declaration { vertices, faces, encoding } = declaration;
    match (site, encoding) {
        (FaultSite::Vertex(vertex), _) => vec![vertices[vertex as usize].at],
        (FaultSite::Side(face, side), Encoding::Lengths { edges }) => {
            let length = values[edges[face as usize][side as usize]];
            vec![program[length].at, faces[face as usize].at]
        }
        (FaultSite::Face(face) | FaultSite::Side(face, _), _) => vec![faces[face as usize].at],
        (FaultSite::Pair(pair), Encoding::Flat { glue }) => match glue[pair as usize] {
            Glue { line: Some(line), .. } => vec![line],
            Glue { sides, line: None } => sides.map(|side| faces[side.face].at).to_vec(),
        },
        _ => Vec::new(),
    }
}
