//! Where to look from: with the body upright, and its curves in view.

use std::f64::consts::TAU;

use super::markup::extent;
use super::scene::{MAX_OVERLAID_CURVES, Scene, Waypoint};
use super::vector::{Vector, arrow, between, cross, direction, dot, norm, total};
use crate::surface::topology::Corner;

/// Right, up, and towards the viewer.
pub(super) type Axes = [Vector; 3];

/// A body is judged by so many points, so that trying a view takes the same time on any mesh.
const CLOUD_POINTS: usize = 12_000;
/// The side of the square of cells that those points are projected into.
const CELLS: usize = 48;

#[derive(Clone, Copy, PartialEq)]
enum Up {
    Y,
    Z,
}

pub(super) fn choose(scene: &Scene) -> Axes {
    if scene.is_flat {
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    } else if let Some(&point) = scene.farthest.first() {
        view_facing(point)
    } else if scene.is_coarse() && !scene.suits_overlay() {
        view_of_polyhedron(scene)
    } else {
        view_of_body(scene)
    }
}

/// Views from `count` sides, `above` radians over the horizon. None looks along an axis, which would line edges up.
fn views(up: Up, above: f64, count: u32) -> impl Iterator<Item = Axes> {
    (0..count).map(move |index| {
        let around = 0.47 + f64::from(index) * TAU / f64::from(count);
        let right = [around.cos(), 0.0, -around.sin()];
        let towards = [around.sin() * above.cos(), above.sin(), around.cos() * above.cos()];
        [right, cross(towards, right), towards].map(|[x, y, z]| if up == Up::Y { [x, y, z] } else { [x, -z, y] })
    })
}

/// A later view must be clearly better to win, since the first looks at what is usually the front.
fn best(views: impl Iterator<Item = Axes>, score: impl Fn(&Axes) -> f64) -> Axes {
    let scored = views.map(|axes| (score(&axes), axes));
    let better = |best @ (best_score, _): (f64, Axes), other @ (score, _): (f64, Axes)| {
        if score > 1.05 * best_score { other } else { best }
    };
    let (_, axes) = scored.reduce(better).unwrap_or_default();
    axes
}

/// Looks at a point of a convex solid from a little to one side, so that the lines which meet there stay apart.
fn view_facing(point: Vector) -> Axes {
    let all = [0.36, -0.36, 0.8, -0.8].into_iter().flat_map(|above| views(Up::Y, above, 16));
    best(all, |&[_, _, towards]| 1.0 - (dot(direction(point), towards) - 0.9).abs())
}

/// 1 if the faces' normals point out of the body, and -1 if into it.
pub(super) fn outward(scene: &Scene) -> f64 {
    let cone = |face| dot(scene.normal(face), scene.face(face).next().unwrap_or_default());
    (0..scene.topology.face_count()).map(cone).sum::<f64>().signum()
}

/// The direction from which a loop looks most open, or zero if it encloses nothing from any side.
fn loop_axis(segments: impl IntoIterator<Item = [Vector; 2]>) -> Vector {
    let spanned = total(segments.into_iter().map(|[from, to]| cross(from, to)));
    spanned.map(|x| x / norm(spanned).max(1e-9))
}

/// The corners at the vertex that distances are measured from, if there is one.
fn source_corners(scene: &Scene) -> impl Iterator<Item = Corner> {
    let topology = scene.topology;
    scene.findings.distances.iter().flat_map(|distances| topology.fan(topology.first_corner(distances.from)))
}

/// Shows much of a solid of few faces, and of its curve if it has just one, with no face edge on.
fn view_of_polyhedron(scene: &Scene) -> Axes {
    let normals: Vec<Vector> = (0..scene.topology.face_count()).map(|face| scene.normal(face)).collect();
    let outward = outward(scene);
    let curve = scene.polylines.first().copied().filter(|_| scene.polylines.len() == 1);
    let stations =
        curve.iter().flat_map(|curve| curve.stations()).chain(source_corners(scene).map(|corner| (corner, 0.0)));
    let crossed: Vec<Vector> = match scene.folded {
        Some(_) => curve.iter().flat_map(|&curve| scene.waypoints(curve, 64)).map(|point| point.normal).collect(),
        None => stations.map(|(side, _)| normals[scene.topology.face(side) as usize]).collect(),
    };
    let axis = loop_axis(curve.iter().flat_map(|&curve| scene.segments(curve)));

    best(views(Up::Y, 0.36, 16), |&[_, _, towards]| {
        let facing = |normal: Vector| outward * dot(direction(normal), towards);
        let area: f64 = normals.iter().map(|&normal| dot(normal, towards).abs()).sum();
        let edge_on =
            normals.iter().filter(|&&normal| facing(normal).abs() < 0.12).count() as f64 / normals.len() as f64;
        let shown =
            crossed.iter().map(|&normal| facing(normal).clamp(0.0, 0.4)).sum::<f64>() / crossed.len().max(1) as f64;
        let openness = dot(axis, towards).abs().min(0.5);
        area * (1.0 + shown + openness) * (1.0 - edge_on)
    })
}

/// A curve, as far as choosing a view needs it.
struct Loop {
    waypoints: Vec<Waypoint>,
    axis: Vector,
}

