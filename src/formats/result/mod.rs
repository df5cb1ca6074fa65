//! The result file, `qgc-curves`. It stands alone and is exact; reading one verifies it.

mod layout;
mod paths;
mod reading;
mod solid;
mod unfolding;

use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) use super::numbers::read_numbers;
use crate::real::{Error, Listing};
use crate::search::unfolding::Unfolding;
use crate::search::{Kind, Query};
use crate::surface::curve::{Curve, LENGTH_DIGITS, Leg, Measured, Method};
use crate::surface::flat::Side;
use crate::surface::topology::{Topology, sides_of};
use crate::surface::{ADDED, Geometry, Origin, Surface};
pub(crate) use layout::to_json;
pub(crate) use paths::{ClaimedPath, Distances, input_vertices};
use paths::{DistanceRecord, PathRecord};
pub(crate) use reading::read;
pub(crate) use solid::write_solid;
use unfolding::UnfoldingRecord;
pub(crate) use unfolding::{Figures, has_exact_forms};

/// Version 2 adds `real_root` and `cos_turn` to the numbers. A file has the lower version unless it needs them.
const FORMATS: [&str; 2] = ["qgc-curves/1", "qgc-curves/2"];

/// Curves, paths or distances on one surface, with what is known about them.
#[derive(Clone)]
pub(crate) struct Findings {
    /// What the surface was called.
    pub source: String,
    pub surface: Rc<Surface>,
    pub curves: Vec<Rc<Curve>>,
    /// For each curve, what only a search can show.
    pub claims: Vec<Claims>,
    /// The curves that the search ranged over, if that is known.
    pub among: Option<Query>,
    pub paths: Vec<ClaimedPath>,
    /// The claim that the paths have one start, and end at all the points that are farthest from it.
    pub are_ends_farthest: bool,
    pub distances: Option<Distances>,
    pub unfolding: Option<Rc<Unfolding>>,
    /// Whether the claims were proved in this run. Otherwise they are only what a file says.
    pub are_claims_proved: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Claims {
    /// If the shortest curve was asked for, whether the search got as far as proving it.
    pub proved_shortest: Option<bool>,
    /// If the curve stands for its class under the surface's symmetries, the size of that class.
    pub class_size: Option<u64>,
}

impl Findings {
    /// Curves that all lie on one surface. `surface` is for when there is none.
    pub fn new(source: impl Into<String>, surface: &Rc<Surface>, curves: Vec<Rc<Curve>>) -> Findings {
        let surface = curves.first().map_or(surface, |curve| &curve.surface).clone();
        let claims = vec![Claims::default(); curves.len()];
        Findings {
            source: source.into(),
            surface,
            curves,
            claims,
            among: None,
            paths: Vec::new(),
            are_ends_farthest: false,
            distances: None,
            unfolding: None,
            are_claims_proved: true,
        }
    }

    pub fn has_classes(&self) -> bool {
        self.claims.iter().any(|claims| claims.class_size.is_some())
    }

    /// What is claimed of one curve, in words that say who claims it.
    pub fn claims_in_words(&self, index: usize) -> Vec<String> {
        let Claims { proved_shortest, class_size } = self.claims[index];
        let restriction = self.among.filter(|among| among.kind != Kind::Any || among.through.is_some());
        let among = restriction.map(|among| format!(" of {}", among.describe(&self.surface))).unwrap_or_default();
        let class = class_size.map(|size| match self.are_claims_proved {
            true => format!("class of {size}"),
            false => format!("the file claims a class size of {size}"),
        });
        let shortest = proved_shortest.map(|proved| match (proved, self.are_claims_proved) {
            (false, _) => "not proved shortest".into(),
            (true, true) => format!("proved shortest{among}"),
            (true, false) => format!("the file claims that it is shortest{among}"),
        });
        class.into_iter().chain(shortest).collect()
    }
}

/// Keys that only inform are read as any JSON value, so that another writer's use of the same name does no harm.
#[derive(Serialize, Deserialize)]
struct Document {
    format: String,
    #[serde(default, skip_serializing_if = "Value::is_null")]
    source: Value,
    surface: SurfaceRecord,
    curves: Vec<CurveRecord>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    among: Option<QueryRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    paths: Option<Vec<PathRecord>>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "std::ops::Not::not")]
    farthest: bool,
    /// One of the corners at the vertex that `distances` are measured from.
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    from: Option<Side>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distances: Option<Vec<DistanceRecord>>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    outline: Option<Vec<[f64; 2]>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unfolding: Option<UnfoldingRecord>,
}

