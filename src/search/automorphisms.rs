//! The symmetries that take faces to congruent faces and keep their orientation, as permutations of the corners.
//!
//! They spare the search from proving one tie over and over: what holds at one corner holds at its images. Lengths are
//! compared exactly once, and all the rest is combinatorial. Missing a symmetry costs time, and never an answer.

use std::cmp::Ordering;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::standard_form::standard_form;
use crate::real::{Budget, Enclosure, Error, Limit, Real, impatiently};
use crate::surface::curve::Leg;
use crate::surface::topology::{Corner, Topology};
use crate::surface::{Surface, chart};

/// The most corners that may be visited in looking for symmetries, which also bounds those that are stored.
const MAX_WORK: usize = 1 << 24;

/// What a symmetry must keep at a side, as two classes of distances. Round a convex face, these settle its shape.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Shape {
    side: u32,
    /// The distance between the two neighbours of the corner at the side's start. In a triangle it is left at 0.
    diagonal: u32,
}

pub(super) struct Automorphisms {
    /// Each symmetry but the identity, as the image of each corner.
    images: Vec<Vec<Corner>>,
    /// For each corner that is not the first of its orbit: that first corner, and the image that takes it here.
    sources: Vec<Option<(Corner, usize)>>,
    /// A number for each vertex that is the same throughout an orbit.
    pub vertex_orbits: Vec<u32>,
}

impl Automorphisms {
    pub fn none(topology: &Topology) -> Automorphisms {
        Automorphisms::from_images(topology, Vec::new())
    }

    pub fn of(surface: &Surface) -> Result<Automorphisms, Error> {
        // Shapes that enclosures cannot tell apart give the candidates, so most surfaces need no exact tie at all.
        let topology = &surface.topology;
        let mut lengths = LengthClasses::by_enclosures(surface);
        if images(topology, &lengths.shapes(topology))?.is_empty() {
            return Ok(Automorphisms::none(topology));
        }
        lengths.prove(surface)?;
        Ok(Automorphisms::from_images(topology, images(topology, &lengths.shapes(topology))?))
    }

    fn from_images(topology: &Topology, images: Vec<Vec<Corner>>) -> Automorphisms {
        let mut sources = vec![None; topology.corners().len()];
        let mut orbits = UnionFind::new(topology.vertex_count() as usize);
        for corner in topology.corners() {
            let is_first = sources[corner as usize].is_none();
            for (index, image) in images.iter().map(|image| image[corner as usize]).enumerate() {
                orbits.union(topology.vertex(corner), topology.vertex(image));
                if is_first && image > corner {
                    sources[image as usize].get_or_insert((corner, index));
                }
            }
        }
        Automorphisms { images, sources, vertex_orbits: orbits.into_labeling() }
    }

    pub fn is_trivial(&self) -> bool {
        self.images.is_empty()
    }

    /// The corner that stands for this one's orbit, and the symmetry that takes it here. There is none for that corner.
    pub fn source_of(&self, corner: Corner) -> Option<(Corner, &[Corner])> {
        self.sources[corner as usize].map(|(first, index)| (first, &self.images[index][..]))
    }

    /// The least standard form among a curve's images.
    pub fn least_curve(&self, topology: &Topology, legs: Vec<Leg>) -> Vec<Leg> {
        let images = self.images.iter().map(|image| legs.iter().map(|leg| moved(leg, image)).collect());
        images.fold(standard_form(topology, legs.clone()), |least, image| least.min(standard_form(topology, image)))
    }

    /// The same value for a leg, its reverse and their images.
    pub fn least_leg(&self, topology: &Topology, leg: &Leg) -> Leg {
        let images = self.images.iter().map(|image| moved(leg, image).undirected(topology));
        images.fold(leg.undirected(topology), Leg::min)
    }
}

fn moved(leg: &Leg, image: &[Corner]) -> Leg {
    let crossings = leg.crossings.iter().map(|&side| image[side as usize]).collect();
    Leg { start: image[leg.start as usize], crossings, end: image[leg.end as usize] }
}

/// The permutations other than the identity that keep shapes and the way that faces fit. Each is fixed by one corner's image.
fn images(topology: &Topology, shapes: &[Shape]) -> Result<Vec<Vec<Corner>>, Limit> {
    let mut alike = FxHashMap::<Shape, Vec<Corner>>::default();
    for corner in topology.corners() {
        alike.entry(shapes[corner as usize]).or_default().push(corner);
    }
    let rarest = alike.into_values().min_by_key(|corners| (corners.len(), corners[0])).unwrap_or_default();

    let mut found = Vec::new();
    for &target in rarest[1..].iter().take(MAX_WORK / shapes.len()) {
        Budget::check()?;
        found.extend(propagate(topology, shapes, rarest[0], target, false));
    }
    Ok(found)
}

