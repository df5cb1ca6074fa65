//! Short curves from many starts, with no claim to be shortest.
//!
//! Starts are tried in a fixed order under a fixed allowance of work, so the outcome is the same on every run.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::certify::{Verdict, certify, insist};
use super::descent::{Bounds, Ending, Rule, descend, find_saddle, track_saddle};
use super::distances::{Distances, vertices_beside};
use super::funnel::Funnel;
use super::polygon::Polygon;
use super::starts::{Centre, Start, grow_ball};
use crate::real::Error;
use crate::search::automorphisms::Automorphisms;
use crate::search::effort::{Effort, Progress};
use crate::search::ray_shooting::Loop;
use crate::search::rough::RoughMetric;
use crate::search::workers::in_parallel;
use crate::surface::Surface;
use crate::surface::curve::{Curve, Leg};
use crate::surface::verify::may_be_simple;

/// Balls are grown until they have covered this many corners in all, within these bounds on their number.
const BALL_WORK: usize = 1_000_000;
const BALLS: std::ops::RangeInclusive<usize> = 4..=24;
/// The work of all descents together: this much, and `WORK_PER_CORNER` more for each corner of the surface.
const BASE_WORK: u64 = 6_000_000;
const WORK_PER_CORNER: u64 = 40;
/// The share of that for one descent.
const DESCENTS: u64 = 4;
/// A ring whose turnings differ by twice this many radians is far from being a geodesic.
const LOPSIDED: f64 = 1.0;
/// Starts are tightened this many at a time, on all threads.
const BATCH: usize = 4;
/// A start that is longer than the best curve by this factor is not tried. Its ring has shorter ones after it.
const HOPELESS: f64 = 2.0;
/// A loop that has lost half its length is left to the rings that start further down.
const LEAST_PART: f64 = 0.5;
/// The most loops whose proofs may be begun and put off.
const MAX_POSTPONED: usize = 4;
/// Lengths within this part of each other count as the same.
const SAME_LENGTH: f64 = 1e-9;

/// A loop that looks legal.
struct Candidate {
    legs: Vec<Leg>,
    length: f64,
    /// Whether it passes no vertex twice, which for a tightened ring means that it is simple.
    looks_simple: bool,
    /// Whether some turn looks exactly straight, which can be dear to prove.
    has_tie: bool,
}

/// A loop whose proof was begun and put off.
struct Postponed {
    legs: Vec<Leg>,
    length: f64,
}

/// What came of one start.
#[derive(Default)]
struct Tightened {
    loops: Vec<Candidate>,
    /// In the funnel's units.
    work: u64,
}

/// Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    meets_itself: bool,
    length: f64,
}

/// The loops found so far. A limit leaves it with those that were certified by then.
pub(in crate::search) struct Shortlist<'a> {
    surface: &'a Rc<Surface>,
    metric: &'a RoughMetric,
    /// How many curves are wanted.
    count: usize,
    /// Images of one loop under these count as one.
    automorphisms: &'a Automorphisms,
    seen: FxHashSet<Vec<Leg>>,
    /// Those that the verifier has not turned down.
    candidates: Vec<Candidate>,
    postponed: Vec<Postponed>,
    /// The starts, with the one nearest to balance last.
    last_resorts: Vec<Start>,
    /// The best curve, then the others that were chosen.
    pub curves: Vec<Curve>,
    /// How the first of those ranks.
    best: Rank,
}

impl Candidate {
    fn new(length: f64, legs: Vec<Leg>, has_tie: bool, metric: &RoughMetric) -> Candidate {
        Candidate { looks_simple: may_be_simple(&metric.topology, &legs), legs, length, has_tie }
    }

    fn of(polygon: &Polygon, metric: &RoughMetric) -> Candidate {
        Candidate::new(polygon.length, polygon.legs(), polygon.has_tie(), metric)
    }

    fn rank(&self) -> Rank {
        Rank { meets_itself: !self.looks_simple, length: self.length }
    }
}

