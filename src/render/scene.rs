//! A surface and its curves and paths in doubles, scaled to fit the unit ball. Flat faces are laid side by side in a
//! plane.

use rustc_hash::FxHashMap;

use super::folded::Folded;
use super::layout;
use super::polyline::Polyline;
use super::vector::{Vector, arrow, between, cross, dot, norm, total};
use crate::embedding::{Embedding, Station};
use crate::formats::result::Findings;
use crate::real::Error;
use crate::search::unfolding::FacePoint;
use crate::surface::Geometry;
use crate::surface::band::{Band, PatchPoint};
use crate::surface::topology::{Corner, Topology};

/// Up to this many edges, a reader can follow each one, even behind the solid.
const MAX_COARSE_EDGES: u32 = 100;
/// Beyond this many faces, their edges would only make a grey pattern.
const MAX_DRAWN_FACES: u32 = 2000;
/// More curves than this cannot be told apart on one solid.
pub(super) const MAX_OVERLAID_CURVES: usize = 24;

pub(super) struct Scene<'a> {
    pub findings: &'a Findings,
    /// The faces that are drawn: those of the surface, or of the solid that it folds to.
    pub topology: &'a Topology,
    pub folded: Option<Folded<'a>>,
    /// The position of each corner.
    pub corners: Vec<Vector>,
    pub is_flat: bool,
    /// The surface's own length of one unit here.
    pub unit: f64,
    /// The curves, then the paths.
    pub polylines: Vec<Polyline<'a>>,
    /// For each of those, the band that it is the middle of. Most have an empty one.
    pub bands: Vec<Ribbon>,
    /// For an unfolding, the straight pieces of the cut locus, each inside one face, and the farthest points.
    pub cut_locus: Vec<[Vector; 2]>,
    pub farthest: Vec<Vector>,
}

/// A band of closed geodesics, as it lies on the faces.
#[derive(Default)]
pub(super) struct Ribbon {
    /// Convex polygons, which may overlap.
    pub patches: Vec<Vec<Vector>>,
    pub rims: Vec<[Vector; 2]>,
}

/// A point of a curve, with the normal of the face that it is in.
pub(super) struct Waypoint {
    pub point: Vector,
    pub normal: Vector,
}

/// A vertex of the surface, and one place where it is drawn.
#[derive(PartialEq, PartialOrd)]
pub(super) struct Stop {
    pub vertex: u32,
    pub point: Vector,
}

impl<'a> Scene<'a> {
    pub fn new(findings: &'a Findings) -> Result<Scene<'a>, Error> {
        let surface = &findings.surface;
        let (mut corners, unit) = layout::corners(surface)?;
        let radius = layout::fit_to_unit_ball(&mut corners);
        let mut scene = Scene {
            polylines: Polyline::all(findings),
            bands: Vec::new(),
            cut_locus: Vec::new(),
            farthest: Vec::new(),
            findings,
            topology: &surface.topology,
            folded: None,
            corners,
            is_flat: matches!(surface.geometry, Geometry::Flat(_)),
            unit: unit.to_f64()? * radius,
        };

        if let Some(unfolding) = &findings.unfolding {
            let sketch = unfolding.sketch()?;
            let pieces = sketch.arcs.iter().flat_map(|arc| &arc.on_faces);
            scene.cut_locus = pieces.map(|piece| piece.map(|end| scene.in_face(end))).collect();
            let farthest = unfolding.farthest_nodes().iter().filter_map(|&node| sketch.nodes[node].on_face);
            scene.farthest = farthest.map(|point| scene.in_face(point)).collect();
        }
        scene.with_bands()
    }

    /// The same curves and paths, on the solid that their surface folds to.
    pub fn of_solid(findings: &'a Findings, folded: Folded<'a>) -> Result<Scene<'a>, Error> {
        let topology = &folded.solid.topology;
        let scene = Scene {
            polylines: Polyline::all(findings),
            bands: Vec::new(),
            findings,
            topology,
            folded: Some(folded),
            corners: topology.corners().map(|corner| folded.corner(corner)).collect(),
            is_flat: false,
            unit: folded.unit(),
            cut_locus: Vec::new(),
            farthest: Vec::new(),
        };
        scene.with_bands()
    }

    /// Draws this scene with that of its solid, if it is a convex gluing. Distances and cut loci get no solid.
    pub fn with_solid<T>(&self, draw: impl FnOnce(&Scene, Option<&Scene>) -> Result<T, Error>) -> Result<T, Error> {
        let is_wanted = self.is_flat && self.findings.distances.is_none() && self.findings.unfolding.is_none();
        let solid = if is_wanted { Embedding::for_picture(&self.findings.surface)? } else { None };
        let scene = solid.as_ref().map(|solid| Scene::of_solid(self.findings, Folded::new(solid))).transpose()?;
        draw(self, scene.as_ref())
    }

