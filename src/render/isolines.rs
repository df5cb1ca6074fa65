//! Distance on the SVG page: bands of colour over the surface, and their legend.

use super::camera::{Camera, SAMPLES};
use super::contour;
use super::grid::Grid;
use super::heat::Heat;
use super::markup::{Canvas, INK, line, outline};
use super::relief::{BORDER, fill_rings};

const LEGEND_HEIGHT: f64 = 14.0;

/// Tints the surface, which has been drawn in a square of side `size`. Its light and shade show through.
pub(super) fn draw(canvas: &mut Canvas, heat: &Heat, camera: &Camera, size: f64) {
    canvas.svg += "<g class=\"distance\" opacity=\"0.8\">\n";
    for (band, rings) in contour::rings(&levels(heat, camera), heat.bands).iter().enumerate() {
        fill_rings(canvas, rings, size, &heat.band_colour(band));
    }
    canvas.svg += "</g>\n";
}

/// One more than the level at each of the camera's samples, and 0 off the surface.
fn levels(heat: &Heat, camera: &Camera) -> Grid {
    let mut grid = Grid::filled(SAMPLES + 2 * BORDER, 0.0);
    for &[a, b, c, face] in &heat.triangles {
        let corners = [a, b, c].map(|point| {
            let [x, y, _] = camera.project(heat.points[point as usize]);
            [x, y, heat.levels[point as usize]]
        });
        camera.interpolate(face, corners, |[column, row], level| {
            grid.values[(row + BORDER) * grid.side + column + BORDER] = 1.0 + level.max(0.0) as f32;
        });
    }
    grid
}

/// A bar of this width, with the distances under it.
pub(super) fn draw_legend(canvas: &mut Canvas, heat: &Heat, width: f64) {
    let start = |band: usize| width * band as f64 / heat.bands as f64;
    for band in 0..heat.bands {
        let [left, right] = [band, band + 1].map(start);
        let cell = outline([[left, 0.0], [right, 0.0], [right, LEGEND_HEIGHT], [left, LEGEND_HEIGHT]]);
        canvas.path(&cell, &format!(r#"fill="{}" opacity="0.85""#, heat.band_colour(band)));
    }
    for (x, label) in (0..=heat.bands).filter_map(|band| Some((start(band), heat.label(band)?))) {
        canvas.stroke(&line([[x, 0.0], [x, LEGEND_HEIGHT + 4.0]]), INK, 0.8);
        canvas.plain_text([x, LEGEND_HEIGHT + 14.0], "middle", 12.0, INK, &label);
    }
}
