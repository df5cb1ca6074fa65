//! Encloses the distance from one vertex to the others, by sending windows across the triangles, nearest first.
//!
//! Each stretch of a shortest path stays covered by some window, because rays are dropped only where another path is
//! proved strictly shorter. Windows that tie all go on. Those on one side cross its triangle together.
//!
//! A source is the first vertex, or a pseudosource: one at which a shortest path may bend, and which sends out windows
//! of its own. Bounds above come from paths that exist, and so always hold. Bounds below hold once every window that
//! could undercut them has been taken, which is why events go in the order of their bounds below.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use smallvec::SmallVec;

use super::clusters::{Cluster, Clusters};
use super::rounding::{DOWN, INFLATION, TINY, UNIT_ROUNDOFF, UP};
use super::shadow::Shadow;
use super::triangulation::{Side, SideId, Triangulation, next, previous};
use super::window::{Way, Window, larger, norm, smaller};
use crate::real::{Budget, Enclosure, Error, Limit};
use crate::search::angle::angle_of;
use crate::search::metric::{Vector, times};

/// On glued polygons a shortest path may cross one face many times. Past so many crossings, the search gives up.
const MAX_EXTRA_CROSSINGS: u32 = 1 << 18;

/// So many more windows on one side, or directions at one vertex, than the surface has sides, mean that doubles can no
/// longer tell them apart.
const MAX_UNRESOLVED: usize = 1 << 12;

/// Bounds round a distance.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

/// A direction from which a shortest path may come to a vertex.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    /// A bound below the length of such a path.
    lower: f64,
    /// A bound below its length where it last bent.
    pub before: f64,
    /// The corner of the vertex that it comes in by.
    pub corner: SideId,
    /// The way back, from the first side of the corner, and a bound on its error.
    back: Vector,
    error: f64,
}

impl Arrival {
    /// One that rules out no direction in its corner.
    fn from_anywhere(corner: SideId, before: f64) -> Arrival {
        Arrival { lower: before, before, corner, back: [0.0; 2], error: 1.0 }
    }

    /// Round the vertex.
    pub fn angle(&self, triangulation: &Triangulation) -> Enclosure {
        triangulation.offsets[self.corner as usize] + angle_of(self.back, self.error)
    }
}

/// The best known way to a triangle's apex through one side: where it crosses that side, and a bound above its length.
/// A shortest path cannot cross it, so it splits the rays on that side into those that leave left and right.
#[derive(Clone, Copy)]
struct Split {
    gate: f64,
    upper: f64,
}

/// What is to happen once the front has come far enough.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// The windows that wait at a side cross its triangle.
    Cross(SideId),
    /// A pseudosource sends windows on.
    Bend(u32),
}

/// Is shown the windows that enter a triangle, and the distances of the sources that they name.
pub(super) type Observer<'a> = &'a mut dyn FnMut(SideId, &[Window], &[Bounds]);

/// What the windows have shown.
pub(super) struct Reached {
    /// For each vertex. A lower bound holds only if the vertex is no further away than some target.
    pub bounds: Vec<Bounds>,
    arrivals: Vec<SmallVec<[Arrival; 1]>>,
}

impl Reached {
    /// Each shortest path to `vertex` comes from one of these directions.
    pub fn arrivals(&self, vertex: u32) -> impl Iterator<Item = &Arrival> {
        let upper = self.bounds[vertex as usize].upper;
        self.arrivals[vertex as usize].iter().filter(move |arrival| arrival.lower <= upper)
    }
}

/// Directions that a pseudosource has sent windows in.
#[derive(Clone, Copy)]
struct SentShadow {
    /// The bound below its distance that those windows took along.
    lower: f64,
    shadow: Shadow,
}

/// The windows that wait to enter a triangle by one side.
#[derive(Clone)]
struct Waiting {
    /// A bound below the lengths of their paths. An event for this side at any other length is stale.
    least: f64,
    windows: Vec<Window>,
}

