//! A closed chain of straight segments between vertices, and the moves that change it.
//!
//! The chain is pinned at each of its vertices. Where it has less than π on one hand, releasing the pin lets it spring to
//! that hand, and it gets shorter. The strip that it sweeps is flat, so it catches again on the next vertices there.

use std::collections::BinaryHeap;
use std::f64::consts::PI;

use super::funnel::{Funnel, NEARLY_EQUAL, Segment};
use super::unfolding::{Hand, cancel_returns, end_across, end_of};
use crate::real::Error;
use crate::search::metric::{times, wedge};
use crate::search::rough::RoughMetric;
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// How many vertices a loop with no pin left may try to catch on.
const CATCH_ATTEMPTS: usize = 8;

/// An index into a polygon's pins.
pub(super) type PinId = usize;

/// A vertex of the chain. Pins make a doubly linked ring.
#[derive(Clone)]
struct Pin {
    /// The segment that leaves it.
    ahead: Segment,
    before: PinId,
    after: PinId,
    /// The surface on the left and on the right. One that may be π is exactly π.
    angles: [f64; 2],
    /// Counts the changes to the pin, so that queued entries can be told to be stale.
    version: u32,
}

/// A pin that can be released to one hand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Release {
    /// By how much the turn is illegal, in units of [`NEARLY_EQUAL`]. It is not positive for a legal one.
    urgency: i64,
    pub pin: PinId,
    version: u32,
}

impl Release {
    pub fn is_illegal(&self) -> bool {
        self.urgency > 0
    }
}

/// A loop of segments.
///
/// After each move, `length` and `turning` are the sums over the pins in use, and each pin with under π on a hand has a
/// current entry in that hand's queue.
#[derive(Clone)]
pub(super) struct Polygon {
    /// Those in use, and those that are `vacant`.
    pins: Vec<Pin>,
    vacant: Vec<PinId>,
    /// A pin that is in use.
    pub cursor: PinId,
    /// For each hand, a queue of the pins that can be released to it. Some entries are stale.
    releases: [BinaryHeap<Release>; 2],
    pub length: f64,
    /// For each hand, the sum of π less the angle there. By Gauss and Bonnet, on a sphere that is 2π less the curvature
    /// that the loop encloses on that hand.
    pub turning: [f64; 2],
}

impl Polygon {
    /// Pulls each of a cycle of strips tight between its ends. `None` if nothing is left of them.
    pub fn new(strips: impl IntoIterator<Item = Leg>, funnel: &mut Funnel) -> Result<Option<Polygon>, Error> {
        let mut segments = Vec::new();
        for strip in strips {
            segments.extend(funnel.pull(strip)?);
        }
        Polygon::of_segments(segments, Hand::Left, funnel)
    }

    /// `inner` is the hand on which a spike has no surface.
    pub fn of_segments(segments: Vec<Segment>, inner: Hand, funnel: &Funnel) -> Result<Option<Polygon>, Error> {
        let count = segments.len();
        let length = segments.iter().map(|segment| segment.length).sum();
        let pin = |(index, ahead): (usize, Segment)| Pin {
            ahead,
            before: (index + count - 1) % count,
            after: (index + 1) % count,
            angles: [PI; 2],
            version: 0,
        };
        let pins = segments.into_iter().enumerate().map(pin).collect();

        let mut polygon =
            Polygon { pins, vacant: Vec::new(), cursor: 0, releases: Default::default(), length, turning: [0.0; 2] };
        for pin in 0..count {
            polygon.measure(pin, inner, funnel)?;
        }
        Ok((count > 0).then_some(polygon))
    }

    pub fn pin_count(&self) -> usize {
        self.pins.len() - self.vacant.len()
    }

    /// The pins in use, in order from the cursor.
    fn pins_in_order(&self) -> impl Iterator<Item = &Pin> {
        let order = std::iter::successors(Some(self.cursor), |&pin| Some(self.pins[pin].after));
        order.take(self.pin_count()).map(|pin| &self.pins[pin])
    }

    pub fn segments(&self) -> impl Iterator<Item = &Segment> {
        self.pins_in_order().map(|pin| &pin.ahead)
    }

    pub fn legs(&self) -> Vec<Leg> {
        self.segments().map(|segment| segment.leg.clone()).collect()
    }

    pub fn vertex(&self, pin: PinId, metric: &RoughMetric) -> u32 {
        metric.topology.vertex(self.pins[pin].ahead.leg.start)
    }

    /// The pin that most needs releasing to this hand. Illegal turns come first.
    pub fn next_release(&mut self, hand: Hand) -> Option<Release> {
        let queue = &mut self.releases[hand as usize];
        while queue.peek().is_some_and(|top| top.version != self.pins[top.pin].version) {
            queue.pop();
        }
        queue.peek().copied()
    }

