//! The isometries of a surface, mirror images included, as permutations of its runs.
//!
//! They are intrinsic: a cube has 48 however its faces are cut up, and so does a net glued into one. If every point is
//! within `r` of a stop, the runs up to length `2r` determine the Voronoi cells of the stops and how they fit together.
//! So a map of those runs that keeps lengths and angles is an isometry.

use std::rc::Rc;

use petgraph::graph::UnGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::certifier::Certifier;
use super::graph::Graph;
use super::metric::Metric;
use super::space::SearchSpace;
use crate::real::{Budget, Enclosure, Error, Limit, Real};
use crate::surface::curvature::rotation;
use crate::surface::curve::Leg;
use crate::surface::scalar::{rotate, turn};
use crate::surface::{chart, verify};

/// A length up to which the runs determine the surface.
pub(super) fn determining_length(space: &SearchSpace) -> f64 {
    let Metric { topology, sides, .. } = &space.metric;
    let length = |side: u32| sides[side as usize].length + sides[side as usize].length_error;
    if !space.stops.contains(&false) {
        // The faces are then cells too, and a vertex inside the image of one would be in sight of one of its corners.
        let half_perimeter = |face| topology.faces.corners(face).map(length).sum::<f64>() / 2.0;
        let widest = |face| if topology.faces.get(face).len() == 3 { 1.0 } else { half_perimeter(face) };
        return 1.0001 * (0..topology.face_count()).map(widest).fold(0.0, f64::max);
    }

    // One more node is joined to every stop, so that one search gives each vertex's distance to the nearest.
    let hub = topology.vertex_count();
    let edges =
        topology.edges().map(|side| (topology.vertex(side), topology.vertex(topology.twin(side)), length(side)));
    let to_stops = (0..hub).filter(|&vertex| space.stops[vertex as usize]).map(|vertex| (hub, vertex, 0.0));
    let network = UnGraph::<(), f64>::from_edges(edges.chain(to_stops));
    let distances = petgraph::algo::dijkstra(&network, hub.into(), None, |edge| *edge.weight());
    let radius = |face| {
        // A triangle's points are within its longest side over √3 of a corner, and no chord exceeds half a perimeter.
        let corners = || topology.faces.corners(face);
        let distance = |corner| distances[&petgraph::graph::NodeIndex::from(topology.vertex(corner))];
        let to_stop = corners().map(distance).fold(0.0, f64::max);
        corners().map(length).sum::<f64>() / 2.0 / 3f64.sqrt() + to_stop
    };
    2.001 * (0..topology.face_count()).map(radius).fold(0.0, f64::max)
}

/// Where a run is in a rotation system.
#[derive(Clone, Copy)]
struct Place {
    vertex: usize,
    /// In that vertex's ring.
    index: usize,
}

/// The runs up to some length, in a counterclockwise ring at each vertex. No run's length is in doubt against that
/// length, so every isometry maps rings to rings.
pub(super) struct RotationSystem {
    rings: Vec<Vec<u32>>,
    places: FxHashMap<u32, Place>,
}

impl RotationSystem {
    /// The graph must reach a little further than `at_least`, up to `reach`.
    pub fn new(graph: &Graph, vertices: u32, at_least: f64, reach: f64) -> Result<RotationSystem, Limit> {
        let mut lengths: Vec<Enclosure> = (0..graph.len() as u32).map(|run| graph.run(run).length()).collect();
        lengths.sort_unstable_by(|a, b| a.lower().total_cmp(&b.lower()));
        // The cutoff rises past each enclosure that holds it.
        let mut cutoff = at_least;
        for length in &lengths {
            if length.lower() <= cutoff {
                cutoff = cutoff.max(length.upper());
            }
        }
        if cutoff > reach {
            return Err(Limit::Precision);
        }

        let ring = |vertex| graph.leaving(vertex).filter(|&run| graph.run(run).length().lower() <= cutoff).collect();
        let rings: Vec<Vec<u32>> = (0..vertices).map(ring).collect();
        let mut places = FxHashMap::default();
        for (vertex, ring) in rings.iter().enumerate() {
            places.extend(ring.iter().enumerate().map(|(index, &run)| (run, Place { vertex, index })));
        }
        Ok(RotationSystem { rings, places })
    }

