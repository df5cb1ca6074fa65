//! Operators on what is known of their operands. For Reals they build just what the interpreter would.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::analyzer::Analyzer;
use super::frames::CallSite;
use super::ints::Int;
use super::lists::{KEYS, VALUES};
use super::quantity::{Measure, Quantity};
use super::symbols::About;
use super::terms::{Counts, Peaks, Role, TermId};
use super::value::{Envelope, Kind, Value};
use crate::check::program::Widening;
use crate::check::types::{Constructor, Type};
use crate::real::{Operator, by_squaring, integer};
use crate::syntax::tree::Arithmetic;

/// Larger Ints are bounded, not computed.
const MAX_KNOWN_BITS: f64 = 4e6;

impl Analyzer<'_> {
    pub(super) fn arithmetic(&mut self, op: Arithmetic, a: &Value, b: &Value, site: CallSite) -> Value {
        match (a, b, self.program.unifier.shallow(site.ty)) {
            (.., Type::Str) => Value::Plain,
            (.., ty) if ty.is_angle() => self.on_angles(a, b),
            (.., Type::Compound(Constructor::List, _)) => self.concatenated(a, b),
            (Value::Parts(_, xs), Value::Parts(_, ys), _) => {
                Value::record(xs.iter().zip(ys.iter()).map(|(x, y)| self.on_numbers(op, x, y, site)))
            }
            (Value::Parts(_, xs), ..) => Value::record(xs.iter().map(|x| self.on_numbers(op, x, b, site))),
            (_, Value::Parts(_, ys), _) => Value::record(ys.iter().map(|y| self.on_numbers(op, a, y, site))),
            _ => self.on_numbers(op, a, b, site),
        }
    }

    /// A sum of angles is one product of complex numbers, and a multiple is two for each bit. Negating adds one level.
    fn on_angles(&mut self, a: &Value, b: &Value) -> Value {
        let products = match (a, b) {
            (Value::Int(multiple), _) | (_, Value::Int(multiple)) => multiple.bits().times(&2.into()),
            _ => Quantity::ONE,
        };
        let counts = Counts::without_roots(products.times(&6.into()).plus(&3.into()));
        let parts = self.envelope(&[a, b]).reals.into_iter().collect();
        let reals = self.derived(parts, products.times(&2.into()).plus(&Quantity::ONE), counts);
        Value::record([Envelope { reals: Some(reals), level: self.level, ..Envelope::EMPTY }.into()])
    }

    fn on_numbers(&mut self, op: Arithmetic, a: &Value, b: &Value, site: CallSite) -> Value {
        match (a, b) {
            (Value::Int(x), Value::Int(y)) if op != Arithmetic::Div => match self.on_ints(op, x, y) {
                // A power has a formula for its bits alone.
                Int::Bounded(int) if !int.size.is_bounded() && int.bits.is_bounded() => {
                    let size = self.symbols.name(About::Value(Measure::Size), site.at);
                    Value::Int(Int::bounded(size, int.bits.clone(), int.is_natural, int.level))
                }
                int => Value::Int(int),
            },
            (Value::Int(_) | Value::Real(_), Value::Int(_) | Value::Real(_)) => self.on_reals(op, a, b, site),
            // Inside a generic function, it may be an Int, a Real or a vector of them. The result allows for all three.
            _ => {
                let [x, y] = [a, b].map(|operand| self.int(operand));
                let as_int = self.on_ints(op, &x, &y);
                let as_real = self.on_reals(op, a, b, site);
                let term = self.real(&as_real);
                let both = self.envelope(&[a, b]);
                // Each coordinate takes one node, and each of its operands may be an Int that becomes a leaf.
                let copies = Counts::without_roots(both.length.times(&3.into()));
                Envelope {
                    reals: Some(self.derived(vec![term], 0, copies)),
                    ints: both.ints.map(|_| as_int.figures()),
                    length: both.length,
                    level: self.level,
                }
                .into()
            }
        }
    }

    fn on_reals(&mut self, op: Arithmetic, a: &Value, b: &Value, site: CallSite) -> Value {
        let x = self.real(a);
        Value::Real(match (op.on_reals(), b) {
            (Some(op), _) => {
                let y = self.real(b);
                self.terms.binary(op, x, y)
            }
            (None, Value::Real(exponent)) => match self.small_fraction(*exponent) {
                Some((p, 1)) => self.power(x, &Int::known(p)),
                Some((p, q)) => {
                    let root = self.terms.root(q, x);
                    self.power(root, &Int::known(p))
                }
                None => return self.with_unknown_additions(&[Value::Real(x)], CallSite { ty: &Type::Real, ..site }),
            },
            (None, _) => {
                let exponent = self.int(b);
                self.power(x, &exponent)
            }
        })
    }

    fn small_fraction(&self, exponent: TermId) -> Option<(i64, u32)> {
        let (numerator, denominator) = self.terms.fraction(exponent, 8)?;
        Some((i64::try_from(numerator).ok()?, u32::try_from(denominator).ok()?))
    }

    /// A term that is `height` above `parts`, with so many nodes of its own. Its roots are square roots.
    pub(super) fn derived(&mut self, parts: Vec<TermId>, height: impl Into<Quantity>, counts: Counts) -> TermId {
        let Peaks { height: below, degree, bits } = self.terms.peaks_of(&parts);
        let degree = if counts.roots == Quantity::ZERO { degree } else { degree.max(&2.into()) };
        let peaks = Peaks { height: below.plus(&height.into()), degree, bits };
        self.terms.opaque(parts, peaks, counts, Role::Computed, self.level)
    }

    fn power(&mut self, x: TermId, exponent: &Int) -> TermId {
        let one = self.terms.small(1);
        let Some(n) = exponent.small().filter(|&n| n != 0 || self.terms[x].enclosure.is_known()) else {
            // There is a squaring and a product for each bit. The exponent 0 may give `1 + 0 * x`.
            let zero = self.terms.small(0);
            let bits = exponent.bits();
            let nodes = bits.times(&2.into()).plus(&2.into());
            let height = if exponent.is_natural() { bits } else { bits.plus(&Quantity::ONE) };
            return self.derived(vec![x, zero, one], height.max(&2.into()), Counts::without_roots(nodes));
        };
        match by_squaring(x, n.unsigned_abs(), |&a, &b| self.terms.binary(Operator::Mul, a, b)) {
            Some(power) if n < 0 => self.terms.binary(Operator::Div, one, power),
            power => power.unwrap_or(one),
        }
    }

    pub(super) fn on_ints(&mut self, op: Arithmetic, a: &Int, b: &Int) -> Int {
        self.on_known_ints(op, a, b).map_or_else(|| bound_on_ints(op, a, b), Int::known)
    }

    /// The exact result, if both are known and it is defined and affordable.
    fn on_known_ints(&mut self, op: Arithmetic, a: &Int, b: &Int) -> Option<BigInt> {
        use Arithmetic::*;
        let (Int::Known(x), Int::Known(y)) = (a, b) else { return None };
        let bits = match op {
            Power if x.bits() > 1 => b.small().map_or(f64::INFINITY, |exponent| integer::log2(x) * exponent as f64),
            _ => (x.bits() + y.bits()) as f64,
        };
        let is_affordable = bits < 1e4 || bits <= MAX_KNOWN_BITS && self.work.may_inline();
        if !is_affordable {
            return None;
        }

        self.work.steps += bits as u64 / 128;
        match op {
            Add => Some(&**x + &**y),
            Sub => Some(&**x - &**y),
            Mul => Some(integer::multiply(x, y)),
            Power => u64::try_from(&**y).ok().and_then(|exponent| integer::power(x, exponent).ok()),
            FloorDiv | Div => (!y.is_zero()).then(|| x.div_floor(y)),
            Remainder => (!y.is_zero()).then(|| x.mod_floor(y)),
        }
    }

    pub(super) fn widen(&mut self, value: &Value, widening: &Widening) -> Value {
        self.widen_all(value, widening, &Quantity::ONE)
    }

    /// `value` describes up to `copies` values, each of whose Ints becomes a leaf of its own.
    fn widen_all(&mut self, value: &Value, widening: &Widening, copies: &Quantity) -> Value {
        if let (Value::Int(_) | Value::Envelope(_), Widening::IfReal(_), true) = (value, widening, self.is_generic) {
            let as_real = self.widen_all(value, &Widening::Number, copies);
            return self.envelope(&[value, &as_real]).into();
        }
        let mut widen = |value: &Value, inner: &Widening| self.widen_all(value, inner, copies);
        match (value, widening) {
            (_, Widening::Wrap(inner)) => {
                inner.as_ref().map_or_else(|| value.clone(), |inner| widen(value, inner)).wrapped()
            }
            (_, Widening::Merge(inner)) => {
                let merged = match value {
                    Value::Maybe(held) if matches!(**held, Value::None | Value::Maybe(_)) => held,
                    _ => value,
                };
                inner.as_ref().map_or_else(|| merged.clone(), |inner| widen(merged, inner))
            }
            (Value::Maybe(held), Widening::Present(inner)) => Value::Maybe(widen(held, inner).into()),
            (Value::Maybe(held), _) => Value::Maybe(widen(held, widening).into()),
            (Value::None, _) => Value::None,
            (_, Widening::Present(inner)) => widen(value, inner),
            (Value::Int(Int::Bounded(int)), Widening::Number) if *copies != Quantity::ONE => {
                Value::Real(self.leaves(&int.bits, copies.clone(), self.level))
            }
            (Value::Int(int), Widening::Number) => Value::Real(self.leaf(int)),
            (Value::Parts(Kind::List, items), Widening::Items(each)) => {
                Value::list(items.iter().map(|item| widen(item, each)))
            }
            (Value::Parts(Kind::Record, map), Widening::Items(_)) => {
                Value::record([map[KEYS].clone(), widen(&map[VALUES], widening)])
            }
            (Value::Many(many), Widening::Items(each)) => {
                let copies = copies.times(&many.length.size());
                let item = many.item.as_ref().map(|item| self.widen_all(item, each, &copies));
                Value::many(many.length.clone(), item, many.level)
            }
            (Value::Parts(_, fields), Widening::Fields(each)) => {
                Value::record(fields.iter().zip(each).map(|(field, widening)| match widening {
                    Some(widening) => widen(field, widening),
                    None => field.clone(),
                }))
            }
            (Value::Envelope(envelope), _)
                if let Some(ints) = &envelope.ints
                    && widening.contains(&|part| matches!(part, Widening::Number)) =>
            {
                let count = count_widened(widening, &envelope.length).times(copies);
                let leaves = self.leaves(&ints.bits, count, self.level);
                let reals = self.terms.choice(envelope.reals.into_iter().chain([leaves]).collect(), self.level);
                Envelope { reals: Some(reals), level: self.level, ..(**envelope).clone() }.into()
            }
            _ => value.clone(),
        }
    }
}

