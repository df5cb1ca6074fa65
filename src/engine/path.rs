//! Questions about shortest paths.

use std::rc::Rc;

use super::source::{number, split_at_commas, vertex};
use super::{Answer, Error};
use crate::formats::result::{ClaimedPath, Distances, Findings};
use crate::search::Progress;
use crate::search::paths::{self, MAX_PATHS, ShortestPaths};
use crate::search::unfolding;
use crate::surface::site::{self, Placed, Site};
use crate::surface::{Point, Surface};
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::vm::Host;

/// Where a path starts or ends.
pub(crate) enum End {
    /// A vertex as the input names it, or a point `x,y,z`.
    Written(String),
    Point(Point),
}

pub(crate) struct Question {
    pub from: End,
    pub to: Destination,
}

pub(crate) enum Destination {
    /// The distance to every vertex.
    Everywhere,
    /// One shortest path.
    One(End),
    AllTies(End),
    /// A shortest path to each farthest point of a convex surface.
    Farthest,
}

/// Answers a question about the surface that was opened from `source`.
pub(crate) fn path(
    source: &str,
    surface: &Rc<Surface>,
    question: &Question,
    host: &mut dyn Host,
) -> Result<Answer, Error> {
    let from = &question.from;
    let to = &question.to;
    let ends = match to {
        Destination::Everywhere | Destination::Farthest => vec![from],
        Destination::One(to) | Destination::AllTies(to) => vec![from, to],
    };
    let placed = resolve(source, surface, &ends, host)?;
    host.effort().report(Progress::of("measuring distances"));
    let answer = match to {
        Destination::Everywhere => everywhere(source, &placed),
        Destination::One(_) => between(source, &placed, false),
        Destination::AllTies(_) => between(source, &placed, true),
        Destination::Farthest => farthest(source, &placed),
    };
    Ok(answer.map_err(|error| error.within(source))?)
}

/// Makes a vertex of each end, and tells the host of any point that had to move.
pub(crate) fn resolve(
    source: &str,
    surface: &Rc<Surface>,
    ends: &[&End],
    host: &mut dyn Host,
) -> Result<Placed, Diagnostic> {
    let site = |end: &&End| match end {
        End::Written(text) => read_site(surface, text),
        End::Point(point) => Ok(Site::Point(point.clone())),
    };
    let sites = ends.iter().map(site).collect::<Result<Vec<_>, _>>();
    let placed = sites.and_then(|sites| Ok(site::place(surface, &sites)?)).map_err(|error| error.within(source))?;
    placed.notes.iter().for_each(|note| host.note(note));
    Ok(placed)
}

fn read_site(surface: &Surface, text: &str) -> Result<Site, Diagnostic> {
    let bracketed = text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).map(split_at_commas);
    let coordinate = |part: &str| {
        let defined = number(part.trim()).and_then(|x| Ok(x.sign().map(|_| x)?));
        defined.map_err(|error| error.within(format!("the point `{text}`")))
    };
    match bracketed.filter(|parts| parts.len() > 1).unwrap_or_else(|| split_at_commas(text))[..] {
        [label] => Ok(Site::Vertex(vertex(surface, label)?)),
        [x, y, z] => Ok(Site::Point([coordinate(x)?, coordinate(y)?, coordinate(z)?])),
        ref parts => Err(Diagnostic::error(format!("the point `{text}` has {} coordinates, not 3", parts.len()))
            .hint("name a vertex, or a point as x,y,z")),
    }
}

fn everywhere(source: &str, Placed { surface, vertices, .. }: &Placed) -> Result<Answer, Diagnostic> {
    let values = paths::distances(surface, vertices[0])?.into_iter().map(Some).collect();
    let distances = Some(Distances { from: vertices[0], values });
    let findings = Findings { distances, ..Findings::of_paths(source, surface, Vec::new()) };
    Ok(findings.into())
}

fn between(source: &str, Placed { surface, vertices, .. }: &Placed, lists_ties: bool) -> Result<Answer, Diagnostic> {
    let from = vertices[0];
    let to = vertices[1];
    let shortest = ShortestPaths::new(surface, from, &[to])?;
    let paths = shortest.paths(to, if lists_ties { MAX_PATHS } else { 1 })?;
    let count = shortest.count(to);
    let mut remarks = Vec::new();
    let mut shortfall = None;
    if from == to {
        remarks.push("the two ends are one point, so the distance is 0 and there is no path to list".into());
    } else if count > paths.len().into() && lists_ties {
        let message = format!("{count} shortest paths tie, and only the first {} are listed", paths.len());
        let limit =
            Diagnostic::new(Severity::Undecided, message).hint("that is the limit on a list; the count is exact");
        shortfall = Some(limit.within(source));
    } else if count > paths.len().into() {
        remarks.push(format!("{count} shortest paths tie; `--all` lists them"));
    }
    let ties = u64::try_from(count).ok();
    let claimed = paths.into_iter().map(|path| ClaimedPath { path: Rc::new(path), is_shortest: true, ties });
    Ok(Answer { findings: Findings::of_paths(source, surface, claimed.collect()), remarks, shortfall })
}

fn farthest(source: &str, Placed { surface, vertices, .. }: &Placed) -> Result<Answer, Diagnostic> {
    let paths: Vec<ClaimedPath> = unfolding::farthest(surface, vertices[0])?.into_iter().map(Into::into).collect();
    let refined = paths[0].path.surface.clone();
    let findings = Findings { are_ends_farthest: true, ..Findings::of_paths(source, &refined, paths) };
    Ok(findings.into())
}