    /// The run `steps` further counterclockwise.
    fn turned(&self, run: u32, steps: isize) -> u32 {
        let Place { vertex, index } = self.places[&run];
        let ring = &self.rings[vertex];
        ring[(index as isize + steps).rem_euclid(ring.len() as isize) as usize]
    }

    pub fn image(&self, isometry: &Isometry, run: u32) -> u32 {
        self.image_in(self, isometry, run)
    }

    /// The same for an isometry onto another surface.
    fn image_in(&self, target: &RotationSystem, isometry: &Isometry, run: u32) -> u32 {
        let Place { vertex, index } = self.places[&run];
        let (anchor, image) = isometry.anchors[&vertex];
        target.turned(image, isometry.orientation * (index as isize - self.places[&anchor].index as isize))
    }
}

/// A map of runs. It keeps or reverses their order round each stop, so one run there settles the others.
pub(super) struct Isometry {
    /// For each stop, one of its runs and that run's image.
    anchors: FxHashMap<usize, (u32, u32)>,
    /// -1 for a mirror image.
    orientation: isize,
}

impl Isometry {
    pub fn is_mirror(&self) -> bool {
        self.orientation < 0
    }
}

/// The runs that determine a surface, and how they meet.
pub(super) struct Network<'a, 'b> {
    graph: &'a Graph<'a>,
    metric: &'a Metric,
    certifier: &'a mut Certifier<'b>,
    /// The runs up to the determining length.
    short: &'a RotationSystem,
    /// Each of those runs' reverse.
    reverses: FxHashMap<u32, u32>,
    /// The runs that are an edge or a diagonal of a face.
    chords: FxHashMap<u32, Leg>,
}

/// Runs proved equal in length, and in their gaps. A run's gap is the angle from it to the next in its ring.
struct Equalities {
    lengths: UnionFind<u32>,
    gaps: UnionFind<u32>,
}

/// All isometries. `short` must hold the runs up to the determining length.
///
/// An isometry is settled by the image of one run and its orientation. Each such pair is extended by enclosures, and
/// what survives is proved exactly.
pub(super) fn isometries(
    graph: &Graph,
    metric: &Metric,
    certifier: &mut Certifier,
    short: &RotationSystem,
) -> Result<Vec<Isometry>, Error> {
    let mut network = Network::new(graph, metric, certifier, short)?;
    let all = short.rings.concat();
    let mut equal = Equalities { lengths: UnionFind::new(graph.len()), gaps: UnionFind::new(graph.len()) };
    let mut found = Vec::new();
    for (&image, orientation) in all.iter().flat_map(|image| [(image, 1), (image, -1)]) {
        Budget::check()?;
        if let Some(isometry) = network.extend(&network, Enclosure::ONE, [all[0], image], orientation)
            && network.is_symmetry(&isometry, &all, &mut equal)?
        {
            found.push(isometry);
        }
    }
    Ok(found)
}

/// Whether two angles that are under a half turn apart are equal: just when their vectors are parallel.
fn are_equal_gaps(difference: Enclosure, a: &[Real; 2], b: &[Real; 2]) -> Result<bool, Error> {
    if difference.abs().upper() > 1.0 {
        return Err(Limit::Precision.into());
    }
    Ok(turn(&[0.into(), 0.into()], a, b)?.is_eq())
}

