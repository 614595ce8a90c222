//! What Linux's `/proc` says of processes and of the machine.

use std::collections::HashMap;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::results::Machine;

/// Set in each solver's environment to the results' folder, so that strays can be found.
pub const MARK: &str = "WELLSET_BENCH_OUT";

fn all() -> impl Iterator<Item = i32> {
    fs::read_dir("/proc")
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}

/// Empty if it cannot be read, as when its process has ended.
pub fn read(file: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}

/// The value on the first `name: value` line.
pub fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines()
        .filter_map(|line| line.split_once(':'))
        .find(|(key, _)| key.trim() == name)
        .map(|(_, value)| value.trim())
}

pub fn kibibytes(text: &str, name: &str) -> Option<u64> {
    field(text, name)?.trim_end_matches(" kB").parse().ok()
}

/// Every process below this one. As a subreaper, it keeps those whose parents have gone.
pub fn descendants() -> Vec<i32> {
    let mut children: HashMap<i32, Vec<i32>> = HashMap::new();
    for process in all() {
        let stat = read(format!("/proc/{process}/stat"));
        let parent = stat.rsplit_once(") ").and_then(|(_, rest)| rest.split(' ').nth(1)?.parse().ok());
        if let Some(parent) = parent {
            children.entry(parent).or_default().push(process);
        }
    }
    let mut found = children.remove(&Pid::this().as_raw()).unwrap_or_default();
    let mut next = 0;
    while let Some(process) = found.get(next).copied() {
        found.extend(children.remove(&process).unwrap_or_default());
        next += 1;
    }
    found
}

pub fn signal(processes: &[i32], signal: Signal) {
    processes.iter().for_each(|&process| _ = kill(Pid::from_raw(process), signal));
}

/// Kills the solvers of an earlier run into this folder whose supervisors were killed with it.
pub fn kill_marked(folder: &Path) {
    let mark = [MARK.as_bytes(), b"=", folder.as_os_str().as_bytes()].concat();
    let is_marked = |process: &i32| {
        fs::read(format!("/proc/{process}/environ"))
            .is_ok_and(|all| all.split(|&byte| byte == 0).any(|entry| entry == mark))
    };
    signal(&all().filter(is_marked).collect::<Vec<_>>(), Signal::SIGKILL);
}

pub fn machine() -> Machine {
    let kernel = |name: &str| read(format!("/proc/sys/kernel/{name}")).trim().to_owned();
    Machine {
        host: kernel("hostname"),
        system: format!("{} {} {}", kernel("ostype"), kernel("osrelease"), std::env::consts::ARCH),
        cpu: field(&read("/proc/cpuinfo"), "model name").unwrap_or_default().to_owned(),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        memory_mib: kibibytes(&read("/proc/meminfo"), "MemTotal").unwrap_or(0) / 1024,
    }
}
