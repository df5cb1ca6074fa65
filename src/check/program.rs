//! The checked program: what the interpreter compiles, the analyzer reads and the editor looks things up in.
//!
//! Names are resolved, arguments are in order, and every conversion of an Int to a Real is a node.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;

pub(crate) use super::types::StructId;
use super::types::{Constructor, Generic, Type};
use super::unifier::Unifier;
pub(crate) use super::widening::Widening;
use crate::real::Decimal;
use crate::syntax::source::{FileId, Location, Sources, Span};
use crate::syntax::tree::{Arithmetic, Comparison};

#[derive(Default)]
pub(crate) struct Program {
    /// Variables of earlier modules that a later one needs wider, with those types. The REPL declares them anew.
    pub too_narrow: Vec<(DefinitionId, Type)>,
    pub sources: Sources,
    pub nodes: Vec<Typed>,
    pub functions: Vec<Function>,
    pub structs: Vec<Struct>,
    /// In the order in which they run: each after those that it imports.
    pub modules: Vec<Module>,
    /// The types of the variables of all modules' top levels, which share one frame.
    pub globals: Vec<Type>,
    pub definitions: Vec<Definition>,
    /// Every use of a name, and every place that defines one.
    pub references: Vec<(Location, DefinitionId)>,
    /// What the type parameters stand for, at each call of a generic function and each use of one as a value.
    pub type_arguments: BTreeMap<NodeId, Vec<Type>>,
    /// For a `var` argument that has fewer layers of optionals than its parameter: the change as it is given back.
    pub given_back: BTreeMap<NodeId, Rc<Widening>>,
    /// The copies of generic functions, by the original and by which of its type parameters are Real.
    pub copies: BTreeMap<(FunctionId, Vec<bool>), FunctionId>,
    pub unifier: Unifier,
}

macro_rules! table_id {
    ($id:ident, $table:ident, $entry:ty) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $id(pub u32);

        index_by!($id, $table, $entry);
    };
}

macro_rules! index_by {
    ($id:ident, $table:ident, $entry:ty) => {
        impl std::ops::Index<$id> for Program {
            type Output = $entry;
            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.0 as usize]
            }
        }

        impl std::ops::IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id.0 as usize]
            }
        }
    };
}

table_id!(NodeId, nodes, Typed);
table_id!(FunctionId, functions, Function);
table_id!(DefinitionId, definitions, Definition);
table_id!(ModuleId, modules, Module);
index_by!(StructId, structs, Struct);

/// A variable's place in its function's frame.
pub(crate) type Slot = u32;

pub(crate) struct Typed {
    pub node: Node,
    /// It may hold unknowns that were solved later; [`Program::type_of`] fills them in.
    pub ty: Type,
    pub at: Location,
    /// Whether it belongs to a copy of a generic function, and so repeats a node that is written once.
    pub is_copy: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Error,
    None,
    Bool(bool),
    Int(Rc<BigInt>),
    Decimal(Decimal),
    Str(Rc<str>),
    /// The operands as text, joined.
    Text(Vec<NodeId>),
    Local(Slot),
    /// A top-level `let`, read from inside a function.
    Global(Slot),
    /// A function, with the slots whose values it captures.
    Closure(FunctionId, Vec<Slot>),
    /// A struct, or a tuple.
    Record(Option<StructId>, Vec<NodeId>),
    List(Vec<NodeId>),
    /// Keys and values in turn.
    Map(Vec<NodeId>),
    Range(NodeId, NodeId),
    Widen(NodeId, Rc<Widening>),
    Not(NodeId),
    Unwrap(NodeId),
    /// `-x` is `0 - x`. A power has a Real base just when its result is a Real.
    Arithmetic(Arithmetic, NodeId, NodeId),
    Compare(Comparison, NodeId, NodeId),
    /// An item, and the list or map that may hold it.
    Contains(NodeId, NodeId),
    OrElse(NodeId, NodeId),
    Field(NodeId, u32),
    /// A field of an `extern struct`.
    Property(NodeId, Rc<str>),
    Index(NodeId, NodeId),
    Slice(NodeId, NodeId, NodeId),
    /// The argument for a `var` parameter is a place: a local, with fields and indices applied to it.
    Call(FunctionId, Vec<NodeId>),
    CallValue(NodeId, Vec<NodeId>),
    Let(Binding, NodeId),
    /// Whether an optional has a value, which is then bound.
    Matches(Binding, NodeId),
    /// Stores into a place, first combining with the old value if there is an operator.
    Assign(NodeId, Option<Arithmetic>, NodeId),
    If(NodeId, NodeId, NodeId),
    While(NodeId, NodeId),
    For(Binding, NodeId, NodeId),
    /// Its value is that of its last node.
    Block(Vec<NodeId>),
    Break,
    Continue,
    Return(NodeId),
    /// A declaration, with the positions or lengths that it gives, in order.
    Polyhedron(Rc<Declaration>, Vec<NodeId>),
}

