//! Reads a topology together with the files of modules that it includes.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use super::error::{At, Fault, Result};
use super::files::Files;
use super::tree::{Kind, Node, Table};
use super::{limits, pieces};

/// The topology's tree, with the modules of all its files under `modules`.
pub fn read(path: &Path, files: &mut Files<'_>) -> Result<Node> {
    let mut reader =
        Reader { files, open: Vec::new(), seen: BTreeSet::new(), modules: Table::default() };
    let mut root = reader.parse(path)?;
    reader.gather(path, &mut root)?;
    let modules = Node::new(root.span, Kind::Table(reader.modules));
    root.table_mut()?.get_or_insert("modules", modules);
    Ok(root)
}

struct Reader<'f, 's> {
    files: &'f mut Files<'s>,
    /// The files that are being read, each included by the one before.
    open: Vec<PathBuf>,
    seen: BTreeSet<PathBuf>,
    modules: Table,
}

impl Reader<'_, '_> {
    fn parse(&mut self, path: &Path) -> Result<Node> {
        let file = self.files.open(path)?;
        pieces::parse(file, &self.files.texts.text(file))
    }

    /// Takes the modules out of a file and of those that it includes.
    fn gather(&mut self, path: &Path, root: &mut Node) -> Result<()> {
        let table = root.table_mut()?;
        self.open.push(simplified(path));
        if let Some(include) = table.remove("include") {
            include.one_or_more().iter().try_for_each(|item| self.include(item).at(item.span))?;
        }
        self.open.pop();
        let Some(mut modules) = table.remove("modules") else { return Ok(()) };
        for (name, module) in std::mem::take(modules.table_mut()?) {
            if let Some(first) = self.modules.get(&name) {
                let fault = Fault::new(format!("module `{name}` is defined twice")).at(module.key);
                return Err(fault.note("it is also defined in another file", Some(first.key)));
            }
            self.modules.get_or_insert(&name, module);
        }
        Ok(())
    }

    fn include(&mut self, item: &Node) -> Result<()> {
        let path = self.files.texts.beside(item.span.file, item.text()?);
        let identity = simplified(&path);
        self.check_depth(&identity)?;
        if !self.seen.insert(identity) {
            return Ok(());
        }
        if self.seen.len() > limits::INCLUDED_FILES {
            let limit = limits::grouped(limits::INCLUDED_FILES as u128);
            return Err(Fault::new(format!("more files are included than the limit of {limit}")));
        }
        let mut root = self.parse(&path)?;
        root.record("an included file", &["modules", "include"])?;
        self.gather(&path, &mut root)
    }

    fn check_depth(&self, next: &PathBuf) -> Result<()> {
        let limit = limits::INCLUDE_DEPTH;
        if let Some(first) = self.open.iter().position(|open| open == next) {
            let cycle = self.open[first..].iter().chain([next]);
            let cycle: Vec<_> = cycle.map(|path| path.to_string_lossy()).collect();
            let message = format!("`{}` includes itself: {}", cycle[0], cycle.join(" -> "));
            return Err(Fault::new(message).help(format!(
                "files may include others to a limit of {limit} deep, in no cycle"
            )));
        }
        if self.open.len() > limit {
            return Err(Fault::new(format!("includes nest deeper than the limit of {limit}")));
        }
        Ok(())
    }
}

/// A path without `.` and `..`, to tell whether two lead to one file without asking the disk.
fn simplified(path: &Path) -> PathBuf {
    let mut simple = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if simple.file_name().is_some() => _ = simple.pop(),
            _ => simple.push(component),
        }
    }
    simple
}
