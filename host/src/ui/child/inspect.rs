//! What the editor needs to know of plugins, and of a text.

use std::path::{Path, PathBuf};

use parsimony_abi::manifest::PortInfo;
use serde_json::{Value, json};

use super::{Report, raw};
use crate::experiment::error::{Error, Result};
use crate::experiment::source::{PluginSearch, Source};
use crate::experiment::tuning::Tuning;
use crate::output::report::{self, Outline};
use crate::plugin::{Model, Resolver};
use crate::topology::{Diagnosis, Graph, Place};
use crate::ui::document::read_text;
use crate::ui::document::tree::Node;

pub fn describe(search: &PluginSearch, name: &str, wanted: Option<&str>) -> Result<Report> {
    // A requirement that cannot be read is the check's to report.
    let wanted = wanted.and_then(|wanted| wanted.parse().ok());
    let plugin = search.finder()?.resolve(name, wanted.as_ref())?;
    Ok(Report::Described(json!({
        "version": plugin.version,
        "hash": plugin.hash,
        "isStock": plugin.path().is_none(),
        "doc": plugin.doc,
        "models": plugin.models.iter().map(|it| model(it)).collect::<Value>(),
        "modules": Node::parse(&plugin.modules).as_ref().and_then(|it| it.get("modules")),
    })))
}

fn model(model: &Model) -> Value {
    let ports = |ports: &[PortInfo]| -> Value {
        let named = ports.iter().filter(|port| port.answers.is_none());
        let port = |PortInfo { name, doc, message, channels, .. }: &PortInfo| json!({ "name": name, "doc": doc, "message": message, "channels": channels });
        named.map(port).collect()
    };
    let info = &model.info;
    json!({
        "name": model.full_name(),
        "doc": info.doc,
        "params": info.params,
        "inputs": ports(&info.inputs),
        "outputs": ports(&info.outputs),
        "icons": report::icons(info),
    })
}

pub fn check(source: &Source) -> Report {
    let loaded = source.load(&mut ()).and_then(|graph| {
        Tuning::default().engine(&graph)?;
        Ok(graph)
    });
    let (mut check, outline, mut files) = match loaded {
        Ok(graph) => {
            let files = graph.sources.files.keys().map(PathBuf::from).collect();
            (sound(&graph), Outline::new(&graph).to_json(), files)
        }
        Err(Error::Topology(error)) => {
            let problem = problem(error.diagnosis(), source);
            (json!({ "problem": problem }), Value::Null, error.files().to_vec())
        }
        Err(other) => (json!({ "problem": { "message": other.to_string() } }), Value::Null, vec![]),
    };
    files.retain(|file| *file != source.file);
    check["included"] = files.iter().filter_map(|file| modules_of(file)).collect();
    Report::Checked { check, outline: raw(&outline), files }
}

fn sound(graph: &Graph) -> Value {
    let settings = &graph.settings;
    json!({
        "processes": graph.processes.len(),
        "end": settings.end.map(|end| settings.clock.seconds(end.0)),
        "warnings": graph.warnings,
    })
}

/// A fault in another file is put on the entry of this one through which it was reached.
fn problem(diagnosis: &Diagnosis, source: &Source) -> Value {
    let is_here =
        |place: &&Place| place.file.as_deref().is_some_and(|it| source.file == Path::new(it));
    let noted = diagnosis.notes.iter().filter_map(|note| note.place.as_ref());
    let place = diagnosis.place.iter().chain(noted).find(is_here);
    let text = source.text.as_deref().unwrap_or_default();
    let path = place.and_then(|place| {
        let line: usize = text.split_inclusive('\n').take(place.line - 1).map(str::len).sum();
        let column: usize = text[line..].chars().take(place.column - 1).map(char::len_utf8).sum();
        Node::parse(text)?.path_to(line + column)
    });
    json!({
        "message": diagnosis.message,
        "help": diagnosis.help,
        "notes": diagnosis.notes.iter().map(|note| &*note.message).collect::<Value>(),
        "place": place,
        "elsewhere": diagnosis.place.as_ref().filter(|place| !is_here(place)),
        "path": path,
    })
}

fn modules_of(file: &Path) -> Option<Value> {
    file.extension().filter(|extension| *extension == "toml")?;
    Some(
        json!({ "file": file.to_str(), "modules": Node::parse(&read_text(file)?)?.get("modules")? }),
    )
}
