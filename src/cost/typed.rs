//! Building the description of a value from its type alone: for arguments, for natives' results, and out of envelopes.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::quantity::Quantity;
use super::symbols::Step;
use super::value::{Envelope, Value};
use crate::check::program::{Program, StructId};
use crate::check::types::{Constructor, Type};

/// A value is spelled out in at most this many pieces. Structs inside structs can have exponentially many.
const MAX_PIECES: usize = 400;

/// The fields of the record that describes a running product.
pub(super) const FACTORS: usize = 0;
pub(super) const COMBINE: usize = 1;
pub(super) const WHOLE: usize = 2;

/// What has to be filled in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Piece {
    Real,
    Int,
    /// The length of a list, or a count that an `extern struct` keeps.
    Count,
    /// The Reals of an `extern struct`, or everything in a value whose shape is not known.
    Contents {
        has_reals: bool,
        has_ints: bool,
    },
}

/// The way from a whole value down to a piece of it.
#[derive(Default)]
pub(super) struct Route {
    pub steps: Vec<RouteStep>,
    /// How many of the steps lead to the innermost `extern struct`.
    pub to_object: usize,
    /// Values for the kept fields of these names.
    pub given: Vec<(Rc<str>, Value)>,
    /// How many pieces of the whole value have been spelled out so far.
    pieces: usize,
}

pub(super) struct RouteStep {
    pub step: Step,
    /// What a program would add for it, as `.x` or `[i]`.
    pub text: Rc<str>,
}

impl Route {
    pub fn giving(given: Vec<(Rc<str>, Value)>) -> Route {
        Route { given, ..Route::default() }
    }

    /// How many lists the piece lies in.
    pub fn depth(&self) -> usize {
        self.steps.iter().filter(|step| step.step == Step::Item).count()
    }

    /// Whether the piece is the length of a list.
    pub fn is_length(&self) -> bool {
        self.steps.last().is_some_and(|last| last.step == Step::Length)
    }
}

/// Gives bounds on one piece.
pub(super) type Fill<'r, 'a> = &'r mut dyn FnMut(&mut Analyzer<'a>, Piece, &Route) -> Envelope;

impl<'a> Analyzer<'a> {
    /// Some one thing of type `ty` out of an envelope. Which one may change from round to round.
    pub(super) fn pick(&mut self, envelope: &Envelope, ty: &Type) -> Value {
        let level = self.level;
        self.of_type(ty, level, &mut Route::default(), &mut |this, piece, route| match piece {
            Piece::Count if route.is_length() => Envelope::count(envelope.length.clone()),
            Piece::Count | Piece::Int => envelope.clone(),
            Piece::Real | Piece::Contents { .. } => {
                Envelope { reals: envelope.reals.map(|term| this.terms.choice(vec![term], level)), ..envelope.clone() }
            }
        })
    }

    /// A value of type `ty`, with each piece taken from the envelope that `fill` gives for it.
    pub(super) fn of_type(&mut self, ty: &Type, level: u32, route: &mut Route, fill: Fill<'_, 'a>) -> Value {
        let program = self.program;
        route.pieces += 1;
        self.work.steps += 1;
        match program.unifier.shallow(ty) {
            Type::Bool | Type::Str | Type::Never => Value::Plain,
            Type::Real => {
                let reals = fill(self, Piece::Real, route).reals;
                Value::Real(reals.unwrap_or_else(|| self.terms.choice(Vec::new(), level)))
            }
            Type::Int => Value::Int(fill(self, Piece::Int, route).as_int(false, level)),
            Type::Compound(Constructor::Optional, inner) => {
                Value::Maybe(self.of_type(&inner[0], level, route, fill).into())
            }
            Type::Compound(Constructor::Tuple, parts) => {
                let fields = parts.iter().enumerate().map(|(index, part)| (format!(".{index}"), part));
                self.record_of_types(fields, level, route, fill)
            }
            Type::Compound(Constructor::List, item) => self.list_of_type(&item[0], level, route, fill),
            Type::Compound(Constructor::Map, columns) => {
                Value::record(columns.iter().enumerate().map(|(index, item)| {
                    self.below(Step::Field(index), "", route, |this, route| this.list_of_type(item, level, route, fill))
                }))
            }
            Type::Compound(Constructor::RunningProduct, item) => {
                let parts = [Type::list(item[0].clone()), Type::Any, item[0].clone()];
                self.record_of_types(parts.iter().map(|part| (String::new(), part)), level, route, fill)
            }
            Type::Struct(id, _) if program[*id].is_extern => self.object_of_type(*id, level, route, fill),
            Type::Struct(id, _) if route.pieces < MAX_PIECES && !self.is_recursive(*id) => {
                let fields = program[*id].fields.iter().map(|field| (format!(".{}", field.name), &field.ty));
                self.record_of_types(fields, level, route, fill)
            }
            shapeless => {
                let has_reals = !matches!(shapeless, Type::Struct(..)) || may_hold_reals(program, shapeless);
                self.contents_of(Piece::Contents { has_reals, has_ints: true }, level, route, fill)
            }
        }
    }

