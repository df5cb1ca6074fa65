//! A net as one page to print, cut out and fold.

use super::sheet::{Fit, Sheet, moved};
use crate::real::Error;
use crate::render::camera::Camera;
use crate::render::markup::{CURVE, Canvas, FAINT, INK, SOURCE, Spot, distance, escape, line, outline};
use crate::render::scene::Scene;
use crate::render::solid::{Solid, Split};
use crate::render::vector::{arrow, cross, direction, dot};
use crate::render::viewpoint::outward;
use crate::search::unfolding::{Cut, Sketch, Unfolding};
use crate::surface::site::in_words;
use crate::surface::topology::Corner;
use crate::surface::{ADDED, Geometry};

/// This fits both A4 and Letter paper.
const PAGE_MILLIMETRES: Spot = [190.0, 255.0];
const DOTS_PER_MILLIMETRE: f64 = 96.0 / 25.4;
const MARGIN: f64 = 26.0;
const HEADING: f64 = 82.0;
const FOOTER: f64 = 200.0;
const INSET: f64 = 150.0;
/// A net with more cuts than this is for looking at, and tabs and labels would only bury it.
const MAX_LABELLED_CUTS: usize = 200;

const FACE: &str = "#f6f8fc";
const TAB: &str = "#d9dde4";
const FOLD: &str = "#55607a";
/// The cut locus in a net is pale, so that it is not taken for a cut, and a fold along it shows.
const LOCUS: &str = "#f2a9a4";
const LETTER: &str = "#1560d4";
const FARTHEST: &str = "#e88400";

#[derive(Clone, Copy, PartialEq)]
enum Fold {
    Mountain,
    Valley,
    /// An edge of a surface that has no place in space, so that how it bends is not known.
    Unknown,
}

/// What a row of the legend stands for.
#[derive(Clone, Copy)]
enum Key {
    Cut,
    Fold(Fold),
    Tab,
    Letter,
    Vertex,
    Junction,
    Source,
    Farthest,
    Locus,
}

struct Net<'a> {
    scene: &'a Scene<'a>,
    unfolding: &'a Unfolding,
    sketch: &'a Sketch,
    fit: Fit,
    sheet: Sheet,
    is_labelled: bool,
    legend: Vec<(Key, String)>,
}

pub(in crate::render) fn page(scene: &Scene, unfolding: &Unfolding) -> Result<String, Error> {
    let sketch = unfolding.sketch()?;
    let [width, full_height] = PAGE_MILLIMETRES.map(|size| size * DOTS_PER_MILLIMETRE);
    let room = [width - 2.0 * MARGIN, full_height - HEADING - MARGIN - FOOTER];
    let fit = Fit::new(&sketch.outline, upright(sketch), room);
    let sheet = Sheet::new(sketch.outline.iter().map(|&point| fit.spot(point)).collect());
    let is_labelled = sketch.outline.len() <= 2 * MAX_LABELLED_CUTS;
    let footer = HEADING + fit.height + MARGIN;
    let mut net = Net { scene, unfolding, sketch, fit, sheet, is_labelled, legend: Vec::new() };
    let mut canvas = Canvas::default();

    canvas.at([MARGIN, HEADING], |canvas| net.draw(canvas));
    canvas.at([MARGIN, footer + 12.0], |canvas| net.draw_inset(canvas));
    canvas.at([MARGIN + INSET + 40.0, footer + 10.0], |canvas| {
        net.draw_legend(canvas);
        canvas.at([0.0, 16.0 * net.legend.len() as f64 + 8.0], |canvas| net.draw_scale(canvas))
    })?;
    canvas.text([width / 2.0, 20.0], 17.0, INK, &scene.title());
    canvas.text([width / 2.0, 42.0], 13.0, INK, &subtitle(scene, unfolding)?);
    let height = footer + FOOTER;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{}mm\" height=\"{:.2}mm\" \
         viewBox=\"0 0 {width:.2} {height:.2}\" font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\">\n<title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        PAGE_MILLIMETRES[0],
        height / DOTS_PER_MILLIMETRE,
        escape(&scene.title()),
        canvas.svg
    ))
}

fn subtitle(scene: &Scene, unfolding: &Unfolding) -> Result<String, Error> {
    let surface = unfolding.surface();
    let source = unfolding.source() as usize;
    let Geometry::Space(points) = &surface.geometry else { return Ok(unfolding.name()) };
    let name = match surface.origin.vertices[source] {
        ADDED => format!("the {} from the added vertex ({})", unfolding.cut.name(), in_words(&points[source])?),
        _ => unfolding.name(),
    };
    Ok(format!("{name}, seen from {}", if outward(scene) < 0.0 { "inside" } else { "outside" }))
}

