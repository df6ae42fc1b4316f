//! The reduction that all protocols share. Each round is a consistent cut through the running
//! simulation, taken in one wave up a tree and one down (after Mattern's two-cut GVT algorithm).
//!
//! **Invariant:** every event that is pending or in transit is covered by some partition's
//! contribution to a round, so the minimum over all contributions is a true lower bound.
//!
//! A partition joins a round whenever it likes, and carries on. Its contribution covers its pending
//! events and all the mail that it sent since it last joined, and counts that mail by destination.
//! The round's result tells each partition how much mail to expect, and the round is *settled* for
//! it once all of that has come. Only then may it join the next. So a transient message is covered
//! by its sender in one round, and by its receiver from the next round on.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Status;
use crate::engine::message::{Kind, Mail};
use crate::topology::PartitionId;

/// A round's number modulo four. Mail can be at most two rounds ahead of its receiver's oldest
/// unsettled one, since no round ends without the receiver.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Round(u8);

impl Round {
    fn next(self) -> Self {
        Self((self.0 + 1) % 4)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Contribution {
    pub status: Status,
    /// Pieces of mail by destination.
    mail: Vec<(PartitionId, u32)>,
}

impl Contribution {
    fn merge(&mut self, other: Self) {
        self.status.merge(other.status);
        self.mail.extend(other.mail);
    }
}

#[derive(Clone, Copy)]
pub enum ReductionShape {
    /// Two binary trees whose roots swap contributions, so two partitions need a single exchange.
    Tree,
    /// The first partition hears from all, and answers each.
    Star,
}

impl ReductionShape {
    fn parent(self, rank: usize) -> Option<usize> {
        match self {
            Self::Tree => (rank / 2).checked_sub(1),
            Self::Star => (rank > 0).then_some(0),
        }
    }

    fn is_within(self, rank: usize, ancestor: usize) -> bool {
        std::iter::successors(Some(rank), |&rank| self.parent(rank)).any(|rank| rank == ancestor)
    }
}

enum Stage {
    /// The last round is settled, and this partition has not joined the next.
    Free,
    /// It waits for its children's contributions.
    Gathering,
    /// It waits for the result, or as a root for the other root's half of it.
    Waiting,
    /// It has the result, and waits for so much mail.
    Settling(Status, u32),
}

pub struct Reduction {
    own: PartitionId,
    members: Arc<[PartitionId]>,
    shape: ReductionShape,
    parent: Option<PartitionId>,
    other_root: Option<PartitionId>,
    children: Vec<usize>,
    stage: Stage,
    /// The round that new mail belongs to, and the one before it.
    round: Round,
    joined: Round,
    sent: Vec<(PartitionId, u32)>,
    received: [u32; 4],
    /// The contributions of this subtree so far, and how many of the children's are among them.
    gathered: Option<Box<Contribution>>,
    heard: usize,
    from_other_root: Option<Box<Contribution>>,
    /// For the transport.
    pub outgoing: Vec<(PartitionId, Kind)>,
    pub messages_sent: u64,
}

impl Reduction {
    /// `members` are in ascending order, and include `own`.
    pub fn new(own: PartitionId, members: Arc<[PartitionId]>, shape: ReductionShape) -> Self {
        let rank = members.partition_point(|&member| member < own);
        let has_other_root = matches!(shape, ReductionShape::Tree) && rank < 2;
        Self {
            own,
            shape,
            parent: shape.parent(rank).map(|parent| members[parent]),
            other_root: members.get(rank ^ 1).copied().filter(|_| has_other_root),
            children: (0..members.len())
                .filter(|&other| shape.parent(other) == Some(rank))
                .collect(),
            stage: Stage::Free,
            round: Round::default(),
            joined: Round::default(),
            sent: Vec::new(),
            received: [0; 4],
            gathered: None,
            heard: 0,
            from_other_root: None,
            outgoing: Vec::new(),
            messages_sent: 0,
            members,
        }
    }

    pub fn send(&mut self, to: PartitionId, mail: Mail) {
        match self.sent.binary_search_by_key(&to, |&(to, _)| to) {
            Ok(at) => self.sent[at].1 += 1,
            Err(at) => self.sent.insert(at, (to, 1)),
        }
        self.outgoing.push((to, Kind::Mail { from: self.own, round: self.round, mail }));
    }

    pub fn count_arrival(&mut self, round: Round) {
        self.received[usize::from(round.0)] += 1;
    }

    pub fn may_join(&self) -> bool {
        matches!(self.stage, Stage::Free)
    }

    pub fn join(&mut self, status: Status) {
        self.joined = self.round;
        self.round = self.round.next();
        self.stage = Stage::Gathering;
        let mail = std::mem::take(&mut self.sent);
        self.gather(Box::new(Contribution { status, mail }));
    }

    /// A child's contribution, which may be for the round after the one that is settling.
    pub fn hear_child(&mut self, contribution: Box<Contribution>) {
        self.heard += 1;
        self.gather(contribution);
    }

    /// The result from the parent, or the other root's half of it.
    pub fn hear_above(&mut self, contribution: Box<Contribution>) {
        if self.other_root.is_none() {
            return self.announce(*contribution);
        }
        // The other root is at most one round ahead, and then this half of its last round was used
        // up.
        self.from_other_root = Some(contribution);
        self.merge_roots();
    }

    /// The round that was joined last has its result, and all its mail has come.
    pub fn is_settled(&self) -> bool {
        let received = self.received[usize::from(self.joined.0)];
        matches!(self.stage, Stage::Settling(_, expected) if expected == received)
    }

    /// The result of a settled round, once.
    pub fn settle(&mut self) -> Option<Status> {
        if !self.is_settled() {
            return None;
        }
        self.received[usize::from(self.joined.0)] = 0;
        match std::mem::replace(&mut self.stage, Stage::Free) {
            Stage::Settling(global, _) => Some(global),
            _ => None,
        }
    }

    fn gather(&mut self, contribution: Box<Contribution>) {
        let mut all = match self.gathered.take() {
            Some(mut all) => {
                all.merge(*contribution);
                all
            }
            None => contribution,
        };
        if !matches!(self.stage, Stage::Gathering) || self.heard < self.children.len() {
            self.gathered = Some(all);
            return;
        }
        self.stage = Stage::Waiting;
        self.heard = 0;
        if !self.children.is_empty() {
            all.mail = totals(all.mail);
        }
        match (self.parent, self.other_root) {
            (Some(parent), _) => self.pass(parent, Kind::Up(all)),
            (None, Some(other_root)) => {
                self.pass(other_root, Kind::Down(all.clone()));
                self.gathered = Some(all);
                self.merge_roots();
            }
            (None, None) => self.announce(*all),
        }
    }

    fn merge_roots(&mut self) {
        if matches!(self.stage, Stage::Waiting)
            && let Some(other) = self.from_other_root.take()
            && let Some(mut all) = self.gathered.take()
        {
            all.merge(*other);
            self.announce(*all);
        }
    }

    fn announce(&mut self, Contribution { status, mail }: Contribution) {
        for index in 0..self.children.len() {
            let child = self.children[index];
            let rank = |id| self.members.partition_point(|&member| member < id);
            let below = mail.iter().filter(|&&(to, _)| self.shape.is_within(rank(to), child));
            let contribution =
                Contribution { status: status.clone(), mail: below.copied().collect() };
            self.pass(self.members[child], Kind::Down(Box::new(contribution)));
        }
        let expected =
            mail.iter().filter(|&&(to, _)| to == self.own).map(|&(_, count)| count).sum();
        self.stage = Stage::Settling(status, expected);
    }

    fn pass(&mut self, to: PartitionId, kind: Kind) {
        self.messages_sent += 1;
        self.outgoing.push((to, kind));
    }
}

/// One count for each destination.
fn totals(mut mail: Vec<(PartitionId, u32)>) -> Vec<(PartitionId, u32)> {
    mail.sort_by_key(|&(to, _)| to);
    let by_destination = mail.chunk_by(|a, b| a.0 == b.0);
    by_destination.map(|counts| (counts[0].0, counts.iter().map(|it| it.1).sum())).collect()
}
