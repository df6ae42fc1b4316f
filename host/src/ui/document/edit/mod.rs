//! Changes to a topology's text that keep its comments, its order and its formatting.

use serde::Deserialize;
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Key, Table, TableLike, Value};

use super::lines;
use super::tree::{Node, Step};

/// `Edit` in `page/types.d.ts`. Values are TOML, and missing tables on a path are made.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Edit {
    Set {
        path: Vec<Step>,
        value: String,
    },
    /// Adds a table to a list of them.
    Append {
        path: Vec<Step>,
        value: String,
    },
    Remove {
        path: Vec<Step>,
    },
    Rename {
        path: Vec<Step>,
        name: String,
    },
    /// Takes an entry, with its comments, into another table or list.
    Move {
        path: Vec<Step>,
        into: Vec<Step>,
    },
}

type Result<T> = std::result::Result<T, String>;

impl Edit {
    pub fn apply(&self, text: &str) -> Result<String> {
        let mut document: DocumentMut = text.parse().map_err(|error: toml_edit::TomlError| {
            format!("The diagram cannot edit this text: {}.", error.message())
        })?;
        let before = document.to_string();
        self.change(document.as_item_mut())?;
        let mut after = document.to_string();
        if let Self::Remove { .. } = self {
            after = lines::keep_loose_comments(&before, &after);
        }
        let meant = Node::parse(&after).ok_or("That edit would not leave valid TOML.")?;
        let is_right =
            |text: &String| Node::parse(text).is_some_and(|it| it.means_the_same(&meant));
        let carried = (before != text).then(|| lines::carry_change(text, &before, &after));
        Ok(carried.flatten().filter(is_right).unwrap_or(after))
    }

    fn change(&self, root: &mut Item) -> Result<()> {
        match self {
            Self::Set { path, value } => set(root, path, parse(value)?),
            Self::Append { path, value } => append(root, path, parse(value)?.into()),
            Self::Remove { path } => take(root, path).map(drop),
            Self::Rename { path, name } => rename(root, path, name),
            Self::Move { path, into } => {
                let (key, item) = take(root, path)?;
                match key {
                    Some(key) => insert(reach(root, into)?, &key, item),
                    None => append(root, into, item),
                }
            }
        }
    }
}

fn parse(value: &str) -> Result<Value> {
    let parsed = value.trim().parse::<Value>();
    parsed.map_err(|error| format!("This is not yet a value: {}.", error.message()))
}

fn missing() -> String {
    "The text no longer has that entry.".into()
}

/// Whether topologies give the table at a path a `[header]` of its own.
fn is_section(path: &[Step]) -> bool {
    let is = |step: &Step, name: &str| matches!(step, Step::Key(key) if key == name);
    match path {
        [_] => true,
        [first, _] => is(first, "processes") || is(first, "modules"),
        [first, _, third] | [first, _, third, _] => is(first, "modules") && is(third, "processes"),
        _ => false,
    }
}

/// The item at a path, with any missing tables made.
fn reach<'d>(root: &'d mut Item, path: &[Step]) -> Result<&'d mut Item> {
    let mut item = root;
    for (depth, step) in path.iter().enumerate() {
        item = match step {
            Step::Index(index) => item.get_mut(*index),
            Step::Key(key) => {
                if item.get(key).is_none() {
                    let mut table = Table::new();
                    table.set_implicit(true);
                    let is_section = is_section(&path[..=depth]);
                    let empty = if is_section { table.into() } else { InlineTable::new().into() };
                    insert(item, &Key::new(key), empty)?;
                }
                item.get_mut(key)
            }
        }
        .ok_or_else(missing)?;
    }
    Ok(item)
}

fn insert(parent: &mut Item, key: &Key, item: Item) -> Result<()> {
    if parent.get(key.get()).is_some() {
        return Err(format!("The name `{}` is taken.", key.get()));
    }
    match parent {
        Item::Table(table) => {
            // A table that now gets a header of its own stands before those inside it.
            if table.is_implicit() && item.is_value() {
                table.set_position(first_position(table));
            }
            table.insert_formatted(key, item);
        }
        Item::Value(Value::InlineTable(table)) => {
            let mut value = item.into_value().map_err(|_| missing())?;
            value.decor_mut().clear();
            // The space before the closing brace belongs to the last value.
            if let Some((_, last)) = table.iter_mut().last()
                && last.decor().suffix().and_then(|it| it.as_str()) == Some(" ")
            {
                last.decor_mut().set_suffix("");
            }
            table.insert(key.get(), value);
            if table.len() == 1 && !table.is_dotted() {
                table.fmt();
            }
        }
        _ => return Err("That entry is not a table, so edit it in the text.".into()),
    }
    Ok(())
}

