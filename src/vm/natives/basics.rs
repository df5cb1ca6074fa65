//! Natives for numbers, collections and output.

use std::mem::take;
use std::rc::Rc;

use num_bigint::BigInt;

use super::call::{Call, Native};
use crate::real::{Cost, Figure, Limit, MAX_PARTS, Real, RootsError, integer};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::operators::{self, traced};
use crate::vm::trap::{Trap, within};
use crate::vm::value::{Key, MAX_ITEMS, MAX_TEXT_BYTES, Map, Object, Shape, Value};

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("sqrt", |call| root(call, 2)),
    ("cbrt", |call| root(call, 3)),
    ("root", root_of_degree),
    ("real_roots", real_roots),
    ("cos_turn", cos_turn),
    ("sign", |call| Ok(Value::Int(call.real(0)?.sign()? as i64))),
    ("floor", |call| Ok(call.real(0)?.floor()?.into())),
    ("ceil", |call| Ok(call.real(0)?.ceil()?.into())),
    ("defined", |call| Ok(call.real(0)?.is_defined()?.into())),
    ("uniquify", |call| Ok(call.real(0)?.uniquify()?.into())),
    ("digits", |call| Ok(call.real(0)?.digits(count_at_least(call, 0, "the number of places")?)?.into())),
    ("approx", approx),
    ("bit_bound", bit_bound),
    ("numerator", |call| fraction(call).map(|(numerator, _)| numerator.into())),
    ("denominator", |call| fraction(call).map(|(_, denominator)| denominator.into())),
    ("gcd", gcd),
    ("dot", dot),
    ("cost", |call| Ok(Object::Cost(Cost::of(call.arguments[0].reals())).into())),
    ("Cost.height", |call| Ok(cost(call)?.height.into())),
    ("Cost.roots", |call| Ok(cost(call)?.roots.into())),
    ("Cost.degree", |call| Ok(cost(call)?.degree.into())),
    ("Cost.bits", |call| Ok(cost(call)?.bits.into())),
    ("Cost.nodes", |call| Ok(cost(call)?.nodes.into())),
    ("Cost.C", |call| figure(call, Figure::C)),
    ("Cost.D", |call| figure(call, Figure::D)),
    ("Cost.B", |call| figure(call, Figure::B)),
    ("Cost.S", |call| figure(call, Figure::S)),
    ("Cost.T", |call| figure(call, Figure::T)),
    ("Cost.simple", |call| figure(call, Figure::Simple)),
    ("print", print),
    ("fail", |call| Err(Trap::error(call.text(0)))),
    ("assert", assert),
    ("len", |call| Ok(operators::length(&call.arguments[0]).into())),
    ("push", push),
    ("pop", pop),
    ("repeat", repeat),
    ("join", join),
    ("get", get),
    ("remove", remove),
    ("sealed", |call| Ok(Value::record(Shape::RunningProduct, call.arguments[0].parts().iter().cloned()))),
    // Fields are read by position, whatever the record's shape.
    ("opened", |call| Ok(take(&mut call.arguments[0]))),
];

fn root_of_degree(call: &mut Call) -> Result<Value, Trap> {
    match call.arguments[1] {
        Value::Int(degree) if let Ok(degree @ 1..) = u32::try_from(degree) => root(call, degree),
        _ => Err(Trap::error(format!("the degree of a root must be from 1 to {}", u32::MAX))),
    }
}

fn real_roots(call: &mut Call) -> Result<Value, Trap> {
    let coefficients: Vec<Real> = call.arguments[0].parts().iter().filter_map(Value::to_real).collect();
    match Real::real_roots(&coefficients) {
        Ok(roots) => Ok(Value::list(roots)),
        Err(RootsError::Number(error)) => Err(error.into()),
        Err(error) => Err(Trap::error(error.to_string())),
    }
}

fn cos_turn(call: &mut Call) -> Result<Value, Trap> {
    let [k, n] = [0, 1].map(|index| call.arguments[index].to_big().unwrap_or_default());
    let fault = || Trap::error(format!("`cos_turn` needs an `n` that in lowest terms is from 1 to {MAX_PARTS}"));
    Ok(Real::cos_turn(&k, &n).ok_or_else(fault)?.into())
}

fn approx(call: &mut Call) -> Result<Value, Trap> {
    Ok(<[_; 2]>::from(call.real(0)?.approx(count_at_least(call, 1, "the number of bits")?.into())?).into())
}

