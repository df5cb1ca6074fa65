//! The cells put together in one plane: round the source, or along the cut locus.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::farthest::{TiedPath, farthest_nodes};
use super::layout::Layout;
use super::locus::{CellCorner, CutLocus, Node};
use super::plane::{Charts, Complex, Motion};
use super::rays::Ray;
use super::sketch::Sketch;
use crate::real::{Budget, Error, Real, Wide};
use crate::surface::fault::Failure;
use crate::surface::scalar::Scalar;
use crate::surface::verify::verify_path;
use crate::surface::{FlatPoint, Surface, measures};

/// How the surface is cut open.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cut {
    /// Along the cut locus, and from a curved source along a shortest path to the nearest curved vertex.
    Source,
    /// Along one shortest path to each curved vertex.
    Star,
}

impl Cut {
    pub fn name(self) -> &'static str {
        match self {
            Cut::Source => "source unfolding",
            Cut::Star => "star unfolding",
        }
    }
}

/// A node of the cut locus.
pub(crate) struct LocusNode {
    /// The curved vertex that it is. A junction is none.
    pub vertex: Option<u32>,
    /// How many shortest paths reach it.
    pub paths: usize,
}

/// A corner of a cell.
#[derive(Clone, Copy)]
enum Place {
    Source { wedge: usize },
    Node(CellCorner),
}

impl Place {
    fn wedge(self) -> usize {
        match self {
            Place::Source { wedge } | Place::Node(CellCorner { wedge, .. }) => wedge,
        }
    }

    fn node(self) -> Option<usize> {
        if let Place::Node(corner) = self { Some(corner.node) } else { None }
    }
}

/// A convex surface, cut open and laid flat with its faces counterclockwise. It does not overlap itself.
pub(crate) struct Unfolding {
    pub cut: Cut,
    pub(super) locus: CutLocus,
    /// Counterclockwise.
    outline: Vec<Place>,
    /// In order.
    farthest_nodes: Vec<usize>,
    /// For each wedge, the rigid motion from the source plane to the net's.
    quick_placements: Vec<Motion<Wide>>,
    exact_placements: OnceCell<Vec<Motion<Real>>>,
    pub(super) sketch: OnceCell<Sketch>,
}

impl Unfolding {
    pub fn new(surface: &Rc<Surface>, source: u32, cut: Cut) -> Result<Unfolding, Failure> {
        let locus = CutLocus::of(surface, source)?;
        let outline = match cut {
            Cut::Source => {
                let apex = locus.wedges.is_source_curved.then_some(Place::Source { wedge: 0 });
                let last_tip = locus.banks().last().filter(|_| apex.is_some()).map(|[_, to]| Place::Node(to));
                apex.into_iter().chain(locus.banks().map(|[from, _]| Place::Node(from))).chain(last_tip).collect()
            }
            Cut::Star => {
                // With the source's images on the outside, the wedges run clockwise.
                let opened = (0..locus.cells.len()).rev().filter(|&ray| is_cut(&locus, cut, ray));
                opened.flat_map(|wedge| [Place::Source { wedge }, Place::Node(locus.cells[wedge][0])]).collect()
            }
        };

        let quick_placements = placements(&locus, &locus.wedges.quick, cut)?;
        let farthest_nodes = farthest_nodes(&locus)?;
        Ok(Unfolding {
            cut,
            locus,
            outline,
            farthest_nodes,
            quick_placements,
            exact_placements: OnceCell::new(),
            sketch: OnceCell::new(),
        })
    }

    pub fn surface(&self) -> &Rc<Surface> {
        self.locus.surface()
    }

    pub fn source(&self) -> u32 {
        self.surface().topology.vertex(self.locus.wedges.rays.fan[0])
    }

    /// "the star unfolding from vertex 0".
    pub fn name(&self) -> String {
        format!("the {} from vertex {}", self.cut.name(), self.surface().label(self.source()))
    }

    /// The cells cover the surface once, so this is that of its faces, which is the simpler expression.
    pub fn area(&self) -> Real {
        measures::area(self.surface())
    }

