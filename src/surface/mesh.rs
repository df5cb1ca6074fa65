//! Surfaces from points in space and faces.

use rustc_hash::FxHashMap;

use super::fault::{Culprit, Failure, count};
use super::pairing::{Body, Sheet};
use super::scalar::{collinear, height};
use super::topology::Faces;
use super::{FlatPoint, Geometry, Names, Origin, Point, Surface, polygon, repair};
use crate::real::{Budget, Error, Real};

pub(crate) use super::repair::bounding_box;

/// How far a description is trusted.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Trust {
    /// A file: rounded numbers, in canonical form. All that can be mended is.
    #[default]
    File,
    /// A program: exact numbers. A bent face is a mistake.
    Program,
    /// A saved result: nothing may be changed.
    Result,
}

#[derive(Default)]
pub(crate) struct Options {
    pub trust: Trust,
    /// The widest gap to close, in place of 10^-12 of the model's size.
    pub weld: Option<Real>,
    pub part: Option<u32>,
    pub names: Names,
}

/// Builds a surface. What had to be mended on the way is said in `notes`.
pub(crate) fn mesh(
    points: &[Point],
    faces: Faces,
    options: Options,
    notes: &mut Vec<String>,
) -> Result<Surface, Failure> {
    let written = Sheet { numbers: (0..faces.len() as u32).collect(), faces };
    for (face, number) in written.faces.iter().zip(0..) {
        if let Some(vertex) = face.iter().find(|&&vertex| vertex as usize >= points.len()) {
            let message =
                format!("face {number} uses vertex {vertex}, but there are only {}, numbered from 0", points.len());
            return Err(Culprit::Face(number).fault(message));
        }
        let repeats = || super::topology::sides_of(face).any(|(a, b)| a == b);
        if options.trust != Trust::File && (face.len() < 3 || repeats()) {
            return Err(Culprit::Face(number)
                .fault(format!("face {number} needs at least three vertices, each different from the next")));
        }
    }
    require_defined(points.as_flattened())?;
    let unwelded = || (0..points.len() as u32).collect::<Vec<_>>();
    let (body, targets) = match options.trust {
        Trust::Result => (written.body(&written.pair(), None, &options.names)?, unwelded()),
        trust => {
            let targets = repair::first_equal(points, trust == Trust::File)?;
            let changes_something = targets != unwelded();
            // Welding may join what only touches. Then the faces as written may still be a surface.
            join(points, &written, targets, &options, notes).or_else(|failure| {
                let has_empty_side = |face| {
                    super::topology::sides_of(face).any(|(a, b)| {
                        super::scalar::lexicographic(&points[a as usize], &points[b as usize])
                            .is_ok_and(|order| order.is_eq())
                    })
                };
                let retry = changes_something && !written.faces.iter().any(has_empty_side);
                retry
                    .then(|| written.body(&written.pair(), options.part, &options.names).ok())
                    .flatten()
                    .map(|body| (body, unwelded()))
                    .ok_or(failure)
            })?
        }
    };
    let Body { mut topology, vertices, mut faces, reversed } = body;
    match reversed.iter().filter(|&&reversed| reversed).count() {
        0 => {}
        _ if options.trust == Trust::Result => {
            return Err(Culprit::Whole.fault("the faces are not consistently oriented"));
        }
        turned => notes.push(format!("turned {} over, to make the winding consistent", count(turned, "face", "faces"))),
    }
    let points: Vec<Point> = vertices.iter().map(|&vertex| points[vertex as usize].clone()).collect();
    let mut pieces = cut_faces(&points, &topology.faces, &faces, options.trust, notes)?;
    if !pieces.is_empty() {
        let (finer, sources) = topology.triangulated(|face| pieces.remove(&face));
        let source_of = |face| faces[topology.face(sources[finer.faces.corners(face).start as usize]) as usize];
        faces = (0..finer.face_count()).map(source_of).collect();
        topology = finer;
    }
    let welded = (0..).zip(targets).filter(|(vertex, target)| vertex != target).collect();
    Ok(Surface::new(topology, Geometry::Space(points), Origin { vertices, faces, welded, names: options.names })?)
}

pub(super) fn require_defined(numbers: &[Real]) -> Result<(), Error> {
    numbers.iter().filter(|x| !x.is_known_defined()).try_for_each(|x| x.sign().map(drop))
}

