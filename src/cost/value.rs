//! What the analyzer knows about a value.

use std::cell::OnceCell;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::Analyzer;
use super::quantity::{Measure, Quantity};
use super::terms::{Counts, NO_PEAKS, Role, TermId};
use crate::check::program::FunctionId;
use crate::check::types::{Former, Type};
use crate::syntax::deeper;

/// Structs inside structs are told apart field by field only this deep.
const MAX_STRUCT_DEPTH: usize = 2;

#[derive(Clone, Default)]
pub(super) enum Value {
    /// It holds no number: a Str, a Bool that is not known, or the like.
    #[default]
    Plain,
    Bool(bool),
    None,
    /// This, or `none`.
    Maybe(Rc<Value>),
    Int(Int),
    Real(TermId),
    /// A tuple, a struct, or a list of known length.
    Parts(Rc<Vec<Value>>),
    Closure(FunctionId, Rc<Vec<Value>>),
    Heap(Rc<Heap>),
}

#[derive(Clone)]
pub(super) enum Int {
    Known(Rc<BigInt>),
    Bounded(Rc<IntBound>),
}

pub(super) struct IntBound {
    pub size: Quantity,
    /// It stays useful where the size is too large to write down.
    pub bits: Quantity,
    pub is_natural: bool,
    pub level: u32,
    /// The one leaf that it becomes.
    leaf: OnceCell<TermId>,
}

/// A value of any shape, known only by bounds on everything in it.
#[derive(Clone)]
pub(super) struct Heap {
    pub reals: Option<TermId>,
    /// The size and bits of its Ints.
    pub ints: Option<[Quantity; 2]>,
    /// The length of any list or tuple in it.
    pub length: Quantity,
    pub level: u32,
}

impl Int {
    pub fn known(n: impl Into<BigInt>) -> Int {
        Int::Known(Rc::new(n.into()))
    }

    pub fn bounded(size: Quantity, bits: Quantity, is_natural: bool, level: u32) -> Int {
        Int::Bounded(Rc::new(IntBound {
            bits: tighter_bits(&size, bits),
            size,
            is_natural,
            level,
            leaf: OnceCell::new(),
        }))
    }

    pub fn up_to(size: Quantity, is_natural: bool, level: u32) -> Int {
        let bits = size.plus(&Quantity::ONE).log();
        Int::bounded(size, bits, is_natural, level)
    }

    pub fn small(&self) -> Option<i64> {
        if let Int::Known(n) = self { n.to_i64() } else { None }
    }

    pub fn size(&self) -> Quantity {
        match self {
            Int::Known(n) => Quantity::of(n.to_f64().map_or(f64::INFINITY, f64::abs)),
            Int::Bounded(bound) => bound.size.clone(),
        }
    }

    pub fn bits(&self) -> Quantity {
        match self {
            Int::Known(n) => n.bits().into(),
            Int::Bounded(bound) => bound.bits.clone(),
        }
    }

    pub fn is_natural(&self) -> bool {
        match self {
            Int::Known(n) => !n.is_negative(),
            Int::Bounded(bound) => bound.is_natural,
        }
    }

    pub fn level(&self) -> u32 {
        if let Int::Bounded(bound) = self { bound.level } else { 0 }
    }
}

/// The bits that a size implies, where that is a number or `bits` is no bound at all.
pub(super) fn tighter_bits(size: &Quantity, bits: Quantity) -> Quantity {
    match (size, &bits) {
        (Quantity::Number(_), _) | (Quantity::Formula(_), Quantity::Unbounded(_)) => size.plus(&Quantity::ONE).log(),
        _ => bits,
    }
}

impl Value {
    pub fn parts(parts: impl IntoIterator<Item = Value>) -> Value {
        Value::Parts(Rc::new(parts.into_iter().collect()))
    }

    /// An optional that may hold this value. It must not be taken for an absent one, even if the value is `none`.
    pub fn wrapped(self) -> Value {
        if matches!(self, Value::None | Value::Maybe(_)) { Value::Maybe(self.into()) } else { self }
    }

