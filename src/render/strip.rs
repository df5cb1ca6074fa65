//! The faces along each leg, unfolded so that the leg is a straight line from left to right.

use super::markup::{CURVE, Canvas, FAINT, INK, PAPER, Spot, extent, line, outline};
use super::polyline::Polyline;
use super::scene::Scene;
use super::vector::{arrow, cross, dot, norm};
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// Further legs are left out, and the picture says so.
const MAX_LEGS: usize = 12;
/// The room round each leg for its labels.
const MARGIN: Spot = [46.0, 14.0];
const LEAST_HEIGHT: f64 = 44.0;

/// One leg, from the origin to `[length, 0]`.
struct Unfolded {
    faces: Vec<Vec<Spot>>,
    length: f64,
    /// The least and the greatest coordinates of its faces.
    bounds: [Spot; 2],
}

/// The corners of a face from `side` on, when that side runs from `a` to `b`.
fn lay(scene: &Scene, side: Corner, a: Spot, b: Spot) -> Vec<Spot> {
    let along = arrow(scene.at(side), scene.at(scene.topology.next(side)));
    let place = |steps| {
        let arm = arrow(scene.at(side), scene.at(scene.topology.after(side, steps)));
        let [x, y] = [dot(along, arm), norm(cross(along, arm))].map(|part| part / dot(along, along).max(1e-300));
        [a[0] + x * (b[0] - a[0]) - y * (b[1] - a[1]), a[1] + x * (b[1] - a[1]) + y * (b[0] - a[0])]
    };
    (0..scene.topology.face_size(side)).map(place).collect()
}

fn unfold(scene: &Scene, leg: &Leg) -> Unfolded {
    let topology = scene.topology;
    let leg = leg.canonical(scene.topology);
    let first_side = [norm(arrow(scene.at(leg.start), scene.along(leg.start, 1.0))), 0.0];
    let mut entry = leg.start;
    let mut faces = vec![lay(scene, leg.start, [0.0; 2], first_side)];
    let position = |faces: &[Vec<Spot>], entry: Corner, corner: Corner| {
        let size = topology.face_size(entry);
        faces[faces.len() - 1][((corner + size - entry) % size) as usize]
    };
    for &side in &leg.crossings {
        let [right, left] = [side, topology.next(side)].map(|corner| position(&faces, entry, corner));
        entry = topology.twin(side);
        faces.push(lay(scene, entry, left, right));
    }
    let tip = position(&faces, entry, leg.end);
    faces.extend(leg.along(topology).map(|side| lay(scene, topology.twin(side), tip, [0.0; 2])));
    let length = tip[0].hypot(tip[1]).max(1e-300);
    // The page's `y` grows downwards, so the leg's left comes out above it.
    faces.iter_mut().flatten().for_each(|spot| {
        *spot = [(spot[0] * tip[0] + spot[1] * tip[1]) / length, (spot[0] * tip[1] - spot[1] * tip[0]) / length]
    });
    Unfolded { bounds: extent(faces.iter().flatten().copied()), faces, length }
}

/// Sets the legs in rows at one scale. Gives where each starts, and the height of them all.
fn arrange(legs: &[Unfolded], scale: f64, width: f64) -> (Vec<Spot>, f64) {
    let room = |leg: &Unfolded| scale * (leg.bounds[1][0] - leg.bounds[0][0]) + 2.0 * MARGIN[0];
    let mut starts = Vec::new();
    let mut top = 0.0;
    let mut rest = legs;
    while !rest.is_empty() {
        let ends = rest.iter().scan(0.0, |end, leg| Some(std::mem::replace(end, *end + room(leg)) + room(leg)));
        let (row, later) = rest.split_at(ends.take_while(|&end| end <= width + 0.01).count().max(1));
        let reach = |side: usize| {
            row.iter().map(|leg| scale * leg.bounds[side][1].abs()).fold(LEAST_HEIGHT / 2.0, f64::max) + MARGIN[1]
        };
        let mut x = (width - row.iter().map(room).sum::<f64>()) / 2.0;
        for leg in row {
            starts.push([x + MARGIN[0] - scale * leg.bounds[0][0], top + reach(0)]);
            x += room(leg);
        }
        (top, rest) = (top + reach(0) + reach(1), later);
    }
    (starts, top)
}

