//! The exact convex hull, by random incremental construction in expected `O(n log n)` time.

use rustc_hash::FxHashMap;

use super::fault::{Failure, FaultSite};
use super::pairing::PolygonSoup;
use super::scalar::{arrow, collinear, cross, dot, height, lexicographic};
use super::{Geometry, Names, Origin, Point, Surface, mesh, repair};
use crate::real::{Budget, Enclosure, Error};

struct Triangle {
    vertices: [u32; 3],
    /// The triangle across each side.
    neighbours: [usize; 3],
    normal: [Enclosure; 3],
    /// Points still to come that see this triangle. Each point waits at one triangle only.
    waiting: Vec<u32>,
    is_alive: bool,
}

/// The hull of the points inserted so far. Triangles that have been replaced stay in the list, and are not alive.
struct Builder<'a> {
    points: &'a [Point],
    triangles: Vec<Triangle>,
    /// Where each point waits, unless it is known to be inside.
    homes: Vec<Option<usize>>,
}

/// The hull of `points`, with coplanar faces merged and only its true corners kept. They stay in the input's order.
pub(crate) fn hull(points: &[Point], names: Names, is_canonical: bool) -> Result<Surface, Failure> {
    mesh::require_defined(points.as_flattened())?;
    let firsts = repair::first_equal(points, is_canonical)?;
    let mut order: Vec<u32> = (0..points.len() as u32).filter(|&point| firsts[point as usize] == point).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut order);

    let mut builder = Builder { points, triangles: Vec::new(), homes: vec![None; points.len()] };
    let first = builder.tetrahedron(&order)?;
    builder.assign(order.iter().copied().filter(|point| !first.contains(point)), 0)?;
    for &point in &order {
        if let Some(seen) = builder.homes[point as usize] {
            Budget::check()?;
            builder.insert(point, seen)?;
        }
    }

    let mut faces = builder.merged_faces()?;
    faces.sort_unstable();
    let soup = PolygonSoup { numbers: (0..faces.len() as u32).collect(), faces: faces.into_iter().collect() };
    let body = soup.body(&soup.pair(), None, &names)?;

    let corners = body.vertices.iter().map(|&vertex| points[vertex as usize].clone()).collect();
    let welded = (0..).zip(firsts).filter(|(point, first)| point != first).collect();
    let origin =
        Origin { vertices: body.vertices, faces: body.faces, listed_vertices: points.len() as u32, welded, names };
    Ok(Surface::new(body.topology, Geometry::Space(corners), origin)?)
}

/// The hull of a surface's vertices, which keep their input numbers.
pub(crate) fn hull_of(surface: &Surface) -> Result<Surface, Failure> {
    let Geometry::Space(points) = &surface.geometry else {
        return Err(FaultSite::Whole.fault("this surface has no coordinates in space, so it has no hull"));
    };
    let mut hull = hull(points, Names::default(), false)?;
    let vertices = hull.origin.vertices.iter().map(|&vertex| surface.origin.vertices[vertex as usize]).collect();
    hull.origin = Origin { vertices, faces: hull.origin.faces.clone(), ..(*surface.origin).clone() }.into();
    Ok(hull)
}

