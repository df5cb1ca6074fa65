//! The state of checking one module: scopes, frames, and the making of nodes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::absent::explain_absence;
use super::program::*;
use super::types::{Bound, Constructor, Generic, MAX_TYPE_SIZE, Type};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{FileId, Location, Span};
use crate::syntax::tree::{ExprId, Expression, Pattern, PatternId, Tree};

/// More errors than this in one file say nothing new.
const MAX_ERRORS: usize = 200;

/// What a module can see before its own statements.
pub(super) struct Imports {
    /// By the span of the path that imports each.
    pub modules: FxHashMap<Span, ModuleId>,
    pub inherited: Rc<Scope>,
    pub is_standard: bool,
}

/// How far a module's nested optionals are opened.
pub(super) enum Opening {
    OneLayer,
    /// The expressions at these places lose one layer, and the others lose all.
    AllLayersExcept(Vec<Span>),
}

/// A function or closure whose body is being checked, or the top level.
pub(super) struct Frame {
    pub function: Option<FunctionId>,
    pub result: Option<Type>,
    pub captures: Vec<Capture>,
    /// How many loops a `break` here could leave.
    pub loops: usize,
}

/// A variable that a closure captures, with its slots in the enclosing frame and in the closure's own.
pub(super) struct Capture {
    variable: DefinitionId,
    pub outside: Slot,
    pub inside: Slot,
}

/// A bound that one use of a generic function must meet, once its type argument is settled.
pub(super) struct Obligation {
    pub bound: Bound,
    pub ty: Type,
    pub function: FunctionId,
    pub span: Span,
}

/// How to undo a local definition.
struct Shadowed {
    name: Rc<str>,
    previous: Option<DefinitionId>,
}

/// A block whose names are in scope.
#[derive(Default)]
struct OpenBlock {
    /// How many definitions were to be undone when it began.
    first_shadowed: usize,
    span: Span,
}

impl Frame {
    pub fn new(function: Option<FunctionId>, result: Option<Type>) -> Frame {
        Frame { function, result, captures: Vec::new(), loops: 0 }
    }
}

/// How a pattern's names are to be defined.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    pub is_mutable: bool,
    pub is_annotated: bool,
    pub is_parameter: bool,
    pub extent: Span,
}

pub(super) struct Context<'a> {
    pub program: &'a mut Program,
    pub file: FileId,
    pub text: &'a str,
    pub tree: &'a Tree,
    pub is_standard: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Every name in scope.
    pub scope: Scope,
    shadowed: Vec<Shadowed>,
    blocks: Vec<OpenBlock>,
    pub frames: Vec<Frame>,
    /// The type parameters of the function that is being checked.
    pub generics: Vec<Rc<Generic>>,
    /// The wider types that variables were found to need, by where they are defined.
    pub widened: &'a mut FxHashMap<u32, Type>,
    /// It is false in the last pass, where a variable that is still too narrow is an error.
    pub may_widen: bool,
    pub opening: &'a Opening,
    /// The nested optionals that have been opened.
    pub nested_optionals: Vec<Span>,
    pub obligations: Vec<Obligation>,
    pub needs_another_pass: bool,
    /// Whether some import failed, which explains any unknown name.
    pub lacks_import: bool,
}

impl<'a> Context<'a> {
    pub fn new(
        program: &'a mut Program,
        (file, text, tree): (FileId, &'a str, &'a Tree),
        imports: &Imports,
        widened: &'a mut FxHashMap<u32, Type>,
        opening: &'a Opening,
    ) -> Self {
        Context {
            program,
            file,
            text,
            tree,
            is_standard: imports.is_standard,
            diagnostics: Vec::new(),
            scope: (*imports.inherited).clone(),
            shadowed: Vec::new(),
            blocks: Vec::new(),
            frames: vec![Frame::new(None, None)],
            generics: Vec::new(),
            widened,
            may_widen: true,
            opening,
            nested_optionals: Vec::new(),
            obligations: Vec::new(),
            needs_another_pass: false,
            lacks_import: false,
        }
    }

    pub fn at(&self, span: Span) -> Location {
        Location { file: self.file, span }
    }

    pub fn spell(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_ERRORS {
            let mut diagnostic = diagnostic;
            let related = diagnostic.place.take();
            diagnostic.related.extend(related);
            self.diagnostics.push(diagnostic.at(self.at(span)));
        }
    }

    /// Reports an error and returns a node that stands for the faulty expression.
    pub fn fail(&mut self, span: Span, diagnostic: Diagnostic) -> NodeId {
        self.report(span, diagnostic);
        self.add(Node::Error, Type::Error, span)
    }

    pub fn add(&mut self, node: Node, ty: Type, span: Span) -> NodeId {
        let ty = match ty {
            Type::Compound(..) => self.program.unifier.try_resolve(&ty).unwrap_or_else(|| {
                let error = Diagnostic::error(format!("the type of this value has more than {MAX_TYPE_SIZE} parts"));
                self.report(span, error.hint("use a list or a struct"));
                Type::Error
            }),
            simple => simple,
        };
        self.program.nodes.push(Typed { node, ty, at: self.at(span), is_copy: false });
        NodeId(self.program.nodes.len() as u32 - 1)
    }

