//! `--short`, `--near` and `--section`, and how plain `find` chooses its method.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use serde_json::Value;

use crate::random::{hull, lengths};
use crate::support::{Desk, fixture, items, number, qgc};

/// A surface of revolution as `s.off`. Each `(radius, height)` between the two poles gives a ring of `sides` vertices,
/// numbered from the bottom. `noise` moves each away from the axis by up to that much.
fn revolved(profile: &[(f64, f64)], sides: usize, noise: f64) -> Desk {
    let (mut rng, rings) = (Rng::with_seed(1), profile.len() - 2);
    let mut lines = Vec::new();
    for (&(radius, height), k) in profile[1..=rings].iter().flat_map(|ring| (0..sides).map(move |k| (ring, k))) {
        let (radius, (sine, cosine)) = (radius + noise * rng.f64(), (TAU * k as f64 / sides as f64).sin_cos());
        lines.push(format!("{:.9} {:.9} {height:.9}", radius * cosine, radius * sine));
    }
    lines.extend([0, rings + 1].map(|pole| format!("0 0 {:.9}", profile[pole].1)));
    let (points, at) = (lines.len(), |ring: usize, k: usize| ring * sides + k % sides);
    for k in 0..sides {
        lines.push(format!("3 {} {} {}", points - 2, at(0, k + 1), at(0, k)));
        lines.push(format!("3 {} {} {}", points - 1, at(rings - 1, k), at(rings - 1, k + 1)));
        for ring in 1..rings {
            lines.push(format!("3 {} {} {}", at(ring - 1, k), at(ring - 1, k + 1), at(ring, k + 1)));
            lines.push(format!("3 {} {} {}", at(ring - 1, k), at(ring, k + 1), at(ring, k)));
        }
    }
    Desk::with("s.off", format!("OFF\n{points} {} 0\n{}\n", lines.len() - points, lines.join("\n")))
}

/// Three beads on a string, with necks of radius 0.3 at height -2 and of radius 0.4 at height 2.
fn beads() -> Desk {
    let radii = [0.0, 1.0, 1.3, 1.0, 0.3, 1.0, 1.3, 1.0, 0.4, 1.0, 1.3, 1.0, 0.0];
    revolved(&radii.into_iter().zip((-6..).map(f64::from)).collect::<Vec<_>>(), 12, 0.0)
}

fn ellipsoid(rings: usize, height: f64, noise: f64) -> Desk {
    let latitude = |ring: usize| (PI * ring as f64 / rings as f64).sin_cos();
    revolved(
        &(0..=rings).map(latitude).map(|(sine, cosine)| (sine, -height * cosine)).collect::<Vec<_>>(),
        2 * rings,
        noise,
    )
}

fn ring_length(radius: f64) -> f64 {
    24.0 * radius * (PI / 12.0).sin()
}

/// The result of a command, once `verify` has passed it.
fn found(desk: &Desk, arguments: &str) -> Value {
    let result = desk.run(&format!("find {arguments} --json")).json();
    desk.pipe("verify -", &result.to_string()).succeeds();
    result
}

fn heights(curve: &Value) -> impl Iterator<Item = f64> {
    items(&curve["points"]).iter().map(|point| number(&point[2]))
}

#[test]
fn loops_tighten_to_the_neck_that_they_go_round() {
    let desk = beads();
    for (flags, radius) in
        [("--short", 0.3), ("--near 84,87,90,93", 0.4), ("--section z=1.9", 0.4), ("--section 0.1,0,-1,2", 0.3)]
    {
        let result = found(&desk, &format!("s.off {flags}"));
        assert!((lengths(&result)[0] - ring_length(radius)).abs() < 1e-7, "{flags}: {:?}", lengths(&result));
        assert_eq!(result["curves"][0]["method"], "tightened");
    }
}

#[test]
fn several_short_curves_lie_on_different_parts() {
    let result = found(&beads(), "s.off --short --count 4");
    let mut middles: Vec<f64> = items(&result["curves"]).iter().map(|curve| heights(curve).next().unwrap()).collect();
    assert_eq!((middles.len(), &middles[..2]), (4, &[-2.0, 2.0][..]));
    middles.sort_by(f64::total_cmp);
    assert!(middles.windows(2).all(|pair| pair[1] - pair[0] > 0.9), "{middles:?}");
}

#[test]
fn the_search_makes_up_a_count_that_tightening_cannot() {
    let result = found(&Desk::new(), "tetrahedron --short --count 30");
    let mut routes: Vec<String> = items(&result["curves"]).iter().map(|curve| curve["legs"].to_string()).collect();
    routes.sort();
    routes.dedup();
    assert!(routes.len() == 30 && lengths(&result).is_sorted());
}

#[test]
fn a_convex_surface_has_a_curve_near_each_way_round_it() {
    let desk = ellipsoid(24, 1.5, 1e-4);
    let [waist, tilted, upright] =
        ["z=0.2", "0.2,0.1,1,0", "1,0.3,0,0"].map(|plane| found(&desk, &format!("s.off --section {plane}")));
    for result in [waist, tilted] {
        assert!(heights(&result["curves"][0]).all(|z| z.abs() < 0.4) && (lengths(&result)[0] / TAU - 1.0).abs() < 0.02);
    }
    // This one is unstable in more than one way, and 7.93 is the way round the ellipse.
    assert!((lengths(&upright)[0] / 7.93 - 1.0).abs() < 0.02, "{:?}", lengths(&upright));
}

