//! The cut locus: a tree whose nodes are the curved vertices and the junctions, and whose arcs are straight.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::layout::{Layout, Wedges};
use super::plane::{Complex, circumcentre};
use super::rays::Rays;
use super::symmetries::{RayOrWedge, Symmetries};
use super::voronoi;
use crate::real::{Budget, Error, Wide};
use crate::search::metric::Metric;
use crate::search::paths::ShortestPaths;
use crate::surface::fault::{Failure, FaultSite, count};
use crate::surface::scalar::Scalar;
use crate::surface::{Geometry, Surface, measures};

pub(super) enum Node {
    /// A curved vertex, with the rays that reach it.
    Vertex(Vec<usize>),
    /// A flat point with three or more shortest paths, with the wedges that they begin in.
    Junction(Vec<usize>),
}

impl Node {
    /// Where its shortest paths begin, in order.
    pub fn directions(&self) -> Vec<RayOrWedge> {
        match self {
            Node::Vertex(rays) => rays.iter().map(|ray| 2 * ray).collect(),
            Node::Junction(wedges) => wedges.iter().map(|wedge| 2 * wedge + 1).collect(),
        }
    }
}

/// A node, as a corner of one wedge's cell.
#[derive(Clone, Copy)]
pub(super) struct CellCorner {
    pub wedge: usize,
    pub node: usize,
    /// For a vertex, the ray at whose tip it lies.
    pub ray: Option<usize>,
}

pub(super) struct CutLocus {
    pub wedges: Wedges,
    pub metric: Metric,
    pub symmetries: Symmetries,
    pub nodes: Vec<Node>,
    /// For each wedge, its cell's corners other than the source, counterclockwise. Each two in a row end an arc.
    pub cells: Vec<Vec<CellCorner>>,
}

impl CutLocus {
    pub fn of(surface: &Rc<Surface>, source: u32) -> Result<CutLocus, Failure> {
        let (metric, unit) = Metric::of(surface)?;
        require_convex(surface, &metric)?;
        let curved = metric.curved();
        let targets: Vec<u32> =
            (0..surface.topology.vertex_count()).filter(|&v| v != source && curved[v as usize]).collect();

        let shortest = ShortestPaths::new(surface, source, &targets)?;
        let paths = targets.iter().flat_map(|&target| shortest.routes(target)).collect();
        let rays = Rays::new(surface, paths, &unit)?;
        let wedges = Wedges::new(surface.clone(), rays, unit, curved[source as usize])?;

        let symmetries = Symmetries::default();
        let (mut nodes, node_of_vertex) = vertex_nodes(&wedges.rays);
        for region in &wedges.rays.regions {
            let junctions = voronoi::junctions(&wedges, &symmetries, region)?.ok_or_else(inconsistent)?;
            nodes.extend(junctions.into_iter().map(Node::Junction));
        }
        let cells = cells(&wedges.rays, &nodes, &node_of_vertex);

        let locus = CutLocus { wedges, metric, symmetries, nodes, cells };
        if locus.may_cover_surface()? { Ok(locus) } else { Err(inconsistent()) }
    }

    pub fn surface(&self) -> &Rc<Surface> {
        &self.wedges.surface
    }

    /// A corner of a cell, in the source plane.
    pub fn position<T: Scalar>(&self, layout: &Layout<T>, corner: CellCorner) -> Complex<T> {
        match (corner.ray, &self.nodes[corner.node]) {
            (Some(ray), _) => layout.tip(ray).clone(),
            (None, Node::Vertex(ring) | Node::Junction(ring)) => {
                let centre = circumcentre([0, ring.len() / 2, ring.len() - 1].map(|index| layout.image(ring[index])));
                layout.in_region[corner.wedge].undo(&centre)
            }
        }
    }

    pub fn estimate(&self, corner: CellCorner) -> Result<[f64; 2], Error> {
        self.position(&self.wedges.quick, corner).estimate(|| Ok(self.position(self.wedges.exact()?, corner)))
    }

    /// A node, as a corner of the first cell that has it.
    pub fn corner_at(&self, node: usize) -> CellCorner {
        match &self.nodes[node] {
            Node::Vertex(rays) => CellCorner { wedge: rays[0], node, ray: Some(rays[0]) },
            Node::Junction(wedges) => CellCorner { wedge: wedges[0], node, ray: None },
        }
    }

