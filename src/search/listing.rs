//! Everything up to a length: curves through curved vertices, bands of closed geodesics, or legs.

use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::rc::Rc;

use super::bands::{BandFinder, middles, possible_rims};
use super::certifier::Certifier;
use super::classes::{Member, classify, space_for};
use super::cycles::{Cycles, graph_for_cycles};
use super::effort::{Effort, Progress};
use super::graph::Graph;
use super::query::{Kind, Query};
use super::space::{GROWTH, MARGIN, SearchSpace, in_units};
use super::standard_form::standard_form;
use crate::real::{Budget, Error, Limit, Real, Wide};
use crate::surface::Surface;
use crate::surface::band::Band;
use crate::surface::curve::{Curve, Leg};
use crate::surface::scalar::try_sort;

/// The most curves that one search lists.
const MAX_CURVES: usize = 200_000;

/// A curve, with the number of listed curves that it stands for.
pub(crate) type Class = (Curve, u64);

/// Every curve of a kind through a curved vertex, or through the query's vertex, up to `max_length`: once each, by length.
/// With `up_to_symmetry`, one of each class.
pub(crate) fn all(
    surface: &Rc<Surface>,
    query: Query,
    max_length: &Real,
    up_to_symmetry: bool,
    effort: &Effort,
) -> Result<Vec<Class>, Error> {
    let (curves, reach) = curves_up_to(surface, query, max_length, effort)?;
    let firsts = if up_to_symmetry {
        classify_curves(surface, query, &curves, reach, effort)?
    } else {
        (0..curves.len()).collect()
    };
    Ok(representatives(curves, &firsts))
}

/// The curves of [`all`], and a bound on their length in units of the longest edge.
fn curves_up_to(
    surface: &Rc<Surface>,
    query: Query,
    max_length: &Real,
    effort: &Effort,
) -> Result<(Vec<Curve>, f64), Error> {
    let (space, unit) = SearchSpace::new(surface, query.through, effort)?;
    let reach = in_units(max_length, &unit)?.max(0.0);
    let mut certifier = Certifier::new(surface, &space, query.kind);
    let graph = graph_for_cycles(&space, reach, query.through)?;
    let mut cycles = Cycles::new(&space, &graph, reach, query.through)?;
    let mut curves = Vec::new();
    while let Some(walk) = cycles.next(reach, |path| certifier.may_extend(&graph, path))? {
        let legs = certifier.legs_of_walk(&graph, &walk)?;
        if let Some(curve) = certifier.accept(legs)? {
            let quick = (curve.enclosed_length() - Wide::of(max_length)).enclosure().sign();
            if quick.map_or_else(|| curve.length().compare(max_length), Ok)?.is_le() {
                curves.push(curve);
            }
        }
        if curves.len() > MAX_CURVES {
            return Err(Limit::Memory.into());
        }
    }

    let curves = try_sort(curves, |a, b| {
        Budget::check()?;
        rank(&mut certifier, a, b)
    })?;
    Ok((curves, reach))
}

/// The order in which curves are listed: by length, simple ones first, then by their legs.
fn rank(certifier: &mut Certifier, a: &Curve, b: &Curve) -> Result<Ordering, Error> {
    Ok(certifier.lengths.compare_curves(a, b)?.then(b.is_simple.cmp(&a.is_simple)).then_with(|| a.legs.cmp(&b.legs)))
}

fn classify_curves(
    surface: &Rc<Surface>,
    query: Query,
    curves: &[Curve],
    reach: f64,
    effort: &Effort,
) -> Result<Vec<usize>, Error> {
    if curves.is_empty() {
        return Ok(Vec::new());
    }
    let space = space_for(surface, query.through, effort)?;
    let members = curves.iter().map(|curve| Member::of_curve(curve, &space)).collect::<Result<Vec<_>, _>>()?;
    classify(surface, &space, &members, reach)
}

/// The number of members in the class of each, given the first member of each one's class.
fn sizes(firsts: &[usize]) -> Vec<u64> {
    let mut sizes = vec![0; firsts.len()];
    for &first in firsts {
        sizes[first] += 1;
    }
    firsts.iter().map(|&first| sizes[first]).collect()
}

