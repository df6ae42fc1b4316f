//! The partitioner by load. It works in three steps:
//!
//! 1. Processes that short channels join become *clusters*, so that the lookahead stays long.
//! 2. The clusters are placed in up to three ways: in runs along the line of processes; by
//!    multilevel bisection, for the least traffic between partitions; and as small pieces that are
//!    dealt out, for work that sweeps through the model.
//! 3. The placement wins under which a conservative protocol would run the samples soonest.

mod balance;
mod bisection;
mod clusters;
mod deal;
mod refinement;
mod spans;
#[cfg(test)]
mod tests;
mod traffic;

use clusters::Clusters;
use spans::{Cost, Spans};
use traffic::{Edge, Traffic, Vertex};

use super::lineup::line_up;
use super::{Sample, auto};
use crate::topology::graph::{Group, Process, Wiring};
use crate::topology::ids::PartitionId;

/// The weight of a process for each of its samples. The rest of the scale is for those without.
const SAMPLE_WEIGHT: u64 = 1024;
/// So many samples are spread over all processes, so that a tiny load decides little.
const FEW_SAMPLES: u64 = 16;
/// The weight of an edge for each sampled message, where a channel by itself weighs 1.
const MESSAGE_WEIGHT: u64 = 4;
/// A bundle with more channels than this for each of its ends says nothing about who belongs together.
const NARROW: usize = 4;
/// A placement must be better by this part to replace the one that is preferred.
const MARGIN: u64 = 64;

pub fn place(
    processes: &[Process],
    wiring: &Wiring,
    groups: &[Group],
    samples: &[Sample],
    partitions: usize,
) -> Vec<PartitionId> {
    if partitions == 1 || samples.is_empty() {
        return auto::place(processes, wiring, groups, partitions);
    }
    let line = line_up(processes.len(), wiring, groups);
    let clusters =
        Clusters::choose(&line, &weigh(processes, samples, partitions), samples, partitions);
    let spans = Spans::new(samples, &clusters, partitions);
    let (traffic, structure) = traffic_between(&clusters, wiring, samples);
    let judged = |mut homes: Vec<u32>, slack| {
        balance::level(&traffic, &mut homes, partitions, slack);
        Candidate { cost: spans.judge(&homes), homes }
    };
    // Runs are not broken up for an imbalance within three standard deviations of the sampling.
    let chance = 3 * (samples.len() / partitions).isqrt() as u64 * SAMPLE_WEIGHT;
    let runs = |slack| judged(balance::runs(&traffic.vertices, partitions), slack);
    let bisected = || judged(bisection::split(&traffic, partitions), 0);
    let mut best = match structure {
        Structure::None => runs(chance),
        Structure::Sampled => runs(chance).unless_beaten_by(bisected()),
        Structure::Wired => bisected().unless_beaten_by(runs(0)),
    };
    if structure == Structure::Wired
        && best.cost.sweeps
        && let Some(homes) = deal::deal(&traffic, &spans, partitions)
    {
        best = best.unless_beaten_by(judged(homes, 0));
    }
    clusters.of_process.iter().map(|&cluster| PartitionId(best.homes[cluster as usize])).collect()
}

struct Candidate {
    /// By cluster.
    homes: Vec<u32>,
    cost: Cost,
}

impl Candidate {
    fn unless_beaten_by(self, other: Self) -> Self {
        if other.cost.total + other.cost.total / MARGIN < self.cost.total { other } else { self }
    }
}

/// What tells which processes belong together.
#[derive(Clone, Copy, PartialEq)]
enum Structure {
    None,
    /// Any may send to any other, but some pairs were sampled more than once. That may be chance.
    Sampled,
    /// Most processes have few channels.
    Wired,
}

/// Each process weighs its samples, and an equal part of the load that the samples missed. By Good
/// and Turing's estimate, that is as large a share as the processes that were seen just once have.
fn weigh(processes: &[Process], samples: &[Sample], partitions: usize) -> Vec<Vertex> {
    let mut counts = vec![0_u64; processes.len()];
    for sample in samples {
        counts[sample.target.index()] += 1;
    }
    let all = samples.len() as u64;
    let once = counts.iter().filter(|&&count| count == 1).count() as u64;
    let missed = FEW_SAMPLES + all * once / (all - once).max(all.div_ceil(16));
    let least = (missed * SAMPLE_WEIGHT / processes.len() as u64).max(1);
    let vertices = processes.iter().zip(counts).map(|(process, count)| Vertex {
        weight: least + count * SAMPLE_WEIGHT,
        pin: process.pin.map(|pin| (pin as usize % partitions) as u32),
    });
    vertices.collect()
}

fn traffic_between(
    clusters: &Clusters,
    wiring: &Wiring,
    samples: &[Sample],
) -> (Traffic, Structure) {
    let mut edges = Vec::new();
    for (index, sample) in samples.iter().enumerate() {
        let ends = [clusters.of(sample.sender), clusters.of(sample.target)];
        if ends[0] != ends[1] && !spans::is_held_out(index) {
            edges.push(Edge { ends, weight: MESSAGE_WEIGHT });
        }
    }
    let sampled = edges.len() as u64 * MESSAGE_WEIGHT;
    // Where each process may send to any other, a pair that was seen once is chance.
    let pairs = Traffic::new(clusters.vertices.clone(), &edges);
    edges.clear();
    edges.extend(pairs.edges().filter(|edge| edge.weight > MESSAGE_WEIGHT));
    let repeated: u64 = edges.iter().map(|edge| edge.weight).sum();
    let mut channels = 0;
    for bundle in wiring.bundles() {
        let (senders, receivers) = (wiring.senders(bundle), wiring.receivers(bundle));
        if senders.len() * receivers.len() <= NARROW * (senders.len() + receivers.len()) {
            channels += senders.len() * receivers.len();
            for sender in senders {
                let ends = receivers
                    .clone()
                    .map(|to| [sender.process, to.process].map(|it| clusters.of(it)));
                edges.extend(ends.map(|ends| Edge { ends, weight: 1 }));
            }
        }
    }
    let structure = if 2 * channels >= pairs.len() {
        Structure::Wired
    } else if 8 * repeated > sampled {
        Structure::Sampled
    } else {
        Structure::None
    };
    (Traffic::new(pairs.vertices, &edges), structure)
}
