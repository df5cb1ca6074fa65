//! Exports for other programs: OBJ for Blender and MeshLab, and CSV for spreadsheets.

use std::fmt::Write;

use super::heat::Heat;
use super::polyline::Polyline;
use super::scene::Scene;
use super::vector::Vector;
use crate::formats::result::{Distances, Findings, input_vertices};
use crate::formats::writing;
use crate::real::{Error, Real};
use crate::surface::topology::Corner;
use crate::surface::{Geometry, Point};

/// A number as a double if one holds it, and otherwise with an exponent of its own.
fn decimal(x: &Real) -> Result<String, Error> {
    let double = x.to_f64()?;
    if double.is_normal() || x.sign()?.is_eq() { Ok(format!("{double:?}")) } else { x.significant(16) }
}

/// Correctly rounded, so that a short decimal is written as it was read.
fn seventeen_digits(x: &Real) -> Result<String, Error> {
    let text = x.significant(17)?;
    Ok(if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    })
}

/// The coordinates of the point `along` a side, in space or in its polygon's plane.
fn coordinates(findings: &Findings, side: Corner, along: f64) -> Result<Vec<String>, Error> {
    let topology = &findings.surface.topology;
    let [from, to] = [side, topology.next(side)].map(|corner| match &findings.surface.geometry {
        Geometry::Space(points) => &points[topology.vertex(corner) as usize][..],
        Geometry::Flat(points) => &points[corner as usize][..],
    });
    let along = Real::from_f64(along).filter(|_| along != 0.0);
    let coordinate = |(a, b): (&Real, &Real)| match &along {
        Some(along) => decimal(&(a + (b - a) * along)),
        None => decimal(a),
    };
    from.iter().zip(to).map(coordinate).collect()
}

/// The surface alone, since the format has no lines. One without points in space is given as its polygons, side by
/// side.
pub(super) fn off(findings: &Findings) -> Result<String, Error> {
    let (surface, topology) = (&findings.surface, &findings.surface.topology);
    if let Geometry::Space(points) = &surface.geometry {
        let point = |point: &Point| Ok(point.iter().map(seventeen_digits).collect::<Result<Vec<_>, _>>()?.join(" "));
        let points = points.iter().map(point).collect::<Result<Vec<_>, Error>>()?;
        return Ok(writing::off("The surface alone, with coordinates rounded to 17 digits.", &points, &topology.faces));
    }
    let scene = Scene::new(findings)?;
    let points: Vec<String> = scene.corners.iter().map(|&corner| laid_out(&scene, corner)).collect();
    let faces = (0..topology.face_count()).map(|face| topology.faces.corners(face)).collect();
    Ok(writing::off("The flat faces alone, not glued. `qgc embed` folds a convex surface into space.", &points, &faces))
}

fn laid_out(scene: &Scene, point: Vector) -> String {
    point.map(|x| (x * if scene.unit.is_normal() { scene.unit } else { 1.0 }).to_string()).join(" ")
}

/// The surface, then each curve or path as an object of polylines. Flat faces are laid side by side.
/// Distances become the colours of the vertices, and their first texture coordinates.
pub(super) fn obj(findings: &Findings) -> Result<String, Error> {
    let scene = Scene::new(findings)?;
    let mut text = String::new();
    let mut written = add_surface(&mut text, &scene)?;
    for (index, &polyline) in scene.polylines.iter().enumerate() {
        _ = writeln!(text, "o {}_{}", polyline.kind(), index + 1);
        written += add_polyline(&mut text, &scene, polyline, written + 1)?;
    }
    Ok(text)
}

fn add_points(text: &mut String, points: &[String]) {
    points.iter().for_each(|point| _ = writeln!(text, "v {point}"));
}

