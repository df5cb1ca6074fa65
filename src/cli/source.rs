//! The SOURCE of `find` and `info`: a mesh file, a script, or a name from the catalogue.

use std::path::Path;
use std::rc::Rc;

use super::arguments::Reading;
use super::script::{Session, input_name, read_input, read_source};
use super::terminal::{Console, Outcome};
use crate::check::program::{Meaning, ModuleId};
use crate::check::types::Type;
use crate::formats::{self, Loading, MeshFormat};
use crate::real::Real;
use crate::surface::{Surface, hull};
use crate::syntax::diagnostic::{Diagnostic, nearest};
use crate::syntax::source::Source;
use crate::vm::{Host, Value};

/// An exact number from the command line.
pub(super) fn number(text: &str) -> Result<Real, Diagnostic> {
    Ok(formats::result::read_numbers(&[], &[text])?.remove(0))
}

pub(super) fn open(
    source: &str,
    reading: &Reading,
    session: &mut Session,
    console: &mut Console,
) -> Outcome<Rc<Surface>> {
    let path = Path::new(source);
    let is_script = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("qg"));
    let looks_like_file = !source.contains('(') && (source.contains(['.', '/', '\\']) || source == "-");
    if !is_script && (path.is_file() || MeshFormat::of_path(path).is_some() || looks_like_file) {
        let (mut notes, weld) = (Vec::new(), reading.weld.as_deref().map(number).transpose());
        let surface = weld.and_then(|weld| {
            formats::load_mesh(
                &input_name(path),
                &read_input(path)?,
                Loading { hull: reading.hull, weld, part: reading.part },
                &mut notes,
            )
        });
        notes.iter().for_each(|note| console.note(note));
        return surface.map(Rc::new).map_err(|error| console.fail(error));
    }
    if reading.weld.is_some() || reading.part.is_some() {
        return Err(console.fail(Diagnostic::error("`--weld` and `--part` are for mesh files").within(source)));
    }
    let script = if is_script { read_source(path) } else { catalogue_call(source, session) };
    let module = session.check(script.map_err(|error| console.fail(error))?, None, console)?;
    let last = session.run(console)?;
    let surface =
        chosen(session, module, last, reading.name.as_deref()).map_err(|error| console.fail(error.within(source)))?;
    if reading.hull {
        hull::hull_of(&surface).map(Rc::new).map_err(|failure| console.fail(failure))
    } else {
        Ok(surface)
    }
}

/// `cube` stands for `cube()`, and `prism(5)` for itself.
fn catalogue_call(source: &str, session: &Session) -> Result<Source, Diagnostic> {
    if source.contains('(') {
        return Ok(Source::new("<source>", None, source));
    }
    let (program, name) = (&session.checker.program, source.to_lowercase().replace(['-', ' '], "_"));
    let makes_polyhedron = |meaning| matches!(meaning, Meaning::Function(f) if matches!(&program[f].result, Type::Struct(_, name) if &**name == "Polyhedron"));
    let names = || {
        session
            .checker
            .prelude()
            .iter()
            .filter(|(_, id)| makes_polyhedron(program[**id].meaning))
            .map(|(name, _)| &**name)
    };
    if names().any(|known| known == name) {
        return Ok(Source::new("<source>", None, &format!("{name}()")));
    }
    let hint = nearest(&name, names())
        .map_or_else(|| "`qgc doc` lists the catalogue".into(), |known| format!("did you mean `{known}`?"));
    Err(Diagnostic::error(format!("`{source}` is no such file, and no name in the catalogue")).hint(hint))
}

/// The polyhedron of this name; or else the script's last value, or the one that its last `let` made.
fn chosen(session: &Session, module: ModuleId, last: Value, name: Option<&str>) -> Result<Rc<Surface>, Diagnostic> {
    let program = &session.checker.program;
    let variables = program[module].scope.iter().filter(|(known, _)| name.is_none_or(|name| name == &***known));
    let polyhedra = variables.filter_map(|(_, &id)| match program[id].meaning {
        Meaning::Variable(variable) => Some((id, session.machine.global(variable.slot)?.surface()?)),
        _ => None,
    });
    let latest = polyhedra.max_by_key(|entry| entry.0).map(|entry| entry.1);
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