    /// The hand on which more curvature lies.
    pub fn heavy_hand(&self) -> Hand {
        if self.turning[Hand::Left as usize] < self.turning[Hand::Right as usize] { Hand::Left } else { Hand::Right }
    }

    /// By how much that curvature exceeds both 2π and the other hand's. The loop is in balance if this is not positive.
    pub fn overload(&self) -> f64 {
        let heavy = self.heavy_hand();
        self.turning[heavy.other() as usize].min(0.0) - self.turning[heavy as usize]
    }

    /// Whether some turn looks exactly straight on one hand, which can be dear to prove.
    pub fn has_tie(&self) -> bool {
        self.pins_in_order().any(|pin| pin.angles.contains(&PI))
    }

    pub fn is_legal(&mut self) -> bool {
        Hand::BOTH.into_iter().all(|hand| self.next_release(hand).is_none_or(|release| !release.is_illegal()))
    }

    /// Lets go of a pin that has less than π on this hand. Gives false if the loop collapses.
    pub fn release(&mut self, pin: PinId, hand: Hand, funnel: &mut Funnel) -> Result<bool, Error> {
        let Pin { before, after, .. } = self.pins[pin];
        if before == pin {
            return self.slide(hand, funnel);
        }
        let (arriving, leaving) = (&self.pins[before].ahead, &self.pins[pin].ahead);
        let path = match doubles_back(arriving, leaving, funnel.metric) {
            true => Vec::new(),
            false => funnel.pull(bypass(arriving, leaving, hand, funnel.metric))?,
        };

        let vertex = self.vertex(pin, funnel.metric);
        if let [first, _] = &path[..]
            && funnel.metric.topology.vertex(first.leg.end) == vertex
            && first.length == arriving.length
        {
            // The funnel sees no bend. Its word counts, or the pin would be released for ever.
            let mut angles = self.pins[pin].angles;
            angles[hand as usize] = PI;
            self.set_angles(pin, angles);
            return Ok(true);
        }

        if path.is_empty() && before == after {
            return Ok(false);
        }
        self.remove(pin);
        self.replace(before, path, hand, funnel)?;
        Ok(true)
    }

    /// Releases the only pin. The loop slides sideways in its strip until it catches on another vertex.
    ///
    /// The strip unfolds onto a cone, and the loop moves towards the apex. So the first vertex that it meets is the one
    /// farthest from the apex, which is the one that a lap of the strip moves farthest.
    fn slide(&mut self, hand: Hand, funnel: &mut Funnel) -> Result<bool, Error> {
        let metric = funnel.metric;
        let Pin { ahead, angles, .. } = &self.pins[self.cursor];
        let ring = closed_strip(ahead, hand, metric);
        let Some(&last) = ring.last() else { return Ok(false) };
        let start = metric.side(last).twin;
        let (gates, lap) = funnel.unfold(&Leg { start, crossings: ring.clone(), end: start })?;

        // A lap takes z to ρz + τ, where ρ - 1 is `chord` times `direction`. So it moves z by the root of
        // |τ|² + chord · reach(z), and `reach` still tells points apart where the cone is nearly a cylinder.
        let (sine, cosine) = ((PI - angles[hand as usize]) / 2.0).sin_cos();
        let chord = 2.0 * sine;
        let direction = [-sine, if hand == Hand::Left { cosine } else { -cosine }];
        let shift = times([lap.at[0], -lap.at[1]], direction);
        let reach = |[x, y]: [f64; 2]| 2.0 * times(shift, [x, y])[0] + chord * (x * x + y * y);

        let longest = self.length * (1.0 + 1e-12);
        let room = longest * longest - lap.at[0] * lap.at[0] - lap.at[1] * lap.at[1];
        // The gates whose ends would hold a loop that is no longer than this one, the farthest from the apex first.
        let mut candidates: Vec<(f64, usize)> = gates.iter().map(|gate| reach(gate.end(hand).at)).zip(0..).collect();
        candidates.retain(|&(reach, _)| chord * reach <= room + 1e-9 * longest * longest);
        candidates.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        candidates.dedup_by_key(|&mut (_, gate)| metric.topology.vertex(end_of(metric, ring[gate], hand)));

        for &(_, gate) in candidates.iter().take(CATCH_ATTEMPTS) {
            let path = funnel.pull(based_at(&ring, gate, hand, metric))?;
            match Polygon::of_segments(path, hand, funnel)? {
                None => return Ok(false),
                Some(caught) if caught.length <= longest => {
                    *self = caught;
                    return Ok(true);
                }
                Some(_) => {}
            }
        }
        Ok(false)
    }

