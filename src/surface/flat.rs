//! The paper's two intrinsic encodings, flat faces glued along sides and edge lengths, and the conversions to them.

use rustc_hash::FxHashMap;

use super::fault::{Failure, FaultSite};
use super::mesh::{Trust, require_defined};
use super::pairing::PolygonSoup;
use super::scalar::{arrow, dot, lexicographic};
use super::topology::{Corner, Faces, Topology};
use super::{FlatPoint, Geometry, Names, Origin, Surface, chart, polygon};
use crate::real::{Budget, Error, Real};

/// A face and one of its sides.
pub(crate) type Side = [u32; 2];

/// Names for the corners of glued polygons.
#[derive(Default)]
pub(crate) struct CornerNames {
    pub names: Names,
    /// For each corner of each polygon, which of `names` it has.
    pub corners: Faces,
}

impl CornerNames {
    fn side(&self, [face, side]: Side) -> String {
        match (face < self.corners.len() as u32).then(|| self.corners.get(face)) {
            Some(corners) => {
                let [a, b] = [side, side + 1].map(|corner| self.names.of(corners[corner as usize % corners.len()]));
                format!("side `{a} {b}`")
            }
            None => format!("side {side} of face {face}"),
        }
    }
}

/// Glues counterclockwise polygons along pairs of sides. A side paired with itself is folded at its middle.
pub(crate) fn glue(
    polygons: &[Vec<FlatPoint>],
    pairs: &[[Side; 2]],
    naming: CornerNames,
    trust: Trust,
) -> Result<Surface, Failure> {
    let written: Faces = polygons.iter().map(|polygon| polygon.iter().map(|_| 0)).collect();
    check_polygons(polygons)?;
    let mates = mates(polygons, &written, pairs, &naming)?;
    let is_folded = |side: Corner| mates[side as usize] == side;

    // Each corner's place once the middles of folded sides are corners too.
    let mut faces = Faces::default();
    let mut points = Vec::new();
    let mut places = Vec::new();
    for (polygon, face) in polygons.iter().zip(0..) {
        let start = points.len();
        for (index, side) in written.corners(face).enumerate() {
            places.push(points.len() as Corner);
            let (a, b) = (&polygon[index], &polygon[(index + 1) % polygon.len()]);
            points.push(a.clone());
            if is_folded(side) && trust == Trust::Result {
                return Err(FaultSite::Side(face, index as u32)
                    .fault(format!("side {index} of face {face} is glued to itself")));
            }
            points.extend(is_folded(side).then(|| [0, 1].map(|axis| (&a[axis] + &b[axis]) / 2)));
        }
        faces.push((start..points.len()).map(|_| 0));
    }

    let twins = (0..mates.len() as Corner).flat_map(|side| match places[mates[side as usize] as usize] {
        place if is_folded(side) => vec![place + 1, place],
        place => vec![place],
    });
    let topology = Topology::from_gluing(faces, twins.collect());
    require_connected(&topology)?;

    let mut origin = Origin {
        vertices: (0..topology.vertex_count()).collect(),
        faces: (0..topology.face_count()).collect(),
        ..Origin::default()
    };
    if !naming.names.0.is_empty() {
        name_vertices(&mut origin, &topology, &places, naming);
    }

    let mut pieces = FxHashMap::default();
    for face in 0..topology.face_count() {
        let corners = topology.faces.corners(face);
        let polygon = &points[corners.start as usize..corners.end as usize];
        let fault = |what: &str| FaultSite::Face(face).fault(format!("face {face} {what}"));
        match polygon::is_convex(polygon)? {
            true => {}
            false if trust == Trust::Result => return Err(fault("is not a convex counterclockwise polygon")),
            false => _ = pieces.insert(face, polygon::triangulate(polygon)?.ok_or_else(|| fault("crosses itself"))?),
        }
    }
    let whole = Surface::new(topology, Geometry::Flat(points), origin)?;
    Ok(if pieces.is_empty() { whole } else { cut(&whole, pieces)? })
}

/// A vertex goes by the first name among its corners, and answers to the others. `places` has the surface's corner for
/// each that was written.
fn name_vertices(origin: &mut Origin, topology: &Topology, places: &[Corner], naming: CornerNames) {
    let unnamed = naming.names.0.len() as u32;
    for number in &mut origin.vertices {
        *number += unnamed;
    }
    let named =
        || places.iter().map(|&corner| topology.vertex(corner) as usize).zip(naming.corners.vertices.iter().copied());
    for (vertex, name) in named() {
        origin.vertices[vertex] = origin.vertices[vertex].min(name);
    }
    origin.welded = named().map(|(vertex, name)| (name, origin.vertices[vertex])).filter(|(a, b)| a != b).collect();
    origin.names = naming.names;
}