    /// The value, and everything inside it. What is shared comes once.
    fn contents(&self) -> Vec<&Value> {
        let (mut all, mut next, mut seen) = (vec![self], 0, rustc_hash::FxHashSet::default());
        while let Some(&value) = all.get(next) {
            match value {
                Value::Maybe(inner) => all.push(inner),
                Value::Parts(parts) | Value::Closure(_, parts) if seen.insert(Rc::as_ptr(parts)) => {
                    all.extend(parts.iter())
                }
                _ => {}
            }
            next += 1;
        }
        all
    }

    /// The terms of its Reals, and whether they are just those that it holds.
    pub fn terms(&self) -> (Vec<TermId>, bool) {
        let contents = self.contents();
        let terms = contents.iter().filter_map(|value| match value {
            Value::Real(term) => Some(*term),
            Value::Heap(heap) => heap.reals,
            _ => None,
        });
        (
            terms.collect(),
            !contents.iter().any(|value| matches!(value, Value::Maybe(_) | Value::Heap(_) | Value::Closure(..))),
        )
    }
}

impl Heap {
    pub const EMPTY: Heap = Heap { reals: None, ints: None, length: Quantity::ZERO, level: 0 };
}

impl From<Heap> for Value {
    fn from(heap: Heap) -> Value {
        Value::Heap(Rc::new(heap))
    }
}

