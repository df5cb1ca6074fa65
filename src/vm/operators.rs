//! What operators do, beyond the cases that the interpreter's loop handles itself.

use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::trap::{Trap, within};
use super::value::{Key, MAX_ITEMS, MAX_TEXT_BYTES, Record, Shape, Value};
use crate::check::program::{NodeId, Widening};
use crate::real::{Budget, Kind, Limit, Operator, Real, integer};
use crate::syntax::deeper;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::tree::{Arithmetic, Comparison};

/// Lets a diagnostic point at `origin` if this division or root turns out to be undefined.
#[inline]
pub(super) fn traced(x: Real, origin: NodeId) -> Real {
    if !x.is_known_defined() && matches!(x.kind(), Kind::Root(..) | Kind::Binary(Operator::Div, ..)) {
        x.set_origin(origin.0);
    }
    x
}

pub(super) fn arithmetic(op: Arithmetic, a: Value, b: &Value, origin: NodeId) -> Result<Value, Trap> {
    let each = |parts: &[Value], apply: &dyn Fn(usize, &Value) -> Result<Value, Trap>| {
        let fields = parts.iter().enumerate().map(|(index, part)| apply(index, part)).collect::<Result<_, _>>()?;
        Ok(Value::Record(Rc::new(Record { shape: Shape::Tuple, fields })))
    };
    match (a, b) {
        (Value::Record(a), Value::Record(b)) => each(&a.fields, &|i, x| on_numbers(op, x, &b.fields[i], origin)),
        (Value::Record(a), b) => each(&a.fields, &|_, x| on_numbers(op, x, b, origin)),
        (a, Value::Record(b)) => each(&b.fields, &|_, y| on_numbers(op, &a, y, origin)),
        (Value::Str(mut a), Value::Str(b)) => {
            within(a.len() + b.len(), MAX_TEXT_BYTES, "bytes in a string")?;
            Rc::make_mut(&mut a).push_str(b);
            Ok(Value::Str(a))
        }
        (Value::List(mut a), Value::List(b)) => {
            within(a.len() + b.len(), MAX_ITEMS, "items in a list")?;
            Rc::make_mut(&mut a).extend_from_slice(b);
            Ok(Value::List(a))
        }
        (a @ Value::Object(_), b) | (a, b @ Value::Object(_)) => on_angles(op, &a, b),
        (a, b) => on_numbers(op, &a, b, origin),
    }
}

/// Two angles are added or subtracted, or one is multiplied by an Int.
fn on_angles(op: Arithmetic, a: &Value, b: &Value) -> Result<Value, Trap> {
    let angle = match (a.angle(), b.angle(), a, b) {
        (Some(a), Some(b), ..) if op == Arithmetic::Add => a.plus(b),
        (Some(a), Some(b), ..) => a.minus(b),
        (Some(angle), _, _, Value::Int(count)) | (_, Some(angle), Value::Int(count), _) => angle.times(*count),
        _ => Err(Limit::Size.into()),
    };
    Ok(angle?.into())
}

fn on_numbers(op: Arithmetic, a: &Value, b: &Value, origin: NodeId) -> Result<Value, Trap> {
    if op != Arithmetic::Div
        && let (Some(a), Some(b)) = (a.to_big(), b.to_big())
    {
        return on_integers(op, &a, &b).map(Value::from);
    }
    let x = a.to_real().ok_or_else(Trap::unset)?;
    let result = match (op.on_reals(), b) {
        (Some(op), _) => Real::binary(op, &x, &b.to_real().ok_or_else(Trap::unset)?),
        (None, Value::Int(exponent)) => x.pow(*exponent),
        (None, Value::Real(exponent)) => {
            // Nodes are hash-consed, so this marks the very root that the power is about to build.
            if let Some(degree) = exponent.as_fraction()?.and_then(|(_, degree)| degree.to_u32()) {
                traced(x.root(degree), origin);
            }
            let irrational = || Diagnostic::error("an exponent must be a fraction, with a denominator below 2^32");
            x.rational_power(exponent)?.ok_or_else(|| {
                irrational().hint("other powers are transcendental, and their signs cannot be decided")
            })?
        }
        (None, _) => return Err(Limit::Size.into()),
    };
    Ok(traced(result, origin).into())
}

