//! The `cost` command.

use std::time::Instant;

use serde_json::{Map, Value, json};

use super::arguments::CostArguments;
use super::summary::{polyhedron_json, table};
use super::terminal::{Exit, Outcome, fail, report, write_err, write_out};
use crate::check::Checker;
use crate::check::program::{DefinitionId, FunctionId, Program};
use crate::cost::{FIGURE_NAMES, Figures, QuestionCost, Subject};
use crate::engine::input::read_source;
use crate::formats::result::to_json;
use crate::formats::text::read_script;
use crate::ide::{Constants, Document, Purpose};
use crate::real::write_figure;
use crate::syntax::diagnostic::{Diagnostic, nearest};
use crate::syntax::source::{Location, Source};

struct Row {
    name: String,
    at: Location,
    figures: Figures,
}

struct Costs {
    bindings: Vec<Row>,
    functions: Vec<Row>,
    questions: Vec<QuestionCost>,
}

pub(super) fn cost(arguments: &CostArguments, shows_time: bool) -> Outcome {
    let source = match (&arguments.file, &arguments.expression) {
        (Some(file), _) => read_source(file).map_err(fail)?,
        (_, expression) => Source::new("<expression>", None, expression.as_deref().unwrap_or_default()),
    };
    let (checker, began) = (Checker::new(), Instant::now());
    let document = Box::leak(Box::new(Document::new(checker, source, &read_script)));
    let (costs, mut diagnostics) = (gather(document, arguments.expression.is_some()), document.diagnostics());
    if shows_time {
        write_err(&format!("analysis: {:.4} s\n", began.elapsed().as_secs_f64()));
    }
    let program = document.program();
    diagnostics.extend(excesses(program, &costs, &arguments.max));
    let text = match &arguments.dot {
        Some(name) => document.analysis.dot(program, binding_named(document, name).map_err(fail)?),
        None => {
            let constants = document.constants(Purpose::Costs);
            if arguments.json {
                to_json(&as_json(program, &costs, &constants, &diagnostics), 1) + "\n"
            } else {
                as_text(program, &costs, &constants)
            }
        }
    };
    let (written, exit) = (write_out(&text), report(&program.sources, &diagnostics));
    Err(exit.max(written.err().unwrap_or(Exit::Success)))
}

fn gather(document: &mut Document, with_last_value: bool) -> Costs {
    let questions = document.questions(|_| true);
    let (program, analysis) = (document.program(), &document.analysis);
    let variable = |id: DefinitionId| (program[id].name.to_string(), program[id].at, Subject::Variable(id));
    let mut bindings: Vec<_> = analysis.bindings(program).into_iter().map(variable).collect();
    let last = program[program[document.module].body]
        .node
        .children()
        .last()
        .filter(|&last| with_last_value && program.holds_reals(&program[last].ty));
    bindings.extend(last.map(|last| ("value".into(), program[last].at, Subject::Node(last))));
    let gives_reals = |id: &FunctionId| {
        program.holds_reals(&program[*id].result)
            || program[*id].parameters.iter().any(|x| x.is_mutable && program.holds_reals(&x.ty))
    };
    let function = |id: FunctionId| (program[id].name.to_string(), program[id].at, Subject::Function(id));
    let rows = |subjects: Vec<(String, Location, Subject)>| {
        let figures = analysis.figures(&subjects.iter().map(|subject| subject.2).collect::<Vec<_>>());
        subjects
            .into_iter()
            .zip(figures)
            .filter_map(|((name, at, _), figures)| Some(Row { name, at, figures: figures? }))
            .collect()
    };
    Costs {
        bindings: rows(bindings),
        functions: rows(
            analysis
                .functions()
                .into_iter()
                .filter(|&id| program[id].at.file == document.file)
                .filter(gives_reals)
                .map(function)
                .collect(),
        ),
        questions,
    }
}

fn binding_named(document: &Document, name: &str) -> Result<DefinitionId, Diagnostic> {
    let (program, bindings) = (document.program(), document.analysis.bindings(document.program()));
    bindings.iter().copied().rfind(|&id| &*program[id].name == name).ok_or_else(|| {
        let error = Diagnostic::error(format!("no top-level binding `{name}` holds Reals"));
        nearest(name, bindings.iter().map(|&id| &*program[id].name))
            .into_iter()
            .fold(error, |error, name| error.hint(format!("did you mean `{name}`?")))
    })
}

/// An error for each figure that may be past its limit. A question inside a function is judged where it is called.
fn excesses(program: &Program, costs: &Costs, limits: &[(usize, u64)]) -> Vec<Diagnostic> {
    let bindings = costs.bindings.iter().map(|row| (format!("`{}`", row.name), row.at, &row.figures));
    let questions = costs
        .questions
        .iter()
        .map(|question| (format!("this {}", question.operation), program[question.node].at, &question.figures));
    let check = |(name, at, figures): (String, Location, &Figures)| {
        let is_past = |&&(index, limit): &&(usize, u64)| {
            figures.all[index].number().map_or(figures.all[index].reason().is_some(), |figure| figure > limit as f64)
        };
        let message = |&(index, limit): &(usize, u64)| {
            format!(
                "{name} may exceed the limit of {limit} on {}: {}",
                FIGURE_NAMES[index],
                figures.labelled(index, program)
            )
        };
        limits.iter().filter(is_past).map(|limit| Diagnostic::error(message(limit)).at(at)).collect::<Vec<_>>()
    };
    bindings.chain(questions).filter(|_| !limits.is_empty()).flat_map(check).collect()
}