    fn with_bands(mut self) -> Result<Scene<'a>, Error> {
        self.bands = self.polylines.iter().map(|&polyline| self.ribbon(polyline)).collect::<Result<_, _>>()?;
        Ok(self)
    }

    fn ribbon(&self, polyline: Polyline) -> Result<Ribbon, Error> {
        let mut ribbon = Ribbon::default();
        let station = |point: &PatchPoint| (point.side, point.parameter);
        let band = polyline.curve().filter(|curve| curve.width.is_some()).map_or(Ok(None), Band::round)?;
        for patch in band.map_or(Ok(Vec::new()), |band| band.patches())? {
            let sides = patch.iter().zip(patch.iter().cycle().skip(1));
            let on_rim = sides.filter(|(a, b)| (a.level - b.level).abs() < 1e-6 && a.level.min(1.0 - a.level) < 1e-6);
            let rims = on_rim.flat_map(|(a, b)| self.parts([a, b].map(station))).map(|(_, ends)| ends);
            ribbon.rims.extend(rims.filter(|&[a, b]| norm(arrow(a, b)) > 1e-9));
            let corners: Vec<Station> = patch.iter().map(station).collect();
            match self.folded {
                _ if corners.len() < 3 => {}
                Some(folded) => ribbon.patches.extend(folded.cover(&corners)),
                None => ribbon.patches.push(corners.iter().map(|&(side, along)| self.along(side, along)).collect()),
            }
        }
        Ok(ribbon)
    }

    /// A segment across a face of the surface, as its part in each face that is drawn.
    fn parts(&self, ends: [Station; 2]) -> Vec<(u32, [Vector; 2])> {
        let [(first_side, _), _] = ends;
        match self.folded {
            Some(folded) => folded.trace(ends),
            None => vec![(self.topology.face(first_side), ends.map(|(side, along)| self.along(side, along)))],
        }
    }

    /// The vertex at a corner of the surface, and where that corner is drawn.
    pub fn stop(&self, corner: Corner) -> Stop {
        let vertex = self.findings.surface.topology.vertex(corner);
        Stop { vertex, point: self.folded.map_or_else(|| self.at(corner), |folded| folded.vertex(vertex)) }
    }

    pub fn is_coarse(&self) -> bool {
        self.topology.edge_count() <= MAX_COARSE_EDGES
    }

    /// Whether it is better drawn as a smooth body than face by face.
    pub fn is_fine(&self) -> bool {
        !self.is_flat && self.topology.face_count() > MAX_DRAWN_FACES
    }

    /// Whether the curves can be told apart in one picture. Classes are for comparing side by side, and curves that
    /// meet on a small solid tend to share whole edges. Paths that tie are best compared on one solid.
    pub fn suits_overlay(&self) -> bool {
        let are_apart = || {
            let mut owners = FxHashMap::default();
            let mut claim = |vertex, index| *owners.entry(vertex).or_insert(index) == index;
            let mut curves = self.findings.curves.iter().enumerate();
            curves.all(|(index, curve)| curve.vertices().all(|vertex| claim(vertex, index)))
        };
        !self.is_flat
            && (2..=MAX_OVERLAID_CURVES).contains(&self.polylines.len())
            && !self.findings.has_classes()
            && (!self.is_coarse() || are_apart())
    }

    pub fn at(&self, corner: Corner) -> Vector {
        self.corners[corner as usize]
    }

    /// A corner at each of the surface's points. In space a point is a vertex; on flat faces it is a corner.
    pub fn point_corners(&self) -> Vec<Corner> {
        match self.is_flat {
            true => self.topology.corners().collect(),
            false => (0..self.topology.vertex_count()).map(|vertex| self.topology.first_corner(vertex)).collect(),
        }
    }

    pub fn point_of(&self, corner: Corner) -> u32 {
        if self.is_flat { corner } else { self.topology.vertex(corner) }
    }

    pub fn in_face(&self, point: FacePoint) -> Vector {
        point.among(|corner| self.at(corner))
    }

    pub fn along(&self, side: Corner, parameter: f64) -> Vector {
        between(self.at(side), self.at(self.topology.next(side)), parameter)
    }

    pub fn face(&self, face: u32) -> impl Iterator<Item = Vector> + '_ {
        self.topology.faces.corners(face).map(|corner| self.at(corner))
    }

    /// A face's normal, of twice its area.
    pub fn normal(&self, face: u32) -> Vector {
        let corners = self.topology.faces.corners(face);
        let first = self.at(self.topology.faces.corners(face).start);
        let fan =
            corners.map(|side| cross(arrow(first, self.at(side)), arrow(first, self.at(self.topology.next(side)))));
        total(fan)
    }

    /// Whether a side only cuts up one of the input's faces, and lies against its twin.
    pub fn is_cut(&self, side: Corner) -> bool {
        let twin = self.topology.twin(side);
        let input_face = |side| self.findings.surface.origin.faces[self.topology.face(side) as usize];
        self.folded.is_none()
            && input_face(side) == input_face(twin)
            && self.at(side) == self.at(self.topology.next(twin))
            && self.at(twin) == self.at(self.topology.next(side))
    }

    /// A curve's straight pieces, each with the face that it is inside.
    fn segments_in_faces(&self, polyline: Polyline) -> Vec<(u32, [Vector; 2])> {
        let mut segments = Vec::new();
        for (leg, measured) in polyline.legs().iter().zip(polyline.measured()) {
            let mut from = (leg.start, 0.0);
            for (&side, along) in leg.crossings.iter().zip(&measured.parameters) {
                segments.extend(self.parts([from, (side, along.mid())]));
                from = (self.findings.surface.topology.twin(side), 1.0 - along.mid());
            }
            segments.extend(self.parts([from, (leg.end, 0.0)]));
        }
        segments
    }

    pub fn segments(&self, polyline: Polyline) -> Vec<[Vector; 2]> {
        self.segments_in_faces(polyline).into_iter().map(|(_, ends)| ends).collect()
    }

    /// How thickly a curve covers the picture: its number of segments, or none if it is short enough to stay a clear
    /// loop, however many small faces it crosses.
    pub fn clutter(&self, polyline: Polyline) -> usize {
        let segments = self.segments(polyline);
        let length: f64 = segments.iter().map(|&[from, to]| norm(arrow(from, to))).sum();
        if length > 2.0 * std::f64::consts::TAU { segments.len() } else { 0 }
    }

    /// Whether a curve must be drawn thin and without its far side, which would bury the near side.
    pub fn is_tangle(&self, polyline: Polyline) -> bool {
        self.clutter(polyline) > 1500
    }

    /// So many points, evenly spaced along a curve.
    pub fn waypoints(&self, polyline: Polyline, count: usize) -> Vec<Waypoint> {
        let segments = self.segments_in_faces(polyline);
        let length = |[from, to]: [Vector; 2]| norm(arrow(from, to));
        let spacing = segments.iter().map(|&(_, ends)| length(ends)).sum::<f64>().max(1e-300) / count as f64;
        let mut waypoints = Vec::new();
        let mut walked = 0.0;
        for (face, segment @ [from, to]) in segments {
            while waypoints.len() < count && waypoints.len() as f64 * spacing <= walked + length(segment) {
                let along = (waypoints.len() as f64 * spacing - walked) / length(segment).max(1e-300);
                waypoints.push(Waypoint { point: between(from, to, along), normal: self.normal(face) });
            }
            walked += length(segment);
        }
        waypoints
    }

    /// The degrees of surface round a vertex.
    pub fn total_angle(&self, vertex: u32) -> f64 {
        let angle = |corner: Corner| {
            let [u, v] = [self.topology.next(corner), self.topology.previous(corner)]
                .map(|end| arrow(self.at(corner), self.at(end)));
            norm(cross(u, v)).atan2(dot(u, v)).to_degrees()
        };
        self.topology.fan(self.topology.first_corner(vertex)).map(angle).sum()
    }

    pub fn title(&self) -> String {
        let path = &self.findings.source;
        let counts = self.topology.counts();
        let source = if path.contains('(') { path } else { path.rsplit(['/', '\\']).next().unwrap_or(path) };
        if source.is_empty() { counts } else { format!("{source}: {counts}") }
    }

    /// What so many of the curves or paths are called.
    pub fn noun(&self, count: usize) -> &'static str {
        let [one, many] = match (&self.findings.curves[..], &self.findings.paths[..]) {
            ([], _) => ["a geodesic path", "geodesic paths"],
            (curves, []) if curves.iter().all(|curve| curve.width.is_some()) => {
                ["a band of closed geodesics", "bands of closed geodesics"]
            }
            (_, []) => ["a closed quasigeodesic", "closed quasigeodesics"],
            _ => ["a curve or path", "curves and paths"],
        };
        if count == 1 { one } else { many }
    }

    /// One line about a curve or path.
    pub fn caption(&self, index: usize, digits: u32) -> Result<String, Error> {
        Ok([vec![self.measures(index, digits)?], self.claims(index)].concat().join(", "))
    }

    /// The part of that line which only a search can show.
    pub fn claims(&self, index: usize) -> Vec<String> {
        match index.checked_sub(self.findings.curves.len()) {
            Some(path) => self.findings.path_claims_in_words(path).into_iter().collect(),
            None => self.findings.claims_in_words(index),
        }
    }

    /// The part which the verifier has checked.
    pub fn measures(&self, index: usize, digits: u32) -> Result<String, Error> {
        let polyline = self.polylines[index];
        let surface = &self.findings.surface;
        let shape = match polyline {
            Polyline::Closed(curve) => if curve.is_simple { "simple" } else { "not simple" }.into(),
            Polyline::Open(path) => format!("from {} to {}", surface.label(path.from()), surface.label(path.to())),
        };
        let mut caption = format!("length {}, {shape}", polyline.length_digits(digits)?);
        if let Some(width) = polyline.width() {
            caption += &format!(", width {}", width.significant(digits)?);
        }
        Ok(caption)
    }
}
