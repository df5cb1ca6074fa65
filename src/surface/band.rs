//! Bands of parallel closed geodesics, measured exactly.
//!
//! A closed geodesic that meets no curved vertex can slide sideways, and stays closed and of one length until it meets
//! one. What it sweeps is a flat cylinder, the band. Each of the band's two rims is a chain of legs with 180° on the band's
//! side at every vertex. At a vertex with less than that in all, the band wraps round it more than once.

use super::curve::{Curve, Leg};
use super::scalar::{dot, rotate};
use super::subdivision::Subdivision;
use super::topology::Corner;
use super::{FlatPoint, Surface, chart, curvature, verify};
use crate::real::{Budget, Error, Limit, Real};

/// The most sides that a line is followed across.
const MAX_GATES: usize = 1 << 18;

/// A side that a line crosses, unfolded so that the line runs along the x axis. Heights are y coordinates.
#[derive(Clone)]
struct Gate {
    side: Corner,
    left_height: Real,
    /// The vector from its left end to its right end.
    across: FlatPoint,
}

/// The closed strip of faces that a band has just above some height. Its gates' right ends are at or below that height,
/// and their left ends above it.
#[derive(Clone)]
struct Ring<'a> {
    surface: &'a Surface,
    gates: Vec<Gate>,
}

pub(crate) struct Band<'a> {
    /// Each runs with the band on its left.
    pub rims: [Vec<Leg>; 2],
    /// How far the line that the band was found from lies from each rim.
    pub clearances: [Real; 2],
    /// The ring along the second rim, which is at height 0.
    ring: Ring<'a>,
    /// The width in the ring's heights, and the true length of their unit.
    height: Real,
    unit: Real,
}

/// One of a band's geodesics: each side that it meets, and how far along it, where 0 is the vertex at the side's start.
pub(crate) struct Geodesic {
    meetings: Vec<Meeting>,
}

struct Meeting {
    side: Corner,
    parameter: Real,
    /// Whether the geodesic goes on along the boundary of the next face.
    follows_edge: bool,
}

impl Gate {
    fn right_height(&self) -> Real {
        &self.left_height + &self.across[1]
    }

    /// The height of a corner of the face beyond this gate.
    fn height_of(&self, surface: &Surface, corner: Corner) -> Real {
        let [x, y] = chart::position::<Real>(surface, surface.topology.twin(self.side), corner);
        &self.left_height + (&self.across[0] * y + &self.across[1] * x)
    }

    /// The gate by which the face beyond this one is left.
    fn then(&self, surface: &Surface, exit: Corner) -> Gate {
        let entry = surface.topology.twin(self.side);
        let left = surface.topology.next(exit);
        let [from, to] = [left, exit].map(|corner| chart::position::<Real>(surface, entry, corner));
        let across = rotate(self.across.clone(), [&to[0] - &from[0], &to[1] - &from[1]]);
        Gate { side: exit, left_height: self.height_of(surface, left), across }
    }

    /// The gate by which a line just above height 0 leaves the face beyond this one.
    fn next_above_zero(&self, surface: &Surface) -> Result<Gate, Error> {
        let topology = &surface.topology;
        let mut exit = topology.next(topology.twin(self.side));
        while self.height_of(surface, topology.next(exit)).sign()?.is_le() {
            exit = topology.next(exit);
        }
        Ok(self.then(surface, exit))
    }

    fn coincides_with(&self, other: &Gate) -> Result<bool, Error> {
        Ok(self.side == other.side
            && self.left_height.compare(&other.left_height)?.is_eq()
            && self.across[0].compare(&other.across[0])?.is_eq()
            && self.across[1].compare(&other.across[1])?.is_eq())
    }
}

impl<'a> Ring<'a> {
    /// Follows a line just to the left of `leg`, for at most `max_gates` sides. There is a ring if it closes.
    /// Also gives the true length of the unit of height.
    fn beside(surface: &'a Surface, leg: &Leg, max_gates: usize) -> Result<Option<(Ring<'a>, Real)>, Error> {
        let topology = &surface.topology;
        let leg = leg.canonical(&surface.topology);
        let direction = verify::direction(surface, &leg);
        let unit = (chart::squared_length::<Real>(surface, leg.start) / dot(&direction, &direction)).sqrt();
        // The leg's first face is entered, so to speak, through the first side of its start corner.
        let across = [direction[0].clone(), -&direction[1]];
        let entrance = Gate { side: topology.twin(leg.start), left_height: 0.into(), across };

        let mut gates = vec![entrance.next_above_zero(surface)?];
        while gates.len() <= max_gates {
            Budget::check()?;
            let gate = gates[gates.len() - 1].next_above_zero(surface)?;
            if gate.coincides_with(&gates[0])? {
                return Ok(Some((Ring { surface, gates }, unit)));
            }
            gates.push(gate);
            if gates.len() > MAX_GATES {
                return Err(Limit::Memory.into());
            }
        }
        Ok(None)
    }