    /// The length of the longest edge, in which a sketch measures.
    pub fn unit(&self) -> &Real {
        &self.locus.wedges.unit
    }

    /// The shortest paths along which the surface is cut. Round a flat source a source unfolding has none, and gives the
    /// path to the nearest curved vertex all the same, so that every result holds a path to verify.
    pub fn cut_paths(&self) -> Result<Vec<TiedPath>, Failure> {
        let cut_rays = (0..self.locus.cells.len()).filter(|&ray| ray == 0 || self.is_cut(ray));
        let verified = |ray: usize| {
            let path = verify_path(self.surface(), self.locus.wedges.rays.all[ray].legs.clone())?;
            Ok(TiedPath { path, ties: self.locus.nodes[self.locus.cells[ray][0].node].directions().len() })
        };
        cut_rays.map(verified).collect()
    }

    pub fn is_source_curved(&self) -> bool {
        self.locus.wedges.is_source_curved
    }

    pub(super) fn is_cut(&self, ray: usize) -> bool {
        is_cut(&self.locus, self.cut, ray)
    }

    pub fn nodes(&self) -> Vec<LocusNode> {
        let described = |node: &Node| match node {
            Node::Vertex(rays) => {
                LocusNode { vertex: Some(self.locus.wedges.rays.all[rays[0]].vertex), paths: rays.len() }
            }
            Node::Junction(wedges) => LocusNode { vertex: None, paths: wedges.len() },
        };
        self.locus.nodes.iter().map(described).collect()
    }

    /// The nodes that are farthest from the source, of which there is at least one.
    pub fn farthest_nodes(&self) -> &[usize] {
        &self.farthest_nodes
    }

    pub fn is_farthest(&self, node: usize) -> bool {
        self.farthest_nodes.binary_search(&node).is_ok()
    }

    /// A node's distance from the source, correctly rounded to `count` significant digits.
    pub fn distance_digits(&self, node: usize, count: u32) -> Result<String, Error> {
        let locus = &self.locus;
        let corner = self.locus.corner_at(node);
        let quick = locus.position(&locus.wedges.quick, corner).squared_length().sqrt() * Wide::of(self.unit());
        match quick.enclosure().sign().and_then(|_| quick.significant(count)) {
            Some(digits) => Ok(digits),
            None => {
                (locus.position(locus.wedges.exact()?, corner).squared_length().sqrt() * self.unit()).significant(count)
            }
        }
    }

    /// The straight pieces of the shortest paths to all curved vertices. The exact forms grow with their number.
    pub fn segments(&self) -> usize {
        self.locus.wedges.rays.all.iter().map(Ray::segments).sum()
    }

    /// The nodes at the ends of each arc of the cut locus.
    pub fn arcs(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        self.locus.arcs().map(|arc| arc.map(|corner| corner.node))
    }

    pub fn sides(&self) -> usize {
        self.outline.len()
    }

