//! What `scontrol` tells of a cluster. Any of it may be unknown, since a site can withhold the command.
//!
//! Each function takes the cluster's name, or `None` for the local cluster.

use super::commands;
use crate::stop::Stop;

/// The parts of a cluster's configuration that matter to the runner.
pub struct Config {
    pub name: Option<String>,
    /// The most tasks in an array that starts at 0.
    pub max_tasks: Option<usize>,
}

pub fn config(cluster: Option<&str>, stop: &Stop) -> Config {
    let text = scontrol(cluster, &["show", "config"], stop);
    let scheduler = setting(text.lines(), "SchedulerParameters").unwrap_or_default();
    let limits = [setting(text.lines(), "MaxArraySize"), setting(scheduler.split(','), "max_array_tasks")];
    Config {
        name: setting(text.lines(), "ClusterName").map(str::to_owned),
        max_tasks: limits.into_iter().filter_map(|limit| limit?.parse().ok()).min(),
    }
}

/// The longest time that all of `partitions`, which commas separate, allow. `None` means the default one.
pub fn max_minutes(cluster: Option<&str>, partitions: Option<&str>, stop: &Stop) -> Option<u64> {
    let mut limits = Vec::new();
    for line in scontrol(cluster, &["--oneliner", "show", "partition"], stop).lines() {
        let value = |name: &str| setting(line.split(' '), name);
        let is_chosen = match partitions {
            Some(names) => names.split(',').any(|name| value("PartitionName") == Some(name)),
            None => value("Default") == Some("YES"),
        };
        if is_chosen && let Some(minutes) = value("MaxTime").and_then(parse_minutes) {
            limits.push(minutes);
        }
    }
    limits.into_iter().min()
}

/// The command's output, or nothing if it fails.
fn scontrol(cluster: Option<&str>, arguments: &[&str], stop: &Stop) -> String {
    let reply = commands::ask("scontrol", cluster, arguments, stop);
    if reply.status.is_ok() { reply.output } else { String::new() }
}

/// The value of the first setting of the form `name=value`.
fn setting<'a>(settings: impl Iterator<Item = &'a str>, name: &str) -> Option<&'a str> {
    for setting in settings {
        if let Some((key, value)) = setting.split_once('=')
            && key.trim() == name
        {
            return Some(value.trim());
        }
    }
    None
}

/// The whole minutes of `[DAYS-]HOURS:MINUTES:SECONDS`. Returns `None` for `UNLIMITED`.
fn parse_minutes(time: &str) -> Option<u64> {
    let number = |text: &str| text.parse::<u32>().ok().map(u64::from);
    let (days, clock) = time.split_once('-').unwrap_or(("0", time));
    let mut clock = clock.split(':');
    let hours = number(clock.next()?)?;
    let minutes = number(clock.next()?)?;
    Some((number(days)? * 24 + hours) * 60 + minutes)
}
