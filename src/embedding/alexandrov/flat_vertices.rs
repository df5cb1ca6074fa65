//! Takes flat vertices out of a triangulation, which leaves the surface as it is.
//!
//! A vertex's sides are flipped away until three are left, and the three triangles round it are then one. On a thin
//! tube the vertex has a loop, and every flip may give it a new side. Such flips twist the tube's triangles, and are
//! made in a seeded random order until the loop can go.

use super::error::FoldError;
use super::precise::Precise;
use super::triangulation::{BasePoint, Side, Triangulation, next, previous, sides_of};
use crate::real::Budget;

const MAX_TWISTS: usize = 100_000;

/// The Delaunay triangulation of the vertices that are `kept`, which are numbered again in their order.
pub(super) fn without_flat_vertices(mut mesh: Triangulation, kept: &[bool]) -> Result<Triangulation, FoldError> {
    let weights = vec![Precise::ZERO; kept.len()];
    let mut is_gone = vec![false; mesh.triangle_count()];
    let restore = |mesh: &mut Triangulation, suspects| match mesh.make_delaunay(&weights, suspects)? {
        true => Ok(()),
        false => Err(FoldError::Triangulation),
    };
    let edges = mesh.edges().collect();
    restore(&mut mesh, edges)?;
    for vertex in (0..kept.len()).filter(|&vertex| !kept[vertex]) {
        let mut touched = Vec::new();
        let fan = flip_to_degree_three(&mut mesh, vertex, &mut touched)?;
        merge(&mut mesh, fan);
        for corner in &fan[1..] {
            is_gone[corner / 3] = true;
        }
        touched.extend(sides_of(fan[0] / 3));
        touched.retain(|side| !is_gone[side / 3]);
        restore(&mut mesh, touched)?;
    }
    Ok(compacted(&mesh, kept, &is_gone))
}

/// Gives the vertex's three corners. The sides that may no longer be Delaunay are added to `touched`.
fn flip_to_degree_three(
    mesh: &mut Triangulation,
    vertex: usize,
    touched: &mut Vec<Side>,
) -> Result<[Side; 3], FoldError> {
    let mut random = fastrand::Rng::with_seed(vertex as u64);
    for _ in 0..mesh.fan(vertex).count() + MAX_TWISTS {
        Budget::check()?;
        let fan: Vec<Side> = mesh.fan(vertex).collect();
        if let Ok(three) = fan[..].try_into() {
            return Ok(three);
        }

        // A cut takes a side away from the vertex. A twist gives it another in its place.
        let mut cuts = Vec::new();
        let mut twists = Vec::new();
        let mut through = None;
        for &side in fan.iter().filter(|&&side| side / 3 != mesh.twins[side] / 3) {
            let quadrilateral = mesh.quadrilateral(side);
            let [at_start, at_end, ..] = quadrilateral.areas;
            let least = quadrilateral.least_area();
            let is_last = fan.len() == if quadrilateral.vertices[1] == vertex { 5 } else { 4 };
            match (quadrilateral.is_convex(), quadrilateral.vertices[2..].contains(&vertex)) {
                (true, false) => cuts.push((quadrilateral.squared_diagonal(), side)),
                (true, true) => twists.push(side),
                // The vertex lies on the new diagonal. That leaves a triangle of no area, which the merge takes at once.
                (false, false) if is_last && at_start > least && at_end > -least => through = Some(side),
                (false, _) => {}
            }
        }

        let shortest_cut = cuts.into_iter().min_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, side)| side);
        let side = shortest_cut.or(through).or_else(|| random.choice(twists)).ok_or(FoldError::Triangulation)?;
        touched.push(side);
        touched.extend(mesh.flip(side));
    }
    Err(FoldError::Triangulation)
}

/// Grows the first of the three triangles round a vertex over the other two.
fn merge(mesh: &mut Triangulation, [first, second, third]: [Side; 3]) {
    mesh.carry_base_point(second);
    mesh.carry_base_point(previous(third));
    let far = (mesh.vertices[previous(second)], mesh.opposite(previous(first)));
    mesh.renumber([[next(second), previous(first)], [next(third), first]]);
    mesh.set_corner(first, far);
    for corner in [next(first), previous(first)] {
        mesh.corners[mesh.vertices[corner]] = corner;
    }
}

/// The triangulation without the vertices and triangles that have gone.
fn compacted(mesh: &Triangulation, kept: &[bool], is_gone: &[bool]) -> Triangulation {
    fn ranks(flags: impl Iterator<Item = bool>) -> Vec<usize> {
        flags.scan(0, |count, flag| Some(std::mem::replace(count, *count + usize::from(flag)))).collect()
    }
    let vertices = ranks(kept.iter().copied());
    let triangles = ranks(is_gone.iter().map(|gone| !gone));
    let sides = || mesh.sides().filter(|side| !is_gone[side / 3]);
    let compact = Triangulation::new(
        sides().map(|corner| vertices[mesh.vertices[corner]]).collect(),
        sides().map(|side| mesh.twins[side]).map(|twin| 3 * triangles[twin / 3] + twin % 3).collect(),
        sides().map(|corner| mesh.positions[corner]).collect(),
    );
    Triangulation {
        base_point: BasePoint { triangle: triangles[mesh.base_point.triangle], ..mesh.base_point },
        ..compact
    }
}
