//! The interpreter's loop. Calls use a stack of frames on the heap, so no program can overflow the real one.

use std::mem::take;
use std::rc::Rc;

use super::bytecode::{Chunk, Frame, Layers, Op, Place, Register, Step};
use super::host::Host;
use super::machine::Machine;
use super::natives::Call;
use super::operators::{self, length, push, traced};
use super::show::Printer;
use super::trap::{Trap, within};
use super::value::{Key, MAX_ITEMS, Map, Shape, Value};
use crate::check::program::{FunctionId, NodeId, Program};
use crate::real::{Budget, Real};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::tree::{Arithmetic, Comparison};

const MAX_CALL_DEPTH: usize = 200_000;
const MAX_REGISTERS: usize = 1 << 24;
const MAX_LIVE_NODES: usize = 1 << 24;
/// Jumps backwards and calls between two looks at the clock.
const CHECK_INTERVAL: u32 = 2048;

/// Why the current frame stopped running.
enum Switch {
    Call { function: FunctionId, first: Register, to: Register, closure: Option<Register> },
    Global { to: Register, slot: Register },
    Return(Value),
}

/// Stores a value. Looking at the old one first spares plain numbers a call to drop it.
#[inline(always)]
fn set(register: &mut Value, value: Value) {
    if matches!(register, Value::Unset | Value::Unit | Value::None | Value::Bool(_) | Value::Int(_)) {
        std::mem::forget(std::mem::replace(register, value));
    } else {
        *register = value;
    }
}

#[inline(always)]
fn set_int(register: &mut Value, n: i64) {
    if let Value::Int(old) = register { *old = n } else { set(register, Value::Int(n)) }
}

/// A clone, with the commonest kinds inline.
#[inline(always)]
fn copy(value: &Value) -> Value {
    match value {
        Value::Int(n) => Value::Int(*n),
        Value::Real(x) => Value::Real(x.clone()),
        Value::Record(record) => Value::Record(record.clone()),
        other => other.clone(),
    }
}

/// Arithmetic on words, unless the result needs more.
#[inline(always)]
fn on_words(op: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match op {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Sub => a.checked_sub(b),
        Arithmetic::Mul => a.checked_mul(b),
        Arithmetic::FloorDiv if b > 0 => Some(a.div_euclid(b)),
        Arithmetic::Remainder if b > 0 => Some(a.rem_euclid(b)),
        Arithmetic::Power => a.checked_pow(b.try_into().ok()?),
        _ => None,
    }
}

#[inline(always)]
fn arithmetic(
    op: Arithmetic,
    registers: &mut [Value],
    [to, a, b]: [Register; 3],
    origin: impl Fn() -> NodeId,
) -> Result<(), Trap> {
    let value = match (&registers[a as usize], &registers[b as usize], op.on_reals()) {
        (Value::Int(x), Value::Int(y), _) if let Some(n) = on_words(op, *x, *y) => {
            set_int(&mut registers[to as usize], n);
            return Ok(());
        }
        (Value::Real(x), Value::Real(y), Some(operator)) if op == Arithmetic::Div => {
            traced(Real::binary(operator, x, y), origin()).into()
        }
        (Value::Real(x), Value::Real(y), Some(operator)) => Real::binary(operator, x, y).into(),
        (_, right, _) => return general_arithmetic(op, right.clone(), registers, [to, a], origin()),
    };
    set(&mut registers[to as usize], value);
    Ok(())
}

#[inline(always)]
fn arithmetic_int(
    op: Arithmetic,
    registers: &mut [Value],
    [to, a]: [Register; 2],
    b: i32,
    origin: impl Fn() -> NodeId,
) -> Result<(), Trap> {
    match registers[a as usize] {
        Value::Int(x) if let Some(n) = on_words(op, x, b.into()) => set_int(&mut registers[to as usize], n),
        _ => general_arithmetic(op, Value::Int(b.into()), registers, [to, a], origin())?,
    }
    Ok(())
}

/// A left operand that is about to be replaced is given away, so that a list or a string grows in place.
#[inline(never)]
fn general_arithmetic(
    op: Arithmetic,
    right: Value,
    registers: &mut [Value],
    [to, a]: [Register; 2],
    origin: NodeId,
) -> Result<(), Trap> {
    let left = if to == a { take(&mut registers[a as usize]) } else { registers[a as usize].clone() };
    registers[to as usize] = operators::arithmetic(op, left, &right, origin)?;
    Ok(())
}

