//! Recognising a `while` loop that counts, and so has a known number of rounds.

use super::analyzer::Analyzer;
use super::ints::range_length;
use super::quantity::Quantity;
use crate::check::program::{Node, NodeId, Program, Slot};
use crate::check::types::Type;
use crate::syntax::tree::{Arithmetic, Comparison};

impl Analyzer<'_> {
    /// The rounds of `while i < n { ...; i += k }`, or of its mirror image, where nothing else changes `i` or `n`.
    /// The comparison may be joined to other tests by `and`.
    pub(super) fn counted_rounds(&mut self, id: NodeId, written: &[Slot]) -> Option<Quantity> {
        let program = self.program;
        let Node::While(test, body) = program[id].node else { return None };
        if program.descendants(body).any(|inner| matches!(program[inner].node, Node::Continue)) {
            return None;
        }

        // `a and b` is checked as `if a { b } else { false }`. Any one operand that fails ends the loop.
        let mut tests = vec![test];
        while let Some(test) = tests.pop() {
            match program[test].node {
                Node::If(first, second, otherwise) if matches!(program[otherwise].node, Node::Bool(false)) => {
                    tests.extend([second, first])
                }
                _ if let Some(rounds) = self.rounds_allowed_by(test, id, body, written) => return Some(rounds),
                _ => {}
            }
        }
        None
    }

    /// How often one comparison in the test of the loop `id` can hold. The counter is written only by its step, which
    /// every round that goes on comes to, and the limit stays put. So each such round closes the distance by the step.
    fn rounds_allowed_by(&mut self, test: NodeId, id: NodeId, body: NodeId, written: &[Slot]) -> Option<Quantity> {
        let program = self.program;
        let Node::Compare(comparison, counter, limit) = program[test].node else { return None };
        let (&Node::Local(slot), Type::Int, Type::Int) =
            (&program[counter].node, program.type_of(counter), program.type_of(limit))
        else {
            return None;
        };
        let (op, step) = step_of(program, body, slot)?;

        let places = program.descendants(id).flat_map(|inner| program.places_written(inner));
        let writes = places.filter(|&place| program.root_of(place) == Some(slot)).count();
        // A name that the test itself binds has no value yet.
        let binds_names = || program.descendants(id).any(|inner| matches!(program[inner].node, Node::Matches(..)));
        let limit_changes = program.descendants(limit).any(|part| match &program[part].node {
            Node::Local(read) => written.contains(read),
            other => matches!(other, Node::Closure(..) | Node::Block(_)),
        });
        let is_whole_test = program[id].node.children().next() == Some(test);
        if writes != 1 || limit_changes || !is_whole_test && binds_names() {
            return None;
        }

        let [start, end] = self.eval_ints([counter, limit])?;
        let distance = match (comparison, op) {
            (Comparison::Less | Comparison::LessEqual, Arithmetic::Add) => range_length(&start, &end),
            (Comparison::Greater | Comparison::GreaterEqual, Arithmetic::Sub) => range_length(&end, &start),
            _ => return None,
        };
        let distance = distance.plus(&u64::from(comparison.holds(std::cmp::Ordering::Equal)).into());
        Some(distance.number().map_or(distance, |distance| Quantity::of((distance / f64::from(step)).ceil())))
    }
}

/// The operator and the positive constant of a statement such as `i += 2`, which every full round of `body` comes to.
fn step_of(program: &Program, body: NodeId, slot: Slot) -> Option<(Arithmetic, u32)> {
    let Node::Block(statements) = &program[body].node else { return None };
    let is_counter = |id: NodeId| matches!(program[id].node, Node::Local(other) if other == slot);
    let (op, step) = statements.iter().find_map(|&statement| match program[statement].node {
        Node::Assign(place, Some(op), step) if is_counter(place) => Some((op, step)),
        Node::Assign(place, None, sum) if let Node::Arithmetic(op, old, step) = program[sum].node => {
            (is_counter(place) && is_counter(old)).then_some((op, step))
        }
        _ => None,
    })?;
    let Node::Int(step) = &program[step].node else { return None };
    Some((op, u32::try_from(&**step).ok().filter(|&step| step > 0)?))
}