fn check_polygons(polygons: &[Vec<FlatPoint>]) -> Result<(), Failure> {
    if polygons.is_empty() {
        return Err(FaultSite::Whole.fault("there are no faces"));
    }
    for (polygon, face) in polygons.iter().zip(0..) {
        Budget::check()?;
        let fault = |what: &str| FaultSite::Face(face).fault(format!("face {face} {what}"));
        if polygon.len() < 3 {
            return Err(fault("needs at least three corners"));
        }
        require_defined(polygon.as_flattened())?;
        for side in 0..polygon.len() {
            if lexicographic(&polygon[side], &polygon[(side + 1) % polygon.len()])?.is_eq() {
                return Err(
                    FaultSite::Side(face, side as u32).fault(format!("side {side} of face {face} has length zero"))
                );
            }
        }
        match polygon::double_area(polygon).sign()? {
            std::cmp::Ordering::Greater => {}
            std::cmp::Ordering::Equal => return Err(fault("has zero area, or crosses itself")),
            std::cmp::Ordering::Less => return Err(fault("runs clockwise").hint("list its corners in the other order")),
        }
    }
    Ok(())
}

/// The side that each side is glued to.
fn mates(
    polygons: &[Vec<FlatPoint>],
    written: &Faces,
    pairs: &[[Side; 2]],
    naming: &CornerNames,
) -> Result<Vec<Corner>, Failure> {
    let mut mates = vec![None; written.vertices.len()];
    for (&pair, number) in pairs.iter().zip(0..) {
        let measure = |[face, side]: Side| {
            let polygon = polygons.get(face as usize).filter(|polygon| (side as usize) < polygon.len());
            let polygon = polygon
                .ok_or_else(|| FaultSite::Pair(number).fault(format!("there is no side {side} of face {face}")))?;
            let along = arrow::<Real, 2>(&polygon[side as usize], &polygon[(side as usize + 1) % polygon.len()]);
            let corner = written.corners(face).start + side;
            match mates[corner as usize] {
                Some(_) => Err(FaultSite::Pair(number).fault(format!("{} is glued twice", naming.side([face, side])))),
                None => Ok((corner, dot(&along, &along))),
            }
        };
        let (a, first) = measure(pair[0])?;
        let (b, second) = measure(pair[1])?;
        if first.compare(&second)?.is_ne() {
            let message = unequal(&naming.side(pair[0]), &first.sqrt(), &naming.side(pair[1]), &second.sqrt())?;
            return Err(FaultSite::Pair(number).fault(format!("glued sides differ in length: {message}")));
        }
        (mates[a as usize], mates[b as usize]) = (Some(b), Some(a));
    }

    let sides =
        (0..written.len() as u32).flat_map(|face| (0..written.get(face).len() as u32).map(move |side| [face, side]));
    let unglued =
        |side: Side| FaultSite::Side(side[0], side[1]).fault(format!("{} is not glued to anything", naming.side(side)));
    mates.into_iter().zip(sides).map(|(mate, side)| mate.ok_or_else(|| unglued(side))).collect()
}

fn unequal(first: &str, a: &Real, second: &str, b: &Real) -> Result<String, Error> {
    let [x, y, gap] = [(a, 10), (b, 10), (&(a - b).abs()?, 2)].map(|(value, digits)| value.significant(digits));
    Ok(format!("{first} has {} and {second} has {}, a difference of {}", x?, y?, gap?))
}

fn require_connected(topology: &Topology) -> Result<(), Failure> {
    let mut bodies = petgraph::unionfind::UnionFind::new(topology.face_count() as usize);
    let joins =
        topology.edges().filter(|&side| bodies.union(topology.face(side), topology.face(topology.twin(side)))).count();
    match (0..topology.face_count()).find(|&face| !bodies.equiv(0, face)) {
        Some(face) => Err(FaultSite::Face(face).fault(format!(
            "the faces make {} separate bodies: face {face} is not joined to face 0",
            topology.face_count() as usize - joins
        ))),
        None => Ok(()),
    }
}

/// The same surface, with some of its faces cut into triangles.
fn cut(surface: &Surface, mut pieces: FxHashMap<u32, Vec<[usize; 3]>>) -> Result<Surface, Error> {
    let (finer, sources) = surface.topology.triangulated(|face| pieces.remove(&face));
    let source_of =
        |face| surface.origin.faces[surface.topology.face(sources[finer.faces.corners(face).start as usize]) as usize];
    let origin = Origin { faces: (0..finer.face_count()).map(source_of).collect(), ..(*surface.origin).clone() };
    let geometry = match &surface.geometry {
        Geometry::Flat(points) => {
            Geometry::Flat(sources.iter().map(|&corner| points[corner as usize].clone()).collect())
        }
        Geometry::Space(points) => Geometry::Space(points.clone()),
    };
    Surface::new(finer, geometry, origin)
}

