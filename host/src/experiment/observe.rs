//! Runs a graph on an engine, and passes what the engine reports to the sinks and the monitor.

use super::monitor::{LogLine, Monitor, Progress};
use super::outputs::Sink;
use crate::engine::{self, Engine, NextView, Observer, ObserverError, Options, Outcome, Resume};
use crate::kernel::{Record, RecordKind, SnapshotPart, View};
use crate::topology::Graph;

/// Whether the monitor gets the models' log lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logs {
    Shown,
    Hidden,
}

pub struct Observed<'a, 'g> {
    pub graph: &'g Graph,
    pub engine: &'static Engine,
    pub sinks: &'a mut [Box<dyn Sink + 'g>],
    pub logs: Logs,
    pub monitor: &'a mut dyn Monitor,
}

impl<'a, 'g> Observed<'a, 'g> {
    /// A run that writes no file.
    pub fn new(graph: &'g Graph, engine: &'static Engine, monitor: &'a mut dyn Monitor) -> Self {
        Self { graph, engine, sinks: &mut [], logs: Logs::Shown, monitor }
    }

    pub fn run(
        mut self,
        options: &Options,
        resume: Option<Resume<'_>>,
    ) -> Result<Outcome, engine::Error> {
        self.monitor.started();
        let outcome = engine::run(self.graph, options, resume, &mut self);
        self.monitor.ended();
        outcome
    }
}

impl Observer for Observed<'_, '_> {
    fn record(&mut self, record: Record) -> Result<(), ObserverError> {
        if let (RecordKind::Log(text), Logs::Shown) = (&record.kind, self.logs) {
            let (clock, ticks) = (self.graph.settings.clock, record.key.time.0);
            self.monitor.log(&LogLine {
                seconds: clock.seconds(ticks),
                process: self.graph.name(record.process),
                text,
                exact_time: clock.display(ticks),
            });
        }
        Ok(self.sinks.iter_mut().try_for_each(|sink| sink.record(&record))?)
    }

    fn checkpoint(&mut self, mut part: SnapshotPart) -> Result<(), ObserverError> {
        if let SnapshotPart::Head(snapshot) = &mut part {
            for sink in self.sinks.iter_mut() {
                snapshot.written_files.extend(sink.save_files()?);
            }
        }
        self.sinks.iter_mut().for_each(|sink| sink.checkpoint(&part, self.monitor));
        Ok(())
    }

    fn next_view(&self) -> NextView {
        self.sinks.iter().map(|sink| sink.next_view()).min().unwrap_or(NextView::Never)
    }

    fn view(&mut self, view: &View) -> Result<(), ObserverError> {
        Ok(self.sinks.iter_mut().try_for_each(|sink| sink.view(view))?)
    }

    fn progress(&mut self, progress: engine::Progress) {
        let settings = &self.graph.settings;
        self.monitor.progress(&Progress {
            engine: self.engine.name,
            seconds: settings.clock.seconds(progress.time.0),
            end_seconds: settings.end.map(|end| settings.clock.seconds(end.0)),
            events: progress.events,
        });
    }

    fn interrupted(&self) -> bool {
        self.monitor.should_stop() || matches!(&*self.sinks, [only] if only.is_deserted())
    }

    fn wants_detail(&self) -> bool {
        self.sinks.iter().any(|sink| sink.wants_detail())
    }
}
