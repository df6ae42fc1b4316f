//! Results for people to read.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::text::{count, counted, elapsed, quantity};
use super::warmup::Suggestion;
use super::{Align, Arrangement, Grid, Listed, Owner, Run, phases};
use crate::engine::{Parallelism, Stop};
use crate::topology::{Graph, Quantile};

/// The most rows that are shown.
const MOST_ROWS: usize = 200;

pub fn write(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    let mut listed = run.listed();
    let arrangement = Arrangement::new(listed.iter().map(|it| it.owner), run.pooling);
    listed.retain(|it| arrangement.shows(it.owner));
    listed.sort_by_key(|it| arrangement.rank(it.owner));
    let left_out = listed.len().saturating_sub(MOST_ROWS);
    listed.truncate(MOST_ROWS);
    if !listed.is_empty() {
        writeln!(out, "{}", statistics(run.graph, &listed))?;
    }
    let pooled = pooled_processes(&listed);
    if pooled > 0 {
        let pooled = counted(pooled, "process");
        writeln!(
            out,
            "Rows with [*] pool {pooled}: counts are sums, the rest is over all members."
        )?;
    }
    if left_out > 0 {
        writeln!(out, "Left out: {}.", counted(left_out as u64, "more row"))?;
    }
    if pooled > 0 || left_out > 0 {
        writeln!(out, "--csv and --json give every statistic of every process.\n")?;
    }
    write!(out, "{}", footer(run))
}

fn pooled_processes(listed: &[Listed]) -> u64 {
    let size = |own: &[Listed]| if let Owner::Array(size) = own[0].owner { size.into() } else { 0 };
    listed.chunk_by(|a, b| a.measure.process == b.measure.process).map(size).sum()
}

fn statistics(graph: &Graph, listed: &[Listed]) -> Grid {
    let [p50, _, p99] = Quantile::STANDARD;
    let quantiles = BTreeSet::from_iter(graph.settings.quantiles.iter().copied().chain([p50, p99]));
    let headings: Vec<_> = quantiles.iter().map(ToString::to_string).collect();
    let names = ["process", "statistic"].map(|name| (name, Align::Left));
    let figures = (["count", "mean", "stddev", "min"].into_iter())
        .chain(headings.iter().map(String::as_str))
        .chain(["max", "last"]);
    let mut grid = Grid::new(names.into_iter().chain(figures.map(|name| (name, Align::Right))));
    for row in listed.iter().map(|it| it.row(graph)) {
        let figures = ([row.mean, row.stddev, row.min].into_iter())
            .chain(quantiles.iter().map(|&quantile| row.quantile(quantile)))
            .chain([row.max, row.last]);
        let show = |figure: Option<f64>| figure.map(|value| quantity(value, row.unit.as_deref()));
        let first = [row.process.to_string(), row.stat.to_string()];
        let rest = [row.count.map(count)].into_iter().chain(figures.map(show));
        grid.row(first.into_iter().chain(rest.map(Option::unwrap_or_default)));
    }
    grid
}

/// Why and when the run stopped, its digest, and what it cost.
pub fn footer(run: &Run) -> Grid {
    let results = &run.outcome.results;
    let time = run.graph.settings.clock.display(results.time.0);
    let stop = match results.stop {
        Stop::EndTime => format!("at the end time, {time}"),
        Stop::NoEvents if run.graph.settings.end.is_some() => {
            let end = run.graph.settings.clock.display(run.closing_time().0);
            format!("at {time}: no events are left; levels run to the end time, {end}")
        }
        Stop::NoEvents => format!("at {time}: no events are left"),
        Stop::Interrupted => format!("at {time}: interrupted"),
        Stop::Model => {
            format!("at {time}: by {}", results.stopped_by.map_or("", |it| run.graph.name(it)))
        }
    };
    let (running, setup) = (elapsed(run.outcome.running), elapsed(run.setup));
    let mut grid = Grid::plain(2);
    grid.row(["stopped", &stop]);
    grid.row([
        "events",
        &format!("{}, and {} pending", count(results.events), count(results.pending)),
    ]);
    if let Some(suggestion) = Suggestion::of(run) {
        grid.row(["warm-up", &suggestion.sentence()]);
    }
    grid.row(["digest", &results.digest.to_string()]);
    grid.row(["engine", &engine(run)]);
    for (line, text) in phases::summary(run).iter().enumerate() {
        grid.row([if line == 0 { "chose" } else { "" }, text]);
    }
    grid.row(["took", &format!("{running}, after {setup} of set-up")]);
    if let Some(lag) = run.lag() {
        grid.row([
            "lag",
            &format!("{} on average, {} at most", elapsed(lag.mean), elapsed(lag.max)),
        ]);
    }
    grid
}

fn engine(run: &Run) -> String {
    let threads = counted(run.outcome.threads as u64, "thread");
    let mut text = run.engine.name.to_owned();
    match run.engine.parallelism {
        Parallelism::OneThread => {}
        Parallelism::Threads if run.outcome.workers == 1 => text += &format!(" on {threads}"),
        Parallelism::Threads | Parallelism::Workers => {
            text += &format!(" on {} of {threads}", counted(run.outcome.workers as u64, "worker"));
        }
    }
    for (number, noun) in [
        (run.total(|stats| stats.null_messages), "null message"),
        (run.total(|stats| stats.rollbacks), "rollback"),
    ] {
        if number > 0 {
            text += &format!(", {}", counted(number, noun));
        }
    }
    text
}
