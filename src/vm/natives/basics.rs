//! Natives for numbers, collections and output.

use std::mem::take;
use std::rc::Rc;

use num_bigint::BigInt;

use super::{Call, Native};
use crate::real::{Cost, Figure, Limit, MAX_PARTS, Real, RootsError, integer};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::operators::{traced, within};
use crate::vm::value::{Key, MAX_ITEMS, MAX_TEXT_BYTES, Map, Object, Shape, Value};
use crate::vm::{Stop, Trap, interpret};

pub(super) fn find(name: &str) -> Option<Native> {
    Some(match name {
        "sqrt" => |call| root(call, 2),
        "cbrt" => |call| root(call, 3),
        "root" => |call| match call.arguments[1] {
            Value::Int(degree) if let Ok(degree @ 1..) = u32::try_from(degree) => root(call, degree),
            _ => Err(Trap::error(format!("the degree of a root must be from 1 to {}", u32::MAX))),
        },
        "real_roots" => |call| {
            let coefficients: Vec<Real> = call.arguments[0].parts().iter().filter_map(Value::to_real).collect();
            match Real::real_roots(&coefficients) {
                Ok(roots) => Ok(Value::list(roots)),
                Err(RootsError::Number(error)) => Err(error.into()),
                Err(error) => Err(Trap::error(error.to_string())),
            }
        },
        "cos_turn" => |call| {
            let [k, n] = [0, 1].map(|index| call.arguments[index].to_big().unwrap_or_default());
            let fault =
                || Trap::error(format!("`cos_turn` needs an `n` that in lowest terms is from 1 to {MAX_PARTS}"));
            Ok(Real::cos_turn(&k, &n).ok_or_else(fault)?.into())
        },
        "sign" => |call| Ok(Value::Int(call.real(0)?.sign()? as i64)),
        "floor" => |call| Ok(call.real(0)?.floor()?.into()),
        "ceil" => |call| Ok(call.real(0)?.ceil()?.into()),
        "defined" => |call| Ok(call.real(0)?.is_defined()?.into()),
        "uniquify" => |call| Ok(call.real(0)?.uniquify()?.into()),
        "digits" => |call| Ok(call.real(0)?.digits(precision(call, 0, "the number of places")?)?.into()),
        "approx" => {
            |call| Ok(<[_; 2]>::from(call.real(0)?.approx(precision(call, 1, "the number of bits")?.into())?).into())
        }
        "bit_bound" => |call| {
            let x = call.real(0)?;
            if !x.is_defined()? {
                x.sign()?;
            }
            Ok(x.bit_bound()?.into())
        },
        "numerator" => |call| Ok(fraction(call)?.0.into()),
        "denominator" => |call| Ok(fraction(call)?.1.into()),
        "gcd" => |call| {
            let [a, b] = [0, 1].map(|index| call.arguments[index].to_big().unwrap_or_default());
            Ok(integer::gcd(&a, &b).into())
        },
        "dot" => |call| {
            let pairs = call.arguments[0].parts().iter().zip(call.arguments[1].parts());
            let products = pairs.filter_map(|(a, b)| Some(a.to_real()? * b.to_real()?));
            Ok(products.reduce(|sum, product| sum + product).into())
        },
        "cost" => |call| Ok(Object::Cost(Cost::of(call.arguments[0].reals())).into()),
        "Cost.height" => |call| Ok(cost(call)?.height.into()),
        "Cost.roots" => |call| Ok(cost(call)?.roots.into()),
        "Cost.degree" => |call| Ok(cost(call)?.degree.into()),
        "Cost.bits" => |call| Ok(cost(call)?.bits.into()),
        "Cost.nodes" => |call| Ok(cost(call)?.nodes.into()),
        "Cost.C" => |call| figure(call, Figure::C),
        "Cost.D" => |call| figure(call, Figure::D),
        "Cost.B" => |call| figure(call, Figure::B),
        "Cost.S" => |call| figure(call, Figure::S),
        "Cost.T" => |call| figure(call, Figure::T),
        "Cost.simple" => |call| figure(call, Figure::Simple),

        "print" => |call| {
            let Value::Str(line) = &call.arguments[0] else { return Err(Trap::unset()) };
            if call.host.print(line) { Ok(Value::Unit) } else { Err(Trap(Box::new((Stop::OutputClosed, None)))) }
        },
        "fail" => |call| Err(Trap::error(call.text(0))),
        "assert" => |call| match call.text(1) {
            _ if call.flag(0) => Ok(Value::Unit),
            "" => Err(Trap::error("assertion failed")),
            message => Err(Trap::error(format!("assertion failed: {message}"))),
        },

        "len" => |call| Ok(interpret::length(&call.arguments[0]).into()),
        "push" => |call| {
            let item = take(&mut call.arguments[1]);
            interpret::push(&mut call.arguments[0], item).map(Value::from)
        },
        "pop" => |call| match &mut call.arguments[0] {
            Value::List(items) => Ok(Rc::make_mut(items).pop().into()),
            _ => Err(Trap::unset()),
        },
        "repeat" => |call| {
            let count = precision(call, 0, "the number of copies")? as usize;
            within(count, MAX_ITEMS, "items in a list")?;
            Ok(Value::List(Rc::new(vec![call.arguments[0].clone(); count])))
        },
        "join" => |call| {
            let parts: Vec<&str> = call.arguments[0]
                .parts()
                .iter()
                .map(|part| if let Value::Str(text) = part { text } else { "" })
                .collect();
            within(
                parts.iter().map(|part| part.len() + call.text(1).len()).sum(),
                MAX_TEXT_BYTES,
                "bytes in a string",
            )?;
            Ok(parts.join(call.text(1)).into())
        },
        "get" => |call| {
            let key = Key::new(&call.arguments[1])?;
            Ok(map(call)?.get(&key).cloned().into())
        },
        "remove" => |call| {
            let key = Key::new(&call.arguments[1])?;
            Ok(Rc::make_mut(map(call)?).swap_remove(&key).into())
        },
        "sealed" => |call| Ok(Value::record(Shape::RunningProduct, call.arguments[0].parts().iter().cloned())),
        // Fields are read by position, whatever the record's shape.
        "opened" => |call| Ok(take(&mut call.arguments[0])),
        _ => return None,
    })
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
fn precision(call: &Call, least: u32, what: &str) -> Result<u32, Trap> {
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
