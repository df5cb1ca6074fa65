//! Definitions as Markdown: for hovers, for `:doc`, and for the standard library's reference.

use crate::check::program::{DefinitionId, Meaning, Program, Scope};
use crate::check::stdlib;
use crate::syntax::diagnostic::{Diagnostic, nearest};

/// How a definition is written, without its body.
pub(super) fn signature(program: &Program, id: DefinitionId) -> String {
    let definition = &program[id];
    let ty = program.unifier.resolve(&program[id].ty);
    let name = &definition.name;
    match definition.meaning {
        Meaning::Function(_) => {
            let words: Vec<&str> =
                program.sources[definition.at.file].slice(definition.extent).split_whitespace().collect();
            format!("fn {}", words.join(" ").replace("( ", "(").replace(", )", ")"))
        }
        Meaning::Struct(structure) => {
            let fields: Vec<String> =
                program[structure].fields.iter().map(|field| format!("{}: {}", field.name, field.ty)).collect();
            if fields.len() > 3 {
                format!("struct {name}")
            } else {
                format!("struct {name} {{ {} }}", fields.join(", "))
            }
        }
        Meaning::Alias => {
            program.sources[definition.at.file].slice(definition.extent).trim_start_matches("pub ").into()
        }
        Meaning::Variable(variable) if !variable.is_parameter => {
            format!("{} {name}: {ty}", if variable.is_mutable { "var" } else { "let" })
        }
        Meaning::Variable(_) | Meaning::Field => format!("{name}: {ty}"),
        Meaning::Module(module) => format!("import \"{}\" as {name}", program.sources[program[module].file].name),
        Meaning::Vertex => format!("vertex {name}"),
    }
}

/// Its doc comment, with indented examples fenced, and a long struct's fields listed.
pub(super) fn description(program: &Program, id: DefinitionId) -> String {
    let doc = program.doc(id);
    let lines: Vec<&str> = doc.lines().collect();
    let block = |block: &[&str]| match block.iter().map(|line| line.strip_prefix("    ")).collect::<Option<Vec<_>>>() {
        Some(code) => format!("```qg\n{}\n```\n", code.join("\n")),
        None => block.join("\n") + "\n",
    };
    let mut text: String = lines.chunk_by(|a, b| a.starts_with("    ") == b.starts_with("    ")).map(block).collect();
    if let Meaning::Struct(structure) = program[id].meaning
        && program[structure].fields.len() > 3
    {
        text += "\n";
        for field in program[structure].fields.iter().filter_map(|field| field.definition) {
            text += format!("- `{}` {}", signature(program, field), program.doc(field).replace('\n', " ")).trim_end();
            text += "\n";
        }
    }
    text
}

fn markdown(program: &Program, id: DefinitionId) -> String {
    format!("`{}`\n\n{}", signature(program, id), description(program, id))
}

pub(crate) fn entry(program: &Program, scope: &Scope, name: &str) -> Result<String, Diagnostic> {
    scope.get(name).map(|&id| markdown(program, id)).ok_or_else(|| {
        let near = nearest(name, scope.keys().map(|name| &**name));
        near.into_iter().fold(Diagnostic::error(format!("unknown name `{name}`")), |error, near| {
            error.hint(format!("did you mean `{near}`?"))
        })
    })
}

/// The whole reference, a section for each module.
pub(crate) fn standard_library(program: &Program) -> String {
    let mut text = String::from(
        "# The standard library\n\n`qgc doc` writes this page from the doc comments in `stdlib/`. \
         Every program sees these names without an import.\n",
    );
    for (path, source) in stdlib::MODULES.iter().skip(1).filter(|(path, _)| !stdlib::is_internal(path)) {
        let Some(module) = program.modules.iter().find(|module| program.sources[module.file].name == *path) else {
            continue;
        };
        let introduction: Vec<&str> = source.lines().map_while(|line| line.strip_prefix("# ")).collect();
        text += &format!("\n## {path}\n\n{}\n", introduction.join("\n"));
        let mut exports: Vec<DefinitionId> = module.exports.values().copied().collect();
        exports.sort_by_key(|&id| program[id].at);
        exports.into_iter().for_each(|id| text += &format!("\n### {}\n\n{}", program[id].name, markdown(program, id)));
    }
    text
}
