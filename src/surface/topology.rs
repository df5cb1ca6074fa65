//! The half-edge structure.

use std::ops::Range;

use super::fault::count;

/// A corner of a face. The same number names the side that runs from it to the face's next corner.
pub(crate) type Corner = u32;

/// Lists of vertices, stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Faces {
    /// Where each face begins in `vertices`, and then the end.
    starts: Vec<u32>,
    pub vertices: Vec<u32>,
}

impl Default for Faces {
    fn default() -> Faces {
        Faces { starts: vec![0], vertices: Vec::new() }
    }
}

impl Faces {
    pub fn push(&mut self, face: impl IntoIterator<Item = u32>) {
        self.vertices.extend(face);
        self.starts.push(self.vertices.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn corners(&self, face: u32) -> Range<Corner> {
        self.starts[face as usize]..self.starts[face as usize + 1]
    }

    pub fn get(&self, face: u32) -> &[u32] {
        &self.vertices[self.starts[face as usize] as usize..self.starts[face as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.len() as u32).map(|face| self.get(face))
    }

    /// The face of each corner.
    pub(super) fn owners(&self) -> Vec<u32> {
        (0..self.len() as u32).flat_map(|face| self.corners(face).map(move |_| face)).collect()
    }
}

impl<F: IntoIterator<Item = u32>> FromIterator<F> for Faces {
    fn from_iter<I: IntoIterator<Item = F>>(faces: I) -> Faces {
        let mut all = Faces::default();
        faces.into_iter().for_each(|face| all.push(face));
        all
    }
}

/// Each face's vertices in pairs, one for each side.
pub(crate) fn sides_of(face: &[u32]) -> impl Iterator<Item = (u32, u32)> + '_ {
    face.iter().copied().zip(face.iter().copied().skip(1).chain(face.first().copied()))
}

/// How the faces of a closed surface fit together. Corners run counterclockwise round a face, seen from outside.
pub(crate) struct Topology {
    pub faces: Faces,
    /// The face of each corner.
    owners: Vec<u32>,
    /// For each side.
    twins: Vec<Corner>,
    /// For each vertex, the lowest of its corners.
    first_corners: Vec<Corner>,
}

impl Topology {
    /// `twins` pairs the sides. The faces must use each vertex number below the largest.
    pub fn new(faces: Faces, twins: Vec<Corner>) -> Topology {
        let mut first_corners = vec![0; faces.vertices.iter().max().map_or(0, |&last| last as usize + 1)];
        for (corner, &vertex) in faces.vertices.iter().enumerate().rev() {
            first_corners[vertex as usize] = corner as Corner;
        }
        Topology { owners: faces.owners(), faces, twins, first_corners }
    }

    /// Like [`Topology::new`], but numbers the vertices itself: one for each fan, in the order of their first corners.
    pub(super) fn from_gluing(faces: Faces, twins: Vec<Corner>) -> Topology {
        let unnumbered = Topology::new(faces, twins);
        let mut vertices = vec![u32::MAX; unnumbered.twins.len()];
        let mut count = 0;
        for corner in unnumbered.corners() {
            if vertices[corner as usize] == u32::MAX {
                unnumbered.fan(corner).for_each(|member| vertices[member as usize] = count);
                count += 1;
            }
        }
        Topology::new(Faces { vertices, ..unnumbered.faces }, unnumbered.twins)
    }

    pub fn vertex_count(&self) -> u32 {
        self.first_corners.len() as u32
    }

    pub fn face_count(&self) -> u32 {
        self.faces.len() as u32
    }

    pub fn edge_count(&self) -> u32 {
        self.twins.len() as u32 / 2
    }

    pub fn genus(&self) -> u32 {
        (2 + self.edge_count() - self.vertex_count() - self.face_count()) / 2
    }

    /// "8 vertices, 12 edges and 6 faces".
    pub fn counts(&self) -> String {
        let [vertices, edges, faces] = [self.vertex_count(), self.edge_count(), self.face_count()].map(|n| n as usize);
        format!(
            "{}, {} and {}",
            count(vertices, "vertex", "vertices"),
            count(edges, "edge", "edges"),
            count(faces, "face", "faces")
        )
    }

    pub fn corners(&self) -> Range<Corner> {
        0..self.twins.len() as Corner
    }

    /// One side of each edge.
    pub fn edges(&self) -> impl Iterator<Item = Corner> + '_ {
        self.corners().filter(|&side| side < self.twin(side))
    }

    #[inline]
    pub fn face(&self, corner: Corner) -> u32 {
        self.owners[corner as usize]
    }

    #[inline]
    pub fn vertex(&self, corner: Corner) -> u32 {
        self.faces.vertices[corner as usize]
    }

    /// The same edge, as a side of the face across it. It runs the other way.
    #[inline]
    pub fn twin(&self, side: Corner) -> Corner {
        self.twins[side as usize]
    }

    #[inline]
    pub fn face_size(&self, corner: Corner) -> u32 {
        self.faces.corners(self.face(corner)).len() as u32
    }

    /// The corner `steps` further round the same face, for at most a full lap.
    #[inline]
    pub fn after(&self, corner: Corner, steps: u32) -> Corner {
        let Range { start, end } = self.faces.corners(self.face(corner));
        if corner + steps < end { corner + steps } else { corner + steps - (end - start) }
    }

    #[inline]
    pub fn next(&self, corner: Corner) -> Corner {
        self.after(corner, 1)
    }

    #[inline]
    pub fn previous(&self, corner: Corner) -> Corner {
        self.after(corner, self.face_size(corner) - 1)
    }

    pub fn first_corner(&self, vertex: u32) -> Corner {
        self.first_corners[vertex as usize]
    }

    /// The corners at one vertex, counterclockwise from `first`.
    pub fn fan(&self, first: Corner) -> impl Iterator<Item = Corner> + '_ {
        std::iter::successors(Some(first), move |&corner| {
            Some(self.twin(self.previous(corner))).filter(|&next| next != first)
        })
    }

