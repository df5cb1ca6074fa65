//! From the checked program to bytecode, one function at a time.
//!
//! A node is compiled for its value, for its effect, or as a jump on its truth. Temporaries are taken and given back as
//! a stack, so the operands of a call or a record come out in consecutive registers.

use std::rc::Rc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::bytecode::{Chunk, Index, Layers, Op, Place, Register, Step};
use super::marks::Marker;
use super::natives;
use super::profile::Profile;
use super::value::{Shape, Value};
use crate::check::program::{Binding, FunctionId, Node, NodeId, Program, Widening};
use crate::check::types::{Constructor, Type};
use crate::syntax::deeper;
use crate::syntax::tree::Arithmetic;

pub(super) fn top_level(program: &Program, node: NodeId, profile: Option<&Profile>) -> Chunk {
    let mut compiler = Compiler::new(program, program.globals.len(), node);
    compiler.body(node, profile);
    compiler.chunk.scratch = (compiler.variables..compiler.chunk.registers as Register).collect();
    compiler.chunk
}

pub(super) fn function(program: &Program, id: FunctionId, caller: NodeId, profile: Option<&Profile>) -> Chunk {
    let function = &program[id];
    let mut compiler = Compiler::new(program, function.slots.len(), caller);
    match function.body {
        Some(body) => compiler.body(body, profile),
        None => {
            let result = compiler.temporary();
            compiler.native(natives::function(&function.name), result, 0, function.parameters.len(), false);
            compiler.emit(Op::Return(result));
        }
    }
    let is_kept =
        |register: &Register| function.parameters.get(*register as usize).is_some_and(|parameter| parameter.is_mutable);
    let scratch = (0..compiler.chunk.registers as Register).filter(|register| !is_kept(register)).collect();
    Chunk { scratch, function: Some(id), ..compiler.chunk }
}

/// Jumps that wait for their target.
type Jumps = Vec<usize>;

#[derive(Default)]
struct Loop {
    breaks: Jumps,
    continues: Jumps,
}

struct Compiler<'a> {
    program: &'a Program,
    chunk: Chunk,
    /// How many registers are variables. The rest are temporaries.
    variables: Register,
    next_temporary: Register,
    loops: Vec<Loop>,
    /// The node that is being compiled.
    origin: NodeId,
    /// Whether each node may change a variable, where that has been asked.
    writes: FxHashMap<NodeId, bool>,
    marker: Option<Marker<'a>>,
}

fn add<T>(table: &mut Vec<T>, entry: T) -> Index {
    table.push(entry);
    table.len() as Index - 1
}

impl<'a> Compiler<'a> {
    fn new(program: &'a Program, variables: usize, origin: NodeId) -> Self {
        let chunk = Chunk { registers: variables, ..Chunk::default() };
        let variables = variables as Register;
        Compiler {
            program,
            chunk,
            variables,
            next_temporary: variables,
            loops: Vec::new(),
            origin,
            writes: FxHashMap::default(),
            marker: None,
        }
    }

    /// Compiles all of a function or a top level.
    fn body(&mut self, node: NodeId, profile: Option<&'a Profile>) {
        self.marker = profile.and_then(|profile| Marker::of(self.program, profile, node));
        if self.marker.is_some() {
            self.chunk.profile = profile.cloned();
            self.append(Op::Enter);
        }
        self.returned(node);
    }

    /// Adds an instruction, after any mark that it needs, and gives its place.
    fn emit(&mut self, op: Op) -> usize {
        if let Some(mark) = self.marker.as_mut().and_then(|marker| marker.before(op, self.origin)) {
            self.append(mark);
        }
        self.append(op)
    }

    fn append(&mut self, op: Op) -> usize {
        self.chunk.origins.push(self.origin);
        add(&mut self.chunk.code, op) as usize
    }

    /// The next instruction, as the target of a jump.
    fn here(&mut self) -> Index {
        self.marker.iter_mut().for_each(Marker::forget_line);
        self.chunk.code.len() as Index
    }

