//! Frames, and how they are cut into chunks and put together again.

use std::collections::VecDeque;

use serde::Serialize;

use super::wire::CHUNK;
use crate::topology::PartitionId;

/// The body's length in eight bytes, then the kind in four.
const HEADER: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A message for this partition.
    Message(PartitionId),
    /// What to run.
    Job,
    /// To the first worker: the text says why the sender cannot go on.
    Failed,
    /// From the first worker: the run is over.
    Over,
    /// From the first worker: there will be no more runs.
    Quit,
}

impl Kind {
    /// The kinds before `Message` in the order of their codes.
    const NOTICES: [Self; 4] = [Self::Job, Self::Failed, Self::Over, Self::Quit];

    fn code(self) -> u32 {
        match self {
            Self::Job => 0,
            Self::Failed => 1,
            Self::Over => 2,
            Self::Quit => 3,
            Self::Message(to) => to.0 + Self::NOTICES.len() as u32,
        }
    }

    fn from_code(code: u32) -> Self {
        match code.checked_sub(Self::NOTICES.len() as u32) {
            Some(to) => Self::Message(PartitionId(to)),
            None => Self::NOTICES[code as usize],
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Frame {
    pub kind: Kind,
    pub body: Vec<u8>,
}

/// A frame as it travels.
pub struct Packed(Vec<u8>);

impl Packed {
    pub fn bytes(kind: Kind, body: &[u8]) -> Self {
        Self::sealed(kind, [&[0; HEADER], body].concat())
    }

    pub fn value(kind: Kind, body: &impl Serialize) -> postcard::Result<Self> {
        Ok(Self::sealed(kind, postcard::to_extend(body, vec![0; HEADER])?))
    }

    fn sealed(kind: Kind, mut bytes: Vec<u8>) -> Self {
        let length = (bytes.len() - HEADER) as u64;
        bytes[..8].copy_from_slice(&length.to_le_bytes());
        bytes[8..HEADER].copy_from_slice(&kind.code().to_le_bytes());
        Self(bytes)
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }
}

/// The bytes that wait to go to one worker.
#[derive(Default)]
pub struct Outgoing {
    pieces: VecDeque<Vec<u8>>,
    /// How much of the first piece has gone.
    sent: usize,
}

impl Outgoing {
    /// Small frames that have to wait share a chunk, and large ones are never copied.
    pub fn push(&mut self, Packed(frame): Packed) {
        match self.pieces.back_mut() {
            Some(last) if last.len() + frame.len() <= CHUNK => last.extend(frame),
            _ => self.pieces.push_back(frame),
        }
    }

    pub fn next_chunk(&self) -> Option<&[u8]> {
        self.pieces.front()?[self.sent..].chunks(CHUNK).next()
    }

    /// Forgets the next chunk, which has this length.
    pub fn advance(&mut self, length: usize) {
        self.sent += length;
        if self.sent == self.pieces[0].len() {
            self.pieces.pop_front();
            self.sent = 0;
        }
    }
}

/// The frame that is arriving from one worker, and how many bytes it lacks.
#[derive(Default)]
pub struct Incoming(Option<(Frame, usize)>);

impl Incoming {
    /// Adds the frames that a chunk completes to `whole`. [`Outgoing`] never cuts a header.
    pub fn take(&mut self, mut chunk: &[u8], whole: &mut VecDeque<Frame>) {
        while !chunk.is_empty() {
            let (mut frame, missing) = self.0.take().unwrap_or_else(|| Self::begin(&mut chunk));
            let (part, rest) = chunk.split_at(missing.min(chunk.len()));
            frame.body.extend_from_slice(part);
            chunk = rest;
            match missing - part.len() {
                0 => whole.push_back(frame),
                missing => self.0 = Some((frame, missing)),
            }
        }
    }

    fn begin(chunk: &mut &[u8]) -> (Frame, usize) {
        let (length, rest) = chunk.split_first_chunk().expect("a whole header");
        let (code, rest) = rest.split_first_chunk().expect("a whole header");
        *chunk = rest;
        let length = u64::from_le_bytes(*length) as usize;
        let kind = Kind::from_code(u32::from_le_bytes(*code));
        (Frame { kind, body: Vec::with_capacity(length) }, length)
    }
}
