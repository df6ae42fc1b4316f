//! The commands that repeat a run, digest and all, from the file as it is on the disk.

use std::path::Path;

use super::legs::{Leg, Run, Status};
use super::palette::Palette;
use crate::ui::child::{EngineChoice, Search};
use crate::ui::document::diff::{self, Set};
use crate::ui::document::tree::Node;

pub struct Commands<'a> {
    pub file: &'a Path,
    /// What the file holds.
    pub saved: Option<&'a Node>,
    pub search: &'a Search,
    /// Where the builds are kept that have since been replaced.
    pub copies: &'a Path,
    pub palette: &'a Palette,
}

impl Commands<'_> {
    /// A script for a POSIX shell. While the run is under way it stops short of the last time, after
    /// `--end`.
    pub fn of(&self, run: &Run) -> String {
        let own_name =
            |ending: &str| self.file.with_extension(format!("run{}.{ending}", run.number));
        let checkpoint = path(Path::new(own_name("checkpoint").file_name().unwrap_or_default()));
        let from_file = self.saved.and_then(|it| diff::overrides(it, &run.legs[0].tree, self.file));
        let mut lines = Vec::new();
        let (topology, first_set) = match from_file {
            Some(set) => (path(self.file), set),
            None => {
                lines.push(here_document(&path(&own_name("toml")), &run.text));
                (path(&own_name("toml")), Set::new())
            }
        };
        for (index, leg) in run.legs.iter().enumerate() {
            let (mut line, set, choices) = match index {
                0 => (format!("parsimony run {topology}"), &first_set, self.search.choices.clone()),
                _ => (format!("parsimony resume {checkpoint}"), &leg.set, leg.choices().collect()),
            };
            line.extend(set.iter().map(|(key, value)| option("set", &format!("{key}={value}"))));
            line.extend(choices.iter().map(|choice| option("use", choice)));
            line += &(self.folders(leg) + &engine(run));
            line += &match (run.legs.get(index + 1), &run.status) {
                (Some(next), _) => format!(" --end {} --checkpoint {checkpoint}", next.from.exact),
                (None, Status::Failed) => option("end", &end_of(leg)),
                (None, Status::Ended) if index == 0 && run.reached_its_own_end() => String::new(),
                (None, Status::Ended) => option("end", &run.at.exact),
                (None, _) => " --end ".into(),
            };
            lines.push(line);
        }
        lines.join("\n")
    }

    fn folders(&self, leg: &Leg) -> String {
        let replaced = leg.builds.iter().filter(|build| !self.palette.offers(build));
        let folders = replaced.map(|it| it.folder(self.copies)).chain(self.search.folders.clone());
        folders.map(|folder| format!(" --plugins {}", path(&folder))).collect()
    }
}

impl Run {
    fn reached_its_own_end(&self) -> bool {
        self.result.as_ref().is_some_and(|result| result["stop"] != "interrupted")
    }
}

/// The topology's own end time, since a failure lies beyond the last time that was seen.
fn end_of(leg: &Leg) -> String {
    let end = leg.tree.get("simulation").and_then(|settings| settings.get("end"));
    end.map(|end| end.string.as_ref().unwrap_or(&end.toml).clone()).unwrap_or_default()
}

fn engine(run: &Run) -> String {
    let tuning = run.engine.tuning().unwrap_or_default();
    let options = [
        ("engine", tuning.engine.map(|engine| engine.name.into())),
        ("threads", tuning.threads.map(|count| count.to_string())),
        ("workers", tuning.workers.map(|count| count.to_string())),
        ("speed", run.is_paced_engine.then(|| format!("{:e}", EngineChoice::UNPACED))),
    ];
    options.map(|(name, value)| option(name, &value.unwrap_or_default())).concat()
}

/// Nothing if there is no value.
fn option(name: &str, value: &str) -> String {
    match value.chars().next() {
        None => String::new(),
        Some('-') => format!(" --{name}={}", quoted(value)),
        Some(_) => format!(" --{name} {}", quoted(value)),
    }
}

fn path(path: &Path) -> String {
    let text = path.to_string_lossy();
    quoted(&if text.starts_with('-') { format!("./{text}") } else { text.into() })
}

fn quoted(word: &str) -> String {
    match word.chars().all(|c| c.is_ascii_alphanumeric() || "_-./=@:,+".contains(c)) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

fn here_document(file: &str, text: &str) -> String {
    let mut end = String::from("END");
    while text.lines().any(|line| line == end) {
        end.push('_');
    }
    format!("cat > {file} <<'{end}'\n{}\n{end}", text.trim_end_matches('\n'))
}
