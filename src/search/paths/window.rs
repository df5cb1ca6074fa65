//! Windows: bundles of straight rays from one source that enter a triangle through one side.
//!
//! The side runs from the origin along the x axis. Every bound here is rounded outwards, so that two things always hold.
//!
//! - **Cover.** A shortest path that the window stands for crosses the side within `outer`. Its last straight stretch,
//!   drawn back to the length that it has come from the source, starts within `error` of `image`.
//! - **Reach.** Each point `p` of `inner` is at most `|p - image| + error` further away than the source is.
//!
//! Cover gives bounds below distances, and reach bounds above. Neither needs to know on which side of a ray a vertex lies.

use super::rounding::{DOWN, INFLATION, PRODUCT_ROUNDING, SLIGHT_BEND, TINY, UNIT_ROUNDOFF, UP};
use super::triangulation::Side;
use crate::search::metric::{Vector, times};

const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

#[derive(Clone, Copy)]
pub(super) struct Window {
    /// The unfolded source: how far along the side it lies, and how far behind it.
    pub image: Vector,
    pub error: f64,
    /// The interval of the side for which cover holds.
    pub outer: [f64; 2],
    /// The interval for which reach holds. It may be empty.
    pub inner: [f64; 2],
    /// The index of the vertex that it comes from, among those that have sent windows.
    pub source: u32,
    /// The sides that it has crossed.
    pub depth: u32,
    /// How many corners it has just gone round in a row, at the start of its side and at the end. One of them is 0.
    pub circled: [u32; 2],
}

/// A path from a window's source to a point beyond its side.
pub(super) struct Way {
    /// Where it crosses the side.
    pub gate: f64,
    /// A bound above its length.
    pub length: f64,
}

#[inline]
pub(super) fn norm([x, y]: Vector) -> f64 {
    (x * x + y * y).sqrt()
}

/// At least the norm, and at most 9% more.
#[inline]
fn norm_above([x, y]: Vector) -> f64 {
    let x = x.abs();
    let y = y.abs();
    if x > y { x + 0.4143 * y } else { y + 0.4143 * x }
}

