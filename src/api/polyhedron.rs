//! Building or loading a surface, and asking questions about it.

use std::fmt;
use std::rc::Rc;

use super::questions::not_negative;
use super::{Failure, Findings, Place, Search, on_large_stack};
use crate::engine::path::{self, Destination};
use crate::engine::{Session, find, source};
use crate::formats::{Loading, result};
use crate::real::Real;
use crate::search::Effort;
use crate::surface::topology::Faces;
use crate::surface::{Geometry, Names, Origin, Surface, hull, mesh, parameters};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Host;

/// What a surface is called in messages and results when it came from no source.
const UNNAMED: &str = "polyhedron";

/// A closed surface of flat faces, with exact coordinates. It need not be convex, and cloning it is cheap.
///
/// Run a question inside [`Budget::run`](crate::Budget::run) to limit its time. Like a [`Real`], a polyhedron belongs to
/// the thread that built it.
///
/// ```
/// use qgc::{Polyhedron, Real, Search, Simplicity};
///
/// let cube = Polyhedron::load("cube")?;
/// let found = cube.find(Search::Shortest(Simplicity::Simple.into()))?;
/// let curve = &found.curves()[0];
/// assert!(curve.is_proved_shortest() && curve.length().compare(&Real::from(4))?.is_eq());
///
/// assert_eq!(cube.shortest_paths(0, 7)?.paths().len(), 6);
/// assert_eq!(qgc::verify(found.to_json()?)?[0].curves().len(), 1);
/// # Ok::<(), qgc::Failure>(())
/// ```
#[derive(Clone)]
pub struct Polyhedron {
    name: Rc<str>,
    surface: Rc<Surface>,
    notes: Rc<[String]>,
    threads: usize,
}

/// How to make a polyhedron of a source, as the command's flags of the same names say.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    hull: bool,
    weld: Option<Real>,
    part: Option<u32>,
    name: Option<String>,
}

/// Keeps what the command would write to standard error.
struct Recorder {
    notes: Vec<String>,
    threads: usize,
}

impl Host for Recorder {
    fn print(&mut self, line: &str) -> bool {
        self.note(line);
        true
    }

    fn note(&mut self, note: &str) {
        self.notes.push(note.into());
    }

    fn effort(&self) -> Effort {
        Effort { threads: self.threads, ..Effort::default() }
    }
}

impl Reading {
    /// Takes the convex hull of the points.
    #[must_use]
    pub fn hull(self) -> Reading {
        Reading { hull: true, ..self }
    }

    /// Closes gaps up to this wide, in place of 10^-12 of the model's size.
    #[must_use]
    pub fn weld(self, distance: Real) -> Reading {
        Reading { weld: Some(distance), ..self }
    }

    /// Takes one of a mesh's separate bodies, numbered from 0.
    #[must_use]
    pub fn part(self, number: u32) -> Reading {
        Reading { part: Some(number), ..self }
    }

    /// Takes a script's top-level polyhedron of this name.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Reading {
        Reading { name: Some(name.into()), ..self }
    }

    /// [`Polyhedron::load`], read in this way.
    pub fn load(self, source: impl AsRef<std::path::Path>) -> Result<Polyhedron, Failure> {
        let path = source.as_ref();
        let not_text = || Failure::of(crate::formats::cannot_read(path, "its name is not UTF-8"));
        let source = path.to_str().ok_or_else(not_text)?;
        let loading = Loading { hull: self.hull, weld: self.checked_weld().map_err(Failure::of)?, part: self.part };
        on_large_stack(|| {
            let mut session = Session::new();
            let mut recorder = Recorder { notes: Vec::new(), threads: Effort::default().threads };
            let surface =
                source::open(source, source::Reading { loading, name: self.name }, &mut session, &mut recorder)
                    .map_err(|error| Failure::of_engine(error, Some(&session)))?;
            Ok(Polyhedron::of(source, surface, recorder.notes))
        })
    }

    /// [`Polyhedron::new`], read in this way.
    pub fn build<Face: AsRef<[usize]>>(self, points: &[[Real; 3]], faces: &[Face]) -> Result<Polyhedron, Failure> {
        let mut notes = Vec::new();
        let surface = on_large_stack(|| self.surface(points, faces, &mut notes)).map_err(Failure::of)?;
        Ok(Polyhedron::of(UNNAMED, Rc::new(surface), notes))
    }

    fn surface(
        &self,
        points: &[[Real; 3]],
        faces: &[impl AsRef<[usize]>],
        notes: &mut Vec<String>,
    ) -> Result<Surface, Diagnostic> {
        if self.hull && self.part.is_none() {
            return Ok(hull::hull(points, Names::default(), false)?);
        }
        let mut listed = Faces::default();
        for (number, face) in faces.iter().enumerate() {
            if let Some(vertex) = face.as_ref().iter().find(|&&vertex| vertex >= points.len()) {
                return Err(mesh::no_such_vertex(number, *vertex, points.len()).into());
            }
            listed.push(face.as_ref().iter().map(|&vertex| vertex as u32));
        }
        let options = mesh::Options {
            weld: self.checked_weld()?,
            part: self.part,
            has_computed_points: true,
            ..Default::default()
        };
        let surface = mesh::mesh(points, listed, options, notes)?;
        Ok(if self.hull { hull::hull_of(&surface)? } else { surface })
    }

    fn checked_weld(&self) -> Result<Option<Real>, Diagnostic> {
        self.weld.clone().map(|distance| not_negative(distance, "weld")).transpose()
    }
}

