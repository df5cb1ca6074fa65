//! The calls, loops and recursions that are under way where the analyzer is.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::value::{Closure, State, Value};
use crate::check::program::{FunctionId, Slot};
use crate::check::types::Type;
use crate::syntax::source::Location;

/// Closures that closures have captured tell calls apart only this deep.
const MAX_CAPTURE_DEPTH: u32 = 3;

/// Where a call is written, and the type of its result there.
#[derive(Clone, Copy)]
pub(super) struct CallSite<'t> {
    pub at: Location,
    pub ty: &'t Type,
}

/// A function, and a digest of the functions that it is given. `map` inside `map` is no recursion unless they agree.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Callee {
    pub function: FunctionId,
    given: u64,
}

impl Callee {
    pub fn new(function: FunctionId, inputs: &[Value]) -> Callee {
        fn digest(values: &[Value], depth: u32, hasher: &mut impl Hasher) {
            for Closure { function, captured } in values.iter().filter(|_| depth > 0).flat_map(Value::closures) {
                function.hash(hasher);
                digest(captured, depth - 1, hasher);
            }
        }
        let mut hasher = rustc_hash::FxHasher::default();
        digest(inputs, MAX_CAPTURE_DEPTH, &mut hasher);
        Callee { function, given: hasher.finish() }
    }
}

/// One call that is being followed, or the top level.
#[derive(Default)]
pub(super) struct Frame {
    /// The call, with what it was given. The top level has none.
    pub callee: Option<Callee>,
    pub inputs: Vec<Value>,
    /// Its variables.
    pub slots: Vec<Value>,
    /// The result and the `var` parameters, over all returns so far.
    pub returned: Option<State>,
    /// The loops whose bodies it is in, from the outermost in.
    pub loops: Vec<Exits>,
    /// How many unsettled branches were open when it was called.
    pub doubts: u32,
}

/// The variables that a loop writes, and their values over all the `break`s and `continue`s so far.
pub(super) struct Exits {
    pub written: Rc<[Slot]>,
    pub broken: Option<State>,
    pub continued: Option<State>,
}

/// A recursive function whose body is being followed on unknowns.
pub(super) struct Recursion {
    pub callee: Callee,
    /// The level and the frame of that body.
    pub level: u32,
    pub frame: usize,
    /// The outputs of the calls below, as a list.
    pub results: Value,
    /// Whether one call can make more than one call itself.
    pub branches: bool,
    /// How many calls had been met, of any function that is being solved, when this body began.
    pub reentries_before: u32,
}
