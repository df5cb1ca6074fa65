//! Exact angles of any size, with no trigonometry.
//!
//! An angle is a vector that points at it, which fixes it up to whole turns, and an enclosure of its radians, which fixes
//! the turns. Adding angles multiplies the vectors and adds the enclosures, so it takes no sign.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::curvature::rotation;
use super::curve::{Curve, Leg};
use super::scalar::{dot, rotate};
use super::topology::Corner;
use super::{Surface, verify};
use crate::real::{Budget, Enclosure, Error, Limit, Real, balanced, by_squaring};

/// Every enclosure is narrower than this, far below the quarter turn that comparing needs.
const MAX_RADIUS: f64 = 0.01;
/// A wider one is computed afresh from the vector, so that sums can go on for ever.
const LOOSE_RADIUS: f64 = 1e-9;

#[derive(Clone)]
pub(crate) struct Angle {
    /// It is not zero, and its length means nothing.
    pub vector: [Real; 2],
    pub radians: Enclosure,
    summands: Summands,
}

/// What an angle is the sum of. It is kept so that the curvatures of all the vertices add up as Gauss and Bonnet say,
/// where the product of their vectors would be a tie with a root for every face.
#[derive(Clone)]
enum Summands {
    Nothing,
    Curvatures(Rc<Surface>, Rc<[u32]>),
    Other,
}

impl Summands {
    fn and(&self, other: &Summands) -> Summands {
        match (self, other) {
            (Summands::Nothing, only) | (only, Summands::Nothing) => only.clone(),
            (Summands::Curvatures(surface, some), Summands::Curvatures(same, more))
                if Rc::ptr_eq(surface, same) && some.len() + more.len() <= surface.topology.vertex_count() as usize =>
            {
                Summands::Curvatures(surface.clone(), [&some[..], more].concat().into())
            }
            _ => Summands::Other,
        }
    }

    /// The surface's Euler characteristic, if these are the curvatures of all its vertices, once each.
    fn whole_turns(&self) -> Option<i64> {
        let Summands::Curvatures(surface, vertices) = self else { return None };
        let count = surface.topology.vertex_count() as usize;
        let is_whole = vertices.len() == count && vertices.iter().collect::<FxHashSet<_>>().len() == count;
        is_whole.then(|| 2 - 2 * surface.topology.genus() as i64)
    }
}

impl Angle {
    pub fn zero() -> Angle {
        Angle { vector: [1.into(), 0.into()], radians: Enclosure::ZERO, summands: Summands::Nothing }
    }

    pub fn full_turn() -> Angle {
        Angle::full_turns(1)
    }

    fn full_turns(count: i64) -> Angle {
        Angle { radians: Enclosure::PI * Enclosure::of_integer(2 * count), summands: Summands::Other, ..Angle::zero() }
    }

    /// The angle from the x axis, from 0 up to a full turn. The zero vector has none.
    pub fn of(vector: [Real; 2]) -> Result<Option<Angle>, Error> {
        let height = vector[1].sign()?;
        if height.is_eq() && vector[0].sign()?.is_eq() {
            return Ok(None);
        }
        let upper = Angle::above_axis([vector[0].clone(), vector[1].abs()?])?.radians;
        let radians = if height.is_lt() { Angle::full_turn().radians - upper } else { upper };
        Ok(Some(Angle { vector, radians, summands: Summands::Other }))
    }

    /// For a vector that is known to lie in the closed upper half plane.
    fn above_axis(vector: [Real; 2]) -> Result<Angle, Error> {
        let [cosine, sine] = enclosed_direction(&vector)?;
        Ok(Angle { radians: Enclosure::angle(cosine, sine), vector, summands: Summands::Other })
    }

    /// `radians` must hold the angle, and be narrower than a quarter turn.
    fn new(vector: [Real; 2], radians: Enclosure) -> Result<Angle, Error> {
        let mut angle = Angle { vector, radians, summands: Summands::Other };
        if radians.radius() > LOOSE_RADIUS && radians.radius() < 0.5 {
            let (quarters, [x, y]) = angle.nearest_quarter();
            let [cosine, sine] = enclosed_direction(&[x, y])?;
            let half = Enclosure::exact(0.5);
            // The rest points to the right, so a quarter turn takes it into the upper half plane.
            let rest = Enclosure::angle(Enclosure::ZERO - sine, cosine) - Enclosure::PI * half;
            angle.radians = Enclosure::of_integer(quarters) * Enclosure::PI * half + rest;
        }
        if angle.radians.radius() < MAX_RADIUS { Ok(angle) } else { Err(Limit::Size.into()) }
    }

    /// The nearest whole number of quarter turns, roughly, and a vector at the rest. Its x is positive.
    pub(super) fn nearest_quarter(&self) -> (i64, [Real; 2]) {
        let quarters = (self.radians.mid() / std::f64::consts::FRAC_PI_2).round() as i64;
        let [x, y] = self.vector.clone();
        let turned_back = [[x.clone(), y.clone()], [y.clone(), -&x], [-&x, -&y], [-y, x]];
        (quarters, turned_back[quarters.rem_euclid(4) as usize].clone())
    }

