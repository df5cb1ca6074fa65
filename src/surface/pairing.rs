//! Turns faces that are lists of vertex numbers into one closed, oriented body, or says why they are none.

use rustc_hash::FxHashMap;

use super::Names;
use super::fault::{Failure, FaultSite, count};
use super::topology::{Corner, Faces, Topology, sides_of};

pub(super) const UNPAIRED: Corner = Corner::MAX;

/// Faces as lists of vertex numbers, not yet known to make a surface.
#[derive(Clone, Default)]
pub(super) struct PolygonSoup {
    pub faces: Faces,
    /// The input's number for each face.
    pub numbers: Vec<u32>,
}

/// Which sides share their two vertices, whichever way each runs.
#[derive(Clone, Default)]
pub(super) struct Pairing {
    /// For each side, another on its edge, or [`UNPAIRED`].
    pub mates: Vec<Corner>,
    /// Sides of edges that already have two.
    pub crowded: Vec<Corner>,
    /// Whether those are crowded by their own bodies, and so are no fault of the others.
    pub is_by_bodies: bool,
}

/// One body, ready to be given its geometry.
pub(super) struct Body {
    pub topology: Topology,
    /// The input's numbers of its vertices and faces.
    pub vertices: Vec<u32>,
    pub faces: Vec<u32>,
    /// The faces that were turned over. Each keeps its first corner.
    pub reversed: Vec<bool>,
}

impl PolygonSoup {
    pub fn pair(&self) -> Pairing {
        let mut pairing = Pairing { mates: vec![UNPAIRED; self.faces.vertices.len()], ..Pairing::default() };
        let mut first_sides = FxHashMap::with_capacity_and_hasher(self.faces.vertices.len() / 2, Default::default());
        for (side, (a, b)) in (0..).zip(self.faces.iter().flat_map(sides_of)) {
            match *first_sides.entry((a.min(b), a.max(b))).or_insert(side) {
                first if first == side => {}
                first if pairing.mates[first as usize] == UNPAIRED => {
                    (pairing.mates[first as usize], pairing.mates[side as usize]) = (side, first);
                }
                first => {
                    pairing.mates[side as usize] = first;
                    pairing.crowded.push(side);
                }
            }
        }
        pairing
    }

    /// The ends of the sides that have no partner.
    pub fn boundary(&self, pairing: &Pairing) -> Vec<u32> {
        let sides = self.faces.iter().flat_map(sides_of).zip(&pairing.mates);
        let mut ends: Vec<u32> = sides.filter(|(_, mate)| **mate == UNPAIRED).flat_map(|((a, b), _)| [a, b]).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }

    /// The one body, or the one numbered `part`. Faces are turned over where they disagree with most of their body.
    pub fn body(&self, pairing: &Pairing, part: Option<u32>, names: &Names) -> Result<Body, Failure> {
        let owners = self.faces.owners();
        let blame = |side: Corner| {
            let face = owners[side as usize];
            let index = side - self.faces.corners(face).start;
            let vertices = self.faces.get(face);
            let [a, b] = [index, index + 1].map(|corner| names.of(vertices[corner as usize % vertices.len()]));
            (FaultSite::Side(self.numbers[face as usize], index), format!("the edge from vertex {a} to vertex {b}"))
        };

        if self.numbers.is_empty() {
            return Err(FaultSite::Whole.fault("there are no faces"));
        }
        let Orientation { bodies, reversed, twisted, body_count } = self.orient(pairing, &owners);
        let is_chosen = |side: &Corner| part.is_none_or(|part| bodies[owners[*side as usize] as usize] == part);
        let crowded = pairing.crowded.iter().copied().find(|side| !pairing.is_by_bodies || is_chosen(side));
        if let Some((site, edge)) = crowded.map(blame) {
            return Err(site.fault(format!("the surface is not a manifold: {edge} lies in more than two faces")));
        }
        if part.is_some_and(|part| part >= body_count) {
            let bodies = count(body_count as usize, "body", "bodies");
            return Err(
                FaultSite::Whole.fault(format!("there is no such part: the mesh has {bodies}, numbered from 0"))
            );
        }
        let mut open =
            (0..owners.len() as Corner).filter(is_chosen).filter(|&side| pairing.mates[side as usize] == UNPAIRED);
        if let Some((site, edge)) = open.next().map(blame) {
            let edges = count(1 + open.count(), "boundary edge", "boundary edges");
            return Err(site.fault(format!("the surface is open, with {edges}: {edge} lies in only one face")));
        }
        if let Some((site, edge)) = twisted.into_iter().find(is_chosen).map(blame) {
            return Err(
                site.fault(format!("the surface is not orientable: no winding of its faces agrees across {edge}"))
            );
        }

        let chosen: Vec<u32> =
            (0..self.faces.len() as u32).filter(|&face| is_chosen(&self.faces.corners(face).start)).collect();
        let body = self.extract(&chosen, &reversed, pairing);
        let is_several = part.is_none() && body_count > 1;
        if let Some(corner) = body.topology.pinch() {
            let vertex = body.vertices[body.topology.vertex(corner) as usize];
            let message = format!("the surface is not a manifold: it is pinched at vertex {}", names.of(vertex));
            return Err(FaultSite::Vertex(vertex).fault(message));
        }
        if let Some(face) = bodies.iter().position(|&body| body == 1).filter(|_| is_several) {
            let message =
                format!("the mesh has {body_count} separate bodies; the second begins at face {}", self.numbers[face]);
            return Err(FaultSite::Face(self.numbers[face]).fault(message));
        }
        Ok(body)
    }

