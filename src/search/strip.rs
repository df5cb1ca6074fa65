//! A strip of faces, unfolded exactly when a tie calls for it.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::real::Error;
use crate::surface::curve::Leg;
use crate::surface::scalar::{rotate, turn};
use crate::surface::topology::Corner;
use crate::surface::{FlatPoint, Surface, chart};

const CHARTS_KEPT: usize = 1 << 14;

/// A corner of the face that lies `depth` crossings along the strip.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mark {
    pub depth: u32,
    pub corner: Corner,
}

/// Where a face lies in the unfolding: the start of the side by which it is entered, and that side's vector.
struct Placement {
    origin: FlatPoint,
    axis: FlatPoint,
}

/// The faces behind a list of crossings. In its plane, the first side of `start` runs from (0, 0) to (1, 0).
///
/// A sweep pushes and pops crossings as it goes, which costs no exact arithmetic until a position is asked for.
pub(super) struct Strip {
    start: Corner,
    /// The side by which each face is left.
    pub crossings: Vec<Corner>,
    /// Of the first faces, as far as they have been needed.
    placements: Vec<Placement>,
    /// Chart positions by side and corner. Strips from one corner cross the same faces again and again.
    charts: FxHashMap<[Corner; 2], FlatPoint>,
}

impl Strip {
    pub fn along(start: Corner, crossings: Vec<Corner>) -> Self {
        Strip { start, crossings, placements: Vec::new(), charts: FxHashMap::default() }
    }

    pub fn begin(&mut self, start: Corner) {
        self.start = start;
        self.truncate(0);
    }

    #[inline]
    pub fn truncate(&mut self, depth: u32) {
        self.crossings.truncate(depth as usize);
        self.placements.truncate(depth as usize + 1);
    }

    /// The side by which the face at `depth` is entered. For the first face, it is the first side of `start`.
    fn entry(&self, surface: &Surface, depth: usize) -> Corner {
        depth.checked_sub(1).map_or(self.start, |last| surface.topology.twin(self.crossings[last]))
    }

    /// A corner's position in the chart of the side by which the face at `depth` is entered.
    fn charted(&mut self, surface: &Surface, depth: usize, corner: Corner) -> FlatPoint {
        if self.charts.len() >= CHARTS_KEPT {
            self.charts.clear();
        }
        let entry = self.entry(surface, depth);
        self.charts.entry([entry, corner]).or_insert_with(|| chart::position(surface, entry, corner)).clone()
    }

    /// A corner's position in the strip's plane. Its face must have been placed.
    fn place(&mut self, surface: &Surface, depth: usize, corner: Corner) -> FlatPoint {
        let charted = self.charted(surface, depth, corner);
        let Placement { origin, axis } = &self.placements[depth];
        let [x, y] = rotate(axis.clone(), charted);
        [x + &origin[0], y + &origin[1]]
    }

    /// The same, after placing all faces up to the mark's.
    pub fn position(&mut self, surface: &Surface, mark: Mark) -> FlatPoint {
        if self.placements.is_empty() {
            self.placements.push(Placement { origin: [0.into(), 0.into()], axis: [1.into(), 0.into()] });
        }
        for depth in self.placements.len() - 1..mark.depth as usize {
            let exit = self.crossings[depth];
            let left = surface.topology.next(exit);
            let [from, to] = [left, exit].map(|corner| self.charted(surface, depth, corner));
            let axis = rotate(self.placements[depth].axis.clone(), [&to[0] - &from[0], &to[1] - &from[1]]);
            let origin = self.place(surface, depth, left);
            self.placements.push(Placement { origin, axis });
        }
        self.place(surface, mark.depth as usize, mark.corner)
    }

    /// Whether `point` lies to the left of the line from the start through `ray`.
    pub fn side(&mut self, surface: &Surface, ray: Mark, point: Mark) -> Result<Ordering, Error> {
        turn(&[0.into(), 0.into()], &self.position(surface, ray), &self.position(surface, point))
    }

    /// The straight line to `end` in the strip's last face, cut into legs at each vertex on it that is no stop.
    /// Such vertices were on the right boundary of the windows, so they come before each face's exit.
    pub fn legs(&mut self, surface: &Surface, end: Corner, stops: &[bool]) -> Result<Vec<Leg>, Error> {
        let topology = &surface.topology;
        let tip = Mark { depth: self.crossings.len() as u32, corner: end };
        let mut legs = Vec::new();
        let mut start = self.start;
        let mut crossings = Vec::new();

        for depth in 0..=tip.depth {
            let entry = self.entry(surface, depth as usize);
            let exit = self.crossings.get(depth as usize).copied();
            let mut corner = entry;
            while corner != exit.unwrap_or(end) {
                corner = topology.next(corner);
                let mark = Mark { depth, corner };
                if mark == tip || !stops[topology.vertex(corner) as usize] && self.side(surface, tip, mark)?.is_eq() {
                    // The right end of the entry was a corner of the face before too, and has ended a leg there.
                    let is_met_again = depth > 0 && corner == topology.next(entry);
                    let leg = Leg { start, crossings: std::mem::take(&mut crossings), end: corner };
                    legs.extend((!is_met_again).then_some(leg));
                    start = corner;
                }
            }
            crossings.extend(exit);
        }
        Ok(legs)
    }
}
