//! What the standard library's natives do to costs, and the paper's lemma for `reduce`.

use std::rc::Rc;

use super::Analyzer;
use super::carried::Carried;
use super::interpret::State;
use super::quantity::Quantity;
use super::terms::{Counts, Role};
use super::value::{Heap, Int, Value};
use crate::check::program::{Declaration, Encoding, FunctionId};
use crate::check::types::Type;
use crate::real::{Operator, balanced};

/// What a conversion between encodings adds: height, and for each edge, roots and nodes.
type Conversion = (u64, u64, u64);
const AS_GIVEN: Conversion = (0, 0, 0);
/// A side that is glued to itself gains a midpoint.
const GLUING: Conversion = (2, 0, 5);
const LAYING_OUT_TRIANGLES: Conversion = (9, 1, 20);
const MEASURING_SIDES: Conversion = (5, 2, 20);
const LAYING_FACES_FLAT: Conversion = (10, 2, 160);
const REBUILDING_FROM_LENGTHS: Conversion = (14, 5, 80);

impl Analyzer<'_> {
    /// The outputs of a standard function that is not followed into its body. The inner `None` is a call that never returns.
    pub(super) fn standard_call(
        &mut self,
        id: FunctionId,
        arguments: &mut [Value],
        ty: &Type,
    ) -> Option<Option<State>> {
        let (function, level) = (&self.program[id], self.level);
        let result = match (&*function.name, arguments) {
            ("fail", _) => return Some(None),
            ("push", [list, item]) => return Some(Some(vec![Value::Plain, self.pushed(std::mem::take(list), item)])),
            ("pop", [Value::Parts(items)]) => {
                let last = Rc::make_mut(items).pop().map_or(Value::None, Value::wrapped);
                return Some(Some(vec![last, Value::Parts(items.clone())]));
            }
            ("pop" | "remove" | "get", [collection, ..]) => {
                let heap = Value::from(Heap { level, ..self.heap(&[collection]) });
                return Some(Some(vec![Value::Maybe(heap.clone().into()), heap]));
            }
            ("reduce", [list, combine]) => return Some(self.reduce(list, combine, ty).map(|result| vec![result])),
            ("sqrt", [x]) => self.root(x, &Int::known(2)),
            ("cbrt", [x]) => self.root(x, &Int::known(3)),
            ("root", [x, degree]) => {
                let degree = self.int(degree);
                self.root(x, &degree)
            }
            ("dot", [u, v]) => self.dot(u, v),
            ("len", [collection]) => Value::Int(self.length(collection)),
            ("sign", _) => Value::Int(Int::up_to(Quantity::ONE, false, level)),
            (name @ ("floor" | "ceil"), [x]) => {
                Value::Int(self.rounded(x, if name == "floor" { f64::floor } else { f64::ceil }))
            }
            ("gcd", [a, b]) => match [a, b].map(|n| self.int(n)) {
                [Int::Known(a), Int::Known(b)] if a.bits() < 10_000 => {
                    Value::Int(Int::known(crate::real::integer::gcd(&a, &b)))
                }
                [a, b] => Value::Int(Int::bounded(a.size().max(&b.size()), a.bits().max(&b.bits()), true, level)),
            },
            ("approx", [x, bits]) => {
                let bits = self.rounded(x, f64::ceil).bits().plus(&self.int(bits).size()).plus(&4.into());
                let leaves = self.leaves(&bits, 3.into(), level);
                Value::parts([(); 2].map(|()| {
                    Value::Real(self.derived(vec![leaves], 1, Counts { roots: Quantity::ZERO, nodes: Quantity::ONE }))
                }))
            }
            // Its nodes are no more than those of its argument, but they need not be the same ones.
            ("uniquify", [x]) => {
                let x = self.real(x);
                let (peaks, counts) = (self.terms[x].peaks.clone(), self.terms.count(&[vec![x]]).remove(0));
                Value::Real(self.terms.opaque(Vec::new(), peaks, counts, Role::Plain, level))
            }
            ("repeat", [item, count]) => match self.int(count) {
                count if let Some(small @ 0..=2000) = count.small() => Value::parts(vec![item.clone(); small as usize]),
                count => {
                    let item = self.heap(&[item]);
                    Heap { length: item.length.max(&count.size()), level: item.level.max(count.level()), ..item }.into()
                }
            },
            ("hull", [points]) => {
                let edges = self.length(points).size().times(&3.into());
                self.polyhedron(points, edges, AS_GIVEN)
            }
            (name @ ("mesh" | "glue" | "from_lengths"), [first, second]) => {
                let (faces, numbers) = if name == "from_lengths" {
                    (&*first, &*second)
                } else {
                    (if name == "mesh" { &*second } else { &*first }, &*first)
                };
                let longest = self.heap(&[faces]).length;
                let edges = self.length(faces).size().times(&longest).times(&3.into());
                let (polyhedron, labels) = (
                    self.polyhedron(
                        numbers,
                        edges,
                        if name == "mesh" {
                            AS_GIVEN
                        } else if name == "glue" {
                            GLUING
                        } else {
                            LAYING_OUT_TRIANGLES
                        },
                    ),
                    self.heap(&[faces]),
                );
                self.heap(&[&polyhedron, &Heap { reals: None, ..labels }.into()]).into()
            }
            ("to_polygons", [p]) => self.converted(p, LAYING_FACES_FLAT),
            ("to_lengths", [p]) => self.converted(p, REBUILDING_FROM_LENGTHS),
            ("load", _) => self.unknown("it depends on a file"),
            ("quasigeodesic", _) => self.unknown("it depends on the way that the walk takes; the theorem bounds that"),
            (
                "shortest" | "all_curves" | "curve_classes" | "legs" | "short_curve" | "short_curves" | "tighten"
                | "tighten_section" | "closed_geodesics" | "geodesic_classes",
                _,
            ) => self.unknown("it depends on what the search finds"),
            _ if function.body.is_some() => return None,
            (name, _)
                if self.program.holds_reals(ty)
                    || matches!(self.program.unifier.shallow(ty), Type::Int | Type::Struct(..)) =>
            {
                self.unknown(format!("the result of `{name}` is not followed"))
            }
            _ => Value::Plain,
        };
        Some(Some(vec![result]))
    }

    fn pushed(&mut self, list: Value, item: &Value) -> Value {
        match list {
            Value::Parts(mut items) => {
                self.steps += if Rc::strong_count(&items) > 1 { items.len() as u64 / 16 } else { 0 };
                Rc::make_mut(&mut items).push(item.clone());
                Value::Parts(items)
            }
            list => {
                let (length, both) = (self.length(&list).size().plus(&Quantity::ONE), self.heap(&[&list, item]));
                Heap { length: both.length.max(&length), ..both }.into()
            }
        }
    }

    fn root(&mut self, x: &Value, degree: &Int) -> Value {
        let x = self.real(x);
        Value::Real(match degree.small().and_then(|degree| u32::try_from(degree).ok()).filter(|&degree| degree > 0) {
            Some(degree) => self.terms.root(degree, x),
            None => {
                let [height, below, bits] = self.terms[x].peaks.clone();
                let (peaks, one) = (
                    [height.plus(&Quantity::ONE), below.max(&degree.size()), bits],
                    Counts { roots: Quantity::ONE, nodes: Quantity::ONE },
                );
                self.terms.opaque(vec![x], peaks, one, Role::Plain, degree.level())
            }
        })
    }

    fn dot(&mut self, u: &Value, v: &Value) -> Value {
        let (Value::Parts(u), Value::Parts(v)) = (u, v) else {
            let (dimension, parts) = (self.heap(&[u, v]).length, vec![self.real(u), self.real(v)]);
            return Value::Real(self.derived(
                parts,
                dimension.clone(),
                Counts { roots: Quantity::ZERO, nodes: dimension.times(&2.into()) },
            ));
        };
        let factors: Vec<_> = u.iter().zip(v.iter()).map(|(x, y)| (self.real(x), self.real(y))).collect();
        let products: Vec<_> = factors.into_iter().map(|(x, y)| self.terms.binary(Operator::Mul, x, y)).collect();
        products
            .into_iter()
            .reduce(|sum, product| self.terms.binary(Operator::Add, sum, product))
            .map_or(Value::Plain, Value::Real)
    }

    /// A floor or ceiling. That of a constant comes from the enclosure that it is built with.
    fn rounded(&mut self, x: &Value, round: fn(f64) -> f64) -> Int {
        let x = self.real(x);
        let enclosure = self.terms[x].enclosure;
        let ends =
            if enclosure.radius() == 0.0 { [enclosure.mid(); 2] } else { [enclosure.lower(), enclosure.upper()] };
        match ends.map(round) {
            [low, high] if low == high && low.abs() < 1e15 => Int::known(low as i64),
            [low, high] if enclosure.is_known() => {
                Int::up_to(Quantity::of(low.abs().max(high.abs())), low >= 0.0, self.terms[x].level)
            }
            _ => Int::up_to(Quantity::unbounded("it depends on the size of a Real"), false, self.terms[x].level),
        }
    }

    /// A balanced tree over `n` items is `ceil(lg n)` calls deep, and makes fewer than `n` calls in all.
    fn reduce(&mut self, list: &Value, combine: &Value, ty: &Type) -> Option<Value> {
        if let Value::Parts(items) = list
            && self.may_inline()
            && items.len() < 5000
        {
            return balanced(items.to_vec(), |a, b| self.call_value(combine, vec![a, b], ty).ok_or(())).ok()?;
        }
        let (calls, items, outer_level) =
            (self.length(list).size(), self.heap(&[list]), self.heap(&[list, combine]).level);
        let ty = self.program.unifier.resolve(ty);
        let item = self.pick(&items, &ty);
        self.level += 1;
        let (mut carried, unknown) = Carried::begin(self, &[item], std::slice::from_ref(&ty));
        let below = self.heap(&[&unknown[0]]);
        // The two operands are different values, so each is picked afresh.
        let operands = vec![self.pick(&below, &ty), self.pick(&below, &ty)];
        let above = self.call_value(combine, operands, &ty).map(|result| self.join(&result, &unknown[0]));
        carried.solve(self, above.as_ref().map_or(&unknown, std::slice::from_ref), [&calls.log(), &calls], outer_level);
        self.level -= 1;
        carried.any_round(self).pop()
    }

    pub(super) fn declared_polyhedron(&mut self, declaration: &Declaration, values: &Value) -> Value {
        let corners: usize = declaration.faces.iter().map(|face| face.0.len()).sum();
        let edges = (3 * corners.max(declaration.vertices.len()) as u64).into();
        self.polyhedron(
            values,
            edges,
            match declaration.encoding {
                Encoding::Space => AS_GIVEN,
                Encoding::Lengths { .. } => LAYING_OUT_TRIANGLES,
                Encoding::Flat { .. } => GLUING,
            },
        )
    }

    /// A polyhedron with at most `edges` edges, which bounds its other counts and the numbers of its parts too.
    fn polyhedron(&mut self, numbers: &Value, edges: Quantity, (height, roots, nodes): Conversion) -> Value {
        let mut parts: Vec<_> = self.heap(&[numbers]).reals.into_iter().collect();
        parts.extend((0..=2).filter(|_| height > 0).map(|n| self.terms.small(n)));
        let reals = self.derived(
            parts,
            height,
            Counts { roots: edges.times(&roots.into()), nodes: edges.times(&nodes.into()) },
        );
        let count = Int::up_to(edges.clone(), true, self.level);
        Heap { reals: Some(reals), ints: Some([count.size(), count.bits()]), length: edges, level: self.level }.into()
    }

    fn converted(&mut self, p: &Value, conversion: Conversion) -> Value {
        let given = self.heap(&[p]);
        let converted = self.polyhedron(p, given.length.times(&3.into()), conversion);
        self.heap(&[&converted, &Heap { reals: None, ..given }.into()]).into()
    }

    pub(super) fn property(&mut self, owner: &Value, name: &str) -> Value {
        match name {
            "polygons" => self.converted(owner, LAYING_FACES_FLAT),
            "lengths" => self.converted(owner, MEASURING_SIDES),
            _ => owner.clone(),
        }
    }
}
