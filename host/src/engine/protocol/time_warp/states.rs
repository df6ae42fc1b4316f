//! Saved states. A small state is saved before every event. A large one is saved at an interval,
//! and restored by *coasting*: running the events since it again, with their effects ignored.

use super::history::{Fate, History, Step, StepId};
use crate::kernel::{Cause, Entry, Event, Failure, Key, Local, Partition};
use crate::plugin::Instance;
use crate::topology::{Graph, ProcessId};

/// Copying so many bytes of state costs about as much as a light event.
const EVENT_COST: f64 = 256.0;
/// A state's size is measured again after so many saves.
const SAVES_A_MEASURE: u8 = 250;

/// When states are saved.
#[derive(Clone, Copy, Debug, Default)]
pub enum Saving {
    /// By their size and the rate of rollbacks.
    #[default]
    Adaptive,
    /// At intervals that vary from one to so many events, to try all cases in a test.
    Varied(u16),
}

/// A committed state, and the committed events since, each with the process's serial before it.
struct Anchor<'g> {
    state: Instance<'g>,
    since: Vec<(Event, u64)>,
}

#[derive(Default)]
struct Keeper<'g> {
    anchor: Option<Box<Anchor<'g>>>,
    /// Of the encoded state.
    size: u32,
    saves_to_measure: u8,
}

pub struct States<'g> {
    graph: &'g Graph,
    saving: Saving,
    /// By process.
    keepers: Vec<Keeper<'g>>,
    /// Copies to overwrite, by configuration.
    spares: Vec<Vec<Instance<'g>>>,
    rollback_rate: f64,
}

impl<'g> States<'g> {
    pub fn new(graph: &'g Graph, processes: usize, saving: Saving) -> Self {
        let keepers = std::iter::repeat_with(Keeper::default).take(processes).collect();
        let spares = std::iter::repeat_with(Vec::new).take(graph.configs.len()).collect();
        Self { graph, saving, keepers, spares, rollback_rate: 0.0 }
    }

    pub fn review(&mut self, rollback_rate: f64) {
        self.rollback_rate = rollback_rate;
    }

    /// Saves the state before a step if `unsaved` has run out. `None` if the model panicked.
    #[inline(always)]
    pub fn save(
        &mut self,
        own: &Partition<'g>,
        step: &mut Step<'g>,
        unsaved: &mut u16,
    ) -> Option<()> {
        if let Some(left) = unsaved.checked_sub(1) {
            *unsaved = left;
            return Some(());
        }
        let process = &own.processes[step.process.index()];
        step.saved = Some(match self.spares(process.id).pop() {
            Some(mut spare) => process.instance.copy_over(&mut spare).map(|()| spare)?,
            None => process.instance.try_clone()?,
        });
        let keeper = &mut self.keepers[step.process.index()];
        keeper.saves_to_measure = keeper.saves_to_measure.checked_sub(1).unwrap_or_else(|| {
            let size = process.instance.encode().map_or(0, |bytes| bytes.len());
            keeper.size = u32::try_from(size).unwrap_or(u32::MAX);
            // A large state is saved seldom, and may have grown much by the next time.
            if size < 1024 { SAVES_A_MEASURE } else { 8 }
        });
        step.weight = step.weight.saturating_add(keeper.size);
        *unsaved = match self.saving {
            Saving::Adaptive if keeper.size < 256 => 0,
            Saving::Adaptive => interval(keeper.size, self.rollback_rate) - 1,
            Saving::Varied(longest) => (step.serial % u64::from(longest)) as u16,
        };
        step.anchors = *unsaved > 0;
        Some(())
    }

    #[inline(always)]
    fn spares(&mut self, process: ProcessId) -> &mut Vec<Instance<'g>> {
        &mut self.spares[self.graph.processes[process.index()].config as usize]
    }

    #[inline(always)]
    pub fn recycle(&mut self, process: ProcessId, state: Option<Instance<'g>>) {
        if let Some(state) = state {
            self.spares(process).push(state);
        }
    }

    /// Keeps of a committed step what coasting may still need.
    #[inline(always)]
    pub fn commit(&mut self, step: &mut Step<'g>, event: &Event) {
        let anchor = &mut self.keepers[step.process.index()].anchor;
        let mut spare = step.saved.take();
        if !step.anchors && spare.is_some() {
            *anchor = None;
        } else if let Some(anchor) = anchor {
            if let Some(state) = &mut spare {
                std::mem::swap(&mut anchor.state, state);
                anchor.since.clear();
            }
            anchor.since.push((event.clone(), step.serial));
        } else if let Some(state) = spare.take() {
            *anchor = Some(Box::new(Anchor { state, since: vec![(event.clone(), step.serial)] }));
        }
        self.recycle(event.target, spare);
    }

    pub fn put_back(&mut self, own: &mut Partition<'g>, process: Local, state: Instance<'g>) {
        let process = &mut own.processes[process.index()];
        self.recycle(process.id, Some(std::mem::replace(&mut process.instance, state)));
    }

    /// Brings a process to its state after the step `last`, from the latest state saved before it.
    pub fn coast(
        &mut self,
        own: &mut Partition<'g>,
        local: Local,
        history: &History<'g>,
        last: Option<StepId>,
    ) {
        let (mut replay, mut state) = (Vec::new(), None);
        let steps = std::iter::successors(history.get(last), |step| history.get(step.previous));
        for step in steps.filter(|step| step.fate == Fate::Ran) {
            replay.push((&own.store[step.slot], step.serial));
            state = step.saved.as_ref();
            if state.is_some() {
                break;
            }
        }
        let state = state.unwrap_or_else(|| {
            let anchor = self.keepers[local.index()].anchor.as_ref().expect("a saved state");
            replay.extend(anchor.since.iter().rev().map(|(event, serial)| (event, *serial)));
            &anchor.state
        });
        let process = &mut own.processes[local.index()];
        if state.copy_over(&mut process.instance).is_none() {
            let key = replay.first().map_or(Key::of_start(process.id), |(event, _)| event.key());
            let (process, cause) = (process.id, Cause::Uncopied);
            return own.ledger.fail(Failure { key, process, entry: Entry::END, cause });
        }
        for (event, serial) in replay.into_iter().rev() {
            own.caller.call(&mut process.instance, event.invocation(serial));
        }
    }
}

/// Saving costs `size / interval` for each event, and coasting `rate × interval / 2`; this is where
/// their sum is least. The events kept for coasting never take more room than the state.
fn interval(size: u32, rollback_rate: f64) -> u16 {
    let size = f64::from(size);
    let best = (2.0 * size / EVENT_COST / rollback_rate).sqrt();
    best.min(size / 64.0).clamp(1.0, 4096.0) as u16
}