fn bit_bound(call: &mut Call) -> Result<Value, Trap> {
    let x = call.real(0)?;
    // The sign of an undefined number fails, with the reason.
    if !x.is_defined()? {
        x.sign()?;
    }
    Ok(x.bit_bound()?.into())
}

fn gcd(call: &mut Call) -> Result<Value, Trap> {
    let [a, b] = [0, 1].map(|index| call.arguments[index].to_big().unwrap_or_default());
    Ok(integer::gcd(&a, &b).into())
}

fn dot(call: &mut Call) -> Result<Value, Trap> {
    let pairs = call.arguments[0].parts().iter().zip(call.arguments[1].parts());
    let products = pairs.filter_map(|(a, b)| Some(a.to_real()? * b.to_real()?));
    Ok(products.reduce(|sum, product| sum + product).into())
}

fn print(call: &mut Call) -> Result<Value, Trap> {
    let Value::Str(line) = &call.arguments[0] else { return Err(Trap::unset()) };
    if call.host.print(line) { Ok(Value::Unit) } else { Err(Trap::output_closed()) }
}

fn assert(call: &mut Call) -> Result<Value, Trap> {
    match call.text(1) {
        _ if call.flag(0) => Ok(Value::Unit),
        "" => Err(Trap::error("assertion failed")),
        message => Err(Trap::error(format!("assertion failed: {message}"))),
    }
}

fn push(call: &mut Call) -> Result<Value, Trap> {
    let item = take(&mut call.arguments[1]);
    operators::push(&mut call.arguments[0], item).map(Value::from)
}

fn pop(call: &mut Call) -> Result<Value, Trap> {
    match &mut call.arguments[0] {
        Value::List(items) => Ok(Rc::make_mut(items).pop().into()),
        _ => Err(Trap::unset()),
    }
}

fn repeat(call: &mut Call) -> Result<Value, Trap> {
    let count = count_at_least(call, 0, "the number of copies")? as usize;
    within(count, MAX_ITEMS, "items in a list")?;
    Ok(Value::List(Rc::new(vec![call.arguments[0].clone(); count])))
}

fn join(call: &mut Call) -> Result<Value, Trap> {
    let items = call.arguments[0].parts().iter();
    let parts: Vec<&str> = items.map(|part| if let Value::Str(text) = part { text } else { "" }).collect();
    let separator = call.text(1);
    within(parts.iter().map(|part| part.len() + separator.len()).sum(), MAX_TEXT_BYTES, "bytes in a string")?;
    Ok(parts.join(separator).into())
}

fn get(call: &mut Call) -> Result<Value, Trap> {
    let key = Key::new(&call.arguments[1])?;
    Ok(map(call)?.get(&key).cloned().into())
}

fn remove(call: &mut Call) -> Result<Value, Trap> {
    let key = Key::new(&call.arguments[1])?;
    Ok(Rc::make_mut(map(call)?).swap_remove(&key).into())
}

fn root(call: &Call, degree: u32) -> Result<Value, Trap> {
    Ok(traced(call.real(0)?.root(degree), call.origin).into())
}

fn fraction(call: &Call) -> Result<(BigInt, BigInt), Trap> {
    let x = call.real(0)?;
    match x.to_fraction()? {
        Some(fraction) => Ok(fraction),
        None => {
            let error = Diagnostic::error(format!("{} was not found to be a fraction", x.describe(None)?));
            Err(error.hint("`approx` gives fractions on both sides of any Real").into())
        }
    }
}

/// The second argument, a count. One that is too large is a limit, not a mistake.
fn count_at_least(call: &Call, least: u32, what: &str) -> Result<u32, Trap> {
    let count = call.arguments[1].to_big().ok_or_else(Trap::unset)?;
    if *count < least.into() {
        return Err(Trap::error(format!("{what} must be at least {least}")));
    }
    u32::try_from(&*count).map_err(|_| Limit::Size.into())
}

fn cost<'a>(call: &'a Call) -> Result<&'a Cost, Trap> {
    if let Object::Cost(cost) = call.object()? { Ok(cost) } else { Err(Trap::unset()) }
}

fn figure(call: &Call, figure: Figure) -> Result<Value, Trap> {
    Ok(cost(call)?.figure(figure)?.into())
}

fn map<'a>(call: &'a mut Call) -> Result<&'a mut Rc<Map>, Trap> {
    if let Value::Map(map) = &mut call.arguments[0] { Ok(map) } else { Err(Trap::unset()) }
}