    /// The node at each corner of the outline. The source is none.
    pub fn outline_nodes(&self) -> impl Iterator<Item = Option<usize>> + '_ {
        self.outline.iter().map(|place| place.node())
    }

    /// The curved vertex, or the source, at each corner of the outline.
    pub fn outline_vertices(&self) -> Vec<Option<u32>> {
        let nodes = self.nodes();
        self.outline_nodes().map(|node| node.map_or(Some(self.source()), |node| nodes[node].vertex)).collect()
    }

    /// The sides of the outline that meet when it is folded, in order. The cuts form a tree, so ends tell sides apart.
    pub fn gluing(&self) -> Vec<[usize; 2]> {
        let ends = |side: usize| [side, (side + 1) % self.outline.len()].map(|index| self.outline[index].node());
        let sides: FxHashMap<_, usize> = (0..self.outline.len()).map(|side| (ends(side), side)).collect();
        let pair = |side: usize| {
            let [from, to] = ends(side);
            Some([side, *sides.get(&[to, from]).filter(|&&other| other > side)?])
        };
        (0..self.outline.len()).filter_map(pair).collect()
    }

    /// The numbers that it is made of, as far as they can be built.
    pub fn reals(&self) -> Vec<Real> {
        let arcs = self.exact_arcs().into_iter().flatten().flatten();
        self.exact_outline().into_iter().flatten().chain(arcs).flatten().chain([self.area()]).collect()
    }

    pub fn exact_outline(&self) -> Result<Vec<FlatPoint>, Error> {
        self.outline.iter().map(|&place| self.exact_point(place)).collect()
    }

    /// Each arc of the cut locus, as it lies in the net. In a source unfolding that is on one of its two banks.
    pub fn exact_arcs(&self) -> Result<Vec<[FlatPoint; 2]>, Error> {
        let point = |corner| self.exact_point(Place::Node(corner));
        self.locus.arcs().map(|[from, to]| Ok([point(from)?, point(to)?])).collect()
    }

    pub(super) fn estimated_outline(&self) -> Result<Vec<[f64; 2]>, Error> {
        self.outline.iter().map(|&place| self.estimate(place)).collect()
    }

    pub(super) fn estimated_corner(&self, corner: CellCorner) -> Result<[f64; 2], Error> {
        self.estimate(Place::Node(corner))
    }

    /// The origin and the axis of the motion that takes a wedge from the source plane to the net's.
    pub(super) fn estimated_placement(&self, wedge: usize) -> Result<[[f64; 2]; 2], Error> {
        let quick = &self.quick_placements[wedge];
        let exact = || Ok::<_, Error>(&self.exact_placements()?[wedge]);
        Ok([quick.origin.estimate(|| Ok(exact()?.origin.clone()))?, quick.axis.estimate(|| Ok(exact()?.axis.clone()))?])
    }

    fn estimate(&self, place: Place) -> Result<[f64; 2], Error> {
        self.position(&self.locus.wedges.quick, &self.quick_placements, place).estimate(|| self.exact_position(place))
    }

    fn exact_point(&self, place: Place) -> Result<FlatPoint, Error> {
        Budget::check()?;
        let Complex { x, y } = self.exact_position(place)?.scaled(self.unit());
        Ok([x, y])
    }

    fn exact_position(&self, place: Place) -> Result<Complex<Real>, Error> {
        Ok(self.position(self.locus.wedges.exact()?, self.exact_placements()?, place))
    }

    fn exact_placements(&self) -> Result<&[Motion<Real>], Error> {
        if let Some(placements) = self.exact_placements.get() {
            return Ok(placements);
        }
        let placements = placements(&self.locus, self.locus.wedges.exact()?, self.cut)?;
        Ok(self.exact_placements.get_or_init(|| placements))
    }

    fn position<T: Scalar>(&self, layout: &Layout<T>, placements: &[Motion<T>], place: Place) -> Complex<T> {
        let in_source_plane = match place {
            Place::Source { .. } => Complex::zero(),
            Place::Node(corner) => self.locus.position(layout, corner),
        };
        match self.cut {
            Cut::Source => in_source_plane,
            Cut::Star => placements[place.wedge()].apply(&in_source_plane),
        }
    }
}

/// Whether the surface is cut along a ray. A star takes the first ray to each vertex.
fn is_cut(locus: &CutLocus, cut: Cut, ray: usize) -> bool {
    match cut {
        Cut::Source => ray == 0 && locus.wedges.is_source_curved,
        Cut::Star => locus.wedges.rays.all[ray].previous >= ray,
    }
}

/// For each wedge, its motion into the net. That changes at each cut, where the wedges are joined behind
/// the vertex instead.
fn placements<T: Scalar>(locus: &CutLocus, layout: &Layout<T>, cut: Cut) -> Result<Vec<Motion<T>>, Error> {
    let mut placements = vec![Motion::identity()];
    let mut charts = Charts::new(locus.surface());
    for ray in 1..locus.cells.len() {
        Budget::check()?;
        let before = &placements[ray - 1];
        placements.push(match is_cut(locus, cut, ray) {
            true => before.after(&locus.wedges.hinge(layout, &mut charts, ray, ray)?),
            false => before.clone(),
        });
    }
    Ok(placements)
}
