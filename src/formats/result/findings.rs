//! What a result holds, once it has been found or verified.

use std::rc::Rc;

use crate::real::{Decimal, Error};
use crate::search::unfolding::{TiedPath, Unfolding};
use crate::search::{Kind, Query};
use crate::surface::Surface;
use crate::surface::curve::Curve;
use crate::surface::fault::Failure;
use crate::surface::path::Path;

/// Curves, paths or distances on one surface, with what is known about them.
#[derive(Clone)]
pub(crate) struct Findings {
    /// What the surface was called.
    pub source: String,
    pub surface: Rc<Surface>,
    pub curves: Vec<Rc<Curve>>,
    /// For each curve, what only a search can show.
    pub claims: Vec<Claims>,
    /// The curves that the search ranged over, if that is known.
    pub among: Option<Query>,
    pub paths: Vec<ClaimedPath>,
    /// The claim that the paths have one start, and end at all the points that are farthest from it.
    pub are_ends_farthest: bool,
    pub distances: Option<Distances>,
    pub unfolding: Option<Rc<Unfolding>>,
    /// Whether the claims were proved in this run. Otherwise they are only what a file says.
    pub are_claims_proved: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Claims {
    /// If the shortest curve was asked for, whether the search got as far as proving it.
    pub proved_shortest: Option<bool>,
    /// If the curve stands for its class under the surface's symmetries, the size of that class.
    pub class_size: Option<u64>,
}

/// A path, with what only a search can show.
#[derive(Clone)]
pub(crate) struct ClaimedPath {
    pub path: Rc<Path>,
    pub is_shortest: bool,
    /// How many shortest paths join its ends, if that is known and fits.
    pub ties: Option<u64>,
}

/// The distances from one vertex.
#[derive(Clone)]
pub(crate) struct Distances {
    pub from: u32,
    /// In decimal, for each vertex. A file leaves out those that the input does not have.
    pub values: Vec<Option<String>>,
}

impl Findings {
    /// Curves that all lie on one surface. `surface` is for when there is none.
    pub fn new(source: impl Into<String>, surface: &Rc<Surface>, curves: Vec<Rc<Curve>>) -> Findings {
        let surface = curves.first().map_or(surface, |curve| &curve.surface).clone();
        let claims = vec![Claims::default(); curves.len()];
        Findings {
            source: source.into(),
            surface,
            curves,
            claims,
            among: None,
            paths: Vec::new(),
            are_ends_farthest: false,
            distances: None,
            unfolding: None,
            are_claims_proved: true,
        }
    }

    /// Paths that all lie on `surface`.
    pub fn of_paths(source: impl Into<String>, surface: &Rc<Surface>, paths: Vec<ClaimedPath>) -> Findings {
        Findings { paths, ..Findings::new(source, surface, Vec::new()) }
    }

    /// An unfolding, with the shortest paths that it is cut along.
    pub fn of_unfolding(source: impl Into<String>, unfolding: Rc<Unfolding>) -> Result<Findings, Failure> {
        let paths = unfolding.cut_paths()?.into_iter().map(Into::into).collect();
        Ok(Findings { unfolding: Some(unfolding.clone()), ..Findings::of_paths(source, unfolding.surface(), paths) })
    }

    pub fn has_classes(&self) -> bool {
        self.claims.iter().any(|claims| claims.class_size.is_some())
    }

    /// What is claimed of one curve, in words that say who claims it.
    pub fn claims_in_words(&self, index: usize) -> Vec<String> {
        let Claims { proved_shortest, class_size } = self.claims[index];
        let restriction = self.among.filter(|among| among.kind != Kind::Any || among.through.is_some());
        let among = restriction.map(|among| format!(" of {}", among.describe(&self.surface))).unwrap_or_default();
        let class = class_size.map(|size| match self.are_claims_proved {
            true => format!("class of {size}"),
            false => format!("the file claims a class size of {size}"),
        });
        let shortest = proved_shortest.map(|proved| match (proved, self.are_claims_proved) {
            (false, _) => "not proved shortest".into(),
            (true, true) => format!("proved shortest{among}"),
            (true, false) => format!("the file claims that it is shortest{among}"),
        });
        class.into_iter().chain(shortest).collect()
    }

    /// What is claimed of one path, in words that say who claims it.
    pub fn path_claims_in_words(&self, index: usize) -> Option<String> {
        let ClaimedPath { is_shortest, ties, .. } = self.paths[index];
        let claim = match ties {
            Some(1) => "the only shortest path".into(),
            Some(ties) => format!("one of {ties} shortest paths"),
            None => "a shortest path".to_owned(),
        };
        let claimant = if self.are_claims_proved { "proved to be" } else { "the file claims that it is" };
        is_shortest.then(|| format!("{claimant} {claim}"))
    }
}

impl From<TiedPath> for ClaimedPath {
    fn from(TiedPath { path, ties }: TiedPath) -> ClaimedPath {
        ClaimedPath { path: Rc::new(path), is_shortest: true, ties: Some(ties as u64) }
    }
}

impl Distances {
    /// The significant digits that a search proves.
    pub const DIGITS: u32 = 12;

    /// The values to that many digits.
    pub fn rounded(&self) -> Result<Vec<Option<String>>, Error> {
        let round = |text: &Option<String>| match text.as_deref().map(str::parse::<Decimal>) {
            Some(Ok(value)) if value.to_real().sign()?.is_eq() => Ok(Some("0".into())),
            Some(Ok(value)) => value.to_real().significant(Distances::DIGITS).map(Some),
            _ => Ok(None),
        };
        self.values.iter().map(round).collect()
    }
}
