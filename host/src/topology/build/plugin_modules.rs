//! Modules that plugins carry, which a topology names as `plugin.Module`.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::catalog::Catalog;
use super::schema::{Body, Document};
use crate::plugin::{Plugin, canonical_name};
use crate::topology::read::error::{At, Error, Fault, Result};
use crate::topology::read::texts::Texts;
use crate::topology::read::tree::{Node, Table, entries};

/// The modules of each plugin that the topology, or such a module in turn, takes one from.
pub fn gather(
    document: &Document<'_>,
    catalog: &mut Catalog<'_>,
    texts: &mut Texts,
) -> Result<Table> {
    let bodies = document.modules.values().chain([&document.main]);
    let mut wanted: Vec<_> =
        bodies.flat_map(Body::modules_used).map(|(name, span)| (name.to_owned(), span)).collect();
    let (mut modules, mut opened) = (Table::default(), BTreeSet::new());
    while let Some((name, span)) = wanted.pop() {
        let Some((prefix, _)) = name.split_once('.').filter(|(prefix, _)| !prefix.is_empty())
        else {
            continue;
        };
        if document.modules.contains_key(&*name) || !opened.insert(prefix.to_owned()) {
            continue;
        }
        let unknown =
            |fault: Fault| fault.note(format!("the topology has no module `{name}`"), None);
        let plugin = catalog.plugin(canonical_name(prefix)).map_err(unknown).at(span)?;
        for (short_name, node) in parse(&plugin, texts)? {
            let name = format!("{prefix}.{short_name}");
            let body = Body::module(&name, &node)?;
            wanted.extend(body.modules_used().map(|(name, span)| (name.to_owned(), span)));
            drop(body);
            modules.get_or_insert(&name, node);
        }
    }
    Ok(modules)
}

/// What a topology can set and wire on a module.
#[derive(Serialize)]
pub struct ModuleInfo {
    pub name: String,
    /// Each with its default, as it is written.
    pub vars: BTreeMap<String, String>,
    pub ports: Vec<String>,
}

pub fn carried_modules(plugin: &Plugin) -> std::result::Result<Vec<ModuleInfo>, Error> {
    let mut texts = Texts::default();
    let described = parse(plugin, &mut texts).and_then(|modules| {
        modules.iter().map(|(name, module)| describe(name, module.table()?, &texts)).collect()
    });
    described.map_err(|fault| fault.report(&texts, Vec::new()))
}

fn describe(name: &str, module: &Table, texts: &Texts) -> Result<ModuleInfo> {
    let written = |Node { span, .. }: &Node| {
        texts.text(span.file)[span.start as usize..span.end as usize].to_owned()
    };
    let vars = entries(module.get("vars"))?.map(|(name, node)| (name.to_owned(), written(node)));
    let ports = entries(module.get("ports"))?.map(|(name, _)| name.to_owned());
    Ok(ModuleInfo { name: name.to_owned(), vars: vars.collect(), ports: ports.collect() })
}

fn parse(plugin: &Plugin, texts: &mut Texts) -> Result<Table> {
    let origin = format!("the modules of plugin {}", plugin.name);
    let file = texts.add(Some(origin.into()), &plugin.modules);
    let mut root = Node::parse_document(file, &plugin.modules)?;
    root.record("the modules of a plugin", &["modules"])?;
    match root.table_mut()?.get_mut("modules") {
        Some(modules) => Ok(std::mem::take(modules.table_mut()?)),
        None => Ok(Table::default()),
    }
}
