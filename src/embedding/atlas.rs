//! The map from the surface to the solid.
//!
//! The solid's triangles are unfolded over each face of the surface, and cut it into pieces. No corner of the solid
//! lies inside a face, so the cuts never meet there, and the pieces of one face hang together as a tree.

use std::collections::VecDeque;

use super::alexandrov::FoldError;
use super::alexandrov::precise::Precise;
use super::alexandrov::triangulation::{BasePoint, Side, Triangulation, sides_of};
use super::alexandrov::vectors::{Complex, Motion, Vector};
use super::charts::Charts;
use crate::real::Budget;
use crate::surface::topology::Topology;

/// A point that is this close to a line is on it, in units of the longest edge.
const ON_LINE: f64 = 1e-20;
const MAX_PIECES: usize = 2_000_000;

pub(crate) type Position = [f64; 3];

/// Something that lies in one face of the solid.
#[derive(Clone, Copy)]
pub(crate) struct OnSolid<T> {
    pub face: u32,
    pub shape: T,
}

pub(super) struct Atlas {
    /// The solid's triangles.
    mesh: Triangulation,
    /// Where each of their vertices lies in space.
    points: Vec<Vector>,
    face_of_triangle: Vec<u32>,
    /// For each face of the surface.
    pieces: Vec<Vec<Piece>>,
}

/// The part of a face of the surface that one triangle covers.
struct Piece {
    laid: Laid,
    outline: Vec<Complex>,
}

/// A triangle of the solid, in the plane of a face of the surface.
#[derive(Clone, Copy)]
struct Laid {
    triangle: usize,
    corners: [Complex; 3],
}

/// A directed line, with a segment on it from 0 to `length`.
struct Line {
    start: Complex,
    direction: Complex,
    length: Precise,
}

/// A convex polygon, cut by a line.
struct Halves {
    left: Vec<Complex>,
    right: Vec<Complex>,
    /// The points that the two share.
    on: Vec<Complex>,
}

impl Line {
    /// How far a point is to the left.
    fn offset(&self, point: Complex) -> Precise {
        let offset = self.direction.cross(point - self.start);
        if offset.rounded().abs() < ON_LINE { Precise::ZERO } else { offset }
    }

    fn split(&self, polygon: &[Complex]) -> Halves {
        let [mut left, mut right, mut on] = [Vec::new(), Vec::new(), Vec::new()];
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [here, there] = [from, to].map(|point| self.offset(point));
            left.extend((here >= Precise::ZERO).then_some(from));
            right.extend((here <= Precise::ZERO).then_some(from));
            on.extend((here == Precise::ZERO).then_some(from));
            if here.rounded() * there.rounded() < 0.0 {
                let crossing = from.towards(to, here / (here - there));
                [&mut left, &mut right, &mut on].into_iter().for_each(|part| part.push(crossing));
            }
        }
        // A part that lies all on the line is no part.
        let unless_empty = |part: Vec<Complex>| if part.len() > on.len() { part } else { Vec::new() };
        Halves { left: unless_empty(left), right: unless_empty(right), on }
    }

    /// The stretch of the segment that lies between some points of the line.
    fn overlap(&self, points: &[Complex]) -> Option<[Complex; 2]> {
        let places = || points.iter().map(|&point| self.direction.dot(point - self.start));
        let low = places().reduce(Precise::min)?.max(Precise::ZERO);
        let high = places().reduce(Precise::max)?.min(self.length);
        ((high - low).rounded() > ON_LINE).then(|| [low, high].map(|place| self.start + self.direction.scaled(place)))
    }
}

impl Laid {
    fn moved(self, motion: Motion) -> Laid {
        Laid { corners: self.corners.map(|corner| motion.of(corner)), ..self }
    }

    fn of(mesh: &Triangulation, triangle: usize) -> Laid {
        Laid { triangle, corners: sides_of(triangle).map(|corner| mesh.positions[corner]) }
    }

    fn segment(&self, side: Side) -> [Complex; 2] {
        [side, side + 1].map(|corner| self.corners[corner % 3])
    }

