//! Reading a result, which checks all that it says that needs no search.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde_json::Value;

use super::checks::{check_digits, check_plotting_data, corner_at, read_legs};
use super::document::{CurveRecord, Document, FORMATS, QueryRecord, SurfaceRecord};
use super::findings::{Claims, Findings};
use super::legs::leg_records;
use super::{paths, unfolding};
use crate::formats::numbers::read_numbers;
use crate::formats::text::decode;
use crate::real::Real;
use crate::search::Query;
use crate::surface::band::Band;
use crate::surface::curve::{Curve, LENGTH_DIGITS};
use crate::surface::flat;
use crate::surface::mesh::{self, Trust};
use crate::surface::verify::verify;
use crate::surface::{ADDED, Names, Origin, Surface};
use crate::syntax::diagnostic::Diagnostic;

/// Reads each document in `bytes`, rebuilds its surface and verifies each curve and path.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<Findings>, Diagnostic> {
    #[derive(Deserialize)]
    struct Header {
        #[serde(default)]
        format: Value,
    }
    let text = decode(bytes);
    let malformed = |error: serde_json::Error| Diagnostic::error(format!("this is not a qgc-curves document: {error}"));

    // The version is checked first, so that a later one is not reported as malformed.
    for header in serde_json::Deserializer::from_str(&text).into_iter::<Header>() {
        let format = header.map_err(malformed)?.format;
        if FORMATS.iter().all(|known| format != *known) {
            let [first, last] = FORMATS;
            return Err(Diagnostic::error(format!(
                "the format is {format}, but this qgc reads \"{first}\" and \"{last}\""
            )));
        }
    }

    let documents = serde_json::Deserializer::from_str(&text).into_iter();
    let all = documents.map(|document| rebuild(document.map_err(malformed)?)).collect::<Result<Vec<_>, _>>()?;
    if all.is_empty() { Err(Diagnostic::error("the file is empty")) } else { Ok(all) }
}

fn rebuild(mut document: Document) -> Result<Findings, Diagnostic> {
    let (mut surface, listed) =
        rebuild_surface(std::mem::take(&mut document.surface)).map_err(|error| error.within("the surface"))?;
    if let Some(records) = &document.distances {
        surface.origin = Origin { welded: paths::welded(records), ..Origin::clone(&surface.origin) }.into();
    }
    let surface = Rc::new(surface);
    let among = document.among.map(|record| rebuild_query(&surface, record)).transpose()?;

    let mut curves = Vec::new();
    for (index, record) in document.curves.iter().enumerate() {
        let curve = checked_curve(&surface, record, &listed, among);
        curves.push(Rc::new(curve.map_err(|error| error.within(format!("curve {index}")))?));
    }

    let path = |(index, record)| {
        paths::rebuild_path(&surface, record, &listed).map_err(|error| error.within(format!("path {index}")))
    };
    let paths = document.paths.iter().flatten().enumerate().map(path).collect::<Result<_, _>>()?;
    let distances = document.distances.map(|records| paths::rebuild_distances(&surface, document.from, records));
    let unfolding = document.unfolding.map(|record| unfolding::rebuild(&surface, document.outline, record));

    let claims =
        |record: &CurveRecord| Claims { proved_shortest: record.proved_shortest, class_size: record.class_size };
    Ok(Findings {
        claims: document.curves.iter().map(claims).collect(),
        among,
        paths,
        distances: distances.transpose().map_err(|error| error.within("the distances"))?,
        are_ends_farthest: document.farthest,
        unfolding: unfolding.transpose().map_err(|error| error.within("the unfolding"))?.map(Rc::new),
        are_claims_proved: false,
        ..Findings::new(document.source.as_str().unwrap_or_default(), &surface, curves)
    })
}

fn rebuild_query(surface: &Surface, QueryRecord { kind, through }: QueryRecord) -> Result<Query, Diagnostic> {
    let corner =
        through.map(|place| corner_at(surface, &place)).transpose().map_err(|error| error.within("`among`"))?;
    Ok(Query { kind, through: corner.map(|corner| surface.topology.vertex(corner)) })
}

