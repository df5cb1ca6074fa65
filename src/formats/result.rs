//! The result file, `qgc-curves/1`. It stands alone and is exact; reading one verifies it.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) use super::numbers::read_numbers;
use crate::real::{Decimal, Error, Listing, Real};
use crate::surface::curve::{Curve, LENGTH_DIGITS, Leg, Method};
use crate::surface::flat::{self, Side};
use crate::surface::mesh::{self, Trust};
use crate::surface::topology::sides_of;
use crate::surface::verify::verify;
use crate::surface::{Geometry, Names, Origin, Surface};
use crate::syntax::diagnostic::Diagnostic;

const FORMAT: &str = "qgc-curves/1";

/// Curves on one surface, with what is known about them.
pub(crate) struct Findings {
    /// What the surface was called.
    pub source: String,
    pub surface: Rc<Surface>,
    pub curves: Vec<Rc<Curve>>,
    /// If the curves stand for their classes under the surface's symmetries, the size of each class.
    pub class_sizes: Option<Vec<u64>>,
    /// If the shortest curve was asked for, whether the search got as far as proving it.
    pub proved_shortest: Option<bool>,
}

impl Findings {
    pub fn new(source: impl Into<String>, surface: Rc<Surface>, curves: Vec<Rc<Curve>>) -> Findings {
        Findings { source: source.into(), surface, curves, class_sizes: None, proved_shortest: None }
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
    input_vertices: Vec<u32>,
    #[serde(deserialize_with = "if_readable")]
    input_faces: Vec<u32>,
    #[serde(deserialize_with = "if_readable", skip_serializing_if = "Vec::is_empty")]
    input_names: Vec<String>,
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
    proved_shortest: Option<bool>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    class_size: Option<u64>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    method: Option<Method>,
    legs: Vec<LegRecord>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    points: Option<Vec<[f64; 3]>>,
}

#[derive(Serialize, Deserialize)]
struct LegRecord {
    start: Side,
    crossings: Vec<Side>,
    end: Side,
    #[serde(skip_deserializing)]
    vertex: u32,
    #[serde(skip_deserializing)]
    angles: [f64; 2],
    #[serde(skip_deserializing)]
    parameters: Vec<f64>,
}

/// The document on one line, or laid out with each key of the surface and of a curve on a line of its own.
pub(crate) fn write(findings: &Findings, on_one_line: bool) -> Result<String, Error> {
    let (surface, topology) = (&findings.surface, &findings.surface.topology);
    let mut curves = Vec::new();
    for (index, curve) in findings.curves.iter().enumerate() {
        let legs =
            curve.legs.iter().zip(&curve.measured).zip(&curve.angles).map(|((leg, measured), angles)| LegRecord {
                start: topology.place(leg.start),
                crossings: leg.crossings.iter().map(|&side| topology.place(side)).collect(),
                end: topology.place(leg.end),
                vertex: topology.vertex(leg.start),
                angles: angles.map(|degrees| (degrees * 1e10).round() / 1e10),
                parameters: measured.parameters.iter().map(|parameter| parameter.mid()).collect(),
            });
        let fits_doubles = |points: &Vec<[f64; 3]>| {
            points.as_flattened().iter().all(|x| x.is_finite()) && points.iter().any(|p| *p != points[0])
        };
        curves.push(CurveRecord {
            length: curve.length_digits(LENGTH_DIGITS)?,
            simple: Some(curve.is_simple),
            proved_shortest: findings.proved_shortest,
            class_size: findings.class_sizes.as_ref().map(|sizes| sizes[index]),
            method: curve.method,
            legs: legs.collect(),
            points: curve.points()?.filter(fits_doubles),
        });
    }
    let document =
        Document { format: FORMAT.into(), source: findings.source.as_str().into(), surface: record(surface), curves };
    Ok(if on_one_line { to_json(&document, 0) } else { to_json(&document, 3) })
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
    let Listing { definitions, values } = Listing::new(surface.coordinates());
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
    SurfaceRecord { definitions, input_vertices: vertices, input_faces: faces, input_names: names.0, ..shape }
}

/// JSON in which the objects down to `depth`, and the lists directly of them, have a line for each member.
pub(crate) fn to_json(value: &impl Serialize, depth: usize) -> String {
    struct Layout {
        limit: usize,
        open: usize,
        /// For each open object, whether it is laid out.
        objects: Vec<bool>,
    }
    impl Layout {
        fn new_line(&self, out: &mut (impl std::io::Write + ?Sized)) -> std::io::Result<()> {
            write!(out, "\n{}", "  ".repeat(self.objects.iter().filter(|laid_out| **laid_out).count()))
        }
    }
    impl serde_json::ser::Formatter for Layout {
        fn begin_array<W: std::io::Write + ?Sized>(&mut self, out: &mut W) -> std::io::Result<()> {
            self.open += 1;
            out.write_all(b"[")
        }
        fn end_array<W: std::io::Write + ?Sized>(&mut self, out: &mut W) -> std::io::Result<()> {
            self.open -= 1;
            out.write_all(b"]")
        }
        fn begin_object<W: std::io::Write + ?Sized>(&mut self, out: &mut W) -> std::io::Result<()> {
            if self.limit > 0 && self.open == self.limit + 1 {
                self.new_line(out)?;
                out.write_all(b"  ")?;
            }
            self.open += 1;
            self.objects.push(self.open <= self.limit);
            out.write_all(b"{")
        }
        fn begin_object_key<W: std::io::Write + ?Sized>(&mut self, out: &mut W, first: bool) -> std::io::Result<()> {
            out.write_all(if first { b"" } else { b"," })?;
            if self.objects.last() == Some(&true) { self.new_line(out) } else { Ok(()) }
        }
        fn begin_object_value<W: std::io::Write + ?Sized>(&mut self, out: &mut W) -> std::io::Result<()> {
            out.write_all(if self.objects.last() == Some(&true) { b": " } else { b":" })
        }
        fn end_object<W: std::io::Write + ?Sized>(&mut self, out: &mut W) -> std::io::Result<()> {
            self.open -= 1;
            if self.objects.pop() == Some(true) {
                self.new_line(out)?;
            }
            out.write_all(b"}")
        }
    }
    let mut bytes = Vec::new();
    let layout = Layout { limit: depth, open: 0, objects: Vec::new() };
    value
        .serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, layout))
        .expect("these records have only string keys");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// Reads each document in `bytes`, rebuilds its surface and verifies each curve, with its stated length and simplicity.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<Findings>, Diagnostic> {
    #[derive(Deserialize)]
    struct Header {
        #[serde(default)]
        format: Value,
    }
    let text = super::text::decode(bytes);
    let malformed = |error: serde_json::Error| Diagnostic::error(format!("this is not a {FORMAT} document: {error}"));
    for header in serde_json::Deserializer::from_str(&text).into_iter::<Header>() {
        let format = header.map_err(malformed)?.format;
        if format != FORMAT {
            return Err(Diagnostic::error(format!("the format is {format}, but this qgc reads \"{FORMAT}\"")));
        }
    }
    let documents = serde_json::Deserializer::from_str(&text).into_iter();
    let all = documents.map(|document| rebuild(document.map_err(malformed)?)).collect::<Result<Vec<_>, _>>()?;
    if all.is_empty() { Err(Diagnostic::error("the file is empty")) } else { Ok(all) }
}

