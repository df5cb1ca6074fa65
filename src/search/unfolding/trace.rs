//! Follows the straight line from the source to a point of the source plane, across faces and through flat vertices.

use std::cmp::Ordering;

use super::plane::{Charts, Complex, Motion, sign};
use crate::real::{Budget, Error, Real, Wide};
use crate::surface::Surface;
use crate::surface::curve::Leg;
use crate::surface::scalar::Scalar;
use crate::surface::topology::Corner;

/// The point that a line leads to. No curved vertex may lie on the line before it.
pub(super) struct Target<'a> {
    pub quick: Complex<Wide>,
    pub exact: &'a dyn Fn() -> Result<Complex<Real>, Error>,
    /// Whether a symmetry fixes the point and exchanges a side with its twin. If the point lies in one of their two faces,
    /// it then lies on that side.
    pub is_between_twins: &'a dyn Fn(Corner) -> bool,
}

/// It is positive if `point` is to the left of the line through `from` in the direction `along`.
fn offset<T: Scalar>(from: &Complex<T>, along: &Complex<T>, point: &Complex<T>) -> T {
    along.wedge(&point.minus(from))
}

impl Target<'_> {
    fn evident_side(&self, from: &Complex<Real>, along: &Complex<Real>) -> Option<Ordering> {
        offset(&from.enclosed(), &along.enclosed(), &self.quick).enclosure().sign()
    }

    /// Whether it lies to the left (greater) of the line through `from` in the direction `along`.
    fn side(&self, from: &Complex<Real>, along: &Complex<Real>) -> Result<Ordering, Error> {
        sign(offset(&from.enclosed(), &along.enclosed(), &self.quick), || Ok(offset(from, along, &(self.exact)()?)))
    }
}

/// Where the target lies in the last face of a route.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Location {
    InFace,
    OnSide(Corner),
    AtCorner(Corner),
}

/// The way from the source to a face that holds the target.
pub(super) struct Route {
    /// The legs up to the last flat vertex that it has passed, and the part of a leg that follows.
    legs: Vec<Leg>,
    start: Corner,
    crossings: Vec<Corner>,
    /// The side by which it has entered that face, or the corner that it left from, and its frame in the source plane.
    pub entry: Corner,
    pub frame: Motion<Real>,
    pub location: Location,
}

impl Route {
    /// The path that goes on to a corner of the last face.
    pub fn ending_at(mut self, end: Corner) -> Vec<Leg> {
        self.legs.push(Leg { start: self.start, crossings: self.crossings, end });
        self.legs
    }

    /// The straight pieces of it, the last included.
    pub fn segments(&self) -> usize {
        self.legs.iter().map(|leg| leg.crossings.len() + 1).sum::<usize>() + self.crossings.len() + 1
    }

    /// The frame of a side of the last face.
    pub fn frame_of(&self, surface: &Surface, side: Corner) -> Motion<Real> {
        self.frame.after(&Charts::new(surface).frame(self.entry, side))
    }

    /// Goes counterclockwise round the vertex that it is at, to start a leg from the corner that faces the target. Says
    /// whether that leg runs along the corner's first side.
    fn turn_towards(&mut self, charts: &mut Charts<Real>, target: &Target) -> Result<bool, Error> {
        let mut from_first = target.side(&self.frame.origin, &self.frame.axis)?;
        loop {
            Budget::check()?;
            let last_side = self.frame.axis.times(&charts.rotation(self.entry));
            let from_last = target.side(&self.frame.origin, &last_side)?;
            if from_first.is_ge() && from_last.is_lt() {
                self.start = self.entry;
                return Ok(from_first.is_eq());
            }
            let topology = &charts.surface.topology;
            self.entry = topology.twin(topology.previous(self.entry));
            self.frame.axis = last_side;
            from_first = from_last;
        }
    }
}

/// A side in the source plane.
struct LaidSide {
    side: Corner,
    frame: Motion<Real>,
}

/// The sides of a face, counterclockwise from `entry`.
fn lay_face(charts: &mut Charts<Real>, entry: Corner, frame: &Motion<Real>) -> Vec<LaidSide> {
    let topology = charts.surface.topology.clone();
    let sides = (0..topology.face_size(entry)).map(|steps| topology.after(entry, steps));
    sides.map(|side| LaidSide { side, frame: frame.after(&charts.frame(entry, side)) }).collect()
}