impl Polyhedron {
    /// The surface with these faces, each a list of places in `points`. It is mended as a mesh file is, with [notes](Self::notes).
    pub fn new<Face: AsRef<[usize]>>(points: &[[Real; 3]], faces: &[Face]) -> Result<Polyhedron, Failure> {
        Reading::default().build(points, faces)
    }

    /// The convex hull. Its corners keep their places in `points` as their numbers.
    pub fn hull(points: &[[Real; 3]]) -> Result<Polyhedron, Failure> {
        Reading::default().hull().build::<[usize; 0]>(points, &[])
    }

    /// Whatever the command takes as a source: a mesh file, a `.qg` script, or a name such as `J84` or `prism(7)`.
    pub fn load(source: impl AsRef<std::path::Path>) -> Result<Polyhedron, Failure> {
        Reading::default().load(source)
    }

    fn of(name: &str, surface: Rc<Surface>, notes: Vec<String>) -> Polyhedron {
        Polyhedron { name: name.into(), surface, notes: notes.into(), threads: Effort::default().threads }
    }

    /// The same surface, searched with at most this many threads in place of one for each core. No result depends on it.
    #[must_use]
    pub fn with_threads(&self, threads: usize) -> Polyhedron {
        Polyhedron { threads: threads.max(1), ..self.clone() }
    }

    /// What had to be mended or assumed, and what a script printed, a line each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of vertices, once equal ones are welded and unused ones dropped.
    pub fn vertex_count(&self) -> usize {
        self.surface.topology.vertex_count() as usize
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.surface.topology.edge_count() as usize
    }

    /// The number of faces, once those that are bent or not convex are cut up.
    pub fn face_count(&self) -> usize {
        self.surface.topology.face_count() as usize
    }

    /// The number of handles.
    pub fn genus(&self) -> usize {
        self.surface.topology.genus() as usize
    }

    /// Whether it bounds a convex solid. For a surface with no coordinates in space, whether it can be folded into one.
    pub fn is_convex(&self) -> Result<bool, Failure> {
        Ok(parameters::is_convex(&self.surface)?)
    }

    /// The vertices' points, if there are coordinates in space. A vertex's place here may not be its number in the input.
    pub fn points(&self) -> Option<&[[Real; 3]]> {
        if let Geometry::Space(points) = &self.surface.geometry { Some(points) } else { None }
    }

    /// Each face's places in [`points`](Self::points), wound consistently.
    pub fn faces(&self) -> Vec<Vec<usize>> {
        let face = |face: &[u32]| face.iter().map(|&vertex| vertex as usize).collect();
        self.surface.topology.faces.iter().map(face).collect()
    }

    /// Finds certified closed quasigeodesics. If a limit ends the search once it has some, they come with a
    /// [shortfall](Findings::shortfall).
    pub fn find(&self, search: Search) -> Result<Findings, Failure> {
        let question = search.question().map_err(Failure::of)?;
        on_large_stack(|| {
            let mut session = Session::new();
            let mut recorder = self.recorder();
            let answer = find::find(&self.name, &self.surface, &question, &mut session, &mut recorder);
            // The only script here is the standard library, and a place in that tells the caller nothing.
            Ok(Findings::of_answer(answer.map_err(|error| Failure::of_engine(error, None))?, recorder.notes))
        })
    }

    /// One shortest path, or none if the ends are one point.
    pub fn shortest_path(&self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Findings, Failure> {
        self.measure(from.into(), Destination::One(to.into().end()))
    }

    /// All the shortest paths that tie. If they are too many to list, some come with a [shortfall](Findings::shortfall).
    pub fn shortest_paths(&self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Findings, Failure> {
        self.measure(from.into(), Destination::AllTies(to.into().end()))
    }

    /// On a convex surface, a shortest path to each point that is farthest from `from`.
    pub fn farthest(&self, from: impl Into<Place>) -> Result<Findings, Failure> {
        self.measure(from.into(), Destination::Farthest)
    }

    /// The [distance](Findings::distances) to every vertex.
    pub fn distances(&self, from: impl Into<Place>) -> Result<Findings, Failure> {
        self.measure(from.into(), Destination::Everywhere)
    }

    fn measure(&self, from: Place, to: Destination) -> Result<Findings, Failure> {
        let question = path::Question { from: from.end(), to };
        let mut recorder = self.recorder();
        let answer = on_large_stack(|| path::path(&self.name, &self.surface, &question, &mut recorder));
        Ok(Findings::of_answer(answer.map_err(|error| Failure::of_engine(error, None))?, recorder.notes))
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.surface.origin
    }

    pub(crate) fn with_origin(&self, origin: Origin) -> Polyhedron {
        let mut surface = self.surface.portable().build();
        surface.origin = origin.into();
        Polyhedron { surface: Rc::new(surface), ..self.clone() }
    }

    fn recorder(&self) -> Recorder {
        Recorder { notes: Vec::new(), threads: self.threads }
    }
}

/// The surface that the findings lie on. It has a flat vertex at each point that a curve or path needed as one.
impl From<&Findings> for Polyhedron {
    fn from(findings: &Findings) -> Polyhedron {
        Polyhedron::of(&findings.record.source, findings.record.surface.clone(), Vec::new())
    }
}

/// The surface alone, to draw or to save.
impl From<&Polyhedron> for Findings {
    fn from(polyhedron: &Polyhedron) -> Findings {
        Findings::of_record(result::Findings::new(&*polyhedron.name, &polyhedron.surface, Vec::new()))
    }
}

impl fmt::Debug for Polyhedron {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.surface.topology.counts())
    }
}
