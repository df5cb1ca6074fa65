//! What the letters in a formula stand for: figures of a function's arguments, and things that only a run can tell.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::quantity::{InputId, Measure, Quantity, Symbol};
use crate::check::program::{FunctionId, Meaning, Program, Slot};
use crate::syntax::source::Location;

/// An argument, or a part of one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Input {
    pub function: FunctionId,
    pub parameter: usize,
    /// The way from the whole argument down to the part.
    pub steps: Vec<Step>,
    /// As a program would write it: `atlas.p`, `len(rows[i])`.
    pub name: String,
    /// Whether it is a length or a count, and so never negative.
    pub is_count: bool,
}

/// One step from a value down to a part of it. Optionals are looked through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Field(usize),
    /// Every item of a list.
    Item,
    Length,
}

/// A number that only a run can tell.
///
/// It stands for its greatest value over all the times that the run comes to its place. So it means the same in every
/// call and every round, and formulas that hold it can be reused anywhere.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Unknown {
    pub about: About,
    pub at: Location,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum About {
    /// How often a loop begins its body.
    Rounds,
    /// How many calls of a function are under way at once.
    Depth(FunctionId),
    /// How many calls of a function one outermost call leads to, itself included.
    Calls(FunctionId),
    /// A figure that a loop multiplies, of a variable of this function or of the top level.
    Variable(Measure, Option<FunctionId>, Slot),
    /// The same for the arguments and results of a recursive function, or of one that `reduce` is given.
    Passed(Measure),
    /// A figure of an expression's value.
    Value(Measure),
    /// What a call that cannot be followed adds to the figures of its arguments.
    Added(Measure),
    /// A named figure of a native's result.
    Result { figure: Rc<str>, native: Rc<str> },
}

/// Each symbol is entered once, so the same thing has the same letter in every formula.
#[derive(Default)]
pub(super) struct Symbols {
    pub inputs: IndexSet<Input, FxBuildHasher>,
    pub unknowns: IndexSet<Unknown, FxBuildHasher>,
}

impl Symbols {
    pub fn input(&mut self, input: Input) -> InputId {
        let (id, _) = self.inputs.insert_full(input);
        id
    }

    /// A symbol for a number that has no formula. It bounds that number by definition.
    pub fn name(&mut self, about: About, at: Location) -> Quantity {
        let (id, _) = self.unknowns.insert_full(Unknown { about, at });
        Symbol::Unknown(id).into()
    }
}

impl Unknown {
    /// One word for its kind, for tools.
    pub fn kind(&self) -> &'static str {
        match self.about {
            About::Rounds => "rounds",
            About::Depth(_) => "depth",
            About::Calls(_) => "calls",
            About::Added(_) => "added",
            About::Variable(..) | About::Passed(_) | About::Value(_) | About::Result { .. } => "size",
        }
    }

    /// A phrase that can follow "where k is".
    pub fn meaning(&self, program: &Program) -> String {
        let function = |id: FunctionId| match &program[id] {
            function if function.is_closure => "the closure".to_owned(),
            function => format!("`{}`", function.name),
        };
        let what = match &self.about {
            About::Rounds => "the rounds of the loop".into(),
            About::Depth(id) => format!("the depth of the recursion of {}", function(*id)),
            About::Calls(id) => format!("the calls in the recursion of {}", function(*id)),
            About::Variable(measure, owner, slot) => {
                format!("the {} {} during the loop", measure.words(), variable_name(program, *owner, *slot))
            }
            About::Passed(measure) => format!("the {} what is passed on by the calls", measure.words()),
            About::Value(Measure::Size) => "the size of the Int".into(),
            About::Value(measure) => format!("the {} the value", measure.words()),
            About::Added(measure @ (Measure::Height | Measure::Roots | Measure::Nodes)) => {
                format!("the {} what is added by the call", measure.words())
            }
            About::Added(measure) => format!("the {} the result of the call", measure.words()),
            About::Result { figure, native } => format!("the {figure} of what `{native}` gives"),
        };
        format!("{what} at line {} of {}", program.line_of(self.at) + 1, program.sources[self.at.file].name)
    }
}

/// A comprehension builds its list in a variable that has no name.
fn variable_name(program: &Program, owner: Option<FunctionId>, slot: Slot) -> String {
    let place_of = |owner: Option<FunctionId>| owner.map(|function| program[function].at);
    let is_it = |meaning: Meaning| match meaning {
        Meaning::Variable(variable) => variable.slot == slot && place_of(variable.owner) == place_of(owner),
        _ => false,
    };
    let definition = program.definitions.iter().find(|definition| is_it(definition.meaning));
    definition.map_or_else(|| "what is built".into(), |definition| format!("`{}`", definition.name))
}
