//! Static costs as text, for the `cost` command and for the REPL.

use super::summary::table;
use crate::check::program::{FunctionId, Program};
use crate::cost::{Analysis, FIGURE_NAMES, Figures, Question, Subject, WORST_CASE_CAVEAT, Written, spell_worst_case};
use crate::ide::Constants;
use crate::real::write_figure;
use crate::syntax::source::Location;

/// Formulas that are shorter than this together share a line.
const MAX_LINE: usize = 100;
const MAX_EXCERPT: usize = 32;
const RESULT: &str = "its result";

pub(super) struct Row {
    pub name: String,
    pub at: Location,
    pub figures: Figures,
}

pub(super) struct FunctionCosts {
    pub id: FunctionId,
    /// Its result and each `var` parameter afterwards, where they hold Reals, and all of those together.
    outputs: Vec<(String, Figures)>,
    pub together: Option<Figures>,
    pub dearest_sign: Option<Question>,
}

impl FunctionCosts {
    /// Its result, if that is not all of its outputs.
    pub fn result_apart(&self) -> Option<&Figures> {
        self.outputs.iter().find(|(name, _)| name == RESULT && self.outputs.len() > 1).map(|(_, figures)| figures)
    }
}

pub(super) struct Costs {
    pub bindings: Vec<Row>,
    pub functions: Vec<FunctionCosts>,
    pub questions: Vec<Question>,
}

/// Those of the functions that give Reals or take signs.
pub(super) fn function_costs(
    program: &Program,
    analysis: &mut Analysis,
    functions: &[FunctionId],
) -> Vec<FunctionCosts> {
    let signs = analysis.questions_of_each(program, functions);
    let each = |(&id, signs): (&FunctionId, Vec<Question>)| {
        let lent = program[id].parameters.iter().filter(|parameter| parameter.is_mutable);
        let lent = lent.map(|parameter| (format!("`{}` afterwards", parameter.name), &parameter.ty));
        let outputs = [(RESULT.to_owned(), &program[id].result)].into_iter().chain(lent).enumerate();
        let (mut subjects, names): (Vec<Subject>, Vec<String>) = outputs
            .filter(|(_, (_, ty))| program.holds_reals(ty))
            .map(|(index, (name, _))| (Subject::Output(id, index), name))
            .unzip();
        subjects.push(Subject::Function(id));
        let mut figures = analysis.figures(&subjects);
        let together = figures.pop().flatten().filter(|_| !names.is_empty());
        let outputs = names.into_iter().zip(figures).filter_map(|(name, figures)| Some((name, figures?))).collect();
        FunctionCosts { id, outputs, together, dearest_sign: Question::dearest(&signs) }
    };
    let all = functions.iter().zip(signs).map(each);
    all.filter(|function| function.together.is_some() || function.dearest_sign.is_some()).collect()
}

pub(super) fn excerpt(program: &Program, at: Location) -> String {
    let text = program.sources.slice(at);
    let short: String = text.chars().take_while(|c| !c.is_control()).take(MAX_EXCERPT).collect();
    if short.len() < text.len() { short + "…" } else { short }
}

/// The line, and the file too if it is not the analysed one.
fn line(program: &Program, analysis: &Analysis, at: Location) -> String {
    let number = program.line_of(at) + 1;
    if analysis.is_about(at.file) {
        number.to_string()
    } else {
        format!("{number} of {}", program.sources[at.file].name)
    }
}

/// A heading, and under it four formulas with what their letters mean.
fn block(heading: &str, written: &Written) -> String {
    let formulas = written.shown();
    let indent = " ".repeat(heading.len() - heading.trim_start().len() + 2);
    let together = formulas.join(",  ");
    let formulas = if together.chars().count() <= MAX_LINE { vec![together] } else { formulas };
    formulas
        .into_iter()
        .chain(written.remarks())
        .fold(format!("{heading}\n"), |text, line| text + &indent + &line + "\n")
}

