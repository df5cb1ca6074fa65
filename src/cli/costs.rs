//! The `cost` command.

use std::time::Instant;

use serde_json::{Map, Value, json};

use super::arguments::CostArguments;
use super::cost_tables::{self, Costs, Row, excerpt};
use super::summary::polyhedron_json;
use super::terminal::{Exit, Outcome, fail, report, write_err, write_out};
use crate::check::Checker;
use crate::check::program::{DefinitionId, Program};
use crate::cost::{Analysis, FIGURE_NAMES, Figures, Question, Subject};
use crate::engine::input::read_source;
use crate::formats::result::to_json;
use crate::formats::text::read_script;
use crate::ide::{Constants, Document, Purpose};
use crate::syntax::diagnostic::{Diagnostic, nearest};
use crate::syntax::source::{Location, Source};

pub(super) fn cost(arguments: &CostArguments, shows_time: bool) -> Outcome {
    let source = match (&arguments.file, &arguments.expression) {
        (Some(file), _) => read_source(file).map_err(fail)?,
        (_, expression) => Source::new("<expression>", None, expression.as_deref().unwrap_or_default()),
    };
    let checker = Checker::new();
    let began = Instant::now();
    let document = Box::leak(Box::new(Document::new(checker, source, &read_script)));
    let costs = gather(document, arguments.expression.is_some());
    let mut diagnostics = document.diagnostics();
    if shows_time {
        write_err(&format!("analysis: {:.4} s\n", began.elapsed().as_secs_f64()));
    }
    let program = document.program();
    let analysis = &document.analysis;
    diagnostics.extend(excesses(program, analysis, &costs, &arguments.max));
    let text = match &arguments.dot {
        Some(name) => analysis.dot(binding_named(document, name).map_err(fail)?),
        None => {
            let constants = document.constants(Purpose::Costs);
            if arguments.json {
                to_json(&as_json(program, analysis, &costs, &constants, &diagnostics), 1) + "\n"
            } else {
                cost_tables::whole_file(program, analysis, &costs, &constants)
            }
        }
    };
    let written = write_out(&text);
    let exit = report(&program.sources, &diagnostics);
    Err(exit.max(written.err().unwrap_or(Exit::Success)))
}

fn gather(document: &mut Document, with_last_value: bool) -> Costs {
    let module = document.module;
    let (program, analysis) = document.for_questions();
    let functions = analysis.functions(program);
    analysis.examine(program, &functions);
    let variable = |id: DefinitionId| (program[id].name.to_string(), program[id].at, Subject::Variable(id));
    let mut bindings: Vec<_> = analysis.bindings(program).into_iter().map(variable).collect();
    let last = program[program[module].body].node.children().last();
    let last = last.filter(|&last| with_last_value && program.holds_reals(&program[last].ty));
    bindings.extend(last.map(|last| ("value".into(), program[last].at, Subject::Node(last))));
    let figures = analysis.figures(&bindings.iter().map(|binding| binding.2).collect::<Vec<_>>());
    let row = |((name, at, _), figures): (_, Option<Figures>)| Some(Row { name, at, figures: figures? });
    Costs {
        bindings: bindings.into_iter().zip(figures).filter_map(row).collect(),
        functions: cost_tables::function_costs(program, analysis, &functions),
        questions: analysis.questions(program),
    }
}

fn binding_named(document: &Document, name: &str) -> Result<DefinitionId, Diagnostic> {
    let program = document.program();
    let bindings = document.analysis.bindings(document.program());
    bindings.iter().copied().rfind(|&id| &*program[id].name == name).ok_or_else(|| {
        let error = Diagnostic::error(format!("no top-level binding `{name}` holds Reals"));
        nearest(name, bindings.iter().map(|&id| &*program[id].name))
            .into_iter()
            .fold(error, |error, name| error.hint(format!("did you mean `{name}`?")))
    })
}

