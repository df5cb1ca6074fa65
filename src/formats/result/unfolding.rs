//! An unfolding in a result. Reading computes it again, and requires that the file agrees.

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::checks::corner_at;
use crate::formats::numbers::read_numbers;
use crate::real::{Error, Limit, Listing, Real, impatiently};
use crate::search::unfolding::{Cut, FacePoint, LocusNode, Sketch, Unfolding};
use crate::surface::curve::LENGTH_DIGITS;
use crate::surface::flat::Side;
use crate::surface::{ADDED, Geometry, Surface};
use crate::syntax::diagnostic::Diagnostic;

/// Short forms are looked for among at most so many numbers.
const MAX_SHORT_FORMS: usize = 200;
/// The exact forms are written while the shortest paths to the curved vertices have at most so many segments in all.
const MAX_EXACT_SEGMENTS: usize = 5_000;
/// How far a double may be out, as a part of the longest edge or of its own size.
const PLOTTING_ERROR: f64 = 1e-6;

type Spot = [f64; 2];

#[derive(Serialize, Deserialize)]
pub(super) struct UnfoldingRecord {
    kind: Cut,
    /// One of the source's corners.
    from: Side,
    area: String,
    /// What the doubles are multiples of, if they cannot hold the surface's own lengths.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unit: Option<String>,
    outline_vertices: Vec<Option<u32>>,
    outline_nodes: Vec<Option<usize>>,
    glue: Vec<[usize; 2]>,
    nodes: Vec<NodeRecord>,
    arcs: Vec<ArcRecord>,
    creases: Vec<CreaseRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    exact: Option<ExactRecord>,
}

#[derive(Serialize, Deserialize)]
struct NodeRecord {
    vertex: Option<u32>,
    paths: usize,
    distance: f64,
    farthest: bool,
    point: Option<Vec<f64>>,
    face: Option<u32>,
}

#[derive(Serialize, Deserialize)]
struct ArcRecord {
    nodes: [usize; 2],
    ends: [Spot; 2],
    faces: Vec<u32>,
    segments: Vec<[Vec<f64>; 2]>,
}

#[derive(Serialize, Deserialize)]
struct CreaseRecord {
    side: Side,
    ends: [Spot; 2],
}

#[derive(Serialize, Deserialize)]
struct ExactRecord {
    #[serde(rename = "let", default, skip_serializing_if = "Vec::is_empty")]
    definitions: Vec<(String, String)>,
    area: String,
    outline: Vec<[String; 2]>,
    arcs: Vec<[[String; 2]; 2]>,
}

/// A sketch's figures in the surface's own units, or in those of its longest edge where doubles cannot hold them.
pub(crate) struct Figures {
    pub scale: f64,
    pub is_in_own_units: bool,
    dimensions: usize,
    corners: Vec<[f64; 3]>,
}

impl Figures {
    pub fn of(unfolding: &Unfolding) -> Result<Figures, Error> {
        let surface = unfolding.surface();
        let scale = unfolding.unit().to_f64()?;
        let is_in_own_units = (1e-150..1e150).contains(&scale);
        let double = |x: &Real| if is_in_own_units { x.to_f64() } else { (x / unfolding.unit()).to_f64() };
        let doubles = surface.coordinates().iter().map(double).collect::<Result<Vec<f64>, _>>()?;
        let (dimensions, corners) = match surface.geometry {
            Geometry::Flat(_) => {
                let (points, _) = doubles.as_chunks();
                (2, points.iter().map(|&[x, y]| [x, y, 0.0]).collect())
            }
            Geometry::Space(_) => {
                let (points, _) = doubles.as_chunks();
                (3, surface.topology.faces.vertices.iter().map(|&vertex| points[vertex as usize]).collect())
            }
        };
        Ok(Figures { scale: if is_in_own_units { scale } else { 1.0 }, is_in_own_units, dimensions, corners })
    }

