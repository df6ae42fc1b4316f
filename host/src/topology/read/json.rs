//! A file's values as JSON, for the Python package: so it reads just the files that a run does.

use std::fmt::Write;
use std::path::Path;

use serde_json::Value;

use super::error::Error;
use super::files::Files;
use super::tree::{Kind, Node};

/// Nothing is included, filled in or checked. Keys keep the file's order, and numbers their digits.
pub fn as_json(path: &Path) -> Result<String, Error> {
    let mut files = Files::default();
    let root =
        files.open(path).and_then(|file| Node::parse_document(file, &files.texts.text(file)));
    let mut json = String::new();
    append(&root.map_err(|fault| files.report(fault))?, &mut json);
    Ok(json)
}

fn append(node: &Node, json: &mut String) {
    let separator = |index| if index == 0 { "" } else { "," };
    let mut put = |text: &dyn std::fmt::Display| {
        write!(json, "{text}").expect("a string takes any text");
    };
    match &node.kind {
        Kind::Bool(flag) => put(flag),
        Kind::Number(number) => put(number),
        Kind::Text(text) => put(&Value::from(&**text)),
        Kind::List(items) => {
            json.push('[');
            for (index, item) in items.iter().enumerate() {
                json.push_str(separator(index));
                append(item, json);
            }
            json.push(']');
        }
        Kind::Table(table) => {
            let mut entries: Vec<_> = table.iter().collect();
            entries.sort_by_key(|(_, value)| value.key.start);
            json.push('{');
            for (index, (key, value)) in entries.into_iter().enumerate() {
                json.push_str(&format!("{}{}:", separator(index), Value::from(key)));
                append(value, json);
            }
            json.push('}');
        }
    }
}
