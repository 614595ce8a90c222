//! The `wellset` command. The command line itself is `wellset::cli`; this adds what belongs to the process: its
//! exit and its allocator.

mod allocator;
#[cfg(target_os = "linux")]
mod huge_pages;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() {
    wellset::cli::run_as_process(std::env::args_os(), |code| std::process::exit(code.into()))
}
