//! The SVG page: one curve beside its unfolding, a few on one solid, a contact sheet of many, or distance as colour.
//! Paths are drawn as curves are.

use super::camera::Camera;
use super::heat::Heat;
use super::markup::{Canvas, FAINT, INK, escape};
use super::scene::Scene;
use super::solid::Solid;
use super::views::Views;
use super::{isolines, overlay, relief, strip};
use crate::real::Error;

const MARGIN: f64 = 40.0;
const HEADING: f64 = 84.0;
const SOLID: f64 = 420.0;
const LARGE_SOLID: f64 = 600.0;
const STRIPS: f64 = 620.0;
const THUMBNAIL: f64 = 170.0;
/// A sheet holds this many curves, and says so if there are more.
const MAX_THUMBNAILS: usize = 300;

/// What a layout has drawn below the heading.
struct Page {
    width: f64,
    height: f64,
    subtitle: String,
}

pub(super) fn page(scene: &Scene) -> Result<String, Error> {
    scene.with_solid(page_beside)
}

/// The page, with the solid that the surface folds to beside each picture of the surface.
pub(super) fn page_beside(scene: &Scene, folded: Option<&Scene>) -> Result<String, Error> {
    let mut canvas = Canvas::default();
    let views = |size, gap| Views::new(scene, folded, size, gap);
    let solid = |size| Solid { scene, camera: Camera::new(scene), size };
    let Page { width, height, subtitle } = match scene.polylines.len() {
        0 if let Some(distances) = &scene.findings.distances => {
            with_distances(&mut canvas, &solid(LARGE_SOLID), &Heat::new(scene, distances.from)?)
        }
        0 | 1 => with_unfolding(&mut canvas, &views(SOLID, 1.5 * MARGIN))?,
        _ if scene.suits_overlay() => all_together(&mut canvas, &solid(LARGE_SOLID))?,
        _ => contact_sheet(&mut canvas, &views(THUMBNAIL, MARGIN / 2.0))?,
    };
    canvas.text([width / 2.0, 24.0], 17.0, INK, &scene.title());
    canvas.text([width / 2.0, 46.0], 14.0, INK, &subtitle);
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\" stroke-linejoin=\"round\" \
         stroke-linecap=\"round\">\n<title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        escape(&scene.title()),
        canvas.svg
    ))
}

/// The solid with its one curve, if it has one, beside that curve's legs.
fn with_unfolding(canvas: &mut Canvas, views: &Views) -> Result<Page, Error> {
    let scene = views.scene();
    let width = views.width();
    let height = canvas.at([MARGIN, HEADING], |canvas| {
        views.draw_surface(canvas);
        (0..scene.polylines.len()).for_each(|index| views.draw_curve(canvas, index, true));
        views.draw_caption(canvas)
    });
    let Some(&polyline) = scene.polylines.first() else {
        return Ok(Page { width: 2.0 * MARGIN + width, height: HEADING + height + MARGIN, subtitle: String::new() });
    };
    let used =
        canvas.at([2.0 * MARGIN + width, HEADING], |canvas| strip::draw(canvas, scene, polyline, [STRIPS, SOLID]));
    Ok(Page {
        width: 2.5 * MARGIN + width + STRIPS,
        height: HEADING + used.max(height) + MARGIN,
        subtitle: format!("{} of {}", scene.noun(1), scene.caption(0, 10)?),
    })
}

fn with_distances(canvas: &mut Canvas, solid: &Solid, heat: &Heat) -> Page {
    let height = solid.camera.filled[1] * solid.size;
    canvas.at([MARGIN, HEADING - (solid.size - height) / 2.0], |canvas| {
        solid.draw_faces(canvas);
        isolines::draw(canvas, heat, &solid.camera, solid.size);
        // The colour all but hides the faint edges that give a mesh its shape.
        match solid.scene.is_flat || solid.scene.is_coarse() {
            true => solid.draw_edges(canvas),
            false => relief::draw_outline(canvas, solid.scene, &solid.camera, solid.size),
        }
        solid.draw_vertices(canvas, &[heat.from]);
    });
    let legend_top = HEADING + height + MARGIN;
    canvas.at([2.0 * MARGIN, legend_top], |canvas| isolines::draw_legend(canvas, heat, solid.size - 2.0 * MARGIN));
    let subtitle = format!("distance from vertex {}", solid.scene.findings.surface.label(heat.from));
    Page { width: 2.0 * MARGIN + solid.size, height: legend_top + 1.5 * MARGIN, subtitle }
}

fn all_together(canvas: &mut Canvas, solid: &Solid) -> Result<Page, Error> {
    let top = HEADING - MARGIN / 2.0;
    let count = solid.scene.polylines.len();
    let [width, height] = canvas.at([0.0, top], |canvas| overlay::draw(canvas, solid))?;
    let mut subtitle = format!("{count} {}, dashed where hidden", solid.scene.noun(count));
    let claims = solid.scene.claims(0);
    if solid.scene.findings.curves.is_empty() && (1..count).all(|index| solid.scene.claims(index) == claims) {
        let each = if solid.scene.findings.are_claims_proved { "each" } else { "of each," };
        subtitle.extend(claims.first().map(|claim| format!("; {each} {claim}")));
    }
    Ok(Page { width, height: top + height, subtitle })
}

/// The surface is drawn once, and used in each cell.
fn contact_sheet(canvas: &mut Canvas, views: &Views) -> Result<Page, Error> {
    let scene = views.scene();
    let middle = views.width() / 2.0;
    let curves = &scene.polylines;
    let shown = curves.len().min(MAX_THUMBNAILS);
    let columns = ((1.6 * shown as f64).sqrt().round() as usize).clamp(3, 10).div_ceil(views.count());
    let cell = [views.width() + 60.0, THUMBNAIL + 76.0];

    canvas.svg += "<defs><g id=\"surface\">\n";
    views.draw_surface(canvas);
    canvas.svg += "</g></defs>\n";
    for index in 0..shown {
        let measures = scene.measures(index, 6)?;
        let claims = scene.claims(index).join(", ");
        let (length, rest) = measures.split_once(", ").unwrap_or((&measures, ""));
        let corner = [30.0 + cell[0] * (index % columns) as f64, HEADING + cell[1] * (index / columns) as f64];
        canvas.at(corner, |canvas| {
            canvas.svg += "<use xlink:href=\"#surface\"/>\n";
            views.draw_curve(canvas, index, false);
            canvas.text([middle, THUMBNAIL + 20.0], 13.0, INK, &format!("{}: {length}", index + 1));
            canvas.text([middle, THUMBNAIL + 36.0], 11.0, FAINT, rest);
            canvas.text([middle, THUMBNAIL + 50.0], 11.0, FAINT, &claims);
        });
    }

    let count = if shown < curves.len() { format!("the first {shown} of {}", curves.len()) } else { shown.to_string() };
    let remark = views.caption().map(|caption| format!("; on the right, {caption}")).unwrap_or_default();
    Ok(Page {
        width: cell[0] * columns as f64,
        height: HEADING + cell[1] * shown.div_ceil(columns) as f64,
        subtitle: format!("{count} {}{remark}", scene.noun(curves.len())),
    })
}
