//! An allocator whose refusal ends the run with clingo's exit code, not with an abort.

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Source;
use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;

#[cfg(target_os = "linux")]
use crate::huge_pages::HugePages as Source;

pub struct Allocator;

/// Returns the block, or ends the process if the system has refused it.
#[inline]
fn exit_if_null(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        // Neither call allocates or unwinds.
        _ = std::io::stderr().write_all(
            b"*** ERROR: (wellset): out of memory; --memory-limit with --profile shows the rule to blame\n",
        );
        signal_hook::low_level::exit(wellset::cli::OUT_OF_MEMORY.into());
    }
    block
}

// SAFETY: each method passes its arguments to `Source` and returns its block, so it keeps the same contract.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        exit_if_null(unsafe { Source.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        exit_if_null(unsafe { Source.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        exit_if_null(unsafe { Source.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { Source.dealloc(block, layout) }
    }
}
