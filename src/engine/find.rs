//! Questions about closed quasigeodesics, and the method that answers each.

use std::rc::Rc;

use super::source::vertex;
use super::{Answer, Error, Session};
use crate::formats::result::Findings;
use crate::real::{Budget, Real, impatiently};
use crate::search::{self, Class, Kind, Plane, Progress, Query, Unfinished};
use crate::surface::Surface;
use crate::surface::curve::Curve;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::vm::{Host, Value};

/// The face crossings that the walk may make when any curve will do. They take about a fifth of a second.
const WALK_ALLOWANCE: u32 = 10_000;
/// The most curves that one search for short ones may ask for.
pub(crate) const MAX_COUNT: usize = 10_000;

/// Vertices are named as the input names them.
pub(crate) enum Question {
    /// Some curve, soon: the walk's if that closes within its allowance, and otherwise a short one.
    Any,
    /// The paper's walk, however long it takes.
    Walk(Walk),
    Short {
        count: usize,
    },
    /// The curve near the loop through these vertices.
    Near(Vec<String>),
    /// The curve near each loop in which this plane cuts the surface.
    Section(Plane),
    Shortest(Restriction),
    All {
        restriction: Restriction,
        max_length: Real,
        up_to_symmetry: bool,
    },
    /// The middle curve of each band of closed geodesics.
    Geodesics {
        simple: bool,
        max_length: Real,
        up_to_symmetry: bool,
    },
}

pub(crate) struct Walk {
    pub start: Option<String>,
    pub parts: u32,
    pub has_uniform_wedges: bool,
}

/// The curves that a search ranges over.
pub(crate) struct Restriction {
    pub kind: Kind,
    pub through: Option<String>,
}

/// One question's surface, and what is at hand to answer it.
struct Inquiry<'a> {
    source: &'a str,
    surface: &'a Rc<Surface>,
    session: &'a mut Session,
    host: &'a mut dyn Host,
}

/// Answers a question about the surface that was opened from `source`.
pub(crate) fn find(
    source: &str,
    surface: &Rc<Surface>,
    question: &Question,
    session: &mut Session,
    host: &mut dyn Host,
) -> Result<Answer, Error> {
    let mut inquiry = Inquiry { source, surface, session, host };
    match question {
        Question::Any => inquiry.any(),
        Question::Walk(walk) => inquiry.walk(walk),
        Question::Short { count } => inquiry.short(*count),
        Question::Near(labels) => inquiry.near(labels),
        Question::Section(plane) => inquiry.section(plane),
        Question::Shortest(restriction) => inquiry.shortest(restriction),
        Question::Geodesics { simple, max_length, up_to_symmetry } => {
            inquiry.geodesics(*simple, max_length, *up_to_symmetry)
        }
        Question::All { restriction, max_length, up_to_symmetry } => {
            inquiry.all(restriction, max_length, *up_to_symmetry)
        }
    }
}

