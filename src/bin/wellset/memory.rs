//! How much memory the process has, and what happens when it gets no more.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

use nix::sys::resource::{UsageWho, getrusage};

/// Linux's peak would include that of the parent, so there the present size is read.
pub fn resident_bytes() -> u64 {
    let present = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let kibibytes: u64 = status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()?;
        Some(kibibytes << 10)
    });
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    present
        .unwrap_or_else(|| getrusage(UsageWho::RUSAGE_SELF).map_or(0, |usage| usage.max_rss() as u64 * unit))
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
        signal_hook::low_level::exit(crate::exit::OUT_OF_MEMORY.into());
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
