//! Finds values that are compared with `==`, or used as keys, but whose types do not allow it.
//!
//! A type parameter has no bound for either use. What a generic function requires is read off its body, and each use
//! of the function is held to it. The interpreter makes its own test, so these findings never keep a program from
//! running.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::program::{Function, FunctionId, ModuleId, Node, NodeId, Program};
use super::types::{Constructor, Type};
use crate::syntax::deeper;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::syntax::source::Location;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ability {
    Equality,
    Key,
}

/// A place that needs an ability of a type.
struct Demand {
    ability: Ability,
    ty: Type,
    at: Location,
    through: Option<Through>,
    /// False if a branch may avoid the place, or the value may be `none` or empty.
    is_certain: bool,
    /// Whether the lists and maps that are given there are written out, and so known not to be empty.
    has_items: bool,
}

/// The generic function whose use makes a demand, and the place in its body that the demand comes from.
#[derive(Clone, Copy)]
struct Through {
    function: FunctionId,
    origin: Location,
}

/// What a generic function needs of one of its type parameters.
#[derive(Clone, Copy, PartialEq)]
struct Requirement {
    at: Location,
    is_certain: bool,
}

struct Survey<'a> {
    program: &'a Program,
    /// By the place of a function's name, which its copies share; then by type parameter.
    requirements: BTreeMap<Location, BTreeMap<(usize, Ability), Requirement>>,
}

/// An error for each place in a module that must fail when it is reached, and a warning for each that may.
pub(crate) fn unmet(program: &Program, module: ModuleId) -> Vec<Diagnostic> {
    let mut survey = Survey { program, requirements: BTreeMap::new() };
    survey.gather_requirements();
    let file = program[module].file;
    let own = program.functions.iter().filter(|function| function.at.file == file && !function.is_copy);
    let bodies = own.filter(|function| !function.is_closure).filter_map(|function| function.body);
    let demands = bodies.chain([program[module].body]).flat_map(|body| survey.demands_of(body));
    let mut found: Vec<Diagnostic> = demands.filter_map(|demand| survey.judge(&demand)).collect();
    let place = |diagnostic: &Diagnostic| diagnostic.place.as_ref().map(|place| place.at);
    found.sort_by_key(|diagnostic| (place(diagnostic), !diagnostic.is_error()));
    found.dedup_by_key(|diagnostic| place(diagnostic));
    found
}

