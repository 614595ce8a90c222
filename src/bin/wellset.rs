//! The `wellset` command. The command line itself is `wellset::cli`; this file adds what belongs to the
//! process: its exit and its allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

fn main() {
    wellset::cli::run_as_process(std::env::args_os(), |code| std::process::exit(code.into()))
}

/// The system's allocator, except that a refusal ends the run with clingo's exit code, not with an abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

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

// SAFETY: each method passes its arguments to `System` and returns its block, so it keeps the same contract.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        exit_if_null(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        exit_if_null(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        exit_if_null(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
