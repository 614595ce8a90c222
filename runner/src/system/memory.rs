//! Measures the peak resident memory of a process tree, with each page counted once.
//!
//! Two figures are lower bounds on it, and the larger one counts. One is the peak of the largest process,
//! which the kernel keeps. The other is the sum of the proportional set sizes, in which the processes that
//! share a page each have a part of it. That sum is costly, since the kernel walks the page tables for it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::time::ClockId;
use nix::unistd::Pid;

use super::procfs::{field, kibibytes, read};

pub const KIB_PER_MIB: u64 = 1024;

/// After a walk of the page tables, the next one waits this many times as long, so as not to slow the solver.
const PAUSE_FACTOR: u32 = 10;

/// Keeps the peak over repeated samples.
pub struct Meter {
    /// Where the process file system is mounted.
    proc: PathBuf,
    peak_kibibytes: u64,
    /// The earliest time for the next walk of the page tables.
    next_walk: Instant,
}

impl Meter {
    /// `proc` is where the process file system is mounted.
    pub fn new(proc: &Path) -> Self {
        Self { proc: proc.to_owned(), peak_kibibytes: 0, next_walk: Instant::now() }
    }

    /// Looks at the processes, and returns the peak so far in KiB.
    pub fn sample(&mut self, processes: &[Pid]) -> u64 {
        let mut tree = HashMap::new();
        for &id in processes {
            if let Some(process) = Process::find(&self.proc.join(id.to_string())) {
                self.peak_kibibytes = self.peak_kibibytes.max(process.peak);
                tree.insert(id, process);
            }
        }
        // The proportional sum cannot exceed this, so often the walk is not needed.
        let resident_sum: u64 = tree.values().map(|process| process.resident).sum();
        if resident_sum > self.peak_kibibytes && Instant::now() >= self.next_walk {
            let before = thread_cpu_time();
            self.peak_kibibytes = self.peak_kibibytes.max(proportional_sum(&tree));
            let cost = thread_cpu_time().saturating_sub(before);
            self.next_walk = Instant::now() + cost * PAUSE_FACTOR;
        }
        self.peak_kibibytes
    }
}

fn thread_cpu_time() -> Duration {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().map(Duration::from).unwrap_or_default()
}

/// The sum of the proportional set sizes, in KiB.
fn proportional_sum(tree: &HashMap<Pid, Process>) -> u64 {
    let mut shares = Vec::new();
    for process in tree.values() {
        let parent = process.parent.and_then(|parent| tree.get(&parent));
        if !parent.is_some_and(|parent| process.borrows_memory_of(parent)) {
            shares.push((process, process.proportional_size()));
        }
    }
    // If a process ends or calls `exec` during the walk, its share moves to those that are read after it.
    // So that this does not count twice, each share is capped by what its process still holds.
    let mut sum = 0;
    for (process, share) in shares {
        let still_resident = Process::read(&process.folder).map_or(0, |now| now.resident);
        sum += share.min(still_resident);
    }
    sum
}

/// The memory of one process, in KiB.
struct Process {
    /// Its folder in `/proc`, or that of one of its threads.
    folder: PathBuf,
    parent: Option<Pid>,
    /// The size of its address space.
    mapped: u64,
    resident: u64,
    /// The most that has ever been resident.
    peak: u64,
}

impl Process {
    /// Reads a process from its folder. Returns `None` if it has ended.
    fn find(folder: &Path) -> Option<Self> {
        if let Some(process) = Self::read(folder) {
            return Some(process);
        }
        // Once the first thread has ended, only the other threads show the memory.
        let threads = fs::read_dir(folder.join("task")).ok()?;
        threads.flatten().find_map(|thread| Self::read(&thread.path()))
    }

    fn read(folder: &Path) -> Option<Self> {
        let status = read(folder.join("status"));
        Some(Self {
            folder: folder.to_owned(),
            parent: field(&status, "PPid").and_then(|parent| parent.parse().ok()).map(Pid::from_raw),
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

    /// Old kernels and privileged programs do not show this size. Then all resident pages count.
    fn proportional_size(&self) -> u64 {
        kibibytes(&read(self.folder.join("smaps_rollup")), "Pss").unwrap_or(self.resident)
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
            Meter::new(self.0.path()).sample(&[1, 2, 3].map(Pid::from_raw))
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
