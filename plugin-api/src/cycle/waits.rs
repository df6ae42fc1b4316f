//! What a cycle can do beyond a handler: wait, and look at the messages that have arrived.

use std::future::{pending, poll_fn};
use std::task::Poll;

use parsimony_abi::call::FIRST_TIMER;

use super::journal::{Answer, Question, diverged};
use super::mailbox::Letter;
use super::runner::Mode;
use super::{ProcessStyle, Select};
use crate::error::fault;
use crate::{Context, Delay, Duration, Time, Timer};

/// Process style: these are for a model with a `#[cycle]`.
impl<M: ProcessStyle> Context<'_, M> {
    /// Lets time pass. Messages that arrive meanwhile wait to be received.
    #[inline]
    #[track_caller]
    pub fn hold(&mut self, delay: impl Delay) -> impl Future<Output = ()> {
        let delay = self.draw(delay);
        async move {
            self.wait(Question::Hold, Some(delay), Nothing).await;
        }
    }

    /// Takes the earliest of the selected messages, waiting for one if none has arrived.
    #[inline]
    pub async fn receive<S: Select<M>>(&mut self, select: S) -> S::Item {
        self.wait(Question::Receive, None, select).await.unwrap_or_else(|| diverged())
    }

    /// As [`receive`](Self::receive), but gives `None` once the timeout has passed.
    #[inline]
    #[track_caller]
    pub fn receive_within<S: Select<M>>(
        &mut self,
        timeout: impl Delay,
        select: S,
    ) -> impl Future<Output = Option<S::Item>> {
        let timeout = self.draw(timeout);
        self.wait(Question::ReceiveWithin, Some(timeout), select)
    }

    /// Takes the earliest of the selected messages if one has arrived, without waiting.
    pub fn try_receive<S: Select<M>>(&mut self, select: S) -> Option<S::Item> {
        if let Some(answer) = self.recall(Question::TryReceive) {
            return self.reopen(answer, &select);
        }
        let found = self.link.shared.journal.borrow_mut().mailbox.take(&select, 0);
        self.answer(Question::TryReceive, found)
    }

    /// How many of the selected messages have arrived and not been taken.
    pub fn waiting(&mut self, select: impl Select<M>) -> usize {
        if let Some(answer) = self.recall(Question::Count) {
            return answer.count;
        }
        let mut journal = self.link.shared.journal.borrow_mut();
        let count = journal.mailbox.count(&select);
        journal.add(Answer { question: Question::Count, at: self.now(), letter: None, count });
        count
    }

    /// When the message that this cycle took last had arrived; before it takes one, when it began.
    #[inline]
    pub fn arrived(&self) -> Time {
        self.link.arrived
    }

    /// Ends the process's activity for good: it never returns. Waiting and later messages are
    /// dropped, and the end hook still runs.
    pub async fn stop(&mut self) {
        if self.recall(Question::Stop).is_some() {
            diverged();
        }
        self.link.shared.journal.borrow_mut().mailbox.clear();
        self.enter(Question::Stop);
        pending().await
    }

    #[inline]
    async fn wait<S: Select<M>>(
        &mut self,
        question: Question,
        timeout: Option<Duration>,
        select: S,
    ) -> Option<S::Item> {
        if let Some(answer) = self.recall(question) {
            return self.reopen(answer, &select);
        }
        let shared = self.link.shared;
        // Otherwise this is the wait that a replay ends in, whose timer is already set.
        if shared.mode.get() == Mode::Running {
            let found = shared.journal.borrow_mut().mailbox.take(&select, 0);
            if found.is_some() {
                return self.answer(question, found);
            }
            let timer = Timer::declared(FIRST_TIMER).priority(M::PRIORITY);
            shared.journal.borrow_mut().timer = timeout.map(|it| self.schedule(it, timer, ()));
        }
        let mut unseen = self.enter(question);
        let found = poll_fn(|_| {
            let journal = &mut *shared.journal.borrow_mut();
            if timeout.is_some() && journal.timer.is_none() {
                return Poll::Ready(None);
            }
            let from = std::mem::replace(&mut unseen, journal.mailbox.arrivals());
            let found = (from < unseen).then(|| journal.mailbox.take(&select, from)).flatten();
            if found.is_some() { Poll::Ready(found) } else { Poll::Pending }
        })
        .await;
        self.leave();
        self.answer(question, found)
    }

    /// Begins to wait, and gives the number of the next message to arrive.
    #[inline]
    fn enter(&mut self, question: Question) -> u64 {
        let shared = self.link.shared;
        let mut journal = shared.journal.borrow_mut();
        if journal.waiting.replace(question) != Some(question) && shared.mode.get() != Mode::Running
        {
            diverged();
        }
        shared.parked.set(true);
        journal.mailbox.arrivals()
    }

    #[inline]
    fn leave(&mut self) {
        let shared = self.link.shared;
        let mut journal = shared.journal.borrow_mut();
        shared.parked.set(false);
        journal.waiting = None;
        if let Some(timer) = journal.timer.take() {
            self.cancel(timer);
        }
    }

    /// Writes an answer in the journal, and gives it to the cycle.
    #[inline]
    fn answer<T>(&mut self, question: Question, found: Option<(Letter, T)>) -> Option<T> {
        let (letter, item) = found.unzip();
        if let Some(letter) = &letter {
            (self.channel, self.link.arrived) = (letter.channel, letter.arrived);
            self.link.shared.idle_cycles.set(0);
        }
        let answer = Answer { question, at: self.now(), letter, count: 0 };
        self.link.shared.journal.borrow_mut().add(answer);
        item
    }

    /// In a replay, the answer that this question had; it also brings back the time of it.
    #[inline]
    fn recall(&mut self, question: Question) -> Option<Answer> {
        match self.link.shared.mode.get() {
            Mode::Ending => None,
            _ if self.link.shared.parked.get() => fault(format_args!(
                "the cycle dropped a wait that it had begun; await each in full"
            )),
            Mode::Running => None,
            Mode::Replaying(next) => self.recall_at(next, question),
        }
    }

    #[inline(never)]
    fn recall_at(&mut self, next: usize, question: Question) -> Option<Answer> {
        let journal = self.link.shared.journal.borrow();
        let answer = journal.answers.get(next);
        if answer.map(|answer| answer.question).or(journal.waiting) != Some(question) {
            diverged();
        }
        self.effects.set_now(answer?.at.ticks());
        self.link.shared.mode.set(Mode::Replaying(next + 1));
        answer.cloned()
    }

    fn reopen<S: Select<M>>(&mut self, answer: Answer, select: &S) -> Option<S::Item> {
        let letter = answer.letter?;
        (self.channel, self.link.arrived) = (letter.channel, letter.arrived);
        Some(select.open(&letter).unwrap_or_else(|| diverged()))
    }
}

/// What a hold listens to.
struct Nothing;

impl<M> Select<M> for Nothing {
    type Item = ();
    const PICKY: bool = false;

    #[inline]
    fn hears(&self, _: u16) -> bool {
        false
    }

    #[inline]
    fn open(&self, _: &Letter) -> Option<()> {
        None
    }
}
