//! The static cost analyzer: H, R, K and b* by abstract interpretation. This folder knows nothing of running.
//!
//! It runs the program on descriptions of values, and builds a DAG of its own as it goes. It decides no sign. Within an
//! allowance of steps it follows calls and loops one by one, and so gets the very DAG that a run would. Where it
//! cannot, it follows one round on unknowns and solves for all rounds. What only a run can tell gets a name, and so a
//! bound is a formula more often than it is missing. Every step keeps one invariant: a description holds of each value
//! that any run can have at that point. `docs/costs.md` works through an example.
//!
//! The descriptions, each built on those before it:
//!
//! - `quantity.rs`: upper bounds, which may be formulas.
//! - `symbols.rs`: what the letters in a formula stand for.
//! - `terms.rs`: the DAG, which describes Reals.
//! - `ints.rs`: descriptions of Ints.
//! - `value.rs`: descriptions of all values.
//!
//! The interpreter's state:
//!
//! - `analysis.rs`: the entry point, which takes a file's top level and then its functions.
//! - `analyzer.rs`: all that is kept along the way.
//! - `frames.rs`: the calls, loops and recursions that are under way.
//! - `work.rs`: the allowance of steps.
//! - `events.rs`: the signs that have been met, and the summaries that hold them.
//!
//! Following code:
//!
//! - `interpret.rs`: expressions and statements.
//! - `places.rs`: assignments, and what is lent to `var` parameters.
//! - `arithmetic.rs`: operators and widenings.
//! - `comparisons.rs`: noting a sign.
//! - `lists.rs`: lists and maps.
//! - `join.rs`: one description for two values, where branches meet.
//! - `convert.rs`: one description as another, such as an envelope.
//! - `typed.rs`: a description from a type alone.
//! - `calls.rs`: whether to follow a call.
//! - `summary.rs`: a function's formulas, for the calls that are not followed.
//! - `statement.rs`: reading what the standard library states of its natives.
//! - `natives.rs`: applying such a statement.
//! - `rules.rs`: the operations that a statement can name.
//!
//! Solving what repeats:
//!
//! - `loops.rs`: loops, round by round or in closed form.
//! - `counters.rs`: the rounds of a `while` that counts.
//! - `recursion.rs`: a recursion as a loop.
//! - `carried.rs`: one round on unknowns, and the induction from it to all.
//! - `shape.rs`: the structure that a variable keeps from round to round.
//! - `leaves.rs`: cutting a value into the leaves of a shape, and back.
//! - `recurrence.rs`: heights, degrees, bits, Ints and lengths over all rounds.
//! - `accumulation.rs`: roots and nodes over all rounds.
//!
//! What is shown:
//!
//! - `counting.rs`: the roots and nodes below a term.
//! - `report.rs`: the figures of a variable, a node or a function.
//! - `signs.rs`: the dearest sign of each place.
//! - `spelling.rs`: formulas as text.
//! - `warnings.rs`: code that is dearer than it need be.
//! - `polyhedron.rs`: the theorem's bounds for a polyhedron that has been built.
//!
//! The files that follow and solve call each other through `Analyzer`'s methods, since expressions, calls and loops
//! nest.

mod accumulation;
mod analysis;
mod analyzer;
mod arithmetic;
mod calls;
mod carried;
mod comparisons;
mod convert;
mod counters;
mod counting;
mod events;
mod frames;
mod interpret;
mod ints;
mod join;
mod leaves;
mod lists;
mod loops;
mod natives;
mod places;
mod polyhedron;
mod quantity;
mod recurrence;
mod recursion;
mod report;
mod rules;
mod shape;
mod signs;
mod spelling;
mod statement;
mod summary;
mod symbols;
mod terms;
mod typed;
mod value;
mod warnings;
mod work;

pub(crate) use analysis::{Analysis, KnownValue, analyze};
pub(crate) use polyhedron::PolyhedronReport;
pub(crate) use report::{FIGURE_NAMES, Figures, Subject, WORST_CASE_CAVEAT, Written, roughly, spell_worst_case};
pub(crate) use signs::Question;
