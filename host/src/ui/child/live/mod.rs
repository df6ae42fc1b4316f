//! A run as it is watched: the sink that sends the server its frames.

mod figures;
mod pacer;
mod scene;
mod steering;

use std::mem;
use std::sync::Arc;
use std::time::Instant;

use figures::Figures;
use pacer::{Pacer, Purpose};
pub use scene::Scene;
use serde_json::json;
pub use steering::Steering;

use super::job::Server;
use super::{Ending, Frame, Moment, Report, Sample, raw};
use crate::engine::{NextView, Stop};
use crate::experiment::error::Result;
use crate::experiment::outputs::Sink;
use crate::kernel::stats::Measure;
use crate::kernel::{Capture, Record, View};
use crate::output::Run;
use crate::output::report;
use crate::topology::{Graph, Ticks, Time};

pub struct Live<'g> {
    graph: &'g Graph,
    server: Server,
    pacer: Pacer<'g>,
    scene: Scene<'g>,
    figures: Figures<'g>,
    samples: Vec<Sample>,
}

impl<'g> Live<'g> {
    pub fn new(
        graph: &'g Graph,
        scene: Scene<'g>,
        start: Time,
        server: Server,
        steering: Arc<Steering>,
    ) -> Self {
        let pacer = Pacer::new(&graph.settings, start, steering);
        Self { graph, server, pacer, scene, figures: Figures::new(graph), samples: Vec::new() }
    }

    pub fn capture(&self) -> Capture {
        Capture { detail: Some(self.scene.outline.detail()), levels: false, histograms: true }
    }

    fn moment(&self, time: Time) -> Moment {
        let clock = self.graph.settings.clock;
        Moment { seconds: clock.seconds(time.0), exact: clock.display(time.0) }
    }

    fn send_frame(&mut self, time: Time, events: u64, measures: &[Measure]) {
        let at = self.moment(time);
        let mut picture = self.scene.picture(measures, self.pacer.order);
        picture["time"] = at.seconds.into();
        picture["events"] = events.into();
        picture["statistics"] = self.figures.statistics(measures);
        let (samples, log) = (mem::take(&mut self.samples), mem::take(&mut self.scene.log));
        self.server.tell(&Report::Frame(Frame { picture: raw(&picture), at, samples, log }));
    }
}

impl Sink for Live<'_> {
    fn record(&mut self, record: &Record) -> Result {
        self.scene.record(record);
        Ok(())
    }

    fn wants_detail(&self) -> bool {
        !self.scene.has_gap()
    }

    fn next_view(&self) -> NextView {
        self.pacer.next_view()
    }

    fn view(&mut self, view: &View) -> Result {
        let arrived = Instant::now();
        self.samples.push(self.figures.sample(view.time, &view.measures));
        match self.pacer.take(view, arrived, self.scene.has_gap()) {
            Purpose::Sample => {}
            Purpose::Glimpse(most_events) => {
                // The frame's own sample follows too closely.
                self.samples.pop();
                self.scene.begin(most_events);
            }
            Purpose::Frame(since) => {
                self.send_frame(view.time, view.events, &view.measures);
                self.scene.begin(self.pacer.hold(view, since.elapsed()));
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, run: &Run) -> Result {
        let results = &run.outcome.results;
        let sample = self.figures.sample(results.time, &results.measures);
        self.samples.push(Sample { is_final: true, ..sample });
        self.send_frame(results.time, results.events, &results.measures);
        let until = match results.stop {
            Stop::EndTime | Stop::Interrupted => results.time,
            Stop::NoEvents | Stop::Model => {
                self.graph.settings.end.unwrap_or(results.time.after(Ticks(1)))
            }
        };
        let (result, how, _) = report::summary(run);
        self.server.tell(&Report::Ended(Ending {
            until: self.moment(until),
            states: mem::take(&mut self.scene.states),
            result,
            run: json!({ "engine": how["engine"], "seconds": how["run_seconds"] }),
            statistics: raw(&report::statistics_of(run, &self.scene.outline)),
        }));
        Ok(())
    }
}
