//! An expression laid out in a line, operands first. Every pass over a DAG goes through one, so none recurses.

use std::rc::Rc;

use super::{Kind, Real};

pub(crate) struct Step<'a> {
    pub node: &'a Real,
    /// Places on the tape. There are none for a leaf or for a node at which the tape was cut.
    operands: Places,
    /// How often later steps use this one, plus one if it was asked for.
    pub uses: u32,
}

enum Places {
    /// Padded with `NONE`.
    Few([u32; 2]),
    Many(Box<[u32]>),
}

const NONE: u32 = u32::MAX;

impl Places {
    /// Those of a node whose operands have just been placed.
    #[inline]
    fn of_operands(node: &Real) -> Places {
        let place = |operand: &Real| operand.0.mark.get();
        match node.kind() {
            Kind::Binary(_, a, b) => Places::Few([place(a), place(b)]),
            Kind::Root(_, a) => Places::Few([place(a), NONE]),
            Kind::PolynomialRoot(root) => Places::Many(root.coefficients.iter().map(place).collect()),
            Kind::Small(_) | Kind::Big(_) | Kind::Cosine(_) => Places::Few([NONE; 2]),
        }
    }

    #[inline]
    fn as_slice(&self) -> &[u32] {
        match self {
            Places::Few([NONE, _]) => &[],
            Places::Few([only, NONE]) => std::slice::from_ref(only),
            Places::Few(both) => both,
            Places::Many(all) => all,
        }
    }
}

impl Step<'_> {
    #[inline]
    pub fn operands(&self) -> impl Iterator<Item = usize> {
        self.operands.as_slice().iter().map(|&place| place as usize)
    }

    pub fn operand(&self, which: usize) -> usize {
        self.operands.as_slice()[which] as usize
    }

    /// Whether it is a leaf, or a node at which the tape was cut.
    pub fn is_source(&self) -> bool {
        self.operands.as_slice().is_empty()
    }

    /// Whether something off the tape, other than the pool, holds this node and so may ask about it again.
    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.node.0) > self.uses as usize + 1
    }
}

pub(crate) struct Tape<'a> {
    pub steps: Vec<Step<'a>>,
    /// The places of the expressions that were asked for.
    pub targets: Vec<usize>,
}

impl<'a> Tape<'a> {
    pub fn whole(targets: impl IntoIterator<Item = &'a Real>) -> Self {
        Self::cut(targets, |_| false)
    }

    /// Lays out `targets`, without going below the nodes for which `is_given` holds.
    pub fn cut(targets: impl IntoIterator<Item = &'a Real>, is_given: impl Fn(&Real) -> bool) -> Self {
        let mut tape = Tape { steps: Vec::new(), targets: Vec::new() };
        let mut pending = Vec::new();
        for target in targets {
            pending.push((target, false));
            while let Some((node, operands_are_placed)) = pending.pop() {
                if operands_are_placed {
                    tape.place(node, Places::of_operands(node));
                } else if tape.holds(node) {
                    continue;
                } else if is_given(node) {
                    tape.place(node, Places::Few([NONE; 2]));
                } else {
                    pending.push((node, true));
                    node.kind().operands().rev().for_each(|operand| pending.push((operand, false)));
                }
            }

            let place = target.0.mark.get() as usize;
            tape.steps[place].uses += 1;
            tape.targets.push(place);
        }
        tape
    }

    /// A mark left by an earlier tape points at some other node, so marks never need clearing.
    fn holds(&self, node: &Real) -> bool {
        self.steps.get(node.0.mark.get() as usize).is_some_and(|step| step.node.same_node(node))
    }

    fn place(&mut self, node: &'a Real, operands: Places) {
        let step = Step { node, operands, uses: 0 };
        step.operands().for_each(|operand| self.steps[operand].uses += 1);
        node.0.mark.set(self.steps.len() as u32);
        self.steps.push(step);
    }

    /// Computes a value for each step from its operands' values, and returns those of the targets.
    pub fn fold<T: Clone, E>(&self, mut compute: impl FnMut(&Step<'a>, &[&T]) -> Result<T, E>) -> Result<Vec<T>, E> {
        let mut values = Values::new(self);
        for step in &self.steps {
            let value = values.with_operands(step, |operands| compute(step, operands))?;
            values.push(step, value);
        }
        Ok(self.targets.iter().map(|&place| values.get(place).clone()).collect())
    }
}

/// The values of the steps done so far. Each is dropped after its last use.
pub(super) struct Values<T> {
    /// One for each step that has been done.
    entries: Vec<Entry>,
    live: Vec<Option<T>>,
    /// The places in `live` that may be used again.
    free: Vec<u32>,
}

struct Entry {
    /// Where the value is in `live`, while it has uses left.
    place: u32,
    uses: u32,
}

impl<T> Values<T> {
    pub fn new(tape: &Tape) -> Self {
        Values { entries: Vec::with_capacity(tape.steps.len()), live: Vec::new(), free: Vec::new() }
    }

    pub fn get(&self, step: usize) -> &T {
        self.live[self.entries[step].place as usize].as_ref().expect("a value lives until its last use")
    }

    pub fn with_operands<R>(&self, step: &Step, compute: impl FnOnce(&[&T]) -> R) -> R {
        match *step.operands.as_slice() {
            [] => compute(&[]),
            [a] => compute(&[self.get(a as usize)]),
            [a, b] => compute(&[self.get(a as usize), self.get(b as usize)]),
            _ => compute(&step.operands().map(|operand| self.get(operand)).collect::<Vec<_>>()),
        }
    }

    pub fn push(&mut self, step: &Step, value: T) {
        for operand in step.operands() {
            let Entry { place, uses } = &mut self.entries[operand];
            *uses -= 1;
            if *uses == 0 {
                self.live[*place as usize] = None;
                self.free.push(*place);
            }
        }

        let place = self.free.pop().unwrap_or_else(|| {
            self.live.push(None);
            self.live.len() as u32 - 1
        });
        self.live[place as usize] = Some(value);
        self.entries.push(Entry { place, uses: step.uses });
    }

    /// The steps whose values later steps still need.
    pub fn pending(&self) -> impl Iterator<Item = (usize, &T)> {
        (0..self.entries.len()).filter(|&step| self.entries[step].uses > 0).map(|step| (step, self.get(step)))
    }
}