impl Survey<'_> {
    /// Requirements pass from callee to caller, until none is new.
    fn gather_requirements(&mut self) {
        let program = self.program;
        let generic = || program.functions.iter().filter(|function| !function.generics.is_empty() && !function.is_copy);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (function, body) in generic().filter_map(|function| Some((function, function.body?))) {
                for demand in self.demands_of(body) {
                    has_changed |= self.require(function, &demand);
                }
            }
        }
    }

    /// Records what a demand in a function's body needs of its type parameters. Says whether any of that is new. A
    /// requirement can only appear or become certain, so the search for them ends.
    fn require(&mut self, function: &Function, demand: &Demand) -> bool {
        let mut has_changed = false;
        for (part, is_always_there) in self.parts(demand) {
            let Type::Generic(part) = &part else { continue };
            let Some(index) = function.generics.iter().position(|generic| Rc::ptr_eq(part, generic)) else { continue };
            let at = demand.through.map_or(demand.at, |through| through.origin);
            let new = Requirement { at, is_certain: demand.is_certain && is_always_there };
            let known = self.requirements.entry(function.at).or_default();
            if known.get(&(index, demand.ability)).is_none_or(|old| new.is_certain && !old.is_certain) {
                known.insert((index, demand.ability), new);
                has_changed = true;
            }
        }
        has_changed
    }

    fn demands_of(&self, body: NodeId) -> Vec<Demand> {
        let mut demands = Vec::new();
        self.visit(body, true, &mut demands);
        demands
    }

    /// Gathers the demands at and below a node. Says whether control may jump out of it.
    fn visit(&self, id: NodeId, is_certain: bool, demands: &mut Vec<Demand>) -> bool {
        let node = &self.program[id].node;
        let mut may_jump = false;
        for (index, child) in node.children().enumerate() {
            let is_branch = index > 0 && matches!(node, Node::If(..) | Node::OrElse(..));
            may_jump |= deeper(|| self.visit(child, is_certain && !is_branch && !may_jump, demands));
        }
        if let Node::Closure(function, _) = node
            && let Some(body) = self.program[*function].body.filter(|_| self.program[*function].is_closure)
        {
            deeper(|| self.visit(body, is_certain, demands));
        }

        let is_nothing = |operand: NodeId| self.is_written_empty(operand);
        let is_certain = is_certain && !node.children().any(is_nothing);
        let at = self.program[id].at;
        let has_items = node.children().all(|operand| self.shows_its_items(operand));
        if let Some((ability, operand)) = self.direct_demand(node) {
            demands.push(Demand {
                ability,
                ty: self.program.type_of(operand),
                at,
                through: None,
                is_certain,
                has_items,
            });
        }
        if let Some(function) = node.function()
            && let Some(arguments) = self.program.type_arguments.get(&id)
        {
            for ((index, ability), requirement) in self.requirements_of(function) {
                let ty = self.program.unifier.resolve(&arguments[index]);
                let through = Some(Through { function, origin: requirement.at });
                demands.push(Demand {
                    ability,
                    ty,
                    at,
                    through,
                    is_certain: is_certain && requirement.is_certain,
                    has_items,
                });
            }
        }
        may_jump || matches!(node, Node::Return(_) | Node::Break | Node::Continue)
    }

    /// The ability that a node itself needs, and the operand that must have it.
    fn direct_demand(&self, node: &Node) -> Option<(Ability, NodeId)> {
        let is_map = |node: NodeId| self.program.type_of(node).parts_of(Constructor::Map).is_some();
        match *node {
            // Anything can be told from `none` or from an empty list.
            Node::Compare(op, a, b) if op.is_equality() && !self.is_written_empty(a) && !self.is_written_empty(b) => {
                Some((Ability::Equality, a))
            }
            Node::Contains(key, map) | Node::Index(map, key) if is_map(map) => Some((Ability::Key, key)),
            Node::Contains(item, _) if !self.is_written_empty(item) => Some((Ability::Equality, item)),
            Node::Map(ref entries) => Some((Ability::Key, *entries.first()?)),
            _ => None,
        }
    }

    fn is_written_empty(&self, node: NodeId) -> bool {
        match &self.program[node].node {
            Node::None => true,
            Node::List(items) | Node::Map(items) => items.is_empty(),
            Node::Widen(inner, _) => self.is_written_empty(*inner),
            _ => false,
        }
    }

    fn shows_its_items(&self, node: NodeId) -> bool {
        let is_collection = |part: &Type| matches!(part, Type::Compound(Constructor::List | Constructor::Map, _));
        match &self.program[node].node {
            Node::List(items) | Node::Map(items) => !items.is_empty(),
            _ => !self.program.type_of(node).contains(&is_collection),
        }
    }

    fn requirements_of(&self, function: FunctionId) -> BTreeMap<(usize, Ability), Requirement> {
        let function = &self.program[function];
        if function.body.is_none() && matches!(&*function.name, "get" | "remove") {
            return [((0, Ability::Key), Requirement { at: function.at, is_certain: true })].into();
        }
        self.requirements.get(&function.at).cloned().unwrap_or_default()
    }

    /// The demanded type and those that its values may hold, each with whether it is sure to be there.
    fn parts(&self, demand: &Demand) -> Vec<(Type, bool)> {
        let mut parts = Vec::new();
        let mut pending = vec![(demand.ty.clone(), true)];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((part, is_always_there)) = pending.pop() {
            match &part {
                Type::Compound(Constructor::Function, _) => {}
                Type::Compound(constructor, inner) => {
                    let is_filled =
                        *constructor == Constructor::Tuple || *constructor != Constructor::Optional && demand.has_items;
                    let is_always_there = is_always_there && is_filled;
                    pending.extend(inner.iter().map(|inner| (inner.clone(), is_always_there)));
                }
                Type::Struct(id, _) if !self.program[*id].is_extern && seen.insert((*id, is_always_there)) => {
                    pending.extend(self.program[*id].fields.iter().map(|field| (field.ty.clone(), is_always_there)));
                }
                _ => {}
            }
            parts.push((part, is_always_there));
        }
        parts
    }

    fn judge(&self, demand: &Demand) -> Option<Diagnostic> {
        let lacks_ability = |part: &Type| match part {
            Type::Compound(Constructor::Function | Constructor::RunningProduct, _) => true,
            _ if part.is_angle() => demand.ability == Ability::Key,
            Type::Struct(id, _) => self.program[*id].is_extern,
            Type::Real | Type::Compound(Constructor::Map, _) => demand.ability == Ability::Key,
            _ => false,
        };
        let faulty = self.parts(demand).into_iter().filter(|(part, _)| lacks_ability(part));
        let (offending, is_always_there) = faulty.max_by_key(|(_, is_always_there)| *is_always_there)?;

        let ty = &demand.ty;
        let (fault, use_in_body, hint) = match demand.ability {
            Ability::Equality => (
                format!("values of type {ty} cannot be compared"),
                "compared here",
                "functions, polyhedra, curves, legs, costs and running products have no `==`",
            ),
            Ability::Key => {
                (format!("{ty} cannot be the key of a map"), "used as a key here", "keys are made of Int, Bool and Str")
            }
        };
        let reason = if offending == *ty { String::new() } else { format!(", because of the {offending} inside") };
        let severity = if demand.is_certain && is_always_there { Severity::Error } else { Severity::Warning };
        let Some(Through { function, origin }) = demand.through else {
            return Some(Diagnostic::new(severity, fault + &reason).at(demand.at).hint(hint));
        };
        let message = format!("in `{}`, {fault}{reason}", self.program[function].name);
        let diagnostic = Diagnostic::new(severity, message).at(demand.at).hint(hint);
        Some(if self.program.is_standard(origin.file) { diagnostic } else { diagnostic.labelled(origin, use_in_body) })
    }
}
