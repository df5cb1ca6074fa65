//! A second route to the search's answers: every strip of triangles and every sequence of legs, in floating point.
//! It is right only for surfaces in general position, convex or not.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{items, number};

type Point = [f64; 2];

pub struct Solid {
    pub points: Vec<[f64; 3]>,
    pub faces: Vec<[usize; 3]>,
}

/// A vertex, and a bearing round it.
type End = (usize, f64);

struct Leg {
    from: End,
    to: End,
    length: f64,
    /// Each edge that it crosses, by its two vertices in order, and how far along.
    crossings: Vec<([usize; 2], f64)>,
}

/// An edge with its ends unfolded: the left one, then the right.
type Gate = [(usize, Point); 2];

pub struct Curve {
    pub length: f64,
    pub is_weakly_simple: bool,
}

fn crossing([(p, at_p), (q, at_q)]: Gate, towards: Point) -> ([usize; 2], f64) {
    let [left, right] = [at_p, at_q].map(|at| towards[0] * at[1] - towards[1] * at[0]);
    if p < q { ([p, q], left / (left - right)) } else { ([q, p], right / (right - left)) }
}

/// Whether two chords of a circle cross, given the places of their ends round it.
fn alternate<T: PartialOrd>([a, b]: &[T; 2], other: &[T; 2]) -> bool {
    let is_end = |place: &T| place == a || place == b;
    !other.iter().any(is_end) && ((a < &other[0]) == (b < &other[0])) != ((a < &other[1]) == (b < &other[1]))
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    let insertions =
        |shorter: Vec<usize>| (0..count).map(move |at| [&shorter[..at], &[count - 1], &shorter[at..]].concat());
    if count == 0 { vec![Vec::new()] } else { permutations(count - 1).into_iter().flat_map(insertions).collect() }
}

impl Solid {
    /// From the `surface` of a result, which must have triangles for faces and decimals for coordinates.
    pub fn of(surface: &Value) -> Solid {
        let rows = |key: &str| -> Vec<[f64; 3]> {
            items(&surface[key]).iter().map(|row| [0, 1, 2].map(|index| number(&row[index]))).collect()
        };
        Solid { points: rows("vertices"), faces: rows("faces").iter().map(|face| face.map(|v| v as usize)).collect() }
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        (0..3).map(|axis| (self.points[a][axis] - self.points[b][axis]).powi(2)).sum::<f64>().sqrt()
    }

    /// The third vertex of the face to the left of the edge from `a` to `b`.
    fn apex(&self, a: usize, b: usize) -> usize {
        let mut turns = self.faces.iter().flat_map(|&[p, q, r]| [[p, q, r], [q, r, p], [r, p, q]]);
        turns.find(|face| face[..2] == [a, b]).unwrap()[2]
    }

    /// The angle at `a` of that face.
    fn angle(&self, a: usize, b: usize) -> f64 {
        let c = self.apex(a, b);
        let (p, q, r) = (self.distance(a, b), self.distance(a, c), self.distance(b, c));
        ((p * p + q * q - r * r) / (2.0 * p * q)).acos()
    }

    /// The neighbours of a vertex with their bearings, and its whole angle.
    fn fan(&self, a: usize) -> (Vec<End>, f64) {
        let first = *self.faces.iter().find(|face| face.contains(&a)).unwrap().iter().find(|&&b| b != a).unwrap();
        let (mut fan, mut b, mut total) = (Vec::new(), first, 0.0);
        while fan.is_empty() || b != first {
            fan.push((b, total));
            (b, total) = (self.apex(a, b), total + self.angle(a, b));
        }
        (fan, total)
    }

    fn bearing(&self, a: usize, b: usize) -> f64 {
        self.fan(a).0.iter().find(|end| end.0 == b).unwrap().1
    }

