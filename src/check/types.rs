//! Types, and the bounds on type parameters.

use std::fmt;
use std::rc::Rc;

/// The most parts that a type may have. It also bounds every recursion over a type.
pub(super) const MAX_TYPE_SIZE: usize = 1000;

/// A struct, by its place in the program's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StructId(pub u32);

impl StructId {
    /// The second struct of the standard library's first module. Operators apply to it.
    pub const ANGLE: StructId = StructId(1);
}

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
    Compound(Constructor, Rc<[Type]>),
    Generic(Rc<Generic>),
    /// A type that inference has yet to settle, by its place in the unifier.
    Unknown(u32),
}

/// A type constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constructor {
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
    pub const ALL: [Bound; 5] = [Bound::Number, Bound::Vector, Bound::Ordered, Bound::Sized, Bound::Site];

    /// As a program writes it.
    pub fn name(self) -> &'static str {
        match self {
            Bound::Number => "Number",
            Bound::Vector => "Vector",
            Bound::Ordered => "Ordered",
            Bound::Sized => "Sized",
            Bound::Site => "Site",
        }
    }

    /// What it admits, in words.
    pub fn description(self) -> &'static str {
        match self {
            Bound::Number => "an Int or a Real",
            Bound::Vector => "a tuple of numbers",
            Bound::Ordered => "a number, an Angle, a Str, or a tuple or list of such",
            Bound::Sized => "a list, a map or a Str",
            Bound::Site => "a vertex's number or a point (x, y, z)",
        }
    }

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
            (Bound::Site, Type::Compound(Constructor::Tuple, parts)) => parts.len() == 3 && Bound::Vector.admits(ty),
            (Bound::Vector, Type::Compound(Constructor::Tuple, parts)) => {
                !parts.is_empty() && parts.iter().all(|part| Bound::Number.admits(part))
            }
            (Bound::Ordered, Type::Compound(Constructor::Tuple | Constructor::List, parts)) => {
                parts.iter().all(|x| self.admits(x))
            }
            (Bound::Sized, Type::Compound(Constructor::List | Constructor::Map, _)) => true,
            _ => false,
        }
    }
}

impl Type {
    pub fn tuple(parts: impl IntoIterator<Item = Type>) -> Type {
        Type::Compound(Constructor::Tuple, parts.into_iter().collect())
    }

    pub fn unit() -> Type {
        Type::tuple([])
    }

    pub fn list(item: Type) -> Type {
        Type::Compound(Constructor::List, [item].into())
    }

    pub fn map(key: Type, value: Type) -> Type {
        Type::Compound(Constructor::Map, [key, value].into())
    }

    pub fn optional(inner: Type) -> Type {
        Type::Compound(Constructor::Optional, [inner].into())
    }

    /// An optional with one layer, however many `inner` has. `inner` must be resolved.
    pub fn flat_optional(inner: &Type) -> Type {
        inner
            .parts_of(Constructor::Optional)
            .map_or_else(|| Type::optional(inner.clone()), |x| Type::flat_optional(&x[0]))
    }

    /// Whether `none` may be a value of this type, which must be resolved. No bound admits an optional.
    pub fn may_be_none(&self) -> bool {
        match self {
            Type::Generic(generic) => generic.bound.is_none(),
            _ => self.parts_of(Constructor::Optional).is_some(),
        }
    }

    pub fn function(parameters: impl IntoIterator<Item = Type>, result: Type) -> Type {
        Type::Compound(Constructor::Function, parameters.into_iter().chain([result]).collect())
    }

    pub fn parts_of(&self, wanted: Constructor) -> Option<&[Type]> {
        match self {
            Type::Compound(constructor, parts) if *constructor == wanted => Some(parts),
            _ => None,
        }
    }

    pub fn is_angle(&self) -> bool {
        matches!(self, Type::Struct(StructId::ANGLE, _))
    }

    pub fn is_unit(&self) -> bool {
        self.parts_of(Constructor::Tuple).is_some_and(<[Type]>::is_empty)
    }

    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || matches!(self, Type::Compound(_, parts) if parts.iter().any(|part| part.contains(test)))
    }

    /// Replaces the leaves for which `replace` has something.
    pub fn substituted(&self, replace: &impl Fn(&Type) -> Option<Type>) -> Type {
        match self {
            Type::Compound(constructor, parts) => {
                Type::Compound(*constructor, parts.iter().map(|x| x.substituted(replace)).collect())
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
            Type::Compound(constructor, parts) => match (constructor, &parts[..]) {
                (Constructor::Tuple, [Type::Real, Type::Real]) => f.write_str("Vec2"),
                (Constructor::Tuple, [Type::Real, Type::Real, Type::Real]) => f.write_str("Vec3"),
                (Constructor::List, _) => write!(f, "[{}]", list(parts)),
                (Constructor::Map, _) => write!(f, "Map<{}>", list(parts)),
                (Constructor::RunningProduct, _) => write!(f, "RunningProduct<{}>", list(parts)),
                (Constructor::Optional, _) => write!(f, "{}?", list(parts)),
                (Constructor::Function, [parameters @ .., result]) if result.is_unit() => {
                    write!(f, "fn({})", list(parameters))
                }
                (Constructor::Function, [parameters @ .., result]) => write!(f, "fn({}) -> {result}", list(parameters)),
                _ => write!(f, "({})", list(parts)),
            },
        }
    }
}
