//! Measures the time and memory that a run has used.

use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use nix::time::{ClockId, clock_gettime};

const KIBIBYTE: u64 = 1024;
const MEBIBYTE: u64 = 1024 * KIBIBYTE;

/// The wall-clock and CPU time of a run.
#[derive(Clone, Copy)]
pub struct Clock {
    started: Instant,
    /// The CPU time of the process that does not count.
    cpu_offset: Duration,
}

impl Clock {
    /// Counts both times from now.
    pub fn start() -> Self {
        Self { started: Instant::now(), cpu_offset: process_cpu_time() }
    }

    /// Counts wall-clock time from now, and CPU time from the start of the process.
    pub fn start_with_earlier_cpu_time() -> Self {
        Self { started: Instant::now(), cpu_offset: Duration::ZERO }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The CPU time of all threads together.
    pub fn cpu_time(&self) -> Duration {
        process_cpu_time().saturating_sub(self.cpu_offset)
    }
}

fn process_cpu_time() -> Duration {
    clock_gettime(ClockId::CLOCK_PROCESS_CPUTIME_ID).map_or(Duration::ZERO, Duration::from)
}

/// The resident size of the process. On Linux it is the present size, because the peak there includes
/// that of the parent process. Other systems give the peak.
pub fn resident_mebibytes() -> u64 {
    present_resident_bytes().unwrap_or_else(peak_resident_bytes) / MEBIBYTE
}

/// Reads a line such as `VmRSS:  5120 kB`. `None` on a system without `/proc`.
fn present_resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, after_label) = status.split_once("VmRSS:")?;
    let kibibytes: u64 = after_label.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * KIBIBYTE)
}

fn peak_resident_bytes() -> u64 {
    let unit = if cfg!(target_os = "macos") { 1 } else { KIBIBYTE };
    getrusage(UsageWho::RUSAGE_SELF).map_or(0, |usage| usage.max_rss() as u64 * unit)
}
