//! State saving. A small state is copied before every event. A large one is copied periodically,
//! and restored by *coasting forward*: running the events since the copy again, ignoring their
//! effects.

use super::history::{Disposition, History, ProcessedEvent, ProcessedId};
use crate::kernel::{Cause, Entry, Event, Failure, Key, Local, Partition, Process, prefetch};
use crate::plugin::Instance;
use crate::topology::Graph;

/// Copying so many bytes of state costs about as much as a light event.
const EVENT_COST: f64 = 256.0;
/// A state's size is measured again after at most so many saves.
const SAVES_A_MEASURE: u8 = 250;

/// When states are saved.
#[derive(Clone, Copy, Debug, Default)]
pub enum StateSaving {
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
pub struct SavedState<'g> {
    anchor: Option<Box<Anchor<'g>>>,
    /// The saver's when the state was last saved.
    epoch: u64,
    /// Of the encoded state.
    size: u32,
    /// Events that it may still run before its state is saved again.
    unsaved: u16,
    saves_to_measure: u8,
    saves_between: u8,
}

pub struct StateSaver<'g> {
    saving: StateSaving,
    /// Copies to overwrite, by configuration.
    spares: Vec<Vec<Instance<'g>>>,
    rollback_rate: f64,
    /// Counts the times that events ran outside the history.
    epoch: u64,
}

impl<'g> StateSaver<'g> {
    pub fn new(graph: &Graph, saving: StateSaving) -> Self {
        let spares = std::iter::repeat_with(Vec::new).take(graph.configs.len()).collect();
        Self { saving, spares, rollback_rate: 0.0, epoch: 0 }
    }

    pub fn review(&mut self, rollback_rate: f64) {
        self.rollback_rate = rollback_rate;
    }

    /// Coasting forward would miss such events, so every state must be saved anew.
    pub fn note_unlogged_events(&mut self) {
        self.epoch += 1;
    }

    /// Saves the state before an event if that is due, and returns the bytes saved. `None` if the
    /// model panicked.
    #[inline(always)]
    pub fn save(
        &mut self,
        process: &Process<'g>,
        saved_state: &mut SavedState<'g>,
        processed: &mut ProcessedEvent<'g>,
    ) -> Option<u64> {
        if let Some(left) = saved_state.unsaved.checked_sub(1)
            && saved_state.epoch == self.epoch
        {
            saved_state.unsaved = left;
            return Some(0);
        }
        saved_state.epoch = self.epoch;
        let spares = &mut self.spares[process.config as usize];
        // The state last saved in this entry was taken, so there is nothing to drop.
        std::mem::forget(std::mem::replace(&mut processed.saved, spares.pop()));
        if let [.., soon, _, _] = &spares[..] {
            // A small state may still lie across two lines.
            prefetch(soon.address());
            prefetch(soon.address().wrapping_add(48));
        }
        match &mut processed.saved {
            Some(spare) => process.instance.copy_over(spare)?,
            None => processed.saved = Some(process.instance.try_clone()?),
        }
        match saved_state.saves_to_measure.checked_sub(1) {
            Some(left) => saved_state.saves_to_measure = left,
            None => saved_state.measure(process),
        }
        saved_state.unsaved = match self.saving {
            StateSaving::Adaptive if saved_state.size < 256 => 0,
            StateSaving::Adaptive => interval(saved_state.size, self.rollback_rate) - 1,
            StateSaving::Varied(longest) => (processed.serial % u64::from(longest)) as u16,
        };
        processed.anchors = saved_state.unsaved > 0;
        Some(saved_state.size.into())
    }

    #[inline(always)]
    pub fn recycle(&mut self, process: &Process<'g>, state: Option<Instance<'g>>) {
        if let Some(state) = state {
            self.spares[process.config as usize].push(state);
        }
    }

    /// Keeps what coasting forward may still need of an event that is being committed.
    #[inline(always)]
    pub fn commit(
        &mut self,
        process: &Process<'g>,
        saved_state: &mut SavedState<'g>,
        processed: &mut ProcessedEvent<'g>,
        event: &Event,
    ) {
        if processed.anchors || saved_state.anchor.is_some() {
            saved_state.anchor_on(processed, event);
        }
        self.recycle(process, processed.saved.take());
    }

    pub fn put_back(&mut self, process: &mut Process<'g>, state: Instance<'g>) {
        let newer = std::mem::replace(&mut process.instance, state);
        self.recycle(process, Some(newer));
    }
}

impl<'g> SavedState<'g> {
    /// The state will be saved before the next event.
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

    /// Brings the anchor up to a committed event. What is left in `processed.saved` is spare.
    #[inline(never)]
    fn anchor_on(&mut self, processed: &mut ProcessedEvent<'g>, event: &Event) {
        if !processed.anchors && processed.saved.is_some() {
            self.anchor = None;
        } else if let Some(anchor) = &mut self.anchor {
            if let Some(state) = &mut processed.saved {
                std::mem::swap(&mut anchor.state, state);
                anchor.since.clear();
            }
            anchor.since.push((event.clone(), processed.serial));
        } else if let Some(state) = processed.saved.take() {
            self.anchor =
                Some(Box::new(Anchor { state, since: vec![(event.clone(), processed.serial)] }));
        }
    }

    /// Brings a process to its state after the event `last`, from the latest state saved before it.
    pub fn coast_forward(
        &self,
        own: &mut Partition<'g>,
        local: Local,
        history: &History<'g>,
        last: Option<ProcessedId>,
    ) {
        let (mut replay, mut state) = (Vec::new(), None);
        let events =
            std::iter::successors(history.get(last), |processed| history.get(processed.previous));
        for processed in events.filter(|processed| processed.disposition == Disposition::Ran) {
            replay.push((&own.store[processed.slot], processed.serial));
            state = processed.saved.as_ref();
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

/// For each event, saving costs `size / interval` and coasting forward `rate × interval / 2`; this
/// is where their sum is least. The events kept for coasting never take more room than the state.
fn interval(size: u32, rollback_rate: f64) -> u16 {
    let size = f64::from(size);
    let best = (2.0 * size / EVENT_COST / rollback_rate).sqrt();
    best.min(size / 64.0).clamp(1.0, 4096.0) as u16
}