    /// The gate whose left end is lowest. Faces are convex, so a rising line meets no other vertex first.
    /// None is below `floor`, so one that is on it will do, which spares comparing a whole row of ties.
    fn lowest_gate(&self, floor: &Real) -> Result<usize, Error> {
        for (index, gate) in self.gates.iter().enumerate() {
            if gate.left_height.compare(floor)?.is_eq() {
                return Ok(index);
            }
        }
        let mut lowest = 0;
        for (index, gate) in self.gates.iter().enumerate().skip(1) {
            if gate.left_height.compare(&self.gates[lowest].left_height)?.is_lt() {
                lowest = index;
            }
        }
        Ok(lowest)
    }

    /// Moves the ring up from height 0 across flat vertices, for as long as `passes` allows a vertex at its height.
    /// Gives the height of the first that it does not. `sweeps` sees each gate that is made on the way.
    fn rise(
        &mut self,
        mut passes: impl FnMut(u32, &Real) -> Result<bool, Error>,
        mut sweeps: impl FnMut(&Gate),
    ) -> Result<Real, Error> {
        let topology = &self.surface.topology;
        let mut height = Real::from(0);
        loop {
            Budget::check()?;
            let lowest = self.lowest_gate(&height)?;
            height = self.gates[lowest].left_height.clone();
            if !passes(topology.vertex(topology.next(self.gates[lowest].side)), &height)? {
                return Ok(height);
            }
            self.pass(lowest, &mut sweeps);
        }
    }

    /// Goes round the left end of a gate on its other side.
    fn pass(&mut self, gate: usize, sweeps: &mut impl FnMut(&Gate)) {
        let surface = self.surface;
        let topology = &self.surface.topology;
        let count = self.gates.len();
        let shares_left_end = |a: &Gate, b: &Gate| topology.next(b.side) == topology.twin(a.side);
        // The gates round that end are brought to the front, and replaced by the other sides at its vertex.
        self.gates.rotate_left(gate);
        while shares_left_end(&self.gates[count - 1], &self.gates[0]) {
            self.gates.rotate_right(1);
        }
        let fan = 1 + self.gates.windows(2).take_while(|pair| shares_left_end(&pair[0], &pair[1])).count();

        let mut corner = topology.next(self.gates[0].side);
        let last = topology.twin(self.gates[fan - 1].side);
        let mut before = self.gates[count - 1].clone();
        self.gates.drain(..fan);
        while corner != last {
            before = before.then(surface, corner);
            sweeps(&before);
            self.gates.push(before.clone());
            corner = topology.next(topology.twin(corner));
        }

        // An edge from the vertex to itself has been passed at both its ends, and so is crossed there and back.
        while let [first, .., last] = &self.gates[..]
            && topology.twin(first.side) == last.side
        {
            self.gates.pop();
            self.gates.remove(0);
        }
    }

    /// The same ring the other way round, with heights measured down from `top`.
    fn reversed(&self, top: &Real) -> Result<Ring<'a>, Error> {
        let reverse = |gate: &Gate| Gate {
            side: self.surface.topology.twin(gate.side),
            left_height: top - gate.right_height(),
            across: gate.across.clone(),
        };
        let mut ring = Ring { surface: self.surface, gates: self.gates.iter().rev().map(reverse).collect() };
        // Flat vertices at the top may have been passed already, and must now be on the right.
        ring.rise(|_, height| Ok(height.sign()?.is_eq()), |_| {})?;
        Ok(ring)
    }

    /// The line at a height that is at or above all right ends, and below all left ends.
    fn geodesic_at(&self, height: &Real) -> Result<Geodesic, Error> {
        let topology = &self.surface.topology;
        let mut meetings = Vec::new();
        for gate in &self.gates {
            let is_at_vertex = gate.right_height().compare(height)?.is_eq();
            let parameter = if is_at_vertex { 0.into() } else { (gate.right_height() - height) / &gate.across[1] };
            let after_next = topology.after(topology.twin(gate.side), 2);
            let follows_edge = is_at_vertex && gate.height_of(self.surface, after_next).compare(height)?.is_eq();
            meetings.push(Meeting { side: gate.side, parameter, follows_edge });
        }
        Ok(Geodesic { meetings })
    }
}