    /// Both banks of each arc, counterclockwise round the source. A bank is an arc as the boundary of
    /// one of its two cells.
    pub fn banks(&self) -> impl Iterator<Item = [CellCorner; 2]> + '_ {
        self.cells.iter().flat_map(|cell| cell.windows(2).map(|pair| [pair[0], pair[1]]))
    }

    /// Each arc once, by the bank that runs from its lower node to its higher.
    pub fn arcs(&self) -> impl Iterator<Item = [CellCorner; 2]> + '_ {
        self.banks().filter(|[from, to]| from.node < to.node)
    }

    /// A guard against a fault in all of the above: enclosures must allow that the cells are the right way round, and
    /// have the surface's area.
    fn may_cover_surface(&self) -> Result<bool, Error> {
        let mut cells = Wide::exact(0.0);
        for bank in self.banks() {
            Budget::check()?;
            let [from, to] = bank.map(|corner| self.position(&self.wedges.quick, corner));
            if from.wedge(&to).enclosure().upper() < 0.0 {
                return Ok(false);
            }
            cells = cells + from.wedge(&to) / Wide::exact(2.0);
        }
        let unit = &self.wedges.unit;
        Ok((measures::area(self.surface()) / (unit * unit)).enclosure().overlaps(cells.enclosure()))
    }
}

/// A node for each curved vertex but the source, in the order of their first rays, and the index of each vertex's node.
fn vertex_nodes(rays: &Rays) -> (Vec<Node>, FxHashMap<u32, usize>) {
    let mut nodes = Vec::new();
    let mut node_of_vertex = FxHashMap::<u32, usize>::default();
    for (index, ray) in rays.all.iter().enumerate() {
        let node = *node_of_vertex.entry(ray.vertex).or_insert(nodes.len());
        match nodes.get_mut(node) {
            Some(Node::Vertex(arriving)) => arriving.push(index),
            _ => nodes.push(Node::Vertex(vec![index])),
        }
    }
    (nodes, node_of_vertex)
}

/// The corners of each wedge's cell: the tip of its first ray, its junctions, and the tip of the next ray.
fn cells(rays: &Rays, nodes: &[Node], node_of_vertex: &FxHashMap<u32, usize>) -> Vec<Vec<CellCorner>> {
    // Going counterclockwise round a cell, the neighbour across its boundary goes backwards through the wedges.
    let mut junctions_of = vec![Vec::new(); rays.len()];
    for (node, kind) in nodes.iter().enumerate() {
        let Node::Junction(ring) = kind else { continue };
        for (&before, &wedge) in ring.iter().cycle().skip(ring.len() - 1).zip(ring) {
            let steps_back = (wedge + rays.len() - before) % rays.len();
            junctions_of[wedge].push((steps_back, node));
        }
    }

    let cell = |(wedge, mut junctions): (usize, Vec<(usize, usize)>)| {
        junctions.sort_unstable();
        let tip =
            |ray: usize| CellCorner { wedge, node: node_of_vertex[&rays.all[ray % rays.len()].vertex], ray: Some(ray) };
        let between = junctions.into_iter().map(|(_, node)| CellCorner { wedge, node, ray: None });
        [tip(wedge)].into_iter().chain(between).chain([tip(wedge + 1)]).collect()
    };
    junctions_of.into_iter().enumerate().map(cell).collect()
}

pub(super) fn inconsistent() -> Failure {
    FaultSite::Whole.fault("the cut locus failed its own check, which is a fault in qgc")
}

/// By Alexandrov's theorem, a sphere with no negative curvature is the surface of a convex solid, or a doubled polygon.
fn require_convex(surface: &Surface, metric: &Metric) -> Result<(), Failure> {
    const HINT: &str = "cut loci, unfoldings and farthest points need a sphere with at most 360° round each vertex";
    let hint = match surface.geometry {
        Geometry::Space(_) => format!("{HINT}; the convex hull is one"),
        Geometry::Flat(_) => HINT.into(),
    };
    let genus = surface.topology.genus();
    if genus > 0 {
        return Err(FaultSite::Whole.fault(format!("the surface is not convex: it has genus {genus}")).hint(hint));
    }

    let curvature = |vertex: &u32| metric.curvatures[*vertex as usize];
    let saddles: Vec<u32> = (0..surface.topology.vertex_count()).filter(|v| curvature(v).sign.is_lt()).collect();
    let Some(worst) = saddles.iter().min_by(|a, b| curvature(a).estimate.total_cmp(&curvature(b).estimate)) else {
        return Ok(());
    };

    let excess = -curvature(worst).estimate.to_degrees();
    let amount = if excess >= 1e-3 { format!("{excess:.3}") } else { format!("{excess:.2e}") };
    let others = match saddles.len() - 1 {
        0 => String::new(),
        others => format!(", and {} too", count(others, "other vertex exceeds it", "other vertices exceed it")),
    };
    let label = surface.label(*worst);
    let message =
        format!("the surface is not convex: the angles at vertex {label} exceed 360° by about {amount}°{others}");
    Err(FaultSite::Whole.fault(message).hint(hint))
}
