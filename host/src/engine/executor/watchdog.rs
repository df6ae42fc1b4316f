//! Watches the partitions' threads from one of its own. They check the memory limit between their
//! steps, which is of no use while a handler does not return. Under Time Warp even a correct model
//! can do that, on a state that only speculation makes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::engine::memory;
use crate::engine::node::HEARTBEAT;
use crate::plugin::{Concern, Questionable, Questioner};

/// How long a speculative step may take before its thread is questioned. The second question
/// brings the warning.
const STALL: Duration = Duration::from_secs(2);

/// The way to put a thread under watch. The watchdog ends when all of these are dropped.
#[derive(Clone)]
pub struct Watchdog {
    newcomers: Sender<Watched>,
}

/// The flags guard no data. They are written at every step, so they have a cache line of their own.
#[derive(Default)]
#[repr(align(64))]
struct Signs {
    /// Set by the thread and cleared by the watchdog.
    stepped: AtomicBool,
    speculative: AtomicBool,
}

/// A thread's sign of life.
pub struct Heartbeat {
    signs: Arc<Signs>,
    questionable: Questionable,
}

struct Watched {
    signs: Arc<Signs>,
    questioner: Questioner,
    /// When it last stepped, or was last questioned about a stall.
    since: Instant,
}

impl Watchdog {
    /// Also gives the work of the watchdog's own thread.
    pub fn new(memory_limit: u64) -> (Self, impl FnOnce() + Send + use<>) {
        let (newcomers, arrivals) = mpsc::channel();
        (Self { newcomers }, move || watch(&arrivals, memory_limit))
    }

    pub fn watch_this_thread(&self) -> Heartbeat {
        let (signs, questionable) = (Arc::default(), Questionable::this_thread());
        let questioner = questionable.questioner();
        let watched = Watched { signs: Arc::clone(&signs), questioner, since: Instant::now() };
        // The watchdog listens for as long as this handle lives.
        let _ = self.newcomers.send(watched);
        Heartbeat { signs, questionable }
    }
}

impl Heartbeat {
    /// `speculative` says whether the next step may run events that have to be undone.
    pub fn beat(&self, speculative: bool) {
        self.signs.stepped.store(true, Ordering::Relaxed);
        self.signs.speculative.store(speculative, Ordering::Relaxed);
        self.questionable.set_speculative(speculative);
    }
}

fn watch(arrivals: &Receiver<Watched>, limit: u64) {
    // A run that is only a little over the limit is left to stop in good order.
    let far_over = limit.saturating_add((limit / 8).max(16 << 20));
    let mut threads = Vec::new();
    loop {
        match arrivals.recv_timeout(HEARTBEAT) {
            Ok(thread) => threads.push(thread),
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                let (now, mut is_far_over) = (Instant::now(), None);
                for thread in &mut threads {
                    if thread.signs.stepped.swap(false, Ordering::Relaxed) {
                        thread.since = now;
                    } else if *is_far_over
                        .get_or_insert_with(|| memory::resident() > Some(far_over))
                    {
                        thread.questioner.ask(Concern::Memory(limit));
                    } else if thread.signs.speculative.load(Ordering::Relaxed)
                        && now - thread.since > STALL
                    {
                        thread.questioner.ask(Concern::Stall);
                        thread.since = now;
                    }
                }
            }
        }
    }
}
