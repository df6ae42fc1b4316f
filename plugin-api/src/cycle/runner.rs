//! Drives a cycle's future from event to event, and rebuilds it after a restore.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{self, Poll, Waker};

use parsimony_abi::call::{Call, END, FIRST_TIMER, Note, START};

use super::ProcessStyle;
use super::journal::{Journal, Question, diverged};
use super::mailbox::Mailbox;
use crate::effects::{self, Effects};
use crate::error::Outcome;
use crate::model::{Body, Carry, Runner};
use crate::setup::Config;
use crate::{Context, Error, Model, Random, Result, Stat, Time, wire};

/// The most cycles in a row that neither wait nor take a message.
const MOST_IDLE_CYCLES: u32 = 100_000;

/// A process in process style.
pub struct Cycles<M: Model> {
    shared: Rc<Shared<M>>,
    /// `None` in a copy, until it handles an event.
    live: Option<Live<M>>,
}

/// Runs the cycles, and gives up the state once it is told to end.
type Live<M> = Pin<Box<dyn Future<Output = Result<Box<Body<M>>>>>>;

/// What the runner and its future both reach.
pub(super) struct Shared<M: Model> {
    config: Arc<Config<M>>,
    pub journal: RefCell<Journal<M>>,
    /// Set before the future is polled or dropped.
    call: Cell<NonNull<Call>>,
    pub mode: Cell<Mode>,
    /// The cycle is suspended in one of our waits, and not in some other future.
    pub parked: Cell<bool>,
    pub idle_cycles: Cell<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Running,
    /// With the index of the next answer to give.
    Replaying(usize),
    Ending,
}

/// A context's part in process style.
pub struct Link<'a, M: Model> {
    pub(super) shared: &'a Shared<M>,
    /// When the message that was last received arrived.
    pub(super) arrived: Time,
}

impl<M: ProcessStyle> Shared<M> {
    #[inline]
    fn context<'a>(&'a self, rng: &'a mut Random) -> Context<'a, M> {
        // SAFETY: code with a context runs only within `poll`, `abandon` or the end hook. Each first
        // points the cell at a call that it borrows mutably and leaves alone meanwhile.
        #[allow(unsafe_code)]
        let effects = unsafe { Effects::new(&self.call) };
        let link = Link { shared: self, arrived: Time::from_ticks(effects.now()) };
        Context { effects, rng, config: &self.config, channel: 0, link }
    }

    async fn run(self: Rc<Self>, from_start: bool) -> Result<Box<Body<M>>> {
        let mut body = self.journal.borrow().body.clone();
        if from_start {
            M::dispatch(&mut body.state, START, &[], &mut self.context(&mut body.rng))?;
            self.begin_cycle(&mut body)?;
        }
        // The cycle is polled from here, since each `async` layer costs an indirect jump an event.
        loop {
            let finished = {
                let mut cx = self.context(&mut body.rng);
                cx.config = self.config.as_of(cx.id(), cx.now());
                let mut cycle = pin!(M::cycle(&mut body.state, &mut cx));
                poll_fn(|task| match self.mode.get() {
                    Mode::Ending => Poll::Ready(None),
                    _ => cycle.as_mut().poll(task).map(|outcome| Some(outcome.into_result())),
                })
                .await
            };
            let Some(outcome) = finished else { return Ok(Box::new(body)) };
            outcome?;
            self.begin_cycle(&mut body)?;
        }
    }

    #[inline(always)]
    fn begin_cycle(&self, body: &mut Body<M>) -> Result {
        if self.mode.get() != Mode::Running {
            diverged();
        }
        if self.idle_cycles.replace(self.idle_cycles.get() + 1) == MOST_IDLE_CYCLES {
            return Err(never_waits());
        }
        let mut journal = self.journal.borrow_mut();
        journal.began = self.context(&mut body.rng).now();
        journal.body.clone_from(body);
        journal.answers.clear();
        journal.taken.clear();
        Ok(())
    }
}

#[cold]
fn never_waits() -> Error {
    format!(
        "the cycle ran {MOST_IDLE_CYCLES} times in a row without waiting; await `cx.hold` or \
         `cx.receive` in it, or `cx.stop` when there is nothing left to do"
    )
    .into()
}

impl<M: Model> Cycles<M> {
    fn from_journal(config: &Arc<Config<M>>, journal: Journal<M>) -> Self {
        let shared = Shared {
            config: Arc::clone(config),
            journal: RefCell::new(journal),
            call: Cell::new(NonNull::dangling()),
            mode: Cell::new(Mode::Running),
            parked: Cell::new(false),
            idle_cycles: Cell::new(0),
        };
        Self { shared: Rc::new(shared), live: None }
    }

    /// Drops the future. Its locals may use the context as they go, so it needs a call.
    #[inline]
    fn abandon(&mut self) {
        if self.live.is_some() {
            let mut call = effects::detached_call();
            self.shared.call.set(NonNull::from(&mut call));
            self.shared.mode.set(Mode::Ending);
            drop(self.live.take());
        }
    }
}

impl<M: ProcessStyle> Cycles<M> {
    fn spawn(&mut self, from_start: bool) {
        self.abandon();
        self.shared.parked.set(false);
        self.live = Some(Box::pin(Rc::clone(&self.shared).run(from_start)));
    }

