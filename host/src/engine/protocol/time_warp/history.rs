//! The events that a partition has run but not committed, in the order in which it ran them.
//!
//! One log for all processes is written and read in order, which suits the cache. Each process's
//! steps are linked backwards through it.

use std::collections::VecDeque;
use std::num::NonZeroU64;
use std::ops::Range;

use crate::kernel::queue::Ticket;
use crate::kernel::{Effect, Instant, Journal, Local, Slot};
use crate::plugin::Instance;

/// What a step and an effect cost in bytes, with the events that they stand for.
const STEP_WEIGHT: u32 = 128;
const EFFECT_WEIGHT: u32 = 64;
/// So many dead steps may wait behind a live one, on top of one for each live step.
const SLACK: usize = 1 << 15;

/// A step's number. It is never used again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StepId(NonZeroU64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Ran,
    /// The handler was not called: the timer was cancelled, or the process had failed.
    Skipped,
    /// Committed or undone.
    Gone,
}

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
    pub weight: u32,
    effects: Range<u32>,
}

impl Step<'_> {
    #[inline(always)]
    pub fn new(ticket: Ticket, previous: Option<StepId>, serial: u64) -> Self {
        Self {
            slot: ticket.slot,
            process: ticket.target,
            instant: Instant::default(),
            previous,
            serial,
            saved: None,
            anchors: false,
            fate: Fate::Skipped,
            weight: STEP_WEIGHT,
            effects: 0..0,
        }
    }
}

/// A step's effects, each of which can be taken once.
pub struct Effects<'a> {
    all: &'a mut VecDeque<Option<Effect>>,
    places: Range<usize>,
}

impl Iterator for Effects<'_> {
    type Item = Effect;

    #[inline(always)]
    fn next(&mut self) -> Option<Effect> {
        self.all[self.places.next()?].take()
    }
}

#[derive(Default)]
pub struct History<'g> {
    steps: VecDeque<Step<'g>>,
    /// The steps that have left the front of the log.
    dropped: u64,
    effects: VecDeque<Option<Effect>>,
    /// The same for effects, and where those of the next step start; both wrap.
    dropped_effects: u32,
    next_effect: u32,
    /// Stretches of the log in which instants ascend, less what has gone from their fronts. A
    /// commit reads only those fronts.
    stretches: Vec<Range<u64>>,
    latest: Instant,
    pub live: usize,
    pub weight: u64,
}

impl Journal for History<'_> {
    #[inline(always)]
    fn keep(&mut self, effect: Effect) -> Option<Effect> {
        self.effects.push_back(Some(effect));
        None
    }
}

impl<'g> History<'g> {
    /// Adds a step, with the effects kept since the last.
    #[inline(always)]
    pub fn push(&mut self, mut step: Step<'g>, instant: Instant) -> StepId {
        let end = self.dropped_effects.wrapping_add(self.effects.len() as u32);
        step.effects = std::mem::replace(&mut self.next_effect, end)..end;
        let effects = end.wrapping_sub(step.effects.start);
        step.weight = step.weight.saturating_add(effects.saturating_mul(EFFECT_WEIGHT));
        step.instant = instant;
        self.live += 1;
        self.weight += u64::from(step.weight);
        let number = self.dropped + self.steps.len() as u64;
        match self.stretches.last_mut() {
            Some(last) if instant >= self.latest && last.end == number => last.end += 1,
            _ => self.stretches.push(number..number + 1),
        }
        self.latest = instant;
        self.steps.push_back(step);
        StepId(NonZeroU64::MIN.saturating_add(number))
    }

    /// Whether the last effect kept since the last step is a failure.
    #[inline(always)]
    pub fn just_failed(&self) -> bool {
        matches!(self.effects.back(), Some(Some(Effect::Rare(rare))) if rare.is_failure())
            && self.dropped_effects.wrapping_add(self.effects.len() as u32) != self.next_effect
    }

    fn place(&self, id: StepId) -> Option<usize> {
        Some((id.0.get() - 1).checked_sub(self.dropped)? as usize)
    }

    /// A step that is neither committed nor undone.
    pub fn get(&self, id: Option<StepId>) -> Option<&Step<'g>> {
        self.steps.get(self.place(id?)?).filter(|step| step.fate != Fate::Gone)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Step<'g>> {
        self.steps.iter().filter(|step| step.fate != Fate::Gone)
    }

    /// Hands a live step and its effects to a function, after which it is gone.
    pub fn remove(&mut self, id: StepId, last_rites: impl FnOnce(&mut Step<'g>, Effects<'_>)) {
        self.retire(self.place(id).expect("a live step"), last_rites);
    }

    #[inline(always)]
    fn retire(&mut self, place: usize, last_rites: impl FnOnce(&mut Step<'g>, Effects<'_>)) {
        let step = &mut self.steps[place];
        let offset = |effect: u32| effect.wrapping_sub(self.dropped_effects) as usize;
        let places = offset(step.effects.start)..offset(step.effects.end);
        last_rites(step, Effects { all: &mut self.effects, places });
        step.fate = Fate::Gone;
        self.live -= 1;
        self.weight -= u64::from(step.weight);
    }

    /// Removes all steps before an instant, each process's in order.
    #[inline(always)]
    pub fn commit_before(
        &mut self,
        gvt: Instant,
        mut commit: impl FnMut(&mut Step<'g>, Effects<'_>),
    ) {
        let mut stretches = std::mem::take(&mut self.stretches);
        stretches.retain_mut(|stretch| {
            for number in stretch.clone() {
                let place = (number - self.dropped) as usize;
                if self.steps[place].fate == Fate::Gone {
                    continue;
                }
                if self.steps[place].instant >= gvt {
                    stretch.start = number;
                    return true;
                }
                self.retire(place, &mut commit);
            }
            false
        });
        let gone =
            stretches.first().map_or(self.steps.len(), |it| (it.start - self.dropped) as usize);
        self.stretches = stretches;
        self.steps.drain(..gone);
        self.dropped += gone as u64;
        let first_effect = self.steps.front().map_or(self.next_effect, |step| step.effects.start);
        self.effects.drain(..first_effect.wrapping_sub(self.dropped_effects) as usize);
        self.dropped_effects = first_effect;
    }

    /// The event of the oldest step, if that lies so far ahead that dead steps pile up behind it.
    pub fn blocker(&self) -> Option<(Local, Slot)> {
        let oldest = self.steps.front().filter(|_| self.steps.len() > 2 * self.live + SLACK)?;
        Some((oldest.process, oldest.slot))
    }
}