/// The direction of the longest crease.
fn upright(sketch: &Sketch) -> f64 {
    let creases = sketch.creases.iter().map(|crease| crease.ends);
    let longest = creases.max_by(|a, b| distance(a[0], a[1]).total_cmp(&distance(b[0], b[1])));
    longest.map_or(0.0, |[from, to]| (to[1] - from[1]).atan2(to[0] - from[0]))
}

/// `a` to `z`, then `aa`, `ab` and so on, without the letters that look like digits.
fn letters(index: usize) -> String {
    const ALPHABET: &[u8] = b"abcdefghijkmnpqrstuvwxyz";
    let lead = index / ALPHABET.len();
    let last = char::from(ALPHABET[index % ALPHABET.len()]);
    if lead == 0 { last.into() } else { format!("{}{last}", letters(lead - 1)) }
}

fn stroke_cuts(canvas: &mut Canvas, data: &str, width: f64) {
    canvas.path(data, &format!(r#"class="cut" fill="none" stroke="black" stroke-width="{width}""#));
}

fn stroke_folds(canvas: &mut Canvas, data: &str, fold: Fold, is_fine: bool) {
    let (class, dashes) = match fold {
        Fold::Mountain => ("fold", "5 3.5"),
        Fold::Valley => ("valley", "7 3 0.5 3"),
        Fold::Unknown => ("edge", "0.5 3"),
    };
    let style = match is_fine {
        true => format!(r#"stroke="{FAINT}" stroke-width="0.25""#),
        false => format!(r#"stroke="{FOLD}" stroke-width="0.9" stroke-dasharray="{dashes}""#),
    };
    canvas.path(data, &format!(r#"class="{class}" fill="none" {style}"#));
}

fn mark_farthest(canvas: &mut Canvas, spot: Spot, fill: &str) {
    let corners = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|way| moved(spot, way, 5.0));
    canvas.shape(&outline(corners), fill, FARTHEST, 1.2);
}

impl Net<'_> {
    fn draw(&mut self, canvas: &mut Canvas) {
        let gluing = self.unfolding.gluing();
        if self.is_labelled {
            gluing.iter().for_each(|&pair| self.sheet.add_tab(pair));
        }
        let tabs: String = self.sheet.tabs.iter().map(|tab| outline(tab.corners)).collect();
        canvas.path(&tabs, &format!(r#"class="tab" fill="{TAB}""#));
        canvas.path(&outline(self.sheet.outline.iter().copied()), &format!(r#"class="net" fill="{FACE}""#));
        let along = match self.unfolding.cut {
            Cut::Star => "a shortest path to each curved vertex",
            Cut::Source if self.unfolding.is_source_curved() => "the cut locus, and a path from it to the source",
            Cut::Source => "the cut locus",
        };
        self.legend.push((Key::Cut, format!("cut: the outline is {along}")));
        self.draw_locus(canvas);
        self.draw_folds(canvas);
        self.draw_cuts(canvas);
        self.draw_marks(canvas);
        if self.is_labelled {
            self.mark_junctions(canvas);
            self.name_vertices(canvas);
            self.letter_sides(canvas, &gluing);
        }
    }

    fn line_width(&self) -> f64 {
        if self.is_labelled { 1.3 } else { 0.4 }
    }

    fn draw_locus(&mut self, canvas: &mut Canvas) {
        let place = if self.unfolding.cut == Cut::Star {
            let arcs: Vec<_> = self.sketch.arcs.iter().map(|arc| arc.in_net.map(|end| self.fit.spot(end))).collect();
            self.sheet.lines.extend(&arcs);
            let arcs: String = arcs.into_iter().map(line).collect();
            let width = 2.0 * self.line_width();
            canvas.path(&arcs, &format!(r#"class="locus" fill="none" stroke="{LOCUS}" stroke-width="{width}""#));
            "; do not cut it"
        } else {
            ", on the solid"
        };
        self.legend.push((Key::Locus, format!("the cut locus, where shortest paths from the source meet{place}")));
    }

    /// How the surface bends at an edge. It does not between faces in one plane.
    fn fold_at(&self, side: Corner) -> Option<Fold> {
        let (scene, topology) = (self.scene, self.scene.topology);
        if scene.is_flat {
            return (!scene.is_cut(side)).then_some(Fold::Unknown);
        }
        let [near, far] = [side, topology.twin(side)].map(|side| direction(scene.normal(topology.face(side))));
        let sine = dot(cross(near, far), direction(arrow(scene.at(side), scene.along(side, 1.0))));
        match sine.abs() < 1e-7 {
            true => (dot(near, far) < 0.0).then_some(Fold::Mountain),
            false => Some(if sine > 0.0 { Fold::Mountain } else { Fold::Valley }),
        }
    }

    fn draw_folds(&mut self, canvas: &mut Canvas) {
        for (fold, meaning) in [
            (Fold::Mountain, "fold away from you"),
            (Fold::Valley, "fold towards you"),
            (Fold::Unknown, "a side of a glued polygon; the solid may have other creases"),
        ] {
            let creases = self.sketch.creases.iter().filter(|crease| self.fold_at(crease.side) == Some(fold));
            let creases: Vec<_> = creases.map(|crease| crease.ends.map(|end| self.fit.spot(end))).collect();
            self.sheet.lines.extend(&creases);
            let data: String = creases.into_iter().map(line).collect();
            stroke_folds(canvas, &data, fold, !self.is_labelled);
            self.legend.extend((!data.is_empty()).then(|| (Key::Fold(fold), meaning.into())));
        }
    }

    /// The scissors go round the tabs, so the outline is no cut where it has one.
    fn draw_cuts(&mut self, canvas: &mut Canvas) {
        let border = |side: usize| match self.sheet.tabs.iter().find(|tab| tab.side == side) {
            Some(tab) => tab.corners[..3].to_vec(),
            None => vec![self.sheet.outline[side]],
        };
        let bases: String = self.sheet.tabs.iter().map(|tab| line(self.sheet.side(tab.side))).collect();
        canvas.stroke(&bases, FAINT, 0.6);
        stroke_cuts(canvas, &outline((0..self.sheet.outline.len()).flat_map(border)), self.line_width());
        if !self.sheet.tabs.is_empty() {
            self.legend.push((Key::Tab, "a tab: bend it to fit, and glue it under the side that it meets".into()));
        }
    }

    fn draw_marks(&mut self, canvas: &mut Canvas) {
        let corners = || self.unfolding.outline_nodes().zip(self.sheet.outline.iter().copied());
        let is_farthest = |node: usize| self.unfolding.is_farthest(node);
        let (sources, mut farthest): (Vec<Spot>, Vec<Spot>) = match self.unfolding.cut {
            Cut::Source => {
                let farthest = corners().filter(|(node, _)| node.is_some_and(is_farthest));
                (vec![self.fit.spot([0.0; 2])], farthest.map(|(_, spot)| spot).collect())
            }
            Cut::Star => {
                let ends = self
                    .unfolding
                    .arcs()
                    .zip(&self.sketch.arcs)
                    .flat_map(|(nodes, arc)| nodes.into_iter().zip(arc.in_net));
                let farthest = ends.filter(|&(node, _)| is_farthest(node)).map(|(_, end)| self.fit.spot(end));
                (corners().filter(|(node, _)| node.is_none()).map(|(_, spot)| spot).collect(), farthest.collect())
            }
        };
        farthest.dedup_by(|a, b| distance(*a, *b) < 0.1);
        for &spot in &farthest {
            mark_farthest(canvas, spot, FARTHEST);
        }
        let radius = if self.is_labelled || sources.len() == 1 { 3.5 } else { 0.4 };
        sources.iter().for_each(|&spot| canvas.dot(spot, radius, SOURCE, SOURCE));
        sources.into_iter().chain(farthest).for_each(|spot| self.sheet.reserve(spot, 4.0));
        let count = self.unfolding.farthest_nodes().len();
        let farthest = if count == 1 { "the farthest point".into() } else { format!("the {count} farthest points") };
        self.legend.extend([
            (Key::Source, "the source; on the solid, a mark is hollow if it is behind".into()),
            (Key::Farthest, format!("{farthest} from the source")),
        ]);
    }

    /// The outline hardly bends at some junctions, and a reader must still see that one side ends there.
    fn mark_junctions(&mut self, canvas: &mut Canvas) {
        let nodes = self.unfolding.nodes();
        let is_unmarked = |node: usize| nodes[node].vertex.is_none() && !self.unfolding.is_farthest(node);
        let corners = self.unfolding.outline_nodes().zip(&self.sheet.outline);
        let spots: Vec<Spot> =
            corners.filter(|(node, _)| node.is_some_and(is_unmarked)).map(|(_, &spot)| spot).collect();
        spots.iter().for_each(|&spot| canvas.dot(spot, 1.8, "white", INK));
        self.legend
            .extend((!spots.is_empty()).then(|| (Key::Junction, "a flat point where three or more cuts meet".into())));
    }

    fn name_vertices(&mut self, canvas: &mut Canvas) {
        let corners = self.unfolding.outline_nodes().zip(self.unfolding.outline_vertices()).enumerate();
        for (corner, (node, vertex)) in corners {
            let Some((node, vertex)) = node.zip(vertex) else { continue };
            if !self.unfolding.is_farthest(node) {
                canvas.dot(self.sheet.outline[corner], 1.6, INK, INK);
            }
            let name = self.unfolding.surface().label(vertex);
            let radius = 2.5 + 2.2 * name.chars().count().min(6) as f64;
            if let Some(spot) = self.sheet.room_at(corner, radius) {
                canvas.text(spot, 10.0, INK, &name);
                self.sheet.reserve(spot, radius);
            }
        }
        self.legend.push((Key::Vertex, "a vertex, by its name or its number in the input".into()));
    }

    fn letter_sides(&mut self, canvas: &mut Canvas, gluing: &[[usize; 2]]) {
        let mut count = 0;
        for pair in gluing {
            let label = letters(count);
            let radius = 2.4 + 2.2 * label.len() as f64;
            // The two sides may be close together, so the first takes its room before the second looks.
            let place =
                |&side: &usize| self.sheet.room_beside(side, radius).inspect(|&spot| self.sheet.reserve(spot, radius));
            if let Some(spots) = pair.iter().map(place).collect::<Option<Vec<Spot>>>() {
                spots.into_iter().for_each(|spot| canvas.plain_text(spot, "middle", 10.5, LETTER, &label));
                count += 1;
            }
        }
        let rest = if count < gluing.len() { "; short ones have none, and meet next in line" } else { "" };
        self.legend.push((Key::Letter, format!("sides with the same letter meet{rest}")));
    }

    /// The solid, with the cut locus on it.
    fn draw_inset(&self, canvas: &mut Canvas) {
        let solid = Solid { scene: self.scene, camera: Camera::new(self.scene), size: INSET };
        solid.draw_surface(canvas);
        let Split { hidden, seen } = solid.split(self.scene.cut_locus.iter().copied());
        if self.scene.is_coarse() {
            canvas.dashed(&hidden, CURVE, 0.9);
        }
        canvas.stroke(&seen, CURVE, if self.is_labelled { 1.6 } else { 0.4 });
        let fill = |point, colour| if solid.camera.sees(point) { colour } else { "white" };
        for &point in &self.scene.farthest {
            mark_farthest(canvas, solid.spot(point), fill(point, FARTHEST));
        }
        for corner in self.scene.topology.fan(self.scene.topology.first_corner(self.unfolding.source())) {
            canvas.dot(solid.spot(self.scene.at(corner)), 3.5, fill(self.scene.at(corner), SOURCE), SOURCE);
        }
    }

    fn draw_legend(&self, canvas: &mut Canvas) {
        for (row, (key, meaning)) in self.legend.iter().enumerate() {
            let middle @ [_, y] = [14.0, 16.0 * row as f64];
            let stroke = line([[0.0, y], [28.0, y]]);
            match *key {
                Key::Cut => canvas.stroke(&stroke, "black", 1.3),
                Key::Fold(fold) => stroke_folds(canvas, &stroke, fold, !self.is_labelled),
                Key::Locus if self.unfolding.cut == Cut::Star => canvas.stroke(&stroke, LOCUS, 2.6),
                Key::Locus => canvas.stroke(&stroke, CURVE, 1.3),
                Key::Junction => canvas.dot(middle, 1.8, "white", INK),
                Key::Tab => canvas.shape(
                    &line([[1.0, y + 4.0], [7.0, y - 4.0], [21.0, y - 4.0], [27.0, y + 4.0]]),
                    TAB,
                    "black",
                    1.0,
                ),
                Key::Letter => canvas.plain_text(middle, "middle", 10.5, LETTER, "a  a"),
                Key::Vertex => canvas.dot(middle, 1.6, INK, INK),
                Key::Source => canvas.dot(middle, 3.5, SOURCE, SOURCE),
                Key::Farthest => mark_farthest(canvas, middle, FARTHEST),
            }
            canvas.plain_text([38.0, y], "start", 11.5, INK, meaning);
        }
    }

    /// A bar of a round length, and what it measures on paper.
    fn draw_scale(&self, canvas: &mut Canvas) -> Result<(), Error> {
        const LONGEST_BAR: f64 = 200.0;
        // By logarithms, since the surface's own lengths may be beyond a double.
        let longest =
            (LONGEST_BAR / self.fit.scale).log10() + self.unfolding.unit().log2()? * std::f64::consts::LOG10_2;
        let exponent = longest.floor();
        let lead = 10f64.powf(longest - longest.floor());
        let digit = [5.0, 2.0].into_iter().find(|&digit| digit <= lead).unwrap_or(1.0);
        let bar = LONGEST_BAR * digit / lead;
        let amount = match exponent as i64 {
            ..-4 | 7.. => format!("{digit}e{exponent}"),
            small => format!("{:.*}", (-small).max(0) as usize, digit * 10f64.powf(exponent)),
        };
        canvas.stroke(&line([[0.0, -4.0], [0.0, 2.0], [bar, 2.0], [bar, -4.0]]), INK, 1.0);
        let caption = format!("length {amount}, which prints as {:.1} mm at full size", bar / DOTS_PER_MILLIMETRE);
        canvas.plain_text([bar + 10.0, 0.0], "start", 11.5, INK, &caption);
        Ok(())
    }
}