impl Inquiry<'_> {
    fn any(&mut self) -> Result<Answer, Error> {
        let reason = match impatiently(|| self.call("brief_walk", [WALK_ALLOWANCE.into()])) {
            Ok(value) if value.curve().is_some() => return Ok(self.walked(&value)),
            Ok(_) => format!("the walk had not closed after {WALK_ALLOWANCE} face crossings"),
            Err(error) if error.is_undecided() && Budget::check().is_ok() => {
                "the walk met a tie that is dear to decide".into()
            }
            Err(error) => return Err(error),
        };
        let mut answer = self.short(1)?;
        answer.remarks.push(format!("{reason}, so this is the curve of `--short`; `--walk` goes on to the end"));
        Ok(answer)
    }

    fn walk(&mut self, walk: &Walk) -> Result<Answer, Error> {
        let start = walk.start.as_deref().map(|label| self.vertex(label)).transpose()?;
        let wedges = if walk.has_uniform_wedges { "uniform" } else { "local" };
        let curve = self.call("quasigeodesic", [start.into(), walk.parts.into(), wedges.into()])?;
        Ok(self.walked(&curve))
    }

    fn walked(&self, curve: &Value) -> Answer {
        let mut answer = self.answer(curve.curve().cloned());
        // A remark is not worth losing the curve for, so one that a limit interrupts is left out.
        if answer.findings.curves.iter().any(|curve| search::is_tangle(curve).unwrap_or(false)) {
            answer.remarks.push("this curve is long and meets itself; `--short` looks for a short, simple one".into());
        }
        answer
    }

    fn short(&mut self, wanted: usize) -> Result<Answer, Error> {
        match search::short(self.surface, wanted, &self.host.effort()) {
            Ok(curves) if curves.len() < wanted => {
                let message = format!("undecided: only {} of the {wanted} curves asked for were found", curves.len());
                Ok(Answer { shortfall: Some(self.undecided(message)), ..self.answer(curves) })
            }
            Ok(curves) => Ok(self.answer(curves)),
            Err(unfinished) => self.unfinished(unfinished, "what was found by then is certified"),
        }
    }

    fn near(&mut self, labels: &[String]) -> Result<Answer, Error> {
        let vertices = labels.iter().map(|label| self.vertex(label)).collect::<Result<Vec<_>, _>>()?;
        match search::near(self.surface, &vertices, &self.host.effort()).map_err(|error| self.fault(error))? {
            Some(curve) => Ok(self.answer([curve])),
            None => Err(self.none_near("that loop")),
        }
    }

    fn section(&mut self, plane: &Plane) -> Result<Answer, Error> {
        let section = search::section(self.surface, plane, &self.host.effort()).map_err(|error| self.fault(error))?;
        match (section.curves.len(), section.lost.len()) {
            (0, 0) => return Err(self.fault(Diagnostic::error("the plane does not cut the surface")).into()),
            (0, 1) => return Err(self.none_near("the section's loop")),
            (0, loops) => return Err(self.none_near(&format!("any of the section's {loops} loops"))),
            _ => {}
        }
        let lost =
            |&vertex: &u32| format!("no curve was found near the loop beside vertex {}", self.surface.label(vertex));
        Ok(Answer { remarks: section.lost.iter().map(lost).collect(), ..self.answer(section.curves) })
    }

    fn none_near(&self, what: &str) -> Error {
        let hint = "a loop needs a neck, a handle or a bulge to hold it; `--short` looks everywhere";
        self.undecided(format!("undecided: no closed quasigeodesic was found near {what}")).hint(hint).into()
    }

    fn unfinished(&self, Unfinished { error, curves }: Unfinished, caveat: &str) -> Result<Answer, Error> {
        if curves.is_empty() {
            return Err(self.fault(error).hint("no such curve was found by then").into());
        }
        Ok(Answer { shortfall: Some(self.fault(error).hint(caveat)), ..self.answer(curves) })
    }

    fn shortest(&mut self, restriction: &Restriction) -> Result<Answer, Error> {
        let query = self.query(restriction)?;
        let mut answer = match search::shortest(self.surface, query, &self.host.effort()) {
            Ok(curve) => self.answer([curve]),
            Err(unfinished) => {
                self.unfinished(unfinished, "the best curve so far is certified, but not proved shortest")?
            }
        };
        answer.findings.claims[0].proved_shortest = Some(answer.shortfall.is_none());
        answer.findings.among = Some(query);
        Ok(answer)
    }

    fn all(&mut self, restriction: &Restriction, max_length: &Real, up_to_symmetry: bool) -> Result<Answer, Error> {
        let query = self.query(restriction)?;
        let found = search::all(self.surface, query, max_length, up_to_symmetry, &self.host.effort());
        let mut answer = self.classes(found.map_err(|error| self.fault(error))?, query, up_to_symmetry);
        if query.through.is_none() {
            let remark = "these are the curves through a curved vertex, or on a flat torus through its first vertex; \
                `--geodesics` lists those that meet none";
            answer.remarks.push(remark.into());
        }
        Ok(answer)
    }

    fn geodesics(&mut self, simple: bool, max_length: &Real, up_to_symmetry: bool) -> Result<Answer, Error> {
        let found = search::geodesics(self.surface, simple, max_length, up_to_symmetry, &self.host.effort());
        let query = Query { kind: Kind::new(simple, false), through: None };
        Ok(self.classes(found.map_err(|error| self.fault(error))?, query, up_to_symmetry))
    }

    fn classes(&self, classes: Vec<Class>, query: Query, up_to_symmetry: bool) -> Answer {
        let (curves, sizes): (Vec<_>, Vec<_>) = classes.into_iter().unzip();
        let mut answer = self.answer(curves);
        if up_to_symmetry {
            answer.findings.claims.iter_mut().zip(sizes).for_each(|(claims, size)| claims.class_size = Some(size));
            answer.findings.among = Some(query);
        }
        answer
    }

    /// Calls one of the walk's functions in the standard library, with the surface and then `arguments`.
    fn call(&mut self, name: &str, arguments: impl IntoIterator<Item = Value>) -> Result<Value, Error> {
        self.session.run(self.host)?;
        self.host.effort().report(Progress::of("walking"));
        let program = &self.session.checker.program;
        let arguments = [self.surface.clone().into()].into_iter().chain(arguments).collect();
        let value = self.session.machine.call(program, program.standard_function(name), arguments, self.host);
        Ok(value.map_err(|stop| stop.within(self.source))?)
    }

    fn answer<C: Into<Rc<Curve>>>(&self, curves: impl IntoIterator<Item = C>) -> Answer {
        let curves = curves.into_iter().map(Into::into).collect();
        Findings::new(self.source, self.surface, curves).into()
    }

    fn query(&self, restriction: &Restriction) -> Result<Query, Diagnostic> {
        let through = restriction.through.as_deref().map(|label| self.vertex(label)).transpose()?;
        Ok(Query { kind: restriction.kind, through })
    }

    fn vertex(&self, label: &str) -> Result<u32, Diagnostic> {
        vertex(self.surface, label).map_err(|error| self.fault(error))
    }

    fn undecided(&self, message: String) -> Diagnostic {
        self.fault(Diagnostic::new(Severity::Undecided, message))
    }

    fn fault(&self, error: impl Into<Diagnostic>) -> Diagnostic {
        error.into().within(self.source)
    }
}
