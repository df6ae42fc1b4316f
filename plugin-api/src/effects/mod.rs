//! Writes a model's effects into the host's buffers.

#![allow(unsafe_code)]

mod label;
mod writer;

use std::cell::Cell;
use std::fmt::Display;
use std::ptr::{self, NonNull};

use abi_stable::std_types::{RStr, RVec};
pub use label::Label;
use parsimony_abi::call::{Call, Emit, Host, INLINE, Note, Span, ignores};
use parsimony_abi::neighbours::{self, Neighbours};
use serde::Serialize;

use crate::error::fault;

/// A context's way to the running call. It goes through a cell because a cycle's context outlives
/// each call, and must never be left pointing at an old one.
pub(crate) struct Effects<'a>(&'a Cell<NonNull<Call>>);

impl<'a> Effects<'a> {
    /// # Safety
    /// Whenever a method runs, the cell must point at a valid call that nothing else is using.
    #[inline(always)]
    pub unsafe fn new(call: &'a Cell<NonNull<Call>>) -> Self {
        Self(call)
    }

    #[inline(always)]
    fn read(&self) -> &Call {
        // SAFETY: promised to `new`; the reference does not leave this file's methods.
        unsafe { self.0.get().as_ref() }
    }

    #[inline(always)]
    fn call(&mut self) -> &mut Call {
        // SAFETY: as for `read`.
        unsafe { self.0.get().as_mut() }
    }

    #[inline(always)]
    pub fn now(&self) -> u64 {
        self.read().now
    }

    /// For a replay, which passes through earlier times.
    pub fn set_now(&mut self, now: u64) {
        self.call().now = now;
    }

    #[inline(always)]
    pub fn wants(&self, bit: u32) -> bool {
        self.read().wants & bit != 0
    }

    #[inline(always)]
    pub fn process(&self) -> u32 {
        self.read().process
    }

    pub fn name(&self) -> String {
        self.name_of(self.process())
    }

    pub fn name_of(&self, process: u32) -> String {
        let host = &self.read().host;
        // SAFETY: the host made the function for this data, and the text is copied within the call.
        unsafe { (host.name)(host.data, process) }.into()
    }

    /// Asks the host about an output of this process, by one of the functions of [`Neighbours`].
    #[track_caller]
    pub fn ask_neighbours(
        &self,
        function: fn(&Neighbours) -> unsafe extern "C" fn(*const (), u32, u16, u32) -> u32,
        output: u16,
        about: u32,
    ) -> Option<u32> {
        let Call { host, process, .. } = self.read();
        // SAFETY: the host made the function for this data, and under this name it gives null or a
        // table that lives for ever.
        let table = unsafe {
            (host.extension)(host.data, neighbours::EXTENSION.into()).cast::<Neighbours>().as_ref()
        };
        let Some(table) = table else {
            fault(format_args!("finding a neighbour needs Parsimony 1.1 or later"));
        };
        // SAFETY: as above.
        let answer = unsafe { function(table)(host.data, *process, output, about) };
        (answer != neighbours::NONE).then_some(answer)
    }

    /// Adds an event that carries `value`, and returns its serial.
    #[inline(always)]
    #[track_caller]
    pub fn emit<T: Serialize>(
        &mut self,
        (port, channel): (u16, u32),
        delay: u64,
        priority: i32,
        value: &T,
    ) -> u64 {
        let call = self.call();
        let place = call.emits.len();
        let (inline, spill) = ([0; INLINE], Span::default());
        let empty = || Emit { delay, channel, priority, inline, port, len: 0, spill };
        writer::payload(push(&mut call.emits, empty), &mut call.bytes, value);
        call.serial + place as u64
    }

    /// Adds the last event again, for another channel.
    pub fn repeat(&mut self, channel: u32) {
        let emits = &mut self.call().emits;
        emits.extend(emits.last().map(|&last| Emit { channel, ..last }));
    }