impl<'a> Shortlist<'a> {
    /// A list that is to end with `count` curves.
    pub fn new(
        surface: &'a Rc<Surface>,
        metric: &'a RoughMetric,
        automorphisms: &'a Automorphisms,
        count: usize,
    ) -> Self {
        Shortlist {
            surface,
            metric,
            automorphisms,
            count,
            seen: FxHashSet::default(),
            candidates: Vec::new(),
            postponed: Vec::new(),
            last_resorts: Vec::new(),
            curves: Vec::new(),
            best: Rank { meets_itself: true, length: f64::INFINITY },
        }
    }

    pub fn has_simple_curve(&self) -> bool {
        !self.best.meets_itself
    }

    /// Tightens rings, the likeliest first, until the allowance is spent.
    pub fn tighten_rings(&mut self, effort: &Effort) -> Result<(), Error> {
        let allowance = self.allowance();
        let mut starts = all_starts(self.metric, effort)?;
        starts.sort_by(|a, b| a.length.total_cmp(&b.length));
        let (promising, others): (Vec<_>, Vec<_>) = starts.iter().partition(|start| start.is_promising);
        let (balanced, lopsided): (Vec<_>, Vec<_>) =
            promising.iter().partition(|start| start.imbalance.abs() < LOPSIDED);

        // Several curves need the longer starts too, and get longer for them.
        let share = allowance * self.count.min(3) as u64 / 2;
        for (starts, share) in [(&balanced, share), (&lopsided, share), (&others, allowance / 4)] {
            self.tighten(starts, share, allowance / DESCENTS, effort)?;
            self.certify_best(!self.has_simple_curve())?;
        }

        starts.sort_by(|a, b| b.imbalance.abs().total_cmp(&a.imbalance.abs()));
        self.last_resorts = starts;
        Ok(())
    }

    /// Follows the next few rings that are nearest to balance to a saddle, however far away that is.
    pub fn try_last_resorts(&mut self, effort: &Effort) -> Result<(), Error> {
        let metric = self.metric;
        let allowance = self.allowance();
        let starts = self.last_resorts.split_off(self.last_resorts.len().saturating_sub(BATCH));
        self.try_batch(&starts.iter().collect::<Vec<_>>(), effort, |start| saddle_from(start, metric, allowance))?;
        self.certify_best(!self.has_simple_curve())
    }

    fn allowance(&self) -> u64 {
        BASE_WORK + WORK_PER_CORNER * self.metric.sides.len() as u64
    }

    /// Tightens starts in order until `share` is spent, with at most `each` for one descent.
    fn tighten(&mut self, starts: &[&Start], share: u64, each: u64, effort: &Effort) -> Result<(), Error> {
        let metric = self.metric;
        let mut spent = 0;
        for batch in starts.chunks(BATCH) {
            let is_hopeless =
                self.count == 1 && self.has_simple_curve() && batch[0].length > HOPELESS * self.best.length;
            if is_hopeless || spent >= share {
                break;
            }
            effort.report(Progress::of("tightening").at(spent as usize, share as usize));
            spent += self.try_batch(batch, effort, |start| loops_from(start, metric, each))?;
        }
        Ok(())
    }

    /// Gives the work done.
    fn try_batch(
        &mut self,
        batch: &[&Start],
        effort: &Effort,
        method: impl Fn(&Start) -> Result<Tightened, Error> + Sync,
    ) -> Result<u64, Error> {
        let threads = if self.metric.sides.len() < 10_000 { 1 } else { effort.threads };
        let mut spent = 0;
        for Tightened { loops, work } in in_parallel(threads, batch.len(), || (), |(), index| method(batch[index]))? {
            spent += work;
            for candidate in loops {
                self.add(candidate);
            }
        }
        self.certify_best(false).map(|()| spent)
    }

    /// Adds loops that rays have found.
    pub fn add_rays(&mut self, loops: Vec<Loop>) -> Result<(), Error> {
        for Loop { length, leg } in loops {
            self.add(Candidate::new(length, vec![leg], false, self.metric));
        }
        self.certify_best(false)
    }

    fn add(&mut self, mut candidate: Candidate) {
        candidate.legs = self.automorphisms.least_curve(&self.metric.topology, candidate.legs);
        if self.seen.insert(candidate.legs.clone()) {
            self.candidates.push(candidate);
        }
    }