    /// A corner's face, and its index in that face.
    pub fn place(&self, corner: Corner) -> [u32; 2] {
        [self.face(corner), corner - self.faces.corners(self.face(corner)).start]
    }

    pub fn corner_at(&self, [face, index]: [u32; 2]) -> Option<Corner> {
        (face < self.face_count()).then(|| self.faces.corners(face).nth(index as usize))?
    }

    /// The corner that keeps its vertex from having a single fan, if there is one.
    pub(super) fn pinch(&self) -> Option<Corner> {
        let mut reached = vec![false; self.twins.len()];
        for corner in self.first_corners.iter().flat_map(|&first| self.fan(first)) {
            reached[corner as usize] = true;
        }
        reached.iter().position(|reached| !reached).map(|corner| corner as Corner)
    }

    /// Replaces faces by triangles on their own corners. Also gives, for each new corner, the old one that it lies in.
    pub(super) fn triangulated(
        &self,
        mut pieces: impl FnMut(u32) -> Option<Vec<[usize; 3]>>,
    ) -> (Topology, Vec<Corner>) {
        let mut sources = Faces::default();
        for face in 0..self.face_count() {
            let corners = self.faces.corners(face);
            match pieces(face) {
                Some(triangles) => {
                    triangles.iter().for_each(|triangle| sources.push(triangle.map(|i| corners.start + i as Corner)))
                }
                None => sources.push(corners),
            }
        }

        let sides: Vec<(Corner, Corner)> = sources.iter().flat_map(sides_of).collect();
        let by_ends: rustc_hash::FxHashMap<_, Corner> = sides.iter().copied().zip(0..).collect();
        // A side that was the old face's keeps its twin. A diagonal is glued to its own reverse.
        let twins = sides.iter().map(|&(from, to)| match to == self.next(from) {
            true => by_ends[&(self.twin(from), self.next(self.twin(from)))],
            false => by_ends[&(to, from)],
        });
        let faces = sources.iter().map(|face| face.iter().map(|&corner| self.vertex(corner))).collect();
        (Topology::new(faces, twins.collect()), sources.vertices)
    }
}
