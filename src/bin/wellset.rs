//! The `wellset` command. The command line itself is `wellset::cli`; this file adds what belongs to the
//! process: its exit and its allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

fn main() {
    wellset::cli::run_as_process(std::env::args_os(), |code| std::process::exit(code.into()))
}

/// The system's allocator, except that a refusal ends the run with clingo's exit code, not with an abort, and
/// that large blocks get huge pages.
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

/// Asks Linux to back a large block with huge pages, which saves most page faults and misses in the TLB.
#[inline]
fn with_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= 4 << 20 {
        const PAGE: usize = 4096;
        let offset = block.addr() % PAGE;
        let first_page = block.wrapping_sub(offset).cast();
        // SAFETY: the range is the pages that the block touches, and this advice does not change their contents.
        unsafe { nix::libc::madvise(first_page, offset + size, nix::libc::MADV_HUGEPAGE) };
    }
    _ = size;
    block
}

// SAFETY: each method passes its arguments to `System` and returns its block, so it keeps the same contract.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_huge_pages(exit_if_null(unsafe { System.alloc(layout) }), layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        with_huge_pages(exit_if_null(unsafe { System.alloc_zeroed(layout) }), layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        with_huge_pages(exit_if_null(unsafe { System.realloc(block, layout, size) }), size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
