//! Sorts a bucket. A comparison sort mispredicts a branch or two for each ticket, so tickets are
//! first dealt into cells by time, which leaves little to compare.

use std::cmp::Reverse;

use super::Ticket;
use crate::kernel::{Key, Store};
use crate::topology::Time;

/// Insertion sort is the quickest for up to so many.
const SHORT: usize = 16;

/// Whether one event's key is less than another's.
#[inline(always)]
pub fn precedes(a: Ticket, b: Ticket, store: &Store) -> bool {
    a.time < b.time || (a.time == b.time && store[a.slot].key() < store[b.slot].key())
}

/// The least and the greatest time.
pub fn span(tickets: &[Ticket]) -> (Time, Time) {
    let widen = |(least, most): (Time, Time), it: &Ticket| (least.min(it.time), most.max(it.time));
    tickets.iter().fold((Time::NEVER, Time::ZERO), widen)
}

/// Buffers that are kept between sorts.
#[derive(Default)]
pub struct Sorter {
    cells: Vec<u32>,
    tied: Vec<(Key, Ticket)>,
}

impl Sorter {
    /// Moves the tickets into `sorted`, which is empty, in descending order of their keys.
    pub fn sort(&mut self, tickets: &mut Vec<Ticket>, sorted: &mut Vec<Ticket>, store: &Store) {
        sorted.extend_from_slice(tickets);
        let fullest = if tickets.len() > SHORT { self.deal(tickets, sorted) } else { 0 };
        tickets.clear();
        if fullest > SHORT {
            sorted.sort_unstable_by_key(|ticket| Reverse(ticket.time));
        }
        if insertion_sort(sorted) {
            for run in sorted.chunk_by_mut(|a, b| a.time == b.time).filter(|run| run.len() > 1) {
                self.break_ties(run, store);
            }
        }
    }

    /// A counting sort by the leading bits of time. Returns the most tickets in one cell.
    fn deal(&mut self, tickets: &[Ticket], sorted: &mut [Ticket]) -> usize {
        let (least, most) = span(tickets);
        let range = most.0 - least.0;
        let shift = (range / (2 * tickets.len() as u64)).checked_ilog2().unwrap_or(0);
        let cell = |ticket: &Ticket| ((most.0 - ticket.time.0) >> shift) as usize;
        self.cells.clear();
        self.cells.resize((range >> shift) as usize + 1, 0);
        let cells = &mut self.cells[..];
        for ticket in tickets {
            cells[cell(ticket)] += 1;
        }
        let (mut before, mut fullest) = (0, 0);
        for count in cells.iter_mut() {
            fullest = fullest.max(*count);
            before += std::mem::replace(count, before);
        }
        for ticket in tickets {
            let place = &mut cells[cell(ticket)];
            sorted[*place as usize] = *ticket;
            *place += 1;
        }
        fullest as usize
    }

    fn break_ties(&mut self, run: &mut [Ticket], store: &Store) {
        self.tied.extend(run.iter().map(|&ticket| (store[ticket.slot].key(), ticket)));
        self.tied.sort_unstable_by_key(|&(key, _)| Reverse(key));
        for (place, (_, ticket)) in run.iter_mut().zip(self.tied.drain(..)) {
            *place = ticket;
        }
    }
}

/// Sorts by descending time, and says whether any two times are equal.
fn insertion_sort(tickets: &mut [Ticket]) -> bool {
    let mut ties = false;
    for next in 1..tickets.len() {
        let ticket = tickets[next];
        if tickets[next - 1].time > ticket.time {
            continue;
        }
        let mut place = next;
        while place > 0 && tickets[place - 1].time < ticket.time {
            tickets[place] = tickets[place - 1];
            place -= 1;
        }
        tickets[place] = ticket;
        ties |= place > 0 && tickets[place - 1].time == ticket.time;
    }
    ties
}
