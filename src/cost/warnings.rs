//! Warnings about code that makes expressions dearer than they need be.

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Analysis;
use super::ints::Int;
use super::loops::FEW_ROUNDS;
use super::terms::{Form, Known, TermId};
use super::value::Value;
use crate::check::program::{Node, NodeId, Program, Slot};
use crate::check::types::{Bound, Type};
use crate::real::Operator;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::syntax::source::{Location, Span};
use crate::syntax::tree::Arithmetic;

impl Analysis {
    /// The warnings for the analysed file, less those that a `# allow(CODE)` comment silences.
    pub fn warnings(&self, program: &Program) -> Vec<Diagnostic> {
        let mut found: Vec<Diagnostic> =
            self.notes.rounds_of.keys().flat_map(|&id| self.linear_height(program, id)).collect();
        found.extend(self.growing_roots(program));
        found.extend(self.notes.observed.keys().filter_map(|&id| self.compared_roots(program, id)));
        found.extend(self.zero_divisions(program));

        found.sort_by_key(|warning| warning.place.as_ref().map(|place| place.at));
        found.dedup_by_key(|warning| (warning.code, warning.place.as_ref().map(|place| place.at)));
        found.into_iter().filter_map(|warning| with_silencer(program, warning)).collect()
    }

    /// A loop that only adds or multiplies into a Real.
    fn linear_height(&self, program: &Program, id: NodeId) -> Vec<Diagnostic> {
        let Node::For(_, _, body) = program[id].node else { return Vec::new() };
        let rounds = self.terms.resolved(&self.notes.rounds_of[&id]);
        if rounds.number().is_some_and(|rounds| rounds < FEW_ROUNDS) {
            return Vec::new();
        }
        let updates = program.descendants(body).filter_map(|statement| Update::of(program, statement));
        let reductions = updates.filter(|update| update.is_reduction(program, id, body));
        reductions.map(|update| update.warning(program, id, body)).collect()
    }

    fn growing_roots(&self, program: &Program) -> Vec<Diagnostic> {
        let is_own = |by: &NodeId| !program.is_standard(program[*by].at.file);
        if !self.notes.grown.values().any(is_own) {
            return Vec::new();
        }

        // Terms come after their operands, so each inherits the loop that is to blame for one of those.
        let mut culprits = FxHashMap::<TermId, NodeId>::default();
        let asked: Vec<TermId> = self.notes.asked.values().flatten().copied().collect();
        for term in self.terms.reachable(&asked, |_| true) {
            let inherited = || self.terms[term].operands().iter().find_map(|operand| culprits.get(operand));
            let site = self.notes.grown.get(&term).filter(|by| is_own(by)).or_else(inherited).copied();
            culprits.extend(site.map(|site| (term, site)));
        }

        let warning = |(at, operands): (&Location, &Vec<TermId>)| {
            let whole = program[*operands.iter().find_map(|operand| culprits.get(operand))?].at;
            let keyword = Location { span: Span { end: whole.span.start + 3, ..whole.span }, ..whole };
            let message = "this depends on a new root from every round of a loop, and each doubles its worst case";
            let hint =
                "take roots outside the loop, or compare squares; if many roots are equal, `uniquify` merges them";
            Some(warn("growing-roots", message, *at).labelled(keyword, "this loop adds the roots").hint(hint))
        };
        self.notes.asked.iter().filter_map(warning).collect()
    }

    fn compared_roots(&self, program: &Program, id: NodeId) -> Option<Diagnostic> {
        let Node::Compare(_, a, b) = program[id].node else { return None };
        let &[x, y] = &self.notes.asked.get(&program[id].at)?[..] else { return None };
        if ![x, y].iter().all(|&term| matches!(self.terms[term].form, Form::Known(Known::Root(2, _)))) {
            return None;
        }
        let warning =
            warn("compared-roots", "two square roots are compared, where their squares would do", program[id].at)
                .hint("compare what is under the roots: the answer is the same, with two roots fewer");

        let (Some(left), Some(right)) = (radicand(program, a), radicand(program, b)) else { return Some(warning) };
        let [from, to] = [a, b].map(|node| program[node].at.span);
        let between = program.sources[program[a].at.file].slice(Span { start: from.end, end: to.start });
        let both = Location { span: from.to(to), ..program[a].at };
        Some(warning.fix("Compare the squares", both, format!("{left}{between}{right}")))
    }

