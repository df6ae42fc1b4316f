//! An allocator that maps large blocks itself, on huge pages where the system allows.
//!
//! With a million pending events nearly every access misses the TLB, which costs more than all the
//! rest of an event. Mapped blocks also grow without being copied, whatever their alignment.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

const HUGE_PAGE: usize = 2 << 20;
const PAGE: usize = 4096;

pub struct HugePages;

/// The length of a block's mapping, unless it is left to the system's allocator.
#[inline]
fn mapped(layout: Layout) -> Option<usize> {
    let large = layout.size() >= HUGE_PAGE && layout.align() <= PAGE;
    large.then(|| layout.size().next_multiple_of(HUGE_PAGE))
}

fn or_null(mapping: *mut libc::c_void) -> *mut u8 {
    if mapping == libc::MAP_FAILED { ptr::null_mut() } else { mapping.cast() }
}

/// Fresh memory, which reads as zeros.
fn map(length: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the system picks an unused range, and the advice changes no contents.
    unsafe {
        let mapping = libc::mmap(ptr::null_mut(), length, access, kind, -1, 0);
        if mapping != libc::MAP_FAILED {
            libc::madvise(mapping, length, libc::MADV_HUGEPAGE);
        }
        or_null(mapping)
    }
}

// SAFETY: a block's layout alone says who owns it, and callers pass the layout that they asked for.
// A mapping is aligned to a page, and at least as long as its block.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        mapped(layout).map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        mapped(layout).map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block is live, and goes back to where it came from.
        unsafe {
            match mapped(layout) {
                Some(length) => _ = libc::munmap(block.cast(), length),
                None => System.dealloc(block, layout),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises a live block of the old layout, and a valid new size. Each
        // arm leaves the old block alone if it fails.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (mapped(old), mapped(new)) {
                (None, None) => System.realloc(block, old, size),
                (Some(from), Some(to)) => {
                    or_null(libc::mremap(block.cast(), from, to, libc::MREMAP_MAYMOVE))
                }
                _ => {
                    let moved = self.alloc(new);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, old.size().min(size));
                        self.dealloc(block, old);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_contents_as_it_grows_and_shrinks_across_the_threshold() {
        let mut layout = Layout::from_size_align(1000, 64).unwrap();
        // SAFETY: each call is given the block's current layout, and only its bytes are touched.
        unsafe {
            let mut block = HugePages.alloc_zeroed(layout);
            block.add(999).write(7);
            for size in [5000, HUGE_PAGE, 5 * HUGE_PAGE + 1, HUGE_PAGE + 1, 1001] {
                block = HugePages.realloc(block, layout, size);
                layout = Layout::from_size_align(size, 64).unwrap();
                block.add(size - 1).write(1);
                assert_eq!((block.addr() % 64, block.read(), block.add(999).read()), (0, 0, 7));
            }
            HugePages.dealloc(block, layout);
        }
    }
}