    /// Certifies the best candidate if it beats the best curve. Lengths that doubles cannot tell apart are left unranked.
    /// Candidates with ties are best left until no better one can turn up.
    pub fn certify_best(&mut self, with_ties: bool) -> Result<(), Error> {
        loop {
            let to_beat = Rank { length: self.best.length * (1.0 - SAME_LENGTH), ..self.best };
            let Some(index) = self.best_candidate(to_beat, with_ties) else { return Ok(()) };
            let mut candidate = self.candidates.remove(index);
            let Some(curve) = self.certified(&candidate)? else { continue };
            candidate.looks_simple = curve.is_simple;
            if candidate.rank() < to_beat {
                self.best = candidate.rank();
                self.curves = vec![curve];
            }
            // A better one may displace it, and then it can still be one of several.
            self.candidates.push(candidate);
        }
    }

    /// The index of the first candidate of the best rank, if that is better than `to_beat`.
    fn best_candidate(&self, to_beat: Rank, with_ties: bool) -> Option<usize> {
        let rank = |index: usize| self.candidates[index].rank();
        let is_eligible = |&index: &usize| rank(index) < to_beat && (with_ties || !self.candidates[index].has_tie);
        let eligible = (0..self.candidates.len()).filter(is_eligible);
        eligible.reduce(|best, next| if rank(next) < rank(best) { next } else { best })
    }

    /// Takes on the candidates with ties only if one is much shorter than the best curve. A search that starts from that
    /// curve will come to them anyway.
    pub fn certify_if_far_better(&mut self) -> Result<(), Error> {
        let far_better = Rank { length: 0.95 * self.best.length, ..self.best };
        self.certify_best(self.candidates.iter().any(|candidate| candidate.rank() < far_better))
    }

    fn certified(&mut self, candidate: &Candidate) -> Result<Option<Curve>, Error> {
        // A loop as long as one that was put off is most likely its image under a symmetry.
        let is_twin = self.postponed.iter().any(|other| (other.length / candidate.length - 1.0).abs() < SAME_LENGTH);
        if candidate.has_tie && (is_twin || self.postponed.len() >= MAX_POSTPONED && !self.curves.is_empty()) {
            return Ok(None);
        }
        match certify(self.surface, self.metric, &candidate.legs)? {
            Verdict::Certified(curve) => return Ok(Some(curve)),
            Verdict::Postponed => {
                self.postponed.push(Postponed { legs: candidate.legs.clone(), length: candidate.length })
            }
            Verdict::Rejected => {}
        }
        Ok(None)
    }

    /// Waits for a dear proof, if nothing else has been certified.
    pub fn insist(&mut self) -> Result<(), Error> {
        for Postponed { legs, .. } in &self.postponed {
            if self.curves.is_empty() {
                self.curves.extend(insist(self.surface, self.metric, legs)?);
            }
        }
        Ok(())
    }

    /// Adds curves to the best one, each short and far from those before it. Simple ones come first.
    ///
    /// A loop's remoteness is its mean distance from the chosen curves, over the root of its length. The next curve
    /// is the shortest of those that are at least half as remote as any.
    pub fn spread_out(&mut self) -> Result<(), Error> {
        let mut distances = Distances::new(self.metric);
        let mut measured = 0;
        while self.curves.len() < self.count && !self.candidates.is_empty() {
            for curve in &self.curves[measured..] {
                distances.add_curve(&curve.legs);
            }
            measured = self.curves.len();
            distances.spread(f64::INFINITY)?;

            let candidate = self.candidates.remove(self.next_to_spread(&distances));
            let curve = self.certified(&candidate)?;
            // The best curve is still a candidate, and mending can take two loops to one curve.
            let is_new = |curve: &Curve| self.curves.iter().all(|known| known.legs != curve.legs);
            self.curves.extend(curve.filter(is_new));
        }
        Ok(())
    }

