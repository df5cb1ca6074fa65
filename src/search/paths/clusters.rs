//! Vertices that are too close together for doubles to tell apart, as when a point is put just beside a vertex.
//!
//! Windows from one of them would circle the others for ever. So they send windows as one source, out of the triangles
//! round them. In space a shortest path crosses each of those triangles at most once, and at each the vertex that it
//! is passing moves by at most one side within the cluster. So its source unfolds to within `spread` of that vertex.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::triangulation::{Triangulation, next};

/// As a part of the longest edge. It is about a hundred roundings.
const TINY_SIDE: f64 = 1e-14;

#[derive(Default)]
pub(super) struct Cluster {
    pub members: Vec<u32>,
    /// A bound above the sum of the sides that join two members.
    pub spread: f64,
}

#[derive(Default)]
pub(super) struct Clusters {
    by_leader: FxHashMap<u32, Cluster>,
    /// For each member of a cluster, the one that stands for it.
    leaders: FxHashMap<u32, u32>,
}

impl Clusters {
    pub fn of(triangulation: &Triangulation) -> Clusters {
        let sides = || {
            let ends = |id| [id, next(id)].map(|side| triangulation.side(side).vertex);
            triangulation.sides.iter().zip(0..).map(move |(side, id)| (side.length_above(), ends(id)))
        };
        let is_tiny = |length: f64| length < TINY_SIDE && triangulation.is_in_space;
        let tiny: Vec<[u32; 2]> = sides().filter(|&(length, _)| is_tiny(length)).map(|(_, ends)| ends).collect();
        let mut sets = UnionFind::new(triangulation.vertices.len());
        for &[from, to] in &tiny {
            sets.union(from, to);
        }

        let mut clusters = Clusters::default();
        for &vertex in tiny.as_flattened() {
            if clusters.leaders.insert(vertex, sets.find(vertex)).is_none() {
                clusters.by_leader.entry(sets.find(vertex)).or_default().members.push(vertex);
            }
        }
        for (length, [from, _]) in sides().filter(|&(_, [from, to])| sets.equiv(from, to)) {
            if let Some(cluster) = clusters.by_leader.get_mut(&sets.find(from)) {
                cluster.spread = (cluster.spread + length).next_up();
            }
        }
        clusters
    }

    /// The cluster that a vertex is in, if any.
    pub fn round(&self, vertex: u32) -> Option<&Cluster> {
        self.by_leader.get(self.leaders.get(&vertex)?)
    }

    pub fn are_together(&self, member: u32, other: u32) -> bool {
        self.leaders.get(&member) == self.leaders.get(&other)
    }
}
