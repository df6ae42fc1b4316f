//! The report of one run.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};

use super::budget::{Budget, excerpt};
use super::document::{Document, Kind};
use super::omission;
use super::outline::{Bundle, Node, Outline};
use super::plots::{Plot, Plots};
use super::replay::{Recorder, Replay};
use crate::kernel::stats::Figures;
use crate::kernel::{Capture, Record, RecordKind};
use crate::output::text::{count, seconds};
use crate::output::warmup::Suggestion;
use crate::output::{Arrangement, Listed, Owner, Row, Run, json};
use crate::topology::{Graph, Remark, Time};

/// Gathers what the report shows from a run's records.
pub struct RunReport<'a> {
    graph: &'a Graph,
    outline: Outline<'a>,
    recorder: Recorder<'a>,
    plots: Plots,
    log: Vec<LogLine<'a>>,
    log_budget: Budget,
    logged: usize,
}

type LogLine<'a> = (f64, &'a str, String);

/// `RunData` in `page/types.js`.
#[derive(Serialize)]
struct Data<'a> {
    result: Value,
    run: Value,
    seed: String,
    processes: usize,
    warmup: f64,
    end: f64,
    warnings: Vec<String>,
    suggestion: Option<Value>,
    partitions: Vec<Value>,
    nodes: &'a [Node<'a>],
    bundles: Vec<Bundle>,
    icons: Value,
    replay: Replay,
    levels: Vec<Plot<'a>>,
    statistics: Vec<Value>,
    log: Vec<LogLine<'a>>,
}

impl<'a> RunReport<'a> {
    /// For a run that begins at `start`, with an animation that begins at `from`.
    pub fn new(graph: &'a Graph, start: Time, from: Time) -> Self {
        let outline = Outline::new(graph);
        let plots = Plots::new(graph, &outline.shown, start);
        let recorder = Recorder::new(graph, from.max(start));
        Self {
            graph,
            outline,
            recorder,
            plots,
            log: Vec::new(),
            log_budget: Budget::LOG,
            logged: 0,
        }
    }

    /// Detail is needed even before the animation begins, to know the states that it begins with.
    pub fn capture(&self) -> Capture {
        Capture { detail: Some(self.outline.detail()), levels: true, histograms: true }
    }

    pub fn wants_detail(&self) -> bool {
        !self.recorder.is_full()
    }

    pub fn record(&mut self, record: &Record) {
        let (process, time) = (record.process, record.key.time);
        self.recorder.record(record, &self.outline);
        match &record.kind {
            RecordKind::Level { stat, label, value } => {
                self.plots.set(process, *stat, label.as_deref(), time, *value)
            }
            RecordKind::Log(text) => {
                let time = self.graph.settings.clock.seconds(time.0);
                self.log_budget
                    .push(&mut self.log, (time, self.graph.name(process), excerpt(text)));
                self.logged += 1;
            }
            _ => {}
        }
    }

    pub fn write(self, out: &mut dyn Write, run: &Run) -> io::Result<()> {
        let Self { graph, outline, recorder, plots, log, logged, .. } = self;
        let end = run.closing_time();
        let (bundles, has_all_bundles) = outline.bundles();
        let (result, how, partitions) = summary(run);
        let (listed, arrangement) = arranged(run);
        let suggestion = Suggestion::of(run).map(|suggestion| {
            let mut fields = suggestion.to_json();
            fields["sentence"] = suggestion.sentence().into();
            fields
        });
        let data = Data {
            result,
            run: how,
            seed: graph.settings.seed.to_string(),
            processes: graph.processes.len(),
            warmup: graph.settings.clock.seconds(graph.settings.warmup.0),
            end: graph.settings.clock.seconds(end.0),
            warnings: Remark::abridge(&run.warnings()),
            suggestion,
            partitions: Budget::PARTITIONS.take(partitions.into_iter()),
            nodes: &outline.nodes,
            bundles,
            icons: outline.icons(),
            replay: recorder.finish(end),
            levels: plots.finish(graph, end),
            statistics: statistics(graph, &listed, arrangement, &outline),
            log,
        };
        let processes = "of each array, these are the first members";
        let omitted = [
            omission(outline.shown.len(), data.processes, "processes", processes),
            (!has_all_bundles).then(|| "Not all channels are drawn; check --dot gives all.".into()),
            omission(data.log.len(), logged, "log lines", "--trace gives all"),
        ];
        let omitted = omitted.into_iter().chain(data.omissions(run, &listed)).flatten().collect();
        Document { kind: Kind::Run, topology: &graph.sources.main, omitted, data }.write(out)
    }
}

