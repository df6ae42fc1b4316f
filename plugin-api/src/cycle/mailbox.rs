//! Messages that have arrived and that the cycle has not yet taken.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::{Select, Time, data};

#[data]
pub struct Letter {
    /// Counts the process's arrivals, to order them across ports.
    pub(super) number: u64,
    pub(super) arrived: Time,
    pub(super) port: u16,
    pub(super) channel: u32,
    pub(super) payload: SmallVec<[u8; 24]>,
}

#[data]
#[derive(Default)]
struct Queue {
    letters: VecDeque<Letter>,
    /// The length that the port's level was last set to.
    reported: Option<usize>,
}

#[data]
pub(super) struct Mailbox {
    /// One for each input, so that a crowded port does not slow the others.
    queues: Vec<Queue>,
    arrivals: u64,
}

impl Mailbox {
    pub fn new(inputs: usize) -> Self {
        Self { queues: vec![Queue::default(); inputs], arrivals: 0 }
    }

    /// The number that the next letter gets.
    #[inline]
    pub fn arrivals(&self) -> u64 {
        self.arrivals
    }

    #[inline]
    pub fn put(&mut self, arrived: Time, port: u16, channel: u32, payload: &[u8]) {
        let (number, payload) = (self.arrivals, SmallVec::from_slice(payload));
        let letter = Letter { number, arrived, port, channel, payload };
        self.queues[usize::from(port)].letters.push_back(letter);
        self.arrivals += 1;
    }

    /// Removes the earliest letter that is selected, of those numbered `from` or higher.
    #[inline]
    pub fn take<M, S: Select<M>>(&mut self, select: &S, from: u64) -> Option<(Letter, S::Item)> {
        let mut earliest = (u64::MAX, None);
        for (port, letters) in self.heard(select) {
            let skipped = if S::PICKY { letters.partition_point(|it| it.number < from) } else { 0 };
            let found = (letters.range(skipped..).zip(skipped..))
                .take_while(|(letter, _)| letter.number < earliest.0)
                .find_map(|(letter, place)| Some((letter.number, place, select.open(letter)?)));
            if let Some((number, place, item)) = found {
                earliest = (number, Some((port, place, item)));
            }
        }
        let (port, place, item) = earliest.1?;
        let letters = &mut self.queues[port].letters;
        Some((if place == 0 { letters.pop_front() } else { letters.remove(place) }?, item))
    }

    pub fn count<M, S: Select<M>>(&self, select: &S) -> usize {
        let selected = |letters: &VecDeque<Letter>| match S::PICKY {
            true => letters.iter().filter_map(|letter| select.open(letter)).count(),
            false => letters.len(),
        };
        self.heard(select).map(|(_, letters)| selected(letters)).sum()
    }

    #[inline]
    fn heard<M>(
        &self,
        select: &impl Select<M>,
    ) -> impl Iterator<Item = (usize, &VecDeque<Letter>)> {
        let queues = self.queues.iter().map(|queue| &queue.letters).enumerate();
        queues.filter(|(port, _)| select.hears(*port as u16))
    }

    /// The length of a port's queue, if it has changed since this was last asked.
    #[inline]
    pub fn new_length(&mut self, port: usize) -> Option<usize> {
        let Queue { letters, reported } = &mut self.queues[port];
        (reported.replace(letters.len()) != *reported).then_some(letters.len())
    }

    pub fn clear(&mut self) {
        self.queues.iter_mut().for_each(|queue| queue.letters.clear());
    }
}