    pub fn plus(&self, other: &Angle) -> Result<Angle, Error> {
        let summands = self.summands.and(&other.summands);
        if let Some(turns) = summands.whole_turns() {
            return Ok(Angle::full_turns(turns));
        }
        let sum = Angle::new(rotate(self.vector.clone(), other.vector.clone()), self.radians + other.radians)?;
        Ok(Angle { summands, ..sum })
    }

    pub fn negated(&self) -> Angle {
        let vector = [self.vector[0].clone(), -&self.vector[1]];
        Angle { vector, radians: Enclosure::ZERO - self.radians, summands: Summands::Other }
    }

    pub fn minus(&self, other: &Angle) -> Result<Angle, Error> {
        self.plus(&other.negated())
    }

    /// By repeated doubling, which keeps its height logarithmic.
    pub fn times(&self, count: i64) -> Result<Angle, Error> {
        let add = |a: &Result<Angle, Error>, b: &Result<Angle, Error>| a.clone()?.plus(&b.clone()?);
        let multiple = by_squaring(Ok(self.clone()), count.unsigned_abs(), add).unwrap_or_else(|| Ok(Angle::zero()))?;
        Ok(if count < 0 { multiple.negated() } else { multiple })
    }

    pub fn sum(angles: Vec<Angle>) -> Result<Angle, Error> {
        Ok(balanced(angles, |a, b| a.plus(&b))?.unwrap_or_else(Angle::zero))
    }

    /// Where the enclosures overlap, the angles are under a half turn apart, and their vectors tell.
    pub fn compare(&self, other: &Angle) -> Result<Ordering, Error> {
        let [x, y] = &self.vector;
        let [other_x, other_y] = &other.vector;
        match self.radians.compare(other.radians) {
            Some(order) if order.is_ne() => Ok(order),
            _ => (y * other_x).compare(&(x * other_y)),
        }
    }

    /// Its cosine and sine. They add one root.
    pub fn direction(&self) -> [Real; 2] {
        let length = dot(&self.vector, &self.vector).sqrt();
        self.vector.each_ref().map(|part| part / &length)
    }
}

/// The cosine and sine of a vector, each within about 2^-50. Neither waits on a tie with zero.
fn enclosed_direction(vector: &[Real; 2]) -> Result<[Enclosure; 2], Error> {
    let length = dot(vector, vector).sqrt();
    let enclose = |part: &Real| Ok::<_, Error>((part / &length + 2).tight_enclosure()? - Enclosure::exact(2.0));
    Ok([enclose(&vector[0])?, enclose(&vector[1])?])
}

fn sum_of_corners(surface: &Surface, corners: impl Iterator<Item = Corner>) -> Result<Angle, Error> {
    Budget::check()?;
    Angle::sum(corners.map(|corner| Angle::above_axis(rotation(surface, corner))).collect::<Result<_, _>>()?)
}

fn round_vertex(surface: &Surface, vertex: u32) -> Result<Angle, Error> {
    sum_of_corners(surface, surface.topology.fan(surface.topology.first_corner(vertex)))
}

/// A full turn, less the angles round a vertex.
pub(crate) fn curvature(surface: &Rc<Surface>, vertex: u32) -> Result<Angle, Error> {
    let missing = round_vertex(surface, vertex)?.negated();
    let curvature = Angle::new(missing.vector, missing.radians + Angle::full_turn().radians)?;
    Ok(Angle { summands: Summands::Curvatures(surface.clone(), [vertex].into()), ..curvature })
}

/// At the start of each leg, the angles of surface on the curve's left and on its right.
pub(crate) fn turns(curve: &Curve) -> Result<Vec<[Angle; 2]>, Error> {
    let surface = &*curve.surface;
    let count = curve.legs.len();
    let in_its_corner = |leg: &Leg| Angle::above_axis(verify::direction(surface, leg));
    let turn = |(index, ahead): (usize, &Leg)| {
        let topology = &surface.topology;
        let back = curve.legs[(index + count - 1) % count].backwards(&surface.topology);
        let total = round_vertex(surface, topology.vertex(ahead.start))?;
        let (from, to) = (in_its_corner(ahead)?, in_its_corner(&back)?);

        let passed = topology.fan(ahead.start).take_while(|&corner| corner != back.start);
        let mut left =
            if back == *ahead { Angle::zero() } else { sum_of_corners(surface, passed)?.plus(&to.minus(&from)?)? };
        // Within one corner, the way back may come first. The left is then the long way round.
        if back.start == ahead.start && back != *ahead && to.compare(&from)?.is_lt() {
            left = left.plus(&total)?;
        }
        Ok([left.clone(), total.minus(&left)?])
    };
    curve.legs.iter().enumerate().map(turn).collect()
}
