//! What following some code leaves behind: the signs that it takes, the calls that led to each, and for a function its
//! summary. A summary holds events, and an event may hold a summary, so the two are defined together.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::quantity::InputId;
use super::terms::TermId;
use super::value::{Envelope, State, Value};
use crate::check::program::FunctionId;
use crate::syntax::source::Location;

pub(super) enum Event {
    /// The sign of one operand is asked for, or of the difference of two.
    Asked { at: Location, operation: Operation, operands: Vec<TermId>, path: PathId },
    /// A call that was not followed takes the signs that its function's summary has.
    Summarised { summary: Rc<Summary>, actual: Rc<Actual>, path: PathId },
    /// The same for a function that has not been summarised yet.
    Deferred { function: FunctionId, arguments: Vec<Value>, at: Location, path: PathId },
    /// A call may take any signs at all.
    Unfollowed { at: Location, path: PathId },
    /// A call of a recursion that is being solved. That takes it out of the list again.
    Reentered { recursion: usize, inputs: Vec<Value> },
}

#[derive(Clone)]
pub(super) struct Operation {
    pub name: Rc<str>,
    /// Whether it needs digits, as a floor does, and not just a sign.
    pub is_rounding: bool,
}

impl Operation {
    /// A sign inside the standard library is listed under the call that led to it.
    pub fn seen_from(self, is_own_place: bool) -> Operation {
        if is_own_place { self } else { Operation { name: "call".into(), ..self } }
    }
}

/// What a function does to any arguments, in terms of their figures.
pub(super) struct Summary {
    /// The arguments that it was followed on, whose figures are symbols.
    pub arguments: Vec<Value>,
    /// The parts of them that those symbols are about.
    pub inputs: Vec<InputId>,
    /// The result and the `var` parameters. There are none if it never returns.
    pub outputs: Option<State>,
    pub events: Vec<Event>,
    /// Terms before this one were there before it was analysed, and are the same in every call.
    pub first_term: TermId,
    /// Whether more steps might have given tighter formulas.
    pub was_hurried: bool,
}

/// Bounds on each input of a summary, at one call.
pub(super) type Actual = FxHashMap<InputId, Envelope>;

/// The calls that are under way, from the outermost in.
pub(super) type PathId = usize;

/// All the paths that have been met, as a forest.
#[derive(Default)]
pub(super) struct Paths(IndexSet<Path, FxBuildHasher>);

/// A shorter path and the place of one more call. A root has no call, and is told from others by being its own
/// `shorter`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Path {
    shorter: PathId,
    call: Option<Location>,
}

impl Paths {
    pub fn new_root(&mut self) -> PathId {
        self.intern(Path { shorter: self.0.len(), call: None })
    }

    pub fn extended(&mut self, path: PathId, call: Location) -> PathId {
        self.intern(Path { shorter: path, call: Some(call) })
    }

    fn intern(&mut self, path: Path) -> PathId {
        let (id, _) = self.0.insert_full(path);
        id
    }

    /// From the innermost out.
    pub fn calls(&self, path: PathId) -> impl Iterator<Item = Location> + '_ {
        std::iter::successors(Some(self.0[path]), |path| Some(self.0[path.shorter])).map_while(|path| path.call)
    }
}
