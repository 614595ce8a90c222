//! Makes the runs as a Slurm job array, through a folder that the nodes share.
//!
//! The runner submits the array (`submit.rs`), and then collects the results as they arrive (`follow.rs`).
//! On the nodes, each task of the array makes some of the runs (`task.rs`). A runner that resumes first ends
//! what its predecessor has left in the queue (`recover.rs`).
//!
//! Slurm calls the whole array a job. Here, a `Job` is one run as everywhere in this crate, and Slurm's job
//! is an `ArrayJob`.

mod cluster;
mod commands;
mod folder;
mod follow;
mod options;
mod queue;
mod recover;
mod submit;
mod task;

pub use follow::run;
pub use recover::recover;
pub use task::task;
