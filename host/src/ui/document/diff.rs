//! The `--set` options that turn one topology into another.

use std::path::Path;

use super::tree::{Node, Step};

pub type Set = Vec<(String, String)>;

/// `None` if no options can say it, as when a process or a channel is added. Positions do not
/// count, since no run depends on them. `file` is where both topologies lie.
pub fn overrides(old: &Node, new: &Node, file: &Path) -> Option<Set> {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut differ = Differ { folder, path: Vec::new(), set: Set::new() };
    differ.compare(old, new)?;
    Some(differ.set)
}

struct Differ<'a> {
    /// `None` for the working folder.
    folder: Option<&'a Path>,
    path: Vec<Step>,
    set: Set,
}

impl Differ<'_> {
    fn compare(&mut self, old: &Node, new: &Node) -> Option<()> {
        match (&old.entries, &new.entries, &old.items, &new.items) {
            (Some(before), Some(after), ..) => {
                let is_process = self.key_from_end(1) == Some("processes");
                let counts = |(key, _): &&(String, Node)| !(is_process && key == "position");
                let lacks = |table: &Node, keys: &[(String, Node)]| {
                    keys.iter().filter(counts).any(|(key, _)| table.get(key).is_none())
                };
                // An option can neither remove a key nor declare a name.
                let declares = matches!(
                    self.key_from_end(0),
                    Some("vars" | "processes" | "modules" | "graphs")
                );
                if lacks(new, before) || (declares && lacks(old, after)) {
                    return self.replace(new);
                }
                let empty = Node::parse("")?;
                for (key, value) in after.iter().filter(counts) {
                    let is_settings = self.path.is_empty() && value.entries.is_some();
                    self.path.push(Step::Key(key.clone()));
                    match old.get(key).or(is_settings.then_some(&empty)) {
                        Some(earlier) => self.compare(earlier, value)?,
                        None => self.replace(value)?,
                    }
                    self.path.pop();
                }
                Some(())
            }
            (.., Some(before), Some(after))
                if before.len() == after.len()
                    && matches!(self.key_from_end(0), Some("channels" | "links")) =>
            {
                for (index, (earlier, value)) in before.iter().zip(after).enumerate() {
                    self.path.push(Step::Index(index));
                    self.compare(earlier, value)?;
                    self.path.pop();
                }
                Some(())
            }
            _ if old.means_the_same(new) => Some(()),
            _ => self.replace(new),
        }
    }

    fn key_from_end(&self, steps: usize) -> Option<&str> {
        match self.path.iter().nth_back(steps)? {
            Step::Key(key) => Some(key),
            Step::Index(_) => None,
        }
    }

    fn replace(&mut self, value: &Node) -> Option<()> {
        // One step alone names a variable, and a file in an option is sought in the working folder.
        if self.path.len() < 2 || self.folder.is_some_and(|folder| names_a_file(value, folder)) {
            return None;
        }
        let mut key = String::new();
        for step in &self.path {
            key += &match step {
                Step::Index(index) => format!("[{index}]"),
                Step::Key(name) if name.contains(['=', '"', '\\']) => return None,
                Step::Key(name) => format!(".{}", toml_edit::Key::new(name).display_repr()),
            };
        }
        let is_variable = self.path.len() == 2 && key.starts_with(".vars.");
        let key = &key[if is_variable { ".vars.".len() } else { 1 }..];
        let is_bare = |text: &&String| {
            !text.starts_with(['[', '{', '"', '\''])
                && toml::de::DeValue::parse(text).is_err()
                && toml::de::DeValue::parse(text.trim()).is_err()
        };
        let value = value.string.as_ref().filter(is_bare).unwrap_or(&value.toml);
        self.set.push((key.into(), value.clone()));
        Some(())
    }
}

fn names_a_file(value: &Node, folder: &Path) -> bool {
    let mut children =
        value.entries.iter().flatten().map(|it| &it.1).chain(value.items.iter().flatten());
    value.string.as_ref().is_some_and(|text| folder.join(text).is_file())
        || children.any(|child| names_a_file(child, folder))
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: &str = "vars.n = 1\nprocesses.'a b' = { params = { x = '1s', y = 2 } }\n\
                       channels = [{ to = 'a' }]";

    fn options(from: &str, to: &str) -> Option<String> {
        let [old, new] = [OLD, &OLD.replace(from, to)].map(|text| Node::parse(text).unwrap());
        let set = overrides(&old, &new, Path::new("t.toml"))?;
        Some(Vec::from_iter(set.iter().map(|(key, value)| format!("{key}={value}"))).join(" "))
    }

    #[test]
    fn a_change_of_values_is_an_option_and_one_of_structure_is_none() {
        for (from, to, expected) in [
            ("n = 1", "n = '2'", Some("n='2'")),
            ("'1s'", "\"1s\"", Some("")),
            ("'1s'", "'2s'", Some("processes.\"a b\".params.x=2s")),
            (", y = 2", "", Some("processes.\"a b\".params={ x = '1s' }")),
            ("{ params", "{ position = [1, 2], params", Some("")),
            ("to = 'a'", "to = 'a', delay = '1s'", Some("channels[0].delay=1s")),
            ("vars.n = 1", "vars.n = 1\nsimulation.seed = 7", Some("simulation.seed=7")),
            ("vars.n = 1", "vars.n = 1\nprocesses.c = {}", None),
            ("[{ to = 'a' }]", "[]", None),
        ] {
            assert_eq!(options(from, to).as_deref(), expected, "{to}");
        }
    }
}
