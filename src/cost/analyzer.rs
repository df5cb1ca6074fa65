//! The state of the abstract interpreter. Most other files add methods to [`Analyzer`].

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::events::{Event, PathId, Paths, Summary};
use super::frames::{Frame, Recursion};
use super::quantity::Quantity;
use super::shape::Shape;
use super::statement::Statement;
use super::symbols::Symbols;
use super::terms::{TermId, Terms};
use super::value::{State, Value};
use super::work::Work;
use crate::check::program::{DefinitionId, FunctionId, NodeId, Program, Slot, StructId};
use crate::syntax::source::Location;

/// What is noted about the analysed file, for hovers and warnings.
#[derive(Default)]
pub(super) struct Notes {
    /// The value of each node that was reached. Inside a loop it covers every round.
    pub observed: FxHashMap<NodeId, Value>,
    /// Each parameter, and each top-level variable at the end.
    pub variables: FxHashMap<DefinitionId, Value>,
    /// A bound on the rounds of each loop.
    pub rounds_of: FxHashMap<NodeId, Quantity>,
    /// The operands of each place that asks about Reals.
    pub asked: FxHashMap<Location, Vec<TermId>>,
    /// Terms into which a loop has put a new root in every round, with that loop.
    pub grown: FxHashMap<TermId, NodeId>,
    /// The signs that each closure takes, in terms of its arguments.
    pub closure_events: BTreeMap<FunctionId, Vec<Event>>,
}

/// What need not be worked out twice.
#[derive(Default)]
pub(super) struct Memory {
    /// An entry is empty while the summary is being worked out.
    pub summaries: FxHashMap<FunctionId, Option<Rc<Summary>>>,
    pub paths: Paths,
    /// The shapes that each loop, recursive body or tree has needed so far, on each path of calls.
    pub shapes: FxHashMap<(PathId, Option<NodeId>), Vec<Shape>>,
    /// The `while` loops that could not be followed round by round.
    pub unsettled: FxHashSet<(PathId, NodeId)>,
    /// The variables that each loop or branch may change.
    pub writes: FxHashMap<NodeId, Rc<[Slot]>>,
    /// The `# cost:` comment above each declaration.
    pub statements: FxHashMap<Location, Option<Rc<Statement>>>,
    pub recursive_structs: FxHashMap<StructId, bool>,
}

/// One run through a top level or a function. The tables that it borrows outlive it.
pub(super) struct Analyzer<'a> {
    pub program: &'a Program,
    pub terms: &'a mut Terms,
    pub symbols: &'a mut Symbols,
    pub notes: &'a mut Notes,
    pub memory: &'a mut Memory,
    pub work: &'a mut Work,
    /// The first is the top level.
    pub frames: Vec<Frame>,
    /// How many frames each function has.
    pub under_way: FxHashMap<FunctionId, u32>,
    /// The calls that lead here.
    pub path: PathId,
    /// How many loops are being solved round the current node. A value's level says how many of them it changes with,
    /// counting from the outermost. Too high a level only counts its nodes too often; too low a one would be unsound.
    pub level: u32,
    /// How many unsettled branches lead here. It only steers what is followed, and no bound rests on it.
    pub doubts: u32,
    /// The recursions that are being solved, from the outermost in.
    pub recursions: Vec<Recursion>,
    /// The most calls of those recursions on any one way to here.
    pub reentries: u32,
    /// The frame whose call is to be solved as a recursion. Nothing is followed until it has been left.
    pub unwinding_to: Option<usize>,
    /// The signs taken so far, in order. A pass that is given up truncates them.
    pub events: Vec<Event>,
    /// Whether values are being noted for hovers and reports. They are not inside a call that is followed.
    pub is_recording: bool,
    /// Whether a generic function is being analysed by itself, so that its type parameters may be Int or Real.
    pub is_generic: bool,
}

impl<'a> Analyzer<'a> {
    pub fn new(
        program: &'a Program,
        terms: &'a mut Terms,
        symbols: &'a mut Symbols,
        notes: &'a mut Notes,
        memory: &'a mut Memory,
        work: &'a mut Work,
        top_level: Vec<Value>,
    ) -> Analyzer<'a> {
        Analyzer {
            program,
            terms,
            symbols,
            notes,
            path: memory.paths.new_root(),
            memory,
            work,
            frames: vec![Frame { slots: top_level, ..Frame::default() }],
            under_way: FxHashMap::default(),
            level: 0,
            doubts: 0,
            recursions: Vec::new(),
            reentries: 0,
            unwinding_to: None,
            events: Vec::new(),
            is_recording: false,
            is_generic: false,
        }
    }

    /// Gives back the variables of the top levels.
    pub fn into_top_level(mut self) -> Vec<Value> {
        self.frames.swap_remove(0).slots
    }

    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the top level is always there")
    }

    /// The values of some of the current frame's variables.
    pub fn state(&mut self, slots: &[Slot]) -> State {
        slots.iter().map(|&slot| self.frame().slots[slot as usize].clone()).collect()
    }

    /// The same, moved out, so that a list among them can still grow without a copy.
    pub fn take_state(&mut self, slots: &[Slot]) -> State {
        slots.iter().map(|&slot| std::mem::take(&mut self.frame().slots[slot as usize])).collect()
    }

    pub fn restore(&mut self, slots: &[Slot], state: State) {
        slots.iter().zip(state).for_each(|(&slot, value)| self.frame().slots[slot as usize] = value);
    }
}
