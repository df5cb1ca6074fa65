//! The points farthest from the source. Distance is convex along each arc of the cut locus, so they are among its nodes.

use std::cmp::Ordering;
use std::rc::Rc;

use super::layout::Layout;
use super::locus::{CellCorner, CutLocus, Node, inconsistent};
use super::plane::{Charts, Complex, Motion, circumcentre};
use super::rays::side_length;
use super::trace::{Location, Route, Start, Target, trace};
use crate::real::{Error, Limit, Real, Wide, impatiently};
use crate::search::automorphisms::SideMap;
use crate::surface::curve::Leg;
use crate::surface::fault::Failure;
use crate::surface::path::Path;
use crate::surface::position::Position;
use crate::surface::scalar::Scalar;
use crate::surface::site;
use crate::surface::subdivision::Subdivision;
use crate::surface::topology::Corner;
use crate::surface::verify::verify_path;
use crate::surface::{Geometry, Surface};

/// A shortest path, with how many join its ends.
pub(crate) struct TiedPath {
    pub path: Path,
    pub ties: usize,
}

/// A shortest path to each farthest point. They lie on one surface, which has a flat vertex at each that was no vertex.
pub(crate) fn farthest(surface: &Rc<Surface>, source: u32) -> Result<Vec<TiedPath>, Failure> {
    let locus = CutLocus::of(surface, source)?;
    let axes = locus.wedges.fan_axes::<Real>(&mut Charts::new(surface));
    let nodes = farthest_nodes(&locus)?;
    let points = nodes.iter().map(|&node| locate(&locus, &axes, node)).collect::<Result<Vec<_>, _>>()?;
    let refined = Refined::with(&locus, &points)?;

    let mut paths = Vec::new();
    for (index, (point, &node)) in points.iter().zip(&nodes).enumerate() {
        // If the surface is unchanged, a ray is the path already.
        let legs = match locus.corner_at(node).ray {
            Some(ray) if Rc::ptr_eq(&refined.surface, surface) => locus.wedges.rays.all[ray].legs.clone(),
            _ => refined.legs_to(&locus, point, index)?,
        };
        paths.push(TiedPath { path: verify_path(&refined.surface, legs)?, ties: locus.nodes[node].directions().len() });
    }
    paths.sort_by_key(|tied| tied.path.to());
    Ok(paths)
}

/// The nodes at the greatest distance, in order. A tie is proved by a symmetry if there is one, and else by algebra.
pub(super) fn farthest_nodes(locus: &CutLocus) -> Result<Vec<usize>, Error> {
    fn squared_distance<T: Scalar>(locus: &CutLocus, layout: &Layout<T>, node: usize) -> T {
        locus.position(layout, locus.corner_at(node)).squared_length()
    }
    let quick: Vec<Wide> =
        (0..locus.nodes.len()).map(|node| squared_distance(locus, &locus.wedges.quick, node)).collect();
    let evident_order = |a: usize, b: usize| (quick[a] - quick[b]).enclosure().sign();

    // Enclosures pick a best one first, so that no tie between two losers is ever asked about.
    let best = (0..quick.len())
        .fold(0, |best, node| if evident_order(node, best) == Some(Ordering::Greater) { node } else { best });

    let mut farthest = vec![best];
    for node in (0..quick.len()).filter(|&node| node != best) {
        let directions = [node, farthest[0]].map(|node| locus.nodes[node].directions());
        let order = match evident_order(node, farthest[0]) {
            Some(order) => order,
            None if locus.symmetries.relate(&locus.wedges, &directions[0], &directions[1])? => Ordering::Equal,
            None => {
                let exact = locus.wedges.exact()?;
                squared_distance(locus, exact, node).compare(&squared_distance(locus, exact, farthest[0]))?
            }
        };
        if order.is_gt() {
            farthest.clear();
        }
        farthest.extend(order.is_ge().then_some(node));
    }
    farthest.sort_unstable();
    Ok(farthest)
}

