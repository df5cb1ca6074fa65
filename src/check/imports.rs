//! Finds the files that a program imports, and checks each after those that it needs.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use petgraph::algo::{astar, tarjan_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::checker::{Checker, ReadFile};
use super::context::Imports;
use super::program::ModuleId;
use super::{passes, stdlib};
use crate::syntax::diagnostic::{Diagnostic, nearest};
use crate::syntax::lexer::unescape;
use crate::syntax::source::{FileId, Location, Source};
use crate::syntax::tree::{StatementKind, Tree};

/// A file that has been parsed but not yet checked.
struct Pending {
    key: String,
    file: FileId,
    tree: Tree,
    is_standard: bool,
    /// Whether it may use the part of the standard library that is checked on demand.
    makes_demand: bool,
    /// The key that each import statement leads to.
    imports: Vec<(Location, String)>,
}

/// Each edge is an import statement, from the file that has it.
type ImportGraph = DiGraph<Pending, Location>;

/// What tells a file from all others, however its path is spelled.
fn key_of(path: &Path) -> String {
    path.canonicalize().unwrap_or_else(|_| path.into()).display().to_string()
}

impl Checker {
    pub(super) fn load(
        &mut self,
        root: Source,
        is_standard: bool,
        after: Option<ModuleId>,
        read: ReadFile,
    ) -> (ModuleId, Vec<Diagnostic>) {
        let mut diagnostics = Vec::new();
        let key = root.path.as_deref().map_or_else(|| root.name.clone(), key_of);
        let mut graph = ImportGraph::new();
        let root = graph.add_node(self.parse(key, root, is_standard, &mut diagnostics));
        self.find_imports(&mut graph, root, read, &mut diagnostics);

        // Components come out with their imports first, so the root's is last.
        for mut component in tarjan_scc(&graph) {
            component.sort_unstable_by_key(|&node| std::cmp::Reverse(node));
            diagnostics.extend(self.cycle_in(&graph, &component));
            for node in component {
                let module = self.check_pending(&graph[node], after.filter(|_| node == root), &mut diagnostics);
                if node != root || is_standard {
                    self.loaded.insert(graph[node].key.clone(), module);
                }
            }
        }

        diagnostics.sort_by_key(|diagnostic| diagnostic.place.as_ref().map(|place| place.at));
        (ModuleId(self.program.modules.len() as u32 - 1), diagnostics)
    }

    /// Adds every file that `root` needs and that has not been checked yet. The graph's own nodes are the queue.
    fn find_imports(
        &mut self,
        graph: &mut ImportGraph,
        root: NodeIndex,
        read: ReadFile,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let mut nodes = FxHashMap::from_iter([(graph[root].key.clone(), root)]);
        let mut next = 0;
        while next < graph.node_count() {
            let importer = NodeIndex::new(next);
            if graph[importer].makes_demand && !self.loaded.contains_key(stdlib::ON_DEMAND) {
                self.load_on_demand();
            }
            for (at, path) in self.import_paths(&graph[importer]) {
                let (key, file_path) = self.locate(&path, graph[importer].file);
                let allowed = graph[importer].is_standard || !stdlib::is_internal(&key);
                if !allowed || !self.loaded.contains_key(&key) && !nodes.contains_key(&key) {
                    let fetched = fetch(&key, file_path.as_deref(), read);
                    match fetched.and_then(|source| allowed.then_some(source).ok_or_else(internal)) {
                        Ok(source) => {
                            let pending = self.parse(key.clone(), source, file_path.is_none(), diagnostics);
                            nodes.insert(key.clone(), graph.add_node(pending));
                        }
                        Err(reason) => {
                            diagnostics.push(Diagnostic::error(format!("cannot import `{path}`: {reason}")).at(at));
                            continue;
                        }
                    }
                }
                if let Some(&imported) = nodes.get(&key) {
                    graph.add_edge(importer, imported, at);
                }
                graph[importer].imports.push((at, key));
            }
            next += 1;
        }
    }

    fn load_on_demand(&mut self) {
        let no_files = |_: &Path| Err(internal());
        if let Ok(source) = fetch(stdlib::ON_DEMAND, None, &no_files) {
            self.load(source, true, None, &no_files);
        }
    }

    fn parse(&mut self, key: String, source: Source, is_standard: bool, diagnostics: &mut Vec<Diagnostic>) -> Pending {
        let file = self.program.sources.add(source);
        let (tree, faults) = crate::syntax::parse(file, &self.program.sources[file].text);
        diagnostics.extend(faults);
        let makes_demand = !is_standard && stdlib::makes_demand(&self.program.sources[file].text);
        Pending { key, file, tree, is_standard, makes_demand, imports: Vec::new() }
    }

    fn import_paths(&self, pending: &Pending) -> Vec<(Location, String)> {
        let paths = pending.tree.statements.iter().filter_map(|statement| match statement.kind {
            StatementKind::Import { path, .. } => Some(Location { file: pending.file, span: path }),
            _ => None,
        });
        paths.map(|at| (at, unescape(self.program.sources.slice(at)))).collect()
    }

    /// The key of an import, and its file unless it is standard.
    fn locate(&self, path: &str, importer: FileId) -> (String, Option<PathBuf>) {
        if path.starts_with("std/") {
            return (path.trim_end_matches(".qg").into(), None);
        }
        let file = self.program.sources[importer].imported_path(path);
        (key_of(&file), Some(file))
    }

    fn cycle_in(&self, graph: &ImportGraph, component: &[NodeIndex]) -> Option<Diagnostic> {
        let first = *component.last()?;
        let second = graph.neighbors(first).find(|node| component.contains(node))?;
        let (_, way_back) = astar(graph, second, |node| node == first, |_| 1, |_| 0)?;
        let names: Vec<&str> =
            [first].iter().chain(&way_back).map(|&node| &*self.program.sources[graph[node].file].name).collect();
        let diagnostic = Diagnostic::error(format!("import cycle: {}", names.join(" → ")));
        Some(diagnostic.at(graph[graph.find_edge(first, second)?]).hint("move what both need into a file of its own"))
    }

    fn check_pending(
        &mut self,
        pending: &Pending,
        after: Option<ModuleId>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> ModuleId {
        let modules = pending.imports.iter().filter_map(|(at, key)| Some((at.span, *self.loaded.get(key)?))).collect();
        let mut inherited = after.map_or(&self.prelude, |module| &self.program[module].scope).clone();
        if let Some(&module) = self.loaded.get(stdlib::ON_DEMAND).filter(|_| pending.makes_demand) {
            for (name, &definition) in self.program[module].exports.iter() {
                Rc::make_mut(&mut inherited).entry(name.clone()).or_insert(definition);
            }
        }
        let imports = Imports { modules, inherited, is_standard: pending.is_standard };
        passes::check_module(&mut self.program, pending.file, &pending.tree, &imports, diagnostics)
    }
}

fn internal() -> String {
    "it is internal to the standard library".into()
}

fn fetch(key: &str, path: Option<&Path>, read: ReadFile) -> Result<Source, String> {
    if let Some(path) = path {
        return Ok(Source::new(path.display().to_string(), Some(path.into()), &read(path)?));
    }
    match stdlib::MODULES.iter().find(|(name, _)| *name == key) {
        Some((name, text)) => Ok(Source::new(*name, None, text)),
        None => Err(match nearest(key, stdlib::MODULES.iter().map(|&(name, _)| name)) {
            Some(name) => format!("the standard library has no such module; did you mean `{name}`?"),
            None => "the standard library has no such module".into(),
        }),
    }
}
