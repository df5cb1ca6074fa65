//! A surface cut into triangles, whose lengths and angles are doubles with proved errors of about one rounding.
//!
//! The sweep's metric has one error for all turns, and is several times as loose. Twelve digits of a distance across
//! thousands of faces need these.

use super::rounding::{SLIGHT_BEND, UNIT_ROUNDOFF};
use crate::real::{Budget, Enclosure, Error, Real, Wide};
use crate::search::angle::angle_of;
use crate::search::metric::Vector;
use crate::surface::parameters::longest_edge;
use crate::surface::scalar::{Scalar, cross, dot, rotate};
use crate::surface::topology::Corner;
use crate::surface::{Geometry, Surface, chart};

/// A side of a triangle, and the corner at its start. Triangle `t` has the sides `3t`, `3t + 1` and `3t + 2`.
pub(super) type SideId = u32;

/// In place of the surface's corner, for the centre that is added to a face with over three sides.
pub(super) const CENTRE: Corner = Corner::MAX;

pub(super) fn next(side: SideId) -> SideId {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

pub(super) fn previous(side: SideId) -> SideId {
    next(next(side))
}

#[derive(Clone, Copy, Default)]
pub(super) struct Side {
    pub length: f64,
    pub length_error: f64,
    /// The cosine and sine of the corner's angle, and a bound on the distance to the true pair.
    pub angle: Vector,
    pub angle_error: f64,
    pub twin: SideId,
    pub vertex: u32,
}

impl Side {
    pub fn length_below(&self) -> f64 {
        (self.length - self.length_error).next_down()
    }

    pub fn length_above(&self) -> f64 {
        (self.length + self.length_error).next_up()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub first_side: SideId,
    pub degree: u32,
    pub total_angle: Enclosure,
    /// Whether its total angle may exceed 2π by more than [`SLIGHT_BEND`], so that shortest paths can bend round it.
    pub is_saddle: bool,
}

pub(super) struct Triangulation {
    /// The power of two that lengths are measured in. It is near the longest edge.
    pub unit: Real,
    pub sides: Vec<Side>,
    /// The surface's vertices, then the centres.
    pub vertices: Vec<Vertex>,
    /// For each side, the surface's corner that its own corner lies in.
    pub corners: Vec<Corner>,
    /// For each side of the surface, the same side here.
    pub side_of: Vec<SideId>,
    /// For each side, the angle round its vertex at which its corner begins.
    pub offsets: Vec<Enclosure>,
    pub is_in_space: bool,
}

/// The lengths of a triangle's sides, and the cosine and sine at the start of each.
struct Shape<T> {
    lengths: [T; 3],
    angles: [[T; 2]; 3],
}

fn shape<T: Scalar>(points: [&[T; 3]; 3]) -> Shape<T> {
    let sides: [[T; 3]; 3] = [0, 1, 2]
        .map(|side| std::array::from_fn(|axis| points[(side + 1) % 3][axis].clone() - points[side][axis].clone()));
    let squares = sides.each_ref().map(|side| dot(side, side));
    let lengths = squares.clone().map(T::square_root);
    let normal = cross(&sides[0], &sides[1]);
    let area = dot(&normal, &normal).square_root();
    let doubled = area.clone() + area;
    let angles = [(0, 1, 2), (1, 2, 0), (2, 0, 1)].map(|(ahead, opposite, behind)| {
        let product = lengths[ahead].clone() * lengths[behind].clone();
        let by_law_of_cosines = squares[ahead].clone() + squares[behind].clone() - squares[opposite].clone();
        [by_law_of_cosines, doubled.clone()].map(|part| part / (product.clone() + product.clone()))
    });
    Shape { lengths, angles }
}

fn mean<T: Scalar>(points: &[[T; 3]]) -> [T; 3] {
    let sum = |axis: usize| points.iter().fold(T::integer(0), |sum, point| sum + point[axis].clone());
    std::array::from_fn(|axis| sum(axis) / T::integer(points.len() as i32))
}

/// A face's triangles, from its corners.
fn triangles<T: Scalar>(corners: &[[T; 3]]) -> Vec<Shape<T>> {
    if let [a, b, c] = corners {
        return vec![shape([a, b, c])];
    }
    let centre = mean(corners);
    (0..corners.len()).map(|side| shape([&corners[side], &corners[(side + 1) % corners.len()], &centre])).collect()
}

impl Shape<Wide> {
    fn rounded(&self) -> Option<Shape<Enclosure>> {
        let lengths = self.lengths.map(Wide::enclosure);
        let angles = self.angles.map(|angle| angle.map(Wide::enclosure));
        let is_sharp = lengths.iter().all(|length| length.radius() <= 2.0 * UNIT_ROUNDOFF * length.mid())
            && angles.as_flattened().iter().all(|part| part.radius() <= 2.0 * UNIT_ROUNDOFF);
        is_sharp.then_some(Shape { lengths, angles })
    }
}

impl Shape<Real> {
    fn rounded(&self) -> Result<Shape<Enclosure>, Error> {
        let mut rounded = Shape { lengths: [Enclosure::UNKNOWN; 3], angles: [[Enclosure::UNKNOWN; 2]; 3] };
        let exact = self.lengths.iter().chain(self.angles.as_flattened());
        for (part, exact) in rounded.lengths.iter_mut().chain(rounded.angles.as_flattened_mut()).zip(exact) {
            *part = exact.tight_enclosure()?;
        }
        Ok(rounded)
    }
}

/// The binary exponent of the longest edge, roughly.
fn exponent_of_size(surface: &Surface) -> Result<i64, Error> {
    let squares = surface.topology.edges().map(|side| chart::squared_length::<Enclosure>(surface, side));
    let (low, high) = squares.fold((0f64, 0f64), |(low, high), x| (low.max(x.lower()), high.max(x.upper())));
    Ok(if high < 2.0 * low { high.log2() / 2.0 } else { longest_edge(surface)?.log2()? }.round() as i64)
}

impl Triangulation {
    pub fn of(surface: &Surface) -> Result<Triangulation, Error> {
        let exponent = exponent_of_size(surface)?;
        let mut triangulation = Triangulation {
            unit: Real::from(2).pow(exponent),
            sides: Vec::new(),
            vertices: Vec::new(),
            corners: Vec::new(),
            side_of: Vec::new(),
            offsets: Vec::new(),
            is_in_space: matches!(surface.geometry, Geometry::Space(_)),
        };

        let first_sides = triangulation.connect(surface);
        let angles = triangulation.measure(surface)?;
        triangulation.offsets = vec![Enclosure::ZERO; angles.len()];
        for first_side in first_sides {
            let vertex = triangulation.go_round(first_side, &angles);
            triangulation.vertices.push(vertex);
        }
        Ok(triangulation)
    }

    /// Makes the sides, still unmeasured, and gives the first at each vertex.
    fn connect(&mut self, surface: &Surface) -> Vec<SideId> {
        let topology = &surface.topology;
        let mut at_centres = Vec::new();
        for face in 0..topology.face_count() {
            let corners = topology.faces.corners(face);
            let first = self.sides.len() as SideId;
            let size = corners.len() as u32;
            let centre = topology.vertex_count() + at_centres.len() as u32;
            for (corner, index) in corners.zip(0..) {
                self.side_of.push(self.sides.len() as SideId);
                self.sides.push(Side { vertex: topology.vertex(corner), ..Side::default() });
                self.corners.push(corner);
                if size > 3 {
                    // Each side gets a triangle with the centre, whose other two sides are glued to
                    // those of its neighbours.
                    let [after, before] = [1, size - 1].map(|steps| first + 3 * ((index + steps) % size));
                    let end = topology.next(corner);
                    self.sides.push(Side { vertex: topology.vertex(end), twin: after + 2, ..Side::default() });
                    self.sides.push(Side { vertex: centre, twin: before + 1, ..Side::default() });
                    self.corners.extend([end, CENTRE]);
                }
            }
            at_centres.extend((size > 3).then_some(first + 2));
        }
        for side in topology.corners() {
            self.sides[self.side_of[side as usize] as usize].twin = self.side_of[topology.twin(side) as usize];
        }
        let first_side = |vertex| self.side_of[topology.first_corner(vertex) as usize];
        (0..topology.vertex_count()).map(first_side).chain(at_centres).collect()
    }

    /// Fills in lengths and angles. Gives the angles again, to about 100 bits.
    fn measure(&mut self, surface: &Surface) -> Result<Vec<[Wide; 2]>, Error> {
        fn point<T: Scalar>(surface: &Surface, coordinates: &[T], corner: Corner) -> [T; 3] {
            let (index, dimension) = match surface.geometry {
                Geometry::Space(_) => (surface.topology.vertex(corner) as usize, 3),
                Geometry::Flat(_) => (corner as usize, 2),
            };
            let given = &coordinates[index * dimension..][..dimension];
            std::array::from_fn(|axis| given.get(axis).cloned().unwrap_or_else(|| T::integer(0)))
        }

        let scale = Wide::of(&(1 / &self.unit));
        let scaled = |x: &Real| match Wide::of(x) * scale {
            quick if quick.enclosure().radius() < 1.0 => quick,
            _ => Wide::of(&(x / &self.unit)),
        };
        let coordinates: Vec<Wide> = surface.coordinates().iter().map(scaled).collect();

        let mut angles = Vec::with_capacity(self.sides.len());
        let mut corners = Vec::new();
        for face in 0..surface.topology.face_count() {
            Budget::check()?;
            let corner_ids = surface.topology.faces.corners(face);
            corners.clear();
            corners.extend(corner_ids.clone().map(|corner| point(surface, &coordinates, corner)));
            let quick = triangles(&corners);
            let rounded = match quick.iter().map(Shape::<Wide>::rounded).collect::<Option<Vec<_>>>() {
                Some(rounded) => rounded,
                None => {
                    let exact = |corner| point(surface, surface.coordinates(), corner).map(|x| x / &self.unit);
                    let shapes = triangles(&corner_ids.map(exact).collect::<Vec<_>>());
                    shapes.iter().map(Shape::<Real>::rounded).collect::<Result<_, _>>()?
                }
            };

            let measures = rounded.iter().flat_map(|shape| shape.lengths.into_iter().zip(shape.angles));
            for (side, (length, [cosine, sine])) in self.sides[angles.len()..].iter_mut().zip(measures) {
                (side.length, side.length_error) = (length.mid().max(0.0), length.radius());
                side.angle = [cosine.mid(), sine.mid().max(0.0)];
                side.angle_error = 1.001 * (cosine.radius().powi(2) + sine.radius().powi(2)).sqrt();
            }
            angles.extend(quick.iter().flat_map(|shape| shape.angles));
        }
        Ok(angles)
    }

    /// Sums the angles at one vertex.
    fn go_round(&mut self, first_side: SideId, angles: &[[Wide; 2]]) -> Vertex {
        let fan: Vec<SideId> = self.fan(first_side).collect();
        let mut total_angle = Enclosure::ZERO;
        for &side in &fan {
            self.offsets[side as usize] = total_angle;
            total_angle = total_angle + self.corner_angle(side);
        }

        let excess = total_angle - Enclosure::PI - Enclosure::PI;
        let is_saddle = match excess.sign() {
            Some(sign) => sign.is_gt(),
            // The excess is tiny, so it is under twice its sine.
            None => {
                let turned = fan.iter().map(|&side| angles[side as usize]).reduce(rotate);
                turned.is_none_or(|[_, sine]| sine.enclosure().upper() > SLIGHT_BEND / 2.0)
            }
        };
        Vertex { first_side, degree: fan.len() as u32, total_angle, is_saddle }
    }

    #[inline]
    pub fn side(&self, side: SideId) -> &Side {
        &self.sides[side as usize]
    }

    pub fn corner_angle(&self, side: SideId) -> Enclosure {
        angle_of(self.side(side).angle, self.side(side).angle_error)
    }

    /// The corners at one vertex, counterclockwise from `first`.
    pub fn fan(&self, first: SideId) -> impl Iterator<Item = SideId> + '_ {
        let after = move |&side: &SideId| Some(self.side(previous(side)).twin).filter(|&after| after != first);
        std::iter::successors(Some(first), after)
    }

    /// The far corner of a side's triangle, when the side runs from the origin along the x axis, and a bound on its error.
    pub fn apex(&self, side: SideId) -> (Vector, f64) {
        let corner = self.side(side);
        let arm = self.side(previous(side));
        let error = arm.length_error + arm.length * (corner.angle_error + 2.0 * UNIT_ROUNDOFF);
        (corner.angle.map(|part| arm.length * part), error)
    }
}
