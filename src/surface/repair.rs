//! Mends what files get wrong before their faces are joined: repeated points and faces, hairline gaps and faces without area.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Point;
use super::pairing::PolygonSoup;
use super::scalar::{arrow, collinear, dot, lexicographic, try_sort};
use super::topology::sides_of;
use crate::real::{Budget, Error, Real};

/// For each point, the first one at the same position.
///
/// Where `is_canonical`, equal coordinates are the same expression, as a file reader makes them.
pub(super) fn first_equal(points: &[Point], is_canonical: bool) -> Result<Vec<u32>, Error> {
    let mut seen = FxHashMap::with_capacity_and_hasher(points.len(), Default::default());
    let mut first: Vec<u32> = points
        .iter()
        .zip(0..)
        .map(|(point, index)| *seen.entry(point.each_ref().map(Real::identity)).or_insert(index))
        .collect();
    if !is_canonical {
        let compare = |a: &u32, b: &u32| lexicographic(&points[*a as usize], &points[*b as usize]);
        for pair in try_sort((0..points.len() as u32).collect(), compare)?.windows(2) {
            if compare(&pair[0], &pair[1])?.is_eq() {
                first[pair[1] as usize] = first[pair[0] as usize];
            }
        }
    }
    Ok(first)
}

/// The longest side of the box round `points`, and its lowest corner.
pub(crate) fn bounding_box(points: &[Point]) -> Result<(Real, Point), Error> {
    let (mut low, mut high) = (points[0].clone(), points[0].clone());
    for (axis, x) in points.iter().flat_map(|point| point.iter().enumerate()) {
        if x.compare(&low[axis])?.is_lt() {
            low[axis] = x.clone();
        } else if x.compare(&high[axis])?.is_gt() {
            high[axis] = x.clone();
        }
    }

    let mut size = Real::from(0);
    for side in arrow::<Real, 3>(&low, &high) {
        if side.compare(&size)?.is_gt() {
            size = side;
        }
    }
    Ok((size, low))
}

/// Pairs of a `boundary` vertex and the first one that steps of at most `distance` join it to.
/// Without a distance, it is 10^-12 of the model's size.
pub(super) fn close_gaps(
    points: &[Point],
    boundary: &[u32],
    distance: Option<&Real>,
) -> Result<Vec<(u32, u32)>, Error> {
    let (size, low) = bounding_box(points)?;
    let distance = distance.cloned().unwrap_or_else(|| &size / 1_000_000_000_000);
    // Doubles only choose which pairs to test: in a grid this coarse, near points are in neighbouring cells.
    let cell = 2.0 * (&distance / &size).to_f64()?.max(1e-12);
    let mut grid = FxHashMap::<[i64; 3], Vec<usize>>::default();
    let mut groups = UnionFind::<usize>::new(boundary.len());

    for (index, &vertex) in boundary.iter().enumerate() {
        Budget::check()?;
        let point = &points[vertex as usize];
        let mut home = [0; 3];
        for (axis, offset) in arrow::<Real, 3>(&low, point).into_iter().enumerate() {
            home[axis] = ((offset / &size).tight_enclosure()?.mid() / cell) as i64;
        }
        let around = (0..27).map(|n| [home[0] + n % 3 - 1, home[1] + n / 3 % 3 - 1, home[2] + n / 9 - 1]);
        for &other in around.filter_map(|key| grid.get(&key)).flatten() {
            if !groups.equiv(index, other) {
                let gap = arrow::<Real, 3>(point, &points[boundary[other] as usize]);
                if dot(&gap, &gap).compare(&(&distance * &distance))?.is_le() {
                    groups.union(index, other);
                }
            }
        }
        grid.entry(home).or_default().push(index);
    }

    let mut firsts = FxHashMap::default();
    let mut merged = Vec::new();
    for (index, &vertex) in boundary.iter().enumerate() {
        let first = *firsts.entry(groups.find(index)).or_insert(vertex);
        if vertex != first {
            merged.push((vertex, first));
        }
    }
    Ok(merged)
}

