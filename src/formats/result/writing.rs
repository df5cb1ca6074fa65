//! Findings as a document.

use rustc_hash::FxHashSet;

use super::document::{CurveRecord, Document, FORMATS, QueryRecord, SurfaceRecord};
use super::findings::Findings;
use super::layout::to_json;
use super::legs::{fits_doubles, leg_records};
use super::paths::{self, PathRecord};
use super::unfolding;
use crate::real::{Error, Listing};
use crate::search::Query;
use crate::surface::curve::LENGTH_DIGITS;
use crate::surface::topology::sides_of;
use crate::surface::{ADDED, Geometry, Origin, Surface};

/// The document on one line, or laid out with each key of the surface and of a curve on a line of its own.
pub(crate) fn write(findings: &Findings, on_one_line: bool) -> Result<String, Error> {
    let surface = &findings.surface;
    let topology = &surface.topology;
    let mut curves = Vec::new();
    for (curve, claims) in findings.curves.iter().zip(&findings.claims) {
        curves.push(CurveRecord {
            length: curve.length_digits(LENGTH_DIGITS)?,
            simple: Some(curve.is_simple),
            width: curve.width.as_ref().map(|width| width.significant(LENGTH_DIGITS)).transpose()?,
            proved_shortest: claims.proved_shortest,
            class_size: claims.class_size,
            method: curve.method,
            legs: leg_records(topology, &curve.legs, &curve.measured, &curve.angles),
            points: curve.points()?.filter(|points| fits_doubles(points)),
        });
    }

    let corner_of = |vertex| topology.place(topology.first_corner(vertex));
    let among = findings.among.map(|Query { kind, through }| QueryRecord { kind, through: through.map(corner_of) });
    let paths: Vec<PathRecord> = findings.paths.iter().map(paths::path_record).collect::<Result<_, _>>()?;
    let surface_record = surface_record(surface);
    let (outline, unfolding) = findings.unfolding.as_deref().map(unfolding::records).transpose()?.unzip();

    let document = Document {
        format: FORMATS[usize::from(!surface_record.is_in_radicals)].into(),
        source: findings.source.as_str().into(),
        surface: surface_record,
        paths: (curves.is_empty() || !paths.is_empty()).then_some(paths),
        curves,
        among,
        farthest: findings.are_ends_farthest,
        outline,
        unfolding,
        from: findings.distances.as_ref().map(|distances| corner_of(distances.from)),
        distances: findings.distances.as_ref().map(|distances| paths::distance_records(surface, distances)),
    };
    Ok(if on_one_line { to_json(&document, 0) } else { to_json(&document, 3) })
}

fn surface_record(surface: &Surface) -> SurfaceRecord {
    let Surface { topology, origin, .. } = surface;
    // Faces that are lists of vertices cannot tell parallel edges apart. Only cutting up a face can make such edges.
    let has_parallel_edges = || {
        let mut sides = FxHashSet::default();
        origin.faces.windows(2).any(|pair| pair[0] == pair[1])
            && !topology.faces.iter().flat_map(sides_of).all(|side| sides.insert(side))
    };
    if matches!(surface.geometry, Geometry::Space(_)) && has_parallel_edges() {
        return surface_record(&surface.to_polygons());
    }

    let Listing { definitions, values, is_in_radicals } = Listing::new(surface.coordinates());
    let mut values = values.into_iter();
    let mut next = || values.next().unwrap_or_default();
    let faces = topology.faces.iter().map(<[u32]>::to_vec).collect();
    let shape = match surface.geometry {
        Geometry::Space(_) => SurfaceRecord {
            vertices: (0..topology.vertex_count()).map(|_| [next(), next(), next()]).collect(),
            faces,
            ..Default::default()
        },
        Geometry::Flat(_) => SurfaceRecord {
            polygons: topology.faces.iter().map(|face| face.iter().map(|_| [next(), next()]).collect()).collect(),
            glue: topology.edges().map(|side| [topology.place(side), topology.place(topology.twin(side))]).collect(),
            polygon_vertices: faces,
            ..Default::default()
        },
    };

    let Origin { vertices, faces, names, .. } = (**origin).clone();
    let input_vertices = vertices.into_iter().map(|number| (number != ADDED).then_some(number)).collect();
    SurfaceRecord { definitions, input_vertices, input_faces: faces, input_names: names.0, is_in_radicals, ..shape }
}
