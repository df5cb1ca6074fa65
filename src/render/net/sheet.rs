//! A net's outline on the page, and the room round it for tabs and labels.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::render::markup::{Spot, distance, extent};

const TAB_HEIGHT: f64 = 16.0;
/// A tab lower than this is too small to cut out.
const LEAST_TAB_HEIGHT: f64 = 3.0;
const TAB_ANGLE: f64 = 0.9;

pub(super) fn moved(from: Spot, direction: Spot, amount: f64) -> Spot {
    [from[0] + amount * direction[0], from[1] + amount * direction[1]]
}

fn heading(from: Spot, to: Spot) -> Spot {
    [0, 1].map(|axis| (to[axis] - from[axis]) / distance(from, to).max(1e-300))
}

fn turn(a: Spot, b: Spot, c: Spot) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn cross_each_other([a, b]: [Spot; 2], [c, d]: [Spot; 2]) -> bool {
    turn(a, b, c) * turn(a, b, d) < -1e-6 && turn(c, d, a) * turn(c, d, b) < -1e-6
}

fn distance_to_segment(spot: Spot, [from, to]: [Spot; 2]) -> f64 {
    let direction = heading(from, to);
    let along = (spot[0] - from[0]) * direction[0] + (spot[1] - from[1]) * direction[1];
    distance(spot, moved(from, direction, along.clamp(0.0, distance(from, to))))
}

fn sides(polygon: &[Spot]) -> impl Iterator<Item = [Spot; 2]> + '_ {
    (0..polygon.len()).map(|side| [polygon[side], polygon[(side + 1) % polygon.len()]])
}

fn holds(polygon: &[Spot], [x, y]: Spot) -> bool {
    let is_passed = |[a, b]: &[Spot; 2]| (a[1] <= y) != (b[1] <= y) && (turn(*a, *b, [x, y]) > 0.0) == (a[1] <= y);
    sides(polygon).filter(is_passed).count() % 2 == 1
}

/// How a net's plane lies on the page.
pub(super) struct Fit {
    angle: f64,
    pub scale: f64,
    middle: Spot,
    pub height: f64,
    width: f64,
}

impl Fit {
    /// Turns a net to be as large as it can in a box. It gives up a little of that to set the direction `upright`
    /// square.
    pub fn new(outline: &[Spot], upright: f64, [width, height]: Spot) -> Fit {
        let at_angle = |angle: f64| {
            let unscaled = Fit { angle, scale: 1.0, middle: [0.0; 2], height: 0.0, width: 0.0 };
            let [low, high] = extent(outline.iter().map(|&point| unscaled.spot(point)));
            let scale = (width / (high[0] - low[0])).min(height / (high[1] - low[1]));
            let middle = [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0);
            Fit { angle, scale, middle, height: scale * (high[1] - low[1]), width }
        };
        let square = [0.0, FRAC_PI_2].map(|quarter| (1.15, at_angle(quarter - upright)));
        let others = (0..180).map(|degrees| (1.0, at_angle(f64::from(degrees).to_radians())));
        let worth = |(favour, fit): &(f64, Fit)| favour * fit.scale;
        let better = |best, other| if worth(&other) > 1.001 * worth(&best) { other } else { best };
        let (_, best) = square.into_iter().chain(others).fold((0.0, at_angle(0.0)), better);
        best
    }

    pub fn spot(&self, [x, y]: Spot) -> Spot {
        let (sine, cosine) = self.angle.sin_cos();
        let [x, y] = [x * cosine - y * sine - self.middle[0], -(x * sine + y * cosine) - self.middle[1]];
        [self.width / 2.0 + self.scale * x, self.height / 2.0 + self.scale * y]
    }
}

/// A flap on one side of the outline, to glue under the side that meets it.
pub(super) struct Tab {
    pub side: usize,
    /// From the side's start round to its end.
    pub corners: [Spot; 4],
    height: f64,
}

pub(super) struct Sheet {
    pub outline: Vec<Spot>,
    pub tabs: Vec<Tab>,
    /// The folds and other lines inside the net, which a label avoids if it can.
    pub lines: Vec<[Spot; 2]>,
    /// The middle and the radius of each mark and label so far.
    taken: Vec<(Spot, f64)>,
}

impl Sheet {
    pub fn new(outline: Vec<Spot>) -> Sheet {
        Sheet { outline, tabs: Vec::new(), lines: Vec::new(), taken: Vec::new() }
    }

    pub fn side(&self, side: usize) -> [Spot; 2] {
        [side, side + 1].map(|corner| self.outline[corner % self.outline.len()])
    }

    /// The unit vectors along a side and out of the net.
    fn axes(&self, side: usize) -> [Spot; 2] {
        let [from, to] = self.side(side);
        let along = heading(from, to);
        [along, [-along[1], along[0]]]
    }

    fn inner_angle(&self, corner: usize) -> f64 {
        let [before, _] = self.axes(corner + self.outline.len() - 1);
        let [after, _] = self.axes(corner);
        PI + turn([0.0; 2], before, after).atan2(before[0] * after[0] + before[1] * after[1])
    }

