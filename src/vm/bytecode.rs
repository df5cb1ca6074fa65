//! The instructions of the register machine.

use std::rc::Rc;

use super::natives::Native;
use super::profile::{LineId, Profile};
use super::value::{Shape, Value};
use crate::check::program::{FunctionId, NodeId, Widening};
use crate::syntax::tree::{Arithmetic, Comparison};

/// A register of the current frame. Variables come first, then temporaries.
pub(super) type Register = u32;
/// An index into the code, or into one of a chunk's tables.
pub(super) type Index = u32;

/// Unless it says otherwise, an instruction's first register receives its result. One that names `first` and `count`
/// takes its operands out of that many consecutive temporaries.
#[derive(Clone, Copy)]
pub(super) enum Op {
    Int(Register, i32),
    Constant(Register, Index),
    Copy(Register, Register),
    /// Empties a temporary, so that the list it held can be changed in place.
    Clear(Register),
    Global(Register, Register),
    Add(Register, Register, Register),
    Sub(Register, Register, Register),
    Mul(Register, Register, Register),
    Arithmetic(Arithmetic, Register, Register, Register),
    /// The right operand is a small literal.
    AddInt(Register, Register, i32),
    ArithmeticInt(Arithmetic, Register, Register, i32),
    Jump(Index),
    /// A jump backwards, which is where the budget is checked.
    Loop(Index),
    /// Each of these jumps if its test comes out as the Bool says.
    JumpIf(bool, Register, Index),
    /// This one tests whether an optional is absent, and opens it in place if it is not.
    JumpIfNone(bool, Layers, Register, Index),
    JumpIfCompare(bool, Comparison, Register, Register, Index),
    JumpIfCompareInt(bool, Comparison, Register, i32, Index),
    /// With a counter and its end in `state` and the next register: takes the counter's value and jumps, or else falls
    /// through.
    NextInRange {
        item: Register,
        state: Register,
        body: Index,
    },
    /// The same, with a collection and a position in it.
    NextItem {
        item: Register,
        state: Register,
        body: Index,
    },
    Record {
        to: Register,
        shape: Index,
        first: Register,
        count: u32,
    },
    List {
        to: Register,
        first: Register,
        count: u32,
    },
    Map {
        to: Register,
        first: Register,
        count: u32,
    },
    Text {
        to: Register,
        first: Register,
        count: u32,
    },
    Range(Register, Register, Register),
    /// The list, the start and the end are in three consecutive temporaries.
    Slice(Register, Register),
    Field(Register, Register, u32),
    Index(Register, Register, Register),
    Length(Register, Register),
    Contains(Register, Register, Register),
    /// These two work on a register in place.
    Widen(Register, Index),
    RequireSome(Layers, Register),
    /// Moves a value out of a place, into a place, or onto the end of the list in a place.
    Take(Register, Index),
    Put(Register, Index),
    Push(Register, Index),
    /// The callee's frame begins at `first`, where its arguments are. It leaves its `var` parameters there.
    Call {
        to: Register,
        function: FunctionId,
        first: Register,
    },
    CallValue {
        to: Register,
        callee: Register,
        first: Register,
    },
    /// It empties its arguments afterwards, except for the first if `keeps_first` says that it is a `var` one.
    Native {
        to: Register,
        native: Index,
        first: Register,
        count: u8,
        keeps_first: bool,
    },
    Return(Register),
    /// These three are only in a profiled chunk. They say that it begins, that it is on this line of the profile, and
    /// that it is about to return.
    Enter,
    Line(LineId),
    Leave,
}

/// How much of a nested optional an instruction opens.
#[derive(Clone, Copy)]
pub(super) enum Layers {
    /// What is inside may itself be `none`.
    One,
    All,
}

/// A variable, or a part of one.
pub(super) struct Place {
    pub root: Register,
    pub steps: Vec<Step>,
}

pub(super) enum Step {
    Field(u32),
    Index(Register),
}

/// A compiled function, or the top level of a module.
#[derive(Default)]
pub(super) struct Chunk {
    pub code: Vec<Op>,
    /// The node that each instruction comes from.
    pub origins: Vec<NodeId>,
    pub constants: Vec<Value>,
    pub shapes: Vec<Shape>,
    pub widenings: Vec<Rc<Widening>>,
    pub places: Vec<Place>,
    pub natives: Vec<Native>,
    pub registers: usize,
    /// The registers that a return empties.
    pub scratch: Vec<Register>,
    pub function: Option<FunctionId>,
    /// What its marks report to.
    pub profile: Option<Profile>,
}

/// One open call.
pub(super) struct Frame {
    pub chunk: Rc<Chunk>,
    /// The next instruction.
    pub next: usize,
    /// Where its registers begin on the stack, and where its result goes.
    pub base: usize,
    pub result: usize,
}
