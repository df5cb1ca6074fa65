//! Where a path starts or ends. A point that is no vertex becomes a flat one, so that a path is still a list of legs.

use std::rc::Rc;

use super::fault::{Failure, FaultSite};
use super::mesh::require_defined;
use super::nearest::{Nearest, nearest};
use super::position::Position;
use super::subdivision::Subdivision;
use super::topology::{Corner, Faces, Topology};
use super::{ADDED, Geometry, Origin, Point, Surface};
use crate::real::{Error, Real};

/// The significant digits of the figures in a note.
const DIGITS: u32 = 10;

pub(crate) enum Site {
    Vertex(u32),
    /// It stands for the nearest point of the surface.
    Point(Point),
}

pub(crate) struct Placed {
    /// It keeps the numbers of the vertices that it had.
    pub surface: Rc<Surface>,
    /// The vertex of each site.
    pub vertices: Vec<u32>,
    /// A line for each point that had to move, or that could stand for several.
    pub notes: Vec<String>,
}

/// Makes each site a vertex.
pub(crate) fn place(surface: &Rc<Surface>, sites: &[Site]) -> Result<Placed, Failure> {
    let mut placed = Placed { surface: surface.clone(), vertices: Vec::new(), notes: Vec::new() };
    for site in sites {
        let vertex = match (site, &placed.surface.geometry) {
            (Site::Vertex(vertex), _) => *vertex,
            (Site::Point(_), Geometry::Flat(_)) => {
                let message = "the surface was given without coordinates in space, so no point x,y,z lies on it";
                return Err(FaultSite::Whole.fault(message).hint("name a vertex instead"));
            }
            (Site::Point(point), Geometry::Space(points)) => {
                require_defined(point)?;
                let Nearest { position, squared_distance, count } = nearest(&placed.surface, points, point)?;
                let (finer, vertex) = insert(&placed.surface, position)?;
                if let Geometry::Space(points) = &finer.geometry {
                    placed.notes.extend(note(point, &points[vertex as usize], &squared_distance, count)?);
                }
                placed.surface = finer;
                vertex
            }
        };
        placed.vertices.push(vertex);
    }
    Ok(placed)
}

fn note(given: &Point, taken: &Point, squared_distance: &Real, count: usize) -> Result<Option<String>, Error> {
    let is_on_surface = squared_distance.sign()?.is_eq();
    if is_on_surface && count == 1 {
        return Ok(None);
    }
    let given = in_words(given)?;
    if is_on_surface {
        return Ok(Some(format!("the surface passes through ({given}) {count} times, and the first was taken")));
    }
    let which = if count == 1 { "the nearest point".into() } else { format!("the first of {count} nearest points") };
    let distance = brief(&squared_distance.sqrt())?;
    let taken = in_words(taken)?;
    Ok(Some(format!("({given}) is {distance} off the surface, and was moved to {which} on it, ({taken})")))
}

/// A point's coordinates, rounded and separated by commas.
pub(crate) fn in_words(point: &Point) -> Result<String, Error> {
    Ok(point.iter().map(brief).collect::<Result<Vec<_>, _>>()?.join(", "))
}

/// A rounded number without trailing zeros.
fn brief(x: &Real) -> Result<String, Error> {
    let digits = x.significant(DIGITS)?;
    let (mantissa, exponent) = digits.split_at(digits.find('e').unwrap_or(digits.len()));
    let mantissa = if mantissa.contains('.') { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa };
    Ok(format!("{mantissa}{exponent}"))
}

/// The same surface with a vertex at `position`, and that vertex.
pub(crate) fn insert(surface: &Rc<Surface>, position: Position) -> Result<(Rc<Surface>, u32), Error> {
    let finer = match position {
        Position::Vertex(vertex) => return Ok((surface.clone(), vertex)),
        Position::OnSide(side, parameter) => Subdivision::at(surface, [(side, parameter)])?.surface()?,
        Position::InFace(face, point) => with_fan(surface, face, &point)?,
    };
    Ok((Rc::new(finer), surface.topology.vertex_count()))
}

/// What a side becomes when a vertex is inserted in `face`.
pub(crate) fn side_after_fan(topology: &Topology, face: u32, side: Corner) -> Corner {
    let sides = topology.faces.corners(face);
    side + 2 * (side.clamp(sides.start, sides.end) - sides.start)
}

/// Replaces a face by a triangle on each of its sides, with `point` for their apex. Later faces move up.
fn with_fan(surface: &Surface, face: u32, point: &[Real]) -> Result<Surface, Error> {
    let old = &surface.topology;
    let sides = surface.topology.faces.corners(face);
    let apex = old.vertex_count();
    let moved = |side: Corner| side_after_fan(old, face, side);
    let mut faces = Faces::default();
    let mut twins = Vec::new();
    let mut origin = Origin::clone(&surface.origin);
    for other in 0..old.face_count() {
        if other != face {
            faces.push(old.faces.get(other).iter().copied());
            twins.extend(old.faces.corners(other).map(|side| moved(old.twin(side))));
            continue;
        }
        for side in sides.clone() {
            faces.push([old.vertex(side), old.vertex(old.next(side)), apex]);
            twins.extend([moved(old.twin(side)), moved(old.next(side)) + 2, moved(old.previous(side)) + 1]);
        }
    }

    let geometry = match &surface.geometry {
        Geometry::Space(points) => {
            Geometry::Space(points.iter().cloned().chain([std::array::from_fn(|axis| point[axis].clone())]).collect())
        }
        Geometry::Flat(points) => {
            let at = |corner: Corner| points[corner as usize].clone();
            let triangle = |side| [at(side), at(old.next(side)), [point[0].clone(), point[1].clone()]];
            let (before, after) = ((0..sides.start).map(at), (sides.end..old.corners().end).map(at));
            Geometry::Flat(before.chain(sides.clone().flat_map(triangle)).chain(after).collect())
        }
    };

    origin.vertices.push(ADDED);
    let place = face as usize;
    let input_face = origin.faces[face as usize];
    origin.faces.splice(place..=place, sides.map(|_| input_face));
    Surface::new(Topology::new(faces, twins), geometry, origin)
}
