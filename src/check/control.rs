//! Statements, places and control flow.

use super::context::{Context, Style};
use super::program::*;
use super::types::{Constructor, Type};
use crate::syntax::deeper;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::syntax::tree::{
    Arithmetic, Clause, Condition, ExprId, Expression, Pattern, PatternId, Statement, StatementKind,
};

impl Context<'_> {
    /// A block of statements. Where `wanted` is the unit type, the last value is dropped.
    pub(super) fn statements(
        &mut self,
        statements: &[Statement],
        wanted: Option<&Type>,
        span: Span,
        is_file: bool,
    ) -> NodeId {
        let unit = Type::unit();
        let mut nodes = Vec::new();
        let mut has_value = false;
        let mut diverges = false;
        for (index, statement) in statements.iter().enumerate() {
            if statement.is_public && !is_file {
                self.report(statement.span, Diagnostic::error("`pub` belongs at the top level of a file"));
            }
            let is_last = index + 1 == statements.len() && !wanted.is_some_and(Type::is_unit);
            let node = match &statement.kind {
                &StatementKind::Expression(value) => self.expression(value, if is_last { wanted } else { Some(&unit) }),
                &StatementKind::Let { is_mutable, pattern, annotation, value } => {
                    let annotation = annotation.map(|annotation| self.written_type(annotation));
                    self.binding(pattern, annotation, value, is_mutable, statement.span)
                }
                &StatementKind::Assign { target, op, value } => self.assignment(target, op, value, statement.span),
                StatementKind::Polyhedron { name, parts } => {
                    let value = self.polyhedron(*name, parts);
                    let ty = self.type_of(value);
                    let style = Style { extent: statement.span, ..Style::default() };
                    let slot = self.define_variable(*name, ty.clone(), style);
                    let binding = self.add(Node::Let(Binding::Slot(slot), value), unit.clone(), statement.span);
                    // A file that ends in a declaration has that polyhedron as its value.
                    if is_last && is_file {
                        nodes.push(binding);
                        self.add(Node::Local(slot), ty, *name)
                    } else {
                        binding
                    }
                }
                _ if is_file => continue,
                _ => {
                    let hint = "move it out of this block; a local function is written `let f = |x| ...`";
                    self.fail(statement.span, Diagnostic::error("this belongs at the top level of a file").hint(hint))
                }
            };
            diverges |= self.program[node].ty == Type::Never;
            has_value = is_last;
            nodes.push(node);
        }

        if !has_value {
            // The missing value is blamed on the closing brace, which a half-typed block lacks.
            let has_brace = !is_file && self.spell(span).ends_with('}');
            nodes.push(self.unit(Span::empty(span.end - u32::from(has_brace))));
        }
        let last = nodes.last().map_or(unit, |&last| self.program[last].ty.clone());
        self.add(Node::Block(nodes), if diverges { Type::Never } else { last }, span)
    }

    fn binding(
        &mut self,
        pattern: PatternId,
        annotation: Option<Type>,
        value: ExprId,
        is_mutable: bool,
        span: Span,
    ) -> NodeId {
        let style = Style { is_mutable, is_annotated: annotation.is_some(), is_parameter: false, extent: span };
        let (value, ty) = match annotation {
            Some(ty) => (self.expect(value, &ty), ty),
            None => {
                let value = self.expression(value, None);
                let ty =
                    if is_mutable { self.with_widenings(pattern, self.type_of(value)) } else { self.type_of(value) };
                (self.convert(value, &ty), ty)
            }
        };
        let binding = self.bind(pattern, &ty, style);
        self.add(Node::Let(binding, value), Type::unit(), span)
    }

    /// `ty`, widened as an earlier pass found that the pattern's variables need.
    fn with_widenings(&mut self, pattern: PatternId, ty: Type) -> Type {
        match (&self.tree[pattern], ty.parts_of(Constructor::Tuple)) {
            ((Pattern::Tuple(parts), _), Some(types)) if parts.len() == types.len() => Type::tuple(
                parts.iter().zip(types).map(|(&part, ty)| self.with_widenings(part, ty.clone())).collect::<Vec<_>>(),
            ),
            ((_, span), _) => {
                let wider = self.widened.get(&span.start).cloned();
                wider.and_then(|wider| self.program.unifier.join(&ty, &wider).ok()).unwrap_or(ty)
            }
        }
    }

    fn assignment(&mut self, target: ExprId, op: Option<Arithmetic>, value: ExprId, span: Span) -> NodeId {
        if let (Expression::Tuple(targets), None) = (self.syntax(target), op) {
            return self.parallel_assignment(targets, value, span);
        }
        let place = self.expression(target, None);
        let ty = self.type_of(place);
        let value = self.expression(value, Some(&ty));
        self.store(target, place, op, value, span)
    }

    /// `(a, b) = value` holds the parts in temporaries, then stores each.
    fn parallel_assignment(&mut self, targets: &[ExprId], value: ExprId, span: Span) -> NodeId {
        let value = self.expression(value, None);
        let types: Vec<Type> = targets.iter().map(|_| self.fresh()).collect();
        let value = self.convert(value, &Type::tuple(types.clone()));
        let slots: Vec<Slot> = types.iter().map(|ty| self.new_slot(ty.clone())).collect();
        let binding = Binding::Tuple(slots.iter().copied().map(Binding::Slot).collect());
        let mut nodes = vec![self.add(Node::Let(binding, value), Type::unit(), span)];
        for ((&target, slot), ty) in targets.iter().zip(slots).zip(types) {
            let place = self.expression(target, None);
            let part = self.add(Node::Local(slot), ty, self.span_of(value));
            nodes.push(self.store(target, place, None, part, span));
        }
        self.add(Node::Block(nodes), Type::unit(), span)
    }

    fn store(&mut self, target: ExprId, place: NodeId, op: Option<Arithmetic>, value: NodeId, span: Span) -> NodeId {
        let Some(variable) = self.mutable_root(target, place) else { return self.add(Node::Error, Type::Error, span) };
        let ty = self.type_of(place);
        let (value, stored) = match op {
            None => (value, value),
            Some(op) => {
                let combined = self.arithmetic(op, place, value, span);
                // Only the operator's own operand is kept. The place is read when it is stored to.
                (self.program[combined].node.children().last().unwrap_or(combined), combined)
            }
        };
        if self.widen_variable(variable, place, &self.type_of(stored)) {
            return self.add(Node::Error, Type::unit(), span);
        }
        let converted = self.convert(stored, &ty);
        self.add(Node::Assign(place, op, if op.is_some() { value } else { converted }), Type::unit(), span)
    }

    /// The variable that a store to `target` changes, if it may be changed.
    pub(super) fn mutable_root(&mut self, target: ExprId, place: NodeId) -> Option<DefinitionId> {
        let mut root = target;
        while let Expression::Field(base, _) | Expression::Index(base, _) = *self.syntax(root) {
            root = base;
        }
        let span = self.written_at(root);
        if self.type_of(place) == Type::Error {
            return None;
        }
        let found = self.scope.get(self.spell(span)).map(|&id| (id, self.program[id].meaning));
        let (Some((id, Meaning::Variable(variable))), Expression::Name) = (found, self.syntax(root)) else {
            let error = Diagnostic::error("only a `var`, or a field or item of one, can be changed");
            self.report(self.written_at(target), error);
            return None;
        };

        let error = Diagnostic::error(format!("`{}` cannot be changed", self.spell(span)));
        let error = if !variable.is_mutable {
            let Definition { at, extent, .. } = self.program[id];
            let keyword = Span { end: extent.start + 3, ..extent };
            let error = error.labelled(at, "defined here");
            if at.file == self.file && self.text[extent.range()].starts_with("let ") {
                error.hint("define it with `var`").fix("Change `let` to `var`", self.at(keyword), "var")
            } else {
                error.hint("copy it into a `var` first")
            }
        } else if variable.owner != self.frame().function {
            error.hint("a closure holds a copy of each variable that it uses")
        } else if self.program.root_of(place).is_none() {
            Diagnostic::error("this part cannot be changed")
        } else {
            return Some(id);
        };
        self.report(self.written_at(target), error);
        None
    }

    /// If `place` is too narrow for `needed` and its variable has no written type, widens that for the next pass.
    pub(super) fn widen_variable(&mut self, id: DefinitionId, place: NodeId, needed: &Type) -> bool {
        let current = self.type_of(place);
        let is_open = matches!(self.program[id].meaning, Meaning::Variable(variable) if !variable.is_annotated);
        if !self.may_widen || !is_open || self.program.unifier.convert(needed, &current).is_ok() {
            return false;
        }

        // Going out from the place to its variable, each type gets the wider part in place of the old one.
        let Ok(mut wider) = self.program.unifier.join(&current, needed) else { return false };
        let mut part = place;
        while let Node::Field(base, _) | Node::Index(base, _) = self.program[part].node {
            let Type::Compound(constructor, parts) = self.type_of(base) else { return false };
            let mut parts = parts.to_vec();
            let index =
                if let Node::Field(_, field) = self.program[part].node { field as usize } else { parts.len() - 1 };
            parts[index] = wider;
            wider = Type::Compound(constructor, parts.into());
            part = base;
        }

        if self.program[id].at.file != self.file {
            self.program.too_narrow.push((id, self.program.unifier.resolve(&wider)));
            return false;
        }
        self.widened.insert(self.program[id].at.span.start, wider.clone());
        self.program[id].ty = wider;
        self.needs_another_pass = true;
        true
    }

    /// Must be called in the scope that the condition's names are for.
    fn condition(&mut self, condition: Condition) -> NodeId {
        let Some(pattern) = condition.pattern else { return self.expect(condition.value, &Type::Bool) };
        let value = self.expression(condition.value, None);
        let span = self.span_of(value);
        let (value, inner) = self.open_optional(value);
        let binding = self.bind(pattern, &inner, Style { extent: span, ..Style::default() });
        self.add(Node::Matches(binding, value), Type::Bool, self.written_at(pattern).to(span))
    }

    pub(super) fn branch(
        &mut self,
        condition: Condition,
        then: ExprId,
        otherwise: Option<ExprId>,
        wanted: Option<&Type>,
        span: Span,
    ) -> NodeId {
        let unit = Type::unit();
        let wanted = if otherwise.is_some() { wanted } else { Some(&unit) };
        let (test, then) =
            self.scoped(self.written_at(then), |this| (this.condition(condition), this.expression(then, wanted)));
        let otherwise = match otherwise {
            Some(otherwise) => self.expression(otherwise, wanted),
            None => self.unit(span),
        };
        let (branches, ty) = self.unite(vec![then, otherwise], wanted);
        self.add(Node::If(test, branches[0], branches[1]), ty, span)
    }

    fn loop_body(&mut self, body: impl FnOnce(&mut Self) -> NodeId) -> NodeId {
        self.frame().loops += 1;
        let body = body(self);
        self.frame().loops -= 1;
        body
    }

    pub(super) fn while_loop(&mut self, condition: Condition, body: ExprId, span: Span) -> NodeId {
        let (test, body) = self.scoped(span, |this| {
            let loops = std::mem::take(&mut this.frame().loops);
            let test = this.condition(condition);
            this.frame().loops = loops;
            (test, this.loop_body(|this| this.expect(body, &Type::unit())))
        });
        let is_endless = matches!(self.program[test].node, Node::Bool(true)) && !self.breaks_out(body);
        self.add(Node::While(test, body), if is_endless { Type::Never } else { Type::unit() }, span)
    }

    fn breaks_out(&self, node: NodeId) -> bool {
        match &self.program[node].node {
            Node::Break => true,
            Node::While(..) => false,
            Node::For(_, items, _) => self.breaks_out(*items),
            other => deeper(|| other.children().any(|child| self.breaks_out(child))),
        }
    }

    pub(super) fn for_loop(
        &mut self,
        pattern: PatternId,
        items: ExprId,
        span: Span,
        body: impl FnOnce(&mut Self) -> NodeId,
    ) -> NodeId {
        let items = self.expression(items, None);
        let item = match self.known_type(items) {
            Type::Compound(Constructor::List, parts) => parts[0].clone(),
            Type::Compound(Constructor::Map, parts) => Type::Compound(Constructor::Tuple, parts),
            Type::Error => Type::Error,
            other => {
                let error = Diagnostic::error(format!("expected a list, a map or a range, found {other}"));
                self.report(self.span_of(items), error.hint("count with `for i in 0..n`"));
                Type::Error
            }
        };
        let (binding, body) = self.scoped(span, |this| {
            let style = Style { extent: Span::empty(span.start), ..Style::default() };
            let binding = this.bind(pattern, &item, style);
            (binding, this.loop_body(body))
        });
        self.add(Node::For(binding, items, body), Type::unit(), span)
    }

    /// `[item for ...]` becomes loops that push onto a new list.
    pub(super) fn comprehension(
        &mut self,
        item: ExprId,
        clauses: &[Clause],
        wanted: Option<&Type>,
        span: Span,
    ) -> NodeId {
        let list = Type::list(self.fresh());
        let slot = self.new_slot(list.clone());
        let nowhere = Span::empty(span.start);
        let empty = self.add(Node::List(Vec::new()), list.clone(), nowhere);
        let start = self.add(Node::Let(Binding::Slot(slot), empty), Type::unit(), nowhere);
        let loops = self.clauses(clauses, span, &mut |this| {
            let loops = std::mem::take(&mut this.frame().loops);
            let item = this.expression(item, wanted.and_then(|wanted| wanted.parts_of(Constructor::List)?.first()));
            this.frame().loops = loops;
            _ = this.program.unifier.unify(&list, &Type::list(this.type_of(item)));
            let place = this.add(Node::Local(slot), list.clone(), nowhere);
            let push = this.program.standard_function("push");
            this.add(Node::Call(push, vec![place, item]), Type::unit(), nowhere)
        });
        let result = self.add(Node::Local(slot), list.clone(), nowhere);
        self.add(Node::Block(vec![start, loops, result]), list, span)
    }

    fn clauses(&mut self, clauses: &[Clause], span: Span, innermost: &mut dyn FnMut(&mut Self) -> NodeId) -> NodeId {
        deeper(|| match clauses {
            [] => innermost(self),
            [Clause::For(pattern, items), rest @ ..] => {
                self.for_loop(*pattern, *items, span, |this| this.clauses(rest, span, innermost))
            }
            [Clause::If(test), rest @ ..] => {
                let test = self.expect(*test, &Type::Bool);
                let then = self.clauses(rest, span, innermost);
                let otherwise = self.unit(span);
                self.add(Node::If(test, then, otherwise), Type::unit(), span)
            }
        })
    }

    pub(super) fn jump(&mut self, node: Node, span: Span) -> NodeId {
        if self.frame().loops == 0 {
            return self.fail(span, Diagnostic::error(format!("`{}` is outside a loop", self.spell(span))));
        }
        self.add(node, Type::Never, span)
    }

    pub(super) fn return_value(&mut self, value: Option<ExprId>, span: Span) -> NodeId {
        let Some(result) = self.frame().result.clone() else {
            return self.fail(span, Diagnostic::error("`return` is outside a function"));
        };
        let value = match value {
            Some(value) => self.expression(value, Some(&result)),
            None => self.unit(span),
        };
        let value = self.convert(value, &result);
        self.add(Node::Return(value), Type::Never, span)
    }
}
