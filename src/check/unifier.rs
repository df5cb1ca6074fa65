//! Unification, and the implicit conversions: Int to Real, `T` to `T?`, and `T??` to `T?`.
//!
//! An unknown is solved once, and never by a type that holds it. A step that fails keeps what it had solved by then.

use super::types::{Bound, Constructor, MAX_TYPE_SIZE, Type};
use super::widening::Widening;

/// What is known of the types that inference has yet to settle.
#[derive(Clone, Default)]
pub(crate) struct Unifier {
    solutions: Vec<Option<Type>>,
}

/// The types do not fit.
pub(crate) struct Mismatch;

impl Unifier {
    pub(super) fn fresh(&mut self) -> Type {
        self.solutions.push(None);
        Type::Unknown(self.solutions.len() as u32 - 1)
    }

    /// Follows solved unknowns at the top of `ty` only.
    pub fn shallow<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Unknown(id) = ty
            && let Some(solution) = &self.solutions[*id as usize]
        {
            ty = solution;
        }
        ty
    }

    /// `ty` with all that is known filled in, or `None` if that is past the size limit.
    pub(super) fn try_resolve(&self, ty: &Type) -> Option<Type> {
        self.resolve_within(ty, &mut { MAX_TYPE_SIZE })
    }

    pub fn resolve(&self, ty: &Type) -> Type {
        self.try_resolve(ty).unwrap_or(Type::Error)
    }

    fn resolve_within(&self, ty: &Type, room: &mut usize) -> Option<Type> {
        *room = room.checked_sub(1)?;
        Some(match self.shallow(ty) {
            Type::Compound(constructor, parts) => Type::Compound(
                *constructor,
                parts.iter().map(|part| self.resolve_within(part, room)).collect::<Option<_>>()?,
            ),
            leaf => leaf.clone(),
        })
    }

    /// How many optionals enclose one another at the top of `ty`, and what the innermost holds.
    fn layers<'a>(&'a self, ty: &'a Type) -> (usize, &'a Type) {
        let mut count = 0;
        let mut core = self.shallow(ty);
        while let Some(inner) = core.parts_of(Constructor::Optional) {
            (count, core) = (count + 1, self.shallow(&inner[0]));
        }
        (count, core)
    }

    /// `ty` without its outer layer, if it and `other` are optionals and it is known to have more layers.
    fn without_spare_layer(&self, ty: &Type, other: &Type) -> Option<Type> {
        let inner = &self.shallow(ty).parts_of(Constructor::Optional)?[0];
        let (other_count, other_core) = self.layers(other);
        let (inner_count, core) = self.layers(inner);
        // An unknown can stand for the extra layers, unless it lies inside them too.
        let other_may_deepen = matches!(other_core, Type::Unknown(_)) && other_core != core;
        let is_spare = (1..=inner_count).contains(&other_count) && !other_may_deepen;
        is_spare.then(|| inner.clone())
    }

    /// Both types, with spare layers taken off the one that has them.
    fn levelled(&self, a: &Type, b: &Type) -> (Type, Type) {
        match (self.without_spare_layer(a, b), self.without_spare_layer(b, a)) {
            (Some(inner), _) => self.levelled(&inner, b),
            (_, Some(inner)) => self.levelled(a, &inner),
            _ => (self.shallow(a).clone(), self.shallow(b).clone()),
        }
    }

    /// `T??` cannot be written, so `T?` is taken to match it.
    pub(super) fn unify(&mut self, a: &Type, b: &Type) -> Result<(), Mismatch> {
        match self.levelled(a, b) {
            (Type::Unknown(x), Type::Unknown(y)) if x == y => Ok(()),
            (Type::Unknown(id), other) | (other, Type::Unknown(id)) => {
                let other = self.resolve(&other);
                if other.contains(&|part| *part == Type::Unknown(id)) {
                    return Err(Mismatch);
                }
                self.solutions[id as usize] = Some(other);
                Ok(())
            }
            (Type::Error, _) | (_, Type::Error) => Ok(()),
            (Type::Compound(f, xs), Type::Compound(g, ys)) if f == g && xs.len() == ys.len() => {
                xs.iter().zip(ys.iter()).try_for_each(|(x, y)| self.unify(x, y))
            }
            (a, b) => (a == b).then_some(()).ok_or(Mismatch),
        }
    }

    /// Makes `from` fit `to`, and says what must change inside the value.
    pub(crate) fn convert(&mut self, from: &Type, to: &Type) -> Result<Option<Widening>, Mismatch> {
        use Constructor::*;
        if let Some(inner) = self.without_spare_layer(from, to) {
            return Ok(Some(Widening::Merge(self.convert(&inner, to)?.map(Box::new))));
        }
        let (from, to) = (self.shallow(from).clone(), self.shallow(to).clone());
        match (&from, &to) {
            (Type::Never, _) | (_, Type::Any) => Ok(None),
            (Type::Int, Type::Real) => Ok(Some(Widening::Number)),
            (Type::Generic(generic), Type::Real) if generic.bound == Some(Bound::Number) => Ok(Some(Widening::Number)),
            (Type::Int, Type::Generic(generic)) if generic.bound == Some(Bound::Number) => {
                Ok(Some(Widening::IfReal(generic.clone())))
            }
            (Type::Compound(Optional, xs), Type::Compound(Optional, ys)) => {
                Ok(self.convert(&xs[0], &ys[0])?.map(Widening::if_present))
            }
            (Type::Unknown(_), _) => self.unify(&from, &to).map(|()| None),
            (Type::Generic(_), Type::Compound(Optional, inner)) if from.may_be_none() => {
                Ok(Some(Widening::Wrap(self.convert(&from, &inner[0])?.map(Box::new))))
            }
            (_, Type::Compound(Optional, inner)) => self.convert(&from, &inner[0]),
            (Type::Compound(List, xs), Type::Compound(List, ys)) => {
                Ok(self.convert(&xs[0], &ys[0])?.map(Widening::items))
            }
            (Type::Compound(Map, xs), Type::Compound(Map, ys)) => {
                self.unify(&xs[0], &ys[0])?;
                Ok(self.convert(&xs[1], &ys[1])?.map(Widening::items))
            }
            (Type::Compound(Tuple, xs), Type::Compound(Tuple, ys)) if xs.len() == ys.len() => {
                let fields =
                    xs.iter().zip(ys.iter()).map(|(x, y)| self.convert(x, y)).collect::<Result<Vec<_>, _>>()?;
                Ok(fields.iter().any(Option::is_some).then_some(Widening::Fields(fields)))
            }
            _ => self.unify(&from, &to).map(|()| None),
        }
    }

    /// The narrowest type that both convert to.
    pub(super) fn join(&mut self, a: &Type, b: &Type) -> Result<Type, Mismatch> {
        use Constructor::*;
        let (a, b) = self.levelled(a, b);
        match (&a, &b) {
            (Type::Never, other) | (other, Type::Never) => Ok(other.clone()),
            (Type::Unknown(_), _) | (_, Type::Unknown(_)) => self.unify(&a, &b).map(|()| a.clone()),
            (Type::Compound(f, xs), Type::Compound(g, ys)) if f == g && *f != Function && xs.len() == ys.len() => {
                let parts = xs.iter().zip(ys.iter()).map(|(x, y)| self.join(x, y));
                Ok(Type::Compound(*f, parts.collect::<Result<_, _>>()?))
            }
            (Type::Compound(Optional, inner), other) | (other, Type::Compound(Optional, inner)) => {
                Ok(Type::optional(self.join(&inner[0], other)?))
            }
            _ if self.convert(&a, &b).is_ok() => Ok(b),
            _ => self.convert(&b, &a).map(|_| a.clone()),
        }
    }
}
