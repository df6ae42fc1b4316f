//! Samples a partition's committed events, for placing processes by their load.

use serde::{Deserialize, Serialize};

use super::Event;
use crate::topology::{Load, Sample};

/// Events are kept or passed over so many at a time, so that the samples show which run together.
const BURST: usize = 256;

/// One burst in every `stride`, from the first on.
#[derive(Serialize, Deserialize)]
pub struct Samples {
    kept: Vec<Sample>,
    /// A power of two.
    stride: usize,
}

impl Samples {
    fn thin_to(&mut self, stride: usize) {
        let step = stride / self.stride;
        if step > 1 {
            self.kept = self.kept.chunks(BURST).step_by(step).flatten().copied().collect();
            self.stride = stride;
        }
    }

    /// The same share of each partition's events.
    pub fn merge(mut all: Vec<Self>) -> Load {
        let stride = all.iter().map(|samples| samples.stride).max().unwrap_or(1);
        all.iter_mut().for_each(|samples| samples.thin_to(stride));
        let mut samples: Vec<_> = all.into_iter().flat_map(|samples| samples.kept).collect();
        samples.sort_by_key(|sample| (sample.time, sample.depth));
        Load { samples }
    }
}

pub struct Sampler {
    samples: Samples,
    seen: usize,
    most: usize,
}

impl Sampler {
    pub fn new(most: usize) -> Self {
        let samples = Samples { kept: Vec::new(), stride: 1 };
        Self { samples, seen: 0, most: most.next_multiple_of(2 * BURST) }
    }

    #[inline]
    pub fn see(&mut self, event: &Event) {
        if (self.seen / BURST) & (self.samples.stride - 1) == 0 {
            let Event { time, depth, sender, target, .. } = *event;
            self.samples.kept.push(Sample { time, depth, sender, target });
            if self.samples.kept.len() == self.most {
                self.samples.thin_to(2 * self.samples.stride);
            }
        }
        self.seen += 1;
    }

    pub fn finish(self) -> Samples {
        self.samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Entry, Key};
    use crate::topology::{ProcessId, Time};

    #[test]
    fn a_busy_and_a_quiet_partition_keep_their_proportion() {
        let sample = |process, events| {
            let mut sampler = Sampler::new(4096);
            for time in (0..events).map(Time) {
                let key = Key { time, ..Key::of_start(ProcessId(process)) };
                sampler.see(&Event::marker(key, Entry(0)));
            }
            sampler.finish()
        };
        let Load { samples } = Samples::merge(vec![sample(0, 12 * 2048), sample(1, 2048)]);
        let of = |process| samples.iter().filter(|it| it.target == ProcessId(process)).count();
        assert_eq!([of(0), of(1)], [12 * BURST, BURST]);
    }
}
