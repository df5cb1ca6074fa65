//! Warnings about code that makes expressions dearer than they need be.

use rustc_hash::FxHashMap;

use super::Analysis;
use super::ints::Int;
use super::loops::FEW_ROUNDS;
use super::terms::{Known, Shape, TermId};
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
        let asks_if_defined = |id: &&NodeId| matches!(&program[**id].node, Node::Call(function, _) if &*program[*function].name == "defined");
        let tested: rustc_hash::FxHashSet<NodeId> =
            self.notes.observed.keys().filter(asks_if_defined).flat_map(|&id| program.descendants(id)).collect();
        found.extend(
            self.notes
                .observed
                .keys()
                .filter(|id| !tested.contains(id))
                .filter_map(|&id| self.zero_division(program, id)),
        );
        found.sort_by_key(|warning| warning.place.as_ref().map(|place| place.at));
        found.dedup_by_key(|warning| (warning.code, warning.place.as_ref().map(|place| place.at)));
        found.into_iter().filter_map(|warning| with_silencer(program, warning)).collect()
    }

    /// A loop that only adds or multiplies into a Real.
    fn linear_height(&self, program: &Program, id: NodeId) -> Vec<Diagnostic> {
        let (&Node::For(_, _, body), true) = (
            &program[id].node,
            self.terms.resolved(&self.notes.rounds_of[&id]).number().is_none_or(|rounds| rounds >= FEW_ROUNDS),
        ) else {
            return Vec::new();
        };
        let text = |node: NodeId| program.sources.slice(program[node].at);
        let check = |statement: NodeId| {
            let (place, op, term, own_reads) = accumulation(program, statement)?;
            let slot = program.root_of(place)?;
            let is_real = |ty: &Type| {
                *ty == Type::Real
                    || op == Arithmetic::Add && Bound::Vector.admits(ty) && ty.contains(&|part| *part == Type::Real)
            };
            if !is_real(&program.type_of(place))
                || mentions(program, body, slot) != Some(own_reads)
                || !is_one_place(program, id, place)
            {
                return None;
            }
            let (name, symbol) = (text(place), op.symbol());
            let warning = warn(
                "linear-height",
                format!("the height of `{name}` grows by at least 1 in every round of this loop"),
                program[statement].at,
            )
            .hint(format!("collect the terms in a list: `reduce(terms, |a, b| a {symbol} b)` adds only ceil(lg n)"));
            let header =
                Location { span: Span { end: program[body].at.span.start, ..program[id].at.span }, ..program[id].at };
            let is_alone =
                matches!(&program[body].node, Node::Block(nodes) if nodes.len() == 2 && nodes[0] == statement);
            let rewritten = format!(
                "{name} = reduce([{name}] + [{} {}], |a, b| a {symbol} b)",
                text(term),
                program.sources.slice(header).trim_end()
            );
            let is_whole = program[term].at.span.end == program[statement].at.span.end && !text(body).contains('#');
            Some(if is_alone && is_whole {
                warning.fix("Combine with `reduce`", program[id].at, rewritten)
            } else {
                warning
            })
        };
        program.descendants(body).filter_map(check).collect()
    }

    fn growing_roots(&self, program: &Program) -> Vec<Diagnostic> {
        let is_own = |by: &NodeId| !program.is_standard(program[*by].at.file);
        if !self.notes.grown.values().any(is_own) {
            return Vec::new();
        }
        let mut culprits = FxHashMap::<TermId, NodeId>::default();
        for term in self.terms.reachable(&self.notes.asked.values().flatten().copied().collect::<Vec<_>>(), |_| true) {
            let inherited = || self.terms[term].operands().iter().find_map(|operand| culprits.get(operand));
            let culprit = self.notes.grown.get(&term).filter(|by| is_own(by)).or_else(inherited).copied();
            culprits.extend(culprit.map(|culprit| (term, culprit)));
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
        if ![x, y].iter().all(|&term| matches!(self.terms[term].shape, Shape::Known(Known::Root(2, _)))) {
            return None;
        }
        let warning =
            warn("compared-roots", "two square roots are compared, where their squares would do", program[id].at)
                .hint("compare what is under the roots: the answer is the same, with two roots fewer");
        let radicand = |node: NodeId| match &program[node].node {
            Node::Call(function, arguments) if &*program[*function].name == "sqrt" => {
                let call = program
                    .sources
                    .slice(program[node].at)
                    .strip_prefix("sqrt(")
                    .filter(|_| !matches!(program[arguments[0]].node, Node::If(..)))?;
                call.strip_suffix(')').filter(|inside| !inside.contains([':', '\n', '#']))
            }
            _ => None,
        };
        let (Some(left), Some(right)) = (radicand(a), radicand(b)) else { return Some(warning) };
        let [from, to] = [a, b].map(|node| program[node].at.span);
        let between = program.sources[program[a].at.file].slice(Span { start: from.end, end: to.start });
        Some(warning.fix(
            "Compare the squares",
            Location { span: from.to(to), ..program[a].at },
            format!("{left}{between}{right}"),
        ))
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
                matches!(self.terms[*term].shape, Shape::Known(Known::Binary(Operator::Sub, [a, b])) if a == b)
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

/// For `x += t`, `x = x * t` and the like: `x`, the operator, `t`, and how often the statement mentions `x`.
fn accumulation(program: &Program, statement: NodeId) -> Option<(NodeId, Arithmetic, NodeId, usize)> {
    let Node::Assign(place, op, value) = program[statement].node else { return None };
    let is_it = |node: NodeId| {
        program.root_of(node) == program.root_of(place)
            && program.sources.slice(program[node].at) == program.sources.slice(program[place].at)
    };
    let (op, term, mentions) = match (op, &program[value].node) {
        (Some(op), _) => (op, value, 1),
        (None, &Node::Arithmetic(op, a, b)) if is_it(a) || is_it(b) => (op, if is_it(a) { b } else { a }, 2),
        _ => return None,
    };
    matches!(op, Arithmetic::Add | Arithmetic::Mul).then_some((place, op, term, mentions))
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
    let (at, code) = (warning.place.as_ref()?.at, warning.code?);
    let (source, line) = (&program.sources[at.file], program.line_of(at));
    let allows = |text: &str| {
        text.split_once('#')
            .and_then(|(_, comment)| comment.split_once("allow(")?.1.split_once(')'))
            .is_some_and(|(codes, _)| codes.split(',').any(|other| other.trim() == code))
    };
    let (here, above) = (source.slice(source.line(line)), source.slice(source.line(line.saturating_sub(1))));
    if allows(here) || above.trim_start().starts_with('#') && allows(above) {
        return None;
    }
    let indent = &here[..here.len() - here.trim_start().len()];
    warning.hint =
        warning.hint.take().map(|hint| format!("{hint}; `# allow({code})` on or above this line silences this"));
    Some(warning.fix(
        format!("Allow `{code}` here"),
        Location { span: Span::empty(source.line(line).start), ..at },
        format!("{indent}# allow({code})\n"),
    ))
}
