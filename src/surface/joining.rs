//! Makes one closed body of the faces of a description, mending no more than it must, or says what would help.
//!
//! The faces are read in up to three ways, and the first that gives a body is taken: with equal points welded; as they are
//! written, since welding may join what only touches; and with repeated faces and T-junctions mended and bodies parted.

use rustc_hash::FxHashMap;

use super::bodies::Condition;
use super::fault::{Failure, FaultSite, count};
use super::pairing::{Body, Pairing, PolygonSoup, UNPAIRED};
use super::repair::{self, bounding_box};
use super::scalar::{arrow, dot, is_planar, lexicographic};
use super::topology::sides_of;
use super::{Names, Point};
use crate::real::{Error, Real};

/// The most bodies that a refusal lists. Closed ones come first.
const MAX_LISTED_BODIES: usize = 8;

/// How far a description is trusted.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Trust {
    /// A file: rounded numbers. All that can be mended is.
    #[default]
    File,
    /// A program: exact numbers. A bent face is a mistake.
    Program,
    /// A saved result: nothing may be changed.
    Result,
}

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub trust: Trust,
    /// Whether a file's equal coordinates may be different expressions.
    pub has_computed_points: bool,
    /// The widest gap to close, in place of 10^-12 of the model's size.
    pub weld: Option<Real>,
    pub part: Option<u32>,
    pub names: Names,
}

/// One way to read the faces.
#[derive(Clone)]
struct Reading {
    soup: PolygonSoup,
    pairing: Pairing,
    /// The vertex that each input vertex became.
    targets: Vec<u32>,
    notes: Vec<String>,
}

impl Reading {
    fn new(soup: PolygonSoup, targets: Vec<u32>, notes: Vec<String>) -> Reading {
        Reading { pairing: soup.pair(), soup, targets, notes }
    }

    fn set_soup(&mut self, soup: PolygonSoup) {
        self.pairing = soup.pair();
        self.soup = soup;
    }

    fn body(&self, options: &Options) -> Result<Body, Failure> {
        self.soup.body(&self.pairing, options.part, &options.names)
    }
}

