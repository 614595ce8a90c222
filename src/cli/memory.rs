//! How much memory the process has.

use nix::sys::resource::{UsageWho, getrusage};

/// Linux's peak would include that of the parent, so there the present size is read.
pub fn resident_bytes() -> u64 {
    let present = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let kibibytes: u64 = status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()?;
        Some(kibibytes << 10)
    });
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    present
        .unwrap_or_else(|| getrusage(UsageWho::RUSAGE_SELF).map_or(0, |usage| usage.max_rss() as u64 * unit))
}
