//! Runs one command under limits, from a process of its own.
//!
//! The runner starts itself as `wellset-bench supervise INVOCATION` (`client.rs`). That process, the
//! supervisor, starts the command and prints the [`Outcome`] as JSON (`server.rs`).
//!
//! The supervisor adopts whatever the command leaves behind, so the limits and the measurements cover the
//! whole process tree. Its standard input is a pipe from the runner. However the runner ends, the pipe
//! closes and the supervisor kills the tree. A signal to the supervisor does the same.

mod answer;
mod client;
mod protocol;
mod server;

pub use answer::Answer;
pub use client::run;
pub use protocol::{GRACE, Invocation, Limit, Outcome, SIGNAL_EXIT_BASE};
pub use server::serve;
