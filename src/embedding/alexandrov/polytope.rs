//! A generalized polytope: a pyramid over each triangle, all with one apex, glued along their sides.
//!
//! It is given by the squared distance from the apex to each vertex. With those as weights, it is convex just when the
//! triangulation is weighted Delaunay. It fits in space when the pyramids close up round every edge from the apex.

use super::error::FoldError;
use super::precise::Precise;
use super::sparse::Symmetric;
use super::triangulation::{Side, Triangulation, next, sides_of};
use super::vectors::{AngleSum, Complex};

pub(super) struct Polytope {
    pub mesh: Triangulation,
    /// The squared distance from the apex to each vertex.
    pub weights: Vec<Precise>,
    /// One for each triangle.
    pub pyramids: Vec<Pyramid>,
    /// For each vertex, 2π less the dihedral angles round its edge to the apex.
    pub gaps: Vec<Precise>,
}

pub(super) struct Pyramid {
    /// The point of the triangle's plane that is nearest to the apex.
    pub foot: Complex,
    pub height: Precise,
}

impl Pyramid {
    fn over(mesh: &Triangulation, weights: &[Precise], triangle: usize) -> Option<Pyramid> {
        let corners = sides_of(triangle);
        let [u, v] = mesh.arms(corners[0]);
        let [a, b, c] = corners.map(|corner| weights[mesh.vertices[corner]]);
        let foot = with_products([u, v], [(a - b + u.squared_length()) * 0.5, (a - c + v.squared_length()) * 0.5]);
        let square = a - foot.squared_length();
        (square > Precise::ZERO).then(|| Pyramid { foot: foot + mesh.positions[corners[0]], height: square.sqrt() })
    }
}

impl Polytope {
    /// The convex one with these weights, if there is one.
    pub fn new(mut mesh: Triangulation, weights: Vec<Precise>) -> Result<Option<Polytope>, FoldError> {
        let is_sound = weights.iter().all(|weight| weight.rounded() > 0.0 && weight.rounded().is_finite());
        if !is_sound || !mesh.make_delaunay(&weights, mesh.edges().collect())? {
            return Ok(None);
        }
        let pyramids = (0..mesh.triangle_count()).map(|triangle| Pyramid::over(&mesh, &weights, triangle));
        let Some(pyramids) = pyramids.collect::<Option<Vec<_>>>() else { return Ok(None) };

        let radii: Vec<Precise> = weights.iter().map(|weight| weight.sqrt()).collect();
        let mut sums = vec![AngleSum::ZERO; weights.len()];
        for corner in mesh.sides() {
            let vertex = mesh.vertices[corner];
            let [u, v] = mesh.arms(corner);
            let pyramid = &pyramids[corner / 3];
            let to_foot = pyramid.foot - mesh.positions[corner];
            // The angle between the arms, seen along the edge to the apex.
            sums[vertex].add(Complex {
                x: pyramid.height * pyramid.height * u.dot(v) + to_foot.cross(u) * to_foot.cross(v),
                y: radii[vertex] * pyramid.height * u.cross(v),
            });
        }
        Ok(Some(Polytope { gaps: sums.into_iter().map(AngleSum::deficit).collect(), mesh, weights, pyramids }))
    }

    /// The dihedral angle of a pyramid at a side of its base, as a vector of any length.
    pub fn slope(&self, side: Side) -> Complex {
        let along = self.mesh.along(side);
        let pyramid = &self.pyramids[side / 3];
        Complex { x: along.cross(pyramid.foot - self.mesh.positions[side]), y: pyramid.height * along.length() }
    }

    /// The change of weights that would give these gaps, if gaps were linear in weights.
    pub fn newton_step(&self, targets: &[Precise]) -> Result<Vec<Precise>, FoldError> {
        // Bobenko and Izmestiev's Hessian, with each row and column divided by its radius.
        let mesh = &self.mesh;
        let weights = &self.weights;
        let mut hessian = Symmetric::zero(weights.len());
        for side in mesh.edges() {
            let [slope, other] = [side, mesh.twins[side]].map(|side| self.slope(side));
            let cotangents = slope.x / slope.y + other.x / other.y;
            let length = mesh.along(side).length();
            let coupling = cotangents * length / slope.squared_length();
            let (a, b) = (mesh.vertices[side], mesh.vertices[next(side)]);
            let product_of_arrows = (weights[a] + weights[b] - length * length) * 0.5;
            for (row, column) in [(a, b), (b, a)] {
                hessian.add(row, column, coupling);
                hessian.add(row, row, -(coupling * product_of_arrows / weights[row]));
            }
        }

        let right = (0..weights.len()).map(|vertex| (targets[vertex] - self.gaps[vertex]) / weights[vertex].sqrt());
        let halves = hessian.solve(right.collect())?;
        Ok(halves.into_iter().map(|half| half * 2.0).collect())
    }

    /// The weights after a share of a change.
    ///
    /// Weights are quadratic in the apex's position, so a linear step that slides the apex also lowers every pyramid,
    /// and a thin solid has no height to spare. One amount is added to all weights, to undo that on average.
    pub fn moved(&self, change: &[Precise], share: f64) -> Vec<Precise> {
        let mut sum = Precise::ZERO;
        let mut total_importance = 0.0;
        for (triangle, pyramid) in self.pyramids.iter().enumerate() {
            let corners = sides_of(triangle);
            let [a, b, c] = corners.map(|corner| change[self.mesh.vertices[corner]] * share);
            let arms @ [u, v] = self.mesh.arms(corners[0]);
            let slide = with_products(arms, [(a - b) * 0.5, (a - c) * 0.5]);
            let rise = (a * 0.5 - slide.dot(pyramid.foot - self.mesh.positions[corners[0]])) / pyramid.height;
            let importance = u.cross(v).rounded() / pyramid.height.rounded().powi(2);
            sum += (slide.squared_length() + rise * rise) * importance;
            total_importance += importance;
        }
        let lift = sum / total_importance.into();
        self.weights.iter().zip(change).map(|(&weight, &change)| weight + change * share + lift).collect()
    }
}

/// The vector that has these dot products with two others.
fn with_products([u, v]: [Complex; 2], [on_u, on_v]: [Precise; 2]) -> Complex {
    Complex { x: on_u * v.y - on_v * u.y, y: on_v * u.x - on_u * v.x }.scaled(Precise::ONE / u.cross(v))
}
