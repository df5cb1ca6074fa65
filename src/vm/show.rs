//! Values as text.

use std::fmt::Write;

use super::trace::locate;
use super::trap::{Stop, Trap, within};
use super::value::{MAX_TEXT_BYTES, Object, Shape, Value};
use crate::check::program::Program;
use crate::formats::result::ClaimedPath;
use crate::real::{Budget, Error, Real, meter};
use crate::surface::fault::count;
use crate::syntax::deeper;

/// A value as `print` writes it, but with `places` digits after the point if that is given.
pub(crate) fn show(program: &Program, value: &Value, places: Option<u32>) -> Result<String, Stop> {
    let mut printer = Printer { program, places, text: String::new() };
    printer.whole(value).map_err(|trap| locate(program, trap, &[]))?;
    Ok(printer.text)
}

pub(super) struct Printer<'a> {
    pub program: &'a Program,
    /// The digits after the point, if not the usual 20 significant ones.
    pub places: Option<u32>,
    pub text: String,
}

impl Printer<'_> {
    /// A value by itself: a Str is its text, and a Real has both its exact form and its digits.
    pub fn whole(&mut self, value: &Value) -> Result<(), Trap> {
        match value {
            Value::Str(text) => self.text += text,
            Value::Real(x) => self.text += &x.describe(self.places)?,
            _ => self.part(value)?,
        }
        within(self.text.len(), MAX_TEXT_BYTES, "bytes in a string")
    }

    fn part(&mut self, value: &Value) -> Result<(), Trap> {
        within(self.text.len(), MAX_TEXT_BYTES, "bytes in a string")?;
        let program = self.program;
        let text = match value {
            Value::Unset | Value::Unit => "()".into(),
            Value::None | Value::HeldNone(_) => "none".into(),
            Value::Bool(b) => b.to_string(),
            Value::Int(n) => n.to_string(),
            Value::Big(n) => crate::real::integer::to_decimal(n),
            Value::Str(text) => format!("{text:?}"),
            Value::Real(x) => meter::question(|| self.briefly(x))?,
            Value::Object(object) => describe(object, self.places)?,
            Value::Map(map) if map.is_empty() => "[:]".into(),
            Value::Map(map) => {
                return self.sequence(["[", "]"], map.iter(), |this, (key, value)| {
                    this.part(key.value())?;
                    this.text += ": ";
                    this.part(value)
                });
            }
            Value::List(items) => return self.sequence(["[", "]"], items.iter(), Self::part),
            Value::Record(record) => match record.shape {
                Shape::Tuple => return self.sequence(["(", ")"], record.fields.iter(), Self::part),
                Shape::RunningProduct => "<running product>".into(),
                Shape::Closure(function) if program[function].is_closure => "<closure>".into(),
                Shape::Closure(function) => format!("<fn {}>", program[function].name),
                Shape::Struct(id) => {
                    self.text += &program[id].name;
                    let fields = program[id].fields.iter().zip(&record.fields);
                    return self.sequence(["(", ")"], fields, |this, (field, value)| {
                        _ = write!(this.text, "{}: ", field.name);
                        this.part(value)
                    });
                }
            },
        };
        self.text += &text;
        Ok(())
    }

    /// A Real inside another value has its exact form or its digits, not both.
    fn briefly(&self, x: &Real) -> Result<String, Error> {
        Ok(match x.exact_form()?.filter(|_| self.places.is_none()) {
            Some(exact) => exact,
            None => format!("≈{}", self.places.map_or_else(|| x.significant(10), |places| x.digits(places))?),
        })
    }

    fn sequence<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl Iterator<Item = T>,
        each: impl Fn(&mut Self, T) -> Result<(), Trap>,
    ) -> Result<(), Trap> {
        Budget::check()?;
        self.text += open;
        for (index, item) in items.enumerate() {
            self.text += if index > 0 { ", " } else { "" };
            deeper(|| each(self, item))?;
        }
        self.text += close;
        Ok(())
    }
}

fn describe(object: &Object, places: Option<u32>) -> Result<String, Trap> {
    Ok(match object {
        Object::Angle(angle) => angle.describe(places)?,
        Object::Cost(cost) => cost.to_string(),
        Object::Polyhedron(polyhedron) => format!("a polyhedron with {}", polyhedron.surface.topology.counts()),
        Object::Curve(curve) => format!(
            "a {}closed quasigeodesic of length {}, with {}",
            if curve.is_simple { "simple " } else { "" },
            curve.length_digits(12)?,
            count(curve.legs.len(), "leg", "legs")
        ),
        Object::Path(ClaimedPath { path, .. }) => {
            let length = path.length_digits(12)?;
            let legs = count(path.legs.len(), "leg", "legs");
            format!("a shortest path of length {length}, with {legs}")
        }
        Object::Unfolding(unfolding) => format!("{}, with {} sides", unfolding.name(), unfolding.sides()),
        Object::Leg(surface, leg) => {
            let [from, to] = [leg.start, leg.end].map(|corner| surface.topology.vertex(corner));
            format!("a leg of length {} from vertex {from} to vertex {to}", leg.length(surface).significant(12)?)
        }
    })
}
