//! The samples of a workload, as a Markdown table.

use crate::Result;
use crate::entry::{Entry, Goal, SEQUENTIAL, YARDSTICK};
use crate::measure::Sample;

const HEAD: &str = "\
| entry | million a second | yardsticks | × sequential | MiB | set-up s | rollbacks | null messages | goals |
|---|--:|--:|--:|--:|--:|--:|--:|---|";

/// Simulators draw different random numbers, so their counts agree only this closely.
const TOLERANCE: f64 = 0.02;

/// `auto` spends a part of each run on trials, so only a run that `sequential` takes this long over
/// is held to the best fixed engine.
const LONG_SECONDS: f64 = 2.5;

type Figure = fn(&Sample) -> Option<f64>;

const SPEED: Figure = |sample| (sample.count > 0).then(|| sample.speed());
const MEMORY: Figure = |sample| Some(sample.mebibytes);
const SETUP: Figure = |sample| sample.setup_seconds;
const SECONDS: Figure = |sample| Some(sample.setup_seconds? + sample.run_seconds);

pub struct Row {
    pub entry: Entry,
    /// By round.
    samples: Vec<Sample>,
    /// Why it dropped out.
    pub fault: Option<String>,
}

impl Row {
    pub fn new(entry: Entry) -> Self {
        Self { entry, samples: Vec::new(), fault: None }
    }

    /// Refuses a sample that did other work than the rows `before` it.
    pub fn add(&mut self, sample: Sample, before: &[Self]) -> Result<()> {
        for row in before.iter().filter(|row| row.entry.variant == self.entry.variant) {
            let (Some(other), name) = (row.samples.first(), &row.entry.name) else { continue };
            if sample.count.abs_diff(other.count) as f64 > TOLERANCE * other.count as f64 {
                return Err(format!("counted {}, but {name} {}", sample.count, other.count).into());
            }
            if sample.digest.is_some() && other.digest.is_some() && sample.digest != other.digest {
                return Err(format!("its digest differs from that of {name}").into());
            }
        }
        self.samples.push(sample);
        Ok(())
    }

    fn median(&self, figure: Figure) -> Option<f64> {
        median(self.samples.iter().filter_map(figure))
    }

    /// The median over the rounds of a figure divided by that of the row named `other`.
    fn ratio(&self, figure: Figure, other: &str, rows: &[Self]) -> Option<f64> {
        let other = rows.iter().find(|row| row.entry.name == other)?;
        let pairs = self.samples.iter().zip(&other.samples);
        median(pairs.filter_map(|(own, other)| Some(figure(own)? / figure(other)?)))
    }

    fn judge_against_best(&self, least: f64, rows: &[Self]) -> String {
        let alike = rows.iter().filter(|row| row.entry.variant == self.entry.variant);
        let fixed = alike.filter(|row| row.entry.is_fixed_engine_on_one_worker());
        let ratios = fixed.clone().filter_map(|row| {
            Some((self.ratio(SPEED, &row.entry.name, rows)?, row.entry.name.clone()))
        });
        let Some((found, best)) = ratios.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return "no fixed engine measured".into();
        };
        let mut sequential = fixed.filter(|row| row.entry.name.starts_with(SEQUENTIAL));
        let seconds = sequential.find_map(|row| row.median(|sample| Some(sample.run_seconds)));
        if seconds.is_some_and(|seconds| seconds < LONG_SECONDS) {
            return format!("{found:.2} × {best}, in a short run");
        }
        self.judge(&Goal::Speed(least, best), rows)
    }

    fn judge(&self, goal: &Goal, rows: &[Self]) -> String {
        let at_most = |found: Option<f64>, limit: &f64| found.map(|it| (it, it <= *limit));
        let (wanted, found) = match goal {
            Goal::Finishes => return "finishes: met".into(),
            Goal::Speed(least, other) => (
                format!("speed ≥ {least:.2} × {other}"),
                self.ratio(SPEED, other, rows).map(|it| (it, it >= *least)),
            ),
            Goal::NearBest(least) => return self.judge_against_best(*least, rows),
            Goal::Balance(most) => (
                format!("busiest partition ≤ {most} × the mean"),
                at_most(self.median(|sample| sample.imbalance), most),
            ),
            Goal::Memory(most) => (format!("≤ {most} MiB"), at_most(self.median(MEMORY), most)),
            Goal::MemoryOf(most, other) => (
                format!("memory ≤ {most} × {other}"),
                at_most(self.ratio(MEMORY, other, rows), most),
            ),
            Goal::Seconds(most) => (format!("≤ {most} s"), at_most(self.median(SECONDS), most)),
            Goal::Setup(most) => (format!("set-up ≤ {most} s"), at_most(self.median(SETUP), most)),
            Goal::SetupOf(most, other) => (
                format!("set-up ≤ {most} × {other}"),
                at_most(self.ratio(SETUP, other, rows), most),
            ),
        };
        match found {
            Some((found, true)) => format!("{wanted}: met ({found:.2})"),
            Some((found, false)) => format!("{wanted}: **missed** ({found:.2})"),
            None => format!("{wanted}: not measured"),
        }
    }

    fn render(&self, rows: &[Self]) -> String {
        let name = &self.entry.name;
        if let Some(fault) = &self.fault {
            return format!("| {name} | | | | | | | | **failed**: {fault} |");
        }
        let figures = [
            (self.median(SPEED).map(|speed| speed / 1e6), 3),
            (self.ratio(SPEED, YARDSTICK, rows), 2),
            (self.ratio(SPEED, SEQUENTIAL, rows), 2),
            (self.median(MEMORY), 0),
            (self.median(SETUP), 3),
            (self.median(|sample| sample.rollbacks), 0),
            (self.median(|sample| sample.null_messages), 0),
        ];
        let cells = figures.map(|(figure, decimals)| {
            figure.map_or(String::new(), |figure| format!("{figure:.decimals$}"))
        });
        let goals: Vec<_> = self.entry.goals.iter().map(|goal| self.judge(goal, rows)).collect();
        format!("| {name} | {} | {} |", cells.join(" | "), goals.join("; "))
    }
}

pub fn render(rows: &[Row]) -> String {
    rows.iter().fold(HEAD.into(), |table, row| table + "\n" + &row.render(rows))
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}
