//! The table of engines.

use serde::{Deserialize, Serialize};

use super::Steering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ProtocolKind {
    Sequential,
    /// Sequential, running every event twice to see that it does the same.
    Verify,
    MultiList,
    NullMessages,
    Windows,
    TimeWarp,
    MovingTimeWarp,
    RealTime,
}

impl ProtocolKind {
    /// Whether it runs events before it knows that they are next.
    pub fn is_optimistic(self) -> bool {
        matches!(self, Self::TimeWarp | Self::MovingTimeWarp)
    }
}

/// Where an engine's partitions run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Parallelism {
    OneThread,
    Threads,
    Workers,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Engine {
    pub name: &'static str,
    /// Its class in the Parsimony paper, or a name after that pattern.
    pub class: &'static str,
    pub protocol: ProtocolKind,
    pub parallelism: Parallelism,
    pub steering: Steering,
    /// When to choose it.
    pub advice: &'static str,
}

const fn engine(
    name: &'static str,
    class: &'static str,
    protocol: ProtocolKind,
    parallelism: Parallelism,
    advice: &'static str,
) -> Engine {
    Engine { name, class, protocol, parallelism, steering: Steering::Fixed, advice }
}

/// The eight of the Parsimony paper come first.
#[rustfmt::skip]
pub static ENGINES: [Engine; 15] = {
    use ProtocolKind::*;
    use Parallelism::*;
    [
        engine("sequential", "SequentialSimulator", Sequential, OneThread,
            "one event list; the default, and the fastest for small or tightly coupled models"),
        engine("multi-list", "MultiListSimulator", MultiList, OneThread,
            "an event list for each process; for studying schedulers"),
        engine("threaded-ml", "ThreadedMLSimulator", MultiList, Threads,
            "a central scheduler; for costly events that share an instant"),
        engine("distributed-ml", "DistributedMLSimulator", MultiList, Workers,
            "a central scheduler over workers; for costly events that share an instant"),
        engine("threaded-cmb", "ThreadedCMBSimulator", NullMessages, Threads,
            "null messages; when the channels between partitions have delays"),
        engine("distributed-cmb", "DistributedCMBSimulator", NullMessages, Workers,
            "null messages over workers; when each partition has few neighbours, behind delays"),
        engine("threaded-tw", "ThreadedTWSimulator", TimeWarp, Threads,
            "Time Warp; when delays are zero or tiny, and states are small"),
        engine("distributed-tw", "DistributedTWSimulator", TimeWarp, Workers,
            "Time Warp over workers; when delays are zero or tiny, and states are small"),
        engine("real-time", "RealTimeSimulator", RealTime, Threads,
            "paced by the wall clock (--speed); for demonstrations"),
        engine("distributed-rt", "DistributedRTSimulator", RealTime, Workers,
            "paced by the wall clock (--speed), over workers"),
        engine("threaded-win", "ThreadedWinSimulator", Windows, Threads,
            "conservative windows; when all partitions talk to all, behind delays"),
        engine("distributed-win", "DistributedWinSimulator", Windows, Workers,
            "conservative windows over workers; when many partitions talk to all, behind delays"),
        engine("threaded-mtw", "ThreadedMTWSimulator", MovingTimeWarp, Threads,
            "Time Warp in a moving window (--window); when Time Warp rolls back too much"),
        engine("distributed-mtw", "DistributedMTWSimulator", MovingTimeWarp, Workers,
            "Time Warp in a moving window (--window), over workers"),
        Engine { steering: Steering::Auto, ..engine("auto", "AutoSimulator", Sequential, Threads,
            "tries the others as the run goes, and keeps the fastest; for any run of a second or more") },
    ]
};

impl Engine {
    pub const SEQUENTIAL: &'static Self = &ENGINES[0];

    /// What `parsimony verify` runs on.
    pub const VERIFY: &'static Self =
        &engine("verify", "", ProtocolKind::Verify, Parallelism::OneThread, "");

    /// The engine with this name or class name.
    pub fn named(name: &str) -> Option<&'static Self> {
        ENGINES.iter().find(|engine| engine.name == name || engine.class == name)
    }

    /// The engine that runs a protocol, as far as it can with that parallelism.
    pub fn running(protocol: ProtocolKind, parallelism: Parallelism) -> &'static Self {
        let mut all = ENGINES
            .iter()
            .chain([Self::VERIFY])
            .filter(|it| it.protocol == protocol && !it.is_auto());
        let exact = all.clone().find(|engine| engine.parallelism == parallelism);
        exact.or(all.next()).expect("each protocol has an engine")
    }

    pub fn is_auto(&self) -> bool {
        self.steering == Steering::Auto
    }

    pub fn is_paced(&self) -> bool {
        self.protocol == ProtocolKind::RealTime
    }
}
