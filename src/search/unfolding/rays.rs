//! The shortest paths from the source to the curved vertices, in their order round the source.

use rustc_hash::FxHashMap;

use super::plane::{Charts, Complex, Motion, sign};
use crate::real::{Budget, Error, Real, Wide};
use crate::surface::curve::Leg;
use crate::surface::scalar::{Scalar, try_sort};
use crate::surface::topology::Corner;
use crate::surface::{Surface, chart};

pub(super) struct Ray {
    /// A leg along an edge is named in the face on its left.
    pub legs: Vec<Leg>,
    /// The curved vertex that it reaches.
    pub vertex: u32,
    /// The place in the fan of the corner that it starts from.
    pub fan_index: usize,
    /// The ray before it, going round the source, that reaches the same vertex. That is itself if no other does.
    pub previous: usize,
    /// The frame of its last corner within that of its first.
    pub developed: Motion<Wide>,
}

impl Ray {
    pub fn end(&self) -> Corner {
        self.legs[self.legs.len() - 1].end
    }

    /// Its straight pieces within faces, or along edges.
    pub fn segments(&self) -> usize {
        self.legs.iter().map(|leg| leg.crossings.len() + 1).sum()
    }
}

/// Wedge `w` lies between ray `w` and the next one counterclockwise.
pub(super) struct Rays {
    pub all: Vec<Ray>,
    /// The corners at the source, counterclockwise from that of ray 0. That one comes again at the end.
    pub fan: Vec<Corner>,
    /// The wedges of each region, in order.
    pub regions: Vec<Vec<usize>>,
    /// The region of each wedge.
    pub region_of: Vec<usize>,
}

impl Rays {
    /// `paths` are all the shortest paths from one vertex to the other curved ones, and `unit` is the longest edge.
    pub fn new(surface: &Surface, paths: Vec<Vec<Leg>>, unit: &Real) -> Result<Rays, Error> {
        let topology = &surface.topology;
        let mut all = in_order(surface, paths)?;
        // A curved source leaves a gap in the plane, which opens along ray 0. The shortest ray makes the least cut.
        let first = nearest(surface, &all, unit)?;
        let degree = topology.fan(all[0].legs[0].start).count();
        let first_index = all[first].fan_index;
        for (index, ray) in all.iter_mut().enumerate() {
            ray.fan_index = ray.fan_index + if index < first { degree } else { 0 } - first_index;
        }
        all.rotate_left(first);

        let mut latest: FxHashMap<u32, usize> = all.iter().map(|ray| ray.vertex).zip(0..).collect();
        for (index, ray) in all.iter_mut().enumerate() {
            ray.previous = latest.insert(ray.vertex, index).unwrap_or(index);
        }

        let (regions, region_of) = regions(&all);
        let start = all[0].legs[0].start;
        Ok(Rays { fan: topology.fan(start).chain([start]).collect(), all, regions, region_of })
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Whether two rays end in one corner, with the way back along `to` counterclockwise from that along `from`.
    pub fn are_in_order_at_one_corner(&self, surface: &Surface, from: usize, to: usize) -> Result<bool, Error> {
        fn turn<T: Scalar>(ends: [&Motion<T>; 2]) -> T {
            let [a, b] = ends.map(|end| end.origin.times_conjugate(&end.axis));
            a.wedge(&b)
        }
        let (a, b) = (&self.all[from], &self.all[to]);
        if from == to || a.end() != b.end() {
            return Ok(false);
        }
        let exact = || Ok(turn([a, b].map(|ray| Charts::new(surface).develop(&ray.legs)).each_ref()));
        Ok(sign(turn([&a.developed, &b.developed]), exact)?.is_gt())
    }
}

/// The wedges of each region, and the region of each wedge.
fn regions(all: &[Ray]) -> (Vec<Vec<usize>>, Vec<usize>) {
    // Going round the vertex at the end of a wedge's left ray leads to the wedge that begins at the previous ray there.
    let mut regions = Vec::new();
    let mut region_of = vec![usize::MAX; all.len()];
    for start in 0..all.len() {
        let mut wedge = start;
        let mut region = Vec::new();
        while region_of[wedge] == usize::MAX {
            region_of[wedge] = regions.len();
            region.push(wedge);
            wedge = all[(wedge + 1) % all.len()].previous;
        }
        regions.extend((!region.is_empty()).then_some(region));
    }
    (regions, region_of)
}

/// Counterclockwise from the source's first corner. No shortest path passes a curved vertex, so no two rays tie.
fn in_order(surface: &Surface, paths: Vec<Vec<Leg>>) -> Result<Vec<Ray>, Error> {
    let topology = &surface.topology;
    let mut charts = Charts::<Wide>::new(surface);
    let source = topology.vertex(paths[0][0].start);
    let places: FxHashMap<Corner, usize> = topology.fan(topology.first_corner(source)).zip(0..).collect();
    let mut rays = Vec::new();
    for path in paths {
        Budget::check()?;
        let legs: Vec<Leg> = path.iter().map(|leg| leg.canonical(topology)).collect();
        let vertex = topology.vertex(legs[legs.len() - 1].end);
        let fan_index = places[&legs[0].start];
        rays.push(Ray { developed: charts.develop(&legs), legs, vertex, fan_index, previous: 0 });
    }
    let mut exact_charts = Charts::<Real>::new(surface);
    try_sort(rays, |a, b| {
        if a.fan_index != b.fan_index {
            return Ok(a.fan_index.cmp(&b.fan_index));
        }
        let exact = || Ok(exact_charts.develop(&b.legs).origin.wedge(&exact_charts.develop(&a.legs).origin));
        sign(b.developed.origin.wedge(&a.developed.origin), exact)
    })
}

/// The first ray that is about as short as any. It only steers.
fn nearest(surface: &Surface, rays: &[Ray], unit: &Real) -> Result<usize, Error> {
    let mut lengths = Vec::new();
    for ray in rays {
        let axis = Complex::real(side_length(surface, ray.legs[0].start, unit));
        let exact = || Ok(Charts::new(surface).develop(&ray.legs).origin.times(&axis));
        let [x, y] = ray.developed.origin.times(&axis.enclosed()).estimate(exact)?;
        lengths.push(x.hypot(y));
    }
    let least = lengths.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(lengths.iter().position(|&length| length <= least + 1e-9).unwrap_or(0))
}

/// A side's length in units of `unit`.
pub(super) fn side_length(surface: &Surface, side: Corner, unit: &Real) -> Real {
    chart::squared_length::<Real>(surface, side).sqrt() / unit
}