impl Builder<'_> {
    fn point(&self, index: u32) -> &Point {
        &self.points[index as usize]
    }

    fn add(&mut self, vertices: [u32; 3], neighbours: [usize; 3]) {
        let [a, b, c] = vertices.map(|vertex| self.point(vertex));
        let normal = cross(&arrow(a, b), &arrow(a, c));
        self.triangles.push(Triangle { vertices, neighbours, normal, waiting: Vec::new(), is_alive: true });
    }

    fn height_over(&self, triangle: usize, point: u32) -> Result<std::cmp::Ordering, Error> {
        let Triangle { vertices: [a, b, c], normal, .. } = &self.triangles[triangle];
        let a = self.point(*a);
        let point = self.point(point);
        dot(normal, &arrow(a, point)).sign().map_or_else(|| height(a, self.point(*b), self.point(*c), point), Ok)
    }

    /// Starts the hull from the first four points that span space, and gives them.
    fn tetrahedron(&mut self, order: &[u32]) -> Result<[u32; 4], Failure> {
        let mut chosen: Vec<u32> = Vec::new();
        for &candidate in order {
            let point = self.point(candidate);
            let is_independent = match chosen.iter().map(|&index| self.point(index)).collect::<Vec<_>>()[..] {
                [] => true,
                [a] => lexicographic(a, point)?.is_ne(),
                [a, b] => !collinear(a, b, point)?,
                [a, b, c] => height(a, b, c, point)?.is_ne(),
                _ => break,
            };
            chosen.extend(is_independent.then_some(candidate));
        }
        let [a, mut b, mut c, d] = chosen[..] else {
            let reason = [
                "there are no points",
                "all points are the same",
                "all points lie on one line",
                "all points lie in one plane",
            ];
            return Err(FaultSite::Whole.fault(format!("the hull has no volume: {}", reason[chosen.len()])));
        };
        if height(self.point(a), self.point(b), self.point(c), self.point(d))?.is_gt() {
            (b, c) = (c, b);
        }
        self.add([a, b, c], [1, 2, 3]);
        self.add([b, a, d], [0, 3, 2]);
        self.add([c, b, d], [0, 1, 3]);
        self.add([a, c, d], [0, 2, 1]);
        Ok([a, b, c, d])
    }

    /// Files each point at a triangle from `first` on that it sees. One that sees none is inside.
    fn assign(&mut self, points: impl Iterator<Item = u32>, first: usize) -> Result<(), Error> {
        for point in points {
            self.homes[point as usize] = None;
            for triangle in first..self.triangles.len() {
                if self.height_over(triangle, point)?.is_gt() {
                    self.homes[point as usize] = Some(triangle);
                    self.triangles[triangle].waiting.push(point);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Replaces the triangles that `apex` sees, `seen` among them, by a cone from it to their horizon.
    fn insert(&mut self, apex: u32, seen: usize) -> Result<(), Error> {
        let first_new = self.triangles.len();
        let mut pending = vec![seen];
        let mut orphans = Vec::new();
        let mut by_start = FxHashMap::default();
        self.triangles[seen].is_alive = false;
        while let Some(triangle) = pending.pop() {
            orphans.extend(std::mem::take(&mut self.triangles[triangle].waiting));
            let Triangle { vertices, neighbours, .. } = self.triangles[triangle];
            for (side, neighbour) in neighbours.into_iter().enumerate() {
                if !self.triangles[neighbour].is_alive {
                    continue;
                }
                if self.height_over(neighbour, apex)?.is_gt() {
                    self.triangles[neighbour].is_alive = false;
                    pending.push(neighbour);
                    continue;
                }
                let from = vertices[side];
                let to = vertices[(side + 1) % 3];
                let new = self.triangles.len();
                let outside = &mut self.triangles[neighbour];
                outside.neighbours[outside.vertices.iter().position(|&vertex| vertex == to).unwrap_or(0)] = new;
                by_start.insert(from, new);
                self.add([from, to, apex], [neighbour, new, new]);
            }
        }

        // Each new triangle's neighbour in the cone is the one that starts where its side on the horizon ends.
        for new in first_new..self.triangles.len() {
            let next = by_start[&self.triangles[new].vertices[1]];
            self.triangles[new].neighbours[1] = next;
            self.triangles[next].neighbours[2] = new;
        }
        self.assign(orphans.into_iter().filter(|&point| point != apex), first_new)
    }

    /// The outline of each set of coplanar triangles, without its straight corners, starting at its lowest vertex.
    fn merged_faces(&self) -> Result<Vec<Vec<u32>>, Error> {
        let mut faces = Vec::new();
        let mut face_of = vec![usize::MAX; self.triangles.len()];
        for seed in (0..self.triangles.len()).filter(|&triangle| self.triangles[triangle].is_alive) {
            if face_of[seed] != usize::MAX {
                continue;
            }
            face_of[seed] = seed;
            let mut pending = vec![seed];
            let mut successors = FxHashMap::default();
            while let Some(triangle) = pending.pop() {
                let Triangle { vertices, neighbours, .. } = self.triangles[triangle];
                for (side, neighbour) in neighbours.into_iter().enumerate() {
                    let far = self.triangles[neighbour].vertices.into_iter().find(|vertex| !vertices.contains(vertex));
                    if face_of[neighbour] == usize::MAX
                        && self.height_over(triangle, far.unwrap_or(vertices[0]))?.is_eq()
                    {
                        face_of[neighbour] = seed;
                        pending.push(neighbour);
                    } else if face_of[neighbour] != seed {
                        successors.insert(vertices[side], vertices[(side + 1) % 3]);
                    }
                }
            }
            faces.push(self.outline(&successors)?);
        }
        Ok(faces)
    }

    /// The corners of a face that are not straight, from its lowest vertex, given the vertex after each
    /// on its boundary.
    fn outline(&self, successors: &FxHashMap<u32, u32>) -> Result<Vec<u32>, Error> {
        let start = successors.keys().next().copied();
        let ring: Vec<u32> =
            std::iter::successors(start, |vertex| Some(successors[vertex])).take(successors.len()).collect();
        let mut face = Vec::new();
        for (index, &vertex) in ring.iter().enumerate() {
            let [before, after] = [ring.len() - 1, 1].map(|step| self.point(ring[(index + step) % ring.len()]));
            if ring.len() == 3 || !collinear(before, self.point(vertex), after)? {
                face.push(vertex);
            }
        }
        let lowest = (0..face.len()).min_by_key(|&index| face[index]).unwrap_or(0);
        face.rotate_left(lowest);
        Ok(face)
    }
}
