//! Joins the processes that must stay together for a long lookahead.
//!
//! The processes that channels shorter than some threshold connect stand side by side in the
//! [line](crate::topology::partition::lineup), so its gaps give the clusters for every threshold.

use std::collections::BTreeSet;

use super::traffic::{NONE, Vertex, total_weight};
use super::{SAMPLE_WEIGHT, balance};
use crate::topology::ids::ProcessId;
use crate::topology::partition::Sample;
use crate::topology::partition::lineup::Gap;
use crate::topology::time::Ticks;

/// What it costs the partitions to agree on a window, in events: about 1 µs against 0.1 µs.
const WINDOW_EVENTS: u64 = 10;

pub struct Clusters {
    /// No shorter channel joins two clusters.
    pub lookahead: Ticks,
    /// In the order of the line. All that is pinned to one partition is one cluster.
    pub vertices: Vec<Vertex>,
    pub of_process: Vec<u32>,
}

impl Clusters {
    /// Tries ever shorter lookaheads until the clusters pack as well as single processes do. A longer
    /// one is kept if it saves more in windows than its imbalance costs. Time Warp needs no windows,
    /// so there is a limit to that: the busiest partition may become three times as heavy, and may
    /// get three quarters of all.
    pub fn choose(
        line: &[(ProcessId, Gap)],
        processes: &[Vertex],
        samples: &[Sample],
        partitions: usize,
    ) -> Self {
        let with = |lookahead| Self::new(line, processes, lookahead, partitions);
        let singles = with(Ticks(0)).expect("one process has one pin");
        let least = balance::busiest_if_packed(&singles.vertices, partitions);
        let most = (total_weight(processes) / 4 * 3).clamp(least, 3 * least);
        let (mut best, mut least_cost) = (singles, u64::MAX);
        for clusters in thresholds(line).into_iter().filter_map(with) {
            let busiest = balance::busiest_if_packed(&clusters.vertices, partitions);
            if busiest > most {
                continue;
            }
            let windows = windows(samples, clusters.lookahead).count() as u64;
            let cost = busiest + windows * WINDOW_EVENTS * SAMPLE_WEIGHT;
            if cost < least_cost {
                (best, least_cost) = (clusters, cost);
            }
            if balance::is_level(busiest, least) {
                break;
            }
        }
        best
    }

    /// `None` if a cluster would hold processes that are pinned apart.
    fn new(
        line: &[(ProcessId, Gap)],
        processes: &[Vertex],
        lookahead: Ticks,
        partitions: usize,
    ) -> Option<Self> {
        let (mut vertices, mut of_process) = (Vec::new(), vec![0; line.len()]);
        let mut pinned = vec![NONE; partitions];
        for run in line.chunk_by(|_, next| next.1.delay < lookahead) {
            let mut cluster = Vertex::default();
            for &(process, _) in run {
                if !cluster.may_join(processes[process.index()]) {
                    return None;
                }
                cluster.join(processes[process.index()]);
            }
            let mut number = vertices.len() as u32;
            if let Some(pin) = cluster.pin {
                number = number.min(pinned[pin as usize]);
                pinned[pin as usize] = number;
            }
            match vertices.get_mut(number as usize) {
                Some(earlier) => Vertex::join(earlier, cluster),
                None => vertices.push(cluster),
            }
            run.iter().for_each(|(process, _)| of_process[process.index()] = number);
        }
        Some(Self { lookahead, vertices, of_process })
    }

    pub fn of(&self, process: ProcessId) -> u32 {
        self.of_process[process.index()]
    }
}

/// Delays of the line's gaps from the longest down, each at most three quarters of the one before,
/// and then the shortest.
fn thresholds(line: &[(ProcessId, Gap)]) -> Vec<Ticks> {
    let mut delays = BTreeSet::new();
    for (_, gap) in &line[1..] {
        delays.insert(gap.delay);
    }
    let mut thresholds: Vec<Ticks> = Vec::new();
    for &delay in delays.iter().rev() {
        if thresholds.last().is_none_or(|last| delay.0 <= last.0 - last.0 / 4) {
            thresholds.push(delay);
        }
    }
    thresholds.extend(delays.first());
    thresholds.dedup();
    thresholds
}

/// The sizes of the windows that the samples would run in.
pub fn windows(mut samples: &[Sample], lookahead: Ticks) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = samples.first()?;
        let end = first.time.after(lookahead);
        let inside =
            |it: &&Sample| it.time < end || (it.time, it.depth) == (first.time, first.depth);
        let size = samples.iter().take_while(inside).count();
        samples = &samples[size..];
        Some(size)
    })
}
