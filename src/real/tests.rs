//! Seeded properties of the five operations.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::time::Duration;

use fastrand::Rng;
use num_bigint::BigInt;

use super::*;

fn int(n: i64) -> Real {
    Real::from(n)
}

fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    (0..count).map(Rng::with_seed)
}

fn positive(rng: &mut Rng, depth: u32) -> Real {
    if depth == 0 {
        return int(rng.i64(1..30));
    }
    let a = positive(rng, depth - 1);
    match rng.u8(..8) {
        0 | 1 => a + positive(rng, depth - 1),
        2 => a * positive(rng, depth - 1),
        3 => a / positive(rng, depth - 1),
        4 | 5 => a.sqrt(),
        6 => a.root(rng.u32(3..6)),
        _ => a,
    }
}

/// A value that is zero by one of the laws of arithmetic.
fn identity(rng: &mut Rng) -> Real {
    let [a, b, c] = [3, 2, 2].map(|depth| positive(rng, depth));
    let degree = rng.u32(2..6);
    match rng.u8(..8) {
        0 => (&a + &b) * &c - (&c * &b + &a * &c),
        1 => (&a * &b).root(degree) - a.root(degree) * b.root(degree),
        2 => (&a + &b + 2 * (&a * &b).sqrt()).sqrt() - a.sqrt() - b.sqrt(),
        3 => (&b + &c).pow(degree.into()).root(degree) - &c - &b,
        4 => 1 / &a + 1 / &b - (&a + &b) / (&a * &b),
        5 => (a.sqrt() - b.sqrt()) * (a.sqrt() + b.sqrt()) - (&a - &b),
        6 => b.sqrt().root(degree) - b.root(2 * degree),
        _ => (&b - &c).pow(3).cbrt() + &c - &b,
    }
}

fn power_of_ten(exponent: i64) -> Real {
    int(10).pow(exponent)
}

#[test]
fn identities_are_zero_and_the_least_push_shows() {
    for mut rng in seeds(600) {
        let (zero, push, seed) = (identity(&mut rng), power_of_ten(-rng.i64(1..400)), rng.get_seed());
        let signs = Budget::default()
            .timeout(Duration::from_secs(60))
            .run(|| [&zero + &push, &zero - &push, zero].map(|x| x.sign()));
        assert_eq!(signs, [Greater, Less, Equal].map(Ok), "{seed}");
    }
}

#[test]
fn a_root_of_two_surds_is_found_however_many_primes_they_have() {
    let [a, b] = [2 * 3 * 5 * 7, 11 * 13 * 17].map(int);
    let nested = (&a + &b + 2 * (&a * &b).sqrt()).sqrt();
    assert_eq!(algebra::short_form(&nested), Ok(Some("sqrt(210) + sqrt(2431)".into())));
}

#[test]
fn approximations_enclose_and_are_close() {
    for mut rng in seeds(200) {
        let (x, bits) = (positive(&mut rng, 4) - positive(&mut rng, 3), rng.i64(1..300));
        let (low, high) = x.approx(bits as u64).unwrap();
        assert!(low.compare(&x).unwrap().is_le() && x.compare(&high).unwrap().is_le());
        assert!((&high - &low).compare(&int(2).pow(-bits)).unwrap().is_le() && (low + high).cost().roots == 0);
    }
}

#[test]
fn digits_of_roots_match_integer_roots() {
    for mut rng in seeds(100) {
        let (n, degree, places) = (rng.i64(2..1000), rng.u32(2..9), rng.u32(1..200));
        let tenfold = (BigInt::from(n) * BigInt::from(10).pow((places + 1) * degree)).nth_root(degree);
        assert_eq!(int(n).root(degree).digits(places).unwrap().replace('.', ""), ((tenfold + 5u8) / 10u8).to_string());
    }
}

#[test]
fn floors_see_hidden_integers_through_cancellation() {
    for mut rng in seeds(150) {
        let (n, huge) = (rng.i64(-99..99), positive(&mut rng, 2) * power_of_ten(60));
        let hidden = (identity(&mut rng) + n + &huge) - &huge;
        let ends = |x: Real| [x.floor(), x.ceil()].map(|end| i64::try_from(end.unwrap()).unwrap());
        assert_eq!(
            [&hidden - power_of_ten(-70), &hidden + power_of_ten(-70), hidden].map(ends),
            [[n - 1, n], [n, n + 1], [n, n]]
        );
        let floor = Real::from(huge.floor().unwrap());
        assert!(floor.compare(&huge).unwrap().is_le() && huge.compare(&(floor + 1)).unwrap().is_lt());
    }
}

