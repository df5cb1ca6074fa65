//! Exact comparison of lengths, made for the ties that symmetric solids are full of.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::automorphisms::Automorphisms;
use crate::real::{Error, Real, Wide};
use crate::surface::Surface;
use crate::surface::curve::{Curve, Leg};
use crate::surface::verify::{self, Handedness};

/// Legs that have been proved to be of one length.
struct Class {
    example: Leg,
    /// This and `exact` are of the squared length.
    estimate: Wide,
    exact: OnceCell<Real>,
}

/// Remembers which legs are equally long, so that each tie is proved once.
pub(super) struct Lengths<'a> {
    automorphisms: &'a Automorphisms,
    surface: Rc<Surface>,
    classes: Vec<Class>,
    /// The class of each leg that has been in a close comparison.
    by_leg: FxHashMap<Leg, usize>,
    enclosures: FxHashMap<Leg, Wide>,
}

impl<'a> Lengths<'a> {
    pub fn new(surface: &Rc<Surface>, automorphisms: &'a Automorphisms) -> Self {
        Lengths {
            automorphisms,
            surface: surface.clone(),
            classes: Vec::new(),
            by_leg: FxHashMap::default(),
            enclosures: FxHashMap::default(),
        }
    }

    pub fn compare_curves(&mut self, a: &Curve, b: &Curve) -> Result<Ordering, Error> {
        let quick = (a.enclosed_length() - b.enclosed_length()).enclosure().sign();
        quick.map_or_else(|| self.compare(&a.legs, &b.legs), Ok)
    }

    pub fn enclosure(&mut self, leg: &Leg) -> Wide {
        *self.enclosures.entry(leg.clone()).or_insert_with(|| verify::squared_length::<Wide>(&self.surface, leg).sqrt())
    }

    /// Compares two sums of legs, by their enclosures if those can tell.
    pub fn compare_sums(&mut self, a: &[Leg], b: &[Leg]) -> Result<Ordering, Error> {
        let [x, y] = [a, b].map(|legs| legs.iter().fold(Wide::exact(0.0), |sum, leg| sum + self.enclosure(leg)));
        (x - y).enclosure().sign().map_or_else(|| self.compare(a, b), Ok)
    }

    /// The same, for sums that may well tie. Legs of equal length cancel first, which usually leaves nothing to compute.
    pub fn compare(&mut self, a: &[Leg], b: &[Leg]) -> Result<Ordering, Error> {
        let mut counts = std::collections::BTreeMap::<usize, i64>::new();
        for (leg, weight) in a.iter().map(|leg| (leg, 1)).chain(b.iter().map(|leg| (leg, -1))) {
            *counts.entry(self.class_of(leg)?).or_default() += weight;
        }
        let left_over = counts.into_iter().filter(|&(_, count)| count != 0);
        let difference: Real = left_over.map(|(class, count)| self.squared(class).sqrt() * count).sum();
        difference.sign()
    }

    fn squared(&self, class: usize) -> &Real {
        self.classes[class].exact.get_or_init(|| verify::squared_length(&self.surface, &self.classes[class].example))
    }

    /// Equality is tried in order of cost: by a symmetry of the surface, by congruent strips, and by algebra.
    fn class_of(&mut self, given: &Leg) -> Result<usize, Error> {
        let topology = &self.surface.topology;
        let surface = &self.surface;
        if let Some(&class) = self.by_leg.get(given) {
            return Ok(class);
        }

        let leg = self.automorphisms.least_leg(topology, given);
        let estimate = verify::squared_length::<Wide>(surface, &leg);
        let may_be_equal =
            |class: &usize| (self.classes[*class].estimate - estimate).enclosure().sign().is_none_or(Ordering::is_eq);
        let mut found = None;
        for class in (0..self.classes.len()).filter(may_be_equal) {
            let example = &self.classes[class].example;
            if *example == leg
                || are_congruent(surface, example, &leg)?
                || self.squared(class).compare(&verify::squared_length(surface, &leg))?.is_eq()
            {
                found = Some(class);
                break;
            }
        }

        let class = found.unwrap_or_else(|| {
            self.classes.push(Class { example: leg.clone(), estimate, exact: OnceCell::new() });
            self.classes.len() - 1
        });
        self.by_leg.insert(given.clone(), class);
        Ok(class)
    }
}

/// Congruence proves two lengths equal without the algebra of a long unfolding.
fn are_congruent(surface: &Surface, a: &Leg, b: &Leg) -> Result<bool, Error> {
    for b in [b, &b.backwards(&surface.topology)] {
        if verify::are_congruent(surface, a, b, Handedness::Same)?
            || verify::are_congruent(surface, a, b, Handedness::Mirrored)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Compares the lengths of two curves, which need not lie on one surface.
pub(crate) fn compare_lengths(a: &Curve, b: &Curve) -> Result<Ordering, Error> {
    match Rc::ptr_eq(&a.surface, &b.surface) {
        true => Lengths::new(&a.surface, &Automorphisms::none(&a.surface.topology)).compare_curves(a, b),
        false => a.length().compare(b.length()),
    }
}