/// Shows much of a body whose parts may hide each other, and some of every curve, with the curves apart.
fn view_of_body(scene: &Scene) -> Axes {
    let cloud = cloud(scene);
    let outward = outward(scene);
    let as_loop = |curve| Loop { waypoints: scene.waypoints(curve, 64), axis: loop_axis(scene.segments(curve)) };
    let mut loops: Vec<Loop> = scene.polylines.iter().copied().take(MAX_OVERLAID_CURVES).map(as_loop).collect();
    // The source of distances is kept in view like a tiny loop round it.
    let at_corner = |corner| Waypoint { point: scene.at(corner), normal: scene.normal(scene.topology.face(corner)) };
    let waypoints: Vec<Waypoint> = source_corners(scene).map(at_corner).collect();
    loops.extend((!waypoints.is_empty()).then_some(Loop { waypoints, axis: [0.0; 3] }));

    let up = guess_up(scene, &cloud);
    best(views(up, 0.3, 24).chain(views(up, 0.55, 24)), |axes| {
        let towards = axes[2];
        let mut depths = vec![f64::NEG_INFINITY; CELLS * CELLS];
        for &point in &cloud {
            let depth = &mut depths[cell(axes, point)];
            *depth = depth.max(dot(point, towards));
        }
        let is_seen = |waypoint: &&Waypoint| {
            outward * dot(waypoint.normal, towards) > 0.0
                && dot(waypoint.point, towards) > depths[cell(axes, waypoint.point)] - 0.12
        };
        let clarity = |curve: &Loop| {
            let seen = curve.waypoints.iter().filter(is_seen).count() as f64 / curve.waypoints.len() as f64;
            let openness = dot(curve.axis, towards).abs().min(0.4);
            (0.1 + seen.min(0.55)) * (0.6 + openness)
        };
        // A geometric mean, so that one curve out of sight spoils a view.
        let mean_clarity = loops.iter().map(clarity).product::<f64>().powf(1.0 / loops.len().max(1) as f64);
        let area = depths.iter().filter(|depth| depth.is_finite()).count() as f64;
        area * mean_clarity * share_apart(&loops, axes)
    })
}

/// The cell in which a point of the unit ball appears.
fn cell(axes: &Axes, point: Vector) -> usize {
    let [column, row] =
        [0, 1].map(|axis| (((dot(point, axes[axis]) + 1.0) / 2.0 * CELLS as f64) as usize).min(CELLS - 1));
    row * CELLS + column
}

/// The share of the loops' waypoints that are not drawn over an earlier loop.
fn share_apart(loops: &[Loop], axes: &Axes) -> f64 {
    let mut owners = vec![None; CELLS * CELLS];
    let (mut apart, mut all) = (1.0, 1.0);
    for (index, curve) in loops.iter().enumerate() {
        for waypoint in &curve.waypoints {
            apart += f64::from(*owners[cell(axes, waypoint.point)].get_or_insert(index) == index);
            all += 1.0;
        }
    }
    apart / all
}

/// Points spread evenly over the surface.
fn cloud(scene: &Scene) -> Vec<Vector> {
    let triangles = || {
        (0..scene.topology.face_count()).flat_map(|face| {
            let corners = scene.topology.faces.corners(face);
            (corners.start + 2..corners.end).map(move |third| [corners.start, third - 1, third].map(|at| scene.at(at)))
        })
    };
    let area = |[a, b, c]: [Vector; 3]| norm(cross(arrow(a, b), arrow(a, c)));
    let area_per_point = triangles().map(area).sum::<f64>().max(1e-300) / CLOUD_POINTS as f64;
    let mut points = Vec::new();
    let mut area_so_far = 0.0;
    for triangle @ [a, b, c] in triangles() {
        area_so_far += area(triangle);
        for index in points.len()..(area_so_far / area_per_point) as usize {
            // Multiples of these two irrationals fill the unit square evenly.
            let [across, out] = [0.754_877_666, 0.569_840_291].map(|step| (index as f64 * step).fract());
            points.push(between(a, between(b, c, across), out.sqrt()));
        }
    }
    points
}

/// Models are made with either y or z up. This takes y, unless the body clearly stands better on z: on feet that are
/// further apart, or on a larger flat base.
fn guess_up(scene: &Scene, cloud: &[Vector]) -> Up {
    let [on_y, on_z] = [1, 2].map(|axis| stance(scene, cloud, axis));
    if on_z.footprint > 2.0 * on_y.footprint || on_z.base > (2.0 * on_y.base).max(0.002) { Up::Z } else { Up::Y }
}

/// How a body meets the floor.
struct Stance {
    /// The area of the rectangle round its lowest points.
    footprint: f64,
    /// The share of its surface that lies level there.
    base: f64,
}

fn stance(scene: &Scene, cloud: &[Vector], up_axis: usize) -> Stance {
    let heights = || cloud.iter().map(|point| point[up_axis]);
    let (floor, top) = (heights().fold(1.0, f64::min), heights().fold(-1.0, f64::max));
    let is_low = |point: Vector| point[up_axis] <= floor + 0.02 * (top - floor);
    let feet = cloud.iter().filter(|&&point| is_low(point));
    let [low, high] = extent(feet.map(|point| [point[(up_axis + 1) % 3], point[(up_axis + 2) % 3]]));
    let (mut level_area, mut whole_area) = (0.0, 0.0);
    for face in 0..scene.topology.face_count() {
        let normal = scene.normal(face);
        whole_area += norm(normal);
        if direction(normal)[up_axis].abs() > 0.999 && scene.face(face).all(is_low) {
            level_area += norm(normal);
        }
    }
    Stance { footprint: (high[0] - low[0]) * (high[1] - low[1]), base: level_area / whole_area }
}
