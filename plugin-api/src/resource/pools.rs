//! The state of a process's resources, containers and stores, and their statistics.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use parsimony_abi::call::Note;

use super::declare::Figure;
use super::grant::Holder;
use super::names::Address;
use super::{Kind, ResourceInfo};
use crate::effects::{Effects, Label};
use crate::task::queues::{QueueId, Rank};
use crate::task::world::as_bytes;
use crate::{Duration, data};

/// A pool's number times two, plus one for putting and not taking.
pub(crate) type Side = u32;

#[inline(always)]
pub(super) fn is_putting(side: Side) -> bool {
    side & 1 == 1
}

/// No level is ever set to these bits.
const UNREPORTED: [u64; 4] = [u64::MAX; 4];

/// An item in a store.
#[data]
pub(super) struct Item {
    /// The number of its type.
    pub kind: u16,
    #[serde(serialize_with = "as_bytes")]
    pub bytes: Vec<u8>,
}

#[data]
pub(super) struct PoolState {
    pub kind: Kind,
    /// Its declaration, and its index in that array.
    pub family: u16,
    pub member: Option<u32>,
    pub capacity: f64,
    /// The capacity that the parameters gave.
    pub declared: f64,
    /// Units in use, an amount, or a number of items.
    pub level: f64,
    /// For taking and for putting, the queues that name it and the requests in them.
    queues: [Vec<QueueId>; 2],
    pub waiting: [u32; 2],
    /// Of a pre-emptive resource, by priority and then by the time of the grant.
    pub holders: Rc<BTreeMap<Rank, Holder>>,
    pub items: Rc<VecDeque<Item>>,
    /// What its levels were last set to, as bits.
    reported: [u64; 4],
    #[serde(skip)]
    has_changed: bool,
}

impl PoolState {
    pub fn new(kind: Kind, family: u16, member: Option<u32>, capacity: f64, level: f64) -> Self {
        Self {
            kind,
            family,
            member,
            capacity,
            declared: capacity,
            level,
            queues: Default::default(),
            waiting: [0; 2],
            holders: Rc::default(),
            items: Rc::default(),
            reported: UNREPORTED,
            has_changed: false,
        }
    }

    pub fn is_unreported(&self) -> bool {
        self.reported == UNREPORTED
    }

    /// How much more it can hold, or how many units are free.
    #[inline(always)]
    pub fn spare(&self) -> f64 {
        if self.capacity > self.level { self.capacity - self.level } else { 0.0 }
    }

    /// Whether serving this side raises the level.
    #[inline(always)]
    pub fn fills(&self, side: Side) -> bool {
        is_putting(side) || matches!(self.kind, Kind::Resource | Kind::Preemptive)
    }

    /// The most that a request on this side can have now.
    #[inline(always)]
    pub fn offers(&self, side: Side) -> f64 {
        if self.fills(side) { self.spare() } else { self.level }
    }

    #[inline(always)]
    fn note(&self, effects: &mut Effects<'_>, kind: u16, stat: u16, value: u64) {
        let label = self.member.as_ref().map_or(Label::None, Label::of);
        effects.stat(kind, (stat, label), value);
    }
}

/// The pools of one declaration.
#[data]
pub(super) struct Family {
    pub name: String,
    pub is_array: bool,
    pub pools: Vec<u32>,
}

/// A pool keeps its number for good, since queues and journals hold it.
#[data]
#[derive(Default)]
pub(crate) struct Pools {
    pub(super) all: Vec<PoolState>,
    /// In the order of the model's declarations.
    pub(super) families: Rc<Vec<Family>>,
    /// The pools that have changed in this event.
    #[serde(skip)]
    changed: Vec<u32>,
    /// No event has run since they were made or read.
    #[serde(skip)]
    pub(super) are_new: bool,
}

impl Pools {
    #[inline(always)]
    pub(super) fn of(&self, side: Side) -> &PoolState {
        &self.all[side as usize / 2]
    }

    /// The pool, which is to be changed.
    #[inline(always)]
    pub(super) fn change(&mut self, side: Side) -> &mut PoolState {
        let pool = &mut self.all[side as usize / 2];
        if !pool.has_changed {
            pool.has_changed = true;
            self.changed.push(side / 2);
        }
        pool
    }

