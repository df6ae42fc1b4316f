//! Leads the rows that models emit into the files of `--records`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use parsimony_abi::call::FIRST_RECORD;

use super::sink::Sink;
use crate::experiment::error::{Error, Result};
use crate::kernel::{Record, RecordKind, SavedFile, Snapshot};
use crate::output::Run;
use crate::output::file::Claims;
use crate::output::records::{Planned, RecordFile, RecordRow};
use crate::topology::Graph;

pub struct RowSink<'g> {
    graph: &'g Graph,
    files: Vec<RecordFile>,
    /// By configuration, the place of the file of its model's first record.
    first_files: Vec<usize>,
}

impl<'g> RowSink<'g> {
    /// No file is touched unless all can be written.
    pub fn new(
        folder: &Path,
        graph: &'g Graph,
        resume: Option<&Snapshot>,
        claims: &mut Claims,
    ) -> Result<Self> {
        if folder == Path::new("-") {
            return Err(Error::usage("--records needs a folder, since it writes several files"));
        }
        fs::create_dir_all(folder).map_err(|error| {
            Error::Usage(format!("--records: cannot make the folder {}: {error}", folder.display()))
        })?;
        let (mut planned, mut places, mut first_files) = (Vec::new(), BTreeMap::new(), Vec::new());
        for model in graph.configs.iter().map(|config| &config.model) {
            let next = planned.len();
            let is_new = !places.contains_key(&model.full_name());
            first_files.push(*places.entry(model.full_name()).or_insert(next));
            for info in model.info.records.iter().filter(|_| is_new) {
                let name = format!("{}.{}.csv", model.full_name(), info.name);
                let file = claims.claim("--records", &folder.join(&name))?;
                if let Some(partial) = file.partial_path() {
                    claims.claim("--records", &partial)?;
                }
                planned.push(Planned::new(name, file, info));
            }
        }
        if let Some(Snapshot { time, written_files, .. }) = resume {
            let clock = graph.settings.clock;
            for file in &mut planned {
                file.resume(written_files, clock.seconds(time.0)).map_err(|path| {
                    Error::Usage(format!(
                        "--records: {} has rows from before the saved time, {}, but is not what \
                         the saved run wrote, or has other columns; choose another folder",
                        path.display(),
                        clock.display(time.0),
                    ))
                })?;
            }
        }
        let files = planned.into_iter().map(Planned::open).collect::<std::result::Result<_, _>>();
        Ok(Self { graph, files: files.map_err(Error::usage)?, first_files })
    }
}

impl Sink for RowSink<'_> {
    fn record(&mut self, record: &Record) -> Result {
        let RecordKind::Row { record: index, ref payload } = record.kind else { return Ok(()) };
        let (graph, process) = (self.graph, record.process);
        let first = self.first_files[graph.processes[process.index()].config as usize];
        Ok(self.files[first + usize::from(index)].write(&RecordRow {
            seconds: graph.settings.clock.seconds(record.key.time.0),
            process: graph.name(process),
            fields: &graph.config(process).render(FIRST_RECORD + index, payload.bytes()),
        })?)
    }

    fn save_files(&mut self) -> Result<Vec<SavedFile>> {
        self.files.iter_mut().map(|file| Ok(file.save()?)).collect()
    }

    /// A file that fails costs none of the others.
    fn finish(self: Box<Self>, _: &Run) -> Result {
        let committed: Vec<_> = self.files.into_iter().map(RecordFile::commit).collect();
        committed.into_iter().try_for_each(|outcome| Ok(outcome?))
    }

    fn abandon(self: Box<Self>) -> Result<Option<String>> {
        let left: Vec<_> = self.files.into_iter().map(RecordFile::abandon).collect();
        let mut paths = Vec::new();
        for path in left {
            paths.extend(path?.map(|path| path.display().to_string()));
        }
        Ok((!paths.is_empty()).then(|| format!("the records so far are in {}", paths.join(", "))))
    }
}
