//! Cutting values into the leaves of a shape, and assembling a value from bounds on those leaves.
//!
//! Both go through the leaves in the order of [`Shape::leaves`]. What is assembled from a cut describes each of the
//! values that were cut.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::ints::Int;
use super::shape::Shape;
use super::value::{Envelope, Kind, Value};

impl Analyzer<'_> {
    /// For each leaf of a shape, bounds on what `values` hold there.
    pub(super) fn cut(&mut self, shape: &Shape, values: &[Value]) -> Vec<Envelope> {
        let mut found = Vec::new();
        gather(shape, values.to_vec(), &mut found);
        found.iter().map(|parts| self.envelope(&parts.iter().collect::<Vec<_>>())).collect()
    }

    /// The value that has these leaves, and is `fixed` where the shape says so. A vacant shape has no value.
    pub(super) fn assemble(
        &mut self,
        shape: &Shape,
        fixed: &Value,
        level: u32,
        leaves: &mut dyn Iterator<Item = Envelope>,
    ) -> Option<Value> {
        self.work.steps += 1;
        Some(match shape {
            Shape::Fixed => fixed.clone(),
            Shape::Vacant => return None,
            Shape::Plain => Value::Plain,
            Shape::Int { is_natural } => Value::Int(leaves.next()?.as_int(*is_natural, level)),
            Shape::Real => Value::Real(leaves.next()?.reals.unwrap_or_else(|| self.terms.choice(Vec::new(), level))),
            Shape::Envelope { .. } => Envelope { level, ..leaves.next()? }.into(),
            Shape::Optional(inner) => {
                self.assemble(inner, fixed, level, leaves).map_or(Value::None, |held| Value::Maybe(held.into()))
            }
            Shape::Record(parts) => {
                let given = if let Value::Parts(Kind::Record, given) = fixed { &given[..] } else { &[] };
                let each = parts.iter().enumerate().map(|(index, part)| {
                    self.assemble(part, given.get(index).unwrap_or(&Value::Plain), level, leaves).unwrap_or_default()
                });
                Value::record(each)
            }
            Shape::Many { length, item } => {
                let length = match (&**length, fixed) {
                    (Shape::Fixed, Value::Many(many)) => many.length.clone(),
                    (Shape::Fixed, Value::Parts(_, items)) => Int::known(items.len()),
                    _ => leaves.next()?.as_int(true, level),
                };
                Value::many(length, self.assemble(item, &Value::Plain, level, leaves), level)
            }
            Shape::Functions(functions) => {
                let mut closures = Vec::new();
                for (function, captured) in functions {
                    let each = captured.iter().map(|part| self.assemble(part, &Value::Plain, level, leaves));
                    let captured = each.map(Option::unwrap_or_default).collect();
                    closures.push(Value::Parts(Kind::Closure(*function), Rc::new(captured)));
                }
                if closures.len() == 1 { closures.remove(0) } else { Value::Either(closures.into()) }
            }
        })
    }

    /// One description that covers all the items of a list. An empty one has none.
    pub(super) fn covering_all(&mut self, items: &[Value], level: u32) -> Option<Value> {
        if let [first, rest @ ..] = items
            && rest.iter().all(|item| item.is_same(first))
        {
            return Some(first.clone());
        }
        let shape = Shape::of_all(items);
        let leaves = self.cut(&shape, items);
        self.assemble(&shape, &Value::Plain, level, &mut leaves.into_iter())
    }
}

/// Adds to `found`, for each leaf in turn, all the parts of `values` that it stands for. They must have this shape.
fn gather(shape: &Shape, values: Vec<Value>, found: &mut Vec<Vec<Value>>) {
    match shape {
        Shape::Fixed | Shape::Vacant | Shape::Plain => {}
        Shape::Int { .. } | Shape::Real | Shape::Envelope { .. } => found.push(values),
        Shape::Optional(inner) => {
            let held = values.into_iter().filter_map(|value| match value {
                Value::None => None,
                Value::Maybe(held) => Some((*held).clone()),
                present => Some(present),
            });
            gather(inner, held.collect(), found)
        }
        Shape::Record(fields) => {
            let rows = values.iter().filter_map(|value| match value {
                Value::Parts(_, row) => Some(&row[..]),
                _ => None,
            });
            gather_columns(fields, &rows.collect::<Vec<_>>(), found);
        }
        Shape::Many { length, item } => {
            let mut lengths = Vec::new();
            let mut items = Vec::new();
            for list in &values {
                match list {
                    Value::Parts(_, all) => {
                        lengths.push(Value::Int(Int::known(all.len())));
                        items.extend(all.iter().cloned());
                    }
                    Value::Many(many) => {
                        lengths.push(Value::Int(many.length.clone()));
                        items.extend(many.item.clone());
                    }
                    _ => unreachable!("only lists have the shape of a list"),
                }
            }
            gather(length, lengths, found);
            gather(item, items, found);
        }
        Shape::Functions(functions) => {
            for (function, captured) in functions {
                let closures = values.iter().flat_map(Value::closures).filter(|closure| closure.function == *function);
                let rows: Vec<_> = closures.map(|closure| &closure.captured[..]).collect();
                gather_columns(captured, &rows, found);
            }
        }
    }
}

fn gather_columns(shapes: &[Shape], rows: &[&[Value]], found: &mut Vec<Vec<Value>>) {
    for (index, shape) in shapes.iter().enumerate() {
        let column = rows.iter().map(|row| row[index].clone()).collect();
        gather(shape, column, found);
    }
}