#[test]
fn no_value_lies_below_its_separation_bound() {
    for mut rng in seeds(400) {
        let x = positive(&mut rng, 3);
        let scale = int(rng.i64(1..1 << 40));
        for near in [&x - positive(&mut rng, 2), &x * &scale - Real::from((&x * &scale).floor().unwrap())] {
            let bits = separation::separation_bits(&near);
            assert!(near.sign() == Ok(Equal) || near.abs().unwrap().log2().unwrap() >= -bits - 1e-9);
        }
    }
    // The convergents of sqrt(2) come as near as anything can, so the bound has little slack there.
    let (mut p, mut q) = (1, 1);
    for _ in 0..40 {
        (p, q) = (p + 2 * q, p + q);
        let near = p - q * int(2).sqrt();
        assert!((0.0..5.0).contains(&(separation::separation_bits(&near) + near.abs().unwrap().log2().unwrap())));
    }
}

/// Each value is kept as a fraction too, and compared with its enclosure in integers.
#[test]
fn enclosures_hold_near_overflow_and_underflow() {
    let fraction = |x: f64| -> (BigInt, BigInt) {
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(x);
        ((BigInt::from(mantissa) * sign) << (exponent + 1075), BigInt::from(1) << 1075)
    };
    let order =
        |(p, q): &(BigInt, BigInt), (r, s): (BigInt, BigInt)| -> Ordering { ((p * s - r * q) * q).cmp(&0.into()) };
    let mut known = 0;
    for mut rng in seeds(6000) {
        let leaf = |rng: &mut Rng| {
            let [p, q]: [BigInt; 2] = [(); 2]
                .map(|()| BigInt::from(rng.i64(..) | 1) << rng.choice([0, 0, 0, 0, 450, 480, 930, 960, 961]).unwrap());
            (Real::from(p.clone()) / Real::from(q.clone()), (p, q))
        };
        let (mut x, mut exact) = leaf(&mut rng);
        for _ in 0..4 {
            let ((y, (r, s)), (p, q)) = (leaf(&mut rng), exact);
            (x, exact) = match rng.u8(..4) {
                0 => (x + y, (p * &s + r * &q, q * s)),
                1 => (x - y, (p * &s - r * &q, q * s)),
                2 => (x * y, (p * r, q * s)),
                _ => (x / y, (p * s, q * r)),
            };
            for (enclosure, power) in [(x.enclosure(), 1), ((&x * &x).sqrt().enclosure(), 2), (x.cbrt().enclosure(), 3)]
            {
                if enclosure.is_known() && enclosure.lower().is_finite() && enclosure.upper().is_finite() {
                    let value = if power == 2 {
                        (exact.0.magnitude().clone().into(), exact.1.magnitude().clone().into())
                    } else {
                        exact.clone()
                    };
                    let end = |end: f64| {
                        if power == 3 { (fraction(end).0.pow(3), fraction(end).1.pow(3)) } else { fraction(end) }
                    };
                    assert!(
                        order(&value, end(enclosure.lower())).is_ge() && order(&value, end(enclosure.upper())).is_le()
                    );
                    known += 1;
                }
            }
        }
    }
    assert!(known > 5000, "{known}");
}

#[test]
fn a_dag_a_million_deep_is_built_signed_and_dropped() {
    let root = int(2).sqrt();
    let deep = (0..1_000_000).fold(int(0), |sum, _| sum + &root);
    assert_eq!((deep.cost().height, (deep - 1_000_000 * root).sign()), (1_000_001, Ok(Equal)));
}

#[test]
fn dropped_nodes_are_reclaimed() {
    let kept = int(3).sqrt() + 1;
    for n in 0..2_000_000 {
        assert_eq!((int(n) * &kept + 1).sign(), Ok(Greater));
    }
    assert!(census().1 < 200_000 && kept.same_node(&(int(3).sqrt() + 1)));
}

#[test]
fn undefined_values_spread_and_limits_never_guess() {
    let zero = int(2).sqrt() * int(3).sqrt() - int(6).sqrt();
    for undefined in [1 / &zero, (&zero - power_of_ten(-90)).sqrt(), int(0) * (int(1) / 0), (int(1) / 0).pow(0)] {
        assert_eq!(undefined.is_defined(), Ok(false));
        assert!(matches!(undefined.compare(&undefined), Err(Error::Undefined(_))) && undefined.floor().is_err());
    }
    assert_eq!(zero.sqrt().sign(), Ok(Equal));
    let hard = (1..40).fold(int(2), |x, n| (x + n).cbrt());
    let hurried =
        Budget::default().timeout(Duration::ZERO).run(|| ((&hard + 1).pow(2) - hard.pow(2) - 2 * &hard - 1).sign());
    assert!(matches!(hurried, Err(Error::Undecided(_))));
}

