//! The `embed` command, and a solid in words.

use std::path::PathBuf;

use super::Context;
use super::arguments::EmbedArguments;
use super::console::Console;
use super::summary::table;
use super::terminal::{Outcome, fail, write_out};
use crate::embedding::Embedding;
use crate::engine::{self, Session, source};
use crate::formats::result::write_solid;
use crate::real::Budget;
use crate::render::SolidOutput;
use crate::search::Progress;

pub(super) fn embed(arguments: &EmbedArguments, context: &Context) -> Outcome {
    // Each output is tried now and begun later, so that a run that is killed leaves nothing behind.
    engine::input::protect(arguments.source.as_ref());
    begin_outputs(&arguments.output)?;
    let mut console = Console::aside(context.threads);
    let session = Box::leak(Box::new(Session::new()));
    let solid = compute(arguments, session, &mut console).map_err(|error| console.stopped(session, error))?;
    console.flush()?;
    context.stop_watchdog();
    Budget::lifted(|| {
        super::progress::show(Progress::of("writing"));
        let mut outputs = begin_outputs(&arguments.output)?.into_iter();
        outputs.try_for_each(|output| output.finish(&arguments.source, &solid)).map_err(fail)?;
        write_out(&match (arguments.json, arguments.output.is_empty()) {
            (true, _) => write_solid(&arguments.source, &solid).map_err(fail)?,
            (false, true) => heading(&arguments.source, &solid) + &listing(&solid),
            (false, false) => heading(&arguments.source, &solid),
        })
    })
}

fn begin_outputs(paths: &[PathBuf]) -> Outcome<Vec<SolidOutput>> {
    paths.iter().map(|path| SolidOutput::begin(path).map_err(fail)).collect()
}

fn compute(
    arguments: &EmbedArguments,
    session: &mut Session,
    console: &mut Console,
) -> Result<Embedding, engine::Error> {
    let surface = source::open(&arguments.source, arguments.reading.exactly()?, session, console)?;
    engine::embed::embed(&arguments.source, &surface, console)
}

fn heading(source: &str, solid: &Embedding) -> String {
    let counts = solid.surface.topology.counts();
    let article = if solid.is_flat { "" } else { "a convex solid of " };
    format!(
        "{source}: {counts}\nfolds to {article}{}\n{}; neither its points nor its faces are proved\n",
        solid.shape(),
        solid.caveat()
    )
}

/// The points, all to the same number of places, and then the faces, by the input's names for their vertices.
fn listing(solid: &Embedding) -> String {
    let name = |number: u32| solid.surface.label(solid.vertices[number as usize]);
    let coordinate = |x: f64| if solid.scale.abs() <= 10 { format!("{x:.10}") } else { format!("{x:.10e}") };
    let mut rows = vec![["vertex", "x", "y", "z"].map(String::from).to_vec()];
    for (point, number) in solid.true_points().into_iter().zip(0..) {
        rows.push(std::iter::once(name(number)).chain(point.map(coordinate)).collect());
    }
    let face = |face: &[u32]| vec!["face".into(), face.iter().copied().map(name).collect::<Vec<_>>().join(" ")];
    table(&rows) + &table(&solid.topology.faces.iter().map(face).collect::<Vec<_>>())
}
