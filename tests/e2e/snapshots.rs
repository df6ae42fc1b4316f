//! A whole snapshot in memory, for tests that drive the engines themselves.

use std::io::Write;

use parsimony::checkpoint::Checkpoint;
use parsimony::engine::{Observer, ObserverError, Resume};
use parsimony::kernel::{ProcessSnapshot, Snapshot, SnapshotPart};
use parsimony::topology::Graph;

#[derive(Clone, Debug, PartialEq)]
pub struct Whole {
    pub head: Snapshot,
    pub processes: Vec<ProcessSnapshot>,
}

impl Whole {
    pub fn resume(self) -> Resume<'static> {
        Resume { snapshot: self.head, processes: Box::new(self.processes.into_iter().map(Ok)) }
    }

    pub fn write(&self, graph: &Graph, file: impl Write) {
        let mut writer = Checkpoint::begin(graph, &self.head, file).unwrap();
        self.processes.iter().for_each(|process| writer.add(process).unwrap());
        writer.finish().unwrap();
    }
}

/// Keeps the snapshots that come to their end.
#[derive(Default)]
pub struct Snapshots {
    pub whole: Vec<Whole>,
    begun: Option<Whole>,
}

impl Observer for Snapshots {
    fn checkpoint(&mut self, part: SnapshotPart) -> Result<(), ObserverError> {
        match part {
            SnapshotPart::Head(head) => self.begun = Some(Whole { head, processes: Vec::new() }),
            SnapshotPart::Process(process) => self.begun.as_mut().unwrap().processes.push(process),
            SnapshotPart::End => self.whole.push(self.begun.take().unwrap()),
        }
        Ok(())
    }
}
