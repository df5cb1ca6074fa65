//! A strip of faces laid flat in doubles.
//!
//! A strip is written as a [`Leg`] that need not be straight: a corner, the sides crossed, and a corner. Each crossed side
//! is a gate, with a right and a left end as the strip passes through it.

use crate::search::metric::{Vector, times};
use crate::search::ray_shooting::Aim;
use crate::search::rough::RoughMetric;
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// A side of a curve or a strip, looking along it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hand {
    Left,
    Right,
}

impl Hand {
    pub const BOTH: [Hand; 2] = [Hand::Left, Hand::Right];

    pub fn other(self) -> Hand {
        if self == Hand::Left { Hand::Right } else { Hand::Left }
    }
}

/// A corner in the unfolding.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub corner: Corner,
    pub at: Vector,
    /// The direction of its first side.
    pub axis: Vector,
}

impl Placed {
    /// The corner at which a strip starts.
    pub fn origin(corner: Corner) -> Placed {
        Placed { corner, at: [0.0; 2], axis: [1.0, 0.0] }
    }

    /// The next corner of the same face.
    #[inline]
    pub fn next(&self, metric: &RoughMetric) -> Placed {
        let side = metric.side(self.corner);
        Placed {
            corner: side.next,
            at: [self.at[0] + side.length * self.axis[0], self.at[1] + side.length * self.axis[1]],
            axis: times(self.axis, metric.side(side.next).turn),
        }
    }

    /// The angle from the corner's first side to a direction that lies in the corner.
    #[inline]
    pub fn angle_to(&self, direction: Vector) -> f64 {
        self.signed_angle_to(direction).abs()
    }

    /// The corner's vertex, and the angle round it of any direction.
    pub fn aim(&self, direction: Vector, metric: &RoughMetric) -> Aim {
        let angle = metric.side(self.corner).offset + self.signed_angle_to(direction);
        Aim { vertex: metric.topology.vertex(self.corner), angle }
    }

    #[inline]
    fn signed_angle_to(&self, direction: Vector) -> f64 {
        let [x, y] = times(direction, [self.axis[0], -self.axis[1]]);
        y.atan2(x)
    }
}

/// A crossed side. Both its ends are corners of the face before it.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    pub left: Placed,
    pub right: Placed,
}

impl Gate {
    #[inline]
    pub fn end(&self, hand: Hand) -> &Placed {
        if hand == Hand::Left { &self.left } else { &self.right }
    }

    /// The same end, as a corner of the face after the gate.
    #[inline]
    pub fn end_beyond(&self, hand: Hand, metric: &RoughMetric) -> Placed {
        let twin = metric.side(self.right.corner).twin;
        let backwards = self.right.axis.map(|x| -x);
        match hand {
            Hand::Left => Placed { corner: twin, at: self.left.at, axis: backwards },
            Hand::Right => {
                let corner = metric.side(twin).next;
                Placed { corner, at: self.right.at, axis: times(backwards, metric.side(corner).turn) }
            }
        }
    }
}

/// Places the gates of a strip that never turns back through the side that it came in by. Gives its end.
pub(super) fn unfold(metric: &RoughMetric, strip: &Leg, gates: &mut Vec<Gate>) -> Placed {
    let walk_to = |mut here: Placed, corner: Corner| {
        while here.corner != corner {
            here = here.next(metric);
        }
        here
    };
    gates.clear();
    let mut here = Placed::origin(strip.start);
    for &side in &strip.crossings {
        let right = walk_to(here, side);
        let gate = Gate { left: right.next(metric), right };
        here = gate.end_beyond(Hand::Right, metric);
        gates.push(gate);
    }
    walk_to(here, strip.end)
}

/// The corner at one end of a side, in the side's own face.
#[inline]
pub(super) fn end_of(metric: &RoughMetric, side: Corner, hand: Hand) -> Corner {
    if hand == Hand::Left { metric.side(side).next } else { side }
}

/// The corner at the same end, in the face across the side.
#[inline]
pub(super) fn end_across(metric: &RoughMetric, side: Corner, hand: Hand) -> Corner {
    end_of(metric, metric.side(side).twin, hand.other())
}

/// Drops each crossing that is at once crossed back.
pub(super) fn cancel_returns(metric: &RoughMetric, crossings: &mut Vec<Corner>) {
    let mut kept = 0;
    for index in 0..crossings.len() {
        if kept > 0 && metric.side(crossings[kept - 1]).twin == crossings[index] {
            kept -= 1;
        } else {
            crossings[kept] = crossings[index];
            kept += 1;
        }
    }
    crossings.truncate(kept);
}

/// The same way between the same two vertices, without returns and without circling either of them.
pub(super) fn reduced(metric: &RoughMetric, Leg { mut start, mut crossings, mut end }: Leg) -> Leg {
    cancel_returns(metric, &mut crossings);
    let carried_across = |side: Corner, corner: Corner| {
        let hand = Hand::BOTH.into_iter().find(|&hand| end_of(metric, side, hand) == corner)?;
        Some(end_across(metric, side, hand))
    };

    let mut first = 0;
    while let Some(corner) = crossings.get(first).and_then(|&side| carried_across(side, start)) {
        start = corner;
        first += 1;
    }
    crossings.drain(..first);

    while let Some(corner) = crossings.last().and_then(|&side| carried_across(metric.side(side).twin, end)) {
        end = corner;
        crossings.pop();
    }
    Leg { start, crossings, end }
}
