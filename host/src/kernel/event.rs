//! An event, and the key that orders it.

use std::cmp::Ordering;

use parsimony_abi::call::{END, Emit, FIRST_TIMER, INLINE, START};
use serde::de::Visitor;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::topology::{ProcessId, Ticks, Time};

/// A time and a depth. Every event's timestamp is later than its cause's, so the events of one
/// timestamp cannot affect each other's existence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Timestamp {
    pub time: Time,
    pub depth: u32,
}

impl Ord for Timestamp {
    /// As one number, which takes two instructions where field by field takes nine.
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        let number = |it: &Self| u128::from(it.time.0) << 64 | u128::from(it.depth);
        number(self).cmp(&number(other))
    }
}

impl PartialOrd for Timestamp {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Timestamp {
    pub const NEVER: Self = Self::at(Time::NEVER);

    /// The first timestamp of a time.
    pub const fn at(time: Time) -> Self {
        Self { time, depth: 0 }
    }

    /// The timestamp of an effect with this delay.
    #[inline]
    pub fn after(self, delay: Ticks) -> Self {
        if delay.0 == 0 && self.time != Time::NEVER {
            Self { time: self.time, depth: self.depth.saturating_add(1) }
        } else {
            Self::at(self.time.after(delay))
        }
    }
}

/// Every process handles its events in ascending order of this. No two events share one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub time: Time,
    pub depth: u32,
    pub priority: i32,
    pub sender: ProcessId,
    pub serial: u64,
}

impl Key {
    /// Stands for a start hook. Its effects have a positive time or depth, so they sort after it.
    pub const fn of_start(process: ProcessId) -> Self {
        Self { time: Time::ZERO, depth: 0, priority: 0, sender: process, serial: 0 }
    }

    /// Stands for an end hook, after every event of its time.
    pub fn of_end(process: ProcessId, time: Time) -> Self {
        Self { time, depth: u32::MAX, priority: 0, sender: process, serial: 0 }
    }

    pub fn is_of_end(&self) -> bool {
        self.depth == u32::MAX
    }

    #[inline]
    pub fn timestamp(&self) -> Timestamp {
        Timestamp { time: self.time, depth: self.depth }
    }
}

/// What handles an event in its model, numbered as in the ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry(pub u16);

/// An [`Entry`] with its index among the model's inputs or timers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Input(usize),
    Timer(usize),
    Start,
    End,
}

impl Entry {
    pub const START: Self = Self(START);
    pub const END: Self = Self(END);
    /// Marks an event that Time Warp has taken back, and the anti-message that asks for it.
    pub const RETRACTED: Self = Self(FIRST_TIMER - 1);
    /// Marks a free slot of the store.
    pub const VACANT: Self = Self(FIRST_TIMER - 2);

    #[inline]
    pub fn is_timer(self) -> bool {
        self.0 >= FIRST_TIMER
    }

    pub fn kind(self) -> EntryKind {
        match self.0 {
            START => EntryKind::Start,
            END => EntryKind::End,
            timer @ FIRST_TIMER.. => EntryKind::Timer((timer - FIRST_TIMER).into()),
            input => EntryKind::Input(input.into()),
        }
    }
}

/// A message or a timer. Its fields are flat so that it fills one cache line exactly.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub time: Time,
    pub depth: u32,
    pub priority: i32,
    pub sender: ProcessId,
    pub serial: u64,
    pub target: ProcessId,
    pub entry: Entry,
    /// The place of the message's channel among those into its port.
    pub channel: u32,
    pub payload: Payload,
}

const _: () = assert!(size_of::<Event>() == 64);

impl Event {
    /// One that is yet to be filled in.
    pub(super) const BLANK: Self = Self::marker(Key::of_start(ProcessId(0)), Entry::VACANT);

    /// One that carries nothing, and stands for something that is no message or timer.
    #[inline]
    pub const fn marker(Key { time, depth, priority, sender, serial }: Key, entry: Entry) -> Self {
        let payload = Payload::EMPTY;
        Self { time, depth, priority, sender, serial, target: sender, entry, channel: 0, payload }
    }

    /// About how many bytes it holds.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + self.payload.bytes().len()
    }

    #[inline]
    pub fn key(&self) -> Key {
        let Self { time, depth, priority, sender, serial, .. } = *self;
        Key { time, depth, priority, sender, serial }
    }

    #[inline]
    pub fn timestamp(&self) -> Timestamp {
        Timestamp { time: self.time, depth: self.depth }
    }
}

/// A serialised value.
#[derive(Clone, Debug, PartialEq)]
pub enum Payload {
    /// Zeros follow the first `len` bytes, so that the digest can read whole words.
    Inline { len: u8, bytes: [u8; INLINE] },
    /// Longer than [`INLINE`].
    Long(Box<[u8]>),
}

impl Payload {
    pub const EMPTY: Self = Self::Inline { len: 0, bytes: [0; INLINE] };

    #[inline]
    pub fn new(data: &[u8]) -> Self {
        if data.len() > INLINE {
            return Self::Long(data.into());
        }
        let mut bytes = [0; INLINE];
        bytes[..data.len()].copy_from_slice(data);
        Self::Inline { len: data.len() as u8, bytes }
    }

    /// Overwrites an inline payload with that of a message that is not spilled.
    #[inline(always)]
    pub(super) fn set_inline(&mut self, emit: &Emit) {
        let Self::Inline { len, bytes } = self else { unreachable!("it was made empty") };
        *len = emit.len;
        bytes.copy_from_slice(&emit.inline);
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Inline { len, bytes } => &bytes[..usize::from(*len)],
            Self::Long(bytes) => bytes,
        }
    }
}

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.bytes())
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Bytes;

        impl Visitor<'_> for Bytes {
            type Value = Payload;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a payload")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Payload, E> {
                Ok(Payload::new(bytes))
            }
        }

        deserializer.deserialize_bytes(Bytes)
    }
}
