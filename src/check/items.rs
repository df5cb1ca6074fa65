//! The top level of a file: imports, types, signatures, then statements and function bodies.

use std::rc::Rc;

use super::context::{Context, Frame, Imports};
use super::program::*;
use super::types::{Bound, Constructor, Generic, MAX_TYPE_SIZE, Type};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::syntax::tree::{self, Statement, StatementKind, TypeExpression, TypeId};

impl Context<'_> {
    /// All types and signatures are declared before any body is checked, so items may use each other in any order.
    /// Bodies come after the statements, whose variables they may read.
    pub(super) fn module(&mut self, imports: &Imports) -> Module {
        let statements = &self.tree.statements;
        let first_definition = self.program.definitions.len() as u32;
        let mut exports = Scope::default();
        for statement in statements {
            self.import(statement, imports, &mut exports);
        }
        let structs = self.declare_types(statements, first_definition);
        let functions: Vec<_> =
            statements.iter().filter_map(|statement| self.declare_function(statement, first_definition)).collect();
        for &(id, fields) in &structs {
            self.program[id].fields = self.with_defaults(self.program[id].fields.clone(), fields);
        }
        for &(id, function) in &functions {
            self.program[id].parameters = self.with_defaults(self.program[id].parameters.clone(), &function.parameters);
        }

        let before = self.scope.clone();
        let first_variable = self.program.definitions.len() as u32;
        let body = self.statements(statements, None, Span::new(0..self.text.len()), true);
        let defined = (first_variable..self.program.definitions.len() as u32).map(DefinitionId);
        let is_top_level =
            |id: &DefinitionId| matches!(self.program[*id].meaning, Meaning::Variable(v) if v.is_top_level);
        let variables: Vec<DefinitionId> = defined.filter(is_top_level).collect();
        let scope = Rc::new(std::mem::replace(&mut self.scope, before));
        self.function_bodies(&functions, &variables);
        self.check_bounds();

        let public: Vec<Span> =
            statements.iter().filter(|statement| statement.is_public).map(|statement| statement.span).collect();
        for (name, &id) in scope.iter().filter(|(_, id)| id.0 >= first_definition) {
            let start = self.program[id].at.span.start;
            let next_public = public.get(public.partition_point(|span| span.end <= start));
            if next_public.is_some_and(|span| span.start <= start) {
                exports.insert(name.clone(), id);
            }
        }
        Module { file: self.file, body, scope, exports: Rc::new(exports), is_standard: self.is_standard }
    }

    fn import(&mut self, statement: &Statement, imports: &Imports, exports: &mut Scope) {
        let StatementKind::Import { path, alias } = statement.kind else { return };
        let Some(&module) = imports.modules.get(&path) else {
            self.lacks_import = true;
            return;
        };
        if let Some(alias) = alias {
            let definition = self.describe(alias, Meaning::Module(module), Type::Error, statement.span);
            return self.bring_into_scope(definition);
        }
        for (name, &definition) in self.program[module].exports.clone().iter() {
            // A script's own names win over the standard library's, which gains some with each release.
            let is_own = |known: &DefinitionId| !self.program.is_standard(self.program[*known].at.file);
            if self.program[module].is_standard && self.scope.get(name).is_some_and(is_own) {
                continue;
            }
            let rival = self.scope.insert(name.clone(), definition).filter(|&rival| rival != definition);
            if rival.is_some() && rival != imports.inherited.get(name).copied() && !self.is_standard {
                let error = Diagnostic::error(format!("an earlier import also gives the name `{name}`"));
                self.report(path, error.hint("import one of them with `as`"));
            }
            if statement.is_public {
                exports.insert(name.clone(), definition);
            }
        }
    }

    fn define_item(&mut self, name: Span, meaning: Meaning, ty: Type, extent: Span, first_definition: u32) {
        if let Some(&earlier) = self.scope.get(self.spell(name)).filter(|earlier| earlier.0 >= first_definition) {
            let error = Diagnostic::error(format!("`{}` is defined twice", self.spell(name)));
            self.report(name, error.labelled(self.program[earlier].at, "first defined here"));
        }
        let definition = self.describe(name, meaning, ty, extent);
        self.bring_into_scope(definition);
    }

    /// Structs may name each other in any order. An alias may use those above it.
    fn declare_types<'t>(&mut self, statements: &'t [Statement], first: u32) -> Vec<(StructId, &'t [tree::Parameter])> {
        let mut structs = Vec::new();
        for statement in statements {
            if let StatementKind::Struct { name, is_extern, fields } = &statement.kind {
                let id = StructId(self.program.structs.len() as u32);
                let text: Rc<str> = self.spell(*name).into();
                let is_extern = *is_extern && self.may_be_extern(*name);
                self.program.structs.push(Struct { name: text.clone(), fields: Vec::new(), is_extern });
                self.define_item(*name, Meaning::Struct(id), Type::Struct(id, text), statement.span, first);
                structs.push((id, &fields[..]));
            }
        }
        for statement in statements {
            if let StatementKind::Alias { name, meaning } = statement.kind {
                let ty = self.written_type(meaning);
                self.define_item(name, Meaning::Alias, ty, statement.span, first);
            }
        }

        for &(id, written) in &structs {
            let mut fields = self.parameters(written);
            for (field, written) in fields.iter_mut().zip(written) {
                if std::mem::take(&mut field.is_mutable) {
                    let hint = "the fields of a struct held in a `var` can all be changed";
                    self.report(written.name, Diagnostic::error("a field cannot be marked `var`").hint(hint));
                }
                let extent = written.name.to(self.written_at(written.annotation));
                field.definition = Some(self.describe(written.name, Meaning::Field, field.ty.clone(), extent));
            }
            self.program[id].fields = fields;
        }
        structs
    }

    fn may_be_extern(&mut self, name: Span) -> bool {
        if !self.is_standard {
            self.report(name, Diagnostic::error("only the standard library can declare something `extern`"));
        }
        self.is_standard
    }

    fn parameters(&mut self, written: &[tree::Parameter]) -> Vec<Parameter> {
        let mut seen = rustc_hash::FxHashSet::default();
        let each = |parameter: &tree::Parameter| {
            let name = self.spell(parameter.name);
            if !seen.insert(name) && name != "_" {
                self.report(parameter.name, Diagnostic::error(format!("`{name}` is named twice")));
            }
            let ty = self.written_type(parameter.annotation);
            Parameter { name: name.into(), ty, is_mutable: parameter.is_mutable, default: None, definition: None }
        };
        written.iter().map(each).collect()
    }

    /// A default is evaluated at each call, in the caller's frame, so it may have no variables of its own.
    fn with_defaults(&mut self, mut parameters: Vec<Parameter>, written: &[tree::Parameter]) -> Vec<Parameter> {
        for (parameter, written) in parameters.iter_mut().zip(written) {
            let Some(default) = written.default else { continue };
            let value = self.expect(default, &parameter.ty);
            let has_variables = |node: NodeId| match &self.program[node].node {
                Node::Closure(_, captures) => !captures.is_empty(),
                node => matches!(node, Node::Local(_) | Node::Let(..) | Node::For(..) | Node::Matches(..)),
            };
            parameter.default = Some(if parameter.is_mutable || self.program.descendants(value).any(has_variables) {
                self.fail(
                    self.written_at(default),
                    Diagnostic::error("a default must be a constant, for a parameter that is not `var`"),
                )
            } else {
                value
            });
        }
        parameters
    }

    fn declare_function<'t>(
        &mut self,
        statement: &'t Statement,
        first: u32,
    ) -> Option<(FunctionId, &'t tree::Function)> {
        let StatementKind::Function(function) = &statement.kind else { return None };
        if function.body.is_none() && !self.may_be_extern(function.name) {
            return None;
        }
        let id = FunctionId(self.program.functions.len() as u32);
        let generic = |&(name, bound): &(Span, Option<Span>)| {
            Rc::new(Generic { name: self.spell(name).into(), bound: bound.and_then(|bound| self.bound(bound)) })
        };
        self.generics = function.generics.iter().map(generic).collect();

        let mut parameters = self.parameters(&function.parameters);
        for (slot, (parameter, written)) in parameters.iter_mut().zip(&function.parameters).enumerate() {
            let variable = Variable {
                slot: slot as Slot,
                owner: Some(id),
                is_mutable: parameter.is_mutable,
                is_annotated: true,
                is_parameter: true,
                is_top_level: false,
            };
            parameter.definition =
                Some(self.describe(written.name, Meaning::Variable(variable), parameter.ty.clone(), written.name));
        }
        let result = function.result.map_or_else(Type::unit, |result| self.written_type(result));
        let slots: Vec<Type> = parameters.iter().map(|parameter| parameter.ty.clone()).collect();
        let ty = Type::function(slots.clone(), result.clone());

        self.program.functions.push(Function {
            name: self.spell(function.name).into(),
            at: self.at(function.name),
            generics: std::mem::take(&mut self.generics),
            parameters,
            result,
            captures: Vec::new(),
            slots,
            body: None,
            is_closure: false,
            is_copy: false,
        });
        self.define_item(function.name, Meaning::Function(id), ty, function.signature, first);
        Some((id, function))
    }

    fn bound(&mut self, name: Span) -> Option<Bound> {
        let found = Bound::ALL.into_iter().find(|bound| bound.name() == self.spell(name));
        if found.is_none() {
            let hint = format!("the bounds are {}", Bound::ALL.map(Bound::name).join(", "));
            self.report(name, Diagnostic::error(format!("unknown bound `{}`", self.spell(name))).hint(hint));
        }
        found
    }

    /// A function sees the latest top-level variable of each name above it, or else the first one below.
    fn function_bodies(&mut self, functions: &[(FunctionId, &tree::Function)], variables: &[DefinitionId]) {
        for &variable in variables {
            self.scope.entry(self.program[variable].name.clone()).or_insert(variable);
        }
        let mut variables = variables.iter().copied().peekable();
        for &(id, function) in functions {
            while let Some(variable) = variables.next_if(|&next| self.program[next].at.span.start < function.name.start)
            {
                self.scope.insert(self.program[variable].name.clone(), variable);
            }
            let Some(body) = function.body else { continue };
            let result = self.program[id].result.clone();
            self.generics = self.program[id].generics.clone();
            self.frames.push(Frame::new(Some(id), Some(result.clone())));
            let body = self.scoped(self.written_at(body), |this| {
                for parameter in this.program[id].parameters.clone() {
                    parameter.definition.into_iter().for_each(|definition| this.bring_into_scope(definition));
                }
                this.expect(body, &result)
            });
            self.frames.pop();
            self.program[id].body = Some(body);
        }
        self.generics.clear();
    }

    pub(super) fn written_type(&mut self, id: TypeId) -> Type {
        let ty =
            self.written_type_within(id, &mut { MAX_TYPE_SIZE }).and_then(|ty| self.program.unifier.try_resolve(&ty));
        ty.unwrap_or_else(|| {
            self.report(
                self.written_at(id),
                Diagnostic::error(format!("this type has more than {MAX_TYPE_SIZE} parts")),
            );
            Type::Error
        })
    }

    fn written_type_within(&mut self, id: TypeId, room: &mut usize) -> Option<Type> {
        *room = room.checked_sub(1)?;
        let (written, span) = &self.tree[id];
        let mut each =
            |ids: &[TypeId]| ids.iter().map(|&id| self.written_type_within(id, room)).collect::<Option<Vec<_>>>();
        Some(match written {
            TypeExpression::Tuple(parts) if parts.len() == 1 => each(parts)?.remove(0),
            TypeExpression::Tuple(parts) => Type::tuple(each(parts)?),
            TypeExpression::List(item) => Type::list(each(&[*item])?.remove(0)),
            TypeExpression::Optional(inner) => Type::flat_optional(&each(&[*inner])?[0]),
            TypeExpression::Function(parameters, result) => {
                Type::function(each(parameters)?, each(result.as_slice())?.pop().unwrap_or_else(Type::unit))
            }
            TypeExpression::Named { module, name, arguments } => match (&each(arguments)?[..], self.spell(*name)) {
                ([key, value], "Map") => {
                    self.require_key(key, *span);
                    Type::map(key.clone(), value.clone())
                }
                ([item], "RunningProduct") => Type::Compound(Constructor::RunningProduct, [item.clone()].into()),
                (_, "Map") => {
                    let error =
                        Diagnostic::error("`Map` takes a key type and a value type").hint("as in `Map<Str, Int>`");
                    self.report(*span, error);
                    Type::Error
                }
                _ => self.named_type(*module, *name).unwrap_or(Type::Error),
            },
        })
    }

    fn named_type(&mut self, module: Option<Span>, name: Span) -> Option<Type> {
        let definition = match (module, self.spell(name)) {
            (None, "Int") => return Some(Type::Int),
            (None, "Real") => return Some(Type::Real),
            (None, "Bool") => return Some(Type::Bool),
            (None, "Str") => return Some(Type::Str),
            (None, "Any") if self.is_standard => return Some(Type::Any),
            (None, "Never") if self.is_standard => return Some(Type::Never),
            (None, text) => match self.generics.iter().find(|generic| &*generic.name == text) {
                Some(generic) => return Some(Type::Generic(generic.clone())),
                None => self.look_up(name, "type")?,
            },
            (Some(module), _) => match self.look_up(module, "module").map(|id| self.program[id].meaning)? {
                Meaning::Module(module) => self.look_up_in(module, name)?,
                _ => {
                    self.report(module, Diagnostic::error(format!("`{}` is not a module", self.spell(module))));
                    return None;
                }
            },
        };
        if !matches!(self.program[definition].meaning, Meaning::Struct(_) | Meaning::Alias) {
            self.report(name, Diagnostic::error(format!("`{}` is not a type", self.spell(name))));
            return None;
        }
        Some(self.program[definition].ty.clone())
    }

    pub(super) fn require_key(&mut self, key: &Type, span: Span) {
        let key = self.program.unifier.resolve(key);
        if key.contains(&|part| {
            matches!(
                part,
                Type::Real | Type::Compound(Constructor::Function | Constructor::Map | Constructor::RunningProduct, _)
            )
        }) {
            let hint = "equal Reals need not look alike, so they cannot be hashed; keys are made of Int, Bool and Str";
            self.report(span, Diagnostic::error(format!("{key} cannot be the key of a map")).hint(hint));
        }
    }
}