    /// Pins one segment to the nearest vertex on this hand, which makes the loop longer. Successive calls go round it.
    pub fn push_out(&mut self, hand: Hand, funnel: &mut Funnel) -> Result<(), Error> {
        let metric = funnel.metric;
        let pin = self.cursor;
        let topology = &metric.topology;
        let leg = &self.pins[pin].ahead.leg;
        let after = self.pins[pin].after;
        let (gates, tip) = funnel.unfold(leg)?;
        let distance = |gate: usize| wedge(tip.at, gates[gate].end(hand).at).abs();
        let (leg, depth, corner) = match (0..gates.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))) {
            Some(gate) => (leg.clone(), gate, gates[gate].end(hand).corner),
            // A segment that crosses no side is pinned to the next corner of the face on that hand.
            None if hand == Hand::Left => {
                let leg = leg.canonical(topology);
                let corner = topology.next(leg.end);
                (leg, 0, corner)
            }
            None => {
                let leg = leg.reversed(topology).backwards(topology);
                let corner = topology.next(leg.start);
                (leg, 0, corner)
            }
        };

        let (out, back) = leg.crossings.split_at(depth);
        let mut path = funnel.pull(Leg { start: leg.start, crossings: out.to_vec(), end: corner })?;
        path.extend(funnel.pull(Leg { start: corner, crossings: back.to_vec(), end: leg.end })?);
        if !path.is_empty() {
            self.replace(pin, path, hand.other(), funnel)?;
        }
        self.cursor = after;
        Ok(())
    }

    /// Takes a pin out of the chain, with the segment that leaves it.
    fn remove(&mut self, pin: PinId) {
        let Pin { before, after, .. } = self.pins[pin];
        (self.pins[before].after, self.pins[after].before) = (after, before);
        self.length -= self.pins[pin].ahead.length;
        self.set_angles(pin, [PI; 2]);
        self.vacant.push(pin);
        self.cursor = after;
    }

    /// Puts `path` in the place of the segment that leaves `pin`, and measures the turns that this changes.
    fn replace(&mut self, pin: PinId, path: Vec<Segment>, inner: Hand, funnel: &Funnel) -> Result<(), Error> {
        let end = self.pins[pin].after;
        let mut path = path.into_iter();
        let Some(first) = path.next() else {
            self.remove(pin);
            return self.measure(end, inner, funnel);
        };

        self.length += first.length - self.pins[pin].ahead.length;
        self.pins[pin].ahead = first;
        let mut last = pin;
        for ahead in path {
            self.length += ahead.length;
            let id = self.vacant.pop().unwrap_or(self.pins.len());
            let new = Pin { ahead, before: last, after: end, angles: [PI; 2], version: 0 };
            match self.pins.get_mut(id) {
                Some(old) => *old = Pin { version: old.version, ..new },
                None => self.pins.push(new),
            }
            self.pins[last].after = id;
            self.pins[end].before = id;
            last = id;
            self.measure(id, inner, funnel)?;
        }

        self.measure(pin, inner, funnel)?;
        if end == pin { Ok(()) } else { self.measure(end, inner, funnel) }
    }

    /// Sets the angles at a pin from its two segments. `inner` is the hand on which a spike has no surface.
    fn measure(&mut self, pin: PinId, inner: Hand, funnel: &Funnel) -> Result<(), Error> {
        let metric = funnel.metric;
        let arriving = &self.pins[self.pins[pin].before].ahead;
        let leaving = &self.pins[pin].ahead;
        let total = metric.total_at(leaving.leg.start);
        let left = match inner {
            Hand::Left if doubles_back(arriving, leaving, metric) => 0.0,
            Hand::Right if doubles_back(arriving, leaving, metric) => total,
            _ => left_angle(arriving, leaving, metric),
        };
        let mut angles = [left, total - left];
        for hand in Hand::BOTH {
            if (angles[hand as usize] - PI).abs() <= 2.0 * NEARLY_EQUAL {
                // Unfolded through this hand's faces, the chain bends towards that hand just if the angle is under π.
                let strip = || bypass(arriving, leaving, hand, metric);
                let side = funnel.side_of_end(strip, arriving.leg.crossings.len(), arriving.leg.end)?;
                let against_half_turn = if hand == Hand::Left { side.reverse() } else { side };
                angles[hand as usize] = PI + 2.0 * NEARLY_EQUAL * f64::from(against_half_turn as i8);
            }
        }
        self.set_angles(pin, angles);
        Ok(())
    }

    /// Keeps `turning` and the queues in step with the new angles.
    fn set_angles(&mut self, id: PinId, angles: [f64; 2]) {
        let pin = &mut self.pins[id];
        pin.version = pin.version.wrapping_add(1);
        for hand in Hand::BOTH {
            let (here, opposite) = (angles[hand as usize], angles[hand.other() as usize]);
            self.turning[hand as usize] += pin.angles[hand as usize] - here;
            if here < PI {
                // A turn is illegal if it has under π on this hand and over π on the other.
                let urgency = ((PI - here).min(opposite - PI) / NEARLY_EQUAL) as i64;
                self.releases[hand as usize].push(Release { urgency, pin: id, version: pin.version });
            }
        }
        pin.angles = angles;
    }
}

