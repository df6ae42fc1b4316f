//! Ctrl-C and SIGTERM: the first asks the command to stop in good order, a second ends it at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};
use std::time::{Duration, Instant};
use std::{io, thread};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::retry_on_intr;
use rustix::process::{Signal, getpid, kill_process};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::exit::INTERRUPTED;

/// `timeout` and job schedulers signal a process and then its group, which is one request.
const ECHO: Duration = Duration::from_millis(100);

/// It guards no other data, so every access is relaxed.
static RECEIVED: AtomicBool = AtomicBool::new(false);

/// From now on a signal sets [`interrupted`]. If that cannot be arranged, it kills as usual.
pub fn listen() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let (ready, is_ready) = std::sync::mpsc::channel::<()>();
        let _ = thread::Builder::new().name("signals".into()).spawn(move || {
            let signals = Signals::new([SIGINT, SIGTERM]);
            drop(ready);
            signals.map(wait)
        });
        // Returns when the sender is dropped.
        let _ = is_ready.recv();
    });
}

/// From now on it counts as SIGTERM if the reader of standard error goes away, so that a program
/// that drives this one leaves nothing behind, however it ends.
pub fn interrupt_when_unheard() {
    let _ = thread::Builder::new().name("reader".into()).spawn(|| {
        let stderr = io::stderr();
        // With no event asked for, only a hang-up or an error ends the wait.
        if retry_on_intr(|| poll(&mut [PollFd::new(&stderr, PollFlags::empty())], None)).is_ok() {
            let _ = kill_process(getpid(), Signal::TERM);
        }
    });
}

/// Makes a write past `ulimit -f` fail as on a full disk, where it would otherwise kill.
pub fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));
}

pub fn interrupted() -> bool {
    RECEIVED.load(Ordering::Relaxed)
}

fn wait(mut signals: Signals) {
    let mut first = None;
    for _ in signals.forever() {
        RECEIVED.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            signal_hook::low_level::exit(INTERRUPTED.into());
        }
    }
}
