//! Copies of generic functions for Reals.
//!
//! In `fn f<T: Number>`, an Int that is used as a `T` must become a Real just when `T` is Real. Values carry no type
//! arguments at run time, so a use with Real goes to a copy of the function in which that conversion is made.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Function, FunctionId, Node, NodeId, Program, Typed, Widening};
use super::types::{Bound, Generic, Type};
use crate::syntax::deeper;
use crate::syntax::diagnostic::Diagnostic;

/// A function with `n` type parameters can ask for `2^n` copies.
const MAX_COPIED_NODES: usize = 1 << 20;

/// Sends each use of a generic function, from node `first` on, to the copy that it needs.
pub(super) fn redirect_uses(program: &mut Program, first: NodeId) -> Result<(), Diagnostic> {
    let mut next = first;
    let written_nodes = program.nodes.len();
    let mut needs_copy = FxHashMap::default();
    // Copies add uses of their own at the end of the table, which this loop then reaches.
    while let Some((&node, arguments)) = program.type_arguments.range(next..).next() {
        next = NodeId(node.0 + 1);
        let Some(original) = program[node].node.function() else { continue };
        let is_real = |(generic, ty): (&Rc<Generic>, &Type)| {
            generic.bound == Some(Bound::Number) && *program.unifier.shallow(ty) == Type::Real
        };
        let reals: Vec<bool> = program[original].generics.iter().zip(arguments).map(is_real).collect();
        if !reals.contains(&true) || !*needs_copy.entry(original).or_insert_with(|| converts_ints(program, original)) {
            continue;
        }
        if program.nodes.len() - written_nodes > MAX_COPIED_NODES {
            let message = format!("`{}` is used with too many mixtures of Int and Real", program[original].name);
            return Err(Diagnostic::error(message).at(program[node].at).hint("give it fewer type parameters"));
        }
        let copy = copy_for(program, original, reals);
        redirect(program, node, original, copy);
    }
    Ok(())
}

/// Whether a function, or a generic one that it uses, takes an Int as a value of a type parameter.
fn converts_ints(program: &Program, function: FunctionId) -> bool {
    let mut pending = vec![function];
    let mut seen = FxHashSet::from_iter([function]);
    while let Some(function) = pending.pop() {
        let defaults = program[function].parameters.iter().filter_map(|parameter| parameter.default);
        for node in defaults.chain(program[function].body).flat_map(|root| program.descendants(root)) {
            let node = &program[node].node;
            if matches!(node, Node::Widen(_, widening) if widening.contains(&|x| matches!(x, Widening::IfReal(_)))) {
                return true;
            }
            let shares_types = |used: &FunctionId| program[*used].is_closure || !program[*used].generics.is_empty();
            pending.extend(node.function().filter(shares_types).filter(|&used| seen.insert(used)));
        }
    }
    false
}

fn copy_for(program: &mut Program, original: FunctionId, are_real: Vec<bool>) -> FunctionId {
    let key = (original, are_real);
    if let Some(&copy) = program.copies.get(&key) {
        return copy;
    }
    let (_, are_real) = &key;
    let generics = program[original].generics.iter().zip(are_real);
    let reals = generics.filter(|(_, is_real)| **is_real).map(|(generic, _)| generic.clone()).collect();
    let copy = Copier { program, reals }.function(original);
    program.copies.insert(key, copy);
    copy
}

/// An argument that was left out is the original's default, and is exchanged for the copy's.
fn redirect(program: &mut Program, node: NodeId, original: FunctionId, copy: FunctionId) {
    let [old_defaults, new_defaults] = [original, copy]
        .map(|function| program[function].parameters.iter().map(|parameter| parameter.default).collect::<Vec<_>>());
    match &mut program[node].node {
        Node::Call(function, arguments) => {
            *function = copy;
            for (argument, (old, new)) in arguments.iter_mut().zip(old_defaults.into_iter().zip(new_defaults)) {
                *argument = new.filter(|_| old == Some(*argument)).unwrap_or(*argument);
            }
        }
        Node::Closure(function, _) => *function = copy,
        _ => {}
    }
}

struct Copier<'a> {
    program: &'a mut Program,
    /// The type parameters that are Real in this copy.
    reals: Vec<Rc<Generic>>,
}

