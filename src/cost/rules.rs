//! The operations that statements of cost can name, where a bound would say too little. Roots and dot products build
//! just what the interpreter would, and the paper's lemma on associative operations bounds balanced products.

use super::analyzer::Analyzer;
use super::carried::Repeats;
use super::frames::CallSite;
use super::ints::Int;
use super::lists::{KEYS, VALUES};
use super::natives::Native;
use super::quantity::{Measure, Quantity};
use super::shape::Shape;
use super::statement::Rule;
use super::symbols::About;
use super::terms::{Counts, Role, Term};
use super::typed::{COMBINE, FACTORS, WHOLE};
use super::value::{Kind, State, Value};
use crate::check::types::{Constructor, Type};
use crate::real::{Operator, balanced, integer};
use crate::syntax::source::Location;

/// Longer lists of copies are not written out, and longer lists are not reduced item by item.
const MAX_LISTED_COPIES: i64 = 2000;
const MAX_REDUCED_ITEMS: usize = 5000;
const MAX_GCD_BITS: u64 = 10_000;

impl Analyzer<'_> {
    /// The result, then the new value of the `var` argument if there is one.
    pub(super) fn follow_rule(&mut self, rule: Rule, operands: Vec<Value>, native: &Native) -> Option<State> {
        let site = native.site;
        let mut operands = operands.into_iter();
        let [first, second] = [(); 2].map(|()| operands.next().unwrap_or_default());
        let result = match rule {
            Rule::Root => self.root(&first, &second),
            Rule::Dot => self.dot(&first, &second),
            Rule::Floor | Rule::Ceil => {
                let operand = self.real(&first);
                self.ask(site.at, native.name, true, vec![operand]);
                let round = if matches!(rule, Rule::Floor) { f64::floor } else { f64::ceil };
                Value::Int(self.rounded(&first, round, site.at))
            }
            Rule::Gcd => self.gcd(&first, &second),
            Rule::Copy => self.copy(&first, site.at),
            Rule::Length => Value::Int(self.length(&first, site.at)),
            Rule::Push => return Some(vec![Value::Plain, self.pushed(first, &second)]),
            Rule::Pop => return Some(self.popped(first).into()),
            Rule::Repeat => self.repeated(first, &second),
            Rule::SomeValue => {
                let columns = [KEYS, VALUES].map(|which| self.column(&first, which));
                let value = self.any_item(&columns[VALUES]).map_or(Value::None, |value| Value::Maybe(value.into()));
                let smaller = || Value::record(columns.iter().map(|column| self.shortened(column, None)));
                return Some([value].into_iter().chain(native.has_var_parameter.then(smaller)).collect());
            }
            Rule::BalancedTree => self.reduce(&first, &second, site)?,
            Rule::RunningProduct => {
                Value::record([Value::many(Int::known(1), Some(first.clone()), self.level), second, first])
            }
            Rule::Extended => self.extended(&first, &second, site)?,
            Rule::ProductSoFar => {
                let all_blocks = self.field(&first, WHOLE, site.ty);
                self.one_of(&all_blocks)
            }
        };
        Some(vec![result])
    }

    fn root(&mut self, x: &Value, degree: &Value) -> Value {
        let x = self.real(x);
        let degree = self.int(degree);
        Value::Real(match degree.small().and_then(|degree| u32::try_from(degree).ok()).filter(|&degree| degree > 0) {
            Some(degree) => self.terms.root(degree, x),
            None => {
                let peaks = self.terms[x].peaks.clone().one_above(&degree.size());
                self.terms.opaque(vec![x], peaks, Counts::ONE_ROOT, Role::Computed, degree.level())
            }
        })
    }

    fn dot(&mut self, u: &Value, v: &Value) -> Value {
        let (Value::Parts(_, u), Value::Parts(_, v)) = (u, v) else {
            let dimension = self.envelope(&[u, v]).length;
            let parts = vec![self.real(u), self.real(v)];
            // Each coordinate may be an Int that becomes a leaf.
            let counts = Counts::without_roots(dimension.times(&4.into()));
            return Value::Real(self.derived(parts, dimension, counts));
        };
        let factors: Vec<_> = u.iter().zip(v.iter()).map(|(x, y)| (self.real(x), self.real(y))).collect();
        let products: Vec<_> = factors.into_iter().map(|(x, y)| self.terms.binary(Operator::Mul, x, y)).collect();
        let sum = products.into_iter().reduce(|sum, product| self.terms.binary(Operator::Add, sum, product));
        sum.map_or(Value::Plain, Value::Real)
    }

    /// A floor or ceiling. That of a constant comes from the enclosure that it is built with.
    pub(super) fn rounded(&mut self, x: &Value, round: fn(f64) -> f64, at: Location) -> Int {
        let x = self.real(x);
        let Term { enclosure, level, .. } = self.terms[x];
        let ends =
            if enclosure.radius() == 0.0 { [enclosure.mid(); 2] } else { [enclosure.lower(), enclosure.upper()] };
        match ends.map(round) {
            [low, high] if low == high && low.abs() < 1e15 => Int::known(low as i64),
            [low, high] if enclosure.is_known() => {
                Int::up_to(Quantity::of(low.abs().max(high.abs())), low >= 0.0, level)
            }
            _ => Int::up_to(self.symbols.name(About::Value(Measure::Size), at), false, level),
        }
    }

    fn gcd(&mut self, a: &Value, b: &Value) -> Value {
        Value::Int(match [a, b].map(|n| self.int(n)) {
            [Int::Known(a), Int::Known(b)] if a.bits() < MAX_GCD_BITS => Int::known(integer::gcd(&a, &b)),
            [a, b] => Int::bounded(a.size().max(&b.size()), a.bits().max(&b.bits()), true, self.level),
        })
    }

    /// A number with no more nodes than `x` has, although they need not be the same ones.
    fn copy(&mut self, x: &Value, at: Location) -> Value {
        let x = self.real(x);
        let peaks = self.terms[x].peaks.clone();
        let Counts { roots, nodes } = self.terms.count_one(vec![x]);
        let [roots, nodes] = [(roots, Measure::Roots), (nodes, Measure::Nodes)]
            .map(|(count, measure)| count.copied().unwrap_or_else(|| self.symbols.name(About::Value(measure), at)));
        Value::Real(self.terms.opaque(Vec::new(), peaks, Counts { roots, nodes }, Role::Computed, self.level))
    }

    fn repeated(&mut self, item: Value, count: &Value) -> Value {
        match self.int(count) {
            count if let Some(small @ 0..=MAX_LISTED_COPIES) = count.small() => Value::list(vec![item; small as usize]),
            count => {
                Value::many(Int::bounded(count.size(), count.bits(), true, count.level()), Some(item), count.level())
            }
        }
    }

    fn reduce(&mut self, list: &Value, combine: &Value, site: CallSite) -> Option<Value> {
        if let Value::Parts(Kind::List, items) = list
            && self.work.may_inline()
            && items.len() < MAX_REDUCED_ITEMS
        {
            return balanced(items.to_vec(), |a, b| self.call_value(combine, vec![a, b], site).ok_or(())).ok()?;
        }
        self.tree(list, combine, 1, site)
    }

    /// A running product is the record of its factors, its `combine`, and one description of all its blocks.
    ///
    /// The blocks are bounded afresh from the factors each time, so a loop that extends it adds to the number of
    /// factors alone. With `n` factors the largest block is at most `lg n` calls deep, and at most `lg n` other blocks
    /// follow it.
    fn extended(&mut self, product: &Value, item: &Value, site: CallSite) -> Option<Value> {
        let [factors, combine] = [FACTORS, COMBINE].map(|part| self.field(product, part, &Type::Any));
        let factors = self.pushed(factors, item);
        let ty = self
            .program
            .unifier
            .shallow(site.ty)
            .parts_of(Constructor::RunningProduct)
            .map_or(&Type::Any, |item| &item[0]);
        let all_blocks = self.tree(&factors, &combine, 2, CallSite { ty, ..site })?;
        Some(Value::record([factors, combine, all_blocks]))
    }

    /// All the values in a tree of calls of `combine` over `n` items, which is at most `stretch * ceil(lg n)` calls
    /// deep. It makes fewer than `n` calls in all.
    ///
    /// It is solved as a loop that carries one list, of the values so far. A round combines any two, and adds the
    /// result.
    fn tree(&mut self, list: &Value, combine: &Value, stretch: u64, site: CallSite) -> Option<Value> {
        let items = self.as_many(list);
        let outer_level = self.level_of_results(&[list.clone(), combine.clone()]);
        let leaves = Value::many(Int::known(1), Some(items.item.clone()?), outer_level);
        let guess = vec![Shape::Many { length: Shape::Fixed.into(), item: Shape::Vacant.into() }];

        let caller_path = self.path;
        self.path = self.memory.paths.extended(caller_path, site.at);
        let mut carried = self.carry(None, vec![leaves], guess, outer_level, &mut |this, below| {
            let operands = vec![this.any_item(&below[0])?, this.any_item(&below[0])?];
            let above = this.call_value(combine, operands, site)?;
            let below = this.as_many(&below[0]);
            Some(vec![this.admitting(&below, &above, below.length.clone())])
        });
        self.path = caller_path;

        let calls = items.length.size();
        let depth = calls.log().times(&stretch.into());
        let name = |_, measure| About::Passed(measure);
        carried.solve(self, &Repeats { depth: &depth, total: &calls, second_half: 0, name: &name, at: site.at });
        let all = carried.any_round(self).pop()?;
        self.as_many(&all).item.clone()
    }
}