/// The first member of each class, with the size of that class.
fn representatives<T>(members: Vec<T>, firsts: &[usize]) -> Vec<(T, u64)> {
    let mut representatives = Vec::new();
    for (index, (member, size)) in members.into_iter().zip(sizes(firsts)).enumerate() {
        if firsts[index] == index {
            representatives.push((member, size));
        }
    }
    representatives
}

/// The size of the class that [`all`] puts each of `curves` in. There is none for a curve that it does not list.
pub(crate) fn class_sizes(
    surface: &Rc<Surface>,
    query: Query,
    curves: &[&Curve],
    effort: &Effort,
) -> Result<Vec<Option<u64>>, Error> {
    let (listed, reach) = curves_up_to(surface, query, &length_above(curves)?, effort)?;
    let sizes = sizes(&classify_curves(surface, query, &listed, reach, effort)?);
    let size = |curve: &&Curve| {
        let legs = standard_form(&surface.topology, curve.legs.clone());
        listed.iter().position(|other| other.legs == legs).map(|index| sizes[index])
    };
    Ok(curves.iter().map(size).collect())
}

/// A length that is a little more than that of any of `curves`, and so ties with none.
fn length_above(curves: &[&Curve]) -> Result<Real, Error> {
    let mut longest = Real::from(0);
    for curve in curves {
        let above = curve.length() * 1_000_001 / 1_000_000;
        if (&above / curve.length() - &longest / curve.length()).rough_sign()?.is_gt() {
            longest = above;
        }
    }
    Ok(longest)
}

/// The middle curve of every band up to `max_length`, by length. With `up_to_symmetry`, of one band in each class.
/// The curves share one surface, which has the flat vertices that they need.
pub(crate) fn geodesics(
    surface: &Rc<Surface>,
    simple: bool,
    max_length: &Real,
    up_to_symmetry: bool,
    effort: &Effort,
) -> Result<Vec<Class>, Error> {
    let (space, unit) = SearchSpace::new(surface, None, effort)?;
    let reach = in_units(max_length, &unit)?.max(0.0);
    let bands = bands_up_to(surface, &space, simple, max_length, reach)?;
    let firsts = match up_to_symmetry && !bands.is_empty() {
        true => classify(surface, &space, &bands.iter().map(Member::of_band).collect::<Vec<_>>(), reach)?,
        false => (0..bands.len()).collect(),
    };
    let (bands, sizes): (Vec<&Band>, Vec<u64>) = representatives(bands.iter().collect(), &firsts).into_iter().unzip();
    effort.report(Progress::of("verifying"));
    Ok(middles(surface, &bands)?.into_iter().zip(sizes).collect())
}

/// The bands, by length. `reach` is a bound above `max_length` in units of the longest edge.
fn bands_up_to<'a>(
    surface: &'a Rc<Surface>,
    space: &'a SearchSpace,
    simple: bool,
    max_length: &Real,
    reach: f64,
) -> Result<Vec<Band<'a>>, Error> {
    let graph = Graph::new(space, reach)?;
    let mut certifier = Certifier::new(surface, space, Kind::Any);
    let rims = possible_rims(space, &graph, &mut certifier, reach, simple)?;
    let mut finder = BandFinder::new(surface, space);
    let mut bands = Vec::new();

    for (index, rim) in rims.iter().enumerate() {
        space.effort.report(Progress::of("measuring bands").at(index, rims.len()));
        if simple && !certifier.is_uncrossed(&graph, &rim.runs)? {
            continue;
        }
        if let Some(band) = finder.band_beside(rim, space, &graph, &mut certifier)?
            && band.rims[0].iter().map(|leg| leg.length(surface)).sum::<Real>().compare(max_length)?.is_le()
            && (!simple || middles(surface, &[&band])?[0].is_simple)
        {
            bands.push(band);
        }
    }
    try_sort(bands, |a, b| certifier.lengths.compare_sums(&a.rims[0], &b.rims[0]))
}

