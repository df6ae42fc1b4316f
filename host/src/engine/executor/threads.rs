//! The thread executor steps a worker's nodes, one on each thread, against real transports and the
//! real clock.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::watchdog::{Heartbeat, Watchdog};
use crate::engine::message::Message;
use crate::engine::node::{HEARTBEAT, Need, StepInput, Surroundings};
use crate::engine::plan::{FIRST, Plan, Planner};
use crate::engine::protocol::StateSaving;
use crate::engine::sync::Alarm;
use crate::engine::{Error, Node, Observer, Options, Outcome, Resume, STACK, memory};
use crate::topology::{Graph, PartitionId};
use crate::transport::{Lost, Transport};

/// A step should take about this long: long enough that polling the transport and the clock costs
/// little, and short enough that messages leave promptly.
const STEP: Duration = Duration::from_micros(60);
const LONGEST_STEP: usize = 1024;

/// Runs the first worker's partitions, from 0 on. `first` stays on the calling thread.
pub fn run_first_worker(
    graph: &Graph,
    options: &Options,
    partitions: usize,
    resume: Option<Resume<'_>>,
    mut first: impl Transport<Message>,
    rest: Vec<impl Transport<Message> + Send>,
    observer: &mut dyn Observer,
) -> Result<Outcome, Error> {
    let origin = Instant::now();
    let planner = &Planner::new(graph, options, partitions);
    let passed_limit = || memory::passed(planner.memory_limit);
    let executor = ThreadExecutor::new(planner, &passed_limit, origin);
    let node = executor.run(FIRST, &mut first, rest, |transport, heartbeat| {
        let mut node = Node::first(executor.surroundings, resume, observer);
        executor.drive(&mut node, FIRST, transport, heartbeat)?;
        Ok(node)
    })?;
    node.conclude()
}

/// Runs another worker's partitions, from `first_id` on. `first` stays on the calling thread.
pub fn run_other_worker(
    graph: &Graph,
    options: &Options,
    partitions: usize,
    first_id: PartitionId,
    mut first: impl Transport<Message>,
    rest: Vec<impl Transport<Message> + Send>,
) -> Result<(), Error> {
    let planner = &Planner::new(graph, options, partitions);
    let passed_limit = || memory::passed(planner.memory_limit);
    let executor = ThreadExecutor::new(planner, &passed_limit, Instant::now());
    executor.run(first_id, &mut first, rest, |transport, heartbeat| {
        executor.serve(first_id, transport, heartbeat)
    })
}

struct ThreadExecutor<'p> {
    surroundings: Surroundings<'p>,
    origin: Instant,
    /// A thread has given up, so the others must not wait for it. It guards no data.
    abandoned: AtomicBool,
}

/// Abandons the run when dropped, by an error or a panic.
struct AbandonOnDrop<'a>(&'a AtomicBool);

impl Drop for AbandonOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl<'p> ThreadExecutor<'p> {
    fn new(
        planner: &'p Planner<'p>,
        passed_limit: &'p (dyn Fn() -> Option<u64> + Sync),
        origin: Instant,
    ) -> Self {
        let surroundings = Surroundings { planner, saving: StateSaving::Adaptive, passed_limit };
        Self { surroundings, origin, abandoned: AtomicBool::new(false) }
    }

    /// Does `work` on this thread, and serves each of the other partitions on its own.
    fn run<T: Transport<Message>, R>(
        &self,
        first_id: PartitionId,
        first: &mut T,
        rest: Vec<impl Transport<Message> + Send>,
        work: impl FnOnce(&mut T, &Heartbeat) -> Result<R, Error>,
    ) -> Result<R, Error> {
        thread::scope(|scope| {
            let _guard = AbandonOnDrop(&self.abandoned);
            let refused = |purpose: &str, error| {
                Error::Resources(format!("cannot start a thread for {purpose}: {error}"))
            };
            let (watchdog, watch) = Watchdog::new(self.surroundings.planner.memory_limit);
            let builder = thread::Builder::new().name("watchdog".into());
            builder.spawn_scoped(scope, watch).map_err(|error| refused("the watchdog", error))?;
            let mut threads = Vec::new();
            let rest = (first_id.0 + 1..).map(PartitionId).zip(rest);
            for (id, mut transport) in
                rest.filter(|(id, _)| self.surroundings.planner.takes_part(*id))
            {
                let (name, watchdog) = (format!("partition {}", id.0), watchdog.clone());
                let builder = thread::Builder::new().name(name.clone());
                let thread = builder.stack_size(STACK).spawn_scoped(scope, move || {
                    let guard = AbandonOnDrop(&self.abandoned);
                    let served = self.serve(id, &mut transport, &watchdog.watch_this_thread());
                    served.map(|()| std::mem::forget(guard))
                });
                threads.push(thread.map_err(|error| refused(&name, error))?);
            }
            let result = work(first, &watchdog.watch_this_thread())?;
            // Between workers, this thread carries the others' messages.
            while !threads.iter().all(|thread| thread.is_finished()) {
                while first.receive()?.is_some() {}
                first.wait(Duration::from_micros(200))?;
            }
            Ok(result)
        })
    }

    /// Runs a partition other than the first.
    fn serve(
        &self,
        id: PartitionId,
        transport: &mut impl Transport<Message>,
        heartbeat: &Heartbeat,
    ) -> Result<(), Error> {
        if !self.surroundings.planner.takes_part(id) {
            return Ok(());
        }
        self.drive(&mut Node::new(id, self.surroundings), id, transport, heartbeat)
    }

    fn drive(
        &self,
        node: &mut Node<'_, '_>,
        id: PartitionId,
        transport: &mut impl Transport<Message>,
        heartbeat: &Heartbeat,
    ) -> Result<(), Error> {
        let (mut budget, mut alarm) = (1, Alarm::None);
        let (mut last, mut next_check) = (None, Duration::ZERO);
        loop {
            while let Some(message) = transport.receive()? {
                node.receive(message);
            }
            heartbeat.beat(node.plan().is_some_and(Plan::is_speculative));
            let now = self.origin.elapsed();
            if let Some((began, ran)) = last.take() {
                budget = next_budget(budget, ran, now - began);
            }
            if now >= next_check {
                next_check = now + HEARTBEAT / 2;
                self.check_threads()?;
                if node.plan().is_some_and(|plan| plan.leads_its_worker(id))
                    && let Some(limit) = (self.surroundings.passed_limit)()
                {
                    alarm = Alarm::Memory(limit);
                }
            }
            let need = node.step(StepInput {
                now,
                budget: if transport.congested() { 0 } else { budget },
                alarm,
            })?;
            for (to, message) in node.outgoing() {
                transport.send(to, message)?;
            }
            match need {
                Need::Step(ran) => last = Some((now, ran)),
                Need::Wait(longest) => self.wait(transport, longest)?,
                Need::Nothing => return Ok(()),
            }
        }
    }

    fn wait(&self, transport: &mut impl Transport<Message>, longest: Duration) -> Result<(), Lost> {
        self.check_threads()?;
        transport.wait(longest)
    }

    fn check_threads(&self) -> Result<(), Lost> {
        match self.abandoned.load(Ordering::Relaxed) {
            true => Err(Lost("a thread of the simulator gave up".into())),
            false => Ok(()),
        }
    }
}

/// The most events for the next step, given the last step's budget, its events and its duration.
fn next_budget(budget: usize, ran: usize, took: Duration) -> usize {
    if took > 2 * STEP {
        budget.div_ceil(2)
    } else if took < STEP / 2 && ran == budget {
        (budget * 2).min(LONGEST_STEP)
    } else {
        budget
    }
}
