//! A second stack for each thread, on which a handler can run when the first has overflowed.

use std::cell::Cell;
use std::mem::{self, MaybeUninit};
use std::ptr;

/// The standard library's own is 8 KiB, most of which the saved registers can take.
const SPARE: usize = 64 << 10;
/// How far from the end of the stack an overflow can strike.
const MARGIN: usize = 64 << 10;

thread_local! {
    static SPARE_STACK: SpareStack = SpareStack::install();
    /// The lowest address of this thread's stack.
    static LIMIT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Makes sure that a crash on this thread can be reported. Only the first call does anything.
pub fn prepare_thread() {
    SPARE_STACK.with(|_| {});
}

/// Whether a fault at this address means that this thread's stack is full.
pub(super) fn borders(address: usize) -> bool {
    LIMIT.get().is_some_and(|limit| address.abs_diff(limit) <= MARGIN)
}

struct SpareStack {
    _memory: Box<[MaybeUninit<u8>]>,
}

impl SpareStack {
    fn install() -> Self {
        LIMIT.set(limit());
        let mut memory = Box::new_uninit_slice(SPARE);
        let stack =
            libc::stack_t { ss_sp: memory.as_mut_ptr().cast(), ss_flags: 0, ss_size: SPARE };
        // SAFETY: the memory stays allocated until `drop` has withdrawn it.
        unsafe { libc::sigaltstack(&stack, ptr::null_mut()) };
        Self { _memory: memory }
    }
}

impl Drop for SpareStack {
    fn drop(&mut self) {
        let none = libc::stack_t { ss_sp: ptr::null_mut(), ss_flags: libc::SS_DISABLE, ss_size: 0 };
        // SAFETY: this only withdraws the stack.
        unsafe { libc::sigaltstack(&none, ptr::null_mut()) };
    }
}

fn limit() -> Option<usize> {
    let (mut lowest, mut size) = (ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once the first call has filled them in.
    unsafe {
        let mut attributes = mem::zeroed();
        if libc::pthread_getattr_np(libc::pthread_self(), &mut attributes) != 0 {
            return None;
        }
        let status = libc::pthread_attr_getstack(&attributes, &mut lowest, &mut size);
        libc::pthread_attr_destroy(&mut attributes);
        (status == 0).then(|| lowest.addr())
    }
}