fn first_position(table: &Table) -> Option<isize> {
    let inner = table.iter().filter_map(|(_, item)| first_position(item.as_table()?));
    inner.chain(table.position().filter(|_| !table.is_implicit())).min()
}

fn set(root: &mut Item, path: &[Step], mut value: Value) -> Result<()> {
    let (last, above) = path.split_last().ok_or_else(missing)?;
    let parent = reach(root, above)?;
    let old = match last {
        Step::Key(key) if parent.get(key).is_none() => {
            // A new process is written as its neighbours are.
            let neighbour = parent.as_table_like().and_then(|it| it.iter().last());
            let has_header = is_section(path) && neighbour.is_none_or(|(_, it)| it.is_table());
            let item = match value {
                Value::InlineTable(table) if has_header => table.into_table().into(),
                value => value.into(),
            };
            return insert(parent, &Key::new(key), item);
        }
        Step::Key(key) => parent.get_mut(key),
        Step::Index(index) => parent.get_mut(*index),
    };
    match old.ok_or_else(missing)? {
        Item::Value(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
            Ok(())
        }
        _ => Err("That value has lines of its own, so edit it in the text.".into()),
    }
}

fn append(root: &mut Item, path: &[Step], item: Item) -> Result<()> {
    let Some((Step::Key(key), above)) = path.split_last() else { return Err(missing()) };
    let parent = reach(root, above)?;
    if parent.get(key).is_none() {
        insert(parent, &Key::new(key), ArrayOfTables::new().into())?;
    }
    match parent.get_mut(key).ok_or_else(missing)? {
        Item::ArrayOfTables(tables) => tables.push(item.into_table().map_err(|_| missing())?),
        Item::Value(Value::Array(list)) => {
            let mut value = item.into_value().map_err(|_| missing())?;
            value.decor_mut().clear();
            // In a list of many lines, the new item gets a line with the same indent.
            let before = list.iter().last().and_then(|last| last.decor().prefix()?.as_str());
            if let Some(indent) = before.and_then(|it| Some(&it[it.rfind('\n')?..])) {
                value.decor_mut().set_prefix(indent);
            }
            list.push_formatted(value);
        }
        _ => return Err(format!("`{key}` is not a list, so edit it in the text.")),
    }
    Ok(())
}

/// Removes an entry, and gives it with its key unless it was in a list.
fn take(root: &mut Item, path: &[Step]) -> Result<(Option<Key>, Item)> {
    let (last, above) = path.split_last().ok_or_else(missing)?;
    match (reach(root, above)?, last) {
        (Item::ArrayOfTables(tables), &Step::Index(index)) if index < tables.len() => {
            Ok((None, tables.remove(index).into()))
        }
        (Item::Value(Value::Array(list)), &Step::Index(index)) if index < list.len() => {
            Ok((None, list.remove(index).into()))
        }
        (Item::Table(table), Step::Key(key)) => {
            let (key, item) = table.remove_entry(key).ok_or_else(missing)?;
            Ok((Some(key), item))
        }
        (Item::Value(Value::InlineTable(table)), Step::Key(key)) => {
            let was_last = table.iter().last().is_some_and(|(last, _)| last == key);
            let (key, value) = table.remove_entry(key).ok_or_else(missing)?;
            if let Some((_, last)) = table.iter_mut().last().filter(|_| was_last) {
                last.decor_mut().set_suffix(value.decor().suffix().cloned().unwrap_or_default());
            }
            Ok((Some(key), value.into()))
        }
        _ => Err(missing()),
    }
}

fn rename(root: &mut Item, path: &[Step], name: &str) -> Result<()> {
    let Some((Step::Key(old), above)) = path.split_last() else { return Err(missing()) };
    let table: &mut dyn TableLike = reach(root, above)?.as_table_like_mut().ok_or_else(missing)?;
    if table.contains_key(name) {
        return Err(format!("The name `{name}` is taken."));
    }
    // Only by filling the table anew does the entry keep its place.
    let entry = |(key, item): (&str, &Item)| Some((table.key(key)?.clone(), item.clone()));
    let entries: Vec<_> = table.iter().filter_map(entry).collect();
    table.clear();
    for (mut key, item) in entries {
        if key.get() == old {
            key = Key::new(name).with_leaf_decor(key.leaf_decor().clone());
        }
        table.entry_format(&key).or_insert(item);
    }
    Ok(())
}

#[cfg(test)]
mod tests;
