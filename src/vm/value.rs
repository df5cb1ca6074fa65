//! Run-time values. Each behaves as a copy; the parts are shared until one is changed.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::trap::Trap;
use crate::check::program::{FunctionId, StructId};
use crate::formats::result::ClaimedPath;
use crate::real::{Cost, Real};
use crate::search::unfolding::Unfolding;
use crate::surface::Surface;
use crate::surface::angle::Angle;
use crate::surface::curve::{Curve, Leg};
use crate::surface::topology::Corner;
use crate::syntax::deeper;

/// The most items in a list or map.
pub(super) const MAX_ITEMS: usize = 1 << 24;
pub(super) const MAX_TEXT_BYTES: usize = 1 << 27;

#[derive(Clone, Default)]
pub(crate) enum Value {
    /// A variable before its `let` has run, or a register that has been emptied.
    #[default]
    Unset,
    Unit,
    /// An absent optional. A present one is just what it holds, unless that is `none`.
    None,
    /// `none` inside this many present optionals, at least one.
    HeldNone(u32),
    Bool(bool),
    Int(i64),
    /// An Int that does not fit `Int`.
    Big(Rc<BigInt>),
    Real(Real),
    Str(Rc<String>),
    Record(Rc<Record>),
    List(Rc<Vec<Value>>),
    Map(Rc<Map>),
    Object(Rc<Object>),
}

pub(super) type Map = IndexMap<Key, Value, FxBuildHasher>;

/// A tuple, a struct, a running product, or a function with the values that it captured.
#[derive(Clone)]
pub(crate) struct Record {
    pub shape: Shape,
    pub fields: SmallVec<[Value; 3]>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Tuple,
    Struct(StructId),
    Closure(FunctionId),
    RunningProduct,
}

impl Drop for Record {
    /// Only structs and closures can hold their own kind, and so make chains of any length.
    #[inline]
    fn drop(&mut self) {
        if self.shape != Shape::Tuple {
            deeper(|| self.fields.clear());
        }
    }
}

/// A value of an `extern struct`.
pub(crate) enum Object {
    Polyhedron(Polyhedron),
    Curve(Rc<Curve>),
    Path(ClaimedPath),
    Unfolding(Rc<Unfolding>),
    Leg(Rc<Surface>, Leg),
    Angle(Angle),
    Cost(Cost),
}

pub(crate) struct Polyhedron {
    pub surface: Rc<Surface>,
    /// The latest chart positions, each in the one place that its side and corner hash to.
    pub(super) charts: RefCell<Vec<ChartEntry>>,
}

#[derive(Clone)]
pub(super) struct ChartEntry {
    pub side: Corner,
    pub corner: Corner,
    /// Where the corner lies in the chart of the side.
    pub position: Value,
}

/// A value without Reals or functions, which can be hashed.
#[derive(Clone)]
pub(crate) struct Key(pub Value);

impl Key {
    #[inline(always)]
    pub(super) fn value(&self) -> &Value {
        &self.0
    }

    #[inline(always)]
    pub(super) fn new(value: &Value) -> Result<Key, Trap> {
        if let Value::Int(n) = *value { Ok(Key(Value::Int(n))) } else { Key::checked(value) }
    }

    fn checked(value: &Value) -> Result<Key, Trap> {
        fn is_plain(value: &Value) -> bool {
            match value {
                Value::Real(_) | Value::Object(_) | Value::Map(_) => false,
                Value::Record(record) if matches!(record.shape, Shape::Closure(_)) => false,
                Value::Record(_) | Value::List(_) => deeper(|| value.parts().iter().all(is_plain)),
                _ => true,
            }
        }
        if is_plain(value) {
            Ok(Key(value.clone()))
        } else {
            Err(Trap::error("the key of a map cannot hold a Real, a map or a function"))
        }
    }
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        fn feed(value: &Value, state: &mut impl Hasher) {
            match value {
                Value::Int(n) => n.hash(state),
                Value::Bool(b) => b.hash(state),
                Value::Big(n) => n.hash(state),
                Value::Str(text) => text.hash(state),
                _ => deeper(|| value.parts().iter().for_each(|part| feed(part, state))),
            }
        }
        if let Value::Int(n) = self.0 { n.hash(state) } else { feed(&self.0, state) }
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Key) -> bool {
        match (&self.0, &other.0) {
            (Value::Int(a), Value::Int(b)) => a == b,
            (a, b) => super::operators::equal(a, b).unwrap_or(false),
        }
    }
}

impl Eq for Key {}

impl Value {
    pub fn record(shape: Shape, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::Record(Rc::new(Record { shape, fields: fields.into_iter().collect() }))
    }

