//! Results as JSON. The statistics are streamed, since there may be millions.

use std::io::{self, Write};

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::warmup::Suggestion;
use super::{Kind, Row, Run};
use crate::engine::{EngineStats, Phase, Stop};
use crate::kernel::stats::{Measure, Pool, starred};
use crate::plugin::Plugin;
use crate::topology::Graph;

/// The `format` of every command's JSON. Fields may be added without a change to it.
pub const FORMAT: u32 = 1;

/// Writes any document, indented and with a final newline.
pub fn write(out: &mut dyn Write, document: &impl Serialize) -> io::Result<()> {
    // The serialiser writes a few bytes at a time, which is slow through a trait object.
    let mut out = io::BufWriter::new(out);
    serde_json::to_writer_pretty(&mut out, document)?;
    writeln!(out)?;
    out.flush()
}

/// What identifies a plugin.
pub fn plugin(plugin: &Plugin) -> Value {
    let Plugin { name, version, hash, origin, .. } = plugin;
    json!({ "name": name, "version": version, "hash": hash, "origin": origin })
}

impl Serialize for Run<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("result", &result(self))?;
        map.serialize_entry("run", &how(self))?;
        map.serialize_entry("warnings", &self.warnings())?;
        if let Some(suggestion) = Suggestion::of(self) {
            map.serialize_entry("warmup", &suggestion.to_json())?;
        }
        map.end()
    }
}

#[derive(Serialize)]
struct ResultObject<'a> {
    stop: Stop,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped_by: Option<&'a str>,
    time: f64,
    ticks: u64,
    events: u64,
    pending: u64,
    digest: String,
    stats: ByProcess<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pooled: Option<ByArray<'a>>,
}

fn result<'a>(run: &'a Run) -> ResultObject<'a> {
    let results = &run.outcome.results;
    ResultObject {
        stop: results.stop,
        stopped_by: results.stopped_by.map(|process| run.graph.name(process)),
        time: run.graph.settings.clock.seconds(results.time.0),
        ticks: results.time.0,
        events: results.events,
        pending: results.pending,
        digest: results.digest.to_string(),
        stats: ByProcess(run.graph, &results.measures),
        pooled: (!results.pools.is_empty()).then_some(ByArray(run.graph, &results.pools)),
    }
}

pub(super) fn how(run: &Run) -> Value {
    let outcome = &run.outcome;
    let mut how = json!({
        "engine": run.engine.name,
        "seed": run.graph.settings.seed,
        "workers": outcome.workers,
        "threads": outcome.threads,
        "setup_seconds": run.setup.as_secs_f64(),
        "run_seconds": outcome.running.as_secs_f64(),
        "peak_memory_bytes": run.peak_memory,
        "events_by_partition": outcome.engine_stats.iter().map(|it| it.events).collect::<Value>(),
        "null_messages": run.total(|stats| stats.null_messages),
        "rollbacks": run.total(|stats| stats.rollbacks),
        "rolled_back_events": run.total(|stats| stats.rolled_back_events),
        "anti_messages": run.total(|stats| stats.anti_messages),
        "sync_messages": run.total(|stats| stats.sync_messages),
        "rounds": run.rounds(),
        "partitions": outcome.engine_stats.iter().map(partition).collect::<Value>(),
        "phases": outcome.phases.kept.iter().map(|it| phase(it, run.graph)).collect::<Value>(),
        "plugins": run.graph.plugins.iter().map(|it| plugin(it)).collect::<Value>(),
    });
    if outcome.phases.omitted > 0 {
        how["omitted_phases"] = outcome.phases.omitted.into();
    }
    if run.engine.is_paced() {
        how["mean_lag_seconds"] = run.lag().map(|lag| lag.mean.as_secs_f64()).into();
        how["max_lag_seconds"] = run.lag().map(|lag| lag.max.as_secs_f64()).into();
    }
    how
}

fn phase(phase: &Phase, graph: &Graph) -> Value {
    let clock = graph.settings.clock;
    json!({
        "engine": phase.engine.name,
        "partitions": phase.partitions,
        "from": clock.seconds(phase.from.0),
        "until": clock.seconds(phase.until.0),
        "events": phase.events,
        "run_seconds": phase.took.as_secs_f64(),
        "reason": phase.reason,
    })
}

fn partition(stats: &EngineStats) -> Value {
    json!({
        "processes": stats.processes,
        "events": stats.events,
        "null_messages": stats.null_messages,
        "rollbacks": stats.rollbacks,
        "rolled_back_events": stats.rolled_back_events,
        "anti_messages": stats.anti_messages,
        "sync_messages": stats.sync_messages,
    })
}

struct ByProcess<'a>(&'a Graph, &'a [Measure]);

impl Serialize for ByProcess<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(graph, measures) = *self;
        let groups = measures.chunk_by(|a, b| a.process == b.process);
        serializer.collect_map(groups.map(|own| (graph.name(own[0].process), ByName(graph, own))))
    }
}

struct ByName<'a>(&'a Graph, &'a [Measure]);

impl Serialize for ByName<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = self.1.iter().map(|measure| Row::new(self.0, measure));
        serializer.collect_map(rows.map(|row| (row.stat.clone(), FiguresOf(row))))
    }
}

struct ByArray<'a>(&'a Graph, &'a [Pool]);

impl Serialize for ByArray<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(graph, pools) = *self;
        let entry = |Pool { measure, members }: &Pool| {
            let row = Row::new(graph, measure);
            let (stat, mut figures) = (row.stat.to_string(), json!(FiguresOf(row)));
            figures["members"] = (*members).into();
            (stat, figures)
        };
        let arrays = pools.chunk_by(|a, b| a.measure.process == b.measure.process);
        serializer.collect_map(arrays.map(|own| {
            (starred(graph.name(own[0].measure.process)), own.iter().map(entry).collect::<Value>())
        }))
    }
}

pub(super) struct FiguresOf<'a>(pub Row<'a>);

impl Serialize for FiguresOf<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Row { kind, ref unit, count, mean, stddev, min, max, p50, p90, p99, last, .. } = self.0;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", &kind)?;
        if let Some(unit) = unit {
            map.serialize_entry("unit", unit)?;
        }
        match kind {
            Kind::Counter => map.serialize_entry("count", &count)?,
            Kind::Tally => {
                map.serialize_entry("count", &count)?;
                let moments = [("mean", mean), ("stddev", stddev), ("min", min), ("max", max)];
                let quantiles = [("p50", p50), ("p90", p90), ("p99", p99)];
                for (name, figure) in moments.into_iter().chain(quantiles) {
                    map.serialize_entry(name, &figure)?;
                }
                for (quantile, figure) in &self.0.further {
                    map.serialize_entry(&quantile.to_string(), figure)?;
                }
            }
            Kind::Level => {
                map.serialize_entry("mean", &mean)?;
                for (name, figure) in [("min", min), ("max", max), ("last", last)] {
                    map.serialize_entry(name, &figure.map(whole_if_exact))?;
                }
            }
        }
        map.end()
    }
}

/// Most levels count things, and read better as `41` than as `41.0`.
fn whole_if_exact(figure: f64) -> Value {
    let is_exact = figure.fract() == 0.0 && figure.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64;
    if is_exact { (figure as i64).into() } else { figure.into() }
}
