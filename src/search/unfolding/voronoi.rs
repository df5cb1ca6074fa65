//! The vertices of the cut locus inside one region: the Delaunay polygons of its images, found by gift wrapping.
//!
//! The cut locus is a tree that meets the wedges in their order. So the images, in that order, are the corners of a
//! clockwise polygon whose sides are Delaunay edges, and an arc between two wedges leads to a point that only wedges
//! between them share. Its circle holds no image, so it is the first that meets one as it grows across their chord.

use std::cmp::Ordering;

use super::layout::{Layout, Wedges};
use super::plane::sign;
use super::symmetries::Symmetries;
use crate::real::{Budget, Error};
use crate::surface::scalar::Scalar;

/// Two wedges whose cells share an arc.
#[derive(Clone, Copy)]
struct Chord {
    ends: [usize; 2],
}

impl Chord {
    /// How an image sees the chord, as a vector whose angle is that of the view. `y` is positive on the chord's left.
    fn view<T: Scalar>(self, layout: &Layout<T>, wedge: usize) -> [T; 2] {
        let [a, b] = self.ends.map(|end| layout.image(end).minus(layout.image(wedge)));
        [a.dot(&b), a.wedge(&b)]
    }

    /// Positive if the image of `other` is outside the circle through the chord and `apex`, which is on its left.
    fn power<T: Scalar>(self, layout: &Layout<T>, apex: usize, other: usize) -> T {
        let [apex_x, apex_y] = self.view(layout, apex);
        let [x, y] = self.view(layout, other);
        x * apex_y - apex_x * y
    }
}

/// For each point where three or more of a region's cells meet, their wedges in order. `None` if the images are not as
/// they must be on a convex surface.
pub(super) fn junctions(
    wedges: &Wedges,
    symmetries: &Symmetries,
    region: &[usize],
) -> Result<Option<Vec<Vec<usize>>>, Error> {
    // Each stretch of wedges has a Delaunay edge between its two ends.
    let mut junctions = Vec::new();
    let mut pending = vec![region];
    while let Some(stretch) = pending.pop() {
        Budget::check()?;
        let [first, ref between @ .., last] = *stretch else { return Ok(None) };
        if between.is_empty() {
            continue;
        }
        let on_circle = first_met(wedges, symmetries, Chord { ends: [first, last] }, between)?;
        if on_circle.is_empty() {
            return Ok(None);
        }

        let ring: Vec<usize> = [first].into_iter().chain(on_circle).chain([last]).collect();
        let place = |wedge: usize| stretch.partition_point(|&other| other < wedge);
        pending.extend(ring.windows(2).map(|pair| &stretch[place(pair[0])..=place(pair[1])]));
        junctions.push(ring);
    }
    Ok(Some(junctions))
}

/// The candidates, in order, that a circle through the chord meets first as it grows to the left.
fn first_met(
    wedges: &Wedges,
    symmetries: &Symmetries,
    chord: Chord,
    candidates: &[usize],
) -> Result<Vec<usize>, Error> {
    let quick = &wedges.quick;
    // Enclosures pick a best one first, so that no tie between two losers is ever asked about.
    let mut best = None;
    for &wedge in candidates {
        let beats = |best| chord.power(quick, best, wedge).enclosure().sign() == Some(Ordering::Less);
        if best.is_none_or(beats) && chord.view(quick, wedge)[1].enclosure().sign() == Some(Ordering::Greater) {
            best = Some(wedge);
        }
    }

    let is_on_left = |wedge: usize| {
        let exact = || Ok(chord.view(wedges.exact()?, wedge)[1].clone());
        Ok::<_, Error>(sign(chord.view(quick, wedge)[1], exact)?.is_gt())
    };

    // Then each of the others is compared with the best circle so far, exactly where need be.
    let [first, last] = chord.ends;
    let mut met: Vec<usize> = best.into_iter().collect();
    for &wedge in candidates.iter().filter(|&&wedge| Some(wedge) != best) {
        let power = match met.first() {
            None => Ordering::Less,
            Some(&apex) => match chord.power(quick, apex, wedge).enclosure().sign() {
                Some(power) => power,
                None if symmetries.prove_cocircular(wedges, [first, last, apex, wedge])? => Ordering::Equal,
                None => chord.power(wedges.exact()?, apex, wedge).sign()?,
            },
        };
        if power.is_le() && is_on_left(wedge)? {
            if power.is_lt() {
                met.clear();
            }
            met.push(wedge);
        }
    }
    met.sort_unstable();
    Ok(met)
}
