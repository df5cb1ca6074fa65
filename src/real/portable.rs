//! Expressions in a form that can cross threads.

use num_bigint::BigInt;

use super::tape::Tape;
use super::{Kind, Operator, Real};

enum Instruction {
    Leaf(BigInt),
    Binary(Operator, usize, usize),
    Root(u32, usize),
}

/// A list of values, as the steps that build them.
pub(crate) struct Portable {
    instructions: Vec<Instruction>,
    targets: Vec<usize>,
}

impl Portable {
    pub fn new<'a>(values: impl IntoIterator<Item = &'a Real>) -> Self {
        let tape = Tape::whole(values);
        let instructions = tape.steps.iter().map(|step| match step.node.kind() {
            Kind::Small(n) => Instruction::Leaf((*n).into()),
            Kind::Big(n) => Instruction::Leaf((**n).clone()),
            Kind::Binary(op, ..) => Instruction::Binary(*op, step.operand(0), step.operand(1)),
            Kind::Root(degree, _) => Instruction::Root(*degree, step.operand(0)),
        });
        Portable { instructions: instructions.collect(), targets: tape.targets }
    }

    /// The same expressions, on the calling thread.
    pub fn build(&self) -> Vec<Real> {
        let mut nodes: Vec<Real> = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            nodes.push(match instruction {
                Instruction::Leaf(n) => n.clone().into(),
                Instruction::Binary(op, a, b) => Real::binary(*op, &nodes[*a], &nodes[*b]),
                Instruction::Root(degree, a) => nodes[*a].root(*degree),
            });
        }
        self.targets.iter().map(|&target| nodes[target].clone()).collect()
    }
}
