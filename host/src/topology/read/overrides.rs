//! Writes `--set` and `--end` into a topology's tree, where they are checked like the rest.

use super::error::{At, Fault, Result};
use super::files::Files;
use super::limits;
use super::sources::Overrides;
use super::texts::Span;
use super::tree::{self, Kind, Node, Table};

pub fn apply(overrides: &Overrides, root: &mut Node, files: &mut Files<'_>) -> Result<()> {
    const SET: &str = "--set ";
    for (key, value) in &overrides.set {
        let option = format!("{SET}{key}={value}");
        let file = files.texts.add_option(&option);
        let key_span = file.span(SET.len()..SET.len() + key.len());
        let path = parse_path(key).at(key_span)?;
        let start = option.len() - value.len();
        let value = match Node::parse_value(file, &option, start) {
            parsed if value.starts_with(['[', '{', '"', '\'']) => parsed?,
            // A version such as 1.10 is no number.
            Ok(parsed) if path[0] != "plugins" => parsed,
            _ => Node::new(file.span(start..option.len()), Kind::Text(value.clone())),
        };
        put(root, &path, Node { key: key_span, ..value }).at(key_span)?;
    }
    if let Some(end) = &overrides.end {
        let option = format!("--end {end}");
        let span = files.texts.add_option(&option).span(option.len() - end.len()..option.len());
        put(root, &["simulation", "end"], Node::new(span, Kind::Text(end.clone())))?;
    }
    Ok(())
}

/// Whether two keys for `--set` name one thing, as `n` and `vars.n` do.
pub fn same_key(a: &str, b: &str) -> bool {
    matches!((parse_path(a), parse_path(b)), (Ok(a), Ok(b)) if a == b)
}

/// The steps of a path such as `processes."a b".params.weights[2]`. One step alone is a variable.
fn parse_path(key: &str) -> Result<Vec<&str>> {
    let malformed = || {
        Fault::new(format!("`{key}` is neither a variable nor the path of a key"))
            .help("write a path as in `processes.server.params.servers` or `channels[0].delay`")
    };
    let mut path = Vec::new();
    let mut rest = key.trim();
    loop {
        let (step, after) = match rest.chars().next() {
            Some(quote @ ('"' | '\'')) => rest[1..].split_once(quote).ok_or_else(malformed)?,
            Some('[') => rest[1..].split_once(']').ok_or_else(malformed)?,
            None | Some('.') => return Err(malformed()),
            _ => rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len())),
        };
        path.push(step);
        rest = match after.chars().next() {
            None => break,
            Some('.') => &after[1..],
            Some('[') => after,
            _ => return Err(malformed()),
        };
    }
    if path.len() > limits::NESTING {
        return Err(tree::too_deep());
    }
    if path.len() == 1 {
        path.insert(0, "vars");
    }
    Ok(path)
}

fn put(root: &mut Node, path: &[&str], value: Node) -> Result<()> {
    let mut node = root;
    for depth in 0..path.len() {
        node = child(node, &path[..depth], path[depth], value.key)?;
    }
    *node = value;
    Ok(())
}

/// The node one `step` below the one at `above`, made if a key may be added there.
fn child<'n>(node: &'n mut Node, above: &[&str], step: &str, key: Span) -> Result<&'n mut Node> {
    match &mut node.kind {
        Kind::Table(table) => {
            if let Some(what) = declared_at(above).filter(|_| table.get(step).is_none()) {
                let fault = Fault::new(format!("unknown {what} `{step}`"));
                return Err(fault.suggest(step, table.keys()));
            }
            Ok(table.get_or_insert(step, Node::new(key, Kind::Table(Table::default()))))
        }
        Kind::List(items) => {
            let (list, count) = (above.join("."), items.len());
            step.parse().ok().and_then(|index: usize| items.get_mut(index)).ok_or_else(|| {
                Fault::new(format!("`{list}` has no item `{step}`"))
                    .help(format!("it is a list of {count}, numbered from 0"))
            })
        }
        _ => {
            Err(Fault::new(format!("`{}` is not a table, so it has no `{step}`", above.join("."))))
        }
    }
}

/// What the keys at a path declare. A new one there would be a slip that nothing else catches.
fn declared_at(path: &[&str]) -> Option<&'static str> {
    match path {
        ["vars"] | ["modules", _, "vars"] => Some("variable"),
        ["processes"] | ["modules", _, "processes"] => Some("process"),
        ["graphs"] => Some("graph"),
        ["modules"] => Some("module"),
        _ => None,
    }
}
