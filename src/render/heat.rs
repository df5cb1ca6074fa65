//! Distance as colour: a level at each point of a mesh of small triangles, and a scale of round numbers for the levels.

use std::f64::consts::LOG10_2;

use super::scene::Scene;
use super::vector::{Vector, between, total};
use crate::real::Error;
use crate::search::paths::{Lattice, Samples, sample_distances};

/// The greatest distance spans at most so many bands of colour, and over 0.4 times as many.
const MAX_BANDS: f64 = 25.0;
/// From near to far. All are light enough for dark lines to show on them.
const RAMP: [Vector; 5] =
    [[255.0, 240.0, 150.0], [250.0, 175.0, 90.0], [232.0, 110.0, 120.0], [165.0, 100.0, 190.0], [80.0, 110.0, 200.0]];

pub(super) struct Heat {
    /// The vertex that distances are measured from.
    pub from: u32,
    /// The scene's own points, then those that were added inside faces and edges.
    pub points: Vec<Vector>,
    /// The distance of each point, in bands.
    pub levels: Vec<f64>,
    /// Three points and a face for each.
    pub triangles: Vec<[u32; 4]>,
    pub bands: usize,
    band_width: RoundNumber,
}

/// `digit` times a power of ten, which may be beyond the range of doubles.
struct RoundNumber {
    digit: usize,
    exponent: i32,
}

impl RoundNumber {
    /// The least 1, 2 or 5 times a power of ten whose logarithm is at least `log10`.
    fn above(log10: f64) -> RoundNumber {
        let exponent = log10.floor();
        let mantissa = 10f64.powf(log10 - log10.floor());
        match [1, 2, 5].into_iter().find(|&digit| digit as f64 >= mantissa) {
            Some(digit) => RoundNumber { digit, exponent: exponent as i32 },
            None => RoundNumber { digit: 1, exponent: exponent as i32 + 1 },
        }
    }

    fn log10(&self) -> f64 {
        (self.digit as f64).log10() + f64::from(self.exponent)
    }
}

impl Heat {
    pub fn new(scene: &Scene, from: u32) -> Result<Heat, Error> {
        let Samples { unit, lattices } = sample_distances(&scene.findings.surface, from)?;
        let greatest = lattices.iter().flat_map(|lattice| &lattice.distances).copied().fold(0.0, f64::max);
        let unit_log10 = unit.log2()? * LOG10_2;
        let band_width = RoundNumber::above((greatest / MAX_BANDS).log10() + unit_log10);
        let bands_per_unit = 10f64.powf(unit_log10 - band_width.log10());
        let points: Vec<Vector> = scene.point_corners().into_iter().map(|corner| scene.at(corner)).collect();
        let bands = ((greatest * bands_per_unit - 1e-6).ceil() as usize).max(1);
        let mut heat = Heat { from, levels: vec![0.0; points.len()], points, triangles: Vec::new(), bands, band_width };
        lattices.iter().for_each(|lattice| heat.add(scene, lattice, bands_per_unit));
        Ok(heat)
    }

    fn add(&mut self, scene: &Scene, lattice: &Lattice, bands_per_unit: f64) {
        let topology = scene.topology;
        let base = lattice.base;
        let steps = lattice.steps;
        let face = topology.face(base);
        let size = topology.face_size(base);
        let apex = total(scene.face(face)).map(|sum| sum / f64::from(size));
        let apex = if size == 3 { scene.at(topology.previous(base)) } else { apex };
        let mut rows = vec![Vec::new(); steps as usize + 1];
        for ([along, up], distance) in lattice.nodes().zip(&lattice.distances) {
            let corner = match [along, up] {
                [0, 0] => Some(base),
                _ if along == steps => Some(topology.next(base)),
                _ => (up == steps && size == 3).then(|| topology.previous(base)),
            };
            let point = corner.map_or(self.points.len() as u32, |corner| scene.point_of(corner));
            if corner.is_none() {
                let foot = scene.along(base, f64::from(along) / f64::from((steps - up).max(1)));
                self.points.push(between(foot, apex, f64::from(up) / f64::from(steps)));
                self.levels.push(0.0);
            }
            self.levels[point as usize] = distance * bands_per_unit;
            rows[up as usize].push(point);
        }
        for (lower, upper) in rows.iter().zip(&rows[1..]) {
            self.triangles.extend(lower.windows(2).zip(upper).map(|(pair, &top)| [pair[0], pair[1], top, face]));
            self.triangles
                .extend(upper.windows(2).zip(&lower[1..]).map(|(pair, &foot)| [pair[1], pair[0], foot, face]));
        }
    }

    /// Red, green and blue at a level, without bands.
    pub fn colour_at(&self, level: f64) -> [u8; 3] {
        let place = (level / self.bands as f64).clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
        let stop = (place as usize).min(RAMP.len() - 2);
        between(RAMP[stop], RAMP[stop + 1], place - stop as f64).map(|part| part as u8)
    }

    /// Every other band is paler, so that the lines of equal distance stand out.
    pub fn band_colour(&self, band: usize) -> String {
        let colour = self.colour_at(band as f64 + 0.5).map(f64::from);
        let [red, green, blue] = between(colour, [255.0; 3], [0.0, 0.22][band % 2]).map(|part| part as u8);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// The distance at which a band begins, for those bands that the legend names.
    pub fn label(&self, band: usize) -> Option<String> {
        let RoundNumber { digit, exponent } = self.band_width;
        let every = if digit == 5 { 2 * (1 + self.bands / 14) } else { 5 };
        band.is_multiple_of(every).then(|| match (band * digit, exponent) {
            (0, _) => "0".into(),
            (count, 0..=4) => (count * 10usize.pow(exponent as u32)).to_string(),
            (count, -5..0) => (count as f64 / 10f64.powi(-exponent)).to_string(),
            (count, _) => format!("{count}e{exponent}"),
        })
    }
}
