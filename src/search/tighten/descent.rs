//! The order in which pins are released.
//!
//! Releasing every pin that can be released ends at a locally shortest loop, held by vertices of negative curvature. On a
//! convex surface there is none, and the loop collapses: there, closed quasigeodesics are saddles of length.
//!
//! They are found by keeping the loop in balance, with at most 2π of curvature on either hand, which is to say that neither
//! of its turnings is negative. Releasing a pin of curvature κ to one hand takes κ from the other hand's turning, and
//! nothing from its own. The two turnings add up to the curvature of the pins. While some turn is illegal there is a pin
//! to release on each hand, and they differ, so at least one of the two releases keeps the balance. Each release shortens
//! the loop, which therefore ends legal. This is a discrete form of Poincaré's idea, that the shortest curve which
//! halves the curvature is a closed geodesic.

use std::f64::consts::TAU;

use super::funnel::{Funnel, NEARLY_EQUAL};
use super::polygon::{Polygon, Release};
use super::unfolding::Hand;
use crate::real::Error;

/// A loop that is this many radians out of balance is slipping off.
const SLIP: f64 = 0.05;
/// How often a loop is moved towards a saddle, and the most mean curvature that one move passes over.
const STRIDES: usize = 60;
const MAX_STRIDE: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// Release all that can be, and end at a local minimum of length.
    Shortest,
    /// Keep the balance, and end as soon as every turn is legal.
    Balanced,
    /// Release to each hand in turn, which smooths the loop without moving it. Halt when one hand has none left.
    InPlace,
    /// Release illegal turns alone.
    Mending,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// Every turn looks legal.
    Settled,
    Collapsed,
    /// It was stopped on its way, and can go on.
    Halted,
}

/// Where a descent is halted.
#[derive(Clone, Copy)]
pub(super) struct Bounds<'a> {
    /// The work that it may do.
    pub allowance: u64,
    pub least_length: f64,
    /// How far out of balance it may be.
    pub most_overload: f64,
    /// The vertices that it may sweep over.
    pub corridor: Option<&'a [bool]>,
}

impl Bounds<'_> {
    pub fn of_work(allowance: u64) -> Self {
        Bounds { allowance, least_length: 0.0, most_overload: f64::INFINITY, corridor: None }
    }

    fn admit(&self, polygon: &Polygon, vertex: u32, work: u64) -> bool {
        work < self.allowance
            && polygon.length >= self.least_length
            && polygon.overload() <= self.most_overload
            && self.corridor.is_none_or(|corridor| corridor[vertex as usize])
    }
}

/// Releases pins by a rule, until the loop settles, collapses or meets its bounds.
pub(super) fn descend(polygon: &mut Polygon, rule: Rule, bounds: Bounds, funnel: &mut Funnel) -> Result<Ending, Error> {
    let began = funnel.work;
    let mut last_hand = Hand::Left;
    while rule == Rule::Shortest || !polygon.is_legal() {
        let Some((hand, release)) = choose(polygon, rule, last_hand, funnel) else {
            return Ok(if rule == Rule::InPlace { Ending::Halted } else { Ending::Settled });
        };
        last_hand = hand;
        if !bounds.admit(polygon, polygon.vertex(release.pin, funnel.metric), funnel.work - began) {
            return Ok(Ending::Halted);
        }
        funnel.work += 1;
        if !polygon.release(release.pin, hand, funnel)? {
            return Ok(Ending::Collapsed);
        }
    }
    Ok(Ending::Settled)
}

/// The next pin to release, and to which hand. In balance, it is the release that leaves the other hand
/// the most turning.
fn choose(polygon: &mut Polygon, rule: Rule, last_hand: Hand, funnel: &Funnel) -> Option<(Hand, Release)> {
    let options = Hand::BOTH.map(|hand| polygon.next_release(hand).map(|release| (hand, release)));
    let turning_left_after = |&(hand, release): &(Hand, Release)| {
        polygon.turning[hand.other() as usize] - funnel.metric.curvature(polygon.vertex(release.pin, funnel.metric))
    };
    let mut options = options.into_iter().flatten();
    match rule {
        Rule::Balanced => options.max_by(|a, b| turning_left_after(a).total_cmp(&turning_left_after(b))),
        Rule::InPlace => options.find(|&(hand, _)| hand != last_hand),
        Rule::Shortest | Rule::Mending => options.max_by_key(|&(_, release)| release),
    }
}