    /// Unfolds the face beyond the last gate, as seen from the origin between the directions `low` and `high`.
    fn look(&self, from: End, gates: &[Gate], [low, high]: Point, reach: f64, legs: &mut Vec<Leg>) {
        let [(p, at_p), (q, at_q)] = gates[gates.len() - 1];
        let side = [at_q[0] - at_p[0], at_q[1] - at_p[1]];
        let along = (-(at_p[0] * side[0] + at_p[1] * side[1]) / self.distance(p, q).powi(2)).clamp(0.0, 1.0);
        if low >= high || (at_p[0] + along * side[0]).hypot(at_p[1] + along * side[1]) > reach {
            return;
        }
        let (r, heading) = (self.apex(p, q), side[1].atan2(side[0]) + self.angle(p, q));
        let at_r = [at_p[0] + self.distance(p, r) * heading.cos(), at_p[1] + self.distance(p, r) * heading.sin()];
        let direction = low + (at_r[1].atan2(at_r[0]) - low + PI).rem_euclid(2.0 * PI) - PI;
        if low < direction && direction < high {
            let to = (r, self.bearing(r, p) + (direction - heading).rem_euclid(2.0 * PI));
            let crossings = gates.iter().map(|&gate| crossing(gate, at_r)).collect();
            legs.push(Leg { from: (from.0, from.1 + direction), to, length: at_r[0].hypot(at_r[1]), crossings });
        }
        self.look(from, &[gates, &[[(p, at_p), (r, at_r)]]].concat(), [low.max(direction), high], reach, legs);
        self.look(from, &[gates, &[[(r, at_r), (q, at_q)]]].concat(), [low, high.min(direction)], reach, legs);
    }

    fn legs(&self, reach: f64) -> Vec<Leg> {
        let mut legs = Vec::new();
        for a in 0..self.points.len() {
            for (b, bearing) in self.fan(a).0 {
                let (c, angle) = (self.apex(a, b), self.angle(a, b));
                legs.push(Leg {
                    from: (a, bearing),
                    to: (b, self.bearing(b, a)),
                    length: self.distance(a, b),
                    crossings: Vec::new(),
                });
                let at_c = [angle.cos(), angle.sin()].map(|part| part * self.distance(a, c));
                self.look(
                    (a, bearing),
                    &[[(c, at_c), (b, [self.distance(a, b), 0.0])]],
                    [0.0, angle],
                    reach,
                    &mut legs,
                );
            }
        }
        legs.retain(|leg| leg.length <= reach);
        legs
    }

    /// The distance to each vertex, along legs of up to `reach`.
    pub fn distances(&self, from: usize, reach: f64) -> Vec<f64> {
        let (legs, mut distances) = (self.legs(reach), vec![f64::INFINITY; self.points.len()]);
        distances[from] = 0.0;
        for leg in self.points.iter().flat_map(|_| &legs) {
            distances[leg.to.0] = distances[leg.to.0].min(distances[leg.from.0] + leg.length);
        }
        distances
    }

    /// The closed quasigeodesics up to `reach` that repeat no shorter one, once each, by length.
    pub fn curves(&self, reach: f64) -> Vec<Curve> {
        let legs = self.legs(reach);
        let totals: Vec<f64> = (0..self.points.len()).map(|vertex| self.fan(vertex).1).collect();
        let is_same = |a: End, b: End| a.0 == b.0 && (a.1 - b.1).abs() < 1e-9;
        let reverses: Vec<usize> =
            legs.iter().map(|leg| legs.iter().position(|other| is_same(other.from, leg.to)).unwrap()).collect();
        let follows = |before: usize, after: usize| {
            let ((here, back), (there, on)) = (legs[before].to, legs[after].from);
            // The angles of a strip can cancel on any surface, so a side may have exactly π.
            here == there && ((on - back).abs() - PI) * (totals[here] - (on - back).abs() - PI) > -1e-11
        };
        let (mut curves, mut paths) = (Vec::new(), (0..legs.len()).map(|leg| vec![leg]).collect::<Vec<_>>());
        while let Some(path) = paths.pop() {
            let (length, last) = (path.iter().map(|&leg| legs[leg].length).sum::<f64>(), path[path.len() - 1]);
            if length > reach {
                continue;
            }
            let backwards: Vec<usize> = path.iter().rev().map(|&leg| reverses[leg]).collect();
            let rotated = |path: &[usize], shift: usize| [&path[shift..], &path[..shift]].concat();
            let is_least = (0..path.len())
                .all(|shift| (shift == 0 || rotated(&path, shift) > path) && rotated(&backwards, shift) >= path);
            if follows(last, path[0]) && is_least {
                curves.push(Curve { length, is_weakly_simple: can_be_untangled(&legs, &reverses, &path) });
            }
            paths.extend(
                (path[0]..legs.len()).filter(|&next| follows(last, next)).map(|next| [&path[..], &[next]].concat()),
            );
        }
        curves.sort_by(|a, b| a.length.total_cmp(&b.length));
        curves
    }
}

