//! Mends T-junctions, where a face's side passes a vertex at which the faces across from it have corners.

use rustc_hash::FxHashMap;

use super::Point;
use super::pairing::{Pairing, PolygonSoup, UNPAIRED};
use super::scalar::{arrow, cross, dot, try_sort};
use super::topology::sides_of;
use crate::real::{Budget, Error, Real};

pub(super) struct Junctions {
    pub soup: PolygonSoup,
    pub count: usize,
    /// Whether some vertex lay beside its side, and not exactly on it.
    pub has_near_miss: bool,
}

/// The boundary's vertices in the order of each coordinate. Doubles only choose which to test.
struct Candidates {
    positions: FxHashMap<u32, [f64; 3]>,
    /// For each axis, the vertices with their coordinate on it.
    along_axes: [Vec<(f64, u32)>; 3],
}

impl Candidates {
    fn new(points: &[Point], boundary: &[u32]) -> Result<Candidates, Error> {
        let mut positions = FxHashMap::default();
        for &vertex in boundary {
            let [x, y, z] = points[vertex as usize].each_ref().map(Real::to_f64);
            positions.insert(vertex, [x?, y?, z?]);
        }
        let along_axes = [0, 1, 2].map(|axis| {
            let mut order: Vec<(f64, u32)> = boundary.iter().map(|vertex| (positions[vertex][axis], *vertex)).collect();
            order.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            order
        });
        Ok(Candidates { positions, along_axes })
    }

    /// Those in the box round a side, widened by `margin`. One that close to an end makes a gap, and no junction.
    fn near(&self, ends: [u32; 2], margin: f64) -> impl Iterator<Item = u32> {
        let [a, b] = ends.map(|end| self.positions[&end]);
        let ranges = [0, 1, 2].map(|axis| a[axis].min(b[axis]) - margin..=a[axis].max(b[axis]) + margin);
        let slab = |axis: usize| {
            let order = &self.along_axes[axis];
            let rest = &order[order.partition_point(|&(x, _)| x < *ranges[axis].start())..];
            &rest[..rest.partition_point(|&(x, _)| x <= *ranges[axis].end())]
        };
        let thinnest = (0..3).map(slab).min_by_key(|slab| slab.len()).unwrap_or_default();

        let is_inside =
            move |vertex: &u32| ranges.iter().zip(&self.positions[vertex]).all(|(range, x)| range.contains(x));
        let is_clear_of = move |end: [f64; 3], vertex: &u32| {
            end.iter().zip(&self.positions[vertex]).any(|(x, y)| (x - y).abs() > margin)
        };
        thinnest
            .iter()
            .map(|&(_, vertex)| vertex)
            .filter(is_inside)
            .filter(move |vertex| is_clear_of(a, vertex) && is_clear_of(b, vertex))
    }
}

impl PolygonSoup {
    /// Makes each boundary vertex a corner of the boundary sides that it lies on. It may miss one by `tolerance`, but by no
    /// more than a thousandth of the side's length. No vertex moves.
    pub(super) fn with_junctions(
        &self,
        pairing: &Pairing,
        points: &[Point],
        tolerance: &Real,
    ) -> Result<Junctions, Error> {
        let candidates = Candidates::new(points, &self.boundary(pairing))?;
        let margin = 2.0 * tolerance.to_f64()?;
        let soup = PolygonSoup { numbers: self.numbers.clone(), ..PolygonSoup::default() };
        let mut mended = Junctions { soup, count: 0, has_near_miss: false };
        let mut mates = pairing.mates.iter();

        for face in self.faces.iter() {
            let mut ring = Vec::new();
            for ((a, b), &mate) in sides_of(face).zip(&mut mates) {
                ring.push(a);
                if mate != UNPAIRED {
                    continue;
                }

                let mut passed = Vec::new();
                for vertex in
                    candidates.near([a, b], margin).filter(|vertex| !face.contains(vertex) && !ring.contains(vertex))
                {
                    Budget::check()?;
                    let [side, offset] =
                        [b, vertex].map(|end| arrow::<Real, 3>(&points[a as usize], &points[end as usize]));
                    let square = dot(&side, &side);
                    let progress = dot(&side, &offset);
                    let normal = cross(&side, &offset);
                    let miss = dot(&normal, &normal) / &square;
                    let is_near =
                        miss.compare(&tolerance.pow(2))?.is_le() && (&miss * 1_000_000).compare(&square)?.is_le();
                    if is_near && progress.sign()?.is_gt() && progress.compare(&square)?.is_lt() {
                        mended.has_near_miss |= miss.sign()?.is_gt();
                        passed.push((progress, vertex));
                    }
                }

                mended.count += passed.len();
                ring.extend(try_sort(passed, |(a, _), (b, _)| a.compare(b))?.into_iter().map(|(_, vertex)| vertex));
            }
            mended.soup.faces.push(ring);
        }
        Ok(mended)
    }
}
