//! Loops to start from when the user gives none: the boundary rings of growing balls, and a homology basis.
//!
//! As a ball grows, its boundary splits into rings that run down each limb and through each handle. A ring that is shorter
//! than those before and after it is at a neck, and one whose turning changes sign is at a neck or a bulge.

use petgraph::unionfind::UnionFind;

use super::distances::{Distances, along_side};
use super::funnel::Funnel;
use super::polygon::{Polygon, based_at};
use super::unfolding::Hand;
use crate::real::Error;
use crate::search::rough::RoughMetric;
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// Where fine and coarse faces meet, rings crowd. They may cross this many sides for each vertex inside the ball.
const CROSSINGS_PER_VERTEX: usize = 12;
const FREE_CROSSINGS: usize = 2000;
/// With so few vertices, rings are too far apart to tell where a neck is. One is tried before each vertex.
const FEW_VERTICES: usize = 100;
/// The most loops of a homology basis that are tried from one centre.
const MAX_HANDLES: usize = 32;

pub(super) struct Start {
    /// The loop, as a cycle of strips.
    pub strips: Vec<Leg>,
    /// The length once those are pulled tight.
    pub length: f64,
    /// Half the difference of its two turnings: 2π round a flat disc, and 0 for a closed geodesic.
    pub imbalance: f64,
    /// Whether it is at a neck or a bulge, or goes round a handle.
    pub is_promising: bool,
}

impl Start {
    fn new(strips: Vec<Leg>, is_promising: bool, funnel: &mut Funnel) -> Result<Option<Start>, Error> {
        let polygon = Polygon::new(strips.iter().cloned(), funnel)?;
        Ok(polygon.map(|Polygon { length, turning: [left, right], .. }| Start {
            strips,
            length,
            imbalance: (left - right) / 2.0,
            is_promising,
        }))
    }
}

/// The closed strip that has the vertices `inside` on its left, from a side that ends inside and starts outside.
pub(super) fn ring(metric: &RoughMetric, first: Corner, inside: impl Fn(u32) -> bool) -> Vec<Corner> {
    let topology = &metric.topology;
    let step = |&side: &Corner| {
        let mut exit = topology.previous(metric.side(side).twin);
        while inside(topology.vertex(exit)) {
            exit = topology.previous(exit);
        }
        (exit != first).then_some(exit)
    };
    std::iter::successors(Some(first), step).collect()
}

/// What a ball meets as it grows to cover the surface.
pub(super) struct Ball {
    pub starts: Vec<Start>,
    /// The last vertex that it reaches.
    pub farthest: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Centre {
    Vertex(u32),
    Face(u32),
}

/// Takes in vertices in order of distance. Before one that no ring has passed yet, the ball's boundary
/// there is taken as a ring.
pub(super) fn grow_ball(centre: Centre, funnel: &mut Funnel) -> Result<Ball, Error> {
    let metric = funnel.metric;
    let topology = &funnel.metric.topology;
    let mut distances = Distances::new(metric);
    let mut inside = vec![false; metric.totals.len()];
    let mut rings = RingTree::default();
    let is_coarse = inside.len() <= FEW_VERTICES;
    // For each vertex, the latest ring that passed just inside it.
    let mut passed_by = vec![None::<usize>; inside.len()];
    let mut allowance = FREE_CROSSINGS;
    let mut farthest = 0;

    match centre {
        Centre::Vertex(vertex) => distances.add_source(vertex),
        Centre::Face(face) => distances.add_face(face),
    }
    while let Some(vertex) = distances.settle()? {
        allowance += CROSSINGS_PER_VERTEX;
        let needs_ring = is_coarse || passed_by[vertex as usize].is_none();
        if let Some(arrival) = distances.arrivals[vertex as usize].filter(|_| needs_ring) {
            let earlier = passed_by[topology.vertex(arrival) as usize];
            passed_by[vertex as usize] = earlier;
            if rings.crossings <= allowance {
                let ring = ring(metric, metric.side(arrival).twin, |vertex| inside[vertex as usize]);
                let index = rings.add(&ring, earlier, funnel)?;
                for &side in &ring {
                    passed_by[topology.vertex(side) as usize] = index;
                }
            }
        }
        inside[vertex as usize] = true;
        farthest = vertex;
    }

    let mut starts = rings.into_starts();
    for start in &mut starts {
        start.is_promising |= is_coarse;
    }
    starts.extend(handles(&distances, funnel)?);
    Ok(Ball { starts, farthest })
}

/// Rings, each with the one that the ball's boundary had before it.
#[derive(Default)]
struct RingTree {
    rings: Vec<Start>,
    parents: Vec<Option<usize>>,
    /// The sides that all of them cross.
    crossings: usize,
}

impl RingTree {
    /// Gives the ring's number. One that only circles a vertex goes by its parent's.
    fn add(&mut self, ring: &[Corner], parent: Option<usize>, funnel: &mut Funnel) -> Result<Option<usize>, Error> {
        self.crossings += ring.len();
        let Some(start) = Start::new(vec![based_at(ring, 0, Hand::Right, funnel.metric)], false, funnel)? else {
            return Ok(parent);
        };
        self.rings.push(start);
        self.parents.push(parent);
        Ok(Some(self.rings.len() - 1))
    }

