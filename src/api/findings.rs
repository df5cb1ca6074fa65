//! Certified curves and paths, with what a search has proved about them.

use std::fmt;
use std::rc::Rc;

use super::{Failure, on_large_stack};
use crate::engine::Answer;
use crate::engine::reprove::reprove;
use crate::formats::result::{self, ClaimedPath, Claims, input_vertices};
use crate::real::Real;
use crate::render::{self, Output};
use crate::search::Effort;
use crate::surface::{ADDED, Surface, curve};

/// The answer to one question: curves, paths or distances on one surface. It is what a result file holds.
#[derive(Clone)]
pub struct Findings {
    pub(super) record: Rc<result::Findings>,
    notes: Vec<String>,
    remarks: Vec<String>,
    shortfall: Option<Failure>,
}

/// A closed quasigeodesic that has passed the verifier.
#[derive(Clone)]
pub struct Curve {
    record: Rc<result::Findings>,
    index: usize,
}

/// A geodesic path that has passed the verifier.
#[derive(Clone)]
pub struct Path {
    record: Rc<result::Findings>,
    index: usize,
}

/// Reads each result in the text of a `qgc-curves` file, and checks its curves and paths exactly.
///
/// What only a search can show, such as that a curve is shortest, stays unproved until [`Findings::reprove`].
pub fn verify(json: impl AsRef<[u8]>) -> Result<Vec<Findings>, Failure> {
    let records = on_large_stack(|| result::read(json.as_ref())).map_err(Failure::of)?;
    Ok(records.into_iter().map(Findings::of_record).collect())
}

impl Findings {
    pub(super) fn of_record(record: result::Findings) -> Findings {
        Findings { record: Rc::new(record), notes: Vec::new(), remarks: Vec::new(), shortfall: None }
    }

    pub(super) fn of_answer(answer: Answer, notes: Vec<String>) -> Findings {
        let Answer { findings, remarks, shortfall } = answer;
        Findings { record: Rc::new(findings), notes, remarks, shortfall: shortfall.map(Failure::of) }
    }

    /// The closed curves.
    pub fn curves(&self) -> Vec<Curve> {
        (0..self.record.curves.len()).map(|index| Curve { record: self.record.clone(), index }).collect()
    }

    /// The paths.
    pub fn paths(&self) -> Vec<Path> {
        (0..self.record.paths.len()).map(|index| Path { record: self.record.clone(), index }).collect()
    }

    /// The distance to each vertex by its number in the input, proved to 12 significant digits. A number that no
    /// vertex of the surface has gets `None`. There is no list unless distances were found or reproved.
    pub fn distances(&self) -> Option<Vec<Option<f64>>> {
        let distances = self.record.distances.as_ref().filter(|_| self.record.are_claims_proved)?;
        let inputs = input_vertices(&self.record.surface);
        let used = inputs.last().map_or(0, |input| input.number as usize + 1);
        let mut by_number = vec![None; used.max(self.record.surface.origin.listed_vertices as usize)];
        for input in inputs {
            let digits = distances.values[input.vertex as usize].as_deref();
            by_number[input.number as usize] = digits.and_then(|digits| digits.parse().ok());
        }
        Some(by_number)
    }

    /// Why these are not all that was asked for. What is here is certified all the same.
    pub fn shortfall(&self) -> Option<&Failure> {
        self.shortfall.as_ref()
    }

    /// How the question had to be changed, a line each: a point that is not on the surface is moved there.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What a reader should know about the answer, a line each, such as that other paths tie with it.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// Repeats the searches behind what a file claims. It fails on the first claim that is false.
    pub fn reprove(&self) -> Result<Findings, Failure> {
        let mut record = result::Findings::clone(&self.record);
        on_large_stack(|| reprove(&mut record, &Effort::default())).map_err(Failure::of)?;
        Ok(Findings { record: Rc::new(record), ..self.clone() })
    }

    /// The exact result, in the `qgc-curves` format.
    pub fn to_json(&self) -> Result<String, Failure> {
        Ok(on_large_stack(|| result::write(&self.record, false))? + "\n")
    }

    /// A picture.
    pub fn to_svg(&self) -> Result<String, Failure> {
        Ok(on_large_stack(|| render::to_svg(&self.record))?)
    }

    /// Writes an `.svg`, `.html`, `.obj`, `.off`, `.csv` or `.json` file. An old one is replaced only by a whole new one,
    /// and never if this process has loaded it.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Failure> {
        on_large_stack(|| Output::begin(path.as_ref())?.finish(&self.record)).map_err(Failure::of)
    }
}

