//! Warnings about code that makes expressions dearer than they need be.

use super::loops::FEW_ROUNDS;
use super::terms::{Known, Shape};
use super::value::{Int, Value};
use super::{Analysis, Question};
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
            self.rounds_of.keys().flat_map(|&id| self.linear_height(program, id)).collect();
        found.extend(
            self.question_nodes(program)
                .iter()
                .flat_map(|question| [self.growing_roots(program, question), self.compared_roots(program, question)])
                .flatten(),
        );
        let asks_if_defined = |id: &&NodeId| matches!(&program[**id].node, Node::Call(function, _) if &*program[*function].name == "defined");
        let tested: rustc_hash::FxHashSet<NodeId> =
            self.observed.keys().filter(asks_if_defined).flat_map(|&id| program.descendants(id)).collect();
        found.extend(
            self.observed.keys().filter(|id| !tested.contains(id)).filter_map(|&id| self.zero_division(program, id)),
        );
        found.sort_by_key(|warning| warning.place.as_ref().map(|place| place.at));
        found.dedup_by_key(|warning| (warning.code, warning.place.as_ref().map(|place| place.at)));
        found.into_iter().filter_map(|warning| with_silencer(program, warning)).collect()
    }

    /// A loop that only adds or multiplies into a Real.
    fn linear_height(&self, program: &Program, id: NodeId) -> Vec<Diagnostic> {
        let (&Node::For(_, _, body), true) =
            (&program[id].node, self.rounds_of[&id].number().is_none_or(|rounds| rounds >= FEW_ROUNDS))
        else {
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
            if !is_real(&program.type_of(place)) || mentions(program, body, slot) != Some(own_reads) {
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

    fn growing_roots(&self, program: &Program, question: &(NodeId, Question)) -> Option<Diagnostic> {
        let culprit = question
            .1
            .operands
            .iter()
            .filter_map(|&term| self.terms[term].grown_by)
            .find(|&by| !program.is_standard(program[by].at.file))?;
        let keyword = Location {
            span: Span { end: program[culprit].at.span.start + 3, ..program[culprit].at.span },
            ..program[culprit].at
        };
        Some(
            warn(
                "growing-roots",
                "this depends on a new root from every round of a loop, and each doubles its worst case",
                program[question.0].at,
            )
            .labelled(keyword, "this loop adds the roots")
            .hint("take roots outside the loop, or compare squares; if many roots are equal, `uniquify` merges them"),
        )
    }

    fn compared_roots(&self, program: &Program, (id, question): &(NodeId, Question)) -> Option<Diagnostic> {
        let (&Node::Compare(_, a, b), &[x, y]) = (&program[*id].node, &question.operands[..]) else { return None };
        if ![x, y].iter().all(|&term| matches!(self.terms[term].shape, Shape::Known(Known::Root(2, _)))) {
            return None;
        }
        let warning =
            warn("compared-roots", "two square roots are compared, where their squares would do", program[*id].at)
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
        let is_zero = match self.observed.get(&divisor)? {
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
    let Node::Local(slot) = program[place].node else { return None };
    let is_it = |node: NodeId| matches!(program[node].node, Node::Local(other) if other == slot);
    let (op, term, mentions) = match (op, &program[value].node) {
        (Some(op), _) => (op, value, 1),
        (None, &Node::Arithmetic(op, a, b)) if is_it(a) || is_it(b) => (op, if is_it(a) { b } else { a }, 2),
        _ => return None,
    };
    matches!(op, Arithmetic::Add | Arithmetic::Mul).then_some((place, op, term, mentions))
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