/// A quotient is no larger than its dividend, and a remainder is smaller than its divisor and has its sign.
fn bound_on_ints(op: Arithmetic, a: &Int, b: &Int) -> Int {
    use Arithmetic::*;
    let are_natural = a.is_natural() && b.is_natural();
    let level = a.level().max(b.level());
    let (size, bits, is_natural) = match op {
        Sub if are_natural => (a.size().max(&b.size()), a.bits().max(&b.bits()), false),
        Add | Sub => (a.size().plus(&b.size()), a.bits().max(&b.bits()).plus(&Quantity::ONE), are_natural),
        Mul => (a.size().times(&b.size()), a.bits().plus(&b.bits()), are_natural),
        FloorDiv | Div => match (a.size(), b.small()) {
            (Quantity::Number(size), Some(divisor)) if divisor != 0 => {
                (Quantity::of((size / (divisor as f64).abs()).floor() + 1.0), a.bits(), are_natural)
            }
            (size, _) => (size, a.bits(), are_natural),
        },
        Remainder => (b.size(), b.bits(), b.is_natural()),
        Power => {
            let by_products = b.small().and_then(|n| by_squaring(a.size(), n.unsigned_abs(), Quantity::times));
            let size =
                by_products.unwrap_or_else(|| Quantity::unbounded("an Int is raised to a power that is not known"));
            (size, a.bits().times(&b.size()).max(&Quantity::ONE), a.is_natural())
        }
    };
    Int::bounded(size, bits, is_natural, level)
}

/// How many Ints a widening can turn into leaves, in a value whose lists are at most `length` long.
fn count_widened(widening: &Widening, length: &Quantity) -> Quantity {
    match widening {
        Widening::Number => Quantity::ONE,
        Widening::IfReal(_) | Widening::Wrap(None) | Widening::Merge(None) => Quantity::ZERO,
        Widening::Wrap(Some(inner)) | Widening::Merge(Some(inner)) | Widening::Present(inner) => {
            count_widened(inner, length)
        }
        Widening::Items(each) => count_widened(each, length).times(length),
        Widening::Fields(each) => {
            each.iter().flatten().fold(Quantity::ZERO, |sum, field| sum.plus(&count_widened(field, length)))
        }
    }
}