    /// Marks the rings at which the imbalance changes sign, and those at which the length stops falling.
    fn into_starts(self) -> Vec<Start> {
        let RingTree { mut rings, parents, .. } = self;
        for (child, &parent) in parents.iter().enumerate() {
            let Some(parent) = parent else { continue };
            let [before, here] = [parent, child].map(|ring| rings[ring].imbalance);
            if before * here <= 0.0 {
                rings[if before.abs() < here.abs() { parent } else { child }].is_promising = true;
            }
            let was_shrinking = parents[parent].is_some_and(|earlier| rings[earlier].length > rings[parent].length);
            if was_shrinking && rings[child].length >= rings[parent].length {
                rings[parent].is_promising = true;
            }
        }
        rings
    }
}

/// The shortest loops of Erickson and Whittlesey's basis. Each closes the tree of shortest paths with one edge that a
/// heaviest spanning tree of the faces leaves out. None of them can collapse.
fn handles(distances: &Distances, funnel: &mut Funnel) -> Result<Vec<Start>, Error> {
    let metric = funnel.metric;
    let topology = &funnel.metric.topology;
    if topology.genus() == 0 {
        return Ok(Vec::new());
    }

    let is_in_tree = |side: Corner| distances.arrivals[topology.vertex(topology.twin(side)) as usize] == Some(side);
    let distance = |corner: Corner| distances.to[topology.vertex(corner) as usize];
    let mut edges: Vec<(f64, Corner)> = topology
        .edges()
        .filter(|&side| !is_in_tree(side) && !is_in_tree(topology.twin(side)))
        .map(|side| (distance(side) + metric.side(side).length + distance(topology.twin(side)), side))
        .collect();
    edges.sort_unstable_by(|(a, a_side), (b, b_side)| b.total_cmp(a).then(a_side.cmp(b_side)));
    let mut faces = UnionFind::<u32>::new(topology.face_count() as usize);
    edges.retain(|&(_, side)| !faces.union(topology.face(side), topology.face(topology.twin(side))));

    let mut starts = Vec::new();
    for &(_, side) in edges.iter().rev().take(MAX_HANDLES) {
        let [out, back] = [side, topology.twin(side)].map(|end| distances.path_to(topology.vertex(end)));
        let shared = out.iter().zip(&back).take_while(|(a, b)| a == b).count();
        let home = back[shared..].iter().rev().map(|&side| topology.twin(side));
        let sides = out[shared..].iter().copied().chain([side]).chain(home);
        starts.extend(Start::new(sides.map(|side| along_side(metric, side)).collect(), true, funnel)?);
    }
    Ok(starts)
}
