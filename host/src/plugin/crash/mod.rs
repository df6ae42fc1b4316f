//! Reports a model that takes the whole program down: a segmentation fault, an abort, a stack
//! overflow or a call of `exit`. Nothing can be saved then, but the user learns whose fault it was.

#![allow(unsafe_code)]

mod activity;
mod stack;

use std::ffi::{c_int, c_void};
use std::fmt::{self, Write};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::{mem, ptr};

pub use activity::on_behalf_of;
pub(super) use activity::{Chore, during, handling};
pub(super) use stack::prepare_thread;

const SIGNALS: [(c_int, &str); 6] = [
    (libc::SIGSEGV, "a segmentation fault"),
    (libc::SIGBUS, "a bus error"),
    (libc::SIGABRT, "an abort"),
    (libc::SIGILL, "an illegal instruction"),
    (libc::SIGTRAP, "a trap"),
    (libc::SIGFPE, "an arithmetic fault"),
];

/// Where a report goes. It guards no data.
static OUTLET: AtomicI32 = AtomicI32::new(libc::STDERR_FILENO);

/// Sends the report, one line that starts with `error: `, here instead of to standard error.
pub fn report_crashes_to(outlet: BorrowedFd<'static>) {
    OUTLET.store(outlet.as_raw_fd(), Ordering::Relaxed);
}

/// From now on a crash on any thread prints what was running, and exits with status 1.
pub fn report_crashes() {
    prepare_thread();
    // SAFETY: all zeros is a valid `sigaction`. The handlers take no lock and allocate nothing.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        for (signal, _) in SIGNALS {
            libc::sigaction(signal, &action, ptr::null_mut());
        }
        libc::atexit(on_exit);
    }
}

extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the system passes a valid `info` to a handler that has `SA_SIGINFO`.
    let overflow = signal == libc::SIGSEGV && stack::borders(unsafe { (*info).si_addr() }.addr());
    let named = SIGNALS.iter().find(|it| it.0 == signal).map_or("a fault", |it| it.1);
    die(if overflow { "a stack overflow" } else { named });
}

/// Without this, a model that calls `exit(0)` would pass for a successful run.
extern "C" fn on_exit() {
    if activity::in_plugin() {
        die("a call of `exit`");
    }
}

fn die(cause: &str) -> ! {
    static REPORTING: AtomicBool = AtomicBool::new(false);
    // Relaxed: the flag guards no data, and only picks the one thread that speaks.
    if REPORTING.swap(true, Ordering::Relaxed) {
        // SAFETY: both calls are safe in a handler. The wait lets the first thread finish, and is
        // bounded in case it was the report itself that crashed.
        unsafe {
            libc::sleep(1);
            libc::_exit(1);
        }
    }
    let mut line = Line { bytes: [0; Line::LONGEST + 1], len: 0 };
    // A line that is too long is cut, which is the only error.
    let _ = line.write_str("error: ").and_then(|()| activity::describe(cause, &mut line));
    line.bytes[line.len] = b'\n';
    let outlet = OUTLET.load(Ordering::Relaxed);
    // SAFETY: these calls are safe in a handler, and the lengths are within the buffers.
    unsafe {
        if libc::isatty(outlet) == 1 {
            // Leaves the line of the progress bar.
            libc::write(outlet, c"\n".as_ptr().cast(), 1);
        }
        libc::write(outlet, line.bytes.as_ptr().cast(), line.len + 1);
        libc::_exit(1)
    }
}

/// Text on the stack, since the crash may have come with the allocator locked or broken.
struct Line {
    bytes: [u8; Self::LONGEST + 1],
    len: usize,
}

impl Line {
    const LONGEST: usize = 2000;
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for letter in text.chars() {
            let letter = if letter.is_control() { char::REPLACEMENT_CHARACTER } else { letter };
            let room = self.bytes[..Self::LONGEST].get_mut(self.len..self.len + letter.len_utf8());
            self.len += letter.encode_utf8(room.ok_or(fmt::Error)?).len();
        }
        Ok(())
    }
}
