//! Opening an optional, with `if let`, `while let`, `!` or `??`.
//!
//! Optionals nest when a type parameter is one: `pop` on a `[Int?]` gives an `Int??`, whose outer layer says whether
//! there was an item. Opening takes off that layer alone, unless the result is used as a plain value.

use super::context::{Context, Opening};
use super::program::{Node, NodeId};
use super::types::{Constructor, Type};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;

impl Context<'_> {
    /// The optional as it is to be opened, and the type of what it then gives.
    pub(super) fn open_optional(&mut self, node: NodeId) -> (NodeId, Type) {
        let inner = self.inside_optional(node);
        let span = self.span_of(node);
        if inner.parts_of(Constructor::Optional).is_none() {
            return (node, inner);
        }
        self.nested_optionals.push(span);
        match self.opening {
            Opening::AllLayersExcept(one_layer) if !one_layer.contains(&span) => self.open_all_layers(node, &inner),
            _ => (node, inner),
        }
    }

    /// A fallback that is a plain value stands in for `none` in any layer.
    pub(super) fn or_else(&mut self, optional: NodeId, fallback: NodeId, span: Span) -> NodeId {
        let fallback_type = self.type_of(fallback);
        let (optional, inner) = match fallback_type {
            Type::Never | Type::Unknown(_) => self.open_optional(optional),
            Type::Compound(Constructor::Optional, _) => (optional, self.inside_optional(optional)),
            _ => {
                let inner = self.inside_optional(optional);
                self.open_all_layers(optional, &inner)
            }
        };
        let ty = self.program.unifier.join(&inner, &fallback_type).unwrap_or(inner);
        let node = Node::OrElse(self.convert(optional, &Type::optional(ty.clone())), self.convert(fallback, &ty));
        self.add(node, ty, span)
    }

    fn open_all_layers(&mut self, node: NodeId, inner: &Type) -> (NodeId, Type) {
        if inner.parts_of(Constructor::Optional).is_none() {
            return (node, inner.clone());
        }
        let flat = self.convert(node, &Type::flat_optional(inner));
        (flat, self.inside_optional(flat))
    }

    fn inside_optional(&mut self, node: NodeId) -> Type {
        match self.known_type(node) {
            Type::Compound(Constructor::Optional, inner) => inner[0].clone(),
            Type::Error => Type::Error,
            other => {
                let error = Diagnostic::error(format!("expected an optional value, found {other}"));
                self.report(self.span_of(node), error);
                Type::Error
            }
        }
    }

    /// Brings an operand of `==` to the layers of `common`, so that both sides spell each `none` alike.
    pub(super) fn with_layers_of(&mut self, operand: NodeId, common: &Type) -> NodeId {
        let has_layers =
            |ty: &Type| ty.contains(&|x| x.parts_of(Constructor::Optional).is_some_and(|x| x[0].may_be_none()));
        if has_layers(common) || has_layers(&self.type_of(operand)) { self.convert(operand, common) } else { operand }
    }
}