    /// Spreads an orientation through each body from its first face, and then takes the one that turns
    /// fewer faces over.
    pub fn orient(&self, pairing: &Pairing, owners: &[u32]) -> Orientation {
        let faces = self.faces.len();
        let mut found = Orientation {
            bodies: vec![u32::MAX; faces],
            reversed: vec![false; faces],
            twisted: Vec::new(),
            body_count: 0,
        };
        for seed in 0..faces {
            if found.bodies[seed] != u32::MAX {
                continue;
            }
            found.bodies[seed] = found.body_count;
            let mut members = vec![seed];
            let mut next = 0;
            while let Some(&face) = members.get(next) {
                next += 1;
                for side in self.faces.corners(face as u32).filter(|&side| pairing.mates[side as usize] != UNPAIRED) {
                    let mate = pairing.mates[side as usize] as usize;
                    let neighbour = owners[mate] as usize;
                    let wanted =
                        found.reversed[face] ^ (self.faces.vertices[mate] == self.faces.vertices[side as usize]);
                    if found.bodies[neighbour] == u32::MAX {
                        found.bodies[neighbour] = found.body_count;
                        found.reversed[neighbour] = wanted;
                        members.push(neighbour);
                    } else if found.reversed[neighbour] != wanted {
                        found.twisted.push(side);
                    }
                }
            }

            if 2 * members.iter().filter(|&&face| found.reversed[face]).count() > members.len() {
                members.iter().for_each(|&face| found.reversed[face] ^= true);
            }
            found.body_count += 1;
        }
        found
    }

    /// The chosen faces as a body of their own, with its vertices numbered afresh in their order.
    fn extract(&self, chosen: &[u32], reversed: &[bool], pairing: &Pairing) -> Body {
        let mut renumbered = vec![u32::MAX; self.faces.vertices.iter().max().map_or(0, |&last| last as usize + 1)];
        for &vertex in chosen.iter().flat_map(|&face| self.faces.get(face)) {
            renumbered[vertex as usize] = 0;
        }
        let vertices: Vec<u32> =
            (0..renumbered.len() as u32).filter(|&vertex| renumbered[vertex as usize] == 0).collect();
        for (&vertex, number) in vertices.iter().zip(0..) {
            renumbered[vertex as usize] = number;
        }

        let mut faces = Faces::default();
        let mut old_sides = Vec::new();
        for &face in chosen {
            let old = self.faces.get(face);
            let sides = self.faces.corners(face);
            if reversed[face as usize] {
                faces.push(old[..1].iter().chain(old[1..].iter().rev()).map(|&vertex| renumbered[vertex as usize]));
                old_sides.extend(sides.rev());
            } else {
                faces.push(old.iter().map(|&vertex| renumbered[vertex as usize]));
                old_sides.extend(sides);
            }
        }

        let mut new_sides = vec![0; pairing.mates.len()];
        for (&old, new) in old_sides.iter().zip(0..) {
            new_sides[old as usize] = new;
        }
        let twins = old_sides.iter().map(|&old| new_sides[pairing.mates[old as usize] as usize]).collect();
        Body {
            topology: Topology::new(faces, twins),
            vertices,
            faces: chosen.iter().map(|&face| self.numbers[face as usize]).collect(),
            reversed: chosen.iter().map(|&face| reversed[face as usize]).collect(),
        }
    }
}

pub(super) struct Orientation {
    /// The body of each face, numbered in the order of their first faces.
    pub bodies: Vec<u32>,
    pub body_count: u32,
    reversed: Vec<bool>,
    /// Sides across which no orientation is consistent.
    pub twisted: Vec<Corner>,
}
