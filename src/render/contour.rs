//! The level curves of a grid, by marching squares, as rings with few points.

use std::collections::BTreeMap;

use super::grid::Grid;
use super::markup::{Spot, distance};

/// Two neighbouring samples that a level curve passes between. The first is at or above the level.
type Gate = [u32; 2];

/// For each of the levels 1 to `count`, the rings round the samples that reach it, in columns and rows.
/// The grid's border must be below 1, so that every ring closes.
pub(super) fn rings(grid: &Grid, count: usize) -> Vec<Vec<Vec<Spot>>> {
    let reached: Vec<usize> = grid.values.iter().map(|&value| (value as usize).min(count)).collect();
    let mut next_gates = vec![BTreeMap::<Gate, Gate>::new(); count];
    for row in 0..grid.side - 1 {
        for first in row * grid.side..(row + 1) * grid.side - 1 {
            let cell = [first, first + 1, first + grid.side + 1, first + grid.side];
            for side in 0..4 {
                let corner = |steps: usize| cell[(side + steps) % 4];
                // Each level that the way round the cell drops below here leads on to where it is regained.
                for level in reached[corner(1)] + 1..=reached[corner(0)] {
                    let regained = (2..4).find(|&steps| reached[corner(steps)] >= level).unwrap_or(4);
                    let gate = |above, below| [corner(above) as u32, corner(below) as u32];
                    next_gates[level - 1].insert(gate(0, 1), gate(regained, regained - 1));
                }
            }
        }
    }
    next_gates.into_iter().zip(1..).map(|(next_gate, level)| follow(grid, next_gate, f64::from(level))).collect()
}

fn follow(grid: &Grid, mut next_gate: BTreeMap<Gate, Gate>, level: f64) -> Vec<Vec<Spot>> {
    let crossing = |gate: Gate| {
        let [high, low] = gate.map(|sample| f64::from(grid.values[sample as usize]));
        let [from, to] =
            gate.map(|sample| [sample as usize % grid.side, sample as usize / grid.side].map(|x| x as f64));
        [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * (high - level) / (high - low))
    };
    let mut rings = Vec::new();
    while let Some((&first, _)) = next_gate.first_key_value() {
        let gates = std::iter::successors(Some(first), |gate| next_gate.remove(gate));
        rings.push(gates.map(crossing).collect());
    }
    rings
}

/// Leaves out the points that lie within `tolerance` of the line without them, as Douglas and Peucker do.
pub(super) fn simplified(line: &[Spot], tolerance: f64) -> Vec<Spot> {
    let mut kept = vec![line[0]];
    let mut spans = vec![(0, line.len() - 1)];
    while let Some((first, last)) = spans.pop() {
        let misses = (first + 1..last).map(|index| (distance_to_segment(line[index], line[first], line[last]), index));
        match misses.max_by(|(a, _), (b, _)| a.total_cmp(b)) {
            Some((miss, farthest)) if miss > tolerance => spans.extend([(farthest, last), (first, farthest)]),
            _ => kept.push(line[last]),
        }
    }
    kept
}

fn distance_to_segment(spot: Spot, from: Spot, to: Spot) -> f64 {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let along =
        (((spot[0] - from[0]) * dx + (spot[1] - from[1]) * dy) / (dx * dx + dy * dy).max(1e-300)).clamp(0.0, 1.0);
    distance(spot, [from[0] + along * dx, from[1] + along * dy])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cone_has_one_closed_circle_at_each_level() {
        let centre = [20.0, 20.0];
        let height = |sample: usize| 4.5 - distance([(sample % 41) as f64, (sample / 41) as f64], centre) / 4.0;
        let cone = Grid { side: 41, values: (0..41 * 41).map(|sample| height(sample) as f32).collect() };
        for (rings, radius) in rings(&cone, 3).iter().zip([14.0, 10.0, 6.0]) {
            let [ring] = &rings[..] else { panic!("{} rings of radius {radius}", rings.len()) };
            assert_eq!(ring.first(), ring.last());
            assert!(ring.iter().all(|&spot| (distance(spot, centre) - radius).abs() < 0.05));
        }
    }

    #[test]
    fn only_corners_outlast_simplifying() {
        let line = [[0.0, 0.0], [1.0, 0.1], [2.0, 0.0], [2.1, 1.0], [2.0, 2.0], [0.0, 0.0]];
        assert_eq!(simplified(&line, 0.2), [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 0.0]]);
    }
}
