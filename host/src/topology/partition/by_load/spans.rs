//! Judges a placement by the samples' times. A conservative protocol runs window after window, and
//! each lasts as long as its busiest partition takes.

use super::clusters::{Clusters, windows};
use crate::topology::partition::Sample;

/// A span holds at least so many samples for each partition. Partitions can drift apart that far.
const LEAST_SAMPLES: usize = 32;
/// One message in so many plays no part in the search, and judges its result. A search always finds
/// a cut that chance has made light, and this shows that it is no better than another.
const HELD_OUT: u64 = 4;

pub fn is_held_out(index: usize) -> bool {
    // Multiples of the golden ratio never fall into step with a model's own period.
    (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) <= u64::MAX / HELD_OUT
}

pub struct Cost {
    /// In events. A message between partitions costs about as much as one more.
    pub total: u64,
    /// A sixteenth or more is lost because partitions take turns at being the busiest.
    pub sweeps: bool,
}

/// The samples, in runs of whole windows.
pub struct Spans {
    partitions: usize,
    /// The cluster of each sample's target.
    targets: Vec<u32>,
    /// Where each span starts in `targets`, and the end of the last.
    starts: Vec<usize>,
    /// The clusters at the ends of the messages that are held out.
    messages: Vec<[u32; 2]>,
}

impl Spans {
    pub fn new(samples: &[Sample], clusters: &Clusters, partitions: usize) -> Self {
        let (mut starts, mut end) = (vec![0], 0);
        for size in windows(samples, clusters.lookahead) {
            end += size;
            if end == samples.len() || end - starts[starts.len() - 1] >= LEAST_SAMPLES * partitions
            {
                starts.push(end);
            }
        }
        let held_out = samples.iter().enumerate().filter(|&(index, _)| is_held_out(index));
        let messages = held_out.map(|(_, it)| [clusters.of(it.sender), clusters.of(it.target)]);
        let targets = samples.iter().map(|sample| clusters.of(sample.target)).collect();
        Self { partitions, targets, starts, messages: messages.collect() }
    }

    /// Calls `visit` with the events of each of `parts` in each span.
    pub fn count(&self, homes: &[u32], parts: usize, mut visit: impl FnMut(&[u64])) {
        let mut counts = vec![0; parts];
        for span in self.starts.windows(2) {
            counts.fill(0);
            for &target in &self.targets[span[0]..span[1]] {
                counts[homes[target as usize] as usize] += 1;
            }
            visit(&counts);
        }
    }

    pub fn judge(&self, homes: &[u32]) -> Cost {
        let (mut events, mut totals) = (0, vec![0; self.partitions]);
        self.count(homes, self.partitions, |counts| {
            events += counts.iter().fold(0, |most, &count| count.max(most));
            totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        });
        let busiest = totals.into_iter().fold(0, u64::max);
        let crossing =
            self.messages.iter().filter(|&&[a, b]| homes[a as usize] != homes[b as usize]);
        let messages = crossing.count() as u64 * HELD_OUT / self.partitions as u64;
        Cost { total: events + messages, sweeps: events > busiest + busiest / 16 }
    }
}
