//! The strip of faces that a sweep has crossed, unfolded exactly when a tie calls for it.

use std::cell::OnceCell;
use std::cmp::Ordering;

use crate::real::{Error, Real};
use crate::surface::curve::Leg;
use crate::surface::scalar::{rotate, turn};
use crate::surface::topology::Corner;
use crate::surface::{FlatPoint, PortableSurface, Surface, chart};

/// A corner of the face that lies `depth` crossings along the strip.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mark {
    pub depth: u32,
    pub corner: Corner,
}

pub(super) struct Strip<'a> {
    portable: &'a PortableSurface,
    /// This thread's copy, built at the first tie.
    surface: OnceCell<Surface>,
    start: Corner,
    pub crossings: Vec<Corner>,
    /// For the first faces, where the side by which each is entered begins, and its vector.
    placements: Vec<[FlatPoint; 2]>,
}

impl<'a> Strip<'a> {
    pub fn new(portable: &'a PortableSurface) -> Self {
        Strip { portable, surface: OnceCell::new(), start: 0, crossings: Vec::new(), placements: Vec::new() }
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

    fn surface(&self) -> &Surface {
        self.surface.get_or_init(|| self.portable.build())
    }

    fn entry(&self, depth: usize) -> Corner {
        depth.checked_sub(1).map_or(self.start, |last| self.surface().topology.twin(self.crossings[last]))
    }

    fn place(&self, depth: usize, corner: Corner) -> FlatPoint {
        let [origin, axis] = &self.placements[depth];
        let [x, y] = rotate(axis.clone(), chart::position::<Real>(self.surface(), self.entry(depth), corner));
        [x + &origin[0], y + &origin[1]]
    }

    pub fn position(&mut self, mark: Mark) -> FlatPoint {
        if self.placements.is_empty() {
            self.placements.push([[0.into(), 0.into()], [1.into(), 0.into()]]);
        }
        for depth in self.placements.len() - 1..mark.depth as usize {
            let (surface, exit) = (self.surface(), self.crossings[depth]);
            let left = surface.topology.next(exit);
            let [from, to] = [left, exit].map(|corner| chart::position::<Real>(surface, self.entry(depth), corner));
            let axis = rotate(self.placements[depth][1].clone(), [&to[0] - &from[0], &to[1] - &from[1]]);
            self.placements.push([self.place(depth, left), axis]);
        }
        self.place(mark.depth as usize, mark.corner)
    }

    /// Whether `point` lies to the left of the line from the start through `ray`.
    pub fn side(&mut self, ray: Mark, point: Mark) -> Result<Ordering, Error> {
        turn(&[0.into(), 0.into()], &self.position(ray), &self.position(point))
    }

    /// The straight line to `end` in the strip's last face, cut into legs at each vertex on it that is no stop.
    /// Such vertices were on the right boundary of the windows, so they come before each face's exit.
    pub fn legs(&mut self, end: Corner, stops: &[bool]) -> Result<Vec<Leg>, Error> {
        let (topology, tip) =
            (self.surface().topology.clone(), Mark { depth: self.crossings.len() as u32, corner: end });
        let (mut legs, mut start, mut crossings) = (Vec::new(), self.start, Vec::new());
        for depth in 0..=tip.depth {
            let (entry, exit) = (self.entry(depth as usize), self.crossings.get(depth as usize).copied());
            let mut corner = entry;
            while corner != exit.unwrap_or(end) {
                corner = topology.next(corner);
                let mark = Mark { depth, corner };
                if mark == tip || !stops[topology.vertex(corner) as usize] && self.side(tip, mark)?.is_eq() {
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
