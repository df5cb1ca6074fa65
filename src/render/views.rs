//! A picture of the surface, and beside it one of the solid that it folds to, if that is known.

use super::camera::Camera;
use super::creases::{creases, seams};
use super::markup::{Canvas, FAINT, INK, SEAM, line};
use super::scene::Scene;
use super::solid::{MAX_NAMES, Solid, glue_letters};
use super::vector::{Vector, arrow, between, norm};

/// The room for the caption under the solid.
const CAPTION: f64 = 40.0;

pub(super) struct Views<'a> {
    surface: Solid<'a>,
    folded: Option<Solid<'a>>,
    /// How far the second is to the right of the first.
    offset: f64,
}

impl<'a> Views<'a> {
    /// Each is in a square of side `size`.
    pub fn new(surface: &'a Scene, folded: Option<&'a Scene>, size: f64, gap: f64) -> Views<'a> {
        let view = |scene| Solid { scene, camera: Camera::new(scene), size };
        Views { surface: view(surface), folded: folded.map(view), offset: size + gap }
    }

    pub fn scene(&self) -> &'a Scene<'a> {
        self.surface.scene
    }

    pub fn count(&self) -> usize {
        1 + usize::from(self.folded.is_some())
    }

    pub fn width(&self) -> f64 {
        self.surface.size + if self.folded.is_some() { self.offset } else { 0.0 }
    }

    pub fn caption(&self) -> Option<String> {
        Some(self.folded.as_ref()?.scene.folded?.caption())
    }

    fn draw_each(&self, canvas: &mut Canvas, draw: impl Fn(&Solid, &mut Canvas)) {
        draw(&self.surface, canvas);
        self.folded.iter().for_each(|view| canvas.at([self.offset, 0.0], |canvas| draw(view, canvas)));
    }

    /// With no curve to show, it also names the solid's corners and letters its seams.
    pub fn draw_surface(&self, canvas: &mut Canvas) {
        self.draw_each(canvas, |view, canvas| view.draw_surface(canvas));
        let Some(view @ Solid { scene: Scene { folded: Some(folded), .. }, .. }) = &self.folded else { return };
        let is_bare = self.scene().polylines.is_empty();
        let seams = seams(self.scene(), folded);
        let creases =
            creases(self.scene(), folded).into_iter().map(|ends| line(ends.map(|end| self.surface.spot(end))));
        canvas.path(&creases.collect::<String>(), &format!(r#"class="creases" stroke="{INK}" stroke-dasharray="4 4""#));
        canvas.at([self.offset, 0.0], |canvas| {
            canvas.stroke(&view.split(seams.concat()).seen, SEAM, 1.1);
            for (seam, letter) in seams.iter().zip(glue_letters(seams.len())).filter(|_| is_bare) {
                let in_view = middle_in_view(&view.camera, seam);
                in_view.into_iter().for_each(|point| canvas.text(view.spot(point), 11.0, SEAM, &letter.to_string()));
            }
        });
        if is_bare && self.scene().is_coarse() && folded.solid.vertices.len() <= MAX_NAMES {
            self.draw_each(canvas, |view, canvas| view.draw_vertices(canvas, &folded.solid.vertices));
        }
    }

    pub fn draw_curve(&self, canvas: &mut Canvas, index: usize, with_names: bool) {
        self.draw_each(canvas, |view, canvas| view.draw_curve(canvas, index, with_names));
    }

    /// Says under the solid that it is approximate. Gives the height of all that is drawn.
    pub fn draw_caption(&self, canvas: &mut Canvas) -> f64 {
        let size = self.surface.size;
        let Some(caption) = self.caption() else { return size };
        canvas.plain_text([self.offset + size / 2.0, size + CAPTION], "middle", 12.0, FAINT, &caption);
        size + CAPTION
    }
}

/// The middle of the longest of some segments whose middle shows.
fn middle_in_view(camera: &Camera, segments: &[[Vector; 2]]) -> Option<Vector> {
    let measured = segments.iter().map(|&[from, to]| (norm(arrow(from, to)), between(from, to, 0.5)));
    measured
        .filter(|&(_, middle)| camera.sees(middle))
        .max_by(|(a, _), (b, _)| a.total_cmp(b))
        .map(|(_, middle)| middle)
}
