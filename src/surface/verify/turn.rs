//! How much surface lies on each side of a curve at a vertex.

use std::cmp::Ordering;

use super::plane::{Complex, View};
use crate::surface::Surface;
use crate::surface::scalar::{Doubt, Scalar};
use crate::surface::topology::Corner;

/// A direction at a vertex: a corner, and a vector whose argument is the angle from that corner's first side.
type Direction<'a, T> = (Corner, &'a Complex<T>);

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

/// `back` points along the arriving leg, and `ahead` along the leaving one.
pub(super) fn measure<T: Scalar>(surface: &Surface, back: Direction<T>, ahead: Direction<T>) -> Result<Turn, Doubt> {
    // Within one corner, one of the two sweeps goes the short way and the other all the way round.
    let left_is_short = back.0 == ahead.0 && {
        let between = back.1.seen_from(ahead.1);
        match ahead.1.side_of(back.1)? {
            Ordering::Equal => between.re.signum()?.is_gt() || ahead.1.re.signum()?.is_gt(),
            side => side.is_gt(),
        }
    };
    let left = sweep(surface, ahead, back, left_is_short)?;
    let right = sweep(surface, back, ahead, back.0 == ahead.0 && !left_is_short)?;
    Ok(Turn { against_half_turn: [left.0, right.0], degrees: [left.1, right.1].map(|x| x.max(0.0).to_degrees()) })
}

/// The counterclockwise angle between two directions: how it compares with π, and an estimate of it.
fn sweep<T: Scalar>(
    surface: &Surface,
    from: Direction<T>,
    to: Direction<T>,
    is_short: bool,
) -> Result<(Ordering, f64), Doubt> {
    let later = surface.topology.fan(from.0).skip(1).take_while(|&corner| corner != to.0);
    let corners = std::iter::once(from.0).chain(later).filter(|_| !is_short);
    // The steps go from spoke to spoke and at last to `to`. Each is at most π, so none can skip the lower half plane.
    let steps = corners.map(|corner| View::<T>::new(surface, corner).corner_angle()).chain([to.1.clone()]);
    let (mut swept, mut order, mut radians) = (None::<Complex<T>>, Ordering::Less, -from.1.radians()?);
    for step in steps {
        radians += step.radians()?;
        let is_first = swept.is_none();
        let total = swept.map_or_else(|| step.seen_from(from.1), |swept| swept.times(&step));
        order = match order {
            Ordering::Greater => Ordering::Greater,
            Ordering::Equal if step.im.signum()?.is_eq() && step.re.signum()?.is_gt() => Ordering::Equal,
            Ordering::Equal => Ordering::Greater,
            // The first step ends within π of `from`, so a clearly positive real part settles it without a tie.
            Ordering::Less if is_first && total.re.tight()?.sign() == Some(Ordering::Greater) => Ordering::Less,
            Ordering::Less => match total.im.signum()? {
                Ordering::Equal if total.re.signum()?.is_gt() => Ordering::Less,
                sign => sign.reverse(),
            },
        };
        swept = Some(total);
    }
    Ok((order, radians))
}