/// Gives how many points it has written.
fn add_surface(text: &mut String, scene: &Scene) -> Result<usize, Error> {
    let findings = scene.findings;
    let topology = &findings.surface.topology;
    let in_space = |vertex| Ok(coordinates(findings, topology.first_corner(vertex), 0.0)?.join(" "));
    let mut points: Vec<String> = match scene.is_flat {
        true => scene.corners.iter().map(|&corner| laid_out(scene, corner)).collect(),
        false => (0..topology.vertex_count()).map(in_space).collect::<Result<_, Error>>()?,
    };

    let mut textures = String::new();
    if let Some(distances) = &findings.distances {
        let heat = Heat::new(scene, distances.from)?;
        for ((point, &level), corner) in points.iter_mut().zip(&heat.levels).zip(scene.point_corners()) {
            heat.colour_at(level).iter().for_each(|&part| _ = write!(point, " {:.3}", f64::from(part) / 255.0));
            // A file gives no distance for the source if that is no vertex of the input.
            let distance = distances.values[topology.vertex(corner) as usize].as_deref().unwrap_or("0");
            _ = writeln!(textures, "vt {distance} 0");
        }
    }

    *text += "o surface\n";
    add_points(text, &points);
    *text += &textures;
    let item =
        |number: u32| if findings.distances.is_some() { format!("{number}/{number}") } else { number.to_string() };
    for face in 0..topology.face_count() {
        let numbers = topology.faces.corners(face).map(|corner| 1 + scene.point_of(corner));
        _ = writeln!(text, "f {}", numbers.map(item).collect::<Vec<_>>().join(" "));
    }
    Ok(points.len())
}

/// Its points are numbered from `first`. Gives how many it has written. On flat faces each segment is a line by itself.
fn add_polyline(text: &mut String, scene: &Scene, polyline: Polyline, first: usize) -> Result<usize, Error> {
    if scene.is_flat {
        let points: Vec<String> =
            scene.segments(polyline).concat().into_iter().map(|end| laid_out(scene, end)).collect();
        add_points(text, &points);
        for start in (first..first + points.len()).step_by(2) {
            _ = writeln!(text, "l {start} {}", start + 1);
        }
        return Ok(points.len());
    }

    let in_space = |(side, along)| Ok(coordinates(scene.findings, side, along)?.join(" "));
    let points: Vec<String> = polyline.stations().into_iter().map(in_space).collect::<Result<_, Error>>()?;
    add_points(text, &points);
    // A closed curve comes back to its first point.
    let count = points.len() + usize::from(polyline.curve().is_some());
    let numbers: Vec<String> = (0..count).map(|station| (first + station % points.len()).to_string()).collect();
    _ = writeln!(text, "l {}", numbers.join(" "));
    Ok(points.len())
}

/// A cell that a spreadsheet will take as text, never as a formula.
pub(super) fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if guard.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_') {
        text.into()
    } else {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    }
}

pub(super) fn csv(findings: &Findings) -> Result<String, Error> {
    match (&Polyline::all(findings)[..], &findings.distances) {
        ([], Some(distances)) => distance_rows(findings, distances),
        (polylines, _) => point_rows(findings, polylines),
    }
}

/// A row for each of the input's vertices. On flat faces a vertex has no one position.
fn distance_rows(findings: &Findings, distances: &Distances) -> Result<String, Error> {
    let surface = &findings.surface;
    let mut text = String::from("vertex,x,y,z,distance\n");
    for input in input_vertices(surface) {
        let position = match surface.geometry {
            Geometry::Space(_) => coordinates(findings, surface.topology.first_corner(input.vertex), 0.0)?.join(","),
            Geometry::Flat(_) => ",,".into(),
        };
        let distance = distances.values[input.vertex as usize].as_deref().unwrap_or_default();
        _ = writeln!(text, "{},{position},{distance}", text_cell(&surface.origin.names.of(input.number)));
    }
    Ok(text)
}

/// A row for each point at which a curve or path meets a vertex or an edge. A curve's first is repeated, to close it.
fn point_rows(findings: &Findings, polylines: &[Polyline]) -> Result<String, Error> {
    let (surface, topology) = (&findings.surface, &findings.surface.topology);
    let heading = polylines.first().map_or("curve", |polyline| polyline.kind());
    let mut text = format!("{heading},point,kind,x,y,z,face,edge_from,edge_to,parameter\n");
    for (index, polyline) in polylines.iter().enumerate() {
        let kinds = polyline
            .legs()
            .iter()
            .flat_map(|leg| std::iter::once("vertex").chain(leg.crossings.iter().map(|_| "edge")));
        let rows: Vec<_> = polyline.stations().into_iter().zip(kinds.chain(["vertex"])).collect();
        let closing = rows.first().filter(|_| polyline.curve().is_some());
        for (point, &((side, along), kind)) in rows.iter().chain(closing).enumerate() {
            let mut position = coordinates(findings, side, along)?;
            position.resize(3, String::new());
            let [from, to] =
                [side, topology.next(side)].map(|corner| text_cell(&surface.label(topology.vertex(corner))));
            let face = surface.origin.faces[topology.face(side) as usize];
            _ = writeln!(text, "{index},{point},{kind},{},{face},{from},{to},{along}", position.join(","));
        }
    }
    Ok(text)
}