    /// The index of the candidate to try next, given the distances from the curves so far.
    fn next_to_spread(&self, distances: &Distances) -> usize {
        let metric = self.metric;
        let remoteness = |candidate: &Candidate| {
            let each = vertices_beside(metric, &candidate.legs).map(|vertex| distances.to[vertex as usize]);
            let (sum, count) = each.fold((0.0, 0.0), |(sum, count), distance| (sum + distance, count + 1.0));
            sum / count / candidate.length.sqrt()
        };
        let wants_simple = self.candidates.iter().any(|candidate| candidate.looks_simple);
        let scores: Vec<(usize, f64)> = (self.candidates.iter().enumerate())
            .filter(|(_, candidate)| candidate.looks_simple == wants_simple)
            .map(|(index, candidate)| (index, remoteness(candidate)))
            .collect();

        let bar = scores.iter().map(|&(_, remoteness)| remoteness).fold(0.0, f64::max) / 2.0;
        let eligible = scores.iter().filter(|&&(_, remoteness)| remoteness >= bar).map(|&(index, _)| index);
        let shortest = eligible.min_by(|&a, &b| self.candidates[a].length.total_cmp(&self.candidates[b].length));
        shortest.unwrap_or(0)
    }
}

/// The starts from balls round random faces, and round the vertex farthest from each, which is the tip of some limb.
fn all_starts(metric: &RoughMetric, effort: &Effort) -> Result<Vec<Start>, Error> {
    effort.report(Progress::of("choosing loops to tighten"));
    let threads = if metric.sides.len() < 2000 { 1 } else { effort.threads };
    let grow = |centres: Vec<Centre>| {
        let ball = |funnel: &mut Funnel, index: usize| grow_ball(centres[index], funnel);
        in_parallel(threads, centres.len(), || Funnel::new(metric, None), ball)
    };

    let topology = &metric.topology;
    let count = (BALL_WORK / metric.sides.len()).clamp(*BALLS.start(), *BALLS.end());
    let faces = fastrand::Rng::with_seed(0).choose_multiple(0..topology.face_count(), count / 2);
    let mut balls = grow(faces.into_iter().map(Centre::Face).collect())?;

    let mut tips: Vec<u32> = balls.iter().map(|ball| ball.farthest).collect();
    tips.sort_unstable();
    tips.dedup();
    balls.extend(grow(tips.into_iter().map(Centre::Vertex).collect())?);
    Ok(balls.into_iter().flat_map(|ball| ball.starts).collect())
}

/// The locally shortest loop that a start falls to, a saddle beside it, and the locally shortest loop below that.
fn loops_from(start: &Start, metric: &RoughMetric, allowance: u64) -> Result<Tightened, Error> {
    let mut funnel = Funnel::new(metric, None);
    let mut loops = Vec::new();
    let Some(ring) = Polygon::new(start.strips.iter().cloned(), &mut funnel)? else { return Ok(Tightened::default()) };
    // Sweeping a ring across a strip of faces takes work that is about quadratic in its own.
    let few_strips = Bounds::of_work(funnel.work * funnel.work / 4 + 1000);
    let far = Bounds { least_length: LEAST_PART * start.length, ..Bounds::of_work(allowance) };
    let mut keep = |polygon: &Polygon| loops.push(Candidate::of(polygon, metric));

    let mut polygon = ring.clone();
    let fall = Bounds { allowance: allowance.min(2 * few_strips.allowance), ..far };
    if descend(&mut polygon, Rule::Shortest, fall, &mut funnel)? == Ending::Settled {
        keep(&polygon);
    }

    // A promising ring is within a face or two of balance. Going further would climb away from a neck.
    polygon = ring;
    if start.is_promising && find_saddle(&mut polygon, few_strips, far, &mut funnel)? == Ending::Settled {
        keep(&polygon);
        if descend(&mut polygon, Rule::Shortest, few_strips, &mut funnel)? == Ending::Settled {
            keep(&polygon);
        }
    }
    Ok(Tightened { loops, work: funnel.work })
}

/// The saddle that a start leads to.
fn saddle_from(start: &Start, metric: &RoughMetric, allowance: u64) -> Result<Tightened, Error> {
    let mut funnel = Funnel::new(metric, None);
    let mut loops = Vec::new();
    if let Some(mut polygon) = Polygon::new(start.strips.iter().cloned(), &mut funnel)?
        && track_saddle(&mut polygon, Bounds::of_work(allowance), &mut funnel)? == Ending::Settled
    {
        loops.push(Candidate::of(&polygon, metric));
    }
    Ok(Tightened { loops, work: funnel.work })
}
