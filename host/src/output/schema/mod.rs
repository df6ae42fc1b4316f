//! A JSON Schema of topologies, by which editors complete and check them.
//!
//! `topology.json` has the keys. Each model and module of the plugins adds a rule for the `params`
//! of the processes that name it. The schema must accept every valid topology, so it says nothing
//! where it cannot be sure, as of a parameter whose type is a plugin's own.

mod params;

use std::sync::Arc;

use serde_json::{Map, Value, json};

use crate::plugin::Plugin;
use crate::topology::{self, ModuleInfo, carried_modules};

/// It keeps to draft 7, which every editor of TOML knows.
pub fn build(plugins: &[Arc<Plugin>], engines: &[&str]) -> Result<Value, topology::Error> {
    let (mut models, mut modules) = (Names::default(), Names::default());
    let mut channel_params = Map::new();
    for plugin in plugins {
        for model in &plugin.models {
            let (own, of_channels): (Vec<_>, Vec<_>) =
                model.info.params.iter().partition(|param| param.channels.is_none());
            models.add("model", model.full_name(), &model.info.doc, params::table(own));
            // Which model takes a channel's `params` follows from its ends, so these only complete.
            for param in of_channels {
                channel_params.entry(&param.name).or_insert(json!({ "description": param.doc }));
            }
        }
        for module in carried_modules(plugin)? {
            let doc = format!("A module with the ports {}", module.ports.join(", "));
            modules.add("module", format!("{}.{}", plugin.name, module.name), &doc, vars(&module));
        }
    }
    let mut schema: Value =
        serde_json::from_str(include_str!("topology.json")).expect("the file is valid JSON");
    let definitions = &mut schema["definitions"];
    definitions["engine"] = any_text(engines.iter().map(|name| json!({ "const": name })).collect());
    definitions["model"] = any_text(models.choices);
    definitions["module_name"] = any_text(modules.choices);
    definitions["process"]["allOf"] = [models.rules, modules.rules].concat().into();
    definitions["channel_params"]["properties"] = channel_params.into();
    Ok(schema)
}

/// The models, or the modules.
#[derive(Default)]
struct Names {
    choices: Vec<Value>,
    rules: Vec<Value>,
}

impl Names {
    fn add(&mut self, key: &str, name: String, doc: &str, params: Value) {
        self.choices.push(json!({ "const": name, "description": doc }));
        let needed = if params.get("required").is_some() { json!(["params"]) } else { json!([]) };
        self.rules.push(json!({
            "if": { "properties": { key: { "const": name } }, "required": [key] },
            "then": { "properties": { "params": params::or_formula(params) }, "required": needed },
        }));
    }
}

/// Offers these choices and takes others too, such as the models of a plugin that is not at hand.
fn any_text(mut choices: Vec<Value>) -> Value {
    choices.push(json!({ "type": "string" }));
    json!({ "anyOf": choices })
}

fn vars(module: &ModuleInfo) -> Value {
    let described = |(name, default): (&String, _)| {
        (name.clone(), json!({ "description": format!("Default: {default}") }))
    };
    let properties: Map<_, _> = module.vars.iter().map(described).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}
