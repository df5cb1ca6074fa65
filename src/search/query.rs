//! What a search is asked for, and what it gives when a limit ends it.

use super::weak::is_weakly_simple;
use crate::real::Error;
use crate::surface::Surface;
use crate::surface::curve::Curve;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    #[default]
    Any,
    /// No point is visited twice.
    Simple,
    /// It may touch itself or double back, but not cross.
    WeaklySimple,
}

impl Kind {
    pub fn new(simple: bool, weakly_simple: bool) -> Kind {
        match (simple, weakly_simple) {
            (true, _) => Kind::Simple,
            (_, true) => Kind::WeaklySimple,
            _ => Kind::Any,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Query {
    pub kind: Kind,
    /// A vertex that each curve must pass.
    pub through: Option<u32>,
}

impl Query {
    pub(super) fn passes(&self, curve: &Curve) -> bool {
        self.through.is_none_or(|through| curve.vertices().any(|vertex| vertex == through))
    }

    /// Whether a curve is one of those that are asked about.
    pub fn admits(&self, curve: &Curve) -> Result<bool, Error> {
        Ok(self.passes(curve)
            && match self.kind {
                Kind::Any => true,
                Kind::Simple => curve.is_simple,
                Kind::WeaklySimple => is_weakly_simple(curve)?,
            })
    }

    /// "simple curves through vertex 4".
    pub fn describe(&self, surface: &Surface) -> String {
        let kind = match self.kind {
            Kind::Any => "all curves",
            Kind::Simple => "simple curves",
            Kind::WeaklySimple => "weakly simple curves",
        };
        self.through.map_or_else(|| kind.into(), |vertex| format!("{kind} through vertex {}", surface.label(vertex)))
    }
}

/// A limit came first. The curves are certified, but they are not all that was asked.
pub(crate) struct Unfinished {
    pub error: Error,
    pub curves: Vec<Curve>,
}
