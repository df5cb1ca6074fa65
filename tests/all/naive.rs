//! A second route to the search's answers: every strip of triangles and every sequence of legs, in floating point.
//! It is right only for convex surfaces in general position.

use std::f64::consts::PI;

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
}

impl Solid {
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

    /// Unfolds the face left of `p` to `q`, as seen from the origin between the directions `low` and `high`.
    fn look(
        &self,
        from: End,
        (p, at_p): (usize, Point),
        (q, at_q): (usize, Point),
        [low, high]: Point,
        reach: f64,
        legs: &mut Vec<Leg>,
    ) {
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
            legs.push(Leg { from: (from.0, from.1 + direction), to, length: at_r[0].hypot(at_r[1]) });
        }
        self.look(from, (p, at_p), (r, at_r), [low.max(direction), high], reach, legs);
        self.look(from, (r, at_r), (q, at_q), [low, high.min(direction)], reach, legs);
    }

    fn legs(&self, reach: f64) -> Vec<Leg> {
        let mut legs = Vec::new();
        for a in 0..self.points.len() {
            for (b, bearing) in self.fan(a).0 {
                let (c, angle) = (self.apex(a, b), self.angle(a, b));
                legs.push(Leg { from: (a, bearing), to: (b, self.bearing(b, a)), length: self.distance(a, b) });
                let at_c = [angle.cos(), angle.sin()].map(|part| part * self.distance(a, c));
                self.look((a, bearing), (c, at_c), (b, [self.distance(a, b), 0.0]), [0.0, angle], reach, &mut legs);
            }
        }
        legs
    }

    /// The distinct lengths of the closed quasigeodesics up to `reach` that repeat no shorter one, in order.
    pub fn curve_lengths(&self, reach: f64) -> Vec<f64> {
        let (legs, mut lengths) = (self.legs(reach), Vec::new());
        let totals: Vec<f64> = (0..self.points.len()).map(|vertex| self.fan(vertex).1).collect();
        let follows = |before: usize, after: usize| {
            let ((here, back), (there, on)) = (legs[before].to, legs[after].from);
            here == there && (on - back).abs().max(totals[here] - (on - back).abs()) <= PI
        };
        let mut paths: Vec<Vec<usize>> = (0..legs.len()).map(|leg| vec![leg]).collect();
        while let Some(path) = paths.pop() {
            let (length, last) = (path.iter().map(|&leg| legs[leg].length).sum::<f64>(), path[path.len() - 1]);
            if length <= reach {
                let repeats = (1..path.len()).any(|shift| [&path[shift..], &path[..shift]].concat() == path);
                lengths.extend((follows(last, path[0]) && !repeats).then_some(length));
                paths.extend(
                    (path[0]..legs.len()).filter(|&next| follows(last, next)).map(|next| [&path[..], &[next]].concat()),
                );
            }
        }
        lengths.sort_by(f64::total_cmp);
        lengths.dedup_by(|a, b| (*a - *b).abs() < 1e-7);
        lengths
    }
}
