//! Seeded properties of random surfaces.

use std::f64::consts::TAU;

use fastrand::Rng;
use serde_json::Value;

use crate::naive::Solid;
use crate::support::{Desk, items, number};

pub fn hull(rng: &mut Rng, count: usize, size: i32) -> Desk {
    let mut points = vec![(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)];
    points.extend((0..count).map(|_| (rng.i32(-size..=size), rng.i32(-size..=size), rng.i32(-size..=size))));
    Desk::with("p.qg", format!("hull({points:?})"))
}

pub fn lengths(found: &Value) -> Vec<f64> {
    items(&found["curves"]).iter().map(|curve| number(&curve["length"])).collect()
}

/// A curve that was found another way must survive saving, and cannot beat the search's.
fn check_against_search(desk: &Desk, flags: &str) -> Value {
    let walked = desk.run(&format!("find p.qg --json {flags}")).json();
    desk.pipe("verify -", &walked.to_string()).succeeds();
    assert!(
        lengths(&desk.run("find p.qg --json --shortest").json())[0] <= lengths(&walked)[0],
        "{}",
        desk.read("p.qg")
    );
    walked
}

/// A bipyramid or a torus of triangles, with its vertices moved far enough to make saddles.
pub fn crumpled(rng: &mut Rng, is_torus: bool) -> Desk {
    let circle = |k: usize, count: usize| (TAU * k as f64 / count as f64).sin_cos();
    let (mut points, mut faces) = (Vec::new(), Vec::new());
    if is_torus {
        for (i, j) in (0..12).map(|n| (n / 3, n % 3)) {
            let ((y, x), (z, out), at) = (circle(i, 4), circle(j, 3), |i: usize, j: usize| i % 4 * 3 + j % 3);
            points.push([x * (2.0 + out), y * (2.0 + out), z]);
            faces.extend([[at(i, j), at(i + 1, j), at(i + 1, j + 1)], [at(i, j), at(i + 1, j + 1), at(i, j + 1)]]);
        }
    } else {
        for k in 0..6 {
            let ((y, x), radius) = (circle(k, 6), [2.0, 0.6][k % 2]);
            points.push([radius * x, radius * y, 0.0]);
            faces.extend([[k, (k + 1) % 6, 6], [(k + 1) % 6, k, 7]]);
        }
        points.extend([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]]);
    }
    let points: Vec<(i32, i32, i32)> =
        points.iter().map(|point| point.map(|x| (1000.0 * x) as i32 + rng.i32(-300..300)).into()).collect();
    Desk::with("p.qg", format!("mesh({points:?}, {faces:?})"))
}

/// So many regular polygons with unit sides.
pub fn gluing(rng: &mut Rng, corners: usize, count: usize) -> Desk {
    // A chain keeps the polygons connected. The other sides are paired at random, whatever genus that gives.
    let mut pairs: Vec<_> = (1..count).map(|face| ((face - 1, 1), (face, 0))).collect();
    let mut free: Vec<_> = (0..count).flat_map(|face| (0..corners).map(move |side| (face, side))).collect();
    free.retain(|side| pairs.iter().all(|(a, b)| a != side && b != side));
    rng.shuffle(&mut free);
    pairs.extend(free.chunks(2).map(|pair| (pair[0], pair[1])));
    Desk::with("p.qg", format!("glue([regular_polygon({corners}) for k in 0..{count}], {pairs:?})"))
}

/// Compares the curves up to a multiple of the shortest. Gives how many there are, and how many are weakly simple.
fn check_against_naive(desk: &Desk, multiple: f64) -> [usize; 2] {
    let shortest = desk.run("find p.qg --shortest --json").json();
    let solid = Solid::of(&shortest["surface"]);
    let reach = (multiple * lengths(&shortest)[0]).ceil();
    let curves = solid.curves(reach);
    assert!((curves[0].length - lengths(&shortest)[0]).abs() < 1e-6);
    ["", "--weakly-simple"].map(|kind| {
        let expected: Vec<f64> =
            curves.iter().filter(|curve| kind.is_empty() || curve.is_weakly_simple).map(|curve| curve.length).collect();
        let found = lengths(&desk.run(&format!("find p.qg --all --max-length {reach} {kind} --json")).json());
        let agrees = found.len() == expected.len() && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-6);
        assert!(agrees, "{} {kind}: {found:?} against {expected:?}", desk.read("p.qg"));
        found.len()
    })
}

#[test]
fn the_search_agrees_with_a_naive_one_on_convex_surfaces() {
    let counts =
        (0..25).map(|seed| check_against_naive(&hull(&mut Rng::with_seed(seed), 4 + seed as usize % 7, 1000), 1.9));
    assert!(counts.filter(|[all, weakly_simple]| weakly_simple < all).count() > 5);
}

#[test]
fn the_search_agrees_with_a_naive_one_where_there_are_saddles() {
    let counts = (0..16).map(|seed| check_against_naive(&crumpled(&mut Rng::with_seed(seed), seed % 2 == 1), 2.9));
    assert!(counts.filter(|[all, weakly_simple]| weakly_simple < all).count() > 5);
}

/// Nearly every way round such a solid nearly ties with the shortest, so the bounds that end long runs early are tight.
#[test]
fn the_search_agrees_with_a_naive_one_on_round_solids() {
    for seed in 0..6 {
        let mut rng = Rng::with_seed(seed);
        let point = |_| {
            let (z, (sine, cosine)) = (2.0 * rng.f64() - 1.0, (TAU * rng.f64()).sin_cos());
            let radius = (1.0 - z * z).sqrt();
            [radius * cosine, radius * sine, z].map(|x| (1e4 * x) as i32).into()
        };
        let points: Vec<(i32, i32, i32)> = (0..24).map(point).collect();
        let desk = Desk::with("p.qg", format!("hull({points:?})"));
        assert!(check_against_naive(&desk, 1.1)[0] > 1);
    }
}

#[test]
fn hulls_full_of_ties_have_curves() {
    for seed in 0..30 {
        let desk = hull(&mut Rng::with_seed(seed), seed as usize, 2);
        check_against_search(&desk, "--walk");
        assert_eq!(check_against_search(&desk, "--short")["curves"][0]["method"], "tightened", "seed {seed}");
    }
}

#[test]
fn more_parts_keep_every_angle_strictly_inside() {
    for seed in 0..12 {
        let parts = 3 + seed % 4;
        let walked = check_against_search(&hull(&mut Rng::with_seed(seed), 12, 9), &format!("--parts {parts}"));
        for leg in items(&walked["curves"][0]["legs"]) {
            let [left, right] = [0, 1].map(|side| number(&leg["angles"][side]));
            let curvature = 360.0 - left - right;
            assert!(left.max(right) <= 180.0 - curvature * (0.5 - 1.0 / parts as f64) + 1e-6, "seed {seed}: {leg}");
        }
    }
}

#[test]
fn any_gluing_of_unit_polygons_has_curves() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (corners, count) = ([3, 4, 6][seed as usize % 3], 2 * rng.usize(1..4));
        let desk = gluing(&mut rng, corners, count);
        check_against_search(&desk, "--walk");
        check_against_search(&desk, "--short");
    }
}
