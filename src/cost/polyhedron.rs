//! The costs of a polyhedron, and the bounds that the paper's main theorem gives for the walk on it.
//! Unlike the rest of this folder, these need the polyhedron to have been built.

use super::report::{FIGURE_NAMES, SYMBOLS, roughly};
use crate::real::{Cost, Error, write_figure};
use crate::surface::parameters::{Parameters, is_convex};
use crate::surface::{Geometry, Surface};

/// Each bound is the theorem's formula with its unstated constants left out.
pub(crate) struct Theorem {
    pub segments_log2: f64,
    pub height: f64,
    pub time_log2: f64,
}

pub(crate) struct PolyhedronReport {
    /// Vertices, edges and faces.
    pub counts: [u32; 3],
    pub genus: u32,
    pub is_convex: bool,
    pub is_intrinsically_convex: bool,
    /// How many vertices have negative, zero and positive curvature.
    pub by_curvature: [u32; 3],
    /// The curved vertices.
    pub n: u32,
    pub epsilon: Option<f64>,
    pub longest_edge: String,
    pub narrowest: String,
    pub largest_degree: u32,
    /// Those of its coordinates, in the order of [`FIGURE_NAMES`].
    pub figures: [u64; 5],
    /// A bound on the roots that laying its faces flat adds.
    pub added_roots: u32,
    /// There is none without a curved vertex.
    pub theorem: Option<Theorem>,
}

impl PolyhedronReport {
    pub fn of(surface: &Surface) -> Result<PolyhedronReport, Error> {
        let topology = &surface.topology;
        let parameters = Parameters::of(surface)?;
        let Cost { height, roots, degree, bits, nodes, .. } = Cost::of(surface.coordinates().to_vec());
        let added_roots = if matches!(surface.geometry, Geometry::Space(_)) { topology.face_count() } else { 0 };

        // `aspect`, `fan` and `sharpness` are the logarithms of L/ℓ, Δ and 1/ε.
        let aspect = parameters.aspect_log2()?;
        let fan = f64::from(parameters.largest_degree).log2();
        let theorem = parameters.epsilon.zip(parameters.segment_bound_log2()?).map(|(epsilon, segments_log2)| {
            let sharpness = -epsilon.log2();
            let all_roots = roots as f64 + f64::from(added_roots);
            let exponent = 2.0 * (all_roots + height as f64) + 16.0 * sharpness.max(0.0) + 6.0 * fan + 24.0 * aspect;
            let search = f64::from(parameters.curved()).log2().max(1.0).log2();
            Theorem {
                segments_log2,
                height: height as f64
                    + 2.0 * sharpness.max(0.0)
                    + 3.0 * fan
                    + 6.0 * (2.0 * aspect + sharpness).max(0.0),
                time_log2: 2.0 * (bits as f64).log2()
                    + exponent * (32.0 * degree.max(2) as f64).log2()
                    + segments_log2
                    + search,
            }
        });

        Ok(PolyhedronReport {
            counts: [topology.vertex_count(), topology.edge_count(), topology.face_count()],
            genus: topology.genus(),
            is_convex: is_convex(surface)?,
            is_intrinsically_convex: parameters.is_intrinsically_convex(surface),
            by_curvature: parameters.by_curvature,
            n: parameters.curved(),
            epsilon: parameters.epsilon,
            longest_edge: parameters.longest_edge.significant(10)?,
            narrowest: parameters.narrowest.significant(10)?,
            largest_degree: parameters.largest_degree,
            figures: [height, roots, degree, bits, nodes],
            added_roots,
            theorem,
        })
    }

    /// Rows of a name, a value and what it means.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let [negative, flat, _] = self.by_curvature;
        let convexity =
            if !self.is_convex && self.is_intrinsically_convex { "but no vertex has negative curvature" } else { "" };
        let epsilon = match self.epsilon {
            None => "none".into(),
            Some(tiny) if tiny < 1e-3 => format!("{tiny:.5e}"),
            Some(epsilon) => format!("{epsilon:.6}"),
        };
        let row = |name: &str, value: &str, meaning: &str| vec![name.to_owned(), value.to_owned(), meaning.to_owned()];

        let mut rows = vec![
            row("genus", &self.genus.to_string(), ""),
            row("convex", if self.is_convex { "yes" } else { "no" }, convexity),
            row(
                "n",
                &self.n.to_string(),
                &format!("curved vertices; {negative} are negative, and {flat} more are flat"),
            ),
            row("epsilon", &epsilon, "least curvature, in radians"),
            row("L", &self.longest_edge, "longest edge"),
            row("l", &self.narrowest, "least distance in a face from a vertex to another side"),
            row("Delta", &self.largest_degree.to_string(), "largest degree"),
        ];
        for ((symbol, figure), name) in SYMBOLS.iter().zip(self.figures).zip(FIGURE_NAMES) {
            rows.push(row(symbol, &figure.to_string(), &format!("{name} of its coordinates")));
        }
        rows.push(row("added roots", &format!("≤ {}", self.added_roots), "to lay its faces flat"));
        if let Some(Theorem { segments_log2, height, time_log2 }) = self.theorem {
            let formula = "the theorem's bound for the walk, n L²/(ε² ℓ²), without its constant";
            rows.extend([
                row("segments", &roughly(segments_log2), formula),
                row("height", &format!("{height:.0}"), "its bound on the height of the curve's points"),
                row("time", &write_figure(time_log2), "its worst case on the word RAM"),
            ]);
        }
        rows
    }
}
