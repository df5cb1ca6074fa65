//! The viewer: one HTML file that holds its script and its data, and so works offline.

use serde::Serialize;

use super::creases::{creases, seams};
use super::heat::Heat;
use super::markup::{CURVE, SOURCE, curve_colour, escape};
use super::scene::Scene;
use super::vector::Vector;
use super::viewpoint::{self, Axes};
use crate::formats::result::{Distances, to_json};
use crate::real::Error;
use crate::search::unfolding::{Cut, Unfolding};
use crate::surface::curve::Leg;
use crate::surface::fault::count;

/// So many curves are all shown at first, on any surface.
const HANDFUL: usize = 12;

/// What `viewer.js` reads.
#[derive(Serialize)]
struct Data {
    axes: Axes,
    flat: bool,
    /// Three coordinates for each point. In space a point is a vertex; on flat faces it is a corner.
    /// To show distance, more points follow those.
    points: Vec<f32>,
    /// The vertex of each point that is at one.
    vertices: Vec<u32>,
    /// Three points and a face for each triangle.
    triangles: Vec<u32>,
    names: Vec<String>,
    /// The degrees round each vertex.
    angles: Vec<f64>,
    /// The curves, then the paths.
    curves: Vec<CurveData>,
    distance: Option<DistanceData>,
    /// Three coordinates for each point that is farthest from the source of an unfolding.
    farthest: Vec<f32>,
    solid: Option<SolidData>,
}

/// The solid that the surface folds to. Its points and triangles follow the surface's own.
#[derive(Serialize)]
struct SolidData {
    caption: String,
    first_point: usize,
    /// Six coordinates for each, on the flat polygons and on the solid.
    creases: Vec<f32>,
    seams: Vec<f32>,
}

/// Where a curve lies on that solid.
#[derive(Serialize)]
struct FoldedCurve {
    segments: Vec<f32>,
    patches: Vec<Vec<f32>>,
}

#[derive(Serialize)]
struct DistanceData {
    caption: String,
    from: u32,
    /// The distance of each point, in bands.
    levels: Vec<f32>,
    /// The colour of each band, and for some the distance at which it begins.
    bands: Vec<(String, Option<String>)>,
    /// What the tip at a vertex calls its distance, and that of each vertex.
    tip: &'static str,
    values: Vec<Option<String>>,
}

#[derive(Serialize)]
struct CurveData {
    kind: &'static str,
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
    /// The vertices at which a path starts and ends.
    ends: Vec<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    folded: Option<FoldedCurve>,
}

fn coordinates(points: &[Vector]) -> Vec<f32> {
    points.as_flattened().iter().map(|&x| x as f32).collect()
}

impl Data {
    fn add_solid(&mut self, surface: &Scene, scene: &Scene) {
        let Some(folded) = scene.folded else { return };
        let first_point = self.vertices.len();
        let vertices = 0..surface.topology.vertex_count();
        self.points.extend(vertices.clone().flat_map(|vertex| coordinates(&[folded.vertex(vertex)])));
        self.vertices.extend(vertices);
        self.points.extend(coordinates(&scene.corners));
        let point = |corner: u32| self.vertices.len() as u32 + corner;
        for face in 0..scene.topology.face_count() {
            let corners = scene.topology.faces.corners(face);
            let first = corners.start;
            let face = surface.topology.face_count() + face;
            self.triangles
                .extend(corners.skip(2).flat_map(|third| [point(first), point(third - 1), point(third), face]));
        }

        for (index, curve) in self.curves.iter_mut().enumerate() {
            curve.folded = Some(FoldedCurve {
                segments: coordinates(scene.segments(scene.polylines[index]).as_flattened()),
                patches: scene.bands[index].patches.iter().map(|patch| coordinates(patch)).collect(),
            });
        }
        self.axes = viewpoint::choose(scene);
        self.solid = Some(SolidData {
            caption: format!("On the right, {}.", folded.caption()),
            first_point,
            creases: coordinates(creases(surface, &folded).as_flattened()),
            seams: coordinates(seams(surface, &folded).concat().as_flattened()),
        });
    }

    fn add_distances(&mut self, scene: &Scene, distances: &Distances) -> Result<(), Error> {
        let heat = Heat::new(scene, distances.from)?;
        self.points = coordinates(&heat.points);
        self.triangles = heat.triangles.concat();
        self.distance = Some(DistanceData {
            caption: format!("distance from vertex {}", scene.findings.surface.label(heat.from)),
            from: heat.from,
            levels: heat.levels.iter().map(|level| ((level * 1e3).round() / 1e3) as f32).collect(),
            bands: (0..heat.bands).map(|band| (heat.band_colour(band), heat.label(band))).collect(),
            tip: if scene.findings.are_claims_proved { "distance" } else { "the file claims a distance of" },
            values: distances.rounded()?,
        });
        Ok(())
    }
}