    /// A division inside `defined(...)` is meant to be tested, and earns no warning.
    fn zero_divisions(&self, program: &Program) -> Vec<Diagnostic> {
        let reached = || self.notes.observed.keys().copied();
        let asks_if_defined = |&id: &NodeId| match program[id].node {
            Node::Call(function, _) => &*program[function].name == "defined",
            _ => false,
        };
        let tested: FxHashSet<NodeId> =
            reached().filter(asks_if_defined).flat_map(|id| program.descendants(id)).collect();
        reached().filter(|id| !tested.contains(id)).filter_map(|id| self.zero_division(program, id)).collect()
    }

    fn zero_division(&self, program: &Program, id: NodeId) -> Option<Diagnostic> {
        let Node::Arithmetic(Arithmetic::Div | Arithmetic::FloorDiv | Arithmetic::Remainder, _, divisor) =
            program[id].node
        else {
            return None;
        };
        let is_zero = match self.notes.observed.get(&divisor)? {
            Value::Int(Int::Known(n)) => n.bits() == 0,
            Value::Real(term) => {
                matches!(self.terms[*term].form, Form::Known(Known::Binary(Operator::Sub, [a, b])) if a == b)
                    || self.terms.fraction(*term, 6).is_some_and(|(numerator, _)| numerator.bits() == 0)
            }
            _ => false,
        };
        is_zero.then(|| {
            warn("zero-division", "this divides by zero, so its value is undefined", program[id].at)
                .hint("change the divisor, or ask `defined(...)` before using the value")
        })
    }
}

fn warn(code: &'static str, message: impl Into<String>, at: Location) -> Diagnostic {
    let mut warning = Diagnostic::new(Severity::Warning, message).at(at);
    warning.code = Some(code);
    warning
}

/// The text inside a written `sqrt(...)`, if it can stand in the call's place as it is.
fn radicand(program: &Program, node: NodeId) -> Option<&str> {
    let Node::Call(function, arguments) = &program[node].node else { return None };
    if &*program[*function].name != "sqrt" {
        return None;
    }
    let inside = program.sources.slice(program[node].at).strip_prefix("sqrt(")?.strip_suffix(')')?;
    let is_plain = !matches!(program[arguments[0]].node, Node::If(..)) && !inside.contains([':', '\n', '#']);
    is_plain.then_some(inside)
}

/// A statement that adds or multiplies a term into a place, as `x += t` and `x = x * t` do.
struct Update {
    statement: NodeId,
    place: NodeId,
    op: Arithmetic,
    term: NodeId,
    /// How often it mentions the place, apart from in the term.
    mentions: usize,
}

impl Update {
    fn of(program: &Program, statement: NodeId) -> Option<Update> {
        let Node::Assign(place, op, value) = program[statement].node else { return None };
        let is_place = |node: NodeId| {
            program.root_of(node) == program.root_of(place)
                && program.sources.slice(program[node].at) == program.sources.slice(program[place].at)
        };
        let update = match (op, &program[value].node) {
            (Some(op), _) => Update { statement, place, op, term: value, mentions: 1 },
            (None, &Node::Arithmetic(op, a, b)) if is_place(a) || is_place(b) => {
                Update { statement, place, op, term: if is_place(a) { b } else { a }, mentions: 2 }
            }
            _ => return None,
        };
        matches!(update.op, Arithmetic::Add | Arithmetic::Mul).then_some(update)
    }

    /// Whether it builds up Reals in one place that the loop does not otherwise use, so that the terms could be
    /// regrouped.
    fn is_reduction(&self, program: &Program, looped: NodeId, body: NodeId) -> bool {
        let Some(slot) = program.root_of(self.place) else { return false };
        let ty = program.type_of(self.place);
        let is_sum_of_vectors =
            self.op == Arithmetic::Add && Bound::Vector.admits(&ty) && ty.contains(&|part| *part == Type::Real);
        (ty == Type::Real || is_sum_of_vectors)
            && mentions(program, body, slot) == Some(self.mentions)
            && is_one_place(program, looped, self.place)
    }