impl Waiting {
    fn none() -> Waiting {
        Waiting { least: f64::INFINITY, windows: Vec::new() }
    }
}

/// All that is under way.
struct Wavefront<'a> {
    triangulation: &'a Triangulation,
    clusters: &'a Clusters,
    reached: Reached,
    /// For each vertex, whether it sends out windows once it is reached.
    is_pseudosource: Vec<bool>,
    /// The distance of each vertex that has sent out windows, as it was known then.
    sources: Vec<Bounds>,
    /// For each vertex.
    sent_shadows: Vec<SmallVec<[SentShadow; 1]>>,
    /// For each side.
    waiting: Vec<Waiting>,
    /// For each side.
    splits: Vec<Split>,
    /// By the bits of a bound below the length, which order like the number.
    events: BinaryHeap<Reverse<(u64, Event)>>,
}

/// Goes on until the distances of `targets` are enclosed, or all distances if none is named.
pub(super) fn propagate(
    triangulation: &Triangulation,
    from: u32,
    targets: &[u32],
    observer: Observer,
) -> Result<Reached, Error> {
    let vertices = triangulation.vertices.len();
    let sides = triangulation.sides.len();
    let unreached = Bounds { lower: f64::INFINITY, upper: f64::INFINITY };
    let mut front = Wavefront {
        triangulation,
        clusters: &Clusters::of(triangulation),
        is_pseudosource: triangulation.vertices.iter().map(|vertex| vertex.is_saddle).collect(),
        reached: Reached { bounds: vec![unreached; vertices], arrivals: vec![SmallVec::new(); vertices] },
        sources: Vec::new(),
        sent_shadows: vec![SmallVec::new(); vertices],
        waiting: vec![Waiting::none(); sides],
        splits: vec![Split { gate: 0.0, upper: f64::INFINITY }; sides],
        events: BinaryHeap::new(),
    };
    front.reached.bounds[from as usize] = Bounds { lower: 0.0, upper: 0.0 };
    front.send(from, &[Shadow::ALL]);

    let mut open_targets = targets;
    let mut steps = 0u32;
    while let Some(Reverse((bits, event))) = front.events.pop() {
        let length = f64::from_bits(bits);
        // A target is finished once all that is left is longer than a known path to it.
        while let [target, rest @ ..] = open_targets
            && length > front.upper(*target)
        {
            open_targets = rest;
        }
        if open_targets.is_empty() && !targets.is_empty() {
            break;
        }

        steps = steps.wrapping_add(1);
        if steps % 256 == 1 {
            Budget::check()?;
        }
        match event {
            Event::Cross(side) if length == front.waiting[side as usize].least => match front.cross(side, observer) {
                Err(Limit::Thinness) if triangulation.is_in_space => return Ok(front.give_up(from)),
                crossed => crossed?,
            },
            Event::Cross(_) => {}
            Event::Bend(vertex) => front.bend(vertex),
        }
    }
    Ok(front.reached)
}

/// One of the two ways out of a triangle, seen so that it starts at the origin of the side that windows enter by.
struct Exit<'a> {
    /// The corner at that origin.
    corner: &'a Side,
    side: &'a Side,
    /// Bounds above the distances of the origin, the apex, and the other end of the entry.
    uppers: [f64; 3],
    /// The number of corners at the origin.
    degree: u32,
    /// A bound below the lengths of the paths that have left.
    least: f64,
}

