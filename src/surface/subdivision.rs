//! Flat vertices added on edges, so that a curve through a point that was no vertex is still a list of legs.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scalar::try_sort;
use super::topology::{Corner, Faces, Topology};
use super::{ADDED, Geometry, Origin, Surface};
use crate::real::{Error, Real};

/// A surface's faces with the new vertices as straight corners. Faces and old vertices keep their numbers.
pub(crate) struct Subdivision<'a> {
    coarse: &'a Surface,
    pub topology: Arc<Topology>,
    /// For each side that was split, how far along it the new vertices lie, in order.
    splits: FxHashMap<Corner, Vec<Real>>,
    /// What each old corner has become. It is empty if nothing was split.
    corners: Vec<Corner>,
}

/// A point on a side of the subdivided surface.
pub(crate) struct Place {
    pub side: Corner,
    pub is_at_start: bool,
}

impl<'a> Subdivision<'a> {
    pub fn none(coarse: &'a Surface) -> Self {
        Subdivision { coarse, topology: coarse.topology.clone(), splits: FxHashMap::default(), corners: Vec::new() }
    }

    /// Each point is a side, and a way along it that is strictly between 0 and 1. Points may repeat.
    pub fn at(coarse: &'a Surface, points: impl IntoIterator<Item = (Corner, Real)>) -> Result<Self, Error> {
        let old = &coarse.topology;
        let mut by_edge = std::collections::BTreeMap::<Corner, Vec<Real>>::new();
        for (side, parameter) in points {
            let edge = side.min(old.twin(side));
            by_edge.entry(edge).or_default().push(if edge == side { parameter } else { 1 - parameter });
        }

        let mut splits = FxHashMap::default();
        let mut added = FxHashMap::default();
        let mut next_vertex = old.vertex_count();
        for (edge, parameters) in by_edge {
            let parameters = distinct(parameters)?;
            let vertices: Vec<u32> = (next_vertex..).take(parameters.len()).collect();
            next_vertex += parameters.len() as u32;
            splits.insert(old.twin(edge), parameters.iter().rev().map(|parameter| 1 - parameter).collect());
            splits.insert(edge, parameters);
            added.insert(old.twin(edge), vertices.iter().rev().copied().collect());
            added.insert(edge, vertices);
        }

        let added_on = |side: Corner| added.get(&side).map_or(&[][..], Vec::as_slice);
        let vertices_of = |side: Corner| [old.vertex(side)].into_iter().chain(added_on(side).iter().copied());
        let faces: Faces = (0..old.face_count()).map(|face| old.faces.corners(face).flat_map(vertices_of)).collect();
        let pieces = |side: Corner| 1 + added_on(side).len() as Corner;
        // Each old side becomes a row of pieces, and its twin's pieces run the other way.
        let corners: Vec<Corner> =
            old.corners().scan(0, |next, side| Some(std::mem::replace(next, *next + pieces(side)))).collect();
        let twins_of =
            |side: Corner| (corners[old.twin(side) as usize]..corners[old.twin(side) as usize] + pieces(side)).rev();
        let topology = Arc::new(Topology::new(faces, old.corners().flat_map(twins_of).collect()));
        Ok(Subdivision { coarse, topology, splits, corners })
    }

    fn splits_of(&self, side: Corner) -> &[Real] {
        self.splits.get(&side).map_or(&[], Vec::as_slice)
    }

    /// Where a point of an old side lies now. `parameter` is at least 0 and under 1.
    pub fn locate(&self, side: Corner, parameter: &Real) -> Result<Place, Error> {
        let first = self.corners.get(side as usize).copied().unwrap_or(side);
        let mut place = Place { side: first, is_at_start: parameter.sign()?.is_eq() };
        for split in self.splits_of(side) {
            match split.compare(parameter)? {
                Ordering::Greater => break,
                order => place = Place { side: place.side + 1, is_at_start: order.is_eq() },
            }
        }
        Ok(place)
    }

    pub fn surface(&self) -> Result<Surface, Error> {
        fn between<const N: usize>(from: &[Real; N], to: &[Real; N], parameter: &Real) -> [Real; N] {
            std::array::from_fn(|axis| &from[axis] + (&to[axis] - &from[axis]) * parameter)
        }
        let old = &self.coarse.topology;
        let geometry = match &self.coarse.geometry {
            Geometry::Space(points) => {
                let point = |corner: Corner| &points[old.vertex(corner) as usize];
                let on_edge =
                    |edge| self.splits_of(edge).iter().map(move |t| between(point(edge), point(old.next(edge)), t));
                Geometry::Space(points.iter().cloned().chain(old.edges().flat_map(on_edge)).collect())
            }
            Geometry::Flat(points) => {
                let along = |side: Corner| {
                    let (from, to) = (&points[side as usize], &points[old.next(side) as usize]);
                    [from.clone()].into_iter().chain(self.splits_of(side).iter().map(move |t| between(from, to, t)))
                };
                Geometry::Flat(old.corners().flat_map(along).collect())
            }
        };
        let mut origin = Origin::clone(&self.coarse.origin);
        origin.vertices.resize(self.topology.vertex_count() as usize, ADDED);
        Surface::new(self.topology.clone(), geometry, origin)
    }
}

/// In increasing order, each once.
fn distinct(numbers: Vec<Real>) -> Result<Vec<Real>, Error> {
    let mut distinct: Vec<Real> = Vec::new();
    for number in try_sort(numbers, Real::compare)? {
        if distinct.last().map_or(Ok(Ordering::Less), |last| last.compare(&number))?.is_lt() {
            distinct.push(number);
        }
    }
    Ok(distinct)
}
