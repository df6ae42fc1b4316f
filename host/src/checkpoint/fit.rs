//! Fits a saved run to a graph whose models or settings may have changed since, or says why not.

mod carry;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use parsimony_abi::units::Clock;

use self::carry::Change;
use super::{Checkpoint, Error, Processes, layout};
use crate::engine::Resume;
use crate::kernel::ProcessSnapshot;
use crate::topology::{Endpoint, Graph, Leg, ProcessId, Time};

/// Why a saved run cannot go on in a graph.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Misfit(String);

/// What fitting found.
pub struct Fit {
    /// Of what the graph's models drop.
    pub warnings: Vec<String>,
    pub has_pending_events: bool,
}

impl Checkpoint {
    /// Checks that the run can go on in a graph, by fitting every process to it.
    pub fn fit(&self, graph: &Graph, processes: Processes) -> Result<Fit, Misfit> {
        self.check_settings(graph).map_err(Misfit)?;
        self.check_layout(graph).map_err(Misfit)?;
        let (mut changes, mut has_pending_events) = (Changes::new(self, graph), false);
        for process in processes {
            has_pending_events |= !changes.carry(process)?.pending.is_empty();
        }
        let warnings = changes.by_model.values().flat_map(Change::warnings).collect();
        Ok(Fit { warnings, has_pending_events })
    }

    /// The run as the models of a graph that it [fits](Self::fit) would have saved it.
    pub fn resume<'a>(&'a self, graph: &'a Graph, processes: Processes) -> Resume<'a> {
        let mut changes = Changes::new(self, graph);
        let processes = processes.map(move |it| changes.carry(it).map_err(|misfit| misfit.0));
        Resume { snapshot: self.snapshot.clone(), processes: Box::new(processes) }
    }

    /// The leg that this checkpoint ends.
    pub fn last_leg(&self) -> Leg {
        // Start hooks have run in a snapshot at 0, so what begins at 0 counts as before it.
        let until = self.snapshot.time.max(Time(1));
        Leg { until, set: self.header.overrides.set.clone() }
    }

    fn check_settings(&self, graph: &Graph) -> Result<(), String> {
        let (saved, settings, time) = (&self.header, &graph.settings, self.snapshot.time);
        let show = |time: Time| settings.clock.display(time.0);
        if settings.clock.tick != saved.tick {
            let tick = Clock::PICOSECONDS.display(saved.tick);
            return Err(format!(
                "the resolution cannot change: all saved times count ticks of {tick}"
            ));
        }
        if settings.seed != saved.seed {
            return Err(format!(
                "the seed cannot change: the saved random streams go on from seed {}",
                saved.seed
            ));
        }
        if let Some(end) = settings.end.filter(|&end| end < time) {
            return Err(format!(
                "the end, {}, is before the saved time, {}",
                show(end),
                show(time)
            ));
        }
        if settings.warmup != saved.warmup && settings.warmup < time {
            return Err(format!(
                "the warm-up cannot move to {}, which is before the saved time, {}",
                show(settings.warmup),
                show(time)
            ));
        }
        Ok(())
    }

    fn check_layout(&self, graph: &Graph) -> Result<(), String> {
        let saved = &self.layout.processes;
        if saved.len() != graph.processes.len() {
            let (before, now) = (saved.len(), graph.processes.len());
            return Err(format!("it holds {before} processes, and the topology now has {now}"));
        }
        for (id, member) in graph.ids().zip(saved) {
            let (name, model) = (graph.name(id), graph.model(id));
            if name != member.name {
                return Err(format!("it holds process `{}` where `{name}` is now", member.name));
            }
            let old = &self.header.models[member.model as usize];
            if (&old.plugin, &old.info.name) != (&model.plugin, &model.info.name) {
                let (old, new) = (format!("{}.{}", old.plugin, old.info.name), model.full_name());
                return Err(format!(
                    "process `{name}` was saved as a `{old}`, and is now a `{new}`"
                ));
            }
        }
        // Without a new `--set` the channels are the same, however a later release bundles them.
        let edited = graph.sources.overrides.set != self.header.overrides.set;
        if edited && layout::channels(graph) != self.layout.channels {
            return Err(
                "`--set` changes what the channels connect, or which of them carry answers; only \
                 their delays may change"
                    .into(),
            );
        }
        Ok(())
    }
}

struct Changes<'a> {
    checkpoint: &'a Checkpoint,
    graph: &'a Graph,
    /// By the index of the saved model.
    by_model: BTreeMap<u32, Change<'a>>,
    inlets: BTreeMap<Endpoint, u32>,
}

impl<'a> Changes<'a> {
    fn new(checkpoint: &'a Checkpoint, graph: &'a Graph) -> Self {
        Self { checkpoint, graph, by_model: BTreeMap::new(), inlets: inlets(graph) }
    }

    /// Applies the change of a process's model to that process.
    fn carry(&mut self, read: Result<ProcessSnapshot, Error>) -> Result<ProcessSnapshot, Misfit> {
        let mut saved = read.map_err(|error| Misfit(format!("the checkpoint {error}")))?;
        let Self { checkpoint, graph, .. } = *self;
        let (id, settings) = (saved.process, &graph.settings);
        let misfit = |why: String| misfit(graph, id, &why);
        let model = checkpoint.layout.processes[id.index()].model;
        let change = match self.by_model.entry(model) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let old = &checkpoint.header.models[model as usize].info;
                place.insert(Change::new(old, graph.model(id)).map_err(misfit)?)
            }
        };
        change.carry_process(&mut saved, checkpoint.snapshot.time).map_err(misfit)?;
        if settings.warmup != checkpoint.header.warmup {
            saved.warm = settings.warmup == Time::ZERO;
        }
        for event in &mut saved.pending {
            if event.time == Time::OUT_OF_REACH && !settings.ends_within_clock() {
                return Err(Misfit(
                    "it needs an end time, since an event is due past the end of the clock at its \
                     `simulation.resolution`"
                        .into(),
                ));
            }
            change.carry_event(event, &self.inlets).map_err(misfit)?;
        }
        Ok(saved)
    }
}

fn misfit(graph: &Graph, process: ProcessId, why: &str) -> Misfit {
    let (name, model) = (graph.name(process), graph.model(process));
    let plugin = graph.plugins.iter().find(|plugin| plugin.name == model.plugin);
    let version = plugin.map(|plugin| format!(" {}", plugin.version)).unwrap_or_default();
    Misfit(format!("process `{name}` does not fit model `{}`{version}: {why}", model.full_name()))
}

/// For each input, a number above those of all its channels.
fn inlets(graph: &Graph) -> BTreeMap<Endpoint, u32> {
    let mut bounds = BTreeMap::new();
    let wiring = &graph.wiring;
    for (input, bound) in wiring.bundles().iter().flat_map(|it| wiring.channel_bounds(it)) {
        let greatest = bounds.entry(input).or_default();
        *greatest = bound.max(*greatest);
    }
    bounds
}
