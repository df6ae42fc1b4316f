//! The API's source as the executable carries it, made to stand without its workspace.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

/// Paths within the API's folder, and contents; see `build.rs`.
static API: &[(&str, &[u8])] = &include!(concat!(env!("OUT_DIR"), "/api.rs"));
const WORKSPACE: &str = include_str!(concat!(env!("PARSIMONY_WORKSPACE"), "/Cargo.toml"));
const LOCK: &str = include_str!(concat!(env!("PARSIMONY_WORKSPACE"), "/Cargo.lock"));

/// Where the API lies in a new crate.
pub const FOLDER: &str = "vendor/parsimony-api";

/// The API's files by their paths in a new crate, and a lock file with the tested versions of
/// all that they need.
pub fn files() -> Vec<(PathBuf, Vec<u8>)> {
    let workspace = parse(WORKSPACE);
    let mut files = vec![("Cargo.lock".into(), lock().into_bytes())];
    for &(name, contents) in API {
        let path = Path::new(name);
        let contents = if path.ends_with("Cargo.toml") {
            let up = "../".repeat(path.components().count() - 1);
            let manifest = parse(&String::from_utf8_lossy(contents));
            detach(manifest, &workspace["workspace"], &up).to_string().into_bytes()
        } else {
            contents.into()
        };
        files.push((Path::new(FOLDER).join(path), contents));
    }
    files
}

fn parse(text: &str) -> Table {
    text.parse().expect("cargo read this file to build the executable")
}

/// A manifest with all that it inherits filled in. `up` leads from it to the API's folder.
fn detach(mut manifest: Table, workspace: &Value, up: &str) -> Table {
    manifest.retain(|key, _| ["package", "lib", "features", "dependencies"].contains(&key));
    for section in ["package", "dependencies"] {
        let entries = manifest.get_mut(section).and_then(Value::as_table_mut);
        for (key, value) in entries.into_iter().flatten() {
            if value.get("workspace").is_some() {
                *value = inherit(value, &workspace[section][key], up);
            }
        }
    }
    if let Some(Value::Table(package)) = manifest.get_mut("package") {
        package.remove("readme");
    }
    // Cargo hushes a registry's crates but not these, and a later compiler's warnings about them
    // are of no use to a model's author.
    manifest.extend(parse("lints.rust.warnings = 'allow'"));
    manifest
}

fn inherit(own: &Value, shared: &Value, up: &str) -> Value {
    let mut merged = match shared {
        Value::Table(shared) => shared.clone(),
        version if own.as_table().is_some_and(|own| own.len() > 1) => {
            Table::from_iter([("version".into(), version.clone())])
        }
        plain => return plain.clone(),
    };
    if let Some(Value::String(path)) = merged.get_mut("path") {
        *path = format!("{up}{}", path.trim_start_matches("plugin-api/"));
    }
    for (key, value) in own.as_table().into_iter().flatten().filter(|it| it.0 != "workspace") {
        match (merged.get_mut(key), value) {
            (Some(Value::Array(features)), Value::Array(more)) => features.extend(more.clone()),
            _ => drop(merged.insert(key.clone(), value.clone())),
        }
    }
    merged.into()
}

/// The workspace's lock file, cut to what the API can reach. Cargo adds the new crate to it and
/// drops what only tests need, but keeps the versions.
fn lock() -> String {
    let mut lock = parse(LOCK);
    if let Some(Value::Array(packages)) = lock.get_mut("package") {
        let mut reached = BTreeSet::new();
        reach("parsimony-api", packages, &mut reached);
        packages.retain(|it| it["name"].as_str().is_some_and(|name| reached.contains(name)));
    }
    lock.to_string()
}

fn reach(name: &str, packages: &[Value], reached: &mut BTreeSet<String>) {
    if !reached.insert(name.into()) {
        return;
    }
    let versions = packages.iter().filter(|package| package["name"].as_str() == Some(name));
    let needs = versions.filter_map(|package| package.get("dependencies")?.as_array()).flatten();
    // Where there are several versions, one follows the name.
    for need in needs.filter_map(|need| need.as_str()?.split(' ').next()) {
        reach(need, packages, reached);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_detached_manifest_has_what_it_inherited_and_what_it_added() {
        let workspace = parse(
            "package.version = '1.2.0'
             dependencies.abi = { path = 'plugin-api/abi', features = ['a'] }
             dependencies.plain = '3'",
        );
        let manifest = parse(
            "package.version.workspace = true
             dependencies.abi = { workspace = true, features = ['b'] }
             dependencies.plain = { workspace = true, optional = true }
             dev-dependencies.trybuild = '1'",
        );
        let expected = parse(
            "package.version = '1.2.0'
             dependencies.abi = { path = '../abi', features = ['a', 'b'] }
             dependencies.plain = { version = '3', optional = true }
             lints.rust.warnings = 'allow'",
        );
        assert_eq!(detach(manifest, &workspace.into(), "../"), expected);
    }
}
