//! Sorts a bucket. A comparison sort mispredicts a branch or two for each ticket, so tickets are
//! first dealt into cells by time, which leaves little to compare.

use std::array;
use std::cmp::Reverse;

use super::Ticket;
use crate::kernel::{Key, Store};
use crate::topology::Time;

/// Insertion sort is the quickest for up to so many.
const SHORT: usize = 16;

/// Whether one event's key is less than another's.
#[inline(always)]
pub fn precedes(a: Ticket, b: Ticket, store: &Store) -> bool {
    a.time <= b.time && (a.time < b.time || precedes_in_tie(a, b, store))
}

#[cold]
#[inline(never)]
fn precedes_in_tie(a: Ticket, b: Ticket, store: &Store) -> bool {
    store[a.slot()].key() < store[b.slot()].key()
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
    tied: Vec<[u64; 4]>,
}

impl Sorter {
    /// Moves the tickets into `sorted`, which is empty, in descending order of their keys.
    pub fn sort(&mut self, tickets: &mut Vec<Ticket>, sorted: &mut Vec<Ticket>, store: &Store) {
        sorted.extend_from_slice(tickets);
        if tickets.len() > SHORT {
            self.deal(tickets, sorted);
        }
        tickets.clear();
        if sort_by_time(sorted) {
            for run in sorted.chunk_by_mut(|a, b| a.time == b.time).filter(|run| run.len() > 1) {
                self.break_ties(run, store);
            }
        }
    }

    /// A counting sort by the leading bits of time.
    #[inline(never)]
    fn deal(&mut self, tickets: &[Ticket], sorted: &mut [Ticket]) {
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
        let mut end = 0;
        for count in cells.iter_mut() {
            end += *count;
            *count = end;
        }
        for ticket in tickets {
            let place = &mut cells[cell(ticket)];
            *place -= 1;
            sorted[*place as usize] = *ticket;
        }
    }

    /// Sorts tickets of one time. The rest of their keys usually differs in so few bits that it can
    /// stand in for the time, which sorts several times faster than whole keys.
    #[inline(never)]
    fn break_ties(&mut self, run: &mut [Ticket], store: &Store) {
        let key = |ticket: &Ticket| store[ticket.slot()].key();
        if break_few_ties(run, store) {
            return;
        }
        self.tied.clear();
        self.tied.extend(run.iter().map(key).map(
            |Key { depth, priority, sender, serial, .. }| {
                [depth.into(), priority.abs_diff(i32::MIN).into(), sender.0.into(), serial]
            },
        ));
        let (mut least, mut most) = ([u64::MAX; 4], [0; 4]);
        for fields in &self.tied {
            least = array::from_fn(|at| least[at].min(fields[at]));
            most = array::from_fn(|at| most[at].max(fields[at]));
        }
        let bits: [u32; 4] =
            array::from_fn(|at| u64::BITS - (most[at] - least[at]).leading_zeros());
        if bits.iter().sum::<u32>() >= u64::BITS {
            return run.sort_by_cached_key(|ticket| Reverse(key(ticket)));
        }
        let time = run[0].time;
        for (ticket, fields) in run.iter_mut().zip(&self.tied) {
            ticket.time =
                Time((0..4).fold(0, |word, at| word << bits[at] | (fields[at] - least[at])));
        }
        run.sort_unstable_by_key(|ticket| Reverse(ticket.time));
        run.iter_mut().for_each(|ticket| ticket.time = time);
    }
}

/// Sorts tickets of one time if they are few and their depths and priorities are small, and says
/// whether it did. Each is placed by counting the greater keys, which mispredicts no branch.
fn break_few_ties(run: &mut [Ticket], store: &Store) -> bool {
    let mut keyed = [(0, Ticket::default()); SHORT];
    let Some(keyed) = keyed.get_mut(..run.len()) else { return false };
    for (index, (keyed, &ticket)) in (0..).zip(keyed.iter_mut().zip(&*run)) {
        let Key { depth, priority, sender, serial, .. } = store[ticket.slot()].key();
        // The index keeps a retracted event apart from one that was sent again with its key.
        let (Ok(depth), Ok(priority), Some(back)) =
            (u16::try_from(depth), i16::try_from(priority), serial.checked_mul(SHORT as u64))
        else {
            return false;
        };
        let place = u32::from(depth) << 16 | u32::from(priority.abs_diff(i16::MIN));
        let front = u64::from(place) << 32 | u64::from(sender.0);
        *keyed = (u128::from(front) << 64 | u128::from(back + index), ticket);
    }
    for &(key, ticket) in &*keyed {
        run[keyed.iter().filter(|(other, _)| *other > key).count()] = ticket;
    }
    true
}

/// Sorts tickets that are mostly in order by descending time, and says whether two times may be
/// equal.
fn sort_by_time(tickets: &mut [Ticket]) -> bool {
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
        if next - place > SHORT {
            tickets.sort_unstable_by_key(|ticket| Reverse(ticket.time));
            return true;
        }
    }
    ties
}
