//! Legs, and closed quasigeodesics that have passed the verifier.

use std::cell::OnceCell;
use std::rc::Rc;

use super::topology::{Corner, Topology};
use super::{Geometry, Point, Surface, verify};
use crate::real::{Enclosure, Error, Real, Wide};

/// The significant digits of a saved length.
pub(crate) const LENGTH_DIGITS: u32 = 21;

/// A straight line from one vertex to the next, with no vertex between. Only the verifier says whether it is one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Leg {
    pub start: Corner,
    /// The sides through whose insides it leaves each face.
    pub crossings: Vec<Corner>,
    pub end: Corner,
}

impl Leg {
    /// The side that the leg runs along, in the leg's direction, if it is an edge.
    pub fn along(&self, topology: &Topology) -> Option<Corner> {
        match self.crossings[..] {
            [] if topology.next(self.start) == self.end => Some(self.start),
            [] if topology.next(self.end) == self.start => Some(topology.twin(self.end)),
            _ => None,
        }
    }

    pub fn length(&self, surface: &Surface) -> Real {
        verify::exact_length(surface, self)
    }

    /// An edge can be named in either of its faces. This names it in the one on its left.
    pub fn canonical(&self, topology: &Topology) -> Leg {
        self.along(topology)
            .map_or_else(|| self.clone(), |side| Leg { start: side, crossings: Vec::new(), end: topology.next(side) })
    }

    /// The leg the other way, through the same faces.
    pub fn backwards(&self, topology: &Topology) -> Leg {
        Leg {
            start: self.end,
            crossings: self.crossings.iter().rev().map(|&side| topology.twin(side)).collect(),
            end: self.start,
        }
    }

    pub fn reversed(&self, topology: &Topology) -> Leg {
        self.backwards(topology).canonical(topology)
    }

    /// The same value for a leg and its reverse.
    pub fn undirected(&self, topology: &Topology) -> Leg {
        self.canonical(topology).min(self.reversed(topology))
    }
}

/// What the verifier measured along one leg.
pub(crate) struct Measured {
    pub(super) length: Wide,
    /// How far along each crossed side the leg passes, from 0 to 1.
    pub parameters: Vec<Enclosure>,
}

/// How a curve was found. It is no part of the certificate.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Method {
    Walk,
    Tightened,
    Search,
}

/// A closed quasigeodesic. Only the verifier makes one.
pub(crate) struct Curve {
    pub surface: Rc<Surface>,
    pub legs: Vec<Leg>,
    pub measured: Vec<Measured>,
    /// At the start of each leg, the degrees of surface on the left and on the right. They are for display.
    pub angles: Vec<[f64; 2]>,
    /// Whether no point is visited twice.
    pub is_simple: bool,
    /// A file from an older release does not say.
    pub method: Option<Method>,
    /// For the middle curve of a band of closed geodesics, the width of that band.
    pub width: Option<Real>,
    pub(super) length: OnceCell<Real>,
}

impl Curve {
    pub fn found_by(self, method: Method) -> Curve {
        Curve { method: Some(method), ..self }
    }

    pub fn length(&self) -> &Real {
        self.length.get_or_init(|| self.legs.iter().map(|leg| leg.length(&self.surface)).sum())
    }

    /// The length, correctly rounded to `count` significant digits.
    pub fn length_digits(&self, count: u32) -> Result<String, Error> {
        self.enclosed_length().significant(count).map_or_else(|| self.length().significant(count), Ok)
    }

    pub fn enclosed_length(&self) -> Wide {
        self.measured.iter().fold(Wide::exact(0.0), |sum, leg| sum + leg.length)
    }

    /// Each point at which the curve meets a vertex or an edge, as a side and the way along it. The first is not repeated.
    pub fn stations(&self) -> impl Iterator<Item = (Corner, f64)> + '_ {
        stations(&self.legs, &self.measured)
    }

    /// The stations as points in space, for plotting, if the surface lies in space.
    pub fn points(&self) -> Result<Option<Vec<[f64; 3]>>, Error> {
        points_at(&self.surface, self.stations())
    }

    /// The same, exactly.
    pub fn exact_points(&self) -> Option<Vec<Point>> {
        exact_points(&self.surface, &self.legs)
    }

    pub fn crossings(&self) -> usize {
        self.legs.iter().map(|leg| leg.crossings.len()).sum()
    }

    /// The straight pieces within faces, or along edges.
    pub fn segments(&self) -> usize {
        self.legs.len() + self.crossings()
    }

    /// The vertex at the start of each leg.
    pub fn vertices(&self) -> impl Iterator<Item = u32> + '_ {
        self.legs.iter().map(|leg| self.surface.topology.vertex(leg.start))
    }
}

/// The start of each leg, and its crossings.
pub(super) fn stations<'a>(legs: &'a [Leg], measured: &'a [Measured]) -> impl Iterator<Item = (Corner, f64)> + 'a {
    legs.iter().zip(measured).flat_map(|(leg, measured)| {
        let crossings = leg.crossings.iter().zip(&measured.parameters).map(|(&side, along)| (side, along.mid()));
        std::iter::once((leg.start, 0.0)).chain(crossings)
    })
}

pub(super) fn points_at(
    surface: &Surface,
    stations: impl Iterator<Item = (Corner, f64)>,
) -> Result<Option<Vec<[f64; 3]>>, Error> {
    let Geometry::Space(points) = &surface.geometry else { return Ok(None) };
    let topology = &surface.topology;
    let point = |(side, along): (Corner, f64)| {
        let [from, to] = [side, topology.next(side)].map(|corner| &points[topology.vertex(corner) as usize]);
        let coordinate =
            |axis: usize| Ok::<_, Error>((1.0 - along) * from[axis].to_f64()? + along * to[axis].to_f64()?);
        Ok([coordinate(0)?, coordinate(1)?, coordinate(2)?])
    };
    stations.map(point).collect::<Result<_, _>>().map(Some)
}

/// The start of each leg and its crossings, as exact points in space.
pub(super) fn exact_points(surface: &Surface, legs: &[Leg]) -> Option<Vec<Point>> {
    let Geometry::Space(points) = &surface.geometry else { return None };
    let topology = &surface.topology;
    let at = |corner: Corner| &points[topology.vertex(corner) as usize];
    let mut all = Vec::new();
    for leg in legs {
        all.push(at(leg.start).clone());
        for (&side, along) in leg.crossings.iter().zip(verify::exact_parameters(surface, leg)) {
            let (from, to) = (at(side), at(topology.next(side)));
            all.push(std::array::from_fn(|axis| &from[axis] + (&to[axis] - &from[axis]) * &along));
        }
    }
    Some(all)
}
