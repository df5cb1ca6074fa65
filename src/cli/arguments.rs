//! The command line. Doc comments here are the help text.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use crate::engine::find::{MAX_COUNT, Question, Restriction, Walk};
use crate::engine::path::{self, Destination, End};
use crate::engine::source::{self, number, plane};
use crate::formats::Loading;
use crate::search::Kind;
use crate::search::unfolding::Cut;
use crate::syntax::diagnostic::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  qgc find dodecahedron -o curve.svg     draw a certified closed quasigeodesic
  qgc find part.stl --shortest --json    the shortest one on a mesh, as exact JSON
  qgc eval 'sqrt(2)*sqrt(3) == sqrt(6)'  decide a comparison exactly
  qgc run script.qg                      run a script
  qgc                                    start the REPL

Exit status: 0 success, 1 wrong program or input, 2 wrong usage, 3 undecided because a limit was reached.";

const FIND_EXAMPLES: &str = "\
Examples:
  qgc find cube
  qgc find scan.obj --short --count 8 -o loops.html
  qgc find scan.obj --section z=0.5
  qgc find 'prism(5)' --shortest -o prism.html
  qgc find cube --all --simple --max-length 8 --up-to-symmetry -o classes.svg
  qgc find icosahedron --geodesics --simple --max-length 6 --up-to-symmetry -o bands.svg
  qgc find meshes/*.off --json";

const PATH_EXAMPLES: &str = "\
Examples:
  qgc path cube --from 0 --to 7 --all -o paths.svg
  qgc path 'box(30, 12, 12)' --from -15,0,5 --to 15,0,-5
  qgc path scan.obj --from 120 -o distances.html -o distances.csv";

const UNFOLD_EXAMPLES: &str = "\
Examples:
  qgc unfold dodecahedron --from 0 --star -o net.svg
  qgc unfold 'box(1, 1, 2)' --from 0,0,1 -o locus.html
  qgc unfold scan.obj --hull --from 0,0,100 --json";

const EMBED_EXAMPLES: &str = "\
Examples:
  qgc embed examples/latin_cross.qg -o solid.off -o solid.svg
  qgc embed 'to_lengths(dodecahedron())' --json";

/// A small language for exact geometry, with certified closed quasigeodesics.
#[derive(Parser)]
#[command(name = "qgc", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits and statistics")]
pub(super) struct Limits {
    /// Give up after this long, with exit status 3. It applies to each source of `find` and each line of the REPL.
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Say on standard error what the work took.
    #[arg(long, global = true)]
    pub stats: bool,
    /// How many threads to use. The results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0).ok_or("expected a number of seconds")?;
    Ok(Duration::from_secs_f64(seconds.min(1e9)))
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a script.
    #[command(
        after_help = "Examples:\n  qgc run script.qg\n  qgc run table.qg -- points.csv table.csv\n  qgc run script.qg --profile --timeout 10\n  echo 'print(floor(sqrt(10^41)))' | qgc run -"
    )]
    Run {
        /// The script, or `-` for standard input.
        file: PathBuf,
        /// Say on standard error, for each line that took signs, how many, how they were decided, and its time.
        #[arg(long)]
        profile: bool,
        /// What `args()` gives the script. After `--`, they may look like flags.
        #[arg(value_name = "ARG")]
        arguments: Vec<String>,
    },
    /// Print the value of an expression.
    #[command(
        after_help = "Examples:\n  qgc eval '(1 + sqrt(5))/2' --digits 50\n  qgc eval 'sign(sqrt(6) - sqrt(2)*sqrt(3))' --explain"
    )]
    Eval {
        #[arg(allow_hyphen_values = true)]
        expression: String,
        /// Show this many correctly rounded digits after the point.
        #[arg(long, value_name = "N")]
        digits: Option<u32>,
        /// Say how each sign was decided, and at what precision.
        #[arg(long)]
        explain: bool,
    },
    /// Try expressions interactively. This is also what `qgc` alone does.
    Repl,
    /// Report errors and cost warnings without running anything.
    Check {
        /// Scripts, or `-` for standard input.
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Format scripts in place.
    Fmt {
        /// Change nothing, and exit with 1 if some file is not formatted.
        #[arg(long)]
        check: bool,
        /// Scripts. With none, or `-`, standard input is formatted to standard output.
        files: Vec<PathBuf>,
    },
    /// Show what expressions may cost, without running the program.
    #[command(
        after_help = "Examples:\n  qgc cost script.qg\n  qgc cost -e 'sqrt(2) + cbrt(5)'\n  qgc cost script.qg --max height=50,roots=8"
    )]
    Cost(CostArguments),
    /// Find a certified closed quasigeodesic.
    #[command(after_help = FIND_EXAMPLES)]
    Find(FindArguments),
    /// Find a shortest path between two points, or the distance from one to every vertex.
    #[command(after_help = PATH_EXAMPLES)]
    Path(PathArguments),
    /// Cut a convex surface open along a point's cut locus or shortest paths, and lay it flat as a net.
    #[command(after_help = UNFOLD_EXAMPLES)]
    Unfold(UnfoldArguments),
    /// Fold a surface into its convex solid, approximately.
    #[command(after_help = EMBED_EXAMPLES)]
    Embed(EmbedArguments),
    /// Describe a polyhedron: counts, convexity, the paper's parameters and costs.
    Info {
        /// A mesh file, a list of points, a catalogue name, or a script that ends in a polyhedron.
        source: String,
        /// Print JSON.
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        reading: Reading,
    },
    /// Check a saved result exactly.
    Verify {
        /// A saved `qgc-curves` file, or `-` for standard input.
        file: PathBuf,
        /// Also repeat the searches behind `proved_shortest`, `class_size`, `ties`, `farthest` and `distances`, which are otherwise the file's own claims.
        #[arg(long)]
        reprove: bool,
    },
    /// Draw or export a saved result, after checking it.
    Show {
        /// A saved `qgc-curves` file, or `-` for standard input.
        file: PathBuf,
        /// An .svg, .html, .obj, .off, .csv or .json file. May be given more than once.
        #[arg(short, long, value_name = "FILE", required = true)]
        output: Vec<PathBuf>,
    },
    /// Serve the Language Server Protocol on standard input and output.
    Lsp {
        /// Accepted because editors pass it. It is the only transport.
        #[arg(long)]
        stdio: bool,
    },
    /// Print the standard library's reference, or one entry of it.
    Doc {
        /// A function or type, such as `reduce`.
        name: Option<String>,
    },
    /// Print a completion script for a shell.
    #[command(after_help = "Example:\n  qgc completions bash > ~/.local/share/bash-completion/completions/qgc")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct CostArguments {
    /// A script, or `-` for standard input.
    #[arg(required_unless_present = "expression", conflicts_with = "expression")]
    pub file: Option<PathBuf>,
    /// Analyse an expression instead.
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    pub expression: Option<String>,
    /// Print JSON.
    #[arg(long)]
    pub json: bool,
    /// Print the DAG of a top-level binding, for Graphviz.
    #[arg(long, value_name = "NAME", conflicts_with = "json")]
    pub dot: Option<String>,
    /// Exit with 1 if a binding or a comparison may exceed a limit on height, roots, degree, bits or nodes.
    #[arg(long, value_name = "FIGURE=N,...", value_delimiter = ',', value_parser = ceiling)]
    pub max: Vec<(usize, u64)>,
}

/// A figure's place among the five, and its limit.
fn ceiling(text: &str) -> Result<(usize, u64), String> {
    let names = crate::cost::FIGURE_NAMES;
    let parsed = text.split_once('=').and_then(|(name, limit)| {
        Some((names.iter().position(|known| *known == name.trim())?, limit.trim().parse().ok()?))
    });
    parsed.ok_or_else(|| format!("expected FIGURE=N, where FIGURE is one of {}", names.join(", ")))
}

#[derive(Args)]
#[command(next_help_heading = "Reading the source")]
pub(super) struct Reading {
    /// Take the convex hull of the points.
    #[arg(long)]
    pub hull: bool,
    /// Close gaps in a mesh up to this wide [default: 10^-12 of the model's size]
    #[arg(long, value_name = "DISTANCE", value_parser = length)]
    pub weld: Option<String>,
    /// Take one of a mesh's separate bodies, numbered from 0.
    #[arg(long, value_name = "N")]
    pub part: Option<u32>,
    /// Take a script's top-level polyhedron of this name. NAME:LINE takes the one that is defined on that line.
    #[arg(long)]
    pub name: Option<String>,
}

impl Reading {
    /// With its numbers built on this thread.
    pub fn exactly(&self) -> Result<source::Reading, Diagnostic> {
        let weld = self.weld.as_deref().map(number).transpose()?;
        Ok(source::Reading { loading: Loading { hull: self.hull, weld, part: self.part }, name: self.name.clone() })
    }
}

/// Checks the text of an exact length. It is read again on the thread that needs its value.
fn length(text: &str) -> Result<String, String> {
    match number(text).map_err(|error| error.message.clone())?.sign() {
        Ok(std::cmp::Ordering::Less) => Err("it must not be negative".into()),
        Ok(_) => Ok(text.into()),
        Err(error) => Err(error.to_string()),
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Wedges {
    /// Each vertex uses its own curvature.
    Local,
    /// The paper's: one width for all, from the least curvature.
    Uniform,
}

const SEARCHES: [&str; 6] = ["shortest", "simple", "weakly_simple", "through", "all", "geodesics"];
const WALK: [&str; 4] = ["walk", "start", "parts", "wedges"];

/// Checks the text of a plane. It is read again on the thread that needs its value.
fn plane_text(text: &str) -> Result<String, String> {
    plane(text).map(|_| text.into()).map_err(|error| error.message.clone())
}

fn vertex_list(text: &str) -> Result<String, String> {
    if labels(text).len() < 2 {
        return Err("a loop needs at least two vertices, separated by commas; `--through` takes one".into());
    }
    Ok(text.into())
}

fn labels(list: &str) -> Vec<String> {
    list.split([',', ' ']).filter(|label| !label.is_empty()).map(String::from).collect()
}

#[derive(Args)]
#[command(group = ArgGroup::new("tightening").conflicts_with_all(SEARCHES).conflicts_with_all(WALK))]
pub(super) struct FindArguments {
    /// Mesh files (OFF, OBJ, STL, PLY, glTF, GLB, 3MF), lists of points, catalogue names such as `dodecahedron`, or scripts that end in a polyhedron.
    #[arg(required = true, value_name = "SOURCE")]
    pub sources: Vec<String>,
    /// Print the exact result as JSON. For several sources, one line each.
    #[arg(long)]
    pub json: bool,
    /// Save to an .svg, .html, .obj, .off, .csv or .json file. May be given more than once.
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,

    /// A short curve, soon: simple if one is found, and with no claim to be shortest.
    #[arg(long, help_heading = "Tightening loops", group = "tightening")]
    pub short: bool,
    /// With --short, this many distinct curves, spread over the surface.
    #[arg(long, value_name = "K", help_heading = "Tightening loops", requires = "short", conflicts_with_all = ["near", "section"], value_parser = clap::value_parser!(u32).range(1..=MAX_COUNT as i64))]
    pub count: Option<u32>,
    /// The curve that the loop through these vertices tightens to, or one near it.
    #[arg(long, value_name = "V,V,V,...", help_heading = "Tightening loops", group = "tightening", value_parser = vertex_list)]
    pub near: Option<String>,
    /// The same for each loop in which a plane cuts the surface: z=0.5, or a,b,c,d for ax + by + cz = d.
    #[arg(long, value_name = "PLANE", help_heading = "Tightening loops", group = "tightening", allow_hyphen_values = true, value_parser = plane_text)]
    pub section: Option<String>,

    /// Follow the walk however long it takes. The three flags below imply it.
    #[arg(long, help_heading = "The paper's walk", conflicts_with_all = SEARCHES)]
    pub walk: bool,
    /// Begin at this vertex, by its name or its number in the input.
    #[arg(long, value_name = "V", help_heading = "The paper's walk", conflicts_with_all = SEARCHES)]
    pub start: Option<String>,
    /// Make wedges at most 1/S of the curvature. Above 2, every angle at a convex vertex is strictly under 180° [default: 2]
    #[arg(long, value_name = "S", help_heading = "The paper's walk", conflicts_with_all = SEARCHES, value_parser = clap::value_parser!(u32).range(2..))]
    pub parts: Option<u32>,
    /// How directions are divided into wedges [default: local]
    #[arg(long, help_heading = "The paper's walk", conflicts_with_all = SEARCHES)]
    pub wedges: Option<Wedges>,

    /// The shortest curve, proved so. At a limit, the best so far.
    #[arg(long, help_heading = "Searching instead", conflicts_with = "all")]
    pub shortest: bool,
    /// The shortest that visits no point twice.
    #[arg(long, help_heading = "Searching instead")]
    pub simple: bool,
    /// The shortest that never crosses itself.
    #[arg(long, help_heading = "Searching instead", conflicts_with = "simple")]
    pub weakly_simple: bool,
    /// The shortest through this vertex.
    #[arg(long, value_name = "V", help_heading = "Searching instead")]
    pub through: Option<String>,
    /// Every curve of that kind through a curved vertex, up to --max-length, in place of the shortest.
    #[arg(long, help_heading = "Searching instead", group = "listing", requires = "max_length")]
    pub all: bool,
    /// Each band of parallel closed geodesics up to --max-length, by its middle curve.
    #[arg(long, help_heading = "Searching instead", group = "listing", requires = "max_length", conflicts_with_all = ["shortest", "through"])]
    pub geodesics: bool,
    /// An exact length, such as 8 or '3*sqrt(2)'.
    #[arg(long, value_name = "X", help_heading = "Searching instead", requires = "listing", value_parser = length)]
    pub max_length: Option<String>,
    /// One curve of each class under the surface's isometries.
    #[arg(long, help_heading = "Searching instead", requires = "listing")]
    pub up_to_symmetry: bool,

    #[command(flatten)]
    pub reading: Reading,
}

impl FindArguments {
    /// What the flags ask, with its numbers built on this thread.
    pub fn question(&self) -> Result<Question, Diagnostic> {
        let restriction =
            Restriction { kind: Kind::new(self.simple, self.weakly_simple), through: self.through.clone() };
        Ok(if let Some(max_length) = &self.max_length {
            let max_length = number(max_length)?;
            let up_to_symmetry = self.up_to_symmetry;
            match self.geodesics {
                // A closed geodesic can meet itself only by crossing, so weakly simple ones are simple.
                true => Question::Geodesics { simple: restriction.kind != Kind::Any, max_length, up_to_symmetry },
                false => Question::All { restriction, max_length, up_to_symmetry },
            }
        } else if self.shortest || restriction.kind != Kind::Any || restriction.through.is_some() {
            Question::Shortest(restriction)
        } else if self.short {
            Question::Short { count: self.count.unwrap_or(1) as usize }
        } else if let Some(list) = &self.near {
            Question::Near(labels(list))
        } else if let Some(text) = &self.section {
            Question::Section(plane(text)?)
        } else if !self.walk && self.start.is_none() && self.parts.is_none() && self.wedges.is_none() {
            Question::Any
        } else {
            let has_uniform_wedges = matches!(self.wedges, Some(Wedges::Uniform));
            Question::Walk(Walk { start: self.start.clone(), parts: self.parts.unwrap_or(2), has_uniform_wedges })
        })
    }
}

#[derive(Args)]
pub(super) struct EmbedArguments {
    /// A mesh file, a list of points, a catalogue name, or a script that ends in a polyhedron.
    pub source: String,
    /// Print the exact surface, the approximate solid and the map between them as JSON.
    #[arg(long)]
    pub json: bool,
    /// Save to an .off, .obj, .svg, .html or .json file. May be given more than once.
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct PathArguments {
    /// A mesh file, a list of points, a catalogue name, or a script that ends in a polyhedron.
    pub source: String,
    /// A vertex, by its name or its number in the input, or an exact point x,y,z. A point moves to the nearest on the surface.
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub from: String,
    /// The other end, likewise. Without it, the distance to every vertex is given.
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub to: Option<String>,
    /// List all the shortest paths that tie.
    #[arg(long, requires = "to")]
    pub all: bool,
    /// On a convex surface, find a shortest path to each point that is farthest from A.
    #[arg(long, conflicts_with_all = ["to", "all"])]
    pub farthest: bool,
    /// Print the exact result as JSON.
    #[arg(long)]
    pub json: bool,
    /// Save to an .svg, .html, .obj, .off, .csv or .json file. May be given more than once.
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

impl PathArguments {
    pub fn question(&self) -> path::Question {
        let to = match self.to.clone().map(End::Written) {
            Some(to) if self.all => Destination::AllTies(to),
            Some(to) => Destination::One(to),
            None if self.farthest => Destination::Farthest,
            None => Destination::Everywhere,
        };
        path::Question { from: End::Written(self.from.clone()), to }
    }
}

#[derive(Args)]
pub(super) struct UnfoldArguments {
    /// A mesh file, a list of points, a catalogue name, or a script that ends in a polyhedron.
    pub source: String,
    /// A vertex, by its name or its number in the input, or an exact point x,y,z. A point moves to the nearest on the surface.
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub from: String,
    /// Cut along a shortest path to each curved vertex, and not along the cut locus.
    #[arg(long)]
    pub star: bool,
    /// Print the result as JSON.
    #[arg(long)]
    pub json: bool,
    /// Save to an .svg net to print, or an .html, .obj, .off, .csv or .json file. May be given more than once.
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

impl UnfoldArguments {
    pub fn cut(&self) -> Cut {
        if self.star { Cut::Star } else { Cut::Source }
    }
}