impl Analyzer<'_> {
    /// A value about which nothing is known.
    pub(super) fn unknown(&mut self, reason: impl Into<Rc<str>>) -> Value {
        let none = Quantity::unbounded(reason);
        let counts = Counts { roots: none.clone(), nodes: none.clone() };
        let reals = self.terms.opaque(Vec::new(), [(); 3].map(|()| none.clone()), counts, Role::Plain, self.level);
        Heap { reals: Some(reals), ints: Some([none.clone(), none.clone()]), length: none, level: self.level }.into()
    }

    /// Forgets the shape of some values.
    pub(super) fn heap(&mut self, values: &[&Value]) -> Heap {
        let (mut heap, mut terms) = (Heap::EMPTY, Vec::new());
        for value in values.iter().flat_map(|value| value.contents()) {
            self.steps += 1;
            let (ints, length, level) = match value {
                Value::Int(int) => (Some([int.size(), int.bits()]), Quantity::ZERO, int.level()),
                Value::Parts(parts) => (None, (parts.len() as u64).into(), 0),
                Value::Heap(inner) => {
                    terms.extend(inner.reals);
                    (inner.ints.clone(), inner.length.clone(), inner.level)
                }
                Value::Real(term) => {
                    terms.push(*term);
                    (None, Quantity::ZERO, self.terms[*term].level)
                }
                Value::Plain | Value::Maybe(_) => (None, Quantity::ZERO, self.level),
                Value::Bool(_) | Value::None | Value::Closure(..) => continue,
            };
            heap.ints = [heap.ints, ints].into_iter().flatten().reduce(|[a, b], [c, d]| [a.max(&c), b.max(&d)]);
            (heap.length, heap.level) = (heap.length.max(&length), heap.level.max(level));
        }
        terms.dedup();
        heap.reals = if terms.len() > 1 { Some(self.terms.union(terms, heap.level)) } else { terms.pop() };
        heap
    }

    /// Some one thing of type `ty` out of a heap. Which one may change from round to round.
    pub(super) fn pick(&mut self, heap: &Heap, ty: &Type) -> Value {
        let level = self.level;
        match self.program.unifier.shallow(ty) {
            Type::Real => Value::Real(self.terms.union(heap.reals.into_iter().collect(), level)),
            Type::Int => {
                let [size, bits] = heap.ints.clone().unwrap_or([Quantity::ZERO; 2]);
                Value::Int(Int::bounded(size, bits, false, level))
            }
            Type::Bool | Type::Str => Value::Plain,
            Type::Compound(Former::Optional, inner) => Value::Maybe(self.pick(heap, &inner[0]).into()),
            Type::Compound(Former::Tuple, parts) => Value::parts(parts.iter().map(|part| self.pick(heap, part))),
            _ => Heap { level, ..heap.clone() }.into(),
        }
    }

    pub(super) fn field(&mut self, value: &Value, index: usize, ty: &Type) -> Value {
        match value {
            Value::Parts(parts) if index < parts.len() => parts[index].clone(),
            _ => self.any_item(value, ty),
        }
    }

    pub(super) fn any_item(&mut self, collection: &Value, ty: &Type) -> Value {
        match collection {
            Value::Parts(items) if items.len() <= 8 && !items.is_empty() => {
                items[1..].iter().fold(items[0].clone(), |all, item| self.join(&all, item))
            }
            _ => {
                let heap = self.heap(&[collection]);
                self.pick(&heap, ty)
            }
        }
    }

    /// One value or the other.
    pub(super) fn join(&mut self, a: &Value, b: &Value) -> Value {
        self.steps += 1;
        let is_affordable = self.may_inline();
        let mut pairwise = |xs: &Rc<Vec<Value>>, ys: &Rc<Vec<Value>>| match Rc::ptr_eq(xs, ys) {
            true => xs.clone(),
            false => Rc::new(deeper(|| xs.iter().zip(ys.iter()).map(|(x, y)| self.join(x, y)).collect())),
        };
        match (a, b) {
            (Value::Parts(xs), Value::Parts(ys)) if xs.len() == ys.len() && (is_affordable || Rc::ptr_eq(xs, ys)) => {
                Value::Parts(pairwise(xs, ys))
            }
            (Value::Closure(f, xs), Value::Closure(g, ys)) if f == g && (is_affordable || Rc::ptr_eq(xs, ys)) => {
                Value::Closure(*f, pairwise(xs, ys))
            }
            (Value::Bool(x), Value::Bool(y)) if x == y => a.clone(),
            (Value::Bool(_) | Value::Plain, Value::Bool(_) | Value::Plain) => Value::Plain,
            (Value::None, Value::None) => Value::None,
            (Value::None, maybe @ Value::Maybe(_)) | (maybe @ Value::Maybe(_), Value::None) => maybe.clone(),
            (Value::None, some) | (some, Value::None) => Value::Maybe(some.clone().into()),
            (Value::Maybe(x), Value::Maybe(y)) => Value::Maybe(self.join(x, y).into()),
            (Value::Maybe(x), y) | (y, Value::Maybe(x)) => Value::Maybe(self.join(x, y).into()),
            (Value::Real(x), Value::Real(y)) => {
                Value::Real(if x == y { *x } else { self.terms.union(vec![*x, *y], self.level) })
            }
            (Value::Int(Int::Known(x)), Value::Int(Int::Known(y))) if x == y => a.clone(),
            (Value::Int(Int::Bounded(x)), Value::Int(Int::Bounded(y))) if Rc::ptr_eq(x, y) => a.clone(),
            (Value::Int(x), Value::Int(y)) => Value::Int(Int::bounded(
                x.size().max(&y.size()),
                x.bits().max(&y.bits()),
                x.is_natural() && y.is_natural(),
                self.level,
            )),
            (Value::Heap(x), Value::Heap(y)) if Rc::ptr_eq(x, y) => a.clone(),
            _ => Heap { level: self.level, ..self.heap(&[a, b]) }.into(),
        }
    }

    /// The leaf that an Int becomes.
    pub(super) fn leaf(&mut self, int: &Int) -> TermId {
        match int {
            Int::Known(n) => self.terms.leaf(n.clone()),
            Int::Bounded(bound) => *bound.leaf.get_or_init(|| self.leaves(&bound.bits, Quantity::ONE, bound.level)),
        }
    }

    pub(super) fn leaves(&mut self, bits: &Quantity, count: Quantity, level: u32) -> TermId {
        let peaks = [Quantity::ZERO, Quantity::ONE, bits.max(&Quantity::ONE)];
        self.terms.opaque(Vec::new(), peaks, Counts { roots: Quantity::ZERO, nodes: count }, Role::Plain, level)
    }

    pub(super) fn real(&mut self, value: &Value) -> TermId {
        match value {
            Value::Real(term) => *term,
            Value::Int(int) => self.leaf(int),
            _ => {
                let heap = self.heap(&[value]);
                let leaf = heap.ints.map(|[_, bits]| self.leaves(&bits, Quantity::ONE, self.level));
                self.terms.union(heap.reals.into_iter().chain(leaf).collect(), self.level)
            }
        }
    }

    pub(super) fn int(&mut self, value: &Value) -> Int {
        match value {
            Value::Int(int) => int.clone(),
            _ => {
                let [size, bits] = self.heap(&[value]).ints.unwrap_or([Quantity::ZERO; 2]);
                Int::bounded(size, bits, false, self.level)
            }
        }
    }

    /// One of the six figures that a heap keeps.
    pub(super) fn measure(&self, heap: &Heap, measure: Measure) -> Quantity {
        match (measure as usize, heap.reals, &heap.ints) {
            (peak @ ..3, Some(term), _) => self.terms[term].peaks[peak].clone(),
            (peak @ ..3, None, _) => NO_PEAKS[peak].clone(),
            (index @ ..5, _, Some(ints)) => ints[index - 3].clone(),
            (..5, ..) => Quantity::ZERO,
            _ => heap.length.clone(),
        }
    }

    /// The types of a value's fields, if it is to be followed field by field.
    fn fields_of(&self, ty: &Type, depth: usize) -> Option<Vec<Type>> {
        match self.program.unifier.shallow(ty) {
            Type::Compound(Former::Tuple, parts) => Some(parts.to_vec()),
            Type::Struct(id, _) if depth < MAX_STRUCT_DEPTH && !self.program[*id].is_extern => {
                Some(self.program[*id].fields.iter().map(|field| field.ty.clone()).collect())
            }
            _ => None,
        }
    }

    /// Takes a value apart, in a way that depends on its type alone.
    pub(super) fn split(&mut self, value: &Value, ty: &Type, depth: usize, parts: &mut Vec<(Heap, Type)>) {
        let Some(fields) = self.fields_of(ty, depth) else {
            return parts.push((self.heap(&[value]), self.program.unifier.resolve(ty)));
        };
        for (index, field) in fields.iter().enumerate() {
            let value = self.field(value, index, field);
            self.split(
                &value,
                field,
                depth + usize::from(matches!(self.program.unifier.shallow(ty), Type::Struct(..))),
                parts,
            );
        }
    }

    /// Puts together a value of type `ty`, asking `part` for each piece that [`Analyzer::split`] would give.
    pub(super) fn assemble(
        &mut self,
        ty: &Type,
        depth: usize,
        part: &mut dyn FnMut(&mut Self, &Type) -> Heap,
    ) -> Value {
        let ty = self.program.unifier.resolve(ty);
        if let Some(fields) = self.fields_of(&ty, depth) {
            let depth = depth + usize::from(matches!(ty, Type::Struct(..)));
            return Value::parts(fields.iter().map(|field| self.assemble(field, depth, part)));
        }
        let heap = part(self, &ty);
        let level = std::mem::replace(&mut self.level, heap.level);
        let value = self.pick(&heap, &ty);
        self.level = level;
        value
    }

    /// A heap for a part of type `ty`, with these six figures and a term made by `reals` if it can hold any.
    pub(super) fn heap_of(
        &mut self,
        ty: &Type,
        figures: [Quantity; 6],
        level: u32,
        reals: impl FnOnce(&mut Self, [Quantity; 3]) -> TermId,
    ) -> Heap {
        let [height, degree, bits, size, int_bits, length] = figures;
        let may_hold_ints =
            ty.contains(&|part| matches!(part, Type::Int | Type::Struct(..) | Type::Generic(_) | Type::Error));
        let may_hold_reals = self.program.holds_reals(ty) || *ty == Type::Error;
        Heap {
            reals: may_hold_reals.then(|| reals(self, [height, degree, bits])),
            ints: may_hold_ints.then_some([size, int_bits]),
            length,
            level,
        }
    }
}

pub(super) const KEPT_MEASURES: [Measure; 6] =
    [Measure::Height, Measure::Degree, Measure::Bits, Measure::Size, Measure::IntBits, Measure::Length];