#[inline(always)]
fn compare(op: Comparison, a: &Value, b: &Value) -> Result<bool, Trap> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Ok(op.holds(a.cmp(b))),
        (Value::Real(a), Value::Real(b)) => Ok(op.holds(a.compare(b)?)),
        _ => operators::compare(op, a, b),
    }
}

/// Makes an optional into what it holds, and says whether it held anything.
#[inline(always)]
fn open(optional: &mut Value, layers: Layers) -> bool {
    let is_absent = matches!((&*optional, layers), (Value::None, _) | (Value::HeldNone(_), Layers::All));
    optional.unwrap_layer();
    !is_absent
}

/// Does something to the value in a place, unsharing what holds it. With `may_add`, a map gains a missing last key.
#[inline(always)]
fn in_place<T>(
    registers: &mut [Value],
    place: &Place,
    may_add: bool,
    act: impl FnOnce(&mut Value) -> Result<T, Trap>,
) -> Result<T, Trap> {
    if place.steps.is_empty() {
        return act(&mut registers[place.root as usize]);
    }

    // The variable is moved out meanwhile, so that indices can be read from the other registers.
    let mut root = take(&mut registers[place.root as usize]);
    let mut part = Ok(&mut root);
    for (depth, step) in place.steps.iter().enumerate() {
        part = part.and_then(|part| match (part, step) {
            (Value::Record(record), Step::Field(field)) => Ok(&mut Rc::make_mut(record).fields[*field as usize]),
            (Value::List(items), Step::Index(index)) => {
                let position = operators::position(&registers[*index as usize], items.len(), false)?;
                Ok(&mut Rc::make_mut(items)[position])
            }
            (Value::Map(map), Step::Index(key)) => {
                within(map.len(), MAX_ITEMS, "entries in a map")?;
                let map = Rc::make_mut(map);
                let key = Key::new(&registers[*key as usize])?;
                if may_add && depth + 1 == place.steps.len() {
                    Ok(map.entry(key).or_default())
                } else {
                    map.get_mut(&key).ok_or_else(operators::missing_key)
                }
            }
            _ => Err(Trap::unset()),
        });
    }
    let result = part.and_then(act);
    set(&mut registers[place.root as usize], root);
    result
}

/// Counts one jump backwards or one call, and now and then checks the limits. Every endless run makes one or the other.
#[inline(always)]
fn tick(ticks: &mut u32) -> Result<(), Trap> {
    #[cold]
    fn check() -> Result<(), Trap> {
        Budget::check()?;
        let (_, live_nodes) = crate::real::census();
        within(live_nodes, MAX_LIVE_NODES, "expression nodes alive at once")
    }
    *ticks = ticks.wrapping_add(1);
    if ticks.is_multiple_of(CHECK_INTERVAL) { check() } else { Ok(()) }
}

impl Machine {
    /// Runs `frame` to its end. After a trap, `self.frames` holds it and all that it had called.
    pub(super) fn execute(&mut self, program: &Program, host: &mut dyn Host, mut frame: Frame) -> Result<Value, Trap> {
        let mut ticks = 0;
        let result = (|| loop {
            let top = frame.base + frame.chunk.registers;
            if self.stack.len() < top {
                within(top, MAX_REGISTERS, "variables in all open calls")?;
                self.stack.resize(top + top / 2, Value::Unset);
            }

            let mut next = frame.next;
            let registers = &mut self.stack[frame.base..top];
            let switch = run(&frame.chunk, &mut next, registers, program, host, &mut ticks);
            frame.next = next;

            match switch? {
                Switch::Global { to, slot } => match self.stack[slot as usize].clone() {
                    Value::Unset => return Err(unset_global()),
                    value => self.stack[frame.base + to as usize] = value,
                },
                Switch::Return(value) => {
                    for &register in &frame.chunk.scratch {
                        set(&mut registers[register as usize], Value::Unset);
                    }
                    let Some(caller) = self.frames.pop() else { return Ok(value) };
                    set(&mut self.stack[frame.result], value);
                    frame = caller;
                }
                Switch::Call { function, first, to, closure } => {
                    tick(&mut ticks)?;
                    if self.frames.len() >= MAX_CALL_DEPTH {
                        return Err(too_deep());
                    }

                    let chunk = self.chunk(program, function, frame.chunk.origins[next - 1]);
                    let base = frame.base + first as usize;
                    if let Some(closure) = closure {
                        let closure = take(&mut self.stack[frame.base + closure as usize]);
                        self.stack.resize(self.stack.len().max(base + chunk.registers), Value::Unset);
                        let captures = program[function].captures.iter().zip(closure.parts());
                        captures.for_each(|(&slot, value)| self.stack[base + slot as usize] = value.clone());
                    }
                    let callee = Frame { chunk, next: 0, base, result: frame.base + to as usize };
                    self.frames.push(std::mem::replace(&mut frame, callee));
                }
            }
        })();
        if result.is_err() {
            self.frames.push(frame);
        }
        result
    }
}

