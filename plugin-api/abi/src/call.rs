//! One call into a model: the event that goes in, and the effects that come out.

use abi_stable::StableAbi;
use abi_stable::std_types::{RStr, RVec};

/// Entries below this are inputs, by their index in the manifest; timer `i` is `FIRST_TIMER + i`.
pub const FIRST_TIMER: u16 = 0x8000;
/// Record `i` is `FIRST_RECORD + i`, in a [`Note::ROW`] and for rendering its rows.
pub const FIRST_RECORD: u16 = 0xf000;
/// The entry of the start hook.
pub const START: u16 = 0xfffe;
/// The entry of the end hook. What it sends is dropped.
pub const END: u16 = 0xffff;

/// A bit of [`Call::wants`]: the host keeps [`Note::TRACE`] notes.
pub const WANTS_TRACE: u32 = 1;
/// A bit of [`Call::wants`]: the host keeps [`Note::SHOW`] notes.
pub const WANTS_SHOW: u32 = 2;
/// A bit of [`Call::wants`]: the host keeps [`Note::ROW`] notes.
pub const WANTS_RECORDS: u32 = 4;
/// A bit of [`Call::wants`] for an end hook: the run has ended because no events were left.
pub const NO_EVENTS_LEFT: u32 = 8;

/// The bit of [`Call::wants`] by which the host says that it drops the counts, records and settings
/// of the running process's statistic at this index, so they need not be made. Only the first 24
/// statistics have one.
#[inline(always)]
pub const fn ignores(stat: u16) -> u32 {
    if stat < 24 { 1 << (8 + stat) } else { 0 }
}

/// The longest payload that travels inside an [`Emit`].
pub const INLINE: usize = 22;
/// The [`Emit::len`] of a payload that lies in [`Call::bytes`].
pub const SPILLED: u8 = 0xff;

/// The host owns one of these for each thread, and empties its three lists before every call.
#[repr(C)]
#[derive(StableAbi)]
pub struct Call {
    /// The time, in ticks.
    pub now: u64,
    /// The serial that `emits[0]` gets; each later one gets the next.
    pub serial: u64,
    /// The event's payload, readable until the call returns.
    pub payload: *const u8,
    pub payload_len: usize,
    /// The place of the message's channel among those into its port.
    pub channel: u32,
    /// The running process's place in name order, as [`Host::name`] takes it.
    pub process: u32,
    pub wants: u32,
    /// What to run: an input, a timer or a hook.
    pub entry: u16,
    /// Messages and timers, one for each event to come.
    pub emits: RVec<Emit>,
    /// All other effects, in order.
    pub notes: RVec<Note>,
    /// Long payloads and texts, which [`Span`]s point into.
    pub bytes: RVec<u8>,
    pub host: Host,
}

/// What a model may ask of the host during a call. Both functions take `data` first.
#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Host {
    pub data: *const (),
    /// The full name of a process, readable until the call returns.
    pub name: unsafe extern "C" fn(data: *const (), process: u32) -> RStr<'static>,
    /// An optional extension by name, or null.
    pub extension: unsafe extern "C" fn(data: *const (), name: RStr<'_>) -> *const (),
}

/// A part of [`Call::bytes`].
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, StableAbi)]
pub struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// A message for one channel, or a timer.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub struct Emit {
    /// Ticks from now, on top of the channel's delay.
    pub delay: u64,
    /// The place of the channel among those out of the port; 0 for a timer.
    pub channel: u32,
    pub priority: i32,
    /// The payload in its first `len` bytes, and zeros after it.
    pub inline: [u8; INLINE],
    /// An output's index in the manifest, or a timer's entry.
    pub port: u16,
    /// The payload's length, or [`SPILLED`].
    pub len: u8,
    /// The payload if it is longer than [`INLINE`].
    pub spill: Span,
}

/// An effect other than an event. The host skips kinds that it does not know.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub struct Note {
    pub value: u64,
    /// For [`Note::CANCEL`], the time at which the timer is due.
    pub due: u64,
    /// UTF-8. For a statistic, an optional label: `wait` with `gold` is reported as `wait[gold]`.
    pub text: Span,
    pub kind: u16,
    /// A statistic's index in the manifest.
    pub stat: u16,
}

impl Note {
    /// Adds `value` to a counter.
    pub const COUNT: u16 = 0;
    /// Adds the finite `f64` whose bits are `value` to a tally; a duration is in ticks.
    pub const RECORD: u16 = 1;
    /// Sets a level to the finite `f64` whose bits are `value`.
    pub const SET: u16 = 2;
    /// Cancels the process's timer whose serial is `value`, unless it has fired.
    pub const CANCEL: u16 = 3;
    /// A log line.
    pub const LOG: u16 = 4;
    /// A trace line.
    pub const TRACE: u16 = 5;
    /// The process's named state, for diagrams.
    pub const SHOW: u16 = 6;
    /// The handler returned an error or panicked. It is the last note, and the call's other effects
    /// but its log lines are dropped.
    pub const FAIL: u16 = 7;
    /// A warning, which is shown once when the run is over.
    pub const WARN: u16 = 8;
    /// A row of the record whose entry is `stat`. `text` is not UTF-8, but the row as a payload,
    /// which renders as a JSON object of its columns.
    pub const ROW: u16 = 16;
    /// Stops the run, which the manifest must allow.
    pub const STOP: u16 = 17;
    /// From an end hook: a level's mean is the finite `f64` whose bits are `value`.
    pub const MEAN: u16 = 24;
    /// From an end hook: the statistic is not reported, with any label or none.
    pub const OMIT: u16 = 25;
}