#[test]
fn significant_digits_do_not_depend_on_how_a_value_was_built() {
    let huge = int(2).pow(200);
    for places in 1..40 {
        for (numerator, denominator) in [(1, 3), (-1, 3), (22, 7), (1, 1)] {
            let small = power_of_ten(-places);
            let cancelled = Real::from(BigInt::from(1) << 200u32) / 1 - 1 - Real::from(BigInt::from(1) << 200u32);
            let plain = (&small * numerator / denominator).significant(20);
            for minus_one in [cancelled, &huge - 1 - &huge, int(2).sqrt().pow(2) - 3] {
                let roundabout = (minus_one + (&small + 1)) * numerator / denominator;
                assert_eq!(roundabout.significant(20), plain, "{numerator}/{denominator} at {places} places");
            }
        }
    }
}

/// The coefficients of a product, from the constant term up.
fn polynomial_product(a: &[Real], b: &[Real]) -> Vec<Real> {
    let coefficient = |k: usize| (0..a.len()).filter_map(|i| Some(&a[i] * b.get(k.checked_sub(i)?)?)).sum::<Real>();
    (0..a.len() + b.len() - 1).map(coefficient).collect()
}

fn value_at(polynomial: &[Real], x: &Real) -> Real {
    polynomial.iter().rev().fold(int(0), |sum, coefficient| sum * x + coefficient)
}

fn known_root(rng: &mut Rng) -> Real {
    let fraction = int(rng.i64(-9..10)) / rng.i64(1..5);
    match rng.u8(..6) {
        0 | 1 => fraction,
        2 => fraction + int(rng.i64(2..4)).sqrt(),
        3 => fraction * int(2).cbrt(),
        4 => fraction + power_of_ten(-rng.i64(5..40)),
        _ => fraction + Real::cos_turn(&rng.i64(1..4).into(), &7.into()).unwrap(),
    }
}

#[test]
fn real_roots_are_those_that_a_polynomial_was_built_from() {
    for mut rng in seeds(60) {
        let seed = rng.get_seed();
        let mut known: Vec<Real> = (0..rng.u8(1..4)).map(|_| known_root(&mut rng)).collect();
        let mut polynomial = vec![int(rng.i64(1..9)) * if rng.bool() { 1 } else { -1 }];
        for root in &known {
            for _ in 0..[1, 1, 2, 3][rng.usize(..4)] {
                polynomial = polynomial_product(&polynomial, &[-root, int(1)]);
            }
        }
        if rng.bool() {
            // A pair of complex roots, all but on the axis.
            let (centre, gap) = (known_root(&mut rng), power_of_ten(-rng.i64(0..30)));
            polynomial = polynomial_product(&polynomial, &[centre.pow(2) + gap, -2 * centre, int(1)]);
        }
        polynomial.extend((0..rng.u8(..2)).map(|_| identity(&mut rng)));
        Budget::default().timeout(Duration::from_secs(60)).run(|| {
            known.sort_by(|a, b| a.compare(b).unwrap());
            known.dedup_by(|a, b| a.compare(b).unwrap().is_eq());
            let found = Real::real_roots(&polynomial).unwrap_or_else(|error| panic!("{seed}: {error}"));
            assert_eq!(found.len(), known.len(), "{seed}");
            for (found, known) in found.iter().zip(&known) {
                let pushed = known + power_of_ten(-90);
                assert_eq!([known, &pushed].map(|x| found.compare(x)), [Ok(Equal), Ok(Less)], "{seed}");
            }
        });
    }
}