/// Rows of numbers go in a table, each with its `extras`. Rows with formulas follow, one by one.
fn rows(program: &Program, analysis: &Analysis, extra_names: &[&str], rows: &[(Row, Vec<String>)]) -> String {
    let names = ["", "line", "height H", "roots R", "degree K", "bits b*", "nodes"].iter().chain(extra_names);
    let (mut cells, mut blocks) = (vec![names.map(|name| name.to_string()).collect()], String::new());
    for (row, extras) in rows {
        let written = analysis.write(program, &row.figures);
        let line = line(program, analysis, row.at);
        if row.figures.are_numbers() {
            let figures = (0..FIGURE_NAMES.len()).map(|index| written.bound(index));
            cells.push([row.name.clone(), line].into_iter().chain(figures).chain(extras.iter().cloned()).collect());
        } else {
            blocks += &block(&format!("  {}, line {line}", row.name), &written);
        }
    }
    if cells.len() > 1 { table(&cells) + &blocks } else { blocks }
}

fn function_blocks(program: &Program, analysis: &Analysis, function: &FunctionCosts, indent: &str) -> String {
    let sign = function.dearest_sign.iter().map(|sign| ("its dearest sign", &sign.figures));
    let all = function.outputs.iter().map(|(name, figures)| (name.as_str(), figures)).chain(sign);
    all.map(|(name, figures)| block(&format!("{indent}{name}"), &analysis.write(program, figures))).collect()
}

fn question_rows(program: &Program, analysis: &Analysis, questions: &[Question]) -> String {
    let row = |question: &Question| {
        let row = Row { name: excerpt(program, question.at), at: question.at, figures: question.figures.clone() };
        (row, question.worst_case.into_iter().flatten().map(write_figure).collect())
    };
    rows(program, analysis, &["recursive", "simple"], &questions.iter().map(row).collect::<Vec<_>>())
}

pub(super) fn whole_file(program: &Program, analysis: &Analysis, costs: &Costs, constants: &Constants) -> String {
    let mut sections = Vec::new();
    if !costs.bindings.is_empty() {
        let copy = |row: &Row| (Row { name: row.name.clone(), at: row.at, figures: row.figures.clone() }, Vec::new());
        sections.push(format!(
            "bindings\n{}",
            rows(program, analysis, &[], &costs.bindings.iter().map(copy).collect::<Vec<_>>())
        ));
    }
    for function in &costs.functions {
        let name = &program[function.id].name;
        let line = line(program, analysis, program[function.id].at);
        sections.push(format!("function {name}, line {line}\n{}", function_blocks(program, analysis, function, "  ")));
    }
    if !costs.questions.is_empty() {
        sections.push(format!(
            "signs, comparisons and floors, each at its dearest, with its worst case in the paper's two models\n{}\
             A worst case is paid only at or near a tie; `qgc run --profile` shows where time goes.\n\
             The signs that natives such as `hull`, `shortest` and `print` take inside are not listed.\n",
            question_rows(program, analysis, &costs.questions)
        ));
    }
    for polyhedron in &constants.polyhedra {
        let body = polyhedron
            .report
            .as_ref()
            .map_or_else(|| "  not built within the budget\n".into(), |report| table(&report.rows()));
        let name = excerpt(program, polyhedron.at);
        let line = line(program, analysis, polyhedron.at);
        sections.push(format!("polyhedron {name}, line {line}\n{body}"));
    }
    if sections.is_empty() { "nothing here holds a Real\n".into() } else { sections.join("\n") }
}

pub(super) fn function_alone(program: &Program, analysis: &mut Analysis, function: FunctionId) -> String {
    analysis.examine(program, &[function]);
    match function_costs(program, analysis, &[function]).pop() {
        Some(costs) => function_blocks(program, analysis, &costs, ""),
        None => "it gives no Real and takes no sign\n".into(),
    }
}

/// The signs that the last input takes, if it takes any.
pub(super) fn signs_alone(program: &Program, analysis: &mut Analysis) -> Option<String> {
    let questions = analysis.last_questions(program);
    let dearest = Question::dearest(&questions)?;
    let heading = match &questions[..] {
        [_] if analysis.is_about(dearest.at.file) && &*dearest.operation != "call" => {
            "its sign is of a number with".into()
        }
        _ if analysis.is_about(dearest.at.file) => "its dearest sign is of a number with".into(),
        _ => format!("its dearest sign, at line {}, is of a number with", line(program, analysis, dearest.at)),
    };
    let worst_case =
        dearest.worst_case.map(|cost| format!("Worst case: {}.\n{WORST_CASE_CAVEAT}\n", spell_worst_case(cost)));
    Some(block(&heading, &analysis.write(program, &dearest.figures)) + &worst_case.unwrap_or_default())
}
