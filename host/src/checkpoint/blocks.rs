//! The processes of a checkpoint. They lie in blocks, a frame each, so that they can be written and
//! read a few at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use rustix::fs::{MemfdFlags, memfd_create};

use super::{Error, envelope};
use crate::kernel::ProcessSnapshot;

/// A block ends with the process that takes it to so many bytes.
const BLOCK: usize = 1 << 20;

pub struct BlockWriter<W> {
    out: W,
    block: Vec<u8>,
}

impl<W: Write> BlockWriter<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, block: Vec::new() }
    }

    /// Takes the next process in name order.
    pub fn add(&mut self, process: &ProcessSnapshot) -> io::Result<()> {
        postcard::to_io(process, &mut self.block).map_err(io::Error::other)?;
        if self.block.len() >= BLOCK { self.end_block() } else { Ok(()) }
    }

    fn end_block(&mut self) -> io::Result<()> {
        envelope::seal(&self.block, &mut self.out)?;
        self.block.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        if !self.block.is_empty() {
            self.end_block()?;
        }
        Ok(self.out)
    }
}

/// Reads the processes in name order, and ends after any error. A clone reads on by itself. The
/// file stays open, so it does not matter if a newer checkpoint takes its name.
#[derive(Clone)]
pub struct Processes {
    file: Cursor,
    block: Vec<u8>,
    /// How much of the block has been read.
    read: usize,
    /// `None` after the end.
    left: Option<usize>,
}

impl Processes {
    /// For a file that has been read up to `start`, where so many processes begin.
    pub(super) fn in_file(mut file: File, start: u64, count: usize) -> io::Result<Self> {
        if file.metadata()?.is_file() {
            return Ok(Self::new(file, start, count));
        }
        // A pipe can be read only once.
        let mut copy = in_memory()?;
        copy.seek(SeekFrom::Start(start))?;
        io::copy(&mut file, &mut copy)?;
        Ok(Self::new(copy, start, count))
    }

    pub(super) fn of(processes: Vec<ProcessSnapshot>) -> io::Result<Self> {
        let (mut writer, count) = (BlockWriter::new(in_memory()?), processes.len());
        processes.into_iter().try_for_each(|process| writer.add(&process))?;
        Ok(Self::new(writer.finish()?, 0, count))
    }

    fn new(file: File, offset: u64, count: usize) -> Self {
        let file = Cursor { file: Arc::new(file), offset };
        Self { file, block: Vec::new(), read: 0, left: Some(count) }
    }

    fn read_one(&mut self) -> Result<ProcessSnapshot, Error> {
        if self.read == self.block.len() {
            let start = self.file.offset;
            self.block = envelope::open(&mut self.file, start)?.body;
            self.read = 0;
        }
        let (process, rest) = postcard::take_from_bytes(&self.block[self.read..])?;
        self.read = self.block.len() - rest.len();
        Ok(process)
    }

    fn close(&mut self) -> Result<(), Error> {
        if self.read < self.block.len() {
            return Err(Error::Malformed("it holds too many processes".into()));
        }
        envelope::close(&mut self.file)
    }
}

impl Iterator for Processes {
    type Item = Result<ProcessSnapshot, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(left) = self.left.take()?.checked_sub(1) else {
            return self.close().err().map(Err);
        };
        let process = self.read_one();
        self.left = process.is_ok().then_some(left);
        Some(process)
    }
}

fn in_memory() -> io::Result<File> {
    Ok(memfd_create("parsimony-checkpoint", MemfdFlags::CLOEXEC)?.into())
}

/// A place in a file that others read too.
#[derive(Clone)]
struct Cursor {
    file: Arc<File>,
    offset: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(buffer, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}