impl Exit<'_> {
    /// The part of `window` that leaves this way, unless a corner of the triangle proves all of it too long. `before`
    /// is a bound below the distance of its source.
    #[inline]
    fn pass(&mut self, window: &Window, entry: &Side, before: f64) -> Option<Window> {
        // No shortest path goes a whole lap round a vertex. Rays that graze the tip of a needle would go very many.
        if window.circled[0] > self.degree {
            return None;
        }

        let child = window.turned(self.corner, self.side)?;
        let [near, far] = child.outer;
        let [origin, apex, opposite] = self.uppers;
        if is_dominated(&child, self.side, before, [origin, apex]) {
            return None;
        }

        // Every ray crosses the segment from the opposite corner to `near`. Were one shortest, it would lead there as soon.
        let across = norm([entry.length - near * self.corner.angle[0], near * self.corner.angle[1]]);
        let doubt = entry.length_error + far * (self.corner.angle_error + 2.0 * UNIT_ROUNDOFF) + TINY;
        if child.is_longer(before, [near, 0.0], opposite + across + doubt) {
            return None;
        }
        self.least = smaller(self.least, before + child.least_length());
        Some(child)
    }
}

/// Whether the way along the side from one of its ends, whose distances are at most `ends`, is shorter to all of a window.
/// That way loses ground as it goes, so it is enough to compare at the window's far end.
#[inline]
fn is_dominated(window: &Window, side: &Side, before: f64, ends: [f64; 2]) -> bool {
    let [low, high] = window.outer;
    window.is_longer(before, [high, 0.0], ends[0] + high)
        || window.is_longer(before, [low, 0.0], ends[1] + (side.length - low).abs() + side.length_error)
}

/// Sorts windows along their side, and joins those that are one but for rounding.
fn merge(windows: &mut Vec<Window>, side: &Side) {
    windows.sort_by(|a, b| a.outer[0].total_cmp(&b.outer[0]));
    let mut kept = 0;
    for index in 0..windows.len() {
        let window = windows[index];
        let mut overlapping = windows[..kept].iter_mut().rev().take_while(|other| other.outer[1] >= window.outer[0]);
        if !overlapping.any(|other| other.absorb(&window, side)) {
            windows[kept] = window;
            kept += 1;
        }
    }
    windows.truncate(kept);
}

/// A triangle's far corner, as the windows on one side see it.
struct Apex {
    at: Vector,
    error: f64,
    /// A bound above its distance from any point of the side.
    span: f64,
}

impl Apex {
    /// Whether some of a window's rays may leave on the origin's side of the apex, and whether some may on the other.
    #[inline]
    fn ways(&self, window: &Window) -> [bool; 2] {
        let [x, behind] = window.image;
        let [apex_x, apex_y] = self.at;
        let size = x.abs() + behind.abs() + self.span + window.error;
        let doubt =
            (window.error * self.span + 2.0 * size * (self.error + 4.0 * UNIT_ROUNDOFF * self.span)) * INFLATION;
        let [first, last] = window.outer.map(|t| (t - x) * apex_y - behind * (apex_x - t));
        [first <= doubt + TINY, last >= -doubt - TINY]
    }
}

