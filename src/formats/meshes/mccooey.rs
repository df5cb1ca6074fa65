//! The text of David McCooey's Visual Polyhedra: constants, vertices such as `V0 = (C0, -C1, 0.5)`, and faces in braces.
//!
//! A constant has a decimal, a formula, or both. The formula is used if it can be read and agrees with the decimal.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::soup::{Position, Read, Soup, decimal};
use crate::formats::numbers::read_numbers_with;
use crate::formats::text::{content_lines, decode, quoted};
use crate::real::{Budget, Decimal, Real};

/// A line, with those that continue it.
struct Statement {
    at: Position,
    text: String,
}

struct Constant<'a> {
    at: Position,
    decimal: Option<Decimal>,
    formulas: Vec<&'a str>,
}

type Names<'a> = FxHashMap<&'a str, Real>;

pub(super) fn is_first_vertex(line: &str) -> bool {
    assignment(line).is_some_and(|(name, value)| name == "V0" && value.starts_with('('))
}

fn assignment(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.trim_start_matches("WHERE:").trim_start_matches("where ").split_once('=')?;
    let name = name.trim();
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then(|| (name, value.trim()))
}

fn statements(text: &str) -> Vec<Statement> {
    let mut all: Vec<Statement> = Vec::new();
    for (number, line) in content_lines(text) {
        let is_heading = line.ends_with(':') && !line.contains(' ');
        match all.last_mut() {
            Some(last) if !is_heading && !line.starts_with('{') && assignment(line).is_none() => {
                last.text.extend([" ", line])
            }
            _ => all.push(Statement { at: Position::Line(number), text: line.into() }),
        }
    }
    all
}

/// A file's statements by kind. Vertices and faces are still text, since they may use constants that come later.
#[derive(Default)]
struct Sections<'a> {
    constants: IndexMap<&'a str, Constant<'a>>,
    vertices: Vec<(Position, &'a str)>,
    faces: Vec<(Position, &'a str)>,
}

fn sections(statements: &[Statement]) -> Read<Sections<'_>> {
    let Sections { mut constants, mut vertices, mut faces } = Sections::default();
    for Statement { at, text } in statements {
        match assignment(text) {
            Some((name, value)) if let Some(Ok(number)) = name.strip_prefix('V').map(str::parse::<usize>) => {
                if number != vertices.len() {
                    return at.error(format!("expected V{}, found {}", vertices.len(), quoted(name)));
                }
                vertices.push((*at, value));
            }
            Some((name, values)) => {
                let constant =
                    constants.entry(name).or_insert(Constant { at: *at, decimal: None, formulas: Vec::new() });
                for value in values.split('=').map(str::trim) {
                    match value.parse() {
                        Ok(decimal) => constant.decimal = Some(decimal),
                        Err(_) => constant.formulas.push(value),
                    }
                }
            }
            None if text.starts_with('{') => faces.push((*at, text)),
            None => {}
        }
    }
    Ok(Sections { constants, vertices, faces })
}

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let statements = statements(&decode(bytes));
    let Sections { constants, vertices, faces } = sections(&statements)?;
    let mut soup = Soup { has_computed_points: true, ..Soup::default() };
    let names = evaluate(&constants, &mut soup.notes)?;

    for (at, text) in vertices {
        let (inside, _) = text.strip_prefix('(').and_then(|rest| rest.rsplit_once(')')).unwrap_or_default();
        let [x, y, z] = inside.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
            return at.error("a vertex needs three coordinates in brackets");
        };
        let [x, y, z] = [x, y, z].map(|text| coordinate(text, &names, at));
        soup.add_point([x?, y?, z?], at)?;
    }

    for (at, text) in faces {
        let Some((inside, _)) = text[1..].split_once('}') else {
            return at.error("this face is cut off: it has no `}`");
        };
        let corners =
            inside.split(',').map(|word| at.index(at.integer(word.trim(), "a vertex index")?, soup.points.len()));
        soup.add_face(corners.collect::<Read<Vec<_>>>()?, at);
    }
    Ok(soup)
}