/// A node of the cut locus, on the surface and at the end of one of its shortest paths.
///
/// Its numbers come from the faces along its own shortest paths, and not from the whole layout, so they stay small.
struct Located {
    position: Position,
    /// Where that path ends when it is developed.
    in_source_plane: Complex<Real>,
    start: Start,
    /// The straight pieces of that path.
    segments: usize,
}

/// `axes` has the vector of the first side of each corner at the source.
fn locate(locus: &CutLocus, axes: &[Complex<Real>], node: usize) -> Result<Located, Error> {
    let surface = locus.surface();
    let rays = &locus.wedges.rays;
    let start =
        |ray: usize| Start { corner: rays.fan[rays.all[ray].fan_index], axis: axes[rays.all[ray].fan_index].clone() };
    let ring = match &locus.nodes[node] {
        Node::Junction(ring) => ring,
        Node::Vertex(arriving) => {
            let ray = &rays.all[arriving[0]];
            let start = start(arriving[0]);
            let in_source_plane = start.axis.times(&Charts::new(surface).develop(&ray.legs).origin);
            return Ok(Located {
                position: Position::Vertex(ray.vertex),
                in_source_plane,
                start,
                segments: ray.segments(),
            });
        }
    };

    let topology = &surface.topology;
    let fixing = locus.symmetries.fixing(&locus.wedges, &locus.nodes[node].directions())?;
    let route_through = |wedge: usize| {
        let corner = CellCorner { wedge, node, ray: None };
        let target = Target {
            quick: locus.position(&locus.wedges.quick, corner),
            exact: &|| Ok(locus.position(locus.wedges.exact()?, corner)),
            is_between_twins: &|side| fixing.iter().any(|map| map.sides[side as usize] == topology.twin(side)),
        };
        trace(surface, &start(wedge), &target)
    };

    let route = route_through(ring[0])?;
    // The point is equally far from the three images of the source that it has in the frame of a side beside it.
    let charted = |base: Corner| {
        let image = |route: &Route| {
            let Motion { origin, axis } = frame_beside(surface, route, base);
            Complex::zero().minus(&origin).times_conjugate(&axis).over(&axis.squared_length())
        };
        let others = [route_through(ring[ring.len() / 2])?, route_through(ring[ring.len() - 1])?];
        Ok::<_, Error>(circumcentre([&image(&route), &image(&others[0]), &image(&others[1])]))
    };

    let (position, in_source_plane) = match route.location {
        Location::AtCorner(corner) => {
            (Position::Vertex(topology.vertex(corner)), route.frame_of(surface, corner).origin)
        }
        Location::OnSide(side) => {
            let base = side.min(topology.twin(side));
            let reverses =
                |map: &&SideMap| map.sides[base as usize] == if map.is_mirror { base } else { topology.twin(base) };
            // A symmetry that fixes the point and turns the edge end for end shows that it is the middle.
            let along = if fixing.iter().any(reverses) { Real::from(1) / 2 } else { simplified(charted(base)?.x)? };
            (Position::OnSide(base, along.clone()), frame_beside(surface, &route, base).apply(&Complex::real(along)))
        }
        Location::InFace => {
            let face = topology.face(route.entry);
            let base = topology.faces.corners(face).start;
            let point = charted(base)?;
            (
                Position::InFace(face, coordinates(surface, base, &point, &fixing)?),
                route.frame_of(surface, base).apply(&point),
            )
        }
    };
    Ok(Located { position, in_source_plane, start: start(ring[0]), segments: route.segments() })
}

/// The frame of a side of a route's last face, or of the twin of the side that the route ends on.
fn frame_beside(surface: &Surface, route: &Route, side: Corner) -> Motion<Real> {
    match route.location {
        Location::OnSide(twin) if twin != side => {
            route.frame.after(&Charts::new(surface).frame_across(route.entry, twin))
        }
        _ => route.frame_of(surface, side),
    }
}

