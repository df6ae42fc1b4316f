//! The steps from a file to a [`Graph`].

use std::path::Path;

use super::catalog::Catalog;
use super::configure::Configurer;
use super::draft::Draft;
use super::expand::{Context, Expander};
use super::schema::Document;
use super::{answers, legs, nesting, plugin_modules};
use crate::plugin::Resolver;
use crate::topology::expr::scope::Scope;
use crate::topology::graph::{Graph, Remark, Settings, WiringBuilder};
use crate::topology::graph_file::{self, GraphFile};
use crate::topology::read::error::{self, Error, Fault};
use crate::topology::read::files::{Files, Overlay};
use crate::topology::read::limits::Budget;
use crate::topology::read::sources::{Overrides, Sources};
use crate::topology::read::{include, overrides};

/// Reads and checks a topology. [`Graph::sources`] then holds every file that this took.
pub fn load(path: &Path, overrides: Overrides, plugins: &mut dyn Resolver) -> Result<Graph, Error> {
    load_from(Files::default(), path, overrides, plugins)
}

/// As [`load`], but some files are read in place of others.
pub fn load_overlaid(
    path: &Path,
    overlay: &Overlay,
    overrides: Overrides,
    plugins: &mut dyn Resolver,
) -> Result<Graph, Error> {
    load_from(Files::overlaid(overlay), path, overrides, plugins)
}

impl Graph {
    /// As [`load`], but `text` stands in for the file at `path`.
    pub fn from_text(
        path: &Path,
        text: &str,
        overrides: Overrides,
        plugins: &mut dyn Resolver,
    ) -> Result<Self, Error> {
        load_from(Files::with_text(path, text), path, overrides, plugins)
    }
}

/// Builds a graph again without touching the disk. The overrides may have changed, as long as
/// they name no new file.
pub fn rebuild(sources: &Sources, plugins: &mut dyn Resolver) -> Result<Graph, Error> {
    let path = Path::new(&sources.main);
    let mut build = |overrides| load_from(Files::stored(sources), path, overrides, plugins);
    let mut graph = build(sources.overrides.clone())?;
    legs::take_up(&mut graph, build)?;
    Ok(graph)
}

fn load_from(
    mut files: Files<'_>,
    path: &Path,
    overrides: Overrides,
    plugins: &mut dyn Resolver,
) -> Result<Graph, Error> {
    let mut graph = build(&mut files, path, &overrides, plugins).map_err(|it| files.report(it))?;
    graph.warnings.extend(Remark::abridge(&graph.setup_warnings()));
    let main = path.to_string_lossy().into_owned();
    Ok(Graph { sources: Sources { main, files: files.into_contents(), overrides }, ..graph })
}

fn build(
    files: &mut Files<'_>,
    path: &Path,
    overrides: &Overrides,
    plugins: &mut dyn Resolver,
) -> error::Result<Graph> {
    let mut root = include::read(path, files)?;
    overrides::apply(overrides, &mut root, files)?;
    let mut document = Document::new(&root)?;
    let (mut graph_notes, mut graph_warnings) = (Vec::new(), Vec::new());
    let vars = document.main.vars.eval_topology(&mut |name, entry, declared| {
        let GraphFile { value, summary, warnings } = graph_file::read(entry, declared, files)?;
        graph_notes.push(format!("`{name}` is {summary}"));
        graph_warnings.extend(warnings.iter().map(|warning| format!("graph `{name}`: {warning}")));
        Ok(value)
    })?;
    let scope = Scope { topology: &vars, ..Scope::EMPTY };
    let mut settings = Settings::read(document.simulation, scope, files)?;
    settings.seed = overrides.seed.unwrap_or(settings.seed);
    let clock = settings.clock;

    let mut catalog = Catalog::new(document.plugins, scope, plugins)?;
    let carried = plugin_modules::gather(&document, &mut catalog, &mut files.texts)?;
    carried.iter().try_for_each(|(name, module)| document.add_module(name, module))?;
    let document = &document;
    nesting::check(document)?;

    let mut draft = Draft::new(catalog);
    let mut wiring = WiringBuilder::default();
    let budget = Budget::default();
    Expander { document, clock, files, draft: &mut draft, wiring: &mut wiring, budget }.body(
        &document.main,
        scope,
        Context::default(),
    )?;
    if draft.processes.is_empty() {
        return Err(Fault::new("the topology has no processes")
            .at(root.descend(&["processes"]).span)
            .help("declare one as [processes.NAME], with `model = \"plugin.Model\"`"));
    }

    let mut wiring = wiring.finish(draft.processes.len());
    draft.param_runs.sort_by_key(|run| run.from);
    let configured = Configurer::new(&draft, &wiring, files, &settings).run();
    // A model asks for answers by refusing its setup, so a topology without them takes one pass.
    let (processes, configs) = configured.or_else(|_| {
        answers::negotiate(&mut draft, &mut wiring, |draft, wiring, processes| {
            Configurer::new(draft, wiring, files, &settings).wishes(processes)
        })?;
        Configurer::new(&draft, &wiring, files, &settings).run()
    })?;
    let plugins = draft.catalog.plugins()?;
    let stand_ins = plugins.iter().filter_map(|plugin| plugin.stand_in_warning());
    Ok(Graph {
        settings,
        graph_files: graph_notes,
        warnings: stand_ins
            .chain(graph_warnings)
            .chain(wiring.conversions.warnings.drain(..))
            .collect(),
        plugins,
        names: draft.names,
        processes,
        groups: draft.groups,
        positions: draft.positions,
        configs,
        wiring,
        sources: Sources::default(),
    })
}
