//! Polygons in the plane: whether one is convex, and how to cut one into triangles.

use std::cmp::Ordering;

use super::FlatPoint;
use super::scalar::{lexicographic, turn};
use crate::real::{Budget, Error, Real};

/// Whether the polygon runs once counterclockwise round a convex region. Straight corners are allowed.
pub(super) fn is_convex(points: &[FlatPoint]) -> Result<bool, Error> {
    // Left turns alone would allow a star. In one lap, the sides change between rising and falling in lexicographic
    // order just twice.
    let mut reversals = 0;
    let mut has_area = false;
    for i in 0..points.len() {
        let [a, b, c] = [0, 1, 2].map(|step| &points[(i + step) % points.len()]);
        let (before, after) = (lexicographic(a, b)?, lexicographic(b, c)?);
        match turn(a, b, c)? {
            Ordering::Greater => has_area = true,
            Ordering::Equal if before == after && before.is_ne() => {}
            _ => return Ok(false),
        }
        reversals += usize::from(before != after);
    }
    Ok(has_area && reversals == 2)
}

/// Twice the signed area.
pub(super) fn double_area(points: &[FlatPoint]) -> Real {
    (0..points.len())
        .map(|i| {
            let (a, b) = (&points[i], &points[(i + 1) % points.len()]);
            &a[0] * &b[1] - &a[1] * &b[0]
        })
        .sum()
}

/// Cuts off ears until one triangle is left. Every triangle is strictly counterclockwise, so together they are a disc
/// with the polygon as its boundary. `None` means that the polygon crosses itself or runs clockwise.
pub(super) fn triangulate(points: &[FlatPoint]) -> Result<Option<Vec<[usize; 3]>>, Error> {
    let mut ring: Vec<usize> = (0..points.len()).collect();
    let mut triangles = Vec::new();
    let mut place = 0;
    let mut failures = 0;
    while ring.len() > 2 {
        Budget::check()?;
        let ear = [0, 1, 2].map(|step| ring[(place + step) % ring.len()]);
        if is_ear(points, &ring, ear)? {
            triangles.push(ear);
            ring.remove((place + 1) % ring.len());
            failures = 0;
        } else if failures == ring.len() {
            return Ok(None);
        } else {
            failures += 1;
        }
        place = (place + 1) % ring.len();
    }
    Ok(Some(triangles))
}

fn is_ear(points: &[FlatPoint], ring: &[usize], ear: [usize; 3]) -> Result<bool, Error> {
    let [a, b, c] = ear.map(|corner| &points[corner]);
    if turn(a, b, c)?.is_le() {
        return Ok(false);
    }
    for place in (0..ring.len()).filter(|&place| !ear.contains(&ring[place])) {
        let p = &points[ring[place]];
        if turn(c, a, p)?.is_lt() || turn(a, b, p)?.is_lt() || turn(b, c, p)?.is_lt() {
            continue;
        }
        // A net may touch itself. Another corner at the same spot blocks the ear only if one of its sides enters it.
        let mut blocks = true;
        for [tip, ahead, behind] in [[a, b, c], [b, c, a], [c, a, b]] {
            if lexicographic(p, tip)?.is_eq() {
                blocks = false;
                for neighbour in [place + 1, place + ring.len() - 1].map(|other| &points[ring[other % ring.len()]]) {
                    blocks |= turn(tip, ahead, neighbour)?.is_gt() && turn(behind, tip, neighbour)?.is_gt();
                }
            }
        }
        if blocks {
            return Ok(false);
        }
    }
    Ok(true)
}
