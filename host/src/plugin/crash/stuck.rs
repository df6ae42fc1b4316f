//! Questions a thread that does not come back from a model. Nothing can take control from a
//! handler safely, so the thread is sent a signal, and says itself what it is running.

use std::cell::Cell;
use std::ffi::c_int;
use std::fmt::Write;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::{mem, ptr};

use super::activity::{self, CallId};
use super::report;

const SIGNAL: c_int = libc::SIGURG;

/// Whether the signal is ours. In a program that only embeds the simulator it is not, and may have
/// another meaning. The flag guards no data.
static LISTENING: AtomicBool = AtomicBool::new(false);

/// So many page faults show that a call is taking memory, and is not merely slow beside one that is.
const GROWTH: i64 = 8;

/// The memory limit in bytes once it has been passed, and 0 until then. It guards no data.
static PASSED_LIMIT: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// The call that this thread was in at the last signal, and its page faults when that call was
    /// first seen.
    static LAST_SEEN: Cell<Option<(CallId, i64)>> = const { Cell::new(None) };
}

/// Why a thread is questioned. Either has its effect if the thread is in the same call of a
/// handler or a hook as when it was last questioned.
#[derive(Clone, Copy)]
pub enum Concern {
    /// The program is far over this memory limit, and ends if the call is taking more.
    Memory(u64),
    /// The call is taking very long, and the user is warned once.
    Stall,
}

/// Lets another thread question one that calls models, for as long as that one's
/// [`Questionable`] lives.
#[derive(Clone)]
pub struct Questioner(Arc<Mutex<Option<libc::pthread_t>>>);

/// Stays on the thread that may be questioned.
pub struct Questionable(Questioner, PhantomData<*const ()>);

impl Questionable {
    pub fn this_thread() -> Self {
        // SAFETY: the call has no preconditions.
        let thread = unsafe { libc::pthread_self() };
        Self(Questioner(Arc::new(Mutex::new(Some(thread)))), PhantomData)
    }

    /// Says whether this thread runs events that may have to be undone.
    pub fn set_speculative(&self, speculative: bool) {
        activity::set_speculative(speculative);
    }

    pub fn questioner(&self) -> Questioner {
        self.0.clone()
    }
}

impl Drop for Questionable {
    fn drop(&mut self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
        activity::set_speculative(false);
    }
}

impl Questioner {
    pub fn ask(&self, concern: Concern) {
        if !LISTENING.load(Ordering::Relaxed) {
            return;
        }
        let limit = if let Concern::Memory(limit) = concern { limit } else { 0 };
        PASSED_LIMIT.store(limit, Ordering::Relaxed);
        if let Some(thread) = *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            // SAFETY: the thread is alive, since it takes this lock to withdraw before it ends.
            unsafe { libc::pthread_kill(thread, SIGNAL) };
        }
    }
}

pub(super) fn listen() {
    // SAFETY: all zeros is a valid `sigaction`. The handler takes no lock and allocates nothing.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = answer as *const () as usize;
        action.sa_flags = libc::SA_RESTART | libc::SA_ONSTACK;
        libc::sigaction(SIGNAL, &action, ptr::null_mut());
    }
    LISTENING.store(true, Ordering::Relaxed);
}

extern "C" fn answer(_: c_int) {
    static WARNED: AtomicBool = AtomicBool::new(false);
    let Some(call) = activity::current_call() else { return LAST_SEEN.set(None) };
    let Some((_, earlier_faults)) = LAST_SEEN.get().filter(|&(seen, _)| seen == call) else {
        return LAST_SEEN.set(Some((call, page_faults())));
    };
    match PASSED_LIMIT.load(Ordering::Relaxed) {
        0 if WARNED.swap(true, Ordering::Relaxed) => {}
        0 => report::warn(|line| activity::describe(format_args!("seems to be stuck"), line)),
        _ if page_faults() - earlier_faults < GROWTH => {}
        limit => report::die(|line| {
            let mebibytes = limit as f64 / f64::from(1 << 20);
            activity::describe(
                format_args!("passed the memory limit of {mebibytes:.1} MiB"),
                line,
            )?;
            line.write_str(". If it needs so much, raise `--memory-limit`")
        }),
    }
}

/// How often this thread has been given a fresh page.
fn page_faults() -> i64 {
    // SAFETY: all zeros is a valid `rusage`, and the call is a bare system call that cannot fail.
    unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        libc::getrusage(libc::RUSAGE_THREAD, &mut usage);
        usage.ru_minflt
    }
}
