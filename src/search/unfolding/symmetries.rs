//! The symmetries that fix the source, as they move its rays and wedges.
//!
//! A tie between long strips of faces is dear to prove by algebra, and on a symmetric surface most ties have a symmetry
//! for their cause. Missing one costs time, and never an answer.

use std::cell::OnceCell;

use petgraph::unionfind::UnionFind;

use super::layout::Wedges;
use crate::real::Error;
use crate::search::automorphisms::{SideMap, stabilizer};

/// A ray or a wedge, numbered together round the source: ray `r` is `2r`, and wedge `w` is `2w + 1`.
pub(super) type RayOrWedge = usize;

struct Symmetry {
    map: SideMap,
    /// Where ray 0 goes.
    shift: RayOrWedge,
    /// The number of rays and wedges together.
    count: usize,
}

impl Symmetry {
    fn direction(&self, direction: RayOrWedge) -> RayOrWedge {
        (self.shift + if self.map.is_mirror { self.count - direction } else { direction }) % self.count
    }

    fn wedge(&self, wedge: usize) -> usize {
        self.direction(2 * wedge + 1) / 2
    }

    /// Whether it takes one set of directions onto another, which is in order.
    fn takes(&self, from: &[RayOrWedge], onto: &[RayOrWedge]) -> bool {
        from.len() == onto.len() && from.iter().all(|&direction| onto.binary_search(&self.direction(direction)).is_ok())
    }
}

struct Found {
    symmetries: Vec<Symmetry>,
    /// A number for each wedge that is the same throughout its orbit under the symmetries of its region.
    orbits: Vec<usize>,
}

/// They are looked for when the first tie is met.
#[derive(Default)]
pub(super) struct Symmetries {
    found: OnceCell<Found>,
}

impl Symmetries {
    fn found(&self, wedges: &Wedges) -> Result<&Found, Error> {
        if let Some(found) = self.found.get() {
            return Ok(found);
        }

        let rays = &wedges.rays;
        let topology = &wedges.surface.topology;
        // The cut locus is a tree, so it has a leaf: a vertex with just one ray. That ray's image settles all the others.
        let leaf = (0..rays.len()).find(|&ray| rays.all[ray].previous == ray).unwrap_or(0);
        let count = 2 * rays.len();
        let mut symmetries = Vec::new();
        for map in stabilizer(&wedges.surface, topology.vertex(rays.fan[0]))? {
            let vertex = topology.vertex(map.corner(topology, rays.all[leaf].end()));
            let Some(image) = rays.all.iter().position(|ray| ray.vertex == vertex) else { continue };
            let shift = (2 * image + if map.is_mirror { 2 * leaf } else { count - 2 * leaf }) % count;
            symmetries.push(Symmetry { map, shift, count });
        }

        let mut orbits = UnionFind::new(rays.len());
        for symmetry in &symmetries {
            for wedge in 0..rays.len() {
                if rays.region_of[symmetry.wedge(wedge)] == rays.region_of[wedge] {
                    orbits.union(wedge, symmetry.wedge(wedge));
                }
            }
        }
        Ok(self.found.get_or_init(|| Found { symmetries, orbits: orbits.into_labeling() }))
    }

    /// Whether symmetry shows that four images in one region, of which three are not on a line, lie on a circle.
    ///
    /// The symmetries of a region are isometries of its plane. They have a common fixed point, from which all of one orbit
    /// is equally far. And two points with their mirror images are the corners of an isosceles trapezoid.
    pub fn prove_cocircular(&self, wedges: &Wedges, four: [usize; 4]) -> Result<bool, Error> {
        let Found { symmetries, orbits } = self.found(wedges)?;
        let swaps_in_pairs = |symmetry: &Symmetry| {
            four.iter().all(|&wedge| symmetry.wedge(wedge) != wedge && four.contains(&symmetry.wedge(wedge)))
        };
        Ok(four.iter().all(|&wedge| orbits[wedge] == orbits[four[0]])
            || symmetries.iter().any(|symmetry| symmetry.map.is_mirror && swaps_in_pairs(symmetry)))
    }

    /// Whether some symmetry takes the point whose shortest paths begin in one set of directions to that of another.
    pub fn relate(&self, wedges: &Wedges, from: &[RayOrWedge], onto: &[RayOrWedge]) -> Result<bool, Error> {
        Ok(self.found(wedges)?.symmetries.iter().any(|symmetry| symmetry.takes(from, onto)))
    }

    /// The symmetries that fix the point whose shortest paths begin in these directions.
    pub fn fixing(&self, wedges: &Wedges, directions: &[RayOrWedge]) -> Result<Vec<&SideMap>, Error> {
        let fixing = self.found(wedges)?.symmetries.iter().filter(|symmetry| symmetry.takes(directions, directions));
        Ok(fixing.map(|symmetry| &symmetry.map).collect())
    }
}
