//! The distance from one vertex at points inside the faces, for pictures. Nothing here is proved.

use std::rc::Rc;

use super::measurements::Measurements;
use super::propagation::{Bounds, propagate};
use super::triangulation::{SideId, Triangulation, next, previous};
use super::window::{Window, norm};
use crate::real::{Error, Real};
use crate::search::metric::Vector;
use crate::surface::Surface;
use crate::surface::topology::Corner;

/// Large triangles are cut into smaller ones, about so many in all.
const SMALL_TRIANGLES: f64 = 12_000.0;

/// A triangular grid on a face of three sides, or between one side of a larger face and the mean of its corners.
pub(crate) struct Lattice {
    /// The side that it stands on.
    pub base: Corner,
    /// The parts that each of its three sides is cut into.
    pub steps: u32,
    /// In the order of [`Lattice::nodes`].
    pub distances: Vec<f64>,
}

impl Lattice {
    /// The steps from the start of the base towards its end, and towards the apex. They come row by row from the base.
    pub fn nodes(&self) -> impl Iterator<Item = [u32; 2]> + use<> {
        let steps = self.steps;
        (0..=steps).flat_map(move |up| (0..=steps - up).map(move |along| [along, up]))
    }

    /// Shortens each distance to what `by_way_of` gives, which sees the triangle from `side`: along x from the origin.
    fn relax(&mut self, triangulation: &Triangulation, side: SideId, by_way_of: impl Fn(Vector) -> f64) {
        let length = triangulation.side(side).length;
        let (apex, _) = triangulation.apex(side);
        for ([along, up], distance) in self.nodes().zip(&mut self.distances) {
            let weights = [self.steps - along - up, along, up].map(|steps| f64::from(steps) / f64::from(self.steps));
            let [of_end, of_apex] = [next(side), previous(side)].map(|corner| weights[corner as usize % 3]);
            *distance = distance.min(by_way_of([of_end * length + of_apex * apex[0], of_apex * apex[1]]));
        }
    }
}

pub(crate) struct Samples {
    /// What the distances are measured in.
    pub unit: Real,
    /// They cover the surface.
    pub lattices: Vec<Lattice>,
}

pub(crate) fn sample_distances(surface: &Rc<Surface>, from: u32) -> Result<Samples, Error> {
    let measurements = Measurements::of(surface)?;
    let triangulation = &measurements.triangulation;
    let mut lattices = empty_lattices(triangulation);
    let reached = propagate(triangulation, from, &[], &mut |side, windows: &[Window], sources: &[Bounds]| {
        let lattice = &mut lattices[side as usize / 3];
        if lattice.steps > 1 {
            lattice.relax(triangulation, side, |point| {
                let through =
                    |window: &Window| Some(sources[window.source as usize].upper + window.way_to(point)?.length);
                windows.iter().filter_map(through).fold(f64::INFINITY, f64::min)
            });
        }
    })?;
    for (side, corner) in (0..).zip(&triangulation.sides) {
        let before = reached.bounds[corner.vertex as usize].upper;
        lattices[side as usize / 3].relax(triangulation, side, |point| before + norm(point));
    }
    Ok(Samples { unit: triangulation.unit.clone(), lattices })
}

fn empty_lattices(triangulation: &Triangulation) -> Vec<Lattice> {
    let sizes = || triangulation.sides.chunks(3).map(|sides| sides.iter().map(|side| side.length).fold(0.0, f64::max));
    let spacing = (sizes().map(|size| size * size).sum::<f64>() / SMALL_TRIANGLES).sqrt();
    let lattice = |(size, &base): (f64, &Corner)| {
        let steps = ((size / spacing).round() as u32).max(1);
        Lattice { base, steps, distances: vec![f64::INFINITY; ((steps + 1) * (steps + 2) / 2) as usize] }
    };
    sizes().zip(triangulation.corners.iter().step_by(3)).map(lattice).collect()
}