    /// Makes the next instruction the target of these jumps.
    fn land(&mut self, jumps: Jumps) {
        let here = self.here();
        for jump in jumps {
            use Op::*;
            if let Jump(to) | JumpIf(.., to) | JumpIfNone(.., to) | JumpIfCompare(.., to) | JumpIfCompareInt(.., to) =
                &mut self.chunk.code[jump]
            {
                *to = here;
            }
        }
    }

    fn temporary(&mut self) -> Register {
        self.next_temporary += 1;
        self.chunk.registers = self.chunk.registers.max(self.next_temporary as usize);
        self.next_temporary - 1
    }

    /// Compiles part of `node`, and gives back the temporaries that it took.
    fn within<T>(&mut self, node: NodeId, compile: impl FnOnce(&mut Self, &'a Node) -> T) -> T {
        let temporaries = self.next_temporary;
        let origin = std::mem::replace(&mut self.origin, node);
        let program = self.program;
        let result = deeper(|| compile(self, &program[node].node));
        self.next_temporary = temporaries;
        self.origin = origin;
        result
    }

    fn constant(&mut self, to: Register, value: Value) {
        let index = add(&mut self.chunk.constants, value);
        self.emit(Op::Constant(to, index));
    }

    fn small_literal(&self, node: NodeId) -> Option<i32> {
        if let Node::Int(value) = &self.program[node].node { value.to_i32() } else { None }
    }

    /// A register that holds the node's value. For a variable it is the variable's own.
    fn operand(&mut self, node: NodeId) -> Register {
        if let Node::Local(slot) = self.program[node].node { slot } else { self.fresh(node) }
    }

    /// A new temporary that holds the node's value.
    fn fresh(&mut self, node: NodeId) -> Register {
        let register = self.temporary();
        self.value(node, register);
        register
    }

    /// The left operand is copied first if the right one might change it.
    fn operands(&mut self, a: NodeId, b: NodeId) -> (Register, Register) {
        (if self.may_write(b) { self.fresh(a) } else { self.operand(a) }, self.operand(b))
    }

    fn may_write(&mut self, node: NodeId) -> bool {
        let program = self.program;
        self.writes.get(&node).copied().unwrap_or_else(|| {
            let writes = !program.places_written(node).is_empty()
                || deeper(|| program[node].node.children().any(|child| self.may_write(child)));
            self.writes.insert(node, writes);
            writes
        })
    }

    /// Evaluates nodes into consecutive temporaries, and gives the first.
    fn consecutive(&mut self, nodes: &[NodeId]) -> Register {
        let first = self.next_temporary;
        nodes.iter().for_each(|&node| _ = self.fresh(node));
        first
    }

    /// A list left in a temporary would have to be copied when its variable is next changed.
    fn release(&mut self, register: Register, node: NodeId) {
        let may_hold_list = |ty: &Type| {
            matches!(ty, Type::Compound(Constructor::List | Constructor::Map, _) | Type::Struct(..) | Type::Generic(_))
        };
        if register >= self.variables && self.program.type_of(node).contains(&may_hold_list) {
            self.emit(Op::Clear(register));
        }
    }

    fn widen(&mut self, register: Register, widening: &Rc<Widening>) {
        if !matches!(**widening, Widening::IfReal(_)) {
            let index = add(&mut self.chunk.widenings, widening.clone());
            self.emit(Op::Widen(register, index));
        }
    }

    fn layers_to_open(&self, optional: NodeId) -> Layers {
        match self.program.type_of(optional).parts_of(Constructor::Optional) {
            Some([inner]) if inner.may_be_none() => Layers::One,
            _ => Layers::All,
        }
    }

    fn returned(&mut self, node: NodeId) {
        let result = self.operand(node);
        self.emit(Op::Return(result));
    }

    /// Compiles a node whose value goes to `to`, which is written last of all.
    fn value(&mut self, id: NodeId, to: Register) {
        self.within(id, |this, node| match node {
            Node::Error => this.constant(to, Value::Unset),
            Node::None => this.constant(to, Value::None),
            Node::Bool(value) => this.constant(to, (*value).into()),
            Node::Int(value) => match value.to_i32() {
                Some(small) => _ = this.emit(Op::Int(to, small)),
                None => this.constant(to, (**value).clone().into()),
            },
            Node::Decimal(value) => this.constant(to, value.to_real().into()),
            Node::Str(text) => this.constant(to, (**text).into()),
            Node::Local(slot) => _ = this.emit(Op::Copy(to, *slot)),
            Node::Global(slot) => _ = this.emit(Op::Global(to, *slot)),
            Node::Record(None, fields) if fields.is_empty() => this.constant(to, Value::Unit),
            Node::Record(id, fields) => {
                let first = this.consecutive(fields);
                this.record(to, id.map_or(Shape::Tuple, Shape::Struct), first);
            }
            Node::Closure(function, captures) => {
                let first = this.next_temporary;
                for &slot in captures {
                    let copy = this.temporary();
                    this.emit(Op::Copy(copy, slot));
                }
                this.record(to, Shape::Closure(*function), first);
            }
            Node::List(items) | Node::Map(items) | Node::Text(items) => {
                let first = this.consecutive(items);
                let count = items.len() as u32;
                this.emit(match node {
                    Node::List(_) => Op::List { to, first, count },
                    Node::Map(_) => Op::Map { to, first, count },
                    _ => Op::Text { to, first, count },
                });
            }
            Node::Slice(list, from, end) => {
                let first = this.consecutive(&[*list, *from, *end]);
                this.emit(Op::Slice(to, first));
            }
            Node::Widen(inner, widening) => {
                this.value(*inner, to);
                this.widen(to, widening);
            }
            Node::Unwrap(inner) => {
                this.value(*inner, to);
                this.emit(Op::RequireSome(this.layers_to_open(*inner), to));
            }
            &Node::Arithmetic(op, a, b) => {
                let left = if this.may_write(b) { this.fresh(a) } else { this.operand(a) };
                this.arithmetic(op, to, left, b);
            }
            &(Node::Range(a, b) | Node::Contains(a, b) | Node::Index(a, b)) => {
                let (x, y) = this.operands(a, b);
                this.emit(match node {
                    Node::Range(..) => Op::Range(to, x, y),
                    Node::Contains(..) => Op::Contains(to, x, y),
                    _ => Op::Index(to, x, y),
                });
                this.release(x, a);
                this.release(y, b);
            }
            &Node::Field(base, field) => this.field(base, field, to),
            Node::Property(base, name) => {
                let first = this.fresh(*base);
                let owner = this.program.type_of(*base);
                this.native(natives::function(&format!("{owner}.{name}")), to, first, 1, false);
            }
            Node::Polyhedron(_, values) => {
                let list = this.temporary();
                let first = this.consecutive(values);
                this.emit(Op::List { to: list, first, count: values.len() as u32 });
                this.native(natives::declared, to, list, 1, false);
            }
            &Node::OrElse(optional, fallback) => {
                let held = this.fresh(optional);
                let present = this.emit(Op::JumpIfNone(false, this.layers_to_open(optional), held, 0));
                this.value(fallback, held);
                this.land(vec![present]);
                this.emit(Op::Copy(to, held));
                this.release(held, fallback);
            }
            Node::Not(_) | Node::Compare(..) | Node::Matches(..) => {
                this.choose(
                    id,
                    |this| this.constant(to, true.into()),
                    Some(|this: &mut Self| this.constant(to, false.into())),
                );
            }
            &Node::If(test, then, otherwise) => {
                this.choose(test, |this| this.value(then, to), Some(|this: &mut Self| this.value(otherwise, to)));
            }
            Node::Block(nodes) => {
                let (last, before) = nodes.split_last().expect("a block has a value");
                before.iter().for_each(|&node| this.effect(node));
                this.value(*last, to);
            }
            Node::Call(function, arguments) => this.call(*function, arguments, Some(to)),
            Node::CallValue(callee, arguments) => {
                let callee = this.fresh(*callee);
                let first = this.consecutive(arguments);
                this.emit(Op::CallValue { to, callee, first });
            }
            Node::Let(..)
            | Node::Assign(..)
            | Node::While(..)
            | Node::For(..)
            | Node::Break
            | Node::Continue
            | Node::Return(_) => {
                this.effect(id);
                this.constant(to, Value::Unit);
            }
        });
    }

    /// A temporary that receives the field can hold the record first. A variable cannot, since it is written last of
    /// all.
    fn field(&mut self, base: NodeId, field: u32, to: Register) {
        let is_temporary = to >= self.variables;
        let is_local = matches!(self.program[base].node, Node::Local(_));
        let record = if is_local || !is_temporary { self.operand(base) } else { to };
        if record == to && is_temporary {
            self.value(base, to);
        }
        self.emit(Op::Field(to, record, field));
        if record != to {
            self.release(record, base);
        }
    }

    /// Compiles a node whose value is not needed.
    fn effect(&mut self, id: NodeId) {
        self.within(id, |this, node| match node {
            Node::Record(None, fields) if fields.is_empty() => {}
            Node::Block(nodes) => nodes.iter().for_each(|&node| this.effect(node)),
            &Node::If(test, then, otherwise) => {
                let is_empty = matches!(&this.program[otherwise].node, Node::Record(None, fields) if fields.is_empty());
                this.choose(
                    test,
                    |this| this.effect(then),
                    (!is_empty).then_some(|this: &mut Self| this.effect(otherwise)),
                );
            }
            Node::Let(binding, value) => this.bind_value(binding, *value),
            &Node::Assign(place, op, value) => this.assign(place, op, value),
            &Node::While(test, body) => {
                let start = this.here();
                let exits = this.jump_if(test, false);
                let Loop { breaks, continues } = this.loop_body(body);
                this.land(continues);
                this.emit(Op::Loop(start));
                this.land([exits, breaks].concat());
            }
            Node::For(binding, items, body) => this.for_loop(binding, *items, *body),
            Node::Break | Node::Continue => {
                let jump = this.emit(Op::Jump(0));
                let innermost = this.loops.last_mut().expect("the checker allows a jump only in a loop");
                if matches!(node, Node::Break) { innermost.breaks.push(jump) } else { innermost.continues.push(jump) }
            }
            Node::Return(value) => this.returned(*value),
            Node::Call(function, arguments) => this.call(*function, arguments, None),
            _ => {
                let unused = this.fresh(id);
                this.release(unused, id);
            }
        });
    }

    /// Jumps if the Bool `id` comes out as `wanted`, and otherwise goes on.
    fn jump_if(&mut self, id: NodeId, wanted: bool) -> Jumps {
        self.within(id, |this, node| {
            let literal =
                |node: NodeId| if let Node::Bool(value) = this.program[node].node { Some(value) } else { None };
            match *node {
                Node::Bool(value) => (value == wanted).then(|| this.emit(Op::Jump(0))).into_iter().collect(),
                Node::Not(inner) => this.jump_if(inner, !wanted),
                // These are `and` and `or`: when the test comes out as `decisive`, the answer is `answer`.
                Node::If(test, a, b) if literal(a).or(literal(b)).is_some() => {
                    let (decisive, answer, rest) = match literal(a) {
                        Some(answer) => (true, answer, b),
                        None => (false, literal(b) == Some(true), a),
                    };
                    let early = this.jump_if(test, decisive);
                    let mut jumps = this.jump_if(rest, wanted);
                    if answer == wanted {
                        jumps.extend(early)
                    } else {
                        this.land(early)
                    }
                    jumps
                }
                Node::Compare(op, a, b) => {
                    let jump = match this.small_literal(b) {
                        Some(literal) => Op::JumpIfCompareInt(wanted, op, this.operand(a), literal, 0),
                        None => {
                            let (a, b) = this.operands(a, b);
                            Op::JumpIfCompare(wanted, op, a, b, 0)
                        }
                    };
                    vec![this.emit(jump)]
                }
                Node::Matches(ref binding, optional) => {
                    let held = if let Binding::Slot(slot) = binding { *slot } else { this.temporary() };
                    this.value(optional, held);
                    let absent = vec![this.emit(Op::JumpIfNone(true, this.layers_to_open(optional), held, 0))];
                    this.destructure(binding, held);
                    if !wanted {
                        return absent;
                    }
                    let present = vec![this.emit(Op::Jump(0))];
                    this.land(absent);
                    present
                }
                _ => {
                    let test = this.operand(id);
                    vec![this.emit(Op::JumpIf(wanted, test, 0))]
                }
            }
        })
    }

    fn choose(&mut self, test: NodeId, then: impl FnOnce(&mut Self), otherwise: Option<impl FnOnce(&mut Self)>) {
        let mut skips = self.jump_if(test, false);
        then(self);
        if let Some(otherwise) = otherwise {
            let failures = std::mem::replace(&mut skips, vec![self.emit(Op::Jump(0))]);
            self.land(failures);
            otherwise(self);
        }
        self.land(skips);
    }

    fn record(&mut self, to: Register, shape: Shape, first: Register) {
        let shape = add(&mut self.chunk.shapes, shape);
        self.emit(Op::Record { to, shape, first, count: self.next_temporary - first });
    }

    fn native(&mut self, native: natives::Native, to: Register, first: Register, count: usize, keeps_first: bool) {
        let native = add(&mut self.chunk.natives, native);
        self.emit(Op::Native { to, native, first, count: count as u8, keeps_first });
    }

    fn arithmetic(&mut self, op: Arithmetic, to: Register, left: Register, right: NodeId) {
        let op = match (op, self.small_literal(right)) {
            (Arithmetic::Add, Some(literal)) => Op::AddInt(to, left, literal),
            (_, Some(literal)) => Op::ArithmeticInt(op, to, left, literal),
            (Arithmetic::Add, _) => Op::Add(to, left, self.operand(right)),
            (Arithmetic::Sub, _) => Op::Sub(to, left, self.operand(right)),
            (Arithmetic::Mul, _) => Op::Mul(to, left, self.operand(right)),
            _ => Op::Arithmetic(op, to, left, self.operand(right)),
        };
        self.emit(op);
    }

    fn bind_value(&mut self, binding: &Binding, value: NodeId) {
        match (binding, &self.program[value].node) {
            (Binding::Slot(slot), _) => self.value(value, *slot),
            // New variables are not yet in scope, so a tuple that is taken apart at once need not be built.
            (Binding::Tuple(parts), Node::Record(None, fields)) => {
                parts.iter().zip(fields).for_each(|(part, &field)| self.bind_value(part, field))
            }
            _ => {
                let tuple = self.operand(value);
                self.destructure(binding, tuple);
                self.release(tuple, value);
            }
        }
    }

    fn destructure(&mut self, binding: &Binding, tuple: Register) {
        let Binding::Tuple(parts) = binding else { return };
        for (part, field) in parts.iter().zip(0..) {
            let to = if let Binding::Slot(slot) = part { *slot } else { self.temporary() };
            self.emit(Op::Field(to, tuple, field));
            self.destructure(part, to);
        }
    }

    /// Evaluates a place's indices, from the variable inwards. With `is_held`, they are copied, since the place is used
    /// again after a call. They are also copied if one of them might change another.
    fn place(&mut self, mut node: NodeId, is_held: bool) -> Index {
        let is_held = is_held || self.may_write(node);
        let mut path = Vec::new();
        while let Node::Field(base, _) | Node::Index(base, _) = self.program[node].node {
            path.push(std::mem::replace(&mut node, base));
        }
        let step = |part: NodeId| match self.program[part].node {
            Node::Index(_, index) => Step::Index(if is_held { self.fresh(index) } else { self.operand(index) }),
            Node::Field(_, field) => Step::Field(field),
            _ => unreachable!("the path holds only fields and indices"),
        };
        let steps = path.into_iter().rev().map(step).collect();
        let root = self.program.root_of(node).expect("the checker allows only places here");
        add(&mut self.chunk.places, Place { root, steps })
    }

    fn assign(&mut self, place: NodeId, op: Option<Arithmetic>, value: NodeId) {
        match (&self.program[place].node, op) {
            (&Node::Local(slot), None) => self.value(value, slot),
            (&Node::Local(slot), Some(op)) => self.arithmetic(op, slot, slot, value),
            _ => {
                let is_held = self.may_write(value);
                let place = self.place(place, is_held);
                let mut new = self.fresh(value);
                if let Some(op) = op {
                    let old = self.temporary();
                    self.emit(Op::Take(old, place));
                    self.emit(if op == Arithmetic::Add {
                        Op::Add(old, old, new)
                    } else {
                        Op::Arithmetic(op, old, old, new)
                    });
                    new = old;
                }
                self.emit(Op::Put(new, place));
            }
        }
    }

    fn loop_body(&mut self, body: NodeId) -> Loop {
        self.loops.push(Loop::default());
        self.effect(body);
        self.loops.pop().unwrap_or_default()
    }

    fn for_loop(&mut self, binding: &Binding, items: NodeId, body: NodeId) {
        let range = if let Node::Range(from, to) = self.program[items].node { Some([from, to]) } else { None };
        let state = self.consecutive(range.as_ref().map_or(std::slice::from_ref(&items), |ends| ends));
        if range.is_none() {
            let position = self.temporary();
            self.emit(Op::Int(position, 0));
        }
        let item = if let Binding::Slot(slot) = binding { *slot } else { self.temporary() };

        // The test comes after the body, so that a round takes one jump.
        let enter = self.emit(Op::Jump(0));
        let start = self.here();
        self.destructure(binding, item);
        let Loop { breaks, continues } = self.loop_body(body);
        self.land([vec![enter], continues].concat());
        self.emit(if range.is_some() {
            Op::NextInRange { item, state, body: start }
        } else {
            Op::NextItem { item, state, body: start }
        });
        self.land(breaks);
        self.emit(Op::Clear(state));
    }

    fn call(&mut self, id: FunctionId, arguments: &[NodeId], to: Option<Register>) {
        let function = &self.program[id];
        match (function.body, &*function.name, arguments, to) {
            (None, "len", &[collection], Some(to)) => {
                let register = self.operand(collection);
                self.emit(Op::Length(to, register));
                return self.release(register, collection);
            }
            (None, "push", &[list, item], None) => {
                let is_held = self.may_write(item);
                let place = self.place(list, is_held);
                let item = self.fresh(item);
                self.emit(Op::Push(item, place));
                return;
            }
            _ => {}
        }

        // The indices of `var` arguments are evaluated first, then the other arguments. Only then are the `var` ones
        // taken.
        let pairs = || function.parameters.iter().map(|parameter| parameter.is_mutable).zip(arguments);
        let places: Vec<_> =
            pairs().map(|(is_mutable, &argument)| is_mutable.then(|| self.place(argument, true))).collect();
        let lends = places.iter().any(Option::is_some);
        // The result waits until the `var` arguments are back in their places, one of which may be its destination.
        let result = to.filter(|_| !lends).unwrap_or_else(|| self.temporary());
        let first = self.next_temporary;
        for (is_mutable, &argument) in pairs() {
            if is_mutable {
                self.temporary();
            } else {
                self.fresh(argument);
            }
        }
        let lent = || (first..).zip(&places).filter_map(|(register, place)| Some((register, (*place)?)));
        for (register, place) in lent() {
            self.emit(Op::Take(register, place));
        }

        match function.body {
            Some(_) => _ = self.emit(Op::Call { to: result, function: id, first }),
            // A native's arguments are emptied after it, except for a `var` one, which always comes first.
            None => self.native(natives::function(&function.name), result, first, arguments.len(), lends),
        }

        for (register, argument) in (first..).zip(arguments) {
            if let Some(widening) = self.program.given_back.get(argument) {
                self.widen(register, widening);
            }
        }
        for (register, place) in lent() {
            self.emit(Op::Put(register, place));
        }
        if lends || to.is_none() {
            if let Some(to) = to {
                self.emit(Op::Copy(to, result));
            }
            self.release(result, self.origin);
        }
    }
}