    /// Builds a part, with the route one step longer meanwhile.
    fn below<T>(
        &mut self,
        step: Step,
        text: impl Into<Rc<str>>,
        route: &mut Route,
        build: impl FnOnce(&mut Self, &mut Route) -> T,
    ) -> T {
        route.steps.push(RouteStep { step, text: text.into() });
        let built = crate::syntax::deeper(|| build(self, route));
        route.steps.pop();
        built
    }

    /// Each field comes as the text that selects it, and its type.
    fn record_of_types<'t>(
        &mut self,
        fields: impl Iterator<Item = (String, &'t Type)>,
        level: u32,
        route: &mut Route,
        fill: Fill<'_, 'a>,
    ) -> Value {
        Value::record(fields.enumerate().map(|(index, (text, ty))| {
            self.below(Step::Field(index), text, route, |this, route| this.of_type(ty, level, route, fill))
        }))
    }

    fn contents_of(&mut self, piece: Piece, level: u32, route: &Route, fill: Fill<'_, 'a>) -> Value {
        let Envelope { reals, ints, length, .. } = fill(self, piece, route);
        let (has_reals, has_ints) = match piece {
            Piece::Contents { has_reals, has_ints } => (has_reals, has_ints),
            _ => (true, true),
        };
        let length = if has_ints { length } else { Quantity::ZERO };
        Envelope { reals: reals.filter(|_| has_reals), ints: ints.filter(|_| has_ints), length, level }.into()
    }

    fn list_of_type(&mut self, item: &Type, level: u32, route: &mut Route, fill: Fill<'_, 'a>) -> Value {
        let length = self.below(Step::Length, "", route, |this, route| fill(this, Piece::Count, route));
        let item = self.below(Step::Item, "[i]", route, |this, route| this.of_type(item, level, route, fill));
        Value::many(length.as_int(true, level), Some(item), level)
    }

    /// A value of an `extern struct` is the record of its own Reals and then its kept fields.
    fn object_of_type(&mut self, id: StructId, level: u32, route: &mut Route, fill: Fill<'_, 'a>) -> Value {
        let program = self.program;
        let outer_object = std::mem::replace(&mut route.to_object, route.steps.len());
        let has_reals = program.holds_reals(&Type::Struct(id, program[id].name.clone()));
        let mut parts = vec![self.contents_of(Piece::Contents { has_reals, has_ints: false }, level, route, fill)];
        for &index in self.kept_fields(id).iter() {
            let field = &program[id].fields[index];
            let given = route.given.iter().find(|(name, _)| *name == field.name).map(|(_, value)| value.clone());
            let build = |this: &mut Self, route: &mut Route| match field.ty {
                Type::Int => Value::Int(fill(this, Piece::Count, route).as_int(true, level)),
                _ => this.of_type(&field.ty, level, route, fill),
            };
            let step = Step::Field(parts.len());
            parts.push(given.unwrap_or_else(|| self.below(step, format!(".{}", field.name), route, build)));
        }
        route.to_object = outer_object;
        Value::record(parts)
    }

    /// Whether a struct can hold its own kind.
    pub(super) fn is_recursive(&mut self, id: StructId) -> bool {
        let program = self.program;
        let is_itself = |part: &Type| matches!(part, Type::Struct(inner, _) if *inner == id);
        let holds_itself = || program[id].fields.iter().any(|field| holds(program, &field.ty, &is_itself));
        *self.memory.recursive_structs.entry(id).or_insert_with(holds_itself)
    }
}

/// A closure in a struct may have captured Reals.
fn may_hold_reals(program: &Program, ty: &Type) -> bool {
    program.holds_reals(ty) || holds(program, ty, &|part| part.parts_of(Constructor::Function).is_some())
}

/// Whether a type, or that of any part of its values, passes a test.
pub(super) fn holds(program: &Program, ty: &Type, test: &dyn Fn(&Type) -> bool) -> bool {
    let mut pending = vec![ty];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(ty) = pending.pop() {
        match program.unifier.shallow(ty) {
            part if test(part) => return true,
            Type::Compound(_, parts) => pending.extend(parts.iter()),
            Type::Struct(id, _) if seen.insert(*id) => {
                pending.extend(program[*id].fields.iter().map(|field| &field.ty))
            }
            _ => {}
        }
    }
    false
}
