//! The peak resident memory of a process tree, with each page counted once.
//!
//! Two measures bound it from below, and the larger counts. One is the peak of the largest process,
//! which the kernel keeps. The other is the sum of proportional set sizes, in which the processes
//! that share a page each have a part of it. To read those, the kernel walks the page tables.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::time::ClockId;

use crate::processes::{field, kibibytes, read};

/// After a walk, the meter rests this many times as long, so that it does not slow the solver.
const REST: u32 = 10;

/// Sizes are in KiB.
struct Process {
    /// Its folder in `/proc`, or that of one of its threads.
    folder: PathBuf,
    parent: Option<i32>,
    mapped: u64,
    resident: u64,
    peak: u64,
}

impl Process {
    /// `None` if it has ended.
    fn find(folder: &Path) -> Option<Self> {
        // Once the first thread has ended, only the other threads show the memory.
        Self::read(folder).or_else(|| {
            fs::read_dir(folder.join("task")).ok()?.flatten().find_map(|thread| Self::read(&thread.path()))
        })
    }

    fn read(folder: &Path) -> Option<Self> {
        let status = read(folder.join("status"));
        Some(Self {
            folder: folder.to_owned(),
            parent: field(&status, "PPid").and_then(|parent| parent.parse().ok()),
            mapped: kibibytes(&status, "VmSize")?,
            resident: kibibytes(&status, "VmRSS")?,
            peak: kibibytes(&status, "VmHWM")?,
        })
    }

    /// Between `vfork` and `exec` a child runs in its parent's memory, and both show all of it.
    /// A forked child differs from the start, since it does not inherit the pages of mapped files.
    fn borrows_memory_of(&self, parent: &Self) -> bool {
        self.mapped == parent.mapped && self.resident == parent.resident
    }

    /// Old kernels and privileged programs do not show it, and then all its pages are its own.
    fn proportional(&self) -> u64 {
        kibibytes(&read(self.folder.join("smaps_rollup")), "Pss").unwrap_or(self.resident)
    }
}

fn proportional_sum(tree: &HashMap<i32, Process>) -> u64 {
    let mut shares = Vec::new();
    for process in tree.values() {
        let parent = process.parent.and_then(|parent| tree.get(&parent));
        if !parent.is_some_and(|parent| process.borrows_memory_of(parent)) {
            shares.push((&process.folder, process.proportional()));
        }
    }
    // One that ended or called `exec` during the walk has left its share to those read after it.
    let still_held = |folder: &Path| Process::read(folder).map_or(0, |process| process.resident);
    shares.into_iter().map(|(folder, share)| share.min(still_held(folder))).sum()
}

fn cpu_time() -> Duration {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().map(Duration::from).unwrap_or_default()
}

pub struct Meter {
    proc: PathBuf,
    peak_kibibytes: u64,
    next_walk: Instant,
}

impl Meter {
    /// `proc` is where the process file system is mounted.
    pub fn new(proc: &Path) -> Self {
        Self { proc: proc.to_owned(), peak_kibibytes: 0, next_walk: Instant::now() }
    }

    /// Looks at the processes, and returns the peak so far in KiB.
    pub fn sample(&mut self, processes: &[i32]) -> u64 {
        let find = |&id: &i32| Some((id, Process::find(&self.proc.join(id.to_string()))?));
        let tree: HashMap<i32, Process> = processes.iter().filter_map(find).collect();
        let largest = tree.values().map(|process| process.peak).max().unwrap_or(0);
        self.peak_kibibytes = self.peak_kibibytes.max(largest);
        let upper_bound: u64 = tree.values().map(|process| process.resident).sum();
        if upper_bound > self.peak_kibibytes && Instant::now() >= self.next_walk {
            let before = cpu_time();
            self.peak_kibibytes = self.peak_kibibytes.max(proportional_sum(&tree));
            self.next_walk = Instant::now() + cpu_time().saturating_sub(before) * REST;
        }
        self.peak_kibibytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A made-up `/proc`, in which process 1 is the parent of the others.
    struct Proc(tempfile::TempDir);

    impl Proc {
        fn new() -> Self {
            Self(tempfile::tempdir().unwrap())
        }

        fn add(&self, name: &str, resident: u64, proportional: Option<u64>) {
            let folder = self.0.path().join(name);
            let parent = if name == "1" { 0 } else { 1 };
            let status =
                format!("PPid:\t{parent}\nVmSize:\t9000 kB\nVmHWM:\t{resident} kB\nVmRSS:\t{resident} kB");
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join("status"), status).unwrap();
            if let Some(share) = proportional {
                fs::write(folder.join("smaps_rollup"), format!("Rss: {resident} kB\nPss: {share} kB"))
                    .unwrap();
            }
        }

        fn peak(&self) -> u64 {
            Meter::new(self.0.path()).sample(&[1, 2, 3])
        }
    }

    #[test]
    fn a_process_that_hides_its_share_counts_in_full() {
        let proc = Proc::new();
        proc.add("1", 1000, Some(600));
        proc.add("2", 900, Some(500));
        proc.add("3", 700, None);
        assert_eq!(proc.peak(), 1800);
    }

    #[test]
    fn sharing_with_strangers_does_not_shrink_a_process() {
        let proc = Proc::new();
        proc.add("1", 1000, Some(100));
        proc.add("2", 50, Some(10));
        assert_eq!(proc.peak(), 1000);
    }

    #[test]
    fn threads_count_once_even_after_the_first_has_ended() {
        let proc = Proc::new();
        proc.add("1", 100, Some(100));
        proc.add("2/task/4", 800, Some(800));
        proc.add("2/task/5", 800, Some(800));
        assert_eq!(proc.peak(), 900);
    }

    #[test]
    fn a_child_in_its_parents_memory_adds_nothing() {
        let proc = Proc::new();
        proc.add("1", 1000, Some(1000));
        proc.add("2", 1000, Some(1000));
        assert_eq!(proc.peak(), 1000);
    }
}