#[test]
fn roots_of_random_polynomials_solve_them_and_none_is_missed() {
    for mut rng in seeds(120) {
        let seed = rng.get_seed();
        let mut polynomial: Vec<Real> = (0..rng.u8(3..9)).map(|_| int(rng.i64(-20..21))).collect();
        polynomial.push(if rng.bool() { int(rng.i64(1..9)) } else { int(3).sqrt() + rng.i64(0..3) });
        let roots = Real::real_roots(&polynomial).unwrap();
        for root in &roots {
            assert!(Portable::new([root]).build()[0].same_node(root), "{seed}");
            assert_eq!(value_at(&polynomial, root).sign(), Ok(Equal), "{seed}");
        }
        // Wherever the sign changes on a grid, a root lies between.
        let grid: Vec<Real> = (-170..170).map(|step| int(2 * step + 1) / 16).collect();
        for pair in grid.windows(2) {
            let [left, right] = [0, 1].map(|end| value_at(&polynomial, &pair[end]).sign().unwrap());
            let is_between = |root: &Real| root.compare(&pair[0]) == Ok(Greater) && root.compare(&pair[1]) == Ok(Less);
            assert!(left.is_eq() || left != right.reverse() || roots.iter().any(is_between), "{seed}");
        }
    }
}

#[test]
fn cosines_agree_with_doubles_and_obey_their_identities() {
    for mut rng in seeds(300) {
        let (parts, seed) = (rng.i64(1..200), rng.get_seed());
        let cos = |steps: i64| Real::cos_turn(&steps.into(), &parts.into()).unwrap();
        let [a, b] = [(); 2].map(|()| rng.i64(-400..400));
        let expected = (std::f64::consts::TAU * a as f64 / parts as f64).cos();
        assert!((cos(a).to_f64().unwrap() - expected).abs() < 1e-11, "{seed}");
        let corners = (2..=parts).filter(|corners| parts % corners == 0).nth(rng.usize(..2)).unwrap_or(0);
        let polygon = (0..corners).map(|corner| cos(a + corner * parts / corners)).sum::<Real>();
        let zero = 2 * cos(a) * cos(b) - cos(a + b) - cos(a - b) + polygon * (cos(b) + int(5).sqrt()) / (cos(a) + 2);
        let push = power_of_ten(-rng.i64(1..400));
        assert_eq!([&zero + &push, &zero - &push, zero].map(|x| x.sign()), [Greater, Less, Equal].map(Ok), "{seed}");
    }
}

#[test]
fn the_separation_bound_holds_for_roots_and_cosines() {
    for mut rng in seeds(100) {
        let polynomial =
            [rng.i64(-9..0), rng.i64(-9..10), rng.i64(-9..10), rng.i64(1..9)].map(|n| int(n) / rng.i64(1..4));
        let x = match rng.bool() {
            true => Real::real_roots(&polynomial).unwrap().remove(0),
            false => Real::cos_turn(&1.into(), &rng.i64(7..20).into()).unwrap(),
        };
        let denominator = rng.i64(1..1_000_000);
        let gap = &x * denominator - Real::from((&x * denominator).floor().unwrap());
        let bits = -gap.log2().unwrap();
        assert!(bits.is_infinite() || bits <= separation::separation_bits(&gap), "{}", rng.get_seed());
        assert!(bits.is_infinite() || num_bigint::BigInt::from(bits as i64) <= gap.bit_bound().unwrap());
    }
}

#[test]
fn a_root_that_a_tie_shows_to_be_dependent_keeps_its_value() {
    for mut rng in seeds(40) {
        let seed = rng.get_seed();
        let x = match rng.bool() {
            true => Real::real_roots(&[-rng.i64(1..9), -1, 0, 0, 0, rng.i64(1..5)].map(int)).unwrap().pop().unwrap(),
            false => Real::cos_turn(&1.into(), &[7, 9, 11][rng.usize(..3)].into()).unwrap(),
        };
        let plain = (&x * &x / rng.i64(2..9) + &x / rng.i64(2..9) + 1) / rng.i64(2..9);
        let hidden = (&plain * &plain).sqrt();
        let outer = (&hidden + rng.i64(1..5)).sqrt();
        Budget::default().timeout(Duration::from_secs(60)).run(|| {
            assert_eq!((&outer * &hidden).compare(&(&outer * &plain)), Ok(Equal), "{seed}");
            assert_eq!(hidden.compare(&plain), Ok(Equal), "{seed}");
            // Algebra alone must settle these, and must not take them for zero.
            for (factor, sign) in [(1, Equal), (2, Greater)] {
                let cube = outer.pow(6) * (int(factor - 1) / power_of_ten(200) + 1)
                    - (&outer * &outer - &hidden + &plain).pow(3);
                assert_eq!(algebra::examine(&cube, 128, &mut 1e10), Ok(true), "{seed}");
                assert_eq!((cube.known_sign() == Some(Equal), cube.sign()), (sign.is_eq(), Ok(sign)), "{seed}");
            }
        });
    }
}