fn rounded(degrees: f64) -> f64 {
    (degrees * 1e6).round() / 1e6
}

fn curves(scene: &Scene) -> Result<Vec<CurveData>, Error> {
    let topology = scene.topology;
    let shows_all = scene.polylines.len() <= HANDFUL || scene.suits_overlay();
    let mut curves = Vec::new();
    for (index, &curve) in scene.polylines.iter().enumerate() {
        let turn = |(index, leg): (usize, &Leg)| {
            curve.turn(index).map(|[left, right]| (topology.vertex(leg.start), rounded(left), rounded(right)))
        };
        curves.push(CurveData {
            kind: curve.kind(),
            caption: scene.caption(index, 12)?,
            colour: curve_colour(index),
            shown: shows_all || index == 0,
            tangle: scene.is_tangle(curve),
            segments: coordinates(scene.segments(curve).as_flattened()),
            patches: scene.bands[index].patches.iter().map(|patch| coordinates(patch)).collect(),
            turns: curve.legs().iter().enumerate().filter_map(turn).collect(),
            ends: curve.path().map_or(Vec::new(), |path| vec![path.from(), path.to()]),
            folded: None,
        });
    }
    Ok(curves)
}

/// The cut locus as one line of the list, and the paths that are cut along as another.
fn cuts(scene: &Scene, unfolding: &Unfolding) -> Vec<CurveData> {
    let entry = |caption: String, colour, segments: &[[Vector; 2]]| CurveData {
        kind: "cut",
        caption,
        colour,
        shown: true,
        tangle: !scene.is_coarse(),
        segments: coordinates(segments.as_flattened()),
        patches: Vec::new(),
        turns: Vec::new(),
        ends: vec![unfolding.source()],
        folded: None,
    };
    let source = scene.findings.surface.label(unfolding.source());
    let locus = format!("the cut locus of vertex {source}, with a diamond at each farthest point");
    let mut entries = vec![entry(locus, CURVE, &scene.cut_locus)];
    if unfolding.cut == Cut::Star || unfolding.is_source_curved() {
        let segments: Vec<_> = scene.polylines.iter().flat_map(|&path| scene.segments(path)).collect();
        let paths = count(scene.polylines.len(), "path", "paths");
        entries.push(entry(format!("the {paths} that the {} cuts along", unfolding.cut.name()), SOURCE, &segments));
    }
    entries
}

pub(super) fn page(scene: &Scene) -> Result<String, Error> {
    scene.with_solid(page_beside)
}

/// The page, with the solid that the surface folds to beside it.
pub(super) fn page_beside(scene: &Scene, folded: Option<&Scene>) -> Result<String, Error> {
    let (topology, surface) = (scene.topology, &scene.findings.surface);
    let vertices = || 0..topology.vertex_count();
    let corners = scene.point_corners();
    let point = |corner| scene.point_of(corner);
    let fan = |face: u32| {
        let first = topology.faces.corners(face).start;
        topology.faces.corners(face).skip(2).flat_map(move |third| [point(first), point(third - 1), point(third), face])
    };
    let mut data = Data {
        axes: viewpoint::choose(scene),
        flat: scene.is_flat,
        points: corners.iter().flat_map(|&corner| scene.at(corner)).map(|x| x as f32).collect(),
        vertices: corners.iter().map(|&corner| topology.vertex(corner)).collect(),
        triangles: (0..topology.face_count()).flat_map(fan).collect(),
        names: vertices().map(|vertex| surface.label(vertex)).collect(),
        angles: vertices().map(|vertex| rounded(scene.total_angle(vertex))).collect(),
        curves: scene.findings.unfolding.as_ref().map_or_else(|| curves(scene), |net| Ok(cuts(scene, net)))?,
        distance: None,
        farthest: coordinates(&scene.farthest),
        solid: None,
    };
    if let Some(folded) = folded {
        data.add_solid(scene, folded);
    }
    if let Some(distances) = &scene.findings.distances {
        data.add_distances(scene, distances)?;
    }

    // With no `<` in it, the data cannot end its element.
    let title = escape(&scene.title());
    let data = to_json(&data, 0).replace('<', "\\u003c");
    Ok(format!(
        include_str!("viewer.html"),
        title = title,
        style = include_str!("viewer.css"),
        data = data,
        script = include_str!("viewer.js")
    ))
}
