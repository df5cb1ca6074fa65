//! The solid's faces, which are its triangles with the coplanar ones merged, and its position in space.

use petgraph::unionfind::UnionFind;

use super::alexandrov::triangulation::{Side, Triangulation, next, previous, sides_of};
use super::alexandrov::vectors::Vector;
use crate::surface::topology::Topology;

/// Triangles that bend by less than this many radians are coplanar.
const LEAST_BEND: f64 = 1e-10;

pub(super) struct Merged {
    /// The sides round each face. A largest face is first, and begins with a longest side.
    rims: Vec<Vec<Side>>,
    pub face_of_triangle: Vec<u32>,
}

/// The index of the first value that is the largest but for rounding.
fn first_largest(values: &[f64]) -> usize {
    let largest = values.iter().copied().fold(0.0, f64::max);
    values.iter().position(|&value| value >= largest * (1.0 - 1e-12)).unwrap_or(0)
}

/// Outward, and of twice the triangle's area.
fn normal(mesh: &Triangulation, points: &[Vector], triangle: usize) -> Vector {
    let [a, b, c] = sides_of(triangle).map(|corner| points[mesh.vertices[corner]]);
    (b - a).cross(c - a)
}

/// The sides that are left, linked round their faces.
struct Links {
    after: Vec<Side>,
    before: Vec<Side>,
    is_gone: Vec<bool>,
}

impl Links {
    fn remove(&mut self, side: Side, twin: Side) {
        for (from, to) in [(self.before[side], self.after[twin]), (self.before[twin], self.after[side])] {
            (self.after[from], self.before[to]) = (to, from);
        }
        self.is_gone[side] = true;
        self.is_gone[twin] = true;
    }
}

impl Merged {
    pub fn new(mesh: &Triangulation, points: &[Vector]) -> Merged {
        let normals: Vec<Vector> =
            (0..mesh.triangle_count()).map(|triangle| normal(mesh, points, triangle).direction()).collect();
        let is_level = |side: Side| (normals[side / 3] - normals[mesh.twins[side] / 3]).length().rounded() < LEAST_BEND;
        let mut links = Links {
            after: mesh.sides().map(next).collect(),
            before: mesh.sides().map(previous).collect(),
            is_gone: vec![false; mesh.twins.len()],
        };

        // An edge goes only if it joins two faces or ends loose inside one, so every face stays a disc.
        let mut groups = UnionFind::new(mesh.triangle_count());
        for side in mesh.edges().filter(|&side| is_level(side) && groups.union(side / 3, mesh.twins[side] / 3)) {
            links.remove(side, mesh.twins[side]);
        }
        for mut side in mesh.sides() {
            while !links.is_gone[side] && links.after[side] == mesh.twins[side] {
                links.remove(side, mesh.twins[side]);
                side = links.before[side];
            }
        }

        // Each face is met first at its lowest vertex.
        let mut starts: Vec<Side> = mesh.sides().filter(|&side| !links.is_gone[side]).collect();
        starts.sort_by_key(|&side| mesh.ends(side));
        let mut is_met = vec![false; mesh.triangle_count()];
        starts.retain(|side| !std::mem::replace(&mut is_met[groups.find_mut(side / 3)], true));
        let rim = |first: Side| {
            std::iter::successors(Some(first), |&side| Some(links.after[side]).filter(|&side| side != first)).collect()
        };
        let mut rims: Vec<Vec<Side>> = starts.into_iter().map(rim).collect();

        let areas: Vec<f64> = rims.iter().map(|rim| rim_normal(mesh, points, rim).length().rounded()).collect();
        rims[..=first_largest(&areas)].rotate_right(1);
        let lengths: Vec<f64> = rims[0].iter().map(|&side| mesh.along(side).length().rounded()).collect();
        rims[0].rotate_left(first_largest(&lengths));

        let mut face_of_group = vec![0; mesh.triangle_count()];
        for (rim, face) in rims.iter().zip(0..) {
            face_of_group[groups.find_mut(rim[0] / 3)] = face;
        }
        let face_of_triangle =
            (0..mesh.triangle_count()).map(|triangle| face_of_group[groups.find(triangle)]).collect();
        Merged { rims, face_of_triangle }
    }

    /// The points, moved so that the solid stands on its first face in the plane z = 0. That face's first side runs
    /// along the x axis to the origin.
    pub fn stood_up(&self, mesh: &Triangulation, points: &[Vector]) -> Vec<Vector> {
        let [tip, origin] = mesh.ends(self.rims[0][0]).map(|vertex| points[vertex]);
        let x = (tip - origin).direction();
        let y = x.cross(rim_normal(mesh, points, &self.rims[0])).direction();
        points.iter().map(|&point| Vector([x, y, x.cross(y)].map(|axis| axis.dot(point - origin))).cleaned()).collect()
    }

    /// `numbers` has the number that each vertex is to go by.
    pub fn topology(&self, mesh: &Triangulation, numbers: &[u32]) -> Topology {
        let mut corners = vec![0; mesh.twins.len()];
        for (&side, corner) in self.rims.iter().flatten().zip(0..) {
            corners[side] = corner;
        }
        Topology::new(
            self.rims.iter().map(|rim| rim.iter().map(|&side| numbers[mesh.vertices[side]])).collect(),
            self.rims.iter().flatten().map(|&side| corners[mesh.twins[side]]).collect(),
        )
    }
}

/// Outward, and of twice the face's area.
fn rim_normal(mesh: &Triangulation, points: &[Vector], rim: &[Side]) -> Vector {
    let ends = rim.iter().map(|&side| mesh.ends(side).map(|vertex| points[vertex]));
    ends.fold(Vector::default(), |sum, [from, to]| sum + from.cross(to))
}
