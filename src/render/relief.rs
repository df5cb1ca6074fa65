//! A fine mesh as a smoothly lit body with an outline.
//!
//! The light is found at the camera's samples, and its level curves are filled from dark to bright. So the file's size
//! depends on the body's shape and not on its number of faces, and there are no edges to make a moiré.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::camera::{Camera, SAMPLES, middle_of};
use super::contour;
use super::grid::Grid;
use super::markup::{Canvas, Spot, extent, line};
use super::scene::Scene;
use super::vector::{Vector, arrow, between, cross, direction, dot, total};
use crate::surface::topology::Corner;

/// With this many shades, the step from one to the next hardly shows.
const SHADES: usize = 40;
const DARKEST: Vector = [128.0, 143.0, 170.0];
const BRIGHTEST: Vector = [250.0, 251.0, 254.0];
const OUTLINE: &str = "#55627a";
/// Faces whose normals have a smaller cosine than this meet at a crease, and light is not blended across it.
const CREASE_COSINE: f64 = 0.7;
/// A corner's normal is blended from at most so many faces, lest the apex of a cone take quadratic time.
const MAX_BLENDED: usize = 24;
/// Empty samples round the picture, in which the level curves close.
pub(super) const BORDER: usize = 3;

struct Relief<'a> {
    scene: &'a Scene<'a>,
    camera: &'a Camera<'a>,
    /// Each face's normal, of twice its area.
    normals: Vec<Vector>,
}

/// Draws the surface in a square of side `size`.
pub(super) fn draw(canvas: &mut Canvas, scene: &Scene, camera: &Camera, size: f64) {
    for (shade, rings) in contour::rings(&Relief::new(scene, camera).shades(), SHADES).iter().enumerate() {
        let [red, green, blue] = between(DARKEST, BRIGHTEST, shade as f64 / (SHADES - 1) as f64).map(|x| x as u8);
        fill_rings(canvas, rings, size, &format!("#{red:02x}{green:02x}{blue:02x}"));
    }
}

pub(super) fn draw_outline(canvas: &mut Canvas, scene: &Scene, camera: &Camera, size: f64) {
    canvas.stroke(&Relief::new(scene, camera).outline(size), OUTLINE, if size > 300.0 { 0.9 } else { 0.5 });
}