#[test]
fn a_loop_that_collapses_is_no_answer() {
    let desk = ellipsoid(24, 1.0, 0.0);
    for flags in ["--section z=0.9", "--near 0,16,32", "--near 500,501"] {
        let run = desk.run(&format!("find s.off {flags} --json"));
        run.fails(3, "no closed quasigeodesic was found near");
        assert_eq!(run.out, "");
    }
}

#[test]
fn a_section_gives_a_curve_for_each_loop() {
    let square = [(3.0, 0.0), (2.0, 1.0), (1.0, 0.0), (2.0, -1.0)];
    let turns = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
    let points = turns.iter().flat_map(|(c, s)| square.map(|(r, z)| format!("v {} {} {z}\n", r * c, r * s)));
    let at = |i: usize, j: usize| i % 4 * 4 + j % 4 + 1;
    let faces = (0..16)
        .map(|n| (n / 4, n % 4))
        .map(|(i, j)| format!("f {} {} {} {}\n", at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)));
    let desk = Desk::with("ring.obj", points.chain(faces).collect::<String>());
    assert_eq!(lengths(&found(&desk, "ring.obj --section 1,1,0,0")).len(), 2);
    assert!(lengths(&found(&desk, "ring.obj --section z=0")).iter().any(|length| (length - 32f64.sqrt()).abs() < 1e-9));
}

#[test]
fn what_doubles_take_for_a_tie_is_mended_exactly() {
    for change in ["10^-30", "-10^-30", "0"] {
        let top = format!("[(x, y, 1) * (1 + {change} * (1 + x + 2 * y)) for x in 0..2 for y in 0..2]");
        let desk = Desk::with("p.qg", format!("hull([(x, y, 0) for x in 0..2 for y in 0..2] + {top})"));
        let result = found(&desk, "p.qg --section z=0.5");
        assert!((lengths(&result)[0] - 4.0).abs() < 1e-9, "{change}");
    }
}

#[test]
fn size_and_place_do_not_matter() {
    for (scale, shift) in [("10^400", "0"), ("10^-400", "0"), ("1", "10^30")] {
        let desk =
            Desk::with("p.qg", format!("hull([point * {scale} + ({shift}, 0, 0) for point in icosahedron().points])"));
        assert_eq!(found(&desk, "p.qg --short")["curves"][0]["method"], "tightened", "{scale}, {shift}");
    }
}

#[test]
fn each_short_curve_is_one_that_the_search_lists() {
    for seed in 0..15 {
        let desk = hull(&mut Rng::with_seed(seed), 10 + 2 * seed as usize, 1000);
        let short = desk.run("find p.qg --short --count 2 --json").json();
        let listed = desk.run(&format!("find p.qg --all --max-length {} --json", lengths(&short)[1].ceil())).json();
        for curve in items(&short["curves"]) {
            assert!(items(&listed["curves"]).iter().any(|other| other["legs"] == curve["legs"]), "seed {seed}");
        }
        assert!(lengths(&short)[0] < 1.1 * lengths(&listed)[0], "seed {seed}");
    }
}

#[test]
fn plain_find_gives_up_on_a_long_walk_and_says_so() {
    let desk = ellipsoid(40, 1.2, 3e-3);
    let [one, two] = [1, 2].map(|threads| desk.run(&format!("find s.off --threads {threads}")).succeeds());
    assert!(one == two && one.contains("the walk had not closed") && one.contains("simple   yes"), "{one}");
    assert_eq!(found(&desk, "s.off")["curves"], found(&desk, "s.off --short")["curves"]);
    for flags in ["--walk", "--parts 2"] {
        let walked = desk.run(&format!("find s.off {flags} --json"));
        assert!(walked.err.contains("`--short` looks for"), "{}", walked.err);
        assert_eq!(walked.json()["curves"][0]["method"], "walk");
    }
    assert!(!qgc("find cube").succeeds().contains("note"));
}

#[test]
fn the_walk_does_not_wait_for_two_tips_to_be_proved_equal() {
    let desk = Desk::with("drum.off", fixture("ties/drum_with_equal_tips.off"));
    for flags in ["--walk", "--start 3"] {
        assert_eq!(found(&desk, &format!("drum.off {flags} --timeout 60"))["curves"][0]["method"], "walk");
    }
}

#[test]
fn mistakes_are_named() {
    qgc("find cube --near 0,1,9").fails(1, "no vertex `9`");
    qgc("find cube --near 3").fails(2, "at least two vertices");
    qgc("find cube --section z=7").fails(1, "does not cut");
    qgc("find cube --section 0,0,0,1").fails(1, "normal is zero");
    qgc("find cube --section w=1").fails(2, "z=0.5");
    qgc("find to_lengths(cube()) --section z=0").fails(1, "no coordinates in space");
    qgc("find cube --count 2").fails(2, "--short");
    qgc("find cube --near 0,1,3 --count 2").fails(2, "--count");
    qgc("find cube --short --walk").fails(2, "--walk");
    qgc("find cube --short --shortest").fails(2, "--shortest");
}