    fn line(&self, side: Side) -> Line {
        let [start, end] = self.segment(side);
        Line { start, direction: (end - start).direction(), length: (end - start).length() }
    }

    fn lines(&self) -> [Line; 3] {
        [0, 1, 2].map(|side| self.line(side))
    }

    fn across(&self, mesh: &Triangulation, side: Side) -> Laid {
        let [from, to] = self.segment(side);
        let twin = mesh.twins[side];
        Laid::of(mesh, twin / 3).moved(Motion::laying(mesh.segment(twin), [to, from]))
    }

    /// How far inside a point lies. It is negative outside.
    fn depth(&self, point: Complex) -> f64 {
        self.lines().iter().map(|line| line.offset(point).rounded()).fold(f64::INFINITY, f64::min)
    }
}

impl Atlas {
    /// Starts in face 0, where the base point says which triangle lies, and spreads across the sides of the faces.
    pub fn new(
        topology: &Topology,
        charts: &Charts,
        mesh: Triangulation,
        points: Vec<Vector>,
        face_of_triangle: Vec<u32>,
    ) -> Result<Atlas, FoldError> {
        let BasePoint { triangle, motion, .. } = mesh.base_point;
        let mut seeds = VecDeque::from([(0, Laid::of(&mesh, triangle).moved(motion.inverse()))]);
        let pieces = (0..topology.face_count()).map(|_| Vec::new()).collect();
        let mut atlas = Atlas { mesh, points, face_of_triangle, pieces };
        let mut room = MAX_PIECES;
        let mut is_seeded: Vec<bool> = (0..topology.face_count()).map(|face| face == 0).collect();

        while let Some((face, seed)) = seeds.pop_front() {
            atlas.pieces[face as usize] = atlas.cut_up(charts.face(topology, face), seed, &mut room)?;
            for side in topology.faces.corners(face) {
                let twin = topology.twin(side);
                if !std::mem::replace(&mut is_seeded[topology.face(twin) as usize], true) {
                    let [from, to] = charts.segment(topology, side);
                    let motion = Motion::laying([to, from], charts.segment(topology, twin));
                    let holder = atlas.holder(face, Complex::mean(&[from, to]));
                    seeds.push_back((topology.face(twin), holder.moved(motion)));
                }
            }
        }
        Ok(atlas)
    }

    /// Spreads from a triangle that meets the polygon, if only along a side. There is at least one piece.
    fn cut_up(&self, polygon: &[Complex], seed: Laid, room: &mut usize) -> Result<Vec<Piece>, FoldError> {
        let mut pieces = Vec::new();
        let mut waiting = vec![(Piece { laid: seed, outline: polygon.to_vec() }, None)];
        while let Some((mut piece, entry)) = waiting.pop() {
            Budget::check()?;
            *room = room.checked_sub(1).ok_or(FoldError::Triangulation)?;
            for side in sides_of(piece.laid.triangle).into_iter().filter(|&side| Some(side) != entry) {
                let line = piece.laid.line(side);
                let twin = self.mesh.twins[side];
                let Halves { left: inside, right: beyond, on } = line.split(&piece.outline);
                // The line may also cut the polygon past the side's end. That part lies beyond another side.
                if !beyond.is_empty() && line.overlap(&on).is_some() {
                    waiting.push((Piece { laid: piece.laid.across(&self.mesh, side), outline: beyond }, Some(twin)));
                    piece.outline = inside;
                }
            }
            pieces.extend((!piece.outline.is_empty()).then_some(piece));
        }
        if pieces.is_empty() { Err(FoldError::Triangulation) } else { Ok(pieces) }
    }

    /// The triangle that a point of a face lies in.
    fn holder(&self, face: u32, point: Complex) -> Laid {
        let pieces = &self.pieces[face as usize];
        let depths = pieces.iter().map(|piece| (piece.laid.depth(point), piece.laid));
        depths.max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(pieces[0].laid, |(_, laid)| laid)
    }

