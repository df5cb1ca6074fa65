//! A result with an approximate solid beside its exact surface. Reading passes over the solid, and proves nothing of it.

use serde::Serialize;
use serde_json::{Map, Value};

use super::findings::Findings;
use super::layout::to_json;
use super::writing::write;
use crate::embedding::{Embedding, Position};
use crate::real::Error;
use crate::surface::ADDED;

#[derive(Serialize)]
struct SolidDocument<'a> {
    #[serde(flatten)]
    exact: Map<String, Value>,
    approximate: bool,
    residual: f64,
    flat: bool,
    points: Vec<Position>,
    faces: Vec<&'a [u32]>,
    vertices: &'a [u32],
    input_vertices: Vec<Option<u32>>,
    images: Vec<Position>,
    pieces: Vec<PieceRecord>,
}

#[derive(Serialize)]
struct PieceRecord {
    face: u32,
    solid_face: u32,
    polygon: Vec<[f64; 2]>,
    points: Vec<Position>,
}

pub(crate) fn write_solid(source: &str, solid: &Embedding) -> Result<String, Error> {
    let exact = write(&Findings::new(source, &solid.surface, Vec::new()), true)?;
    let input_number = |&vertex: &u32| Some(solid.surface.origin.vertices[vertex as usize]).filter(|&n| n != ADDED);
    let pieces = solid.pieces().map(|piece| PieceRecord {
        face: piece.face,
        solid_face: piece.image.face,
        polygon: piece.polygon.into_iter().map(|point| solid.at_true_size(point)).collect(),
        points: piece.image.shape.into_iter().map(|point| solid.at_true_size(point)).collect(),
    });
    let document = SolidDocument {
        exact: serde_json::from_str(&exact).expect("a result is a JSON object"),
        approximate: true,
        residual: solid.residual,
        flat: solid.is_flat,
        points: solid.true_points(),
        faces: solid.topology.faces.iter().collect(),
        vertices: &solid.vertices,
        input_vertices: solid.vertices.iter().map(input_number).collect(),
        images: solid.images.iter().map(|image| solid.at_true_size(image.shape)).collect(),
        pieces: pieces.collect(),
    };
    Ok(to_json(&document, 2) + "\n")
}