/// The map of sides that takes `from` to `to`, if there is one that keeps shapes and commutes with `twin` and `next`. A
/// mirror turns `next` into `previous`.
fn propagate(topology: &Topology, shapes: &[Shape], from: Corner, to: Corner, is_mirror: bool) -> Option<Vec<Corner>> {
    let mut image = vec![Corner::MAX; shapes.len()];
    let mut pending = vec![(from, to)];
    while let Some((from, to)) = pending.pop() {
        let corner = if is_mirror { topology.next(to) } else { to };
        let onward = if is_mirror { topology.previous(to) } else { topology.next(to) };
        let shape = Shape { side: shapes[to as usize].side, diagonal: shapes[corner as usize].diagonal };
        if image[from as usize] == Corner::MAX && shapes[from as usize] == shape {
            image[from as usize] = to;
            pending.extend([(topology.twin(from), topology.twin(to)), (topology.next(from), onward)]);
        } else if image[from as usize] != to {
            return None;
        }
    }
    // The surface is connected, so a map that commutes with both steps is onto, and therefore a permutation.
    Some(image)
}

/// A symmetry that may reverse the surface's orientation. If it does, it takes each side's start to its image's end.
pub(super) struct SideMap {
    pub sides: Vec<Corner>,
    pub is_mirror: bool,
}

impl SideMap {
    pub fn corner(&self, topology: &Topology, corner: Corner) -> Corner {
        let side = self.sides[corner as usize];
        if self.is_mirror { topology.next(side) } else { side }
    }
}

/// The symmetries other than the identity that fix a vertex, mirrors included.
pub(super) fn stabilizer(surface: &Surface, vertex: u32) -> Result<Vec<SideMap>, Error> {
    let topology = &surface.topology;
    let first = surface.topology.first_corner(vertex);
    let with_shapes = |shapes: Vec<Shape>| {
        let mut found = Vec::new();
        for corner in topology.fan(first).take(MAX_WORK / shapes.len()) {
            Budget::check()?;
            let rotation = propagate(topology, &shapes, first, corner, false).filter(|_| corner != first);
            let mirror = propagate(topology, &shapes, first, topology.previous(corner), true);
            found.extend(rotation.map(|sides| SideMap { sides, is_mirror: false }));
            found.extend(mirror.map(|sides| SideMap { sides, is_mirror: true }));
        }
        Ok::<_, Error>(found)
    };
    let mut lengths = LengthClasses::by_enclosures(surface);
    if with_shapes(lengths.shapes(topology))?.is_empty() {
        return Ok(Vec::new());
    }
    lengths.prove(surface)?;
    with_shapes(lengths.shapes(topology))
}

/// Two corners of one face, with the class of their distance.
struct Span {
    ends: [Corner; 2],
    class: u32,
}

/// The distances that make up shapes, in classes.
struct LengthClasses {
    /// In order of distance.
    spans: Vec<Span>,
}

impl LengthClasses {
    /// Classes of distances that may be equal.
    fn by_enclosures(surface: &Surface) -> LengthClasses {
        let topology = &surface.topology;
        let sides = topology.edges().map(|side| [side, topology.next(side)]);
        let in_polygons = topology.corners().filter(|&corner| topology.face_size(corner) > 3);
        let diagonals = in_polygons.map(|corner| [topology.previous(corner), topology.next(corner)]);
        let mut spans: Vec<_> =
            sides.chain(diagonals).map(|ends| (ends, chart::squared_distance::<Enclosure>(surface, ends))).collect();
        spans.sort_by(|(_, a), (_, b)| a.lower().total_cmp(&b.lower()));

        // A new class begins wherever an enclosure is clear of all before it.
        let mut class = 0;
        let mut top = f64::NEG_INFINITY;
        let classify = |(ends, distance): ([Corner; 2], Enclosure)| {
            class += u32::from(distance.lower() > top);
            top = top.max(distance.upper());
            Span { ends, class }
        };
        LengthClasses { spans: spans.into_iter().map(classify).collect() }
    }

    /// Splits the classes until each holds only distances that are proved equal.
    /// A tie that is dear to prove counts as a difference, which can only lose a symmetry.
    fn prove(&mut self, surface: &Surface) -> Result<(), Error> {
        let mut count = 0;
        for cluster in self.spans.chunk_by_mut(|a, b| a.class == b.class) {
            let mut classes: Vec<(Real, u32)> = Vec::new();
            for Span { ends, class } in cluster {
                Budget::check()?;
                let distance = chart::squared_distance::<Real>(surface, *ends);
                let mut equal = None;
                for (example, number) in &classes {
                    match impatiently(|| distance.compare(example)) {
                        Ok(Ordering::Equal) => equal = Some(*number),
                        Ok(_) | Err(Error::Undecided(Limit::Precision)) => continue,
                        Err(error) => return Err(error),
                    }
                    break;
                }
                *class = equal.unwrap_or_else(|| {
                    count += 1;
                    classes.push((distance, count));
                    count
                });
            }
        }
        Ok(())
    }

    fn shapes(&self, topology: &Topology) -> Vec<Shape> {
        let mut shapes = vec![Shape::default(); topology.corners().len()];
        for &Span { ends: [from, to], class } in &self.spans {
            if topology.next(from) == to {
                shapes[from as usize].side = class;
                shapes[topology.twin(from) as usize].side = class;
            } else {
                shapes[topology.next(from) as usize].diagonal = class;
            }
        }
        shapes
    }
}
