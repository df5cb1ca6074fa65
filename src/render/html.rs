//! The viewer: one HTML file that holds its script and its data, and so works offline.

use serde::Serialize;

use super::markup::{curve_colour, escape};
use super::overlay;
use super::scene::Scene;
use super::viewpoint::{self, Axes};
use crate::formats::result::to_json;
use crate::real::Error;

/// So many curves are all shown at first, on any surface.
const HANDFUL: usize = 12;

/// What `viewer.js` reads.
#[derive(Serialize)]
struct Data {
    axes: Axes,
    flat: bool,
    /// Three coordinates for each point. In space a point is a vertex; on flat faces it is a corner.
    points: Vec<f32>,
    /// The vertex of each point.
    vertices: Vec<u32>,
    /// Three points and a face for each triangle.
    triangles: Vec<u32>,
    names: Vec<String>,
    /// The degrees round each vertex.
    angles: Vec<f64>,
    curves: Vec<CurveData>,
}

#[derive(Serialize)]
struct CurveData {
    caption: String,
    colour: &'static str,
    /// Whether it is shown when the page opens.
    shown: bool,
    tangle: bool,
    /// Six coordinates for each.
    segments: Vec<f32>,
    /// For the middle of a band, the polygons that the band covers, with three coordinates for each corner.
    patches: Vec<Vec<f32>>,
    /// A vertex, with the degrees on the left and on the right.
    turns: Vec<(u32, f64, f64)>,
}

pub(super) fn page(scene: &Scene) -> Result<String, Error> {
    let (topology, surface) = (scene.topology, &scene.findings.surface);
    let vertices = || 0..topology.vertex_count();
    let corners: Vec<u32> = if scene.is_flat {
        topology.corners().collect()
    } else {
        vertices().map(|vertex| topology.first_corner(vertex)).collect()
    };
    let point = |corner: u32| if scene.is_flat { corner } else { topology.vertex(corner) };
    let fan = |face: u32| {
        let first = topology.faces.corners(face).start;
        topology.faces.corners(face).skip(2).flat_map(move |third| [point(first), point(third - 1), point(third), face])
    };
    let rounded = |degrees: f64| (degrees * 1e6).round() / 1e6;
    let shows_all = scene.findings.curves.len() <= HANDFUL || overlay::suits(scene);
    let mut curves = Vec::new();
    for (index, curve) in scene.findings.curves.iter().enumerate() {
        curves.push(CurveData {
            caption: scene.caption(index, 12)?,
            colour: curve_colour(index),
            shown: shows_all || index == 0,
            tangle: scene.is_tangle(curve),
            segments: scene.segments(curve).as_flattened().as_flattened().iter().map(|&x| x as f32).collect(),
            patches: scene.bands[index]
                .patches
                .iter()
                .map(|patch| patch.as_flattened().iter().map(|&x| x as f32).collect())
                .collect(),
            turns: curve
                .vertices()
                .zip(&curve.angles)
                .map(|(vertex, [left, right])| (vertex, rounded(*left), rounded(*right)))
                .collect(),
        });
    }
    let data = Data {
        axes: viewpoint::choose(scene),
        flat: scene.is_flat,
        points: corners.iter().flat_map(|&corner| scene.at(corner)).map(|x| x as f32).collect(),
        vertices: corners.iter().map(|&corner| topology.vertex(corner)).collect(),
        triangles: (0..topology.face_count()).flat_map(fan).collect(),
        names: vertices().map(|vertex| surface.label(vertex)).collect(),
        angles: vertices().map(|vertex| rounded(scene.total_angle(vertex))).collect(),
        curves,
    };
    // With no `<` in it, the data cannot end its element.
    let (title, data) = (escape(&scene.title()), to_json(&data, 0).replace('<', "\\u003c"));
    Ok(format!(
        include_str!("viewer.html"),
        title = title,
        style = include_str!("viewer.css"),
        data = data,
        script = include_str!("viewer.js")
    ))
}