    pub fn in_net(&self, spot: Spot) -> Spot {
        spot.map(|x| x * self.scale)
    }

    /// In space, or in its polygon's plane.
    pub fn on_face(&self, point: FacePoint) -> Vec<f64> {
        point.among(|corner| self.corners[corner as usize])[..self.dimensions].to_vec()
    }
}

/// The outline in doubles, and all the rest.
pub(super) fn records(unfolding: &Unfolding) -> Result<(Vec<Spot>, UnfoldingRecord), Error> {
    let (outline, record) = without_exact_forms(unfolding)?;
    let exact = has_exact_forms(unfolding).then(|| exact_record(unfolding)).transpose()?;
    Ok((outline, UnfoldingRecord { exact, ..record }))
}

/// Whether a result spells out the net's coordinates. It determines them in any case.
pub(crate) fn has_exact_forms(unfolding: &Unfolding) -> bool {
    unfolding.segments() <= MAX_EXACT_SEGMENTS
}

fn without_exact_forms(unfolding: &Unfolding) -> Result<(Vec<Spot>, UnfoldingRecord), Error> {
    let surface = unfolding.surface();
    let sketch = unfolding.sketch()?;
    let figures = Figures::of(unfolding)?;
    let topology = &surface.topology;
    let input_number =
        |vertex: Option<u32>| Some(surface.origin.vertices[vertex? as usize]).filter(|&number| number != ADDED);
    let face = |point: FacePoint| topology.face(point.corners[0]);

    let nodes = unfolding.nodes().into_iter().zip(&sketch.nodes).enumerate().map(
        |(index, (LocusNode { vertex, paths }, node))| NodeRecord {
            vertex: input_number(vertex),
            paths,
            distance: node.distance * figures.scale,
            farthest: unfolding.is_farthest(index),
            point: node.on_face.map(|point| figures.on_face(point)),
            face: node.on_face.map(face),
        },
    );
    let arcs = unfolding.arcs().zip(&sketch.arcs).map(|(nodes, arc)| ArcRecord {
        nodes,
        ends: arc.in_net.map(|end| figures.in_net(end)),
        faces: arc.on_faces.iter().map(|piece| face(piece[0])).collect(),
        segments: arc.on_faces.iter().map(|piece| piece.map(|end| figures.on_face(end))).collect(),
    });
    let creases = sketch.creases.iter().map(|crease| CreaseRecord {
        side: topology.place(crease.side),
        ends: crease.ends.map(|end| figures.in_net(end)),
    });

    let record = UnfoldingRecord {
        kind: unfolding.cut,
        from: topology.place(topology.first_corner(unfolding.source())),
        area: unfolding.area().significant(LENGTH_DIGITS)?,
        unit: (!figures.is_in_own_units).then(|| unfolding.unit().significant(LENGTH_DIGITS)).transpose()?,
        outline_vertices: unfolding.outline_vertices().into_iter().map(input_number).collect(),
        outline_nodes: unfolding.outline_nodes().collect(),
        glue: unfolding.gluing(),
        nodes: nodes.collect(),
        arcs: arcs.collect(),
        creases: creases.collect(),
        exact: None,
    };
    Ok((sketch.outline.iter().map(|&spot| figures.in_net(spot)).collect(), record))
}

fn exact_record(unfolding: &Unfolding) -> Result<ExactRecord, Error> {
    let area = unfolding.area();
    let outline = unfolding.exact_outline()?;
    let arcs = unfolding.exact_arcs()?;
    let numbers: Vec<&Real> =
        [&area].into_iter().chain(outline.as_flattened()).chain(arcs.as_flattened().as_flattened()).collect();
    let (definitions, values) = match short_forms(&numbers)? {
        Some(values) => (Vec::new(), values),
        None => {
            let listing = Listing::new(numbers);
            (listing.definitions, listing.values)
        }
    };

    let mut values = values.into_iter();
    let mut next = || values.next().unwrap_or_default();
    Ok(ExactRecord {
        definitions,
        area: next(),
        outline: outline.iter().map(|_| [next(), next()]).collect(),
        arcs: arcs.iter().map(|_| [[next(), next()], [next(), next()]]).collect(),
    })
}

