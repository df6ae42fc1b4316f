//! Where a run's records, snapshots and results go.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use crate::engine::{NextView, Options};
use crate::experiment::error::Result;
use crate::experiment::monitor::Monitor;
use crate::kernel::{Record, SavedFile, SnapshotPart, View};
use crate::output::Run;
use crate::topology::{Graph, Time};

/// Takes some of what a run gives, usually into a file.
pub trait Sink {
    fn record(&mut self, _record: &Record) -> Result {
        Ok(())
    }

    /// Comes before each checkpoint, and gives the files that a resumed run may go on writing.
    fn save_files(&mut self) -> Result<Vec<SavedFile>> {
        Ok(Vec::new())
    }

    fn checkpoint(&mut self, _part: &SnapshotPart, _monitor: &mut dyn Monitor) {}

    fn next_view(&self) -> NextView {
        NextView::Never
    }

    /// It is also given the views that other sinks asked for.
    fn view(&mut self, _view: &View) -> Result {
        Ok(())
    }

    /// Detail is recorded for as long as any sink wants it.
    fn wants_detail(&self) -> bool {
        false
    }

    /// It writes to standard output, and the reader has closed that.
    fn is_deserted(&self) -> bool {
        false
    }

    /// The run gave a result, perhaps an interrupted one.
    fn finish(self: Box<Self>, run: &Run) -> Result;

    /// The run failed. It may have something to tell the user.
    fn abandon(self: Box<Self>) -> Result<Option<String>> {
        Ok(None)
    }
}

/// Shows a run while it goes on.
pub trait Viewer: Debug + Send + Sync + RefUnwindSafe {
    /// For a run that begins at `start`. It makes `options` ask for what it needs.
    fn sink<'g>(
        &self,
        graph: &'g Graph,
        start: Time,
        options: &mut Options,
    ) -> Result<Box<dyn Sink + 'g>>;
}

pub type Sinks<'g> = Vec<Box<dyn Sink + 'g>>;
