//! The directions in which a shortest path can leave a saddle: those at least π from its arrival, on both sides.

use super::rounding::{TINY, UNIT_ROUNDOFF};
use super::triangulation::{SideId, Triangulation, next, previous};
use crate::real::Enclosure;
use crate::search::angle::angle_of;

/// The radians by which a shadow is widened, so that it holds those of later arrivals from the same direction.
const PADDING: f64 = 1e-9;

/// A range of angles round a vertex. It may go on into a second lap.
#[derive(Clone, Copy)]
pub(super) struct Shadow {
    from: f64,
    to: f64,
}

impl Shadow {
    pub const ALL: Shadow = Shadow { from: f64::NEG_INFINITY, to: f64::INFINITY };

    /// The shadow of a path whose way back is at the angle `arrival`.
    pub fn behind(arrival: Enclosure, total_angle: Enclosure) -> Shadow {
        Shadow { from: (arrival + Enclosure::PI).lower(), to: (arrival + total_angle - Enclosure::PI).upper() }
    }

    pub fn padded(&self) -> Shadow {
        Shadow { from: self.from - PADDING, to: self.to + PADDING }
    }

    pub fn holds(&self, other: &Shadow) -> bool {
        self.from <= other.from && other.to <= self.to
    }

    /// Intervals of the side opposite a corner, measured from its start, that hold all of the shadow there.
    pub fn on_side_opposite(self, triangulation: &Triangulation, corner: SideId) -> impl Iterator<Item = [f64; 2]> {
        let vertex = &triangulation.vertices[triangulation.side(corner).vertex as usize];
        let offset = triangulation.offsets[corner as usize];
        let laps = if self.to.is_finite() { 2 } else { 1 };
        let following = triangulation.side(previous(corner)).twin;
        let end =
            if following == vertex.first_side { vertex.total_angle } else { triangulation.offsets[following as usize] };
        let width = (end - offset).upper();

        [offset, offset + vertex.total_angle].into_iter().take(laps).filter_map(move |offset| {
            let (from, to) = ((self.from - offset.upper()).next_down(), (self.to - offset.lower()).next_up());
            (from <= width && to >= 0.0).then(|| {
                // Each end is a guess, which is used only if it is proved to lie outside the shadow.
                let start = (from > 0.0).then(|| point_near(triangulation, corner, from - PADDING));
                let end = (to < width).then(|| point_near(triangulation, corner, to + PADDING));
                let whole = triangulation.side(next(corner)).length_above();
                [
                    start.filter(|(_, angle)| angle.upper() <= from).map_or(0.0, |(along, _)| along),
                    end.filter(|(_, angle)| angle.lower() >= to).map_or(whole, |(along, _)| along),
                ]
            })
        })
    }
}

/// A guess at how far along the opposite side a corner sees `angle`, and an enclosure of the angle at which it sees that.
fn point_near(triangulation: &Triangulation, corner: SideId, angle: f64) -> (f64, Enclosure) {
    let base = triangulation.side(corner);
    let opposite = triangulation.side(next(corner));
    let (sine, cosine) = angle.sin_cos();
    let [base_cosine, base_sine] = opposite.angle;
    let along = (base.length * sine / (sine * base_cosine + cosine * base_sine)).max(0.0).min(opposite.length);
    let error = base.length_error + along * opposite.angle_error + 4.0 * UNIT_ROUNDOFF * (base.length + along) + TINY;
    (along, angle_of([base.length - along * base_cosine, along * base_sine], error))
}