/// The same number, as a fraction if it is soon found to be one.
fn simplified(x: Real) -> Result<Real, Error> {
    match impatiently(|| x.as_fraction()) {
        Ok(Some((numerator, denominator))) => Ok(Real::from(numerator) / Real::from(denominator)),
        Ok(None) | Err(Error::Undecided(Limit::Precision)) => Ok(x),
        Err(error) => Err(error),
    }
}

/// A point in the frame of a face's first side, in coordinates like those of its corners.
///
/// A symmetry that fixes the point may move the corners that it is a mean of, and leave that mean the same. With each
/// corner put at the mean of its images, a point on a plane of symmetry is on it plainly, and not through a long tie.
fn coordinates(
    surface: &Surface,
    side: Corner,
    point: &Complex<Real>,
    fixing: &[&SideMap],
) -> Result<Vec<Real>, Error> {
    let topology = &surface.topology;
    let face = surface.topology.face(side);
    let coordinates_of = |corner: Corner| match &surface.geometry {
        Geometry::Space(points) => &points[topology.vertex(corner) as usize][..],
        Geometry::Flat(points) => &points[corner as usize][..],
    };
    let corners = match surface.geometry {
        Geometry::Space(_) => surface.spanning_corners(face),
        Geometry::Flat(_) => [side, side + 1, first_off_line(surface, side)?],
    };

    let [a, b, c] = corners.map(|corner| Charts::<Real>::new(surface).position(side, corner));
    let (u, v, w) = (b.minus(&a), c.minus(&a), point.minus(&a));
    let towards_b = w.wedge(&v) / u.wedge(&v);
    let towards_c = u.wedge(&w) / u.wedge(&v);

    let coordinate = |axis: usize| {
        let mean = |corner: Corner| {
            let images =
                fixing.iter().map(|map| map.corner(topology, corner)).filter(|&image| topology.face(image) == face);
            let values: Vec<Real> = images.chain([corner]).map(|image| coordinates_of(image)[axis].clone()).collect();
            simplified(values.iter().cloned().sum::<Real>() / values.len() as i64)
        };
        let (a, b, c) = (mean(corners[0])?, mean(corners[1])?, mean(corners[2])?);
        simplified(&a + simplified(b - &a)? * &towards_b + simplified(c - &a)? * &towards_c)
    };
    (0..coordinates_of(side).len()).map(coordinate).collect()
}

/// The first corner after a side that is not in line with it.
fn first_off_line(surface: &Surface, side: Corner) -> Result<Corner, Error> {
    let mut corner = surface.topology.after(side, 2);
    while Charts::<Real>::new(surface).position(side, corner).y.sign()?.is_eq() {
        corner = surface.topology.next(corner);
    }
    Ok(corner)
}

fn trace_to(surface: &Surface, start: &Start, point: &Complex<Real>) -> Result<Route, Error> {
    trace(
        surface,
        start,
        &Target { quick: point.enclosed(), exact: &|| Ok(point.clone()), is_between_twins: &|_| false },
    )
}

/// A point that is to become a vertex on a side.
struct SideSplit {
    /// Its index among the points.
    index: usize,
    side: Corner,
    along: Real,
}

/// The surface with a vertex at each of some points.
struct Refined {
    surface: Rc<Surface>,
    /// For each point, its vertex.
    vertices: Vec<u32>,
    /// For each point, what the corner that its path is traced from has become.
    corners: Vec<Corner>,
}

