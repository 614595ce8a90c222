//! What the runner learns from Linux's `/proc`: processes, their memory, and the machine.

mod machine;
pub mod memory;
pub mod processes;
mod procfs;

pub use machine::this_machine;
