//! Places: a variable, with fields and indices applied to it, that is assigned or lent to a call.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::frames::CallSite;
use super::lists::{KEYS, VALUES};
use super::quantity::Quantity;
use super::value::{Envelope, Kind, Value};
use crate::check::program::{Node, NodeId, Slot};
use crate::check::types::{Constructor, Type};
use crate::syntax::deeper;
use crate::syntax::tree::Arithmetic;

pub(super) struct Place {
    slot: Slot,
    /// From the variable inwards.
    accesses: Vec<Access>,
}

enum Access {
    Field(usize),
    /// The index may be unknown.
    Index(Option<usize>),
    Key(Value),
}

impl Analyzer<'_> {
    /// Evaluates a place's indices. One may change a variable that the next reads, so they go from the variable
    /// inwards, as in a run.
    pub(super) fn place(&mut self, node: NodeId) -> Option<Place> {
        let program = self.program;
        let mut root = node;
        let mut path = Vec::new();
        while let Node::Field(base, _) | Node::Index(base, _) = program[root].node {
            path.push(std::mem::replace(&mut root, base));
        }

        let mut accesses = Vec::new();
        for part in path.into_iter().rev() {
            accesses.push(match program[part].node {
                Node::Field(_, field) => Access::Field(field as usize),
                Node::Index(base, index) => self.access(base, index)?,
                _ => unreachable!("the path holds only fields and indices"),
            });
        }
        Some(Place { slot: program.root_of(root)?, accesses })
    }

    fn access(&mut self, base: NodeId, index: NodeId) -> Option<Access> {
        let index = self.eval(index)?;
        let is_map = self.program.unifier.shallow(&self.program[base].ty).parts_of(Constructor::Map).is_some();
        Some(if is_map {
            Access::Key(index)
        } else {
            Access::Index(self.int(&index).small().map(|index| index as usize))
        })
    }

    /// `base[index]`.
    pub(super) fn indexed(&mut self, base: NodeId, index: NodeId) -> Option<Value> {
        let collection = self.eval(base)?;
        let access = self.access(base, index)?;
        self.part_of(&collection, &access)
    }

    fn part_of(&mut self, whole: &Value, access: &Access) -> Option<Value> {
        match (access, whole) {
            (Access::Field(index), _) => Some(self.field(whole, *index, &Type::Any)),
            (Access::Index(Some(index)), Value::Parts(Kind::List, items)) if *index < items.len() => {
                Some(items[*index].clone())
            }
            (Access::Index(_), _) => self.any_item(whole),
            (Access::Key(_), _) => {
                let values = self.column(whole, VALUES);
                self.any_item(&values)
            }
        }
    }

    /// The value in a place. A whole variable is moved out, so that a list can grow without a copy.
    pub(super) fn take(&mut self, place: &Place, ty: &Type) -> Option<Value> {
        let variable = &mut self.frame().slots[place.slot as usize];
        let whole = if place.accesses.is_empty() { std::mem::take(variable) } else { variable.clone() };
        let part = place.accesses.iter().try_fold(whole, |whole, access| self.part_of(&whole, access))?;
        Some(self.shaped(part, ty))
    }

    pub(super) fn put(&mut self, place: &Place, new: Value) {
        let whole = std::mem::take(&mut self.frame().slots[place.slot as usize]);
        self.frame().slots[place.slot as usize] = self.replaced(whole, &place.accesses, new);
    }

    /// `old` with one part replaced. The old part is dropped only where it is known which one it is: a strong update.
    /// Elsewhere the new value is joined to what may still be there.
    fn replaced(&mut self, old: Value, accesses: &[Access], new: Value) -> Value {
        let Some((access, inner)) = accesses.split_first() else { return new };
        match (old, access) {
            (Value::Parts(kind, mut parts), Access::Field(index) | Access::Index(Some(index)))
                if *index < parts.len() =>
            {
                let part = std::mem::take(&mut Rc::make_mut(&mut parts)[*index]);
                Rc::make_mut(&mut parts)[*index] = deeper(|| self.replaced(part, inner, new));
                Value::Parts(kind, parts)
            }
            (list @ (Value::Parts(Kind::List, _) | Value::Many(_)), Access::Index(_)) => {
                self.with_some_item_changed(&list, inner, new)
            }
            // The key may be new.
            (Value::Parts(Kind::Record, columns), Access::Key(key)) if inner.is_empty() => {
                Value::record([self.pushed(columns[KEYS].clone(), key), self.pushed(columns[VALUES].clone(), &new)])
            }
            (Value::Parts(Kind::Record, columns), Access::Key(_)) => {
                Value::record([columns[KEYS].clone(), self.with_some_item_changed(&columns[VALUES], inner, new)])
            }
            (shapeless, _) => {
                let keys =
                    accesses.iter().filter_map(|access| if let Access::Key(key) = access { Some(key) } else { None });
                let all = self.envelope(&[&shapeless, &new].into_iter().chain(keys.clone()).collect::<Vec<_>>());
                let length = all.length.plus(&Quantity::from(keys.take(1).count() as u64));
                Envelope { length, level: self.level, ..all }.into()
            }
        }
    }

    fn with_some_item_changed(&mut self, list: &Value, inner: &[Access], new: Value) -> Value {
        let many = self.as_many(list);
        let changed = match &many.item {
            Some(item) if !inner.is_empty() => {
                let item = self.one_of(item);
                deeper(|| self.replaced(item, inner, new))
            }
            Some(_) => new,
            None => return list.clone(),
        };
        self.admitting(&many, &changed, many.length.clone())
    }

    pub(super) fn assign(&mut self, target: NodeId, op: Option<Arithmetic>, value: NodeId) -> Option<()> {
        let place = self.place(target)?;
        let mut new = self.eval(value)?;
        let typed = &self.program[target];
        if let Some(op) = op {
            let old = self.take(&place, &typed.ty)?;
            new = self.arithmetic(op, &old, &new, CallSite { at: typed.at, ty: &typed.ty });
        }
        if self.is_recording {
            self.notes.observed.insert(target, new.clone());
        }
        self.put(&place, new);
        Some(())
    }
}
