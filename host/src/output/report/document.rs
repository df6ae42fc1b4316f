//! The HTML file: the page's scripts and style around its data.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

macro_rules! page_files {
    ($($name:literal),* $(,)?) => { [$(include_str!(concat!("page/", $name))),*] };
}

pub const STYLE: &str = include_str!("page/style.css");

/// Each licence, then its library.
const LIBRARIES: [[&str; 2]; 3] = [
    page_files!["vendor/d3.LICENSE", "vendor/d3.min.js"],
    page_files!["vendor/plot.LICENSE", "vendor/plot.umd.min.js"],
    page_files!["vendor/dagre.LICENSE", "vendor/dagre.min.js"],
];

/// They share one scope, and do nothing until [`MAIN`] calls them.
const SCRIPTS: &[&str] = &page_files![
    "dom.js",
    "format.js",
    "chart.js",
    "tree.js",
    "arrange.js",
    "layout.js",
    "playback.js",
    "box.js",
    "diagram.js",
    "player.js",
    "timing.js",
    "statistics.js",
    "run.js",
    "sweep.js",
    "compare.js",
];

const MAIN: &str = include_str!("page/main.js");

/// The libraries and the scripts as one file, for another page to build on.
pub fn shared_scripts() -> String {
    let libraries = LIBRARIES.map(|[licence, library]| format!("/*\n{licence}*/\n{library};\n"));
    libraries.concat() + &SCRIPTS.join("\n")
}

/// The policy forbids every request, and the empty icon keeps browsers from asking for one.
const HEAD: &str = r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Parsimony report</title>"#;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Run,
    Sweep,
    Compare,
}

/// `Page` in `page/types.js`.
#[derive(Serialize)]
pub struct Document<'a, T> {
    pub kind: Kind,
    /// The topology's path, of which the page shows only the file's name.
    #[serde(rename = "title", serialize_with = "file_name")]
    pub topology: &'a str,
    pub omitted: Vec<String>,
    pub data: T,
}

impl<T: Serialize> Document<'_, T> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Versioned<D> {
            version: &'static str,
            #[serde(flatten)]
            document: D,
        }

        writeln!(out, "{HEAD}\n<style id=\"style\">\n{STYLE}</style>\n</head>\n<body>")?;
        writeln!(out, "<noscript>This report needs JavaScript.</noscript>")?;
        write!(out, r#"<script id="data" type="application/json">"#)?;
        write_json(&mut *out, &Versioned { version: env!("CARGO_PKG_VERSION"), document: self })?;
        writeln!(out, "</script>")?;
        for [licence, library] in LIBRARIES {
            writeln!(out, "<script>\n/*\n{licence}*/\n{library}</script>")?;
        }
        writeln!(out, "<script>\n\"use strict\";\n{}\n{MAIN}</script>", SCRIPTS.join("\n"))?;
        writeln!(out, "</body>\n</html>")
    }
}

fn file_name<S: Serializer>(path: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(path.rsplit('/').next().unwrap_or(path))
}

/// Writes JSON without a `<`, which is all that could end a script element or start a comment.
pub fn write_json(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    struct Inert;

    impl Formatter for Inert {
        fn write_string_fragment<W: Write + ?Sized>(
            &mut self,
            out: &mut W,
            text: &str,
        ) -> io::Result<()> {
            out.write_all(text.replace('<', r"\u003c").as_bytes())
        }
    }

    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, Inert))?)
}
