//! Where a run's events have been happening.

use serde::{Deserialize, Serialize};

use crate::topology::ids::ProcessId;
use crate::topology::time::Time;

/// One committed event. A timer's sender is its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sample {
    pub time: Time,
    pub depth: u32,
    pub sender: ProcessId,
    pub target: ProcessId,
}

/// All events of a span of simulated time, or an even share of them in bursts.
#[derive(Clone, Debug, Default)]
pub struct Load {
    /// By time and depth.
    pub samples: Vec<Sample>,
}
