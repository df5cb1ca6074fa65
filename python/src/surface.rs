//! A handle to a `Polyhedron`, and the questions that it can be asked.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use qgc::{Among, Place, Polyhedron, Reading, Simplicity, Wedges, bindings};

use crate::findings::Findings;
use crate::number::{Scalar, to_point};
use crate::raising::Fault;
use crate::worker::{Handle, Timeout, Worker};

#[pyclass(frozen, module = "qgc._native")]
pub struct Surface(Handle<Polyhedron>);

/// The keywords that say how to read a source.
#[derive(FromPyObject)]
struct Keywords {
    hull: bool,
    weld: Option<Scalar>,
    part: Option<u32>,
    name: Option<String>,
}

impl Keywords {
    fn reading(self) -> Reading {
        let reading = if self.hull { Reading::default().hull() } else { Reading::default() };
        let reading = self.weld.iter().map(Scalar::to_real).fold(reading, Reading::weld);
        let reading = self.part.into_iter().fold(reading, Reading::part);
        self.name.into_iter().fold(reading, Reading::name)
    }
}

/// A vertex's name or number as text, or a point.
#[derive(FromPyObject)]
enum End {
    Vertex(String),
    Point([Scalar; 3]),
}

impl End {
    fn place(&self) -> Place {
        match self {
            End::Vertex(label) => label.as_str().into(),
            End::Point(point) => to_point(point).into(),
        }
    }
}

/// What `Surface.counts` gives.
#[derive(IntoPyObject)]
struct Counts {
    vertices: usize,
    edges: usize,
    faces: usize,
    genus: usize,
}

/// A `bindings::Numbering` as a dict, which can be pickled.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Numbering {
    listed: u32,
    welded: Vec<(u32, u32)>,
}

type Mesh = (Vec<[f64; 3]>, Vec<Vec<usize>>);

impl Surface {
    fn answer(
        &self,
        py: Python,
        timeout: Timeout,
        question: impl FnOnce(&Polyhedron) -> Result<qgc::Findings, qgc::Failure> + Send + 'static,
    ) -> PyResult<Findings> {
        self.0.compute(py, timeout, |polyhedron| Ok(question(polyhedron)?)).map(Findings)
    }
}

#[pymethods]
impl Surface {
    #[new]
    fn new(
        py: Python,
        points: Vec<[Scalar; 3]>,
        faces: Vec<Vec<usize>>,
        keywords: Keywords,
        timeout: Timeout,
    ) -> PyResult<Surface> {
        let built = Worker::own()?.compute(py, timeout, move |_| {
            let points: Vec<_> = points.iter().map(to_point).collect();
            Ok(keywords.reading().build(&points, &faces)?)
        });
        built.map(Surface)
    }

    #[staticmethod]
    fn load(py: Python, source: PathBuf, keywords: Keywords, timeout: Timeout) -> PyResult<Surface> {
        Worker::own()?.compute(py, timeout, move |_| Ok(keywords.reading().load(source)?)).map(Surface)
    }

    #[staticmethod]
    fn restore(findings: &Findings, numbering: Numbering) -> PyResult<Surface> {
        let numbering = bindings::Numbering { listed: numbering.listed, welded: numbering.welded };
        findings.0.map(|findings| numbering.restore(findings)).map(Surface)
    }

    fn numbering(&self, py: Python) -> PyResult<Numbering> {
        let bindings::Numbering { listed, welded } = self.0.ask(py, None, |own| Ok(bindings::Numbering::of(own)))?;
        Ok(Numbering { listed, welded })
    }

    fn notes(&self, py: Python) -> PyResult<Vec<String>> {
        self.0.ask(py, None, |polyhedron| Ok(polyhedron.notes().to_vec()))
    }

    fn counts(&self, py: Python) -> PyResult<Counts> {
        self.0.ask(py, None, |polyhedron| {
            Ok(Counts {
                vertices: polyhedron.vertex_count(),
                edges: polyhedron.edge_count(),
                faces: polyhedron.face_count(),
                genus: polyhedron.genus(),
            })
        })
    }

    fn describe(&self, py: Python) -> PyResult<String> {
        self.0.ask(py, None, |polyhedron| Ok(format!("{polyhedron:?}")))
    }

    fn is_convex(&self, py: Python, timeout: Timeout) -> PyResult<bool> {
        self.0.ask(py, timeout, |polyhedron| Ok(polyhedron.is_convex()?))
    }

