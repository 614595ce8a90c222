//! Describes this computer for the results.

use super::memory::KIB_PER_MIB;
use super::procfs::{field, kibibytes, read};
use crate::results::Machine;

pub fn this_machine() -> Machine {
    let kernel = |name: &str| read(format!("/proc/sys/kernel/{name}")).trim().to_owned();
    Machine {
        host: kernel("hostname"),
        system: format!("{} {} {}", kernel("ostype"), kernel("osrelease"), std::env::consts::ARCH),
        cpu: field(&read("/proc/cpuinfo"), "model name").unwrap_or_default().to_owned(),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        memory_mib: kibibytes(&read("/proc/meminfo"), "MemTotal").unwrap_or(0) / KIB_PER_MIB,
    }
}
