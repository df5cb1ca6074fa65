//! The surface with a curve on it: a solid in space, or the polygons that are glued into one.

use super::camera::Camera;
use super::markup::{CURVE, Canvas, FAINT, INK, PAPER, SEAM, Spot, line, outline};
use super::relief;
use super::scene::{Scene, Stop};
use super::vector::{Vector, dot, norm, total};

/// Beyond these counts, glue marks and vertex names would crowd the picture.
const MAX_GLUE_MARKS: usize = 52;
pub(super) const MAX_NAMES: usize = 24;
const MAX_NAMES_ON_FINE_MESH: usize = 4;

/// A letter for each of so many glued edges, or none at all.
pub(super) fn glue_letters(count: usize) -> impl Iterator<Item = char> {
    ('A'..='Z').chain('a'..='z').filter(move |_| count <= MAX_GLUE_MARKS)
}

pub(super) struct Solid<'a> {
    pub scene: &'a Scene<'a>,
    pub camera: Camera<'a>,
    /// The side of the square that it is drawn in.
    pub size: f64,
}

/// Path data for the parts of some lines that are hidden, and for those in view.
#[derive(Default)]
pub(super) struct Split {
    pub hidden: String,
    pub seen: String,
}

impl Solid<'_> {
    pub fn spot(&self, point: Vector) -> Spot {
        let [x, y, _] = self.camera.project(point);
        [x * self.size, y * self.size]
    }

    pub fn split(&self, segments: impl IntoIterator<Item = [Vector; 2]>) -> Split {
        let mut split = Split::default();
        let mut last = None;
        for (is_seen, ends) in segments.into_iter().flat_map(|segment| self.camera.pieces(segment)) {
            let [from, to] = ends.map(|end| self.spot(end));
            // Pieces that join up make one line, so that its dashes run on evenly.
            let joins = last.is_some_and(|(was_seen, end): (bool, Spot)| {
                was_seen == is_seen && (end[0] - from[0]).hypot(end[1] - from[1]) < 0.01
            });
            let data = if is_seen { &mut split.seen } else { &mut split.hidden };
            *data += &if joins { line([to]).replacen('M', "L", 1) } else { line([from, to]) };
            last = Some((is_seen, to));
        }
        split
    }

    pub fn draw_surface(&self, canvas: &mut Canvas) {
        self.draw_faces(canvas);
        self.draw_edges(canvas);
    }

    pub fn draw_faces(&self, canvas: &mut Canvas) {
        let (scene, topology) = (self.scene, self.scene.topology);
        if scene.is_flat {
            let faces: String = (0..topology.face_count())
                .map(|face| outline(scene.face(face).map(|corner| self.spot(corner))))
                .collect();
            return canvas.shape(&faces, PAPER, "#cdd5e2", 0.6);
        }
        if scene.is_fine() {
            return relief::draw(canvas, scene, &self.camera, self.size);
        }

        let edge_width = (self.size / 25.0 / f64::from(topology.edge_count()).sqrt()).clamp(0.05, 0.5);
        let has_edges = !scene.is_coarse() && edge_width > 0.12;
        for face in self.camera.painting_order() {
            let fill = self.shade(face);
            let data = outline(scene.face(face).map(|corner| self.spot(corner)));
            if has_edges {
                canvas.shape(&data, &fill, FAINT, (edge_width * 100.0).round() / 100.0);
            } else {
                // An edge of the face's own colour closes the cracks between faces.
                canvas.shape(&data, &fill, &fill, 0.5);
            }
        }
    }

    /// A face's colour, under a lamp above the viewer's left shoulder.
    fn shade(&self, face: u32) -> String {
        let normal = self.scene.normal(face);
        let [x, y, z] = self.camera.axes.map(|axis| dot(normal, axis) / norm(normal).max(1e-300));
        let light = (dot([x, y, z], [-0.35, 0.55, 0.76]) * z.signum()).clamp(0.0, 1.0);
        let [red, green, blue] = [(168.0, 244.0), (182.0, 247.0), (206.0, 252.0)]
            .map(|(dark, bright)| (dark + light * (bright - dark)) as u8);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// The sides of flat polygons, the edges of a coarse solid, or the outline of a fine one.
    pub fn draw_edges(&self, canvas: &mut Canvas) {
        let (scene, topology) = (self.scene, self.scene.topology);
        let ends = |side| [scene.at(side), scene.along(side, 1.0)];
        if scene.is_flat {
            let boundary: String = topology
                .corners()
                .filter(|&side| !scene.is_cut(side))
                .map(|side| line(ends(side).map(|end| self.spot(end))))
                .collect();
            canvas.stroke(&boundary, INK, 1.2);
            self.mark_glue(canvas);
        } else if scene.is_fine() {
            relief::draw_outline(canvas, scene, &self.camera, self.size);
        } else if scene.is_coarse() {
            // The two sides of a doubly covered polygon are drawn a little apart, each with its own rim.
            let is_doubled = scene.folded.is_some_and(|folded| folded.solid.is_flat);
            let sides = topology.corners().filter(|&side| is_doubled || side < topology.twin(side));
            let Split { hidden, seen } = self.split(sides.filter(|&side| !scene.is_cut(side)).map(ends));
            canvas.dashed(&hidden, FAINT, 0.8);
            canvas.stroke(&seen, INK, 1.1);
        }
    }

    /// Writes the same letter beside both sides of each glued pair.
    fn mark_glue(&self, canvas: &mut Canvas) {
        let (scene, topology) = (self.scene, self.scene.topology);
        let glued: Vec<_> = topology.edges().filter(|&side| !scene.is_cut(side)).collect();
        for (&edge, letter) in glued.iter().zip(glue_letters(glued.len())) {
            for side in [edge, topology.twin(edge)] {
                let [a, b] = [0.0, 1.0].map(|end| self.spot(scene.along(side, end)));
                let outward = 9.0 / (b[0] - a[0]).hypot(b[1] - a[1]).max(1e-9);
                let beside =
                    [(a[0] + b[0]) / 2.0 - (b[1] - a[1]) * outward, (a[1] + b[1]) / 2.0 + (b[0] - a[0]) * outward];
                canvas.text(beside, 11.0, SEAM, &letter.to_string());
            }
        }
    }

    /// Tints the parts of a curve's band that are in view, and draws its rims.
    pub fn draw_band(&self, canvas: &mut Canvas, index: usize, colour: &str) {
        let band = &self.scene.bands[index];
        let is_seen =
            |patch: &&Vec<Vector>| self.camera.sees(total(patch.iter().copied()).map(|x| x / patch.len() as f64));
        let outline_of = |patch: &Vec<Vector>| outline(patch.iter().map(|&point| self.spot(point)));
        let patches: String = band.patches.iter().filter(is_seen).map(outline_of).collect();
        canvas.tint(&patches, colour);
        canvas.stroke(&self.split(band.rims.iter().copied()).seen, colour, 0.8);
    }

    pub fn draw_curve(&self, canvas: &mut Canvas, index: usize, with_names: bool) {
        self.draw_band(canvas, index, CURVE);
        let curve = self.scene.polylines[index];
        let scene = self.scene;
        let mut segments = self.scene.segments(curve);
        // On flat faces, a leg along an edge shows on both of its sides.
        let along = curve.legs().iter().filter(|_| scene.is_flat).filter_map(|leg| leg.along(scene.topology));
        let sides: Vec<_> = along.flat_map(|side| [side, scene.topology.twin(side)]).collect();
        segments.extend(sides.iter().map(|&side| [scene.at(side), scene.along(side, 1.0)]));

        let width = if scene.is_tangle(curve) {
            0.4
        } else if scene.clutter(curve) > 300 {
            1.4
        } else {
            2.4
        };
        let Split { hidden, seen } = self.split(segments);
        // The far side of a very long curve would bury the near side.
        if width > 1.0 {
            canvas.dashed(&hidden, CURVE, 0.65 * width);
        }
        canvas.stroke(&seen, CURVE, width);

        let leg_ends = curve.legs().iter().flat_map(|leg| [leg.start, leg.end]);
        let side_ends = sides.iter().flat_map(|&side| [side, scene.topology.next(side)]);
        let mut stops: Vec<Stop> = leg_ends.chain(side_ends).map(|corner| scene.stop(corner)).collect();
        stops.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        stops.dedup();
        stops.retain(|stop| width > 1.0 || self.camera.sees(stop.point));
        let are_few = stops.len() <= if scene.is_fine() { MAX_NAMES_ON_FINE_MESH } else { MAX_NAMES };
        for &Stop { vertex, point } in &stops {
            let [x, y] = self.spot(point);
            let is_seen = self.camera.sees(point);
            let radius = if are_few { 3.2 } else { 1.5 };
            canvas.dot([x, y], radius, if is_seen { CURVE } else { "white" }, CURVE);
            if with_names && are_few {
                self.name(canvas, vertex, point);
            }
        }
        if let Some(path) = curve.path().filter(|_| with_names && !are_few) {
            self.draw_vertices(canvas, &[path.from(), path.to()]);
        }
    }

    /// Marks and names vertices, wherever they are drawn. A hidden one is hollow.
    pub fn draw_vertices(&self, canvas: &mut Canvas, vertices: &[u32]) {
        for &vertex in vertices {
            let topology = &self.scene.findings.surface.topology;
            let corners = topology.fan(topology.first_corner(vertex));
            let mut points: Vec<Vector> = corners.map(|corner| self.scene.stop(corner).point).collect();
            points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            points.dedup();
            for point in points {
                canvas.dot(self.spot(point), 4.0, if self.camera.sees(point) { INK } else { "white" }, INK);
                self.name(canvas, vertex, point);
            }
        }
    }

    /// Writes a vertex's name beside `point`, away from the middle of the picture.
    fn name(&self, canvas: &mut Canvas, vertex: u32, point: Vector) {
        let [x, y] = self.spot(point);
        let (dx, dy) = (x - self.size / 2.0, y - self.size / 2.0 - 1.0);
        let away = 15.0 / dx.hypot(dy).max(1e-9);
        let colour = if self.camera.sees(point) { INK } else { FAINT };
        canvas.text([x + dx * away, y + dy * away], 14.0, colour, &self.scene.findings.surface.label(vertex));
    }
}
