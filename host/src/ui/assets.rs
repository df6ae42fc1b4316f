//! The files of the page, and the examples that a new topology can start from.

use serde_json::{Value, json};

use crate::output::report;

macro_rules! named_files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!($folder, "/", $name)))),*]
    };
}

const MODULES: &[(&str, &str)] = named_files!["page":
    "actions.js", "canvas.js", "controls.js", "edits.js", "fields.js", "form.js", "gestures.js",
    "inspector.js", "keys.js", "level.js", "live.js", "main.js", "notices.js", "palette.js",
    "places.js", "plots.js", "ports.js", "results.js", "server.js", "stage.js", "store.js",
    "text.js", "toml.js", "wires.js",
];

const EXAMPLES: &[(&str, &str)] = named_files!["examples":
    "mm1.toml", "call-centre.toml", "emergency-department.toml", "production-line.toml",
    "nested.toml", "campus.toml", "backbone.toml",
];

/// A file's media type and contents. Nothing is ever read from the disk.
pub fn find(name: &str) -> Option<(&'static str, String)> {
    const SCRIPT: &str = "text/javascript; charset=utf-8";
    Some(match name {
        "" => {
            let page = include_str!("page/index.html").replace("/* report */", report::STYLE);
            ("text/html; charset=utf-8", page)
        }
        "style.css" => ("text/css; charset=utf-8", include_str!("page/style.css").into()),
        "report.js" => (SCRIPT, report::shared_scripts()),
        _ => (SCRIPT, MODULES.iter().find(|(known, _)| *known == name)?.1.into()),
    })
}

pub fn examples() -> Value {
    EXAMPLES.iter().map(|(name, text)| json!({ "name": name, "text": text })).collect()
}
