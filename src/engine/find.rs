//! Questions about closed quasigeodesics, and the method that answers each.

use std::rc::Rc;

use super::source::vertex;
use super::{Error, Session};
use crate::formats::result::Findings;
use crate::real::Real;
use crate::search::{self, Kind, Progress, Query};
use crate::surface::Surface;
use crate::surface::curve::Curve;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::{Host, Value};

/// Vertices are named as the input names them.
pub(crate) enum Question {
    /// The paper's walk.
    Walk(Walk),
    Shortest(Restriction),
    All {
        restriction: Restriction,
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

pub(crate) struct Answer {
    pub findings: Findings,
    /// Why the findings are not all that was asked.
    pub shortfall: Option<Diagnostic>,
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
        Question::Walk(walk) => inquiry.walk(walk),
        Question::Shortest(restriction) => inquiry.shortest(restriction),
        Question::All { restriction, max_length, up_to_symmetry } => {
            inquiry.all(restriction, max_length, *up_to_symmetry)
        }
    }
}

impl Inquiry<'_> {
    fn walk(&mut self, walk: &Walk) -> Result<Answer, Error> {
        let start = walk.start.as_deref().map(|label| self.vertex(label)).transpose()?;
        let wedges = if walk.has_uniform_wedges { "uniform" } else { "local" };
        let curve = self.call("quasigeodesic", [start.into(), walk.parts.into(), wedges.into()])?;
        Ok(self.answer(curve.curve().cloned()))
    }

    fn shortest(&mut self, restriction: &Restriction) -> Result<Answer, Error> {
        let (curve, shortfall) = match search::shortest(self.surface, self.query(restriction)?, &self.host.effort()) {
            Ok(curve) => (curve, None),
            Err((error, None)) => return Err(self.fault(error).hint("no such curve was found by then").into()),
            Err((error, Some(best))) => {
                (*best, Some(self.fault(error).hint("the best curve so far is certified, but not proved shortest")))
            }
        };
        let mut answer = self.answer([curve]);
        answer.findings.proved_shortest = Some(shortfall.is_none());
        Ok(Answer { shortfall, ..answer })
    }

    fn all(&mut self, restriction: &Restriction, max_length: &Real, up_to_symmetry: bool) -> Result<Answer, Error> {
        let found =
            search::all(self.surface, self.query(restriction)?, max_length, up_to_symmetry, &self.host.effort());
        let (curves, class_sizes): (Vec<_>, Vec<_>) = found.map_err(|error| self.fault(error))?.into_iter().unzip();
        let mut answer = self.answer(curves);
        answer.findings.class_sizes = up_to_symmetry.then_some(class_sizes);
        Ok(answer)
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
        Answer { findings: Findings::new(self.source, self.surface.clone(), curves), shortfall: None }
    }

    fn query(&self, restriction: &Restriction) -> Result<Query, Diagnostic> {
        let through = restriction.through.as_deref().map(|label| self.vertex(label)).transpose()?;
        Ok(Query { kind: restriction.kind, through })
    }

    fn vertex(&self, label: &str) -> Result<u32, Diagnostic> {
        vertex(self.surface, label).map_err(|error| self.fault(error))
    }

    fn fault(&self, error: impl Into<Diagnostic>) -> Diagnostic {
        error.into().within(self.source)
    }
}