/// These two skip the care that `f64::max` takes over NaN.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl Window {
    /// The vector from the image to a point on the side or beyond it.
    #[inline]
    pub fn ray_to(&self, [x, y]: Vector) -> Vector {
        [x - self.image[0], y + self.image[1]]
    }

    /// Whether a path from the image to `point` is surely longer than `bound`, if it is `before` long at the image.
    #[inline]
    pub fn is_longer(&self, before: f64, point: Vector, bound: f64) -> bool {
        let [x, y] = self.ray_to(point);
        let room = (bound + self.error) * UP - before;
        room < 0.0 || x * x + y * y > room * room * UP + TINY * TINY
    }

    /// A bound below the length from the source of the paths that the window stands for.
    #[inline]
    pub fn least_length(&self) -> f64 {
        let nearest = smaller(larger(self.image[0], self.outer[0]), self.outer[1]);
        norm(self.ray_to([nearest, 0.0])) * DOWN - self.error
    }

    /// The best way to `point` through `inner`. It bends at an end of that interval if the straight line misses it.
    pub fn way_to(&self, point: Vector) -> Option<Way> {
        let [x, y] = self.ray_to(point);
        let straight = point[0] - x * point[1] / y;
        let gate = straight.max(self.inner[0]).min(self.inner[1]);
        let length = norm(self.ray_to([gate, 0.0])) + norm([point[0] - gate, point[1]]);
        (self.inner[0] <= self.inner[1]).then_some(Way { gate, length: length * UP + self.error + TINY })
    }

    /// The same window, with x measured from the other end of its side.
    #[inline]
    pub fn mirrored(&self, side: &Side) -> Window {
        let length = side.length;
        let x = side.length - self.image[0];
        let margin = side.length_error + 4.0 * UNIT_ROUNDOFF * (length + side.length_error);
        Window {
            image: [x, self.image[1]],
            error: (self.error + side.length_error + UNIT_ROUNDOFF * x.abs()) * INFLATION,
            outer: [larger(length - self.outer[1] - margin, 0.0), length - self.outer[0] + margin],
            inner: [length - self.inner[1] + margin, length - self.inner[0] - margin],
            circled: [self.circled[1], self.circled[0]],
            ..*self
        }
    }

    /// The part that leaves by `exit`, the other side at the origin, whose corner has the angle of `corner`.
    ///
    /// The ray through `t` meets that side at `t y / (y' - t sin)` from the origin, where `y` and `y'` are how far the image
    /// lies behind the two sides. This grows with `t`, and the ray misses the side if the divisor is negative.
    #[inline]
    pub fn turned(&self, corner: &Side, exit: &Side) -> Option<Window> {
        let image = times(self.image, corner.angle);
        let added = norm_above(self.image) * (corner.angle_error + PRODUCT_ROUNDING) + SLIGHT_BEND * exit.length + TINY;
        let furthest = larger(self.outer[1], self.inner[1]);
        let rounding = (added + furthest * (corner.angle_error + 2.0 * UNIT_ROUNDOFF)) * INFLATION;
        let behind = self.image[1];
        let doubt = (self.error + rounding) * INFLATION;

        let meeting = |t: f64, behind: f64, slack: f64| {
            let divisor = image[1] - t * corner.angle[1] + slack;
            if divisor > 0.0 { t * behind / divisor } else { f64::INFINITY }
        };
        let margin = exit.length_error + 2.0 * UNIT_ROUNDOFF * (exit.length + exit.length_error);

        // Cover must hold for the true image, wherever that is within the error. Reach speaks of the stored image, so
        // only this step's rounding counts against it.
        let outer = [
            larger(meeting(self.outer[0], larger(behind - self.error, 0.0), doubt) * DOWN - TINY, 0.0),
            smaller(meeting(self.outer[1], behind + self.error, -doubt) * UP + TINY, exit.length + margin),
        ];
        let inner = [
            meeting(self.inner[0], behind, -rounding) * UP + TINY,
            smaller(meeting(self.inner[1], behind, rounding) * DOWN - TINY, exit.length - margin),
        ];
        let has_inner = behind > 0.0 && self.inner[0] <= self.inner[1] && inner[0] <= inner[1];
        (outer[0] <= outer[1]).then_some(Window {
            image,
            error: (self.error + added) * INFLATION,
            outer,
            inner: if has_inner { inner } else { EMPTY },
            source: self.source,
            depth: self.depth + 1,
            circled: [self.circled[0] + 1, 0],
        })
    }

    /// Whether it is too narrow to be told from an empty one.
    fn is_sliver(&self) -> bool {
        self.inner[1] - self.inner[0] <= 16.0 * self.error
    }

    /// Takes over an overlapping window whose image is all but the same, as when the two have passed a flat vertex on
    /// either side. Otherwise each vertex on one ray would double the windows along it.
    ///
    /// The error grows to hold both images, and to reach into the gap between the two inner intervals.
    #[inline]
    pub fn absorb(&mut self, other: &Window, side: &Side) -> bool {
        let apart = norm_above([self.image[0] - other.image[0], self.image[1] - other.image[1]]) * INFLATION;
        if self.source != other.source || apart > larger(self.error, other.error) {
            return false;
        }

        let is_one_image = apart <= 16.0 * UNIT_ROUNDOFF * (norm_above(self.image) + side.length);
        let gap = larger(larger(self.inner[0], other.inner[0]) - smaller(self.inner[1], other.inner[1]), 0.0);
        let (inner, bridged) = match (self.is_sliver(), other.is_sliver()) {
            (true, true) => (self.inner, 0.0),
            _ if !is_one_image => return false,
            (false, true) => (self.inner, 0.0),
            (true, false) => (other.inner, 0.0),
            _ if gap > 512.0 * UNIT_ROUNDOFF * side.length => return false,
            _ => ([smaller(self.inner[0], other.inner[0]), larger(self.inner[1], other.inner[1])], gap),
        };

        let (looser, tighter) = if self.error >= other.error { (&*self, other) } else { (other, &*self) };
        *self = Window {
            image: looser.image,
            error: (larger(looser.error, tighter.error + apart) + bridged) * INFLATION,
            outer: [smaller(self.outer[0], other.outer[0]), larger(self.outer[1], other.outer[1])],
            inner,
            source: self.source,
            depth: self.depth.min(other.depth),
            circled: [0, 1].map(|end| self.circled[end].min(other.circled[end])),
        };
        true
    }
}
