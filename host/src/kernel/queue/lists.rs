//! An event list for each process, under a scheduler that knows the head of each.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::Ticket;
use crate::kernel::{Key, Store};

#[derive(Default)]
pub struct Lists {
    /// By process.
    lists: Vec<BinaryHeap<Reverse<(Key, Ticket)>>>,
    heads: BTreeSet<(Key, Ticket)>,
}

impl Lists {
    #[cold]
    pub fn push(&mut self, ticket: Ticket, store: &Store) {
        let process = ticket.target().index();
        if self.lists.len() <= process {
            self.lists.resize_with(process + 1, BinaryHeap::new);
        }
        let new = (store[ticket.slot()].key(), ticket);
        let list = &mut self.lists[process];
        match list.peek() {
            Some(Reverse(head)) if *head <= new => {}
            Some(Reverse(head)) => {
                self.heads.remove(head);
                self.heads.insert(new);
            }
            None => {
                self.heads.insert(new);
            }
        }
        list.push(Reverse(new));
    }

    pub fn peek(&self) -> Option<Ticket> {
        self.heads.first().map(|&(_, ticket)| ticket)
    }

    #[cold]
    pub fn pop(&mut self) {
        if let Some((_, ticket)) = self.heads.pop_first() {
            let list = &mut self.lists[ticket.target().index()];
            list.pop();
            self.heads.extend(list.peek().map(|head| head.0));
        }
    }

    pub fn into_tickets(self) -> Vec<Ticket> {
        self.lists.into_iter().flatten().map(|Reverse((_, ticket))| ticket).collect()
    }
}
