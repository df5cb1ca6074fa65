//! The types of operators.

use super::context::Context;
use super::program::{Node, NodeId};
use super::types::{Bound, Constructor, Type};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::syntax::tree::{Arithmetic, BinaryOp, Comparison, ExprId, Expression};

impl Context<'_> {
    pub(super) fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> NodeId {
        if let (BinaryOp::Comparison(_), Expression::Binary(BinaryOp::Comparison(_), ..)) = (op, self.syntax(left)) {
            return self.fail(span, Diagnostic::error("comparisons do not chain").hint("write `a < b and b < c`"));
        }
        let (a, b) = (self.expression(left, None), self.expression(right, None));
        match op {
            BinaryOp::Arithmetic(op) => self.arithmetic(op, a, b, span),
            BinaryOp::Comparison(op) => {
                let (a, b) = (self.beside(a, b), self.beside(b, a));
                self.comparison(op, a, b, span)
            }
            BinaryOp::And | BinaryOp::Or => {
                let (a, b) = (self.convert(a, &Type::Bool), self.convert(b, &Type::Bool));
                let settled = self.add(Node::Bool(op == BinaryOp::Or), Type::Bool, Span::empty(span.start));
                let node = if op == BinaryOp::And { Node::If(a, b, settled) } else { Node::If(a, settled, b) };
                self.add(node, Type::Bool, span)
            }
            BinaryOp::Range => {
                let node = Node::Range(self.convert(a, &Type::Int), self.convert(b, &Type::Int));
                self.add(node, Type::list(Type::Int), span)
            }
            BinaryOp::OrElse => self.or_else(a, b, span),
            BinaryOp::In => self.membership(a, b, span),
        }
    }

    fn membership(&mut self, item: NodeId, collection: NodeId, span: Span) -> NodeId {
        let node = match self.known_type(collection) {
            Type::Compound(Constructor::Map, parts) => Node::Contains(self.convert(item, &parts[0]), collection),
            Type::Compound(Constructor::List, parts) => {
                let common =
                    self.program.unifier.join(&parts[0], &self.program.type_of(item)).unwrap_or(parts[0].clone());
                Node::Contains(self.convert(item, &common), self.convert(collection, &Type::list(common)))
            }
            Type::Error => Node::Contains(item, collection),
            other => {
                let error = Diagnostic::error(format!("expected a list or a map, found {other}"));
                return self.fail(self.span_of(collection), error);
            }
        };
        self.add(node, Type::Bool, span)
    }

    /// Beside an angle, a written `0` is the zero angle.
    fn beside(&mut self, operand: NodeId, other: NodeId) -> NodeId {
        let is_zero = matches!(&self.program[operand].node, Node::Int(n) if n.bits() == 0);
        if !is_zero || !self.type_of(other).is_angle() {
            return operand;
        }
        let zero = Node::Call(self.program.standard_function("zero_angle"), Vec::new());
        self.add(zero, self.type_of(other), self.span_of(operand))
    }

    pub(super) fn negation(&mut self, operand: ExprId, span: Span) -> NodeId {
        let operand = self.expression(operand, None);
        let ty = self.operand_type(operand, &Type::Real);
        if !Bound::Number.admits(&ty) && !Bound::Vector.admits(&ty) && !ty.is_angle() {
            return self.fail(span, Diagnostic::error(format!("{ty} cannot be negated")));
        }
        let zero = self.add(Node::Int(Default::default()), Type::Int, Span::empty(span.start));
        let zero = self.beside(zero, operand);
        self.add(Node::Arithmetic(Arithmetic::Sub, zero, operand), ty, span)
    }

    /// An operand whose type is still open is taken to be a Real, unless the other operand says that it is no number.
    fn operand_type(&mut self, operand: NodeId, assumed: &Type) -> Type {
        let ty = self.type_of(operand);
        if matches!(ty, Type::Unknown(_)) {
            _ = self.program.unifier.unify(&ty, assumed);
        }
        self.known_type(operand)
    }

    pub(super) fn arithmetic(&mut self, op: Arithmetic, a: NodeId, b: NodeId, span: Span) -> NodeId {
        use Arithmetic::*;
        let assumed = |other: Type| match (op, other) {
            (FloorDiv | Remainder, _) => Type::Int,
            (Add | Sub, other @ (Type::Str | Type::Compound(..))) => other,
            (Add | Sub, other) if other.is_angle() => other,
            _ => Type::Real,
        };
        let left = self.operand_type(a, &assumed(self.type_of(b)));
        let right = self.operand_type(b, &assumed(left.clone()));
        let (number, vector) = (|ty| Bound::Number.admits(ty), |ty| Bound::Vector.admits(ty));
        let (a, b, ty) = match op {
            _ if left == Type::Error || right == Type::Error => (a, b, Some(Type::Error)),
            FloorDiv | Remainder => (self.convert(a, &Type::Int), self.convert(b, &Type::Int), Some(Type::Int)),
            Power if number(&left) && right == Type::Int && !self.is_written_negative(b) => (a, b, Some(left.clone())),
            Power if number(&left) && number(&right) => (self.convert(a, &Type::Real), b, Some(Type::Real)),
            Add if left == Type::Str && right == Type::Str => (a, b, Some(Type::Str)),
            Add if left.parts_of(Constructor::List).is_some() => {
                let (lists, ty) = self.unite(vec![a, b], None);
                (lists[0], lists[1], Some(ty))
            }
            Power => (a, b, None),
            Add | Sub if left.is_angle() && right.is_angle() => (a, b, Some(left.clone())),
            Mul if left.is_angle() && right == Type::Int => (a, b, Some(left.clone())),
            Mul if left == Type::Int && right.is_angle() => (a, b, Some(right.clone())),
            _ if number(&left) && number(&right) => (a, b, Some(scalar(op, &left, &right))),
            Add | Sub if vector(&left) && vector(&right) => (a, b, self.program.unifier.join(&left, &right).ok()),
            Mul | Div if vector(&left) && number(&right) => (a, b, Some(scaled(op, &left, &right))),
            Mul if number(&left) && vector(&right) => (a, b, Some(scaled(op, &right, &left))),
            _ => (a, b, None),
        };
        match ty {
            Some(ty) => self.add(Node::Arithmetic(op, a, b), ty, span),
            None => self.fail(span, self.does_not_apply(op, &left, &right)),
        }
    }

    fn does_not_apply(&self, op: Arithmetic, left: &Type, right: &Type) -> Diagnostic {
        let [left_name, right_name] = self.program.contrast([left, right]);
        let error = Diagnostic::error(format!("`{}` does not apply to {left_name} and {right_name}", op.symbol()));
        if *left == Type::Str || *right == Type::Str {
            error.hint("put values into a string with braces: \"x is {x}\"")
        } else if left.is_angle() || right.is_angle() {
            error.hint("angles add to angles, as in `a + from_degrees(90)`, and are multiplied by Ints")
        } else if Bound::Vector.admits(left) && Bound::Vector.admits(right) && op == Arithmetic::Mul {
            error.hint("use `dot` or `cross`")
        } else {
            error
        }
    }

    /// Whether an exponent is written with a minus sign or is a negative constant. Such a power is a Real.
    fn is_written_negative(&self, exponent: NodeId) -> bool {
        // A written `-x` is `0 - x`, with a zero that takes up no text.
        let is_negation = |node: NodeId| match self.program[node].node {
            Node::Arithmetic(Arithmetic::Sub, zero, _) => self.span_of(zero).len() == 0,
            _ => false,
        };
        let negated = match self.program[exponent].node {
            Node::Arithmetic(Arithmetic::Mul, first, _) => is_negation(first),
            _ => is_negation(exponent),
        };
        negated || self.small_constant(exponent, 8).is_some_and(|value| value < 0)
    }

    fn small_constant(&self, node: NodeId, depth: usize) -> Option<i64> {
        let operand = |node| self.small_constant(node, depth.checked_sub(1)?);
        match &self.program[node].node {
            Node::Int(value) => i64::try_from(&**value).ok(),
            Node::Arithmetic(Arithmetic::Add, a, b) => operand(*a)?.checked_add(operand(*b)?),
            Node::Arithmetic(Arithmetic::Sub, a, b) => operand(*a)?.checked_sub(operand(*b)?),
            Node::Arithmetic(Arithmetic::Mul, a, b) => operand(*a)?.checked_mul(operand(*b)?),
            _ => None,
        }
    }

    fn comparison(&mut self, op: Comparison, a: NodeId, b: NodeId, span: Span) -> NodeId {
        let (left, right) = (self.type_of(a), self.type_of(b));
        if !op.is_equality() && [&left, &right].iter().all(|ty| matches!(ty, Type::Unknown(_) | Type::Int)) {
            self.operand_type(a, &Type::Real);
            self.operand_type(b, &Type::Real);
        }
        let Ok(common) = self.program.unifier.join(&left, &right).map(|ty| self.program.unifier.resolve(&ty)) else {
            let [left, right] = self.program.contrast([&left, &right]);
            let error = Diagnostic::error(format!("{left} cannot be compared with {right}"));
            let has_angle = [a, b].iter().any(|&operand| self.type_of(operand).is_angle());
            return self.fail(
                span,
                if has_angle { error.hint("make the number an angle, as in `from_degrees(90)`") } else { error },
            );
        };
        if common.contains(&|part| part.parts_of(Constructor::Function).is_some()) {
            return self.fail(span, Diagnostic::error("functions cannot be compared"));
        }
        if !op.is_equality() && !Bound::Ordered.admits(&common) {
            return self.fail(span, Diagnostic::error(format!("values of type {common} have no order")));
        }
        let (a, b) = (self.with_layers_of(a, &common), self.with_layers_of(b, &common));
        self.add(Node::Compare(op, a, b), Type::Bool, span)
    }
}

fn scalar(op: Arithmetic, left: &Type, right: &Type) -> Type {
    match (left, right) {
        _ if op == Arithmetic::Div => Type::Real,
        (Type::Int, other) | (other, Type::Int) => other.clone(),
        _ if left == right => left.clone(),
        _ => Type::Real,
    }
}

fn scaled(op: Arithmetic, vector: &Type, factor: &Type) -> Type {
    match vector.parts_of(Constructor::Tuple) {
        Some(parts) => Type::tuple(parts.iter().map(|part| scalar(op, part, factor))),
        None => vector.clone(),
    }
}