    /// Where a point of a laid triangle lies in space.
    fn position(&self, laid: &Laid, point: Complex) -> Position {
        let [a, b, c] = sides_of(laid.triangle).map(|corner| self.points[self.mesh.vertices[corner]]);
        let [u, v, arrow] = [laid.corners[1], laid.corners[2], point].map(|end| end - laid.corners[0]);
        let towards_b = (b - a).scaled(arrow.cross(v) / u.cross(v));
        let towards_c = (c - a).scaled(u.cross(arrow) / u.cross(v));
        (a + towards_b + towards_c).cleaned().rounded()
    }

    fn on_solid<T>(&self, laid: &Laid, shape: T) -> OnSolid<T> {
        OnSolid { face: self.face_of_triangle[laid.triangle], shape }
    }

    fn image(&self, laid: &Laid, polygon: &[Complex]) -> OnSolid<Vec<Position>> {
        self.on_solid(laid, polygon.iter().map(|&point| self.position(laid, point)).collect())
    }

    pub fn locate(&self, face: u32, point: Complex) -> OnSolid<Position> {
        let laid = self.holder(face, point);
        self.on_solid(&laid, self.position(&laid, point))
    }

    /// A segment in a face, as its parts on the solid, in order.
    pub fn trace(&self, face: u32, [from, to]: [Complex; 2]) -> Vec<OnSolid<[Position; 2]>> {
        let span = |laid: &Laid| {
            laid.lines().iter().try_fold([0.0f64, 1.0], |[low, high], line| {
                let [here, there] = [from, to].map(|end| line.offset(end).rounded());
                match [here < 0.0, there < 0.0] {
                    [true, true] => None,
                    [true, false] => Some([low.max(here / (here - there)), high]),
                    [false, true] => Some([low, high.min(here / (here - there))]),
                    [false, false] => Some([low, high]),
                }
            })
        };

        let laid = self.pieces[face as usize].iter().map(|piece| &piece.laid);
        let mut spans: Vec<([f64; 2], &Laid)> = laid.filter_map(|laid| Some((span(laid)?, laid))).collect();
        spans.sort_by(|([a, _], _), ([b, _], _)| a.total_cmp(b));
        // A segment that runs along a cut lies in two pieces, and is taken from the first.
        let mut parts = Vec::new();
        let mut covered = 0.0f64;
        for ([low, high], laid) in spans {
            if high > low.max(covered) + 1e-12 {
                let ends = [low.max(covered), high].map(|share| self.position(laid, from.towards(to, share.into())));
                parts.push(self.on_solid(laid, ends));
                covered = high;
            }
        }
        parts
    }

    /// A convex polygon in a face, as its parts on the solid.
    pub fn cover(&self, face: u32, polygon: &[Complex]) -> Vec<OnSolid<Vec<Position>>> {
        let part = |piece: &Piece| {
            let inside = |part: Vec<Complex>, line: &Line| line.split(&part).left;
            let part = piece.laid.lines().iter().fold(polygon.to_vec(), inside);
            (part.len() > 2).then(|| self.image(&piece.laid, &part))
        };
        self.pieces[face as usize].iter().filter_map(part).collect()
    }

    /// Each piece's face, its outline there, and its image.
    pub fn pieces(&self) -> impl Iterator<Item = (u32, &[Complex], OnSolid<Vec<Position>>)> {
        self.pieces.iter().zip(0..).flat_map(move |(pieces, face)| {
            pieces.iter().map(move |piece| (face, &piece.outline[..], self.image(&piece.laid, &piece.outline)))
        })
    }

    /// The parts of the solid's edges that lie in a face or along its sides. Each is given by one of its two pieces.
    pub fn creases(&self, face: u32) -> impl Iterator<Item = [Complex; 2]> + '_ {
        let is_edge = |&side: &Side| self.face_of_triangle[side / 3] < self.face_of_triangle[self.mesh.twins[side] / 3];
        self.pieces[face as usize].iter().flat_map(move |piece| {
            let lines = sides_of(piece.laid.triangle).into_iter().filter(is_edge).map(|side| piece.laid.line(side));
            lines.filter_map(|line| line.overlap(&line.split(&piece.outline).on))
        })
    }
}
