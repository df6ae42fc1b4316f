//! The events that a partition has run but not committed, in the order in which it ran them.
//!
//! One log for all processes is written and read in order, which suits the cache. Each process's
//! steps are linked backwards through it.

use std::num::NonZeroU64;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ring::Ring;
use crate::kernel::{Effect, Instant, Journal, Local, Rare, Slot};
use crate::plugin::Instance;

/// What a step and an effect cost in bytes, with the events that they stand for.
const STEP_WEIGHT: u64 = 128;
const EFFECT_WEIGHT: u64 = 64;
/// So many dead steps may wait behind a live one, on top of one for each live step.
const SLACK: u64 = 1 << 15;

/// A step's number plus one. It is never used again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StepId(NonZeroU64);

impl StepId {
    fn new(number: u64) -> Self {
        Self(NonZeroU64::MIN.saturating_add(number))
    }

    fn number(self) -> u64 {
        self.0.get() - 1
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fate {
    Ran,
    /// The handler was not called: the timer was cancelled, or the process had failed.
    Skipped,
    /// Committed or undone.
    #[default]
    Gone,
}

#[derive(Default)]
pub struct Step<'g> {
    pub slot: Slot,
    pub process: Local,
    pub instant: Instant,
    /// The process's step before this, and its serial and state then.
    pub previous: Option<StepId>,
    pub serial: u64,
    pub saved: Option<Instance<'g>>,
    /// Later steps count on `saved`.
    pub anchors: bool,
    pub fate: Fate,
    /// About how many bytes it keeps in use.
    weight: u32,
    effects: Range<u64>,
}

/// A step's effects.
pub struct Effects<'a> {
    all: &'a Ring<Effect>,
    rare: &'a mut FxHashMap<u64, Rare>,
    numbers: Range<u64>,
}

impl Effects<'_> {
    /// What the [`Effect::Rare`] just given stands for. It must be taken.
    #[inline(always)]
    pub fn take_rare(&mut self) -> Rare {
        self.rare.remove(&(self.numbers.start - 1)).expect("a rare effect in its place")
    }
}

impl<'a> Iterator for Effects<'a> {
    /// A copy would pass through the stack in pieces, which stalls the processor.
    type Item = &'a Effect;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a Effect> {
        Some(&self.all[self.numbers.next()?])
    }
}

#[derive(Default)]
pub struct History<'g> {
    steps: Ring<Step<'g>>,
    effects: Ring<Effect>,
    /// By the numbers of their places in `effects`.
    rare: FxHashMap<u64, Rare>,
    /// Stretches of the log in which instants ascend, less what has gone from their fronts. A
    /// commit reads only those fronts.
    stretches: Vec<Range<u64>>,
    latest: Instant,
    /// The open step has failed.
    failed: bool,
    pub live: usize,
    pub weight: u64,
}

impl Journal for History<'_> {
    #[inline(always)]
    fn keep(&mut self, effect: Effect) -> Option<Effect> {
        *self.effects.push() = effect;
        None
    }

    fn keep_rare(&mut self, effect: Rare) -> Option<Rare> {
        self.failed |= effect.is_failure();
        self.rare.insert(self.effects.held().end, effect);
        self.keep(Effect::Rare);
        None
    }
}

impl<'g> History<'g> {
    /// Opens a step, whose public fields but `instant` are for the caller to fill in. The effects
    /// kept until it is closed are its own.
    #[inline(always)]
    pub fn open(&mut self, instant: Instant) -> (StepId, &mut Step<'g>) {
        let number = self.steps.held().end;
        match &mut self.stretches[..] {
            [.., last] if instant >= self.latest => last.end += 1,
            _ => self.stretches.push(number..number + 1),
        }
        self.latest = instant;
        let step = self.steps.push();
        (step.instant, step.effects.start) = (instant, self.effects.held().end);
        (StepId::new(number), step)
    }

    /// Closes a step that keeps so many bytes besides its effects, and says whether it failed.
    #[inline(always)]
    pub fn close(&mut self, id: StepId, bytes: u64) -> bool {
        let step = &mut self.steps[id.number()];
        step.effects.end = self.effects.held().end;
        let weight = STEP_WEIGHT + (step.effects.end - step.effects.start) * EFFECT_WEIGHT + bytes;
        step.weight = weight.min(u32::MAX.into()) as u32;
        self.live += 1;
        self.weight += u64::from(step.weight);
        std::mem::take(&mut self.failed)
    }

    /// A step that is neither committed nor undone.
    pub fn get(&self, id: Option<StepId>) -> Option<&Step<'g>> {
        let number = Some(id?.number()).filter(|number| self.steps.held().contains(number))?;
        Some(&self.steps[number]).filter(|step| step.fate != Fate::Gone)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Step<'g>> {
        self.steps.held().map(|number| &self.steps[number]).filter(|step| step.fate != Fate::Gone)
    }

    /// Hands over a live step, with what became of it and its effects. The caller takes its saved
    /// state and its rare effects.
    #[inline(always)]
    pub fn remove(&mut self, id: StepId) -> (&mut Step<'g>, Fate, Effects<'_>) {
        let step = &mut self.steps[id.number()];
        self.live -= 1;
        self.weight -= u64::from(step.weight);
        let effects =
            Effects { all: &self.effects, rare: &mut self.rare, numbers: step.effects.clone() };
        let fate = std::mem::take(&mut step.fate);
        (step, fate, effects)
    }

    /// Hands over all steps before an instant as `remove` does, each process's in order, with
    /// the slot of one that is likely to come soon.
    #[inline(always)]
    pub fn commit_before(
        &mut self,
        gvt: Instant,
        mut commit: impl FnMut(&mut Step<'g>, Fate, Effects<'_>, Slot),
    ) {
        let mut stretches = std::mem::take(&mut self.stretches);
        for stretch in &mut stretches {
            while !stretch.is_empty() {
                let (step, upcoming) =
                    (&self.steps[stretch.start], self.steps[stretch.start + 8].slot);
                if step.fate != Fate::Gone {
                    if step.instant >= gvt {
                        break;
                    }
                    let (step, fate, effects) = self.remove(StepId::new(stretch.start));
                    commit(step, fate, effects, upcoming);
                }
                stretch.start += 1;
            }
        }
        // The next step may continue only a stretch that reaches the end of the log.
        if stretches.last().is_some_and(Range::is_empty) {
            self.latest = Instant::NEVER;
        }
        stretches.retain(|stretch| !stretch.is_empty());
        let oldest = stretches.first().map(|stretch| stretch.start);
        let oldest_effect = oldest.map(|oldest| self.steps[oldest].effects.start);
        self.steps.start_at(oldest.unwrap_or(self.steps.held().end));
        self.effects.start_at(oldest_effect.unwrap_or(self.effects.held().end));
        self.stretches = stretches;
    }

    /// The instant of the step that was run longest ago.
    pub fn oldest(&self) -> Option<Instant> {
        self.steps.held().next().map(|oldest| self.steps[oldest].instant)
    }

    /// The event of the oldest step, if that lies so far ahead that dead steps pile up behind it.
    pub fn blocker(&self) -> Option<(Local, Slot)> {
        let Range { start, end } = self.steps.held();
        let oldest = &self.steps[start];
        (end - start > 2 * self.live as u64 + SLACK).then_some((oldest.process, oldest.slot))
    }
}