impl Curve {
    fn certified(&self) -> &curve::Curve {
        &self.record.curves[self.index]
    }

    /// A file's own word is no proof.
    fn proved_claims(&self) -> Claims {
        if self.record.are_claims_proved { self.record.claims[self.index] } else { Claims::default() }
    }

    /// The exact length.
    pub fn length(&self) -> Real {
        self.certified().length().clone()
    }

    /// Whether it visits no point twice.
    pub fn is_simple(&self) -> bool {
        self.certified().is_simple
    }

    /// Whether a search has proved it the shortest of the curves that it ranged over.
    pub fn is_proved_shortest(&self) -> bool {
        self.proved_claims().proved_shortest == Some(true)
    }

    /// If a search has proved that it stands for a class under the surface's isometries, the size of that class.
    pub fn class_size(&self) -> Option<u64> {
        self.proved_claims().class_size
    }

    /// If it is the middle of a band of closed geodesics, the width of that band.
    pub fn width(&self) -> Option<Real> {
        self.certified().width.clone()
    }

    /// The input's number for each vertex that it passes, in order. A flat vertex that was added for it has none.
    pub fn vertices(&self) -> Vec<Option<usize>> {
        input_numbers(&self.record.surface, self.certified().vertices())
    }

    /// The exact points at which it meets vertices and edges, in order, without the first again at the end.
    /// `None` if the surface has no coordinates in space.
    pub fn points(&self) -> Option<Vec<[Real; 3]>> {
        self.certified().exact_points()
    }

    /// The same points as doubles, for plotting. They come much sooner.
    pub fn points_f64(&self) -> Result<Option<Vec<[f64; 3]>>, Failure> {
        Ok(self.certified().points()?)
    }
}

impl Path {
    fn claimed(&self) -> &ClaimedPath {
        &self.record.paths[self.index]
    }

    /// The exact length.
    pub fn length(&self) -> Real {
        self.claimed().path.length().clone()
    }

    /// Whether a search has proved that no path between its ends is shorter.
    pub fn is_proved_shortest(&self) -> bool {
        self.record.are_claims_proved && self.claimed().is_shortest
    }

    /// How many shortest paths join its ends, if a search has proved that and the number fits.
    pub fn ties(&self) -> Option<u64> {
        self.claimed().ties.filter(|_| self.record.are_claims_proved)
    }

    /// The input's number for each vertex that it meets, with both ends. An end that is no vertex has none.
    pub fn vertices(&self) -> Vec<Option<usize>> {
        input_numbers(&self.record.surface, self.claimed().path.vertices())
    }

    /// The exact points at which it meets vertices and edges, with both ends. `None` if the surface has no coordinates
    /// in space.
    pub fn points(&self) -> Option<Vec<[Real; 3]>> {
        self.claimed().path.exact_points()
    }

    /// The same points as doubles, for plotting. They come much sooner.
    pub fn points_f64(&self) -> Result<Option<Vec<[f64; 3]>>, Failure> {
        Ok(self.claimed().path.points()?)
    }
}

fn input_numbers(surface: &Surface, vertices: impl Iterator<Item = u32>) -> Vec<Option<usize>> {
    let numbers = vertices.map(|vertex| surface.origin.vertices[vertex as usize]);
    numbers.map(|number| (number != ADDED).then_some(number as usize)).collect()
}

/// The curve alone, to draw or to save.
impl From<&Curve> for Findings {
    fn from(Curve { record, index }: &Curve) -> Findings {
        Findings::of_record(result::Findings {
            claims: vec![record.claims[*index]],
            among: record.among,
            are_claims_proved: record.are_claims_proved,
            ..result::Findings::new(&record.source, &record.surface, vec![record.curves[*index].clone()])
        })
    }
}

/// The path alone, to draw or to save.
impl From<&Path> for Findings {
    fn from(path: &Path) -> Findings {
        let Path { record, .. } = path;
        Findings::of_record(result::Findings {
            are_claims_proved: record.are_claims_proved,
            ..result::Findings::of_paths(&record.source, &record.surface, vec![path.claimed().clone()])
        })
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Findings")
            .field("curves", &self.curves())
            .field("paths", &self.paths())
            .field("shortfall", &self.shortfall)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Curve").field("vertices", &self.vertices()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Path").field("vertices", &self.vertices()).finish_non_exhaustive()
    }
}
