//! Whether a name can show up in what a program prints, as those of structs, fields and function values do.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::check::program::{DefinitionId, Meaning, Node, Program, StructId};
use crate::check::types::{Constructor, Generic, Type};
use crate::syntax::source::Location;

/// A place that may turn a definition's name into text. It errs towards finding one.
pub(super) fn place_that_prints(program: &Program, id: DefinitionId) -> Option<Location> {
    let has_field = |owner: StructId| program[owner].fields.iter().any(|field| field.definition == Some(id));
    let meaning = program[id].meaning;
    let is_function_value = matches!(meaning, Meaning::Function(function) if {
        // A copy of a generic function has the place, and the name, of its original.
        let takes_it = |node: &Node| matches!(node, Node::Closure(taken, _) if program[*taken].at == program[function].at);
        program.nodes.iter().any(|node| takes_it(&node.node))
    });
    let shows_name = |ty: &Type| match (ty, meaning) {
        (Type::Struct(printed, _), Meaning::Struct(renamed)) => *printed == renamed,
        (Type::Struct(printed, _), Meaning::Field) => has_field(*printed),
        (Type::Compound(Constructor::Function, _), _) => is_function_value,
        _ => false,
    };
    printed_types(program).into_iter().find(|(ty, _)| shows_name(ty)).map(|(_, at)| at)
}

/// The type of every value that becomes text, and of every part of one, each with a place where that happens.
fn printed_types(program: &Program) -> Vec<(Type, Location)> {
    let texts = program.nodes.iter().filter(|node| matches!(node.node, Node::Text(_)));
    let operands = texts.flat_map(|text| text.node.children());
    let mut pending: Vec<(Type, Location)> = operands.map(|node| (program.type_of(node), program[node].at)).collect();
    let mut printed = Vec::new();
    let mut seen_structs = FxHashSet::default();
    let mut seen_generics = FxHashSet::default();
    while let Some((ty, at)) = pending.pop() {
        let inside = match &ty {
            Type::Compound(constructor, parts) if *constructor != Constructor::Function => parts.to_vec(),
            Type::Struct(id, _) if seen_structs.insert(*id) => {
                program[*id].fields.iter().map(|field| field.ty.clone()).collect()
            }
            Type::Generic(generic) if seen_generics.insert(Rc::as_ptr(generic)) => types_given_for(program, generic),
            _ => Vec::new(),
        };
        pending.extend(inside.into_iter().map(|part| (part, at)));
        printed.push((ty, at));
    }
    printed
}

fn types_given_for(program: &Program, generic: &Rc<Generic>) -> Vec<Type> {
    let uses = program.type_arguments.iter().filter_map(|(&node, arguments)| {
        let generics = &program[program[node].node.function()?].generics;
        let index = generics.iter().position(|other| Rc::ptr_eq(other, generic))?;
        Some(program.unifier.resolve(&arguments[index]))
    });
    uses.collect()
}