    fn mesh(&self, py: Python, timeout: Timeout) -> PyResult<Option<Mesh>> {
        self.0.ask(py, timeout, |polyhedron| {
            let Some(points) = polyhedron.points() else { return Ok(None) };
            let rounded = points.iter().map(|[x, y, z]| Ok([x.to_f64()?, y.to_f64()?, z.to_f64()?]));
            Ok(Some((rounded.collect::<Result<_, Fault>>()?, polyhedron.faces())))
        })
    }

    fn alone(&self) -> PyResult<Findings> {
        self.0.map(|polyhedron| polyhedron.into()).map(Findings)
    }

    fn find(&self, py: Python, search: &Search, threads: Option<usize>, timeout: Timeout) -> PyResult<Findings> {
        let search = search.0.clone();
        self.answer(py, timeout, move |polyhedron| match threads {
            Some(threads) => polyhedron.with_threads(threads).find(search()),
            None => polyhedron.find(search()),
        })
    }

    fn shortest_path(&self, py: Python, start: End, end: End, timeout: Timeout) -> PyResult<Findings> {
        self.answer(py, timeout, move |polyhedron| polyhedron.shortest_path(start.place(), end.place()))
    }

    fn shortest_paths(&self, py: Python, start: End, end: End, timeout: Timeout) -> PyResult<Findings> {
        self.answer(py, timeout, move |polyhedron| polyhedron.shortest_paths(start.place(), end.place()))
    }

    fn farthest(&self, py: Python, start: End, timeout: Timeout) -> PyResult<Findings> {
        self.answer(py, timeout, move |polyhedron| polyhedron.farthest(start.place()))
    }

    fn distances(&self, py: Python, start: End, timeout: Timeout) -> PyResult<Findings> {
        self.answer(py, timeout, move |polyhedron| polyhedron.distances(start.place()))
    }
}

/// Builds a search on the worker that will run it, since a search holds Reals.
#[pyclass(frozen, module = "qgc._native")]
pub struct Search(Arc<dyn Fn() -> qgc::Search + Send + Sync>);

/// The keywords that restrict a search.
#[derive(FromPyObject)]
struct Restriction {
    simple: bool,
    weakly_simple: bool,
    through: Option<String>,
}

impl Restriction {
    fn among(&self) -> Among {
        let simplicity = match self {
            Restriction { simple: true, .. } => Simplicity::Simple,
            Restriction { weakly_simple: true, .. } => Simplicity::WeaklySimple,
            _ => Simplicity::Any,
        };
        self.through.as_deref().into_iter().fold(simplicity.into(), Among::through)
    }
}

impl Search {
    fn of(build: impl Fn() -> qgc::Search + Send + Sync + 'static) -> Search {
        Search(Arc::new(build))
    }
}

#[pymethods]
impl Search {
    #[staticmethod]
    fn any() -> Search {
        Search::of(|| qgc::Search::Any)
    }

    #[staticmethod]
    fn walk(start: Option<String>, parts: u32, is_uniform: bool) -> Search {
        let wedges = if is_uniform { Wedges::Uniform } else { Wedges::Local };
        Search::of(move || qgc::Search::Walk { start: start.as_deref().map(Into::into), parts, wedges })
    }

    #[staticmethod]
    fn short(count: usize) -> Search {
        Search::of(move || qgc::Search::Short { count })
    }

    #[staticmethod]
    fn near(labels: Vec<String>) -> Search {
        Search::of(move || qgc::Search::Near(labels.iter().map(|label| label.as_str().into()).collect()))
    }

    #[staticmethod]
    fn section(normal: [Scalar; 3], offset: Scalar) -> Search {
        Search::of(move || qgc::Search::Section { normal: to_point(&normal), offset: offset.to_real() })
    }

    #[staticmethod]
    fn shortest(restriction: Restriction) -> Search {
        Search::of(move || qgc::Search::Shortest(restriction.among()))
    }

    #[staticmethod]
    fn all(restriction: Restriction, max_length: Scalar, up_to_symmetry: bool) -> Search {
        Search::of(move || qgc::Search::All {
            among: restriction.among(),
            max_length: max_length.to_real(),
            up_to_symmetry,
        })
    }

    #[staticmethod]
    fn geodesics(simple: bool, max_length: Scalar, up_to_symmetry: bool) -> Search {
        Search::of(move || qgc::Search::Geodesics { simple, max_length: max_length.to_real(), up_to_symmetry })
    }
}
