//! Finds calls and indices that the types allow, but that must fail when they are reached. Like unmet requirements,
//! they are reported by `qgc check` and the editor, and never keep a program from running.

use super::program::{ModuleId, Node, NodeId, Program};
use super::types::{Constructor, Type};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::tree::Arithmetic;

pub(crate) const COUNTING_BACK: &str = "indices do not count from the end: write `last(xs)`, or `xs[len(xs) - 2]`";

pub(crate) fn find(program: &Program, module: ModuleId) -> Vec<Diagnostic> {
    let nodes = program.nodes_in(program[module].file);
    nodes.filter_map(|(_, typed)| slip(program, &typed.node)).collect()
}

fn slip(program: &Program, node: &Node) -> Option<Diagnostic> {
    match *node {
        Node::Call(function, ref arguments)
            if &*program[function].name == "save" && program.is_standard(program[function].at.file) =>
        {
            let value = arguments[0];
            let ty = program.type_of(arguments[0]);
            let error = Diagnostic::error(format!("`save` cannot save a value of type {ty}")).at(program[value].at);
            let hint = "it takes a polyhedron, a curve, a path, an unfolding, or a list of curves, curve classes or paths; \
                `write` saves text";
            (!can_be_saved(program, &ty, true)).then(|| error.hint(hint))
        }
        Node::Index(list, index) | Node::Slice(list, index, _) if is_written_negative(program, index) => {
            program.type_of(list).parts_of(Constructor::List).map(|_| negative_index(program, index))
        }
        Node::Slice(_, _, end) if is_written_negative(program, end) => Some(negative_index(program, end)),
        _ => None,
    }
}

fn negative_index(program: &Program, index: NodeId) -> Diagnostic {
    Diagnostic::error("an index cannot be negative").at(program[index].at).hint(COUNTING_BACK)
}

fn is_written_negative(program: &Program, node: NodeId) -> bool {
    let Node::Arithmetic(Arithmetic::Sub, zero, size) = program[node].node else { return false };
    matches!((&program[zero].node, &program[size].node), (Node::Int(zero), Node::Int(size)) if zero < size)
}

/// A curve may come as the first part of a tuple or a struct, as in a class. Only curves and paths come in lists.
fn can_be_saved(program: &Program, ty: &Type, is_whole: bool) -> bool {
    let is_curve = |ty: &Type| matches!(ty, Type::Struct(id, name) if program[*id].is_extern && &**name == "Curve");
    match ty {
        Type::Error | Type::Never | Type::Unknown(_) | Type::Generic(_) => true,
        Type::Struct(id, name) if program[*id].is_extern => {
            matches!(&**name, "Curve" | "Path") || is_whole && matches!(&**name, "Polyhedron" | "Unfolding")
        }
        Type::Struct(id, _) => program[*id].fields.first().is_some_and(|field| is_curve(&field.ty)),
        Type::Compound(Constructor::Tuple, parts) => {
            parts.first().is_some_and(|first| is_curve(first) || matches!(first, Type::Generic(_)))
        }
        Type::Compound(Constructor::Optional, inner) => can_be_saved(program, &inner[0], is_whole),
        Type::Compound(Constructor::List, item) => is_whole && can_be_saved(program, &item[0], false),
        _ => false,
    }
}
