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

/// The value on the first `name: value` line.
fn field(file: &str, name: &str) -> Option<String> {
    let text = String::from_utf8_lossy(&fs::read(file).ok()?).into_owned();
    text.lines()
        .filter_map(|line| line.split_once(':'))
        .find(|(key, _)| key.trim() == name)
        .map(|(_, value)| value.trim().to_owned())
}

fn kibibytes(file: &str, name: &str) -> u64 {
    field(file, name).and_then(|value| value.trim_end_matches(" kB").parse().ok()).unwrap_or(0)
}

/// Every process below this one. As a subreaper, it keeps those whose parents have gone.
pub fn descendants() -> Vec<i32> {
    let mut children: HashMap<i32, Vec<i32>> = HashMap::new();
    for process in all() {
        let stat = String::from_utf8_lossy(&fs::read(format!("/proc/{process}/stat")).unwrap_or_default())
            .into_owned();
        let parent = stat.rsplit_once(") ").and_then(|(_, rest)| rest.split(' ').nth(1)?.parse().ok());
        parent.into_iter().for_each(|parent| children.entry(parent).or_default().push(process));
    }
    let mut found = children.remove(&Pid::this().as_raw()).unwrap_or_default();
    let mut next = 0;
    while let Some(process) = found.get(next).copied() {
        found.extend(children.remove(&process).unwrap_or_default());
        next += 1;
    }
    found
}

pub fn resident_kibibytes(processes: &[i32]) -> u64 {
    processes.iter().map(|process| kibibytes(&format!("/proc/{process}/status"), "VmRSS")).sum()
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
    let kernel = |name: &str| {
        fs::read_to_string(format!("/proc/sys/kernel/{name}")).unwrap_or_default().trim().to_owned()
    };
    Machine {
        host: kernel("hostname"),
        system: format!("{} {} {}", kernel("ostype"), kernel("osrelease"), std::env::consts::ARCH),
        cpu: field("/proc/cpuinfo", "model name").unwrap_or_default(),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        memory_mib: kibibytes("/proc/meminfo", "MemTotal") / 1024,
    }
}
