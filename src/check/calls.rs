//! Calls: named and default arguments, generic functions, `x.f(y)` for `f(x, y)`, and the building of structs.

use std::rc::Rc;

use super::context::{Context, Obligation};
use super::program::*;
use super::types::{Bound, Constructor, Generic, Type};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::syntax::tree::{Argument, ExprId, Expression};

/// The types that a function's generics stand for at one use.
#[derive(Default)]
pub(super) struct Instance {
    arguments: Vec<TypeArgument>,
}

struct TypeArgument {
    generic: Rc<Generic>,
    ty: Type,
}

impl Instance {
    /// Type parameters are told apart by identity, since two functions may give theirs the same name.
    fn position(&self, generic: &Rc<Generic>) -> Option<usize> {
        self.arguments.iter().position(|argument| Rc::ptr_eq(&argument.generic, generic))
    }

    pub fn apply(&self, ty: &Type) -> Type {
        ty.substituted(&|part| match part {
            Type::Generic(generic) => self.position(generic).map(|index| self.arguments[index].ty.clone()),
            _ => None,
        })
    }
}

/// An argument as written. A receiver has been checked already.
#[derive(Clone, Copy)]
struct KnownValue {
    name: Option<Span>,
    value: ExprId,
    checked: Option<NodeId>,
}