impl<'a, 'b> Network<'a, 'b> {
    pub fn new(
        graph: &'a Graph,
        metric: &'a Metric,
        certifier: &'a mut Certifier<'b>,
        short: &'a RotationSystem,
    ) -> Result<Self, Error> {
        let mut by_legs = FxHashMap::default();
        for &run in short.rings.iter().flatten() {
            by_legs.insert(certifier.legs(graph, run)?, run);
        }

        let reverse = |legs: &[Leg]| legs.iter().rev().map(|leg| leg.reversed(&metric.topology)).collect::<Vec<_>>();
        let reverses = by_legs.iter().map(|(legs, &run)| (run, by_legs[&reverse(legs)[..]])).collect();

        let chord = |(legs, &run): (&Rc<[Leg]>, &u32)| match &legs[..] {
            [only] if only.crossings.is_empty() => Some((run, only.clone())),
            _ => None,
        };
        Ok(Network { graph, metric, certifier, short, reverses, chords: by_legs.iter().filter_map(chord).collect() })
    }

    /// Whether some isometry takes it onto `target`, whose unit of length is `scale` of its own. The two must have equally
    /// many stops, so that a map which is an isometry near each stop is one to one.
    pub fn maps_onto(&mut self, target: &mut Network, scale: Enclosure) -> Result<bool, Error> {
        let runs = self.short.rings.concat();
        let images = target.short.rings.concat();
        let candidates = images.iter().filter(|_| runs.len() == images.len());
        for (&image, orientation) in candidates.flat_map(|image| [(image, 1), (image, -1)]) {
            Budget::check()?;
            if let Some(isometry) = self.extend(target, scale, [runs[0], image], orientation)
                && self.is_isometry_onto(target, &isometry, &runs)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The run whose gap is the image of the gap after a run that maps to `image`.
    fn gap_image(&self, image: u32, orientation: isize) -> u32 {
        self.short.turned(image, orientation.min(0))
    }

    /// The angle from a run to the next.
    fn gap(&self, run: u32) -> Enclosure {
        let next = self.short.turned(run, 1);
        let lap = if next <= run { self.metric.totals[self.short.places[&run].vertex] } else { Enclosure::ZERO };
        self.graph.run(next).departure() + lap - self.graph.run(run).departure()
    }

    /// The only map onto `target` that takes `first` to `image`, unless the enclosures rule it out.
    fn extend(
        &self,
        target: &Network,
        scale: Enclosure,
        [first, image]: [u32; 2],
        orientation: isize,
    ) -> Option<Isometry> {
        let mut isometry = Isometry { anchors: FxHashMap::default(), orientation };
        let mut pending = vec![(first, image)];
        while let Some((run, image)) = pending.pop() {
            let vertex = self.short.places[&run].vertex;
            let other = target.short.places[&image].vertex;
            if isometry.anchors.contains_key(&vertex) {
                if self.short.image_in(target.short, &isometry, run) != image {
                    return None;
                }
                continue;
            }
            if self.short.rings[vertex].len() != target.short.rings[other].len() {
                return None;
            }

            isometry.anchors.insert(vertex, (run, image));
            for &run in &self.short.rings[vertex] {
                let image = self.short.image_in(target.short, &isometry, run);
                let lengths_agree = self.graph.run(run).length().overlaps(target.graph.run(image).length() * scale);
                if !lengths_agree || !self.gap(run).overlaps(target.gap(target.gap_image(image, orientation))) {
                    return None;
                }
                pending.push((self.reverses[&run], target.reverses[&image]));
            }
        }
        Some(isometry)
    }

    /// Whether a map is an isometry, if it takes each face into one face of `target`. A convex polygon is fixed by the
    /// lengths of its sides and diagonals, so no run across faces need be measured. Those make ties with many roots.
    fn by_faces_alone(&self, target: &Network, isometry: &Isometry) -> Result<Option<bool>, Error> {
        let topology = &self.metric.topology;
        let other = &target.metric.topology;
        let all_chords: usize = topology.faces.iter().map(|face| face.len() * (face.len() - 2)).sum();
        let image = |run: u32| target.chords.get(&self.short.image_in(target.short, isometry, run));
        let images: Option<Vec<&Leg>> = self.chords.keys().map(|&run| image(run)).collect();
        // If each edge of the target is the image of a chord, none cuts through the image of a corner between two chords.
        let covers_edges = |images: &Vec<&Leg>| {
            images.iter().filter(|leg| leg.along(other).is_some()).count() == other.corners().len()
        };
        let Some(images) = images.filter(|images| images.len() == all_chords && covers_edges(images)) else {
            return Ok(None);
        };

        for (chord, image) in self.chords.values().zip(images) {
            Budget::check()?;
            let length = chart::squared_distance::<Real>(&self.certifier.surface, [chord.start, chord.end]);
            if length.compare(&chart::squared_distance(&target.certifier.surface, [image.start, image.end]))?.is_ne() {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }

    /// Whether a map onto itself keeps every length and gap exactly. What is proved equal goes into
    /// `equal`, for the next map.
    fn is_symmetry(&mut self, isometry: &Isometry, runs: &[u32], equal: &mut Equalities) -> Result<bool, Error> {
        if let Some(verdict) = self.by_faces_alone(self, isometry)? {
            return Ok(verdict);
        }
        for &run in runs {
            Budget::check()?;
            let image = self.short.image(isometry, run);
            if !equal.lengths.equiv(run, image) {
                let (a, b) = (self.certifier.legs(self.graph, run)?, self.certifier.legs(self.graph, image)?);
                if self.certifier.lengths.compare(&a, &b)?.is_ne() {
                    return Ok(false);
                }
                equal.lengths.union(run, image);
            }
            let image = self.gap_image(image, isometry.orientation);
            if !equal.gaps.equiv(run, image) {
                if !are_equal_gaps(self.gap(run) - self.gap(image), &self.exact_gap(run)?, &self.exact_gap(image)?)? {
                    return Ok(false);
                }
                equal.gaps.union(run, image);
            }
        }
        Ok(true)
    }

    /// The same for a map onto another surface.
    fn is_isometry_onto(&mut self, target: &mut Network, isometry: &Isometry, runs: &[u32]) -> Result<bool, Error> {
        if let Some(verdict) = self.by_faces_alone(target, isometry)? {
            return Ok(verdict);
        }
        for &run in runs {
            Budget::check()?;
            let image = self.short.image_in(target.short, isometry, run);
            // Its reverse is as long, and need not be measured too.
            if run < self.reverses[&run] && self.squared_length(run)?.compare(&target.squared_length(image)?)?.is_ne() {
                return Ok(false);
            }
            let image = target.gap_image(image, isometry.orientation);
            if !are_equal_gaps(self.gap(run) - target.gap(image), &self.exact_gap(run)?, &target.exact_gap(image)?)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn squared_length(&mut self, run: u32) -> Result<Real, Error> {
        Ok(match &self.certifier.legs(self.graph, run)?[..] {
            [only] => verify::squared_length(&self.certifier.surface, only),
            legs => legs.iter().map(|leg| leg.length(&self.certifier.surface)).sum::<Real>().pow(2),
        })
    }

    /// A vector whose angle is a run's gap, up to whole turns.
    fn exact_gap(&mut self, run: u32) -> Result<[Real; 2], Error> {
        let next = self.short.turned(run, 1);
        let (from, to) = (self.certifier.legs(self.graph, run)?, self.certifier.legs(self.graph, next)?);
        let surface = &self.certifier.surface;
        let from = &from[0];
        let to = &to[0];
        let goes_round = from.start == to.start && next <= run;
        let corners = self.metric.topology.fan(from.start).take_while(|&corner| goes_round || corner != to.start);
        let [x, y] = verify::direction(surface, from);
        let within_corners = rotate([x, -y], verify::direction(surface, to));
        Ok(corners.fold(within_corners, |product, corner| rotate(product, rotation(surface, corner))))
    }
}
