//! Expressions: literals, collections, fields and closures. Operators, calls and control flow have files of their own.

use std::rc::Rc;

use super::context::{Context, Frame, Style};
use super::program::*;
use super::types::{Constructor, Type};
use crate::real::integer;
use crate::syntax::deeper;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::syntax::lexer::unescape;
use crate::syntax::source::Span;
use crate::syntax::tree::{BinaryOp, ExprId, Expression, PatternId, StringPart, TypeId};

impl Context<'_> {
    /// Checks an expression that must have type `wanted`.
    pub(super) fn expect(&mut self, id: ExprId, wanted: &Type) -> NodeId {
        let node = self.expression(id, Some(wanted));
        self.convert(node, wanted)
    }

    /// Infers an expression's type. `wanted` only guides that; the caller still converts.
    pub(super) fn expression(&mut self, id: ExprId, wanted: Option<&Type>) -> NodeId {
        deeper(|| self.expression_here(id, wanted))
    }

    fn expression_here(&mut self, id: ExprId, wanted: Option<&Type>) -> NodeId {
        let &(ref expression, span) = &self.tree[id];
        let wanted_parts = |constructor| {
            let wanted = wanted?;
            wanted.parts_of(Constructor::Optional).map_or(wanted, |inner| &inner[0]).parts_of(constructor)
        };
        match expression {
            Expression::Error => self.add(Node::Error, Type::Error, span),
            Expression::OpenEnd => {
                let error = Diagnostic::error("this range needs both its ends");
                self.fail(span, error.hint("only a slice may leave one out, as in `xs[1..]`"))
            }
            Expression::Integer => {
                let value = integer::parse_digits(&self.spell(span).replace('_', "")).unwrap_or_default();
                self.add(Node::Int(value.into()), Type::Int, span)
            }
            Expression::Decimal => match self.spell(span).parse() {
                Ok(value) => self.add(Node::Decimal(value), Type::Real, span),
                Err(fault) => self.fail(span, Diagnostic::new(Severity::Undecided, format!("this number {fault}"))),
            },
            Expression::Bool(value) => self.add(Node::Bool(*value), Type::Bool, span),
            Expression::None => {
                let ty = Type::optional(self.fresh());
                self.add(Node::None, ty, span)
            }
            Expression::String(parts) => self.string(parts, span),
            Expression::Name => {
                let definition = self.look_up(span, "name");
                self.value_of(definition, span)
            }
            Expression::Parenthesized(inner) => self.expression(*inner, wanted),
            Expression::Tuple(items) => {
                let types = wanted_parts(Constructor::Tuple).unwrap_or_default();
                let items: Vec<_> =
                    items.iter().enumerate().map(|(i, &item)| self.expression(item, types.get(i))).collect();
                let ty = Type::tuple(items.iter().map(|&item| self.program[item].ty.clone()));
                self.add(Node::Record(None, items), ty, span)
            }
            Expression::List(items) => {
                let (items, item) =
                    self.alike(items.iter().copied(), wanted_parts(Constructor::List).map(|parts| &parts[0]));
                self.add(Node::List(items), Type::list(item), span)
            }
            Expression::Map(entries) => {
                let (keys, key) = self.alike(entries.iter().map(|&(key, _)| key), None);
                let (values, value) =
                    self.alike(entries.iter().map(|&(_, value)| value), wanted_parts(Constructor::Map).map(|x| &x[1]));
                self.require_key(&key, span);
                let in_turn = keys.into_iter().zip(values).flat_map(<[_; 2]>::from).collect();
                self.add(Node::Map(in_turn), Type::map(key, value), span)
            }
            Expression::Comprehension(item, clauses) => self.comprehension(*item, clauses, wanted, span),
            Expression::Negate(operand) => self.negation(*operand, span),
            Expression::Not(operand) => {
                let operand = self.expect(*operand, &Type::Bool);
                self.add(Node::Not(operand), Type::Bool, span)
            }
            Expression::Unwrap(operand) => {
                let operand = self.expression(*operand, None);
                let (operand, inner) = self.open_optional(operand);
                self.add(Node::Unwrap(operand), inner, span)
            }
            Expression::Binary(op, left, right) => self.binary(*op, *left, *right, span),
            Expression::Call(callee, arguments) => self.call(*callee, arguments, span),
            Expression::Field(base, name) => match self.module_named(*base) {
                Some(module) => {
                    let definition = self.look_up_in(module, *name);
                    self.value_of(definition, span)
                }
                None => {
                    let base = self.expression(*base, None);
                    self.field(base, *name, span)
                }
            },
            Expression::Index(base, index) => self.index(*base, *index, span),
            Expression::Closure(parameters, body) => {
                self.closure(parameters, *body, wanted_parts(Constructor::Function), span)
            }
            Expression::If(condition, then, otherwise) => self.branch(*condition, *then, *otherwise, wanted, span),
            Expression::While(condition, body) => self.while_loop(*condition, *body, span),
            Expression::For(pattern, items, body) => {
                self.for_loop(*pattern, *items, span, |this| this.expect(*body, &Type::unit()))
            }
            Expression::Block(statements) => self.scoped(span, |this| this.statements(statements, wanted, span, false)),
            Expression::Break => self.jump(Node::Break, span),
            Expression::Continue => self.jump(Node::Continue, span),
            Expression::Return(value) => self.return_value(*value, span),
        }
    }

    fn string(&mut self, parts: &[StringPart], span: Span) -> NodeId {
        let node = match parts {
            [] => Node::Str("".into()),
            [StringPart::Text(text)] => Node::Str(unescape(self.spell(*text)).into()),
            _ => {
                let each = |part: &StringPart| match *part {
                    StringPart::Text(text) => self.add(Node::Str(unescape(self.spell(text)).into()), Type::Str, text),
                    StringPart::Splice(value) => self.expression(value, None),
                };
                Node::Text(parts.iter().map(each).collect())
            }
        };
        self.add(node, Type::Str, span)
    }

    pub(super) fn value_of(&mut self, definition: Option<DefinitionId>, span: Span) -> NodeId {
        let Some(id) = definition else { return self.add(Node::Error, Type::Error, span) };
        let name = self.program[id].name.clone();
        match self.program[id].meaning {
            Meaning::Variable(variable) => self.read_variable(id, variable, span),
            Meaning::Function(function)
                if self.program[function].parameters.iter().any(|parameter| parameter.is_mutable) =>
            {
                self.fail(span, Diagnostic::error(format!("`{name}` has a `var` parameter, so it can only be called")))
            }
            Meaning::Function(function) => {
                let instance = self.instantiate(function, span);
                let ty = instance.apply(&self.program[id].ty);
                let value = self.add(Node::Closure(function, Vec::new()), ty, span);
                self.with_type_arguments(value, instance)
            }
            Meaning::Struct(_) => self.fail(
                span,
                Diagnostic::error(format!("`{name}` is a type, not a value"))
                    .hint(format!("build one with `{name}(...)`")),
            ),
            _ => self.fail(span, Diagnostic::error(format!("`{name}` is not a value"))),
        }
    }

    pub(super) fn module_named(&mut self, id: ExprId) -> Option<ModuleId> {
        let (Expression::Name, span) = self.tree[id] else { return None };
        let definition = *self.scope.get(self.spell(span))?;
        let Meaning::Module(module) = self.program[definition].meaning else { return None };
        self.refer(span, definition);
        Some(module)
    }

    /// Checks expressions that must share a type.
    fn alike(&mut self, items: impl Iterator<Item = ExprId>, wanted: Option<&Type>) -> (Vec<NodeId>, Type) {
        let items = items.map(|item| self.expression(item, wanted)).collect();
        self.unite(items, wanted)
    }

    /// Converts nodes to the narrowest type that fits them all. If there is none, `wanted` says which are at fault.
    pub(super) fn unite(&mut self, nodes: Vec<NodeId>, wanted: Option<&Type>) -> (Vec<NodeId>, Type) {
        let mut common = if nodes.is_empty() { self.fresh() } else { Type::Never };
        for &node in &nodes {
            let ty = self.program[node].ty.clone();
            common = self.program.unifier.join(&common, &ty).unwrap_or_else(|_| wanted.cloned().unwrap_or(common));
        }
        (nodes.into_iter().map(|node| self.convert(node, &common)).collect(), common)
    }

    /// The type of a node whose type has to be known by now.
    pub(super) fn known_type(&mut self, node: NodeId) -> Type {
        match self.type_of(node) {
            unknown @ Type::Unknown(_) => {
                let error = Diagnostic::error("the type of this value is not known yet");
                self.report(
                    self.span_of(node),
                    error.hint("write its type where it is defined, as in `|x: Real|` or `var xs: [Real] = []`"),
                );
                _ = self.program.unifier.unify(&unknown, &Type::Error);
                Type::Error
            }
            Type::Never => Type::Error,
            known => known,
        }
    }

    pub(super) fn field(&mut self, base: NodeId, name: Span, span: Span) -> NodeId {
        let text = self.spell(name);
        let ty = self.known_type(base);
        let mut known: Vec<Rc<str>> = Vec::new();
        match &ty {
            _ if text.is_empty() || ty == Type::Error => return self.add(Node::Field(base, 0), Type::Error, span),
            Type::Struct(id, _) => {
                let Struct { fields, is_extern, .. } = &self.program[*id];
                if let Some(index) = fields.iter().position(|field| &*field.name == text) {
                    let Parameter { name: field, ty, definition, .. } = fields[index].clone();
                    let node = if *is_extern { Node::Property(base, field) } else { Node::Field(base, index as u32) };
                    definition.into_iter().for_each(|definition| self.refer(name, definition));
                    return self.add(node, ty, span);
                }
                known.extend(fields.iter().map(|field| field.name.clone()));
            }
            Type::Compound(Constructor::Tuple, parts) => {
                let index = ["x", "y", "z"].iter().position(|axis| *axis == text).or_else(|| text.parse().ok());
                if let Some(index) = index.filter(|&index| index < parts.len()) {
                    return self.add(Node::Field(base, index as u32), parts[index].clone(), span);
                }
            }
            _ => {}
        }

        let mut error = Diagnostic::error(format!("{ty} has no field `{text}`"));
        if ty.parts_of(Constructor::Optional).is_some() {
            error = error.hint("it may be `none`: use `if let`, or `!` to insist");
        } else if self.scope.get(text).is_some_and(|&id| matches!(self.program[id].meaning, Meaning::Function(_))) {
            error = error.hint(format!("call the function: `.{text}()`"));
        }
        self.report(name, error.suggest(text, self.at(name), known.iter().map(|name| &**name)));
        self.add(Node::Field(base, 0), Type::Error, span)
    }

    fn index(&mut self, base: ExprId, index: ExprId, span: Span) -> NodeId {
        if let Expression::Binary(BinaryOp::Range, from, to) = *self.syntax(index)
            && [from, to].iter().any(|&end| matches!(self.syntax(end), Expression::OpenEnd))
        {
            return self.open_slice(base, [from, to], span);
        }
        let base = self.expression(base, None);
        let index = self.expression(index, None);
        let ty = self.known_type(base);
        let (key, item) = match (&ty, &self.program[index].node) {
            (Type::Compound(Constructor::List, _), &Node::Range(from, to)) => {
                return self.add(Node::Slice(base, from, to), ty, span);
            }
            (Type::Compound(Constructor::List, parts), _) => (Type::Int, parts[0].clone()),
            (Type::Compound(Constructor::Map, parts), _) => (parts[0].clone(), parts[1].clone()),
            (Type::Error, _) => (Type::Error, Type::Error),
            _ => {
                let mut error = Diagnostic::error(format!("{ty} cannot be indexed"));
                if ty.parts_of(Constructor::Tuple).is_some() {
                    error = error.hint("a tuple's parts are `.0`, `.1` and so on, or `.x`, `.y`, `.z`");
                }
                return self.fail(span, error);
            }
        };
        let index = self.convert(index, &key);
        self.require_key(&key, self.span_of(index));
        self.add(Node::Index(base, index), item, span)
    }

    fn open_slice(&mut self, base: ExprId, ends: [ExprId; 2], span: Span) -> NodeId {
        let list = self.expression(base, None);
        let [from, to] =
            ends.map(|end| (!matches!(self.syntax(end), Expression::OpenEnd)).then(|| self.expect(end, &Type::Int)));
        let ty = self.known_type(list);
        if ty.parts_of(Constructor::List).is_none() && ty != Type::Error {
            return self.fail(span, Diagnostic::error(format!("{ty} cannot be sliced")));
        }
        let from = from.unwrap_or_else(|| self.add(Node::Int(Default::default()), Type::Int, Span::empty(span.start)));
        let Some(to) = to else {
            let function = self.program.standard_function("items_from");
            let instance = self.instantiate(function, span);
            _ = self.program.unifier.unify(&instance.apply(&self.program[function].result), &ty);
            let call = self.add(Node::Call(function, vec![list, from]), ty, span);
            return self.with_type_arguments(call, instance);
        };
        self.add(Node::Slice(list, from, to), ty, span)
    }

    fn closure(
        &mut self,
        written: &[(PatternId, Option<TypeId>)],
        body: ExprId,
        wanted: Option<&[Type]>,
        span: Span,
    ) -> NodeId {
        let wanted = wanted.filter(|parts| parts.len() == written.len() + 1);
        let mut types: Vec<Type> =
            (0..=written.len()).map(|i| wanted.map_or_else(|| self.fresh(), |parts| parts[i].clone())).collect();
        let result = types.pop().map_or(Type::Error, |result| self.program.unifier.resolve(&result));
        for (ty, &(_, annotation)) in types.iter_mut().zip(written) {
            if let Some(annotation) = annotation {
                *ty = self.written_type(annotation);
            }
        }

        let parameter = |(ty, (pattern, _)): (&Type, &(PatternId, _))| Parameter {
            name: self.spell(self.written_at(*pattern)).into(),
            ty: ty.clone(),
            is_mutable: false,
            default: None,
            definition: None,
        };
        let function = Function {
            name: "a closure".into(),
            at: self.at(span),
            generics: Vec::new(),
            parameters: types.iter().zip(written).map(parameter).collect(),
            result: result.clone(),
            captures: Vec::new(),
            slots: types.clone(),
            body: None,
            is_closure: true,
            is_copy: false,
        };
        let id = FunctionId(self.program.functions.len() as u32);
        self.program.functions.push(function);

        // A parameter may be a pattern, so the body begins by binding each to its argument.
        self.frames.push(Frame::new(Some(id), Some(result.clone())));
        let body = self.scoped(span, |this| {
            let mut nodes = Vec::new();
            for (slot, (&(pattern, annotation), ty)) in written.iter().zip(&types).enumerate() {
                let extent = this.written_at(pattern);
                let style =
                    Style { is_annotated: annotation.is_some(), is_parameter: true, extent, ..Style::default() };
                let binding = this.bind(pattern, ty, style);
                let argument = this.add(Node::Local(slot as Slot), ty.clone(), extent);
                nodes.push(this.add(Node::Let(binding, argument), Type::unit(), extent));
            }
            nodes.push(this.expect(body, &result));
            this.add(Node::Block(nodes), result.clone(), this.written_at(body))
        });

        let captures = self.frames.pop().map(|frame| frame.captures).unwrap_or_default();
        self.program[id].body = Some(body);
        self.program[id].captures = captures.iter().map(|capture| capture.inside).collect();
        let captured = captures.iter().map(|capture| capture.outside).collect();
        self.add(Node::Closure(id, captured), Type::function(types, result), span)
    }
}
