//! Finds the processes that a solver has started, and sends them signals.

use std::collections::HashMap;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::procfs;

/// The environment variable that marks a solver's processes. Its value is the results' folder.
pub const MARK: &str = "WELLSET_BENCH_OUT";

/// All processes of the machine.
fn all() -> Vec<Pid> {
    let Ok(entries) = fs::read_dir("/proc") else {
        return Vec::new();
    };
    let ids = entries.flatten().filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    ids.map(Pid::from_raw).collect()
}

/// `None` if the process has ended.
fn parent_of(process: Pid) -> Option<Pid> {
    // The file reads `PID (NAME) STATE PARENT ..`, and the name may contain spaces and parentheses.
    let stat = procfs::read(format!("/proc/{process}/stat"));
    let (_, after_name) = stat.rsplit_once(") ")?;
    let parent = after_name.split(' ').nth(1)?.parse().ok()?;
    Some(Pid::from_raw(parent))
}

/// Every process below this one. For a subreaper, that includes those whose parents have ended.
pub fn descendants() -> Vec<Pid> {
    let mut children: HashMap<Pid, Vec<Pid>> = HashMap::new();
    for process in all() {
        if let Some(parent) = parent_of(process) {
            children.entry(parent).or_default().push(process);
        }
    }
    let mut found = children.remove(&Pid::this()).unwrap_or_default();
    let mut next = 0;
    while let Some(&process) = found.get(next) {
        found.extend(children.remove(&process).unwrap_or_default());
        next += 1;
    }
    found
}

/// Sends a signal to those of the processes that still exist.
pub fn signal(processes: &[Pid], signal: Signal) {
    for &process in processes {
        _ = kill(process, signal);
    }
}

/// Kills the processes that carry the [`MARK`] of this folder.
///
/// Those are solvers that have outlived an earlier runner, because their supervisors were killed with it.
pub fn kill_marked(results_folder: &Path) {
    let mark = [MARK.as_bytes(), b"=", results_folder.as_os_str().as_bytes()].concat();
    let mut marked = all();
    marked.retain(|process| {
        let environment = fs::read(format!("/proc/{process}/environ")).unwrap_or_default();
        environment.split(|&byte| byte == 0).any(|variable| variable == mark)
    });
    signal(&marked, Signal::SIGKILL);
}
