//! The runner's side: starts a supervisor and waits for its outcome.

use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result};

use super::protocol::{Invocation, Outcome};
use crate::stop::{POLL, Stop};

/// Runs a command under its limits. If `stop` is raised first, kills the command and returns `None`.
pub fn run(invocation: &Invocation, stop: &Stop) -> Result<Option<Outcome>> {
    // In a process group of its own, the supervisor does not get the terminal's Ctrl-C.
    let mut supervisor = Command::new(std::env::current_exe()?)
        .arg("supervise")
        .arg(serde_json::to_string(invocation)?)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .process_group(0)
        .spawn()
        .context("cannot start a supervisor")?;
    let pipe_to_supervisor = supervisor.stdin.take();
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(supervisor.wait_with_output()));
    while !stop.is_raised() {
        if let Ok(output) = receiver.recv_timeout(POLL) {
            let outcome = serde_json::from_slice(&output?.stdout);
            return Ok(Some(outcome.context("a supervisor ended without a result")?));
        }
    }
    // Closing the pipe makes the supervisor kill the command and then end.
    drop(pipe_to_supervisor);
    _ = receiver.recv();
    Ok(None)
}
