//! The separate bodies of a mesh that is not one closed surface, and what keeps each from being one.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::fault::count;
use super::pairing::{Pairing, PolygonSoup, UNPAIRED};
use super::topology::{Corner, sides_of};

/// What a body is like. Only a closed one can be taken.
#[derive(Clone, Copy, Default)]
pub(super) struct Condition {
    pub faces: usize,
    /// The input's number for its first face.
    pub first_face: u32,
    boundary_edges: usize,
    is_crowded: bool,
    is_one_sided: bool,
    is_pinched: bool,
}

impl Condition {
    pub fn is_closed(&self) -> bool {
        self.boundary_edges == 0 && !self.is_crowded && !self.is_one_sided && !self.is_pinched
    }

    pub fn describe(&self) -> String {
        let state = match self {
            Condition { boundary_edges: 1.., .. } => {
                format!("open, with {}", count(self.boundary_edges, "boundary edge", "boundary edges"))
            }
            Condition { is_crowded: true, .. } => "it touches itself along an edge".into(),
            Condition { is_one_sided: true, .. } => "it has only one side".into(),
            Condition { is_pinched: true, .. } => "pinched at a vertex".into(),
            _ => "closed".into(),
        };
        format!("{}, from face {}: {state}", count(self.faces, "face", "faces"), self.first_face)
    }
}

impl PolygonSoup {
    /// Pairs sides so that bodies which touch along edges come apart.
    ///
    /// Where an edge has more than two sides, two go together if the other edges already join their faces and no third.
    /// The rest go by the file's order, in which a body's faces mostly follow each other. A wrong choice leaves a body open.
    pub fn pair_by_bodies(&self) -> Pairing {
        let owners = self.faces.owners();
        let mut by_edge = FxHashMap::<(u32, u32), Vec<Corner>>::default();
        for (side, (a, b)) in (0..).zip(self.faces.iter().flat_map(sides_of)) {
            by_edge.entry((a.min(b), a.max(b))).or_default().push(side);
        }

        let mut pairing = Pairing { mates: vec![UNPAIRED; owners.len()], crowded: Vec::new(), is_by_bodies: true };
        let mut joined = UnionFind::<u32>::new(self.faces.len());
        let mut pair = |a: Corner, b: Corner, joined: &mut UnionFind<u32>| {
            (pairing.mates[a as usize], pairing.mates[b as usize]) = (b, a);
            joined.union(owners[a as usize], owners[b as usize]);
        };
        for sides in by_edge.values().filter(|sides| sides.len() == 2) {
            pair(sides[0], sides[1], &mut joined);
        }

        let patches = joined.clone().into_labeling();
        let crowds: Vec<Vec<Corner>> = by_edge.into_values().filter(|sides| sides.len() > 2).collect();
        for mut sides in crowds.iter().cloned() {
            let patch = |side: &Corner| patches[owners[*side as usize] as usize];
            sides.sort_by_key(patch);
            let mut rest: Vec<Corner> = Vec::new();
            for group in sides.chunk_by(|a, b| patch(a) == patch(b)) {
                match *group {
                    [a, b] => pair(a, b, &mut joined),
                    _ => rest.extend(group),
                }
            }
            rest.sort_unstable();
            let run_opposite_ways =
                |[a, b]: [Corner; 2]| self.faces.vertices[a as usize] != self.faces.vertices[b as usize];
            for &[a, b] in rest.as_chunks().0.iter().filter(|sides| run_opposite_ways(**sides)) {
                pair(a, b, &mut joined);
            }
        }

        // An edge is still crowded if one body has three or more of its sides.
        for mut sides in crowds {
            let body = |side: &Corner| joined.find(owners[*side as usize]);
            sides.sort_by_key(body);
            pairing.crowded.extend(sides.chunk_by(|a, b| body(a) == body(b)).filter_map(|group| group.get(2)));
        }
        pairing.crowded.sort_unstable();
        pairing
    }

    /// Each body, in the order of their first faces.
    pub fn conditions(&self, pairing: &Pairing) -> Vec<Condition> {
        let owners = self.faces.owners();
        let orientation = self.orient(pairing, &owners);
        let body_of = |side: Corner| orientation.bodies[owners[side as usize] as usize] as usize;
        let mut all = vec![Condition::default(); orientation.body_count as usize];

        for (&body, &number) in orientation.bodies.iter().zip(&self.numbers).rev() {
            let condition = &mut all[body as usize];
            condition.faces += 1;
            condition.first_face = number;
        }
        for &side in &pairing.crowded {
            all[body_of(side)].is_crowded = true;
        }
        for &side in &orientation.twisted {
            all[body_of(side)].is_one_sided = true;
        }

        // Corners at one vertex that are joined across edges make a fan. A second fan there is a pinch.
        let vertices = &self.faces.vertices;
        let mut fans = UnionFind::<Corner>::new(owners.len());
        for (side, &mate) in (0..).zip(&pairing.mates) {
            if mate == UNPAIRED {
                all[body_of(side)].boundary_edges += 1;
                continue;
            }
            let corners = self.faces.corners(owners[mate as usize]);
            let mates_end = if mate + 1 == corners.end { corners.start } else { mate + 1 };
            fans.union(side, if vertices[mate as usize] == vertices[side as usize] { mate } else { mates_end });
        }
        let mut first_fans = FxHashMap::default();
        for (corner, &vertex) in (0..).zip(vertices) {
            let fan = fans.find_mut(corner);
            all[body_of(corner)].is_pinched |= *first_fans.entry((body_of(corner), vertex)).or_insert(fan) != fan;
        }
        all
    }
}