impl PolygonSoup {
    /// Renames vertices. Sides of no length go, and with them faces that have fewer than three corners left.
    pub(super) fn welded(&self, target: &[u32]) -> PolygonSoup {
        let mut soup = PolygonSoup::default();
        let mut ring = Vec::new();
        for (face, &number) in self.faces.iter().zip(&self.numbers) {
            ring.clear();
            ring.extend(face.iter().map(|&vertex| target[vertex as usize]));
            ring.dedup();
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
            if ring.len() >= 3 {
                soup.faces.push(ring.iter().copied());
                soup.numbers.push(number);
            }
        }
        soup
    }

    /// Keeps the first of the faces that have one cycle of vertices, or with `either_way`, one cycle or its reverse.
    pub(super) fn without_repeats(&self, either_way: bool) -> PolygonSoup {
        let from_least = |mut ring: Vec<u32>| {
            let least = (0..ring.len()).min_by_key(|&corner| ring[corner]).unwrap_or(0);
            ring.rotate_left(least);
            ring
        };
        let mut soup = PolygonSoup::default();
        let mut seen = FxHashSet::default();
        for (face, &number) in self.faces.iter().zip(&self.numbers) {
            let is_reverse = either_way && seen.contains(&from_least(face.iter().rev().copied().collect()));
            if !is_reverse && seen.insert(from_least(face.to_vec())) {
                soup.faces.push(face.iter().copied());
                soup.numbers.push(number);
            }
        }
        soup
    }

    /// The faces whose vertices lie on one line.
    pub(super) fn slivers(&self, points: &[Point]) -> Result<Vec<u32>, Error> {
        let mut slivers = Vec::new();
        'faces: for (face, index) in self.faces.iter().zip(0..) {
            for &other in &face[2..] {
                if !collinear(&points[face[0] as usize], &points[face[1] as usize], &points[other as usize])? {
                    continue 'faces;
                }
            }
            slivers.push(index);
        }
        Ok(slivers)
    }

    /// Drops `slivers`. Their vertices become straight corners of the faces along them, which keeps the surface closed.
    pub(super) fn without(&self, slivers: &[u32], points: &[Point]) -> Result<PolygonSoup, Error> {
        // Slivers that share an edge lie on one line.
        let mut groups = UnionFind::<usize>::new(slivers.len());
        let mut by_edge = FxHashMap::default();
        for (index, &face) in slivers.iter().enumerate() {
            for (a, b) in sides_of(self.faces.get(face)) {
                groups.union(index, *by_edge.entry((a.min(b), a.max(b))).or_insert(index));
            }
        }

        let mut lines = FxHashMap::<usize, Vec<u32>>::default();
        for (index, &face) in slivers.iter().enumerate() {
            lines.entry(groups.find(index)).or_default().extend(self.faces.get(face));
        }
        for line in lines.values_mut() {
            *line = try_sort(std::mem::take(line), |a, b| lexicographic(&points[*a as usize], &points[*b as usize]))?;
            line.dedup();
        }

        let between = |a: u32, b: u32| -> Option<Vec<u32>> {
            let line = &lines[&groups.find(*by_edge.get(&(a.min(b), a.max(b)))?)];
            let [from, to] = [a, b].map(|end| line.iter().position(|&vertex| vertex == end).unwrap_or(0));
            Some(if from < to { line[from..to].to_vec() } else { line[to + 1..=from].iter().rev().copied().collect() })
        };

        let mut soup = PolygonSoup::default();
        let dropped = slivers.iter().copied().collect::<FxHashSet<u32>>();
        for face in (0..self.faces.len() as u32).filter(|face| !dropped.contains(face)) {
            let ring = sides_of(self.faces.get(face)).flat_map(|(a, b)| between(a, b).unwrap_or_else(|| vec![a]));
            soup.faces.push(ring);
            soup.numbers.push(self.numbers[face as usize]);
        }
        Ok(soup)
    }
}
