//! How much surface lies on each side of a curve at a vertex.

use std::cmp::Ordering;

use super::holonomy;
use super::leg::trace;
use super::plane::{Complex, View};
use crate::real::{Enclosure, Error, Limit, Real, Wide};
use crate::surface::Surface;
use crate::surface::curve::Leg;
use crate::surface::scalar::{Doubt, Scalar, settle};
use crate::surface::topology::Corner;

/// A leg that leaves the vertex, with its direction from the first side of its start corner.
pub(super) struct OutgoingLeg<'a> {
    leg: &'a Leg,
    direction: &'a Complex<Wide>,
    angle: Enclosure,
}

impl<'a> OutgoingLeg<'a> {
    pub fn new(surface: &Surface, leg: &'a Leg, direction: &'a Complex<Wide>) -> Result<Self, Error> {
        Ok(OutgoingLeg {
            leg,
            direction,
            angle: settle(direction.angle(), || trace::<Real>(surface, leg).ahead.angle())?,
        })
    }

    fn exact_direction(&self, surface: &Surface) -> Complex<Real> {
        trace(surface, self.leg).ahead
    }
}

/// The angles on the left and on the right.
pub(super) struct Turn {
    pub against_half_turn: [Ordering; 2],
    pub degrees: [f64; 2],
}

impl Turn {
    /// Both angles are at most π only where the curvature is not negative, and both at least π only where it is not
    /// positive. So one rule serves every vertex.
    pub fn is_legal(&self) -> bool {
        self.against_half_turn.iter().all(|order| order.is_le())
            || self.against_half_turn.iter().all(|order| order.is_ge())
    }
}

/// The angle on one side of a turn.
struct SideAngle {
    radians: Enclosure,
    /// This is exact.
    against_half_turn: Ordering,
}

/// `back` runs backwards along the arriving leg, and `ahead` is the leaving one.
pub(super) fn measure(surface: &Surface, back: &OutgoingLeg, ahead: &OutgoingLeg) -> Result<Turn, Error> {
    // Within one corner, one of the two angles goes the short way and the other all the way round.
    let shares_corner = back.leg.start == ahead.leg.start;
    let left_is_short = shares_corner
        && (back.leg == ahead.leg
            || settle(back.angle.order(ahead.angle), || {
                ahead.exact_direction(surface).side_of(&back.exact_direction(surface))
            })?
            .is_ge());
    let left = angle_between(surface, ahead, back, left_is_short)?;
    let right = angle_between(surface, back, ahead, shares_corner && !left_is_short)?;
    Ok(Turn {
        against_half_turn: [left.against_half_turn, right.against_half_turn],
        degrees: [left, right].map(|side| side.radians.mid().max(0.0).to_degrees()),
    })
}

/// The counterclockwise angle from one leg to another. If it `is_short`, it stays within one corner.
fn angle_between(surface: &Surface, from: &OutgoingLeg, to: &OutgoingLeg, is_short: bool) -> Result<SideAngle, Error> {
    let later = surface.topology.fan(from.leg.start).skip(1).take_while(|&corner| corner != to.leg.start);
    let corners: Vec<Corner> = std::iter::once(from.leg.start).chain(later).filter(|_| !is_short).collect();
    let mut angle = to.angle - from.angle;
    for &corner in &corners {
        let quick = View::<Wide>::new(surface, corner).corner_angle().angle();
        angle = angle + settle(quick, || View::<Real>::new(surface, corner).corner_angle().angle())?;
    }

    if let Some(order) = angle.compare(Enclosure::PI) {
        return Ok(SideAngle { radians: angle, against_half_turn: order });
    }
    if (angle - Enclosure::PI).abs().upper() > 1.0 {
        return Err(Limit::Precision.into());
    }

    // The angle is near π, so the sign of its sine says on which side.
    let order = settle(sine(surface, from.direction, &corners, to.direction).map(Ordering::reverse), || {
        // A leg that doubles back has the same direction twice, and that cancels.
        if from.leg == to.leg {
            return sine::<Real>(surface, &Complex::real(1), &corners, &Complex::real(1)).map(Ordering::reverse);
        }
        match holonomy::against_half_turn(surface, from.leg, &corners, to.leg)? {
            Some(order) => Ok(order),
            None => sine(surface, &from.exact_direction(surface), &corners, &to.exact_direction(surface))
                .map(Ordering::reverse),
        }
    })?;
    Ok(SideAngle { radians: angle, against_half_turn: order })
}

/// The sign of the sine of the angle from `from`, across `corners`, to `to`.
fn sine<T: Scalar>(
    surface: &Surface,
    from: &Complex<T>,
    corners: &[Corner],
    to: &Complex<T>,
) -> Result<Ordering, Doubt> {
    let turned =
        corners.iter().fold(to.clone(), |turned, &corner| turned.times(&View::new(surface, corner).corner_angle()));
    from.side_of(&turned)
}