/// The body, and the vertex that each input vertex became.
pub(super) fn join(
    points: &[Point],
    written: &PolygonSoup,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<(Body, Vec<u32>), Failure> {
    let unwelded: Vec<u32> = (0..points.len() as u32).collect();
    if options.trust == Trust::Result {
        return Ok((written.body(&written.pair(), None, &options.names)?, unwelded));
    }

    let mut accept = |body: Body, mut reading: Reading| {
        notes.append(&mut reading.notes);
        Ok((body, reading.targets))
    };
    let Welded { reading: welded, needed_sliver } = welded(points, written, options)?;
    let mut failure = match welded.body(options) {
        Ok(body) => return accept(body, welded),
        Err(failure) => failure,
    };

    let mut readings = vec![welded];
    let is_empty_side =
        |(a, b): (u32, u32)| lexicographic(&points[a as usize], &points[b as usize]).is_ok_and(|x| x.is_eq());
    let is_sound_face = |face: &[u32]| face.len() >= 3 && !sides_of(face).any(is_empty_side);
    if readings[0].targets != unwelded && written.faces.iter().all(is_sound_face) {
        let as_written = Reading::new(written.clone(), unwelded, Vec::new());
        match as_written.body(options) {
            Ok(body) => return accept(body, as_written),
            Err(_) => readings.push(as_written),
        }
    }

    if let Some(face) = needed_sliver {
        failure = FaultSite::Face(face)
            .fault(format!("face {face} has zero area, and the surface does not close without it"));
    }
    if options.trust == Trust::Program {
        return Err(failure);
    }

    let mut mended = mended(points, readings[0].clone(), options)?;
    if needed_sliver.is_none() {
        failure = mended.body(options).err().unwrap_or(failure);
    }
    if !mended.pairing.crowded.is_empty() {
        mended.pairing = mended.soup.pair_by_bodies();
    }
    match mended.body(options) {
        Ok(body) => return accept(body, mended),
        Err(about_part) if options.part.is_some() => failure = about_part,
        Err(_) => {}
    }

    readings.push(mended);
    let gap = widest_gap(points, &readings[0], written, options)?;
    let failure = gap.map(|gap| format!("`--weld {gap}` closes its gaps")).into_iter().fold(failure, Failure::hint);
    Err(with_hull_hint(with_bodies(failure, &readings), points)?)
}

/// The first reading.
struct Welded {
    reading: Reading,
    /// A face of no area that has been removed, if the surface was closed with it.
    needed_sliver: Option<u32>,
}

/// The faces with equal points welded, hairline gaps closed and faces of no area removed.
fn welded(points: &[Point], written: &PolygonSoup, options: &Options) -> Result<Welded, Error> {
    let is_file = options.trust == Trust::File;
    let targets = repair::first_equal(points, is_file && !options.has_computed_points)?;
    let notes = match (0..).zip(&targets).filter(|(vertex, target)| vertex != *target).count() {
        0 => Vec::new(),
        repeated => vec![format!("welded {}", count(repeated, "repeated vertex", "repeated vertices"))],
    };
    let mut reading = Reading::new(written.welded(&targets), targets, notes);

    let boundary = reading.soup.boundary(&reading.pairing);
    if is_file && !boundary.is_empty() {
        let merged = FxHashMap::from_iter(repair::close_gaps(points, &boundary, options.weld.as_ref())?);
        if !merged.is_empty() {
            let width = if options.weld.is_some() { "the weld distance" } else { "10^-12 of the model's size" };
            reading
                .notes
                .push(format!("closed gaps within {width}, by moving {}", count(merged.len(), "vertex", "vertices")));
            for target in &mut reading.targets {
                *target = merged.get(target).copied().unwrap_or(*target);
            }
            reading.set_soup(written.welded(&reading.targets));
        }
    }

    let slivers = reading.soup.slivers(points)?;
    let first_sliver = slivers.first().map(|&face| reading.soup.numbers[face as usize]);
    let needed_sliver = first_sliver.filter(|_| reading.body(options).is_ok());
    if first_sliver.is_some() {
        reading.set_soup(reading.soup.without(&slivers, points)?);
    }
    match written.faces.iter().filter(|face| face.len() >= 3).count() - reading.soup.faces.len() {
        0 => {}
        dropped => reading.notes.push(format!("removed {} of zero area", count(dropped, "face", "faces"))),
    }
    Ok(Welded { reading, needed_sliver })
}

/// The reading without repeated faces and with T-junctions mended, where it has crowded or open edges.
fn mended(points: &[Point], mut reading: Reading, options: &Options) -> Result<Reading, Error> {
    if !reading.pairing.crowded.is_empty() {
        // A face and its reverse are a repeat in a two-sided mesh, but two walls where bodies touch.
        let one_sided = reading.soup.without_repeats(true);
        let single = if one_sided.pair().crowded.is_empty() { one_sided } else { reading.soup.without_repeats(false) };
        let repeats = reading.soup.faces.len() - single.faces.len();
        if repeats > 0 {
            reading.notes.push(format!("removed {}", count(repeats, "repeated face", "repeated faces")));
            reading.set_soup(single);
        }
    }
    if reading.pairing.mates.contains(&UNPAIRED) {
        let (size, _) = bounding_box(points)?;
        let rounding = size / 1_000_000;
        let junctions =
            reading.soup.with_junctions(&reading.pairing, points, options.weld.as_ref().unwrap_or(&rounding))?;
        // Corners that crowd an edge were no junctions, and would hide the real fault.
        if junctions.count > 0 && junctions.soup.pair().crowded.len() <= reading.pairing.crowded.len() {
            let within = match (junctions.has_near_miss, &options.weld) {
                (false, _) => "",
                (true, Some(_)) => ", within the weld distance",
                (true, None) => ", within 10^-6 of the model's size",
            };
            reading.notes.push(format!("mended {}{within}", count(junctions.count, "T-junction", "T-junctions")));
            reading.set_soup(junctions.soup);
        }
    }
    Ok(reading)
}

/// The least power of ten that, as the weld distance, is found to give a body. Half a usual boundary edge is too much.
fn widest_gap(
    points: &[Point],
    reading: &Reading,
    written: &PolygonSoup,
    options: &Options,
) -> Result<Option<String>, Error> {
    let sides = reading.soup.faces.iter().flat_map(sides_of).zip(&reading.pairing.mates);
    let open: Vec<(u32, u32)> = sides.filter(|(_, mate)| **mate == UNPAIRED).map(|(side, _)| side).collect();
    let log_length = |&(a, b): &(u32, u32)| {
        let side = arrow::<Real, 3>(&points[a as usize], &points[b as usize]);
        Ok(dot(&side, &side).log2()? * std::f64::consts::LOG10_2 / 2.0)
    };
    let mut lengths = open.iter().map(log_length).collect::<Result<Vec<f64>, Error>>()?;
    lengths.sort_by(f64::total_cmp);
    let Some(usual) = lengths.get(lengths.len() / 2).filter(|length| length.is_finite()) else { return Ok(None) };

    let coarsest = (usual - 0.3).floor() as i64;
    let boundary = reading.soup.boundary(&reading.pairing);
    let mut moved_before = 0;
    for exponent in coarsest - 10..=coarsest {
        let weld = Real::from(10).pow(exponent);
        let moved = repair::close_gaps(points, &boundary, Some(&weld))?.len();
        let options = Options { weld: Some(weld), ..options.clone() };
        if std::mem::replace(&mut moved_before, moved) < moved
            && welded(points, written, &options)?.reading.body(&options).is_ok()
        {
            return Ok(Some(match exponent {
                -6..0 => format!("0.{}1", "0".repeat(exponent.unsigned_abs() as usize - 1)),
                _ => format!("1e{exponent}"),
            }));
        }
    }
    Ok(None)
}

/// Lists the bodies under the numbers that `--part` takes them by, which is from the first reading that has each closed.
fn with_bodies(failure: Failure, readings: &[Reading]) -> Failure {
    let is_usable = |reading: &&Reading| reading.pairing.crowded.is_empty() || reading.pairing.is_by_bodies;
    let by_reading: Vec<Vec<Condition>> =
        readings.iter().filter(is_usable).map(|reading| reading.soup.conditions(&reading.pairing)).collect();
    let Some(last) = by_reading.last() else { return failure };
    let condition = |part: usize| {
        let closed = by_reading.iter().filter_map(|conditions| conditions.get(part)).find(|body| body.is_closed());
        Some((part, *closed.or(last.get(part))?))
    };

    let mut bodies: Vec<(usize, Condition)> =
        (0..by_reading.iter().map(Vec::len).max().unwrap_or(0)).filter_map(condition).collect();
    let total = bodies.len();
    let closed = bodies.iter().filter(|(_, body)| body.is_closed()).count();
    if total < 2 {
        return failure;
    }

    bodies.sort_by_key(|(_, body)| (!body.is_closed(), std::cmp::Reverse(body.faces)));
    let mut text = match closed {
        0 => format!("it has {total} bodies, and none is closed"),
        _ => {
            let (largest, _) = bodies[0];
            format!(
                "it has {total} bodies, {closed} closed; `--part {largest}` or `load(path, part: {largest})` takes one"
            )
        }
    };
    bodies.truncate(MAX_LISTED_BODIES);
    bodies.sort_by_key(|(part, _)| *part);
    for (part, body) in &bodies {
        text += &format!("\n    part {part}: {}", body.describe());
    }
    if total > bodies.len() {
        text += &format!("\n    and {} more", total - bodies.len());
    }
    failure.hint(text)
}

/// Offers the hull, if the points have one.
pub(crate) fn with_hull_hint(failure: Failure, points: &[Point]) -> Result<Failure, Error> {
    let mut distinct: Vec<&Point> = points.iter().collect();
    distinct.dedup_by(|a, b| lexicographic(&a[..], &b[..]).is_ok_and(|order| order.is_eq()));
    let has_hull = distinct.len() > 3 && !is_planar(&distinct)?;
    Ok(if has_hull {
        failure.hint("`--hull` or `load(path, hull: true)` takes the convex hull of the points")
    } else {
        failure
    })
}
