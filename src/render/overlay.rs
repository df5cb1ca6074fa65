//! Several curves on one picture of the solid, each with its colour and number, beside a legend of their lengths.

use super::markup::{Canvas, FAINT, INK, Spot, curve_colour, distance, line};
use super::scene::Scene;
use super::solid::{Solid, Split};
use crate::real::Error;

/// The room round the solid for the curves' numbers.
const MARGIN: f64 = 50.0;
/// A narrower picture would cut off the page's title.
const LEAST_WIDTH: f64 = 440.0;
const LEGEND_WIDTH: f64 = 250.0;
const LEGEND_ROW: f64 = 28.0;
const BADGE_RADIUS: f64 = 10.0;

/// Gives the width and height used.
pub(super) fn draw(canvas: &mut Canvas, solid: &Solid) -> Result<Spot, Error> {
    let [solid_width, solid_height] = solid.camera.filled.map(|share| share * solid.size + 2.0 * MARGIN);
    let legend_height = LEGEND_ROW * (solid.scene.polylines.len() + 1) as f64;
    let [width, height] = [solid_width.max(LEAST_WIDTH), solid_height.max(legend_height + MARGIN)];
    canvas.at([(width - solid.size) / 2.0, (height - solid.size) / 2.0], |canvas| {
        solid.draw_surface(canvas);
        draw_curves(canvas, solid);
        draw_ends(canvas, solid);
        draw_numbers(canvas, solid);
    });
    canvas.at([width + 20.0, (height - legend_height) / 2.0], |canvas| draw_legend(canvas, solid.scene))?;
    Ok([width + LEGEND_WIDTH, height])
}

fn draw_curves(canvas: &mut Canvas, solid: &Solid) {
    // The parts in view go on top of all the hidden parts.
    let mut in_view = Canvas::default();
    for (index, &curve) in solid.scene.polylines.iter().enumerate() {
        solid.draw_band(canvas, index, curve_colour(index));
        let Split { hidden, seen } = solid.split(solid.scene.segments(curve));
        let colour = curve_colour(index);
        if solid.scene.is_tangle(curve) {
            in_view.stroke(&seen, colour, 0.8);
        } else {
            canvas.dashed(&hidden, colour, 1.8);
            in_view.stroke(&seen, colour, 3.2);
        }
    }
    canvas.svg += &in_view.svg;
}

fn draw_ends(canvas: &mut Canvas, solid: &Solid) {
    let paths = solid.scene.findings.paths.iter();
    let mut ends: Vec<u32> = paths.flat_map(|claimed| [claimed.path.from(), claimed.path.to()]).collect();
    ends.sort_unstable();
    ends.dedup();
    solid.draw_vertices(canvas, &ends);
}

/// A point of a curve on the page.
struct Mark {
    spot: Spot,
    is_seen: bool,
}

/// Where a curve's number goes, and the point of the curve that it is tied to.
struct Callout {
    badge: Spot,
    anchor: Spot,
}

fn draw_numbers(canvas: &mut Canvas, solid: &Solid) {
    let mark = |point| Mark { spot: solid.spot(point), is_seen: solid.camera.sees(point) };
    let marks_of = |curve| solid.scene.waypoints(curve, 48).into_iter().map(|waypoint| mark(waypoint.point)).collect();
    let marks: Vec<Vec<Mark>> = solid.scene.polylines.iter().copied().map(marks_of).collect();
    let mut badges = Vec::new();
    for index in 0..marks.len() {
        let Some(Callout { badge, anchor }) = place_number(solid, &marks, index, &badges) else { continue };
        canvas.stroke(&line([anchor, badge]), curve_colour(index), 1.0);
        draw_badge(canvas, badge, index);
        badges.push(badge);
    }
}

/// Prefers a place off the body, near a part of the curve that shows, and clear of all curves and other numbers.
fn place_number(solid: &Solid, marks: &[Vec<Mark>], index: usize, badges: &[Spot]) -> Option<Callout> {
    let intrusion = |spot: Spot, other: Spot, clearance: f64| (clearance - distance(spot, other)).max(0.0);
    let is_on_body = |[x, y]: Spot| {
        let rim = [[x - BADGE_RADIUS, y], [x + BADGE_RADIUS, y], [x, y - BADGE_RADIUS], [x, y + BADGE_RADIUS]];
        rim.into_iter().any(|spot| solid.camera.face_at(spot.map(|x| x / solid.size)).is_some())
    };
    let mut candidates = Vec::new();
    for mark in marks[index].iter().step_by(2) {
        for reach in [24.0, 36.0] {
            for step in 0..12 {
                let (sine, cosine) = (f64::from(step) * std::f64::consts::TAU / 12.0).sin_cos();
                let badge = [mark.spot[0] + reach * cosine, mark.spot[1] + reach * sine];
                let on_curves = marks.iter().flatten().map(|other| intrusion(badge, other.spot, 24.0));
                let on_badges: f64 = badges.iter().map(|&other| intrusion(badge, other, 28.0)).sum();
                let others = marks.iter().enumerate().filter(|(other, _)| *other != index).flat_map(|(_, marks)| marks);
                let ambiguity = others.map(|other| intrusion(mark.spot, other.spot, 12.0)).fold(0.0, f64::max);
                let cost = reach
                    + 5.0 * on_curves.fold(0.0, f64::max)
                    + 20.0 * on_badges
                    + 3.0 * ambiguity
                    + if is_on_body(badge) { 30.0 } else { 0.0 }
                    + if mark.is_seen { 0.0 } else { 40.0 };
                candidates.push((cost, Callout { badge, anchor: mark.spot }));
            }
        }
    }
    candidates.into_iter().min_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, callout)| callout)
}

fn draw_badge(canvas: &mut Canvas, spot: Spot, index: usize) {
    canvas.dot(spot, BADGE_RADIUS, curve_colour(index), "white");
    canvas.plain_text(spot, "middle", 12.0, "white", &(index + 1).to_string());
}

fn draw_legend(canvas: &mut Canvas, scene: &Scene) -> Result<(), Error> {
    const LENGTHS: f64 = 44.0;
    const REMARKS: f64 = 150.0;
    canvas.plain_text([LENGTHS, LEGEND_ROW / 2.0], "start", 13.0, FAINT, "length");
    for (index, curve) in scene.polylines.iter().enumerate() {
        let y = LEGEND_ROW * (index as f64 + 1.5);
        canvas.stroke(&line([[-6.0, y], [32.0, y]]), curve_colour(index), 3.2);
        draw_badge(canvas, [13.0, y], index);
        canvas.plain_text([LENGTHS, y], "start", 15.0, INK, &curve.length_digits(7)?);
        if curve.curve().is_some_and(|curve| !curve.is_simple) {
            canvas.plain_text([REMARKS, y], "start", 12.0, FAINT, "not simple");
        }
    }
    Ok(())
}