/// Fills the level curves of a grid of the camera's samples within a border.
pub(super) fn fill_rings(canvas: &mut Canvas, rings: &[Vec<Spot>], size: f64, colour: &str) {
    let data: String = rings.iter().filter_map(|ring| ring_data(ring, size)).collect();
    canvas.path(&data, &format!(r#"fill="{colour}" transform="scale(0.1)""#));
}

/// A ring as path data in whole tenths of a pixel, each point relative to the last. Specks are left out.
fn ring_data(ring: &[Spot], size: f64) -> Option<String> {
    let in_tenths = |spot: &Spot| spot.map(|x| (x + 0.5 - BORDER as f64) / SAMPLES as f64 * size * 10.0);
    let ring: Vec<Spot> = ring.iter().map(in_tenths).collect();
    let [low, high] = extent(ring.iter().copied());
    if (high[0] - low[0]).max(high[1] - low[1]) < 40.0 {
        return None;
    }
    let points: Vec<[i32; 2]> =
        contour::simplified(&ring, 4.5).iter().map(|spot| spot.map(|x| x.round() as i32)).collect();
    let mut data = format!("M{} {}l", points[0][0], points[0][1]);
    for pair in points.windows(2) {
        _ = write!(data, "{} {} ", pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]);
    }
    Some(data.trim_end().replace(" -", "-") + "z")
}

impl<'a> Relief<'a> {
    fn new(scene: &'a Scene, camera: &'a Camera) -> Self {
        Relief { scene, camera, normals: (0..scene.topology.face_count()).map(|face| scene.normal(face)).collect() }
    }

    /// The shade at each sample, from 1 to `SHADES` on the body and 0 off it.
    fn shades(&self) -> Grid {
        let side = SAMPLES + 2 * BORDER;
        let [mut light, mut depths, mut covered] = [(); 3].map(|()| Grid::filled(side, 0.0));
        let mut corner_lights = vec![None; self.scene.corners.len()];
        for row in 0..SAMPLES {
            for column in 0..SAMPLES {
                let spot = [middle_of(column), middle_of(row)];
                let Some((face, depth)) = self.camera.face_at(spot) else { continue };
                let share = |(corner, weight): (Corner, f64)| {
                    weight * *corner_lights[corner as usize].get_or_insert_with(|| self.light_at(corner))
                };
                let sample = (row + BORDER) * side + column + BORDER;
                light.values[sample] = self.weights(face, spot).into_iter().map(share).sum::<f64>() as f32;
                depths.values[sample] = depth as f32;
                covered.values[sample] = 1.0;
            }
        }
        // What lies deeper than its surroundings is in their shadow. That sets a limb off from the body behind it.
        let [depth_around, covered_around] = [&depths, &covered].map(|grid| grid.blurred(8).blurred(8));
        for sample in (0..side * side).filter(|&sample| covered.values[sample] > 0.0) {
            let sunk = depth_around.values[sample] / covered_around.values[sample] - depths.values[sample];
            let shadow = (3.0 * sunk).clamp(0.0, 0.2);
            light.values[sample] = 2.0 + (light.values[sample] - shadow).max(0.0) * (SHADES as f32 - 1.5);
        }
        light.blurred(1)
    }

    /// Three corners of a face, and the weights that make their mean appear at `spot`.
    fn weights(&self, face: u32, [x, y]: Spot) -> [(Corner, f64); 3] {
        let corners = self.scene.topology.faces.corners(face);
        let arm = |corner: Corner| arrow([x, y, 0.0], self.camera.project(self.scene.at(corner)));
        let in_triangle = |third: Corner| {
            let triangle = [corners.start, third - 1, third];
            let arms = triangle.map(arm);
            let areas = [0, 1, 2].map(|index| cross(arms[(index + 1) % 3], arms[(index + 2) % 3])[2]);
            let whole: f64 = areas.iter().sum();
            let weights = [0, 1, 2].map(|index| (triangle[index], areas[index] / whole));
            weights.iter().all(|&(_, weight)| weight > -1e-6).then_some(weights)
        };
        let first_alone = [(corners.start, 1.0 / 3.0); 3];
        // A face with very many corners is a flat cap, and one light will do for it.
        let mut thirds = corners.clone().skip(2).filter(|_| corners.len() <= MAX_BLENDED);
        thirds.find_map(in_triangle).unwrap_or(first_alone)
    }

    /// From 0 to 1, under a lamp above the viewer's left shoulder.
    fn light_at(&self, corner: Corner) -> f64 {
        let topology = self.scene.topology;
        let normal_at = |corner: Corner| self.normals[topology.face(corner) as usize];
        let own = direction(normal_at(corner));
        let around = topology.fan(corner).take(MAX_BLENDED).map(normal_at);
        let blended = direction(total(around.filter(|&normal| dot(direction(normal), own) > CREASE_COSINE)));
        // A surface may be wound either way, so the side that shows is the one that is lit.
        let shown_side = dot(own, self.camera.axes[2]).signum();
        let seen = self.camera.axes.map(|axis| shown_side * dot(blended, axis));
        ((dot(seen, [-0.42, 0.57, 0.71]) + 0.25) / 1.25).clamp(0.0, 1.0)
    }

    /// Path data for the creases in view, and for the edges at which the body stands out from what is behind it.
    fn outline(&self, size: f64) -> String {
        let (scene, topology) = (self.scene, self.scene.topology);
        let mut data = String::new();
        // Ends are rounded to a half pixel, so that edges too small to see merge.
        let mut drawn = FxHashSet::default();
        for side in topology.edges() {
            let normals = [side, topology.twin(side)].map(|side| self.normals[topology.face(side) as usize]);
            let [faces_us, twin_faces_us] = normals.map(|normal| dot(normal, self.camera.axes[2]) > 0.0);
            let is_sharp = dot(direction(normals[0]), direction(normals[1])) < 0.5;
            if faces_us == twin_faces_us && !is_sharp {
                continue;
            }
            for (is_seen, ends) in self.camera.pieces([scene.at(side), scene.along(side, 1.0)]) {
                let halves = ends
                    .map(|end| self.camera.project(end))
                    .map(|[x, y, _]| [x, y].map(|x| (x * size * 2.0).round() as i32));
                let shows = is_seen && (is_sharp || self.stands_out(between(ends[0], ends[1], 0.5)));
                if shows && halves[0] != halves[1] && drawn.insert(halves) {
                    data += &line(halves.map(|end| end.map(|x| f64::from(x) / 2.0)));
                }
            }
        }
        data
    }

    /// Whether there is a real drop beside a point of the silhouette, and not just a wrinkle.
    fn stands_out(&self, point: Vector) -> bool {
        let [x, y, depth] = self.camera.project(point);
        let reach = 2.0 / SAMPLES as f64;
        let beside = [[x - reach, y], [x + reach, y], [x, y - reach], [x, y + reach]];
        beside.into_iter().any(|spot| self.camera.face_at(spot).is_none_or(|(_, behind)| behind < depth - 0.015))
    }
}