/// `//` and `%` round down, so a remainder has the divisor's sign.
fn on_integers(op: Arithmetic, a: &BigInt, b: &BigInt) -> Result<BigInt, Trap> {
    if a.bits() + b.bits() > 4096 {
        Budget::check()?;
    }
    Ok(match op {
        Arithmetic::Add => a + b,
        Arithmetic::Sub => a - b,
        Arithmetic::Mul => {
            integer::check_size(a.bits() + b.bits())?;
            integer::multiply(a, b)
        }
        Arithmetic::Power if b.is_negative() => {
            let hint = "make the base a Real, as in `(2/1)^n`, or write the exponent with a minus sign, as in `2^-n`";
            return Err(Diagnostic::error("an Int to a negative power is not an Int").hint(hint).into());
        }
        // Only 0, 1 and -1 have a power this high, and for them its parity is all that counts.
        Arithmetic::Power => integer::power(a, b.to_u64().unwrap_or(u64::MAX - u64::from(b.is_even())))?,
        _ if b.is_zero() => return Err(Trap::error("the value is undefined: division by zero")),
        Arithmetic::Remainder => a.mod_floor(b),
        Arithmetic::FloorDiv | Arithmetic::Div => a.div_floor(b),
    })
}

pub(super) fn compare(op: Comparison, a: &Value, b: &Value) -> Result<bool, Trap> {
    if op.is_equality() { Ok(equal(a, b)? == (op == Comparison::Equal)) } else { Ok(op.holds(order(a, b)?)) }
}

/// Tuples and lists are ordered by their first difference.
fn order(a: &Value, b: &Value) -> Result<Ordering, Trap> {
    Ok(match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.cmp(b),
        (Value::Real(a), Value::Real(b)) => a.compare(b)?,
        (Value::Str(a), Value::Str(b)) => a.cmp(b),
        (Value::Object(_), _) => a.angle().ok_or_else(Trap::unset)?.compare(b.angle().ok_or_else(Trap::unset)?)?,
        (Value::Record(_) | Value::List(_), _) => {
            for (x, y) in a.parts().iter().zip(b.parts()) {
                let order = order(x, y)?;
                if order.is_ne() {
                    return Ok(order);
                }
            }
            a.parts().len().cmp(&b.parts().len())
        }
        _ => match (a.to_big(), b.to_big()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => a.to_real().ok_or_else(Trap::unset)?.compare(&b.to_real().ok_or_else(Trap::unset)?)?,
        },
    })
}

pub(super) fn equal(a: &Value, b: &Value) -> Result<bool, Trap> {
    let all = |pairs: &mut dyn Iterator<Item = (&Value, Option<&Value>)>| -> Result<bool, Trap> {
        for (x, y) in pairs {
            if !y.map_or(Ok(false), |y| deeper(|| equal(x, y)))? {
                return Ok(false);
            }
        }
        Ok(true)
    };
    match (a, b) {
        (Value::None, Value::None) | (Value::Unit, Value::Unit) => Ok(true),
        (Value::HeldNone(a), Value::HeldNone(b)) => Ok(a == b),
        (Value::None | Value::HeldNone(_), _) | (_, Value::None | Value::HeldNone(_)) => Ok(false),
        (Value::Bool(a), Value::Bool(b)) => Ok(a == b),
        (Value::Record(record), _) if matches!(record.shape, Shape::Closure(_)) => {
            Err(Trap::error("functions cannot be compared"))
        }
        (Value::Record(record), _) if record.shape == Shape::RunningProduct => {
            Err(Trap::error("running products cannot be compared; compare their `product_so_far`"))
        }
        (Value::Object(_), _) if a.angle().is_none() => {
            Err(Trap::error("polyhedra, curves, legs and costs cannot be compared; compare their fields"))
        }
        (Value::Record(_) | Value::List(_), _) => {
            Ok(a.parts().len() == b.parts().len() && all(&mut a.parts().iter().zip(b.parts().iter().map(Some)))?)
        }
        (Value::Map(a), Value::Map(b)) => Ok(a.len() == b.len() && all(&mut a.iter().map(|(key, x)| (x, b.get(key))))?),
        _ => Ok(order(a, b)?.is_eq()),
    }
}

