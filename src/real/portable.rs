//! Expressions in a form that can cross threads.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;

use super::bracket::Bracket;
use super::cosine::Cosine;
use super::tape::Tape;
use super::{Kind, Operator, Real, pool};

enum Instruction {
    Leaf(BigInt),
    Binary(Operator, usize, usize),
    Root(u32, usize),
    Cosine(Cosine),
    PolynomialRoot { coefficients: Box<[usize]>, index: u32, bracket: Box<Bracket> },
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
            Kind::Cosine(cosine) => Instruction::Cosine(*cosine),
            Kind::PolynomialRoot(root) => Instruction::PolynomialRoot {
                coefficients: step.operands().collect(),
                index: root.index,
                bracket: root.bracket().into(),
            },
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
                Instruction::Cosine(cosine) => pool::cosine(*cosine),
                Instruction::PolynomialRoot { coefficients, index, bracket } => {
                    let coefficients: Vec<Real> = coefficients.iter().map(|&place| nodes[place].clone()).collect();
                    pool::polynomial_root(&coefficients, *index, (**bracket).clone())
                }
            });
        }
        self.targets.iter().map(|&target| nodes[target].clone()).collect()
    }
}

/// A [`Real`] in a form that is `Send` and `Sync`. Converting either way takes time linear in the size of the expression.
///
/// ```
/// use qgc::{Real, SharedReal};
///
/// let shared = SharedReal::from(&Real::from(2).sqrt());
/// let digits = std::thread::spawn(move || Real::from(&shared).digits(5));
/// assert_eq!(digits.join().unwrap()?, "1.41421");
/// # Ok::<(), qgc::Error>(())
/// ```
#[derive(Clone)]
pub struct SharedReal(Arc<Portable>);

impl From<&Real> for SharedReal {
    fn from(value: &Real) -> SharedReal {
        SharedReal(Arc::new(Portable::new([value])))
    }
}

impl From<&SharedReal> for Real {
    fn from(shared: &SharedReal) -> Real {
        shared.0.build().remove(0)
    }
}

impl fmt::Debug for SharedReal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Real::from(self).fmt(f)
    }
}