    pub fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
        Value::List(Rc::new(items.into_iter().map(Into::into).collect()))
    }

    /// The present optional that holds this value.
    pub(super) fn wrapped(self) -> Value {
        match self {
            Value::None => Value::HeldNone(1),
            Value::HeldNone(layers) => Value::HeldNone(layers.saturating_add(1)),
            value => value,
        }
    }

    /// Makes a present optional into what it holds. An absent one stays as it is.
    #[inline]
    pub(super) fn unwrap_layer(&mut self) {
        if let Value::HeldNone(layers) = *self {
            *self = if layers > 1 { Value::HeldNone(layers - 1) } else { Value::None };
        }
    }

    /// The fields of a record, or the items of a list.
    #[inline]
    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Record(record) => &record.fields,
            Value::List(items) => items,
            _ => &[],
        }
    }

    pub fn is_tuple(&self) -> bool {
        matches!(self, Value::Record(record) if record.shape == Shape::Tuple)
    }

    /// A number as a Real. An Int becomes a leaf.
    #[inline]
    pub fn to_real(&self) -> Option<Real> {
        match self {
            Value::Real(x) => Some(x.clone()),
            Value::Int(n) => Some((*n).into()),
            Value::Big(n) => Some(Real::from_shared(n.clone())),
            _ => None,
        }
    }

    pub fn to_big(&self) -> Option<std::borrow::Cow<'_, BigInt>> {
        match self {
            Value::Int(n) => Some(std::borrow::Cow::Owned((*n).into())),
            Value::Big(n) => Some(std::borrow::Cow::Borrowed(n)),
            _ => None,
        }
    }

    pub fn object(&self) -> Option<&Object> {
        if let Value::Object(object) = self { Some(object) } else { None }
    }

    pub fn angle(&self) -> Option<&Angle> {
        if let Object::Angle(angle) = self.object()? { Some(angle) } else { None }
    }

    pub fn surface(&self) -> Option<&Rc<Surface>> {
        if let Object::Polyhedron(polyhedron) = self.object()? { Some(&polyhedron.surface) } else { None }
    }

    pub fn curve(&self) -> Option<&Rc<Curve>> {
        if let Object::Curve(curve) = self.object()? { Some(curve) } else { None }
    }

    pub fn path(&self) -> Option<&ClaimedPath> {
        if let Object::Path(path) = self.object()? { Some(path) } else { None }
    }

    pub fn unfolding(&self) -> Option<&Rc<Unfolding>> {
        if let Object::Unfolding(unfolding) = self.object()? { Some(unfolding) } else { None }
    }

    /// All the Reals that the value holds. A number by itself counts even if it is an Int.
    pub fn reals(&self) -> Vec<Real> {
        if let Some(number) = self.to_real() {
            return vec![number];
        }
        let mut reals = Vec::new();
        let mut pending = vec![self];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(value) = pending.pop() {
            match (value, value.object()) {
                (Value::Real(x), _) => reals.push(x.clone()),
                (Value::Map(map), _) if seen.insert(Rc::as_ptr(map) as usize) => pending.extend(map.values()),
                (_, Some(Object::Polyhedron(polyhedron))) => reals.extend_from_slice(polyhedron.surface.coordinates()),
                (_, Some(Object::Curve(curve))) => {
                    reals.extend([curve.length()].into_iter().chain(&curve.width).cloned())
                }
                (_, Some(Object::Path(claimed))) => reals.push(claimed.path.length().clone()),
                (_, Some(Object::Unfolding(unfolding))) => reals.extend(unfolding.reals()),
                (_, Some(Object::Angle(angle))) => reals.extend_from_slice(&angle.vector),
                (_, Some(Object::Leg(surface, leg))) => reals.push(leg.length(surface)),
                _ if seen.insert(value.parts().as_ptr() as usize) => pending.extend(value.parts()),
                _ => {}
            }
        }
        reals
    }
}

macro_rules! conversions {
    ($($from:ty => |$value:pat_param| $into:expr;)*) => {
        $(impl From<$from> for Value {
            fn from($value: $from) -> Value {
                $into
            }
        })*
    };
}

conversions! {
    () => |()| Value::Unit;
    bool => |b| Value::Bool(b);
    i64 => |n| Value::Int(n);
    u32 => |n| Value::Int(n.into());
    u64 => |n| BigInt::from(n).into();
    usize => |n| Value::Int(n as i64);
    BigInt => |n| n.to_i64().map_or_else(|| Value::Big(Rc::new(n)), Value::Int);
    Real => |x| Value::Real(x);
    Angle => |angle| Object::Angle(angle).into();
    String => |text| Value::Str(Rc::new(text));
    &str => |text| text.to_owned().into();
    Object => |object| Value::Object(Rc::new(object));
    Rc<Surface> => |surface| Object::Polyhedron(Polyhedron { surface, charts: RefCell::default() }).into();
    Surface => |surface| Rc::new(surface).into();
    Curve => |curve| Object::Curve(Rc::new(curve)).into();
}

/// An array is a tuple.
impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(fields: [T; N]) -> Value {
        Value::record(Shape::Tuple, fields.map(Into::into))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::None, |value| value.into().wrapped())
    }
}