    pub fn unit(&mut self, span: Span) -> NodeId {
        self.add(Node::Record(None, Vec::new()), Type::unit(), Span::empty(span.end))
    }

    pub fn type_of(&self, node: NodeId) -> Type {
        self.program.type_of(node)
    }

    /// Where an expression, a pattern or a type is written.
    pub fn written_at<Id, T>(&self, id: Id) -> Span
    where
        Tree: std::ops::Index<Id, Output = (T, Span)>,
    {
        let (_, span) = &self.tree[id];
        *span
    }

    /// An expression as it is written.
    pub fn syntax(&self, id: ExprId) -> &'a Expression {
        let (expression, _) = &self.tree[id];
        expression
    }

    pub fn span_of(&self, node: NodeId) -> Span {
        self.program[node].at.span
    }

    pub fn fresh(&mut self) -> Type {
        self.program.unifier.fresh()
    }

    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the top level is always there")
    }

    /// Makes `node` fit `wanted`, or reports that it does not.
    pub fn convert(&mut self, node: NodeId, wanted: &Type) -> NodeId {
        let found = self.program[node].ty.clone();
        let span = self.span_of(node);
        match self.program.unifier.convert(&found, wanted) {
            Ok(None) => node,
            Ok(Some(widening)) => self.add(Node::Widen(node, widening.into()), wanted.clone(), span),
            Err(_) => {
                self.report_mismatch(node, wanted);
                let error = self.add(Node::Error, Type::Error, Span::empty(span.end));
                self.add(Node::Block(vec![node, error]), Type::Error, span)
            }
        }
    }

    fn report_mismatch(&mut self, node: NodeId, wanted: &Type) {
        let found = self.type_of(node);
        let wanted = self.program.unifier.resolve(wanted);
        let [wanted_name, found_name] = self.program.contrast([&wanted, &found]);
        let mut error = Diagnostic::error(format!("expected {wanted_name}, found {found_name}"));
        if (&found, &wanted) == (&Type::Real, &Type::Int) {
            error = error.hint("`floor` and `ceil` give Ints, and `//` divides them");
        } else if found.parts_of(Constructor::Optional).is_some()
            && Type::flat_optional(&found) == Type::optional(wanted)
        {
            error = error.hint("it may be `none`: use `if let`, `?? default`, or `!` to insist");
        }

        // The last expression of a block is the one at fault.
        let mut culprit = node;
        while let Node::Block(nodes) = &self.program[culprit].node
            && let Some(&last) = nodes.last()
        {
            culprit = last;
        }
        self.report(self.span_of(culprit), error);
    }

    /// Runs `check` with a scope of its own, whose names are visible up to the end of `span`.
    pub fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        self.blocks.push(OpenBlock { first_shadowed: self.shadowed.len(), span });
        let result = check(self);
        let block = self.blocks.pop().unwrap_or_default();
        for Shadowed { name, previous } in self.shadowed.drain(block.first_shadowed..).rev() {
            match previous {
                Some(definition) => self.scope.insert(name, definition),
                None => self.scope.remove(&name),
            };
        }
        result
    }

    pub fn is_top_level(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Records a definition without bringing it into scope.
    pub fn describe(&mut self, name: Span, meaning: Meaning, ty: Type, extent: Span) -> DefinitionId {
        let id = DefinitionId(self.program.definitions.len() as u32);
        let at = self.at(name);
        let visible = Span::empty(name.start);
        self.program.definitions.push(Definition {
            name: self.spell(name).into(),
            meaning,
            ty,
            at,
            extent,
            visible,
            hides: None,
        });
        self.program.references.push((at, id));
        id
    }

    pub fn bring_into_scope(&mut self, id: DefinitionId) {
        let block = self.blocks.last().map_or(Span { start: 0, end: u32::MAX }, |block| block.span);
        let definition = &mut self.program[id];
        let start = if matches!(definition.meaning, Meaning::Variable(_)) { definition.extent.end } else { 0 };
        definition.visible = Span { start: start.min(block.end), end: block.end };
        let previous = self.scope.insert(definition.name.clone(), id);

        // Only functions are looked for behind a variable, so a chain of variables is skipped at once.
        let name = definition.name.clone();
        self.program[id].hides = previous.and_then(|hidden| match &self.program[hidden] {
            Definition { meaning: Meaning::Variable(_), ty, hides, .. }
                if ty.parts_of(Constructor::Function).is_none() =>
            {
                *hides
            }
            _ => Some(hidden),
        });
        if !self.blocks.is_empty() {
            self.shadowed.push(Shadowed { name, previous });
        }
    }

    pub fn refer(&mut self, span: Span, definition: DefinitionId) {
        self.program.references.push((self.at(span), definition));
    }

    pub fn new_slot_in(&mut self, owner: Option<FunctionId>, ty: Type) -> Slot {
        let slots = match owner {
            Some(function) => &mut self.program[function].slots,
            None => &mut self.program.globals,
        };
        slots.push(ty);
        slots.len() as Slot - 1
    }

    pub fn new_slot(&mut self, ty: Type) -> Slot {
        let owner = self.frame().function;
        self.new_slot_in(owner, ty)
    }

    pub fn define_variable(&mut self, name: Span, ty: Type, style: Style) -> Slot {
        let Style { is_mutable, is_annotated, is_parameter, extent } = style;
        let slot = self.new_slot(ty.clone());
        let owner = self.frame().function;
        let is_top_level = self.is_top_level();
        let variable = Variable { slot, owner, is_mutable, is_annotated, is_parameter, is_top_level };
        let definition = self.describe(name, Meaning::Variable(variable), ty, extent);
        if self.spell(name) != "_" {
            self.bring_into_scope(definition);
        }
        slot
    }

    pub fn bind(&mut self, pattern: PatternId, ty: &Type, style: Style) -> Binding {
        self.bind_within(pattern, ty, style, MAX_TYPE_SIZE)
    }

    fn bind_within(&mut self, pattern: PatternId, ty: &Type, style: Style, depth: usize) -> Binding {
        let (pattern, span) = &self.tree[pattern];
        let parts = match pattern {
            Pattern::Name => return Binding::Slot(self.define_variable(*span, ty.clone(), style)),
            Pattern::Tuple(_) if depth == 0 => {
                self.report(*span, Diagnostic::error("this pattern is nested too deeply"));
                return Binding::Tuple(Vec::new());
            }
            Pattern::Tuple(parts) => parts,
        };

        let mut types: Vec<Type> = parts.iter().map(|_| self.fresh()).collect();
        let found = self.program.unifier.resolve(ty);
        if found == Type::Error || self.program.unifier.unify(ty, &Type::tuple(types.clone())).is_err() {
            if found != Type::Error {
                let error = Diagnostic::error(format!("this pattern needs a tuple of {}, found {found}", parts.len()));
                self.report(*span, error);
            }
            types.fill(Type::Error);
        }
        Binding::Tuple(
            parts.iter().zip(&types).map(|(&part, ty)| self.bind_within(part, ty, style, depth - 1)).collect(),
        )
    }

    /// Reads a variable, capturing it through each closure that lies between.
    pub fn read_variable(&mut self, id: DefinitionId, variable: Variable, span: Span) -> NodeId {
        let ty = self.program[id].ty.clone();
        let in_function = self.frames.iter().any(|frame| frame.function.is_some_and(|f| !self.program[f].is_closure));
        if variable.owner.is_none() && in_function {
            if variable.is_mutable {
                let error =
                    Diagnostic::error(format!("a function cannot use the top-level `var` `{}`", self.spell(span)));
                return self.fail(span, error.hint("pass it as an argument; a `var` parameter can change it"));
            }
            return self.add(Node::Global(variable.slot), ty, span);
        }

        let home = self.frames.iter().rposition(|frame| frame.function == variable.owner).unwrap_or(0);
        let mut slot = variable.slot;
        for index in home + 1..self.frames.len() {
            slot = match self.frames[index].captures.iter().find(|capture| capture.variable == id) {
                Some(capture) => capture.inside,
                None => {
                    let inside = self.new_slot_in(self.frames[index].function, ty.clone());
                    self.frames[index].captures.push(Capture { variable: id, outside: slot, inside });
                    inside
                }
            };
        }
        self.add(Node::Local(slot), ty, span)
    }

    /// Resolves a name, or reports that it is unknown.
    pub fn look_up(&mut self, span: Span, what: &str) -> Option<DefinitionId> {
        let name = self.spell(span);
        if let Some(&definition) = self.scope.get(name) {
            self.refer(span, definition);
            return Some(definition);
        }
        if self.lacks_import || name.is_empty() || self.diagnostics.len() >= MAX_ERRORS {
            return None;
        }
        let error = Diagnostic::error(format!("unknown {what} `{name}`"));
        let is_private = |module: &Module| !module.is_standard && module.scope.contains_key(name);
        let error = match explain_absence(name) {
            Some(reason) => error.hint(reason),
            None if self.program.modules.iter().any(is_private) => {
                error.hint("another file defines it: mark it `pub` there")
            }
            None => {
                let types = ["Int", "Real", "Bool", "Str", "Map"].into_iter().filter(|_| what == "type");
                error.suggest(name, self.at(span), self.scope.keys().map(|name| &**name).chain(types))
            }
        };
        self.report(span, error);
        None
    }

    /// Resolves `module.name`.
    pub fn look_up_in(&mut self, module: ModuleId, span: Span) -> Option<DefinitionId> {
        let name = self.spell(span);
        let exports = self.program[module].exports.clone();
        let found = exports.get(name).copied();
        match found {
            Some(definition) => self.refer(span, definition),
            None if name.is_empty() => {}
            None => {
                let error =
                    Diagnostic::error(format!("this module exports no `{name}`")).hint("only `pub` names are exported");
                self.report(span, error.suggest(name, self.at(span), exports.keys().map(|name| &**name)));
            }
        }
        found
    }
}