impl Context<'_> {
    pub(super) fn call(&mut self, callee: ExprId, arguments: &[Argument], span: Span) -> NodeId {
        let mut given: Vec<KnownValue> = arguments
            .iter()
            .map(|argument| KnownValue { name: argument.name, value: argument.value, checked: None })
            .collect();
        let (definition, name) = match self.tree[callee] {
            (Expression::Name, name) => (self.look_up_callable(name), name),
            (Expression::Field(base, name), whole) => match self.module_named(base) {
                Some(module) => (self.look_up_in(module, name), name),
                None => {
                    let receiver = self.expression(base, None);
                    if self.names_callable_field(receiver, name) {
                        let function = self.field(receiver, name, whole);
                        return self.call_value(function, given, span);
                    }
                    given.insert(0, KnownValue { name: None, value: base, checked: Some(receiver) });
                    (self.look_up_callable(name), name)
                }
            },
            _ => {
                let function = self.expression(callee, None);
                return self.call_value(function, given, span);
            }
        };
        self.call_named(definition, name, given, span)
    }

    /// Whether `receiver.name(...)` calls a function that a field holds, and is not `name(receiver, ...)`.
    fn names_callable_field(&self, receiver: NodeId, name: Span) -> bool {
        let name = self.spell(name);
        let holds_function =
            |field: &Parameter| *field.name == *name && field.ty.parts_of(Constructor::Function).is_some();
        match self.type_of(receiver) {
            Type::Struct(id, _) => self.program[id].fields.iter().any(holds_function),
            _ => name.starts_with(|c: char| c.is_ascii_digit()),
        }
    }

    fn call_named(
        &mut self,
        definition: Option<DefinitionId>,
        name: Span,
        mut given: Vec<KnownValue>,
        span: Span,
    ) -> NodeId {
        match definition.map(|id| self.program[id].meaning) {
            Some(Meaning::Function(function)) => {
                let function = self.variant_for(function, &mut given);
                self.call_function(function, given, span)
            }
            Some(Meaning::Struct(id)) if !self.program[id].is_extern => {
                let Struct { name, fields, .. } = &self.program[id];
                let name = name.clone();
                let fields = fields.clone();
                let node = self.arguments(&name, &fields, &Instance::default(), given, span);
                self.add(
                    node.map_or(Node::Error, |values| Node::Record(Some(id), values)),
                    Type::Struct(id, name),
                    span,
                )
            }
            Some(Meaning::Struct(_)) => {
                self.fail(name, Diagnostic::error(format!("a {} cannot be built from its fields", self.spell(name))))
            }
            // `Vec2(1, 2)` is the tuple.
            Some(Meaning::Alias) if given.iter().all(|argument| argument.name.is_none()) => {
                let parts: Vec<NodeId> = given.iter().map(|argument| self.given(argument, None)).collect();
                let ty = Type::tuple(parts.iter().map(|&part| self.type_of(part)));
                let tuple = self.add(Node::Record(None, parts), ty, span);
                self.convert(tuple, &definition.map_or(Type::Error, |id| self.program[id].ty.clone()))
            }
            _ => {
                let function = self.value_of(definition, name);
                self.call_value(function, given, span)
            }
        }
    }

    /// A function of the standard library may have variants, where more is known for some arguments.
    fn variant_for(&mut self, function: FunctionId, given: &mut [KnownValue]) -> FunctionId {
        let is_standard = self.program.is_standard(self.program[function].at.file);
        match (&*self.program[function].name, given) {
            ("sum", [items]) if is_standard => self.variant_of_sum(function, items),
            ("load", [path, ..]) if is_standard && self.names_plain_mesh(path) => {
                self.program.standard_function("load_mesh")
            }
            _ => function,
        }
    }

    fn names_plain_mesh(&self, path: &KnownValue) -> bool {
        let (Expression::String(_), span) = self.tree[path.value] else { return false };
        let written = self.spell(span).to_ascii_lowercase();
        [".off\"", ".obj\"", ".stl\"", ".ply\""].iter().any(|ending| written.ends_with(ending))
    }

    /// The sum of no items depends on their type.
    fn variant_of_sum(&mut self, function: FunctionId, items: &mut KnownValue) -> FunctionId {
        let list = self.given(items, None);
        items.checked = Some(list);
        match self.type_of(list).parts_of(Constructor::List) {
            Some([item]) if item.is_angle() => self.program.standard_function("sum_of_angles"),
            Some([item]) if !Bound::Number.admits(item) && Bound::Vector.admits(item) => {
                self.program.standard_function(match item.parts_of(Constructor::Tuple) {
                    Some([_, _]) => "sum_in_plane",
                    Some([_, _, _]) => "sum_in_space",
                    _ => "sum_of_vectors",
                })
            }
            _ => function,
        }
    }

    /// A variable that cannot be called does not hide the function of its name: `let cube = cube()` leaves `cube()`
    /// usable.
    fn look_up_callable(&mut self, name: Span) -> Option<DefinitionId> {
        let mut found = self.scope.get(self.spell(name)).copied();
        while let Some(id) = found
            && matches!(self.program[id].meaning, Meaning::Variable(_))
            && !matches!(
                self.program.unifier.resolve(&self.program[id].ty),
                Type::Compound(Constructor::Function, _) | Type::Unknown(_)
            )
        {
            found = self.program[id].hides;
        }
        found.inspect(|&id| self.refer(name, id)).or_else(|| self.look_up(name, "function"))
    }

    fn given(&mut self, argument: &KnownValue, wanted: Option<&Type>) -> NodeId {
        argument.checked.unwrap_or_else(|| self.expression(argument.value, wanted))
    }

    fn call_value(&mut self, function: NodeId, given: Vec<KnownValue>, span: Span) -> NodeId {
        let ty = self.known_type(function);
        let signature = ty.parts_of(Constructor::Function).and_then(<[Type]>::split_last);
        let Some((result, parameters)) = signature.filter(|(_, parameters)| parameters.len() == given.len()) else {
            let arguments = given.iter().map(|argument| self.given(argument, None)).collect();
            match signature {
                _ if ty == Type::Error => {}
                Some((_, parameters)) => self.report(span, wrong_count("this function", parameters.len(), given.len())),
                None => self.report(self.span_of(function), Diagnostic::error(format!("{ty} is not a function"))),
            }
            return self.add(Node::CallValue(function, arguments), Type::Error, span);
        };
        if let Some(name) = given.iter().find_map(|argument| argument.name) {
            self.report(name, Diagnostic::error("a function value takes its arguments in order, without names"));
        }
        let each = |(argument, ty)| {
            let node = self.given(argument, Some(ty));
            self.convert(node, ty)
        };
        let arguments = given.iter().zip(parameters).map(each).collect();
        self.add(Node::CallValue(function, arguments), result.clone(), span)
    }

    /// Gives each type parameter a new unknown, whose bound is checked later.
    pub(super) fn instantiate(&mut self, function: FunctionId, span: Span) -> Instance {
        let mut arguments = Vec::new();
        for generic in self.program[function].generics.clone() {
            let ty = self.fresh();
            if let Some(bound) = generic.bound {
                self.obligations.push(Obligation { bound, ty: ty.clone(), function, span });
            }
            arguments.push(TypeArgument { generic, ty });
        }
        Instance { arguments }
    }

    /// Checks the bounds of all uses of generic functions, once inference has settled their types.
    pub(super) fn check_bounds(&mut self) {
        for Obligation { bound, ty, function, span } in std::mem::take(&mut self.obligations) {
            let ty = self.program.unifier.resolve(&ty);
            if !bound.admits(&ty) {
                let message = format!("`{}` needs {}, found {ty}", self.program[function].name, bound.description());
                self.report(span, Diagnostic::error(message));
            }
        }
    }

    fn call_function(&mut self, function: FunctionId, given: Vec<KnownValue>, span: Span) -> NodeId {
        let Function { name, parameters, result, .. } = &self.program[function];
        let name = name.clone();
        let parameters = parameters.clone();
        let declared = result.clone();
        if &*name == "print" && self.program.is_standard(self.program[function].at.file) {
            return self.print(function, &given, span);
        }
        let instance = self.instantiate(function, span);
        let node = self.arguments(&name, &parameters, &instance, given, span);
        let result = self.program.unifier.resolve(&instance.apply(&declared));
        let call = self.add(node.map_or(Node::Error, |arguments| Node::Call(function, arguments)), result, span);
        self.with_type_arguments(call, instance)
    }

    pub(super) fn with_type_arguments(&mut self, node: NodeId, instance: Instance) -> NodeId {
        if !instance.arguments.is_empty() {
            let types = instance.arguments.into_iter().map(|argument| argument.ty).collect();
            self.program.type_arguments.insert(node, types);
        }
        node
    }

    /// `print` takes any number of values, which become one line of text.
    fn print(&mut self, function: FunctionId, given: &[KnownValue], span: Span) -> NodeId {
        let mut parts = Vec::new();
        for argument in given {
            if let Some(name) = argument.name {
                self.report(name, Diagnostic::error("`print` takes no named arguments"));
            }
            if !parts.is_empty() {
                parts.push(self.add(Node::Str(" ".into()), Type::Str, Span::empty(span.start)));
            }
            parts.push(self.given(argument, None));
        }
        let line = self.add(Node::Text(parts), Type::Str, Span::empty(span.start));
        self.add(Node::Call(function, vec![line]), Type::unit(), span)
    }

    /// The arguments in the order of `parameters`, each of its parameter's type.
    fn arguments(
        &mut self,
        callee: &str,
        parameters: &[Parameter],
        instance: &Instance,
        given: Vec<KnownValue>,
        span: Span,
    ) -> Option<Vec<NodeId>> {
        let Some(mut placed) = self.match_arguments(callee, parameters, &given, span) else {
            given.iter().for_each(|argument| _ = self.given(argument, None));
            return None;
        };
        self.infer_type_arguments(&mut placed, parameters, instance);

        let mut nodes = Vec::new();
        for (argument, parameter) in placed.iter().zip(parameters) {
            let wanted = self.program.unifier.resolve(&instance.apply(&parameter.ty));
            nodes.push(match argument {
                Some(argument) if parameter.is_mutable => self.var_argument(argument, &wanted),
                Some(argument) => {
                    let node = self.given(argument, Some(&wanted));
                    Some(self.convert(node, &wanted))
                }
                None => parameter.default,
            });
        }
        nodes.into_iter().collect()
    }

    /// Checks all arguments but closures, and gives each type parameter the narrowest type that fits them. Closures go
    /// last, when the other arguments have said what their parameters are.
    fn infer_type_arguments(
        &mut self,
        placed: &mut [Option<KnownValue>],
        parameters: &[Parameter],
        instance: &Instance,
    ) {
        let mut lower_bounds = vec![Type::Never; instance.arguments.len()];
        for (argument, parameter) in placed.iter_mut().zip(parameters) {
            let Some(argument) = argument else { continue };
            if matches!(self.tree[argument.value], (Expression::Closure(..), _)) {
                continue;
            }
            let is_generic = parameter.ty.contains(&|part| matches!(part, Type::Generic(_)));
            let node = self.given(argument, (!is_generic).then_some(&parameter.ty));
            argument.checked = Some(node);
            self.gather(&parameter.ty, &self.type_of(node), instance, &mut lower_bounds);
        }

        for (argument, mut ty) in instance.arguments.iter().zip(lower_bounds).filter(|(_, ty)| *ty != Type::Never) {
            if argument.generic.bound == Some(Bound::Vector) {
                ty = ty.substituted(&|part| (*part == Type::Int).then_some(Type::Real));
            }
            _ = self.program.unifier.unify(&argument.ty, &ty);
        }
    }

    /// The argument for a `var` parameter. It is written to as well as read, so its type must match both ways.
    fn var_argument(&mut self, argument: &KnownValue, wanted: &Type) -> Option<NodeId> {
        let place = self.given(argument, Some(wanted));
        let variable = self.mutable_root(argument.value, place)?;
        if self.widen_variable(variable, place, wanted) {
            return None;
        }
        let found = self.type_of(place);
        if self.program.unifier.unify(&found, wanted).is_err() {
            let [wanted, found] = self.program.contrast([wanted, &found]);
            let error = Diagnostic::error(format!("expected a variable of type {wanted}, found {found}"));
            self.report(self.span_of(place), error);
        } else if let Ok(Some(change)) = self.program.unifier.convert(wanted, &found) {
            self.program.given_back.insert(place, change.into());
        }
        Some(place)
    }

    /// Raises each generic's lower bound by what an argument of type `found` has in its place.
    fn gather(&mut self, declared: &Type, found: &Type, instance: &Instance, lower_bounds: &mut [Type]) {
        match (declared, found) {
            (Type::Generic(generic), _) => {
                if let Some(index) = instance.position(generic)
                    && let Ok(joined) = self.program.unifier.join(&lower_bounds[index], found)
                {
                    lower_bounds[index] = joined;
                }
            }
            (Type::Compound(f, xs), Type::Compound(g, ys)) if f == g => {
                xs.iter().zip(ys.iter()).for_each(|(x, y)| self.gather(x, y, instance, lower_bounds));
            }
            (Type::Compound(Constructor::Optional, inner), _) => self.gather(&inner[0], found, instance, lower_bounds),
            _ => {}
        }
    }

    /// Which argument goes with each parameter. A parameter without one has a default.
    fn match_arguments(
        &mut self,
        callee: &str,
        parameters: &[Parameter],
        given: &[KnownValue],
        span: Span,
    ) -> Option<Vec<Option<KnownValue>>> {
        let mut placed = vec![None; parameters.len()];
        for (position, argument) in given.iter().enumerate() {
            let at = argument.name.unwrap_or(self.written_at(argument.value));
            let index = match argument.name.map(|name| self.spell(name)) {
                Some(name) => parameters.iter().position(|parameter| &*parameter.name == name).ok_or_else(|| {
                    let names = parameters.iter().map(|parameter| &*parameter.name);
                    Diagnostic::error(format!("`{callee}` has no parameter `{name}`")).suggest(name, self.at(at), names)
                }),
                None if position > 0 && given[position - 1].name.is_some() => {
                    Err(Diagnostic::error("an argument without a name cannot follow a named one"))
                }
                None if position >= parameters.len() => {
                    Err(wrong_count(&format!("`{callee}`"), parameters.len(), given.len()))
                }
                None => Ok(position),
            };
            let index = index.map_err(|error| self.report(at, error)).ok()?;
            if let (Some(name), Some(definition)) = (argument.name, parameters[index].definition) {
                self.refer(name, definition);
            }
            if placed[index].replace(*argument).is_some() {
                self.report(at, Diagnostic::error(format!("`{}` is given twice", parameters[index].name)));
                return None;
            }
        }

        let mut pairs = parameters.iter().zip(&placed);
        if let Some((parameter, _)) =
            pairs.find(|(parameter, argument)| argument.is_none() && parameter.default.is_none())
        {
            let error =
                Diagnostic::error(format!("`{callee}` needs an argument for `{}: {}`", parameter.name, parameter.ty));
            self.report(span, error);
            return None;
        }
        Some(placed)
    }
}

fn wrong_count(callee: &str, wanted: usize, given: usize) -> Diagnostic {
    Diagnostic::error(format!("{callee} takes {wanted} argument{}, not {given}", if wanted == 1 { "" } else { "s" }))
}
