//! Which arrangements are worth a trial, and in what order.

use crate::engine::ProtocolKind::{
    self, MovingTimeWarp, NullMessages, Sequential, TimeWarp, Windows,
};
use crate::engine::plan::Arrangement;

/// With more partitions than this, each may have too many neighbours for null messages.
const MOST_FOR_NULL_MESSAGES: usize = 256;
/// Above this speed-up for each partition, neither Time Warp nor fewer partitions could do better.
const EFFICIENT: f64 = 0.65;

/// An arrangement, but for which process goes where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    pub protocol: ProtocolKind,
    pub partitions: usize,
}

impl Candidate {
    pub const SEQUENTIAL: Self = Self { protocol: Sequential, partitions: 1 };

    pub fn of(arrangement: &Arrangement) -> Self {
        Self { protocol: arrangement.protocol, partitions: arrangement.placement.partitions }
    }

    /// Those that differ from it in one respect, the most promising first. The run has `most`
    /// partitions, and this one is so many times as fast as one thread, if that is known.
    pub fn rivals(self, most: usize, speed_up: Option<f64>) -> Vec<Self> {
        let is_efficient = self.partitions > 1
            && speed_up.is_some_and(|it| it >= EFFICIENT * self.partitions as f64);
        let halves = std::iter::successors(Some(most), |&size| Some(size.div_ceil(2)));
        let sizes: Vec<_> = halves.take_while(|&size| size > 1).collect();
        let on = |protocol, partitions| Self { protocol, partitions };
        let size = if self.partitions > 1 { self.partitions } else { most };
        let mut rivals = vec![on(NullMessages, size), on(Windows, size)];
        if self.partitions == 1 {
            rivals.extend(sizes.iter().skip(1).map(|&size| on(Windows, size)));
        } else {
            let larger = sizes.iter().rev().find(|&&other| other > size);
            let smaller = sizes.iter().find(|&&other| other < size && !is_efficient);
            rivals.extend(larger.into_iter().chain(smaller).map(|&size| on(self.protocol, size)));
        }
        rivals.push(Self::SEQUENTIAL);
        // Time Warp comes last, since only it can lead a model into states that never occur.
        if !is_efficient || self.protocol.is_optimistic() {
            rivals.push(on(TimeWarp, size));
        }
        if self.protocol.is_optimistic() {
            rivals.push(on(MovingTimeWarp, size));
        }
        rivals.retain(|rival| *rival != self && rival.is_possible());
        rivals
    }

    fn is_possible(self) -> bool {
        match self.protocol {
            Sequential => true,
            NullMessages => (2..=MOST_FOR_NULL_MESSAGES).contains(&self.partitions),
            _ => self.partitions > 1,
        }
    }
}