/// Shortens an open path with its ends held, until it has at least π on both hands at every vertex.
pub(super) fn straighten(mut path: Vec<Segment>, funnel: &mut Funnel) -> Result<Vec<Segment>, Error> {
    let length_of = |path: &[Segment]| path.iter().map(|segment| segment.length).sum::<f64>();
    loop {
        // Each round passes every vertex on the hand that has less surface, and pulls the whole strip tight.
        let Some((first, last)) = path.first().zip(path.last()) else { return Ok(path) };
        let mut crossings = first.leg.crossings.clone();
        for (arriving, leaving) in path.iter().zip(&path[1..]) {
            let is_left =
                2.0 * left_angle(arriving, leaving, funnel.metric) < funnel.metric.total_at(leaving.leg.start);
            circle(arriving, leaving, if is_left { Hand::Left } else { Hand::Right }, funnel.metric, &mut crossings);
            crossings.extend(&leaving.leg.crossings);
        }
        let shorter = funnel.pull(Leg { start: first.leg.start, crossings, end: last.leg.end })?;
        if length_of(&shorter) >= length_of(&path) * (1.0 - 1e-12) {
            return Ok(path);
        }
        path = shorter;
    }
}

/// The surface on the left of two segments, at the vertex between them.
fn left_angle(arriving: &Segment, leaving: &Segment, metric: &RoughMetric) -> f64 {
    let (back, ahead) = (arriving.leg.end, leaving.leg.start);
    let back_offset = metric.side(back).offset;
    let ahead_offset = metric.side(ahead).offset;
    let wraps = if back == ahead { arriving.arrival < leaving.departure } else { back_offset < ahead_offset };
    back_offset + arriving.arrival - ahead_offset - leaving.departure + if wraps { metric.total_at(ahead) } else { 0.0 }
}

fn doubles_back(arriving: &Segment, leaving: &Segment, metric: &RoughMetric) -> bool {
    let topology = &metric.topology;
    topology.vertex(arriving.leg.start) == topology.vertex(leaving.leg.end)
        && arriving.leg.crossings.len() == leaving.leg.crossings.len()
        && arriving.leg.reversed(topology) == leaving.leg.canonical(topology)
}

/// The strip along two segments that passes the vertex between them on one hand.
fn bypass(arriving: &Segment, leaving: &Segment, hand: Hand, metric: &RoughMetric) -> Leg {
    let mut crossings = Vec::with_capacity(arriving.leg.crossings.len() + leaving.leg.crossings.len() + 8);
    crossings.extend(&arriving.leg.crossings);
    circle(arriving, leaving, hand, metric, &mut crossings);
    crossings.extend(&leaving.leg.crossings);
    Leg { start: arriving.leg.start, crossings, end: leaving.leg.end }
}

/// The closed strip of a loop of one segment that passes its vertex on one hand, with no side crossed there and back.
fn closed_strip(segment: &Segment, hand: Hand, metric: &RoughMetric) -> Vec<Corner> {
    let mut ring = segment.leg.crossings.clone();
    circle(segment, segment, hand, metric, &mut ring);
    cancel_returns(metric, &mut ring);
    while let [first, .., last] = ring[..]
        && metric.side(last).twin == first
    {
        ring.pop();
        ring.remove(0);
    }
    ring
}

/// Adds the sides crossed in going round a vertex on one hand, from the corner of arrival to that of departure.
fn circle(arriving: &Segment, leaving: &Segment, hand: Hand, metric: &RoughMetric, crossings: &mut Vec<Corner>) {
    let topology = &metric.topology;
    let mut corner = arriving.leg.end;
    // Within one corner, one hand is passed with no crossing and the other by a whole lap.
    let short_hand = if arriving.arrival < leaving.departure { Hand::Right } else { Hand::Left };
    if corner == leaving.leg.start && hand == short_hand {
        return;
    }
    loop {
        let side = if hand == Hand::Left { corner } else { topology.previous(corner) };
        crossings.push(side);
        corner = end_across(metric, side, hand.other());
        if corner == leaving.leg.start {
            return;
        }
    }
}

/// One lap of a closed strip, from one end of one of its gates.
pub(super) fn based_at(ring: &[Corner], gate: usize, hand: Hand, metric: &RoughMetric) -> Leg {
    let corner = end_of(metric, ring[gate], hand);
    Leg { start: corner, crossings: [&ring[gate..], &ring[..gate]].concat(), end: corner }
}
