//! What `scontrol` tells of a cluster. Any of it may be unknown, since a site can withhold the command.

use std::sync::atomic::AtomicBool;

use super::commands;

pub struct Config {
    pub name: Option<String>,
    /// The most tasks in an array that starts at 0.
    pub most_tasks: Option<usize>,
}

fn show(what: &[&str], cluster: Option<&str>, stop: &AtomicBool) -> String {
    let arguments: Vec<String> = what.iter().map(|&word| word.to_owned()).collect();
    let reply = commands::ask("scontrol", cluster, &arguments, stop);
    if reply.status.is_ok() { reply.text } else { String::new() }
}

/// The value of the first `name=value` among the settings.
fn setting<'a>(settings: impl Iterator<Item = &'a str>, name: &str) -> Option<&'a str> {
    settings
        .filter_map(|setting| setting.split_once('='))
        .find(|(key, _)| key.trim() == name)
        .map(|(_, value)| value.trim())
}

pub fn config(cluster: Option<&str>, stop: &AtomicBool) -> Config {
    let text = show(&["show", "config"], cluster, stop);
    let scheduler = setting(text.lines(), "SchedulerParameters").unwrap_or_default();
    let limits = [setting(text.lines(), "MaxArraySize"), setting(scheduler.split(','), "max_array_tasks")];
    Config {
        name: setting(text.lines(), "ClusterName").map(str::to_owned),
        most_tasks: limits.into_iter().flatten().filter_map(|limit| limit.parse().ok()).min(),
    }
}

/// The longest time, in minutes, that all these partitions allow; by default, the default partition.
pub fn most_minutes(cluster: Option<&str>, partitions: Option<&str>, stop: &AtomicBool) -> Option<u64> {
    let is_chosen = |line: &&str| match partitions {
        Some(names) => names.split(',').any(|name| setting(line.split(' '), "PartitionName") == Some(name)),
        None => setting(line.split(' '), "Default") == Some("YES"),
    };
    let text = show(&["--oneliner", "show", "partition"], cluster, stop);
    text.lines().filter(is_chosen).filter_map(|line| minutes(setting(line.split(' '), "MaxTime")?)).min()
}

/// Reads `[DAYS-]HOURS:MINUTES:SECONDS`; `None` for `UNLIMITED`.
fn minutes(time: &str) -> Option<u64> {
    let (days, clock) = time.split_once('-').unwrap_or(("0", time));
    let mut parts = clock.split(':');
    let number = |text: &str| text.parse::<u32>().ok().map(u64::from);
    let hours = number(days)? * 24 + number(parts.next()?)?;
    Some(hours * 60 + number(parts.next()?)?)
}