/// A leg's pieces: each face, by its vertices in order, with the places of the piece's ends round that face.
fn chords(leg: &Leg) -> Vec<([usize; 3], [f64; 2])> {
    let stations = [vec![([leg.from.0; 2], 0.0)], leg.crossings.clone(), vec![([leg.to.0; 2], 0.0)]].concat();
    let chord = |pair: &[([usize; 2], f64)]| {
        let mut face = [pair[0].0, pair[1].0].concat();
        face.sort();
        face.dedup();
        let face: [usize; 3] = face.try_into().ok()?;
        let place =
            |(ends, along): ([usize; 2], f64)| match ends.map(|end| face.iter().position(|&v| v == end).unwrap()) {
                [0, 2] => 3.0 - along,
                [from, _] => from as f64 + along,
            };
        Some((face, [place(pair[0]), place(pair[1])]))
    };
    stations.windows(2).filter_map(chord).collect()
}

/// Whether the passes along each leg can be laid side by side so that nothing crosses. It tries every order.
fn can_be_untangled(legs: &[Leg], reverses: &[usize], path: &[usize]) -> bool {
    let name = |leg: usize| leg.min(reverses[leg]);
    let mut names: Vec<usize> = path.iter().map(|&leg| name(leg)).collect();
    names.sort();
    names.dedup();
    let distinct = || names.iter().map(|&leg| &legs[leg]);
    let pieces: Vec<_> = distinct().flat_map(chords).collect();
    let is_crossed = |ends: [usize; 2]| distinct().flat_map(|leg| &leg.crossings).any(|crossing| crossing.0 == ends);
    if pieces.iter().any(|a| pieces.iter().any(|b| a.0 == b.0 && alternate(&a.1, &b.1)))
        || distinct()
            .any(|leg| leg.crossings.is_empty() && is_crossed([leg.from.0.min(leg.to.0), leg.from.0.max(leg.to.0)]))
    {
        return false;
    }
    // Each arrangement gives every pass a lane, counted from the right of the way that its leg is named.
    let mut arrangements = vec![vec![0; path.len()]];
    for &leg in &names {
        let passes: Vec<usize> = (0..path.len()).filter(|&pass| name(path[pass]) == leg).collect();
        let assign = |lanes: &Vec<i64>, order: Vec<usize>| {
            let mut lanes = lanes.clone();
            passes.iter().zip(order).for_each(|(&pass, lane)| lanes[pass] = lane as i64);
            lanes
        };
        arrangements = arrangements
            .iter()
            .flat_map(|lanes| permutations(passes.len()).into_iter().map(|order| assign(lanes, order)))
            .collect();
    }
    arrangements.iter().any(|lanes| {
        let end = |leg: usize, pass: usize| (legs[leg].from, if leg == name(leg) { lanes[pass] } else { -lanes[pass] });
        let turn = |pass: usize| {
            [end(reverses[path[pass]], pass), end(path[(pass + 1) % path.len()], (pass + 1) % path.len())]
        };
        (0..path.len()).all(|a| (0..a).all(|b| !alternate(&turn(a), &turn(b))))
    })
}
