//! Computes an unfolding's sketch, a sector at a time.
//!
//! Each bank of an arc makes a triangle with the source, which holds no curved vertex. A window of directions is carried
//! across the faces under that triangle until it reaches the bank. Nothing here is proved, and what is too small for
//! doubles is left out.

use std::collections::BTreeMap;

use super::locus::CellCorner;
use super::net::{Cut, Unfolding};
use super::sketch::{Crease, FacePoint, Sketch, SketchedArc, SketchedNode};
use crate::real::{Budget, Error};
use crate::search::metric::{Metric, Vector, times, wedge};
use crate::surface::topology::Corner;

/// Lengths below this, in units of the longest edge, count as zero.
const NEGLIGIBLE: f64 = 1e-9;
/// Likewise for angles at the source.
const NEGLIGIBLE_ANGLE: f64 = 1e-11;
/// A sector narrower than this is taken for a line, since its windows would be lost as negligible.
const SLIVER_ANGLE: f64 = 1e-6;
/// What laying out a face may move a point by.
const ROUNDING: f64 = 1e-13;

fn plus(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1]]
}

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

fn length(a: Vector) -> f64 {
    a[0].hypot(a[1])
}

fn unit(a: Vector) -> Vector {
    a.map(|part| part / length(a).max(1e-300))
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn angle_between(a: Vector, b: Vector) -> f64 {
    wedge(a, b).atan2(dot(a, b))
}

fn at_angle(angle: f64) -> Vector {
    [angle.cos(), angle.sin()]
}

/// The part of a segment between two parameters.
#[derive(Clone, Copy)]
struct Span {
    segment: [Vector; 2],
    range: [f64; 2],
}

impl Span {
    fn whole(segment: [Vector; 2]) -> Span {
        Span { segment, range: [0.0, 1.0] }
    }

    fn ends(&self) -> [Vector; 2] {
        let [from, to] = self.segment;
        self.range.map(|along| [0, 1].map(|axis| from[axis] + along * (to[axis] - from[axis])))
    }

    fn length(&self) -> f64 {
        (self.range[1] - self.range[0]) * length(minus(self.segment[1], self.segment[0]))
    }

    /// The part that is at least `margin` to the left of the line through `point` in the unit `direction`.
    fn left_of(self, point: Vector, direction: Vector, margin: f64) -> Option<Span> {
        let [from, to] = self.segment.map(|end| wedge(direction, minus(end, point)) - margin);
        let range = match (from >= 0.0, to >= 0.0) {
            (true, true) => self.range,
            (false, false) => return None,
            (true, false) => [self.range[0], self.range[1].min(from / (from - to))],
            (false, true) => [self.range[0].max(from / (from - to)), self.range[1]],
        };
        (range[0] < range[1]).then_some(Span { range, ..self })
    }

    /// The part that the source sees between two directions.
    fn within(self, [right, left]: [Vector; 2]) -> Option<Span> {
        self.left_of([0.0; 2], right, 0.0)?.left_of([0.0; 2], left.map(|part| -part), 0.0)
    }
}

/// A corner at the source.
struct FanCorner {
    corner: Corner,
    /// The angles of its two sides, from the first corner of the fan.
    angles: [f64; 2],
}

/// The directions between two, where they enter a face by a side, or leave the source from a corner.
struct Window {
    entry: Corner,
    /// Where that side starts in the source plane, and its direction.
    start: Vector,
    heading: Vector,
    /// Unit vectors along its right and left bounds.
    directions: [Vector; 2],
}

/// A side of a face in the source plane.
#[derive(Clone, Copy)]
struct LaidSide {
    side: Corner,
    ends: [Vector; 2],
    heading: Vector,
}

impl LaidSide {
    fn window_beyond(&self, metric: &Metric, directions: [Vector; 2]) -> Window {
        let entry = metric.sides[self.side as usize].twin;
        let heading = self.heading.map(|part| -part);
        Window { entry, start: self.ends[1], heading, directions }
    }
}

fn lay_face(metric: &Metric, window: &Window) -> Vec<LaidSide> {
    let mut side = window.entry;
    let mut start = window.start;
    let mut heading = window.heading;
    let mut face = Vec::new();
    while face.is_empty() || side != window.entry {
        let measures = &metric.sides[side as usize];
        let end = [0, 1].map(|axis| start[axis] + measures.length * heading[axis]);
        face.push(LaidSide { side, ends: [start, end], heading });
        side = measures.next;
        start = end;
        heading = times(heading, metric.sides[side as usize].turn);
    }
    face
}

/// A point by the ends of a face's longest side and the corner farthest from that side.
fn face_point(face: &[LaidSide], point: Vector) -> FacePoint {
    let greatest = |size: &dyn Fn(&LaidSide) -> f64| {
        (0..face.len()).max_by(|&a, &b| size(&face[a]).total_cmp(&size(&face[b]))).unwrap_or(0)
    };
    let base = greatest(&|side| length(minus(side.ends[1], side.ends[0])));
    let origin = face[base].ends[0];
    let apex = greatest(&|side| wedge(face[base].heading, minus(side.ends[0], origin)));
    let [u, v, w] = [face[base].ends[1], face[apex].ends[0], point].map(|end| minus(end, origin));
    let across = (wedge(u, w) / wedge(u, v).max(1e-300)).clamp(0.0, 1.0);
    let along = (dot(u, w) - across * dot(u, v)) / dot(u, u).max(1e-300);
    let corners = [base, (base + 1) % face.len(), apex].map(|index| face[index].side);
    FacePoint { corners, weights: [1.0 - along - across, along, across] }
}

/// The triangle between the source and one bank of an arc.
struct Sector {
    bank: [Vector; 2],
    /// The angles of its two sides, from the first corner of the fan.
    angles: [f64; 2],
    /// Whether the net ends at its bank, and at its side on the right.
    is_cut_at_bank: bool,
    is_cut_on_right: bool,
}

/// What lies under one sector.
#[derive(Default)]
struct Contents {
    /// The stretches of sides that lie in it.
    edges: Vec<(Corner, Span)>,
    /// Each piece of the bank, with how far along the bank it begins.
    bank: Vec<(f64, [FacePoint; 2])>,
}

impl Sector {
    fn contents(&self, metric: &Metric, fan: &[FanCorner]) -> Result<Contents, Error> {
        let window = |&FanCorner { corner: entry, angles: [from, to] }: &FanCorner| {
            let angles = [from.max(self.angles[0]), to.min(self.angles[1])];
            let window =
                || Window { entry, start: [0.0; 2], heading: at_angle(from), directions: angles.map(at_angle) };
            (angles[1] - angles[0] > NEGLIGIBLE_ANGLE).then(window)
        };

        let mut pending = fan.iter().filter_map(window).collect::<Vec<_>>();
        let mut contents = Contents::default();
        while let Some(window) = pending.pop() {
            Budget::check()?;
            let face = lay_face(metric, &window);
            let inside = |span: Span, side: &LaidSide| span.left_of(side.ends[0], side.heading, -NEGLIGIBLE);
            let piece =
                Span::whole(self.bank).within(window.directions).and_then(|span| face.iter().try_fold(span, inside));
            if let Some(piece) = piece.filter(|piece| piece.length() > 100.0 * NEGLIGIBLE) {
                contents.bank.push((piece.range[0], piece.ends().map(|end| face_point(&face, end))));
            }
            for side in &face {
                contents.edges.extend(self.crease(&window, side).map(|span| (side.side, span)));
                pending.extend(self.onward(metric, &window, side));
            }
        }
        contents.bank.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        Ok(contents)
    }

    /// The pieces of a bank that runs all but straight away from the source, as it does behind a nearly flat vertex.
    /// They are taken from the line down the middle of the sector.
    fn pieces_of_sliver(&self, metric: &Metric, fan: &[FanCorner]) -> Result<Vec<[FacePoint; 2]>, Error> {
        let angle = (self.angles[0] + self.angles[1]) / 2.0;
        let [first, last] = self.bank.map(length);
        let direction = at_angle(angle);
        let near = first.min(last);
        let far = first.max(last);
        let holder = fan.iter().rfind(|corner| corner.angles[0] <= angle).unwrap_or(&fan[0]);
        let heading = at_angle(holder.angles[0]);
        let mut window = Window { entry: holder.corner, start: [0.0; 2], heading, directions: [direction; 2] };

        let mut pieces = Vec::new();
        let mut entered = 0.0;
        while entered < far {
            Budget::check()?;
            let face = lay_face(metric, &window);
            let offsets = |side: &LaidSide| side.ends.map(|end| wedge(direction, end));
            let Some(exit) = face[1..].iter().find(|side| offsets(side)[1] > 0.0) else { break };
            let [right, left] = offsets(exit);
            let [start, end] = exit.ends.map(|end| dot(direction, end));
            let exited = start + (end - start) * (right / (right - left)).clamp(0.0, 1.0);
            let reaches = [near.max(entered), far.min(exited)];
            if reaches[1] - reaches[0] > 100.0 * NEGLIGIBLE {
                pieces.push(reaches.map(|reach| face_point(&face, direction.map(|part| part * reach))));
            }
            window = exit.window_beyond(metric, [direction; 2]);
            entered = exited;
        }
        if first > last {
            pieces.as_flattened_mut().reverse();
        }
        Ok(pieces)
    }

    /// The part of a span that is at least `margin` inside the bank.
    fn before_bank(&self, span: Span, margin: f64) -> Option<Span> {
        span.left_of(self.bank[0], unit(minus(self.bank[1], self.bank[0])), margin)
    }

    /// The part of a side through which the window leaves its face.
    fn exit(window: &Window, side: &LaidSide) -> Option<Span> {
        let faces_source = side.side != window.entry && wedge(side.ends[0], side.heading) > ROUNDING;
        Span::whole(side.ends).within(window.directions).filter(|_| faces_source)
    }

    /// The part of a side that a window shows as a crease. One that lies along a cut is part of the outline instead.
    fn crease(&self, window: &Window, side: &LaidSide) -> Option<Span> {
        let lies_along = |direction: Vector| {
            dot(side.heading, direction) > 0.0 && side.ends.iter().all(|&end| wedge(direction, end).abs() < NEGLIGIBLE)
        };
        let span = match lies_along(window.directions[0]) {
            true if self.is_cut_on_right && lies_along(at_angle(self.angles[0])) => None,
            true => Some(Span::whole(side.ends)),
            false => Sector::exit(window, side),
        };
        self.before_bank(span?, if self.is_cut_at_bank { NEGLIGIBLE } else { -NEGLIGIBLE })
    }

    /// The window that goes on through a side, unless the bank comes first.
    fn onward(&self, metric: &Metric, window: &Window, side: &LaidSide) -> Option<Window> {
        // A source that is all but on a side sees through it in every outward direction.
        let holds_source = side.side != window.entry
            && wedge(side.ends[0], side.heading).abs() <= ROUNDING
            && dot(side.ends[0], side.heading) < -NEGLIGIBLE
            && dot(side.ends[1], side.heading) > NEGLIGIBLE;
        let directions = match holds_source {
            true => Some(window.directions).filter(|&[a, b]| wedge(a, side.heading) + wedge(b, side.heading) > 0.0)?,
            false => {
                // A side that runs along the bank is not crossed, or that stretch of the bank would be found twice.
                self.before_bank(Span::whole(side.ends), NEGLIGIBLE)?;
                self.before_bank(Sector::exit(window, side)?, 0.0)?.ends().map(unit)
            }
        };
        let is_open = angle_between(directions[0], directions[1]) > NEGLIGIBLE_ANGLE;
        is_open.then(|| side.window_beyond(metric, directions))
    }
}

impl Unfolding {
    /// It is computed when it is first asked for.
    pub fn sketch(&self) -> Result<&Sketch, Error> {
        if let Some(sketch) = self.sketch.get() {
            return Ok(sketch);
        }
        let sketch = Sketch::of(self)?;
        Ok(self.sketch.get_or_init(|| sketch))
    }
}

impl Sketch {
    fn of(unfolding: &Unfolding) -> Result<Sketch, Error> {
        let locus = &unfolding.locus;
        let metric = &unfolding.locus.metric;
        let fan = fan_at_source(metric, &locus.wedges.rays.fan);
        let mut nodes = sketched_nodes(unfolding)?;
        let mut arcs = Vec::new();
        let mut edges = BTreeMap::<Corner, Vec<Span>>::new();
        // Ray 0 lies in the first corner, so its angle is at least 0 and under π.
        let mut angle = locus.estimate(locus.cells[0][0]).map(|[x, y]| y.abs().atan2(x))?;

        for [from, to] in locus.banks() {
            Budget::check()?;
            let bank = [locus.estimate(from)?, locus.estimate(to)?];
            let angles = [angle, angle + angle_between(bank[0], bank[1]).abs()];
            angle = angles[1];
            let is_cut_on_right = from.ray.is_some_and(|ray| unfolding.is_cut(ray));
            let sector = Sector { bank, angles, is_cut_at_bank: unfolding.cut == Cut::Source, is_cut_on_right };
            let contents = sector.contents(metric, &fan)?;

            let [origin, axis] = unfolding.estimated_placement(from.wedge)?;
            for (side, Span { segment, range }) in contents.edges {
                let [start, end] = segment.map(|point| plus(origin, times(axis, point)));
                let twin = metric.sides[side as usize].twin;
                edges.entry(side.min(twin)).or_default().push(match side < twin {
                    true => Span { segment: [start, end], range },
                    false => Span { segment: [end, start], range: [1.0 - range[1], 1.0 - range[0]] },
                });
            }

            if from.node < to.node {
                let on_faces = match angles[1] - angles[0] < SLIVER_ANGLE {
                    true => sector.pieces_of_sliver(metric, &fan)?,
                    false => contents.bank.into_iter().map(|(_, piece)| piece).collect(),
                };
                let first = on_faces.first().map(|&[start, _]| start);
                let last = on_faces.last().map(|&[_, end]| end);
                for (corner, point) in [(from, first), (to, last)] {
                    nodes[corner.node].on_face = nodes[corner.node].on_face.or(point);
                }
                let in_net = [unfolding.estimated_corner(from)?, unfolding.estimated_corner(to)?];
                arcs.push(SketchedArc { in_net, on_faces });
            }
        }

        let creases = edges.into_iter().flat_map(|(side, spans)| joined(spans).map(move |ends| Crease { side, ends }));
        Ok(Sketch { outline: unfolding.estimated_outline()?, creases: creases.collect(), nodes, arcs })
    }
}

fn fan_at_source(metric: &Metric, corners: &[Corner]) -> Vec<FanCorner> {
    let mut fan = Vec::new();
    let mut from = 0.0;
    for &corner in corners {
        let [x, y] = metric.sides[corner as usize].turn;
        let to = from + y.abs().atan2(-x);
        fan.push(FanCorner { corner, angles: [from, to] });
        from = to;
    }
    fan
}

/// The nodes, of which only the vertices have their places yet.
fn sketched_nodes(unfolding: &Unfolding) -> Result<Vec<SketchedNode>, Error> {
    let locus = &unfolding.locus;
    let node = |node: usize| {
        let corner @ CellCorner { ray, .. } = locus.corner_at(node);
        let at_tip = |ray: usize| FacePoint::at(locus.wedges.rays.all[ray].end());
        let distance = length(locus.estimate(corner)?);
        Ok(SketchedNode { distance, on_face: ray.map(at_tip) })
    };
    (0..locus.nodes.len()).map(node).collect()
}

/// Joins the spans of one edge that meet in the net.
fn joined(mut spans: Vec<Span>) -> impl Iterator<Item = [Vector; 2]> {
    const GAP: f64 = 100.0 * NEGLIGIBLE;
    spans.sort_by(|a, b| a.range[0].total_cmp(&b.range[0]));
    let mut joined: Vec<Span> = Vec::new();
    for span in spans {
        let continues = |before: &&mut Span| {
            (0..2).all(|end| length(minus(before.segment[end], span.segment[end])) < GAP)
                && Span { range: [before.range[1], span.range[0]], ..span }.length() < GAP
        };
        // Only an edge that runs along an arc lies in the net twice, so the latest few are enough to look at.
        match joined.iter_mut().rev().take(4).find(continues) {
            Some(before) => before.range[1] = before.range[1].max(span.range[1]),
            None => joined.push(span),
        }
    }
    joined.into_iter().filter(|span| span.length() > GAP).map(|span| span.ends())
}