    /// Gives one of two sides that meet a tab, on whichever has more room.
    pub fn add_tab(&mut self, [one, other]: [usize; 2]) {
        let tabs = [(one, other), (other, one)].into_iter().filter_map(|(side, mate)| self.clear_tab(side, mate));
        let highest = tabs.reduce(|best, tab| if tab.height > 1.01 * best.height { tab } else { best });
        self.tabs.extend(highest);
    }

    fn clear_tab(&self, side: usize, mate: usize) -> Option<Tab> {
        let [from, to] = self.side(side);
        let [along, outward] = self.axes(side);
        // Each end must clear the net beside it now, and fit under the mate's corner once it is folded.
        let slope = |corner: usize, opposite: usize| {
            1.0 / TAB_ANGLE.min(0.8 * (TAU - self.inner_angle(corner))).min(0.9 * self.inner_angle(opposite)).tan()
        };
        let slopes = [slope(side, mate + 1), slope(side + 1, mate)];
        let tallest = TAB_HEIGHT.min(distance(from, to) / (slopes[0] + slopes[1]));
        let tab = |height: f64| {
            let shoulder = |end, shift| moved(moved(end, outward, height), along, shift * height);
            Tab { side, corners: [from, shoulder(from, slopes[0]), shoulder(to, -slopes[1]), to], height }
        };
        let is_clear = |tab: &Tab| {
            let polygons = || self.tabs.iter().map(|other| &other.corners[..]).chain([&self.outline[..]]);
            let is_crossed = |border| polygons().flat_map(sides).any(|line| cross_each_other(border, line));
            let overlap = |a: &[Spot], b: &Tab| b.corners[1..3].iter().any(|&shoulder| holds(a, shoulder));
            !sides(&tab.corners).take(3).any(is_crossed)
                && !polygons().any(|polygon| overlap(polygon, tab))
                && !self.tabs.iter().any(|other| overlap(&tab.corners, other))
        };
        let heights = [1.0, 0.75, 0.5, 0.3].map(|share| share * tallest);
        heights.into_iter().filter(|&height| height >= LEAST_TAB_HEIGHT).map(tab).find(is_clear)
    }

    pub fn reserve(&mut self, spot: Spot, radius: f64) {
        self.taken.push((spot, radius));
    }

    /// Whether a label would cover no cut, mark or other label.
    fn has_room(&self, spot: Spot, radius: f64) -> bool {
        let tab_borders = self.tabs.iter().flat_map(|tab| sides(&tab.corners));
        sides(&self.outline).chain(tab_borders).all(|side| distance_to_segment(spot, side) >= radius)
            && self.taken.iter().all(|&(other, reach)| distance(spot, other) >= radius + reach)
    }

    /// The first place with room that is also clear of lines, or else the first with room.
    fn best_place(&self, places: impl IntoIterator<Item = Spot>, radius: f64) -> Option<Spot> {
        let covers_line = |spot: &Spot| self.lines.iter().any(|&line| distance_to_segment(*spot, line) < radius);
        places.into_iter().filter(|&spot| self.has_room(spot, radius)).min_by_key(covers_line)
    }

    /// A free place for a side's label, nearer to it than to any other side. That is on its tab or inside if it can be,
    /// where cutting the net out keeps it.
    pub fn room_beside(&self, side: usize, radius: f64) -> Option<Spot> {
        let [from, to] = self.side(side);
        let [along, outward] = self.axes(side);
        let beside = |offset: f64, margin: f64| {
            let at = |share: f64| moved(moved(from, along, share * distance(from, to)), outward, offset);
            let is_nearest = |spot: &Spot| {
                let mut others = sides(&self.outline).enumerate().filter(|&(other, _)| other != side);
                others.all(|(_, other)| distance_to_segment(*spot, other) >= offset.abs() + margin)
            };
            self.best_place(
                [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88].map(at).into_iter().filter(is_nearest),
                radius,
            )
        };
        let gap = radius + 1.5;
        let tab = self.tabs.iter().find(|tab| tab.side == side && tab.height > 2.0 * radius);
        let on_tab = tab.and_then(|tab| beside(tab.height / 2.0, 1.0));
        let place = on_tab.or_else(|| beside(-gap, radius)).or_else(|| beside(-gap, 1.0)).or_else(|| beside(gap, 1.0));
        place.filter(|_| distance(from, to) > radius)
    }

    /// A free place for a corner's label.
    pub fn room_at(&self, corner: usize, radius: f64) -> Option<Spot> {
        let [along, _] = self.axes(corner);
        let middle = along[1].atan2(along[0]) - self.inner_angle(corner) / 2.0;
        let round = |gap: f64| {
            [0.0, 0.4, -0.4, 0.8, -0.8, 1.3, -1.3, 1.9, -1.9, PI].map(|offset| {
                moved(self.outline[corner], [(middle + offset).cos(), (middle + offset).sin()], radius + gap)
            })
        };
        self.best_place([4.5, 8.0].into_iter().flat_map(round), radius)
    }
}