impl<'a> Band<'a> {
    /// The band that holds the line just to the left of `leg`, if that line closes within `max_gates` sides.
    /// `is_stop` marks the curved vertices, or one vertex on a surface that has none.
    pub fn beside(
        surface: &'a Surface,
        leg: &Leg,
        max_gates: usize,
        is_stop: &[bool],
    ) -> Result<Option<Band<'a>>, Error> {
        let Some((mut ring, unit)) = Ring::beside(surface, leg, max_gates)? else { return Ok(None) };
        let rise = |ring: &mut Ring| ring.rise(|vertex, _| Ok(!is_stop[vertex as usize]), |_| {});
        let rim = |ring: &Ring| ring.geodesic_at(&0.into())?.legs(&Subdivision::none(surface));
        // The ring rises to one rim, turns round, and crosses the whole band to the other.
        let to_left = rise(&mut ring)?;
        ring = ring.reversed(&to_left)?;
        let left_rim = rim(&ring)?;
        let height = rise(&mut ring)?;
        ring = ring.reversed(&height)?;
        let clearances = [&to_left * &unit, (&height - to_left) * &unit];
        Ok(Some(Band { rims: [left_rim, rim(&ring)?], clearances, ring, height, unit }))
    }

    /// The band that a curve lies in. There is none if it meets a curved vertex.
    pub fn round(curve: &'a Curve) -> Result<Option<Band<'a>>, Error> {
        let surface = &*curve.surface;
        let topology = &curve.surface.topology;
        let mut is_stop = curvature::curved_vertices(surface)?;
        if curve.vertices().any(|vertex| is_stop[vertex as usize]) {
            return Ok(None);
        }
        if !is_stop.contains(&true) {
            is_stop[topology.vertex(curve.legs[0].start) as usize] = true;
        }
        let round_vertices: usize = curve.legs.iter().map(|leg| topology.fan(leg.start).count()).sum();
        Band::beside(surface, &curve.legs[0], curve.crossings() + round_vertices, &is_stop)
    }

    pub fn width(&self) -> Real {
        &self.height * &self.unit
    }

    pub fn middle(&self) -> Result<Geodesic, Error> {
        let mut ring = self.ring.clone();
        let half = &self.height / 2;
        ring.rise(|_, height| Ok(height.compare(&half)?.is_le()), |_| {})?;
        ring.geodesic_at(&half)
    }

    /// For drawing: the band's part of each face that it crosses, as points along that face's sides, and which of those
    /// points lie on a rim.
    pub fn patches(&self) -> Result<Vec<Vec<PatchPoint>>, Error> {
        let surface = self.ring.surface;
        let topology = &self.ring.surface.topology;
        let mut ring = self.ring.clone();
        let mut gates = self.ring.gates.clone();
        ring.rise(|_, height| Ok(height.compare(&self.height)?.is_lt()), |gate| gates.push(gate.clone()))?;
        let mut patches = Vec::new();
        for gate in gates {
            let corners = topology.faces.corners(topology.face(topology.twin(gate.side)));
            let level = |corner| Ok((gate.height_of(surface, corner) / &self.height).tight_enclosure()?.mid());
            let levels = corners.clone().map(level).collect::<Result<Vec<f64>, Error>>()?;
            let ends = levels.iter().zip(levels.iter().cycle().skip(1));
            patches.push(corners.zip(ends).flat_map(|(side, (&from, &to))| clipped(side, from, to)).collect());
        }
        Ok(patches)
    }
}

pub(crate) struct PatchPoint {
    pub side: Corner,
    pub parameter: f64,
    /// From 0 on one rim to 1 on the other.
    pub level: f64,
}

/// The two ends of the part of a side that lies between the levels 0 and 1.
fn clipped(side: Corner, from: f64, to: f64) -> Vec<PatchPoint> {
    const SLACK: f64 = 1e-9;
    if from.max(to) < -SLACK || from.min(to) > 1.0 + SLACK {
        return Vec::new();
    }
    let end = |parameter: f64, level: f64| match level.clamp(0.0, 1.0) {
        inside if (inside - level).abs() <= SLACK => PatchPoint { side, parameter, level: inside },
        rim => PatchPoint { side, parameter: (rim - from) / (to - from), level: rim },
    };
    vec![end(0.0, from), end(1.0, to)]
}

impl Geodesic {
    /// A point of it to make a vertex of, if it meets none: a side, and the way along it.
    pub fn anchor(&self) -> Result<Option<(Corner, Real)>, Error> {
        for meeting in &self.meetings {
            if meeting.parameter.sign()?.is_eq() {
                return Ok(None);
            }
        }
        let Meeting { side, parameter, .. } = &self.meetings[0];
        let fraction = parameter.as_fraction()?.map(|(above, below)| Real::from(above) / Real::from(below));
        Ok(Some((*side, fraction.unwrap_or_else(|| parameter.clone()))))
    }

    /// Its legs on a subdivided surface, which must have a vertex on it.
    pub fn legs(&self, finer: &Subdivision) -> Result<Vec<Leg>, Error> {
        let topology = &finer.topology;
        let mut places = Vec::with_capacity(self.meetings.len());
        for meeting in &self.meetings {
            places.push((finer.locate(meeting.side, &meeting.parameter)?, meeting.follows_edge));
        }
        let first_vertex = places.iter().position(|(place, _)| place.is_at_start).unwrap_or(0);
        places.rotate_left(first_vertex);

        let mut legs = Vec::new();
        let mut crossings = Vec::new();
        let mut from = &places[0];
        for to @ (place, _) in places[1..].iter().chain(&places[..1]) {
            if !place.is_at_start {
                crossings.push(place.side);
                continue;
            }
            let (departure, follows_edge) = from;
            let mut start = topology.next(topology.twin(departure.side));
            let end = place.side;
            while *follows_edge && start != end {
                legs.push(Leg { start, crossings: Vec::new(), end: topology.next(start) });
                start = topology.next(start);
            }
            if start != end || !crossings.is_empty() {
                legs.push(Leg { start, crossings: std::mem::take(&mut crossings), end }.canonical(topology));
            }
            from = to;
        }
        Ok(legs)
    }
}