    /// It comes with a fix if the statement is all that the loop does.
    fn warning(&self, program: &Program, looped: NodeId, body: NodeId) -> Diagnostic {
        let text = |node: NodeId| program.sources.slice(program[node].at);
        let name = text(self.place);
        let symbol = self.op.symbol();
        let message = format!("the height of `{name}` grows by at least 1 in every round of this loop");
        let hint = format!("collect the terms in a list: `reduce(terms, |a, b| a {symbol} b)` adds only ceil(lg n)");
        let warning = warn("linear-height", message, program[self.statement].at).hint(hint);

        let is_alone =
            matches!(&program[body].node, Node::Block(nodes) if nodes.len() == 2 && nodes[0] == self.statement);
        let ends_with_term = program[self.term].at.span.end == program[self.statement].at.span.end;
        if !is_alone || !ends_with_term || text(body).contains('#') {
            return warning;
        }

        let whole = program[looped].at;
        let header = Location { span: Span { end: program[body].at.span.start, ..whole.span }, ..whole };
        let header = program.sources.slice(header).trim_end();
        let rewritten = format!("{name} = reduce([{name}] + [{} {header}], |a, b| a {symbol} b)", text(self.term));
        warning.fix("Combine with `reduce`", whole, rewritten)
    }
}

/// Whether a place such as `totals[0]` is the same one in every round of a loop.
fn is_one_place(program: &Program, looped: NodeId, place: NodeId) -> bool {
    let changes = |slot: Slot| {
        program.descendants(looped).any(|node| match &program[node].node {
            Node::Let(binding, _) | Node::For(binding, ..) | Node::Matches(binding, _) => {
                binding.slots().contains(&slot)
            }
            _ => program.places_written(node).into_iter().any(|written| program.root_of(written) == Some(slot)),
        })
    };
    program.descendants(place).all(|part| match program[part].node {
        Node::Local(slot) => program.root_of(place) == Some(slot) || !changes(slot),
        Node::Field(..) | Node::Index(..) | Node::Int(_) | Node::Str(_) | Node::Global(_) => true,
        _ => false,
    })
}

/// How often a loop's body mentions a variable, unless the body defines it.
fn mentions(program: &Program, body: NodeId, slot: Slot) -> Option<usize> {
    program.descendants(body).try_fold(0, |count, node| match &program[node].node {
        Node::Let(binding, _) if binding.slots().contains(&slot) => None,
        Node::Local(other) if *other == slot => Some(count + 1),
        Node::Closure(_, captures) if captures.contains(&slot) => Some(count + 1),
        _ => Some(count),
    })
}

/// Drops a warning that is allowed on its line or the one above, and otherwise says how to allow it.
fn with_silencer(program: &Program, mut warning: Diagnostic) -> Option<Diagnostic> {
    let at = warning.place.as_ref()?.at;
    let code = warning.code?;
    let source = &program.sources[at.file];
    let line = program.line_of(at);
    let here = source.slice(source.line(line));
    let above = source.slice(source.line(line.saturating_sub(1)));
    if allows(here, code) || above.trim_start().starts_with('#') && allows(above, code) {
        return None;
    }

    warning.hint =
        warning.hint.take().map(|hint| format!("{hint}; `# allow({code})` on or above this line silences this"));
    let indent = &here[..here.len() - here.trim_start().len()];
    let line_start = Location { span: Span::empty(source.line(line).start), ..at };
    Some(warning.fix(format!("Allow `{code}` here"), line_start, format!("{indent}# allow({code})\n")))
}

/// Whether a line's comment has an `allow(...)` that lists `code`.
fn allows(line: &str, code: &str) -> bool {
    let Some((_, comment)) = line.split_once('#') else { return false };
    let Some((_, rest)) = comment.split_once("allow(") else { return false };
    rest.split_once(')').is_some_and(|(codes, _)| codes.split(',').any(|other| other.trim() == code))
}