impl Node {
    pub fn children(&self) -> impl Iterator<Item = NodeId> + '_ {
        use Node::*;
        let (fixed, rest): ([Option<&NodeId>; 3], &[NodeId]) = match self {
            Text(all) | Record(_, all) | List(all) | Map(all) | Call(_, all) | Block(all) | Polyhedron(_, all) => {
                (Default::default(), all)
            }
            CallValue(first, rest) => ([Some(first), Option::None, Option::None], rest),
            Widen(a, _) | Not(a) | Unwrap(a) | Field(a, _) | Property(a, _) | Let(_, a) | Matches(_, a) | Return(a) => {
                (Default::default(), std::slice::from_ref(a))
            }
            Range(a, b)
            | Arithmetic(_, a, b)
            | Compare(_, a, b)
            | Contains(a, b)
            | OrElse(a, b)
            | Index(a, b)
            | Assign(a, _, b)
            | While(a, b)
            | For(_, a, b) => ([Some(a), Some(b), Option::None], &[]),
            Slice(a, b, c) | If(a, b, c) => ([Some(a), Some(b), Some(c)], &[]),
            Error | None | Bool(_) | Int(_) | Decimal(_) | Str(_) | Local(_) | Global(_) | Closure(..) | Break
            | Continue => (Default::default(), &[]),
        };
        fixed.into_iter().flatten().chain(rest).copied()
    }

    pub fn children_mut(&mut self) -> Vec<&mut NodeId> {
        use Node::*;
        match self {
            Text(all) | Record(_, all) | List(all) | Map(all) | Call(_, all) | Block(all) | Polyhedron(_, all) => {
                all.iter_mut().collect()
            }
            CallValue(first, rest) => std::iter::once(first).chain(rest).collect(),
            Widen(a, _) | Not(a) | Unwrap(a) | Field(a, _) | Property(a, _) | Let(_, a) | Matches(_, a) | Return(a) => {
                vec![a]
            }
            Range(a, b)
            | Arithmetic(_, a, b)
            | Compare(_, a, b)
            | Contains(a, b)
            | OrElse(a, b)
            | Index(a, b)
            | Assign(a, _, b)
            | While(a, b)
            | For(_, a, b) => vec![a, b],
            Slice(a, b, c) | If(a, b, c) => vec![a, b, c],
            Error | None | Bool(_) | Int(_) | Decimal(_) | Str(_) | Local(_) | Global(_) | Closure(..) | Break
            | Continue => Vec::new(),
        }
    }

    /// The function that is called, or taken as a value.
    pub fn function(&self) -> Option<FunctionId> {
        if let Node::Call(function, _) | Node::Closure(function, _) = self { Some(*function) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Binding {
    Slot(Slot),
    Tuple(Vec<Binding>),
}

impl Binding {
    pub fn slots(&self) -> Vec<Slot> {
        match self {
            Binding::Slot(slot) => vec![*slot],
            Binding::Tuple(parts) => parts.iter().flat_map(Binding::slots).collect(),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Function {
    pub name: Rc<str>,
    pub at: Location,
    pub generics: Vec<Rc<Generic>>,
    /// They take the first slots.
    pub parameters: Vec<Parameter>,
    pub result: Type,
    /// Where a closure's captured values go.
    pub captures: Vec<Slot>,
    pub slots: Vec<Type>,
    /// A native function has none.
    pub body: Option<NodeId>,
    pub is_closure: bool,
    pub is_copy: bool,
}

/// A parameter of a function, or a field of a struct.
#[derive(Clone)]
pub(crate) struct Parameter {
    pub name: Rc<str>,
    pub ty: Type,
    pub is_mutable: bool,
    pub default: Option<NodeId>,
    pub definition: Option<DefinitionId>,
}

pub(crate) struct Struct {
    pub name: Rc<str>,
    pub fields: Vec<Parameter>,
    pub is_extern: bool,
}

pub(crate) struct Module {
    pub file: FileId,
    /// A block, whose value is that of the last statement.
    pub body: NodeId,
    /// The names in scope at its end, and those among them that it exports.
    pub scope: Rc<Scope>,
    pub exports: Rc<Scope>,
    pub is_standard: bool,
}

pub(crate) type Scope = rustc_hash::FxHashMap<Rc<str>, DefinitionId>;

pub(crate) struct Definition {
    pub name: Rc<str>,
    pub meaning: Meaning,
    pub ty: Type,
    /// The name where it is defined.
    pub at: Location,
    /// The whole statement, or a function's signature.
    pub extent: Span,
    /// Where in its file the name can be used.
    pub visible: Span,
    /// What the name meant before.
    pub hides: Option<DefinitionId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    Variable(Variable),
    Function(FunctionId),
    Struct(StructId),
    Alias,
    Field,
    Module(ModuleId),
    /// A vertex of a `polyhedron` declaration.
    Vertex,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Variable {
    pub slot: Slot,
    /// The function whose frame holds it, or none at the top level.
    pub owner: Option<FunctionId>,
    pub is_mutable: bool,
    pub is_annotated: bool,
    pub is_parameter: bool,
    /// Whether it is bound by a statement of a file itself, outside all blocks.
    pub is_top_level: bool,
}

/// The combinatorics of a `polyhedron` declaration, with the places that diagnostics point at.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub vertices: Vec<DeclaredVertex>,
    /// There are none for a hull.
    pub faces: Vec<DeclaredFace>,
    pub encoding: Encoding,
}

#[derive(Debug)]
pub(crate) struct DeclaredVertex {
    pub name: Rc<str>,
    pub at: Location,
}

#[derive(Clone, Debug)]
pub(crate) struct DeclaredFace {
    pub vertices: Vec<usize>,
    pub at: Location,
}

#[derive(Debug)]
pub(crate) enum Encoding {
    /// There is a point for each vertex.
    Space,
    /// There is a length for each edge. Each side of each face names its edge.
    Lengths { edges: Vec<Vec<usize>> },
    /// There is a point for each corner. Sides are glued in pairs.
    Flat { glue: Vec<Glue> },
}

#[derive(Debug)]
pub(crate) struct Glue {
    pub sides: [FaceSide; 2],
    /// The `glue` line that pairs them. Without one, they are paired by their vertices' names.
    pub line: Option<Location>,
}

/// The side of a face that starts at its corner `index`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FaceSide {
    pub face: usize,
    pub index: usize,
}

impl Program {
    pub fn type_of(&self, node: NodeId) -> Type {
        self.unifier.resolve(&self[node].ty)
    }

    /// The nodes of a file, each as it is written once.
    pub fn nodes_in(&self, file: FileId) -> impl Iterator<Item = (NodeId, &Typed)> {
        (0..).map(NodeId).zip(&self.nodes).filter(move |(_, node)| node.at.file == file && !node.is_copy)
    }

    /// Whether a value of this type can hold a Real.
    pub fn holds_reals(&self, ty: &Type) -> bool {
        let mut pending = vec![self.unifier.resolve(ty)];
        let mut seen = Vec::new();
        while let Some(ty) = pending.pop() {
            match ty {
                Type::Real | Type::Generic(_) => return true,
                Type::Compound(constructor, parts) if constructor != Constructor::Function => {
                    pending.extend(parts.iter().cloned())
                }
                Type::Struct(_, name) if &*name == "Polyhedron" => return true,
                Type::Struct(id, _) if !seen.contains(&id) => {
                    seen.push(id);
                    pending.extend(self[id].fields.iter().map(|field| field.ty.clone()));
                }
                _ => {}
            }
        }
        false
    }

    /// The local at the root of a place.
    pub fn root_of(&self, mut place: NodeId) -> Option<Slot> {
        loop {
            match self[place].node {
                Node::Local(slot) => return Some(slot),
                Node::Field(base, _) | Node::Index(base, _) => place = base,
                _ => return None,
            }
        }
    }

    /// The places that this one node writes to.
    pub fn places_written(&self, node: NodeId) -> Vec<NodeId> {
        match &self[node].node {
            Node::Assign(place, ..) => vec![*place],
            Node::Call(function, arguments) => {
                let pairs = self[*function].parameters.iter().zip(arguments);
                pairs.filter(|(parameter, _)| parameter.is_mutable).map(|(_, place)| *place).collect()
            }
            _ => Vec::new(),
        }
    }

    /// `root` and every node below it, not entering closures.
    pub fn descendants(&self, root: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(self[node].node.children());
            Some(node)
        })
    }

    pub fn is_standard(&self, file: FileId) -> bool {
        self.modules.iter().any(|module| module.file == file && module.is_standard)
    }

    /// A function that the standard library has. It is checked first, so its function of a name is the first.
    pub fn standard_function(&self, name: &str) -> FunctionId {
        let index = self.functions.iter().position(|function| &*function.name == name);
        FunctionId(index.expect("the standard library has this function") as u32)
    }

    pub fn doc(&self, definition: DefinitionId) -> String {
        let definition = &self[definition];
        match definition.meaning {
            Meaning::Variable(variable) if variable.is_parameter => String::new(),
            Meaning::Field => {
                let source = &self.sources[definition.at.file];
                let before = Span { end: definition.at.span.start, ..source.line(self.line_of(definition.at)) };
                if source.slice(before).trim().is_empty() { source.doc_above(before.end) } else { String::new() }
            }
            _ => self.sources[definition.at.file].doc_above(definition.at.span.start),
        }
    }

    /// The line on which `at` begins, from 0.
    pub fn line_of(&self, at: Location) -> usize {
        self.sources[at.file].line_of(at.span.start)
    }
}

/// The sizes of a program's tables.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    sources: usize,
    pub nodes: usize,
    functions: usize,
    structs: usize,
    pub modules: usize,
    globals: usize,
    definitions: usize,
    references: usize,
}

impl Program {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            sources: self.sources.0.len(),
            nodes: self.nodes.len(),
            functions: self.functions.len(),
            structs: self.structs.len(),
            modules: self.modules.len(),
            globals: self.globals.len(),
            definitions: self.definitions.len(),
            references: self.references.len(),
        }
    }

    pub(super) fn truncate(&mut self, to: Checkpoint) {
        self.sources.0.truncate(to.sources);
        self.nodes.truncate(to.nodes);
        self.functions.truncate(to.functions);
        self.structs.truncate(to.structs);
        self.modules.truncate(to.modules);
        self.globals.truncate(to.globals);
        self.definitions.truncate(to.definitions);
        self.references.truncate(to.references);
        let first_dropped = NodeId(to.nodes as u32);
        self.type_arguments.split_off(&first_dropped);
        self.given_back.split_off(&first_dropped);
        self.copies.retain(|_, copy| (copy.0 as usize) < to.functions);
    }
}
