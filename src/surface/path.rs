//! Open geodesics that have passed the verifier.

use std::cell::OnceCell;
use std::rc::Rc;

use super::curve::{Leg, Measured, exact_points, points_at, stations};
use super::topology::Corner;
use super::{Geometry, Point, Surface};
use crate::real::{Error, Real, Wide};

/// A path from a vertex to a vertex that no small change can shorten. Only the verifier makes one.
/// That no other path is shorter is not part of its certificate.
pub(crate) struct Path {
    pub surface: Rc<Surface>,
    /// There is at least one.
    pub legs: Vec<Leg>,
    pub measured: Vec<Measured>,
    /// At the start of each leg but the first, the degrees of surface on the left and on the right. They are for display.
    pub angles: Vec<[f64; 2]>,
    pub(super) length: OnceCell<Real>,
}

impl Path {
    pub fn length(&self) -> &Real {
        self.length.get_or_init(|| self.legs.iter().map(|leg| leg.length(&self.surface)).sum())
    }

    /// The length, correctly rounded to `count` significant digits.
    pub fn length_digits(&self, count: u32) -> Result<String, Error> {
        let enclosed = self.measured.iter().fold(Wide::exact(0.0), |sum, leg| sum + leg.length);
        enclosed.significant(count).map_or_else(|| self.length().significant(count), Ok)
    }

    fn last_corner(&self) -> Corner {
        self.legs[self.legs.len() - 1].end
    }

    pub fn from(&self) -> u32 {
        self.surface.topology.vertex(self.legs[0].start)
    }

    pub fn to(&self) -> u32 {
        self.surface.topology.vertex(self.last_corner())
    }

    /// The vertices that it meets, with both ends.
    pub fn vertices(&self) -> impl Iterator<Item = u32> + '_ {
        self.legs.iter().map(|leg| self.surface.topology.vertex(leg.start)).chain([self.to()])
    }

    /// Each point at which it meets a vertex or an edge, as a side and the way along it, with both ends.
    pub fn stations(&self) -> impl Iterator<Item = (Corner, f64)> + '_ {
        stations(&self.legs, &self.measured).chain([(self.last_corner(), 0.0)])
    }

    /// The stations as points in space, for plotting, if the surface lies in space.
    pub fn points(&self) -> Result<Option<Vec<[f64; 3]>>, Error> {
        points_at(&self.surface, self.stations())
    }

    /// The same, exactly.
    pub fn exact_points(&self) -> Option<Vec<Point>> {
        let Geometry::Space(vertices) = &self.surface.geometry else { return None };
        let mut points = exact_points(&self.surface, &self.legs)?;
        points.push(vertices[self.to() as usize].clone());
        Some(points)
    }

    /// The straight pieces within faces, or along edges.
    pub fn segments(&self) -> usize {
        self.legs.iter().map(|leg| 1 + leg.crossings.len()).sum()
    }
}