impl Copier<'_> {
    fn is_real(&self, generic: &Rc<Generic>) -> bool {
        self.reals.iter().any(|real| Rc::ptr_eq(real, generic))
    }

    fn ty(&self, ty: &Type) -> Type {
        let as_real = |part: &Type| matches!(part, Type::Generic(x) if self.is_real(x)).then_some(Type::Real);
        self.program.unifier.resolve(ty).substituted(&as_real)
    }

    fn function(&mut self, original: FunctionId) -> FunctionId {
        let mut copy = Function { is_copy: true, ..self.program[original].clone() };
        for parameter in &mut copy.parameters {
            parameter.ty = self.ty(&parameter.ty);
            parameter.default = parameter.default.map(|default| self.node(default));
        }
        copy.result = self.ty(&copy.result);
        copy.slots = copy.slots.iter().map(|ty| self.ty(ty)).collect();
        copy.body = copy.body.map(|body| self.node(body));
        self.program.functions.push(copy);
        FunctionId(self.program.functions.len() as u32 - 1)
    }

    fn node(&mut self, original: NodeId) -> NodeId {
        let mut node = self.program[original].node.clone();
        let callee = node.function().map(|callee| self.original_of(callee));
        let defaults = self.default_arguments(&node);
        for (index, child) in node.children_mut().into_iter().enumerate() {
            // A default belongs to the callee, and is exchanged when the call is redirected.
            *child = defaults.get(index).copied().flatten().unwrap_or_else(|| deeper(|| self.node(*child)));
        }
        match (&mut node, callee) {
            (Node::Closure(function, _), _) if self.program[*function].is_closure => {
                *function = deeper(|| self.function(*function))
            }
            (Node::Call(function, _) | Node::Closure(function, _), Some(callee)) => *function = callee,
            (Node::Widen(_, widening), _) => *widening = self.widening(widening).into(),
            _ => {}
        }

        let ty = self.ty(&self.program[original].ty);
        let at = self.program[original].at;
        let copy = NodeId(self.program.nodes.len() as u32);
        self.program.nodes.push(Typed { node, ty, at, is_copy: true });
        if let Some(arguments) = self.program.type_arguments.get(&original) {
            let arguments = arguments.iter().map(|ty| self.ty(ty)).collect();
            self.program.type_arguments.insert(copy, arguments);
        }
        if let Some(widening) = self.program.given_back.get(&original).cloned() {
            self.program.given_back.insert(copy, widening);
        }
        copy
    }

    /// A use may have been redirected already, for fewer Reals than it has in this copy.
    fn original_of(&self, function: FunctionId) -> FunctionId {
        if !self.program[function].is_copy {
            return function;
        }
        self.program.copies.iter().find(|(_, copy)| **copy == function).map_or(function, |((original, _), _)| *original)
    }

    /// For each argument of a call that was left out, the original callee's default.
    fn default_arguments(&self, node: &Node) -> Vec<Option<NodeId>> {
        let Node::Call(callee, arguments) = node else { return Vec::new() };
        let parameters =
            self.program[*callee].parameters.iter().zip(&self.program[self.original_of(*callee)].parameters);
        let each = parameters.zip(arguments);
        each.map(|((used, original), &argument)| original.default.filter(|_| used.default == Some(argument))).collect()
    }

    fn widening(&self, widening: &Widening) -> Widening {
        let boxed = |inner: &Widening| Box::new(self.widening(inner));
        match widening {
            Widening::IfReal(generic) if !self.is_real(generic) => Widening::IfReal(generic.clone()),
            Widening::IfReal(_) | Widening::Number => Widening::Number,
            Widening::Fields(each) => {
                Widening::Fields(each.iter().map(|field| field.as_ref().map(|field| self.widening(field))).collect())
            }
            Widening::Items(each) => Widening::Items(boxed(each)),
            Widening::Wrap(inner) => Widening::Wrap(inner.as_deref().map(boxed)),
            Widening::Merge(inner) => Widening::Merge(inner.as_deref().map(boxed)),
            Widening::Present(inner) => Widening::Present(boxed(inner)),
        }
    }
}