/// The size of the class that [`geodesics`] puts the band of each of `middles` in.
pub(crate) fn band_class_sizes(
    surface: &Rc<Surface>,
    middles: &[&Curve],
    effort: &Effort,
) -> Result<Vec<Option<u64>>, Error> {
    let (space, unit) = SearchSpace::new(surface, None, effort)?;
    let max_length = length_above(middles)?;
    let reach = in_units(&max_length, &unit)?;
    let are_simple = middles.iter().all(|middle| middle.is_simple);
    let bands = bands_up_to(surface, &space, are_simple, &max_length, reach)?;
    let sizes = sizes(&classify(surface, &space, &bands.iter().map(Member::of_band).collect::<Vec<_>>(), reach)?);
    let size = |middle: &&Curve| {
        let own = Band::beside(surface, &middle.legs[0], usize::MAX, &space.stops)?;
        let index = own.and_then(|own| bands.iter().position(|band| band.rims.concat().contains(&own.rims[0][0])));
        Ok(index.map(|index| sizes[index]))
    };
    middles.iter().map(size).collect()
}

/// The curves that [`shortest_first`] ranges over.
pub(super) struct Range<'a> {
    pub kind: Kind,
    /// In units of the longest edge. It may be infinite.
    pub reach: f64,
    /// The vertices at which they may turn.
    pub corridor: Option<&'a [bool]>,
}

/// Visits curves in about the order of their lengths, until told to stop.
pub(super) fn shortest_first(
    surface: &Rc<Surface>,
    range: Range,
    effort: &Effort,
    mut visit: impl FnMut(Curve) -> ControlFlow<()>,
) -> Result<(), Error> {
    let (space, _) = SearchSpace::new(surface, None, effort)?;

    let mut certifier = Certifier::new(surface, &space, range.kind);
    let mut reach = space.first_reach();
    while reach < range.reach {
        reach = range.reach.min(reach * GROWTH);
        let graph = graph_for_cycles(&space, reach, None)?;
        let mut cycles = Cycles::new(&space, &graph, reach, None)?;
        let is_inside = |run: &u32| {
            range.corridor.is_none_or(|inside| inside[surface.topology.vertex(graph.run(*run).start) as usize])
        };
        certifier.begin_graph();
        let may_extend = |certifier: &mut Certifier, path: &[u32]| {
            Ok(path.iter().all(is_inside) && certifier.may_extend(&graph, path)?)
        };
        while let Some(walk) = cycles.next(reach, |path| may_extend(&mut certifier, path))? {
            let legs = certifier.legs_of_walk(&graph, &walk)?;
            if certifier.accept(legs)?.is_some_and(|curve| visit(curve).is_break()) {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Every leg up to `max_length`, once for both its directions, by length. Flat vertices end legs too.
pub(crate) fn legs(surface: &Rc<Surface>, max_length: &Real, effort: &Effort) -> Result<Vec<Leg>, Error> {
    let (mut space, unit) = SearchSpace::new(surface, None, effort)?;
    space.stops.fill(true);
    let reach = in_units(max_length, &unit)?;
    let topology = &surface.topology;
    let graph = Graph::new(&space, reach)?;
    let mut certifier = Certifier::new(surface, &space, Kind::Any);

    let mut found = Vec::new();
    for number in 0..graph.len() as u32 {
        let run = graph.run(number);
        if topology.vertex(run.start) > topology.vertex(run.end) {
            continue;
        }
        // Every vertex is a stop, so each run is one leg.
        let leg = certifier.legs(&graph, number)?[0].clone();
        let is_second_of_loop =
            topology.vertex(run.start) == topology.vertex(run.end) && leg != leg.undirected(topology);
        let is_clearly_short = run.length().upper() * MARGIN.powi(2) < reach - 1e-12;
        if !is_second_of_loop && (is_clearly_short || leg.length(surface).compare(max_length)?.is_le()) {
            found.push((run.length(), leg));
        }
    }

    let sorted = try_sort(found, |(a_length, a), (b_length, b)| {
        Budget::check()?;
        let exact = || certifier.lengths.compare(std::slice::from_ref(a), std::slice::from_ref(b));
        a_length.compare(*b_length).map_or_else(exact, Ok)
    })?;
    Ok(sorted.into_iter().map(|(_, leg)| leg).collect())
}