/// Draws the strips in a box of this size, or a taller one if they need it. Gives the height used.
pub(super) fn draw(canvas: &mut Canvas, scene: &Scene, curve: Polyline, [width, height]: Spot) -> f64 {
    let legs: Vec<Unfolded> = curve.legs().iter().take(MAX_LEGS).map(|leg| unfold(scene, leg)).collect();
    let crossings: usize = curve.legs().iter().map(|leg| leg.crossings.len()).sum();
    let height_of_leg = if crossings > 20 * curve.legs().len() { 85.0 } else { 50.0 };
    let scale = largest_scale(&legs, [width, height.max(height_of_leg * legs.len() as f64)]);

    let (starts, used) = arrange(&legs, scale, width);
    let top = ((height - used) / 2.0).max(0.0);
    for (index, (leg, [x, y])) in legs.iter().zip(starts).enumerate() {
        canvas.at([x, top + y], |canvas| {
            draw_leg(canvas, scene, curve, leg, scale);
            label_leg(canvas, scene, curve, index, leg.length * scale);
        });
    }

    canvas.text([width / 2.0, used.max(height) + 22.0], 12.0, FAINT, &note(curve, legs.len()));
    used.max(height)
}

/// The largest scale that is tried at which the legs fit a box, or else the smallest.
fn largest_scale(legs: &[Unfolded], [width, height]: Spot) -> f64 {
    let widest = legs.iter().map(|leg| leg.bounds[1][0] - leg.bounds[0][0]).fold(1e-300, f64::max);
    let mut scales = (0..60).map(|step| (width - 2.0 * MARGIN[0]) / widest * 0.95f64.powi(step));
    let fits = |&scale: &f64| {
        let (_, used) = arrange(legs, scale, width);
        used <= height
    };
    scales.clone().find(fits).or(scales.next_back()).unwrap_or(1.0)
}

fn draw_leg(canvas: &mut Canvas, scene: &Scene, curve: Polyline, leg: &Unfolded, scale: f64) {
    let is_crowded = leg.faces.len() > 60;
    for face in &leg.faces {
        let data = outline(face.iter().map(|spot| spot.map(|x| x * scale)));
        canvas.shape(&data, PAPER, FAINT, if is_crowded { 0.3 } else { 0.8 });
    }

    let end = leg.length * scale;
    if let Some(band_width) = curve.width().and_then(|width| width.to_f64().ok()) {
        let half = band_width / scene.unit * scale / 2.0;
        let [above, below] = [(-half).max(leg.bounds[0][1] * scale), half.min(leg.bounds[1][1] * scale)];
        canvas.tint(&outline([[0.0, above], [end, above], [end, below], [0.0, below]]), CURVE);
    }
    canvas.stroke(&line([[0.0; 2], [end, 0.0]]), CURVE, if is_crowded { 1.2 } else { 2.4 });
}

/// Names the vertices at a leg's two ends, and gives the angles at its start.
fn label_leg(canvas: &mut Canvas, scene: &Scene, curve: Polyline, index: usize, length: f64) {
    let leg = &curve.legs()[index];
    for (x, corner, outward) in [(0.0, leg.start, -1.0), (length, leg.end, 1.0)] {
        let name = scene.findings.surface.label(scene.topology.vertex(corner));
        canvas.dot([x, 0.0], 3.2, CURVE, CURVE);
        canvas.text([x + outward * (8.0 + 4.0 * name.chars().count().min(8) as f64), 0.0], 14.0, INK, &name);
    }
    for (degrees, y) in curve.turn(index).into_iter().flatten().zip([-16.0, 16.0]) {
        canvas.text([-22.0, y], 11.0, CURVE, &format!("{}°", (degrees * 100.0).round() / 100.0));
    }
}

fn note(curve: Polyline, shown: usize) -> String {
    if curve.turn(shown - 1).is_none() {
        return "The faces along the path, unfolded.".into();
    }
    let count = curve.legs().len();
    let legs = if count > shown { format!("The first {shown} of {count} legs") } else { "Each leg".into() };
    format!("{legs}, unfolded. At its start: the surface on the left (above) and on the right (below).")
}
