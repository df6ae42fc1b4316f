//! One line of a workload's table: a command, and what is expected of it.

/// The entries that all others are measured against.
pub const YARDSTICK: &str = "yardstick";
pub const SEQUENTIAL: &str = "sequential";
pub const AUTO: &str = "auto";

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// The program and its arguments.
    pub command: Vec<String>,
    pub report: Report,
    /// Entries of a workload with the same variant simulate the same thing.
    pub variant: &'static str,
    pub goals: Vec<Goal>,
    /// Whether a thread that never waits competes with it for a core.
    pub beside_busy_core: bool,
}

/// What a command prints.
#[derive(Clone, Copy)]
pub enum Report {
    Parsimony(Unit),
    /// `{"events": N, "run_seconds": S}`, or the same with `jobs` or `packets`.
    Plain,
    Ross,
    /// Neither a count nor a time. It does so many jobs, and is timed from its start to its exit.
    Untimed {
        jobs: u64,
    },
}

#[derive(Clone, Copy)]
pub enum Unit {
    Events,
    /// What the process `sink` receives.
    Jobs,
    /// Those that the process `clinic` gives a room.
    Patients,
    /// What all hosts receive, acknowledgements included.
    Packets,
}

#[derive(Clone)]
pub enum Goal {
    Finishes,
    /// At least this many times the speed of the named entry.
    Speed(f64, String),
    /// At least this many times the speed of the fastest other engine that ran the same variant on
    /// one worker. It is judged on runs that are long enough to pay for trials.
    NearBest(f64),
    /// The busiest partition has at most this many times the mean number of events.
    Balance(f64),
    /// At most this many MiB.
    Memory(f64),
    /// At most this many times the memory of the named entry.
    MemoryOf(f64, String),
    /// At most this many seconds for the set-up and the run together.
    Seconds(f64),
    /// At most this many seconds.
    Setup(f64),
    /// At most this many times the set-up time of the named entry.
    SetupOf(f64, String),
}

/// Gives the entry of this name one more goal.
pub fn add_goal(entries: &mut [Entry], name: &str, goal: Goal) {
    let entry = entries.iter_mut().find(|entry| entry.name == name);
    entry.expect("the workload has this entry").goals.push(goal);
}

/// The goal of being `times` as fast as a peer, if it takes part.
pub fn faster(times: f64, peer: &Option<Entry>) -> Option<Goal> {
    peer.as_ref().map(|peer| Goal::Speed(times, peer.name.clone()))
}

impl Entry {
    pub fn new(name: &str, command: Vec<String>, report: Report) -> Self {
        let (name, goals) = (name.into(), Vec::new());
        Self { name, command, report, variant: "", goals, beside_busy_core: false }
    }

    /// Adds arguments, which are split at spaces.
    pub fn args(mut self, args: &str) -> Self {
        self.command.extend(args.split_whitespace().map(String::from));
        self
    }

    pub fn goals(mut self, goals: impl IntoIterator<Item = Goal>) -> Self {
        self.goals.extend(goals);
        self
    }

    /// Adds to the name, after a comma.
    pub fn noted(self, note: &str) -> Self {
        Self { name: format!("{}, {note}", self.name), ..self }
    }

    pub fn variant(self, variant: &'static str) -> Self {
        Self { variant, ..self.noted(variant) }
    }

    pub fn is_fixed_engine_on_one_worker(&self) -> bool {
        self.name.starts_with(SEQUENTIAL) || self.name.starts_with("threaded-")
    }

    /// The names of the entries that its line of the table draws on.
    pub fn needs(&self) -> impl Iterator<Item = &str> {
        let others = self.goals.iter().filter_map(|goal| match goal {
            Goal::Speed(_, other) | Goal::MemoryOf(_, other) | Goal::SetupOf(_, other) => {
                Some(other.as_str())
            }
            Goal::Finishes
            | Goal::NearBest(_)
            | Goal::Balance(_)
            | Goal::Memory(_)
            | Goal::Seconds(_)
            | Goal::Setup(_) => None,
        });
        others.chain([YARDSTICK, SEQUENTIAL, &self.name])
    }
}