    /// Runs the cycle up to its next wait. Gives the state if the mode is `Ending`.
    #[inline(always)]
    fn poll(&mut self, mode: Mode, call: &mut Call) -> Result<Option<Box<Body<M>>>> {
        self.shared.call.set(NonNull::from(call));
        self.shared.mode.set(mode);
        self.shared.idle_cycles.set(0);
        // Taken out, so that a future that fails is dropped here, while the call is valid.
        let mut live = self.live.take().ok_or("the process has not started")?;
        match live.as_mut().poll(&mut task::Context::from_waker(Waker::noop())) {
            Poll::Ready(ended) => ended.map(Some),
            Poll::Pending if self.shared.parked.get() => {
                self.live = Some(live);
                Ok(None)
            }
            Poll::Pending => Err("the cycle awaits a future that is not its context's; only \
                                  `cx.hold`, `cx.receive` and their like can wait"
                .into()),
        }
    }

    /// Brings a new future to the wait that the journal ends in. It must come first in a call.
    #[inline(never)]
    fn replay(&mut self, call: &mut Call) -> Result {
        self.spawn(false);
        let (now, wants) = (call.now, call.wants);
        (call.now, call.wants) = (self.shared.journal.borrow().began.ticks(), 0);
        let replayed = self.poll(Mode::Replaying(0), call);
        (call.now, call.wants) = (now, wants);
        effects::clear(call);
        replayed.map(drop)
    }

    #[inline]
    fn revive(&mut self, call: &mut Call) -> Result {
        if self.live.is_some() { Ok(()) } else { self.replay(call) }
    }

    /// The state as the cycle has left it at its present wait.
    fn interrupt(&mut self, call: &mut Call) -> Result<Body<M>> {
        if self.shared.journal.borrow().waiting.is_none() {
            return Ok(self.shared.journal.borrow().body.clone());
        }
        self.revive(call)?;
        Ok(*self.poll(Mode::Ending, call)?.ok_or("the cycle did not end")?)
    }

    #[inline(always)]
    fn deliver(&mut self, call: &mut Call, payload: &[u8]) -> Result {
        let waiting = self.shared.journal.borrow().waiting;
        let wakes = match waiting {
            Some(Question::Stop) => return Ok(()),
            Some(Question::Hold) => false,
            _ => self.revive(call).map(|()| true)?,
        };
        let arrived = Time::from_ticks(call.now);
        self.shared.journal.borrow_mut().mailbox.put(arrived, call.entry, call.channel, payload);
        if wakes { self.poll(Mode::Running, call).map(drop) } else { Ok(()) }
    }

    /// After the cycle has run, so that a message that it takes at once never counts as waiting.
    #[inline]
    fn report_queues(&self, call: &mut Call) {
        for (port, level) in M::LEVELS.iter().enumerate() {
            if let Some(level) = level
                && let Some(length) = self.shared.journal.borrow_mut().mailbox.new_length(port)
            {
                effects::stat(call, Note::SET, level.parts(), (length as f64).to_bits());
            }
        }
    }
}

impl<M: ProcessStyle> Runner<M> for Cycles<M> {
    type Link<'a> = Link<'a, M>;
    type Saved = Journal<M>;
    const HOLDS_MESSAGES: bool = true;
    const REPLAYS: bool = true;

    fn new(config: &Arc<Config<M>>, body: Body<M>) -> Self {
        let (began, mailbox) = (Time::ZERO, Mailbox::new(M::INPUTS.len()));
        let journal = Journal {
            body,
            began,
            answers: vec![],
            taken: vec![],
            waiting: None,
            timer: None,
            mailbox,
        };
        Self::from_journal(config, journal)
    }

    #[inline]
    fn handle(&mut self, _: &Config<M>, call: &mut Call, payload: &[u8]) -> Result {
        match call.entry {
            START => {
                self.spawn(true);
                self.poll(Mode::Running, call)?;
            }
            END => {
                let mut body = self.interrupt(call)?;
                self.shared.mode.set(Mode::Ending);
                self.shared.call.set(NonNull::from(&mut *call));
                M::dispatch(&mut body.state, END, &[], &mut self.shared.context(&mut body.rng))?;
                let mut journal = self.shared.journal.borrow_mut();
                (journal.body, journal.waiting) = (body, None);
            }
            FIRST_TIMER => {
                self.revive(call)?;
                self.shared.journal.borrow_mut().timer = None;
                self.poll(Mode::Running, call)?;
            }
            _ => self.deliver(call, payload)?,
        }
        self.report_queues(call);
        Ok(())
    }

    fn encode(&self) -> Result<Vec<u8>> {
        wire::encode(&*self.shared.journal.borrow())
    }

    fn restore(config: &Arc<Config<M>>, saved: Journal<M>) -> Self {
        Self::from_journal(config, saved)
    }

    fn refit(saved: &mut Journal<M>, carry: &mut Carry<'_>) -> Result {
        saved.taken.iter_mut().try_for_each(|letter| letter.refit(carry))?;
        saved.mailbox.refit(M::INPUTS.len(), carry)
    }

    fn state(&self, call: &mut Call) -> Result<M> {
        Ok(self.clone().interrupt(call)?.state)
    }
}

impl<M: Model> Clone for Cycles<M> {
    fn clone(&self) -> Self {
        Self::from_journal(&self.shared.config, self.shared.journal.borrow().clone())
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.abandon();
        self.shared.journal.borrow_mut().clone_from(&source.shared.journal.borrow());
    }
}

impl<M: Model> Drop for Cycles<M> {
    fn drop(&mut self) {
        self.abandon();
    }
}
