//! The SOURCE of `find` and `info`: a mesh file, a script, or a name from the catalogue.

use std::path::Path;
use std::rc::Rc;

use super::input::{input_name, read_input, read_source};
use super::{Error, Session};
use crate::check::program::{Definition, DefinitionId, Meaning, ModuleId};
use crate::check::stdlib;
use crate::check::types::Type;
use crate::formats::{self, Loading};
use crate::real::Real;
use crate::search::{Plane, Progress};
use crate::surface::{Surface, hull};
use crate::syntax::diagnostic::{Diagnostic, nearest};
use crate::syntax::source::Source;
use crate::vm::{Host, Value};

/// How to make a surface of a source.
#[derive(Default)]
pub(crate) struct Reading {
    pub loading: Loading,
    /// The top-level polyhedron to take from a script.
    pub name: Option<String>,
}

/// An exact number, such as `0.5` or `3*sqrt(2)`.
pub(crate) fn number(text: &str) -> Result<Real, Diagnostic> {
    Ok(formats::result::read_numbers(&[], &[text])?.remove(0))
}

/// A plane written as `z=0.5`, or as `a,b,c,d` for ax + by + cz = d.
pub(crate) fn plane(text: &str) -> Result<Plane, Diagnostic> {
    let expected = || Diagnostic::error("expected a plane such as z=0.5, or a,b,c,d for ax + by + cz = d");
    if let Some((name, offset)) = text.split_once('=') {
        let axis =
            ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim())).ok_or_else(expected)?;
        return Ok(Plane { normal: [0, 1, 2].map(|each| i32::from(each == axis).into()), offset: number(offset)? });
    }
    let [a, b, c, d] = split_at_commas(text)[..] else { return Err(expected()) };
    Ok(Plane { normal: [number(a)?, number(b)?, number(c)?], offset: number(d)? })
}

/// A comma inside brackets belongs to a call, such as `root(2, 5)`, and does not split.
pub(super) fn split_at_commas(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let separates = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    text.split(separates).collect()
}

pub(crate) fn open(
    source: &str,
    reading: Reading,
    session: &mut Session,
    host: &mut dyn Host,
) -> Result<Rc<Surface>, Error> {
    host.effort().report(Progress::of("reading"));
    let path = Path::new(source);
    let Reading { loading, name } = reading;
    let is_script = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("qg"));
    let looks_like_file = !source.contains('(') && (source.contains(['.', '/', '\\']) || source == "-");
    if !is_script && (path.is_file() || formats::is_mesh_path(path) || looks_like_file) {
        let mut notes = Vec::new();
        let surface = formats::load_mesh(&input_name(path), &read_input(path)?, loading, &mut notes);
        notes.iter().for_each(|note| host.note(note));
        return Ok(Rc::new(surface?));
    }
    if loading.weld.is_some() || loading.part.is_some() {
        return Err(Diagnostic::error("`--weld` and `--part` are for mesh files").within(source).into());
    }
    let script = if is_script { read_source(path)? } else { catalogue_call(source, session)? };
    let module = session.check(script, None)?;
    let last = session.run(host)?;
    let surface = chosen(session, module, last, name.as_deref()).map_err(|error| error.within(source))?;
    Ok(if loading.hull { Rc::new(hull::hull_of(&surface)?) } else { surface })
}

/// The vertex that the input calls `label`.
pub(crate) fn vertex(surface: &Surface, label: &str) -> Result<u32, Diagnostic> {
    let hint = "vertices go by their names, or by their numbers in the input, from 0; a hull keeps only its corners";
    surface
        .vertex_labelled(label)
        .ok_or_else(|| Diagnostic::error(format!("the surface has no vertex `{label}`")).hint(hint))
}

/// `cube` stands for `cube()`, `J84` for `johnson(84)`, and `prism(5)` for itself.
fn catalogue_call(source: &str, session: &Session) -> Result<Source, Diagnostic> {
    if source.contains('(') {
        return Ok(Source::new("<source>", None, source));
    }
    let name = source.to_lowercase().replace(['-', ' '], "_").replace("bipyramid", "dipyramid");
    if let Some(Ok(number)) = name.strip_prefix('j').map(str::parse::<u32>) {
        return Ok(Source::new("<source>", None, &format!("johnson({number})")));
    }
    let program = &session.checker.program;
    let makes_polyhedron = |id: DefinitionId| match program[id].meaning {
        Meaning::Function(function) => {
            matches!(&program[function].result, Type::Struct(_, name) if &**name == "Polyhedron")
        }
        _ => false,
    };
    let names = || {
        let in_prelude = session.checker.prelude().iter().filter(|(_, id)| makes_polyhedron(**id));
        in_prelude.map(|(name, _)| &**name).chain(stdlib::names_on_demand().map(|name| -> &str { name }))
    };
    if names().any(|known| known == name) {
        return Ok(Source::new("<source>", None, &format!("{name}()")));
    }
    let hint = nearest(&name, names())
        .map_or_else(|| "`qgc doc` lists the catalogue".into(), |known| format!("did you mean `{known}`?"));
    Err(Diagnostic::error(format!("`{source}` is no such file, and no name in the catalogue")).hint(hint))
}

/// The polyhedron of this name, which `NAME:LINE` finds even when it is shadowed. Without a name, the script's last
/// value, or else the polyhedron that its last `let` made.
fn chosen(session: &Session, module: ModuleId, last: Value, name: Option<&str>) -> Result<Rc<Surface>, Diagnostic> {
    let program = &session.checker.program;
    let file = program[module].file;
    let candidates: Vec<DefinitionId> = match name.and_then(|name| name.split_once(':')) {
        Some((name, line)) => {
            let is_there = |id: &DefinitionId| {
                let Definition { name: own_name, at, .. } = &program[*id];
                &**own_name == name
                    && at.file == file
                    && line.parse() == Ok(program.sources[file].line_of(at.span.start) + 1)
            };
            (0..program.definitions.len() as u32).map(DefinitionId).filter(is_there).collect()
        }
        None => {
            let in_scope = program[module].scope.iter();
            in_scope.filter(|(known, _)| name.is_none_or(|name| name == &***known)).map(|(_, &id)| id).collect()
        }
    };
    let polyhedra = candidates.into_iter().filter_map(|id| match program[id].meaning {
        Meaning::Variable(variable) if variable.is_top_level => {
            Some((id, session.machine.global(variable.slot)?.surface()?))
        }
        _ => None,
    });
    let latest = polyhedra.max_by_key(|&(id, _)| id).map(|(_, surface)| surface);
    match name {
        Some(name) => {
            latest.ok_or_else(|| Diagnostic::error(format!("the script has no top-level polyhedron `{name}`")))
        }
        None => last
            .surface()
            .or(latest)
            .ok_or_else(|| Diagnostic::error("the script's last statement is not a polyhedron")),
    }
    .cloned()
}
