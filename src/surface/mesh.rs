//! Surfaces from points in space and faces.

use rustc_hash::FxHashMap;

use super::fault::{Failure, FaultSite, count};
use super::pairing::{Body, PolygonSoup};
use super::scalar::{arrow, collinear, cross, dot, is_planar};
use super::topology::Faces;
use super::{FlatPoint, Geometry, Origin, Point, Surface, joining, polygon};
use crate::real::{Budget, Error, Real};

pub(crate) use super::joining::{Options, Trust, with_hull_hint};
pub(crate) use super::repair::bounding_box;

const STAR_FACES: &str = "a star polygon covers its middle twice, so it is no face to walk on; \
    cut the faces where their sides cross, and keep those that can be seen from outside";

/// Builds a surface. What had to be mended on the way is said in `notes`.
pub(crate) fn mesh(
    points: &[Point],
    faces: Faces,
    options: Options,
    notes: &mut Vec<String>,
) -> Result<Surface, Failure> {
    let written = PolygonSoup { numbers: (0..faces.len() as u32).collect(), faces };
    for (face, number) in written.faces.iter().zip(0..) {
        if let Some(vertex) = face.iter().find(|&&vertex| vertex as usize >= points.len()) {
            return Err(no_such_vertex(number as usize, *vertex as usize, points.len()));
        }
        let repeats = || super::topology::sides_of(face).any(|(a, b)| a == b);
        if options.trust != Trust::File && (face.len() < 3 || repeats()) {
            return Err(FaultSite::Face(number)
                .fault(format!("face {number} needs at least three vertices, each different from the next")));
        }
    }
    require_defined(points.as_flattened())?;

    let (body, targets) = joining::join(points, &written, &options, notes)?;
    let Body { mut topology, vertices, mut faces, reversed } = body;
    match reversed.iter().filter(|&&reversed| reversed).count() {
        0 => {}
        _ if options.trust == Trust::Result => {
            return Err(FaultSite::Whole.fault("the faces are not consistently oriented"));
        }
        turned => notes.push(format!("turned {} over, to make the winding consistent", count(turned, "face", "faces"))),
    }

    let all_points = points;
    let points: Vec<Point> = vertices.iter().map(|&vertex| points[vertex as usize].clone()).collect();
    let mut pieces = match cut_faces(&points, &topology.faces, &faces, options.trust, notes) {
        Err(failure) if options.trust == Trust::File => return Err(with_hull_hint(failure, all_points)?),
        pieces => pieces?,
    };
    if !pieces.is_empty() {
        let (finer, sources) = topology.triangulated(|face| pieces.remove(&face));
        let source_of = |face| faces[topology.face(sources[finer.faces.corners(face).start as usize]) as usize];
        faces = (0..finer.face_count()).map(source_of).collect();
        topology = finer;
    }

    let welded = (0..).zip(targets).filter(|(vertex, target)| vertex != target).collect();
    let origin = Origin { vertices, faces, listed_vertices: all_points.len() as u32, welded, names: options.names };
    Ok(Surface::new(topology, Geometry::Space(points), origin)?)
}

pub(crate) fn no_such_vertex(face: usize, vertex: usize, vertices: usize) -> Failure {
    let message = format!("face {face} uses vertex {vertex}, but there are only {vertices}, numbered from 0");
    FaultSite::Face(face as u32).fault(message)
}

pub(super) fn require_defined(numbers: &[Real]) -> Result<(), Error> {
    numbers.iter().filter(|x| !x.is_known_defined()).try_for_each(|x| x.sign().map(drop))
}