fn rebuild(document: Document) -> Result<Findings, Diagnostic> {
    let surface = Rc::new(rebuild_surface(document.surface).map_err(|error| error.within("the surface"))?);
    let each = |(index, record)| {
        rebuild_curve(&surface, record).map(Rc::new).map_err(|error| error.within(format!("curve {index}")))
    };
    Ok(Findings {
        source: document.source.as_str().unwrap_or_default().into(),
        curves: document.curves.iter().enumerate().map(each).collect::<Result<_, _>>()?,
        class_sizes: document.curves.iter().map(|curve| curve.class_size).collect(),
        proved_shortest: document.curves.first().and_then(|curve| curve.proved_shortest),
        surface,
    })
}

fn rebuild_surface(record: SurfaceRecord) -> Result<Surface, Diagnostic> {
    let is_flat = !record.polygons.is_empty();
    let texts: Vec<&str> = match is_flat {
        true => record.polygons.iter().flatten().flatten().map(String::as_str).collect(),
        false => record.vertices.as_flattened().iter().map(String::as_str).collect(),
    };
    let numbers = read_numbers(&record.definitions, &texts)?;
    let mut surface = if is_flat {
        let mut points = numbers.as_chunks().0.iter().cloned();
        let polygons: Vec<Vec<_>> =
            record.polygons.iter().map(|polygon| points.by_ref().take(polygon.len()).collect()).collect();
        flat::glue(&polygons, &record.glue, Default::default(), Trust::Result)?
    } else {
        let options = mesh::Options { trust: Trust::Result, ..Default::default() };
        mesh::mesh(numbers.as_chunks().0, record.faces.into_iter().collect(), options, &mut Vec::new())?
    };
    let listed_as = |vertex: u32| {
        let [face, corner] = surface.topology.place(surface.topology.first_corner(vertex));
        if is_flat {
            record.polygon_vertices.get(face as usize)?.get(corner as usize)
        } else {
            surface.origin.vertices.get(vertex as usize)
        }
    };
    let input_number = |vertex| record.input_vertices.get(*listed_as(vertex)? as usize).copied();
    if let Some(vertices) = (0..surface.topology.vertex_count()).map(input_number).collect()
        && record.input_faces.len() == surface.origin.faces.len()
    {
        surface.origin =
            Origin { vertices, faces: record.input_faces, welded: Vec::new(), names: Names(record.input_names) }.into();
    }
    Ok(surface)
}

fn rebuild_curve(surface: &Rc<Surface>, record: &CurveRecord) -> Result<Curve, Diagnostic> {
    let mut legs = Vec::new();
    for (index, leg) in record.legs.iter().enumerate() {
        let corner = |&place: &Side| {
            let missing = || {
                Diagnostic::error(format!("leg {index} names {place:?}, but the surface has no such face and corner"))
            };
            surface.topology.corner_at(place).ok_or_else(missing)
        };
        legs.push(Leg {
            start: corner(&leg.start)?,
            crossings: leg.crossings.iter().map(corner).collect::<Result<_, _>>()?,
            end: corner(&leg.end)?,
        });
    }
    let mut curve = verify(surface, legs)?;
    curve.method = record.method;
    let stated: Decimal = record.length.parse().map_err(|fault| Diagnostic::error(format!("its length {fault}")))?;
    let actual = curve.length_digits(LENGTH_DIGITS)?;
    let is_within_last_place = || -> Result<bool, Error> {
        let miss: Real = curve.length() - stated.to_real();
        Ok(miss.compare(&stated.last_place())?.is_lt() && miss.compare(&-stated.last_place())?.is_gt())
    };
    if actual != record.length && !is_within_last_place()? {
        return Err(Diagnostic::error(format!(
            "its length is {actual}, not the stated {}",
            super::soup::quoted(&record.length)
        )));
    }
    match record.simple {
        Some(true) if !curve.is_simple => {
            Err(Diagnostic::error("it is stated to be simple, but it visits a point twice"))
        }
        Some(false) if curve.is_simple => Err(Diagnostic::error("it is stated not to be simple, but it is")),
        _ => Ok(curve),
    }
}
