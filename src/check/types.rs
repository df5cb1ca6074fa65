//! Types, unification, and the implicit conversions: Int to Real, `T` to `T?`, and `T??` to `T?`.

use std::fmt;
use std::rc::Rc;

use super::program::{StructId, Widening};

/// The most parts that a type may have. It also bounds every recursion over a type.
pub(super) const MAX_TYPE_SIZE: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    /// The type of something that has been reported as wrong. It fits anywhere.
    Error,
    /// The type of `break`, `continue` and `return`.
    Never,
    /// What a native function takes when it takes anything.
    Any,
    Int,
    Real,
    Bool,
    Str,
    Struct(StructId, Rc<str>),
    Compound(Former, Rc<[Type]>),
    Generic(Rc<Generic>),
    Unknown(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Former {
    Tuple,
    List,
    Map,
    Optional,
    RunningProduct,
    /// The parameters, then the result.
    Function,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Generic {
    pub name: Rc<str>,
    pub bound: Option<Bound>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    Number,
    Vector,
    Ordered,
    Sized,
    Site,
}

impl Bound {
    pub const ALL: [(&str, Bound, &str); 5] = [
        ("Number", Bound::Number, "an Int or a Real"),
        ("Vector", Bound::Vector, "a tuple of numbers"),
        ("Ordered", Bound::Ordered, "a number, an Angle, a Str, or a tuple or list of such"),
        ("Sized", Bound::Sized, "a list, a map or a Str"),
        ("Site", Bound::Site, "a vertex's number or a point (x, y, z)"),
    ];

    /// `ty` must be resolved.
    pub fn admits(self, ty: &Type) -> bool {
        match (self, ty) {
            (_, Type::Error | Type::Never | Type::Unknown(_)) => true,
            (_, Type::Generic(generic)) => {
                generic.bound == Some(self)
                    || self == Bound::Ordered && matches!(generic.bound, Some(Bound::Number | Bound::Vector))
            }
            (Bound::Number | Bound::Ordered, Type::Int | Type::Real) => true,
            (Bound::Ordered | Bound::Sized, Type::Str) => true,
            (Bound::Ordered, _) if ty.is_angle() => true,
            (Bound::Site, Type::Int) => true,
            (Bound::Site, Type::Compound(Former::Tuple, parts)) => parts.len() == 3 && Bound::Vector.admits(ty),
            (Bound::Vector, Type::Compound(Former::Tuple, parts)) => {
                !parts.is_empty() && parts.iter().all(|part| Bound::Number.admits(part))
            }
            (Bound::Ordered, Type::Compound(Former::Tuple | Former::List, parts)) => {
                parts.iter().all(|x| self.admits(x))
            }
            (Bound::Sized, Type::Compound(Former::List | Former::Map, _)) => true,
            _ => false,
        }
    }
}

impl Type {
    pub fn tuple(parts: impl IntoIterator<Item = Type>) -> Type {
        Type::Compound(Former::Tuple, parts.into_iter().collect())
    }

    pub fn unit() -> Type {
        Type::tuple([])
    }

    pub fn list(item: Type) -> Type {
        Type::Compound(Former::List, [item].into())
    }

    pub fn map(key: Type, value: Type) -> Type {
        Type::Compound(Former::Map, [key, value].into())
    }

    pub fn optional(inner: Type) -> Type {
        Type::Compound(Former::Optional, [inner].into())
    }

    /// An optional with one layer, however many `inner` has. `inner` must be resolved.
    pub fn flat_optional(inner: &Type) -> Type {
        inner.parts_of(Former::Optional).map_or_else(|| Type::optional(inner.clone()), |x| Type::flat_optional(&x[0]))
    }

    /// Whether `none` may be a value of this type, which must be resolved. No bound admits an optional.
    pub fn may_be_none(&self) -> bool {
        match self {
            Type::Generic(generic) => generic.bound.is_none(),
            _ => self.parts_of(Former::Optional).is_some(),
        }
    }

    pub fn function(parameters: impl IntoIterator<Item = Type>, result: Type) -> Type {
        Type::Compound(Former::Function, parameters.into_iter().chain([result]).collect())
    }

    pub fn parts_of(&self, wanted: Former) -> Option<&[Type]> {
        match self {
            Type::Compound(former, parts) if *former == wanted => Some(parts),
            _ => None,
        }
    }

    pub fn is_angle(&self) -> bool {
        matches!(self, Type::Struct(StructId::ANGLE, _))
    }

    pub fn is_unit(&self) -> bool {
        self.parts_of(Former::Tuple).is_some_and(<[Type]>::is_empty)
    }

    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || matches!(self, Type::Compound(_, parts) if parts.iter().any(|part| part.contains(test)))
    }

    /// Replaces the leaves for which `replace` has something.
    pub fn substituted(&self, replace: &impl Fn(&Type) -> Option<Type>) -> Type {
        match self {
            Type::Compound(former, parts) => {
                Type::Compound(*former, parts.iter().map(|x| x.substituted(replace)).collect())
            }
            leaf => replace(leaf).unwrap_or_else(|| leaf.clone()),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |parts: &[Type]| parts.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Type::Error | Type::Unknown(_) => f.write_str("_"),
            Type::Never | Type::Any | Type::Int | Type::Real | Type::Bool | Type::Str => write!(f, "{self:?}"),
            Type::Struct(_, name) => f.write_str(name),
            Type::Generic(generic) => f.write_str(&generic.name),
            Type::Compound(former, parts) => match (former, &parts[..]) {
                (Former::Tuple, [Type::Real, Type::Real]) => f.write_str("Vec2"),
                (Former::Tuple, [Type::Real, Type::Real, Type::Real]) => f.write_str("Vec3"),
                (Former::List, _) => write!(f, "[{}]", list(parts)),
                (Former::Map, _) => write!(f, "Map<{}>", list(parts)),
                (Former::RunningProduct, _) => write!(f, "RunningProduct<{}>", list(parts)),
                (Former::Optional, _) => write!(f, "{}?", list(parts)),
                (Former::Function, [parameters @ .., result]) if result.is_unit() => {
                    write!(f, "fn({})", list(parameters))
                }
                (Former::Function, [parameters @ .., result]) => write!(f, "fn({}) -> {result}", list(parameters)),
                _ => write!(f, "({})", list(parts)),
            },
        }
    }
}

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
            Type::Compound(former, parts) => Type::Compound(
                *former,
                parts.iter().map(|part| self.resolve_within(part, room)).collect::<Option<_>>()?,
            ),
            leaf => leaf.clone(),
        })
    }

    /// How many optionals enclose one another at the top of `ty`, and what the innermost holds.
    fn layers<'a>(&'a self, ty: &'a Type) -> (usize, &'a Type) {
        let (mut count, mut core) = (0, self.shallow(ty));
        while let Some(inner) = core.parts_of(Former::Optional) {
            (count, core) = (count + 1, self.shallow(&inner[0]));
        }
        (count, core)
    }

    /// `ty` without its outer layer, if it and `other` are optionals and it is known to have more layers.
    fn without_spare_layer(&self, ty: &Type, other: &Type) -> Option<Type> {
        let inner = &self.shallow(ty).parts_of(Former::Optional)?[0];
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
        use Former::*;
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
        use Former::*;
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
