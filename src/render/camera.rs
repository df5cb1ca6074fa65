//! A parallel projection of a scene, and what is hidden in it.

use petgraph::graphmap::DiGraphMap;

use super::markup::{Spot, extent};
use super::scene::Scene;
use super::vector::{Vector, arrow, between, cross, dot, norm};
use super::viewpoint::{self, Axes};

/// The side of the square of samples that says which face is nearest.
pub(super) const SAMPLES: usize = 640;
const NO_FACE: u32 = u32::MAX;

pub(super) struct Camera<'a> {
    scene: &'a Scene<'a>,
    pub axes: Axes,
    centre: Spot,
    width: f64,
    /// How much of the unit square's width and height the scene fills.
    pub filled: Spot,
    nearest: Vec<u32>,
    /// For each face, the depth of its plane as `a x + b y + c`.
    planes: Vec<Vector>,
}

/// The middle of a sample, along either side of the unit square.
pub(super) fn middle_of(sample: usize) -> f64 {
    (sample as f64 + 0.5) / SAMPLES as f64
}

impl<'a> Camera<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let axes = viewpoint::choose(scene);
        let [low, high] = extent(scene.corners.iter().map(|&corner| [dot(corner, axes[0]), dot(corner, axes[1])]));
        let centre = [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0);
        let width = (high[0] - low[0]).max(high[1] - low[1]);
        let filled = [0, 1].map(|axis| (high[axis] - low[axis]) / width);
        let mut camera = Camera { scene, axes, centre, width, filled, nearest: Vec::new(), planes: Vec::new() };
        let faces = || 0..scene.topology.face_count();
        camera.planes = faces().map(|face| camera.plane(face)).collect();
        let mut nearest = vec![NO_FACE; SAMPLES * SAMPLES];
        let mut depths = vec![f64::NEG_INFINITY; SAMPLES * SAMPLES];
        for face in faces() {
            camera.cover(face, |sample, depth| {
                if depth > depths[sample] {
                    (nearest[sample], depths[sample]) = (face, depth);
                }
            });
        }
        camera.nearest = nearest;
        camera
    }

    /// The faces that show, each after those that it covers.
    pub fn painting_order(&self) -> Vec<u32> {
        let mut covers = DiGraphMap::<u32, (), rustc_hash::FxBuildHasher>::default();
        self.nearest.chunk_by(u32::eq).filter(|run| run[0] != NO_FACE).for_each(|run| _ = covers.add_node(run[0]));
        for face in 0..self.scene.topology.face_count() {
            // A face too small to hold a sample shows if its middle does.
            let [a, b, c] = [0, 1, 2].map(|index| self.scene.face(face).nth(index).unwrap_or_default());
            if covers.contains_node(face) || self.sees(between(between(a, b, 0.5), c, 1.0 / 3.0)) {
                let mut last = covers.add_node(face);
                self.cover(face, |sample, _| {
                    if ![face, last].contains(&self.nearest[sample]) {
                        last = self.nearest[sample];
                        covers.add_edge(last, face, ());
                    }
                });
            }
        }
        petgraph::algo::kosaraju_scc(&covers).concat()
    }

    /// The face that shows at a place in the unit square, and its depth at the sample there.
    pub fn face_at(&self, spot: Spot) -> Option<(u32, f64)> {
        if !spot.iter().all(|coordinate| (0.0..1.0).contains(coordinate)) {
            return None;
        }
        let [column, row] = spot.map(|coordinate| (coordinate * SAMPLES as f64) as usize);
        let face = self.nearest[row * SAMPLES + column];
        (face != NO_FACE).then(|| (face, dot(self.planes[face as usize], [middle_of(column), middle_of(row), 1.0])))
    }

    /// A point in the unit square, with `y` downwards, and its depth towards the viewer.
    pub fn project(&self, point: Vector) -> Vector {
        let [x, y, depth] = self.axes.map(|axis| dot(point, axis));
        [0.5 + (x - self.centre[0]) / self.width, 0.5 - (y - self.centre[1]) / self.width, depth / self.width]
    }

    fn plane(&self, face: u32) -> Vector {
        let [a, b, c] = self.axes.map(|axis| dot(self.scene.normal(face), axis));
        let first = self.project(self.scene.face(face).next().unwrap_or_default());
        let (along_x, along_y) = (-a / c, b / c);
        [along_x, along_y, first[2] - along_x * first[0] - along_y * first[1]]
    }

    /// Visits the samples inside a face, with its depth at each.
    fn cover(&self, face: u32, mut visit: impl FnMut(usize, f64)) {
        let ring: Vec<Vector> = self.scene.face(face).map(|corner| self.project(corner)).collect();
        Camera::scan(&ring, self.planes[face as usize], |[column, row], depth| visit(row * SAMPLES + column, depth));
    }

    /// Visits the samples at which a triangle within `face` shows. Its corners are places in the unit square, each with
    /// a value, and each sample comes with the value between them.
    pub fn interpolate(
        &self,
        face: u32,
        corners @ [first, second, third]: [Vector; 3],
        mut visit: impl FnMut([usize; 2], f64),
    ) {
        let [a, b, c] = cross(arrow(first, second), arrow(first, third));
        let plane = [-a / c, -b / c, first[2] + (a * first[0] + b * first[1]) / c];
        Camera::scan(&corners, plane, |[column, row], value| {
            if self.nearest[row * SAMPLES + column] == face {
                visit([column, row], value);
            }
        });
    }

    /// Visits the column and row of each sample inside a convex ring, with the height of `plane` there.
    fn scan(ring: &[Vector], plane: Vector, mut visit: impl FnMut([usize; 2], f64)) {
        let samples = |low: f64, high: f64| {
            (low * SAMPLES as f64 - 0.5).ceil().max(0.0) as usize
                ..((high * SAMPLES as f64 - 0.5).ceil().max(0.0) as usize).min(SAMPLES)
        };
        let [low, high] = extent(ring.iter().map(|point| [point[0], point[1]]));
        for row in samples(low[1], high[1]) {
            let y = middle_of(row);
            let sides = ring.iter().zip(ring.iter().cycle().skip(1)).filter(|(a, b)| (a[1] <= y) != (b[1] <= y));
            let [from, to] = extent(sides.map(|(a, b)| [between(*a, *b, (y - a[1]) / (b[1] - a[1]))[0], y]));
            for column in samples(from[0], to[0]) {
                visit([column, row], dot(plane, [middle_of(column), y, 1.0]));
            }
        }
    }

    /// Whether a point of the surface is in view: no face at the samples round it lies in front of it at them all.
    pub fn sees(&self, point: Vector) -> bool {
        let [x, y, depth] = self.project(point);
        let around = |v: f64| [-0.5, 0.5].map(|offset| ((v * SAMPLES as f64 + offset) as usize).min(SAMPLES - 1));
        let faces = around(y).into_iter().flat_map(|row| around(x).map(|column| self.nearest[row * SAMPLES + column]));
        faces.into_iter().any(|face| face == NO_FACE || dot(self.planes[face as usize], [x, y, 1.0]) < depth + 1e-3)
    }

    /// Cuts a segment where it goes out of view or comes back. Each piece comes with whether it is in view.
    pub fn pieces(&self, [from, to]: [Vector; 2]) -> Vec<(bool, [Vector; 2])> {
        let count = (norm(arrow(from, to)) / self.width * SAMPLES as f64 / 3.0).ceil().max(1.0);
        let at = |step: f64| between(from, to, step / count);
        let states: Vec<bool> = (0..count as usize).map(|step| self.sees(at(step as f64 + 0.5))).collect();
        let mut end = 0.0;
        let piece = |run: &[bool]| {
            end += run.len() as f64;
            (run[0], [at(end - run.len() as f64), at(end)])
        };
        states.chunk_by(bool::eq).map(piece).collect()
    }
}
