//! A geodesic between two stops, as the few numbers that the graph keeps of it.

use super::metric::Metric;
use crate::real::Enclosure;
use crate::surface::topology::Corner;

/// A geodesic from one stop to another, with no stop between. It goes straight through any other vertex, and so is a
/// chain of one or more legs.
///
/// The true length and angles are within the errors of those stored. There are millions of runs, so the errors are kept
/// in single precision and the legs not at all: a sweep finds them again on demand.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// The corners in which it leaves and arrives.
    pub start: Corner,
    pub end: Corner,
    /// In units of the longest edge.
    pub length: f64,
    /// The angle round its first vertex at which it leaves.
    pub departure: f64,
    /// The angle round its last vertex of the way back along it.
    pub arrival: f64,
    pub length_error: f32,
    /// For both angles.
    pub angle_error: f32,
    /// The sides that it crosses are not kept. This tells them apart, and is the same for its image under a symmetry.
    pub route_hash: u64,
}

/// A bound above `error` in half the space.
pub(super) fn rounded_up(error: f64) -> f32 {
    if error.is_nan() { f32::INFINITY } else { (error as f32).next_up() }
}

impl Run {
    #[inline]
    pub fn length(&self) -> Enclosure {
        Enclosure::around(self.length, self.length_error.into())
    }

    /// A bound below the length, short of a rounding.
    #[inline]
    pub fn least_length(&self) -> f64 {
        (self.length - f64::from(self.length_error)).max(0.0)
    }

    #[inline]
    pub fn departure(&self) -> Enclosure {
        Enclosure::around(self.departure, self.angle_error.into())
    }

    #[inline]
    pub fn arrival(&self) -> Enclosure {
        Enclosure::around(self.arrival, self.angle_error.into())
    }

    /// Its image under a symmetry that takes each corner to `image[corner]`.
    pub fn moved(&self, image: &[Corner], metric: &Metric) -> Run {
        let shift = |corner: Corner| metric.offsets[image[corner as usize] as usize] - metric.offsets[corner as usize];
        let departure = self.departure() + shift(self.start);
        let arrival = self.arrival() + shift(self.end);
        Run {
            start: image[self.start as usize],
            end: image[self.end as usize],
            departure: departure.mid(),
            arrival: arrival.mid(),
            angle_error: rounded_up(departure.radius().max(arrival.radius())),
            ..*self
        }
    }
}