pub(super) fn contains(item: &Value, collection: &Value) -> Result<bool, Trap> {
    if let Value::Map(map) = collection {
        return Ok(map.contains_key(&Key::new(item)?));
    }
    for other in collection.parts() {
        if equal(item, other)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn widen(value: &mut Value, widening: &Widening) {
    match (&mut *value, widening) {
        (Value::Int(_) | Value::Big(_), Widening::Number) => *value = value.to_real().into(),
        (_, Widening::Wrap(inner)) => {
            inner.iter().for_each(|inner| widen(value, inner));
            *value = std::mem::take(value).wrapped();
        }
        (_, Widening::Merge(inner)) => {
            value.unwrap_layer();
            inner.iter().for_each(|inner| widen(value, inner));
        }
        (Value::HeldNone(_), Widening::Present(inner)) => {
            value.unwrap_layer();
            widen(value, inner);
            *value = std::mem::take(value).wrapped();
        }
        (Value::Record(record), Widening::Fields(each)) => {
            for (field, widening) in Rc::make_mut(record).fields.iter_mut().zip(each) {
                if let Some(widening) = widening {
                    widen(field, widening);
                }
            }
        }
        (Value::List(items), Widening::Items(each)) => {
            Rc::make_mut(items).iter_mut().for_each(|item| widen(item, each))
        }
        (Value::Map(map), Widening::Items(each)) => Rc::make_mut(map).values_mut().for_each(|item| widen(item, each)),
        _ => {}
    }
}

/// A place in a list of `length` items. With `may_be_end`, the place just after the last counts too.
#[inline]
pub(super) fn position(index: &Value, length: usize, may_be_end: bool) -> Result<usize, Trap> {
    match index {
        Value::Int(index) if (*index as u64) < length as u64 + u64::from(may_be_end) => Ok(*index as usize),
        _ => Err(out_of_range(index, length)),
    }
}

#[cold]
fn out_of_range(index: &Value, length: usize) -> Trap {
    let index = index.to_big().unwrap_or_default();
    let error = Diagnostic::error(format!("index {index} is out of range for a list of {length}"));
    if index.is_negative() { error.hint(crate::check::certain_failures::COUNTING_BACK) } else { error }.into()
}

pub(super) fn missing_key() -> Trap {
    Diagnostic::error("the map has no such key").hint("`map.get(key)` gives `none` instead").into()
}

pub(super) fn index(collection: &Value, index: &Value) -> Result<Value, Trap> {
    match collection {
        Value::Map(map) => map.get(&Key::new(index)?).cloned().ok_or_else(missing_key),
        _ => Ok(collection.parts()[position(index, collection.parts().len(), false)?].clone()),
    }
}

#[inline]
pub(super) fn push(list: &mut Value, item: Value) -> Result<(), Trap> {
    let Value::List(items) = list else { return Err(Trap::unset()) };
    within(items.len() + 1, MAX_ITEMS, "items in a list")?;
    Rc::make_mut(items).push(item);
    Ok(())
}

#[inline]
pub(super) fn length(collection: &Value) -> usize {
    match collection {
        Value::Map(map) => map.len(),
        Value::Str(text) => text.chars().count(),
        _ => collection.parts().len(),
    }
}

pub(super) fn slice(list: &Value, from: &Value, to: &Value) -> Result<Value, Trap> {
    let items = list.parts();
    let (from, to) = (position(from, items.len(), true)?, position(to, items.len(), true)?);
    Ok(Value::list(items[from..to.max(from)].iter().cloned()))
}

pub(super) fn range(from: &Value, to: &Value) -> Result<Value, Trap> {
    let (from, to) = (from.to_big().ok_or_else(Trap::unset)?, to.to_big().ok_or_else(Trap::unset)?);
    let length = (&*to - &*from).max(BigInt::ZERO).to_usize().unwrap_or(usize::MAX);
    within(length, MAX_ITEMS, "items in a list")?;
    Ok(Value::list((0..length).map(|step| &*from + step)))
}
