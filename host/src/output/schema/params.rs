//! The schema of a model's parameters. A manifest gives their types in words, and those that the
//! API's own types use are read here.

use parsimony_abi::manifest::ParamInfo;
use serde_json::{Map, Value, json};

pub fn table<'a>(params: impl IntoIterator<Item = &'a ParamInfo>) -> Value {
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for param in params {
        let mut schema = value(&param.kind, &param.fields);
        let default = param.default.as_ref().map(|default| format!("; default {default}"));
        let about =
            format!("{}\n\nTakes: {}{}", param.doc, param.kind, default.unwrap_or_default());
        schema["description"] = about.trim().into();
        properties.insert(param.name.clone(), schema);
        required.extend(param.required.then_some(&param.name));
    }
    let mut schema =
        json!({ "type": "object", "properties": properties, "additionalProperties": false });
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    schema
}

/// Any value may be a `${…}`, whose type is not known until it is filled in.
pub fn or_formula(mut schema: Value) -> Value {
    // With a list of types an editor names the key at fault, where `anyOf` would blame the table.
    match schema["type"].as_str() {
        Some("string") => {}
        Some(own) => {
            schema["type"] = json!([own, "string"]);
            schema["pattern"] = "\\$\\{".into();
        }
        None => schema = json!({ "anyOf": [schema, { "$ref": "#/definitions/formula" }] }),
    }
    schema
}

fn value(kind: &str, fields: &[ParamInfo]) -> Value {
    if let Some(schema) = known(kind, fields) {
        return or_formula(schema);
    }
    if fields.is_empty() {
        return json!({});
    }
    // A plugin's own type may take these fields in a table or in a list of tables, and more besides.
    let properties = table(fields)["properties"].take();
    json!({ "properties": properties, "items": { "properties": properties } })
}

fn known(kind: &str, fields: &[ParamInfo]) -> Option<Value> {
    if let Some(item) = kind.strip_prefix("list, each ") {
        return Some(json!({ "type": "array", "items": value(item, fields) }));
    }
    if let Some(item) = kind.strip_prefix("table by name, each ") {
        return Some(json!({ "type": "object", "additionalProperties": value(item, fields) }));
    }
    match kind {
        "table" if !fields.is_empty() => Some(table(fields)),
        "true or false" => Some(json!({ "type": "boolean" })),
        "text" | "file" => Some(json!({ "type": "string" })),
        "duration" | "random duration" => Some(json!({ "$ref": "#/definitions/duration" })),
        _ => number(kind).or_else(|| choice(kind)),
    }
}

/// Such as `whole number, at least 1 and at most 9999`.
fn number(kind: &str) -> Option<Value> {
    let (noun, bounds) = kind.split_once(", ").unwrap_or((kind, ""));
    let mut schema = match noun {
        "number" => json!({ "type": "number" }),
        "whole number" => json!({ "type": "integer" }),
        _ => return None,
    };
    let keywords =
        [("at least ", "minimum"), ("above ", "exclusiveMinimum"), ("at most ", "maximum")];
    for bound in bounds.split(" and ").filter(|bound| !bound.is_empty()) {
        let (limit, keyword) =
            keywords.iter().find_map(|(words, it)| Some((bound.strip_prefix(words)?, it)))?;
        schema[keyword] = limit.parse::<serde_json::Number>().ok()?.into();
    }
    Some(schema)
}

/// Such as `"fifo", "lifo" or "random"`.
fn choice(kind: &str) -> Option<Value> {
    let list = kind.replace("\" or \"", "\", \"");
    let names: Vec<String> = serde_json::from_str(&format!("[{list}]")).ok()?;
    (!names.is_empty()).then(|| json!({ "enum": names }))
}