/// Welds, mends and joins the faces. Also gives the vertex that each input vertex became.
fn join(
    points: &[Point],
    written: &Sheet,
    mut targets: Vec<u32>,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<(Body, Vec<u32>), Failure> {
    let mut found = Vec::new();
    match (0..).zip(&targets).filter(|(vertex, target)| vertex != *target).count() {
        0 => {}
        repeated => found.push(format!("welded {}", count(repeated, "repeated vertex", "repeated vertices"))),
    }
    let mut sheet = written.welded(&targets);
    let mut pairing = sheet.pair();
    let boundary = sheet.boundary(&pairing);
    if options.trust == Trust::File && !boundary.is_empty() {
        let merged: FxHashMap<u32, u32> =
            repair::close_gaps(points, &boundary, options.weld.as_ref())?.into_iter().collect();
        if !merged.is_empty() {
            let width = if options.weld.is_some() { "the weld distance" } else { "10^-12 of the model's size" };
            found.push(format!("closed gaps within {width}, by moving {}", count(merged.len(), "vertex", "vertices")));
            targets.iter_mut().for_each(|target| *target = merged.get(target).copied().unwrap_or(*target));
            sheet = written.welded(&targets);
            pairing = sheet.pair();
        }
    }
    let slivers = sheet.slivers(points)?;
    let first_sliver = slivers.first().map(|&face| sheet.numbers[face as usize]);
    let was_sound = first_sliver.is_some() && sheet.body(&pairing, options.part, &options.names).is_ok();
    if first_sliver.is_some() {
        sheet = sheet.without(&slivers, points)?;
        pairing = sheet.pair();
    }
    match written.faces.iter().filter(|face| face.len() >= 3).count() - sheet.faces.len() {
        0 => {}
        dropped => found.push(format!("removed {} of zero area", count(dropped, "face", "faces"))),
    }
    let body =
        sheet.body(&pairing, options.part, &options.names).map_err(|failure| match (first_sliver, &failure) {
            (Some(face), _) if was_sound => Culprit::Face(face)
                .fault(format!("face {face} has zero area, and the surface does not close without it")),
            (_, Failure::Fault(fault))
                if options.trust == Trust::File && fault.hint.is_none() && !boundary.is_empty() =>
            {
                failure.hint("`--weld DISTANCE` closes narrow gaps, and `--hull` takes the convex hull of the points")
            }
            _ => failure,
        })?;
    notes.append(&mut found);
    Ok((body, targets))
}

/// The triangles that replace each face that is bent or not convex.
fn cut_faces(
    points: &[Point],
    faces: &Faces,
    numbers: &[u32],
    trust: Trust,
    notes: &mut Vec<String>,
) -> Result<FxHashMap<u32, Vec<[usize; 3]>>, Failure> {
    let (mut pieces, mut bent) = (FxHashMap::default(), 0);
    for ((face, index), &number) in faces.iter().zip(0..).zip(numbers) {
        if face.len() == 3 && trust == Trust::File {
            continue;
        }
        Budget::check()?;
        let corners: Vec<&Point> = face.iter().map(|&vertex| &points[vertex as usize]).collect();
        let fault = |what: &str| Culprit::Face(number).fault(format!("face {number} {what}"));
        let shadow = shadow(&corners)?.ok_or_else(|| fault("has zero area, or crosses itself"))?;
        let is_planar = is_planar(&corners)?;
        if !is_planar && trust != Trust::File {
            return Err(fault("is not planar").hint("split it into triangles"));
        }
        if is_planar && polygon::is_convex(&shadow)? {
            continue;
        }
        if trust == Trust::Result {
            return Err(fault("is not convex"));
        }
        bent += usize::from(!is_planar);
        pieces.insert(index, polygon::triangulate(&shadow)?.ok_or_else(|| fault("crosses itself"))?);
    }
    for (number, kind) in [(bent, "bent"), (pieces.len() - bent, "non-convex")] {
        if number > 0 && trust == Trust::File {
            notes.push(format!(
                "split {} into triangles",
                count(number, &format!("{kind} face"), &format!("{kind} faces"))
            ));
        }
    }
    Ok(pieces)
}

fn is_planar(corners: &[&Point]) -> Result<bool, Error> {
    let mut rest = corners[2..].iter();
    while let Some(third) = rest.next() {
        if !collinear(corners[0], corners[1], third)? {
            for other in rest {
                if height(corners[0], corners[1], third, other)?.is_ne() {
                    return Ok(false);
                }
            }
            break;
        }
    }
    Ok(true)
}

/// The face as seen along the axis that shows most of it, from the side where it runs counterclockwise.
fn shadow(corners: &[&Point]) -> Result<Option<Vec<FlatPoint>>, Error> {
    let along =
        |[x, y]: [usize; 2]| corners.iter().map(|point| [point[x].clone(), point[y].clone()]).collect::<Vec<_>>();
    let mut views = [[1, 2], [2, 0], [0, 1]].map(|axes| (axes, polygon::double_area(&along(axes))));
    views.sort_by(|a, b| b.1.enclosure().mid().abs().total_cmp(&a.1.enclosure().mid().abs()));
    for ([x, y], area) in views {
        let sign = area.sign()?;
        if sign.is_ne() {
            return Ok(Some(along(if sign.is_gt() { [x, y] } else { [y, x] })));
        }
    }
    Ok(None)
}