#[cold]
fn unset_global() -> Trap {
    Diagnostic::error("this variable has no value yet").hint("the function was called above its `let`").into()
}

#[cold]
fn too_deep() -> Trap {
    Trap::limit(format!("the recursion is too deep: the limit is {MAX_CALL_DEPTH} calls"))
}

/// Runs one frame until it calls, returns or reads a global.
#[inline(always)]
fn run(
    chunk: &Chunk,
    next: &mut usize,
    registers: &mut [Value],
    program: &Program,
    host: &mut dyn Host,
    ticks: &mut u32,
) -> Result<Switch, Trap> {
    macro_rules! r {
        ($register:expr) => {
            registers[$register as usize]
        };
    }
    macro_rules! store {
        ($to:expr, $value:expr) => {{
            let value = $value;
            set(&mut r![$to], value);
        }};
    }
    macro_rules! jump {
        ($target:expr, if $test:expr) => {
            if $test {
                *next = $target as usize;
            }
        };
    }

    let code = &chunk.code[..];
    loop {
        let at = *next;
        let origin = || chunk.origins[at];
        *next += 1;
        match code[at] {
            Op::Int(to, n) => set_int(&mut r![to], n.into()),
            Op::Constant(to, index) => store!(to, copy(&chunk.constants[index as usize])),
            Op::Copy(to, from) => store!(to, copy(&r![from])),
            Op::Clear(register) => store!(register, Value::Unset),
            Op::Add(to, a, b) => arithmetic(Arithmetic::Add, registers, [to, a, b], origin)?,
            Op::Sub(to, a, b) => arithmetic(Arithmetic::Sub, registers, [to, a, b], origin)?,
            Op::Mul(to, a, b) => arithmetic(Arithmetic::Mul, registers, [to, a, b], origin)?,
            Op::Arithmetic(op, to, a, b) => arithmetic(op, registers, [to, a, b], origin)?,
            Op::AddInt(to, a, b) => arithmetic_int(Arithmetic::Add, registers, [to, a], b, origin)?,
            Op::ArithmeticInt(op, to, a, b) => arithmetic_int(op, registers, [to, a], b, origin)?,
            Op::Jump(target) => *next = target as usize,
            Op::Loop(target) => {
                tick(ticks)?;
                *next = target as usize;
            }
            Op::JumpIf(wanted, test, target) => jump!(target, if matches!(r![test], Value::Bool(true)) == wanted),
            Op::JumpIfNone(wanted, layers, test, target) => jump!(target, if open(&mut r![test], layers) != wanted),
            Op::JumpIfCompare(wanted, op, a, b, target) => jump!(target, if compare(op, &r![a], &r![b])? == wanted),
            Op::JumpIfCompareInt(wanted, op, a, b, target) => {
                let holds = match &r![a] {
                    Value::Int(a) => op.holds(a.cmp(&b.into())),
                    Value::Real(x) if b == 0 => op.holds(x.sign()?),
                    other => operators::compare(op, other, &Value::Int(b.into()))?,
                };
                jump!(target, if holds == wanted);
            }
            Op::NextInRange { item, state, body } => {
                tick(ticks)?;
                if compare(Comparison::Less, &r![state], &r![state + 1])? {
                    if let Value::Int(n) = r![state] {
                        set_int(&mut r![item], n)
                    } else {
                        store!(item, r![state].clone())
                    }
                    arithmetic_int(Arithmetic::Add, registers, [state, state], 1, origin)?;
                    *next = body as usize;
                }
            }
            Op::NextItem { item, state, body } => {
                tick(ticks)?;
                let Value::Int(position) = r![state + 1] else { return Err(Trap::unset()) };
                let found = match &r![state] {
                    Value::Map(map) => {
                        map.get_index(position as usize).map(|(key, value)| [key.value().clone(), value.clone()].into())
                    }
                    list => list.parts().get(position as usize).map(copy),
                };
                if let Some(found) = found {
                    store!(item, found);
                    set_int(&mut r![state + 1], position + 1);
                    *next = body as usize;
                }
            }
            Op::Record { to, shape, first, count } => {
                store!(to, Value::record(chunk.shapes[shape as usize], taken(registers, first, count)))
            }
            Op::Field(to, record, field) => {
                store!(to, copy(r![record].parts().get(field as usize).ok_or_else(Trap::unset)?))
            }
            Op::Index(to, collection, index) => match (&r![collection], &r![index]) {
                (Value::List(items), Value::Int(index)) if let Some(item) = items.get(*index as usize) => {
                    store!(to, copy(item))
                }
                (collection, index) => store!(to, operators::index(collection, index)?),
            },
            Op::Contains(to, item, collection) => store!(to, operators::contains(&r![item], &r![collection])?.into()),
            Op::Length(to, collection) => store!(to, length(&r![collection]).into()),
            Op::Take(to, place) => {
                let value = in_place(registers, &chunk.places[place as usize], false, |value| Ok(take(value)))?;
                store!(to, if matches!(value, Value::Unset) { return Err(Trap::unset()) } else { value });
            }
            Op::Put(from, place) => {
                let value = take(&mut r![from]);
                in_place(registers, &chunk.places[place as usize], true, |old| {
                    set(old, value);
                    Ok(())
                })?;
            }
            Op::Push(from, place) => {
                let item = take(&mut r![from]);
                in_place(registers, &chunk.places[place as usize], false, |list| push(list, item))?;
            }
            Op::Native { to, native, first, count, keeps_first } => {
                let arguments = &mut registers[first as usize..][..count.into()];
                let result = chunk.natives[native as usize](&mut Call { arguments, program, host, origin: origin() })?;
                arguments[keeps_first.into()..].iter_mut().for_each(|argument| set(argument, Value::Unset));
                store!(to, result);
            }
            Op::Global(to, slot) => return Ok(Switch::Global { to, slot }),
            Op::Call { to, function, first } => return Ok(Switch::Call { function, first, to, closure: None }),
            Op::CallValue { to, callee, first } => match &r![callee] {
                Value::Record(record) if let Shape::Closure(function) = record.shape => {
                    return Ok(Switch::Call { function, first, to, closure: Some(callee) });
                }
                _ => return Err(Trap::unset()),
            },
            Op::Return(from) => return Ok(Switch::Return(copy(&r![from]))),
            rare => run_rare(rare, chunk, registers, program)?,
        }
    }
}