/// The surface, and the number under which the file lists each of its vertices, if it lists them.
fn rebuild_surface(record: SurfaceRecord) -> Result<(Surface, Vec<u32>), Diagnostic> {
    let is_flat = !record.polygons.is_empty();
    let texts: Vec<&str> = match is_flat {
        true => record.polygons.iter().flatten().flatten().map(String::as_str).collect(),
        false => record.vertices.as_flattened().iter().map(String::as_str).collect(),
    };
    let numbers = read_numbers(&record.definitions, &texts)?;
    let mut surface = if is_flat {
        let (points, _) = numbers.as_chunks();
        let mut points = points.iter().cloned();
        let polygons: Vec<Vec<_>> =
            record.polygons.iter().map(|polygon| points.by_ref().take(polygon.len()).collect()).collect();
        flat::glue(&polygons, &record.glue, Default::default(), Trust::Result)?
    } else {
        let (points, _) = numbers.as_chunks();
        let options = mesh::Options { trust: Trust::Result, ..Default::default() };
        mesh::mesh(points, record.faces.into_iter().collect(), options, &mut Vec::new())?
    };

    let listed_as = |vertex: u32| {
        let [face, corner] = surface.topology.place(surface.topology.first_corner(vertex));
        if is_flat {
            record.polygon_vertices.get(face as usize)?.get(corner as usize)
        } else {
            surface.origin.vertices.get(vertex as usize)
        }
    };
    let listed: Option<Vec<u32>> =
        (0..surface.topology.vertex_count()).map(|vertex| listed_as(vertex).copied()).collect();
    let listed = listed.unwrap_or_default();

    // The numbers of the first input are used only if the file has them all.
    let input_number = |&number: &u32| Some(record.input_vertices.get(number as usize)?.unwrap_or(ADDED));
    if let Some(vertices) = listed.iter().map(input_number).collect::<Option<Vec<u32>>>()
        && !vertices.is_empty()
        && record.input_faces.len() == surface.origin.faces.len()
    {
        let mut seen = FxHashSet::default();
        // Glued polygons may give one name to corners that do not meet.
        if let Some(number) = vertices.iter().find(|&&number| !is_flat && number != ADDED && !seen.insert(number)) {
            return Err(Diagnostic::error(format!("`input_vertices` gives the number {number} to two vertices")));
        }
        surface.origin =
            Origin { vertices, faces: record.input_faces, names: Names(record.input_names), ..Origin::default() }
                .into();
    }
    Ok((surface, listed))
}

/// A curve that is verified, is as the file plots it, and is of the kind that the file says was searched for.
fn checked_curve(
    surface: &Rc<Surface>,
    record: &CurveRecord,
    listed: &[u32],
    among: Option<Query>,
) -> Result<Curve, Diagnostic> {
    let curve = rebuild_curve(surface, record)?;
    let actual = leg_records(&surface.topology, &curve.legs, &curve.measured, &curve.angles);
    check_plotting_data(&record.legs, &actual, listed, record.points.as_deref(), || curve.points())?;
    if let Some(among) = among
        && !among.admits(&curve)?
    {
        return Err(Diagnostic::error(format!("it is stated to be among {}, but it is not", among.describe(surface))));
    }
    Ok(curve)
}

fn rebuild_curve(surface: &Rc<Surface>, record: &CurveRecord) -> Result<Curve, Diagnostic> {
    let mut curve = verify(surface, read_legs(surface, &record.legs)?)?;
    curve.method = record.method;
    check_digits("length", &record.length, &curve.length_digits(LENGTH_DIGITS)?, || curve.length().clone())?;
    match record.simple {
        Some(true) if !curve.is_simple => {
            return Err(Diagnostic::error("it is stated to be simple, but it visits a point twice"));
        }
        Some(false) if curve.is_simple => return Err(Diagnostic::error("it is stated not to be simple, but it is")),
        _ => {}
    }
    if let Some(stated) = &record.width {
        let width = width_as_middle(&curve)?;
        check_digits("width", stated, &width.significant(LENGTH_DIGITS)?, || width.clone())?;
        curve.width = Some(width);
    }
    Ok(curve)
}

fn width_as_middle(curve: &Curve) -> Result<Real, Diagnostic> {
    let band =
        Band::round(curve)?.ok_or_else(|| Diagnostic::error("it has a `width`, but it meets a curved vertex"))?;
    let [left, right] = &band.clearances;
    // A band that fills a torus has the curve for both its rims, and any of its geodesics for a middle.
    if right.sign()?.is_ne() && left.compare(right)?.is_ne() {
        return Err(Diagnostic::error("it has a `width`, but it is not the middle of its band"));
    }
    Ok(band.width())
}