fn excerpt(program: &Program, at: Location) -> String {
    let text = program.sources.slice(at);
    let short: String = text.chars().take_while(|c| !c.is_control()).take(32).collect();
    if short.len() < text.len() { short + "…" } else { short }
}

fn as_text(program: &Program, costs: &Costs, constants: &Constants) -> String {
    let line = |at: Location| (program.line_of(at) + 1).to_string();
    let cells = |figures: &Figures| {
        let cell = |index: usize| {
            if figures.is_exact || figures.all[index].reason().is_some() {
                figures.spell(index, program)
            } else {
                format!("≤ {}", figures.spell(index, program))
            }
        };
        (0..FIGURE_NAMES.len()).map(cell).collect::<Vec<_>>()
    };
    let why = |figures: &Figures| figures.reason().map(|reason| format!("because {reason}"));
    let header = |extra: &[&str]| {
        ["", "line", "height H", "roots R", "degree K", "bits b*", "nodes"]
            .iter()
            .chain(extra)
            .map(|name| name.to_string())
            .collect()
    };
    let mut sections = Vec::new();
    if !costs.bindings.is_empty() {
        let row = |row: &Row| {
            [row.name.clone(), line(row.at)].into_iter().chain(cells(&row.figures)).chain(why(&row.figures)).collect()
        };
        sections.push(format!(
            "bindings\n{}",
            table(&std::iter::once(header(&[])).chain(costs.bindings.iter().map(row)).collect::<Vec<_>>())
        ));
    }
    for row in &costs.functions {
        let formulas = (0..4).map(|index| row.figures.labelled(index, program)).chain(why(&row.figures));
        sections.push(format!(
            "function {}, line {}\n{}",
            row.name,
            line(row.at),
            table(&formulas.map(|formula| vec![formula]).collect::<Vec<_>>())
        ));
    }
    if !costs.questions.is_empty() {
        let row = |question: &QuestionCost| {
            let (at, worst) = (program[question.node].at, question.worst_case.into_iter().flatten().map(write_figure));
            [excerpt(program, at), line(at)]
                .into_iter()
                .chain(cells(&question.figures))
                .chain(worst)
                .chain(why(&question.figures))
                .collect()
        };
        let rows: Vec<_> =
            std::iter::once(header(&["recursive", "simple"])).chain(costs.questions.iter().map(row)).collect();
        sections.push(format!(
            "signs, comparisons and floors, with their worst case in the paper's two models\n{}",
            table(&rows)
        ));
    }
    for polyhedron in &constants.polyhedra {
        let body = polyhedron
            .report
            .as_ref()
            .map_or_else(|| "  not built within the budget\n".into(), |report| table(&report.rows()));
        sections.push(format!("polyhedron {}, line {}\n{body}", excerpt(program, polyhedron.at), line(polyhedron.at)));
    }
    if sections.is_empty() { "nothing here holds a Real\n".into() } else { sections.join("\n") }
}

fn as_json(program: &Program, costs: &Costs, constants: &Constants, diagnostics: &[Diagnostic]) -> Value {
    let record = |name: &str, at: Location, figures: &Figures| {
        let mut record = Map::from_iter([
            ("name".into(), name.into()),
            ("line".into(), (program.line_of(at) + 1).into()),
            ("exact".into(), figures.is_exact.into()),
        ]);
        let number = |n: f64| if n < 1.8e19 { Value::from(n as u64) } else { n.into() };
        record.extend(
            FIGURE_NAMES
                .iter()
                .zip(&figures.all)
                .map(|(name, figure)| (name.to_string(), figure.number().map_or(Value::Null, number))),
        );
        if figures.all.iter().any(|figure| figure.number().is_none()) {
            record.insert(
                "formulas".into(),
                FIGURE_NAMES.iter().enumerate().map(|(index, name)| (*name, figures.spell(index, program))).collect(),
            );
        }
        record.extend(figures.reason().map(|reason| ("unbounded".into(), reason.into())));
        record
    };
    let rows = |rows: &[Row]| rows.iter().map(|row| record(&row.name, row.at, &row.figures)).collect::<Vec<_>>();
    let question = |question: &QuestionCost| {
        let mut record = record(question.operation, program[question.node].at, &question.figures);
        record.insert(
            "worst_case_log2".into(),
            question.worst_case.map(|[recursive, simple]| json!({ "recursive": recursive, "simple": simple })).into(),
        );
        record
    };
    let polyhedra = constants.polyhedra.iter().map(|polyhedron| {
        json!({ "name": excerpt(program, polyhedron.at), "line": program.line_of(polyhedron.at) + 1, "info": polyhedron.report.as_ref().map(polyhedron_json) })
    });
    let warnings = diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()).map(|warning| {
        json!({ "code": warning.code, "line": warning.place.as_ref().map(|place| program.line_of(place.at) + 1), "message": warning.message })
    });
    json!({
        "bindings": rows(&costs.bindings),
        "functions": rows(&costs.functions),
        "comparisons": costs.questions.iter().map(question).collect::<Vec<_>>(),
        "polyhedra": polyhedra.collect::<Vec<_>>(),
        "warnings": warnings.collect::<Vec<_>>(),
    })
}