impl Data<'_> {
    fn omissions(&self, run: &Run, listed: &[Listed]) -> [Option<String>; 4] {
        let results = &run.outcome.results;
        let Replay { from, until, ref events, .. } = self.replay;
        let animation = ((events.len() as u64) < results.events).then(|| {
            format!(
                "The animation and the timing diagram show {} of the {} events, from {} to {}; \
                 --report-from chooses another stretch, and --trace gives all.",
                count(events.len() as u64),
                count(results.events),
                seconds(from),
                seconds(until),
            )
        });
        let of_processes = || listed.iter().filter(|it| !matches!(it.owner, Owner::Array(_)));
        let levels = of_processes().filter(|it| matches!(it.measure.figures, Figures::Level(_)));
        let shown = self.statistics.iter().filter(|it| it["pooled"] == false);
        let partitions = run.outcome.engine_stats.len();
        [
            animation,
            omission(self.levels.len(), levels.count(), "levels", "--levels gives all"),
            omission(shown.count(), of_processes().count(), "statistics", "--csv gives all"),
            omission(self.partitions.len(), partitions, "partitions", "--json gives all"),
        ]
    }
}

/// The `result` and the `run` of the JSON without their long lists, and the partitions.
pub fn summary(run: &Run) -> (Value, Value, Vec<Value>) {
    let results = &run.outcome.results;
    let result = json!({
        "stop": results.stop,
        "stopped_by": results.stopped_by.map(|process| run.graph.name(process)),
        "time": run.graph.settings.clock.seconds(results.time.0),
        "events": results.events,
        "digest": results.digest.to_string(),
    });
    let mut how = json::how(run);
    how["events_by_partition"].take();
    // A page may be published, and the plugins' paths are nobody else's business.
    let plugins =
        run.graph.plugins.iter().map(|it| json!({"name": it.name, "version": it.version}));
    how["plugins"] = plugins.collect();
    let partitions = serde_json::from_value(how["partitions"].take()).unwrap_or_default();
    (result, how, partitions)
}

fn arranged<'r>(run: &'r Run) -> (Vec<Listed<'r>>, Arrangement) {
    let mut listed = run.listed();
    let arrangement = Arrangement::new(listed.iter().map(|it| it.owner), run.pooling);
    // The page can search, so members keep their rows beside their array's.
    listed.retain(|it| !matches!(it.owner, Owner::Array(_)) || arrangement.shows(it.owner));
    (listed, arrangement)
}

/// The statistics that a run's report would list.
pub fn statistics_of(run: &Run, outline: &Outline) -> Vec<Value> {
    let (listed, arrangement) = arranged(run);
    statistics(run.graph, &listed, arrangement, outline)
}

/// `Statistic` in `page/types.js`. Its histogram comes from `figures`.
pub fn statistic(row: Row, figures: Option<&Figures>, is_pooled: bool) -> Value {
    let histogram = match figures {
        Some(Figures::Tally(Some(tally))) => tally.histogram.as_ref(),
        _ => None,
    };
    let (process, stat) = (row.process.clone(), row.stat.clone());
    json!({"process": process, "stat": stat, "figures": json::FiguresOf(row), "histogram": histogram, "pooled": is_pooled})
}

/// Those of the arrays that are pooled and of the processes that are shown.
fn statistics(
    graph: &Graph,
    listed: &[Listed],
    arrangement: Arrangement,
    outline: &Outline,
) -> Vec<Value> {
    let is_shown =
        |it: &&Listed| matches!(it.owner, Owner::Array(_)) || outline.shows(it.measure.process);
    let mut chosen: Vec<_> = listed.iter().filter(is_shown).collect();
    // The budget goes to the most telling processes, but the page lists them by name.
    chosen.sort_by_key(|it| (arrangement.rank(it.owner), outline.home(it.measure.process)));
    let describe = |it: &&Listed| {
        statistic(it.row(graph), Some(&it.measure.figures), matches!(it.owner, Owner::Array(_)))
    };
    let fitting = Budget::STATISTICS.take(chosen.iter().map(describe));
    let mut fitting: Vec<_> = chosen.iter().zip(fitting).collect();
    fitting.sort_by_key(|(it, _)| (arrangement.rank(it.owner), it.measure.process));
    fitting.into_iter().map(|(_, statistic)| statistic).collect()
}
