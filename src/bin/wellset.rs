//! The `wellset` command. The command line itself is `wellset::cli`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

const OUT_OF_MEMORY: u8 = 33;

fn main() {
    wellset::cli::main();
}

/// The system's allocator, except that a refusal ends the run with clingo's exit code, not an abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        // Neither call allocates or unwinds.
        _ = std::io::stderr().write_all(
            b"*** ERROR: (wellset): out of memory; --memory-limit with --profile shows the rule to blame\n",
        );
        signal_hook::low_level::exit(OUT_OF_MEMORY.into());
    }
    block
}

// SAFETY: each method passes its arguments to `System` and returns its block, so it keeps the same contract.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