#[derive(Serialize, Deserialize)]
struct QueryRecord {
    kind: Kind,
    /// One of the vertex's corners.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    through: Option<Side>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SurfaceRecord {
    #[serde(rename = "let", skip_serializing_if = "Vec::is_empty")]
    definitions: Vec<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    vertices: Vec<[String; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    faces: Vec<Vec<u32>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    polygons: Vec<Vec<[String; 2]>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    glue: Vec<[Side; 2]>,
    #[serde(deserialize_with = "if_readable", skip_serializing_if = "Vec::is_empty")]
    polygon_vertices: Vec<Vec<u32>>,
    #[serde(deserialize_with = "if_readable")]
    input_vertices: Vec<Option<u32>>,
    #[serde(deserialize_with = "if_readable")]
    input_faces: Vec<u32>,
    #[serde(deserialize_with = "if_readable", skip_serializing_if = "Vec::is_empty")]
    input_names: Vec<String>,
    #[serde(skip)]
    is_in_radicals: bool,
}

fn if_readable<'de, D: serde::Deserializer<'de>, T: serde::de::DeserializeOwned + Default>(
    input: D,
) -> Result<T, D::Error> {
    Ok(serde_json::from_value(Value::deserialize(input)?).unwrap_or_default())
}

#[derive(Serialize, Deserialize)]
struct CurveRecord {
    length: String,
    simple: Option<bool>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    width: Option<String>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    proved_shortest: Option<bool>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    class_size: Option<u64>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    method: Option<Method>,
    legs: Vec<LegRecord>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    points: Option<Vec<[f64; 3]>>,
}

#[derive(Serialize, Deserialize)]
struct LegRecord {
    start: Side,
    crossings: Vec<Side>,
    end: Side,
    #[serde(default, deserialize_with = "if_readable")]
    vertex: Option<u32>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    angles: Option<[f64; 2]>,
    #[serde(default, deserialize_with = "if_readable")]
    parameters: Option<Vec<f64>>,
}

/// The document on one line, or laid out with each key of the surface and of a curve on a line of its own.
pub(crate) fn write(findings: &Findings, on_one_line: bool) -> Result<String, Error> {
    let (surface, topology) = (&findings.surface, &findings.surface.topology);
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
    let surface_record = record(surface);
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

/// `angles` are those at the starts of the last legs. The first leg of a path has none.
fn leg_records(topology: &Topology, legs: &[Leg], measured: &[Measured], angles: &[[f64; 2]]) -> Vec<LegRecord> {
    let angles = std::iter::repeat_n(None, legs.len() - angles.len()).chain(angles.iter().map(Some));
    let record = |((leg, measured), angles): ((&Leg, &Measured), Option<&[f64; 2]>)| LegRecord {
        start: topology.place(leg.start),
        crossings: leg.crossings.iter().map(|&side| topology.place(side)).collect(),
        end: topology.place(leg.end),
        vertex: Some(topology.vertex(leg.start)),
        angles: angles.map(|angles| angles.map(|degrees| (degrees * 1e10).round() / 1e10)),
        parameters: Some(measured.parameters.iter().map(|parameter| parameter.mid()).collect()),
    };
    legs.iter().zip(measured).zip(angles).map(record).collect()
}

fn fits_doubles(points: &[[f64; 3]]) -> bool {
    points.as_flattened().iter().all(|x| x.is_finite()) && points.iter().any(|point| *point != points[0])
}

fn record(surface: &Surface) -> SurfaceRecord {
    let (topology, origin) = (&surface.topology, &surface.origin);
    // Faces that are lists of vertices cannot tell parallel edges apart. Only cutting up a face can make such edges.
    let has_parallel_edges = || {
        let mut sides = FxHashSet::default();
        origin.faces.windows(2).any(|pair| pair[0] == pair[1])
            && !topology.faces.iter().flat_map(sides_of).all(|side| sides.insert(side))
    };
    if matches!(surface.geometry, Geometry::Space(_)) && has_parallel_edges() {
        return record(&surface.to_polygons());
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
