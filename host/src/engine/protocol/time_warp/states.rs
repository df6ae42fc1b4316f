//! Saved states. A small state is saved before every event. A large one is saved at an interval,
//! and restored by *coasting*: running the events since it again, with their effects ignored.

use super::history::{Fate, History, Step, StepId};
use crate::kernel::{Cause, Entry, Event, Failure, Key, Local, Partition, Process, prefetch};
use crate::plugin::Instance;
use crate::topology::Graph;

/// Copying so many bytes of state costs about as much as a light event.
const EVENT_COST: f64 = 256.0;
/// A state's size is measured again after at most so many saves.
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

/// How one process's state is kept.
#[derive(Default)]
pub struct Keeper<'g> {
    anchor: Option<Box<Anchor<'g>>>,
    /// Of the encoded state.
    size: u32,
    /// Events that it may still run before its state is saved again.
    unsaved: u16,
    saves_to_measure: u8,
    saves_between: u8,
}

pub struct States<'g> {
    saving: Saving,
    /// Copies to overwrite, by configuration.
    spares: Vec<Vec<Instance<'g>>>,
    rollback_rate: f64,
}

impl<'g> States<'g> {
    pub fn new(graph: &Graph, saving: Saving) -> Self {
        let spares = std::iter::repeat_with(Vec::new).take(graph.configs.len()).collect();
        Self { saving, spares, rollback_rate: 0.0 }
    }

    pub fn review(&mut self, rollback_rate: f64) {
        self.rollback_rate = rollback_rate;
    }

    /// Saves the state before a step if that is due, and returns the bytes saved. `None` if the
    /// model panicked.
    #[inline(always)]
    pub fn save(
        &mut self,
        process: &Process<'g>,
        keeper: &mut Keeper<'g>,
        step: &mut Step<'g>,
    ) -> Option<u64> {
        if let Some(left) = keeper.unsaved.checked_sub(1) {
            keeper.unsaved = left;
            return Some(0);
        }
        let spares = &mut self.spares[process.config as usize];
        // The step's last saved state was taken, so there is nothing to drop.
        std::mem::forget(std::mem::replace(&mut step.saved, spares.pop()));
        if let [.., soon, _, _] = &spares[..] {
            // A small state may still lie across two lines.
            prefetch(soon.address());
            prefetch(soon.address().wrapping_add(48));
        }
        match &mut step.saved {
            Some(spare) => process.instance.copy_over(spare)?,
            None => step.saved = Some(process.instance.try_clone()?),
        }
        match keeper.saves_to_measure.checked_sub(1) {
            Some(left) => keeper.saves_to_measure = left,
            None => keeper.measure(process),
        }
        keeper.unsaved = match self.saving {
            Saving::Adaptive if keeper.size < 256 => 0,
            Saving::Adaptive => interval(keeper.size, self.rollback_rate) - 1,
            Saving::Varied(longest) => (step.serial % u64::from(longest)) as u16,
        };
        step.anchors = keeper.unsaved > 0;
        Some(keeper.size.into())
    }

    #[inline(always)]
    pub fn recycle(&mut self, process: &Process<'g>, state: Option<Instance<'g>>) {
        if let Some(state) = state {
            self.spares[process.config as usize].push(state);
        }
    }

    /// Keeps of a committed step what coasting may still need.
    #[inline(always)]
    pub fn commit(
        &mut self,
        process: &Process<'g>,
        keeper: &mut Keeper<'g>,
        step: &mut Step<'g>,
        event: &Event,
    ) {
        if step.anchors || keeper.anchor.is_some() {
            keeper.anchor_on(step, event);
        }
        self.recycle(process, step.saved.take());
    }

    pub fn put_back(&mut self, process: &mut Process<'g>, state: Instance<'g>) {
        let newer = std::mem::replace(&mut process.instance, state);
        self.recycle(process, Some(newer));
    }
}

impl<'g> Keeper<'g> {
    /// Makes the next step save the state.
    pub fn save_next(&mut self) {
        self.unsaved = 0;
    }

    #[inline(never)]
    fn measure(&mut self, process: &Process<'_>) {
        let size = process.instance.encode().map_or(0, |bytes| bytes.len());
        self.size = u32::try_from(size).unwrap_or(u32::MAX);
        // A young state may grow quickly, and a large one much between its rare saves.
        let longest = if size < 1024 { SAVES_A_MEASURE } else { 16 };
        self.saves_to_measure = self.saves_between.min(longest);
        self.saves_between = self.saves_between.saturating_mul(8).max(4);
    }

    /// Brings the anchor up to a committed step. What is left in `step.saved` is spare.
    #[inline(never)]
    fn anchor_on(&mut self, step: &mut Step<'g>, event: &Event) {
        if !step.anchors && step.saved.is_some() {
            self.anchor = None;
        } else if let Some(anchor) = &mut self.anchor {
            if let Some(state) = &mut step.saved {
                std::mem::swap(&mut anchor.state, state);
                anchor.since.clear();
            }
            anchor.since.push((event.clone(), step.serial));
        } else if let Some(state) = step.saved.take() {
            self.anchor =
                Some(Box::new(Anchor { state, since: vec![(event.clone(), step.serial)] }));
        }
    }

    /// Brings a process to its state after the step `last`, from the latest state saved before it.
    pub fn coast(
        &self,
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
            let anchor = self.anchor.as_ref().expect("a saved state");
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