/// Balances a loop within `climb`, and lets it descend in balance. If it slips off, the saddle is tracked down.
pub(super) fn find_saddle(
    polygon: &mut Polygon,
    climb: Bounds,
    fall: Bounds,
    funnel: &mut Funnel,
) -> Result<Ending, Error> {
    let ending = balance(polygon, climb, funnel)?;
    if ending != Ending::Settled {
        return Ok(ending);
    }
    match descend(polygon, Rule::Balanced, Bounds { most_overload: SLIP, ..fall }, funnel)? {
        Ending::Halted if polygon.overload() > SLIP => track_saddle(polygon, fall, funnel),
        ending => Ok(ending),
    }
}

/// Where curvature of both signs lies along a loop, its balance does not tell on which side the saddle is. But once it has
/// been smoothed in place, it bends to one hand only, and the saddle is on the other. So it is smoothed and moved by
/// turns, in strides that shrink each time that it overshoots.
pub(super) fn track_saddle(polygon: &mut Polygon, bounds: Bounds, funnel: &mut Funnel) -> Result<Ending, Error> {
    let began = funnel.work;
    let mean_curvature = 2.0 * TAU / funnel.metric.totals.len() as f64;
    let mut gain = 1.0;
    let mut last_way = None;
    for _ in 0..STRIDES {
        let rest = Bounds { allowance: bounds.allowance.saturating_sub(funnel.work - began), ..bounds };
        let mut ending = descend(polygon, Rule::InPlace, rest, funnel)?;
        if ending == Ending::Halted && polygon.overload() < 2.0 * SLIP {
            // This near the saddle, any small bump may hold the loop.
            ending = descend(polygon, Rule::Balanced, Bounds { most_overload: 3.0 * SLIP, ..rest }, funnel)?;
        }
        if ending != Ending::Halted {
            return Ok(ending);
        }

        let way = polygon.heavy_hand();
        gain *= last_way.replace(way).map_or(1.0, |last| if last == way { 1.3 } else { 0.5 });
        let stride = (gain * polygon.overload() / mean_curvature).min(MAX_STRIDE / mean_curvature).max(1.0);
        let mut steps = 0..stride as usize;
        let ending = climb(polygon, way, |_| steps.next().is_some(), rest, funnel)?;
        if ending != Ending::Settled {
            return Ok(ending);
        }
    }
    Ok(Ending::Halted)
}

/// Moves a loop towards the hand that has more than its share of curvature, until it is in balance.
pub(super) fn balance(polygon: &mut Polygon, bounds: Bounds, funnel: &mut Funnel) -> Result<Ending, Error> {
    let heavy = polygon.heavy_hand();
    climb(polygon, heavy, |polygon| polygon.heavy_hand() == heavy && polygon.overload() > NEARLY_EQUAL, bounds, funnel)
}

/// Moves a loop to one hand, a vertex at a time, even where that makes it longer.
fn climb(
    polygon: &mut Polygon,
    hand: Hand,
    mut goes_on: impl FnMut(&Polygon) -> bool,
    bounds: Bounds,
    funnel: &mut Funnel,
) -> Result<Ending, Error> {
    let began = funnel.work;
    while goes_on(polygon) {
        if !bounds.admit(polygon, polygon.vertex(polygon.cursor, funnel.metric), funnel.work - began) {
            return Ok(Ending::Halted);
        }
        funnel.work += 1;
        // Releasing keeps the loop smooth, so it is pushed only where it has nothing to release.
        match polygon.next_release(hand) {
            Some(release) if !polygon.release(release.pin, hand, funnel)? => return Ok(Ending::Collapsed),
            Some(_) => {}
            None => polygon.push_out(hand, funnel)?,
        }
    }
    Ok(Ending::Settled)
}