fn taken(registers: &mut [Value], first: Register, count: u32) -> impl Iterator<Item = Value> {
    registers[first as usize..][..count as usize].iter_mut().map(take)
}

/// The instructions that are kept out of the main loop, so that it stays small.
#[inline(never)]
fn run_rare(op: Op, chunk: &Chunk, registers: &mut [Value], program: &Program) -> Result<(), Trap> {
    let (to, value) = match op {
        Op::List { to, first, count } => (to, Value::list(taken(registers, first, count))),
        Op::Map { to, first, count } => {
            let mut map = Map::default();
            let mut parts = taken(registers, first, count);
            while let (Some(key), Some(value)) = (parts.next(), parts.next()) {
                map.insert(Key::new(&key)?, value);
            }
            (to, Value::Map(Rc::new(map)))
        }
        Op::Text { to, first, count } => {
            let mut printer = Printer { program, places: None, text: String::new() };
            taken(registers, first, count).try_for_each(|part| printer.whole(&part))?;
            (to, printer.text.into())
        }
        Op::Range(to, from, end) => (to, operators::range(&registers[from as usize], &registers[end as usize])?),
        Op::Slice(to, first) => {
            let [list, from, end] = [0, 1, 2].map(|offset| take(&mut registers[first as usize + offset]));
            (to, operators::slice(&list, &from, &end)?)
        }

        Op::Widen(register, widening) => {
            operators::widen(&mut registers[register as usize], &chunk.widenings[widening as usize]);
            return Ok(());
        }
        Op::RequireSome(layers, register) => {
            let is_present = open(&mut registers[register as usize], layers);
            return if is_present { Ok(()) } else { Err(Trap::error("this is `none`")) };
        }
        _ => {
            match (op, &chunk.profile) {
                (Op::Enter, Some(profile)) => profile.enter(),
                (Op::Line(line), Some(profile)) => profile.reach(line),
                (Op::Leave, Some(profile)) => profile.leave(),
                _ => {}
            }
            return Ok(());
        }
    };
    registers[to as usize] = value;
    Ok(())
}