/// An error for each figure that is not shown to be within its limit. What the top level never leads to is not judged.
fn excesses(program: &Program, analysis: &Analysis, costs: &Costs, limits: &[(usize, u64)]) -> Vec<Diagnostic> {
    let bindings = costs.bindings.iter().map(|row| (format!("`{}`", row.name), row.at, &row.figures));
    let reached = costs.questions.iter().filter(|question| question.is_reached);
    let questions = reached.map(|question| (format!("this {}", question.operation), question.at, &question.figures));
    let mut errors = Vec::new();
    for (name, at, figures) in bindings.chain(questions) {
        for &(index, limit) in limits {
            if figures.all[index].number().is_none_or(|figure| figure > limit as f64) {
                let written = analysis.write(program, figures);
                let figure = FIGURE_NAMES[index];
                let message =
                    format!("{name} may exceed the limit of {limit} on {figure}: {}", written.labelled(index));
                let remarks: Vec<String> = written.remarks().iter().map(|remark| remark.trim().to_owned()).collect();
                let error = Diagnostic::error(message).at(at);
                errors.push(if remarks.is_empty() { error } else { error.hint(remarks.join(", ")) });
            }
        }
    }
    errors
}

fn as_json(
    program: &Program,
    analysis: &Analysis,
    costs: &Costs,
    constants: &Constants,
    diagnostics: &[Diagnostic],
) -> Value {
    let record = |name: &str, at: Location, figures: &Figures| {
        let mut record = Map::from_iter([
            ("name".into(), name.into()),
            ("line".into(), (program.line_of(at) + 1).into()),
            ("file".into(), program.sources[at.file].name.as_str().into()),
            ("exact".into(), figures.is_exact.into()),
        ]);
        let number = |n: f64| if n < 1.8e19 { Value::from(n as u64) } else { n.into() };
        record.extend(
            FIGURE_NAMES
                .iter()
                .zip(&figures.all)
                .map(|(name, figure)| (name.to_string(), figure.number().map_or(Value::Null, number))),
        );
        if !figures.are_numbers() {
            let written = analysis.write(program, figures);
            let unknowns = written.letters.iter().map(|letter| {
                let file = &program.sources[letter.at.file].name;
                let line = program.line_of(letter.at) + 1;
                json!({ "symbol": letter.symbol, "kind": letter.kind, "file": file, "line": line, "meaning": letter.meaning })
            });
            record.insert("formulas".into(), FIGURE_NAMES.into_iter().zip(written.values.clone()).collect());
            record.insert("unknowns".into(), unknowns.collect());
            // Readers look here for why there is no number.
            let meanings: Vec<&str> = written.letters.iter().map(|letter| letter.meaning.as_str()).collect();
            let depends = (!meanings.is_empty()).then(|| format!("it depends on {}", meanings.join(", and on ")));
            record.extend(
                figures.reason().map(String::from).or(depends).map(|reason| ("unbounded".into(), reason.into())),
            );
        }
        record
    };
    let functions = costs.functions.iter().filter_map(|function| {
        let name = &program[function.id].name;
        let at = program[function.id].at;
        let mut together = record(name, at, function.together.as_ref()?);
        together.extend(function.result_apart().map(|result| ("result".into(), record(name, at, result).into())));
        Some(together)
    });
    let predicates = costs.functions.iter().filter_map(|function| {
        Some(record(&program[function.id].name, program[function.id].at, &function.dearest_sign.as_ref()?.figures))
    });
    let question = |question: &Question| {
        let mut record = record(&question.operation, question.at, &question.figures);
        record.insert("reached".into(), question.is_reached.into());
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
        "bindings": costs.bindings.iter().map(|row| record(&row.name, row.at, &row.figures)).collect::<Vec<_>>(),
        "functions": functions.collect::<Vec<_>>(),
        "predicates": predicates.collect::<Vec<_>>(),
        "comparisons": costs.questions.iter().map(question).collect::<Vec<_>>(),
        "polyhedra": polyhedra.collect::<Vec<_>>(),
        "warnings": warnings.collect::<Vec<_>>(),
    })
}