/// A formula may use names that come after it, so they are tried in rounds.
fn evaluate<'a>(constants: &IndexMap<&'a str, Constant>, notes: &mut Vec<String>) -> Read<Names<'a>> {
    let mut names = Names::default();
    let mut open: Vec<(&str, &Constant)> = constants.iter().map(|(name, constant)| (*name, constant)).collect();
    let mut is_progress = true;
    while std::mem::take(&mut is_progress) {
        for (name, constant) in std::mem::take(&mut open) {
            Budget::check()?;
            let exact = constant.formulas.iter().find_map(|formula| formula_value(formula, &names));
            let value = match (exact, &constant.decimal) {
                (Some(exact), Some(decimal)) if !agrees(&exact, decimal)? => {
                    notes.push(format!("the formula and the decimal of {name} disagree; the decimal was used"));
                    decimal.to_real()
                }
                (Some(exact), _) => exact,
                (None, Some(decimal)) if constant.formulas.is_empty() => decimal.to_real(),
                (None, _) => {
                    open.push((name, constant));
                    continue;
                }
            };
            names.insert(name, value);
            is_progress = true;
        }
    }

    for &(name, constant) in &open {
        let Some(decimal) = &constant.decimal else { continue };
        names.insert(name, decimal.to_real());
    }
    if let [(name, Constant { at: Position::Line(line), .. }), rest @ ..] = &open[..] {
        let others = if rest.is_empty() { String::new() } else { format!(", and so do {} more", rest.len()) };
        notes.push(format!("{name} on line {line} has no formula in radicals{others}; decimals were used"));
    }
    Ok(names)
}

/// Whether the two are less than two units of the decimal's last place apart.
fn agrees(exact: &Real, decimal: &Decimal) -> Read<bool> {
    let miss = exact - decimal.to_real();
    let place = decimal.last_place();
    Ok((&miss * &miss / (&place * &place) - 4).rough_sign()?.is_lt())
}

/// The value of a formula that can be read, and is defined.
fn formula_value(formula: &str, names: &Names) -> Option<Real> {
    let used = formula.split(|c: char| !c.is_alphanumeric() && c != '_').filter_map(|word| names.get_key_value(word));
    let used = used.map(|(name, value)| (*name, value.clone())).collect();
    let value = read_numbers_with(used, &[], &[&with_cosines_of_turns(formula)?]).ok()?.pop()?;
    (value.is_defined() == Ok(true)).then_some(value)
}

/// Rewrites `sin(2*pi/7)` and its kin in terms of `cos_turn`.
fn with_cosines_of_turns(formula: &str) -> Option<String> {
    let mut text = String::new();
    let mut rest = formula;
    while let Some((before, after)) = rest.split_once("pi/") {
        let (call, multiple) = before.rsplit_once('(')?;
        let (parts, after) = after.split_once(')')?;
        let k: i64 = if multiple.is_empty() { 1 } else { multiple.strip_suffix('*')?.parse::<i32>().ok()?.into() };
        let n = i64::from(parts.parse::<i32>().ok()?);
        let cosine = format!("cos_turn({k}, {})", 2 * n);
        let sine = format!("cos_turn({}, {})", n - 2 * k, 4 * n);

        let (start, function) = call.split_at_checked(call.len().checked_sub(3)?)?;
        let (above, below) = match function {
            "cos" => (&*cosine, "1"),
            "sin" => (&*sine, "1"),
            "tan" => (&*sine, &*cosine),
            "cot" => (&*cosine, &*sine),
            "sec" => ("1", &*cosine),
            "csc" => ("1", &*sine),
            _ => return None,
        };
        text += &format!("{start}({above}/{below})");
        rest = after;
    }
    Some(text + rest)
}

fn coordinate(text: &str, names: &Names, at: Position) -> Read<Real> {
    let named = || names.get(text).cloned().or_else(|| names.get(text.strip_prefix('-')?).map(|value| -value));
    let value = decimal(text).or_else(named).or_else(|| formula_value(text, names));
    value.map_or_else(|| at.error(format!("{} is no number, and no constant that has one", quoted(text))), Ok)
}