/// A short form of each number, if they are few and each has one that is soon found.
fn short_forms(numbers: &[&Real]) -> Result<Option<Vec<String>>, Error> {
    if numbers.len() > MAX_SHORT_FORMS {
        return Ok(None);
    }
    let form = |x: &&Real| match impatiently(|| x.exact_form()) {
        Err(Error::Undecided(Limit::Precision)) => Ok(None),
        form => form,
    };
    numbers.iter().map(form).collect()
}

pub(super) fn rebuild(
    surface: &Rc<Surface>,
    outline: Option<Vec<Spot>>,
    mut record: UnfoldingRecord,
) -> Result<Unfolding, Diagnostic> {
    let source = surface.topology.vertex(corner_at(surface, &record.from)?);
    let unfolding = Unfolding::new(surface, source, record.kind)?;
    let (actual_outline, actual) = without_exact_forms(&unfolding)?;
    let exact = record.exact.take();
    let figures = Figures::of(&unfolding)?;

    let differs = |key: &str| Diagnostic::error(format!("its `{key}` is not that of the {}", unfolding.cut.name()));
    if !agree(&json(&outline), &json(&actual_outline), figures.scale) {
        return Err(differs("outline"));
    }

    let (stated, mut actual) = (json(&record), json(&actual));
    // Any of the corners at the source may name it.
    actual["from"] = stated["from"].clone();
    let mut keys = actual.as_object().into_iter().flatten();
    if let Some((key, _)) = keys.find(|(key, each)| !agree(&stated[key], each, figures.scale)) {
        return Err(differs(key));
    }

    if let Some(exact) = exact
        && !spells(&exact, unfolding.sketch()?, unfolding.unit(), &record.area)?
    {
        return Err(differs("exact"));
    }
    Ok(unfolding)
}

/// Whether exact forms have the values of a sketch, but for a plotting error, and the digits of the area.
fn spells(exact: &ExactRecord, sketch: &Sketch, unit: &Real, area: &str) -> Result<bool, Diagnostic> {
    let coordinates = exact.outline.as_flattened().iter().chain(exact.arcs.as_flattened().as_flattened());
    let texts: Vec<&str> = [&exact.area].into_iter().chain(coordinates).map(String::as_str).collect();
    let numbers = read_numbers(&exact.definitions, &texts)?;
    let in_units = |x: &Real| Ok((x / unit).tight_enclosure()?.mid());
    let stated = numbers[1..].iter().map(in_units).collect::<Result<Vec<f64>, Error>>()?;
    let actual: Vec<f64> =
        sketch.outline.iter().copied().chain(sketch.arcs.iter().flat_map(|arc| arc.in_net)).flatten().collect();
    Ok(exact.outline.len() == sketch.outline.len()
        && agree(&json(&stated), &json(&actual), 1.0)
        && numbers[0].significant(LENGTH_DIGITS)? == area)
}

fn json(record: &impl Serialize) -> Value {
    serde_json::to_value(record).unwrap_or_default()
}

/// Whether two values are the same, but for a plotting error in their doubles.
fn agree(stated: &Value, actual: &Value, scale: f64) -> bool {
    match (stated, actual) {
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b, scale)),
        (Value::Object(_), Value::Object(all)) => all.iter().all(|(key, each)| agree(&stated[key], each, scale)),
        _ if actual.is_f64() => stated
            .as_f64()
            .zip(actual.as_f64())
            .is_some_and(|(a, b)| (a - b).abs() <= PLOTTING_ERROR * scale.max(b.abs())),
        _ => stated == actual,
    }
}