impl Wavefront<'_> {
    fn upper(&self, vertex: u32) -> f64 {
        self.reached.bounds[vertex as usize].upper
    }

    /// Notes a path to `vertex` that goes at most `length` beyond a point at most `before` away.
    fn reach(&mut self, vertex: u32, before: f64, length: f64) {
        let upper = &mut self.reached.bounds[vertex as usize].upper;
        *upper = smaller(*upper, (before + length).next_up());
    }

    /// Notes a direction that a shortest path may come from, unless it is proved too long.
    fn arrive(&mut self, vertex: u32, mut arrival: Arrival) {
        let bounds = &mut self.reached.bounds[vertex as usize];
        let arrivals = &mut self.reached.arrivals[vertex as usize];
        // Were a bound to fall along a very short leg, two saddles could lower each other's for ever.
        arrival.lower = larger(arrival.lower, arrival.before);
        if arrival.lower > bounds.upper {
            return;
        }
        bounds.lower = smaller(bounds.lower, arrival.lower);
        if arrivals.len().is_power_of_two() {
            arrivals.retain(|earlier| earlier.lower <= bounds.upper);
        }
        arrivals.push(arrival);
        if self.is_pseudosource[vertex as usize] {
            self.schedule(arrival.lower, Event::Bend(vertex));
        }
    }

    fn schedule(&mut self, length: f64, event: Event) {
        self.events.push(Reverse((larger(length, 0.0).to_bits(), event)));
    }

    /// Notes that windows have been added at a side, with paths of about `least` or more.
    fn announce(&mut self, side: SideId, least: f64) {
        let least = larger(least * DOWN, 0.0);
        if least < self.waiting[side as usize].least {
            self.waiting[side as usize].least = least;
            self.schedule(least, Event::Cross(side));
        }
    }

    /// Sends windows from a saddle in the directions in which a shortest path to it may go on.
    fn bend(&mut self, vertex: u32) {
        let triangulation = self.triangulation;
        let lower = self.reached.bounds[vertex as usize].lower;
        let total = triangulation.vertices[vertex as usize].total_angle;
        let sent_shadows = &mut self.sent_shadows[vertex as usize];
        let mut shadows = SmallVec::<[Shadow; 2]>::new();
        for arrival in self.reached.arrivals(vertex) {
            let shadow = Shadow::behind(arrival.angle(triangulation), total);
            // A shadow that was sent before covers this one only if its windows took along a bound that is as low.
            let covers = |sent: &SentShadow| sent.lower <= arrival.lower && sent.shadow.holds(&shadow);
            if !sent_shadows.iter().any(covers) {
                sent_shadows.push(SentShadow { lower, shadow: shadow.padded() });
                shadows.push(shadow.padded());
            }
        }
        if !shadows.is_empty() {
            self.send(vertex, &shadows);
        }
    }

    /// Makes `vertex` a source of paths: along each of its edges, and across its triangles within `shadows`.
    fn send(&mut self, vertex: u32, shadows: &[Shadow]) {
        let triangulation = self.triangulation;
        let bounds = self.reached.bounds[vertex as usize];
        let source = self.sources.len() as u32;
        self.sources.push(bounds);
        if let Some(cluster) = self.clusters.round(vertex) {
            return self.send_from_cluster(cluster, source);
        }
        for corner in triangulation.fan(triangulation.vertices[vertex as usize].first_side) {
            let edge = triangulation.side(corner);
            let opposite = triangulation.side(next(corner));
            self.reach(opposite.vertex, bounds.upper, edge.length_above());
            let lower = (bounds.lower + edge.length_below()).next_down();
            self.arrive(
                opposite.vertex,
                Arrival { lower, before: bounds.lower, corner: edge.twin, back: [1.0, 0.0], error: 0.0 },
            );
            for outer in shadows.iter().flat_map(|shadow| shadow.on_side_opposite(triangulation, corner)) {
                self.open_window(corner, outer, source, 0.0);
            }
        }
    }

    /// Starts a window on the side opposite a corner, from a source that lies within `spread` of that corner.
    fn open_window(&mut self, corner: SideId, outer: [f64; 2], source: u32, spread: f64) {
        let opposite = self.triangulation.side(next(corner));
        let (image, error) = self.triangulation.apex(next(corner));
        let inner = [0.0, opposite.length_below()];
        let error = (error + spread + TINY) * INFLATION;
        let window = Window { image, error, outer, inner, source, depth: 0, circled: [0; 2] }.mirrored(opposite);
        self.waiting[opposite.twin as usize].windows.push(window);
        self.announce(opposite.twin, self.sources[source as usize].lower + window.least_length());
    }

    /// Covers the paths that go on from any member, in any direction. They reach another member, or leave the triangles
    /// round the cluster by a side or at a neighbour. The neighbours take the last kind further.
    fn send_from_cluster(&mut self, &Cluster { ref members, spread }: &Cluster, source: u32) {
        let triangulation = self.triangulation;
        let clusters = self.clusters;
        let Bounds { lower: before, upper } = self.sources[source as usize];
        let upper = (upper + spread).next_up();
        for &member in members {
            self.sent_shadows[member as usize].push(SentShadow { lower: before, shadow: Shadow::ALL });
            self.reach(member, upper, 0.0);
            let is_outside = |corner: SideId| !clusters.are_together(member, triangulation.side(corner).vertex);
            for corner in triangulation.fan(triangulation.vertices[member as usize].first_side) {
                self.arrive(member, Arrival::from_anywhere(corner, before));
                let [ahead, behind] = [next(corner), previous(corner)];
                // Each neighbour's corner in this triangle, its side to the member, and the direction of that side.
                let neighbours = [(ahead, corner, triangulation.side(ahead).angle), (behind, behind, [1.0, 0.0])];
                for (at, edge, back) in neighbours.into_iter().filter(|&(at, ..)| is_outside(at)) {
                    let neighbour = triangulation.side(at);
                    let edge = triangulation.side(edge);
                    let lower = (before + (edge.length_below() - spread).next_down()).next_down();
                    let error = (spread / edge.length_below() + neighbour.angle_error) * INFLATION;
                    self.is_pseudosource[neighbour.vertex as usize] = true;
                    self.reach(neighbour.vertex, upper, edge.length_above());
                    self.arrive(neighbour.vertex, Arrival { lower, before, corner: at, back, error });
                }
                if is_outside(ahead) && is_outside(behind) {
                    self.open_window(corner, [0.0, triangulation.side(ahead).length_above()], source, spread);
                }
            }
        }
    }

    /// Takes the windows that wait at a side across its triangle.
    /// The side runs along the x axis with the apex above it, so `left` is the side at the origin and
    /// `right` the other.
    fn cross(&mut self, id: SideId, observer: Observer) -> Result<(), Limit> {
        let triangulation = self.triangulation;
        let [entry, right, left] = [id, next(id), previous(id)].map(|side| triangulation.side(side));
        let mut windows = std::mem::replace(&mut self.waiting[id as usize], Waiting::none()).windows;
        let ends = [entry, right].map(|side| self.upper(side.vertex));
        windows.retain(|window| !is_dominated(window, entry, self.sources[window.source as usize].lower, ends));
        self.limit_depth(&mut windows)?;
        merge(&mut windows, entry);
        let unresolved = windows.len().max(self.reached.arrivals[left.vertex as usize].len());
        if unresolved > triangulation.sides.len() + MAX_UNRESOLVED {
            return Err(Limit::Thinness);
        }
        observer(id, &windows, &self.sources);

        // The apex is reached first, so that its bound above can prune what goes on.
        let (at, error) = triangulation.apex(id);
        let apex = Apex { at, error, span: at[0].abs() + at[1] + entry.length + 2.0 * (error + entry.length_error) };
        self.reach(left.vertex, ends[0], left.length_above());
        self.reach(left.vertex, ends[1], right.length_above());
        for window in windows.iter().filter(|window| apex.ways(window) == [true; 2]) {
            self.meet(id, &apex, window);
        }

        // The right exit is seen in a mirror, so that one routine serves both.
        let split = self.splits[id as usize];
        let top = self.upper(left.vertex);
        let [left_degree, right_degree] =
            [entry, right].map(|side| triangulation.vertices[side.vertex as usize].degree);
        let mut exits = [
            Exit {
                corner: entry,
                side: left,
                uppers: [ends[0], top, ends[1]],
                degree: left_degree,
                least: f64::INFINITY,
            },
            Exit {
                corner: right,
                side: right,
                uppers: [ends[1], top, ends[0]],
                degree: right_degree,
                least: f64::INFINITY,
            },
        ];
        for window in &windows {
            let before = self.sources[window.source as usize].lower;
            let [low, high] = window.outer;
            let [goes_left, goes_right] = apex.ways(window);
            // A ray that crosses the best way to the apex is no shortest path, unless it could reach the apex as soon.
            let is_split = (goes_left && high > split.gate || goes_right && low < split.gate)
                && window.is_longer(before, apex.at, split.upper + apex.error);
            let [left_end, right_start] =
                if is_split { [smaller(high, split.gate), larger(low, split.gate)] } else { [high, low] };
            if goes_left && low <= left_end {
                let child = exits[0].pass(&Window { outer: [low, left_end], ..*window }, entry, before);
                self.waiting[left.twin as usize].windows.extend(child);
            }
            if goes_right && right_start <= high {
                let part = Window { outer: [right_start, high], ..*window }.mirrored(entry);
                let child = exits[1].pass(&part, entry, before).map(|child| child.mirrored(right));
                self.waiting[right.twin as usize].windows.extend(child);
            }
        }
        for exit in &exits {
            self.announce(exit.side.twin, exit.least);
        }
        Ok(())
    }

    /// Ends windows that wind round a part too thin for doubles to show that they are long.
    /// In space the chord of a face is the shortest way between its ends, so a shortest path meets no face twice.
    fn limit_depth(&self, windows: &mut Vec<Window>) -> Result<(), Limit> {
        let most = self.triangulation.sides.len() as u32;
        if self.triangulation.is_in_space {
            windows.retain(|window| window.depth <= most);
        } else if windows.iter().any(|window| window.depth > most.saturating_add(MAX_EXTRA_CROSSINGS)) {
            return Err(Limit::Thinness);
        }
        Ok(())
    }

    /// Keeps only the bounds above, and rules out no direction. The sweep must then try them all, which is slow but ends,
    /// since in space it need cross no face twice.
    fn give_up(mut self, from: u32) -> Reached {
        let triangulation = self.triangulation;
        let mut pending = VecDeque::from([from]);
        let mut is_seen = vec![false; triangulation.vertices.len()];
        while let Some(vertex) = pending.pop_front() {
            if std::mem::replace(&mut is_seen[vertex as usize], true) {
                continue;
            }
            let corners = || triangulation.fan(triangulation.vertices[vertex as usize].first_side);
            self.reached.bounds[vertex as usize].lower = 0.0;
            self.reached.arrivals[vertex as usize] =
                corners().map(|corner| Arrival::from_anywhere(corner, 0.0)).collect();
            for corner in corners() {
                let neighbour = triangulation.side(next(corner)).vertex;
                self.reach(neighbour, self.upper(vertex), triangulation.side(corner).length_above());
                pending.push_back(neighbour);
            }
        }
        self.reached
    }

    /// Takes note of a window in which the apex may lie. Its inner interval gives a bound above, and its
    /// image a bound below.
    fn meet(&mut self, id: SideId, apex: &Apex, window: &Window) {
        let entry = self.triangulation.side(id);
        let left = self.triangulation.side(previous(id));
        let source = self.sources[window.source as usize];
        if let Some(Way { gate, length }) = window.way_to(apex.at) {
            let length = (length + apex.error) * UP;
            self.reach(left.vertex, source.upper, length);
            let upper = (source.upper + length).next_up();
            if upper < self.splits[id as usize].upper {
                self.splits[id as usize] = Split { gate, upper };
            }
        }

        let ray = window.ray_to(apex.at);
        let length = norm(ray);
        let error = (window.error + apex.error + TINY) * INFLATION;
        let lower = (source.lower + larger((length * DOWN - error) * DOWN, 0.0)).next_down();
        // The apex's first side runs back to the origin. The ray is seen from the reverse of that side.
        let back = times(ray, [entry.angle[0], -entry.angle[1]]);
        let error = (error + length * (entry.angle_error + 4.0 * UNIT_ROUNDOFF)) * INFLATION;
        self.arrive(left.vertex, Arrival { lower, before: source.lower, corner: previous(id), back, error });
    }
}