/// A corner at the source, with the vector of its first side. The target lies less than a lap counterclockwise from that.
#[derive(Clone)]
pub(super) struct Start {
    pub corner: Corner,
    pub axis: Complex<Real>,
}

/// Follows the line face by face until the face holds the target. Every decision is an exact sign.
pub(super) fn trace(surface: &Surface, start: &Start, target: &Target) -> Result<Route, Error> {
    let topology = &surface.topology;
    let mut charts = Charts::new(surface);
    let entry = start.corner;
    let frame = Motion::about_origin(start.axis.clone());
    let mut route =
        Route { legs: Vec::new(), start: entry, crossings: Vec::new(), entry, frame, location: Location::InFace };
    let mut is_along_edge = route.turn_towards(&mut charts, target)?;
    loop {
        Budget::check()?;
        let face = lay_face(&mut charts, route.entry, &route.frame);
        let location = match is_along_edge {
            true => location_along(&face[0], &face[1], target)?,
            false => location_in(&mut charts, &face, target)?,
        };
        if let Some(location) = location {
            return Ok(Route { location, ..route });
        }

        // The corners after the entry are on the line's right, up to one that is on it or on its left.
        let (mut index, mut side) = if is_along_edge { (1, Ordering::Equal) } else { (0, Ordering::Greater) };
        while side.is_gt() && index < face.len() {
            index += 1;
            side = target.side(&Complex::zero(), &face[index % face.len()].frame.origin)?;
        }

        if side.is_eq() {
            let LaidSide { side: end, frame } = &face[index % face.len()];
            route.legs.push(Leg { start: route.start, crossings: std::mem::take(&mut route.crossings), end: *end });
            route.entry = *end;
            route.frame = frame.clone();
            is_along_edge = route.turn_towards(&mut charts, target)?;
        } else {
            let exit = face[index - 1].side;
            route.frame = route.frame.after(&charts.frame_across(route.entry, exit));
            route.crossings.push(exit);
            route.entry = topology.twin(exit);
        }
    }
}

/// Where on a side the target lies, if it does. It must be on that side's line.
fn location_along(laid: &LaidSide, next: &LaidSide, target: &Target) -> Result<Option<Location>, Error> {
    let across = laid.frame.axis.perpendicular();
    Ok(match [target.side(&laid.frame.origin, &across)?, target.side(&next.frame.origin, &across)?] {
        [Ordering::Equal, _] => Some(Location::AtCorner(laid.side)),
        [_, Ordering::Equal] => Some(Location::AtCorner(next.side)),
        [Ordering::Less, Ordering::Greater] => Some(Location::OnSide(laid.side)),
        _ => None,
    })
}

/// Where in a face the target lies, if it does.
fn location_in(charts: &mut Charts<Real>, face: &[LaidSide], target: &Target) -> Result<Option<Location>, Error> {
    let evident: Vec<_> = face.iter().map(|laid| target.evident_side(&laid.frame.origin, &laid.frame.axis)).collect();
    if evident.contains(&Some(Ordering::Less)) {
        return Ok(None);
    }

    let doubtful: Vec<_> = (0..face.len()).filter(|&index| evident[index] != Some(Ordering::Greater)).collect();
    // With one side in doubt, the target is in this face or the one beyond, and a symmetry may settle the tie.
    if let [index] = doubtful[..]
        && is_clear_of_other_sides_beyond(charts, &face[index], target)
        && (target.is_between_twins)(face[index].side)
    {
        return Ok(Some(Location::OnSide(face[index].side)));
    }

    for index in doubtful {
        let frame = &face[index].frame;
        match target.side(&frame.origin, &frame.axis)? {
            Ordering::Less => return Ok(None),
            Ordering::Greater => continue,
            Ordering::Equal => {}
        }
        // On the line of a side but past its ends, it is on the next side in that line, or outside another.
        if let Some(location) = location_along(&face[index], &face[(index + 1) % face.len()], target)? {
            return Ok(Some(location));
        }
    }
    Ok(Some(Location::InFace))
}

/// Whether the target is evidently inside all the other sides of the face across a side.
fn is_clear_of_other_sides_beyond(charts: &mut Charts<Real>, laid: &LaidSide, target: &Target) -> bool {
    let frame = laid.frame.after(&charts.frame_across(laid.side, laid.side));
    let beyond = lay_face(charts, charts.surface.topology.twin(laid.side), &frame);
    beyond[1..]
        .iter()
        .all(|other| target.evident_side(&other.frame.origin, &other.frame.axis) == Some(Ordering::Greater))
}
