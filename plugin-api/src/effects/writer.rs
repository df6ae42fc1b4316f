//! Writes a payload or a text straight to where the host will read it.

use std::any::type_name;
use std::{fmt, ptr};

use abi_stable::std_types::RVec;
use parsimony_abi::call::{Emit, INLINE, SPILLED, Span};
use postcard::ser_flavors::Flavor;
use serde::Serialize;

use crate::error::fault;
use crate::wire;

/// The most bytes of payloads and texts that one event may produce.
const MOST_BYTES: usize = 1 << 30;

/// Serialises a value into an event whose payload is empty, and moves it on to `bytes` if it turns
/// out too long. Copying bytes that were just written one by one would stall the processor.
#[inline(always)]
#[track_caller]
pub(super) fn payload<T: Serialize>(emit: &mut Emit, bytes: &mut RVec<u8>, value: &T) {
    let room = emit.inline.as_mut_ptr_range();
    let output =
        Writer { start: room.start, cursor: room.start, end: room.end, spilled: false, bytes };
    let mut serializer = postcard::Serializer { output };
    serialise(value, &mut serializer);
    let writer = &mut serializer.output;
    if writer.spilled {
        (emit.inline, emit.len, emit.spill) = ([0; INLINE], SPILLED, writer.keep());
    } else {
        emit.len = writer.len() as u8;
    }
}

/// Appends a serialised value.
#[track_caller]
pub(super) fn value<T: Serialize>(bytes: &mut RVec<u8>, value: &T) -> Span {
    let mut serializer = postcard::Serializer { output: Writer::after(bytes) };
    serialise(value, &mut serializer);
    serializer.output.keep()
}

/// Appends a text.
#[inline(always)]
pub(super) fn text(bytes: &mut RVec<u8>, text: &str) -> Span {
    let mut writer = Writer::after(bytes);
    writer.extend(text.as_bytes());
    writer.keep()
}

/// Appends a text that has to be formatted.
pub(super) fn formatted(bytes: &mut RVec<u8>, text: &dyn fmt::Display) -> Span {
    let mut writer = Writer::after(bytes);
    // A `Display` that gives up leaves what it wrote, which serves better than a failed run.
    let _ = fmt::write(&mut writer, format_args!("{text}"));
    writer.keep()
}

#[inline(always)]
#[track_caller]
fn serialise<T: Serialize>(value: &T, serializer: &mut postcard::Serializer<Writer<'_>>) {
    if let Err(error) = value.serialize(serializer) {
        fault(format_args!("{}", wire::unwritable(type_name::<T>(), error).message()));
    }
}

/// What is written lies from `start` to `cursor`, and there is room up to `end`.
struct Writer<'a> {
    start: *mut u8,
    cursor: *mut u8,
    end: *mut u8,
    /// The room is the spare capacity of `bytes`, and not an event's [`INLINE`] bytes.
    spilled: bool,
    bytes: &'a mut RVec<u8>,
}

impl<'a> Writer<'a> {
    #[inline(always)]
    fn after(bytes: &'a mut RVec<u8>) -> Self {
        let (start, end) = spare_room(bytes);
        Self { start, cursor: start, end, spilled: true, bytes }
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.cursor.addr() - self.start.addr()
    }

    #[inline(always)]
    fn extend(&mut self, more: &[u8]) {
        if self.end.addr() - self.cursor.addr() < more.len() {
            self.make_room(more.len());
        }
        // SAFETY: there is room at the cursor, and nothing else refers to it.
        unsafe {
            ptr::copy_nonoverlapping(more.as_ptr(), self.cursor, more.len());
            self.cursor = self.cursor.add(more.len());
        }
    }

    #[inline(never)]
    fn extend_by_any(&mut self, more: &[u8]) {
        self.extend(more);
    }

    #[cold]
    #[inline(never)]
    fn make_room(&mut self, more: usize) {
        let (kept, written) = (self.bytes.len(), self.len());
        // SAFETY: in the first arm the written bytes follow the list's own, and count as part of it
        // only so that they move with it. In the second they are an event's, which are all set.
        unsafe {
            if self.spilled {
                self.bytes.set_len(kept + written);
                self.bytes.reserve(more);
                self.bytes.set_len(kept);
            } else {
                self.bytes.reserve(INLINE + more);
                ptr::copy_nonoverlapping(self.start, spare_room(self.bytes).0, INLINE);
            }
        }
        (self.start, self.end) = spare_room(self.bytes);
        self.cursor = self.start.wrapping_add(written);
        self.spilled = true;
    }

    /// Makes what was spilled a part of `bytes`.
    #[inline]
    #[track_caller]
    fn keep(&mut self) -> Span {
        let (start, len) = (self.bytes.len(), self.len());
        if start + len > MOST_BYTES {
            fault(format_args!("the messages and texts of one event exceed the limit of 1 GiB"));
        }
        // SAFETY: so many bytes were written after the list's own, within its capacity.
        unsafe { self.bytes.set_len(start + len) };
        Span { start: start as u32, len: len as u32 }
    }
}

#[inline(always)]
fn spare_room(bytes: &mut RVec<u8>) -> (*mut u8, *mut u8) {
    let first = bytes.as_mut_ptr();
    (first.wrapping_add(bytes.len()), first.wrapping_add(bytes.capacity()))
}

impl Flavor for Writer<'_> {
    type Output = ();

    #[inline(always)]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.extend(&[byte]);
        Ok(())
    }

    /// Small numbers and times come here, and are moved without a call.
    #[inline(always)]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        match *bytes {
            [only] => self.extend(&[only]),
            [low, high] => self.extend(&[low, high]),
            _ if bytes.len() == 8 => self.extend(&bytes[..8]),
            _ => self.extend_by_any(bytes),
        }
        Ok(())
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}

impl fmt::Write for Writer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.extend(text.as_bytes());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_payload_of_any_length_has_the_bytes_that_postcard_gives_it() {
        for count in 0..200 {
            let numbers: Vec<u64> = (0..count).map(|at| 1 << (at * 7 % 64)).collect();
            let value = ("é".repeat(count % 13), 0.5, numbers);
            let expected = postcard::to_stdvec(&value).unwrap();
            let mut bytes = RVec::from(vec![7; count % 3]);
            let (inline, spill) = ([0; INLINE], Span::default());
            let mut emit =
                Emit { delay: 0, channel: 0, priority: 0, inline, port: 0, len: 0, spill };
            payload(&mut emit, &mut bytes, &value);
            let (earlier, added) = bytes.split_at(count % 3);
            assert!(earlier.iter().all(|byte| *byte == 7));
            if expected.len() > INLINE {
                assert_eq!((emit.len, emit.inline, added), (SPILLED, inline, &expected[..]));
                assert_eq!(emit.spill.range(), earlier.len()..bytes.len());
            } else {
                let (used, rest) = emit.inline.split_at(emit.len.into());
                assert_eq!((used, added), (&expected[..], &[][..]));
                assert!(rest.iter().all(|byte| *byte == 0));
            }
        }
    }
}