    /// Counts, records or sets a statistic.
    #[inline(always)]
    pub fn stat(&mut self, kind: u16, which: (u16, Label<'_>), value: u64) {
        stat(self.call(), kind, which, value);
    }

    /// Adds a note that has no text.
    #[inline(always)]
    pub fn note(&mut self, kind: u16, stat: u16, value: u64) {
        note(self.call(), kind, stat, value, Span::default());
    }

    #[inline(always)]
    pub fn cancel(&mut self, serial: u64, due: u64) {
        let note =
            || Note { value: serial, due, text: Span::default(), kind: Note::CANCEL, stat: 0 };
        push(&mut self.call().notes, note);
    }

    #[inline(never)]
    #[track_caller]
    pub fn row<T: Serialize>(&mut self, entry: u16, row: &T) {
        let call = self.call();
        let text = writer::value(&mut call.bytes, row);
        note(call, Note::ROW, entry, 0, text);
    }

    pub fn text(&mut self, kind: u16, text: &dyn Display) {
        note_formatted(self.call(), kind, 0, 0, text);
    }
}

#[inline(always)]
pub(crate) fn stat(call: &mut Call, kind: u16, (stat, label): (u16, Label<'_>), value: u64) {
    if call.wants & ignores(stat) != 0 {
        return;
    }
    match label {
        Label::None => note(call, kind, stat, value, Span::default()),
        Label::Text(text) => note_text(call, kind, stat, value, text),
        Label::Formatted(text) => note_formatted(call, kind, stat, value, text),
    }
}

#[inline(always)]
fn note(call: &mut Call, kind: u16, stat: u16, value: u64, text: Span) {
    push(&mut call.notes, || Note { value, due: 0, text, kind, stat });
}

#[inline(never)]
fn note_text(call: &mut Call, kind: u16, stat: u16, value: u64, text: &str) {
    let text = writer::text(&mut call.bytes, text);
    note(call, kind, stat, value, text);
}

#[inline(never)]
fn note_formatted(call: &mut Call, kind: u16, stat: u16, value: u64, text: &dyn Display) {
    let text = writer::formatted(&mut call.bytes, text);
    note(call, kind, stat, value, text);
}

/// Builds an item where it will lie, which `RVec::push` does not.
#[inline(always)]
fn push<T>(list: &mut RVec<T>, item: impl FnOnce() -> T) -> &mut T {
    let len = list.len();
    if len == list.capacity() {
        grow(list);
    }
    // SAFETY: there is room for one more, and it is written before it counts.
    unsafe {
        let place = list.as_mut_ptr().add(len);
        place.write(item());
        list.set_len(len + 1);
        &mut *place
    }
}

#[cold]
#[inline(never)]
fn grow<T>(list: &mut RVec<T>) {
    list.reserve(1);
}

/// Throws away a call's effects so far.
pub(crate) fn clear(call: &mut Call) {
    call.emits.clear();
    call.notes.clear();
    call.bytes.clear();
}

/// A call that no host has made. It allocates nothing.
pub(crate) fn detached_call() -> Call {
    extern "C" fn name(_: *const (), _: u32) -> RStr<'static> {
        RStr::EMPTY
    }
    extern "C" fn extension(_: *const (), _: RStr<'_>) -> *const () {
        ptr::null()
    }
    Call {
        now: 0,
        serial: 0,
        payload: ptr::null(),
        payload_len: 0,
        channel: 0,
        process: 0,
        wants: 0,
        entry: 0,
        emits: RVec::new(),
        notes: RVec::new(),
        bytes: RVec::new(),
        host: Host { data: ptr::null(), name, extension },
    }
}

/// Ends a call with a failure. Unlike other texts it has no limit, since it must not panic.
#[cold]
pub(crate) fn fail(call: &mut Call, message: &str) {
    let text = Span { start: call.bytes.len() as u32, len: message.len() as u32 };
    call.bytes.extend_from_copy_slice(message.as_bytes());
    call.notes.push(Note { value: 0, due: 0, text, kind: Note::FAIL, stat: 0 });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statistic_that_the_host_ignores_makes_no_note() {
        let mut call = detached_call();
        call.wants = ignores(1) | ignores(23) | ignores(24);
        let owned = String::from("b");
        for index in [0, 1, 23, 24] {
            for label in [Label::None, Label::of(&"a"), Label::of(&&owned), Label::of(&7)] {
                stat(&mut call, Note::COUNT, (index, label), 1);
            }
        }
        let noted: Vec<_> = call.notes.iter().map(|note| note.stat).collect();
        assert_eq!(noted, [0, 0, 0, 0, 24, 24, 24, 24]);
        assert_eq!(call.bytes.as_slice(), b"ab7ab7");
    }
}