    /// The side for taking from a pool, or why there is no such pool.
    #[inline(always)]
    pub(super) fn find(&self, address: Address) -> Result<Side, String> {
        let family = &self.families[usize::from(address.family)];
        match family.pools.get(address.member.unwrap_or(0) as usize) {
            Some(pool) if family.is_array == address.member.is_some() => Ok(pool * 2),
            _ => Err(family.lacks(address.member)),
        }
    }

    #[inline(always)]
    pub fn queues(&self, side: Side) -> &[QueueId] {
        &self.of(side).queues[side as usize % 2]
    }

    #[inline]
    pub fn queues_mut(&mut self, side: Side) -> &mut Vec<QueueId> {
        &mut self.all[side as usize / 2].queues[side as usize % 2]
    }

    #[inline(always)]
    pub fn count_waiter(&mut self, sides: &[Side], change: i32) {
        for &side in sides {
            let waiting = &mut self.change(side).waiting[side as usize % 2];
            *waiting = waiting.wrapping_add_signed(change);
        }
    }

    /// False if no request on this side can be served, whatever it asks for.
    #[inline(always)]
    pub fn may_serve(&self, side: Side, preempts: bool) -> bool {
        let pool = self.of(side);
        pool.offers(side) > 0.0
            || pool.kind == Kind::Container
            || (preempts && pool.kind == Kind::Preemptive)
    }

    pub fn name(&self, pool: u32) -> String {
        let PoolState { family, member, .. } = &self.all[pool as usize];
        let name = &self.families[usize::from(*family)].name;
        member.map_or(name.clone(), |member| format!("{name}[{member}]"))
    }

    /// What a request on this side waits for.
    pub fn describe(&self, side: Side) -> String {
        let name = self.name(side / 2);
        match self.of(side).kind {
            _ if is_putting(side) => format!("room in `{name}`"),
            Kind::Resource | Kind::Preemptive => format!("`{name}`"),
            Kind::Container => format!("an amount from `{name}`"),
            Kind::Store => format!("an item from `{name}`"),
        }
    }
}

impl Family {
    #[cold]
    fn lacks(&self, member: Option<u32>) -> String {
        let (name, count) = (&self.name, self.pools.len());
        match member {
            None => format!("`{name}` is an array; choose a member with `.at(index)`"),
            Some(_) if !self.is_array => format!("`{name}` is no array; declare its `count = …`"),
            Some(member) => format!("`{name}` has no member {member}: it has {count}, from 0"),
        }
    }
}

/// Statistics.
impl Pools {
    #[inline(always)]
    pub(super) fn record_wait(
        &self,
        side: Side,
        wait: Duration,
        declared: &[ResourceInfo],
        effects: &mut Effects<'_>,
    ) {
        let pool = self.of(side);
        let figure = if is_putting(side) { Figure::PutWait } else { Figure::Wait };
        if let Some(stat) = declared[usize::from(pool.family)].stat(figure) {
            pool.note(effects, Note::RECORD, stat, (wait.ticks() as f64).to_bits());
        }
    }

    /// Sets the levels that the event has changed.
    #[inline(always)]
    pub fn report(&mut self, declared: &[ResourceInfo], effects: &mut Effects<'_>) {
        for index in self.changed.drain(..) {
            let pool = &mut self.all[index as usize];
            pool.has_changed = false;
            let info = &declared[usize::from(pool.family)];
            let PoolState { waiting, level, capacity, .. } = *pool;
            // What is in use beyond a lowered capacity counts as all of it.
            let utilization =
                if level < capacity { level / capacity } else { f64::from(level > 0.0) };
            let mut set = |place: usize, figure, value: f64| {
                if pool.reported[place] != value.to_bits()
                    && let Some(stat) = info.stat(figure)
                {
                    pool.reported[place] = value.to_bits();
                    pool.note(effects, Note::SET, stat, value.to_bits());
                }
            };
            set(0, Figure::Queue, waiting[0].into());
            set(1, Figure::Level, level);
            set(2, Figure::Utilization, utilization);
            set(3, Figure::PutQueue, waiting[1].into());
        }
    }
}