impl Refined {
    fn with(locus: &CutLocus, points: &[Located]) -> Result<Refined, Failure> {
        // The other points get their vertices as they are inserted.
        let vertex_of = |point: &Located| if let Position::Vertex(vertex) = point.position { vertex } else { 0 };
        let mut refined = Refined {
            surface: locus.surface().clone(),
            vertices: points.iter().map(vertex_of).collect(),
            corners: points.iter().map(|point| point.start.corner).collect(),
        };

        let on_side = |(index, point): (usize, &Located)| match &point.position {
            Position::OnSide(side, along) => Some(SideSplit { index, side: *side, along: along.clone() }),
            _ => None,
        };

        refined.split_sides(&points.iter().enumerate().filter_map(on_side).collect::<Vec<_>>())?;
        for (index, point) in points.iter().enumerate() {
            let Position::InFace(_, coordinates) = &point.position else { continue };
            // An earlier point may have cut up its face, so it is looked for again.
            let route = trace_to(&refined.surface, &refined.start(locus, point, index), &point.in_source_plane)?;
            match route.location {
                Location::InFace => {
                    refined.split_face(index, refined.surface.topology.face(route.entry), coordinates)?
                }
                Location::OnSide(side) => {
                    let Motion { origin, axis } = route.frame_of(&refined.surface, side);
                    let along = point.in_source_plane.minus(&origin).dot(&axis) / axis.squared_length();
                    refined.split_sides(&[SideSplit { index, side, along: simplified(along)? }])?;
                }
                Location::AtCorner(_) => return Err(inconsistent()),
            }
        }
        Ok(refined)
    }

    fn split_sides(&mut self, splits: &[SideSplit]) -> Result<(), Error> {
        if splits.is_empty() {
            return Ok(());
        }
        let subdivision = Subdivision::at(&self.surface, splits.iter().map(|split| (split.side, split.along.clone())))?;
        for SideSplit { index, side, along } in splits {
            self.vertices[*index] = subdivision.topology.vertex(subdivision.locate(*side, along)?.side);
        }
        for corner in &mut self.corners {
            *corner = subdivision.locate(*corner, &0.into())?.side;
        }
        self.surface = Rc::new(subdivision.surface()?);
        Ok(())
    }

    fn split_face(&mut self, index: usize, face: u32, coordinates: &[Real]) -> Result<(), Error> {
        for corner in &mut self.corners {
            *corner = site::side_after_fan(&self.surface.topology, face, *corner);
        }
        (self.surface, self.vertices[index]) =
            site::insert(&self.surface, Position::InFace(face, coordinates.to_vec()))?;
        Ok(())
    }

    /// Where a point's path starts here. If the first side of its corner has been split, that side's
    /// vector shrinks with it.
    fn start(&self, locus: &CutLocus, point: &Located, index: usize) -> Start {
        let sides = [(&self.surface, self.corners[index]), (locus.surface(), point.start.corner)];
        let [end, old_end] = sides.map(|(surface, side)| surface.topology.vertex(surface.topology.next(side)));
        let [length, old_length] = sides.map(|(surface, side)| side_length(surface, side, &locus.wedges.unit));
        let axis =
            if end == old_end { point.start.axis.clone() } else { point.start.axis.scaled(&(length / old_length)) };
        Start { corner: self.corners[index], axis }
    }

    /// The legs of a point's shortest path here.
    ///
    /// The line is traced to just short of the point, which spares proving that it ends exactly there. Once that is in the
    /// path's last face on the old surface, and in a piece of it with the point for a corner, the rest is straight.
    fn legs_to(&self, locus: &CutLocus, point: &Located, index: usize) -> Result<Vec<Leg>, Error> {
        let topology = &self.surface.topology;
        let mut shortfall = Real::from(1) / 1021;
        loop {
            let near = point.in_source_plane.scaled(&(1 - &shortfall));
            shortfall = &shortfall * &shortfall;
            if trace_to(locus.surface(), &point.start, &near)?.segments() < point.segments {
                continue;
            }

            let route = trace_to(&self.surface, &self.start(locus, point, index), &near)?;
            let mut ends = Vec::new();
            for corner in topology.faces.corners(topology.face(route.entry)) {
                ends.extend((topology.vertex(corner) == self.vertices[index]).then_some(corner));
            }
            // A face that is glued to itself may have the vertex twice, and then only an exact test tells which is meant.
            for &end in &ends {
                let gap = || route.frame_of(&self.surface, end).origin.minus(&point.in_source_plane).squared_length();
                if ends.len() == 1 || gap().sign()?.is_eq() {
                    return Ok(route.ending_at(end));
                }
            }
        }
    }
}