/// The triangles that replace each face that is bent or not convex.
fn cut_faces(
    points: &[Point],
    faces: &Faces,
    numbers: &[u32],
    trust: Trust,
    notes: &mut Vec<String>,
) -> Result<FxHashMap<u32, Vec<[usize; 3]>>, Failure> {
    let mut pieces = FxHashMap::default();
    let mut bent = 0;
    for ((face, index), &number) in faces.iter().zip(0..).zip(numbers) {
        if face.len() == 3 && trust == Trust::File {
            continue;
        }
        Budget::check()?;
        let corners: Vec<&Point> = face.iter().map(|&vertex| &points[vertex as usize]).collect();
        let fault = |what: &str| FaultSite::Face(number).fault(format!("face {number} {what}"));
        let projection = projection(&corners)?;
        let is_planar = is_planar(&corners)?;
        let crosses_itself = |what: &str| match trust {
            Trust::File if !is_planar && is_clearly_bent(&corners)? => {
                twisted_pieces(&corners)?.ok_or_else(|| fault(what))
            }
            _ if corners.len() > 4 => Err(fault(what).hint(STAR_FACES)),
            _ => Err(fault(what)),
        };

        let Some(projection) = projection else {
            bent += 1;
            pieces.insert(index, crosses_itself("has zero area, or crosses itself")?);
            continue;
        };
        if !is_planar && trust != Trust::File {
            return Err(fault("is not planar").hint("split it into triangles"));
        }
        if is_planar && polygon::is_convex(&projection)? {
            continue;
        }
        if trust == Trust::Result {
            return Err(fault("is not convex"));
        }
        bent += usize::from(!is_planar);
        pieces.insert(index, polygon::triangulate(&projection)?.map_or_else(|| crosses_itself("crosses itself"), Ok)?);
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

/// Whether a face is bent by more than rounding would bend a flat one: by a thousandth of its width.
fn is_clearly_bent(corners: &[&Point]) -> Result<bool, Error> {
    let offsets: Vec<Point> = corners.iter().map(|corner| arrow(corners[0], corner)).collect();
    // Doubles only choose the triangle whose plane the others are measured from.
    let longest = |vectors: Vec<Point>| {
        let size = |vector: &Point| dot(vector, vector).enclosure().mid();
        vectors.into_iter().max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or_else(|| offsets[0].clone())
    };
    let base = longest(offsets.clone());
    let normal = longest(offsets.iter().map(|offset| cross(&base, offset)).collect());
    let allowed = dot(&normal, &normal) * dot(&base, &base) / 1_000_000;
    offsets
        .iter()
        .try_fold(false, |is_bent, offset| Ok(is_bent || dot(&normal, offset).pow(2).compare(&allowed)?.is_gt()))
}

/// Triangles for a face that is so twisted that its projection crosses itself. Each cuts off a corner by
/// a shortest diagonal.
fn twisted_pieces(corners: &[&Point]) -> Result<Option<Vec<[usize; 3]>>, Error> {
    let mut ring: Vec<usize> = (0..corners.len()).collect();
    let mut pieces = Vec::new();
    while ring.len() > 2 {
        Budget::check()?;
        let mut ears = Vec::new();
        for place in 0..ring.len() {
            let ear = [0, 1, 2].map(|step| ring[(place + step) % ring.len()]);
            if !collinear(corners[ear[0]], corners[ear[1]], corners[ear[2]])? {
                let diagonal = arrow::<Real, 3>(corners[ear[0]], corners[ear[2]]);
                ears.push((dot(&diagonal, &diagonal).enclosure().mid(), ear));
            }
        }
        let Some((_, ear)) = ears.into_iter().min_by(|(a, _), (b, _)| a.total_cmp(b)) else { return Ok(None) };
        ring.retain(|&corner| corner != ear[1]);
        pieces.push(ear);
    }
    Ok(Some(pieces))
}

/// The face as seen along the axis that shows most of it, from the side where it runs counterclockwise.
fn projection(corners: &[&Point]) -> Result<Option<Vec<FlatPoint>>, Error> {
    let along =
        |[x, y]: [usize; 2]| corners.iter().map(|point| [point[x].clone(), point[y].clone()]).collect::<Vec<_>>();
    let mut views = [[1, 2], [2, 0], [0, 1]].map(|axes| (axes, polygon::double_area(&along(axes))));
    let size = |area: &Real| area.enclosure().mid().abs();
    views.sort_by(|(_, a), (_, b)| size(b).total_cmp(&size(a)));
    for ([x, y], area) in views {
        let sign = area.sign()?;
        if sign.is_ne() {
            return Ok(Some(along(if sign.is_gt() { [x, y] } else { [y, x] })));
        }
    }
    Ok(None)
}