/// Triangles given by their vertices and the lengths of their sides.
pub(crate) fn from_lengths(faces: Faces, lengths: &[Vec<Real>], names: Names) -> Result<Surface, Failure> {
    if faces.len() != lengths.len() {
        return Err(FaultSite::Whole.fault(format!(
            "there are {} faces but {} lists of lengths",
            faces.len(),
            lengths.len()
        )));
    }
    for ((vertices, sides), face) in faces.iter().zip(lengths).zip(0..) {
        check_triangle(face, vertices, sides, faces.vertices.len())?;
    }

    let soup = PolygonSoup { numbers: (0..faces.len() as u32).collect(), faces };
    let body = soup.body(&soup.pair(), None, &names)?;
    let topology = &body.topology;
    let written = |side: Corner| match topology.place(side) {
        [face, index] if body.reversed[face as usize] => [face, 2 - index],
        place => place,
    };
    let length = |side: Corner| &lengths[written(side)[0] as usize][written(side)[1] as usize];

    for side in topology.edges() {
        let twin = topology.twin(side);
        let [face, index] = written(topology.twin(side));
        if length(side).compare(length(twin))?.is_ne() {
            let [a, b] = [side, twin].map(|end| names.of(body.vertices[topology.vertex(end) as usize]));
            let message =
                unequal(&format!("face {}", topology.face(side)), length(side), &format!("face {face}"), length(twin))?;
            return Err(FaultSite::Side(face, index)
                .fault(format!("the edge from vertex {a} to vertex {b} differs in length: {message}")));
        }
    }

    let geometry = laid_out(topology, |side| length(side).clone());
    let origin = Origin { vertices: body.vertices, faces: body.faces, names, ..Origin::default() };
    Ok(Surface::new(body.topology, geometry, origin)?)
}

/// `corner_count` is that of all the faces together.
fn check_triangle(face: u32, vertices: &[u32], sides: &[Real], corner_count: usize) -> Result<(), Failure> {
    let fault = |what: &str| FaultSite::Face(face).fault(format!("face {face} {what}"));
    let (&[u, v, w], [a, b, c]) = (vertices, sides) else {
        return Err(fault("is not a triangle: it needs three vertices and three lengths"));
    };
    if u == v || v == w || w == u {
        return Err(fault("repeats a vertex").hint("a surface with loops is described by gluing flat faces"));
    }
    if u.max(v).max(w) as usize > 1_000_000 + corner_count {
        return Err(fault("has a vertex number far beyond the number of vertices"));
    }
    for (side, length) in (0..).zip(sides) {
        if length.sign()?.is_le() {
            return Err(
                FaultSite::Side(face, side).fault(format!("side {side} of face {face} needs a positive length"))
            );
        }
    }
    for (long, rest) in [(a, b + c), (b, c + a), (c, a + b)] {
        if long.compare(&rest)?.is_ge() {
            let long = long.significant(6)?;
            let rest = rest.significant(6)?;
            return Err(fault(&format!(
                "is an impossible triangle: one side is {long}, and the other two add up to {rest}"
            )));
        }
    }
    Ok(())
}

/// Puts each triangle's first side on the x axis. This adds one root for each shape of triangle.
fn laid_out(topology: &Topology, length: impl Fn(Corner) -> Real) -> Geometry {
    let triangle = |first: Corner| {
        let base = length(first);
        let [b, c] = [1, 2].map(|side| (length(first + side) / &base).pow(2));
        let x: Real = (1 + &c - b) / 2;
        let y = (c - &x * &x).sqrt();
        [[0.into(), 0.into()], [base.clone(), 0.into()], [&base * x, &base * y]]
    };
    Geometry::Flat(topology.corners().step_by(3).flat_map(triangle).collect())
}

impl Surface {
    /// The same surface, with each face in a plane of its own.
    pub fn to_polygons(&self) -> Surface {
        let points = (0..self.topology.face_count()).flat_map(|face| chart::polygon(self, face)).collect();
        Surface {
            topology: self.topology.clone(),
            geometry: Geometry::Flat(points),
            origin: self.origin.clone(),
            spanning: Default::default(),
        }
    }

    /// The same surface, cut into triangles and rebuilt from their side lengths alone.
    pub fn to_lengths(&self) -> Result<Surface, Error> {
        let mut pieces = FxHashMap::default();
        for face in (0..self.topology.face_count()).filter(|&face| self.topology.faces.get(face).len() > 3) {
            pieces.extend(polygon::triangulate(&chart::polygon(self, face))?.map(|triangles| (face, triangles)));
        }
        let triangles = cut(self, pieces)?;
        let length =
            |side: Corner| chart::squared_length::<Real>(&triangles, side.min(triangles.topology.twin(side))).sqrt();
        Ok(Surface { geometry: laid_out(&triangles.topology, length), ..triangles })
    }
}
