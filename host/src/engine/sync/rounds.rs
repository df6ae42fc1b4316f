//! Rounds: a consistent cut through a running simulation, in one wave up a tree and one down.
//!
//! A partition joins a round whenever it likes, and carries on. Its ballot covers its own events
//! and all the mail that it sent since it last joined, and counts that mail by destination. With the
//! verdict each partition learns how much mail to expect, and the round is *settled* for it once all
//! has come. Only then may it join the next, so an event in flight is always on some ballot: its
//! sender's in one round, and its receiver's from the next on (after Mattern's two-cut GVT).

use serde::{Deserialize, Serialize};

use super::Summary;
use crate::engine::message::{Kind, Mail, Message};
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
pub struct Ballot {
    pub summary: Summary,
    /// Pieces of mail by destination.
    mail: Vec<(PartitionId, u32)>,
}

impl Ballot {
    fn merge(&mut self, other: Self) {
        self.summary.merge(other.summary);
        self.mail.extend(other.mail);
    }
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// Two binary trees whose roots swap ballots, so two partitions need a single exchange.
    Tree,
    /// The first partition hears from all, and answers each.
    Star,
}

impl Shape {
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
    /// It waits for its children's ballots.
    Gathering,
    /// It waits for the verdict, or as a root for its twin's half of it.
    Waiting,
    /// It has the verdict, and waits for so much mail.
    Settling(Summary, u32),
}

pub struct Rounds<'p> {
    own: PartitionId,
    members: &'p [PartitionId],
    shape: Shape,
    parent: Option<PartitionId>,
    twin: Option<PartitionId>,
    children: Vec<usize>,
    stage: Stage,
    /// The round that new mail belongs to, and the one before it.
    round: Round,
    joined: Round,
    sent: Vec<(PartitionId, u32)>,
    received: [u32; 4],
    /// The ballots of this subtree so far, and how many of the children's are among them.
    gathered: Option<Box<Ballot>>,
    heard: usize,
    from_twin: Option<Box<Ballot>>,
    /// For the transport.
    pub outgoing: Vec<(PartitionId, Message)>,
    pub ballots_sent: u64,
}

impl<'p> Rounds<'p> {
    /// `members` are in ascending order, and include `own`.
    pub fn new(own: PartitionId, members: &'p [PartitionId], shape: Shape) -> Self {
        let rank = members.partition_point(|&member| member < own);
        let has_twin = matches!(shape, Shape::Tree) && rank < 2;
        Self {
            own,
            members,
            shape,
            parent: shape.parent(rank).map(|parent| members[parent]),
            twin: members.get(rank ^ 1).copied().filter(|_| has_twin),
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
            from_twin: None,
            outgoing: Vec::new(),
            ballots_sent: 0,
        }
    }

    pub fn send(&mut self, to: PartitionId, mail: Mail) {
        match self.sent.binary_search_by_key(&to, |&(to, _)| to) {
            Ok(at) => self.sent[at].1 += 1,
            Err(at) => self.sent.insert(at, (to, 1)),
        }
        self.outgoing.push((to, Message(Kind::Mail { from: self.own, round: self.round, mail })));
    }

    pub fn count_arrival(&mut self, round: Round) {
        self.received[usize::from(round.0)] += 1;
    }

    pub fn may_join(&self) -> bool {
        matches!(self.stage, Stage::Free)
    }

    pub fn join(&mut self, summary: Summary) {
        (self.joined, self.round) = (self.round, self.round.next());
        self.stage = Stage::Gathering;
        let mail = std::mem::take(&mut self.sent);
        self.gather(Box::new(Ballot { summary, mail }));
    }

    /// A child's ballot, which may be for the round after the one that is settling.
    pub fn hear_child(&mut self, ballot: Box<Ballot>) {
        self.heard += 1;
        self.gather(ballot);
    }

    /// The verdict from the parent, or a twin's half of it.
    pub fn hear_above(&mut self, ballot: Box<Ballot>) {
        if self.twin.is_none() {
            return self.announce(*ballot);
        }
        // A twin is at most one round ahead, and then this half of its last round was used up.
        self.from_twin = Some(ballot);
        self.meet_twin();
    }

    /// The round that was joined last has its verdict, and all its mail has come.
    pub fn is_settled(&self) -> bool {
        let received = self.received[usize::from(self.joined.0)];
        matches!(self.stage, Stage::Settling(_, expected) if expected == received)
    }

    /// The verdict of a settled round, once.
    pub fn settle(&mut self) -> Option<Summary> {
        if !self.is_settled() {
            return None;
        }
        self.received[usize::from(self.joined.0)] = 0;
        match std::mem::replace(&mut self.stage, Stage::Free) {
            Stage::Settling(verdict, _) => Some(verdict),
            _ => None,
        }
    }

    fn gather(&mut self, ballot: Box<Ballot>) {
        let mut all = match self.gathered.take() {
            Some(mut all) => {
                all.merge(*ballot);
                all
            }
            None => ballot,
        };
        if !matches!(self.stage, Stage::Gathering) || self.heard < self.children.len() {
            self.gathered = Some(all);
            return;
        }
        (self.stage, self.heard) = (Stage::Waiting, 0);
        if !self.children.is_empty() {
            all.mail = totals(all.mail);
        }
        match (self.parent, self.twin) {
            (Some(parent), _) => self.pass(parent, Kind::Up(all)),
            (None, Some(twin)) => {
                self.pass(twin, Kind::Down(all.clone()));
                self.gathered = Some(all);
                self.meet_twin();
            }
            (None, None) => self.announce(*all),
        }
    }

    fn meet_twin(&mut self) {
        if matches!(self.stage, Stage::Waiting)
            && let Some(other) = self.from_twin.take()
            && let Some(mut all) = self.gathered.take()
        {
            all.merge(*other);
            self.announce(*all);
        }
    }

    fn announce(&mut self, Ballot { summary, mail }: Ballot) {
        for index in 0..self.children.len() {
            let child = self.children[index];
            let rank = |id| self.members.partition_point(|&member| member < id);
            let below = mail.iter().filter(|&&(to, _)| self.shape.is_within(rank(to), child));
            let ballot = Ballot { summary: summary.clone(), mail: below.copied().collect() };
            self.pass(self.members[child], Kind::Down(Box::new(ballot)));
        }
        let expected =
            mail.iter().filter(|&&(to, _)| to == self.own).map(|&(_, count)| count).sum();
        self.stage = Stage::Settling(summary, expected);
    }

    fn pass(&mut self, to: PartitionId, kind: Kind) {
        self.ballots_sent += 1;
        self.outgoing.push((to, Message(kind)));
    }
}

/// One count for each destination.
fn totals(mut mail: Vec<(PartitionId, u32)>) -> Vec<(PartitionId, u32)> {
    mail.sort_by_key(|&(to, _)| to);
    mail.dedup_by(|later, first| {
        let same = later.0 == first.0;
        first.1 += if same { later.1 } else { 0 };
        same
    });
    mail
}
